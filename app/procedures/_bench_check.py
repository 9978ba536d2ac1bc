"""Whether a bench can run a job: wiring, links, and the limits of all that gets hot or cold."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from app.procedures._matching_check import matching_findings
from app.procedures.equipment import ReferenceThermometer
from app.procedures.findings import Finding
from app.procedures.items import Item
from app.procedures.job import Job, RunSettings
from app.procedures.job_data import JobData
from app.procedures.tasks import Channel, Task
from budgets.errors import InputError
from budgets.numbers import format_number
from instruments.drivers import check_channels, profiles
from resources.language import _

__all__ = ["bench_findings", "safe_temperature_c", "set_point_findings"]


def bench_findings(data: JobData) -> Iterator[Finding]:
    """Yield what is wrong with links and wiring. Nothing is contacted."""
    if data.from_files:
        return
    job = data.job
    addresses: dict[str, str] = {}
    for uid, link in job.bench.links.items():
        item = job.items.get(uid)
        if item is None or item.role is None:
            continue
        profile = profiles().get(link.profile)
        if profile is None or profile.role != item.role or not link.address.strip():
            yield Finding("stop", _("{item}: choose its model and give its address.").format(item=item.label))
        elif (first := addresses.setdefault(link.address.strip().casefold(), uid)) != uid:
            text = _("{item} has the same address as {other}.")
            yield Finding("stop", text.format(item=item.label, other=job.items[first].label))
    try:
        yield from _wiring_findings(job, data.procedure.channels(job))
    except InputError as error:
        yield Finding("stop", str(error))
    yield from matching_findings(data)


def set_point_findings(job: Job, tasks: Sequence[Task]) -> Iterator[Finding]:
    """Yield each set-point that lies beyond a limit of its source or of something in it."""
    for task in tasks:
        source = job.items.get(task.source)
        if source is None or task.setpoint_c is None:
            continue
        if None in source.limits_c:
            yield Finding("stop", _("{item}: enter its lowest and highest temperature.").format(item=source.label))
        for item in (source, *_mounted(job, task.mounted)):
            lowest_c, highest_c = item.limits_c
            if lowest_c is not None and task.setpoint_c < lowest_c:
                text, limit_c = _("{set_point} °C is below the limit of {item}, {limit} °C."), lowest_c
            elif highest_c is not None and task.setpoint_c > highest_c:
                text, limit_c = _("{set_point} °C is above the limit of {item}, {limit} °C."), highest_c
            else:
                continue
            figures = {"set_point": format_number(task.setpoint_c), "limit": format_number(limit_c)}
            yield Finding("stop", text.format(item=item.label, **figures))


def safe_temperature_c(job: Job, source: Item) -> float:
    """Return the job's safe temperature, or the nearest within the limits of the source and of what may be in it."""
    highest_c = [item.limits_c[1] for item in (source, *_mounted(job, None))]
    safe_c = min(t_c for t_c in (job.inputs(RunSettings).safe_c, *highest_c) if t_c is not None)
    lowest_c = source.limits_c[0]
    return safe_c if lowest_c is None else max(safe_c, lowest_c)


def _mounted(job: Job, uids: Sequence[str] | None) -> list[Item]:
    if uids is None:
        return [*job.bench.all(ReferenceThermometer), *job.devices]
    return [item for uid, item in job.items.items() if uid in uids]


def _wiring_findings(job: Job, channels: Sequence[Channel]) -> Iterator[Finding]:
    items = job.items
    fetched: dict[str, list[Channel]] = defaultdict(list)
    for channel in channels:
        instrument = items.get(channel.instrument)
        if instrument is None and channel.by != "typed":
            yield Finding("stop", _("{item}: choose what it is read on.").format(item=channel.name))
        elif instrument is None or channel.by != "interface":
            continue
        elif instrument.role is None:
            yield Finding("stop", _("{item}: choose what it is read on.").format(item=channel.name))
        elif instrument.uid not in job.bench.links:
            text = _("{item} is not connected. Give its address, or type its readings in.")
            yield Finding("stop", text.format(item=instrument.label))
        elif instrument.role == "readout":
            fetched[instrument.uid].append(channel)
    for uid, own in fetched.items():
        if (profile := profiles().get(job.bench.links[uid].profile)) and profile.role == "readout":
            if len(profile.channels) > 1 and (blank := [each.name for each in own if not each.input.strip()]):
                text = _("{item}: enter its channel on {instrument}.")
                yield from (Finding("stop", text.format(item=name, instrument=items[uid].label)) for name in blank)
                continue
            try:
                check_channels(profile, [channel.setup for channel in own])
            except InputError as error:
                yield Finding("stop", f"{items[uid].label}: {error}")
