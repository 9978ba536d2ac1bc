"""Limits as data sheets write them: a part of the reading, a part of the range, and a fixed amount."""

import math
import re
from functools import lru_cache

from budgets.errors import InputError
from budgets.units import convert, parse_unit, split_value
from resources.language import _

__all__ = ["limit_terms", "limit_value"]

_PLUS = re.compile(r"(?<![0-9.,][eE])\+")
_RELATIVE = re.compile(
    r"([^%]+?(?:%|ppm|ppb|[nuµμm](?:V/V|A/A|[Ω\u2126]/[Ω\u2126])))\s*(?:(?:of|von|vom)\s+|v\.\s*)?(.*)"
)
_READING = ("", "reading", "rdg", "value", "setting", "output", "messwert", "mw")
_LONGEST = 200


@lru_cache(maxsize=256)
def limit_terms(text: str, row_unit: str = "") -> tuple[float, tuple[tuple[float, str], ...]]:
    """Return the fraction of the reading, and the amounts with their units that do not depend on it.

    A bare 5 µV/V is a part of the reading, unless the row is itself a ratio.
    """
    if len(text) > _LONGEST:
        raise InputError(_("longer than the limit of {limit} characters").format(limit=_LONGEST))
    fraction, amounts, of_reading = 0.0, [], 0
    for term in _PLUS.split(" ".join(text.split()).removeprefix("+/-").lstrip("± ").strip("() ")):
        relative = _RELATIVE.fullmatch(term.strip())
        value, unit = split_value(relative[1] if relative else term)
        if value < 0:
            raise InputError(_("must not be negative"))
        if not relative or ("/" in unit and not relative[2] and not any(parse_unit(row_unit).dimension)):
            amounts.append((value, unit))
        elif relative[2].lower().rstrip(".") in _READING:
            fraction += value * parse_unit(unit).factor
            of_reading += not relative[2]
        elif relative[2][0].isalpha():
            raise _range_missing()
        else:
            whole, whole_unit = split_value(relative[2].removesuffix(" range"))
            amounts.append((value * parse_unit(unit).factor * abs(whole), whole_unit))
    # Data sheets write "0.006 % + 0.0002 %" for reading and range.
    if of_reading > 1:
        raise _range_missing()
    return fraction, tuple(amounts)


def limit_value(text: str, reading: float, unit: str) -> float:
    """Work out a limit such as "0.006 % of reading + 0.0002 % of 1 kΩ + 1 mΩ". Reading and limit are in ``unit``."""
    fraction, amounts = limit_terms(text, unit)
    limit = fraction * abs(reading) + sum(convert(value, given, unit, difference=True) for value, given in amounts)
    if not math.isfinite(limit):
        raise InputError(_("a value is too large"))
    return limit


def _range_missing() -> InputError:
    return InputError(_("give the range as a value, as in 0.006 % of reading + 0.0002 % of 1 kΩ"))
