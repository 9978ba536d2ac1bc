"""Recorded readings put through the live detector."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from instruments.stability._detector import Detector
from instruments.stability._gate import StabilityGate
from instruments.stability._history import Floats
from instruments.stability._settings import GateSettings, default_tolerance_k

__all__ = ["Average", "Replay", "find_plateaus", "replay", "stable_times"]


@dataclass(frozen=True)
class Average:
    """A stretch of rows, both ends included. In a log without times, the times are row numbers from 0."""

    start_s: float
    end_s: float
    means_c: tuple[float, ...]
    """For each channel; NaN where it has no valid reading."""
    reason: str = ""
    """Why it was discarded, if it was."""


@dataclass(frozen=True)
class Replay:
    """What the gate would have done at one point."""

    opened_s: float | None
    """When it first opened."""
    average: Average | None
    """The first average that was not discarded. It is shorter than asked for where the readings end first."""
    discarded: tuple[Average, ...]
    reason: str
    """The gate's last word."""


def stable_times(times_s: ArrayLike, values_c: ArrayLike, settings: GateSettings) -> list[float | None]:
    """Return when the gate first opens on each column of ``values_c``, judged on its own."""
    times, values = _table(times_s, values_c)
    opened_s = np.full(values.shape[1], np.nan)
    if len(times):
        tolerance_k = settings.tolerance_k or default_tolerance_k()
        detector = Detector(settings, tolerance_k, opened_s.copy(), times[0])
        for time_s, scan in zip(times, values, strict=True):
            detector.add(time_s, scan)
            if time_s - times[0] >= settings.minimum_soak_s:
                opened_s[detector.stable() & np.isnan(opened_s)] = time_s
            if not np.isnan(opened_s).any():
                break
    return [None if np.isnan(time_s) else float(time_s) for time_s in opened_s]


def replay(
    times_s: ArrayLike, values_c: ArrayLike, settings: GateSettings, averaging_s: float, names: Sequence[str] = ()
) -> Replay:
    """Wait and average as a run would. ``values_c`` is one channel, or a column for each with the reference first."""
    times, values = _table(times_s, values_c)
    gate = StabilityGate(settings, names or [str(column + 1) for column in range(values.shape[1])])
    discarded: list[Average] = []
    first, reason = None, ""
    for row, time_s in enumerate(times):
        verdict = gate.add(time_s, values[row])
        reason = verdict.reason
        if first is None:
            if verdict.stable:
                first = row
                gate.begin_averaging()
        elif verdict.lost:
            discarded.append(_average(times, values, first, row, reason))
            first = None
        elif time_s - times[first] >= averaging_s:
            break
    average = None if first is None else _average(times, values, first, row)
    earliest = discarded[0] if discarded else average
    return Replay(earliest.start_s if earliest else None, average, tuple(discarded), reason)


def find_plateaus(times_s: ArrayLike | None, values_c: ArrayLike, settings: GateSettings) -> list[Average]:
    """Return every stretch from the gate's opening to the loss of stability, or the end."""
    times, values = _table(np.arange(len(np.asarray(values_c))) if times_s is None else times_s, values_c)
    gate = StabilityGate(settings, [str(column + 1) for column in range(values.shape[1])])
    plateaus, first = [], None
    for row, time_s in enumerate(times):
        verdict = gate.add(time_s, values[row])
        if first is None and verdict.stable:
            first = row
            gate.begin_averaging()
        elif first is not None and verdict.lost:
            plateaus.append(_average(times, values, first, row - 1))
            first = None
    return plateaus if first is None else [*plateaus, _average(times, values, first, len(times) - 1)]


def _table(times_s: ArrayLike, values_c: ArrayLike) -> tuple[Floats, Floats]:
    """Return rows in the order of time, with a column for each channel and NaN for whatever is not finite."""
    times, values = np.asarray(times_s, dtype=float), np.asarray(values_c, dtype=float)
    if len(times) != len(values):
        raise ValueError("each row of readings needs one time")
    order = np.argsort(times, kind="stable")
    values = (values[:, None] if values.ndim == 1 else values)[order]
    values[np.isinf(values)] = np.nan
    return times[order], values


def _average(times: Floats, values: Floats, first: int, last: int, reason: str = "") -> Average:
    rows = values[first : last + 1]
    counts = np.isfinite(rows).sum(axis=0)
    means = np.nansum(rows, axis=0) / np.where(counts, counts, np.nan)
    return Average(float(times[first]), float(times[last]), tuple(means.tolist()), reason)
