"""Recorded readings put through the live detector."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from threading import Event

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instruments.stability._detector import Detector
from instruments.stability._gate import StabilityGate, Verdict
from instruments.stability._history import Floats
from instruments.stability._rows import drifting, level_rows, trimmed_end
from instruments.stability._settings import GateSettings, default_tolerance_k
from resources.language import _

__all__ = ["Average", "Replay", "find_plateaus", "replay", "stable_times"]

_MOST_SCANS = 20_000
_LONGEST_MERGED_S = 30.0


@dataclass(frozen=True)
class Average:
    """A stretch of rows, both ends included. In a log without times, the times are row numbers from 0."""

    start_s: float
    end_s: float
    means_c: tuple[float, ...]
    """For each channel; NaN where it has no valid reading."""
    reason: str = ""
    """Why it was discarded, or what is doubtful about it."""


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
        detector = Detector(settings, tolerance_k, opened_s.copy(), times[0], differences=False)
        for time_s, scan in zip(times, values, strict=True):
            detector.add(time_s, scan)
            if time_s - times[0] >= settings.minimum_soak_s:
                opened_s[detector.stable() & np.isnan(opened_s)] = time_s
            if not np.isnan(opened_s).any():
                break
    return [None if np.isnan(time_s) else float(time_s) for time_s in opened_s]


def replay(
    times_s: ArrayLike,
    values_c: ArrayLike,
    settings: GateSettings,
    averaging_s: float,
    names: Sequence[str] = (),
    *,
    cancel: Event | None = None,
) -> Replay:
    """Wait and average as a run would. ``values_c`` is one channel, or a column for each with the reference first.

    Once ``cancel`` is set, the rows not yet seen are left out.
    """
    times, values = _table(times_s, values_c)
    gate = StabilityGate(settings, _names(names, values))
    discarded: list[Average] = []
    first, reason = None, ""
    for row, verdict in enumerate(_verdicts(gate, times, values, cancel)):
        reason = verdict.reason
        if first is None:
            first = row if verdict.stable else None
        elif verdict.lost:
            discarded.append(_average(times, values, first, row - 1, reason))
            first = None
        elif times[row] - times[first] >= averaging_s:
            break
    average = None if first is None else _average(times, values, first, row)
    earliest = discarded[0] if discarded else average
    return Replay(earliest.start_s if earliest else None, average, tuple(discarded), reason)


def find_plateaus(
    times_s: ArrayLike | None,
    values_c: ArrayLike,
    settings: GateSettings,
    names: Sequence[str] = (),
    *,
    cancel: Event | None = None,
) -> list[Average]:
    """Return each stretch from the gate's opening until the readings leave that level, or end.

    Without times nothing can be said about settling: a plateau is then a run of rows in which the first channel
    is level, and its ``reason`` names any channel that still drifts.
    """
    times, values = _table(np.arange(len(np.asarray(values_c))) if times_s is None else times_s, values_c)
    gate = StabilityGate(settings, _names(names, values))
    if times_s is None:
        return [
            _average(times, values, first, last, _doubt(values[first : last + 1], gate.tolerance_k, names))
            for first, last in level_rows(values, gate.tolerance_k)
        ]
    starts, scans = _merged(times, values)
    stable = [verdict.stable for verdict in _verdicts(gate, times[starts], scans, cancel)]
    edges = np.append(starts, len(times))[np.flatnonzero(np.diff([0, *stable, 0]))].reshape(-1, 2)
    spans = [(first, first + trimmed_end(values[first:end], gate.tolerance_k)) for first, end in edges]
    return [_average(times, values, first, last) for first, last in spans if last - first >= 2]


def _verdicts(gate: StabilityGate, times: Floats, values: Floats, cancel: Event | None) -> Iterator[Verdict]:
    """Average whenever the gate is open. Where the logger was off for a while, settling starts afresh."""
    gaps_s = np.diff(times, prepend=times[:1])
    longest_s = max(300.0, 10 * float(np.median(gaps_s))) if len(times) else 0.0
    stable = False
    for time_s, gap_s, scan in zip(times, gaps_s, values, strict=True):
        if cancel and cancel.is_set():
            return
        if gap_s > longest_s:
            gate.restart()
        verdict = gate.add(time_s, scan)
        if gap_s > longest_s and stable:
            verdict = Verdict(False, True, reason=_("The readings have a gap"))
        if stable := verdict.stable:
            gate.begin_averaging()
        yield verdict


def _merged(times: Floats, values: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Merge the rows of a long, dense log into scans of some seconds. Return each scan's first row, and its means."""
    if len(times) <= _MOST_SCANS:
        return np.arange(len(times)), values
    length_s = min(max((times[-1] - times[0]) / _MOST_SCANS, 1.0), _LONGEST_MERGED_S)
    starts = np.flatnonzero(np.diff((times - times[0]) // length_s, prepend=-1))
    counts = np.add.reduceat(np.isfinite(values), starts, dtype=np.intp)
    return starts, np.add.reduceat(np.nan_to_num(values), starts) / np.where(counts, counts, np.nan)


def _doubt(rows: Floats, tolerance_k: float, names: Sequence[str]) -> str:
    channels = [name for name, column in zip(_names(names, rows), rows.T, strict=True) if drifting(column, tolerance_k)]
    return _("Still drifting: {channels}").format(channels=", ".join(channels)) if channels else ""


def _names(names: Sequence[str], values: Floats) -> Sequence[str]:
    return names or [_("Channel {number}").format(number=column + 1) for column in range(values.shape[1])]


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
