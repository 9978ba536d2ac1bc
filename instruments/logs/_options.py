"""What a person can tell the reader about a log, and the questions that ask for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from budgets.errors import InputError
from budgets.fields import Record

__all__ = ["AmbiguousLogError", "LogOptions", "LogQuestion"]


class LogOptions(Record):
    """Answers about a file. Whatever is None is found from its content."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    thousands_mark: Literal["none", "comma", "point"] | None = None
    """The mark in 1,234 or 1.234 that groups thousands. Any other is a decimal mark."""
    separator: Literal["tab", "semicolon", "comma", "bar", "space", "none"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    time_column: str | None = None
    """Its name, its number from 1, or "none"."""
    time_unit: Literal["s", "ms", "min", "h", "d", "unix", "unix-ms", "excel"] | None = None
    """What plain numbers in the time column count."""
    interval_s: float | None = Field(default=None, gt=0, le=1e9)
    """The time from row to row, in place of any times in the file."""
    time_zone: str | None = None
    """Of stamps that name none: "UTC", "+01:00" or "Europe/Berlin". None is this computer's local time."""
    backwards: Literal["join", "sort"] | None = None
    """Where time runs backwards: carry on at the usual interval, or put the rows in order of time."""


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
