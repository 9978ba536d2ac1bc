"""Least squares with the uncertainties of the coefficients."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from budgets.gum import type_a

__all__ = ["Estimate", "Solution", "solve"]

_Array = NDArray[np.float64]
_ALIKE = 1e-9


class Estimate(NamedTuple):
    """A fitted value and its expanded uncertainty for 95 %, which is NaN where no reading was to spare."""

    value: float
    expanded: float

    @property
    def is_significant(self) -> bool:
        """Whether zero lies outside value ± U."""
        return abs(self.value) > self.expanded

    def scaled(self, factor: float) -> "Estimate":
        """Return the same in another unit."""
        return Estimate(self.value * factor, self.expanded * abs(factor))


class Solution(NamedTuple):
    """One coefficient for each column, and what they leave over."""

    coefficients: tuple[Estimate, ...]
    residuals: _Array


def solve(columns: Sequence[_Array], values: _Array, refusal: str) -> Solution:
    """Fit values, in the order of time, as a sum of columns. ``refusal`` is raised if two cannot be told apart.

    Residuals that depend on each other count as fewer, as in a type A evaluation.
    """
    from scipy.special import stdtrit

    design = np.column_stack(columns)
    sizes = np.linalg.norm(design, axis=0)
    if len(values) < len(columns) or not sizes.all():
        raise InputError(refusal)
    left, singular, right = np.linalg.svd(design / sizes, full_matrices=False)
    if singular[-1] < _ALIKE * singular[0]:
        raise InputError(refusal)
    spread = right.T / singular / sizes[:, None]
    coefficients = spread @ (left.T @ values)
    residuals = values - design @ coefficients
    expanded = np.full(len(columns), math.nan)
    if len(values) > len(columns):
        dof = max(type_a(residuals).n_effective - len(columns), 1.0)
        expanded = stdtrit(dof, 0.975) * math.sqrt(residuals @ residuals / dof) * np.linalg.norm(spread, axis=1)
    return Solution(tuple(map(Estimate, coefficients.tolist(), expanded.tolist())), residuals)
