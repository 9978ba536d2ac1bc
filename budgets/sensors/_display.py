"""Curves as people read them: coefficients, and a table of interpolated values."""

import math
from collections.abc import Sequence
from decimal import Decimal

from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.numbers import format_number
from budgets.sensors._sensor import Sensor
from resources.language import _, decimal_mark

__all__ = ["aligned", "as_printed", "format_coefficient", "interpolated_table", "signal_decimals"]

_MOST_ROWS = 5000


def as_printed(coefficient: float) -> float:
    """Return what is left of a coefficient in `format_coefficient`."""
    return float(f"{coefficient:.10g}")


def format_coefficient(value: float) -> str:
    """Write a coefficient with up to ten digits, a small one as readouts take it: 3.9083E-03."""
    if not value or 0.01 <= abs(value) < 1e9:
        return format_number(as_printed(value))
    digits, exponent = f"{value:.9E}".split("E")
    return f"{digits.rstrip('0').rstrip('.')}E{exponent}".replace(".", decimal_mark())


def aligned(values: Sequence[float]) -> list[Decimal]:
    """Give a column's numbers the decimals that the longest of them needs, up to seven."""
    decimals = max(len(f"{value:.7f}".rstrip("0").partition(".")[2]) for value in values)
    return [Decimal(f"{value:.{decimals}f}") for value in values]


def signal_decimals(sensor: Sensor, t_c: float, resolution_k: float) -> int:
    """Return how many decimals a signal needs to tell temperatures that far apart."""
    step = abs(sensor.slope(t_c)) * resolution_k
    return min(max(-math.floor(math.log10(step)), 0), 9) if step else 9


def interpolated_table(sensor: Sensor, step_k: float = 10.0) -> Table:
    """Tabulate a curve at the multiples of a step within its range, for a certificate's annex (DKD-R 5-1, 10)."""
    low, high = sensor.limits_c
    if not step_k >= (high - low) / _MOST_ROWS or math.isinf(step_k):
        raise InputError(_("the step must be above 0 K and give at most {limit} rows").format(limit=_MOST_ROWS))
    # A range that ends a hair short of a round temperature still gets that row, but a fine table does not run on.
    low, high = max(low, sensor.range_c[0] - step_k / 2), min(high, sensor.range_c[1] + step_k / 2)
    step = Decimal(f"{step_k:.12g}")
    steps_c = [n * step for n in range(math.ceil(low / step_k), math.floor(high / step_k) + 1)]
    steps_c = [t_c for t_c in steps_c if low <= float(t_c) <= high]
    decimals = max((signal_decimals(sensor, float(t_c), 0.001) for t_c in steps_c), default=0)
    return Table(
        _("Interpolated values"),
        (Column(_("Temperature"), "°C"), Column(_("Signal"), sensor.unit), Column(_("Slope"), f"{sensor.unit}/K")),
        tuple(
            (t_c, *(Decimal(f"{value(float(t_c)):.{decimals}f}") for value in (sensor.signal, sensor.slope)))
            for t_c in steps_c
        ),
        _("These values come from the curve and are not calibration results. The curve's uncertainty applies."),
    )
