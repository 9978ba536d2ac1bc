"""Dates and times in their many spellings, read a whole column at a time.

With every digit replaced by 0, a column has only a few shapes. Each shape is matched once, which gives the places
of its fields, and the digits in those places are then added up for all rows together.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

__all__ = ["STAMP", "ZEROS", "Shape", "date_fields", "plain_stamp", "read_stamps", "stamp_shape"]

STAMP = np.dtype([("date", np.int64), ("seconds", np.float64), ("offset_s", np.float64)])
"""The date's three fields as written, packed (0: none); the time of day; the zone's offset from UTC (NaN: none)."""

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio",
    "february februar fevrier febrero febbraio",
    "march marz maerz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_ZONE_HOURS |= {"jst": 9, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_WEEKDAY = re.compile(r"[ \['=\"]*(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]{0,8}\.?,? +)?")
_DATES = tuple(
    re.compile(pattern + "(?!0|(?<= 00):)")  # in 13.05. 10:00 the 10 is no year
    for pattern in (
        r"(?P<a>0000)[-/.] ?(?P<b>00?)[-/.] ?(?P<c>00?)",
        r"(?P<a>00?)[-/.] ?(?P<b>00?)[-/.] ?(?P<c>0000|00)",
        r"(?P<c>00?)\.?[- /]?(?P<month>[a-z]{3,10})\.?[- /,]{0,2}(?P<a>0000|00)",
        r"(?P<month>[a-z]{3,10})\.?[- /]{1,2}(?P<c>00?)[- /,]{1,2}(?P<a>0000)",
        r"(?P<a>0000)[- /](?P<month>[a-z]{3,10})[- /](?P<c>00?)",
        r"(?P<a>0000)(?P<b>00)(?P<c>00)(?=[t_ -]00)",
    )
)
_AFTER_TIME = (
    r"(?:[.,](?P<fraction>0+)|:(?P<ms>0{1,3}))? *(?:(?P<half>[ap]\.? ?m\.?|dop\.?|odp\.?)|uhr)? *"
    rf"(?P<zone>{'|'.join(_ZONE_HOURS)})?(?:(?P<sign>[-+])(?P<zone_h>00?)(?::?(?P<zone_m>00))?)?[ \]\"]*"
)
_TIME = re.compile(r"(?:(?P<days>0{1,3})(?:\.| days?,? ))?(?P<h>0{1,5}):(?P<m>00?)(?::(?P<s>00?))?" + _AFTER_TIME)
_TIMES_AFTER_DATE = tuple(
    re.compile(r"\.?(?: at )?[ t_,:-]*(?<!0)" + pattern + _AFTER_TIME)
    for pattern in (r"(?P<h>00?)[:.h](?P<m>00?)(?:[:.](?P<s>00?))?", r"(?P<h>00)-?(?P<m>00)-?(?P<s>00)")
)
_YEAR_LAST = re.compile(rf"(?P<month>[a-z]{{3}}) +(?P<c>00?) (?P<h>00):(?P<m>00):(?P<s>00){_AFTER_TIME} (?P<a>0000)")
ZEROS = str.maketrans("123456789", "0" * 9)
_LONGEST = 64


@dataclass(frozen=True)
class Shape:
    """One spelling of a date, a time or both."""

    places: dict[str, tuple[int, int]]
    words: dict[str, str]
    month: int

    @property
    def has_date(self) -> bool:
        return "a" in self.places

    @property
    def has_time(self) -> bool:
        return "h" in self.places

    @property
    def lacks_hours(self) -> bool:
        """Whether it is minutes and seconds such as 12:03.4, which is what Excel leaves of a stamp."""
        return "fraction" in self.places and "s" not in self.places and not self.has_date


def plain_stamp(text: str) -> str:
    """Spell a cell in ASCII, as `read_stamps` needs it."""
    if not text.isascii():
        text = re.sub("[年月]", "-", text[:_LONGEST]).replace("日", " ").replace("−", "-")
        text = "".join(sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))
    return text.encode("ascii", "replace").decode()[:_LONGEST]


def stamp_shape(text: str) -> Shape | None:
    """Return the spelling of a cell, if it is a date or a time."""
    return _match(plain_stamp(text).lower().translate(ZEROS)) if len(text) < _LONGEST else None


def date_fields(date: int) -> tuple[int, int, int]:
    """Unpack a date. One with a month's name comes as year, month and day."""
    return date // 1_000_000, date // 10_000 % 100, date % 10_000


