"""What the window shows first: ways to begin, and the lab's jobs."""

import datetime
from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QCommandLinkButton,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from resources import resource_path
from resources.language import _
from widgets.labels import TextLabel

if TYPE_CHECKING:
    from app.records import JobEntry

__all__ = ["StartPage"]


class StartPage(QWidget):
    """Needs neither the database nor the metrology to be painted."""

    job_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.title = _("Start")
        self.demo = QCommandLinkButton(_("Try a demo"), _("A whole calibration on a simulated bench, in two minutes."))
        self.new_job = QCommandLinkButton(_("New job"), _("Calibrate devices on your own bench, or from logs."))
        self.budget = QCommandLinkButton(_("Uncertainty budget"), _("Build one from a template, or open a file."))
        self.log = QCommandLinkButton(_("Open a log"), _("See where a logger's record has settled, and its mean."))
        self.search = QLineEdit(placeholderText=_("Search order, customer or serial number"), clearButtonEnabled=True)
        self.jobs = QTreeWidget()
        self.jobs.setRootIsDecorated(False)
        self.jobs.setAlternatingRowColors(True)
        self.jobs.setAccessibleName(_("Jobs"))
        self.jobs.setHeaderLabels([_("Job"), _("Devices"), _("Changed")])
        self.jobs.header().setStretchLastSection(False)
        self.jobs.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.jobs.header().setSectionResizeMode(2, QHeaderView.ResizeMode.ResizeToContents)
        self.jobs.itemActivated.connect(lambda item: self.job_chosen.emit(item.data(0, Qt.ItemDataRole.UserRole)))
        self.message = TextLabel(tone="muted")
        left, right = QVBoxLayout(), QVBoxLayout()
        logo, name = QLabel(), QHBoxLayout()
        logo.setPixmap(QIcon(str(resource_path("icons", "icepoint.svg"))).pixmap(44))
        name.addWidget(logo)
        name.addWidget(TextLabel("Icepoint", bold=True, scale=2.4), 1)
        left.addLayout(name)
        left.addWidget(
            TextLabel(_("Temperature calibration, from the first reading to the certificate."), tone="muted")
        )
        left.addSpacing(18)
        for button in (self.demo, self.new_job, self.budget, self.log):
            left.addWidget(button)
        left.addStretch(1)
        for widget in (TextLabel(_("Jobs"), bold=True, scale=1.3), self.search, self.message):
            right.addWidget(widget)
        right.addWidget(self.jobs, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(40, 30, 40, 30)
        layout.addLayout(left, 2)
        layout.addSpacing(40)
        layout.addLayout(right, 3)

    def show_jobs(self, entries: Sequence["JobEntry"]) -> None:
        """List these jobs."""
        self.jobs.clear()
        for entry in entries:
            changed = f"{datetime.datetime.fromtimestamp(entry.changed_s):%Y-%m-%d %H:%M}"
            item = QTreeWidgetItem(self.jobs, [entry.title, entry.devices, changed])
            item.setData(0, Qt.ItemDataRole.UserRole, entry.uid)
        nothing = (
            _("No job matches.") if self.search.text() else _("No job yet. Begin with “New job”, or try the demo.")
        )
        self.message.say("" if entries else nothing, "muted")
