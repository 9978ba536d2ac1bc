"""A meter's deviation at each resistor, the coefficients that follow, and what its certificate says."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Literal

from app.procedures._equipment_rows import figure_row, require
from app.procedures.equipment import Matching, Meter, StandardResistor
from app.procedures.findings import Note
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.meter_matching._plan import REFERENCE, Comparison, MatchedMeter, meter_of, resistors, task_of
from app.procedures.results import Calibration, Case, Point, evaluate_case, measured_row, sign_and_word
from budgets.errors import InputError
from budgets.exhibits import Cell, Chart, Column, Curve, Table
from budgets.guidelines.lab_note import coefficient_budgets, matching_coefficients, meter_budget
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity, reported
from budgets.numbers import format_number
from budgets.units import convert
from resources.language import _

__all__ = ["Outcome", "calibration", "equipment_rows", "is_measured", "matched", "ohms", "outcome_of"]

_PLAUSIBLE = 0.02


@dataclass(frozen=True)
class Outcome:
    """One meter's result."""

    points: tuple[Point, ...]
    offset_ohm: float
    gain: float
    coefficient_cases: tuple[Case, ...]

    @property
    def worst(self) -> Point:
        """The point with the larger U. Between the two, the correction is known no worse."""
        return max(self.points, key=lambda point: point.case.result.U)


def ohms(value: float) -> str:
    """Write a resistance or a range."""
    return f"{format_number(float(f'{value:.6g}'))} Ω"


def is_measured(data: JobData, device: MatchedMeter) -> bool:
    """Tell whether both meters have read both resistors."""
    job = data.job
    return all(data.measured(task_of(job, key, each).key) for each in resistors(job) for key in (REFERENCE, device.uid))


def outcome_of(data: JobData, device: MatchedMeter) -> Outcome:
    """Evaluate a meter. The coefficients follow from the points' budgets, and so from any hand edit."""

    def work() -> Outcome:
        points = tuple(_point(data, device, number, each) for number, each in enumerate(resistors(data.job), 1))
        readings = [point.reading for point in points]
        offset_ohm, gain = matching_coefficients(readings, [point.reading - point.deviation for point in points])
        # A budget's result is rounded to its U, which is too coarse for use, so the titles have all digits.
        titles = f"k₀ = {format_number(offset_ohm, decimals=7)} Ω", f"k₁ = {format_number(gain, decimals=10)}"
        budgets = coefficient_budgets(readings, [point.case.result for point in points])
        cases = tuple(
            evaluate_case(data, device, key, title, budget, None)
            for key, title, budget in zip(("k0", "k1"), titles, budgets, strict=True)
        )
        if not all(map(partial(math.isclose, abs_tol=1e-9), (case.result.value for case in cases), (offset_ohm, gain))):
            raise InputError(_("k₀ and k₁ follow from the resistors' budgets. Drop the hand edits that change them."))
        return Outcome(points, offset_ohm, gain, cases)

    return data.once(("matching", device.uid), work)


def matched(data: JobData, device: MatchedMeter) -> Meter:
    """Return a device's meter with the new matching and its U."""
    job, outcome = data.job, outcome_of(data, device)
    meter, reference, worst = meter_of(job, device.uid), meter_of(job, REFERENCE), outcome.worst.case.result
    name = " ".join(dict.fromkeys(filter(None, (reference.label, reference.serial))))
    ended_s = data.readings(task_of(job, device.uid, resistors(job)[1]), device.uid).times_s[-1]
    matching = {
        "offset_ohm": outcome.offset_ohm,
        "gain": outcome.gain,
        "matched_to": _("{meter} (SIMULATED)").format(meter=name) if data.simulated else name,
        "matched_on": datetime.date.fromtimestamp(ended_s),
        "range_ohm": device.range_ohm,
        "low_ohm": round(outcome.points[0].reading, 3),
        "high_ohm": round(outcome.points[1].reading, 3),
        "expanded_ohm": float(reported(0.0, worst.U, worst.cmc, always_up=True)[1]),
        "k": round(worst.k, 2),
    }
    return meter.changed(matching=Matching.checked(matching))


