"""The kinds of row that the guidelines' budgets are made of, from plain numbers."""

from budgets.gum import Origin, Quantity

__all__ = ["constant_row", "normal_row", "rectangular_row"]


def rectangular_row(symbol: str, name: str, half_width: float, unit: str, origin: Origin, note: str) -> Quantity:
    """Return a correction of zero that is known only within ± ``half_width``, whose sign does not matter."""
    stated = _text(abs(half_width), unit)
    return Quantity(symbol=symbol, name=name, estimate=_text(0, unit), half_width=stated, origin=origin, note=note)


def normal_row(symbol: str, name: str, expanded: float, k: float, unit: str, origin: Origin, note: str) -> Quantity:
    """Return a correction of zero with an expanded uncertainty, as a certificate gives it."""
    stated = _text(expanded, unit)
    return Quantity(symbol=symbol, name=name, estimate=_text(0, unit), expanded=stated, k=k, origin=origin, note=note)


def constant_row(symbol: str, name: str, value: float, unit: str) -> Quantity:
    """Return a constant of the model."""
    return Quantity(symbol=symbol, name=name, estimate=f"{value:.10g} {unit}".strip(), distribution="constant")


def _text(value: float, unit: str) -> str:
    return f"{value:.6g} {unit}".strip()
