"""Sections 2.3 to 2.5: drift, relaxation and temperature coefficient from a long record."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from budgets.guidelines.lab_note._least_squares import Estimate, Solution, solve
from budgets.guidelines.lab_note._noise import valid_readings
from budgets.gum import type_a
from resources.language import _

__all__ = ["Drift", "Relaxation", "fit_drift"]

_Array = NDArray[np.float64]
_MOST_BLOCKS = 1000
_TRIED_CONSTANTS = 40
_LONG_STRETCH = 10  # blocks
_CLEARLY = 2.0  # a relaxation's size in units of its U; more than 1, since the best of many is picked


class Relaxation(NamedTuple):
    """size · exp(−t/τ), with t counted from the first reading."""

    size: Estimate
    time_constant_s: Estimate


@dataclass(frozen=True)
class Drift:
    """A record as level + drift · t + relaxation + coefficient · temperature, in the readings' unit."""

    mean: float
    per_s: Estimate
    relaxation: Relaxation | None
    """None where the record shows none that dies away within it."""
    per_k: Estimate | None
    wanders: bool
    """Whether the readings stray from the fit for long stretches, which makes every U doubtful."""
    times_s: _Array
    means: _Array
    fitted: _Array
    """The means of at most 1000 blocks of readings, and the fit to them."""


def _block_means(*series: _Array) -> list[_Array]:
    """Average series of one length in at most 1000 blocks of nearly equal size."""
    count = len(series[0])
    edges = np.linspace(0, count, min(count, _MOST_BLOCKS) + 1).round().astype(int)
    return [np.add.reduceat(each, edges[:-1]) / np.diff(edges) for each in series]


def fit_drift(times_s: _Array, values: _Array, temperatures_c: _Array | None = None) -> Drift:
    """Fit all effects at once, so that none is taken for another. Temperatures belong to the same times."""
    if temperatures_c is not None:
        values = np.where(np.isfinite(temperatures_c), values, math.nan)
        temperatures_c = temperatures_c[np.isfinite(values)]
    times_s, values = valid_readings(times_s, values)
    mean, start_s = float(values.mean()), float(times_s[0])
    warmer_k = [] if temperatures_c is None else [temperatures_c - temperatures_c[0]]
    elapsed_s, means, *warmer_k = _block_means(times_s - start_s, values - mean, *warmer_k)
    columns = [np.ones(len(means)), elapsed_s, *warmer_k]
    solution, relaxation = _solve(columns, means), None
    if relaxing := _with_relaxation(columns, means):
        solution, relaxation = relaxing
    return Drift(
        mean=mean,
        per_s=solution.coefficients[1],
        relaxation=relaxation,
        per_k=solution.coefficients[2] if warmer_k else None,
        wanders=type_a(solution.residuals).n_effective < len(means) / _LONG_STRETCH,
        times_s=start_s + elapsed_s,
        means=mean + means,
        fitted=mean + means - solution.residuals,
    )


def _solve(columns: list[_Array], means: _Array) -> Solution:
    refusal = _("The temperature must change, and not in step with time, for its coefficient to be found.")
    return solve(columns, means, refusal)


def _with_relaxation(columns: list[_Array], means: _Array) -> tuple[Solution, Relaxation] | None:
    from scipy.optimize import minimize_scalar

    elapsed_s = columns[1]
    steady = np.linalg.qr(np.column_stack(columns))[0]
    rest = means - steady @ (steady.T @ means)

    def left_over(log_constant: float) -> float:
        decay = np.exp(-elapsed_s / math.exp(log_constant))
        decay -= steady @ (steady.T @ decay)
        return -(float(decay @ rest) ** 2) / max(float(decay @ decay), 1e-20)

    # It must last for a few blocks, and have mostly died away by the end.
    tried = np.linspace(math.log(elapsed_s[-1] / len(means)), math.log(elapsed_s[-1] / 2), _TRIED_CONSTANTS)
    best = int(np.argmin([left_over(each) for each in tried]))
    if best in (0, len(tried) - 1) or np.abs(rest).max() <= 1e-9 * np.abs(means).max():
        return None
    bounds = (tried[best - 1], tried[best + 1])
    constant_s = math.exp(minimize_scalar(left_over, bounds=bounds, method="bounded", options={"xatol": 1e-9}).x)
    decay = np.exp(-elapsed_s / constant_s)
    # The last column is the derivative by ln τ, so that every U includes that of τ.
    solution = _solve([*columns, decay, decay * elapsed_s / constant_s], means)
    size, change = solution.coefficients[-2:]
    if abs(size.value) <= max(_CLEARLY * size.expanded, change.expanded):
        return None
    return solution, Relaxation(size, Estimate(constant_s, constant_s * change.expanded / abs(size.value)))
