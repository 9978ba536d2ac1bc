"""Units at the edges: read them, check their dimension, convert.

Coherent values are in SI units without a prefix, except that a temperature is in °C.
"""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from budgets.errors import InputError
from budgets.numbers import RAISED, split_number
from resources.language import _

__all__ = ["Unit", "convert", "parse_unit", "parse_value", "split_value"]

ZERO_CELSIUS_K = 273.15

Dimension = tuple[float, ...]
"""Powers of m, kg, s, A, K, mol and cd."""

_BASES = {
    "m": "[length]",
    "kg": "[mass]",
    "s": "[time]",
    "A": "[current]",
    "K": "[temperature]",
    "mol": "[substance]",
    "cd": "[luminosity]",
}
_PURE: Dimension = (0, 0, 0, 0, 0, 0, 0)
_KELVIN: Dimension = (0, 0, 0, 0, 1, 0, 0)
_NAMED: dict[str, Dimension] = {
    "K": _KELVIN,
    "Ω": (2, 1, -3, -2, 0, 0, 0),
    "V": (2, 1, -3, -1, 0, 0, 0),
    "A": (0, 0, 0, 1, 0, 0, 0),
    "W": (2, 1, -3, 0, 0, 0, 0),
    "Pa": (-1, 1, -2, 0, 0, 0, 0),
    "m": (1, 0, 0, 0, 0, 0, 0),
    "s": (0, 0, 1, 0, 0, 0, 0),
}
_PREFIXES = {"n": 1e-9, "µ": 1e-6, "m": 1e-3, "c": 1e-2, "": 1.0, "h": 1e2, "k": 1e3, "M": 1e6}
# Known without pint, which takes about as long to load as the rest of the program.
_EVERYDAY: dict[str, tuple[float, Dimension]] = {
    **{prefix + name: (size, powers) for name, powers in _NAMED.items() for prefix, size in _PREFIXES.items()},
    "°C": (1.0, _KELVIN),
    "°F": (5 / 9, _KELVIN),
    "min": (60.0, _NAMED["s"]),
    "h": (3600.0, _NAMED["s"]),
    "1": (1.0, _PURE),
    "%": (1e-2, _PURE),
    "ppm": (1e-6, _PURE),
    "ppb": (1e-9, _PURE),
    "%RH": (1e-2, _PURE),
    # pint reads these as 2π/min and as a yarn count.
    "rpm": (1 / 60, (0, 0, -1, 0, 0, 0, 0)),
    "Nm": (1.0, (2, 1, -2, 0, 0, 0, 0)),
}
_SIGNS = str.maketrans(
    {"\u2126": "Ω", "\u03bc": "µ", "\u212a": "K", "℃": "°C", "℉": "°F", "º": "°", "˚": "°", "−": "-"}
    | dict.fromkeys("*⋅×", "·")
)
_SPELLINGS = (
    (r"(?:°\s*|\b[dD]eg(?:ree)?s?[ _]?)(?:C|c|[cC]elsius)\b|\b[cC]elsius\b", "°C"),
    (r"(?:°\s*|\b[dD]eg(?:ree)?s?[ _]?)(?:F|f|[fF]ahrenheit)\b|\b[fF]ahrenheit\b", "°F"),
    (r"°K\b|\b[kK]elvin\b", "K"),
    (r"\b([nuµmkKMGT]?)(?i:ohms?)\b", r"\1Ω"),
    (r"\bKΩ", "kΩ"),
    (r"%\s*(?i:r\.?\s?[hf])\b\.?", "%RH"),
    (r"(?<=[A-Za-zΩ])(-[1-4]|[2-4])(?=$|[\s/·)])", r"^\1"),  # m2 and K-1, as pasted from a document
    (r"\bu(?=(?:[KΩVAWmsgFH]|Pa)\b)", "µ"),
    (r"\s*([/·^])\s*", r"\1"),
    (r"\s+", "·"),
    (r"^/", "1/"),
    (r"^1$", ""),
)
_POWER = r"(?:\^(-?[0-9]{1,2}(?:\.[0-9]+)?)|(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2}))?"
_FACTOR = re.compile(r"([·/]?)(?:\(([^()]+)\)|(°[CF]?|%RH|[%‰1]|[A-Za-z_µΩÅ]+))" + _POWER)
_LONGEST = 60


