"""What a person can tell the reader about a log, and the questions that ask for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from budgets.errors import InputError
from budgets.fields import Ask, Record
from resources.language import N_

__all__ = ["DATE_ORDERS", "MARK_NAMES", "TIME_UNITS", "AmbiguousLogError", "LogOptions", "LogQuestion"]

DATE_ORDERS = {"dmy": N_("day first"), "mdy": N_("month first"), "ymd": N_("year first")}
TIME_UNITS = {
    "s": N_("seconds"),
    "ms": N_("milliseconds"),
    "min": N_("minutes"),
    "h": N_("hours"),
    "d": N_("days"),
    "unix": N_("Unix seconds"),
    "unix-ms": N_("Unix milliseconds"),
    "excel": N_("spreadsheet day numbers"),
}
MARK_NAMES = {
    "tab": N_("tab"),
    "semicolon": N_("semicolon"),
    "comma": N_("comma"),
    "bar": N_("bar"),
    "space": N_("spaces"),
    "none": N_("none"),
}


def _choice(label: str, choices: Mapping[str, str]) -> Ask:
    return Ask(label, choices={None: N_("automatic"), **choices})


class LogOptions(Record):
    """Answers about a file. Whatever is None is found from its content."""

    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, _choice(N_("Dates"), DATE_ORDERS)] = None
    time_zone: Annotated[
        str | None,
        Ask(
            N_("Time zone"),
            hint=N_("Of stamps that name none: UTC, +01:00 or Europe/Berlin. Left empty, this computer's local time."),
        ),
    ] = None
    time_column: Annotated[str | None, Ask(N_("Column of times"), hint=N_("Its name, its number from 1, or none."))] = (
        None
    )
    time_unit: Annotated[
        Literal["s", "ms", "min", "h", "d", "unix", "unix-ms", "excel"] | None,
        _choice(N_("Unit of times"), TIME_UNITS),
    ] = None
    interval_s: Annotated[
        float | None,
        Field(ge=1e-6, le=1e6),
        Ask(N_("Time between rows"), "s", hint=N_("Takes the place of any times in the file.")),
    ] = None
    backwards: Annotated[
        Literal["join", "sort"] | None,
        Ask(N_("If time goes back"), choices={None: N_("ask"), "join": N_("carry on"), "sort": N_("sort the rows")}),
    ] = None
    separator: Annotated[
        Literal["tab", "semicolon", "comma", "bar", "space", "none"] | None, _choice(N_("Separator"), MARK_NAMES)
    ] = None
    thousands_mark: Annotated[
        Literal["none", "comma", "point"] | None,
        _choice(N_("Thousands mark"), {"none": N_("none"), "comma": N_("comma"), "point": N_("point")}),
    ] = None
    """The mark in 1,234 or 1.234 that groups thousands. Any other is a decimal mark."""
    encoding: Annotated[str | None, Ask(N_("Encoding"), hint=N_("Such as UTF-8, cp1250 or cp932."))] = None
    sheet: Annotated[str | None, Ask(N_("Sheet"), hint=N_("Its name, in a workbook with several."))] = None


@dataclass(frozen=True)
class LogQuestion:
    """Something that a file leaves open. ``options.changed(**{option: value})`` answers it."""

    text: str
    option: str
    """The field of `LogOptions`."""
    answers: Mapping[str, str]
    """Each of its possible values, and what it would mean for this file."""


class AmbiguousLogError(InputError):
    """The file can be read in more than one way."""

    def __init__(self, question: LogQuestion, file: object = None) -> None:
        super().__init__(question.text if file is None else f"{file}: {question.text}")
        self.question = question
