"""The lab's units as D-SI writes them, and back."""

import re
from decimal import Decimal

__all__ = ["ZERO_CELSIUS_K", "from_dsi", "scale_between", "to_dsi"]

ZERO_CELSIUS_K = Decimal("273.15")

_PREFIXES = {"": ("", 0), "µ": ("micro", -6), "m": ("milli", -3), "k": ("kilo", 3), "M": ("mega", 6), "G": ("giga", 9)}
_NAMES = {
    "K": "kelvin",
    "Ω": "ohm",
    "V": "volt",
    "A": "ampere",
    "W": "watt",
    "Hz": "hertz",
    "m": "metre",
    "s": "second",
}
_SIMPLE = {
    prefix + symbol: (f"\\{word}" * bool(word) + f"\\{name}", symbol, power)
    for prefix, (word, power) in _PREFIXES.items()
    for symbol, name in _NAMES.items()
}
_OTHERS = {"": r"\one", "°C": r"\degreecelsius", "%": r"\percent", "min": r"\minute", "h": r"\hour"}
_OHM_IN_BASE_UNITS = {"kilogram": 1, "metre": 2, "second": -3, "ampere": -2}
_FACTOR = re.compile(r"(\\per)?\\([a-z]+)(?:\\tothe\{([-+]?\d{1,2})\})?")


def to_dsi(unit: str) -> str | None:
    """Return a unit or a quotient of two in D-SI, or None if we do not know it."""
    names = [_SIMPLE[part][0] if part in _SIMPLE else _OTHERS.get(part) for part in unit.split("/")]
    if None in names or len(names) > 2:
        return None
    return names[0] if len(names) == 1 else rf"{names[0]}{names[1]}\tothe{{-1}}"


def scale_between(unit: str, target: str) -> int | None:
    """Return the power of ten that turns a difference in one unit into the other, or None if none does."""
    if unit == target:
        return 0
    given, wanted = (_SIMPLE.get("K" if each == "°C" else each) for each in (unit, target))
    return given[2] - wanted[2] if given and wanted and given[1] == wanted[1] else None


def from_dsi(dsi: str) -> str | None:
    """Return our symbol for a D-SI unit that is no quotient, or None."""
    dsi = "".join(dsi.split()).lower()
    powers = {name: int(power or 1) * (-1 if per else 1) for per, name, power in _FACTOR.findall(dsi)}
    if powers == _OHM_IN_BASE_UNITS:
        return "Ω"
    known = {name: symbol for symbol, (name, *_rest) in _SIMPLE.items()} | {name: own for own, name in _OTHERS.items()}
    return known.get(dsi)
