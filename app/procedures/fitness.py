"""Whether the equipment is fit for a job: in time, checked, and used within its range (DKD-R 5-1, 7 and 9)."""

import calendar
import contextlib
import datetime
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from pydantic import Field

from app.procedures.equipment import Bridge, Equipment, Meter, ReferenceThermometer, Thermostat
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.tasks import Task
from app.procedures.wording import kelvin
from budgets.errors import InputError
from budgets.fields import Ask, Record
from budgets.numbers import format_number
from budgets.sensors import CALIBRATION_MARGIN_K, STANDARD_SENSORS, Sensor, standard_sensor
from resources.language import N_, _

__all__ = ["FitnessReasons", "Reason", "departures", "due_date", "months_later", "recalibration_years"]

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
    extrapolation_k: Annotated[
        float | None,
        Field(gt=0),
        Ask(N_("Extrapolation ±"), "K", "mK", N_("Only for a reference thermometer beyond its calibrated range.")),
    ] = None


class FitnessReasons(Inputs):
    """What lets a run start with equipment that is overdue, out of range, or has failed an intermediate check."""

    key = "fitness"

    reasons: Annotated[
        tuple[Reason, ...], Ask(N_("Reasons for using equipment that is overdue, out of range or failed a check"))
    ] = ()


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


def extended_curve(reference: ReferenceThermometer) -> Sensor:
    """Return a reference's curve as far as its function is defined.

    That is no further than it was calibrated for a polynomial, nor below 0 °C for Callendar-Van Dusen without C.
    """
    sensor: Sensor = reference.sensor
    for end in ("calibrated_from_c", "calibrated_to_c"):
        if getattr(sensor, end, None) is not None:
            with contextlib.suppress(InputError):
                freed = sensor.changed(**{end: None})
                sensor = freed if freed.range_c[0] <= sensor.range_c[0] else sensor
    return sensor


def curve_in_use(job: Job, reference: ReferenceThermometer) -> Sensor:
    """Return the curve by which a job reads a reference: with a reason, it goes beyond the calibrated range."""
    return extended_curve(reference) if _reason(job, reference) else reference.sensor


def is_extrapolated(reference: ReferenceThermometer, t_c: float) -> bool:
    """Tell whether a temperature lies beyond a reference's calibrated range."""
    low_c, high_c = reference.sensor.limits_c
    return not low_c <= t_c <= high_c


def extrapolation_k(job: Job, reference: ReferenceThermometer) -> float:
    """Return the half-width for a reference beyond its calibrated range, or raise an `InputError` that asks for it."""
    own = (each.extrapolation_k for each in job.inputs(FitnessReasons).reasons if each.item == reference.uid)
    if not (half_width_k := max(filter(None, own), default=0.0)):
        text = _("{item}: enter the uncertainty of the extrapolation beside its reason, under Bench ▸ Exceptions.")
        raise InputError(text.format(item=reference.label))
    return half_width_k


def fitness_findings(data: JobData, today: datetime.date | None = None) -> Iterator[Finding]:
    """Yield a stop for each fault without a reason, and a warning for each with one."""
    yield from (_judged(data.job, *fault) for fault in _faults(data, today or datetime.date.today()))
    for reference, beyond_c in _extrapolations(data):
        low_c, high_c = extended_curve(reference).limits_c
        fault = _extrapolation_fault(reference, beyond_c)
        if not all(low_c <= t_c <= high_c for t_c in beyond_c):
            yield Finding("stop", _("{fault} Its curve is not defined there.").format(fault=fault))
            continue
        yield (finding := _judged(data.job, reference, fault))
        if finding.level == "warning":
            try:
                extrapolation_k(data.job, reference)
            except InputError as error:
                yield Finding("open", str(error))
    yield from _nominal_curves(data)


def _judged(job: Job, item: Equipment, fault: str) -> Finding:
    if reason := _reason(job, item):
        return Finding("warning", _explained(fault, reason))
    return Finding("stop", _("{fault} Choose other equipment, or record a reason.").format(fault=fault))


def _nominal_curves(data: JobData) -> Iterator[Finding]:
    """A new reference starts on the Pt100's curve, and nothing in its readings shows that it was left there."""
    nominal = [standard_sensor(name) for name in STANDARD_SENSORS]
    text = _("{item} is still on a nominal curve. Enter the coefficients from its certificate.")
    for item in data.job.bench.all(ReferenceThermometer):
        wire = data.job.bench.wiring.get(item.uid)
        if item.expanded_k is not None and item.sensor in nominal and wire and not wire.shows_temperature:
            yield Finding("warning", text.format(item=item.label))


