"""Numbers on the wire: from a reply to a reading, and from a value to its text in a command."""

import re
import unicodedata
from decimal import Decimal

from instruments.drivers._setup import Quantity
from instruments.readings import Flag, Reading

__all__ = [
    "LONGEST_FIELD",
    "PLAIN_REPLY",
    "fields_of",
    "huber_reading",
    "huber_text",
    "is_clean",
    "is_overload",
    "power_of",
    "reading_of",
    "shown",
    "text_of",
]

LONGEST_FIELD = 300
PLAIN_REPLY = r"(?P<value>[-+.0-9Ee]+) *(?P<unit>[^-+.0-9]+)?"

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[Ee][-+]?[0-9]{1,3})?")
_OVERLOAD = 9e37
# A unit's spellings, and the power of ten that takes it to Ω, mV, mA or °C.
_POWERS: dict[Quantity, dict[str, int]] = {
    "resistance": {"Ω": 0, "O": 0, "OHM": 0, "OHMS": 0, "KΩ": 3, "KO": 3, "KOHM": 3, "KOHMS": 3},
    "voltage": {"V": 3, "VDC": 3, "MV": 0},
    "current": {"A": 3, "ADC": 3, "MA": 0},
    "temperature": {"C": 0, "°C": 0, "CEL": 0},
}
_HUBER_LOWEST = -15111


def fields_of(pattern: str, reply: str) -> dict[str, str] | None:
    """Return the named parts of a reply, or None unless all of it has the profile's form."""
    match = re.fullmatch(pattern, reply) if len(reply) <= LONGEST_FIELD else None
    return None if match is None else {name: text.strip(" ") for name, text in match.groupdict().items() if text}


def reading_of(fields: dict[str, str] | None, quantity: Quantity, unit: str) -> Reading:
    """Return the value in Ω, mV, mA or °C. A number that names no unit is in the given one."""
    if fields is None or not _NUMBER.fullmatch(number := fields.get("value", "")):
        return Reading.flagged(Flag.GARBLED)
    if is_overload(number):
        return Reading.flagged(Flag.OVERLOAD)
    power = power_of(quantity, fields.get("unit", unit))
    if power is None:
        return Reading.flagged(Flag.GARBLED)
    return Reading(float(Decimal(number).scaleb(power)) if power else float(number))


def power_of(quantity: Quantity, unit: str) -> int | None:
    """Return the power of ten from a unit to ours, or None if it is no unit of that quantity."""
    return _POWERS[quantity].get(unicodedata.normalize("NFKC", unit).upper())


def text_of(value: float, quantity: Quantity, unit: str) -> str:
    """Write a value in Ω, mV or mA in the instrument's unit, with a point and without an exponent."""
    exact = Decimal(f"{round(value, 9) + 0.0:.8g}").scaleb(-(power_of(quantity, unit) or 0))
    return f"{exact.normalize():f}"


def huber_text(t_c: float) -> str:
    """Write a temperature as hundredths of a degree in four hexadecimal digits."""
    return f"{round(t_c * 100) & 0xFFFF:04X}"


def huber_reading(fields: dict[str, str] | None) -> Reading:
    """Read hundredths of a degree. The word is signed down to −151.11 °C, and two words are no temperatures."""
    word = (fields or {}).get("value", "")
    if word == "C504":
        return Reading.flagged(Flag.OPEN)
    if word == "7FFF" or not re.fullmatch("[0-9A-F]{4}", word):
        return Reading.flagged(Flag.GARBLED)
    hundredths = int(word, 16)
    return Reading((hundredths - 0x10000 if hundredths - 0x10000 >= _HUBER_LOWEST else hundredths) / 100)


def is_clean(reply: str) -> bool:
    """Whether a reply is free of the bytes that noise or a wrong baud rate leaves."""
    return reply.isprintable() and reply.replace("°", "").isascii()


def is_overload(reply: str) -> bool:
    """Whether a reply is nothing but the number that stands for an overload, however it is spelt."""
    return len(reply) <= LONGEST_FIELD and bool(_NUMBER.fullmatch(reply)) and abs(float(reply)) >= _OVERLOAD


def shown(text: str) -> str:
    """Return a reply or a user's text, fit for a one-line message."""
    short = text if len(text) <= 80 else text[:80] + "…"
    return "".join(sign if sign.isprintable() else f"\\x{ord(sign):02x}" for sign in short)
