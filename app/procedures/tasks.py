"""What a procedure asks of the runner: the measurements to take, and the channels to read in each."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from app.procedures.equipment import Meter
from app.procedures.items import Item
from app.procedures.job import Job
from budgets.sensors import Sensor
from instruments.drivers import ChannelSetup
from instruments.simulator_remote import Action

__all__ = ["Channel", "Hand", "Output", "Task"]

_QUANTITIES = {"Ω": "resistance", "mV": "voltage", "mA": "current", "°C": "temperature"}


@dataclass(frozen=True)
class Channel:
    """One series of readings."""

    key: str
    """What its readings are stored under: mostly the uid of what is read."""
    name: str
    unit: str
    """Ω, mV, mA or °C. A typed channel may have any."""
    sensor: Sensor | None = None
    """What makes a temperature of the signal."""
    by: Literal["interface", "typed", "log"] = "typed"
    instrument: str = ""
    """The uid of what it is read on; a heat source gives its display."""
    input: str = ""
    wires: Literal[2, 3, 4] = 4
    largest: float | None = None
    """The largest signal to be expected, which fixes the meter's range."""
    resolution_k: float | None = None
    is_reference: bool = False
    offset: float = 0.0
    gain: float = 1.0
    """The correction from meter matching. Readings are stored without it."""

    @property
    def gives_temperature(self) -> bool:
        """Whether it can be plotted and judged as a temperature."""
        return self.sensor is not None or self.unit == "°C"

    @property
    def setup(self) -> ChannelSetup:
        """What its readout is told."""
        values = {"quantity": _QUANTITIES[self.unit], "wires": self.wires, "largest": self.largest}
        return ChannelSetup.checked({"channel": self.input or "1", **values})

    def corrected(self, raw: Any) -> Any:
        """Return a raw reading, or an array of them, with the meter's correction."""
        return self.offset + self.gain * raw

    def temperature_c(self, raw: Any) -> Any:
        """Return the temperature for a raw reading or an array of them; NaN where there is none."""
        if self.sensor is not None:
            return self.sensor.temperature_c_or_nan(self.corrected(raw))
        return raw if self.unit == "°C" else raw * np.nan


def wired_channel(job: Job, item: Item, sensor: Sensor | None, **details: Any) -> Channel:
    """Return the channel of a thermometer or display as the bench wires it. ``details`` are fields of `Channel`.

    Without a sensor, and without another ``unit``, the item shows °C. One that is not wired yet has no instrument.
    """
    channel = Channel(**{"key": item.uid, "name": item.label, "unit": sensor.unit if sensor else "°C", **details})
    wire = job.bench.wiring.get(channel.key)
    if wire is None:
        return dataclasses.replace(channel, sensor=sensor, by="interface")
    channel = dataclasses.replace(channel, by=wire.by, instrument=wire.instrument or item.uid, input=wire.channel)
    if wire.shows_temperature and wire.instrument and channel.is_reference:
        return dataclasses.replace(channel, unit="°C", largest=None)
    meter = job.items.get(wire.instrument)
    if isinstance(meter, Meter) and meter.matching and channel.unit == "Ω":
        matching = meter.matching  # it holds in one range, so the meter is kept there
        largest = max(channel.largest or 0, matching.range_ohm or 0) or None
        channel = dataclasses.replace(channel, offset=matching.offset_ohm, gain=matching.gain, largest=largest)
    return dataclasses.replace(channel, sensor=sensor)


class Hand(NamedTuple):
    """What a simulated bench is told in place of the technician's hand. Uids stand for the things' names there."""

    target: str
    action: Action
    value: str | float = ""


class Output(NamedTuple):
    """What an electrical source gives during a measurement."""

    source: str
    value: float
    unit: str
    wires: int = 4


@dataclass(frozen=True)
class Task:
    """One measurement: set up, settle, average. Its texts are translated already."""

    key: str
    """What its result is stored under. It must change with whatever would make an old result wrong for it."""
    step: str
    title: str
    channels: tuple[Channel, ...]
    """References first."""
    setup: str = ""
    """How the bench must stand, whatever came before. The technician confirms it when it differs from the last."""
    hands: tuple[Hand, ...] = ()
    """The same for a simulated bench."""
    source: str = ""
    """The uid of the heat source that is brought to ``setpoint_c``."""
    setpoint_c: float | None = None
    """Without a source: the temperature to be expected, as in a fixed point."""
    mounted: tuple[str, ...] | None = None
    """The uids of what is in the heat source and limits its set-point; None for all devices and references."""
    output: Output | None = None
    current_ma: float | None = None
    """The measuring current, where it is not the readout's usual one."""
    wait_s: float | None = None
    """A fixed time to wait, in place of the stability gate."""
    averaging_s: float | None = None
    typed_readings: int | None = None
    """These two replace the job's settings."""
    is_paced: bool = False
    """Whether typed readings are spread over the averaging time even where nothing is fetched beside them."""
    only_for: tuple[str, ...] = ()
    """The uids of the devices whose results need it, where the others can do without."""

    def serves(self, device_uid: str) -> bool:
        """Tell whether it is part of a device's calibration."""
        return not self.only_for or device_uid in self.only_for

    @property
    def wiring(self) -> dict[str, tuple[str, str]]:
        """The meter and input of each channel that has them. A typed channel has no input."""
        return {
            each.key: (each.instrument, each.input if each.by == "interface" else "")
            for each in self.channels
            if each.instrument not in ("", each.key) and each.by != "log"
        }