def unfit_today(data: JobData, failed_checks: Mapping[str, datetime.date] | None = None) -> list[Finding]:
    """Return what keeps a job from being measured now, even if it is finished and a point is only to be repeated."""
    findings = [*fitness_findings(JobData(data.job))]
    findings += (_judged(data.job, *fault) for fault in _check_faults(data.job, [failed_checks or {}]))
    return [finding for finding in findings if finding.level == "stop"]


def fitness_notes(data: JobData) -> Iterator[Note]:
    """Yield each fault with its reason, for the certificate."""
    for item, fault in _faults(data, datetime.date.today()):
        if reason := _reason(data.job, item):
            yield Note(_("Equipment"), _explained(fault, reason))


def departures(data: JobData) -> str:
    """Return the departures from the method: those in the order, and each reference that was extrapolated."""
    texts = [data.job.order.departures.strip()]
    for reference, beyond_c in _extrapolations(data):
        fault = _extrapolation_fault(reference, beyond_c)
        with contextlib.suppress(InputError):  # the certificate is a draft until the figure is there
            text = _("Its curve is extrapolated; the uncertainty includes ±{half_width} for that.")
            fault += " " + text.format(half_width=kelvin(extrapolation_k(data.job, reference)))
        texts.append(_explained(fault, _reason(data.job, reference) or "–"))
    return "\n".join(filter(None, texts))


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
        if isinstance(item, Thermostat) and (fault := _range_fault(item, tasks)):
            yield item, fault
    yield from _check_faults(data.job, [each.failed_checks for task in tasks if (each := data.measured(task.key))])


def _check_faults(job: Job, failed: Sequence[Mapping[str, datetime.date]]) -> Iterator[tuple[Equipment, str]]:
    text = _("{item} failed the intermediate check of {date}.")
    for item in job.bench.equipment:
        for day in sorted({each[item.uid] for each in failed if item.uid in each}):
            yield item, text.format(item=item.label, date=day.isoformat())


def _is_being_matched(job: Job, item: Equipment) -> bool:
    """Such a meter is no standard in its job."""
    wires = (job.bench.wiring.get(device.uid) for device in job.devices)
    return job.procedure == "meter-matching" and any(wire and wire.instrument == item.uid for wire in wires)


def _range_fault(source: Thermostat, tasks: Sequence[Task]) -> str:
    if not (known_c := [row.t_c for row in source.characterisations]):
        return ""
    own = [(task, task.setpoint_c) for task in tasks if task.source == source.uid and task.setpoint_c is not None]
    known_c += [t_c for task, t_c in own if task.step == _SURVEY]
    used_c = {t_c for task, t_c in own if any(channel.is_reference for channel in task.channels)}
    low_c, high_c = min(known_c), max(known_c)
    outside_c = [t_c for t_c in used_c if not low_c - CALIBRATION_MARGIN_K <= t_c <= high_c + CALIBRATION_MARGIN_K]
    text = _("{item} is characterised from {low} °C to {high} °C, but is used at {temperatures} °C.")
    return _range_text(text, source, (low_c, high_c), outside_c) if outside_c else ""


def _extrapolations(data: JobData) -> list[tuple[ReferenceThermometer, list[float]]]:
    """Return each reference that is used beyond its calibrated range, and at which temperatures."""

    def work() -> list[tuple[ReferenceThermometer, list[float]]]:
        try:
            tasks = data.plan
        except InputError:
            return []
        references = data.job.bench.all(ReferenceThermometer)
        return [(each, beyond_c) for each in references if (beyond_c := list(_beyond_c(data, each, tasks)))]

    return data.once("extrapolations", work)


def _beyond_c(data: JobData, reference: ReferenceThermometer, tasks: Sequence[Task]) -> Iterator[float]:
    """With a reason the curve no longer refuses a reading, so what it showed decides, and not the set-point."""
    is_extended = curve_in_use(data.job, reference) != reference.sensor
    for task in (task for task in tasks if any(channel.key == reference.uid for channel in task.channels)):
        planned_c = shown_c = task.setpoint_c
        if is_extended and data.measured(task.key):
            with contextlib.suppress(InputError):
                shown_c = data.readings(task, reference.uid).mean_c
        if shown_c is not None and is_extrapolated(reference, shown_c):
            yield planned_c if planned_c is not None and is_extrapolated(reference, planned_c) else round(shown_c, 1)


def _extrapolation_fault(reference: ReferenceThermometer, beyond_c: Sequence[float]) -> str:
    text = _("{item} is calibrated from {low} °C to {high} °C, but is used at {temperatures} °C.")
    return _range_text(text, reference, reference.sensor.range_c, beyond_c)


def _range_text(text: str, item: Equipment, range_c: tuple[float, float], used_c: Sequence[float]) -> str:
    low, high = map(format_number, range_c)
    return text.format(
        item=item.label, low=low, high=high, temperatures="; ".join(map(format_number, sorted({*used_c})))
    )
