"""The coverage factor by each rule, and the choice among them that EA-4/02 makes."""

import math
from collections.abc import Sequence
from statistics import NormalDist

from budgets.errors import InputError
from budgets.gum._budget import Budget
from budgets.gum._convolution import Convolution, student_factor
from budgets.gum._correlation import correlated_groups
from budgets.gum._result import Coverage, Pair, Row
from budgets.numbers import format_number
from resources.language import _

__all__ = ["dof_text", "find_coverage", "percent"]

# EA-4/02, S9.14 and S10.13: rows dominate when the rest is at most this part of them.
_REST_OVER_DOMINANT = 0.3
# A normal rest of that size costs up to 3 % of coverage; one with very few degrees of freedom costs more.
_MOST_SHORTFALL = 0.05
# EA-4/02, section 5: k = 2 needs ten readings behind each type A row.
_RELIABLE_DOF = 9
# That rule is made for k = 2. Farther out, Student's t departs much more from the normal distribution.
_COVERED_BY_TWO = 0.9545


def percent(probability: float) -> str:
    """Write a probability as a number of per cent."""
    return format_number(round(100 * probability, 2))


def dof_text(dof: float) -> str:
    """Write degrees of freedom, without digits that make no difference."""
    return "> 1000" if 1000 < dof < math.inf else format_number(round(dof, 1))


def find_coverage(
    budget: Budget, rows: Sequence[Row], pairs: Sequence[Pair], dof: float, warnings: list[str]
) -> Coverage:
    """Apply the budget's rule."""
    if not isinstance(budget.coverage, str):
        return _fixed(budget.coverage, budget.probability, dof, warnings)
    if budget.coverage == "student-t":
        return _student(dof, budget.probability)
    shape = _Shape(rows, pairs, budget.probability or 0.95, warnings)
    if not any(row.share for row in rows):
        return _normal(budget.probability, _("No row contributes, so a normal distribution is assumed."))
    if budget.coverage == "exact":
        return shape.exact()
    if budget.coverage != "auto":
        return shape.dominated(1 if budget.coverage == "rectangular" else 2)
    for count in (1, 2):
        if shape.is_dominated(count) and dof >= _RELIABLE_DOF - 1e-9:
            return shape.dominated(count)
    if math.isfinite(dof) and any(row.contribution and row.dof < _RELIABLE_DOF for row in rows):
        return _student(dof, budget.probability, _("A row has fewer than nine degrees of freedom (EA-4/02, annex E)."))
    if math.isfinite(dof) and (budget.probability or 0) > _COVERED_BY_TWO:
        return _student(dof, budget.probability)
    reason = _(
        "Normal distribution: neither one nor two rectangular rows dominate, and no row has fewer than nine degrees "
        "of freedom (EA-4/02, section 5)."
    )
    return _normal(budget.probability, reason)


def _fixed(k: float, probability: float | None, dof: float, warnings: list[str]) -> Coverage:
    covered = math.erf(k / math.sqrt(2))
    if dof < _RELIABLE_DOF - 1e-9:
        message = _("With only {dof} effective degrees of freedom, the fixed k covers less than stated. Use student-t.")
        warnings.append(message.format(dof=format_number(dof, digits=2)))
    if probability and abs(probability - covered) > 0.2 * (1 - probability):
        message = _("In a normal distribution the fixed k covers {covered} %, not the stated {stated} %.")
        warnings.append(message.format(covered=percent(covered), stated=percent(probability)))
    usual = 0.95 if k == 2 else round(covered, 4)
    return Coverage("fixed", k, probability or usual, _("The budget sets the coverage factor."))


def _normal(probability: float | None, reason: str) -> Coverage:
    k = NormalDist().inv_cdf((1 + probability) / 2) if probability else 2.0
    return Coverage("normal", k, probability or 0.95, reason)


