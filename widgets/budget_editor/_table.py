"""The table of a step's rows or constants, and what can be done with its rows."""

from collections.abc import Callable

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QHeaderView, QTableView, QToolButton, QWidget

from budgets.gum import Budget, Quantity, display, edit
from resources.language import _
from widgets.budget_editor._cells import column_title, with_row
from widgets.budget_editor._clipboard import block_text, new_constant, pasted
from widgets.budget_editor._draft import Draft
from widgets.budget_editor._looks import Cells, Header, column_width
from widgets.budget_editor._rows import Index, Rows

__all__ = ["RowTable", "action_button", "add_action"]

_Keys = QKeySequence.StandardKey


def add_action(owner: QWidget, text: str, keys: str | _Keys, slot: Callable[[], object]) -> QAction:
    """Give a widget an action whose keys work while the focus is in it."""
    action = QAction(text, owner)
    if isinstance(keys, str):
        action.setShortcut(QKeySequence(keys))
    else:
        action.setShortcuts(keys)
    action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    if shown := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
        action.setToolTip(f"{text} ({shown})")
    action.triggered.connect(slot)
    owner.addAction(action)
    return action


def action_button(action: QAction, commit: Callable[[], object]) -> QToolButton:
    """Make a button. A click does not take the focus, so ``commit`` must take what is still being typed."""
    button = QToolButton()
    button.pressed.connect(lambda: None if button.hasFocus() else commit())  # losing the focus would undo a key press
    button.setDefaultAction(action)
    return button


