"""Type A evaluation of readings that may be autocorrelated."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budgets.errors import InputError
from resources.language import _

__all__ = ["TypeA", "type_a"]

# Fewer readings cannot show whether they depend on each other.
_FEWEST_FOR_AUTOCORRELATION = 10
_ONE_SIDED_95 = 1.645


@dataclass(frozen=True, slots=True)
class TypeA:
    """The mean of ``n`` readings that are worth ``n_effective`` independent ones, and its standard uncertainty."""

    mean: float
    u: float
    n: int
    n_effective: float
    dof: float


def type_a(values: ArrayLike, *, independent: bool = False) -> TypeA:
    """Evaluate readings in the order in which they were taken. For independent ones, u is s/√n (GUM 4.2)."""
    readings = np.asarray(values, dtype=float)
    n = readings.size
    if n < 2:
        raise InputError(_("a standard deviation needs at least two readings"))
    if not (np.abs(readings) < 1e100).all():
        raise InputError(_("every reading must be a finite number"))
    mean = float(readings[0] + np.mean(readings - readings[0]))
    deviations = readings - mean
    squares = float(deviations @ deviations)
    n_effective = n if independent or not squares else _effective_count(deviations)
    return TypeA(mean, math.sqrt(squares / (n * (n_effective - 1))), n, float(n_effective), n_effective - 1.0)


def _effective_count(deviations: NDArray[np.float64]) -> float:
    """Sum the autocorrelation up to its first zero, with the bias correction of Zięba and Ramza (2011)."""
    n = deviations.size
    if n < _FEWEST_FOR_AUTOCORRELATION:
        return n
    size = 1 << (2 * n).bit_length()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(deviations / np.abs(deviations).max(), size)) ** 2)[:n]
    r = covariance[1:] / covariance[0]
    if r[0] < _ONE_SIDED_95 / math.sqrt(n):
        return n
    lags = int(np.argmax(r <= 0))
    return max(2.0, (n - 2 * lags - 1 + lags * (lags + 1) / n) / (1 + 2 * float(r[:lags].sum())) + 1)
