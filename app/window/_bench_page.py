"""The bench: its equipment, its links to the computer, and what is wired to which channel."""

import contextlib
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QTabWidget, QVBoxLayout, QWidget

from app.procedures.bench import Bench, read_bench, write_bench
from app.procedures.equipment import Equipment
from app.procedures.steps import Step
from app.procedures.wiring import with_usual_wiring
from app.records import EquipmentEntry
from app.window._channels_panel import ChannelsPanel
from app.window._links_panel import LinksPanel
from app.window._page import Page, scrolling
from app.window._register.bench_copy import BenchCopy, keys_of
from app.window._register.entry_list import EntryPicker
from app.window._session import JobSession
from app.window._step_forms import StepForms
from budgets.errors import InputError
from budgets.files import make_folder
from resources.folders import data_folder
from resources.language import _
from widgets.dialogs import confirm, file_to_open, file_to_save
from widgets.form import RecordList

__all__ = ["BenchPage"]


class BenchPage(Page):
    """Three tabs, in the order in which a bench is set up."""

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__(session, step)
        self.copy = BenchCopy(session, lambda item: self._take(session.job.bench.with_equipment(item)))
        self.copy.loaded.connect(self.refresh)
        empty = _("No equipment yet. Take it from the register, press “Add”, or open a saved bench.")
        self.equipment = RecordList(self._list_entry, empty)
        self.equipment.details.insertWidget(0, self.copy)
        self.equipment.chosen.connect(lambda: self.copy.show_item(self.equipment.current()))
        self.register_button = QPushButton(_("From the register…"))
        self.register_button.clicked.connect(self._pick)
        self.equipment.buttons.addWidget(self.register_button)
        self.equipment.changed.connect(lambda equipment: self._take(session.job.bench.changed(equipment=equipment)))
        self.add_button, self.remove_button = QPushButton(_("Add")), QPushButton(_("Remove"))
        self.add_menu = QMenu(self)
        for kind in session.data.procedure.equipment:
            self.add_menu.addAction(_(kind.title), partial(self._add, kind))
        self.add_button.setMenu(self.add_menu)
        self.remove_button.clicked.connect(self._remove)
        self.equipment.buttons.addWidget(self.add_button)
        self.equipment.buttons.addWidget(self.remove_button)
        self.links, self.channels = LinksPanel(session), ChannelsPanel(session)
        self._inputs = StepForms(session, step)
        self.tabs = QTabWidget()
        for panel, title in (
            (self.equipment, _("Equipment")),
            (self.links, _("Connections")),
            (self.channels, _("Channels")),
        ):
            panel.setContentsMargins(8, 8, 8, 8)
            panel.setAutoFillBackground(True)  # as the parts that scroll within it do
            self.tabs.addTab(panel, title)
        further = QVBoxLayout()
        further.addWidget(self._inputs)
        further.addStretch(1)
        self.tabs.addTab(scrolling(further), _("Exceptions"))
        further.setContentsMargins(8, 8, 8, 8)
        self._open_button, save_button = QPushButton(_("Open bench…")), QPushButton(_("Save bench…"))
        self._open_button.clicked.connect(self.open_bench)
        save_button.clicked.connect(self.save_bench)
        corner = QWidget()
        buttons = QHBoxLayout(corner)
        buttons.setContentsMargins(0, 0, 0, 2)
        buttons.addWidget(self._open_button)
        buttons.addWidget(save_button)
        self.tabs.setCornerWidget(corner)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.tabs, 1)

    def refresh(self) -> None:
        job, locked = self.session.job, self.session.frozen or self.session.running
        self.equipment.set_value(job.bench.equipment, job)
        self.equipment.set_read_only(locked)
        for button in (self.register_button, self.add_button, self._open_button):
            button.setEnabled(not locked)
        self.remove_button.setEnabled(not locked and bool(job.bench.equipment))
        for part in (self.links, self.channels, self._inputs):
            part.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.copy.load()

    def open_bench(self) -> None:
        """Ask for a saved bench, and put it in the place of the job's."""
        session = self.session
        path = file_to_open(self, _("Open bench"), _("Benches") + " (*.toml)", data_folder("benches"))
        warning = _("What was measured with the present references counts only if the new bench has the same ones.")
        if path and (not session.data.attempts or confirm(self, warning, _("Open bench"))):
            devices = session.job.devices
            session.background.run(lambda: read_bench(path, devices), self._take, session.refused.emit)

    def save_bench(self) -> None:
        """Ask for a file, and save the bench for other jobs."""
        self.commit()
        job, folder = self.session.job, data_folder("benches")
        with contextlib.suppress(InputError):  # the dialog then opens elsewhere
            make_folder(folder)
        if path := file_to_save(
            self, _("Save bench"), _("Benches") + " (*.toml)", f"{job.bench.name or _('Bench')}.toml", folder
        ):
            work = partial(write_bench, path, job.bench.changed(name=path.stem), job.devices)
            self.session.background.run(work, lambda nothing: None, self.session.refused.emit)

    def _take(self, bench: Bench) -> None:
        if not self.session.running:
            self.session.edit(with_usual_wiring(self.session.job.changed(bench=bench)))

    def _add(self, kind: type[Equipment]) -> None:
        self.commit()
        bench = self.session.job.bench
        count = len(bench.all(kind))
        self._take(
            bench.with_equipment(kind.checked({"name": f"{_(kind.title)} {count + 1 if count else ''}".strip()}))
        )
        self.equipment.list.setCurrentRow(len(bench.equipment))
        if self.equipment.form:
            self.equipment.form.field("name").setFocus(Qt.FocusReason.TabFocusReason)

    def _pick(self) -> None:
        self.commit()
        kinds = self.session.data.procedure.equipment
        present = {key for item in self.session.job.bench.equipment for key in keys_of(item)}

        def fits(entry: EquipmentEntry) -> bool:
            return isinstance(entry.item, kinds) and present.isdisjoint(keys_of(entry.item))

        EntryPicker(self, self.session.database, EquipmentEntry, self._add_from_register, fits).open()

    def _add_from_register(self, entries: Sequence[EquipmentEntry]) -> None:
        bench = self.session.job.bench
        self._take(bench.changed(equipment=(*bench.equipment, *(entry.item for entry in entries))))
        self.equipment.list.setCurrentRow(len(bench.equipment))
        self.copy.load()

    def _remove(self) -> None:
        item = self.equipment.current()
        if confirm(self, _("Take {item} off this job's bench?").format(item=item.label), _("Remove")):
            self._take(self.session.job.bench.without(item.uid))

    def _list_entry(self, item: Equipment) -> str:
        kind = _(item.title)
        lines = [item.label] if item.label.startswith(kind) else [item.label, kind]
        if self.copy.differs(item) and not self.session.frozen:
            lines.append("! " + _("The register differs"))
        return "\n    ".join(lines)
