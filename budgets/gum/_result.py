"""What comes out of an evaluation. Nothing here is rounded, except where its name says so."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from budgets.gum._budget import Budget, Distribution, Quantity
from budgets.gum.model import Model

__all__ = ["Coverage", "Pair", "Result", "Row"]


@dataclass(frozen=True, slots=True)
class Row:
    """One line of the table."""

    quantity: Quantity
    estimate: float
    estimate_unit: str
    factor: float
    offset: float
    """The model takes ``estimate * factor + offset``: SI without a prefix, a temperature in °C."""
    is_temperature: bool
    stated: float
    """The uncertainty or half-width as its source gives it, in ``unit``. It stays when the row is switched off."""
    divisor: float
    standard: float
    """``stated / divisor``, or 0 when the row is switched off."""
    unit: str
    unit_factor: float
    """What makes a value in ``unit`` coherent."""
    distribution: Distribution
    dof: float
    """Degrees of freedom; may be ``math.inf``."""
    count: int | None
    effective_count: float | None
    """The number of readings, and how many independent ones they are worth."""
    source: "Result | None"
    """The chained step."""
    sensitivity: float
    sensitivity_unit: str
    contribution: float
    """``sensitivity * standard``, with its sign, in the result's ``uncertainty_unit``."""
    share: float
    """The row's part of u², with half of each of its correlation terms. The shares add up to 1."""

    @property
    def symbol(self) -> str:
        """The quantity's symbol."""
        return self.quantity.symbol


@dataclass(frozen=True, slots=True)
class Pair:
    """Two correlated rows, with the coefficient that was used."""

    first: str
    second: str
    r: float
    from_readings: bool


@dataclass(frozen=True, slots=True)
class Coverage:
    """The coverage factor, and how it was found."""

    rule: Literal["fixed", "normal", "student-t", "rectangular", "trapezoid", "exact"]
    k: float
    probability: float
    reason: str
    dominant: tuple[str, ...] = ()
    """The one or two rows on which the rectangular or trapezoid rule rests."""
    exact_k: float | None = None
    true_probability: float | None = None
    """With those two rules: the factor from the distribution of all rows, and what ``k`` really covers."""
    dof: float = math.inf
    """The whole degrees of freedom behind Student's factor; infinite under any other rule."""


@dataclass(frozen=True, slots=True)
class Result:
    """An evaluated budget. Its texts are in the language that was spoken when it was evaluated."""

    budget: Budget
    model: Model
    value: float
    unit: str
    factor: float
    offset: float
    """The model gives ``value * factor + offset``."""
    is_temperature: bool
    u: float
    U: float
    """``k * u``, or ``cmc`` where that is more."""
    uncertainty_unit: str
    """As large as ``unit``: K where that is °C, else the same."""
    dof: float
    """Effective degrees of freedom; may be ``math.inf``."""
    coverage: Coverage
    cmc: float | None
    floored: bool
    """Whether U was raised to ``cmc``."""
    slope: float | None
    """The result's unit per kelvin, where the result is a signal and its slope is known."""
    rounded: tuple[Decimal, Decimal]
    """The model's value and U as they are reported."""
    statement: str
    warnings: tuple[str, ...]
    rows: tuple[Row, ...]
    constants: tuple[Row, ...]
    pairs: tuple[Pair, ...]

    @property
    def symbol(self) -> str:
        """The left side of the model."""
        return self.model.result

    @property
    def k(self) -> float:
        """The coverage factor."""
        return self.coverage.k

    @property
    def probability(self) -> float:
        """The coverage probability."""
        return self.coverage.probability
