"""Clause 10: a statement of conformity, where the customer asks for one."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, ClassVar

from app.procedures import _common_steps
from app.procedures._common_steps import Conformity
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import entered, thermometers
from app.procedures.r5_1._hysteresis import unincluded_hysteresis_k
from app.procedures.r5_1._measuring import each_device, is_adjusted
from app.procedures.r5_1._results import results_of
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.results import Point
from app.procedures.wording import celsius
from budgets.conformity import Assessment, Outcome, Specification, overall, tolerance_choices
from budgets.errors import InputError
from budgets.exhibits import Cell, Column, Table
from budgets.fields import Ask
from budgets.numbers import format_number
from budgets.sensors import CallendarVanDusen, standard_sensor
from resources.language import N_, _

__all__ = ["CONFORMITY", "OwnClass", "assessed", "conformity_statements", "conformity_table"]


def _is_for_thermocouples(tolerance: str) -> bool:
    return tolerance[1:2] == "-" and tolerance[2:].isdigit()


def _classes(context: object) -> Mapping[str, str]:
    classes = {key: title for key, title in tolerance_choices().items() if not _is_for_thermocouples(key)}
    return {"": _("As above"), **{key: title for key, title in classes.items() if key != "limits"}}


class OwnClass(Inputs):
    """For a run that mixes classes."""

    key = "own-class"
    planned: ClassVar[tuple[str, ...]] = ("tolerance",)

    tolerance: Annotated[str, Ask(N_("Tolerance"), choices=_classes)] = ""


def assessed(data: JobData, device: Thermometer, points: Sequence[Point]) -> tuple[Point, ...]:
    """Return the points with their verdicts, if conformity is stated."""
    if (specification := _specification(data, device)) is None:
        return tuple(points)
    return tuple(replace(each, assessment=_assessment(specification, each)) for each in points)


def conformity_table(data: JobData, points: Sequence[Point]) -> Table:
    """Return limits, verdict and probability of assessed points."""

    def limit(limit_k: float | None) -> Cell:
        return "–" if limit_k is None else Decimal(f"{limit_k:z.3f}")

    rows = tuple(
        (
            point.case.title,
            limit(own.lower_k),
            point.reported_k(always_up=data.job.lab.round_up)[0],
            limit(own.upper_k),
            "–" if own.probability is None else _percent(own.probability),
            own.outcome.label,
        )
        for point in points
        if (own := point.assessment)
    )
    limits = (Column(title, "K") for title in (_("Lower limit"), _("Deviation"), _("Upper limit")))
    columns = Column(_("Point")), *limits, Column(_("Probability of conformity"), "%"), Column(_("Verdict"))
    return Table(_("Conformity"), columns, rows)


def conformity_statements(data: JobData, device: Thermometer) -> list[Note]:
    """Return specification, rule and the verdict on each complete series."""
    if (specification := _specification(data, device)) is None:
        return []
    results, texts = results_of(data, device), [specification.describe(), specification.describe_rule()]
    if results.final and is_adjusted(data, device):
        found, left = (_verdict(data, device, points).label for points in (results.as_found, results.as_left))
        texts.append(
            _("Verdict at the calibration points: {found} as found, {left} as left.").format(found=found, left=left)
        )
    elif results.final:
        texts.append(
            _("Verdict at the calibration points: {verdict}.").format(
                verdict=_verdict(data, device, results.final).label
            )
        )
    if outside := _not_assessed(assessed(data, device, results.final)):
        texts.append(_("Outside the range of its class: {points}.").format(points=outside))
    if unincluded_hysteresis_k(data, device):
        texts.append(_("The verdict does not take hysteresis into account."))
    return [Note(_("Conformity"), text) for text in texts]


def _assessment(specification: Specification, point: Point) -> Assessment:
    coverage = point.case.result.coverage
    return specification.assess(point.reference_c, point.deviation_k, point.expanded_k, coverage.k, coverage.dof)


def _percent(probability: float) -> Cell:
    """A normal distribution never gives certainty."""
    if 0.001 <= probability <= 0.999:
        return Decimal(f"{100 * probability:.1f}")
    return f"> {format_number(99.9)}" if probability > 0.5 else f"< {format_number(0.1)}"


def _has_standard_curve(device: Thermometer) -> bool:
    """A nominal R₀ is a round number; any other is an individual curve's."""
    sensor, standard = device.sensor, standard_sensor("pt100")
    assert isinstance(standard, CallendarVanDusen)
    if not isinstance(sensor, CallendarVanDusen):
        return False
    nominal = float(f"{sensor.r0:.2g}"), standard.a, standard.b
    return (sensor.r0, sensor.a, sensor.b) == nominal and sensor.c in (None, standard.c)


def _specification(data: JobData, device: Thermometer) -> Specification | None:
    specification = entered(data, Conformity).specification
    if specification is None:
        return None
    if tolerance := entered(data, OwnClass, device).tolerance:
        specification = specification.changed(tolerance=tolerance)
    if _is_for_thermocouples(specification.tolerance):
        raise InputError(_("This class is for thermocouples. Choose one of IEC 60751, or the customer's limits."))
    if specification.tolerance != "limits" and device.kind == "resistance" and not _has_standard_curve(device):
        raise InputError(_("The classes of IEC 60751 hold for its own curve only. Enter the customer's limits."))
    specification.limits_k(0)
    return specification


def _verdict(data: JobData, device: Thermometer, points: Sequence[Point]) -> Outcome:
    return overall(point.assessment for point in assessed(data, device, points) if point.assessment)


def _not_assessed(points: Sequence[Point]) -> str:
    outside = (point for point in points if point.assessment and point.assessment.outcome == Outcome.NOT_ASSESSED)
    return "; ".join(celsius(point.nominal_c) for point in outside)


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    points = assessed(data, device, results_of(data, device).final)
    if outside := _not_assessed(points):
        yield Finding("note", _("Outside the range of its class: {points}.").format(points=outside))
    if points and (verdict := _verdict(data, device, points)) != Outcome.PASS:
        yield Finding("warning", _("The verdict is: {verdict}.").format(verdict=verdict.label))


def _check(data: JobData) -> list[Finding]:
    devices = thermometers(data.job)
    if entered(data, Conformity).specification is None:
        return [Finding("note", _("No conformity is stated."))]
    findings = each_device(devices, lambda device: _check_device(data, device))
    if findings or not all(results_of(data, device).final for device in devices):
        return findings
    return [Finding("good", _("Every device passes."))]


def _exhibits(data: JobData) -> list[Table]:
    rows = []
    for device in thermometers(data.job) if entered(data, Conformity).specification else ():
        with contextlib.suppress(InputError):
            verdicts = [
                own for point in assessed(data, device, results_of(data, device).final) if (own := point.assessment)
            ]
            if chances := [own.probability for own in verdicts if own.probability is not None]:
                rows.append((device.label, overall(verdicts).label, _percent(min(chances))))
    columns = Column(_("Device")), Column(_("Verdict")), Column(_("Least probability of conformity"), "%")
    return [Table(_("Conformity"), columns, tuple(rows))] if rows else []


CONFORMITY = replace(
    _common_steps.CONFORMITY, clause="DKD-R 5-1: 10", device_inputs=OwnClass, check=_check, exhibits=_exhibits
)
