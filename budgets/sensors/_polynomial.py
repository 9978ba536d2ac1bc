"""A curve that is a plain power series in temperature."""

from typing import Annotated, Literal

from pydantic import Field

from budgets.sensors._curve import Piece
from budgets.sensors._sensor import IndividualSensor
from resources.language import _

__all__ = ["HIGHEST_DEGREE", "Polynomial"]

HIGHEST_DEGREE = 9


class Polynomial(IndividualSensor):
    """Signal = c₀ + c₁ t + c₂ t² + …, with t in °C. It means nothing outside its calibrated range, so it needs one."""

    kind: Literal["polynomial"] = "polynomial"
    coefficients: Annotated[tuple[float, ...], Field(min_length=2, max_length=HIGHEST_DEGREE + 1)]
    signal_unit: Literal["Ω", "mV", "mA", "°C"] = "Ω"

    @property
    def unit(self) -> str:
        return self.signal_unit

    @property
    def title(self) -> str:
        return _("Polynomial of degree {degree}").format(degree=len(self.coefficients) - 1)

    def _defined_c(self) -> tuple[float, float]:
        return -273.0, 3000.0

    def _check(self) -> None:
        if self.calibrated_from_c is None or self.calibrated_to_c is None:
            raise ValueError(_("a polynomial needs both ends of its calibrated range"))
        super()._check()

    def _pieces(self) -> list[Piece]:
        return [Piece.polynomial(*self.range_c, self.coefficients)]
