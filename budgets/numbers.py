"""Numbers as people type and read them, and the rounding of a result."""

import math
import re
from decimal import ROUND_HALF_UP, ROUND_UP, Context, Decimal

from budgets.errors import InputError
from resources.language import _, decimal_mark

__all__ = ["format_decimal", "format_number", "parse_number", "round_result"]

_SIGNS = str.maketrans("−–‐‑", "----")
_NUMBER = re.compile(r"(?:[+-]\s*)?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_POWER_OF_TEN = re.compile(r"(?<=[0-9]) ?[·⋅×x*] ?10(?:\^([+-]?[0-9]+)|(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))")
RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_WIDE = Context(prec=1000)


def split_number(text: str) -> tuple[float, str]:
    """Return the number that a text starts with, and the rest."""
    plain = text.translate(_SIGNS).strip()
    plain = _POWER_OF_TEN.sub(lambda power: "e" + (power[1] or power[2].translate(RAISED)), plain, count=1)
    match = _NUMBER.match(plain)
    if not match or re.match(r"[.,'’]|\s+[0-9]{2}", plain[match.end() :]):
        raise _no_number(text)
    value = float("".join(match[0].split()).replace(",", "."))
    if not math.isfinite(value):
        raise InputError(_("{text} is too large").format(text=repr(text[:40])))
    return value, plain[match.end() :].strip()


def parse_number(text: str) -> float:
    """Read a number with a decimal comma or point. Neither is ever taken to separate thousands."""
    value, rest = split_number(text)
    if rest:
        raise _no_number(text)
    return value


def format_number(value: float, *, decimals: int | None = None, digits: int | None = None, sign: bool = False) -> str:
    """Write a number with fixed ``decimals``, significant ``digits``, or else as briefly as 12 digits allow."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if decimals is not None:
        return format_decimal(_to_place(Decimal(f"{value:.15g}"), -decimals), sign=sign)
    number = _decimal(value).normalize() if digits is None else _to_digits(Decimal(f"{value:.15g}"), digits)
    if number and not -10 < number.adjusted() < 15:
        return format(number, "+e" if sign else "e").replace(".", decimal_mark())
    return format_decimal(number, sign=sign)


def format_decimal(number: Decimal, *, sign: bool = False) -> str:
    """Write a rounded number with all its places. Zero has no sign."""
    text = format(number, "+f" if sign else "f") if number else format(number.copy_abs(), "f")
    return text.replace(".", decimal_mark())


def round_result(value: float, expanded: float, *, always_up: bool = False) -> tuple[Decimal, Decimal]:
    """Round U to two significant digits and the value to the same place (GUM 7.2.6), in decimal."""
    if not expanded:
        return _decimal(value), Decimal(0)
    uncertainty = _to_digits(_decimal(expanded), 2, ROUND_UP if always_up else ROUND_HALF_UP)
    place = uncertainty.adjusted() - 1
    # A difference of two readings carries their binary noise, which must not decide a tie.
    steady = _to_place(Decimal(repr(float(value))), place - 6)
    rounded = _to_place(steady, place)
    return rounded or rounded.copy_abs(), uncertainty


def _no_number(text: str) -> InputError:
    return InputError(_("{text} is not a number such as 1234.5 or 1234,5").format(text=repr(text[:40])))


def _decimal(value: float) -> Decimal:
    """Drop the binary noise, so that 0.14 is not taken for a little more than 0.14."""
    return Decimal(f"{value:.12g}")


def _to_place(number: Decimal, place: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    return number.quantize(Decimal((0, (1,), place)), rounding, _WIDE)


def _to_digits(number: Decimal, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    if not number:
        return Decimal(0)
    rounded = _to_place(number, number.adjusted() - digits + 1, rounding)
    return _to_place(rounded, rounded.adjusted() - digits + 1)
