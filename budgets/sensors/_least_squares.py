"""What all fits share: counting the points, and solving for the coefficients."""

import math
from collections.abc import Sequence

import numpy as np

from budgets.errors import InputError
from budgets.sensors._curve import Array
from budgets.sensors._sensor import CALIBRATION_MARGIN_K
from resources.language import _

__all__ = ["solve", "spare_temperatures"]


def spare_temperatures(t_c: Array, coefficients: int, curve: str) -> int:
    """Return how many more temperatures there are than coefficients. A repeated point counts once."""
    count, last_c = 0, -math.inf
    for point_c in np.sort(t_c):
        if point_c - last_c >= CALIBRATION_MARGIN_K:
            count, last_c = count + 1, point_c
    if count < coefficients:
        raise InputError(
            _(
                "too few points for {curve}: the number of different temperatures is {count}, "
                "and must be at least {needed}"
            ).format(curve=curve, needed=coefficients, count=count)
        )
    return count - coefficients


def solve(columns: Sequence[Array], values: Array) -> list[float]:
    """Return the factors of the columns that come closest to the values, by ordinary least squares."""
    design = np.column_stack(columns)
    sizes = np.abs(design).max(axis=0)
    if sizes.all() and np.isfinite(design).all():
        factors, _squares, rank, _singular = np.linalg.lstsq(design / sizes, values)
        if rank == len(columns):
            return [float(factor) for factor in factors / sizes]
    raise InputError(_("these points do not determine the curve; check that the signal changes with temperature"))
