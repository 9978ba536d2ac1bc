"""What the noise tool is asked of a log, and its findings as sentences, tables and charts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from budgets.errors import InputError
from budgets.exhibits import Chart, Curve, Table
from budgets.fields import Ask, Record
from budgets.guidelines.lab_note import Drift, Noise, allan_deviation, fit_drift
from budgets.numbers import format_number
from budgets.sensors import AnySensor
from instruments.logs import Log, LogChannel
from resources.language import N_, _
from widgets.precision._figures import duration, estimates_table, time_unit

__all__ = ["Findings", "Request", "examine"]

_Array = NDArray[np.float64]
_SMALL_UNITS = {"°C": "mK", "K": "mK", "Ω": "mΩ", "mV": "µV", "mA": "µA", "V": "mV", "kΩ": "Ω"}
_DAY_S = 86400.0
_SPAN_HINT = N_("Counted from the log's first row. Choose a stretch in which the measured thing was steady.")


def _channels(log: object) -> Mapping[str, str]:
    return {each.name: each.name for each in log.channels} if isinstance(log, Log) else {}


def _temperatures(log: object) -> Mapping[str, str]:
    channels = log.channels if isinstance(log, Log) else ()
    return {"": _("No channel")} | {each.name: each.name for each in channels if each.may_be_temperature}


class Request(Record):
    """Which readings are examined."""

    channel: Annotated[str, Ask(N_("Channel"), choices=_channels)] = ""
    from_s: Annotated[float | None, Field(ge=0), Ask(N_("From"), "s", "min", _SPAN_HINT)] = None
    to_s: Annotated[float | None, Field(ge=0), Ask(N_("To"), "s", "min", _SPAN_HINT)] = None
    sensor: Annotated[
        AnySensor | None, Ask(N_("Sensor"), hint=N_("It turns the channel's signal into a temperature."))
    ] = None
    temperature: Annotated[
        str,
        Ask(
            N_("Ambient channel"),
            hint=N_("The temperature of the meter or the resistor, for the temperature coefficient."),
            choices=_temperatures,
        ),
    ] = ""


@dataclass(frozen=True)
class Findings:
    """All that the tool shows."""

    advice: str
    noise: Chart
    record: Chart
    figures: Table


def examine(log: Log, request: Request) -> Findings:
    """Work out noise and drift of a channel; this can take seconds."""
    if not log.has_times:
        raise InputError(_("This log has no times. Say below how far its rows are apart."))
    channel = log.channel(request.channel)
    inside = (channel.times_s >= (request.from_s or 0.0)) & (
        channel.times_s <= (math.inf if request.to_s is None else request.to_s)
    )
    times_s, values, unit = channel.times_s[inside], channel.values[inside], channel.unit
    if sensor := request.sensor:
        if unit not in ("", sensor.unit):
            text = _("{channel} is in {unit}, but this sensor gives {other}.")
            raise InputError(text.format(channel=channel.name, unit=unit, other=sensor.unit))
        values, unit = sensor.temperature_c_or_nan(values), "°C"
    if request.temperature == channel.name:
        raise InputError(_("The ambient channel must be another one."))
    ambient_c = _ambient_c(log.channel(request.temperature), times_s) if request.temperature else None
    noise, drift = allan_deviation(times_s, values), fit_drift(times_s, values, ambient_c)
    small = (_SMALL_UNITS[unit], 1000.0) if unit in _SMALL_UNITS else (unit, 1.0)
    return Findings(
        _advice(noise, *small),
        _noise_chart(noise, *small),
        _record_chart(drift, *small),
        _figures(noise, drift, unit, *small),
    )


def _ambient_c(channel: LogChannel, times_s: _Array) -> _Array:
    """Return a channel's temperatures at other times; NaN before its first and after its last."""
    temperatures_c = channel.temperatures_c()
    valid = np.isfinite(temperatures_c)
    if not valid.any():
        raise InputError(_("{channel} has no valid reading.").format(channel=channel.name))
    return np.asarray(np.interp(times_s, channel.times_s[valid], temperatures_c[valid], math.nan, math.nan))


def _advice(noise: Noise, unit: str, factor: float) -> str:
    if not min(noise.deviations):
        return _("The readings change too little to show their noise: the resolution hides it.")
    if noise.advised == 0:
        text = _("Averaging does not help here: {noise} at {time} is about the least. Is the stretch steady?")
    elif noise.still_falls:
        text = _("Average for {time} or more: that gives {noise}. The record is too short to show a limit.")
    else:
        text = _("Average for about {time}: that gives {noise}, and longer gains nothing.")
    deviation = f"{format_number(factor * noise.deviations[noise.advised], digits=2)} {unit}".strip()
    return text.format(time=duration(noise.times_s[noise.advised]), noise=deviation)


def _axis(title: str, unit: str) -> str:
    return f"{title} / {unit}" if unit else title


def _noise_chart(noise: Noise, unit: str, factor: float) -> Chart:
    x, y, best = noise.times_s, tuple(factor * each for each in noise.deviations), noise.advised
    curves = (
        Curve(_("Allan deviation"), x, y, style="line"),
        Curve(_("Advised"), (x[best],), (y[best],)),
        Curve(_("White noise"), (x[0], x[-1]), (y[0], y[0] * math.sqrt(x[0] / x[-1])), style="limit"),
    )
    return Chart(_("Noise"), _("Averaging time / s"), _axis(_("Allan deviation"), unit), curves if min(y) else (), True)


def _record_chart(drift: Drift, unit: str, factor: float) -> Chart:
    name, length_s = time_unit(float(drift.times_s[-1]))
    name, length_s = (name, length_s) if name != "s" else ("min", 60.0)
    x = tuple((drift.times_s / length_s).tolist())
    curves = tuple(
        Curve(label, x, tuple((factor * (values - drift.mean)).tolist()), style="line")
        for label, values in ((_("Readings"), drift.means), (_("Fit"), drift.fitted))
    )
    return Chart(_("Drift"), _axis(_("Time"), name), _axis(_("Reading minus mean"), unit), curves)


def _figures(noise: Noise, drift: Drift, unit: str, small: str, factor: float) -> Table:
    entries = [(_("Drift"), drift.per_s.scaled(factor * _DAY_S), f"{small or 1}/d")]
    if unit in ("Ω", "kΩ") and drift.mean:
        entries.append((_("Relative drift"), drift.per_s.scaled(1e6 * 365.25 * _DAY_S / drift.mean), _("ppm/year")))
    if relaxation := drift.relaxation:
        name, length_s = time_unit(relaxation.time_constant_s.value)
        entries.append((_("Relaxation time"), relaxation.time_constant_s.scaled(1 / length_s), name))
        entries.append((_("Size of the relaxation"), relaxation.size.scaled(factor), small))
    if drift.per_k:
        entries.append((_("Temperature coefficient"), drift.per_k.scaled(factor), f"{small or 1}/K"))
    scatter = _("The mean is {mean}, and single readings have a standard deviation of {rms}.").format(
        mean=f"{format_number(drift.mean, digits=9)} {unit}".strip(),
        rms=f"{format_number(factor * noise.rms, digits=2)} {small}".strip(),
    )
    notes = (
        scatter,
        "" if relaxation else _("No relaxation dies away within this stretch."),
        "" if drift.per_s.is_significant else _("The drift cannot be told from zero."),
        _("U is for 95 %, from the scatter about the fit."),
        _("The readings wander about the fit, so U may be far too small.") if drift.wanders else "",
    )
    return estimates_table("", entries, " ".join(filter(None, notes)))
