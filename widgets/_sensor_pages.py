"""The pages of the sensor dialog, one for each way to state a curve.

A curve is valid only as a whole, so unlike a form a page takes any numbers and is checked when it is read.
"""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from budgets.errors import InputError, placed
from budgets.fields import Ask, Record, asked_fields
from budgets.numbers import format_number
from budgets.sensors import (
    AnySensor,
    CallendarConstants,
    CallendarVanDusen,
    Its90,
    Polynomial,
    Subrange,
    format_coefficient,
)
from resources.language import N_, _
from widgets.labels import TextLabel, plain_tip
from widgets.quantity_field import quantity_text, read_quantity

__all__ = ["CallendarPage", "Its90Page", "Page", "PolynomialPage", "subrange_choices"]

_RANGE = ("calibrated_from_c", "calibrated_to_c")
_POWERS = 10


def subrange_choices(numbers: range) -> dict[int, str]:
    """Label sub-ranges of the ITS-90 with their temperatures."""
    return {
        number: _("{number}: {low} °C to {high} °C").format(
            number=number, low=format_number(low), high=format_number(high)
        )
        for number in numbers
        for low, high in [Subrange(number=number).range_c]
    }


class _Number(QLineEdit):
    """Keeps every digit of a number that is shown shorter, as long as its text is left alone."""

    def __init__(self, ask: Ask) -> None:
        super().__init__()
        self._unit = ask.unit
        self._value: float | None = None
        self._shown = ""
        self.setPlaceholderText(ask.unit)

    def set_value(self, value: float | None) -> None:
        self._value = value
        self._shown = quantity_text(value, self._unit) if value is None or self._unit else format_coefficient(value)
        self.setText(self._shown)

    def value(self) -> float | None:
        if self.text() == self._shown:
            return self._value
        return read_quantity(self.text(), self._unit) if self.text().strip() else None


class _Choice(QComboBox):
    def __init__(self, choices: Mapping[Any, str]) -> None:
        super().__init__()
        for value, label in choices.items():
            self.addItem(label, value)

    def set_value(self, value: object) -> None:
        self.setCurrentIndex(max(self.findData(value), 0))

    def value(self) -> Any:
        return self.currentData()


class _Fields(QWidget):
    """Labelled fields, read and written by their keys."""

    edited = Signal()

    def __init__(self, asks: Mapping[str, Ask]) -> None:
        super().__init__()
        self._asks = asks
        self._fields: dict[str, _Number | _Choice] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        for name, ask in asks.items():
            field = self._fields[name] = _Choice(ask.choices) if isinstance(ask.choices, Mapping) else _Number(ask)
            field.setObjectName(name)
            field.setToolTip(plain_tip(_(ask.hint)))
            (field.activated if isinstance(field, _Choice) else field.textEdited).connect(self.edited)
            self._form.addRow(_(ask.label), field)

    def show_only(self, names: Mapping[str, object]) -> None:
        for name, field in self._fields.items():
            self._form.setRowVisible(field, name in names)

    def set_values(self, values: Mapping[str, Any]) -> None:
        for name, field in self._fields.items():
            field.set_value(values.get(name))

    def values(self) -> dict[str, Any]:
        """Return what is filled in."""
        values = {}
        for name, field in self._fields.items():
            with placed(_(self._asks[name].label)):
                if self._form.isRowVisible(field) and (value := field.value()) is not None:
                    values[name] = value
        return values

    def checked(self, record: type[Record], values: Mapping[str, Any]) -> Any:
        """Build a record; a refusal names the field by its label."""
        try:
            return record.checked(values)
        except InputError as error:
            key, _colon, cause = str(error).partition(": ")
            if key not in self._asks:
                raise
            raise InputError(f"{_(self._asks[key].label)}: {cause}") from error


class Page(QWidget):
    """Asks for the fields of one kind of sensor."""

    edited = Signal()

    def __init__(self, kind: type[AnySensor], equation: str = "", asks: Mapping[str, Ask] | None = None) -> None:
        super().__init__()
        self.kind = kind
        own = asked_fields(kind)
        ranged = {name: own.pop(name) for name in _RANGE if name in own}
        self._fields = _Fields({**(asks or own), **ranged})
        self._fields.set_values(
            {name: field.default for name, field in kind.model_fields.items() if not field.is_required()}
        )
        self._fields.edited.connect(self.edited)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        if equation:
            self._layout.addWidget(TextLabel(equation, tone="muted"))
        self._layout.addWidget(self._fields)
        self._layout.addStretch()

    def set_sensor(self, sensor: Any) -> None:
        """Show a sensor of this page's kind."""
        self._fields.set_values(dict(sensor))

    def sensor(self) -> AnySensor:
        """Return the sensor that the entries describe, or raise `InputError`."""
        sensor: AnySensor = self._fields.checked(self.kind, self._values())
        return sensor

    def _values(self) -> dict[str, Any]:
        return self._fields.values()


