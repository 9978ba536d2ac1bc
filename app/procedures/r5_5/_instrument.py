"""The device under test, with the ranges that were agreed for it (6.4, 6.5), and its inspection."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from enum import StrEnum
from typing import Annotated, Literal, cast

from pydantic import Field, field_validator

from app.procedures import _common_steps
from app.procedures.findings import Finding
from app.procedures.items import Device
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.wording import celsius
from budgets.fields import Ask, Record
from budgets.sensors import STANDARD_SENSORS, Sensor, standard_sensor
from resources.language import N_, _

__all__ = ["INSPECTION", "Instrument", "Range", "SetUp", "instruments", "ranges"]

_MOST_POINTS = 100
_NEAR_THE_END_K = 2.0
_TYPE_B_FROM_C = 50.0


class SetUp(StrEnum):
    """The set-ups of chapter 4, in the order of its figures. Each is a step, under this key."""

    INDICATOR_RESISTANCE = "indicator-resistance"
    INDICATOR_OFF = "indicator-off"
    INDICATOR_ON = "indicator-on"
    SIMULATOR_RESISTANCE = "simulator-resistance"
    SIMULATOR_OFF = "simulator-off"
    SIMULATOR_ON = "simulator-on"


def _sensors(context: object) -> Mapping[str, str]:
    return {name: standard_sensor(name).title for name in STANDARD_SENSORS}


class Range(Record):
    """One sensor type in one configuration, with its calibration points."""

    sensor: Annotated[str, Ask(N_("Sensor"), choices=_sensors)] = "pt100"
    wires: Annotated[
        Literal[2, 3, 4],
        Ask(N_("Wires"), choices={4: "4", 3: "3", 2: "2"}, when=lambda span: not span.is_thermocouple),
    ] = 4
    compensation: Annotated[
        Literal["on", "off"],
        Ask(
            N_("Compensation"),
            hint=N_("The device's own cold-junction compensation. For both settings, add a row for each."),
            choices={"on": N_("On"), "off": N_("Off")},
            when=lambda span: span.is_thermocouple,
        ),
    ] = "on"
    resolution_k: Annotated[
        float | None,
        Field(gt=0),
        Ask(N_("Resolution"), "K", hint=N_("The smallest step of the display, or of a simulator's setting.")),
    ] = None
    points_c: Annotated[
        tuple[float, ...],
        Field(max_length=_MOST_POINTS),
        Ask(N_("Points"), "°C", hint=N_("In the order of measuring, such as −100; 0; 400; 800.")),
    ] = ()

    @field_validator("sensor")
    @classmethod
    def _is_standard(cls, name: str) -> str:
        if name not in STANDARD_SENSORS:
            raise ValueError(_("must be one of {expected}").format(expected=", ".join(STANDARD_SENSORS)))
        return name

    @property
    def curve(self) -> Sensor:
        """The reference function."""
        return standard_sensor(self.sensor)

    @property
    def is_thermocouple(self) -> bool:
        """Whether its signal is a voltage."""
        return self.sensor.startswith("type-")

    @property
    def is_compensated(self) -> bool:
        """Whether it needs thermocouple wires and an external junction."""
        return self.is_thermocouple and self.compensation == "on"

    @property
    def has_leads(self) -> bool:
        """Whether the resistance of leads enters."""
        return not self.is_thermocouple and self.wires < 4

    @property
    def letter(self) -> str:
        """A thermocouple's type."""
        return self.sensor[-1].upper()

    @property
    def key(self) -> str:
        """What its measurements, hand edits and limits are stored under."""
        return f"{self.sensor}-{self.compensation if self.is_thermocouple else self.wires}"

    @property
    def sensor_name(self) -> str:
        """The sensor's short designation."""
        if self.is_thermocouple:
            return _("Type {letter}").format(letter=self.letter)
        return self.curve.title if "-" in self.sensor else self.sensor.capitalize()

    @property
    def title(self) -> str:
        """Sensor and configuration."""
        if not self.is_thermocouple:
            return _("{sensor}, {count} wires").format(sensor=self.sensor_name, count=self.wires)
        text = _("{sensor}, compensation on") if self.is_compensated else _("{sensor}, compensation off")
        return text.format(sensor=self.sensor_name)

    def point_title(self, t_c: float) -> str:
        """Name one of its points."""
        return f"{self.title}, {celsius(t_c)}"


