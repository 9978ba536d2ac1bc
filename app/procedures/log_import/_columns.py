"""From a column of a file to the readings of a job's channel."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.procedures.bench import Wire
from app.procedures.equipment import ReferenceThermometer
from app.procedures.job import Job
from app.procedures.measurements import LoggedSeries
from app.procedures.tasks import Channel
from budgets.errors import InputError
from budgets.units import parse_unit
from instruments.logs import Log, LogChannel
from resources.language import _

__all__ = ["ROW_S", "Column", "file_name", "guess_columns", "joined", "read_column", "units_for", "wire_for"]

ROW_S = 2.0**-9
"""The step between the rows of a table without times. It is so short that no such span passes for a long one."""


class Column(NamedTuple):
    """A column of a file, chosen for a channel."""

    name: str
    unit: str = ""
    """What its readings are in, where the file does not say."""


def units_for(job: Job, channel: Channel) -> tuple[str, ...]:
    """Return the units in which a channel can be imported. A readout may have converted a reference to °C."""
    item = job.items.get(channel.key)
    if isinstance(item, ReferenceThermometer) and channel.is_reference:
        return tuple(dict.fromkeys((channel.unit, item.sensor.unit, "°C")))
    return (channel.unit,)


def read_column(job: Job, channel: Channel, log: Log, chosen: Column, file: str) -> LoggedSeries:
    """Return a column in a unit of the channel. ``file`` is the log's `file_name`."""
    column = log.channel(chosen.name)
    given = column.unit or chosen.unit or _likely_unit(job, channel, column)
    names = {"column": column.name, "channel": channel.name, "given": given, "wanted": channel.unit}
    if not column.count:
        raise InputError(_("{column} has no valid reading").format(**names))
    wanted = next((each for each in units_for(job, channel) if _converts(given, each)), None)
    if wanted is None and channel.sensor and _converts(given, "°C"):
        text = _(
            "{column} is in {given}, but {channel} is calibrated by its signal in {wanted}. "
            "Log that signal, or enter the device as a digital thermometer"
        )
        raise InputError(text.format(**names))
    if wanted is None:
        raise InputError(_("{column} is in {given}, but {channel} needs {wanted}").format(**names))
    signals = column.values
    if given != wanted:
        source, target = parse_unit(given), parse_unit(wanted)
        signals = (signals * source.factor + source.offset - target.offset) / target.factor
    title = column.name if column.unit == wanted else f"{column.name} / {given}"
    origin = LoggedSeries.origin_of(file, title, simulated=log.simulated, has_times=log.has_times)
    return LoggedSeries(channel.key, origin, wanted, _times_s(log, column), signals)


def file_name(log: Log, others: Sequence[LoggedSeries]) -> str:
    """Return a file's name, numbered if another logger's file of that name is among the ``others``."""
    starts_s = {float(_times_s(log, column)[0]) for column in log.channels}
    taken = {each.file for each in others} - {each.file for each in others if each.times_s[0] in starts_s}
    names = (log.path.name, *(f"{log.path.name} ({number})" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def joined(earlier: LoggedSeries, more: LoggedSeries) -> LoggedSeries:
    """Return two files of one logger as one log, on the clock of the first."""
    names = {"file": more.file, "other": earlier.file}
    if earlier.unit != more.unit:
        raise InputError(_("{file} cannot continue {other}: its unit is another").format(**names))
    if not (earlier.has_times or more.has_times):
        more = replace(more, times_s=more.times_s + earlier.times_s[-1] + ROW_S)
    elif not (earlier.has_dates and more.has_dates):
        raise InputError(_("{file} cannot continue {other}: both need dates").format(**names))
    times_s = np.concatenate((earlier.times_s, more.times_s))
    order = np.argsort(times_s, kind="stable")
    first, last = more.times_s[[0, -1]]
    if ((earlier.times_s >= first) & (earlier.times_s <= last)).any():
        raise InputError(_("{file} cannot continue {other}: their times overlap").format(**names))
    signals = np.concatenate((earlier.signals, more.signals))
    return replace(earlier, origin=f"{earlier.origin} + {more.origin}", times_s=times_s[order], signals=signals[order])


def wire_for(job: Job, channel: Channel, unit: str) -> Wire:
    """Return the wire of a channel that is imported in a unit. What it is read on stays, for the budget."""
    wire = job.bench.wiring.get(channel.key, Wire()).changed(by="log")
    readouts = [item.uid for item in job.bench.equipment if item.role == "readout"]
    if not wire.instrument and len(readouts) == 1 and (channel.sensor or channel.is_reference):
        wire = wire.changed(instrument=readouts[0])
    if len(units_for(job, channel)) == 1:
        return wire
    if unit == "°C" and not wire.instrument:
        text = _("{channel} was converted to °C by a readout. Put that on the bench, and say that it is read on it")
        raise InputError(text.format(channel=channel.name))
    return wire.changed(shows_temperature=unit == "°C")


def guess_columns(
    job: Job, channels: Sequence[Channel], log: Log, earlier: Mapping[str, LoggedSeries]
) -> dict[str, Column]:
    """Return, by channel key, the one column in a fitting unit that is named as before, or after the channel."""
    found = {}
    for channel in channels:
        units, item = units_for(job, channel), job.items.get(channel.key)
        fitting = [
            column
            for column in log.channels
            if column.count and (not column.unit or any(_converts(column.unit, unit) for unit in units))
        ]
        names = [_words(name) for name in (channel.name, *((item.name, item.serial) if item else ())) if name.strip()]
        origin = earlier[channel.key].origin if channel.key in earlier else ""
        only = (
            [column for column in fitting if re.search(rf": {re.escape(column.name)}($| [/+[])", origin)]
            or [column for column in fitting if _words(column.name) in names]
            or [column for column in fitting if any(name in _words(column.name) for name in names)]
            or (fitting if len(channels) == 1 else [])
        )
        if len(only) == 1:
            found[channel.key] = Column(only[0].name, only[0].unit or _likely_unit(job, channel, only[0]))
    taken = [column.name for column in found.values()]
    return {key: column for key, column in found.items() if taken.count(column.name) == 1}


def _times_s(log: Log, column: LogChannel) -> NDArray[np.float64]:
    if not log.has_times:
        return column.times_s * ROW_S
    return column.times_s + (log.start_unix_s() if log.start or log.question else 0.0)


def _likely_unit(job: Job, channel: Channel, column: LogChannel) -> str:
    """The channel's own, unless its sensor could not give such readings."""
    valid = column.values[~np.isnan(column.values)]
    impossible = channel.sensor and 2 * np.isnan(channel.temperature_c(valid)).sum() > len(valid)
    return "°C" if impossible and "°C" in units_for(job, channel) else channel.unit


def _words(name: str) -> str:
    return " ".join(("", *re.findall(r"[^\W_]+", name.casefold()), ""))


def _converts(given: str, wanted: str) -> bool:
    try:
        return given == wanted or parse_unit(given).dimension == parse_unit(wanted).dimension
    except InputError:
        return False
