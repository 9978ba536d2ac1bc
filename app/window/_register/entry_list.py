"""A searchable list of one kind of entry, and the dialog in which entries are picked from it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QTreeWidgetItem, QWidget

from app.procedures.findings import Finding
from app.procedures.fitness import due_date
from app.records import Customer, Database, DeviceEntry, Entry, EquipmentEntry, Technician, equipment_findings
from app.window._parts import Dialog, Rows, column, day_text, row
from app.window._register.clerk import Clerk
from resources.language import N_, _
from widgets.labels import TextLabel, plain_tip
from widgets.theme import Tone, tone_colour

__all__ = ["EntryList", "EntryPicker"]

_MOST_ROWS = 300
_HEADINGS: dict[type[Entry], tuple[str, ...]] = {
    EquipmentEntry: (N_("Name"), N_("Kind"), N_("Due on")),
    DeviceEntry: (N_("Number"), N_("Type"), N_("Customer")),
    Customer: (N_("Name"), N_("Address")),
    Technician: (N_("Name"), N_("Position")),
}
_STATES: dict[str, tuple[str, str, Tone | None]] = {
    "stop": ("✕ ", N_("Overdue"), "bad"),
    "warning": ("! ", N_("Warning"), "warning"),
    "note": ("• ", N_("Note"), None),
}


class _Line(NamedTuple):
    entry: Entry
    finding: Finding | None


class EntryList(QWidget):
    """``drafts`` are edits that are not saved; they stand in the place of their entries, whatever is searched."""

    chosen = Signal()
    loaded = Signal()

    def __init__(
        self, clerk: Clerk, kind: type[Entry], empty_text: str, fits: Callable[[Any], bool] = lambda entry: True
    ) -> None:
        super().__init__()
        self._clerk, self._kind, self._empty_text, self._fits = clerk, kind, empty_text, fits
        self.drafts: Mapping[str, Entry] = {}
        self._lines: dict[str, _Line] = {}
        self._items: dict[str, QTreeWidgetItem] = {}
        self._wanted: list[str] = []
        self._left_off = 0
        self.search = QLineEdit(placeholderText=_("Search"), clearButtonEnabled=True)
        self.retired = QCheckBox(_("Retired ones too"))
        self.rows = Rows(
            _(kind.title),
            [*map(_, _HEADINGS[kind]), _("State")],
            wide={EquipmentEntry: (0,), DeviceEntry: (1, 2)}.get(kind, (0, 1)),
        )
        self.message = TextLabel(tone="muted")
        self.search.textChanged.connect(self.refresh)
        self.search.returnPressed.connect(self.rows.setFocus)
        self.retired.toggled.connect(self.refresh)
        self.rows.itemSelectionChanged.connect(self._note_choice)
        layout = column(row(self.search, self.retired), self.message, self.rows, tall=self.rows, on=self)
        layout.setContentsMargins(0, 0, 0, 0)

    def entries(self) -> list[Any]:
        """Return the selected entries, with any edits."""
        return [self.drafts.get(uid) or self._lines[uid].entry for uid in self.rows.chosen()]

    def stored(self, uid: str) -> Entry | None:
        """Return an entry as it was last read."""
        return self._lines[uid].entry if uid in self._lines else None

    def refresh(self) -> None:
        """Read the list again."""
        register, search, retired = self._clerk.database.register, self.search.text(), self.retired.isChecked()

        def read() -> tuple[list[_Line], int]:
            found = list(filter(self._fits, register.entries(self._kind, search, retired=retired)))
            return [_Line(entry, _gravest(entry)) for entry in found[:_MOST_ROWS]], len(found[_MOST_ROWS:])

        self._clerk.fetch(read, self._take)

    def remember(self, entry: Entry) -> None:
        """Take an entry that has just been stored, until the list is read again."""
        self._lines[entry.uid] = _Line(entry, None)

    def show_rows(self, choose: str = "") -> None:
        """Fill the rows anew, keeping the selection unless another entry is to be chosen."""
        self._wanted = [choose] if choose else self._wanted
        lines = {uid: _Line(entry, None) for uid, entry in self.drafts.items() if uid not in self._lines} | self._lines
        selected = [uid for uid in self._wanted if uid in lines] or list(lines)[:1]
        scrolled = self.rows.verticalScrollBar().value()
        self.rows.blockSignals(True)
        self.rows.clear()
        items = self._items = {uid: self.rows.add(uid, ()) for uid in lines}
        for uid, line in lines.items():
            self.mark(self.drafts.get(uid, line.entry))
        self.rows.doItemsLayout()
        self.rows.verticalScrollBar().setValue(scrolled)
        if selected:
            self.rows.setCurrentItem(items[selected[0]])
        for uid in selected:
            items[uid].setSelected(True)
        self.rows.blockSignals(False)
        if self._left_off:
            self.message.say(_("{count} more are not shown. Search to find them.").format(count=self._left_off))
        else:
            nothing = _("Nothing matches.") if self.search.text() else self._empty_text
            self.message.say("" if lines else nothing, "muted")
        self.chosen.emit()

    def mark(self, entry: Entry) -> None:
        """Bring one entry's row up to date."""
        if item := self._items.get(entry.uid):
            line = self._lines.get(entry.uid, _Line(entry, None))
            state, tone = self._state(line)
            self.rows.fill(item, (*_cells(entry), state))
            last = self.rows.columnCount() - 1
            item.setData(last, Qt.ItemDataRole.ForegroundRole, tone_colour(tone) if tone else None)
            item.setToolTip(last, plain_tip(line.finding.text if line.finding else ""))

    def _take(self, found: tuple[list[_Line], int]) -> None:
        lines, self._left_off = found
        self._lines = {line.entry.uid: line for line in lines}
        self.show_rows()
        self.loaded.emit()

    def _note_choice(self) -> None:
        self._wanted = self.rows.chosen()
        self.chosen.emit()

    def _state(self, line: _Line) -> tuple[str, Tone | None]:
        entry = line.entry
        if entry.uid in self.drafts:
            return "* " + _("Not saved"), "warning"
        if entry.retired:
            return "– " + _("Retired"), "muted"
        if line.finding:
            sign, word, tone = _STATES[line.finding.level]
            return sign + _(word), tone
        if isinstance(entry, Technician) and entry.name == self._clerk.database.technician:
            return "▶ " + _("At this bench"), None
        return "✓" if isinstance(entry, EquipmentEntry) else "", None


