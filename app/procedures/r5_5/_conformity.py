"""A statement of conformity, where the customer asks for one. Each range may have limits of its own."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures import _common_steps
from app.procedures.findings import Finding, Note
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.r5_5._instrument import Instrument, Range, ranges
from app.procedures.r5_5._results import range_results
from app.procedures.results import Point
from budgets.conformity import Outcome, Specification, overall
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask, Record
from budgets.guidelines.r5_5 import reference_table
from resources.language import N_, _

__all__ = ["CONFORMITY", "Conformity", "OwnLimit", "assessed_points", "conformity_statements", "specification_of"]


def _ranges(job: Job) -> Mapping[str, str]:
    return {span.key: span.title for device, span in ranges(job)}


class OwnLimit(Record):
    """Limits that replace the common ones for one range."""

    range: Annotated[str, Ask(N_("Range"), choices=_ranges)] = ""
    limit_k: Annotated[float | None, Field(ge=0), Ask(N_("Limit ±"), "K")] = None
    percent: Annotated[float, Field(ge=0, le=100), Ask(N_("Plus, of the temperature"), "%")] = 0.0


class Conformity(_common_steps.Conformity):
    """The common specification, and the ranges that depart from it."""

    planned: ClassVar[tuple[str, ...]] = ("specification", "own_limits")

    own_limits: Annotated[
        tuple[OwnLimit, ...],
        Ask(N_("Ranges with other limits"), when=lambda conformity: conformity.specification is not None),
    ] = ()


def specification_of(job: Job, span: Range) -> Specification | None:
    """Return what a range is held against, or raise an `InputError` if that is incomplete."""
    conformity = job.inputs(Conformity)
    if (specification := conformity.specification) is None:
        return None
    if own := [each for each in conformity.own_limits if each.range == span.key]:
        limit_k, percent = own[0].limit_k, own[0].percent
        if len(own) > 1 or limit_k is None or not (limit_k or percent):
            raise InputError(_("{range}: enter one limit for it.").format(range=span.title))
        return specification.changed(tolerance="limits", lower_k=-limit_k, upper_k=limit_k, percent=percent)
    if specification.tolerance != "limits" and not _class_fits(specification.tolerance, span):
        raise InputError(_("{range}: the class is for another sensor. Give it its own limit.").format(range=span.title))
    specification.limits_k(0)
    return specification


def assessed_points(data: JobData, device: Instrument, span: Range) -> tuple[Point, ...]:
    """Return a range's points, with verdicts where it has a complete specification."""
    points = range_results(data, device, span).points
    try:
        specification = specification_of(data.job, span)
    except InputError:
        specification = None  # this step's check says why
    if specification is None:
        return points
    return tuple(
        replace(
            each, assessment=specification.assess(each.nominal_c, each.deviation, each.expanded_k, each.case.result.k)
        )
        for each in points
    )


def conformity_statements(data: JobData, device: Instrument) -> Iterator[Note]:
    """Yield limits and verdict of each range that is complete, and the decision rule."""
    verdicts: dict[Specification, list[str]] = {}
    for span in device.ranges:
        if (verdict := _verdict(data, device, span)) and (specification := specification_of(data.job, span)):
            line = _("{range}: {verdict} at the calibration points.").format(range=span.title, verdict=verdict.label)
            verdicts.setdefault(specification, []).append(line)
    if verdicts:
        lines = [line for specification, own in verdicts.items() for line in (specification.describe(), *own)]
        yield Note(_("Conformity"), "\n".join((*lines, next(iter(verdicts)).describe_rule())))


def _class_fits(tolerance: str, span: Range) -> bool:
    letter, dash, number = tolerance.partition("-")
    if dash and number.isdigit():
        return span.is_thermocouple and span.letter == letter
    return reference_table(span.sensor) == reference_table("pt100")


def _verdict(data: JobData, device: Instrument, span: Range) -> Outcome | None:
    assessments = [point.assessment for point in assessed_points(data, device, span) if point.assessment]
    return overall(assessments) if assessments and len(assessments) == len(span.points_c) else None


def _check(data: JobData) -> list[Finding]:
    conformity, findings = data.job.inputs(Conformity), []
    if conformity.specification is None:
        return [Finding("note", _("No conformity is stated."))]
    if any(each.range not in _ranges(data.job) for each in conformity.own_limits):
        findings.append(Finding("open", _("Choose the range for each row of limits, or remove the row.")))
    for device, span in ranges(data.job):
        try:
            specification_of(data.job, span)
        except InputError as error:
            findings.append(Finding("open", str(error), device.uid))
        if (verdict := _verdict(data, device, span)) not in (None, Outcome.PASS):
            text = _("The verdict is: {verdict}.").format(verdict=verdict.label)
            findings.append(Finding("warning", f"{device.label} · {span.title}: {text}", device.uid))
    if findings or not all(_verdict(data, *each) for each in ranges(data.job)):
        return findings
    return [Finding("good", _("Every device passes."))]


def _exhibits(data: JobData) -> list[Table]:
    rows = tuple(
        (device.label, span.title, verdict.label)
        for device, span in ranges(data.job)
        if (verdict := _verdict(data, device, span))
    )
    columns = Column(_("Device")), Column(_("Range")), Column(_("Verdict"))
    return [Table(_("Conformity"), columns, rows)] if rows else []


CONFORMITY = replace(_common_steps.CONFORMITY, inputs=(Conformity,), check=_check, exhibits=_exhibits)
