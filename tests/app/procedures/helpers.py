"""Ways to get a measured job in a test."""

from functools import cache

import numpy as np

from app.procedures.catalogue import demo_named
from app.procedures.job_data import JobData
from app.procedures.measurements import NOT_READ, Attempt, Scans


class MemoryLogbook:
    def __init__(self):
        self.attempts, self.scans = {}, {}

    def record(self, job_uid, attempt, scans):
        self.attempts[attempt.uid] = attempt
        self.scans.setdefault(attempt.uid, []).append(scans)


def run(demo):
    """Run a demo unattended in simulated time; return its data and the simulator's world."""
    from app.procedures.runner import run_unattended

    with demo.serving() as (job, bench):
        return run_unattended(JobData(job), MemoryLogbook()), bench.world


@cache
def run_demo(name):
    """Run a shipped demo once for all tests."""
    return run(demo_named(name))


def fed(data, task, signals, **attempt):
    """Return the data as if a task had been measured: ``signals`` maps channel keys to their readings."""
    count = max(len(values) for values in signals.values())
    start_s = 1.8e9 + 3600.0 * len(data.attempts)
    times_s = start_s + 5.0 * np.arange(count)
    table = np.full((count, len(task.channels)), np.nan)
    for column, channel in enumerate(task.channels):
        values = signals.get(channel.key, ())
        table[: len(values), column] = values
    measured = Attempt.checked(
        {
            "task": task.key,
            "title": task.title,
            "channels": [channel.key for channel in task.channels],
            "units": [channel.unit for channel in task.channels],
            "wiring": task.wiring,
            "began_s": start_s,
            "setpoint_c": task.setpoint_c,
            "output": task.output.value if task.output else None,
            "spans": [{"start_s": start_s, "end_s": times_s[-1]}],
            "outcome": "measured",
            "opened_by": "gate",
            **attempt,
        }
    )
    flags = np.where(np.isnan(table), NOT_READ, 0).astype(np.uint8)
    return data.with_attempt(measured, Scans(times_s, table, flags))
