"""The file and the flags of every command that reads a log."""

import argparse
import sys
from pathlib import Path
from typing import get_args

from budgets.errors import InputError
from instruments.logs import AmbiguousLogError, Log, LogOptions, LogQuestion, read_log
from resources.language import N_, _

__all__ = ["add_log_arguments", "print_warnings", "read_log_argument"]

# Each field of LogOptions: its flag, the name of its value unless it has choices, and its help.
_FLAGS = {
    "date_order": ("--date-order", None, N_("order of day, month and year")),
    "thousands_mark": ("--thousands-mark", None, N_("the mark that groups thousands in 1,234 or 1.234")),
    "separator": ("--separator", None, N_("what separates the columns")),
    "encoding": ("--encoding", "NAME", N_("encoding of the text, such as cp1250")),
    "sheet": ("--sheet", "NAME", N_("the sheet of a workbook")),
    "time_column": ("--time-column", "COLUMN", N_("name or number of the column of times, or none")),
    "time_unit": ("--time-unit", None, N_("what plain numbers in that column count")),
    "interval_s": ("--interval", "SECONDS", N_("time from row to row, for a file without times")),
    "time_zone": ("--time-zone", "ZONE", N_("zone of the stamps, such as UTC or Europe/Berlin (default: local time)")),
    "backwards": ("--backwards", None, N_("where time goes back: carry on at the usual interval, or sort the rows")),
}
_TABLE_OPTIONS = ("thousands_mark", "separator", "encoding", "sheet")


def add_log_arguments(parser: argparse.ArgumentParser, *, times: bool = True) -> None:
    """Add FILE and the flags that answer what a file leaves open. Without ``times`` it is a plain table."""
    parser.add_argument("file", type=Path, metavar="FILE", help=_("a text log or an .xlsx workbook"))
    group = parser.add_argument_group(_("how to read the file (found from its content unless given)"))
    for name, (flag, value, text) in _FLAGS.items():
        if not times and name not in _TABLE_OPTIONS:
            parser.set_defaults(**{name: "none" if name == "time_column" else None})
            continue
        choices = None if value else get_args(get_args(LogOptions.model_fields[name].annotation)[0])
        group.add_argument(flag, dest=name, metavar=value, choices=choices, help=_(text))


def read_log_argument(arguments: argparse.Namespace) -> Log:
    """Read the log. A question comes with the flags that answer it."""
    try:
        return read_log(arguments.file, _options(arguments))
    except AmbiguousLogError as error:
        raise InputError(f"{arguments.file}: {_with_flags(error.question)}") from error


def print_warnings(log: Log, *more: str) -> None:
    """Print the log's warnings on standard error. Call it once nothing can be refused, since a refusal is one line."""
    for warning in (*log.warnings, *([_with_flags(log.question)] if log.question else []), *more):
        print(_("warning: {text}").format(text=warning), file=sys.stderr)


def _options(arguments: argparse.Namespace) -> LogOptions:
    values = {name: getattr(arguments, name) for name in _FLAGS}
    if values["interval_s"] is not None:
        from budgets.units import parse_value

        try:
            return LogOptions.checked({**values, "interval_s": parse_value(values["interval_s"], "s")})
        except InputError as error:
            raise InputError(f"--interval: {str(error).removeprefix('interval_s: ')}") from error
    return LogOptions.checked(values)


def _with_flags(question: LogQuestion) -> str:
    flag = _FLAGS[question.option][0]
    answers = [
        f'{flag} "{value}"' if value == meaning else f"{flag} {value} ({meaning})"
        for value, meaning in question.answers.items()
    ]
    return _("{question} Give one of: {answers}").format(question=question.text, answers="; ".join(answers))
