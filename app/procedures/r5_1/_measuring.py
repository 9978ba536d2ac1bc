"""What all steps that measure share: channels, the usual set-up of a task, and what its readings say."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

from app.procedures.equipment import FixedPointCell, ReferenceThermometer, Thermostat
from app.procedures.findings import Finding
from app.procedures.heat_sources import largest_signal, position, reference_channels
from app.procedures.items import Item
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData, Readings
from app.procedures.measurements import Attempt
from app.procedures.r5_1._entries import all_labels, entered, thermometers
from app.procedures.r5_1._stations import Points, Station
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.tasks import Channel, Hand, Task, wired_channel
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Origin, Quantity
from budgets.sensors import FIXED_POINTS
from resources.language import N_, _

__all__ = [
    "ADJUSTMENT",
    "Adjustment",
    "after_adjustment",
    "change_k",
    "channel_of",
    "channels",
    "each_device",
    "is_adjusted",
    "is_measured",
    "point_tasks",
    "readings_of",
    "signal_row",
    "slope_of",
    "source_task",
    "standards_c",
    "task_of",
    "tasks_at",
    "varied",
]

ADJUSTMENT = "adjustment"
"""The key of the task that separates "as found" from "as left"."""


class Adjustment(Inputs):
    """Whether a device is changed in this job."""

    key = "adjustment"

    wanted: Annotated[
        bool,
        Ask(
            N_("To be adjusted or repaired"),
            hint=N_("The points are measured as found, and again as left (DKD-R 5-1, 10)."),
        ),
    ] = False


def is_adjusted(data: JobData, device: Thermometer) -> bool:
    """Tell whether a device is calibrated both as found and as left."""
    return entered(data, Adjustment, device).wanted


def channels(job: Job) -> list[Channel]:
    """Return all that has to be wired. A meter always measures with four wires up to the thermometer's terminals."""
    points = job.inputs(Points)
    places = job.items
    cells = (places.get(entry.place) for entry in points.entries)
    mixed_c = [entry.t_c for entry in points.entries if entry.t_c is not None]
    mixed_c += [FIXED_POINTS[cell.point].t_c for cell in cells if isinstance(cell, FixedPointCell)]
    expected_c = [0.0, 25.0, *(mixed_c if points.mixed else points.temperatures_c)]
    found = reference_channels(job, expected_c)
    for device in thermometers(job):
        try:
            curve = device.curve
        except InputError as error:
            raise InputError(_("{item}: enter its span, from low to high.").format(item=device.label)) from error
        details = {"largest": largest_signal(curve, expected_c)} if curve else {"resolution_k": device.resolution_k}
        found.append(wired_channel(job, device, curve, **details))
    return found


def channel_of(data: JobData, uid: str) -> Channel:
    """Return the channel of a reference or a device."""
    return data.once("channels", lambda: {channel.key: channel for channel in channels(data.job)})[uid]


def tasks_at(
    data: JobData,
    station: Station,
    step: str,
    key: str,
    title: str,
    devices: Sequence[Thermometer] | None = None,
    **details: Any,
) -> list[Task]:
    """Return the measurement of all devices, or of some, at a station. An ITS-90 cell takes them one at a time."""
    everyone = thermometers(data.job)
    devices = everyone if devices is None else devices
    place = station.place
    if not devices:
        return []
    if isinstance(place, FixedPointCell) and place.point != "ice":
        return [
            _task(data, station, step, f"{key}/{device.uid}", f"{title}: {device.label}", [device], [device], details)
            for device in devices
        ]
    return [_task(data, station, step, key, title, devices, everyone, details)]


def point_tasks(data: JobData, station: Station, *, as_left: bool = False) -> list[Task]:
    """Return the measurement of a calibration point."""

    def tasks() -> list[Task]:
        if not as_left:
            return tasks_at(data, station, "points", f"point/{station.key}", station.title)
        adjusted = [device for device in thermometers(data.job) if is_adjusted(data, device)]
        title = _("{point}, as left").format(point=station.title)
        return tasks_at(data, station, "as-left", f"left/{station.key}", title, adjusted)

    return data.once(("point tasks", station.key, as_left), tasks)


def varied(task: Task, sentence: str, hands: Sequence[Hand] = ()) -> Task:
    """Return a task whose set-up goes on with something more."""
    return replace(task, setup=f"{task.setup} {sentence}", hands=(*task.hands, *hands))


def task_of(tasks: Sequence[Task], device: Thermometer) -> Task | None:
    """Return the one of these tasks that reads a device."""
    return next((task for task in tasks if any(channel.key == device.uid for channel in task.channels)), None)


def is_measured(data: JobData, device: Thermometer, *measurements: Sequence[Task]) -> bool:
    """Tell whether a device has been through each of these measurements."""
    return all((task := task_of(tasks, device)) and data.measured(task.key) for tasks in measurements)


def readings_of(data: JobData, tasks: Sequence[Task], device: Thermometer) -> Readings:
    """Return a device's readings in a measurement."""
    task = task_of(tasks, device)
    assert task is not None
    return data.readings(task, device.uid)


