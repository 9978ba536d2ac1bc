"""The rows of the open step, as a table's model."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from budgets.gum import Origin, Quantity, display
from budgets.numbers import format_number
from resources.language import _
from widgets.budget_editor._cells import INPUTS, column_title, entered, entry_text, is_editable, with_row
from widgets.budget_editor._draft import Draft
from widgets.labels import plain_tip
from widgets.theme import Tone

__all__ = ["MARKS", "Index", "Rows"]

Index = QModelIndex | QPersistentModelIndex
MARKS: dict[Origin, tuple[str, Tone]] = {
    "measured": ("●", "good"),
    "register": ("◆", "accent"),
    "guideline": ("§", "muted"),
    "edited": ("✎", "warning"),
}
_TOP = QModelIndex()
_Role = Qt.ItemDataRole


class Rows(QAbstractTableModel):
    """The step's uncertain rows, or its constants. The first column has the switch and the mark of origin."""

    def __init__(self, draft: Draft, parent: QObject, *, constants: bool) -> None:
        super().__init__(parent)
        self.draft, self.constants = draft, constants
        keys = ("symbol", "name", "estimate", "distribution") if constants else (c.key for c in display.COLUMNS)
        self.keys = ("mark", *keys, "note")
        self.quantities: Sequence[Quantity] = ()
        self.cells: Sequence[dict[str, str]] = ()
        self._flagged: dict[tuple[str, str], tuple[str, str]] = {}
        draft.moved.connect(self.clear_flags)

    def refresh(self) -> None:
        """Follow the draft without a reset, which would lose the selection and the scroll position."""
        quantities = [q for q in self.draft.step.quantities if (q.distribution == "constant") == self.constants]
        cells = [self._cells(quantity) for quantity in quantities]
        self._drop_stale_flags(cells)
        before, after = len(self.quantities), len(quantities)
        if after > before:
            self.beginInsertRows(_TOP, before, after - 1)
        elif after < before:
            self.beginRemoveRows(_TOP, after, before - 1)
        self.quantities, self.cells = quantities, cells
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()
        self._repaint()

    def clear_flags(self) -> None:
        self._flagged.clear()
        self._repaint()

    def flagged(self, index: Index) -> tuple[str, str] | None:
        """Return the text that a cell refused, and the cause."""
        return self._flagged.get((self.quantities[index.row()].symbol, self.keys[index.column()]))

    def copied_text(self, row: int, key: str) -> str:
        """Return an input with all its digits, or a computed cell as it is shown."""
        quantity = self.quantities[row]
        if key in INPUTS:
            return entry_text(quantity, self.draft.rows.get(quantity.symbol), key)
        return self.cells[row].get(key, "")

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.quantities)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(self.keys)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        wanted = orientation == Qt.Orientation.Horizontal and role == _Role.DisplayRole
        return column_title(self.keys[section]) if wanted else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if self.draft.read_only or not index.isValid():
            return flags
        key = self.keys[index.column()]
        if key == "mark" and not self.constants:
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        return flags | Qt.ItemFlag.ItemIsEditable if is_editable(self.quantities[index.row()], key) else flags

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        quantity, key = self.quantities[index.row()], self.keys[index.column()]
        if role == _Role.DisplayRole:
            return self.cells[index.row()].get(key, "")
        if role == _Role.EditRole:
            flagged = self.flagged(index)
            return flagged[0] if flagged else self.copied_text(index.row(), key)
        if role == _Role.CheckStateRole and key == "mark" and not self.constants:
            return Qt.CheckState.Checked if quantity.enabled else Qt.CheckState.Unchecked
        if role == _Role.ToolTipRole:
            return plain_tip(self._explanation(index))
        return self._explanation(index) if role == _Role.AccessibleDescriptionRole else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        quantity, key = self.quantities[index.row()], self.keys[index.column()]
        if role == _Role.CheckStateRole:
            switched = quantity.changed(enabled=Qt.CheckState(value) == Qt.CheckState.Checked)
            return not self.draft.edit(quantity.symbol, lambda step: with_row(step, quantity, switched))
        self._flagged.pop((quantity.symbol, key), None)
        row, place = self.draft.rows.get(quantity.symbol), f"{quantity.symbol}, {column_title(key)}"
        if refusal := self.draft.edit(
            place, lambda step: entered(step, quantity, row, {key: value}), row=quantity.symbol
        ):
            self._flagged[quantity.symbol, key] = value, refusal.cause
        self._repaint()
        return not refusal

    def _cells(self, quantity: Quantity) -> dict[str, str]:
        row, result = self.draft.rows.get(quantity.symbol), self.draft.step_result
        cells = display.row_cells(row, result) if row and result else {k: entry_text(quantity, None, k) for k in INPUTS}
        return cells | {"mark": MARKS[quantity.origin][0] if quantity.origin in MARKS else "", "note": quantity.note}

    def _explanation(self, index: Index) -> str:
        if flagged := self.flagged(index):
            return _("“{text}” was not taken: {cause}").format(text=flagged[0][:80], cause=flagged[1])
        quantity = self.quantities[index.row()]
        lines = [display.quantity_name(quantity), _(display.ORIGINS[quantity.origin]), quantity.note, quantity.limit]
        if quantity.budget:
            lines.append(_("The result of step {number}").format(number=self.draft.step_number(quantity.budget)))
        row = self.draft.rows.get(quantity.symbol)
        if row and row.count and row.effective_count:
            effective = format_number(round(row.effective_count, 1))
            lines.append(_("Readings: {count}, effectively {effective}").format(count=row.count, effective=effective))
        return "\n".join(filter(None, lines))

    def _drop_stale_flags(self, cells: Sequence[dict[str, str]]) -> None:
        """A cell that got a good value in another way, such as by pasting, is no longer flagged."""
        old, new = ({row["symbol"]: row for row in rows} for rows in (self.cells, cells))
        for symbol, key in list(self._flagged):
            if old.get(symbol, {}).get(key) != new.get(symbol, {}).get(key):
                del self._flagged[symbol, key]

    def _repaint(self) -> None:
        if self.quantities:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.quantities) - 1, len(self.keys) - 1))
