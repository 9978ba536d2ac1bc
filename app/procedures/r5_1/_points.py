"""Clauses 5, 7 and 10: the calibration points, as found and as left."""

import contextlib
from collections.abc import Iterator
from decimal import Decimal

from app.procedures.findings import Finding, Note
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.r5_1._approach import came_from_above
from app.procedures.r5_1._entries import entered, thermometers
from app.procedures.r5_1._leads import lead_correction_ohm
from app.procedures.r5_1._measuring import (
    ADJUSTMENT,
    Adjustment,
    each_device,
    is_adjusted,
    is_measured,
    point_tasks,
    readings_of,
    standards_c,
    task_of,
)
from app.procedures.r5_1._stations import Points, Station, by_source, stands, stations
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.tasks import Task
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.exhibits import Cell, Column, Table
from resources.language import N_, _, ngettext

__all__ = ["AS_LEFT", "POINTS"]


def _out_of_order(data: JobData) -> list[Task]:
    """Return the points that were not reached from below. The lowest of a heat source cannot be."""

    def work() -> list[Task]:
        later = [station for own in by_source(data) for station in own[1:]]
        tasks = [task for left in (False, True) for each in later for task in point_tasks(data, each, as_left=left)]
        return [task for task in tasks if (attempt := data.measured(task.key)) and came_from_above(data, attempt)]

    return data.once("out of order", work)


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    curve = device.curve
    for station in stations(data):
        if curve and not curve.limits_c[0] <= station.t_c <= curve.limits_c[1]:
            text = _("{temperature} is outside the range of {curve}.")
            yield Finding("stop", text.format(temperature=celsius(station.t_c), curve=curve.title))
    adjustment = data.measured(ADJUSTMENT)
    if adjustment and device.uid in adjustment.channels and not is_adjusted(data, device):
        text = _("Its adjustment was confirmed in the run. Tick it again: the results as found may no longer hold.")
        yield Finding("open", text)


def _check_fixed_points(data: JobData) -> Iterator[Finding]:
    """The limits at a heat source's set-point are checked for every procedure; these have no source."""
    items = data.job.items
    for task in (task for task in data.plan if not task.source and task.setpoint_c is not None):
        for item in (items[uid] for uid in task.mounted or ()):
            if not stands(item, task.setpoint_c or 0.0):
                text = _("{task} is beyond the limits of {item}.")
                yield Finding("stop", text.format(task=task.title, item=item.label))


def _check(data: JobData) -> list[Finding]:
    try:
        stations(data)
    except InputError as error:
        return [Finding("stop", str(error))]
    findings = each_device(thermometers(data.job), lambda device: _check_device(data, device))
    with contextlib.suppress(InputError):  # the step that is at fault says why there is no plan
        findings += _check_fixed_points(data)
    text = _("{task} was not reached from below. For hysteresis' sake, measure a lower point and then this one again.")
    findings += (Finding("warning", text.format(task=task.title)) for task in _out_of_order(data))
    if findings or not all(data.measured(task.key) for each in stations(data) for task in point_tasks(data, each)):
        return findings
    return [Finding("good", _("All points are measured."))]


def _difference(data: JobData, device: Thermometer, station: Station, *, as_left: bool) -> Cell:
    tasks, curve = point_tasks(data, station, as_left=as_left), device.curve
    if not is_measured(data, device, tasks):
        return "–"
    try:
        signal = readings_of(data, tasks, device).mean + lead_correction_ohm(data, device)
        reference_c = (
            standards_c(data, tasks[0], [each.uid for each in station.references])
            if station.references
            else station.t_c + getattr(station.place, "offset_k", 0.0)
        )
        return Decimal(f"{(curve.temperature_c(signal) if curve else signal) - reference_c:z.3f}")
    except InputError:
        return "?"


def _exhibits(data: JobData, *, as_left: bool = False) -> list[Table]:
    if not data.attempts:
        return []
    rows = tuple(
        (device.label, *(_difference(data, device, station, as_left=as_left) for station in stations(data)))
        for device in thermometers(data.job)
        if is_adjusted(data, device) or not as_left
    )
    if all(cell == "–" for row in rows for cell in row[1:]):
        return []
    columns = (Column(celsius(station.t_c)) for station in stations(data))
    return [Table(_("Reading minus reference, in K"), (Column(_("Device")), *columns), rows)]


def _are_bracketed(data: JobData, device: Thermometer, tasks: list[Task]) -> bool:
    """The setting may have been changed since, so the readings' own times decide."""
    pairs = ((data.readings(task, task.channels[0].key), data.readings(task, device.uid)) for task in tasks)
    return all(outer.times_s[0] <= own.times_s[0] and own.times_s[-1] < outer.times_s[-1] for outer, own in pairs)


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    cells = [f"{each.place.label} ({celsius(each.t_c)})" for each in stations(data) if not each.references]
    notes = [Note(_("Method"), _("Fixed points: {points}.").format(points="; ".join(cells)))] if cells else []
    own = [task for task in _out_of_order(data) if any(channel.key == device.uid for channel in task.channels)]
    if own:
        text = _("The temperatures were set in rising order, except for: {tasks}.")
        notes.append(Note(_("Sequence"), text.format(tasks="; ".join(task.title for task in own))))
    elif len(by_source(data)) == 1:
        notes.append(Note(_("Sequence"), _("The temperatures were set in rising order.")))
    elif by_source(data):
        notes.append(Note(_("Sequence"), _("In each heat source the temperatures were set in rising order.")))
    measured = (point_tasks(data, each, as_left=left) for each in stations(data) for left in (False, True))
    tasks = [task for each in measured if (task := task_of(each, device)) and data.measured(task.key)]
    compared = [task for task in tasks if task.channels[0].is_reference]
    if compared and entered(data, RunSettings).sequence == "bracketed" and _are_bracketed(data, device, compared):
        notes.append(Note(_("Sequence"), _("The standard was read before and after the thermometer.")))
    if counts := [len(data.readings(task, device.uid).signals) for task in tasks]:
        text = ngettext(
            "Each result rests on at least {count} reading.",
            "Each result is the mean of at least {count} readings.",
            min(counts),
        )
        notes.append(Note(_("Sequence"), text.format(count=min(counts))))
    return notes


POINTS = Step(
    key="points",
    title=N_("Points"),
    clause="DKD-R 5-1: 5, 7",
    guidance=N_(
        "Enter the temperatures that were agreed. Look through the steps below, then measure or import a log: "
        "the run takes the measurements of all steps in the right order."
    ),
    inputs=(Points, RunSettings),
    device_inputs=Adjustment,
    check=_check,
    exhibits=_exhibits,
    notes=_notes,
)
AS_LEFT = Step(
    key="as-left",
    title=N_("As left"),
    clause="DKD-R 5-1: 10",
    guidance=N_(
        "Once everything is measured as found, you are asked to adjust or repair the devices. "
        "Their points are then measured again."
    ),
    applies=lambda job: any(job.inputs(Adjustment, device).wanted for device in job.devices),
    exhibits=lambda data: _exhibits(data, as_left=True),
)
