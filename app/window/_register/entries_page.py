"""One list of the register beside the chosen entry."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QSplitter, QTabWidget, QWidget

from app.records import Entry, Imported, JobEntry
from app.window._page import scrolling
from app.window._parts import Rows, button, column, row, time_text
from app.window._register.clerk import Clerk
from app.window._register.entry_list import EntryList
from app.window._register.trail import TrailView
from resources.language import _
from widgets.buttons import PrimaryButton
from widgets.dialogs import file_to_open, file_to_save
from widgets.form import Form
from widgets.labels import TextLabel

__all__ = ["EntriesPage"]


class EntriesPage(QWidget):
    """An edit is a draft until it is saved, and stays one while other entries are looked at.

    A subclass adds its tabs and buttons, and shows more of an entry in `show_entry`.
    """

    drafts_changed = Signal()
    job_chosen = Signal(str)

    def __init__(
        self, clerk: Clerk, blank: Callable[[], Entry], empty_text: str, without: tuple[str, ...] = ()
    ) -> None:
        super().__init__()
        self.clerk, self._kind = clerk, type(blank())
        self.drafts: dict[str, Entry] = {}
        self.entry: Any = None
        """The entry in view, with its edits."""
        self._before: dict[str, Entry | None] = {}
        self._as_stored: Entry | None = None
        self.list = EntryList(clerk, self._kind, empty_text)
        self.list.drafts = self.drafts
        self.list.chosen.connect(self._show_chosen)
        self.add_button = button(_("Add"), lambda: self.add(blank()))
        self.import_button = button(_("Import…"), self._import, _("Add or update entries from an xlsx or CSV file."))
        self.export_button, self.export_menu = QPushButton(_("Export")), QMenu(self)
        self.export_menu.addAction(_("Excel workbook…"), partial(self._export, _("Excel workbooks"), ".xlsx"))
        self.export_menu.addAction(_("CSV file…"), partial(self._export, _("CSV files"), ".csv"))
        self.export_button.setMenu(self.export_menu)
        self.form = Form(blank(), columns=2, without=("retired", *without))
        self.form.changed.connect(lambda shown: self.edit(self._with_form(shown)))
        self._without = ("uid", "retired", *without)
        self.jobs = Rows(_("Jobs"), [_("Job"), _("Devices"), _("Changed")], wide=(0, 1))
        self.jobs.itemActivated.connect(lambda item: self.job_chosen.emit(item.data(0, Qt.ItemDataRole.UserRole)))
        self.trail, self.tabs = TrailView(clerk), QTabWidget()
        self.heading = TextLabel(bold=True, scale=1.3)
        self.save_button, self.discard_button = PrimaryButton(_("Save")), button(_("Discard changes"), self._discard)
        self.save_button.setShortcut(QKeySequence(QKeySequence.StandardKey.Save))
        self.save_button.clicked.connect(self.save)
        self.retire_button = button("", self._retire, _("It is no longer offered. Old jobs and the trail keep it."))
        self._lay_out()
        self._show(None)

    def add_tab(self, title: str, *parts: Any) -> None:
        """Add a tab in which the parts scroll, before those for jobs and trail."""
        content = column(*parts, None)
        self.tabs.insertTab(self.tabs.count() - 2, scrolling(content), title)
        content.setContentsMargins(8, 8, 8, 8)
        self.tabs.setCurrentIndex(0)

    def add_action(self, action: QPushButton) -> None:
        """Put a button beside the entry's name."""
        self._actions.addWidget(action)

    def add(self, entry: Entry) -> None:
        """Begin a new entry."""
        self.commit()
        self.drafts[entry.uid], self._before[entry.uid] = entry, None
        self.tabs.setCurrentIndex(0)
        self.list.show_rows(entry.uid)
        self.drafts_changed.emit()
        if name := self.tabs.findChild(QWidget, "name"):
            name.setFocus()

    def edit(self, entry: Entry) -> None:
        """Take an edit of the entry in view."""
        before = self._before.setdefault(entry.uid, self._as_stored)
        self.entry = self.drafts[entry.uid] = entry
        if entry == before:
            self._forget(entry.uid)
        self.list.mark(entry)
        self._show(entry)
        self.drafts_changed.emit()

    def save(self) -> None:
        """Store the entry in view."""
        if not self.commit():
            self.clerk.refuse(_("An entry is not understood. Correct what is marked, then save."))
        elif self.entry and self.entry.uid in self.drafts:
            self.store(self.entry, self._before[self.entry.uid])

    def save_with(self, change: Callable[[Any], Entry]) -> None:
        """Make one more edit, and store the entry."""
        self.commit()
        self.edit(change(self.entry))
        self.save()

    def store(self, entry: Entry, before: Entry | None) -> None:
        """Store an edit that started from ``before``."""
        register = self.clerk.database.register
        choices: dict[str, Callable[[], None]] = {
            _("Take the colleague's version"): partial(self._drop, entry.uid),
            _("Replace it with mine"): lambda: self.clerk.do(
                partial(register.entry, entry.uid), partial(self.store, entry)
            ),
        }
        self.clerk.store(entry.uid, partial(register.save, entry, before), partial(self._saved, entry), choices)

    def commit(self) -> bool:
        """Take text that is still being typed; tell whether every entry is good."""
        return self.entry is None or all([form.commit() for form in self.forms()])  # noqa: C419 - ask each one

    def forms(self) -> list[Form]:
        """Return the forms that edit the entry."""
        return [self.form]

    def show_entry(self, entry: Any, *, stored: bool) -> None:
        """Show what only this kind of entry has; ``stored``, if it has no unsaved edit."""

    def showEvent(self, event: QShowEvent) -> None:
        self.list.refresh()

    def _lay_out(self) -> None:
        self._no_jobs, jobs = TextLabel(tone="muted"), QWidget()
        column(self._no_jobs, self.jobs, tall=self.jobs, on=jobs)
        self.tabs.addTab(jobs, _("Jobs"))
        self.tabs.addTab(self.trail, _("Trail"))
        left, right, self._details = QWidget(), QWidget(), QWidget()
        self.side = column(self.list, row(self.add_button, None, self.import_button, self.export_button), on=left)
        self.side.setStretch(0, 1)
        self._actions = row(self.heading, wide=self.heading)
        ending = row(self.retire_button, None, self.discard_button, self.save_button)
        self.details = column(self._actions, self.tabs, ending, tall=self.tabs, on=self._details)
        column(self._details, on=right).setContentsMargins(0, 0, 0, 0)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(left)
        splitter.addWidget(right)
        splitter.setSizes([3100, 6900])
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(splitter)

    def _with_form(self, shown: Entry) -> Entry:
        entry: Entry = self.entry
        return entry.changed(**{name: value for name, value in shown if name not in self._without})

    def _show_chosen(self) -> None:
        chosen = self.list.entries()
        self.commit()
        entry = self.drafts.get(chosen[0].uid, chosen[0]) if chosen else None
        self._as_stored = self.list.stored(entry.uid) if entry else None
        self._show(entry)
        if entry:
            self.trail.follow(entry.uid)
            self.clerk.fetch(partial(self.clerk.database.register.jobs_of, entry.uid), self._show_jobs)

    def _show(self, entry: Entry | None) -> None:
        self.entry = entry
        self._details.setVisible(entry is not None)
        if entry:
            self.heading.setText(entry.label)
            self.form.set_value(entry)
            self.discard_button.setEnabled(entry.uid in self.drafts)
            self.save_button.set_primary(entry.uid in self.drafts)
            self.retire_button.setText(_("Bring back") if entry.retired else _("Retire"))
            self.retire_button.setEnabled(self._before.get(entry.uid, entry) is not None)
            self.show_entry(entry, stored=entry.uid not in self.drafts)

    def _show_jobs(self, jobs: list[JobEntry]) -> None:
        self.jobs.clear()
        for job in jobs:
            self.jobs.add(job.uid, (job.title, job.devices, time_text(job.changed_s)))
        self._no_jobs.setText(_("Double-click a job to open it.") if jobs else _("No job mentions it yet."))

    def _saved(self, entry: Entry, stored: Entry) -> None:
        if self.drafts.get(entry.uid, entry) == entry:
            self._forget(entry.uid)
        else:  # it has been edited further meanwhile
            self._before[entry.uid] = stored
        text = _("{item} is retired. Tick “Retired ones too” to see it.") if stored.retired else _("{item} is saved.")
        self.clerk.said.emit(text.format(item=stored.label))
        self.list.remember(stored)
        self.list.show_rows()
        self.list.refresh()
        self.drafts_changed.emit()

    def _forget(self, uid: str) -> None:
        self.drafts.pop(uid, None)
        self._before.pop(uid, None)

    def _discard(self) -> None:
        self.commit()
        self._drop(self.entry.uid)

    def _drop(self, uid: str) -> None:
        self._forget(uid)
        self.list.show_rows()
        self.list.refresh()
        self.drafts_changed.emit()

    def _retire(self) -> None:
        self.save_with(lambda entry: entry.changed(retired=not entry.retired))

    def _import(self) -> None:
        def report(counts: Imported) -> None:
            self.clerk.said.emit(
                _("Added: {added}. Changed: {changed}. Unchanged: {unchanged}.").format(**counts._asdict())
            )
            self.list.refresh()

        if path := file_to_open(self, _("Import a list"), f"{_('Lists')} (*.xlsx *.csv *.txt *.tsv)"):
            self.clerk.do(partial(self.clerk.database.register.import_list, path, self._kind), report)

    def _export(self, kind: str, ending: str) -> None:
        if path := file_to_save(self, _("Export the list"), f"{kind} (*{ending})", _(self._kind.title) + ending):
            self.clerk.do(
                partial(self.clerk.database.register.export_list, path, self._kind),
                lambda count: self.clerk.said.emit(_("{file} is written.").format(file=path)),
            )
