"""What was entered for a job, read once, and numbers as findings and notes write them."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TypeVar, cast

from app.procedures.items import Item
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_1._thermometer import Thermometer
from budgets.numbers import format_number
from resources.language import _, ngettext

__all__ = ["celsius", "change_text", "entered", "hidden_k", "in_mk", "kelvin", "labels", "room_c", "thermometers"]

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


def celsius(t_c: float) -> str:
    """Write a nominal temperature."""
    return f"{format_number(t_c)} °C"


def kelvin(difference_k: float) -> str:
    """Write a difference to a tenth of a millikelvin, or to three digits."""
    if abs(difference_k) >= 0.1:
        return f"{format_number(float(f'{difference_k:.3g}'))} K"
    return f"{format_number(round(1000 * difference_k, 1))} mK"


def change_text(device: Thermometer, change_k: float) -> str:
    """Write a change of a device's reading. A display cannot show one of less than a step."""
    if abs(change_k) < hidden_k(device):
        return _("less than {step}").format(step=kelvin(device.resolution_k or 0.0))
    return kelvin(change_k)


def hidden_k(device: Thermometer) -> float:
    """Return the least half-width that a test can give: half a step of a display (A.3)."""
    return (device.resolution_k or 0.0) / 2 if device.kind == "digital" else 0.0


def in_mk(difference_k: float | None) -> Decimal | str:
    """Return a difference as a cell of a table in mK."""
    return "–" if difference_k is None else Decimal(f"{1000 * difference_k:z.1f}")


def labels(items: Iterable[Item]) -> str:
    """Name a few items, or the first of many."""
    names: Sequence[str] = [item.label for item in items]
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    more = len(names) - _MOST_NAMED
    text = ngettext("{names} and {count} more", "{names} and {count} more", more)
    return text.format(names=", ".join(names[:_MOST_NAMED]), count=more)
