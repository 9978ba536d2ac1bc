"""Readings with their extremes over ever longer stretches, so that drawing costs the same however long the run."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["Floats", "Pyramid", "outline_of"]

Floats = NDArray[np.float64]

_FAN = 8


class _Rows:
    """An array that grows at its end."""

    def __init__(self, *shape: int) -> None:
        self._store = np.empty((0, *shape))
        self.filled: Floats = self._store

    def write(self, first: int, rows: Floats) -> None:
        end = first + len(rows)
        if end > len(self._store):
            store = np.empty((end + end // 2, *self._store.shape[1:]))
            store[:first] = self._store[:first]
            self._store = store
        self._store[first:end] = rows
        self.filled = self._store[:end]


class Pyramid:
    """Level 0 holds the readings; a row of each higher level holds the extremes of eight rows below it."""

    def __init__(self, series: int) -> None:
        self._series = series
        self._times = _Rows()
        readings = _Rows(series)
        self._levels = [(readings, readings)]

    @property
    def times_s(self) -> Floats:
        """The time of each row."""
        return self._times.filled

    @property
    def values(self) -> Floats:
        """The rows."""
        return self._levels[0][0].filled

    def extend(self, times_s: Floats, values: Floats) -> None:
        """Add rows. A time that runs backwards, as when the computer's clock is set, is held at the latest so far."""
        first = len(self.times_s)
        self._times.write(first, np.maximum.accumulate(np.concatenate((self.times_s[-1:], times_s)))[min(first, 1) :])
        self._levels[0][0].write(first, values)
        level = 0
        while len(self._levels[level][0].filled) > _FAN:
            first //= _FAN
            if level + 1 == len(self._levels):
                self._levels.append((_Rows(self._series), _Rows(self._series)))
                first = 0
            for below, above, extreme in zip(*self._levels[level : level + 2], (np.fmin, np.fmax), strict=True):
                above.write(first, _reduce(extreme, below.filled[first * _FAN :], _FAN))
            level += 1

    def outline(self, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
        """Return times and rows that draw like all readings in that time: each column's lowest, then its highest."""
        first = max(int(np.searchsorted(self.times_s, start_s)) - 1, 0)
        end = min(int(np.searchsorted(self.times_s, end_s, side="right")) + 1, len(self.times_s))
        if end - first <= 2 * columns:
            return self.times_s[first:end], self.values[first:end]
        level = max(int(np.log((end - first) / columns / 2) / np.log(_FAN)), 0)
        rows = _FAN**level
        group = -((first - end) // (columns * rows))
        # Columns start at multiples of their width, so that they do not shimmer as the view moves.
        starts = np.arange(first - first % (rows * group), end, rows * group)
        ends = np.minimum(starts + rows * group, len(self.times_s))
        lows, highs = (
            _reduce(extreme, part.filled[starts[0] // rows : -(-ends[-1] // rows)], group)
            for part, extreme in zip(self._levels[level], (np.fmin, np.fmax), strict=True)
        )
        return self.times_s[np.column_stack((starts, ends - 1))].ravel(), _in_turns(lows, highs)


def outline_of(times_s: Floats, values: Floats, group: int) -> tuple[Floats, Floats]:
    """Return two rows for each group of rows: its extremes, at its first and its last time."""
    starts = np.arange(0, len(times_s), group)
    ends = np.minimum(starts + group, len(times_s))
    extremes = _in_turns(_reduce(np.fmin, values, group), _reduce(np.fmax, values, group))
    return times_s[np.column_stack((starts, ends - 1))].ravel(), extremes


def _in_turns(lows: Floats, highs: Floats) -> Floats:
    """Return each pair of extremes in the order in which the curve is heading."""
    falling = np.zeros(lows.shape, dtype=bool)
    falling[1:] = lows[1:] + highs[1:] < lows[:-1] + highs[:-1]
    falling[0] = falling[:2][-1]
    values = np.stack((np.where(falling, highs, lows), np.where(falling, lows, highs)), axis=1)
    return values.reshape(2 * len(lows), lows.shape[1])


def _reduce(extreme: np.ufunc, rows: Floats, group: int) -> Floats:
    """Return the extreme of each group of rows; NaN only where all are NaN."""
    result = rows[::group].copy()
    for offset in range(1, group):
        others = rows[offset::group]
        extreme(result[: len(others)], others, out=result[: len(others)])
    return result
