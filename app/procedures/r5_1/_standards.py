"""Step 1 of annex A: the reference temperature, from one or two standards or from a fixed point."""

from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures._equipment_rows import reference_readout_rows, reference_rows, require, source_note
from app.procedures.equipment import FixedPointCell, ReferenceThermometer
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import entered, labels
from app.procedures.r5_1._heat_source import heat_source_rows
from app.procedures.r5_1._immersion import reference_conduction_row
from app.procedures.r5_1._measuring import channel_of, point_tasks
from app.procedures.r5_1._stations import Station, stations
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.results import measured_row
from app.procedures.steps import Step
from app.procedures.tasks import Task
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.guidelines.rows import constant_row, normal_row, rectangular_row
from budgets.gum import Budget, Quantity, Result, evaluate
from budgets.units import split_value
from resources.language import N_, _

__all__ = ["FEW_DEGREES", "STANDARDS", "Standards", "cell_rows", "reference_temperature"]

FEW_DEGREES = 50
"""Below so many effective degrees of freedom k = 2 is too small, and annex A asks for Student's factor."""
_TOGETHER_DAYS = 60


class Standards(Inputs):
    """What the standards' own records cannot say."""

    key = "standards"
    planned: ClassVar[tuple[str, ...]] = ("correlation",)

    correlation: Annotated[
        float,
        Field(ge=0, le=1),
        Ask(
            N_("Correlation of two standards"),
            hint=N_("0 if they are of different types and were calibrated apart. 1 is the safe upper limit (A.1)."),
        ),
    ] = 0.0
    extrapolation_k: Annotated[
        float | None,
        Field(gt=0),
        Ask(N_("Extrapolation below argon ±"), "K", "mK", N_("Only for points from 77.3 K to 83.8058 K (clause 1).")),
    ] = None


def reference_temperature(data: JobData, station: Station, task: Task) -> Result:
    """Return step 1 for a measured point. It is the same for all devices."""

    def work() -> Result:
        if isinstance(station.place, FixedPointCell):
            note = _("ITS-90, with the cell's offset.")
            t_c = constant_row("T_FP", station.place.label, station.t_c + station.place.offset_k, "°C")
            return evaluate(r5_1.reference_budget(station.title, t_c.changed(note=note), cell_rows(station.place)))
        # Where two standards differ in resistance or readout, the worse one's electrical rows bound those of the mean.
        results = [evaluate(_comparison(data, station, task, each)) for each in station.references]
        worst = max(results, key=lambda result: result.u)
        return evaluate(worst.budget.changed(coverage="student-t")) if worst.dof < FEW_DEGREES else worst

    return data.once(("reference temperature", task.key if station.references else station.key), work)


def cell_rows(cell: FixedPointCell) -> list[Quantity]:
    """Return the rows of a fixed point."""
    require(cell, "expanded_k", "drift_k", "realisation_k")
    note = source_note(cell)
    return [
        normal_row("δT_cal", _("Calibration, fixed point"), cell.expanded_k or 0.0, cell.k, "K", "register", note),
        rectangular_row("δT_Drift", _("Drift, fixed point"), cell.drift_k or 0.0, "K", "register", note),
        rectangular_row("δT_Real", _("Realisation"), cell.realisation_k or 0.0, "K", "register", note),
    ]


def _comparison(data: JobData, station: Station, task: Task, read: ReferenceThermometer) -> Budget:
    references, pair = station.references, len(station.references) == 2
    mean, shown_c = _mean_row(data, station, task), data.readings(task, read.uid).mean_c
    rows = [row for number, each in enumerate(references, 1) for row in reference_rows(each, number if pair else None)]
    rows += reference_readout_rows(data.job, read, channel_of(data, read.uid), shown_c)
    rows += [reference_conduction_row(data, station), *heat_source_rows(data, station)]
    if pair:
        rows.append(_difference_row(data, station, task))
    if _extrapolated(station):
        if (extra_k := entered(data, Standards).extrapolation_k) is None:
            raise InputError(_("Enter the uncertainty of the extrapolation in the step Standards."))
        note = _("Below the triple point of argon: DKD-R 5-1, 1.")
        rows.append(rectangular_row("δT_Extra", _("Extrapolation"), extra_k, "K", "entered", note))
    correlation = entered(data, Standards).correlation
    return r5_1.reference_budget(station.title, mean, rows, correlation)


def _mean_row(data: JobData, station: Station, task: Task) -> Quantity:
    """Two standards see the same fluctuations, so their mean scatters no less than they do."""
    name = _("Mean of both standards") if len(station.references) == 2 else _("Mean of the standard")
    readings = [data.readings(task, each.uid) for each in station.references]
    rows = [measured_row("T_m", name, each, as_temperature=True) for each in readings]
    mean_c = sum(each.mean_c for each in readings) / len(readings)
    if abs(mean_c - station.t_c) > 10:
        text = _("The standard showed {temperature}. Check its wiring and its curve, and measure again.")
        raise InputError(text.format(temperature=celsius(round(mean_c, 1))))
    u_k = sum(split_value(row.standard or "0")[0] for row in rows) / len(rows)
    weakest = min(rows, key=lambda row: row.dof or 0.0)
    note = f"{labels(station.references)}. {weakest.note}".strip()
    return weakest.changed(estimate=f"{mean_c!r} °C", standard=f"{u_k!r} K", note=note)


