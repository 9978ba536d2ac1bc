"""A table with one record a row, edited in place."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QPalette
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from budgets.errors import InputError
from budgets.fields import Record
from resources.language import _
from widgets._fitted_table import TableFitter
from widgets.form._fields import Field, fields_of
from widgets.form._tips import field_tip
from widgets.labels import TextLabel
from widgets.theme import tint

__all__ = ["RecordTable"]

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_Role = Qt.ItemDataRole


class _Model(QAbstractTableModel):
    edited = Signal()
    refused = Signal(str)

    def __init__(self, fields: list[Field], parent: QWidget) -> None:
        super().__init__(parent)
        self.fields = fields
        self.records: tuple[Record, ...] = ()
        self.names: Sequence[str] = ()
        self.context: object = None
        self.read_only = False

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.records)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.fields)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            name = self.names[section] if section < len(self.names) else str(section + 1)
            return name if role == _Role.DisplayRole else None
        ask = self.fields[section].ask
        if role == _Role.ToolTipRole:
            return field_tip(ask, self)
        return _(ask.label) if role == _Role.DisplayRole else None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        field = self.fields[index.column()]
        if self.read_only or not index.isValid() or not field.applies(self.records[index.row()]):
            return flags
        return flags | (Qt.ItemFlag.ItemIsUserCheckable if _is_tick(field) else Qt.ItemFlag.ItemIsEditable)

    def value(self, index: _Index) -> Any:
        return getattr(self.records[index.row()], self.fields[index.column()].name)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        field = self.fields[index.column()]
        if role == _Role.ToolTipRole:
            return field_tip(field.ask, self)
        if not field.applies(self.records[index.row()]):
            return tint("muted") if role == _Role.BackgroundRole else None
        if _is_tick(field):
            state = Qt.CheckState.Checked if self.value(index) else Qt.CheckState.Unchecked
            return state if role == _Role.CheckStateRole else None
        if role in (_Role.DisplayRole, _Role.EditRole):
            return field.text(self.value(index), self.context)
        return None

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        if role == _Role.CheckStateRole:
            return self.enter([(index, Qt.CheckState(value) == Qt.CheckState.Checked)], typed=False)
        return value == self.data(index) or self.enter([(index, value)], typed=True)

    def enter(self, cells: Sequence[tuple[_Index, Any]], *, typed: bool) -> bool:
        """Change all the cells, or none and say why."""
        records = list(self.records)
        for index, value in cells:
            field, row = self.fields[index.column()], index.row()
            try:
                records[row] = field.changed(records[row], self._read(field, value) if typed else value)
            except InputError as error:
                place = {"row": self.headerData(row, Qt.Orientation.Vertical), "column": _(field.ask.label)}
                self.refused.emit(
                    _("{row}, {column}: {cause}. The entry was not taken.").format(
                        cause=str(error).rstrip("."), **place
                    )
                )
                return False
        self.refused.emit("")
        if tuple(records) != self.records:
            self.show(tuple(records))
            self.edited.emit()
        return True

    def show(self, records: tuple[Record, ...]) -> None:
        if len(records) != len(self.records):
            self.beginResetModel()
            self.records = records
            self.endResetModel()
        elif records:
            self.records = records
            self.dataChanged.emit(self.index(0, 0), self.index(len(records) - 1, len(self.fields) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(records) - 1)

    def _read(self, field: Field, text: str) -> Any:
        choices = {True: _("yes"), False: _("no")} if _is_tick(field) else field.choices(self.context)
        if choices is None:
            return field.read(text)
        for value, label in choices.items():
            if label.casefold() == text.strip().casefold():
                return value
        raise InputError(_("Choose one of: {choices}").format(choices=", ".join(choices.values())))


class _Delegate(QStyledItemDelegate):
    def __init__(self, model: _Model, parent: QWidget) -> None:
        super().__init__(parent)
        self._model = model

    def initStyleOption(self, option: Any, index: _Index) -> None:
        """An empty cell shows, greyed, the unit in which a bare number is taken."""
        super().initStyleOption(option, index)
        if not option.text and self._model.flags(index) & Qt.ItemFlag.ItemIsEditable:
            option.text = self._model.fields[index.column()].placeholder
            option.features |= QStyleOptionViewItem.ViewItemFeature.HasDisplay
            option.palette.setBrush(QPalette.ColorRole.Text, option.palette.placeholderText())

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: _Index) -> QWidget:
        choices = self._choices(index)
        if choices is None:
            line = super().createEditor(parent, option, index)
            line.setProperty("placeholderText", self._model.fields[index.column()].placeholder)
            return line
        box = QComboBox(parent)
        box.addItems(list(choices.values()))
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setEditorData(self, editor: QWidget, index: _Index) -> None:
        if isinstance(editor, QComboBox):
            values, value = list(self._choices(index) or ()), self._model.value(index)
            editor.setCurrentIndex(values.index(value) if value in values else -1)
        elif not editor.property("modified"):
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: _Index) -> None:
        if not isinstance(editor, QComboBox):
            super().setModelData(editor, model, index)
        elif editor.currentIndex() >= 0:
            self._model.enter([(index, list(self._choices(index) or ())[editor.currentIndex()])], typed=False)

    def _choices(self, index: _Index) -> dict[Any, str] | None:
        return self._model.fields[index.column()].choices(self._model.context)


class _View(QTableView):
    def sizeHintForColumn(self, column: int) -> int:
        """Measure the widest cell only: Qt would ask the model for seven things about each."""
        model, metrics = self.model(), self.fontMetrics()
        cells = {model.data(index := model.index(row, column)) or "": index for row in range(model.rowCount())}
        if not cells:
            return 0
        return self.sizeHintForIndex(cells[max(cells, key=metrics.horizontalAdvance)]).width() + 1


class RecordTable(QWidget):
    """Edits a tuple of records. With ``new``, which makes a fresh record, rows can be added and removed."""

    changed = Signal(object)

    def __init__(
        self, record: type[Record], *, new: Callable[[], Record] | None = None, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self._new = new
        self._model = _Model(fields_of(record), self)
        self._model.edited.connect(self._announce)
        self._problem = TextLabel()
        self._problem.setObjectName("problem")
        self._model.refused.connect(lambda cause: self._problem.say(cause, "bad"))
        self.view = self._make_view()
        self._fitter = TableFitter(self.view)
        self._buttons = QWidget()
        buttons = QHBoxLayout(self._buttons)
        buttons.setContentsMargins(0, 0, 0, 0)
        self.add_button, self.remove_button = QPushButton(_("Add row")), QPushButton(_("Remove row"))
        self.add_button.clicked.connect(self._add)
        self.remove_button.clicked.connect(self._remove)
        buttons.addWidget(self.add_button)
        buttons.addWidget(self.remove_button)
        buttons.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.view, self._problem, self._buttons):
            layout.addWidget(widget)
        self._problem.hide()
        self._buttons.setVisible(new is not None)
        self._fit()

    def value(self) -> tuple[Any, ...]:
        """Return the records."""
        return self._model.records

    def set_value(self, records: Sequence[Record], context: object = None, names: Sequence[str] = ()) -> None:
        """Show records without announcing them; ``names`` head the rows in place of numbers."""
        model = self._model
        same_choices = context is model.context or not any(callable(field.ask.choices) for field in model.fields)
        same = same_choices and tuple(records) == model.records and tuple(names) == tuple(model.names)
        model.context, model.names = context, names
        if not same:
            model.show(tuple(records))
            self._fit()

    def commit(self) -> bool:
        """Take a cell that is still being typed in; tell whether the last entry was good."""
        if editor := self.view.indexWidget(self.view.currentIndex()):
            self.view.commitData(editor)
        return self._problem.isHidden()

    def set_read_only(self, read_only: bool) -> None:
        """Show the records, but take no change."""
        self._model.read_only = read_only
        self._buttons.setEnabled(not read_only)

    def _make_view(self) -> QTableView:
        view = _View()
        view.setModel(self._model)
        view.setItemDelegate(_Delegate(self._model, view))
        view.setEditTriggers(view.editTriggers() | QTableView.EditTrigger.SelectedClicked)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for title, keys, slot in (
            (_("Copy to the rows below"), QKeySequence("Ctrl+D"), self._fill_down),
            (_("Paste"), QKeySequence(QKeySequence.StandardKey.Paste), self._paste),
        ):
            action = QAction(title, view)
            action.setShortcut(keys)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(slot)
            view.addAction(action)
        return view

    def _fit(self) -> None:
        """Hide columns that apply to no row, and be as high as the rows."""
        records, view = self._model.records, self.view
        for column, field in enumerate(self._model.fields):
            view.setColumnHidden(column, bool(records) and not any(map(field.applies, records)))
        self._fitter.fit()
        self.remove_button.setEnabled(bool(records))

    def _announce(self) -> None:
        self._fit()
        self.changed.emit(self._model.records)

    def _add(self) -> None:
        if self._new:
            self._model.show((*self._model.records, self._new()))
            self._announce()
            self.view.setCurrentIndex(self._model.index(len(self._model.records) - 1, 0))
            self.view.setFocus()

    def _remove(self) -> None:
        records = self._model.records
        rows = {index.row() for index in self.view.selectedIndexes()} or {len(records) - 1}
        self._model.show(tuple(record for row, record in enumerate(records) if row not in rows))
        self._announce()

    def _fill_down(self) -> None:
        model = self._model
        if not model.read_only:
            cells = [
                (model.index(row, source.column()), model.value(source))
                for source in self.view.selectedIndexes()
                for row in range(source.row() + 1, len(model.records))
            ]
            model.enter(cells, typed=False)

    def _paste(self) -> None:
        """Enter a block of cells copied from a spreadsheet, starting at the current cell."""
        model, corner = self._model, self.view.currentIndex()
        if model.read_only or not corner.isValid():
            return
        lines = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
        columns = [
            column for column in range(corner.column(), len(model.fields)) if not self.view.isColumnHidden(column)
        ]
        lacking = corner.row() + len(lines) - len(model.records)
        if (lacking > 0 and not self._new) or any(len(line) > len(columns) for line in lines):
            self._problem.say(_("The copied cells do not fit here. Nothing was pasted."), "bad")
            return
        before, top = model.records, corner.row()
        model.show((*before, *(self._new() for _row in range(lacking) if self._new)))
        cells = [
            (model.index(top + row, column), text)
            for row, line in enumerate(lines)
            for column, text in zip(columns, line, strict=False)
        ]
        if not model.enter(cells, typed=True):
            model.show(before)
        elif lacking > 0:
            self._announce()


def _is_tick(field: Field) -> bool:
    return field.holds is bool and field.ask.choices is None
