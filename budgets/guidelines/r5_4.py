"""DKD-R 5-4: the budget of a dry block's bore temperature, and the rule for its coverage factor.

The constants are this program's defaults. A lab checks them against its own copy of the guideline.
"""

from collections.abc import Sequence

from budgets.guidelines import r5_1
from budgets.guidelines.rows import constant_row
from budgets.gum import Budget, Quantity, Rule, evaluate
from resources.language import _

__all__ = [
    "FEWEST_POINTS",
    "HEIGHTS_MM",
    "STABILITY_S",
    "THIN_MM",
    "bore_budget",
    "bore_differences_k",
    "coverage_rule",
    "readout_row",
]

FEWEST_POINTS = 3
HEIGHTS_MM = (0.0, 20.0, 40.0, 0.0)
STABILITY_S = 1800.0
THIN_MM = 6.0
"""Heat conduction is left out for a standard that is no thicker than this (3.5)."""

_EXAMPLE = ("t_N", "δt_N", "δt_D", "δt_iX", "δt_H", "δt_B", "δt_R", "δt_L", "δt_V")
# In the worked example the trapezoid's two rows make up 86 % of u², and its interval really covers 93.5 %.
# The rule is not stretched beyond that.
_LEAST_SHARE = 0.85
_LEAST_COVERED = 0.93


def bore_budget(title: str, rows: Sequence[Quantity]) -> Budget:
    """Return the worked example's model with its nine rows. Any other row is a further correction."""
    given = {row.symbol: row for row in rows}
    ordered = [given.pop(symbol) for symbol in _EXAMPLE] + list(given.values())
    terms = "".join(f" {'-' if row.symbol == 'δt_iX' else '+'} {row.symbol}" for row in ordered[1:])
    return Budget(title=title, model=f"t_X = t_N{terms}", unit="°C", quantities=tuple(ordered))


def readout_row(title: str, rows: Sequence[Quantity]) -> Quantity:
    """Return δt_N as a step of its own, from the rows that reading a standard adds in DKD-R 5-1."""
    whole = r5_1.reference_budget(title, constant_row("T_m", "", 0.0, "°C"), rows)
    corrections = whole.model.partition(" + ")[2]
    step = whole.changed(model=f"δt_N = {corrections}", unit="K", quantities=whole.quantities[1:])
    return Quantity(symbol="δt_N", name=_("Resistance measurement"), budget=step, origin="register")


def coverage_rule(budget: Budget) -> Rule:
    """Return the rule that the dominant rows call for.

    It is the rectangle where one rectangular row dominates as EA-4/02 defines it, and the trapezoid where two do at
    least as in the worked example. If that interval would cover less than the example's, the factor is the exact one.
    """
    result = evaluate(budget.changed(coverage="auto"))
    if result.coverage.rule == "rectangular" and _covers(result.coverage.true_probability):
        return "rectangular"
    largest = sorted(result.rows, key=lambda row: -row.share)[:2]
    shares = [row.share for row in largest if row.distribution == "rectangular" and row.share > 0]
    correlated = {symbol for pair in result.pairs for symbol in (pair.first, pair.second)}
    if len(shares) == 2 and sum(shares) >= _LEAST_SHARE and correlated.isdisjoint(row.symbol for row in largest):
        trapezoid = evaluate(budget.changed(coverage="trapezoid")).coverage
        return "trapezoid" if _covers(trapezoid.true_probability) else "exact"
    return "exact" if result.coverage.dominant else "auto"


def bore_differences_k(moved_k: Sequence[float], swapped_k: float) -> list[float]:
    """Return how much warmer each bore is than the first, free of the offset between two thermometers.

    ``moved_k`` is the moved one in bores 2, 3 and so on minus the one in bore 1. ``swapped_k`` is the same difference
    after the two have changed places between bores 1 and 2.
    """
    offset_k = (moved_k[0] + swapped_k) / 2
    return [0.0, *(difference_k - offset_k for difference_k in moved_k)]


def _covers(probability: float | None) -> bool:
    return probability is not None and probability >= _LEAST_COVERED
