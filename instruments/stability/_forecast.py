"""The time to go, from the rate at which what remains has lately been shrinking."""

import numpy as np

from instruments.stability._history import Floats

__all__ = ["Forecast"]

_MEMORY_PER_AGE = 0.12
_MEMORY_S = (60.0, 1800.0)
_FURTHEST_MEMORIES = 40


class Forecast:
    """A straight line through the logarithm of each series' excess, in which older values fade."""

    def __init__(self, series: int, start_s: float) -> None:
        self._time_s = start_s
        self._past = np.full(series, np.nan)
        self._past_age_s = np.zeros(series)
        self._to_go_s = np.full(series, np.nan)

    def update(self, time_s: float, excess: Floats, undisturbed_s: Floats) -> Floats:
        """Return when each excess will have come down to one; NaN where it is unknown or does not shrink."""
        passed_s, self._time_s = time_s - self._time_s, time_s
        memory_s = np.clip(_MEMORY_PER_AGE * undisturbed_s, *_MEMORY_S)
        kept = np.exp(-passed_s / memory_s)
        now = np.log(np.where(np.isfinite(excess), np.maximum(excess, 1.0), np.nan))
        shrinks = self._past > now
        self._past = np.where(shrinks, now + kept * (self._past - now), now)
        self._past_age_s = np.where(shrinks, kept * (self._past_age_s + passed_s), 0.0)
        to_go_s = now * self._past_age_s / np.where(self._past > now, self._past - now, np.nan)
        to_go_s = np.where(to_go_s < _FURTHEST_MEMORIES * memory_s, to_go_s, np.nan)
        # A figure that is read by people should not jump about.
        earlier_s = np.maximum(self._to_go_s - passed_s, 0)
        self._to_go_s = np.where(np.isnan(earlier_s), to_go_s, to_go_s + kept**2 * (earlier_s - to_go_s))
        return self._to_go_s
