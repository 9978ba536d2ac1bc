"""``icepoint log``: says how a log file is read."""

import argparse

from app.commands._log_arguments import add_log_arguments, print_warnings, read_log_argument
from app.commands._output import print_json, print_table
from budgets.numbers import format_number
from instruments.logs import Log
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_log_arguments(parser)
    parser.add_argument("--json", action="store_true", help=_("print JSON for programs"))


def run(arguments: argparse.Namespace) -> int:
    """Read the log and describe it."""
    log = read_log_argument(arguments)
    print_warnings(log)
    if arguments.json:
        print_json(_document(log))
    else:
        _print_for_people(log)
    return 0


def _document(log: Log) -> dict[str, object]:
    return {
        "rows": log.rows,
        "dropped_rows": log.dropped_rows,
        "start": log.start and log.start.isoformat(),
        "duration_s": log.duration_s,
        "channels": [
            {key: getattr(channel, key) for key in ("name", "unit", "count", "invalid", "first", "last")}
            for channel in log.channels
        ],
        "warnings": [*log.warnings, *([log.question.text] if log.question else [])],
    }


def _print_for_people(log: Log) -> None:
    first, *others = log.how_read
    print_table(first, others, text_columns=2)
    print()
    print_table(
        (_("Channel"), _("Unit"), _("Readings"), _("Invalid"), _("First"), _("Last")),
        (
            (
                channel.name,
                channel.unit,
                str(channel.count),
                str(channel.invalid),
                *("–" if value is None else format_number(value) for value in (channel.first, channel.last)),
            )
            for channel in log.channels
        ),
        text_columns=2,
    )
