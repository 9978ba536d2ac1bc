"""Draw trials of the input quantities (JCGM 101, 6.4), one block at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budgets.gum._correlation import correlated_groups, matrix_of
from budgets.gum._inputs import DIVISORS
from budgets.gum._linearity import is_linear
from budgets.gum._result import Result, Row

__all__ = ["Sampler"]

_Array = NDArray[np.float64]
_HERMITE_ORDERS = 25


class Sampler:
    """Knows how to draw the rows of a result. It does not change, so threads can share it."""

    def __init__(self, result: Result) -> None:
        every_row = (*result.rows, *result.constants)
        self._centres = {row.symbol: np.float64(row.estimate * row.factor + row.offset) for row in every_row}
        used = set(result.model.symbols)
        rows = {row.symbol: row for row in result.rows if row.standard and row.symbol in used}
        linear = is_linear(result.model.expression, frozenset(rows))
        links = [pair for pair in result.pairs if pair.first in rows and pair.second in rows]
        self._groups = [
            _Group([rows.pop(symbol) for symbol in group], matrix_of(group, links))
            for group in correlated_groups(links)
        ]
        self._single = _with_one_normal(list(rows.values())) if linear else list(rows.values())
        self.drawn = len(self._single) + sum(len(group.rows) for group in self._groups)
        """How many arrays a block needs."""

    def draw(self, random: np.random.Generator, space: _Array) -> dict[str, Any]:
        """Return the coherent values of all symbols, the uncertain ones as the lines of ``space``."""
        values: dict[str, Any] = dict(self._centres)
        lines = iter(space)
        for row in self._single:
            line = values[row.symbol] = next(lines)
            _fill(line, row, random, self._centres[row.symbol])
        for group in self._groups:
            for row, deviations in group.draw(random, space.shape[1]):
                line = values[row.symbol] = next(lines)
                np.multiply(deviations, row.standard * row.unit_factor, out=line)
                line += self._centres[row.symbol]
        return values


def _with_one_normal(rows: list[Row]) -> list[Row]:
    """In a linear model, independent normal rows add up to exactly one, and normal values are the dearest to draw."""
    normal = {row.symbol: row for row in rows if row.distribution == "normal" and math.isinf(row.dof)}
    largest = max(normal.values(), key=lambda row: abs(row.contribution), default=None)
    if largest is None or not largest.contribution:
        return rows
    widening = math.hypot(*(row.contribution for row in normal.values())) / abs(largest.contribution)
    return [replace(largest, standard=largest.standard * widening), *(row for row in rows if row.symbol not in normal)]


def _fill(line: _Array, row: Row, random: np.random.Generator, centre: float) -> None:
    scale = row.standard * row.unit_factor * DIVISORS.get(row.distribution, 1.0)
    if row.distribution == "normal":
        if math.isinf(row.dof):
            random.standard_normal(out=line)
        else:
            line[:] = random.standard_t(row.dof, line.size)
    elif row.distribution == "rectangular":
        random.random(out=line)
        centre, scale = centre - scale, 2 * scale
    elif row.distribution == "triangular":
        random.random(out=line)
        line -= random.random(line.size)
    else:
        np.cos(math.pi * random.random(line.size), out=line)
    line *= scale
    if centre:
        line += centre


class _Group:
    """Correlated rows, drawn through a Gaussian copula whose coefficients are set to give the wanted ones."""

    def __init__(self, rows: Sequence[Row], wanted: _Array) -> None:
        self.rows = rows
        all_normal = all(row.distribution == "normal" for row in rows)
        self._dof = min(row.dof for row in rows) if all_normal and all(math.isfinite(r.dof) for r in rows) else math.inf
        eigenvalues, vectors = np.linalg.eigh(wanted if all_normal else _copula_matrix(rows, wanted))
        root = vectors * np.sqrt(np.maximum(eigenvalues, 0))
        self._root = root / np.linalg.norm(root, axis=1, keepdims=True)

    def draw(self, random: np.random.Generator, size: int) -> Iterator[tuple[Row, _Array]]:
        normals = self._root @ random.standard_normal((len(self.rows), size))
        if math.isfinite(self._dof):
            normals /= np.sqrt(random.chisquare(self._dof, size) / self._dof)
        for row, line in zip(self.rows, normals, strict=True):
            yield row, _from_normal(row.distribution, line)


def _from_normal(distribution: str, normals: _Array) -> _Array:
    """Map standard normal values, in their order, to a distribution with a standard deviation of 1."""
    if distribution == "normal":
        return normals
    from scipy.special import erf

    even: _Array = erf(normals / math.sqrt(2))
    if distribution == "triangular":
        even = np.sign(even) * (1 - np.sqrt(1 - np.abs(even)))
    elif distribution == "u-shaped":
        even = np.sin(even * (math.pi / 2))
    return even * DIVISORS[distribution]


def _copula_matrix(rows: Sequence[Row], wanted: _Array) -> _Array:
    """Invert Mehler's series, which gives the correlation after the mapping as a polynomial in the one before."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(120)
    norms = np.sqrt([float(math.factorial(order)) for order in range(_HERMITE_ORDERS + 1)])
    basis = np.polynomial.hermite_e.hermevander(nodes, _HERMITE_ORDERS) / norms * (weights / weights.sum())[:, None]
    shapes = np.array([row.distribution for row in rows])
    series = {shape: _from_normal(shape, nodes) @ basis for shape in set(shapes)}
    before = np.linspace(-1, 1, 401)
    matrix = wanted.copy()
    for first, one in series.items():
        for second, other in series.items():
            after = np.polynomial.polynomial.polyval(before, one * other / math.sqrt((one @ one) * (other @ other)))
            block = np.ix_(shapes == first, shapes == second)
            matrix[block] = np.interp(wanted[block], after, before)
    return matrix
