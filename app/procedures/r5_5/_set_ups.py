"""Chapter 4: a step for each of the six set-ups, with its diagram, its checks, its settings and its results."""

import contextlib
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from app.procedures.findings import Finding, Note
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.r5_5._calibration import range_table
from app.procedures.r5_5._checks import CHECKS, unconfirmed
from app.procedures.r5_5._diagrams import wiring_diagram
from app.procedures.r5_5._instrument import Instrument, Range, SetUp, ranges
from app.procedures.r5_5._junction import Junction
from app.procedures.r5_5._leads import source_compensates
from app.procedures.r5_5._plan import range_tasks
from app.procedures.r5_5._results import range_results
from app.procedures.steps import Step
from app.procedures.wording import kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Diagram, Exhibit, Table
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["SET_UPS"]

_SUSPECT_K = 5.0
_TEXTS = {
    SetUp.INDICATOR_RESISTANCE: (
        N_("Indicator, resistance"),
        N_("A source or decade takes the place of the resistance thermometer."),
        "4.1–4.3",
    ),
    SetUp.INDICATOR_OFF: (
        N_("Indicator, compensation off"),
        N_("A voltage source takes the place of the thermocouple."),
        "4.1, 4.3, 4.9",
    ),
    SetUp.INDICATOR_ON: (
        N_("Indicator, compensation on"),
        N_("A voltage source feeds it through the external junction."),
        "4.1, 4.4–4.6, 4.8, 4.9",
    ),
    SetUp.SIMULATOR_RESISTANCE: (
        N_("Simulator, resistance"),
        N_("The meter always measures with four leads."),
        "4.1, 4.3, 4.7",
    ),
    SetUp.SIMULATOR_OFF: (
        N_("Simulator, compensation off"),
        N_("The meter measures the voltage at its terminals."),
        "4.1, 4.3, 4.9",
    ),
    SetUp.SIMULATOR_ON: (
        N_("Simulator, compensation on"),
        N_("The meter measures through the external junction."),
        "4.1, 4.4–4.6, 4.8, 4.9",
    ),
}


def _applies(set_up: SetUp, job: Job) -> bool:
    return bool(ranges(job, set_up))


def _check_range(data: JobData, device: Instrument, span: Range) -> Iterator[Finding]:
    results, target_k = range_results(data, device, span), data.job.order.target_u_k
    yield from results.problems
    if not results.points:
        return
    attempts = (data.measured(task.key) for task in range_tasks(data, device, span))
    if any(attempt and attempt.opened_by == "log" for attempt in attempts):
        text = _("{item}: a log does not show the source. The results hold only if it had the settings in the table.")
        yield Finding("warning", text.format(item=device.label), device.uid)
    if abs((worst := max(results.points, key=lambda point: abs(point.deviation))).deviation) > _SUSPECT_K:
        text = _("{point}: it is off by {deviation}. Check the sensor type and the number of wires.")
        if span.is_thermocouple:
            text = _("{point}: it is off by {deviation}. Check the polarity, the sensor type and the compensation.")
        text = text.format(point=f"{device.label} · {worst.case.title}", deviation=kelvin(worst.deviation))
        yield Finding("warning", text, device.uid)
    if (worst := max(results.points, key=lambda point: point.expanded_k)).expanded_k > target_k:
        text = _("{point}: U is {found}, more than the target of {target}.")
        figures = {"found": kelvin(worst.expanded_k), "target": kelvin(target_k)}
        yield Finding("warning", text.format(point=f"{device.label} · {worst.case.title}", **figures), device.uid)


def _check(set_up: SetUp, data: JobData) -> list[Finding]:
    findings = [finding for each in ranges(data.job, set_up) for finding in _check_range(data, *each)]
    if lacking := unconfirmed(data.job, set_up):
        text = _("Still to be confirmed or entered: {entries}.").format(entries="; ".join(lacking))
        findings.insert(0, Finding("open", text))
    return findings or [Finding("good", _("The checks of this set-up are confirmed."))]


def _diagram(job: Job, device: Instrument, span: Range) -> Diagram:
    sensed = False
    with contextlib.suppress(InputError):  # there is no source yet
        sensed = source_compensates(job, device, span)
    return wiring_diagram(device, span, job.inputs(Junction).kind, sensed=sensed)


def _settings(data: JobData, set_up: SetUp) -> Iterator[Table]:
    """The setting that was used, or else the one that will be."""
    found, unit = [], ""
    for device, span in ranges(data.job, set_up):
        with contextlib.suppress(InputError):  # the check says why there is none
            for t_c, task in zip(span.points_c, range_tasks(data, device, span), strict=True):
                if task.output:
                    attempt, unit = data.measured(task.key), task.output.unit
                    value = task.output.value if attempt is None or attempt.output is None else attempt.output
                    found.append((task.title, span.curve.signal(t_c), Decimal(f"{value:.10g}")))
    if found:
        decimals = max(0, *(-int(setting.as_tuple().exponent) for title, signal, setting in found))
        rows = ((title, Decimal(f"{signal:z.4f}"), Decimal(f"{value:z.{decimals}f}")) for title, signal, value in found)
        columns = Column(_("Point")), Column(_("Reference function"), unit), Column(_("Setting"), unit)
        yield Table(_("Settings of the source"), columns, tuple(rows))


def _exhibits(set_up: SetUp, data: JobData) -> list[Exhibit]:
    own = ranges(data.job, set_up)
    tables = (
        range_table(data, device, f"{device.label} · {span.title}", points)
        for device, span in own
        if (points := range_results(data, device, span).points)
    )
    return [*dict.fromkeys(_diagram(data.job, *each) for each in own), *tables, *_settings(data, set_up)]


def _notes(set_up: SetUp, data: JobData, device: Instrument) -> list[Note]:
    current_ma = getattr(data.job.inputs(CHECKS[set_up]), "current_ma", None)
    if current_ma is None or set_up not in map(device.set_up, device.ranges):
        return []
    return [Note(_("Measuring current"), f"{format_number(current_ma)} mA")]


SET_UPS = tuple(
    Step(
        key=set_up.value,
        title=title,
        clause=f"DKD-R 5-5, {clauses}",
        guidance=guidance,
        applies=partial(_applies, set_up),
        inputs=(CHECKS[set_up],),
        check=partial(_check, set_up),
        exhibits=partial(_exhibits, set_up),
        notes=partial(_notes, set_up),
    )
    for set_up, (title, guidance, clauses) in _TEXTS.items()
)
