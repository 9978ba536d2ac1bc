"""What is wrong with the imported readings of a measurement, and what a certificate says of them."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.procedures.findings import Finding, Note
from app.procedures.items import Device
from app.procedures.job import Job, RunSettings
from app.procedures.job_data import JobData, Readings
from app.procedures.measurements import Attempt
from app.procedures.tasks import Task
from app.procedures.wording import celsius, kelvin
from budgets.errors import InputError
from budgets.numbers import format_number
from instruments.stability import GateSettings, default_tolerance_k, drifting
from resources.language import _

__all__ = ["drift_k", "gate_of", "log_findings", "log_notes", "reach_k"]

_LEAST_EXCURSION_K = 3.0
_OVERSHOOT = 0.25  # of the step


def gate_of(job: Job) -> GateSettings:
    """Return the job's gate with its tolerance filled in."""
    gate = job.inputs(RunSettings).gate
    return gate.changed(tolerance_k=gate.tolerance_k or default_tolerance_k(job.order.target_u_k))


def reach_k(setpoint_c: float) -> float:
    """Return how far from its set-point a plateau may lie."""
    return 3.0 + 0.02 * abs(setpoint_c)


def drift_k(readings: Readings) -> float:
    """Return by how much a line through the readings rises from the first to the last."""
    times_s, t_c = readings.times_s - readings.times_s.mean(), readings.temperatures_c
    return float(times_s @ (t_c - t_c.mean()) / (times_s @ times_s) * np.ptp(times_s)) if times_s.any() else 0.0


def log_findings(data: JobData, task: Task) -> Iterator[Finding]:
    """Yield each imported channel that does not cover a measurement, or that had not settled in it."""
    attempt = data.measured(task.key)
    logged = [channel for channel in task.channels if channel.by == "log"]
    if attempt is None or not logged:
        return
    devices, tolerance_k = {device.uid for device in data.job.devices}, gate_of(data.job).tolerance_k or 0.0
    for channel in logged:
        device = owner if (owner := channel.key.partition("/")[0]) in devices else ""
        try:
            readings = data.readings(task, channel.key)
            doubts = list(_doubts(task, readings, tolerance_k)) if channel.gives_temperature else []
        except InputError as error:
            yield Finding("open", str(error), device)
        else:
            yield from (Finding("warning", text, device) for text in doubts)
    if attempt.opened_by == "log":
        yield from (Finding("warning", text.format(task=task.title)) for text in _history(data, task, attempt))


def log_notes(data: JobData, device: Device, tasks: Sequence[Task]) -> Iterator[Note]:
    """Name the files behind a device's results, but no other device's."""
    others = {each.uid for each in data.job.devices} - {device.uid}
    tasks = [task for task in tasks if data.measured(task.key)]
    names = {each.key: each.name for task in tasks for each in task.channels if each.by == "log"}
    logs = [data.logs[key] for key in names if key in data.logs and key.partition("/")[0] not in others]
    if not logs:
        return
    topic = _("Readings")
    sources = "; ".join(f"{names[log.channel]} ({log.origin})" for log in logs)
    yield Note(topic, _("Readings were imported from log files: {sources}.").format(sources=sources))
    for log in logs:
        if not log.has_times:
            text = _("{file} has no times; the date of the measurements was entered by hand.")
        elif not log.has_dates:
            text = _("{file} has no dates; the time of its first row was set on import.")
        elif log.clock_offset_s:
            text = _("The times in {file} were shifted by {offset} s.")
        else:
            continue
        yield Note(topic, text.format(file=log.file, offset=format_number(log.clock_offset_s, sign=True)))
    for task in tasks:  # the procedure's own note on the sequence does not know of these
        if (attempt := data.measured(task.key)) and attempt.opened_by == "log":
            yield from (Note(_("Sequence"), text.format(task=task.title)) for text in _history(data, task, attempt))
    if by_hand := [task.title for task in tasks if (each := data.measured(task.key)) and each.spans[-1].by_hand]:
        text = _("The technician, not the stability gate, chose the averaged span for: {tasks}.")
        yield Note(_("Stability"), text.format(tasks="; ".join(by_hand)))


def _doubts(task: Task, readings: Readings, tolerance_k: float) -> Iterator[str]:
    names, mean_c = {"task": task.title, "channel": readings.channel.name}, readings.mean_c
    t_c = readings.temperatures_c
    shift_k = mean_c - float(np.median(t_c))
    noise_k = float(np.median(np.abs(np.diff(t_c, prepend=t_c[0])))) + (readings.channel.resolution_k or 0.0) / 2
    if task.setpoint_c is not None and abs(mean_c - task.setpoint_c) > reach_k(task.setpoint_c):
        text = _("{task}: {channel} reads {temperature}. Check its column, the span and the logger's clock.")
        yield text.format(temperature=celsius(round(mean_c, 1)), **names)
    elif drifting(t_c, tolerance_k):
        yield _("{task}: {channel} drifts by {drift} within the span.").format(drift=kelvin(drift_k(readings)), **names)
    elif abs(shift_k) > tolerance_k + noise_k:
        text = _("{task}: a spike or a step in {channel} moves its mean by {shift}.")
        yield text.format(shift=kelvin(shift_k), **names)


def _history(data: JobData, task: Task, attempt: Attempt) -> Iterator[str]:
    """A procedure judges the way to a point by the measurements before it, and the log may show another."""
    spans = [(each, span) for each in data.attempts if (span := each.average)]
    place = [each.uid for each, _span in spans].index(attempt.uid)
    if not place:
        return
    (before, (_start_s, left_s)), (start_s, _end_s) = spans[place - 1], spans[place][1]
    if start_s <= left_s and "/turn" not in before.task + task.key:  # a turn gives no result
        yield _("{task} shares its readings with the measurement before it.")
    lead, log = task.channels[0], data.logs.get(task.channels[0].key)
    if log is None or before.setpoint_c is None or task.setpoint_c is None or start_s <= left_s:
        return
    step_k = task.setpoint_c - before.setpoint_c
    away_k = lead.temperature_c(log.within(left_s, start_s)[1]) - task.setpoint_c
    away_k = away_k[np.abs(away_k) > max(reach_k(task.setpoint_c), _LEAST_EXCURSION_K + _OVERSHOOT * abs(step_k))]
    if len(away_k) and away_k[-1] * step_k > 0:
        yield (
            _("{task}: the log shows that it was reached from above, not from below.")
            if step_k > 0
            else _("{task}: the log shows that it was reached from below, not from above.")
        )