class Instrument(Device):
    """A temperature indicator or simulator."""

    kind: Annotated[
        Literal["indicator", "simulator"],
        Ask(
            N_("Calibrated as"),
            hint=N_("Enter a calibrator that does both twice, once as each."),
            choices={"indicator": N_("Indicator: it measures"), "simulator": N_("Simulator: it gives a signal")},
        ),
    ] = "indicator"
    ranges: Annotated[
        tuple[Range, ...],
        Ask(N_("Ranges"), hint=N_("The sensor types and temperatures agreed with the customer (DKD-R 5-5, 6.4).")),
    ] = (Range(),)

    @property
    def description(self) -> str:
        return _("Temperature indicator") if self.is_indicator else _("Temperature simulator")

    @property
    def is_indicator(self) -> bool:
        """Whether it is fed by a source."""
        return self.kind == "indicator"

    def set_up(self, span: Range) -> SetUp:
        """Return the set-up for one of its ranges."""
        return SetUp(f"{self.kind}-{span.compensation if span.is_thermocouple else 'resistance'}")


def instruments(job: Job) -> tuple[Instrument, ...]:
    """Return the devices."""
    return cast(tuple[Instrument, ...], job.devices)


def ranges(job: Job, set_up: SetUp | None = None) -> list[tuple[Instrument, Range]]:
    """Return each range with its device: all, or those of one set-up."""
    return [
        (device, span) for device in instruments(job) for span in device.ranges if set_up in (None, device.set_up(span))
    ]


def _check_point(device: Instrument, span: Range, t_c: float) -> Iterator[Finding]:
    low_c, high_c = span.curve.range_c
    low_c = max(low_c, _TYPE_B_FROM_C) if span.sensor == "type-b" else low_c
    names = {"point": celsius(t_c), "low": celsius(low_c), "high": celsius(high_c)}
    if not low_c <= t_c <= high_c:
        yield Finding("stop", _("{point} lies outside the reference function, {low} to {high}.").format(**names))
    elif min(t_c - low_c, high_c - t_c) < _NEAR_THE_END_K:
        text = _("{point} is at the end of the reference function. A signal beyond it gives no result.")
        yield Finding("note", text.format(**names))
    steps = t_c / span.resolution_k if span.resolution_k else 0.0
    if not device.is_indicator and abs(steps - round(steps, 0)) > 1e-6:
        yield Finding("stop", _("{point} cannot be set with this resolution.").format(**names))


def _check_range(device: Instrument, span: Range) -> Iterator[Finding]:
    if sum(other.key == span.key for other in device.ranges) > 1:
        yield Finding("stop", _("It is listed twice. Put all its points in one row."))
    if not span.points_c:
        yield Finding("stop", _("Enter its points."))
    if span.resolution_k is None:
        yield Finding("open", _("Enter its resolution."))
    for t_c, count in Counter(span.points_c).items():
        if count > 1:
            yield Finding("stop", _("{point} is listed twice.").format(point=celsius(t_c)))
        yield from _check_point(device, span, t_c)


def _check(data: JobData) -> list[Finding]:
    own = [
        Finding("stop", _("{item}: add the ranges that are to be calibrated.").format(item=device.label), device.uid)
        for device in instruments(data.job)
        if not device.ranges
    ]
    own += (
        Finding(finding.level, f"{device.label} · {span.title}: {finding.text}", device.uid)
        for device, span in ranges(data.job)
        for finding in _check_range(device, span)
    )
    return _common_steps.check_devices(data, own)


INSPECTION = replace(
    _common_steps.INSPECTION,
    clause="DKD-R 5-5, 6.4, 6.5",
    guidance=N_("Enter each device, check that it is undamaged, and list the ranges that the customer has agreed."),
    check=_check,
)
