"""Splitting a line into cells, and telling numbers, stamps and text apart."""

import csv
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from instruments.logs._names import known_unit
from instruments.logs._options import AmbiguousLogError, LogOptions, LogQuestion
from instruments.logs._stamps import ZEROS, stamp_shape
from resources.language import _

__all__ = ["OVERLOAD", "Kind", "NumberStyle", "cell_kind", "find_number_style", "split_cells", "split_unit"]

OVERLOAD = 9.9e37
"""From this magnitude up, a value is an instrument's mark for no reading."""

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+)(?:e[-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}([.,' ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_MAY_BE_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_OVERLOAD_WORD = re.compile(
    r"[-+]?(?:inf|infinity|ol|ovld|over(?:load|flow|range)?|under(?:range)?|open|oc|burnout|\+{3,})"
)
_MISSING_WORD = re.compile(r"[-+]?nan|n/?a|n\.a\.|null|none|err|error|#[a-z/0]+[!?]|#n/?[av]|##+|[-–—*?]+")
_WITH_UNIT = re.compile(r"(.{0,40}\d)\s?([^\d\s][^\d]{0,9})")
_UNITS_IN_CELLS = ("°C", "°F", "K", "mK", "Ω", "mΩ", "kΩ", "V", "mV", "µV", "mA", "%RH")
_SIGNS = str.maketrans("−–’", "--'")


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    STAMP = auto()
    MISSING = auto()
    """A word that stands for a reading, such as OVLD or #N/A."""
    TEXT = auto()


def split_cells(line: str, separator: str) -> list[str]:
    """Split a line. The separator " " stands for any white space, and "" for none."""
    if separator == " ":
        line = " ".join(line.split())
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator or "\0", skipinitialspace=True))
    else:
        cells = line.split(separator or "\0")
    return [cell.strip() for cell in cells]


def cell_kind(cell: str) -> Kind:
    """Classify a cell by its spelling alone."""
    return _kind_of_shape(cell[:80].translate(ZEROS)) if cell else Kind.EMPTY


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    plain = _plain(split_unit(shape)[0])
    if _NUMBER.fullmatch(plain) or _GROUPED.fullmatch(plain):
        return Kind.NUMBER
    if _OVERLOAD_WORD.fullmatch(plain) or _MISSING_WORD.fullmatch(plain):
        return Kind.MISSING
    return Kind.STAMP if stamp_shape(shape) else Kind.TEXT


def split_unit(cell: str) -> tuple[str, str]:
    """Take the unit off a reading such as "20.5 °C"."""
    match = _WITH_UNIT.fullmatch(cell)
    unit = known_unit(match[2]) if match else ""
    return (match[1], unit) if match and unit in _UNITS_IN_CELLS else (cell, "")


def _plain(cell: str) -> str:
    plain = (cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_SIGNS)).lower()
    return plain[0] + plain[1:].lstrip() if plain.startswith(("+ ", "- ")) else plain


@dataclass(frozen=True)
class NumberStyle:
    """How a file writes its numbers."""

    decimal_marks: str
    """Those that certainly are; the most usual first."""
    thousands_mark: str | None
    """None while nothing is known about it."""

    def read(self, cell: str, line: int, unit: str = "") -> float | None:
        """Return a cell's number, infinity for an overload's word, NaN if it is empty and None for other text.

        The number may be followed by its column's unit, but by no other.
        """
        plain = _plain(cell)
        if unit and not plain[-1:].isdigit() and (parts := split_unit(cell))[1] == unit:
            plain = _plain(parts[0])
        if doubtful := _MAY_BE_GROUPED.fullmatch(plain):
            if doubtful[1] == self.thousands_mark:
                return float(plain.replace(doubtful[1], ""))
            if self.thousands_mark is None and doubtful[1] not in (self.decimal_marks or "."):
                raise _thousands_question(cell, doubtful[1], line)
        if _NUMBER.fullmatch(plain):
            return float(plain.replace(",", "."))
        if grouped := _GROUPED.fullmatch(plain):
            return float(plain.replace(grouped[1], "").replace(",", "."))
        if _OVERLOAD_WORD.fullmatch(plain):
            return math.inf
        return None if plain else math.nan


def find_number_style(columns: Sequence[Sequence[tuple[int, str]]], options: LogOptions) -> NumberStyle:
    """Find the marks from columns of line numbers and cells.

    Loggers do not group thousands, so a lone mark is a decimal mark, unless the other numbers speak against it.
    """
    certain: list[str] = []
    doubtful: dict[str, tuple[int, str]] = {}
    thousands = {None: None, "none": "", "comma": ",", "point": "."}[options.thousands_mark]
    suspect = set()
    for column in columns:
        has_hundreds = any(re.fullmatch(r"[-+]?[1-9][0-9]{2}", cell) for _line, cell in column)
        for line, cell in column:
            plain = _plain(split_unit(cell)[0])
            if match := _MAY_BE_GROUPED.fullmatch(plain):
                doubtful.setdefault(match[1], (line, cell))
                if has_hundreds and match.start(1) <= 2 and abs(float(plain[: match.start(1)])) < 10:
                    suspect.add(match[1])
            elif _NUMBER.fullmatch(plain):
                certain += [mark for mark in ".," if mark in plain]
            elif match := _GROUPED.fullmatch(plain):
                certain += [mark for mark in ".," if mark in plain and mark != match[1]]
                thousands = match[1] if thousands is None and match[1] in ".," else thousands
    marks = sorted(set(certain), key=lambda mark: (-certain.count(mark), mark))
    for mark, (line, cell) in doubtful.items():
        if mark not in marks and mark != thousands:
            if thousands is None and (marks or mark in suspect or len(doubtful) > 1):
                raise _thousands_question(cell, mark, line)
            marks.append(mark)
    return NumberStyle("".join(marks), thousands)


def _thousands_question(cell: str, mark: str, line: int) -> AmbiguousLogError:
    return AmbiguousLogError(
        LogQuestion(
            _("line {line}: is the mark in {number} a decimal mark, or does it group thousands?").format(
                line=line, number=cell
            ),
            "thousands_mark",
            {
                "none": _("a decimal mark"),
                "comma" if mark == "," else "point": _("thousands: {number}").format(number=cell.replace(mark, "")),
            },
        )
    )