def _difference_k(data: JobData, station: Station, task: Task) -> tuple[float, float]:
    """Return the first standard minus the second, and the limit for that."""
    first, second = station.references
    for each in station.references:
        require(each, "expanded_k")
    limit_k = r5_1.agreement_limit_k(*(2 * (each.expanded_k or 0.0) / each.k for each in station.references))
    return data.readings(task, first.uid).mean_c - data.readings(task, second.uid).mean_c, limit_k


def _difference_row(data: JobData, station: Station, task: Task) -> Quantity:
    difference_k, limit_k = _difference_k(data, station, task)
    agree = abs(difference_k) <= limit_k
    note = _("They differ by {difference}, within {limit}: DKD-R 5-1, A.1.")
    if not agree:
        note = _("They differ by {difference}, more than {limit}: DKD-R 5-1, A.1, footnote 2.")
    note = note.format(difference=kelvin(abs(difference_k)), limit=kelvin(limit_k))
    name = _("Difference between the standards")
    return rectangular_row("δT_S1S2", name, 0.0 if agree else difference_k, "K", "measured", note)


def _extrapolated(station: Station) -> str:
    return next(filter(None, (each.sensor.extrapolation_warning(station.t_c) for each in station.references)), "")


def _applies(job: Job) -> bool:
    references = job.bench.all(ReferenceThermometer)
    return len(references) > 1 or any(each.sensor.extrapolation_warning(each.sensor.range_c[0]) for each in references)


def _comparisons(data: JobData) -> Iterator[tuple[Task, float, float]]:
    for station in (each for each in stations(data) if len(each.references) == 2):
        for task in (*point_tasks(data, station), *point_tasks(data, station, as_left=True)):
            if data.measured(task.key):
                yield task, *_difference_k(data, station, task)


def _calibrated_together(first: ReferenceThermometer, second: ReferenceThermometer) -> bool:
    if not (first.calibrated_on and second.calibrated_on and first.calibrated_by):
        return False
    same_lab = first.calibrated_by.casefold() == second.calibrated_by.casefold()
    return same_lab and abs((first.calibrated_on - second.calibrated_on).days) <= _TOGETHER_DAYS


def _check(data: JobData) -> list[Finding]:
    standards, findings = entered(data, Standards), []
    if warning := next(filter(None, map(_extrapolated, stations(data))), ""):
        findings.append(Finding("open" if standards.extrapolation_k is None else "note", warning))
    pairs = (pair for station in stations(data) for pair in combinations(station.references, 2))
    if not standards.correlation and any(_calibrated_together(*pair) for pair in pairs):
        text = _("Both standards were calibrated by one laboratory at about the same time. Enter a correlation.")
        findings.append(Finding("warning", text))
    comparisons = list(_comparisons(data))
    text = _(
        "{task}: the standards differ by {difference}, more than {limit}. Find the cause and measure again; "
        "until then the difference is in the budget."
    )
    apart = [
        Finding("warning", text.format(task=task.title, difference=kelvin(abs(difference_k)), limit=kelvin(limit_k)))
        for task, difference_k, limit_k in comparisons
        if abs(difference_k) > limit_k
    ]
    return findings + (apart or ([Finding("good", _("The standards agree."))] if comparisons else []))


def _exhibits(data: JobData) -> list[Table]:
    rows = tuple(
        (task.title, in_mk(difference_k), in_mk(limit_k)) for task, difference_k, limit_k in _comparisons(data)
    )
    columns = Column(_("Point")), Column(_("First minus second"), "mK"), Column(_("Limit"), "mK")
    return [Table(_("Agreement"), columns, rows)] if rows else []


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    texts = []
    if any(len(station.references) == 2 for station in stations(data)):
        texts.append(_("Where two standards were read, the reference temperature is their mean."))
    if any(map(_extrapolated, stations(data))):
        texts.append(_("Below the triple point of argon the standard's curve is extrapolated; U is increased for it."))
    return [Note(_("Method"), text) for text in texts]


STANDARDS = Step(
    key="standards",
    title=N_("Standards"),
    clause="DKD-R 5-1: 1, A.1",
    guidance=N_(
        "Each point uses the first two standards whose range holds it. Their mean is the reference temperature, "
        "and they must agree within 0.7 times the uncertainty of their calibration."
    ),
    applies=_applies,
    inputs=(Standards,),
    check=_check,
    exhibits=_exhibits,
    notes=_notes,
)
