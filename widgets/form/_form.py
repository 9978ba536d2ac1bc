"""A form with one editor for each asked field of a record."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QGroupBox, QLabel, QVBoxLayout, QWidget

from budgets.errors import InputError
from budgets.fields import Record
from budgets.sensors import Sensor
from resources.language import _
from widgets.form._editors import Editor, editor_for
from widgets.form._fields import Field, fields_of
from widgets.form._table import RecordTable
from widgets.form._tips import field_tip
from widgets.labels import TextLabel

__all__ = ["Form"]

_ANY_HEIGHT = 2**24 - 1


@dataclass
class _Entry:
    field: Field
    editor: Editor
    label: QLabel | None
    problem: TextLabel


class Form(QWidget):
    """Edits a record. A bad entry is flagged below its field and the last good value stays.

    ``context`` is what the functions in `Ask.choices` are given.
    """

    changed = Signal(object)

    def __init__(
        self,
        record: Record,
        *,
        context: object = None,
        columns: int = 1,
        without: Collection[str] = (),
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self._record, self._context, self._columns = record, context, columns
        self._entries: dict[str, _Entry] = {}
        self._laid_out: list[str] | None = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(10)
        self._grid.setVerticalSpacing(5)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignTop)
        for column in range(columns):
            self._grid.setColumnStretch(2 * column + 1, 1)
        for field in fields_of(type(record)):
            if field.name not in without:
                self._add(field, self._editor(field))
        self._show(self._entries)

    def value(self) -> Any:
        """Return the record with every good entry."""
        return self._record

    def set_value(self, record: Record, context: object = None) -> None:
        """Show a record of the same class without announcing it. A field being typed in is left alone if unchanged."""
        before, self._record = self._record, record
        self._context = self._context if context is None else context
        same_thing = getattr(before, "uid", None) == getattr(record, "uid", None)
        self._show(
            [
                name
                for name, entry in self._entries.items()
                if not same_thing
                or getattr(before, name) != getattr(record, name)
                or callable(entry.field.ask.choices)
                or entry.editor.labelled
            ]
        )

    def field(self, name: str) -> Any:
        """Return the widget that edits a field."""
        return self._entries[name].editor.widget

    def commit(self) -> bool:
        """Take text that is still being typed; tell whether every entry is good."""
        for entry in self._entries.values():
            entry.editor.commit()
        return all(problem.isHidden() for problem in self.findChildren(TextLabel, "problem"))

    def set_read_only(self, read_only: bool, *, but: Collection[str] = ()) -> None:
        """Show the record, but take no change, except to the fields named in ``but``."""
        for name, entry in self._entries.items():
            entry.editor.set_read_only(read_only and name not in but)

    def showEvent(self, event: QShowEvent) -> None:
        """Only now is it known on which page the form stands."""
        for entry in self._entries.values():
            for widget in filter(None, (entry.label, entry.editor.widget)):
                if not widget.toolTip():
                    widget.setToolTip(field_tip(entry.field.ask, self))
        super().showEvent(event)

    def _editor(self, field: Field) -> Editor:
        if issubclass(field.holds, Record) and field.holds is not Sensor:
            return _Rows(field) if field.many else _Group(field, self._context, self._columns)
        return editor_for(field)

    def _add(self, field: Field, editor: Editor) -> None:
        label = None if editor.labelled else TextLabel(_(field.ask.label), wrap=False, parent=self)
        entry = self._entries[field.name] = _Entry(field, editor, label, TextLabel(parent=self))
        entry.problem.setObjectName("problem")
        entry.problem.hide()
        editor.widget.setParent(self)
        editor.widget.setObjectName(field.name)
        editor.widget.setAccessibleName(_(field.ask.label))
        editor.changed.connect(partial(self._take, field.name))
        editor.refused.connect(partial(self._flag, field.name))

    def _take(self, name: str, value: object) -> None:
        before = self._record
        try:
            self._record = self._entries[name].field.changed(before, value)
        except InputError as error:
            self._flag(name, str(error))
            return
        self._show(
            [
                other
                for other in self._entries
                if other == name or getattr(before, other) != getattr(self._record, other)
            ]
        )
        if self._record != before:
            self.changed.emit(self._record)

    def _flag(self, name: str, cause: str) -> None:
        entry = self._entries[name]
        entry.editor.flag(cause)
        kept = "" if entry.editor.labelled else entry.field.text(getattr(self._record, name), self._context)
        if cause and kept:
            cause = _("{cause}. The value is still {value}.").format(cause=cause.rstrip("."), value=kept)
        entry.problem.say(cause, "bad")

    def _show(self, names: Collection[str]) -> None:
        for name in names:
            self._entries[name].editor.show(getattr(self._record, name), self._context)
            self._flag(name, "")
        applying = [name for name, entry in self._entries.items() if entry.field.applies(self._record)]
        if applying != self._laid_out:
            self._laid_out = applying
            self._lay_out(applying)

    def _lay_out(self, names: list[str]) -> None:
        while self._grid.count():
            self._grid.takeAt(0)
        row = column = 0
        for name, entry in self._entries.items():
            for widget in filter(None, (entry.label, entry.editor.widget)):
                widget.setVisible(name in names)
            if name not in names:
                entry.editor.show(getattr(self._record, name), self._context)
                self._flag(name, "")
                continue
            if column == self._columns or (column and entry.editor.wide):
                row, column = row + 2, 0
            span = self._columns if entry.editor.wide else 1
            left = 2 * column + (entry.label is not None)
            right = 2 * (column + span)
            if entry.label:
                entry.label.setContentsMargins(14 * bool(column), 3, 0, 0)
                self._grid.addWidget(entry.label, row, 2 * column, Qt.AlignmentFlag.AlignTop)
            elif not entry.editor.wide:
                left += 1  # a tick box stands under the other editors
            self._grid.addWidget(entry.editor.widget, row, left, 1, right - left, Qt.AlignmentFlag.AlignTop)
            self._grid.addWidget(entry.problem, row + 1, left, 1, right - left)
            column += span


class _Boxed(Editor):
    """An editor with a titled frame of its own."""

    wide = labelled = True

    def __init__(self, field: Field, content: "Form | RecordTable") -> None:
        self._box = QGroupBox(_(field.ask.label).replace("&", "&&"))
        super().__init__(self._box)
        self._content = content
        QVBoxLayout(self._box).addWidget(content)
        content.changed.connect(self.changed)

    def show(self, value: Any, context: object) -> None:
        self._content.set_value(value, context)

    def commit(self) -> None:
        self._content.commit()

    def set_read_only(self, read_only: bool) -> None:
        self._content.set_read_only(read_only)


class _Rows(_Boxed):
    def __init__(self, field: Field) -> None:
        super().__init__(field, RecordTable(field.holds, new=field.holds))


class _Group(_Boxed):
    """A record inside a record; one that is optional is switched on by the tick in its title."""

    def __init__(self, field: Field, context: object, columns: int) -> None:
        super().__init__(field, Form(field.holds(), context=context, columns=columns))
        self._optional = field.optional
        self._box.setCheckable(field.optional)
        self._box.clicked.connect(lambda: self.changed.emit(self._content.value() if self._box.isChecked() else None))

    def show(self, value: Any, context: object) -> None:
        self._box.setChecked(value is not None)
        self._box.setMaximumHeight(self._box.fontMetrics().height() + 3 if value is None else _ANY_HEIGHT)
        self._content.setVisible(value is not None)
        if value is not None:
            super().show(value, context)

    def set_read_only(self, read_only: bool) -> None:
        super().set_read_only(read_only)
        self._box.setEnabled(not (read_only and self._optional))
