"""Propagate distributions by Monte Carlo, and judge the linear result by it (JCGM 101, clauses 7 and 8)."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from budgets.gum._budget import Budget
from budgets.gum._calculus import on_arrays
from budgets.gum._evaluate import evaluate
from budgets.gum._functions import sensor_calls
from budgets.gum._result import Result
from budgets.gum._sampling import Sampler
from budgets.gum._statement import with_unit
from budgets.numbers import format_number
from resources.language import _

__all__ = ["MonteCarlo", "MonteCarloCancelledError", "monte_carlo"]

_FEWEST_TRIALS = 100
_MOST_TRIALS = 10**8
# A block's arrays stay in the processor's cache; each task has its own random stream, whichever thread takes it.
_BLOCK = 16_384
_VALUES_PER_BLOCK = 1 << 19
_TASK = 65_536
_MOST_THREADS = 8
_BINS = 100
_UNSEEN_TAIL = 0.0005
_Array = NDArray[np.float64]


class MonteCarloCancelledError(Exception):
    """The run was cancelled, and has no result."""


@dataclass(frozen=True, slots=True)
class MonteCarlo:
    """The output distribution, in the result's unit."""

    trials: int
    seed: int
    value: float
    u: float
    probability: float
    low: float
    high: float
    """The probabilistically symmetric coverage interval."""
    linear_low: float
    linear_high: float
    """The linear result's interval, without the floor of the lab's capability."""
    tolerance: float
    linear_holds: bool | None
    """Whether both ends agree within ``tolerance``; None where the trials are too few to tell."""
    verdict: str
    warnings: tuple[str, ...]
    edges: tuple[float, ...]
    counts: tuple[int, ...]
    """A histogram, with one more edge than counts. The farthest tails lie outside it."""


