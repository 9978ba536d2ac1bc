"""The highest and lowest readings of the last minutes, for the band rule."""

from collections import deque

import numpy as np

from instruments.stability._history import Floats

__all__ = ["Band"]

_SLOTS = 120


class Band:
    """Extremes in slots of time, so that memory does not depend on the rate of readings."""

    def __init__(self, length_s: float) -> None:
        self._length_s = length_s
        self._slots: deque[tuple[float, Floats, Floats]] = deque()

    def add(self, time_s: float, values: Floats) -> None:
        """Take one scan, with NaN for no reading."""
        slot_s = self._length_s / _SLOTS
        if self._slots and time_s - self._slots[-1][0] < slot_s:
            start_s, low, high = self._slots[-1]
            self._slots[-1] = start_s, np.fmin(low, values), np.fmax(high, values)
        else:
            self._slots.append((time_s, values, values))
        while self._slots[0][0] + slot_s <= time_s - self._length_s:
            self._slots.popleft()

    def width(self) -> Floats:
        """Return highest minus lowest; infinite for a series with fewer than two readings in that time."""
        lows, highs = (np.array([slot[part] for slot in self._slots]) for part in (1, 2))
        return np.where(np.isfinite(lows).sum(axis=0) > 1, np.fmax.reduce(highs) - np.fmin.reduce(lows), np.inf)
