"""Step 2 of annex A: a device's budget and result at each point."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from app.procedures._equipment_rows import bridge_rows, figure_row, figures_of, readout_of, require, require_readout
from app.procedures.equipment import Bridge
from app.procedures.findings import Finding
from app.procedures.fitness import curve_in_use
from app.procedures.job_data import JobData
from app.procedures.r5_1._measuring import (
    after_adjustment,
    channel_of,
    is_adjusted,
    is_measured,
    point_tasks,
    readings_of,
    slope_of,
    task_of,
)
from app.procedures.r5_1._standards import FEW_DEGREES, reference_temperature
from app.procedures.r5_1._stations import Station, range_c, stations
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.results import Case, Point, evaluate_case, measured_row
from budgets.errors import InputError
from budgets.guidelines import r5_1
from budgets.guidelines.rows import normal_row, rectangular_row
from budgets.gum import Budget, Quantity, Result
from budgets.numbers import format_number
from budgets.sensors import CALIBRATION_MARGIN_K, Transmitter
from resources.language import _

__all__ = ["Results", "in_kelvin", "readout_rows", "results_of", "valid_range_c"]

_METER_ROWS = ("δR_Cal", "δR_Drift", "δR_Br_", "δR_Ref_", "δN_Br_")
_ELECTRICAL_ROWS = (*_METER_ROWS, "R_Br", "R_DVM", "δR_Res", "δR_Par", "δR_Lead", "δR_Asym", "δR_Corr")
_NOTICEABLY_FLATTER = 1.005


class Results(NamedTuple):
    """The points that have a result, from low to high, and why the others have none."""

    as_found: tuple[Point, ...]
    as_left: tuple[Point, ...]
    findings: tuple[Finding, ...]
    final: tuple[Point, ...]
    """All points of the state in which the device leaves the lab, or none if one of them is missing."""


def results_of(data: JobData, device: Thermometer) -> Results:
    """Evaluate a device's points."""

    def work() -> Results:
        findings: list[Finding] = []
        as_found = _series(data, device, findings, as_left=False)
        as_left = _series(data, device, findings, as_left=True) if is_adjusted(data, device) else ()
        final = as_left if is_adjusted(data, device) else as_found
        complete = len(final) == len(stations(data))
        return Results(as_found, as_left, tuple(dict.fromkeys(findings)), final if complete else ())

    return data.once(("results", device.uid), work)


def valid_range_c(data: JobData, device: Thermometer) -> tuple[float, float]:
    """Return the range of the points, without what a heat source fell short of its set-points (clause 1)."""
    low_c, high_c = range_c(data)
    reached_c = [point.reference_c for point in results_of(data, device).final] or [low_c, high_c]
    return (
        round(min(reached_c), 1) if min(reached_c) > low_c + CALIBRATION_MARGIN_K else low_c,
        round(max(reached_c), 1) if max(reached_c) < high_c - CALIBRATION_MARGIN_K else high_c,
    )


def in_kelvin(data: JobData, device: Thermometer, point: Point) -> Case:
    """Return a transmitter's budget as a temperature (table 10), with the hand edits of that for its current."""
    case = point.case
    # The edits of step 1 are applied anew, so that row is taken as it was generated.
    steps = {row.symbol: row for row in case.generated.quantities if row.budget}
    edited = case.result.budget
    edited = edited.changed(quantities=[steps.get(row.symbol, row) for row in edited.quantities])
    title = _("{point}, in K").format(point=case.title)
    budget = r5_1.transmitter_budget_in_k(f"{device.label}: {title}", edited)
    return evaluate_case(data, device, f"{case.key}/K", title, budget, point.nominal_c)


