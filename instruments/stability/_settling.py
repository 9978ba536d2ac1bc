"""How much of a transient remains, judged from the past alone.

A tail that drifts at some rate and decays with time constant τ has rate × τ still to go. The rate comes from a curve
through a window of readings and is taken at its upper confidence limit; τ is that of the slowest tail that could hide
in them. Short windows leave the fast transient behind sooner and long ones see through more noise, so the window
with the lowest limit counts. The constants are tuned on simulated baths, on other seeds than the benchmark's.
"""

from typing import NamedTuple

import numpy as np

from instruments.stability._history import Blocks, Floats

__all__ = ["BLOCKS", "Estimate", "Fits", "estimate_remaining", "fit_windows", "windows_s"]

BLOCKS = 16
_FEWEST_BLOCKS = 5
_SHORTEST_S = 180.0
_WINDOW_RATIO = 1.2
_WINDOW_PER_AGE = 0.24

_LATE = 0.2  # where the curve's slope is read, in window lengths after the middle
_LATE_WEIGHT = 0.72
_CONFIDENCE = 1.5
_CORRELATION_GAIN = 0.76
_NEIGHBOUR_WEIGHT = 0.32

_TAIL_S = (1550.0, 4 * 3600.0)
_TAIL_PER_AGE = 0.45
_TAIL_PER_APPROACH = 1.0
_FAR_TOLERANCES, _NEAR_TOLERANCES = 300.0, 30.0


class Fits(NamedTuple):
    """Straight lines through block means, shaped (window, series). Rates are per second."""

    level: Floats
    """The line's value now."""
    drift: Floats
    drift_error: Floats
    """Infinite where the window holds too few readings."""
    bend: Floats
    """The change of the drift per second, from a parabola."""
    scatter: Floats
    """Of the block means about the line."""


class Estimate(NamedTuple):
    """For each series, from its best window."""

    remaining: Floats
    """The upper limit of what is still to come; infinite while no window can tell."""
    window_s: Floats
    fit: Fits


def windows_s(longest_s: float) -> Floats:
    """Return the lengths of the windows to try, shortest first."""
    count = int(np.log(max(longest_s / _SHORTEST_S, 1)) / np.log(_WINDOW_RATIO)) + 1
    return np.asarray(longest_s / _WINDOW_RATIO ** np.arange(count, -1, -1))


def fit_windows(blocks: Blocks) -> Fits:
    """Fit each window. Blocks average ripple and correlated noise; what correlation is left widens the error."""
    filled = blocks.readings > 0
    n = np.maximum(filled.sum(axis=1), 1)
    mean_time_s, mean = blocks.time_s.sum(axis=1) / n, blocks.value.sum(axis=1) / n
    time_s = (blocks.time_s - mean_time_s[:, None]) * filled
    spread = _dot(time_s, time_s) + 1e-30
    value = (blocks.value - mean[:, None]) * filled
    drift = _dot(time_s, value) / spread
    residuals = value - drift[:, None] * time_s
    parabola = (time_s**2 - (spread / n)[:, None]) * filled
    bend = 2 * _dot(parabola, residuals) / (_dot(parabola, parabola) + 1e-30)
    squares = _dot(residuals, residuals) + 1e-30
    correlation = _dot(residuals[:, 1:], residuals[:, :-1]) / squares
    dof = np.maximum(n - 2, 1)
    scatter = np.sqrt(squares / dof)
    error = scatter / np.sqrt(spread) * np.exp(_CORRELATION_GAIN * correlation) * (1 + 2 / dof)
    return Fits(mean - drift * mean_time_s, drift, np.where(n >= _FEWEST_BLOCKS, error, np.inf), bend, scatter)


def estimate_remaining(
    blocks: Blocks, lengths_s: Floats, *, latest: Floats, undisturbed_s: Floats, tolerance: Floats, hidden: Floats
) -> Estimate:
    """Judge each series. ``hidden`` is how far it can move without its display showing it."""
    fits = fit_windows(blocks)
    window_s = lengths_s[:, None]
    distance = np.where(blocks.readings > 0, np.abs(blocks.value - latest), 0).max(axis=1) / tolerance
    age_s, near_s = (
        np.minimum(np.where(distance > limit, 0, window_s).max(axis=0), undisturbed_s)
        for limit in (_FAR_TOLERANCES, _NEAR_TOLERANCES)
    )
    # A system that took long to come near, or has been creeping for long, can have a slow tail.
    approach_s = np.minimum(undisturbed_s - near_s, 3 * age_s)
    tail_s = np.clip(np.maximum(_TAIL_PER_AGE * age_s, _TAIL_PER_APPROACH * approach_s), *_TAIL_S)
    # At the crest of an overshoot one of the two slopes vanishes, but not both.
    late_drift = fits.drift + fits.bend * _LATE * window_s
    drift = _LATE_WEIGHT * np.abs(late_drift) + (1 - _LATE_WEIGHT) * np.abs(fits.drift)
    rate = drift + _CONFIDENCE * fits.drift_error + hidden / window_s
    remaining = rate * tail_s * np.exp(-0.25 * window_s / tail_s)
    # One window alone can be lucky.
    remaining[1:] = (1 - _NEIGHBOUR_WEIGHT) * remaining[1:] + _NEIGHBOUR_WEIGHT * remaining[:-1]
    usable = (window_s >= np.maximum(_SHORTEST_S, _WINDOW_PER_AGE * age_s)) & (window_s <= undisturbed_s)
    remaining = np.where(usable, remaining, np.inf)
    best = remaining.argmin(axis=0), np.arange(len(latest))
    return Estimate(remaining[best], lengths_s[best[0]], Fits(*(part[best] for part in fits)))


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("wbs,wbs->ws", first, second))
