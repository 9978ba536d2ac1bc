"""A run of 100 devices must not cost more per certificate than a run of one."""

import time
from dataclasses import replace
from itertools import count
from statistics import median

import numpy as np

from app.procedures.items import new_uid
from app.procedures.job_data import JobData
from app.reports.certificate import render_drafts
from tests.app.reports.samples import demo
from tests.benchmarks import Figure

_serials = count(1)


def _with_devices(data, number):
    """The first device many times over, each with readings of its own, so that no cache answers for it."""
    job, first = data.job, data.job.devices[0]
    copies = [
        first.changed(uid=new_uid(), name=f"Probe {(n := next(_serials))}", serial=f"S{n}") for _ in range(number)
    ]
    for device in job.devices:
        job = job.without_device(device.uid)
    answers = {
        place.replace(first.uid, copy.uid): answer for place, answer in data.job.answers.items() for copy in copies
    }
    wiring = {copy.uid: data.job.bench.wiring[first.uid].changed(by="typed") for copy in copies}
    job = job.changed(devices=copies, answers=answers, bench=job.bench.changed(wiring=job.bench.wiring | wiring))
    offsets = np.random.default_rng(next(_serials)).uniform(-0.05, 0.05, number)
    grown = JobData(job)
    for attempt in data.used_attempts():
        scans = data.averaged[attempt.uid]
        own = attempt.channels.index(first.uid)
        columns = [*range(len(attempt.channels)), *[own] * number]
        signals = scans.signals[:, columns]
        signals[:, -number:] += offsets
        channels, units = (*attempt.channels, *(copy.uid for copy in copies)), [attempt.units[c] for c in columns]
        grown = grown.with_attempt(
            attempt.changed(channels=channels, units=units),
            replace(scans, signals=signals, flags=scans.flags[:, columns]),
        )
    return grown


def _seconds(number):
    data = _with_devices(demo(), number)
    start = time.perf_counter()
    drafts = render_drafts(data, data.job.devices)
    seconds = time.perf_counter() - start
    assert sum(b"basic_measurementError" in files.xml for files in drafts) == number
    return seconds


def run():
    """Single certificates are timed before and after each run, so that other load weighs on both alike."""
    _seconds(1)
    singles, runs = [_seconds(1) for _ in range(10)], []
    for _ in range(2):
        runs.append(_seconds(100))
        singles += [_seconds(1) for _ in range(10)]
    one, hundred = median(singles), median(runs)
    detail = f"{one * 1e3:.0f} ms and {hundred:.1f} s, evaluation included"
    return [Figure("100 certificates against one", hundred / one, at_most=100, detail=detail)]
