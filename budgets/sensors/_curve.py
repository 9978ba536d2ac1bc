"""A signal as a function of temperature, in smooth pieces, and its inverse.

One number takes a path in plain Python, which is many times quicker than an array of one.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["Array", "Curve", "Function", "Piece", "clip", "derivative", "exp", "log", "newton", "series"]

Array = NDArray[np.float64]
Function = Callable[[Any], Any]
"""Takes a float or an array, and returns the same."""

_NODES = 129
_MOST_STEPS = 50
_LAST_STEP_K = 1e-6  # Newton's method squares the error, so what is left after such a step is far smaller


def exp(x: Any) -> Any:
    return math.exp(x) if type(x) is float else np.exp(x)


def log(x: Any) -> Any:
    return math.log(x) if type(x) is float else np.log(x)


def clip(x: Any, low: float, high: float) -> Any:
    return (low if x < low else high if x > high else x) if type(x) is float else np.clip(x, low, high)


def series(coefficients: Sequence[float]) -> Function:
    """Return the power series with these coefficients, the constant first."""
    highest_first = tuple(reversed(coefficients))

    def value(x: Any) -> Any:
        total = 0.0
        for coefficient in highest_first:
            total = total * x + coefficient
        return total

    return value


def derivative(coefficients: Sequence[float]) -> list[float]:
    """Return the coefficients of a power series' derivative."""
    return [power * coefficient for power, coefficient in enumerate(coefficients)][1:]


def newton(function: Function, slope: Function, target: Any, start: Any, last_step: float) -> Any:
    """Solve ``function(x) = target``. Where there is no solution near the start, the answer is NaN."""
    x = start
    for _step in range(_MOST_STEPS):
        step = (function(x) - target) / slope(x)
        x = x - step
        if abs(step) <= last_step if type(step) is float else np.all(abs(step) <= last_step):
            return x
    return math.nan if type(x) is float else np.where(abs(step) <= last_step, x, np.nan)


@dataclass(frozen=True)
class Piece:
    """A stretch on which the signal is smooth. It includes its upper end."""

    low_c: float
    high_c: float
    signal: Function
    slope: Function
    inverse: Function | None = None
    """An exact inverse, where there is one."""

    @classmethod
    def polynomial(cls, low_c: float, high_c: float, coefficients: Sequence[float], scale: float = 1.0) -> "Piece":
        scaled = [scale * coefficient for coefficient in coefficients]
        return cls(low_c, high_c, series(scaled), series(derivative(scaled)))

    @cached_property
    def _table(self) -> tuple[list[float], list[float]]:
        """Signals in rising order, and their temperatures: where the search for a temperature starts."""
        t_c = np.linspace(self.low_c, self.high_c, _NODES)
        signals = self.signal(t_c)
        order = np.argsort(signals)
        return signals[order].tolist(), t_c[order].tolist()

    def direction(self) -> int:
        """Return 1 if the signal rises throughout, -1 if it falls, else 0."""
        t_c = np.linspace(self.low_c, self.high_c, _NODES)
        with np.errstate(all="ignore"):
            changes = np.concatenate([np.diff(self.signal(t_c)), self.slope(t_c)])
        return int(np.all(changes > 0)) - int(np.all(changes < 0)) if np.isfinite(changes).all() else 0

    def temperature_c(self, signal: Any) -> Any:
        """Solve for the temperature. A signal in the tiny gap that published pieces leave gets the joint's."""
        if self.inverse:
            return clip(self.inverse(signal), self.low_c, self.high_c)
        signals, t_c = self._table
        if type(signal) is float:
            above = bisect_left(signals, signal, 1, _NODES - 1)
            part = (signal - signals[above - 1]) / (signals[above] - signals[above - 1])
            start: Any = t_c[above - 1] + part * (t_c[above] - t_c[above - 1])
        else:
            start = np.interp(signal, signals, t_c)
        return clip(newton(self.signal, self.slope, signal, start, _LAST_STEP_K), self.low_c, self.high_c)


class Curve:
    """Adjoining pieces between two temperatures, to which the outer ones are cut or stretched. NaN lies outside."""

    def __init__(self, pieces: Sequence[Piece], low_c: float, high_c: float) -> None:
        first = sum(piece.high_c <= low_c for piece in pieces[:-1])
        last = sum(piece.high_c < high_c for piece in pieces[:-1])
        self._pieces = list(pieces[first : last + 1])
        self._pieces[0] = replace(self._pieces[0], low_c=low_c)
        self._pieces[-1] = replace(self._pieces[-1], high_c=high_c)
        self._edges_c = [low_c, *(piece.high_c for piece in self._pieces)]
        self._signals = [piece.signal for piece in self._pieces]
        self._slopes = [piece.slope for piece in self._pieces]
        self._inverses: list[Function] = [piece.temperature_c for piece in self._pieces]

    @cached_property
    def direction(self) -> int:
        """1 if the signal rises throughout, -1 if it falls, 0 if it does neither and so has no inverse."""
        directions = {piece.direction() for piece in self._pieces}
        return directions.pop() if len(directions) == 1 else 0

    @cached_property
    def _signal_edges(self) -> list[float]:
        return sorted(self.signal(t_c) for t_c in self._edges_c)

    def signal(self, t_c: Any) -> Any:
        return _piecewise(self._signals, self._edges_c, t_c)

    def slope(self, t_c: Any) -> Any:
        return _piecewise(self._slopes, self._edges_c, t_c)

    def temperature_c(self, signal: Any) -> Any:
        return _piecewise(self._inverses[:: self.direction], self._signal_edges, signal)


def _piecewise(functions: Sequence[Function], edges: Sequence[float], x: Any) -> Any:
    if isinstance(x, (float, int)):
        if edges[0] <= x <= edges[-1]:
            return functions[bisect_left(edges, x, 1) - 1](float(x))
        return math.nan
    values = np.asarray(x, dtype=float)
    result = np.full(values.shape, np.nan)
    left = values >= edges[0]
    for function, edge in zip(functions, edges[1:], strict=True):
        inside = left & (values <= edge)
        if inside.any():
            result[inside] = function(values[inside])
            left = left & ~inside
    return result
