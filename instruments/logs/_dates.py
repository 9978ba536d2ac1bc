"""Decides which field of a date is the day, which the month and which the year."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from instruments.logs._options import DATE_ORDERS, AmbiguousLogError, LogOptions, LogQuestion
from instruments.logs._stamps import date_fields
from instruments.logs._table import Table
from resources.language import _

__all__ = ["Dates", "read_dates"]

_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Dates:
    """The date of each row."""

    days: NDArray[np.float64]
    """Since 1970; NaN where there is no such date."""
    order: str
    warning: str = ""
    question: LogQuestion | None = None
    """Open where every answer gives the same times between rows."""


def read_dates(
    packed: NDArray[np.int64], seconds: NDArray[np.float64], table: Table, column: int, options: LogOptions
) -> Dates:
    """Take the order from the options, from dates that fit only one, or from other evidence; else ask."""
    starts = np.flatnonzero(np.diff(packed, prepend=-1))
    distinct, which = np.unique(packed[starts], return_inverse=True)
    lengths = np.diff(starts, append=len(packed))
    orders = [options.date_order] if options.date_order else list(DATE_ORDERS)
    days = {order: np.array([_day(code, order) for code in distinct.tolist()])[which] for order in orders}
    fewest = min(lengths[np.isnan(found)].sum() for found in days.values())
    days = {order: found for order, found in days.items() if lengths[np.isnan(found)].sum() == fewest}
    order, warning, question = next(iter(days)), "", None
    if any(not np.array_equal(found, days[order], equal_nan=True) for found in days.values()):
        row = next((row for row in table.sample if re.search(r"\d[-/. ]+\d+[-/. ]+\d", row.cell(column))), None)
        line, text = (row.line, row.cell(column)) if row else (table.first_line, "")
        order, warning = _by_midnights(days, seconds[starts[1:]] - seconds[starts[1:] - 1]) or _by_habit(table, text)
        if order not in days:
            order, warning, question = next(iter(days)), "", _question(days, line, text)
    year_first = packed[starts[lengths.argmax()]] >= 100_000_000
    return Dates(np.repeat(days[order], lengths), "ymd" if year_first else order, warning, question)


def _day(packed: int, order: str) -> float:
    fields = date_fields(packed)
    named = dict(zip("ymd" if fields[0] >= 100 else order, fields, strict=True))
    year = named["y"] if named["y"] >= 100 else named["y"] + (2000 if named["y"] < 70 else 1900)
    try:
        return date(year, named["m"], named["d"]).toordinal() - _EPOCH if 1900 <= year < 2200 else np.nan
    except ValueError:
        return np.nan


def _by_midnights(days: dict[str, NDArray[np.float64]], steps_s: NDArray[np.float64]) -> tuple[str, str] | None:
    """A log that runs through midnight shows which field is the day."""
    fitting = [order for order, found in days.items() if (np.abs(np.diff(found) * 86_400 + steps_s) < 21_600).any()]
    if len(fitting) != 1:
        return None
    return fitting[0], _("Dates were read {order}, because only then does the log run on through midnight.").format(
        order=_(DATE_ORDERS[fitting[0]])
    )


def _by_habit(table: Table, text: str) -> tuple[str, str]:
    fields = [int(field) for field in re.findall(r"\d{1,4}", text)[:3]]
    if table.header and "fractional seconds" in map(str.lower, table.header.cells):
        return "mdy", _("Dates were read month first, as Keithley instruments write them.")
    # BenchLink names a run by its date with the month first, whatever order the rows have.
    name = table.setting("name")
    if name and (named := re.search(r"\b(\d\d?)/(\d\d?)/(\d{4})\b", name.cell(1))):
        month, day, year = map(int, named.groups())
        if fields == [day, month, year]:
            return "dmy", _("Dates were read day first, because the name in line {line} has the month first.").format(
                line=name.line
            )
    if re.match(r"\d\d?\. ?\d\d?\. ?\d{4}", text):
        return "dmy", _("Dates with points and a full year were read day first.")
    return "", ""


def _question(days: dict[str, NDArray[np.float64]], line: int, text: str) -> LogQuestion:
    """Return the question if it can stay open, and raise it if the times between rows depend on the answer."""
    firsts = {order: found[~np.isnan(found)][0] for order, found in days.items()}
    question = LogQuestion(
        _("line {line}: which date is {text}?").format(line=line, text=text),
        "date_order",
        {
            order: _("{order}: {date}").format(order=_(DATE_ORDERS[order]), date=date.fromordinal(_EPOCH + int(first)))
            for order, first in firsts.items()
        },
    )
    elapsed = [found - firsts[order] for order, found in days.items()]
    if any(not np.array_equal(other, elapsed[0], equal_nan=True) for other in elapsed):
        raise AmbiguousLogError(question)
    return question
