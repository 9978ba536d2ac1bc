"""The letter-designated thermocouples of IEC 60584-1."""

from typing import Annotated, Any, Literal, get_args

from budgets.fields import Ask
from budgets.numbers import format_number
from budgets.sensors._curve import Piece, exp
from budgets.sensors._sensor import OutOfRangeError, Sensor
from resources.coefficients import published
from resources.language import N_, _

__all__ = ["LETTERS", "Thermocouple"]

_Letter = Literal["B", "E", "J", "K", "N", "R", "S", "T"]
LETTERS: tuple[_Letter, ...] = get_args(_Letter)

_TYPE_B_UNIQUE_FROM_C = 42.2  # its emf dips below zero and is back there at 42.1 °C


class Thermocouple(Sensor):
    """A reference function of NIST Monograph 175: the emf in mV with the reference junction at 0 °C.

    For a junction elsewhere, add the emf of its temperature to the measured one. Temperatures do not add.
    """

    kind: Literal["thermocouple"] = "thermocouple"
    type: Annotated[_Letter, Ask(N_("Type"), choices={letter: letter for letter in LETTERS})]

    @property
    def unit(self) -> str:
        return "mV"

    @property
    def title(self) -> str:
        return _("Thermocouple type {letter}").format(letter=self.type)

    def _defined_c(self) -> tuple[float, float]:
        parts = published("thermocouples")["types"][self.type]
        return parts[0]["range_c"][0], parts[-1]["range_c"][1]

    def _invertible_c(self) -> tuple[float, float]:
        low, high = self.limits_c
        return _TYPE_B_UNIQUE_FROM_C if self.type == "B" else low, high

    def _pieces(self) -> list[Piece]:
        return [_piece(part) for part in published("thermocouples")["types"][self.type]]

    def _refusal(self, value: float, unit: str) -> OutOfRangeError:
        if self.type == "B" and unit == self.unit and -0.003 <= value <= 0.001:
            return OutOfRangeError(
                _("{value} mV has no single temperature: type B gives the same emf twice below 42 °C").format(
                    value=format_number(value)
                )
            )
        return super()._refusal(value, unit)


def _piece(part: dict[str, Any]) -> Piece:
    low_c, high_c = part["range_c"]
    plain = Piece.polynomial(low_c, high_c, part["c"])
    if "exponential" not in part:
        return plain
    height, width, centre_c = part["exponential"]

    def bump(t_c: Any) -> Any:
        return height * exp(width * (t_c - centre_c) ** 2)

    return Piece(
        low_c,
        high_c,
        lambda t_c: plain.signal(t_c) + bump(t_c),
        lambda t_c: plain.slope(t_c) + 2 * width * (t_c - centre_c) * bump(t_c),
    )
