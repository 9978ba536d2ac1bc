"""A transmitter whose current is linear in temperature."""

from typing import Annotated, Literal

from budgets.fields import Ask
from budgets.numbers import format_number
from budgets.sensors._curve import Piece
from budgets.sensors._sensor import Celsius, Sensor
from resources.language import N_, _

__all__ = ["Transmitter"]

# Shares of the span by which the output still follows: 3.8 mA and 20.5 mA on a 4 mA to 20 mA loop (NAMUR NE 43).
_BELOW_SPAN = 0.2 / 16
_ABOVE_SPAN = 0.5 / 16


class Transmitter(Sensor):
    """A straight line from ``low_ma`` at ``low_c`` to ``high_ma`` at ``high_c`` (DKD-R 5-1, A.4)."""

    kind: Literal["transmitter"] = "transmitter"
    low_c: Annotated[Celsius, Ask(N_("Start of span"), "°C")]
    high_c: Annotated[Celsius, Ask(N_("End of span"), "°C")]
    low_ma: Annotated[float, Ask(N_("Current at the start"), "mA")] = 4.0
    high_ma: Annotated[float, Ask(N_("Current at the end"), "mA")] = 20.0

    @property
    def unit(self) -> str:
        return "mA"

    @property
    def title(self) -> str:
        return _("Transmitter, {low} °C to {high} °C, {first} mA to {last} mA").format(
            low=format_number(self.low_c),
            high=format_number(self.high_c),
            first=format_number(self.low_ma),
            last=format_number(self.high_ma),
        )

    @property
    def limits_c(self) -> tuple[float, float]:
        span_k = self.high_c - self.low_c
        rounding_k = 1e-9 * span_k
        return self.low_c - _BELOW_SPAN * span_k - rounding_k, self.high_c + _ABOVE_SPAN * span_k + rounding_k

    def _defined_c(self) -> tuple[float, float]:
        return self.low_c, self.high_c

    def _check(self) -> None:
        if self.low_c >= self.high_c or self.low_ma == self.high_ma:
            raise ValueError(_("the span must run from low to high, with different currents at its ends"))

    def _pieces(self) -> list[Piece]:
        slope = (self.high_ma - self.low_ma) / (self.high_c - self.low_c)
        return [
            Piece(
                self.low_c,
                self.high_c,
                lambda t_c: self.low_ma + slope * (t_c - self.low_c),
                lambda t_c: slope + 0 * t_c,
                lambda current_ma: self.low_c + (current_ma - self.low_ma) / slope,
            )
        ]
