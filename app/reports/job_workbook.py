"""A job as an Excel workbook: a summary, every budget of every device with live formulas, and the averaged readings."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from app.procedures.evaluation import calibration_of
from app.procedures.items import Device
from app.procedures.job_data import JobData, Readings
from app.procedures.results import Calibration, Case, Point
from app.procedures.tasks import Task
from app.reports._content import banner
from budgets.errors import InputError
from budgets.exhibits import Table
from budgets.workbook import BudgetCells, BudgetWorkbook, TableValue
from resources.language import _

__all__ = ["job_workbook"]


def job_workbook(data: JobData, devices: Sequence[Device] | None = None) -> bytes:
    """Return the xlsx file for some of a job's devices, or for all."""
    calibrations = [calibration_of(data, device) for device in (data.job.devices if devices is None else devices)]
    book = BudgetWorkbook(banner(data))
    sign = 1 if data.job.lab.report_as == "deviation" else -1
    rows: list[list[TableValue]] = []
    for calibration in calibrations:
        label = calibration.device.label
        for case, point in _cases(calibration):
            cells = book.add_budget(case.result, f"{label} · {case.title}")
            figures = _point_figures(point, cells, sign) if point else _case_figures(case, cells)
            rows.append([label, case.title, *figures, cells.sheet])
    word = _("Deviation") if sign == 1 else _("Correction")
    header = [
        *(_("Device"), _("Point"), _("Reference temperature / °C"), _("Reading"), _("Unit"), word, "U", _("Unit")),
        *(f"{word} / K", "U / K", "k", _("Conformity at export"), _("Sheet")),
    ]
    decimals = (None, None, 4, 6, None, 5, 5, None, 4, 4, 2)
    book.add_table(_("Summary"), header, rows, decimals=decimals, notes=_notes(data, calibrations), first=True)
    for calibration in calibrations:
        _add_tables(book, calibration)
    others = {device.uid for device in data.job.devices} - {each.device.uid for each in calibrations}
    averaged = list(_averaged(data, others))
    _add_means(book, averaged)
    _add_single_readings(book, averaged)
    return book.to_bytes()


def _cases(calibration: Calibration) -> list[tuple[Case, Point | None]]:
    return [
        *((point.case, point) for point in calibration.points),
        *((case, None) for case in calibration.further_cases),
    ]


def _point_figures(point: Point, cells: BudgetCells, sign: int) -> list[TableValue]:
    """The deviation is live where the budget gives it, or gives the reference temperature or the reading."""
    result, value = point.case.result, cells.value
    reference: TableValue = point.reference_c
    reading: TableValue = point.reading
    direction = {"deviation": 1, "correction": -1}.get(result.budget.result_is, 0)
    if direction and _same(direction * value.value, point.deviation):
        deviation = value.scaled(direction)
    elif point.unit == "°C" and _same(value.value, point.reference_c):
        reference, deviation = value, _number_like(value, point.deviation + value.value) - value
    elif _same(value.value, point.reading):
        reading, deviation = value, value - _number_like(value, value.value - point.deviation)
    else:
        deviation = None
    stated, stated_k = (
        deviation.scaled(factor) if deviation else factor * point.deviation for factor in (sign, sign / point.slope)
    )
    return [
        *(reference, reading, point.unit, stated, cells.U, result.uncertainty_unit),
        *(stated_k, cells.U.scaled(1 / point.u_per_k), cells.k),
        point.assessment.outcome.label if point.assessment else None,
    ]


def _number_like(cell: Any, number: float) -> Any:
    """Return a number that can stand in a formula with a live cell."""
    return replace(cell, text=f"({number:.15G})", value=number)


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-12, abs_tol=1e-12)


def _case_figures(case: Case, cells: BudgetCells) -> list[TableValue]:
    unit = case.result.uncertainty_unit
    return [None, None, None, None, cells.U, unit, None, cells.U if unit == "K" else None, cells.k, None]


