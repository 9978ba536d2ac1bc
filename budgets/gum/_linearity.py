"""Find out whether first order misses a part of the uncertainty, by trying the model around its estimates."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from budgets.gum._calculus import Gradient, Point, on_arrays
from budgets.gum._functions import SCALES
from budgets.gum.model import Call, Node, Number, Power, Product, Sum, Symbol
from resources.language import _

__all__ = ["is_linear", "linearity_warnings"]

_POINTS = 64
_MISSED_OVER_U = 0.1
# A row that shows no contribution at all misleads sooner.
_MISSED_OVER_U_WITH_BLIND_ROW = 0.01


def linearity_warnings(
    point: Point, value: float, gradient: Gradient, u: float, spreads: Mapping[str, float]
) -> list[str]:
    """Compare the model with its tangent; ``spreads`` are the rows' coherent standard uncertainties above zero."""
    if is_linear(point.model.expression, frozenset(spreads)):
        return []
    steps = _steps(len(spreads)) * np.array(list(spreads.values()))[:, None]
    values = {**point.values, **{name: point.values[name] + step for name, step in zip(spreads, steps, strict=True)}}
    slopes = np.array([gradient.get(name, 0.0) for name in spreads])
    with np.errstate(all="ignore"):
        missed = math.hypot(*(on_arrays(point.model.expression, values, point.sensors) - value - slopes @ steps))
    missed /= math.sqrt(_POINTS)
    if not math.isfinite(missed):
        return [_("Within the uncertainty of its inputs, the model leaves the range in which it has a value.")]
    noise = 1e-12 * (abs(value) + sum(abs(slope * point.values[name]) for name, slope in gradient.items()))
    blind = [name for name in spreads if gradient.get(name) == 0]
    if blind and missed > max(noise, _MISSED_OVER_U_WITH_BLIND_ROW * u):
        message = _(
            "First order misses a term: the sensitivity to {symbols} is zero at the estimates but not around them, "
            "so u is too small. Use Monte Carlo."
        )
        return [message.format(symbols=", ".join(blind))]
    if missed > max(noise, _MISSED_OVER_U * u):
        return [_("First order misses a term: the model is not linear within the uncertainties. Use Monte Carlo.")]
    return []


@lru_cache(maxsize=32)
def _steps(count: int) -> NDArray[np.float64]:
    """For each row, evenly spread steps with a standard deviation of 1, in a fixed shuffled order."""
    even = np.linspace(-1, 1, _POINTS)
    return np.random.default_rng(0).permuted(np.tile(even / even.std(), (count, 1)), axis=1)


@lru_cache(maxsize=256)
def is_linear(expression: Node, uncertain: frozenset[str]) -> bool:
    """Tell from its form alone whether an expression is linear in the uncertain rows."""

    def degree(node: Node) -> int:
        match node:
            case Number():
                return 0
            case Symbol():
                return int(node.name in uncertain)
            case Sum():
                return max(degree(term) for sign, term in node.terms)
            case Product():
                return sum(degree(factor) * (1 if operator == "*" else 2) for operator, factor in node.factors)
            case Power():
                return 2 * (degree(node.base) + degree(node.exponent))
            case Call():
                return degree(node.argument) * (1 if node.function in SCALES else 2)

    return degree(expression) <= 1
