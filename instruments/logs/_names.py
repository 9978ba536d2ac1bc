"""Column headings: the name in them, and the unit in its usual spelling."""

import re
import unicodedata

from resources.language import one_line

__all__ = ["TIME_NAME", "clean_text", "known_unit", "name_and_unit"]

TIME_NAME = re.compile(
    r"(?<![a-z])(?:date|datum|(?:date|run|elapsed)?time|(?:uhr|lauf|mess)?zeit|temps|heure|tiempo|elapsed|epoch|unix"
    r"|x_value|timestamp|zeitstempel)(?![a-z])"
)
"""A word of a heading, in lower case, that stands for dates or times."""

_SPELLINGS = {
    "°C": "c °c oc degc deg.c degreec degreesc celsius °celsius degreescelsius gradc grdc gradcelsius "
    "\ufffdc â°c *c ?c",
    "°F": "f °f degf deg.f degreef degreesf fahrenheit degreesfahrenheit gradf \ufffdf â°f *f ?f",
    "K": "kelvin °k degk",
    "Ω": "ohm ohms",
    "kΩ": "kohm kohms",
    "µΩ": "uω μω uohm uohms μohm μohms",
    "V": "vdc volt volts voltdc voltsdc",
    "mV": "mvdc millivolt millivolts",
    "µV": "uv μv uvdc",
    "nV": "nvdc",
    "V AC": "voltac",
    "A": "adc amp amps ampdc ampere",
    "mA": "madc",
    "µA": "ua μa",
    "A AC": "ampac",
    "%RH": "%rf %r.h. %r.f. %hr rh% %rel",
    "s": "sec sec. secs second seconds sek sek. sekunden",
    "ms": "msec millis millisecond milliseconds",
    "min": "min. mins minute minutes minuten",
    "h": "hr hrs hour hours std stunden",
    "d": "day days tage",
    **dict.fromkeys(("mK", "%", "Pa", "hPa", "kPa", "MPa", "bar", "mbar", "psi", "W", "mW", "Hz", "kHz"), ""),
    **dict.fromkeys(("ml", "l", "mm", "cm", "m", "g", "kg", "ppm", "lux", "rpm", "dB"), ""),
}
_UNITS = {
    spelling: unit
    for unit, spellings in _SPELLINGS.items()
    for spelling in (unit.lower().replace(" ", ""), *spellings.split())
}
_CASE_MATTERS = {prefix + ohm: f"{prefix}Ω" for prefix in "mM" for ohm in ("Ω", "Ohm", "Ohms", "ohm", "ohms")}
_DEGREES_WITHIN = re.compile(r"(?<![\d/])(?<!\d )° ?[CF]\b|(?<=[Tt]emp)[CF]$")
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_SERIAL_NUMBERS = re.compile(r"\((?:LGR|SEN) S/N:[^()]*?(?:LBL: *([^()]*))?\)", re.IGNORECASE)
_UNIT_AT_END = re.compile(r"(.+?)( ?[,/] ?| in |[ _]|(?=°))((?:deg[ _]?|° )?[^ ,/_]+)", re.IGNORECASE)
_QUANTITY = re.compile(r"[tru]|(?:.*[ _])?(?:temp\w*|time|zeit|elapsed|duration|resistance)", re.IGNORECASE)


def clean_text(text: str) -> str:
    """Give equal texts equal characters, on one line and without control codes."""
    text = unicodedata.normalize("NFKC", text[:300].replace("º", "°").replace("˚", "°"))
    return one_line(text)


def known_unit(text: str) -> str:
    """Return the usual spelling of a unit, which may be in brackets, or "" if it is none."""
    text = clean_text(text).strip("()[]").replace(" ", "").replace("_", "")
    return _CASE_MATTERS.get(text) or _UNITS.get(text.lower(), "")


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split "Ref (C)", "Ref[°C]", "Ref, °C", "R / Ohm" or "101 (°C)- Ref". A name like temp_c stays whole."""
    text = _SERIAL_NUMBERS.sub(lambda match: f"<{match[1]}>" if match[1] else "", clean_text(heading)).strip()
    text, label = match.groups() if (match := re.fullmatch(r"(.*?) ?(<[^<>]*>)", text)) else (text, "")
    name, unit = _split(text)
    return " ".join(re.sub(r"<([^<>]*)>", r" \1 ", f"{name} {label}").split()), unit


def _split(text: str) -> tuple[str, str]:
    for match in reversed(list(_BRACKETS.finditer(text))):
        other = match[2] if match[2] and re.fullmatch(r"[^\d ]\S{0,9}", match[2]) else ""
        if unit := known_unit(match[0]) or other:
            return f"{text[: match.start()]} {text[match.end() :].lstrip(' -')}".strip(" ,"), unit
    if (end := _UNIT_AT_END.fullmatch(text)) and (unit := known_unit(end[3])):
        # "Probe F" and "Ref min" name no unit.
        plain_word = len(end[3]) == 1 and end[3].isascii() and end[3].isalpha()
        if end[2] not in (" ", "_") or not (plain_word or unit in ("min", "h", "s")) or _names_unit(end[1], unit):
            return text if end[2] == "_" else end[1], unit
    if within := _DEGREES_WITHIN.search(text):
        return text, known_unit(within[0])
    unit = known_unit(text)
    return text, unit if "°" in text or (len(text) > 2 and unit in ("°C", "°F", "K", "Ω")) else ""


def _names_unit(quantity: str, unit: str) -> bool:
    """Tell whether a letter after this word is its unit, as in temp_c and time_s but not temp_a."""
    if not _QUANTITY.fullmatch(quantity):
        return False
    if re.search("time|zeit|elapsed|duration", quantity, re.IGNORECASE):
        return unit in ("s", "min", "h", "d")
    return unit in ("°C", "°F", "K", "V") or (unit == "s" and quantity.lower() == "t")
