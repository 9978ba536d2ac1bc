"""Whether a matched meter is used where its matching holds."""

import contextlib
import math
from collections.abc import Iterator

from app.procedures.equipment import Matching, Meter
from app.procedures.findings import Finding
from app.procedures.job_data import JobData
from app.procedures.tasks import Channel, Task
from budgets.errors import InputError
from budgets.numbers import format_number
from resources.language import _

__all__ = ["matching_findings"]

# How many times its U the correction may be wrong beyond the two resistors: what is worth saying, and what is too much.
_NOTABLE, _TOO_MUCH = 1.2, 2.0


def matching_findings(data: JobData) -> Iterator[Finding]:
    """Yield a finding for each matched meter that would leave its range, or read far beyond its two resistors."""
    for meter in data.job.bench.all(Meter):
        if meter.matching:
            with contextlib.suppress(InputError):  # the step that is at fault says why there is no plan
                yield from _findings(data, meter, meter.matching)


def _findings(data: JobData, meter: Meter, matching: Matching) -> Iterator[Finding]:
    own = [(task, channel) for task in data.plan for channel in task.channels if channel.instrument == meter.uid]
    if any(channel.unit == "°C" for _task, channel in own):
        text = _("{item} is matched in ohms, so it cannot be read in °C. Read it in ohms, or remove its matching.")
        yield Finding("stop", text.format(item=meter.label))
    corrected = [(task, channel) for task, channel in own if (channel.offset, channel.gain) != (0, 1)]
    if matching.range_ohm and any((channel.largest or 0) > matching.range_ohm for _task, channel in corrected):
        text = _("{item} is matched in its range {range} Ω, which is too small here. Match it anew, or remove that.")
        yield Finding("stop", text.format(item=meter.label, range=format_number(matching.range_ohm)))
    low_ohm, high_ohm = matching.low_ohm, matching.high_ohm
    read_ohm = [ohm for task, channel in corrected if not math.isnan(ohm := _resistance_ohm(data, task, channel))]
    if not (read_ohm and low_ohm and high_ohm and low_ohm < high_ohm):
        return
    growth, furthest_ohm = max((abs(2 * ohm - low_ohm - high_ohm) / (high_ohm - low_ohm), ohm) for ohm in read_ohm)
    if growth > _NOTABLE:
        text = _(
            "{item} is matched from {low} Ω to {high} Ω but reads {resistance} Ω, where its correction is up to "
            "{factor} times as uncertain. Match it over a wider span, or remove its matching."
        )
        ohms = {"low": low_ohm, "high": high_ohm, "resistance": furthest_ohm}
        figures = {name: format_number(ohm, decimals=1) for name, ohm in ohms.items()}
        text = text.format(item=meter.label, factor=format_number(growth, digits=2), **figures)
        yield Finding("open" if growth > _TOO_MUCH else "warning", text)


def _resistance_ohm(data: JobData, task: Task, channel: Channel) -> float:
    """Return what was read, or else what is to be expected."""
    with contextlib.suppress(InputError):
        return data.readings(task, channel.key).mean
    if channel.sensor is None or task.setpoint_c is None:
        return math.nan
    return float(channel.sensor.signal_or_nan(task.setpoint_c))
