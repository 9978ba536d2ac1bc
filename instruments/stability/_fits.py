"""Curves through the block means of many windows and series at once. Results are shaped (window, series)."""

from typing import NamedTuple

import numpy as np

from instruments.stability._history import Blocks, Floats

__all__ = ["BLOCKS", "Decays", "Lines", "fit_decays", "fit_lines"]

BLOCKS = 16
"""Blocks average ripple and correlated noise, so that their scatter tells what these do to a drift."""

_FEWEST_BLOCKS = 7
_RATES = np.geomspace(2, 10, 20)[:, None]  # time constants in a window
_DECAYS = np.exp(-_RATES * (np.arange(BLOCKS) + 0.5) / BLOCKS)
_DECAYS_NOW = np.exp(-_RATES)


class Lines(NamedTuple):
    """Straight lines. Rates are per second."""

    level: Floats
    """The value now."""
    drift: Floats
    drift_error: Floats
    """Infinite where the window holds too few readings."""
    scatter: Floats


class Decays(NamedTuple):
    """An exponential decay on top of a straight line."""

    line: Lines
    rest: Floats
    """What is left of the decay now."""


def fit_lines(blocks: Blocks) -> Lines:
    """Fit a line to each window."""
    filled = blocks.readings > 0
    n = np.maximum(filled.sum(axis=1), 1)
    mean_time_s, mean = blocks.time_s.sum(axis=1) / n, blocks.value.sum(axis=1) / n
    time_s, value = (blocks.time_s - mean_time_s[:, None]) * filled, (blocks.value - mean[:, None]) * filled
    spread = _dot(time_s, time_s) + 1e-30
    drift = _dot(time_s, value) / spread
    residuals = value - drift[:, None] * time_s
    scatter = np.sqrt(_dot(residuals, residuals) / np.maximum(n - 2, 1))
    error = np.where(n >= _FEWEST_BLOCKS, scatter / np.sqrt(spread), np.inf)
    return Lines(mean - drift * mean_time_s, drift, error, scatter)


def fit_decays(blocks: Blocks, lines: Lines) -> Decays:
    """Let a decay explain what the lines leave over, averaging over its time constant by how well each fits.

    This tells the end of a fast transient from a slow drift beneath it, also where their slopes cancel.
    """
    filled = (blocks.readings > 0).astype(float)
    n = np.maximum(filled.sum(axis=1, keepdims=True), 1)
    mean_time_s = blocks.time_s.sum(axis=1, keepdims=True) / n
    time_s = (blocks.time_s - mean_time_s) * filled
    spread = _dot(time_s, time_s)[:, None] + 1e-30
    residuals = (blocks.value - lines.level[:, None] - lines.drift[:, None] * blocks.time_s) * filled
    # From here the middle axis is the time constant. Each decay is split into a line and a bend.
    mean, slope = _DECAYS @ filled / n, _DECAYS @ time_s / spread
    bend = np.maximum(_DECAYS**2 @ filled - n * mean**2 - spread * slope**2, 1e-12)
    size = _DECAYS @ residuals / bend
    squares = np.maximum(_dot(residuals, residuals)[:, None] - size**2 * bend, 1e-30)
    weights = np.square(np.square(squares.min(axis=1, keepdims=True) / squares))
    weights /= weights.sum(axis=1, keepdims=True)
    dof = np.maximum(n - 4, 1)
    drifts = -size * slope
    drift = _dot(weights, drifts)
    variance = (drifts - drift[:, None]) ** 2 + squares / dof * (1 / spread + slope**2 / bend)
    error = np.sqrt(_dot(weights, variance)) * (1 + 2 / dof[:, 0])
    line = Lines(
        lines.level - _dot(weights, size * (mean - slope * mean_time_s)),
        lines.drift + drift,
        np.where(np.isfinite(lines.drift_error), error, np.inf),
        np.sqrt(_dot(weights, squares / dof)),
    )
    return Decays(line, _dot(weights, size * _DECAYS_NOW))


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("wbs,wbs->ws", first, second))
