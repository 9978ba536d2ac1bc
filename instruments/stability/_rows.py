"""Level stretches judged by rows alone, for logs without times and for the end of a plateau."""

import numpy as np

from instruments.stability._history import Floats

__all__ = ["drifting", "level_rows", "trimmed_end"]

_FEWEST_ROWS = 3
_SHORTEST_OF_LONGEST = 0.1
_MOST_TOLERANCES = 50
_MEDIAN_TO_SIGMA = 1.4826


def level_rows(values: Floats, tolerance_k: float) -> list[tuple[int, int]]:
    """Return the first and last row of each run in which the first channel is level."""
    rows = np.flatnonzero(np.isfinite(values[:, 0]))
    reference = values[rows, 0]
    if len(rows) < _FEWEST_ROWS:
        return []
    noise_k = _MEDIAN_TO_SIGMA * np.median(np.abs(np.diff(reference, 2))) / np.sqrt(6)
    reach_k = min(max(1.5 * tolerance_k, 6 * noise_k, 1.5 * _digit(reference)), _MOST_TOLERANCES * tolerance_k)
    runs = [
        (first, end)
        for first, end in _runs(reference.tolist(), reach_k)
        if end - first >= _FEWEST_ROWS and not drifting(reference[first:end], tolerance_k)
    ]
    shortest = _SHORTEST_OF_LONGEST * max((end - first for first, end in runs), default=0)
    return [(int(rows[first]), int(rows[end - 1])) for first, end in reversed(runs) if end - first >= shortest]


def drifting(readings: Floats, tolerance_k: float) -> bool:
    """Tell whether a line through the readings moves by more than the tolerance, and more than their noise explains."""
    rows = np.flatnonzero(np.isfinite(readings))
    if len(rows) < _FEWEST_ROWS:
        return False
    offsets, values = rows - rows.mean(), readings[rows] - readings[rows].mean()
    slope = offsets @ values / (offsets @ offsets)
    error = np.std(values - slope * offsets, ddof=2) / np.sqrt(offsets @ offsets)
    return bool(abs(slope) > 4 * error and abs(slope) * (rows[-1] - rows[0]) > tolerance_k + _digit(values))


def trimmed_end(values: Floats, tolerance_k: float) -> int:
    """Return the last row before the readings begin to leave, which the gate notices only some rows later."""
    values = values[:, np.isfinite(values).any(axis=0)]
    distance = np.abs(values - np.nanmedian(values, axis=0))
    reach = np.maximum(3 * _MEDIAN_TO_SIGMA * np.nanmedian(distance, axis=0), tolerance_k / 2)
    return int(np.flatnonzero(~(distance > reach).any(axis=1)).max(initial=0))


def _digit(readings: Floats) -> float:
    """Return the step of a display, which shows by standing still now and then."""
    changes = np.abs(np.diff(readings))
    return float(changes[changes > 0].min()) if changes.any() and not changes.all() else 0.0


def _runs(readings: list[float], reach_k: float) -> list[tuple[int, int]]:
    """Go backwards, because a plateau is at its best at its end."""
    runs, end, total = [], len(readings), 0.0
    for row in reversed(range(len(readings))):
        if end - row > 1 and abs(readings[row] - total / (end - row - 1)) > reach_k:
            runs.append((row + 1, end))
            end, total = row + 1, 0.0
        total += readings[row]
    return [*runs, (0, end)]
