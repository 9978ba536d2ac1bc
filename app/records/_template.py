"""Makes a new job of an old one: its plan and its bench, and nothing that was measured, unless marked so."""

import datetime
import json
from collections.abc import Callable, Collection

from app.procedures.catalogue import procedure_named
from app.procedures.equipment import Equipment
from app.procedures.items import new_uid
from app.procedures.job import Job, Order, RunSettings
from app.procedures.lab import Lab
from app.records._job_changes import inputs_of

__all__ = ["template_of"]

_AGREED = ("customer", "customer_address", "target_u_k", "place")


def template_of(
    old: Job, device_uids: Collection[str], lab: Lab, refreshed: Callable[[Equipment], Equipment | None]
) -> Job:
    """Return the new job for some of the old one's devices. ``refreshed`` gives None for what is out of service."""
    for device in old.devices:
        if device.uid not in device_uids:
            old = old.without_device(device.uid)
    bench = old.bench
    for item in old.bench.equipment:
        bench = bench.with_equipment(present) if (present := refreshed(item)) else bench.without(item.uid)
    job = Job(
        procedure=old.procedure,
        sample=old.sample,
        order=Order(received_on=datetime.date.today(), **{name: getattr(old.order, name) for name in _AGREED}),
        devices=tuple(device.changed(condition=None, faults="") for device in old.devices),
        bench=bench,
        answers=_planned(old),
        skipped=dict.fromkeys(old.skipped, ""),  # last time's reasons do not go onto a new certificate
    )
    if wire := procedure_named(job.procedure).wire:
        job = wire(job)
    # A device's uid may be anywhere in a procedure's keys and answers.
    content = job.model_dump_json()
    for device in job.devices:
        content = content.replace(device.uid, new_uid())
    return Job.checked({**json.loads(content), "lab": lab})


def _planned(job: Job) -> dict[str, dict[str, object]]:
    kinds = {key: kind for key, (kind, _title) in inputs_of(job).items()}
    answers = {}
    for place, answer in job.answers.items():
        kind = kinds.get(place.partition("/")[0])
        if kind and (planned := answer if kind is RunSettings else (*kind.planned, *kind.carried)):
            kept = kind.checked({name: value for name, value in answer.items() if name in planned})
            if any(getattr(kept, name) is not None for name in kind.carried):
                kept = kept.changed(confirmed=False)
            answers[place] = kept.model_dump(mode="json")
    return answers