def monte_carlo(
    budget: Budget,
    trials: int = 1_000_000,
    seed: int = 1,
    progress: Callable[[float], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> MonteCarlo:
    """Run the trials. ``progress`` gets the part that is done and ``cancel`` is asked, both in the caller's thread."""
    if not _FEWEST_TRIALS <= trials <= _MOST_TRIALS:
        message = _("Monte Carlo takes from {fewest} trials up to the limit of {most}")
        raise InputError(message.format(fewest=_FEWEST_TRIALS, most=_MOST_TRIALS))
    if seed < 0:
        raise InputError(_("the seed must not be negative"))
    result = evaluate(budget)
    deviations = _run(result, trials, seed, progress, cancel)
    return _summary(result, deviations, seed)


def _run(
    result: Result,
    trials: int,
    seed: int,
    progress: Callable[[float], object] | None,
    cancel: Callable[[], bool] | None,
) -> _Array:
    """Return each trial's distance from the linear result, or NaN where the model has no value."""
    sampler, sensors = Sampler(result), sensor_calls(result.budget, result.model)
    block = min(_BLOCK, _VALUES_PER_BLOCK // (sampler.drawn or 1))
    centre = result.value * result.factor + result.offset
    outputs = np.empty(trials)
    own, stop = threading.local(), threading.Event()

    def work(first: int) -> int:
        random = np.random.Generator(np.random.SFC64([seed, first]))
        if not hasattr(own, "space"):
            own.space = np.empty((sampler.drawn, block))
        end = min(first + _TASK, trials)
        with np.errstate(all="ignore"):
            for start in range(first, end, block):
                if stop.is_set():
                    break
                part = outputs[start : min(start + block, end)]
                values = sampler.draw(random, own.space[:, : part.size])
                np.subtract(on_arrays(result.model.expression, values, sensors), centre, out=part)
                part /= result.factor
                part[~(np.abs(part) < 1e150)] = np.nan
        return end

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        try:
            for end in pool.map(work, range(0, trials, _TASK)):
                if cancel and cancel():
                    raise MonteCarloCancelledError
                if progress:
                    progress(end / trials)
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return outputs


def _summary(result: Result, outputs: _Array, seed: int) -> MonteCarlo:
    sample = _Sample(outputs)
    # k = 2 is stated as about 95 %, but is judged by what it covers in the normal distribution that it assumes.
    normal = result.coverage.rule in ("fixed", "normal") and not result.budget.probability
    judged = math.erf(result.k / math.sqrt(2)) if normal else result.probability
    tail, expanded = (1 - judged) / 2, result.k * result.u
    margin = 2 * math.sqrt(tail * (1 - tail) / sample.count)
    quantile = sample.tails(max(tail + margin, (1 - result.probability) / 2, _UNSEEN_TAIL))
    miss = max(abs(quantile(tail) + expanded), abs(quantile(1 - tail) - expanded))
    scatter = max(quantile(part + margin) - quantile(part - margin) for part in (tail, 1 - tail)) / 2
    mean, u = sample.moments()
    tolerance = _tolerance(result.u or u) + 1e-14 * abs(result.value)
    holds = None if abs(miss - tolerance) < scatter else miss <= tolerance
    verdict = _verdict(holds, miss, tolerance, result.uncertainty_unit)
    if holds is False and -expanded <= quantile(tail) and quantile(1 - tail) <= expanded:
        verdict += " " + _("The linear interval is the wider one, so it errs on the safe side.")
    first, last = quantile(_UNSEEN_TAIL), quantile(1 - _UNSEEN_TAIL)
    pad = max((last - first) / 20, 1e-11 * (abs(result.value) + abs(first))) or 1e-9
    edges = np.linspace(first - pad, last + pad, _BINS + 1)
    return MonteCarlo(
        trials=outputs.size,
        seed=seed,
        value=result.value + mean,
        u=u,
        probability=result.probability,
        low=result.value + quantile((1 - result.probability) / 2),
        high=result.value + quantile((1 + result.probability) / 2),
        linear_low=result.value - expanded,
        linear_high=result.value + expanded,
        tolerance=tolerance,
        linear_holds=holds,
        verdict=verdict,
        warnings=_warnings(result, outputs.size - sample.count),
        edges=tuple((result.value + edges).tolist()),
        counts=sample.histogram(edges),
    )


def _tolerance(u: float) -> float:
    """Half a unit in the last place of u, written with two significant digits (JCGM 101, 7.9.2)."""
    return 0.5 * 10.0 ** (int(f"{u:.1e}".split("e")[1]) - 1) if u else 0.0


def _verdict(holds: bool | None, miss: float, tolerance: float, unit: str) -> str:
    message = {
        True: _("The linear result holds: the ends of the intervals differ by {miss}, within {tolerance}."),
        False: _("The linear result does not hold: the ends of the intervals differ by {miss}, more than {tolerance}."),
        None: _("More trials are needed to tell: the ends of the intervals differ by {miss}, against {tolerance}."),
    }[holds]
    return message.format(
        miss=with_unit(format_number(miss, digits=2), unit),
        tolerance=with_unit(format_number(tolerance, digits=1), unit),
    )


def _warnings(result: Result, lost: int) -> tuple[str, ...]:
    warnings = []
    if lost:
        warnings.append(_("Trials left out, as the model has no value in them: {count}.").format(count=lost))
    if wide := [row.symbol for row in result.rows if row.standard and row.distribution == "normal" and row.dof <= 2]:
        message = _("With two degrees of freedom or fewer in {symbols}, only the interval is meaningful, not u.")
        warnings.append(message.format(symbols=", ".join(wide)))
    return tuple(warnings)


class _Sample:
    """The trials that have a value. It works in place or in pieces, so that no second array of their size is made."""

    def __init__(self, outputs: _Array) -> None:
        self._values = outputs
        self.count = outputs.size - sum(int(np.count_nonzero(np.isnan(piece))) for piece in self._pieces())
        if self.count < outputs.size / 2:
            raise InputError(_("Monte Carlo: the model has no value in most of the trials"))
        if self.count < outputs.size:
            outputs.partition(self.count)
            self._values = outputs[: self.count]

    def _pieces(self) -> Iterator[_Array]:
        return (self._values[start : start + _TASK] for start in range(0, self._values.size, _TASK))

    def moments(self) -> tuple[float, float]:
        """Return the mean and the standard deviation."""
        mean = float(self._values.mean())
        squares = sum(float(np.square(piece - mean).sum()) for piece in self._pieces())
        return mean, math.sqrt(squares / (self.count - 1))

    def tails(self, part: float) -> Callable[[float], float]:
        """Sort only this part of the trials at each end, and return the quantile function that holds there."""
        size = min(math.ceil(part * self.count) + 2, self.count // 2)
        self._values.partition(size)
        self._values[size:].partition(-size)
        self._values[:size].sort()
        self._values[-size:].sort()
        return lambda share: float(self._values[min(max(round(share * self.count - 0.5), 0), self.count - 1)])

    def histogram(self, edges: _Array) -> tuple[int, ...]:
        """Count the trials between evenly spaced edges."""
        counts = np.zeros(edges.size + 1, dtype=np.int64)
        width = (edges[-1] - edges[0]) / (edges.size - 1)
        for piece in self._pieces():
            places = (np.clip(piece, edges[0] - width / 2, edges[-1] + width / 2) - edges[0]) / width + 1
            counts += np.bincount(places.astype(np.intp), minlength=counts.size)
        return tuple(counts[1:-1].tolist())
