"""What was entered for a job, read once, and numbers as findings and notes write them."""

from collections.abc import Iterable, Sequence
from typing import TypeVar, cast

from app.procedures.items import Item
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.wording import kelvin
from resources.language import _, ngettext

__all__ = ["all_labels", "change_text", "entered", "hidden_k", "labels", "room_c", "thermometers"]

_I = TypeVar("_I", bound=Inputs)
_MOST_NAMED = 6
_USUAL_ROOM_C = 23.0


def thermometers(job: Job) -> tuple[Thermometer, ...]:
    """Return the devices."""
    return cast(tuple[Thermometer, ...], job.devices)


def entered(data: JobData, kind: type[_I], device: Thermometer | None = None) -> _I:
    """Return a step's inputs."""
    return data.once((kind, device and device.uid), lambda: data.job.inputs(kind, device))


def room_c(data: JobData) -> float:
    """Return the room's temperature. No certificate is issued until the order has it."""
    return _USUAL_ROOM_C if data.job.order.ambient_c is None else data.job.order.ambient_c


def change_text(device: Thermometer, change_k: float) -> str:
    """Write a change of a device's reading. A display cannot show one of less than a step."""
    if abs(change_k) < hidden_k(device):
        return _("less than {step}").format(step=kelvin(device.resolution_k or 0.0))
    return kelvin(change_k)


def hidden_k(device: Thermometer) -> float:
    """Return the least half-width that a test can give: half a step of a display (A.3)."""
    return (device.resolution_k or 0.0) / 2 if device.kind == "digital" else 0.0


def all_labels(data: JobData, devices: Sequence[Thermometer]) -> str:
    """Name devices for an instruction, which must leave none out."""
    if len(devices) == len(data.job.devices) > _MOST_NAMED:
        return _("all devices")
    return ", ".join(device.label for device in devices)


def labels(items: Iterable[Item]) -> str:
    """Name a few items, or the first of many."""
    names: Sequence[str] = [item.label for item in items]
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    more = len(names) - _MOST_NAMED
    text = ngettext("{names} and {count} more", "{names} and {count} more", more)
    return text.format(names=", ".join(names[:_MOST_NAMED]), count=more)