def _notes(data: JobData, calibrations: Sequence[Calibration]) -> list[str]:
    job = data.job
    notes = [
        " · ".join(filter(None, (job.lab.name, job.title, _(data.procedure.method)))),
        _("U and k follow the budgets' sheets. The certificate states these figures rounded."),
    ]
    for calibration in calibrations:
        if unfinished := [finding.text for finding in calibration.findings if finding.unfinished]:
            text = _("{item} is not finished. {missing}")
            notes.append(text.format(item=calibration.device.label, missing=" ".join(unfinished)))
    return notes


def _add_tables(book: BudgetWorkbook, calibration: Calibration) -> None:
    """Add the certificate's tables, such as coefficients, except those of the points: the summary has these."""
    for table in (*calibration.results, *calibration.annex):
        if isinstance(table, Table) and not (calibration.points and table.columns[0].role == "reference"):
            rows = ([cell if isinstance(cell, str) else float(cell) for cell in row] for row in table.rows)
            notes = [*filter(None, [table.note]), _("As on the certificate. These figures do not follow edits here.")]
            title = f"{calibration.device.label} · {table.title}"
            book.add_table(title, [column.heading for column in table.columns], rows, notes=notes)


def _averaged(data: JobData, others: set[str]) -> Iterator[tuple[Task, Readings]]:
    """Yield the readings that count, except those of other devices. What has none is named in the summary."""
    try:
        tasks = [task for task in data.plan if data.measured(task.key)]
    except InputError:
        return
    for task in tasks:
        for channel in task.channels:
            if channel.key.partition("/")[0] not in others:
                try:
                    yield task, data.readings(task, channel.key)
                except InputError:
                    continue


def _add_means(book: BudgetWorkbook, averaged: Sequence[tuple[Task, Readings]]) -> None:
    header = [
        *(_("Measurement"), _("Channel"), _("From"), _("To"), _("Valid readings"), _("Flagged readings"), _("Mean")),
        *(_("Standard deviation"), _("Minimum"), _("Maximum"), _("Unit"), _("Mean / °C")),
    ]
    rows = [[task.title, *_statistics(readings)] for task, readings in averaged]
    note = _("Times are local. Any correction from meter matching is included.")
    decimals = (None, None, None, None, 0, 0, 6, 6, 6, 6, None, 4)
    book.add_table(_("Averaged readings"), header, rows, decimals=decimals, notes=[note])


def _add_single_readings(book: BudgetWorkbook, averaged: Sequence[tuple[Task, Readings]]) -> None:
    """One row for each scan and one column for each channel."""
    titles = {(each.channel.key, each.channel.unit): each.channel.name for _task, each in averaged}
    columns = {channel: index for index, channel in enumerate(titles, 2)}
    scans: dict[tuple[str, float], list[TableValue]] = {}
    for task, readings in averaged:
        column = columns[readings.channel.key, readings.channel.unit]
        for time_s, signal in zip(readings.times_s.tolist(), readings.signals.tolist(), strict=True):
            if (task.key, time_s) not in scans:
                scans[task.key, time_s] = [task.title, datetime.datetime.fromtimestamp(time_s), *[None] * len(columns)]
            scans[task.key, time_s][column] = signal
    header = [_("Measurement"), _("Time"), *(f"{name} / {unit}" for (_key, unit), name in titles.items())]
    rows = (scans[key] for key in sorted(scans, key=lambda key: key[1]))
    book.add_table(_("Single readings"), header, rows, notes=[_("The valid readings behind each mean.")])


def _statistics(readings: Readings) -> list[TableValue]:
    signals, channel = readings.signals, readings.channel
    start, end = (datetime.datetime.fromtimestamp(time_s) for time_s in readings.times_s[[0, -1]])
    scatter = float(signals.std(ddof=1)) if len(signals) > 1 else None
    try:
        mean_c = readings.mean_c if channel.gives_temperature else None
    except InputError:
        mean_c = None
    figures = (len(signals), readings.flagged, readings.mean, scatter, float(signals.min()), float(signals.max()))
    return [channel.name, start, end, *figures, channel.unit, mean_c]
