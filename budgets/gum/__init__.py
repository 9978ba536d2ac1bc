"""Uncertainty budgets after the GUM: describe a `Budget`, `evaluate` it, and check it by `monte_carlo`."""

from budgets.gum._budget import (
    UNCERTAINTY_KEYS,
    Budget,
    Correlation,
    Distribution,
    Origin,
    Quantity,
    Rule,
)
from budgets.gum._evaluate import evaluate
from budgets.gum._limits import limit_value
from budgets.gum._monte_carlo import MonteCarlo, MonteCarloCancelledError, monte_carlo
from budgets.gum._result import Coverage, Pair, Result, Row
from budgets.gum._statement import reported
from budgets.gum._type_a import TypeA, type_a

__all__ = [
    "UNCERTAINTY_KEYS",
    "Budget",
    "Correlation",
    "Coverage",
    "Distribution",
    "MonteCarlo",
    "MonteCarloCancelledError",
    "Origin",
    "Pair",
    "Quantity",
    "Result",
    "Row",
    "Rule",
    "TypeA",
    "evaluate",
    "limit_value",
    "monte_carlo",
    "reported",
    "type_a",
]