def calibration(data: JobData, device: MatchedMeter) -> Calibration:
    """Return all that is reported of a meter. What is still to be measured, its step says."""
    if not is_measured(data, device):
        return Calibration(device=device)
    outcome = outcome_of(data, device)
    return Calibration(
        device=device,
        points=outcome.points,
        further_cases=outcome.coefficient_cases,
        results=(_points_table(data.job, outcome.points), _coefficients_table(outcome), _chart(data.job, outcome)),
        conditions=_conditions(data.job, device),
        statements=_statements(data.job, device, outcome),
        equipment=(meter_of(data.job, REFERENCE).uid,),
    )


def equipment_rows(job: Job, key: str, resistor: StandardResistor) -> list[Quantity]:
    """Return what a meter and the resistor add to one reading. Only the reference meter's calibration counts."""
    meter, ohm = meter_of(job, key), resistor.resistance_ohm
    require(meter, "thermal_emf_mv")
    require(resistor, "ambient_ohm")
    figures: dict[str, tuple[Literal["expanded", "drift", "resolution"], str]] = {
        "Res": ("resolution", _("Resolution"))
    }
    if key == REFERENCE:
        ending, whole, current_ma = "S", _("{effect}, reference meter"), job.inputs(Comparison).reference_current_ma
        figures |= {"Cal": ("expanded", _("Calibration")), "Drift": ("drift", _("Drift"))}
    else:
        ending, whole, current_ma = "X", _("{effect}, meter"), getattr(job.items[key], "current_ma", None)
    if meter.thermal_emf_mv and current_ma is None:
        raise InputError(_("{item} has a thermal EMF, so enter its measuring current.").format(item=meter.label))
    halves = (
        ("Par", _("Thermal EMF"), (meter.thermal_emf_mv or 0.0) / (current_ma or 1.0), meter.label),
        ("T", _("Temperature of the resistor"), resistor.ambient_ohm or 0.0, resistor.label),
    )
    return [
        *(
            figure_row(f"δR_{symbol}_{ending}", whole.format(effect=effect), meter, figure, ohm, "Ω")
            for symbol, (figure, effect) in figures.items()
        ),
        *(
            rectangular_row(f"δR_{symbol}_{ending}", whole.format(effect=effect), half_ohm, "Ω", "register", note)
            for symbol, effect, half_ohm, note in halves
        ),
    ]


def _rows(data: JobData, key: str, resistor: StandardResistor, symbol: str, name: str) -> list[Quantity]:
    task = task_of(data.job, key, resistor)
    readings = data.readings(task, key)
    if abs(readings.mean / resistor.resistance_ohm - 1) > _PLAUSIBLE:
        text = _("{task}: the reading is {reading}, not about {expected}. Check what is connected and measure again.")
        raise InputError(
            text.format(task=task.title, reading=ohms(readings.mean), expected=ohms(resistor.resistance_ohm))
        )
    return [measured_row(symbol, name, readings), *equipment_rows(data.job, key, resistor)]


def _point(data: JobData, device: MatchedMeter, number: int, resistor: StandardResistor) -> Point:
    sensor = data.job.inputs(Comparison).sensor
    t_c = sensor.temperature_c(resistor.resistance_ohm)
    of_meter = _rows(data, device.uid, resistor, "R_X", _("Reading, meter"))
    of_reference = _rows(data, REFERENCE, resistor, "R_S", _("Reading, reference meter"))
    budget = meter_budget(resistor.label, of_meter, of_reference, sensor.slope(t_c))
    case = evaluate_case(data, device, f"resistor/{number}", resistor.label, budget, t_c)
    row = next((row for row in (*case.result.rows, *case.result.constants) if row.symbol == "R_X"), None)
    if row is None:
        raise InputError(_("{point}: the budget must keep its row {symbol}.").format(point=case.title, symbol="R_X"))
    reading = convert(row.estimate, row.estimate_unit, "Ω", difference=False)
    return Point(
        case=case,
        nominal_c=round(t_c, 1),
        reference_c=sensor.temperature_c(reading - case.result.value),
        reading=reading,
        unit="Ω",
        deviation=case.result.value,
        slope=sensor.slope(t_c),
    )


