"""Correlated rows: their coefficients, and the degrees of freedom of a sum that holds them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError, placed
from budgets.gum._budget import Budget, Correlation
from budgets.gum._inputs import Input
from budgets.gum._result import Pair, Row
from resources.language import _

__all__ = ["correlated_groups", "effective_dof", "matrix_of", "read_pairs"]


def read_pairs(budget: Budget, inputs: Mapping[str, Input]) -> tuple[Pair, ...]:
    """Return the coefficients, refusing a set that no real quantities can have."""
    pairs: dict[frozenset[str], Pair] = {}
    for number, correlation in enumerate(budget.correlations, 1):
        with placed(_("correlation {number}").format(number=number)):
            if frozenset(correlation.between) in pairs:
                raise InputError(_("this pair is given twice"))
            pairs[frozenset(correlation.between)] = _pair(correlation, inputs)
    found = tuple(pairs.values())
    for group in correlated_groups(found):
        if np.linalg.eigvalsh(matrix_of(group, found))[0] < -1e-10:
            message = _(
                "the correlations of {symbols} are impossible together: their matrix is not positive semidefinite"
            )
            raise InputError(message.format(symbols=", ".join(group[:10])))
    return found


def correlated_groups(pairs: Sequence[Pair]) -> list[list[str]]:
    """Return the symbols that are linked by correlations, directly or through others."""
    group_of: dict[str, list[str]] = {}
    for pair in pairs:
        if pair.r or pair.from_readings:
            first, second = (group_of.setdefault(symbol, [symbol]) for symbol in (pair.first, pair.second))
            if first is not second:
                first += second
                group_of.update(dict.fromkeys(second, first))
    return [group for symbol, group in group_of.items() if group[0] == symbol]


def matrix_of(group: Sequence[str], pairs: Sequence[Pair]) -> NDArray[np.float64]:
    """Return the correlation matrix of some rows."""
    index = {symbol: place for place, symbol in enumerate(group)}
    matrix = np.eye(len(group))
    for pair in pairs:
        if pair.first in index and pair.second in index:
            matrix[index[pair.first], index[pair.second]] = matrix[index[pair.second], index[pair.first]] = pair.r
    return matrix


def effective_dof(rows: Sequence[Row], pairs: Sequence[Pair], warnings: list[str]) -> float:
    """Apply Welch-Satterthwaite (GUM G.4.1), with each group of correlated rows as one component."""
    active = {row.symbol: row for row in rows if row.contribution}
    links = [pair for pair in pairs if pair.first in active and pair.second in active]
    components = []
    for group in correlated_groups(links):
        members = [active.pop(symbol) for symbol in group]
        dof = min(row.dof for row in members)
        components.append((sum(row.share for row in members), dof))
        if math.isfinite(dof) and any(not pair.from_readings and pair.r and pair.first in group for pair in links):
            message = _(
                "Welch-Satterthwaite does not hold for the correlated rows {symbols}, as their degrees of freedom are "
                "finite. They count as one contribution with the fewest of them, which is an estimate."
            )
            warnings.append(message.format(symbols=", ".join(group)))
    components += [(row.share, row.dof) for row in active.values()]
    total = sum(share * share / dof for share, dof in components)
    return 1 / total if total > 1e-300 else math.inf


def _pair(correlation: Correlation, inputs: Mapping[str, Input]) -> Pair:
    first, second = correlation.between
    if first == second:
        raise InputError(_("needs two different rows"))
    for symbol in correlation.between:
        if symbol not in inputs:
            raise InputError(_("no row has the symbol {symbol}").format(symbol=symbol))
        if inputs[symbol].distribution == "constant":
            raise InputError(_("{symbol} is a constant").format(symbol=symbol))
    if correlation.r is not None:
        return Pair(first, second, correlation.r, from_readings=False)
    one, other = (np.array(inputs[symbol].readings) - inputs[symbol].estimate for symbol in correlation.between)
    if one.size != other.size or one.size < 2:
        raise InputError(_("needs r, or the same number of readings in both rows"))
    scale = math.sqrt(one @ one) * math.sqrt(other @ other)
    return Pair(first, second, max(-1.0, min(1.0, float(one @ other) / scale)) if scale else 0.0, from_readings=True)
