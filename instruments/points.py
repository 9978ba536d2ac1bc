"""Calibration points from a user's table: a column of temperatures and one of signals."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from budgets.errors import InputError
from budgets.numbers import format_number
from budgets.units import convert, parse_unit
from instruments.logs import Log, LogChannel
from resources.language import _

__all__ = ["Points", "find_points"]

_TEMPERATURE_NAME = re.compile(r"(?:t|t90|ϑ|θ)(?![a-z])|.*temp", re.IGNORECASE)
_REFERENCE_NAME = re.compile(r"ref|standard|normal", re.IGNORECASE)
_SIGNAL_NAME = re.compile(r"(?:r|e|emf)(?![a-z])|.*(?:resist|widerstand|signal)", re.IGNORECASE)
_ASIDE = re.compile(r"\bset(?:[ -]?point)?\b|soll|nominal|ambient|umgebung|uncert|unsicher|^u\b(?!.*V$)", re.IGNORECASE)
_UNIT_IN_NAME = re.compile(r"(?:^|[_ /])(°?C|°?F|K|[kKm]?(?:Ω|ohms?)|mV|[uµ]V|mA)$", re.IGNORECASE)
_UNITS_IN_NAMES = {"c": "°C", "f": "°F", "k": "K", "kω": "kΩ", "ω": "Ω", "mv": "mV", "uv": "µV", "µv": "µV", "ma": "mA"}


@dataclass(frozen=True)
class Points:
    """Temperatures and their signals, in the order of the table."""

    t_c: tuple[float, ...]
    signal: tuple[float, ...]
    unit: str
    """Of the signal: Ω, mV, mA, or °C for an indication."""
    temperature_column: str
    signal_column: str
    warnings: tuple[str, ...]


def find_points(log: Log, temperature_column: str | None = None, signal_column: str | None = None) -> Points:
    """Take the points from a table that was read without a time column.

    Columns that are not named are found by their units, then by their names; of two bare columns the first is the
    temperature.
    """
    channels = [_with_unit(channel) for channel in log.channels]
    temperature, signal = (
        channels[log.channels.index(log.channel(name))] if name else None
        for name in (temperature_column, signal_column)
    )
    if len(channels) < 2 or (temperature and temperature is signal):
        raise InputError(_("needs two columns of numbers: the temperature and the signal"))
    channels = kept if len(kept := [c for c in channels if not _ASIDE.search(f"{c.name} {c.unit}")]) > 1 else channels
    temperature = temperature or _temperature([channel for channel in channels if channel is not signal], signal)
    signal = signal or _signal([channel for channel in channels if channel is not temperature])
    unit = _signal_unit(signal)
    t_c, signals = _pairs(temperature, signal)
    assumed = ((temperature, "°C"), (signal, unit))
    return Points(
        tuple(convert(value, temperature.unit or "°C", "°C", difference=False) for value in t_c),
        tuple(convert(value, signal.unit or unit, unit, difference=False) for value in signals),
        unit,
        temperature.name,
        signal.name,
        tuple(
            _("{column} has no unit and is taken to be in {unit}.").format(column=channel.name, unit=taken)
            for channel, taken in assumed
            if not channel.unit
        ),
    )


def _with_unit(channel: LogChannel) -> LogChannel:
    """Take the unit from a name such as t_C or R_kOhm."""
    if channel.unit or not (match := _UNIT_IN_NAME.search(channel.name)):
        return channel
    key = re.sub("ohms?", "ω", match[1].lower()).lstrip("°")
    return replace(channel, unit=_UNITS_IN_NAMES.get(key) or parse_unit(match[1]).name)


def _temperature(channels: Sequence[LogChannel], signal: LogChannel | None) -> LogChannel:
    possible = [channel for channel in channels if channel.may_be_temperature]
    if not possible:
        raise InputError(_("has no column in °C, °F or K"))
    found = _narrow(
        possible,
        lambda channel: channel.unit in ("°C", "°F") or _TEMPERATURE_NAME.match(channel.name),
        lambda channel: channel.unit or not _SIGNAL_NAME.match(channel.name),
        lambda channel: _REFERENCE_NAME.search(channel.name),
        lambda channel: channel.unit,
    )
    if len(found) > 1 and (len(channels) > 2 or signal):
        raise InputError(_("say which column holds the temperature: {names}").format(names=_names(found)))
    return found[0]


def _signal(channels: Sequence[LogChannel]) -> LogChannel:
    found = _narrow(
        channels,
        lambda channel: not channel.may_be_temperature or (not channel.unit and _SIGNAL_NAME.match(channel.name)),
    )
    if len(found) > 1:
        raise InputError(_("say which column holds the signal: {names}").format(names=_names(found)))
    return found[0]


def _narrow(channels: Sequence[LogChannel], *signs: Callable[[LogChannel], object]) -> Sequence[LogChannel]:
    """Keep the channels that show each sign in turn, passing over a sign that none shows."""
    for sign in signs:
        channels = [channel for channel in channels if sign(channel)] or channels
    return channels


def _names(channels: Sequence[LogChannel]) -> str:
    return ", ".join(channel.name for channel in channels)


def _signal_unit(signal: LogChannel) -> str:
    for unit in ("Ω", "mV", "mA", "°C"):
        if parse_unit(signal.unit or "Ω").dimension == parse_unit(unit).dimension:
            return unit
    raise InputError(
        _("{column} is in {unit}, which is no sensor's signal").format(column=signal.name, unit=signal.unit)
    )


def _pairs(temperature: LogChannel, signal: LogChannel) -> tuple[list[float], list[float]]:
    """Match the two columns row by row. Half a point is refused, since leaving it out would change the curve."""
    first, second = (
        dict(zip(channel.times_s[valid].tolist(), channel.values[valid].tolist(), strict=True))
        for channel in (temperature, signal)
        for valid in [~np.isnan(channel.values)]
    )
    if halves := first.keys() ^ second.keys():
        row = min(halves)
        has, lacks, value = (temperature, signal, first[row]) if row in first else (signal, temperature, second[row])
        raise InputError(
            _("the row in which {has} is {value} has no number for {lacks}").format(
                has=has.name, value=format_number(value), lacks=lacks.name
            )
        )
    return list(first.values()), list(second.values())
