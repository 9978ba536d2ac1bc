"""Temperatures and differences as findings, notes and tables write them."""

from decimal import Decimal

from budgets.numbers import format_number

__all__ = ["celsius"]


def celsius(t_c: float) -> str:
    """Write a nominal temperature."""
    return f"{format_number(t_c)} °C"


def kelvin(difference_k: float) -> str:
    """Write a difference to a tenth of a millikelvin, or to three digits."""
    if abs(difference_k) >= 0.1:
        return f"{format_number(float(f'{difference_k:.3g}'))} K"
    return f"{format_number(round(1000 * difference_k, 1))} mK"


def in_mk(difference_k: float | None) -> Decimal | str:
    """Return a difference as a cell of a table in mK."""
    return "–" if difference_k is None else Decimal(f"{1000 * difference_k:z.1f}")