class RowTable(QTableView):
    """Edits rows in place."""

    details_wanted = Signal()

    def __init__(self, draft: Draft, *, constants: bool = False) -> None:
        super().__init__()
        self._draft = draft
        self._widths: dict[int, int] = {}
        self.rows = Rows(draft, self, constants=constants)
        self.setModel(self.rows)
        self.setItemDelegate(Cells(self.rows, self))
        if not constants:
            self.setHorizontalHeader(Header(self.rows, self))
            self.setColumnHidden(self.rows.keys.index("note"), True)
        self.setAccessibleName(_("Constants") if constants else _("Uncertainty budget"))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(1)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.add = add_action(self, _("Add constant") if constants else _("Add row"), "Ins", self._add)
        self.remove = add_action(self, _("Remove"), "Ctrl+Del", self._remove)
        self.up = add_action(self, _("Move up"), "Ctrl+Shift+Up", lambda: self._move(-1))
        self.down = add_action(self, _("Move down"), "Ctrl+Shift+Down", lambda: self._move(1))
        self.switch = add_action(self, _("Switch off"), "Space", self._switch)
        self.switch.setVisible(not constants)
        add_action(self, _("Copy"), _Keys.Copy, self._copy)
        self._paste_action = add_action(self, _("Paste"), _Keys.Paste, self._paste)
        for action in self.actions():  # not while a cell is typed in: its row must stay where it is
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.doubleClicked.connect(self._open)
        self.selectionModel().selectionChanged.connect(self._follow_cursor)
        self.selectionModel().currentChanged.connect(self._follow_cursor)
        draft.updated.connect(self.refresh)
        draft.moved.connect(self._drop_entry)

    def refresh(self) -> None:
        self.rows.refresh()
        result = self.result_cells()
        self._widths = {
            column: column_width(self.rows, key, result, self.font())
            for column, key in enumerate(self.rows.keys)
            if not self.isColumnHidden(column)
        }
        self._fit_columns()
        self._follow_cursor()

    def result_cells(self) -> dict[str, str]:
        result = None if self.rows.constants else self._draft.step_result
        return display.result_cells(result) if result else {"name": _("No result yet")}

    def select(self, symbols: list[str], column: int | None = None) -> None:
        """Put the cursor into rows that follow each other."""
        column = max(self.currentIndex().column(), 1) if column is None else column
        cells = [self.rows.index(n, column) for n, q in enumerate(self.rows.quantities) if q.symbol in symbols]
        if cells:
            self.setCurrentIndex(cells[0])
            flag = QItemSelectionModel.SelectionFlag.ClearAndSelect
            self.selectionModel().select(QItemSelection(cells[0], cells[-1]), flag)

    def _drop_entry(self) -> None:
        """Close a cell that is being typed in, without taking its text."""
        if editor := self.indexWidget(self.currentIndex()):
            editor.setProperty("modified", False)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, editing = self.currentIndex(), self.state() == QAbstractItemView.State.EditingState
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and index.isValid() and not editing:
            if self.rows.flags(index) & Qt.ItemFlag.ItemIsEditable:
                self.edit(index)
            else:
                self._open(index)
        elif event.key() == Qt.Key.Key_Escape and not editing:
            self.rows.clear_flags()
            self._draft.refuse(None)
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _fit_columns(self) -> None:
        texts = [column for column in self._widths if self.rows.keys[column] in ("name", "note")]
        spare = max(self.viewport().width() - sum(self._widths.values()), 0)
        for column, width in self._widths.items():
            self.setColumnWidth(column, width + (spare // len(texts) if column in texts else 0))
        if not self.rows.constants:  # the result row follows the last row at once
            scrolls = sum(self._widths.values()) > self.viewport().width()
            frame = 2 * self.frameWidth() + scrolls * self.horizontalScrollBar().sizeHint().height()
            self.setMaximumHeight(self.horizontalHeader().sizeHint().height() + self.verticalHeader().length() + frame)

    def _chosen(self) -> list[Quantity]:
        numbers = {index.row() for index in self.selectedIndexes()} or {self.currentIndex().row()}
        return [quantity for number, quantity in enumerate(self.rows.quantities) if number in numbers]

    def _follow_cursor(self) -> None:
        chosen, quantities, editable = self._chosen(), self.rows.quantities, not self._draft.read_only
        for action in (self.add, self._paste_action):
            action.setEnabled(editable)
        for action in (self.remove, self.switch):
            action.setEnabled(editable and bool(chosen))
        self.up.setEnabled(editable and bool(chosen) and chosen[0] is not quantities[0])
        self.down.setEnabled(editable and bool(chosen) and chosen[-1] is not quantities[-1])
        self.switch.setText(_("Switch on") if chosen and not chosen[0].enabled else _("Switch off"))
        if not self.rows.constants:
            number = self.currentIndex().row()
            self._draft.point_at(quantities[number].symbol if 0 <= number < len(quantities) else "")

    def _open(self, index: Index) -> None:
        """Lead from a cell that takes no entry to where its value comes from."""
        if index.column() and not self.rows.flags(index) & Qt.ItemFlag.ItemIsEditable and not self.rows.constants:
            if step := self.rows.quantities[index.row()].budget:
                self._draft.open_step(self._draft.step_number(step) - 1)
            else:
                self.details_wanted.emit()

    def _add(self) -> None:
        chosen, added = self._chosen(), []

        def add(step: Budget) -> Budget:
            quantity = new_constant(step) if self.rows.constants else edit.new_row(step)
            added.append(quantity.symbol)
            return edit.add_row(step, quantity, step.quantities.index(chosen[-1]) + 1 if chosen else None)

        self._draft.edit(self.add.text(), add)
        self.select(added, self.rows.keys.index("symbol"))
        self.setFocus()

    def _each(self, action: QAction, rows: list[Quantity], change: Callable[[Budget, Quantity], Budget]) -> None:
        def change_all(step: Budget) -> Budget:
            for quantity in rows:
                step = change(step, quantity)
            return step

        self._draft.edit(action.text(), change_all)

    def _remove(self) -> None:
        self._each(self.remove, self._chosen(), lambda step, quantity: edit.remove_row(step, quantity.symbol))
        self.select([self._draft.symbol])

    def _switch(self) -> None:
        chosen = self._chosen()
        self._each(self.switch, chosen, lambda step, q: with_row(step, q, q.changed(enabled=not chosen[0].enabled)))

    def _move(self, by: int) -> None:
        """Move the chosen rows, by letting their neighbour jump over them."""
        chosen, quantities = self._chosen(), self.rows.quantities
        near, far = (chosen[0], chosen[-1]) if by < 0 else (chosen[-1], chosen[0])
        self._each(
            self.up if by < 0 else self.down,
            [quantities[quantities.index(near) + by]],
            lambda step, neighbour: edit.move_row(step, neighbour.symbol, step.quantities.index(far)),
        )
        self.select([quantity.symbol for quantity in chosen])

    def _copy(self) -> None:
        """Copy the selection; whole rows take their note along, and the whole table its titles and result."""
        cells, rows = self.selectedIndexes(), self.rows
        numbers, columns = sorted({cell.row() for cell in cells}), sorted({cell.column() for cell in cells} - {0})
        whole_rows = len(columns) in (0, len(self._widths) - 1)
        keys = rows.keys[1:] if whole_rows else [rows.keys[column] for column in columns]
        lines = [[rows.copied_text(number, key) for key in keys] for number in numbers]
        if whole_rows and len(numbers) == len(rows.quantities):
            lines.insert(0, [column_title(key) for key in keys])
            if not rows.constants and self._draft.step_result:
                result = self.result_cells()
                lines.append([result.get(key, "") for key in keys])
        if cells:
            QGuiApplication.clipboard().setText(block_text(lines))

    def _paste(self) -> None:
        cells = self.selectedIndexes() or [self.currentIndex()]
        top, left = max(min(cell.row() for cell in cells), 0), max(min(cell.column() for cell in cells), 1)
        keys, symbols = self.rows.keys[left:], [quantity.symbol for quantity in self.rows.quantities[top:]]
        text, rows = QGuiApplication.clipboard().text(), self._draft.rows
        self._draft.edit(
            _("Paste"), lambda step: pasted(step, text, keys, symbols, rows, constants=self.rows.constants)
        )
