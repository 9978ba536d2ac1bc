"""Figures as the tools write them."""

import math
from collections.abc import Sequence
from decimal import Decimal

from budgets.exhibits import Cell, Column, Table
from budgets.guidelines.lab_note import Estimate
from budgets.numbers import format_number, round_result
from resources.language import _

__all__ = ["digits", "duration", "estimates_table", "time_unit"]


def digits(value: float, count: int) -> Decimal:
    """Return a cell with so many significant digits."""
    return Decimal(f"{value:z.{count - 1}e}") if value else Decimal(0)


def time_unit(time_s: float) -> tuple[str, float]:
    """Return the unit that suits a time, and its length in seconds."""
    units = (("d", 86400.0), ("h", 3600.0), ("min", 60.0))
    return next(((name, length_s) for name, length_s in units if time_s >= 3 * length_s), ("s", 1.0))


def duration(time_s: float) -> str:
    """Write a time to two digits."""
    unit, length_s = time_unit(time_s)
    return f"{format_number(time_s / length_s, digits=2)} {unit}"


def estimates_table(title: str, entries: Sequence[tuple[str, Estimate, str]], note: str = "") -> Table:
    """Return names, values, U and units. A value without a U gets six digits."""
    rows: list[tuple[Cell, ...]] = []
    for name, (value, expanded), unit in entries:
        known = math.isfinite(expanded) and expanded > 1e-9 * abs(value)
        rows.append((name, *(round_result(value, expanded) if known else (digits(value, 6), "–")), unit))
    return Table(title, (Column(_("Quantity")), Column(_("Value")), Column("U"), Column(_("Unit"))), tuple(rows), note)
