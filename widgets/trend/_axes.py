"""Axes that write whole numbers in the language's way, and a view that pans and zooms in time."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

import pyqtgraph as pg

from budgets.numbers import format_number

__all__ = ["TimeAxis", "TimeScale", "TimeView", "ValueAxis"]

TimeScale = Literal["clock", "elapsed", "rows"]

_DAY_S = 86400
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, _DAY_S)
_LAST_DATE_S = 32e9


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)


def _ticks(low: float, high: float, step: float, origin: float = 0.0) -> list[tuple[float, list[float]]]:
    counts = range(math.ceil((low - origin) / step), math.floor((high - origin) / step) + 1)
    return [(step, [origin + count * step for count in counts])]


class ValueAxis(pg.AxisItem):  # type: ignore[misc]
    """Ticks read 0.3, never 300 with a factor beside the title."""

    def __init__(self) -> None:
        super().__init__("left")
        self.enableAutoSIPrefix(False)

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        return _ticks(low, high, _round_step((high - low) / max(pixels / 24, 3))) if high > low else []

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, math.ceil(-math.log10(spacing) - 1e-9))
        return [format_number(value, decimals=decimals) for value in values]


class TimeAxis(pg.AxisItem):  # type: ignore[misc]
    """Local clock time, time since the first reading, or row numbers from 1."""

    def __init__(self) -> None:
        super().__init__("bottom")
        self.enableAutoSIPrefix(False)
        self._time_scale: TimeScale = "clock"
        self._first_s = 0.0

    def count_from(self, time_scale: TimeScale, first_s: float) -> None:
        """Choose the labels."""
        self._time_scale, self._first_s = time_scale, first_s
        self.picture = None
        self.update()

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        least = max((high - low) / max(pixels / 90, 2), 1)
        if self._time_scale == "rows":
            return _ticks(low, high, _round_step(least), -1)
        step = next((step for step in _STEPS_S if step >= least), _DAY_S * _round_step(least / _DAY_S))
        if self._time_scale == "elapsed":
            return _ticks(low, high, step, self._first_s)
        return _ticks(low, high, step, -(_local(low).utcoffset() or timedelta()).total_seconds())

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._text(value, spacing) for value in values]

    def _text(self, time_s: float, step_s: float) -> str:
        if self._time_scale == "rows":
            return str(round(time_s) + 1)
        if self._time_scale == "elapsed":
            minutes, seconds = divmod(round(time_s - self._first_s), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}" if minutes >= 0 else ""
        moment = _local(time_s)
        if step_s >= _DAY_S or (step_s >= 600 and moment.hour == moment.minute == 0):
            return moment.strftime("%Y-%m-%d")
        return moment.strftime("%H:%M" if step_s >= 60 else "%H:%M:%S")


def _local(time_s: float) -> datetime:
    """Windows knows no local time in the first day of 1970 or after the year 3000."""
    if _DAY_S < time_s < _LAST_DATE_S:
        return datetime.fromtimestamp(time_s, UTC).astimezone()
    return datetime.fromtimestamp(time_s % _DAY_S, UTC)


class TimeView(pg.ViewBox):  # type: ignore[misc]
    """Dragging and the wheel move time; on the value axis they move the values."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.disableAutoRange()
        self.setLimits(minXRange=2, maxXRange=1e10, minYRange=1e-9, maxYRange=1e15)

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        super().wheelEvent(event, axis or 0)

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        super().mouseDragEvent(event, axis or 0)
