"""What an import would give, for a person to check."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.procedures._log_check import drift_k, log_findings
from app.procedures.findings import Finding
from app.procedures.job_data import JobData
from app.procedures.log_import._curves import Curve, clock_shift_s, live_curve, logged_curve, side_by_side
from app.procedures.log_import._draft import LogImport
from app.procedures.log_import._plateaus import Plateau, overlap, special_tasks
from app.procedures.measurements import Attempt, Scans, Span
from app.procedures.tasks import Channel, Task
from app.procedures.wording import celsius
from budgets.errors import InputError
from resources.language import _, ngettext

__all__ = ["ImportPreview", "SpanRow", "preview_of"]


@dataclass(frozen=True)
class SpanRow:
    """One measurement of the plan. The figures are those of its first channel that is imported."""

    task: Task
    span: Span | None
    adjustable: bool
    state: str
    findings: tuple[Finding, ...] = ()
    count: int = 0
    mean_c: float | None = None
    drift_k: float | None = None
    """The largest among its imported channels."""


@dataclass(frozen=True)
class ImportPreview:
    """All that the window shows of an import."""

    draft: LogImport
    names: tuple[str, ...]
    unit: str
    times_s: NDArray[np.float64]
    values: NDArray[np.float64]
    """A column for each name."""
    rows: tuple[SpanRow, ...]
    plateaus: tuple[Plateau, ...]
    proposed_offsets_s: Mapping[str, float]
    """By file: the clock offset with which its curve fits that of the job's first channel best."""
    findings: tuple[Finding, ...]
    """A ``stop`` keeps the import from being stored."""


def preview_of(draft: LogImport, history: Sequence[tuple[Attempt, Scans]] = ()) -> ImportPreview:
    """Work an import out. ``history`` is the job's `Database.history`."""
    data = draft.data
    channels = data.procedure.channels(data.job)
    curves = {
        channel: logged_curve(channel, log) if (log := draft.logs.get(channel.key)) else live_curve(channel, history)
        for channel in channels
    }
    curves = {channel: curve for channel, curve in curves.items() if len(curve.times_s)}
    unit = "°C" if not curves or any(each.gives_temperature for each in curves) else next(iter(curves)).unit
    shown = {each: curve for each, curve in curves.items() if ("°C" if each.gives_temperature else each.unit) == unit}
    special = special_tasks(draft.tasks)
    changed_at = {(task.source, task.setpoint_c) for task in draft.tasks if task.key in special}
    rows = tuple(_row(draft, task, special=(task.source, task.setpoint_c) in changed_at) for task in draft.tasks)
    findings = [*_findings(draft, channels, rows), *(finding for row in rows for finding in row.findings)]
    return ImportPreview(
        draft,
        tuple(channel.name for channel in shown),
        unit,
        *side_by_side(list(shown.values())),
        rows,
        tuple(draft.plateaus),
        _proposed_offsets_s(draft, shown) if unit == "°C" else {},
        tuple(findings),
    )


def _row(draft: LogImport, task: Task, *, special: bool) -> SpanRow:
    """``special``: the set-up is changed at this temperature, and the log does not say when."""
    data = draft.data
    attempt = data.measured(task.key)
    if attempt is None:
        state = _("set its span by hand") if special else _("no plateau found")
        state = _("no span") if task.key in draft.chosen else state
        return SpanRow(task, None, data.from_files, state if data.from_files else _("not measured yet"))
    span, in_log = attempt.spans[-1], attempt.opened_by == "log"
    found = _("plateau; check that the set-up was the usual one") if special else _("plateau")
    state = _("set by hand") if span.by_hand else found if in_log else _("span of the run")
    row = SpanRow(task, span, in_log and data.from_files, state, tuple(log_findings(data, task)))
    figures = list(_figures(data, task))
    if not figures:
        return row
    worst_k = max((drift for _count, _mean_c, drift in figures), key=abs)
    return SpanRow(task, span, row.adjustable, state, row.findings, figures[0][0], figures[0][1], worst_k)


def _figures(data: JobData, task: Task) -> Iterator[tuple[int, float, float]]:
    for channel in task.channels:
        if channel.by == "log" and channel.gives_temperature:
            try:
                readings = data.readings(task, channel.key)
                yield len(readings.signals), readings.mean_c, drift_k(readings)
            except InputError:
                continue  # the row's findings say why


def _findings(draft: LogImport, channels: Sequence[Channel], rows: Sequence[SpanRow]) -> Iterator[Finding]:
    data, before = draft.data, {channel.key: channel for channel in draft.channels}
    if not draft.logs:
        return
    yield from (Finding("stop", text) for text in draft.hindrances())
    if any(log.simulated for log in draft.logs.values()):
        yield Finding("warning", _("The readings come from a simulator, so the job will be marked SIMULATED."))
    taken = {key for attempt in data.used_attempts() if attempt.opened_by != "log" for key in attempt.channels}
    columns: dict[tuple[str, int], str] = {}
    for channel in (channel for channel in channels if channel.key in draft.logs):
        log = draft.logs[channel.key]
        other = columns.setdefault((log.origin, hash(log.signals.tobytes())), channel.name)
        names = {"channel": channel.name, "other": other}
        if other != channel.name:
            yield Finding("stop", _("{channel} has the same column as {other}.").format(**names))
        if channel.key in taken and before[channel.key].by != "log":
            text = _("{channel}: the log takes the place of the run's readings, which stay stored.")
            yield Finding("warning", text.format(**names))
        if channel.unit == "°C" != before[channel.key].unit:
            text = _("{channel} is taken in °C as its readout converted it. Its coefficients here are not applied.")
            yield Finding("warning", text.format(**names))
    if not data.from_files and not taken:
        text = _("Plateaus are looked for once every channel has a column. Still to be measured or imported: {names}.")
        yield Finding("open", text.format(names=", ".join(each.name for each in channels if each.by != "log")))
    elif data.from_files and (lacking := sum(row.span is None for row in rows)):
        text = ngettext(
            "{count} measurement has no span. Set it, import a further file, or leave its step out.",
            "{count} measurements have no span. Set them, import a further file, or leave their steps out.",
            lacking,
        )
        yield Finding("open", text.format(count=lacking))
        spans = [row.span for row in rows if row.span]
        unused = (each for each in draft.plateaus if not any(overlap(each.span, span) for span in spans))
        if spare := [celsius(round(each.t_c, 1)) for each in unused]:
            yield Finding("note", _("Other plateaus in the log: {temperatures}.").format(temperatures="; ".join(spare)))
    elif all(row.span and not row.findings for row in rows):
        yield Finding("good", _("The logs cover every measurement, and no channel drifts."))


def _proposed_offsets_s(draft: LogImport, curves: Mapping[Channel, Curve]) -> dict[str, float]:
    live = [curve for channel, curve in curves.items() if channel.by == "interface"]
    logged = {channel.key: curve for channel, curve in curves.items() if channel.key in draft.logs}
    files: dict[str, str] = {}
    for key in (key for key in logged if draft.logs[key].has_times):
        files.setdefault(draft.logs[key].file, key)
    if not live and files:
        live = [logged[files.pop(next(iter(files)))]]
    shifts_s = {file: clock_shift_s(live[0], logged[key]) for file, key in files.items()}
    return {
        file: float(round(draft.logs[files[file]].clock_offset_s + shift_s))
        for file, shift_s in shifts_s.items()
        if shift_s is not None
    }
