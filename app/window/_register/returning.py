"""Devices that come back."""

from collections.abc import Sequence
from typing import NamedTuple

from app.procedures.evaluation import obstacles, step_state
from app.procedures.items import Device
from app.procedures.job import Job, Order
from app.procedures.job_data import JobData
from app.records import Customer, Database, DeviceEntry
from app.window._register.bench_copy import entries_by_key, keys_of, warnings_of
from budgets.exhibits import Chart
from resources.language import _

__all__ = [
    "Repeat",
    "has_number",
    "history_of",
    "identity_of",
    "known_devices",
    "repeat_job",
    "unfinished_job",
    "with_known_devices",
]

_MOST_OFFERED = 50
_IDENTITY = ("name", "maker", "model", "serial", "customer_id")


class Repeat(NamedTuple):
    """A new job, the step at which it is best opened, and what to say of it."""

    data: JobData
    step: str
    message: str
    warnings: list[str]
    """What the register knows against its equipment."""


def known_devices(database: Database, search: str) -> list[DeviceEntry]:
    """Return the devices that match and have had a job, those with just this number first."""
    register = database.register
    found = register.entries(DeviceEntry, search) if search.strip() else []
    found.sort(key=lambda entry: not has_number(entry, search))
    return [entry for entry in found[:_MOST_OFFERED] if register.jobs_of(entry.uid)]


def has_number(entry: DeviceEntry, number: str) -> bool:
    """Tell whether this is the whole of a device's serial or inventory number."""
    return number.strip().casefold() in (entry.serial.strip().casefold(), entry.customer_id.strip().casefold())


def unfinished_job(database: Database, device_uid: str) -> str:
    """Return the uid of a device's last job if that still has something to measure, else nothing."""
    last = database.register.jobs_of(device_uid)[0]
    if last.frozen:
        return ""
    data = database.load(last.uid)
    states = [step_state(data, step) for step in data.procedure.steps_of(data.job)]
    return last.uid if not data.attempts or any(state.measured < len(state.tasks) for state in states) else ""


def repeat_job(database: Database, device_uids: Sequence[str]) -> Repeat:
    """Plan a job like the last. It opens at what keeps it from starting, or else at its set-points."""
    job = database.register.template(device_uids)
    data = JobData(job.changed(order=job.order.changed(technician=database.technician)))
    states = [step_state(data, step) for step in data.procedure.steps_of(job)]
    stops = set(obstacles(data))
    best = max(states, key=lambda state: (not stops.isdisjoint(state.findings), len(state.tasks)))
    parts = [_("Planned like its last job. Order and condition can be entered later.")]
    if left_out := [_(state.step.title) for state in states if state.skipped]:
        parts.append(_("Left out again: {steps}.").format(steps=", ".join(left_out)))
    entries = entries_by_key(database.register)
    used = {entries[key].uid: entries[key] for item in job.bench.equipment for key in keys_of(item) if key in entries}
    warnings = [f"{entry.label}: {text}" for entry in used.values() for text in warnings_of(entry)]
    return Repeat(data, best.step.key, " ".join(parts), warnings)


def with_known_devices(database: Database, job: Job, entries: Sequence[DeviceEntry]) -> Job:
    """Return a job that holds only these devices, each with its data and plan from its last job of this procedure."""
    register, devices = database.register, []
    answers: dict[str, dict[str, object]] = {}
    for entry in entries:
        last = register.template([entry.uid]) if register.jobs_of(entry.uid) else None
        if last and last.procedure == job.procedure:
            device = last.devices[0]
            answers |= {place: answer for place, answer in last.answers.items() if place.endswith(f"/{device.uid}")}
        else:
            device = JobData(job).procedure.device()
        devices.append(device.changed(**{name: getattr(entry, name) for name in _IDENTITY}))
    owner = entries[0].customer if len({entry.customer for entry in entries}) == 1 else ""
    address = next((each.address for each in register.entries(Customer, owner) if owner and each.name == owner), "")
    order = Order(customer=owner, customer_address=address)
    return Job(procedure=job.procedure, order=order, devices=tuple(devices), answers=answers)


def history_of(database: Database, job: Job, device: Device) -> Chart | None:
    """Return the deviations of a job's device over its calibrations, if it has had a job other than this."""
    register, identity = database.register, identity_of(device, job.order.customer)
    found = register.entries(DeviceEntry, device.serial or device.customer_id, retired=True) if identity else []
    for entry in found:
        if entry.identity == identity and any(each.uid != job.uid for each in register.jobs_of(entry.uid)):
            return register.deviations(entry.uid)
    return None


def identity_of(device: Device, customer: str) -> str:
    """Return what the register knows a job's device by."""
    return DeviceEntry(customer=customer, **{name: getattr(device, name) for name in _IDENTITY}).identity
