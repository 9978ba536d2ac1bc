"""A pair's difference at each temperature, its correction, and the error that remains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.procedures._equipment_rows import figure_row, readout_of, require
from app.procedures.heat_sources import suits
from app.procedures.job import Job
from app.procedures.job_data import JobData, Readings
from app.procedures.results import Case, Point, evaluate_case, measured_row
from app.procedures.sensor_pair._plan import Mounting, Pairing, SensorPair, channels_of, heat_source, working_c
from app.procedures.tasks import Task
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.guidelines import lab_note
from budgets.guidelines.r5_1 import worst_neighbour
from budgets.guidelines.rows import constant_row, rectangular_row
from budgets.gum import Quantity
from budgets.numbers import format_number
from budgets.sensors import CALIBRATION_MARGIN_K
from resources.language import _

__all__ = ["Outcome", "gradient_rows", "is_measured", "meter_rows", "outcome_of", "points_of", "reached_c"]

_PLAUSIBLE_K = 5.0
_FEWEST_PAIRED = 2


@dataclass(frozen=True)
class Outcome:
    """One pair's result."""

    points: tuple[Point, ...]
    method: str
    corrections: dict[str, lab_note.PairCorrection]
    remaining_k: dict[str, tuple[float, ...]]
    """By method, for each that the points allow: the correction, and B minus A after it at each point."""
    working: Point
    range_c: tuple[float, float]
    in_use: Case
    """What the corrected pair shows at equal temperatures, anywhere in its range."""


def is_measured(data: JobData) -> bool:
    """Tell whether every temperature has been measured."""
    return all(data.measured(task.key) for task in data.plan)


def gradient_rows(job: Job, t_c: float) -> list[Quantity]:
    """Return how much the sensors' true temperatures may differ."""
    if (gradient_k := job.inputs(Mounting).gradient_k) is not None:
        return [rectangular_row("δT_Grad", _("Difference between the sensors' places"), gradient_k, "K", "entered", "")]
    source, rows = heat_source(job), []
    lines = [line for line in source.characterisations if suits(line, source)]
    for field, name in (("axial", _("Axial inhomogeneity")), ("radial", _("Radial inhomogeneity"))):
        known = [(line.t_c, figure) for line in lines if (figure := getattr(line, f"{field}_k")) is not None]
        if (half_width_k := worst_neighbour(known, t_c)) is None:
            text = _("{item} is not characterised for {temperature}. Enter the difference between the sensors' places.")
            raise InputError(text.format(item=source.label, temperature=celsius(t_c)))
        rows.append(rectangular_row(f"δT_{field}", name, half_width_k, "K", "register", source.label))
    return rows


def meter_rows(job: Job, pair: SensorPair, t_c: float) -> list[Quantity]:
    """Return what reading adds. A meter's calibration is no row: its errors are calibrated with the pair."""
    rows = []
    for letter, channel in zip("AB", channels_of(job, pair), strict=True):
        meter = readout_of(job, channel)
        require(meter, "thermal_emf_mv")
        require(pair, "current_ma")
        emf_ohm = (meter.thermal_emf_mv or 0.0) / (pair.current_ma or 1.0)
        resolution, emf = (
            text.format(letter=letter) for text in (_("Resolution, {letter}"), _("Thermal EMF, {letter}"))
        )
        rows += [
            figure_row(f"δR_Res_{letter}", resolution, meter, "resolution", pair.sensor.signal(t_c), "Ω"),
            rectangular_row(f"δR_Par_{letter}", emf, emf_ohm, "Ω", "register", meter.label),
        ]
    return [*rows, constant_row("c_T", _("Sensitivity of the sensors"), 1 / pair.sensor.slope(t_c), "K/Ω")]


def points_of(data: JobData, pair: SensorPair) -> tuple[Point, ...]:
    """Evaluate the temperatures that have been measured."""
    return data.once(
        ("points", pair.uid), lambda: tuple(_point(data, pair, task) for task in data.plan if data.measured(task.key))
    )


def outcome_of(data: JobData, pair: SensorPair) -> Outcome:
    """Evaluate a pair that is measured. The correction follows from the points' budgets, and so from any hand edit."""
    return data.once(("pair", pair.uid), lambda: _outcome(data, pair))


def reached_c(point: Point) -> float:
    """Return a point's set temperature, or what sensor A read if the heat source did not get there."""
    is_near = abs(point.reference_c - point.nominal_c) <= CALIBRATION_MARGIN_K
    return point.nominal_c if is_near else round(point.reference_c, 1)