class CallendarPage(Page):
    """Platinum by α, δ and β."""

    def __init__(self) -> None:
        super().__init__(
            CallendarVanDusen,
            "A = α·(1 + δ/100),  B = −α·δ/10⁴,  C = −α·β/10⁸",
            {"r0": asked_fields(CallendarVanDusen)["r0"], **asked_fields(CallendarConstants)},
        )

    def set_sensor(self, sensor: CallendarVanDusen) -> None:
        self._fields.set_values(dict(sensor) | dict(sensor.callendar_constants))

    def _values(self) -> dict[str, Any]:
        values = super()._values()
        constants = {name: values.pop(name) for name in CallendarConstants.model_fields if name in values}
        return {**values, **self._fields.checked(CallendarConstants, constants).a_b_c}


class PolynomialPage(Page):
    """A power series."""

    def __init__(self) -> None:
        unit = Ask(N_("Unit of the signal"), choices={unit: unit for unit in ("Ω", "mV", "mA", "°C")})
        powers = {f"c{power}": Ask(f"c{power}") for power in range(_POWERS)}
        super().__init__(Polynomial, _("Signal = c0 + c1·t + c2·t² + …, with t in °C"), {"signal_unit": unit, **powers})

    def set_sensor(self, sensor: Polynomial) -> None:
        self._fields.set_values(dict(sensor) | {f"c{power}": value for power, value in enumerate(sensor.coefficients)})

    def _values(self) -> dict[str, Any]:
        values = super()._values()
        terms = max((power + 1 for power in range(_POWERS) if f"c{power}" in values), default=0)
        coefficients = [values.pop(f"c{power}", 0.0) for power in range(terms)]
        return {**values, "coefficients": coefficients}


class _SubrangeFields(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._number = _Choice({None: _("No sub-range"), **subrange_choices(range(1, 12))})
        self._number.setAccessibleName(_("Sub-range"))
        self._fields = _Fields({name: Ask(name) for name in Subrange.model_fields if name != "number"})
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._number)
        layout.addWidget(self._fields)
        layout.addStretch()
        self._number.currentIndexChanged.connect(self._show_coefficients)
        self._number.activated.connect(self.edited)
        self._fields.edited.connect(self.edited)
        self._show_coefficients()

    def set_value(self, part: Subrange | None) -> None:
        self._number.set_value(part.number if part else None)
        self._fields.set_values(dict(part) if part else {})

    def values(self) -> dict[str, Any]:
        return {"number": self._number.value(), **self._fields.values()}

    def _show_coefficients(self) -> None:
        number = self._number.value()
        self._fields.show_only(Subrange(number=number).coefficients if number else {})


class Its90Page(Page):
    """A platinum thermometer on the ITS-90, with its sub-ranges side by side."""

    def __init__(self) -> None:
        super().__init__(Its90, _("Sub-ranges are numbered as by NIST. Go by their temperatures if yours differ."))
        self._row = QHBoxLayout()
        self._layout.insertLayout(self._layout.count() - 1, self._row)
        self._parts: list[_SubrangeFields] = []
        self._make_room(3)

    def set_sensor(self, sensor: Its90) -> None:
        super().set_sensor(sensor)
        self._make_room(len(sensor.subrange))
        for index, fields in enumerate(self._parts):
            fields.set_value(sensor.subrange[index] if index < len(sensor.subrange) else None)

    def _values(self) -> dict[str, Any]:
        parts = [Subrange.checked(values) for fields in self._parts if (values := fields.values())["number"]]
        if not parts:
            raise InputError(_("Choose at least one sub-range"))
        return {**super()._values(), "subrange": parts}

    def _make_room(self, count: int) -> None:
        while len(self._parts) < count:
            self._parts.append(_SubrangeFields())
            self._parts[-1].edited.connect(self.edited)
            self._row.addWidget(self._parts[-1])
