"""Sections 2.2 and 2.5: noise against averaging time, as the overlapping Allan deviation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from resources.language import _

__all__ = ["Noise", "allan_deviation", "valid_readings"]

_Array = NDArray[np.float64]
_FEWEST_READINGS = 20
_FEWEST_AVERAGES = 10  # with fewer in the record, the deviation is itself too uncertain to advise on
_STEPS_PER_DECADE = 6
_AS_GOOD = 1.1
_STRETCH = 1.2  # two averages that take longer than usual by this factor have a gap in them


@dataclass(frozen=True)
class Noise:
    """The Allan deviation, in the readings' unit, for rising averaging times."""

    times_s: tuple[float, ...]
    deviations: tuple[float, ...]
    rms: float
    """The standard deviation of single readings about the mean of all."""

    @property
    def advised(self) -> int:
        """The index of the shortest averaging time that comes within 10 % of the least noise."""
        return next(index for index, each in enumerate(self.deviations) if each <= _AS_GOOD * min(self.deviations))

    @property
    def still_falls(self) -> bool:
        """Whether the record is too short to show where averaging stops helping."""
        return self.deviations[-1] <= _AS_GOOD * min(self.deviations) and self.advised > 0


def valid_readings(times_s: _Array, values: _Array) -> tuple[_Array, _Array]:
    """Return a record without its invalid readings, or raise an `InputError` if too little is left."""
    valid = np.isfinite(values)
    times_s, values = times_s[valid], values[valid]
    if len(values) < _FEWEST_READINGS:
        text = _("This needs at least {least} valid readings; there are {count}.")
        raise InputError(text.format(least=_FEWEST_READINGS, count=len(values)))
    if times_s[-1] <= times_s[0]:
        raise InputError(_("All readings have the same time."))
    return times_s, values


def allan_deviation(times_s: _Array, values: _Array) -> Noise:
    """Compare all neighbouring averages of equally many readings, except those that reach across a gap."""
    times_s, values = valid_readings(times_s, values)
    sums = np.concatenate([[0.0], np.cumsum(values - values.mean())])
    most = len(values) // _FEWEST_AVERAGES
    counts = {round(10 ** (step / _STEPS_PER_DECADE)) for step in range(int(_STEPS_PER_DECADE * math.log10(most)) + 1)}
    interval_s = _usual_interval_s(times_s)
    found = []
    for count in sorted(counts):
        steps = (sums[2 * count :] - 2 * sums[count:-count] + sums[: -2 * count]) / count
        spans_s = times_s[2 * count - 1 :] - times_s[: len(steps)]
        whole = spans_s <= interval_s * (_STRETCH * (2 * count - 1) + 0.5)
        if np.count_nonzero(whole) > (_FEWEST_AVERAGES - 2) * count:
            found.append((count * interval_s, math.sqrt(np.mean(steps[whole] ** 2) / 2)))
    if not found:
        raise InputError(_("The readings are too unevenly spaced."))
    averaging_s, deviations = zip(*found, strict=True)
    return Noise(averaging_s, deviations, float(values.std(ddof=1)))


def _usual_interval_s(times_s: _Array) -> float:
    """Return the mean interval without the gaps, also where coarse time stamps repeat."""
    intervals_s = np.diff(times_s)
    return float(intervals_s[intervals_s <= 2.5 * np.median(intervals_s[intervals_s > 0])].mean())
