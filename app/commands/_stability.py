"""``icepoint stability``: when the gate would have opened on each channel of a log."""

import argparse

import numpy as np

from app.commands._log_arguments import add_log_arguments, print_warnings, read_log_argument
from app.commands._output import print_json, print_table
from budgets.errors import InputError
from budgets.numbers import format_number
from budgets.units import convert, split_value
from instruments.logs import LogChannel
from instruments.stability import GateSettings, default_tolerance_k, stable_times
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "--tolerance", metavar='"10 mK"', help=_("how much of the transient may remain, with its unit (default: 10 mK)")
    )
    parser.add_argument("--json", action="store_true", help=_("print JSON instead of a table"))
    add_log_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """Replay each channel that may be a temperature, on its own."""
    tolerance_k = default_tolerance_k() if arguments.tolerance is None else _tolerance_k(arguments.tolerance)
    log = read_log_argument(arguments)
    if not log.has_times:
        message = _("{file}: has no times; name their column with --time-column, or give --interval.")
        raise InputError(" ".join((message.format(file=arguments.file), *log.warnings[:1])))
    print_warnings(log)
    stable_at: dict[str, float | None] = {}
    for scan in _scans([channel for channel in log.channels if channel.may_be_temperature]):
        times_s = np.max([channel.times_s for channel in scan], axis=0)
        values_c = np.column_stack([channel.temperatures_c() for channel in scan])
        opened_s = stable_times(times_s, values_c, GateSettings(tolerance_k=tolerance_k))
        stable_at.update(zip((channel.name for channel in scan), opened_s, strict=True))
    if arguments.json:
        channels = [
            {"name": channel.name, "stable_at": stable_at.get(channel.name), "judged": channel.name in stable_at}
            for channel in log.channels
        ]
        print_json({"tolerance": tolerance_k, "channels": channels, "warnings": log.warnings})
    else:
        print(_("Tolerance: {tolerance} mK").format(tolerance=format_number(1000 * tolerance_k)))
        rows = ([channel.name, _outcome(channel, stable_at.get(channel.name))] for channel in log.channels)
        print_table([_("Channel"), _("Stable after")], rows)
    return 0


def _tolerance_k(text: str) -> float:
    """A bare number is refused: 10 could mean K or mK."""
    try:
        tolerance_k = convert(*split_value(text), "K", difference=True)
        GateSettings.checked({"tolerance_k": tolerance_k})
    except InputError as error:
        raise InputError(f"--tolerance: {str(error).removeprefix('tolerance_k: ')}") from error
    return tolerance_k


def _scans(channels: list[LogChannel]) -> list[list[LogChannel]]:
    """Group the channels that were read in the same scans, even where each has a time stamp of its own."""
    scans: list[list[LogChannel]] = []
    for channel in channels:
        scan = next((scan for scan in scans if _same_scans(scan[0], channel)), None)
        if scan is None:
            scans.append([channel])
        else:
            scan.append(channel)
    return scans


def _same_scans(first: LogChannel, other: LogChannel) -> bool:
    if len(first.times_s) != len(other.times_s):
        return False
    return bool((other.times_s >= first.times_s).all() and (other.times_s[:-1] <= first.times_s[1:]).all())


def _outcome(channel: LogChannel, stable_at_s: float | None) -> str:
    if not channel.may_be_temperature:
        return _("not a temperature ({unit})").format(unit=channel.unit)
    if stable_at_s is None:
        return _("never") if channel.count else _("no valid readings")
    return _("{minutes} min").format(minutes=format_number(stable_at_s / 60, decimals=1))
