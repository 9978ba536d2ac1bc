"""The certificate's statement on its uncertainties: coverage factor, probability and distribution."""

from collections.abc import Iterable, Sequence

from app.procedures.results import Case
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["uncertainty_statement"]

_NORMAL = N_("For a normal distribution, k = {k} gives a coverage probability of about {percent} %.")
_SENTENCES = {
    "normal": _NORMAL,
    "fixed": _NORMAL,
    "student-t": N_(
        "For a t-distribution with {dof} effective degrees of freedom, k = {k} gives a coverage probability of about "
        "{percent} %."
    ),
    "rectangular": N_(
        "One contribution dominates, so a rectangular distribution is taken, for which k = {k} gives a coverage "
        "probability of {percent} %."
    ),
    "trapezoid": N_(
        "Two contributions dominate, so a trapezoidal distribution is taken, for which k = {k} gives a coverage "
        "probability of {percent} %."
    ),
    "exact": N_(
        "For the combined distribution of all contributions, k = {k} gives a coverage probability of {percent} %."
    ),
}
_WORTH_SAYING = 0.005


def uncertainty_statement(cases: Sequence[Case]) -> str:
    """Return a line on how U was found, and one for each coverage rule with the results that it applies to."""
    groups: dict[tuple[str, float], list[Case]] = {}
    for case in cases:
        groups.setdefault((_SENTENCES[case.result.coverage.rule], case.result.probability), []).append(case)
    if not groups:
        return ""
    lines = [
        _(
            "U is the expanded uncertainty: the standard uncertainty, evaluated according to JCGM 100 (GUM) and "
            "EA-4/02, times the coverage factor k."
        )
    ]
    for (sentence, probability), own in groups.items():
        line = _rule_text(sentence, probability, own)
        if len(groups) > 1:
            line += " " + _("This applies to: {results}.").format(results="; ".join(case.title for case in own))
        lines.append(line)
    return "\n".join(lines)


def _rule_text(sentence: str, probability: float, cases: Sequence[Case]) -> str:
    results = [case.result for case in cases]
    text = _(sentence).format(
        k=_span((result.k for result in results), 2),
        percent=format_number(round(100 * probability, 2)),
        dof=_span((result.coverage.dof for result in results), 0),
    )
    covered = [share for result in results if (share := result.coverage.true_probability) is not None]
    if any(abs(share - probability) >= _WORTH_SAYING for share in covered):
        truth = _("With all the other contributions, the interval covers {percent} %.")
        text += " " + truth.format(percent=_span((100 * share for share in covered), 1))
    return text


def _span(values: Iterable[float], decimals: int) -> str:
    ordered = sorted(values)
    low, high = (
        format_number(float(f"{value:.{decimals}f}"), decimals=decimals) for value in (ordered[0], ordered[-1])
    )
    return low if low == high else _("{low} to {high}").format(low=low, high=high)
