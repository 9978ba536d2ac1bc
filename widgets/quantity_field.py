"""A field for a number that takes a decimal comma or point and a unit."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLineEdit, QStyle, QWidget

from budgets.errors import InputError
from budgets.numbers import format_number, parse_number
from budgets.units import convert, parse_value
from resources.language import _
from widgets.labels import plain_tip
from widgets.theme import tone_colour

__all__ = ["CheckedLine", "QuantityField", "quantity_text", "read_quantity"]


def quantity_text(value: float | None, unit: str, shown_in: str = "") -> str:
    """Write a stored number as a field shows it."""
    if value is None:
        return ""
    if shown_in:
        value = convert(value, unit, shown_in, difference=unit != "°C")
    return f"{format_number(value)} {shown_in or unit}".strip()


def read_quantity(text: str, unit: str, shown_in: str = "") -> float:
    """Read what was typed; a bare number is in the unit that the field shows."""
    return parse_value(text, unit, typed_in=shown_in) if unit else parse_number(text)


class CheckedLine(QLineEdit):
    """A line of text that can be flagged as wrong, with a sign and the cause."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._problem = ""
        warning = self.style().standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning)
        self._sign = self.addAction(warning, QLineEdit.ActionPosition.TrailingPosition)
        self._sign.setVisible(False)

    @property
    def problem(self) -> str:
        """Why the text was not taken, or nothing."""
        return self._problem

    def flag(self, problem: str) -> None:
        """Flag the text with a cause; an empty one clears the flag."""
        self._problem = problem
        self._sign.setVisible(bool(problem))
        self._sign.setToolTip(plain_tip(problem))
        self.setAccessibleDescription(problem)
        palette = QPalette()
        if problem:
            palette.setColor(QPalette.ColorRole.Text, tone_colour("bad"))
        self.setPalette(palette)


class QuantityField(CheckedLine):
    """Holds a number in ``unit``. A bad entry is flagged and the last good value stays."""

    changed = Signal(object)

    def __init__(
        self, unit: str = "", shown_in: str = "", *, optional: bool = False, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self._unit, self._shown_in, self._optional = unit, shown_in, optional
        self._value: float | None = None
        self.setPlaceholderText(shown_in or unit)
        self.editingFinished.connect(self.commit)

    def value(self) -> float | None:
        """Return the last good value."""
        return self._value

    def set_value(self, value: float | None) -> None:
        """Show a value without announcing it."""
        self._value = value
        self.setText(quantity_text(value, self._unit, self._shown_in))
        self.flag("")

    def commit(self) -> None:
        """Take what was typed, as leaving the field does."""
        text, before = self.text().strip(), self._value
        if text == quantity_text(before, self._unit, self._shown_in):
            self.flag("")
            return
        try:
            if not text and not self._optional:
                raise InputError(_("A value is needed here"))
            self.set_value(read_quantity(text, self._unit, self._shown_in) if text else None)
        except InputError as error:
            self.flag(str(error))
            return
        if self._value != before:
            self.changed.emit(self._value)
