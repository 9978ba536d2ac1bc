"""Thermistors with a negative temperature coefficient."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from budgets.fields import Ask
from budgets.numbers import format_number
from budgets.sensors._curve import Piece, derivative, exp, log, newton, series
from budgets.sensors._sensor import Celsius, IndividualSensor, Ohms
from budgets.units import ZERO_CELSIUS_K
from resources.language import N_, _

__all__ = ["BetaThermistor", "SteinhartHart"]

_RANGE_C = (-100.0, 300.0)


class SteinhartHart(IndividualSensor):
    """1/T = A + B ln R + C (ln R)³, with T in K and R in Ω."""

    kind: Literal["steinhart-hart"] = "steinhart-hart"
    # Far beyond any real thermistor, and there to catch an exponent that was left off.
    a: Annotated[float, Field(gt=-0.05, lt=0.05), Ask("A")]
    b: Annotated[float, Field(gt=0, lt=0.01), Ask("B")]
    c: Annotated[float, Field(gt=-1e-4, lt=1e-4), Ask("C")]

    @property
    def title(self) -> str:
        return _("Thermistor, Steinhart-Hart")

    def _defined_c(self) -> tuple[float, float]:
        return _RANGE_C

    def _pieces(self) -> list[Piece]:
        return [_piece(self.a, self.b, self.c)]


class BetaThermistor(IndividualSensor):
    """R = R_ref exp(β (1/T − 1/T_ref)), as data sheets state it."""

    kind: Literal["beta"] = "beta"
    r_ref: Annotated[Ohms, Ask(N_("Rated resistance"), "Ω")]
    beta: Annotated[float, Field(gt=0), Ask(N_("β in K"))]
    t_ref_c: Annotated[Celsius, Ask(N_("Rated temperature"), "°C")] = 25.0

    @property
    def title(self) -> str:
        return _("Thermistor, {resistance} Ω, β = {beta} K").format(
            resistance=format_number(self.r_ref), beta=format_number(self.beta)
        )

    def _defined_c(self) -> tuple[float, float]:
        return _RANGE_C

    def _pieces(self) -> list[Piece]:
        return [_piece(1 / (self.t_ref_c + ZERO_CELSIUS_K) - math.log(self.r_ref) / self.beta, 1 / self.beta, 0.0)]


def _piece(a: float, b: float, c: float) -> Piece:
    reciprocal, reciprocal_slope = series([a, b, 0, c]), series(derivative([a, b, 0, c]))

    def log_r(t_c: Any) -> Any:
        target = 1 / (t_c + ZERO_CELSIUS_K)
        return newton(reciprocal, reciprocal_slope, target, (target - a) / b, 1e-8)

    def slope(t_c: Any) -> Any:
        x = log_r(t_c)
        return -exp(x) / ((t_c + ZERO_CELSIUS_K) ** 2 * reciprocal_slope(x))

    return Piece(*_RANGE_C, lambda t_c: exp(log_r(t_c)), slope, lambda r: 1 / reciprocal(log(r)) - ZERO_CELSIUS_K)
