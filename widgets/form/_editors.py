"""The editor for each kind of single value."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QWidget

from budgets.errors import InputError
from budgets.sensors import Sensor
from resources.language import _
from widgets.form._fields import Field
from widgets.quantity_field import CheckedLine

__all__ = ["Editor", "editor_for"]


class Editor(QObject):
    """Joins one widget to a form. A subclass shows a value and announces a new one by ``changed``."""

    changed = Signal(object)
    refused = Signal(str)

    wide = False
    """Whether it needs the whole width of the form."""
    labelled = False
    """Whether the widget shows the field's label itself."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.widget = widget

    def show(self, value: Any, context: object) -> None:
        """Show a value without announcing it."""
        raise NotImplementedError

    def flag(self, problem: str) -> None:
        """Mark the entry as wrong; an empty cause clears the mark."""

    def commit(self) -> None:
        """Take text that is still being typed."""

    def set_read_only(self, read_only: bool) -> None:
        """Show the value, but take no other."""
        self.widget.setEnabled(not read_only)


class _Line(Editor):
    def __init__(self, field: Field) -> None:
        self._line = CheckedLine()
        super().__init__(self._line)
        self._field, self._shown = field, ""
        self._line.setPlaceholderText(field.placeholder)
        self._line.editingFinished.connect(self.commit)
        self.wide = field.many

    def show(self, value: Any, context: object) -> None:
        self._shown = self._field.text(value)
        self._line.setText(self._shown)
        self._line.setCursorPosition(0)

    def flag(self, problem: str) -> None:
        self._line.flag(problem)

    def commit(self) -> None:
        if self._line.text() == self._shown:
            self.refused.emit("")
            return
        try:
            self.changed.emit(self._field.read(self._line.text()))
        except InputError as error:
            self.refused.emit(str(error))

    def set_read_only(self, read_only: bool) -> None:
        QLineEdit.setReadOnly(self._line, read_only)


class _Paragraph(Editor):
    def __init__(self, field: Field) -> None:
        self._text = QPlainTextEdit()
        super().__init__(self._text)
        self._shown = ""
        self._text.setTabChangesFocus(True)
        self._text.setFixedHeight(self._text.fontMetrics().lineSpacing() * field.ask.lines + 14)
        self._text.installEventFilter(self)

    def show(self, value: Any, context: object) -> None:
        self._shown = value
        self._text.setPlainText(value)

    def commit(self) -> None:
        if (text := self._text.toPlainText().strip()) != self._shown:
            self.changed.emit(text)

    def set_read_only(self, read_only: bool) -> None:
        self._text.setReadOnly(read_only)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.commit()
        return False


class _Choice(Editor):
    def __init__(self, field: Field) -> None:
        self._box = QComboBox()
        super().__init__(self._box)
        self._field = field
        self._values: list[Any] = []
        self._box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._box.setMinimumContentsLength(8)
        self._box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._box.setPlaceholderText(_("Choose…"))
        self._box.installEventFilter(self)
        self._box.currentIndexChanged.connect(self._chosen)

    def show(self, value: Any, context: object) -> None:
        choices = self._field.choices(context) or {}
        if self._field.optional and None not in choices:
            choices = {None: "–", **choices}
        self._values = list(choices)
        self._box.blockSignals(True)
        self._box.clear()
        self._box.addItems(list(choices.values()))
        self._box.setCurrentIndex(self._values.index(value) if value in choices else -1)
        self._box.blockSignals(False)
        self._box.view().setMinimumWidth(self._box.view().sizeHintForColumn(0) + 24)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Scrolling through a page must not change a choice that passes under the pointer."""
        if event.type() == QEvent.Type.Wheel and not self._box.hasFocus():
            event.ignore()
            return True
        return False

    def _chosen(self, index: int) -> None:
        if index >= 0:
            self.changed.emit(self._values[index])


class _Tick(Editor):
    labelled = True

    def __init__(self, field: Field) -> None:
        self._box = QCheckBox(_(field.ask.label).replace("&", "&&"))
        super().__init__(self._box)
        self._box.clicked.connect(lambda: self.changed.emit(self._box.isChecked()))

    def show(self, value: Any, context: object) -> None:
        self._box.setChecked(bool(value))


class _Curve(Editor):
    def __init__(self, field: Field) -> None:
        from widgets._sensor_field import SensorField

        self._sensor = SensorField(optional=field.optional)
        super().__init__(self._sensor)
        self._sensor.changed.connect(lambda: self.changed.emit(self._sensor.value()))

    def show(self, value: Any, context: object) -> None:
        self._sensor.blockSignals(True)
        self._sensor.set_value(value)
        self._sensor.blockSignals(False)


def editor_for(field: Field) -> Editor:
    """Make the editor for a field that holds a single value or a list of numbers."""
    if field.ask.choices is not None:
        return _Choice(field)
    if field.holds is bool:
        return _Tick(field)
    if field.holds is Sensor:
        return _Curve(field)
    return _Paragraph(field) if field.ask.lines > 1 else _Line(field)
