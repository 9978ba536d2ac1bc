"""Clause 10: all that is reported of one device."""

import contextlib
import math
from collections.abc import Iterator, Sequence

from app.procedures.findings import Finding, Note
from app.procedures.job_data import JobData
from app.procedures.r5_1._bench import used_equipment
from app.procedures.r5_1._conformity import assessed, conformity_statements, conformity_table
from app.procedures.r5_1._curve import fitted
from app.procedures.r5_1._measuring import is_adjusted
from app.procedures.r5_1._results import in_kelvin, results_of, valid_range_c
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.results import Calibration, Case, Point, deviation_chart, results_table
from app.procedures.wording import celsius, kelvin
from budgets.errors import InputError
from budgets.exhibits import Exhibit
from resources.language import _

__all__ = ["calibration"]

_SUSPECT_K = 5.0
_NOISE_K = 1e-9


def calibration(data: JobData, device: Thermometer) -> Calibration:
    """Evaluate one device. What keeps it from a verdict or a curve, their steps report."""
    results = results_of(data, device)
    points, statements, curve = (*results.as_found, *results.as_left), list(_statements(data, device)), None
    with contextlib.suppress(InputError):
        points = assessed(data, device, points)
        statements += conformity_statements(data, device)
    with contextlib.suppress(InputError):
        curve = fitted(data, device)
    in_k = [in_kelvin(data, device, point) for point in points if device.kind == "transmitter"]
    return Calibration(
        device=device,
        points=points,
        further_cases=(*in_k, *(curve.cases if curve else ())),
        results=(*_exhibits(data, device, points), *(curve.results if curve else ())),
        annex=curve.annex if curve else (),
        curve=curve.fit.sensor if curve else None,
        statements=(*statements, *(curve.statements if curve else ())),
        equipment=used_equipment(data, device),
        findings=(*results.findings, *_warnings(data, device, points, in_k)),
    )


def _exhibits(data: JobData, device: Thermometer, points: Sequence[Point]) -> Iterator[Exhibit]:
    reading = {"resistance": _("Resistance"), "digital": _("Indication"), "transmitter": _("Current")}[device.kind]
    for series in dict.fromkeys(point.series for point in points):
        own = [point for point in points if point.series == series]
        yield results_table(data, series or _("Results"), own, reading=reading)
    if points:
        yield deviation_chart(data, points)
    if any(point.assessment for point in points):
        yield conformity_table(data, points)


def _statements(data: JobData, device: Thermometer) -> Iterator[Note]:
    if curve := device.curve:
        yield Note(_("Nominal curve"), _("The results are stated against {curve}.").format(curve=curve.title))
    if is_adjusted(data, device):
        text = _("The thermometer was adjusted or repaired. The results as left describe its present state.")
        yield Note(_("Adjustment"), text)
    low, high = map(celsius, valid_range_c(data, device))
    text = _(
        "The results hold only from {low} to {high}. The uncertainty includes neither long-term drift nor the "
        "thermal coupling in use."
    )
    yield Note(_("Validity"), text.format(low=low, high=high))


def _warnings(data: JobData, device: Thermometer, points: Sequence[Point], in_k: Sequence[Case]) -> Iterator[Finding]:
    target_k = data.job.order.target_u_k
    if points and (worst := max(points, key=lambda point: point.expanded_k)).expanded_k > target_k + _NOISE_K:
        text = _("{point}: U is {found}, more than the target of {target}.")
        figures = {"found": kelvin(worst.expanded_k), "target": kelvin(target_k)}
        yield Finding("warning", text.format(point=worst.case.title, **figures), device.uid)
    if points and abs((worst := max(points, key=lambda point: abs(point.deviation_k))).deviation_k) > _SUSPECT_K:
        text = _("{point}: it is off by {deviation}. Check its channel, its wires and its nominal curve.")
        yield Finding("warning", text.format(point=worst.case.title, deviation=kelvin(worst.deviation_k)), device.uid)
    if moved := [point.case.title for point in points if _has_another_curve(point)]:
        text = _("{point}: the nominal curve was changed in the budget. Undo that, and change it under Inspection.")
        yield Finding("open", text.format(point=moved[0]), device.uid)
        return
    for point, case in zip(points, in_k, strict=False):
        if abs(case.result.U - point.expanded_k) + abs(case.result.value - point.deviation_k) > 1e-6:
            text = _("{point} was edited apart from the budget in mA, on which the certificate rests. Edit that one.")
            yield Finding("open", text.format(point=case.title), device.uid)


def _has_another_curve(point: Point) -> bool:
    """The certificate names the device's nominal curve, and its readings are the deviations added to that."""
    result, generated = point.case.result, point.case.generated
    before, now = (
        (budget.sensors, {row.symbol: row.estimate for row in budget.quantities if row.symbol in ("I_0", "T_0")})
        for budget in (generated, result.budget)
    )
    return before != now or not math.isclose(abs(result.slope or point.u_per_k), point.u_per_k, rel_tol=1e-6)
