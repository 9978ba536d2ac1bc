"""Spreadsheet formulas that know their own value, so that each cell can store both."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

__all__ = ["MINUS_ONE", "ONE", "ZERO", "Formula", "call", "literal", "number", "total"]

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_LONGEST_LITERAL = 250  # Excel refuses a file with a text of over 255 characters in a formula


@dataclass(frozen=True, slots=True)
class Formula:
    """A formula's text without the equals sign, and what it gives. NaN stands for a spreadsheet's error value."""

    text: str
    value: float
    binding: int = _ATOM
    """How tightly its outermost operator binds."""

    def __add__(self, other: "Formula") -> "Formula":
        if ZERO in (self, other):
            return other if self == ZERO else self
        return Formula(f"{self.text}+{other._within(_PRODUCT)}", self.value + other.value, _SUM)

    def __sub__(self, other: "Formula") -> "Formula":
        if ZERO in (self, other):
            return self if other == ZERO else -other
        return Formula(f"{self.text}-{other._within(_PRODUCT)}", self.value - other.value, _SUM)

    def __neg__(self) -> "Formula":
        if self in (ONE, MINUS_ONE):
            return number(-self.value)
        # In a spreadsheet -A1^2 is (-A1)^2, so whatever is negated gets brackets.
        return Formula(f"-{self._within(_ATOM)}", -self.value, _SUM)

    def __mul__(self, other: "Formula") -> "Formula":
        for factor, rest in ((self, other), (other, self)):
            if factor in (ONE, MINUS_ONE):
                return rest if factor == ONE else -rest
        return Formula(f"{self._within(_PRODUCT)}*{other._within(_PRODUCT)}", self.value * other.value, _PRODUCT)

    def __truediv__(self, other: "Formula") -> "Formula":
        if other == ONE:
            return self
        value = self.value / other.value if other.value else math.nan
        return Formula(f"{self._within(_PRODUCT)}/{other._within(_POWER)}", value, _PRODUCT)

    def __pow__(self, other: "Formula") -> "Formula":
        if other in (ZERO, ONE):
            return self if other == ONE else ONE
        value = _or_nan(math.pow, self.value, other.value)
        return Formula(f"{self._within(_ATOM)}^{other._within(_ATOM)}", value, _POWER)

    def scaled(self, factor: float) -> "Formula":
        """Return it times a number, as for a change of unit."""
        return self * number(factor)

    def _within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def number(value: float) -> Formula:
    """Return a number as a formula, with all its digits."""
    return Formula(repr(float(value) + 0.0).removesuffix(".0").upper(), value, _SUM if value < 0 else _ATOM)


ZERO, ONE, MINUS_ONE = number(0), number(1), number(-1)


def call(name: str, function: Callable[[float], float], argument: Formula) -> Formula:
    """Apply a spreadsheet's function, given with its counterpart here."""
    return Formula(f"{name}({argument.text})", _or_nan(function, argument.value))


def total(terms: Iterable[Formula]) -> Formula:
    """Add up formulas."""
    return sum(terms, ZERO)


def literal(text: str) -> str:
    """Return text as it stands inside a formula."""
    pieces = (text[start : start + _LONGEST_LITERAL] for start in range(0, len(text) or 1, _LONGEST_LITERAL))
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


def _or_nan(function: Callable[..., float], *arguments: float) -> float:
    try:
        return function(*arguments)
    except (ValueError, ArithmeticError):
        return math.nan