def _outcome(data: JobData, pair: SensorPair) -> Outcome:
    pairing, points, sensor = data.job.inputs(Pairing), points_of(data, pair), pair.sensor
    a_ohm = [sensor.signal(point.reference_c) for point in points]
    b_ohm = [sensor.signal(point.reading) for point in points]
    index = [point.nominal_c for point in points].index(working_c(data.job))
    corrections = {"one-point": lab_note.one_point(a_ohm[index], b_ohm[index])}
    if len(points) > 1:
        corrections["multi-point"] = lab_note.multi_point(a_ohm, b_ohm)
    remaining_k = {
        method: tuple(
            sensor.temperature_c(correction.corrected_ohm(ohm)) - point.reference_c
            for ohm, point in zip(b_ohm, points, strict=True)
        )
        for method, correction in corrections.items()
    }
    if len(points) > 1:
        range_c = reached_c(points[0]), reached_c(points[-1])
        limit_k, note = max(map(abs, remaining_k[pairing.method])), _("The largest at the calibration points.")
    else:
        range_c = reached_c(points[0]) - pairing.within_k, reached_c(points[0]) + pairing.within_k
        limit_k = lab_note.one_point_limit_k(lab_note.SLOPE_TOLERANCES[pair.tolerance], pairing.within_k)
        note = _("Lab note, eq. (49), for class {name}.").format(name=pair.tolerance)
    chosen = corrections[pairing.method]
    coefficients = f"k₀ = {format_number(chosen.k0, digits=8)}; k₁ = {format_number(chosen.k1_per_ohm, digits=8)} Ω⁻¹"
    rest = rectangular_row("δT_Rest", _("Remaining error"), limit_k, "K", "measured", f"{note} {coefficients}")
    worst = max(points, key=lambda point: point.case.result.U)
    budget = lab_note.corrected_pair_budget(worst.case.result, rest)
    in_use = evaluate_case(data, pair, "corrected", budget.title, budget, worst.nominal_c)
    return Outcome(points, pairing.method, corrections, remaining_k, points[index], range_c, in_use)


def _point(data: JobData, pair: SensorPair, task: Task) -> Point:
    job, t_c = data.job, task.setpoint_c or 0.0
    a, b = (data.readings(task, channel.key) for channel in channels_of(job, pair))
    for each in (a, b):
        then = each.attempt.wiring.get(each.channel.key, ("", ""))[1]
        if each.channel.by == "interface" and then not in ("", each.channel.input):
            text = _("{task}: {channel} was read on input {then}, and the results hold for that input alone.")
            raise InputError(text.format(task=task.title, channel=each.channel.name, then=then))
    if max(abs(a.mean_c - t_c), abs(b.mean_c - t_c)) > _PLAUSIBLE_K + 0.01 * abs(t_c):
        text = _("{item} read {a} and {b} at {task}. Check its curve and its channels, and measure again.")
        shown = {"a": celsius(round(a.mean_c, 1)), "b": celsius(round(b.mean_c, 1))}
        raise InputError(text.format(item=pair.label, task=task.title, **shown))
    rows = [*_measured_rows(a, b), *gradient_rows(job, t_c), *meter_rows(job, pair, t_c)]
    case = evaluate_case(data, pair, f"point/{t_c + 0.0!r}", task.title, lab_note.pair_budget(task.title, rows), t_c)
    deviation_k = case.result.value
    return Point(
        case=case, nominal_c=t_c, reference_c=a.mean_c, reading=a.mean_c + deviation_k, unit="°C", deviation=deviation_k
    )


def _measured_rows(a: Readings, b: Readings) -> Sequence[Quantity]:
    """Readings of one scan are taken as a difference, from which the heat source's swings drop out."""
    times_s, of_a, of_b = np.intersect1d(a.times_s, b.times_s, return_indices=True)
    if len(times_s) < max(_FEWEST_PAIRED, min(len(a.times_s), len(b.times_s)) / 2):
        return [
            measured_row("T_B", _("Reading, sensor B"), b, as_temperature=True),
            measured_row("T_A", _("Reading, sensor A"), a, as_temperature=True),
        ]
    differences_k = b.temperatures_c[of_b] - a.temperatures_c[of_a]
    paired = replace(b, channel=replace(b.channel, unit="K"), times_s=times_s, signals=differences_k)
    return [measured_row("ΔT_m", _("Reading of B minus reading of A"), paired)]