def _points_table(job: Job, points: Sequence[Point]) -> Table:
    (sign, word), up = sign_and_word(job), job.lab.round_up
    columns = (
        *(Column(_("Reference meter"), "Ω", "reference"), Column(_("Reading"), "Ω", "reading")),
        *(
            each
            for unit in ("Ω", "K")
            for each in (Column(word, unit, job.lab.report_as), Column("U", unit, "uncertainty"))
        ),
        Column("k", role="k"),
    )
    rows: list[tuple[Cell, ...]] = []
    for point in points:
        result = point.case.result
        in_ohms = reported(sign * point.deviation, result.U, result.cmc, always_up=up)
        in_kelvin = point.reported_k(sign, always_up=up)
        places = max(0, -int(in_ohms[1].as_tuple().exponent)) + 1
        both = (Decimal(f"{ohm:.{places}f}") for ohm in (point.reading - point.deviation, point.reading))
        rows.append((*both, *in_ohms, *in_kelvin, Decimal(f"{result.k:.2f}")))
    note = _("The figures in kelvin are for this sensor: {sensor}.").format(sensor=job.inputs(Comparison).sensor.title)
    return Table(_("Before matching"), columns, tuple(rows), note)


def _coefficients_table(outcome: Outcome) -> Table:
    columns = (Column(_("Offset k₀"), "Ω"), Column(_("Gain k₁")))
    figures = (Decimal(f"{outcome.offset_ohm:z.7f}"), Decimal(f"{outcome.gain:.10f}"))
    note = _("Corrected resistance = k₀ + k₁ × reading. Use both with all their digits: their errors largely cancel.")
    return Table(_("Matching"), columns, (figures,), note)


def _chart(job: Job, outcome: Outcome) -> Chart:
    sign, word = sign_and_word(job)
    x = tuple(point.reading for point in outcome.points)
    y = tuple(1000 * sign * point.deviation for point in outcome.points)
    errors = tuple(1000 * point.case.result.U for point in outcome.points)
    curves = (Curve(_("Result ± U"), x, y, errors), Curve(_("Matching"), x, y, style="line"))
    return Chart(word, _("Reading / Ω"), f"{word} / mΩ", curves)


def _conditions(job: Job, device: MatchedMeter) -> tuple[Note, ...]:
    text = _(
        "The meter and the reference meter read the same two resistors in turn, with four wires: {first} and "
        "{second}. The resistors only carry the comparison; their own values do not enter the results."
    )
    first, second = (f"{each.label} ({each.serial})" if each.serial else each.label for each in resistors(job))
    return (
        Note(_("Method"), text.format(first=first, second=second)),
        Note(_("Range"), ohms(device.range_ohm or 0.0)),
        Note(_("Readings"), _("No earlier matching was applied to the readings.")),
    )


def _statements(job: Job, device: MatchedMeter, outcome: Outcome) -> tuple[Note, ...]:
    worst = outcome.worst.case.result
    figures = {
        "low": ohms(outcome.points[0].reading),
        "high": ohms(outcome.points[1].reading),
        "expanded": ohms(float(reported(0.0, worst.U, worst.cmc, always_up=job.lab.round_up)[1])),
        "range": ohms(device.range_ohm or 0.0),
    }
    span = _(
        "From {low} to {high} the correction has an expanded uncertainty of at most {expanded}. The meter's noise, "
        "its later drift and its departure from a straight line, which two resistors cannot show, come on top."
    )
    scope = _(
        "The matching holds in the range {range} alone. It includes the meter's offset, so it is void once the meter "
        "is zeroed or adjusted."
    )
    return Note(_("Matching"), span.format(**figures)), Note(_("Scope"), scope.format(**figures))
