"""How much of a transient remains, judged from the past alone.

A window of readings is split into a decay and a drift. A tail that drifts so and has the time constant τ has
drift × τ still to go; τ is that of the slowest tail that could hide in the readings. Short windows leave the fast
transient behind sooner and long ones see through more noise, so the window with the lowest estimate counts.
The constants are tuned on simulated baths, on other seeds than the benchmark's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instruments.stability._fits import BLOCKS, Lines, fit_decays, fit_lines
from instruments.stability._history import LONGEST_S, Floats, History

__all__ = ["Estimate", "estimate_remaining"]

_SHORTEST_S = 180.0
_WINDOW_RATIO = 1.2
_WINDOW_PER_AGE = 0.33
_NEIGHBOUR_WEIGHT = 0.4

_ERROR_WEIGHT = 0.68
_LEAST_ERROR_TOLERANCES = 0.45
_REST_WEIGHT = 1.3
_LAG_PER_WINDOW = 0.2

_TAIL_S = (2000.0, 4 * 3600.0)
_TAIL_PER_AGE = 0.42
_TAIL_PER_APPROACH = 1.3
_FAR_TOLERANCES, _NEAR_TOLERANCES = 300.0, 30.0


class Estimate(NamedTuple):
    """For each series, from its best window."""

    remaining: Floats
    """A cautious estimate of what is still to come; infinite while no window can tell."""
    window_s: Floats
    level: Floats
    scatter: Floats
    """Of the window's block means."""
    drift: Floats
    """Per second, to tell people; zero where it is lost in the noise."""


def estimate_remaining(
    history: History, *, latest: Floats, undisturbed_s: Floats, tolerance: Floats, hidden: Floats
) -> Estimate:
    """Judge each series. ``hidden`` is how far it can move without its display showing it."""
    longest_s = float(np.clip(undisturbed_s.max(), 1.0, LONGEST_S))
    age_s, tail_s = _age_and_tail_s(history, longest_s, latest, undisturbed_s, tolerance)
    shortest_s = np.maximum(_SHORTEST_S, _WINDOW_PER_AGE * age_s)
    steps = int(np.log(max(longest_s / shortest_s.min(), 1)) / np.log(_WINDOW_RATIO)) + 1
    window_s = longest_s / _WINDOW_RATIO ** np.arange(steps, -1, -1)[:, None]
    blocks = history.blocks(window_s[:, 0], BLOCKS)
    lines = fit_lines(blocks)
    line, rest = fit_decays(blocks, lines)
    to_come_s = tail_s * np.exp(-_LAG_PER_WINDOW * window_s / tail_s)
    # However quiet the readings, a fading oscillation can imitate the curve for a while.
    error = np.maximum(line.drift_error, _LEAST_ERROR_TOLERANCES * tolerance / window_s)
    remaining = (np.abs(line.drift) + _ERROR_WEIGHT * error) * to_come_s + _REST_WEIGHT * np.abs(rest)
    # One window alone can be lucky.
    remaining[1:] = (1 - _NEIGHBOUR_WEIGHT) * remaining[1:] + _NEIGHBOUR_WEIGHT * remaining[:-1]
    remaining += hidden / np.expm1(window_s / tail_s)
    remaining[(window_s < shortest_s) | (window_s > undisturbed_s)] = np.inf
    best = remaining.argmin(axis=0), np.arange(len(latest))
    level = (line.level + rest)[best]
    return Estimate(remaining[best], window_s[best[0], 0], level, line.scatter[best], _clear_drift(lines, best[0]))


def _age_and_tail_s(
    history: History, longest_s: float, latest: Floats, undisturbed_s: Floats, tolerance: Floats
) -> tuple[Floats, Floats]:
    """A series' age counts from when it was last far away. One that came slowly, or is old, can have a slow tail."""
    readings, time_s, value = (part[0] for part in history.blocks(np.array([longest_s]), 96))
    distance = np.where(readings > 0, np.abs(value - latest), 0) / tolerance
    age_s, near_s = (
        np.minimum(np.where(distance > limit, -time_s, longest_s).min(axis=0), undisturbed_s)
        for limit in (_FAR_TOLERANCES, _NEAR_TOLERANCES)
    )
    approach_s = np.minimum(undisturbed_s - near_s, 3 * age_s)
    return age_s, np.clip(np.maximum(_TAIL_PER_AGE * age_s, _TAIL_PER_APPROACH * approach_s), *_TAIL_S)


def _clear_drift(lines: Lines, best: NDArray[np.intp]) -> Floats:
    """Take the shortest window, up to the best, in which the drift stands out."""
    clear = (np.abs(lines.drift) > 3 * lines.drift_error) & (np.arange(len(lines.drift))[:, None] <= best)
    return np.where(clear.any(axis=0), lines.drift[clear.argmax(axis=0), np.arange(len(best))], 0.0)
