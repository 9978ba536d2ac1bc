"""Annex A and its counterparts: the budget and the result of each point."""

from dataclasses import dataclass

from app.procedures.findings import Finding
from app.procedures.job_data import JobData
from app.procedures.r5_5._checks import stray_row
from app.procedures.r5_5._instrument import Instrument, Range
from app.procedures.r5_5._junction import junction_rows
from app.procedures.r5_5._leads import lead_row
from app.procedures.r5_5._plan import range_tasks
from app.procedures.r5_5._standards import in_microvolts, standard_of, standard_rows
from app.procedures.results import Point, evaluate_case, measured_row
from app.procedures.tasks import Task
from budgets.errors import InputError
from budgets.guidelines.r5_5 import correction_budget
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Budget, Quantity, evaluate
from budgets.units import convert
from resources.language import _

__all__ = ["range_results"]

_FEW_DEGREES = 50  # below so many effective degrees of freedom, k = 2 falls short of the 95 % of 5.1


@dataclass(frozen=True)
class RangeResults:
    """The points of a range that have a result, and why a measured one has none."""

    points: tuple[Point, ...]
    problems: tuple[Finding, ...]


def range_results(data: JobData, device: Instrument, span: Range) -> RangeResults:
    """Evaluate what has been measured of a range."""

    def work() -> RangeResults:
        points, problems = [], []
        try:
            tasks = range_tasks(data, device, span)
        except InputError as error:
            return RangeResults((), (Finding("open", str(error), device.uid),))
        for t_c, task in zip(span.points_c, tasks, strict=True):
            try:
                if data.measured(task.key):
                    points.append(_point(data, device, span, t_c, task))
            except InputError as error:
                problems.append(Finding("open", str(error), device.uid))
        return RangeResults(tuple(points), tuple(dict.fromkeys(problems)))

    return data.once(("results", device.uid, span), work)


def _point(data: JobData, device: Instrument, span: Range, t_c: float, task: Task) -> Point:
    key, title, budget = f"{span.key}/{t_c + 0.0!r}", span.point_title(t_c), _budget(data, device, span, t_c, task)
    case = evaluate_case(data, device, key, title, budget, t_c)
    unedited = case.result if case.result.budget == case.generated else evaluate(budget)
    if unedited.dof < _FEW_DEGREES:
        case = evaluate_case(data, device, key, title, budget.changed(coverage="student-t"), t_c)
    shown = [row for row in (*case.result.rows, *case.result.constants) if row.symbol in ("t_i", "t_s")]
    if len(shown) != 1:
        raise InputError(_("{point}: the budget must keep its row t_i or t_s.").format(point=title))
    shown_c = convert(shown[0].estimate, shown[0].estimate_unit, "°C", difference=False)
    steps = (row for row in case.result.rows if row.symbol == "δt_i" and row.quantity.enabled)
    shown_c += sum(convert(row.estimate, row.estimate_unit, "K", difference=True) for row in steps)
    return Point(
        case=case,
        series=span.title,
        nominal_c=t_c,
        reference_c=shown_c + case.result.value,
        reading=shown_c,
        unit="°C",
        deviation=-case.result.value,
        resolution=span.resolution_k,
    )


def _budget(data: JobData, device: Instrument, span: Range, t_c: float, task: Task) -> Budget:
    job = data.job
    added, shown = (_indicator_rows if device.is_indicator else _simulator_rows)(data, device, span, t_c, task)
    added.append(stray_row(job, device.set_up(span)))
    subtracted, junction = junction_rows(data, span, task) if span.is_compensated else ([], None)
    if span.has_leads:
        (added if device.is_indicator else subtracted).append(lead_row(job, device, span))
    added, subtracted = ([in_microvolts(row) for row in rows] for rows in (added, subtracted))
    return correction_budget(span.point_title(t_c), span.sensor, added, subtracted, junction, shown)


def _indicator_rows(
    data: JobData, device: Instrument, span: Range, t_c: float, task: Task
) -> tuple[list[Quantity], list[Quantity]]:
    """The source's setting is the one that was in force, not the one that would be worked out today."""
    readings = data.readings(task, device.uid)
    if readings.attempt.output is None:
        raise InputError(_("{task}: the source's setting was not recorded; measure again").format(task=task.title))
    if span.resolution_k is None:
        raise InputError(_("{range}: enter its resolution.").format(range=span.title))
    shown = [
        measured_row("t_i", _("Indication"), readings),
        rectangular_row("δt_i", _("Resolution, indicator"), span.resolution_k / 2, "K", "entered", ""),
    ]
    return standard_rows(standard_of(data.job, device, span), readings.attempt.output, span.curve.unit), shown


def _simulator_rows(
    data: JobData, device: Instrument, span: Range, t_c: float, task: Task
) -> tuple[list[Quantity], list[Quantity]]:
    readings = data.readings(task, device.uid)
    reading = measured_row("V_m" if span.is_thermocouple else "R_m", _("Reading of the meter"), readings)
    note = _("A setting is exact: its resolution adds no uncertainty.")
    setting = Quantity(
        symbol="t_s", name=_("Simulator setting"), estimate=f"{t_c!r} °C", standard="0 K", note=note, origin="measured"
    )
    return [reading, *standard_rows(standard_of(data.job, device, span), readings.mean, span.curve.unit)], [setting]