def read_stamps(cells: NDArray[np.bytes_]) -> NDArray[np.void]:
    """Read ASCII cells into `STAMP` records. One that is no stamp gets neither date nor time."""
    stamps = np.full(len(cells), np.array((0, np.nan, np.nan), STAMP))
    signs = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), cells.itemsize)
    digits = signs - np.uint8(ord("0"))
    shapes = (signs - digits * (digits < 10)).view(cells.dtype)[:, 0]
    starts = np.flatnonzero(np.concatenate(([True], shapes[1:] != shapes[:-1])))
    distinct, which = np.unique(shapes[starts], return_inverse=True)
    groups: list[slice | NDArray[np.intp]] = [slice(None)]
    if len(distinct) > 1:
        which = np.repeat(which, np.diff(starts, append=len(cells)))
        groups = list(np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1]))
    for text, rows in zip(distinct.tolist(), groups, strict=True):
        if shape := _match(text.decode("latin-1").lower()):
            for name, values in zip(STAMP.names or (), _add_up(shape, digits[rows]), strict=True):
                stamps[name][rows] = values
    return stamps


@lru_cache(maxsize=4096)
def _match(shape: str) -> Shape | None:
    parts = _parts(shape, weekday.end() if (weekday := _WEEKDAY.match(shape)) else 0)
    if not parts:
        return None
    words = {name: text for part in parts for name, text in part.groupdict().items() if text}
    places = {name: part.span(name) for part in parts for name, text in part.groupdict().items() if text}
    if "month" not in words:
        return Shape(places, words, 0)
    months = [number for number, names in enumerate(_MONTH_NAMES, 1) if f" {words['month']}" in f" {names}"]
    return Shape(places, words, months[0]) if len(months) == 1 else None


def _parts(shape: str, start: int) -> list[re.Match[str]]:
    """Match a date, a time, or both in either order."""

    def date_at(place: int) -> re.Match[str] | None:
        return next(filter(None, (pattern.match(shape, place) for pattern in _DATES)), None)

    if date := date_at(start):
        if shape[date.end() :].strip() in ("", "."):
            return [date]
        time = next(filter(None, (pattern.fullmatch(shape, date.end()) for pattern in _TIMES_AFTER_DATE)), None)
        return [date, time] if time else []
    if whole := _TIME.fullmatch(shape, start) or _YEAR_LAST.fullmatch(shape, start):
        return [whole]
    if (time := _TIME.match(shape, start)) and (date := date_at(time.end())) and not shape[date.end() :].strip():
        return [date, time]
    return []


def _add_up(shape: Shape, digits: NDArray[np.uint8]) -> tuple[NDArray[np.generic] | float, ...]:
    def field(name: str) -> NDArray[np.int64]:
        start, end = shape.places.get(name, (0, 0))
        total = np.zeros(len(digits), np.int64)
        for place in range(start, min(end, start + 9)):
            total *= 10
            total += digits[:, place]
        return total

    first = field("a") + (2000 if shape.month and len(shape.words["a"]) == 2 else 0)
    date = first * 1_000_000 + (shape.month or field("b")) * 10_000 + field("c")
    if not shape.has_time:
        return date, np.nan, np.nan
    hours, minutes, seconds = field("h"), field("m"), field("s")
    if shape.lacks_hours:
        hours, minutes, seconds = seconds, hours, minutes
    valid = (minutes < 60) & (seconds <= 60) & ((hours <= 24) | (not shape.has_date))
    if half := shape.words.get("half"):
        valid &= hours <= 12
        hours = hours % 12 + (12 if half[0] in "po" else 0)
    total = ((field("days") * 24 + hours) * 60 + minutes) * 60 + seconds
    fraction = field("fraction") / 10 ** min(len(shape.words.get("fraction", "")), 9) + field("ms") / 1000
    offset_s: NDArray[np.int64] | float = _ZONE_HOURS.get(shape.words.get("zone", ""), np.nan) * 3600
    if sign := shape.words.get("sign"):
        offset_s = (field("zone_h") * 3600 + field("zone_m") * 60) * (-1 if sign == "-" else 1)
    return np.where(valid, date, 0), np.where(valid, total + fraction, np.nan), offset_s