def readout_rows(data: JobData, device: Thermometer, signal: float) -> list[Quantity]:
    """Return the rows of what a device is read on: its own display, a meter or a bridge."""
    if device.kind == "digital":
        require(device, "resolution_k")
        half_k = (device.resolution_k or 0.0) / 2
        return [rectangular_row("δT_Res", _("Resolution"), half_k, "K", "entered", _("Half a step of its display."))]
    readout = readout_of(data.job, channel_of(data, device.uid))
    require_readout(data.job, readout, device.unit)
    if device.kind == "transmitter":
        rows = [
            figure_row("δI_Cal", _("Calibration, multimeter"), readout, "expanded", signal, "mA"),
            figure_row("δI_Drift", _("Drift, multimeter"), readout, "drift", signal, "mA"),
        ]
        if figures_of(readout, "mA").resolution:  # table 9 has no such row
            rows.append(figure_row("δI_Res", _("Resolution"), readout, "resolution", signal, "mA"))
        return rows
    if isinstance(readout, Bridge):
        half_ohm = (readout.resolution_ohm or 0.0) / 2
        resolution = rectangular_row("δR_Res", _("Resolution"), half_ohm, "Ω", "register", readout.label)
        return [resolution, *bridge_rows(data.job, readout, signal)]
    return [
        figure_row("δR_Res", _("Resolution"), readout, "resolution", signal, "Ω"),
        figure_row("δR_Cal", _("Calibration, ohmmeter"), readout, "expanded", signal, "Ω"),
        figure_row("δR_Drift", _("Drift, ohmmeter"), readout, "drift", signal, "Ω"),
    ]


def _series(data: JobData, device: Thermometer, findings: list[Finding], *, as_left: bool) -> tuple[Point, ...]:
    """A point that is not measured yet gives no finding here: its step has one."""
    points = []
    for station in sorted(stations(data), key=lambda station: station.t_c):
        if is_measured(data, device, point_tasks(data, station, as_left=as_left)):
            try:
                points.append(_point(data, device, station, as_left=as_left))
            except InputError as error:
                findings.append(Finding("open", str(error), device.uid))
    return tuple(points)


def _point(data: JobData, device: Thermometer, station: Station, *, as_left: bool) -> Point:
    tasks = point_tasks(data, station, as_left=as_left)
    task, readings = task_of(tasks, device), readings_of(data, tasks, device)
    assert task is not None
    if is_adjusted(data, device) and after_adjustment(data, device, readings.attempt) != as_left:
        text = (
            _("{task} was measured before the adjustment.")
            if as_left
            else _("{task} was measured after the adjustment.")
        )
        raise InputError(text.format(task=task.title))
    series = (_("As left") if as_left else _("As found")) if is_adjusted(data, device) else ""
    key = f"{'left' if as_left else 'point'}/{station.key}"
    title = station.title
    if is_adjusted(data, device):
        title = (_("{point}, as left") if as_left else _("{point}, as found")).format(point=title)
    step_1 = reference_temperature(data, station, task)

    def evaluated(rows: Sequence[Quantity], slope: float) -> Case:
        budget = _budget(data, device, f"{device.label}: {title}", measured_row("x", "", readings), step_1, rows, slope)
        case = evaluate_case(data, device, key, title, budget, station.t_c)
        if case.result.dof >= FEW_DEGREES:
            return case
        return evaluate_case(data, device, key, title, budget.changed(coverage="student-t"), station.t_c)

    def evaluated_at(t_c: float) -> Case:
        """Kelvins become signal with the slope at the temperature that was measured, not at the set-point."""
        rows = [*data.rows(device, t_c).values(), *readout_rows(data, device, readings.mean)]
        case = evaluated(rows, slope := slope_of(device, t_c))
        for further_rows in (partial(_shared_readout_rows, data, device, station), partial(_slope_rows, device, t_c)):
            if further := further_rows(case.result):
                rows += further
                case = evaluated(rows, slope)
        return case

    case = evaluated_at(step_1.value)
    reference_c = _reference_c(case.result, step_1.value)
    curve = device.curve
    reading = case.result.value + (curve.signal(reference_c) if curve else reference_c)
    if not math.isclose(slope := slope_of(device, reference_c), slope_of(device, step_1.value), rel_tol=1e-6):
        case = evaluated_at(reference_c)  # a hand edit has moved the reference temperature
    steps = (row for row in case.result.rows if row.symbol.endswith("_Res") and row.unit in (device.unit, "K"))
    return Point(
        case=case,
        series=series,
        nominal_c=station.t_c,
        reference_c=reference_c,
        reading=reading,
        unit=device.unit,
        deviation=case.result.value,
        slope=_chord_slope(device, reference_c, reading),
        tangent=slope,
        resolution=next((2 * row.stated for row in steps), None),
    )