def _student(dof: float, probability: float | None, why: str = "") -> Coverage:
    """The degrees of freedom are rounded down, as EA-4/02 annex E asks."""
    probability = probability or 0.9545
    whole = max(1, math.floor(dof * (1 + 1e-9))) if dof < 1e15 else math.inf
    reason = _("Student's t distribution; effective degrees of freedom: {dof}.").format(dof=dof_text(whole))
    return Coverage("student-t", student_factor(whole, probability), probability, f"{why} {reason}".strip(), dof=whole)


def _trapezoid_factor(beta: float, probability: float) -> float:
    """EA-4/02, S10.13; β = 1 is the rectangle."""
    if beta > probability / (2 - probability):
        half_width = probability * (1 + beta) / 2
    else:
        half_width = 1 - math.sqrt((1 - probability) * (1 - beta**2))
    return half_width / math.sqrt((1 + beta**2) / 6)


class _Shape:
    """The rules that look at the rows' distributions."""

    def __init__(self, rows: Sequence[Row], pairs: Sequence[Pair], probability: float, warnings: list[str]) -> None:
        active = {row.symbol: row for row in rows if row.contribution}
        links = [pair for pair in pairs if pair.first in active and pair.second in active]
        self._groups = [[active.pop(symbol) for symbol in group] for group in correlated_groups(links)]
        self._single = list(active.values())
        rectangles = (row for row in self._single if row.distribution == "rectangular")
        self._rectangles = sorted(rectangles, key=lambda row: -row.share)
        self._probability = probability
        self._warnings = warnings

    def is_dominated(self, count: int) -> bool:
        share = sum(row.share for row in self._rectangles[:count])
        return len(self._rectangles) >= count and 1 - share <= _REST_OVER_DOMINANT**2 * share

    def exact(self) -> Coverage:
        reason = _("From the distribution of the sum of all contributions.")
        return Coverage("exact", self._convolution().factor(), self._probability, reason)

    def dominated(self, count: int) -> Coverage:
        rows = self._rectangles[:count]
        if len(rows) < count:
            raise InputError(
                _("coverage: rectangular needs one uncorrelated rectangular row that contributes, and trapezoid two")
            )
        sizes = [abs(row.contribution) for row in rows] + [0.0]
        beta = (sizes[0] - sizes[1]) / (sizes[0] + sizes[1])
        k = _trapezoid_factor(beta, self._probability)
        convolution = self._convolution()
        exact_k, covered = convolution.factor(), convolution.covered(k)
        fields = {
            "first": rows[0].symbol,
            "second": rows[-1].symbol,
            "beta": format_number(beta, decimals=3),
            "k": format_number(k, decimals=2),
            "covered": format_number(100 * covered, decimals=1),
            "exact": format_number(exact_k, decimals=3),
            "wanted": percent(self._probability),
        }
        if count == 1:
            reason = _("Rectangular distribution, as {first} dominates (EA-4/02, S9.14).")
        else:
            reason = _("Trapezoid with β = {beta}, as {first} and {second} dominate (EA-4/02, S10.13).")
        truth = _("With all rows, k = {k} covers {covered} %; the exact factor for {wanted} % is {exact}.")
        if not self.is_dominated(count) or covered < self._probability - _MOST_SHORTFALL:
            message = _(
                "The other rows are too large for this coverage rule: k = {k} covers {covered} %, not {wanted} %."
            )
            self._warnings.append(message.format(**fields))
        return Coverage(
            "rectangular" if count == 1 else "trapezoid",
            k,
            self._probability,
            f"{reason} {truth}".format(**fields),
            tuple(row.symbol for row in rows),
            exact_k,
            covered,
        )

    def _convolution(self) -> Convolution:
        parts: list[tuple[str, float, float]] = [(r.distribution, math.sqrt(r.share), r.dof) for r in self._single]
        for group in self._groups:
            size = math.sqrt(max(0.0, sum(row.share for row in group)))
            parts.append(("normal", size, min(row.dof for row in group)))
            if any(row.distribution != "normal" for row in group):
                message = _(
                    "For the exact factor, the correlated rows {symbols} count as normal. Check by Monte Carlo."
                )
                self._warnings.append(message.format(symbols=", ".join(row.symbol for row in group)))
        return Convolution(parts, self._probability)
