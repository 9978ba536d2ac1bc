"""What procedures that work with a heat source share: its history in a job, and its characterisation."""

import math
from collections.abc import Sequence

from app.procedures.equipment import Characterisation, ReferenceThermometer, Thermostat
from app.procedures.fitness import curve_in_use
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt
from app.procedures.tasks import Channel, wired_channel
from budgets.sensors import Sensor

__all__ = ["characterised"]

# Between two runs the heat source goes to the safe temperature. Within one, an attempt begins as the last one ends.
_LONGEST_GAP_S = 120.0
_SAME_TEMPERATURE_K = 0.5


def position(data: JobData, attempt: Attempt) -> int:
    """Return the place of an attempt in the job's history."""
    return data.once("positions", lambda: {each.uid: place for place, each in enumerate(data.attempts)})[attempt.uid]


def follows_at_once(data: JobData, first: Attempt, second: Attempt) -> bool:
    """Tell whether one attempt followed another that was measured, in the same run."""
    if first.average is None or position(data, second) != position(data, first) + 1:
        return False
    return second.began_s - first.average[1] <= _LONGEST_GAP_S


def largest_signal(sensor: Sensor, expected_c: Sequence[float]) -> float:
    """Return what a meter's range must hold, with room for a heat treatment, an overshoot and the leads."""
    low_c, high_c = sensor.range_c
    ends_c = (min(max(t_c, low_c), high_c) for t_c in (min(expected_c) - 2, max(expected_c) + 15))
    return 1.03 * max(signal for t_c in ends_c if not math.isnan(signal := sensor.signal_or_nan(t_c)))


def reference_channels(job: Job, expected_c: Sequence[float]) -> list[Channel]:
    """Return the channel of each reference thermometer on the bench."""
    curves = ((each, curve_in_use(job, each)) for each in job.bench.all(ReferenceThermometer))
    return [
        wired_channel(job, each, curve, is_reference=True, largest=largest_signal(curve, expected_c))
        for each, curve in curves
    ]


def suits(line: Characterisation, source: Thermostat) -> bool:
    """Tell whether a line holds for a heat source as it is now: a bath's holds for one fluid only."""
    return source.design != "bath" or line.fluid.strip().casefold() == source.fluid.strip().casefold()


def characterised(source: Thermostat, new: Sequence[Characterisation]) -> Thermostat:
    """Return a heat source in which new lines take the place of older ones at the same temperature."""
    kept = [
        line
        for line in source.characterisations
        if not (suits(line, source) and any(abs(line.t_c - each.t_c) <= _SAME_TEMPERATURE_K for each in new))
    ]
    return source.changed(characterisations=sorted((*kept, *new), key=lambda line: line.t_c)) if new else source