def _reference_c(result: Result, measured_c: float) -> float:
    """Return T_S as the model takes it: a hand edit may have given it another unit, or made it a constant."""
    rows = (row for row in (*result.rows, *result.constants) if row.symbol == "T_S")
    return next((row.estimate * row.factor + row.offset for row in rows), measured_c)


def _chord_slope(device: Thermometer, reference_c: float, signal: float) -> float:
    """Return the slope between the reference temperature and the one shown: a thermistor's changes by 4 % per K."""
    shown_c = device.sensor.temperature_c_or_nan(signal) if device.kind == "resistance" else math.nan
    if not abs(shown_c - reference_c) > 1e-3:
        return slope_of(device, reference_c)
    return (signal - device.sensor.signal(reference_c)) / (shown_c - reference_c)


def _budget(
    data: JobData,
    device: Thermometer,
    title: str,
    reading: Quantity,
    step_1: Result,
    rows: Sequence[Quantity],
    slope: float,
) -> Budget:
    note = _("From step 1.")
    reference = Quantity(
        symbol="T_S", name=_("Reference temperature"), budget=step_1.budget, origin="measured", note=note
    )
    reading = reading.changed(note=f"{device.label}. {reading.note}".strip())
    if device.kind == "digital":
        return r5_1.digital_budget(title, reading.changed(symbol="T_X", name=_("Indication")), reference, rows)
    if isinstance(curve := device.curve, Transmitter):
        reading = reading.changed(symbol="I_X", name=_("Transmitter current"))
        return r5_1.transmitter_budget(title, reading, reference, rows, curve)
    if isinstance(readout_of(data.job, channel_of(data, device.uid)), Bridge):
        reading = reading.changed(symbol="R_Br", name=_("Bridge reading"))
    else:
        reading = reading.changed(symbol="R_DVM", name=_("Ohmmeter reading"))
    return r5_1.resistance_budget(title, reading, reference, rows, device.sensor, slope)


def _shared_readout_rows(data: JobData, device: Thermometer, station: Station, result: Result) -> list[Quantity]:
    """Return the covariance of a readout that reads both a standard and the device, where it adds.

    The two steps count as independent. While both resistances rise with temperature, the readout's error partly
    cancels, so that is on the safe side. Where one of them falls, it is not.
    """
    if device.kind != "resistance":
        return []
    readout, slope = channel_of(data, device.uid).instrument, device.sensor.slope(station.t_c)
    shared = (each for each in station.references if channel_of(data, each.uid).instrument == readout)
    step_1 = next((row.source for row in result.rows if row.source), None)
    if step_1 is None or not any(curve_in_use(data.job, each).slope(station.t_c) * slope < 0 for each in shared):
        return []
    own_ohm, standard_k = (
        math.hypot(*(row.contribution for row in step.rows if row.symbol.startswith(_METER_ROWS)))
        for step in (result, step_1)
    )
    note = _("Standard and device are on one readout and have opposite slopes, so its errors add up.")
    u_ohm = math.sqrt(2 * own_ohm * standard_k * abs(slope))
    return [normal_row("δR_Corr", _("Correlation through the readout"), u_ohm, 1, "Ω", "register", note)]


def _slope_rows(device: Thermometer, reference_c: float, result: Result) -> list[Quantity]:
    """Return what the electrical rows lack in kelvin, where the curve is flatter at the reading.

    U is divided by the slope at the reference temperature, but an error in ohms acts with that at the reading.
    """
    if device.kind != "resistance":
        return []
    sensor = device.sensor
    shown_c = sensor.temperature_c_or_nan(sensor.signal(reference_c) + result.value)
    if math.isnan(shown_c) or (ratio := sensor.slope(reference_c) / sensor.slope(shown_c)) < _NOTICEABLY_FLATTER:
        return []
    own_ohm = math.hypot(*(row.contribution for row in result.rows if row.symbol.startswith(_ELECTRICAL_ROWS)))
    note = _("The curve is flatter at the reading, so the rows of readout and leads count {share} % more in kelvin.")
    note = note.format(share=format_number(100 * (ratio - 1), decimals=1))
    u_ohm = own_ohm * math.sqrt(ratio**2 - 1)
    return [normal_row("δR_Slope", _("Slope at the reading"), u_ohm, 1, "Ω", "measured", note)]