class EntryPicker(Dialog):
    """Gives ``take`` the entries that were picked."""

    def __init__(
        self,
        parent: QWidget,
        database: Database,
        kind: type[Entry],
        take: Callable[[Sequence[Any]], object],
        fits: Callable[[Any], bool] = lambda entry: True,
    ) -> None:
        super().__init__(parent, _(kind.title), _("Choose"))
        clerk = Clerk(database, self)
        empty = _("The register has nothing to offer here. Add it under Lab ▸ {list}.").format(list=_(kind.title))
        self.list = EntryList(clerk, kind, empty, fits)
        self.list.retired.hide()
        self.content.addWidget(self.list)
        if kind is not Technician:
            self.list.rows.setSelectionMode(Rows.SelectionMode.ExtendedSelection)
            self.content.addWidget(TextLabel(_("Hold Ctrl or Shift to choose several."), tone="muted"))
        clerk.said.connect(lambda cause: self.list.message.say(cause, "bad"))
        self.action_button.setEnabled(False)
        self.list.chosen.connect(lambda: self.action_button.setEnabled(bool(self.list.entries())))
        self.list.rows.itemActivated.connect(self.accept)
        self.accepted.connect(lambda: take(self.list.entries()))
        self.resize(720, 440)
        self.list.refresh()
        self.list.search.setFocus()


def _gravest(entry: Entry) -> Finding | None:
    return next(iter(equipment_findings(entry)), None) if isinstance(entry, EquipmentEntry) else None


def _cells(entry: Any) -> tuple[str, ...]:
    if isinstance(entry, EquipmentEntry):
        return entry.label, _(entry.item.title), day_text(due_date(entry.item))
    if isinstance(entry, DeviceEntry):
        return entry.serial or entry.customer_id or entry.name, f"{entry.maker} {entry.model}", entry.customer
    return entry.label, entry.address if isinstance(entry, Customer) else entry.position
