"""How much of a transient remains, judged from the past alone.

A straight line through a window gives a drift and its standard error. If that drift belongs to an exponential tail
with time constant τ, then drift × window / (exp(window / τ) − 1) is still to come. The slowest tail that could hide
in the readings is assumed, and the drift is taken at its upper confidence limit. Short windows leave the fast
transient behind sooner and long ones see through more noise, so the window with the lowest limit counts.
"""

from typing import NamedTuple

import numpy as np

from instruments.stability._history import Blocks, Floats

__all__ = ["BLOCKS", "SHORTEST_S", "Estimate", "Lines", "estimate_remaining", "fit_lines", "windows_s"]

BLOCKS = 16
SHORTEST_S = 180.0
_WINDOW_RATIO = 1.2
_FEWEST_BLOCKS = 5
_CONFIDENCE = 1.5
_LARGEST_CORRELATION = 0.7
_TAIL_S = (1200.0, 4 * 3600.0)
_TAIL_PER_AGE = 0.5
_WINDOW_PER_AGE = 0.25
_FAR_TOLERANCES = 300.0


class Lines(NamedTuple):
    """Straight lines through block means, shaped (window, series)."""

    level: Floats
    """The line's value now."""
    drift: Floats
    """Per second."""
    drift_error: Floats
    """Infinite where the window holds too few readings."""
    scatter: Floats
    """Of the block means about the line."""


class Estimate(NamedTuple):
    """For each series, from its best window."""

    remaining: Floats
    """The upper limit of what is still to come; infinite while no window can tell."""
    level: Floats
    drift: Floats
    drift_error: Floats
    scatter: Floats


def windows_s(longest_s: float) -> Floats:
    """Return the lengths of the windows to try, shortest first."""
    count = int(np.log(max(longest_s / SHORTEST_S, 1)) / np.log(_WINDOW_RATIO))
    return np.asarray(longest_s / _WINDOW_RATIO ** np.arange(count, -1, -1))


def fit_lines(blocks: Blocks) -> Lines:
    """Fit each window. Blocks average ripple and correlated noise; what correlation is left widens the error."""
    filled = blocks.readings > 0
    n = filled.sum(axis=1)
    mean_time_s, mean = blocks.time_s.sum(axis=1) / np.maximum(n, 1), blocks.value.sum(axis=1) / np.maximum(n, 1)
    time_s = (blocks.time_s - mean_time_s[:, None]) * filled
    value = (blocks.value - mean[:, None]) * filled
    spread = np.maximum(_dot(time_s, time_s), 1e-30)
    drift = _dot(time_s, value) / spread
    residuals = value - drift[:, None] * time_s
    squares = np.maximum(_dot(residuals, residuals), 1e-30)
    correlation = np.clip(_dot(residuals[:, 1:], residuals[:, :-1]) / squares, 0, _LARGEST_CORRELATION)
    dof = np.maximum(n - 2, 1)
    error = np.sqrt(squares / dof / spread * (1 + correlation) / (1 - correlation)) * (1 + 2 / dof)
    return Lines(
        mean - drift * mean_time_s, drift, np.where(n >= _FEWEST_BLOCKS, error, np.inf), np.sqrt(squares / dof)
    )


def estimate_remaining(
    blocks: Blocks, lengths_s: Floats, *, latest: Floats, undisturbed_s: Floats, tolerance: Floats, hidden: Floats
) -> Estimate:
    """Judge each series. ``hidden`` is how far it can move without its display showing it."""
    lines = fit_lines(blocks)
    window_s = lengths_s[:, None]
    far = ((np.abs(blocks.value - latest) > _FAR_TOLERANCES * tolerance) & (blocks.readings > 0)).any(axis=1)
    age_s = np.minimum(np.where(far, 0, window_s).max(axis=0), undisturbed_s)
    tail_s = np.clip(_TAIL_PER_AGE * age_s, *_TAIL_S)
    change = (np.abs(lines.drift) + _CONFIDENCE * lines.drift_error) * window_s + hidden
    remaining = change / np.expm1(window_s / tail_s)
    usable = (window_s >= np.maximum(SHORTEST_S, _WINDOW_PER_AGE * age_s)) & (window_s <= undisturbed_s)
    remaining = np.where(usable, remaining, np.inf)
    best = remaining.argmin(axis=0), np.arange(len(latest))
    return Estimate(remaining[best], *(part[best] for part in lines))


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("wbs,wbs->ws", first, second))
