"""The bench: what has to be wired, and whether its standards have all figures (4.1)."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from app.procedures import _common_steps
from app.procedures.equipment import SignalSource
from app.procedures.findings import Finding
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.r5_5._instrument import Instrument, Range, ranges
from app.procedures.r5_5._junction import block_channels
from app.procedures.r5_5._plan import Timing, range_channels
from app.procedures.r5_5._standards import device_channel, meter_channel, source_step, standard_of, standard_rows
from app.procedures.steps import Step
from app.procedures.tasks import Channel
from budgets.errors import InputError
from instruments.drivers import check_channels, profiles
from resources.language import N_, _

__all__ = ["BENCH", "TIMING", "channels"]


def channels(job: Job) -> list[Channel]:
    """Return the block's thermometer, the indicators' displays, and the meter's inputs for Ω and for mV."""
    found: dict[str, Channel] = {}
    if any(span.is_compensated for device, span in ranges(job)):
        with contextlib.suppress(InputError):  # the junction's step says what is wrong with it
            found = {channel.key: channel for channel in block_channels(job)}
    for device, span in ranges(job):
        channel = (device_channel if device.is_indicator else meter_channel)(job, device, span)
        found.setdefault(channel.key, channel)
    ohms, volts = found.get("resistance"), found.get("voltage")
    if ohms and volts and ohms.instrument and (ohms.instrument, ohms.input) == (volts.instrument, volts.input):
        # One input may serve both in turn, but cannot be read as both in one test reading.
        found["voltage"] = replace(volts, by="typed") if ohms.by == "interface" else volts
    return list(found.values())


def _require_reading(job: Job, device: Instrument, span: Range) -> None:
    channel = device_channel(job, device, span)
    if device.is_indicator and channel.instrument not in ("", device.uid):
        raise InputError(_("{item} is read on its own display.").format(item=device.label))
    if not device.is_indicator and channel.by == "log":
        raise InputError(_("A simulator's signal is fetched from the meter or typed in, not imported."))
    link = job.bench.links.get(channel.instrument)
    profile = profiles().get(link.profile) if link else None
    if profile and channel.by == "interface":
        together = [channel]
        with contextlib.suppress(InputError):
            together = [each for each in range_channels(job, device, span) if each.instrument == channel.instrument]
        check_channels(profile, [each.setup for each in together if each.by == "interface"])


def _check_range(job: Job, device: Instrument, span: Range) -> Iterator[Finding]:
    unit, signal = span.curve.unit, float(span.curve.signal(span.curve.range_c[1]))
    try:
        standard = standard_of(job, device, span)
        _require_reading(job, device, span)
        if isinstance(standard, SignalSource):
            source_step(standard, signal, unit)
    except InputError as error:
        yield Finding("stop", str(error))
        return
    try:
        standard_rows(standard, signal, unit)
    except InputError as error:
        text = str(error).rstrip(".")
        yield Finding("open", f"{text}." if unit in text.split() else f"{text} ({unit}).")


def _check(data: JobData) -> list[Finding]:
    findings = [finding for device, span in ranges(data.job) for finding in _check_range(data.job, device, span)]
    findings += _common_steps.BENCH.check(data)
    return findings or [Finding("good", _("The electrical standards have all figures that the budgets need (4.1)."))]


BENCH = replace(
    _common_steps.BENCH,
    clause="DKD-R 5-5, 4.1",
    guidance=N_(
        "Indicators need a source, simulators a meter. Compensation on also needs thermocouple wires and a junction. "
        "A source without a connection is dialled by hand."
    ),
    check=_check,
)
TIMING = Step(
    key="timing",
    title=N_("Timing"),
    guidance=N_("Say how long the devices need to follow a new signal, and how often they are read."),
    inputs=(Timing,),
)
