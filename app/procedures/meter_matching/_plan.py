"""What is entered for a matching, and the measurements that follow from it."""

from dataclasses import replace
from typing import Annotated, ClassVar, cast

from pydantic import Field

from app.procedures._equipment_rows import require
from app.procedures.equipment import Meter, StandardResistor
from app.procedures.items import Device, Item, Name
from app.procedures.job import Inputs, Job, RunSettings
from app.procedures.job_data import JobData
from app.procedures.tasks import Channel, Hand, Task, wired_channel
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.guidelines.lab_note import LEAST_AVERAGING_S
from budgets.sensors import AnySensor, standard_sensor
from resources.language import N_, _

__all__ = [
    "REFERENCE",
    "Comparison",
    "MatchedMeter",
    "channels",
    "is_same_serial",
    "matched_meters",
    "meter_of",
    "plan",
    "prepare",
    "resistors",
    "task_of",
]

REFERENCE = "reference"
"""The key of the reference meter's channel. That of a meter to be matched is its device's uid."""

_LEAST_SPREAD = 1.05
_CURRENT_HINT = N_("Needed only where the meter has a thermal EMF.")


def _never(device: Device) -> bool:
    return False


class MatchedMeter(Device):
    """A meter to be matched. Its channel says which meter on the bench it is, and its identity is entered there."""

    is_equipment = True

    name: Annotated[Name, Ask(N_("Name"), when=_never)] = ""
    maker: Annotated[Name, Ask(N_("Manufacturer"), when=_never)] = ""
    model: Annotated[Name, Ask(N_("Type"), when=_never)] = ""
    serial: Annotated[Name, Ask(N_("Serial number"), when=_never)] = ""
    range_ohm: Annotated[
        float | None,
        Field(gt=0),
        Ask(N_("Range"), "Ω", hint=N_("The range in which it is to be used, such as 30 kΩ. No other is matched.")),
    ] = None
    current_ma: Annotated[float | None, Field(gt=0), Ask(N_("Measuring current"), "mA", hint=_CURRENT_HINT)] = None

    @property
    def description(self) -> str:
        return _("Resistance meter")


class Comparison(Inputs):
    """How the meters are compared."""

    key = "comparison"
    planned: ClassVar[tuple[str, ...]] = ("sensor", "reference_current_ma", "wait_s")

    sensor: Annotated[
        AnySensor, Ask(N_("Used with"), hint=N_("The sensor for which the results are also given in kelvin."))
    ] = Field(default_factory=lambda: standard_sensor("pt1000"))
    reference_current_ma: Annotated[
        float | None, Field(gt=0), Ask(N_("Reference meter's current"), "mA", hint=_CURRENT_HINT)
    ] = None
    wait_s: Annotated[
        float, Field(ge=0), Ask(N_("Wait after connecting"), "s", "min", N_("Until the plugs have cooled down."))
    ] = 300.0
    warmed_up: Annotated[
        bool, Ask(N_("All meters have warmed up for two hours"), hint=N_("Switch them off and on again before that."))
    ] = False
    zeroed: Annotated[bool, Ask(N_("The reference meter has been zeroed"))] = False


def prepare(job: Job) -> Job:
    """Average for as long as the note asks."""
    return job.with_inputs(RunSettings(averaging_s=LEAST_AVERAGING_S))


def matched_meters(job: Job) -> tuple[MatchedMeter, ...]:
    """Return the devices."""
    return cast(tuple[MatchedMeter, ...], job.devices)


def is_same_serial(device: MatchedMeter, meter: Meter) -> bool:
    """Tell whether both have a serial number, and the same."""
    return device.serial.strip().casefold() == meter.serial.strip().casefold() != ""


def channels(job: Job) -> list[Channel]:
    """Return a channel for each meter, the reference meter first."""
    return [_channel(job, key) for key in (REFERENCE, *(device.uid for device in job.devices))]


def meter_of(job: Job, key: str) -> Meter:
    """Return the meter on the bench that a channel is read on."""
    channel = _channel(job, key)
    meter = job.items.get(channel.instrument)
    if isinstance(meter, Meter):
        return meter
    if channel.is_reference:
        raise InputError(_("Put the meters on the bench, and choose the reference meter under Channels."))
    raise InputError(_("{item} is not on the bench. Add its meter there, or remove it.").format(item=channel.name))


def resistors(job: Job) -> list[StandardResistor]:
    """Return the two resistors, the lower first."""
    both = sorted(job.bench.all(StandardResistor), key=lambda resistor: resistor.resistance_ohm)
    if len(both) != 2:
        raise InputError(_("Put two resistors on the bench, such as 1 kΩ and 1.1 kΩ. They need no certificate."))
    if both[1].resistance_ohm < _LEAST_SPREAD * both[0].resistance_ohm:
        raise InputError(_("The two resistors must differ by at least 5 %."))
    return both


def task_of(job: Job, key: str, resistor: StandardResistor) -> Task:
    """Return the measurement of a resistor on one meter's channel."""
    meter, channel = meter_of(job, key), _channel(job, key)
    names = {"resistor": resistor.label, "meter": meter.label}
    if channel.is_reference:
        channel, place = replace(channel, largest=resistor.resistance_ohm), REFERENCE
    else:
        require(job.items[key], "range_ohm")
        place = f"{key}/{channel.largest!r}"
    return Task(
        key=f"{place}/{meter.uid}/{resistor.uid}",
        step="comparison",
        title=_("{resistor} on {meter}").format(**names),
        channels=(channel,),
        setup=_("Connect {resistor} to {meter} with four wires, and to nothing else.").format(**names),
        hands=(Hand(f"{meter.uid}/{channel.input}", "connect", resistor.uid),),
        wait_s=job.inputs(Comparison).wait_s,
        only_for=() if channel.is_reference else (key,),
    )


def plan(data: JobData) -> list[Task]:
    """Take one resistor round all meters and then the other, so that each has little time to drift."""
    job = data.job
    return [task_of(job, channel.key, resistor) for resistor in resistors(job) for channel in channels(job)]


def _channel(job: Job, key: str) -> Channel:
    """No channel is corrected: a matching is found from raw readings."""
    if key == REFERENCE:
        item = Item(uid=REFERENCE, name=_("Reference meter"))
        largest = max((each.resistance_ohm for each in job.bench.all(StandardResistor)), default=None)
    else:
        item = job.items[key]
        largest = cast(MatchedMeter, item).range_ohm
    wired = wired_channel(job, item, None, unit="Ω")
    return replace(wired, is_reference=key == REFERENCE, largest=largest, offset=0.0, gain=1.0)
