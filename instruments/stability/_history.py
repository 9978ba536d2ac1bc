"""The past of many series as running sums, from which the mean over any stretch of time is one subtraction."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["LONGEST_S", "Blocks", "Flags", "Floats", "History"]

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

LONGEST_S = 24 * 3600.0
"""How far back the history reaches."""

_CAPACITY = 768
_KEPT_AGES_S = np.geomspace(1.1 * LONGEST_S, 1.0, 640)


class Blocks(NamedTuple):
    """Means over consecutive stretches of time, shaped (window, block, series); zero where a block is empty."""

    readings: Floats
    time_s: Floats
    """Counted from now, so negative."""
    value: Floats


class History:
    """Running sums at past moments. Old moments are thinned out, so memory stays flat and no reading is lost."""

    def __init__(self, series: int, start_s: float) -> None:
        self._start_s = start_s
        self._times_s = np.zeros(_CAPACITY)
        self._sums = np.zeros((3, _CAPACITY, series))
        self._size = 1
        self._times_s[0] = -np.inf

    def add(self, time_s: float, values: Floats, valid: Flags) -> None:
        """Take one scan."""
        if self._size == _CAPACITY:
            self._thin()
        row, elapsed_s = self._size, time_s - self._start_s
        self._times_s[row] = elapsed_s
        self._sums[:, row] = self._sums[:, row - 1] + (valid, valid * elapsed_s, np.where(valid, values, 0.0))
        self._size += 1

    def blocks(self, windows_s: Floats, blocks: int) -> Blocks:
        """Cut each window, which ends now, into equal blocks."""
        times_s = self._times_s[: self._size]
        edges_s = times_s[-1] - windows_s[:, None] * np.linspace(1, 0, blocks + 1)
        rows = np.searchsorted(times_s, edges_s, side="right") - 1
        count, time_s, value = np.diff(self._sums[:, rows], axis=2)
        divisor = np.maximum(count, 1)
        return Blocks(count, (time_s - count * times_s[-1]) / divisor, value / divisor)

    def _thin(self) -> None:
        rows = np.searchsorted(self._times_s, self._times_s[-1] - _KEPT_AGES_S)
        kept = np.unique(np.concatenate(([0], rows, [_CAPACITY - 1])))
        self._size = len(kept)
        self._times_s[: self._size] = self._times_s[kept]
        self._sums[:, : self._size] = self._sums[:, kept]
