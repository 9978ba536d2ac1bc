"""Lays a chart out for the template, which draws it: positions run from 0 to 1, from the bottom left."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from budgets.exhibits import Chart, Curve
from budgets.numbers import format_number

__all__ = ["chart_layout"]

_MARGIN = 0.05


@dataclass(frozen=True)
class _Axis:
    """Its ends are powers of ten where it is logarithmic."""

    low: float
    high: float
    logarithmic: bool

    @classmethod
    def around(cls, values: Sequence[float], logarithmic: bool) -> "_Axis":
        shown = [math.log10(value) for value in values if value > 0] if logarithmic else values
        low, high = min(shown, default=0.0), max(shown, default=0.0)
        if logarithmic:
            return cls(math.floor(low - _MARGIN), math.ceil(high + _MARGIN), logarithmic)
        room = _MARGIN * (high - low) if high - low > 1e-9 else 1.0
        return cls(low - room, high + room, logarithmic)

    def position(self, value: float) -> float:
        if self.logarithmic:
            value = math.log10(value) if value > 0 else self.low
        return round(max(0.0, (value - self.low) / (self.high - self.low)), 5)

    def ticks(self, most: int, *, whole: bool = False) -> list[dict[str, object]]:
        if self.logarithmic:
            powers = range(int(self.low), int(self.high) + 1, math.ceil((self.high - self.low) / most))
            return [self._tick(10.0**power, -power) for power in powers]
        least = max((self.high - self.low) / most, float(whole))
        power = math.floor(math.log10(least))
        step = next(factor * 10.0**power for factor in (1, 2, 5, 10) if factor * 10.0**power >= least)
        counts = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [self._tick(count * step, -math.floor(math.log10(step) + 1e-9)) for count in counts]

    def _tick(self, value: float, decimals: int) -> dict[str, object]:
        text = format_number(value, decimals=max(0, decimals)).replace("-", "−")
        return {"at": self.position(value), "text": text, "zero": value == 0}


def chart_layout(chart: Chart) -> dict[str, object]:
    """Return axes and curves. Each point is x, y, and the lower and upper end of its error bar."""
    points = [_points(curve) for curve in chart.curves]
    x_axis = _Axis.around([point[0] for own in points for point in own], chart.logarithmic)
    y_axis = _Axis.around([end for own in points for point in own for end in point[1:]], chart.logarithmic)
    styles: dict[str, str] = {}  # a line through points of the same label is one series with them
    for curve in chart.curves:
        if styles.get(curve.label) != "points":
            styles[curve.label] = curve.style
    return {
        "kind": "chart",
        "title": chart.title,
        "x": {
            "label": chart.x_label,
            "ticks": x_axis.ticks(10, whole=all(point[0] % 1 == 0 for own in points for point in own)),
        },
        "y": {"label": chart.y_label, "ticks": y_axis.ticks(8)},
        "legend": [{"label": label, "style": style} for label, style in styles.items()],
        "curves": [
            {
                "series": list(styles).index(curve.label),
                "style": curve.style,
                "points": [[x_axis.position(x), *map(y_axis.position, ys)] for x, *ys in own],
            }
            for curve, own in zip(chart.curves, points, strict=True)
        ],
    }


def _points(curve: Curve) -> list[tuple[float, float, float, float]]:
    errors = curve.error or (0.0,) * len(curve.x)
    return [
        (x, y, y - error, y + error)
        for x, y, error in zip(curve.x, curve.y, errors, strict=True)
        if math.isfinite(x + y + error)
    ]
