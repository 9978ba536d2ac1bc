"""All that a trend has been given, in bounded memory while a run goes on."""

import numpy as np

from widgets.trend._pyramid import Floats, Pyramid, outline_of

__all__ = ["History"]

_MOST_ROWS = 4096
_FEWEST_COLUMNS = 4


class History:
    """The latest rows as they came. Of equal groups of older ones only the lowest and the highest may be left."""

    def __init__(self, series: int) -> None:
        self._series = series
        self._old, self._recent = Pyramid(series), Pyramid(series)
        self._group = 2

    @property
    def ends_s(self) -> tuple[float, float]:
        """The times of the first and the latest row."""
        old_s, recent_s = self._old.times_s, self._recent.times_s
        return (float((old_s if len(old_s) else recent_s)[0]), float(recent_s[-1])) if len(recent_s) else (0.0, 0.0)

    def extend(self, times_s: Floats, values: Floats, *, thinning: bool) -> None:
        """Add rows. With ``thinning``, old ones make room for them."""
        recent = self._recent
        count = len(recent.times_s) + len(times_s)
        if thinning and count > _MOST_ROWS:
            times_s = np.maximum.accumulate(np.concatenate((recent.times_s, times_s)))
            values = np.concatenate((recent.values, values))
            leaving = count - _MOST_ROWS // 2
            self._retire(times_s[:leaving], values[:leaving])
            self._recent, times_s, values = Pyramid(self._series), times_s[leaving:], values[leaving:]
        self._recent.extend(times_s, values)

    def outline(self, start_s: float, end_s: float, columns: int) -> tuple[Floats, Floats]:
        """Return times and rows that draw like all readings in that time."""
        if not len(self._old.times_s):
            return self._recent.outline(start_s, end_s, columns)
        share = min(max((self._old.times_s[-1] - start_s) / (end_s - start_s), 0.0), 1.0)
        old, recent = (
            part.outline(start_s, end_s, max(round(own * columns), _FEWEST_COLUMNS))
            for part, own in ((self._old, share), (self._recent, 1 - share))
        )
        return np.concatenate((old[0], recent[0])), np.concatenate((old[1], recent[1]))

    def _retire(self, times_s: Floats, values: Floats) -> None:
        while len(self._old.times_s) + 2 * len(times_s) // self._group > _MOST_ROWS:
            old, self._old = self._old, Pyramid(self._series)
            self._group *= 2
            if len(old.times_s):
                self._old.extend(*outline_of(old.times_s, old.values, 4))
        self._old.extend(*outline_of(times_s, values, self._group))
