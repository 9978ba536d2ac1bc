"""The latest readings of many series: their noise, their resolution, and jumps that neither explains."""

import numpy as np

from instruments.stability._history import Flags, Floats

__all__ = ["Recent"]

_KEPT = 96
_FEWEST = 8
_JUMP_SIGMAS = 7.0
_STEP_READINGS = 4
_DECIMAL_STEPS = 10.0 ** -np.arange(1, 7)
_COARSEST_DISPLAY = 1.0


class Recent:
    """Each series' own last readings, newest last, however seldom it is read."""

    def __init__(self, resolutions: Floats, series: int) -> None:
        """A channel's resolution of NaN is found from its readings. Further series are differences from the first."""
        self._given = resolutions
        self._smallest_change = np.full(series, np.inf)
        self._values = np.zeros((_KEPT, series))
        self._count = np.zeros(series)
        self.time_s = np.full(series, -np.inf)
        """When each was last read."""
        self.interval_s = np.zeros(series)
        """The usual time between its readings."""

    @property
    def latest(self) -> Floats:
        """The last reading, or NaN."""
        return np.where(self._count > 0, self._values[-1], np.nan)

    def add(self, time_s: float, values: Floats, valid: Flags) -> None:
        """Take the valid readings of one scan."""
        follows = valid & (self._count > 0)
        change = np.abs(values - self._values[-1])
        np.minimum(self._smallest_change, change, out=self._smallest_change, where=follows & (change > 1e-9))
        gap_s = np.where(follows, time_s - self.time_s, self.interval_s)
        self.interval_s += (gap_s - self.interval_s) / np.clip(self._count, 1, _FEWEST)
        np.copyto(self._values[:-1], self._values[1:], where=valid)
        np.copyto(self._values[-1], values, where=valid)
        if (first := valid & ~follows).any():
            self._values[:, first] = values[first]
        self._count += valid
        self.time_s[valid] = time_s

    def resolution(self) -> Floats:
        """Return the display step: as given, else the smallest change seen, else the last decimal in use."""
        channels = len(self._given)
        found = np.where(np.isnan(self._given), self._smallest_change[:channels], self._given)
        unknown = np.flatnonzero(np.isnan(self._given) & (found > _COARSEST_DISPLAY * 1.001))
        if len(unknown):
            digits = self._values[-1, unknown] / _DECIMAL_STEPS[:, None]
            fits = np.abs(digits - np.round(digits)) < 1e-4
            found[unknown] = (fits * _DECIMAL_STEPS[:, None]).max(axis=0)
        return np.concatenate((found, np.maximum(found[1:], found[0])))[: len(self._count)]

    def flicker(self) -> Floats:
        """Return the root mean square of the change from one reading to the next."""
        changes = self._values[1:] - self._values[:-1]
        squares: Floats = np.einsum("ij,ij->j", changes, changes)
        return np.sqrt(squares / np.clip(self._count - 1, 1, _KEPT - 1))

    def scatter(self) -> Floats:
        """Return the standard deviation of the latest readings, ripple included."""
        return np.asarray(self._values[-_KEPT // 4 :].std(axis=0))

    def mean(self, readings: int) -> Floats:
        """Return the mean of that many latest readings."""
        return np.asarray(self._values[-readings:].mean(axis=0))

    def largest_change(self, time_s: float) -> Floats:
        """Return how far a reading taken now may lie from the last one by noise, ripple and rounding."""
        known = np.clip(self._count, 1, _KEPT)
        overdue = np.maximum((time_s - self.time_s) / np.maximum(self.interval_s, 1e-9), 1)
        usual = _JUMP_SIGMAS * (1 + _FEWEST / known) * self.flicker() * np.where(self._count > 1, overdue, 1)
        return np.where(self._count >= _FEWEST, np.hypot(usual, 2.2 * self.resolution()), np.inf)

    def step(self) -> Floats:
        """Return the step between the last few readings and those before where it stands out, else zero.

        Means show a step that is too small to see from one reading to the next.
        """
        n = _STEP_READINGS
        sums = np.cumsum(self._values - self._values[-1], axis=0)
        steps = (sums[2 * n :] - 2 * sums[n:-n] + sums[: -2 * n]) / n
        earlier = steps[:-n]
        known = np.clip(self._count - 2 * n, 1, len(earlier))
        usual = _JUMP_SIGMAS * (1 + 2 * _FEWEST / known) * np.sqrt(np.einsum("ij,ij->j", earlier, earlier) / known)
        stands_out = (known >= 2 * _FEWEST) & (np.abs(steps[-1]) > np.hypot(usual, 2.2 * self.resolution()))
        return np.where(stands_out, steps[-1], 0.0)
