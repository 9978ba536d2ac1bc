"""A statement of conformity for the block's display, where the customer asks for one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.procedures import _common_steps
from app.procedures._common_steps import Conformity
from app.procedures.findings import Finding, Note
from app.procedures.job_data import JobData
from app.procedures.r5_4._results import point_at
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.results import Point
from budgets.conformity import Outcome, Specification, overall
from budgets.errors import InputError
from resources.language import _

__all__ = ["CONFORMITY", "assessed", "conformity_statements"]


def assessed(data: JobData, points: Sequence[Point]) -> list[Point]:
    """Return the points, with verdicts if there is a complete specification."""
    try:
        specification = _specification(data)
    except InputError:
        specification = None  # this step's check says why
    if specification is None:
        return list(points)
    return [
        replace(
            each, assessment=specification.assess(each.reference_c, each.deviation, each.expanded_k, each.case.result.k)
        )
        for each in points
    ]


def conformity_statements(data: JobData, points: Sequence[Point]) -> Iterator[Note]:
    """Yield specification, rule and verdict, once all the assessed points are there."""
    if (verdict := _verdict(data, points)) and (specification := _specification(data)):
        text = _("Verdict at the calibration points: {verdict}.").format(verdict=verdict.label)
        yield from (
            Note(_("Conformity"), each) for each in (specification.describe(), specification.describe_rule(), text)
        )


def _specification(data: JobData) -> Specification | None:
    if (specification := data.job.inputs(Conformity).specification) is None:
        return None
    if specification.tolerance != "limits":
        raise InputError(_("The classes are for sensors. Choose the customer's limits for a block."))
    specification.limits_k(0)
    return specification


def _verdict(data: JobData, points: Sequence[Point]) -> Outcome | None:
    assessments = [point.assessment for point in points if point.assessment]
    return overall(assessments) if len(assessments) == len(set_up_of(data).points_c) else None


def _check(data: JobData) -> list[Finding]:
    if _specification(data) is None:
        return [Finding("note", _("No conformity is stated."))]
    points = [point for t_c in set_up_of(data).points_c if (point := point_at(data, t_c))]
    if (verdict := _verdict(data, assessed(data, points))) is None:
        return []
    text = _("The verdict is: {verdict}.").format(verdict=verdict.label)
    return [Finding("good" if verdict == Outcome.PASS else "warning", text)]


CONFORMITY = replace(_common_steps.CONFORMITY, check=_check)