def after_adjustment(data: JobData, device: Thermometer, attempt: Attempt) -> bool:
    """Tell whether a device had been adjusted when this was measured."""
    adjustment = data.measured(ADJUSTMENT) if is_adjusted(data, device) else None
    return adjustment is not None and position(data, attempt) > position(data, adjustment)


def change_k(data: JobData, device: Thermometer, first: Sequence[Task], second: Sequence[Task]) -> float | None:
    """Return by how much a device read more in the second measurement; None until both are taken.

    What the standards that were read in both showed more is taken off.
    """
    if not is_measured(data, device, first, second):
        return None
    before, after = (readings_of(data, tasks, device) for tasks in (first, second))
    if after_adjustment(data, device, before.attempt) != after_adjustment(data, device, after.attempt):
        text = _("It was adjusted between “{first}” and “{second}”, so the two cannot be compared.")
        raise InputError(text.format(first=before.attempt.title, second=after.attempt.title))
    change = after.mean_c - before.mean_c
    earlier = {channel.key for channel in first[0].channels if channel.is_reference}
    uids = [channel.key for channel in second[0].channels if channel.key in earlier]
    return change - standards_c(data, second[0], uids) + standards_c(data, first[0], uids) if uids else change


def each_device(
    devices: Sequence[Thermometer], check: Callable[[Thermometer], Sequence[Finding] | Iterator[Finding]]
) -> list[Finding]:
    """Check each device. The findings, and an `InputError`, get its name and concern no other."""
    findings: list[Finding] = []
    for device in devices:
        try:
            own = list(check(device))
        except InputError as error:
            own = [Finding("open", str(error).removeprefix(f"{device.label}: "))]
        findings += (Finding(each.level, f"{device.label}: {each.text}", device.uid) for each in own)
    return findings


def slope_of(device: Thermometer, t_c: float) -> float:
    """Return a device's signal per kelvin."""
    return curve.slope(t_c) if (curve := device.curve) else 1.0


def signal_row(
    device: Thermometer, t_c: float, ending: str, name: str, half_width_k: float, origin: Origin, note: str
) -> Quantity:
    """Return a row in the unit of the device's signal: δR, δT or δI, with this ending."""
    letter, unit = {"Ω": ("R", "Ω"), "°C": ("T", "K"), "mA": ("I", "mA")}[device.unit]
    return rectangular_row(f"δ{letter}_{ending}", name, half_width_k * slope_of(device, t_c), unit, origin, note)


def standards_c(data: JobData, task: Task, uids: Sequence[str]) -> float:
    """Return the mean of what some standards showed in a task."""

    def mean_c() -> float:
        return sum(data.readings(task, uid).mean_c for uid in uids) / len(uids)

    return data.once(("standards", task.key, *uids), mean_c)


def source_task(data: JobData, source: Item, t_c: float, mounted: Sequence[Thermometer], **details: Any) -> Task:
    """Return a task that holds a heat source at a temperature without a standard, and records its own display."""
    by: Literal["interface", "typed"] = "interface" if source.uid in data.job.bench.links else "typed"
    uids = tuple(device.uid for device in mounted)
    everything = (*data.job.bench.all(ReferenceThermometer), *data.job.devices)
    return Task(
        channels=(Channel(source.uid, source.label, "°C", by=by, instrument=source.uid, resolution_k=0.1),),
        hands=tuple(Hand(item.uid, "move", source.uid if item.uid in uids else "room") for item in everything),
        source=source.uid,
        setpoint_c=t_c,
        mounted=uids,
        averaging_s=60.0,
        typed_readings=1,
        **details,
    )


def _task(
    data: JobData,
    station: Station,
    step: str,
    key: str,
    title: str,
    read: Sequence[Thermometer],
    mounted: Sequence[Thermometer],
    details: dict[str, Any],
) -> Task:
    place, inside = station.place, [*station.references, *mounted]
    source = place.uid if isinstance(place, Thermostat) else ""
    where = place.point if isinstance(place, FixedPointCell) else place.uid
    uids = tuple(item.uid for item in inside)
    everything = (*data.job.bench.all(ReferenceThermometer), *data.job.devices)
    hands = [Hand(uid, "move", where) for uid in uids]
    hands += (Hand(item.uid, "move", "room") for item in everything if item.uid not in uids)
    for device in mounted:
        if device.kind == "resistance":
            hands += (Hand(device.uid, "connect", device.uid), Hand(device.uid, "reverse", 0))
    if source:
        hands.append(Hand(source, "load", 0))
    setup = _("Have {items}, and no other thermometer, in {place} at full depth and connected as usual.")
    return Task(
        key=key,
        step=step,
        title=title,
        channels=tuple(channel_of(data, item.uid) for item in (*station.references, *read)),
        setup=setup.format(
            items=", ".join((*(each.label for each in station.references), all_labels(data, mounted))),
            place=place.label,
        ),
        hands=tuple(hands),
        source=source,
        setpoint_c=station.t_c,
        mounted=uids,
        only_for=tuple(device.uid for device in read),
        **details,
    )
