"""What the window shows first: ways to begin, and the lab's jobs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QCommandLinkButton, QHBoxLayout, QLabel, QLineEdit, QPushButton, QVBoxLayout, QWidget

from app.window._parts import Rows, arrow, button, column, row, time_text
from resources import resource_path
from resources.language import _
from widgets.labels import TextLabel

if TYPE_CHECKING:
    from app.records import DeviceEntry, JobEntry

__all__ = ["StartPage"]


class StartPage(QWidget):
    """Needs neither the database nor the metrology to be painted."""

    job_chosen = Signal(str)
    repeat_chosen = Signal(list)

    def __init__(self) -> None:
        super().__init__()
        self.title = _("Start")
        self.demo = QCommandLinkButton(_("Try a demo"), _("A whole calibration on a simulated bench, in two minutes."))
        self.new_job = QCommandLinkButton(_("New job"), _("Calibrate devices on your own bench, or from logs."))
        self.budget = QCommandLinkButton(_("Uncertainty budget"), _("Build one from a template, or open a file."))
        self.log = QCommandLinkButton(_("Open a log"), _("See where a logger's record has settled, and its mean."))
        self.register = QCommandLinkButton(_("Register"), _("Your equipment and its due dates, customers and devices."))
        self.technician, self._at_bench = QPushButton(_("Choose…")), TextLabel(tone="muted", wrap=False)
        self.technician.setAccessibleName(_("Choose who is at this bench"))
        self.retry, self.database = QPushButton(_("Try again")), QPushButton(_("Database and backups…"))
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setPlaceholderText(_("Search order or customer, or enter a returning device's serial number"))
        self.devices = Rows(_("Known devices"), [_("Known device"), _("Customer")], wide=(0, 1))
        self.devices.setSelectionMode(Rows.SelectionMode.ExtendedSelection)
        self.devices.setFixedHeight(8 * self.fontMetrics().lineSpacing())
        self.again = button(_("Calibrate again"), lambda: self.repeat_chosen.emit(self.devices.chosen()))
        self.devices.itemActivated.connect(self.again.click)
        self.devices.itemSelectionChanged.connect(lambda: self.again.setEnabled(bool(self.devices.chosen())))
        self._known, self._ways_out = QWidget(), QWidget()
        advice = TextLabel(_("Type or scan a whole serial number and press Enter to go straight on."), tone="muted")
        column(self.devices, row(advice, self.again, wide=advice), on=self._known).setContentsMargins(0, 0, 0, 8)
        column(row(self.database, self.retry, None), on=self._ways_out).setContentsMargins(0, 0, 0, 0)
        self.jobs = Rows(_("Jobs"), [_("Job"), _("Devices"), _("Changed")], wide=(0, 1))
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
        for way in (self.demo, self.new_job, self.budget, self.log, self.register):
            way.setIcon(arrow())
            left.addWidget(way)
        left.addStretch(1)
        left.addLayout(row(self._at_bench, self.technician, None))
        for widget in (TextLabel(_("Jobs"), bold=True, scale=1.3), self.search, self._known, self.message):
            right.addWidget(widget)
        right.addWidget(self._ways_out)
        right.addWidget(self.jobs, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(40, 30, 40, 30)
        layout.addLayout(left, 2)
        layout.addSpacing(40)
        layout.addLayout(right, 3)
        for widget in (self._known, self._ways_out, self.technician):
            widget.hide()

    def showEvent(self, event: QShowEvent) -> None:
        self.search.setFocus()  # so that a serial number can be typed or scanned at once

    def focus_list(self) -> None:
        """Go from the search field to the first thing that it has found."""
        rows = self.devices if self._known.isVisible() else self.jobs
        if first := rows.topLevelItem(0):
            rows.setCurrentItem(first)
            rows.setFocus()

    def show_problem(self, cause: str) -> None:
        """Say why the database cannot be read, and offer the ways out."""
        self.jobs.clear()
        self._known.hide()
        self.message.say(f"✕ {cause}", "bad")
        self._ways_out.show()

    def show_found(self, entries: Sequence["JobEntry"], devices: Sequence["DeviceEntry"], technician: str) -> None:
        """List these jobs and devices, and say who is at this bench."""
        self._at_bench.setText(_("At this bench: {name}").format(name=technician or "–"))
        self.technician.show()
        self._ways_out.hide()
        self.devices.clear()
        for device in devices:
            self.devices.add(device.uid, (device.label, device.customer))
        self.devices.setCurrentIndex(self.devices.model().index(0, 0))
        self._known.setVisible(bool(devices))
        self.jobs.clear()
        for entry in entries:
            self.jobs.add(entry.uid, (entry.title, entry.devices, time_text(entry.changed_s)))
        nothing = (
            _("No job matches.") if self.search.text() else _("No job yet. Begin with “New job”, or try the demo.")
        )
        self.message.say("" if entries else nothing, "muted")
