"""Judges many series side by side, each on its own: whether it has settled, and whether it stays so."""

import numpy as np

from instruments.stability._band import Band
from instruments.stability._fits import BLOCKS, fit_lines
from instruments.stability._forecast import Forecast
from instruments.stability._history import Flags, Floats, History
from instruments.stability._recent import Recent
from instruments.stability._settings import GateSettings
from instruments.stability._settling import estimate_remaining

__all__ = ["Detector"]

_LOOK_EVERY_S = (10.0, 60.0)
_LOOK_PER_ELAPSED = 0.01
_STAYS_SETTLED = 2.0
_SMALLEST_JUMP = 0.5
_LEVEL_READINGS = 4
_LEVEL_SIGMAS = 5.0
_CREEP_SIGMAS = 4.0
_BAND_DRIFT_S = 600.0
_GAP_S, _GAP_INTERVALS = 1800.0, 20


class Detector:
    """The state of each series since one moment. A series' unit is that of the tolerance."""

    def __init__(
        self, settings: GateSettings, tolerance: float, resolutions: Floats, start_s: float, *, differences: bool
    ) -> None:
        """The series are the channels and, with ``differences``, each later channel minus the first."""
        self._differences = differences
        series = 2 * len(resolutions) - 1 if differences else len(resolutions)
        self._settings = settings
        self._band = Band(settings.band_s) if settings.rule == "band" else None
        self._tolerance = settings.band_k if self._band else tolerance
        self._start_s = self._looked_s = self._now_s = start_s
        self._history = History(series, start_s)
        self._recent = Recent(resolutions, series)
        self._undisturbed_since_s = np.full(series, start_s)
        self._level = np.zeros(series)
        self._scatter = np.zeros(series)
        self._block_scatter = np.zeros(series)
        self._window_s = np.zeros(series)
        self._forecast = Forecast(series, start_s)
        self.watching = False
        """While set, a settled series is not judged afresh: only a jump or a clear move unsettles it."""
        self.settled = np.zeros(series, dtype=bool)
        self.excess = np.full(series, np.inf)
        """What remains of the transient, or the width of the band, as a multiple of what is allowed."""
        self.drift = np.zeros(series)
        """Per second; zero where it is lost in the noise."""
        self.time_to_go_s = np.full(series, np.nan)
        self.jump = np.zeros(series)
        """By how much the reading of this scan jumped, else zero."""
        self.move = np.zeros(series)
        """By how much a series that was settled until this scan has left its level, else zero."""
        self._held = np.zeros(series, dtype=bool)
        self._held_change = np.zeros(series)

    @property
    def latest(self) -> Floats:
        """The last reading that was believed, or NaN."""
        return self._recent.latest

    def silent(self) -> Flags:
        """Tell which series are long overdue, by their own usual interval."""
        return np.asarray(self._now_s - self._recent.time_s > np.maximum(4 * self._recent.interval_s, 60.0))

    def stable(self) -> Flags:
        """Tell which series could be averaged from now on."""
        return self.settled & ~self._held & ~self.silent()

    def add(self, time_s: float, values: Floats) -> None:
        """Take one scan, with NaN for no reading."""
        self._now_s = time_s
        if self._differences:
            values = np.concatenate((values, values[1:] - self._reference(values)))
        believed = self._screen(values)
        self._begin_again_after_gap(believed)
        self._history.add(time_s, values, believed)
        self._recent.add(time_s, values, believed)
        if self._band:
            self._band.add(time_s, values)
        self._watch(believed)
        pause_s = min(max(_LOOK_PER_ELAPSED * (time_s - self._start_s), _LOOK_EVERY_S[0]), _LOOK_EVERY_S[1])
        if time_s - self._looked_s >= pause_s:
            (self._watch_creep if self.watching else self._look)()
            self._looked_s = time_s

    def _reference(self, values: Floats) -> Floats:
        """A device that is read between the reference's readings is compared with the last of them."""
        if not np.isnan(values[0]):
            return values[:1]
        read_s = self._recent.time_s
        return np.where(read_s[0] > read_s[1 : len(values)], self.latest[0], np.nan)

    def _screen(self, values: Floats) -> Flags:
        """Hold back a reading that jumps: the next one tells a spike, which is forgotten, from a step."""
        valid = np.isfinite(values)
        change = values - self.latest
        jumped = np.abs(change) > _SMALLEST_JUMP * self._tolerance
        if jumped.any():
            jumped &= np.abs(change) > self._recent.largest_change(self._now_s)
        jumped |= self._held & (np.abs(change - self._held_change) < np.abs(change))
        self.jump = np.where(jumped, change, 0.0)
        self._held_change = np.where(valid, change, self._held_change)
        self._unsettle(jumped & self._held)
        self._held = np.where(valid, jumped & ~self._held, self._held)
        return valid & ~self._held

    def _begin_again_after_gap(self, read: Flags) -> None:
        """Else a series would count as old, and be judged over windows that lie almost wholly in the gap."""
        interval_s = self._recent.interval_s
        gap = self._now_s - self._recent.time_s > np.maximum(_GAP_INTERVALS * interval_s, _GAP_S)
        if gap.any():
            self._unsettle(gap & read & ~self.settled & (interval_s > 0))

    def _watch(self, read: Flags) -> None:
        """Look for a small step, and for a settled series that leaves its level."""
        self.move = np.zeros(len(read))
        watched = read & self.settled
        if not watched.any():
            return
        step = self._recent.step()
        stepped = watched & (np.abs(step) > _SMALLEST_JUMP * self._tolerance)
        self.jump = np.where(stepped, step, self.jump)
        move = self._recent.mean(_LEVEL_READINGS) - self._level
        allowed = self._tolerance + np.maximum(_LEVEL_SIGMAS * self._scatter, 0.5 * self._tolerance)
        moved = watched & (np.abs(move) > allowed + self._recent.resolution())
        self.move = np.where(moved, move, 0.0)
        self._unsettle(stepped | moved)

    def _watch_creep(self) -> None:
        """A mean over minutes shows a move that ripple hides in single readings."""
        if not self.settled.any():
            return
        last = self._history.blocks(np.array([self._window_s[self.settled].max() / 4]), 1)
        move = last.value[0, 0] - self._level
        allowed = 1.5 * self._tolerance + _CREEP_SIGMAS * self._block_scatter + self._recent.resolution()
        moved = self.settled & (last.readings[0, 0] > 0) & (np.abs(move) > allowed)
        self.move = np.where(moved, move, self.move)
        self._unsettle(moved)

    def _unsettle(self, which: Flags) -> None:
        self.settled &= ~which
        self._undisturbed_since_s[which] = self._now_s
        self.excess[which] = np.inf
        self.drift[which] = 0.0
        self.time_to_go_s[which] = np.nan

    def _look(self) -> None:
        self.excess = self._band_excess(self._band) if self._band else self._settling_excess()
        self._scatter = np.maximum(self._block_scatter, self._recent.scatter())
        # Among a hundred channels one is always having an unlucky minute, so a settled one is given some slack.
        self.settled = self.excess <= np.where(self.settled & (self._band is None), _STAYS_SETTLED, 1.0)
        to_go_s = self._forecast.update(self._now_s, self.excess, self._now_s - self._undisturbed_since_s)
        self.time_to_go_s = np.where(self.settled, 0.0, to_go_s)

    def _settling_excess(self) -> Floats:
        resolution = self._recent.resolution()
        tolerance = np.maximum(self._tolerance, resolution / 2)
        estimate = estimate_remaining(
            self._history,
            latest=self.latest,
            undisturbed_s=self._now_s - self._undisturbed_since_s,
            tolerance=tolerance,
            hidden=np.maximum(resolution - 2 * self._recent.flicker(), 0),
        )
        self._level, self._block_scatter = estimate.level, estimate.scatter
        self._window_s, self.drift = estimate.window_s, estimate.drift
        return estimate.remaining / tolerance

    def _band_excess(self, band: Band) -> Floats:
        """A steady ramp can cross a band slowly enough to stay in it, so the drift is held to half the band too."""
        length_s = self._settings.band_s
        fit = fit_lines(self._history.blocks(np.array([length_s]), BLOCKS))
        self._level, self._block_scatter, self._window_s[:] = fit.level[0], fit.scatter[0], length_s
        self.drift = np.where(np.abs(fit.drift[0]) > 4 * fit.drift_error[0], fit.drift[0], 0.0)
        width = np.maximum(band.width(), 2 * np.abs(self.drift) * max(length_s, _BAND_DRIFT_S))
        excess = width / (np.maximum(self._tolerance, self._recent.resolution()) * (1 + 1e-9))
        return np.where(self._now_s - self._undisturbed_since_s >= length_s, excess, np.inf)
