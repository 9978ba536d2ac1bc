"""Whether the equipment is fit for a job: calibrated in time, and used within its range (DKD-R 5-1, 7 and 9)."""

import calendar
import datetime
from collections.abc import Iterator, Sequence
from typing import Annotated

from app.procedures.equipment import Bridge, Equipment, Meter, ReferenceThermometer, Thermostat
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.tasks import Task
from budgets.errors import InputError
from budgets.fields import Ask, Record
from budgets.numbers import format_number
from budgets.sensors import CALIBRATION_MARGIN_K, STANDARD_SENSORS, standard_sensor
from resources.language import N_, _

__all__ = ["FitnessReasons", "Reason", "due_date", "months_later", "recalibration_years"]

# DKD-R 5-1, table 1: the shortest and the longest interval in years.
_YEARS = {
    "sprt": (2, 3),
    "reference": (1, 2),
    "cell": (5, 5),
    "resistor": (2, 5),
    "meter": (2, 2),
    "ac bridge": (3, 5),
    "bridge": (1, 3),
}
_SURVEY = "heat-source"  # the step in which a job characterises its heat source itself


def _equipment(job: Job) -> dict[str, str]:
    return {"": "", **{item.uid: item.label for item in job.bench.equipment}}


class Reason(Record):
    """Why one piece of equipment is used all the same."""

    item: Annotated[str, Ask(N_("Equipment"), choices=_equipment)] = ""
    reason: Annotated[str, Ask(N_("Reason"), hint=N_("It is stated on the certificate."))] = ""


class FitnessReasons(Inputs):
    """What lets a run start with equipment that is overdue or out of range."""

    key = "fitness"

    reasons: Annotated[tuple[Reason, ...], Ask(N_("Reasons for using overdue or out-of-range equipment"))] = ()


def recalibration_years(item: Equipment) -> tuple[int, int] | None:
    """Return the shortest and longest interval of DKD-R 5-1, table 1; None for what it does not list."""
    if isinstance(item, ReferenceThermometer) and item.sprt:
        return _YEARS["sprt"]
    return _YEARS.get("ac bridge" if isinstance(item, Bridge) and item.alternating else item.kind)


def due_date(item: Equipment) -> datetime.date | None:
    """Return the due date as entered, or else by the shortest interval, since a longer one takes a history."""
    years = recalibration_years(item)
    matched_on = item.matching.matched_on if isinstance(item, Meter) and item.matching else None
    since = item.calibrated_on or matched_on
    if item.due_on or not (years and since):
        return item.due_on
    return months_later(since, 12 * years[0])


def months_later(day: datetime.date, months: int) -> datetime.date:
    """Return the same day of a later month, or that month's last."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    if year > datetime.MAXYEAR:
        return datetime.date.max
    return datetime.date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def fitness_findings(data: JobData, today: datetime.date | None = None) -> Iterator[Finding]:
    """Yield a stop for each fault without a reason, and a warning for each with one."""
    for item, fault in _faults(data, today or datetime.date.today()):
        if reason := _reason(data.job, item):
            yield Finding("warning", _explained(fault, reason))
        else:
            yield Finding("stop", _("{fault} Choose other equipment, or record a reason.").format(fault=fault))
    yield from _nominal_curves(data)


def _nominal_curves(data: JobData) -> Iterator[Finding]:
    """A new reference starts on the Pt100's curve, and nothing in its readings shows that it was left there."""
    nominal = [standard_sensor(name) for name in STANDARD_SENSORS]
    text = _("{item} is still on a nominal curve. Enter the coefficients from its certificate.")
    for item in data.job.bench.all(ReferenceThermometer):
        wire = data.job.bench.wiring.get(item.uid)
        if item.expanded_k is not None and item.sensor in nominal and wire and not wire.shows_temperature:
            yield Finding("warning", text.format(item=item.label))


def unfit_today(data: JobData) -> list[Finding]:
    """Return what keeps a job from being measured now, even if it is finished and a point is only to be repeated."""
    return [finding for finding in fitness_findings(JobData(data.job)) if finding.level == "stop"]


def fitness_notes(data: JobData) -> Iterator[Note]:
    """Yield each fault with its reason, for the certificate."""
    for item, fault in _faults(data, datetime.date.today()):
        if reason := _reason(data.job, item):
            yield Note(_("Equipment"), _explained(fault, reason))


def _explained(fault: str, reason: str) -> str:
    return " ".join((fault, _("Reason: {reason}").format(reason=reason)))


def _reason(job: Job, item: Equipment) -> str:
    reasons = (each.reason.strip() for each in job.inputs(FitnessReasons).reasons if each.item == item.uid)
    return "; ".join(filter(None, reasons))


def _faults(data: JobData, today: datetime.date) -> Iterator[tuple[Equipment, str]]:
    try:
        tasks, unfinished = data.plan, bool(data.pending())
    except InputError:
        tasks, unfinished = (), True
    # Once all is measured, the job is judged by the day of its last measurement, and stays as it was judged.
    ends_s = [attempt.average[1] for task in tasks if (attempt := data.measured(task.key)) and attempt.average]
    day = today if unfinished or not ends_s else datetime.date.fromtimestamp(max(ends_s))
    overdue = _("The calibration of {item} was due on {date}.")
    for item in data.job.bench.equipment:
        if (due_on := due_date(item)) and due_on < day and not _is_being_matched(data.job, item):
            yield item, overdue.format(item=item.label, date=due_on.isoformat())
        if fault := _range_fault(item, tasks):
            yield item, fault


def _is_being_matched(job: Job, item: Equipment) -> bool:
    """Such a meter is no standard in its job."""
    wires = (job.bench.wiring.get(device.uid) for device in job.devices)
    return job.procedure == "meter-matching" and any(wire and wire.instrument == item.uid for wire in wires)


def _range_fault(item: Equipment, tasks: Sequence[Task]) -> str:
    if isinstance(item, ReferenceThermometer):
        low_c, high_c = item.sensor.range_c
        used = [task for task in tasks if any(channel.key == item.uid for channel in task.channels)]
        text = _("{item} is calibrated from {low} °C to {high} °C, but is used at {temperatures} °C.")
    elif isinstance(item, Thermostat) and (known_c := [row.t_c for row in item.characterisations]):
        own = [task for task in tasks if task.source == item.uid]
        used = [task for task in own if any(channel.is_reference for channel in task.channels)]
        known_c += [task.setpoint_c for task in own if task.step == _SURVEY and task.setpoint_c is not None]
        low_c, high_c = min(known_c), max(known_c)
        text = _("{item} is characterised from {low} °C to {high} °C, but is used at {temperatures} °C.")
    else:
        return ""
    set_points_c = sorted({task.setpoint_c for task in used if task.setpoint_c is not None})
    outside = [t_c for t_c in set_points_c if not low_c - CALIBRATION_MARGIN_K <= t_c <= high_c + CALIBRATION_MARGIN_K]
    if not outside:
        return ""
    figures = {"low": format_number(low_c), "high": format_number(high_c)}
    return text.format(item=item.label, temperatures="; ".join(map(format_number, outside)), **figures)
