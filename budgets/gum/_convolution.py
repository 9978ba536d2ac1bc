"""The distribution of a sum of independent contributions, from the product of their characteristic functions."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from budgets.gum._inputs import DIVISORS
from resources.language import _

__all__ = ["Convolution", "student_factor"]

# From here on, Student's distribution is nearly normal, and its Bessel function would overflow.
_NEARLY_NORMAL = 60
_FINEST = 1500.0
_MOST_WORK = 5_000_000


def student_factor(dof: float, probability: float) -> float:
    """Return the half-width of the interval with that probability in Student's distribution."""
    from scipy.special import stdtrit

    return float(stdtrit(dof, (1 + probability) / 2))


class Convolution:
    """A sum of (distribution, size, degrees of freedom), the sizes in units of the combined standard uncertainty.

    A normal contribution with finite degrees of freedom is a scaled Student distribution (JCGM 101, 6.4.9).
    """

    def __init__(self, parts: Sequence[tuple[str, float, float]], probability: float) -> None:
        parts = [part for part in parts if part[1] > 1e-9]
        bounded = [(shape, size * DIVISORS[shape]) for shape, size, dof in parts if shape != "normal"]
        student = [(size, dof) for shape, size, dof in parts if shape == "normal" and math.isfinite(dof)]
        normal = math.hypot(*(size for shape, size, dof in parts if shape == "normal" and math.isinf(dof)))
        tails = (size * student_factor(dof, 1 - (1 - probability) / 100) for size, dof in student)
        self._probability = probability
        self._reach = 9 + sum(tails)
        # The sum over t repeats the distribution every 2π/step, which is beyond its tails.
        self._step = math.pi / self._reach
        end = min(_FINEST, 8 / (normal or 1e-9), 20 / (math.hypot(*(size for size, dof in student)) or 1e-9))
        steps = math.ceil(end / self._step)
        if steps * (10 + len(student)) > _MOST_WORK:
            raise InputError(_("coverage: with so few degrees of freedom, use student-t or check by Monte Carlo"))
        self._t = t = (np.arange(steps) + 0.5) * self._step
        function = np.exp(-0.5 * (normal * t) ** 2)
        for shape, half_width in bounded:
            function *= _bounded(shape, half_width * t)
        for size, dof in student:
            function *= _student(dof, size * t)
        self._weights = function / t * (2 * self._step / math.pi)

    def covered(self, k: float) -> float:
        """Return the probability of the interval ±k."""
        return min(1.0, float(np.sum(np.sin(k * self._t) * self._weights)))

    def factor(self) -> float:
        """Return the k that covers the probability."""
        low, high = 0.0, self._reach
        below, above = -self._probability, 1 - self._probability
        while high - low > 1e-4 * high:
            middle = (low + high) / 2
            excess = self.covered(middle) - self._probability
            if excess < 0:
                low, below = middle, excess
            else:
                high, above = middle, excess
        return low - below * (high - low) / (above - below)


def _bounded(shape: str, x: NDArray[np.float64]) -> NDArray[np.float64]:
    if shape == "rectangular":
        return np.sin(x) / x
    if shape == "triangular":
        return (np.sin(x / 2) / (x / 2)) ** 2
    from scipy.special import j0

    return j0(x)


def _student(dof: float, x: NDArray[np.float64]) -> NDArray[np.float64]:
    from scipy.special import gammaln, kve

    if dof > _NEARLY_NORMAL:
        # The first two cumulants.
        variance = dof / (dof - 2)
        spread = variance / (dof - 4)
        return np.exp(-np.log1p(spread * x * x) * variance / (2 * spread))
    z, order = math.sqrt(dof) * x, dof / 2
    logarithm = np.log(kve(order, z)) - z + order * np.log(z) - gammaln(order) - (order - 1) * math.log(2)
    function: NDArray[np.float64] = np.exp(np.minimum(logarithm, 0.0))
    return function
