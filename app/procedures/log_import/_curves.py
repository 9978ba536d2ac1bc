"""Temperatures against time: side by side, and laid over each other to compare two clocks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.procedures.measurements import Attempt, LoggedSeries, Scans
from app.procedures.tasks import Channel
from instruments.readings import Flag

__all__ = ["Curve", "clock_shift_s", "lined_up", "live_curve", "logged_curve", "side_by_side"]

_Floats = NDArray[np.float64]
_BINS = 2**15
_LEAST_OVERLAP = 0.3  # of the shorter curve
_LEAST_SPREAD_K = 0.5
_WORST_FIT = 0.05  # the mean square of the differences, in variances of the reference


class Curve(NamedTuple):
    """Valid readings on the job's clock: temperatures, or signals where a channel gives none."""

    times_s: _Floats
    values: _Floats

    @property
    def longest_gap_s(self) -> float:
        """The time between two readings beyond which the logger was off."""
        return 5 * float(np.quantile(np.diff(self.times_s), 0.75)) if len(self.times_s) > 1 else 0.0

    def at(self, times_s: _Floats) -> _Floats:
        """Interpolate; NaN beyond the ends and in gaps."""
        if not len(self.times_s):
            return np.full(len(times_s), np.nan)
        values = np.interp(times_s, self.times_s, self.values, np.nan, np.nan)
        after = np.minimum(np.searchsorted(self.times_s, times_s), len(self.times_s) - 1)
        in_gap = np.diff(self.times_s, prepend=self.times_s[0])[after] > self.longest_gap_s
        return np.where(in_gap & (self.times_s[after] != times_s), np.nan, values)


def logged_curve(channel: Channel, log: LoggedSeries) -> Curve:
    """Return an imported channel."""
    return _curve(channel, log.times_s + log.clock_offset_s, log.signals)


def live_curve(channel: Channel, history: Sequence[tuple[Attempt, Scans]]) -> Curve:
    """Return what a channel read in all runs."""
    times_s, signals = [np.empty(0)], [np.empty(0)]
    for attempt, scans in history:
        if (channel.key, channel.unit) in zip(attempt.channels, attempt.units, strict=True):
            column = attempt.channels.index(channel.key)
            good = scans.flags[:, column] == Flag.GOOD
            times_s.append(scans.times_s[good])
            signals.append(scans.signals[good, column])
    order = np.argsort(np.concatenate(times_s), kind="stable")
    return _curve(channel, np.concatenate(times_s)[order], np.concatenate(signals)[order])


def side_by_side(curves: Sequence[Curve]) -> tuple[_Floats, _Floats]:
    """Return one table: the times of the first curve, and of each other one where those before it have none."""
    times_s = np.empty(0)
    for curve in curves:
        lacking = np.isnan(Curve(times_s, times_s).at(curve.times_s))
        times_s = np.sort(np.concatenate((times_s, curve.times_s[lacking])))
    return times_s, np.column_stack([np.empty((len(times_s), 0)), *(curve.at(times_s) for curve in curves)])


def lined_up(times_s: _Floats, table: _Floats) -> tuple[_Floats, _Floats]:
    """Return a table whose columns were read at different times so that its rows can be compared."""
    valid = np.isfinite(table)
    return side_by_side([Curve(times_s[rows], column[rows]) for column, rows in zip(table.T, valid.T, strict=True)])


def clock_shift_s(reference: Curve, logger: Curve) -> float | None:
    """Return what to add to a logger's times to lay its curve on the reference's; None if they share no step.

    A probe that lags behind the reference cannot be told from a clock that is ahead.
    """
    if min(len(reference.times_s), len(logger.times_s)) < 10:
        return None
    step_s = max(float(np.ptp(reference.times_s) + np.ptp(logger.times_s)) / _BINS, 1.0)
    shift_s = _coarse_shift_s(reference, logger, step_s)
    if shift_s is None:
        return None
    stride = len(logger.times_s) // 5000 + 1
    times_s, values = logger.times_s[::stride], logger.values[::stride]
    for width_s in (max(3 * step_s, 30.0), max(0.3 * step_s, 3.0)):
        shifts_s = shift_s + np.linspace(-width_s, width_s, 21)
        misfits = reference.at((times_s + shifts_s[:, None]).ravel()).reshape(len(shifts_s), -1) - values
        if (shared := np.isfinite(misfits).all(axis=0)).any():
            shift_s = float(shifts_s[misfits[:, shared].var(axis=1).argmin()])
    return float(round(shift_s))


def _coarse_shift_s(reference: Curve, logger: Curve, step_s: float) -> float | None:
    """Try every shift at once. No offset in temperature is allowed for, or even stairs would fit a step too far."""
    level_c = reference.values.mean()
    fixed, moved = (
        curve.at(np.arange(curve.times_s[0], curve.times_s[-1], step_s)) - level_c for curve in (reference, logger)
    )
    has_fixed, has_moved = np.isfinite(fixed), np.isfinite(moved)
    if not (has_fixed.any() and has_moved.any()):
        return None
    fixed, moved, size = np.nan_to_num(fixed), np.nan_to_num(moved), len(fixed) + len(moved) - 1

    def sums(first: NDArray[np.generic], second: NDArray[np.generic]) -> _Floats:
        return np.fft.irfft(np.fft.rfft(first, 2 * _BINS) * np.fft.rfft(second[::-1], 2 * _BINS))[:size]

    counts = np.maximum(sums(has_fixed, has_moved), 1.0)
    squares = sums(fixed**2, has_moved) / counts
    variances = squares - (sums(fixed, has_moved) / counts) ** 2
    misfits = squares + (sums(has_fixed, moved**2) - 2 * sums(fixed, moved)) / counts
    telling = (counts >= _LEAST_OVERLAP * min(has_fixed.sum(), has_moved.sum())) & (variances > _LEAST_SPREAD_K**2)
    misfits = np.where(telling, misfits / np.maximum(variances, _LEAST_SPREAD_K**2), np.inf)
    best = int(misfits.argmin())
    if misfits[best] > _WORST_FIT:
        return None
    return float(reference.times_s[0] - logger.times_s[0] + (best - len(moved) + 1) * step_s)


def _curve(channel: Channel, times_s: _Floats, raw: _Floats) -> Curve:
    values = np.asarray(channel.temperature_c(raw)) if channel.gives_temperature else raw
    valid = np.isfinite(values)
    return Curve(times_s[valid], values[valid])