@dataclass(frozen=True, slots=True)
class Unit:
    """A unit with its usual spelling. A difference times ``factor`` is coherent."""

    name: str
    factor: float
    dimension: Dimension

    @property
    def is_temperature(self) -> bool:
        """Whether a value in this unit is a temperature, as one in °C or °F is, and not a difference."""
        return self.name in ("°C", "°F")

    @property
    def offset(self) -> float:
        """What to add after ``factor`` to bring a temperature in this unit to °C."""
        if self.dimension != _KELVIN or self.name == "°C":
            return 0.0
        return -32 * self.factor if self.name == "°F" else -ZERO_CELSIUS_K


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Read any SI unit, or a product or quotient of such. Within one, °C and °F are differences."""
    if len(text) > _LONGEST:
        raise _unknown(text)
    name = text.strip().replace("**", "^").translate(_SIGNS)
    for pattern, spelling in _SPELLINGS:
        name = re.sub(pattern, spelling, name)
    try:
        factor, dimension = _compound(name)
    except (LookupError, ArithmeticError) as error:
        raise _unknown(text) from error
    if not 1e-100 < factor < 1e100:
        raise _unknown(text)
    return Unit(name, factor, dimension)


@lru_cache(maxsize=4096)
def split_value(text: str) -> tuple[float, str]:
    """Split "25 mOhm" into 25.0 and "mΩ". A bare number has the unit ""."""
    value, unit = split_number(text)
    return value, parse_unit(unit).name


def convert(value: float, from_unit: str, to_unit: str, *, difference: bool) -> float:
    """Convert a value. Unless it is a ``difference``, one in K counts from absolute zero."""
    source, target = parse_unit(from_unit), parse_unit(to_unit)
    if source.dimension != target.dimension:
        if not source.name or not target.name:
            message = _("a unit such as {wanted} is missing") if target.name else _("a pure number has no {given}")
        else:
            message = _("{given} cannot be converted to {wanted}")
        raise InputError(message.format(given=source.name, wanted=target.name))
    if source.name == target.name:
        return value
    if difference or source.offset == target.offset:
        converted = value * source.factor / target.factor
    else:
        converted = round((value * source.factor + source.offset - target.offset) / target.factor, 12)
    if not math.isfinite(converted):
        raise InputError(_("{text} is too large").format(text=f"{value:g} {source.name}"))
    return float(f"{converted:.15g}")


def parse_value(text: str, unit: str, *, typed_in: str = "") -> float:
    """Read "25 mK" as a number in ``unit``; a bare number is in ``typed_in``, or else in ``unit``.

    With ``unit`` °C or °F the value is a temperature; with K or mK it is a difference.
    """
    value, given = split_value(text)
    is_temperature = parse_unit(unit).is_temperature
    given = given or typed_in or unit
    if is_temperature and parse_unit(given).dimension == _KELVIN and not parse_unit(given).is_temperature:
        raise InputError(_("{unit} is for differences; give a temperature in °C or °F").format(unit=given))
    return convert(value, given, unit, difference=not is_temperature)


def split_amount(text: str) -> tuple[float, str]:
    """Split an uncertainty as `split_value` does. It may begin with ± or +/-."""
    return split_value(text.strip().removeprefix("±").removeprefix("+/-"))


def is_fraction(name: str) -> bool:
    """Tell whether a unit states a part of something, as %, ppm and µΩ/Ω do."""
    return name in ("%", "‰", "ppm", "ppb") or bool(re.fullmatch(r"[nµm](\w+)/\1", name))


def unit_name(dimension: Dimension) -> str:
    """Name the coherent unit of a dimension: "Ω", "V/K", "m²·kg". A pure number gives "1"."""
    for name, powers in _NAMED.items():
        if powers == dimension:
            return name
    for upper, above in {**_NAMED, "1": _PURE}.items():
        for lower, below in _NAMED.items():
            if any(dimension) and tuple(a - b for a, b in zip(above, below, strict=True)) == dimension:
                return f"{upper}/{lower}"
    parts = (base if p == 1 else f"{base}^{p:g}" for base, p in zip(_BASES, dimension, strict=True) if p)
    return "·".join(parts) or "1"


def _unknown(text: str) -> InputError:
    return InputError(_("{unit} is not a known unit").format(unit=repr(text[:_LONGEST])))


def _compound(name: str) -> tuple[float, Dimension]:
    factor, dimension, position, divided = 1.0, _PURE, 0, False
    while position < len(name):
        match = _FACTOR.match(name, position)
        # W/m·K is read both ways, so it needs brackets.
        if not match or bool(match[1]) != bool(position) or (divided and match[1] == "·"):
            raise LookupError(name)
        divided = match[1] == "/"
        size, powers = _compound(match[2]) if match[2] else _EVERYDAY.get(match[3]) or _from_pint(match[3])
        power = float(match[4] or (match[5] or "1").translate(RAISED)) * (-1 if divided else 1)
        factor *= size**power
        dimension = tuple(have + power * more for have, more in zip(dimension, powers, strict=True))
        position = match.end()
    return factor, dimension


def _from_pint(name: str) -> tuple[float, Dimension]:
    import pint

    try:
        zero, one = (_registry().Quantity(x, "degree" if name == "°" else name).to_base_units() for x in (0.0, 1.0))
    except (pint.PintError, ValueError, TypeError, AssertionError) as error:
        raise LookupError(name) from error
    powers = dict(one.dimensionality)
    # Scales with an offset or a logarithm (°Ré, dB) have no factor.
    if zero.magnitude != 0 or not powers.keys() <= set(_BASES.values()):
        raise LookupError(name)
    return float(one.magnitude), tuple(float(powers.get(base, 0)) for base in _BASES.values())


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
