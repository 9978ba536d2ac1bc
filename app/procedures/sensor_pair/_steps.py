"""The wizard's steps for sensor pairs, and what each checks."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace

from app.procedures import _common_steps
from app.procedures._equipment_rows import require
from app.procedures.findings import Finding
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.sensor_pair._plan import Mounting, Pairing, SensorPair, heat_source, pairs, working_c
from app.procedures.sensor_pair._report import correction_table, remaining_chart
from app.procedures.sensor_pair._results import gradient_rows, is_measured, meter_rows, outcome_of, points_of
from app.procedures.steps import Step
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Exhibit, Table
from resources.language import N_, _

__all__ = ["BENCH", "CORRECTION", "INSPECTION", "MOUNTING", "POINTS"]


def _for_each(data: JobData, work: Callable[[SensorPair], object]) -> Iterator[Finding]:
    """Yield why something cannot be worked out for a pair."""
    for pair in pairs(data.job):
        try:
            work(pair)
        except InputError as error:
            yield Finding("open", str(error), pair.uid)


def _is_ready(data: JobData) -> bool:
    try:
        return bool(data.job.devices) and is_measured(data)
    except InputError:
        return False  # the step that is at fault says why there is no plan


def _check_inspection(data: JobData) -> list[Finding]:
    own = list(_for_each(data, lambda pair: require(pair, "sensor_a", "sensor_b", "current_ma")))
    return _common_steps.check_devices(data, own)


def _check_bench(data: JobData) -> list[Finding]:
    try:
        heat_source(data.job)
    except InputError as error:
        return [Finding("stop", str(error))]
    lacking = list(_for_each(data, lambda pair: meter_rows(data.job, pair, sum(pair.sensor.range_c) / 2)))
    return lacking or [Finding("good", _("The equipment has all figures that the budgets need."))]


def _check_mounting(data: JobData) -> list[Finding]:
    for t_c in data.job.inputs(Pairing).temperatures_c:
        gradient_rows(data.job, t_c)
    if not data.job.inputs(Mounting).description.strip():
        return [Finding("open", _("Say how the sensors are mounted."))]
    return []


def _check_points(data: JobData) -> list[Finding]:
    try:
        working_c(data.job)
    except InputError as error:
        return [Finding("stop", str(error))]
    text = _("{temperature} is outside the range of {curve}.")
    findings = [
        Finding("stop", text.format(temperature=celsius(t_c), curve=pair.sensor.title))
        for pair in pairs(data.job)
        for t_c in data.job.inputs(Pairing).temperatures_c
        if not pair.sensor.limits_c[0] <= t_c <= pair.sensor.limits_c[1]
    ]
    if not findings and data.attempts:
        findings += _for_each(data, lambda pair: points_of(data, pair))
    return findings or ([Finding("good", _("All points are measured."))] if _is_ready(data) else [])


def _differences(data: JobData) -> list[Table]:
    rows = []
    for pair in pairs(data.job):
        with contextlib.suppress(InputError):  # the step's check says why
            if found := {point.nominal_c: point.deviation for point in points_of(data, pair)}:
                rows.append((pair.label, *(in_mk(found.get(task.setpoint_c or 0.0)) for task in data.plan)))
    if not rows:
        return []
    return [Table(_("B minus A"), (Column(_("Pair")), *(Column(task.title, "mK") for task in data.plan)), tuple(rows))]


def _check_correction(data: JobData) -> list[Finding]:
    if not _is_ready(data):
        return [Finding("open", _("There is no correction before all points are measured."))]
    findings = list(_for_each(data, lambda pair: outcome_of(data, pair)))
    for pair in (pair for pair in pairs(data.job) if all(pair.uid != each.device for each in findings)):
        expanded_k = outcome_of(data, pair).in_use.result.U
        if expanded_k > data.job.order.target_u_k:
            text = _("{item}: after correction U is {expanded}, which is more than the target.")
            findings.append(Finding("warning", text.format(item=pair.label, expanded=kelvin(expanded_k)), pair.uid))
        else:
            text = _("{item}: after correction U is {expanded}.")
            findings.append(Finding("good", text.format(item=pair.label, expanded=kelvin(expanded_k)), pair.uid))
    if len(data.plan) == 2:
        findings.append(Finding("warning", _("Two temperatures do not show what remains between them.")))
    return findings


def _corrections(data: JobData) -> list[Exhibit]:
    exhibits: list[Exhibit] = []
    for pair in pairs(data.job) if _is_ready(data) else ():
        with contextlib.suppress(InputError):  # the step's check says why
            outcome = outcome_of(data, pair)
            methods = tuple(outcome.corrections)
            chart = remaining_chart(pair, outcome, methods, uncorrected=True)
            exhibits += [correction_table(outcome, methods, pair.label), chart]
    return exhibits


INSPECTION = replace(
    _common_steps.INSPECTION,
    guidance=N_("Enter each pair as one device, and say which sensor is A and which is B."),
    check=_check_inspection,
)
BENCH = replace(
    _common_steps.BENCH,
    guidance=N_("Add the heat source and the meters. Wire each sensor to the channel on which it will be used."),
    check=_check_bench,
)
MOUNTING = Step(
    key="mounting",
    title=N_("Mounting"),
    clause=N_("Lab note, 4.1"),
    guidance=N_(
        "Calibrate the sensors as they are mounted, since mounting changes their curves. No heat may flow between "
        "them: bridge them with metal, and insulate them from their surroundings."
    ),
    inputs=(Mounting,),
    check=_check_mounting,
)
POINTS = Step(
    key="points",
    title=N_("Points"),
    clause=N_("Lab note, 4.1"),
    guidance=N_(
        "Enter the temperatures, then measure or import a log. A one-point calibration corrects the ratio of the "
        "resistances; a multi-point calibration also corrects how it changes with temperature."
    ),
    inputs=(Pairing, RunSettings),
    check=_check_points,
    exhibits=_differences,
)
CORRECTION = Step(
    key="correction",
    title=N_("Remaining error"),
    clause=N_("Lab note, eq. (46) to (52)"),
    guidance=N_("Compare what each calibration leaves. The certificate states the one chosen under Points."),
    check=_check_correction,
    exhibits=_corrections,
)
