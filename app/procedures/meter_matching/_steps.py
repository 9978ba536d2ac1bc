"""The wizard's steps for a matching, and what each checks."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Literal

from app.procedures import _common_steps
from app.procedures._equipment_rows import require
from app.procedures.equipment import Meter, StandardResistor
from app.procedures.findings import Finding, Note
from app.procedures.job import Job, RunSettings
from app.procedures.job_data import JobData
from app.procedures.meter_matching._plan import (
    REFERENCE,
    Comparison,
    MatchedMeter,
    channels,
    is_same_serial,
    matched_meters,
    meter_of,
    resistors,
    task_of,
)
from app.procedures.meter_matching._results import equipment_rows, is_measured, matched, ohms, outcome_of
from app.procedures.steps import Step
from budgets.errors import InputError
from budgets.exhibits import Cell, Chart, Column, Curve, Exhibit, Table
from budgets.guidelines.lab_note import LEAST_AVERAGING_S
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["BENCH", "COMPARISON", "INSPECTION", "MATCHING"]

_DAY_S = 24 * 3600


def _refusals(level: Literal["open", "stop"], work: Callable[[], object], device: str = "") -> list[Finding]:
    try:
        work()
    except InputError as error:
        return [Finding(level, str(error), device)]
    return []


def _check_inspection(data: JobData) -> list[Finding]:
    if not data.job.devices:
        return [Finding("stop", _("Put the meters that are to be matched on the bench, beside the reference meter."))]
    own = [
        finding
        for device in data.job.devices
        for finding in _refusals("stop", partial(require, device, "range_ohm"), device.uid)
    ]
    return _common_steps.check_devices(data, own)


def _check_roles(job: Job) -> Iterator[Finding]:
    reference, highest_ohm = meter_of(job, REFERENCE), resistors(job)[1].resistance_ohm
    if reference.matching:
        text = _("{item} is itself matched. Take a calibrated meter as the reference.")
        yield Finding("stop", text.format(item=reference.label))
    taken = {reference.uid}
    for device in matched_meters(job):
        meter = meter_of(job, device.uid)
        names = {"item": device.label, "meter": meter.label}
        if meter.uid in taken:
            yield Finding("stop", _("{item} needs a meter of its own: {meter} is taken.").format(**names))
        elif device.serial and meter.serial and not is_same_serial(device, meter):
            yield Finding("stop", _("{item} is read on {meter}, which has another serial number.").format(**names))
        if device.range_ohm and device.range_ohm < highest_ohm:
            yield Finding("stop", _("The range of {item} is too small for the resistors.").format(**names))
        taken.add(meter.uid)


def _check_bench(data: JobData) -> list[Finding]:
    job = data.job
    try:
        findings = list(_check_roles(job))
    except InputError as error:
        return [Finding("stop", str(error))]
    for channel in channels(job):
        for resistor in resistors(job):
            findings += _refusals("open", partial(equipment_rows, job, channel.key, resistor))
    return findings or [Finding("good", _("The equipment has all figures that the budgets need."))]


def _shortest_s(data: JobData, keys: tuple[str, ...]) -> float | None:
    """Return the shortest average that these channels have."""
    attempts = (data.measured(task.key) for task in data.plan if task.channels[0].key in keys)
    return min((span[1] - span[0] for each in attempts if each and (span := each.average)), default=None)


def _check_comparison(data: JobData) -> list[Finding]:
    job, findings = data.job, []
    comparison = job.inputs(Comparison)
    if not (comparison.warmed_up and comparison.zeroed):
        findings.append(Finding("open", _("Let the meters warm up, zero the reference meter, and tick both boxes.")))
    try:
        data.plan  # noqa: B018 - raises if there is none
    except InputError:
        return findings  # the step that is at fault says why
    sensor = comparison.sensor
    for resistor in resistors(job):
        if sensor.unit != "Ω" or _refusals("stop", partial(sensor.temperature_c, resistor.resistance_ohm)):
            text = _("{sensor} never has {resistance}. Choose the sensor that the meters are used with.")
            findings.append(Finding("stop", text.format(sensor=sensor.title, resistance=ohms(resistor.resistance_ohm))))
    shortest_s = _shortest_s(data, tuple(channel.key for channel in channels(job)))
    if (job.inputs(RunSettings).averaging_s if shortest_s is None else shortest_s) < 0.99 * LEAST_AVERAGING_S:
        findings.append(Finding("warning", _("An average is shorter than the 30 min that the lab note asks for.")))
    return findings or ([] if data.pending() else [Finding("good", _("Every meter has read both resistors."))])


def _mean(data: JobData, key: str, number: int) -> Cell:
    try:
        return Decimal(f"{data.readings(task_of(data.job, key, resistors(data.job)[number]), key).mean:.6f}")
    except InputError:
        return "–"


def _means(data: JobData) -> list[Table]:
    rows = tuple((each.name, _mean(data, each.key, 0), _mean(data, each.key, 1)) for each in channels(data.job))
    if all(cell == "–" for row in rows for cell in row[1:]):
        return []
    columns = (Column(_("Meter")), *(Column(resistor.label, "Ω") for resistor in resistors(data.job)))
    return [Table(_("Mean readings, uncorrected"), columns, rows)]


def _comparison_notes(data: JobData, device: MatchedMeter) -> list[Note]:
    if not is_measured(data, device):
        return []
    minutes = format_number(round((_shortest_s(data, (REFERENCE, device.uid)) or 0.0) / 60, 1))
    return [Note(_("Readings"), _("Each was averaged over at least {minutes} min.").format(minutes=minutes))]


def _finished(data: JobData) -> list[MatchedMeter]:
    """Return the meters that are measured on a sound bench."""
    try:
        if any(_check_roles(data.job)):
            return []
        return [device for device in matched_meters(data.job) if is_measured(data, device)]
    except InputError:
        return []


def _evaluated(data: JobData) -> list[MatchedMeter]:
    return [device for device in _finished(data) if not _refusals("open", partial(matched, data, device))]


def _longest_gap_s(data: JobData, device: MatchedMeter) -> float:
    def start_s(key: str, resistor: StandardResistor) -> float:
        return float(data.readings(task_of(data.job, key, resistor), key).times_s[0])

    return max(abs(start_s(device.uid, each) - start_s(REFERENCE, each)) for each in resistors(data.job))


def _check_matching(data: JobData) -> list[Finding]:
    findings = []
    for device in _finished(data):
        if refused := _refusals("open", partial(matched, data, device), device.uid):
            findings += refused
            continue
        names = {"item": device.label}
        if outcome_of(data, device).worst.expanded_k > data.job.order.target_u_k:
            findings.append(Finding("warning", _("{item}: U is larger than the target.").format(**names), device.uid))
        if _longest_gap_s(data, device) > _DAY_S:
            text = _("{item} read a resistor over a day apart from the reference meter. U lacks the resistor's drift.")
            findings.append(Finding("warning", text.format(**names), device.uid))
        if matched(data, device) == meter_of(data.job, device.uid):
            findings.append(Finding("good", _("{item} holds its new matching.").format(**names), device.uid))
        else:
            findings.append(Finding("note", _("{item}: its matching is not kept yet.").format(**names), device.uid))
    return findings if _finished(data) else [Finding("open", _("No meter has read both resistors yet."))]


def _coefficients(data: JobData) -> list[Exhibit]:
    rows: list[tuple[Cell, ...]] = []
    curves = []
    for device in _evaluated(data):
        outcome = outcome_of(data, device)
        figures = (f"{outcome.offset_ohm:z.6f}", f"{outcome.gain:.9f}", f"{1000 * outcome.worst.case.result.U:.2g}")
        rows.append((device.label, *(Decimal(figure) for figure in figures)))
        x, y = zip(*((point.reading, 1000 * point.deviation) for point in outcome.points), strict=True)
        errors = tuple(1000 * point.case.result.U for point in outcome.points)
        curves += [Curve(device.label, x, y, errors), Curve(device.label, x, y, style="line")]
    if not rows:
        return []
    columns = (Column(_("Meter")), Column(_("Offset k₀"), "Ω"), Column(_("Gain k₁")), Column("U", "mΩ"))
    return [
        Table(_("Corrected resistance = k₀ + k₁ × reading"), columns, tuple(rows)),
        Chart(_("Reading minus reference meter"), _("Reading / Ω"), f"{_('Deviation')} / mΩ", tuple(curves)),
    ]


def _keeps(data: JobData) -> list[Meter]:
    return [matched(data, device) for device in _evaluated(data)]


INSPECTION = replace(
    _common_steps.INSPECTION,
    guidance=N_(
        "These are the meters on the bench, with the names and serial numbers that they have there. "
        "Enter the range in which each will be used."
    ),
    check=_check_inspection,
)
BENCH = replace(
    _common_steps.BENCH,
    guidance=N_(
        "Add the meters, and two resistors that span the sensors' resistances. Under Channels, choose the reference "
        "meter. All other meters are matched to it."
    ),
    check=_check_bench,
)
COMPARISON = Step(
    key="comparison",
    title=N_("Comparison"),
    clause=N_("Lab note, 2.3"),
    guidance=N_(
        "Keep meters and resistors at a steady temperature, and take each resistor from meter to meter. "
        "A run tells you when; in an imported log, set each span by hand."
    ),
    inputs=(Comparison, RunSettings),
    check=_check_comparison,
    exhibits=_means,
    notes=_comparison_notes,
)
MATCHING = Step(
    key="matching",
    title=N_("Matching"),
    clause=N_("Lab note, eq. (12) to (14)"),
    guidance=N_(
        "Keep the matching with the meter: later jobs then correct its resistances and take U as its calibration "
        "uncertainty. The raw readings stay. Do not zero the meter afterwards."
    ),
    check=_check_matching,
    exhibits=_coefficients,
    keeps=_keeps,
)
