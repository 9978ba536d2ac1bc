"""Sample jobs and readings for the records' tests."""

import time

import numpy as np

from app.procedures.catalogue import demo_named, procedure_named
from app.procedures.issue import CertificateFiles
from app.procedures.job import Job, Order
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt, LoggedSeries, Scans, Span
from tests.app.procedures.helpers import fed


def small_job(serial="S-1", customer="Sample customer", **order):
    device = procedure_named("r5-1").device(name="Probe", maker="Sample maker", serial=serial)
    return Job(procedure="r5-1", order=Order(customer=customer, **order), devices=(device,))


def with_order(job, **changes):
    return job.changed(order=job.order.changed(**changes))


def running(**changes):
    values = {"task": "point", "title": "100 °C", "channels": ("a", "b"), "units": ("Ω", "Ω"), "began_s": 1000.0}
    return Attempt(**values, spans=(Span(start_s=1001.0),)).changed(**changes)


def finished(attempt, end_s):
    return attempt.changed(outcome="measured", spans=(Span(start_s=1001.0, end_s=end_s),))


def scans(*times_s):
    """The first channel reads the time; the second is overloaded."""
    times_s = np.array(times_s, float)
    signals = np.column_stack([times_s, np.full(len(times_s), np.nan)])
    return Scans(times_s, signals, np.tile(np.array([0, 1], np.uint8), (len(times_s), 1)))


def logged(offset_s=0.0):
    return LoggedSeries("c", "sample.csv, T1", "°C", np.array([1.0, 2.0]), np.array([20.5, np.nan]), offset_s)


def render(issue):
    return CertificateFiles(f"%PDF sample {issue.number}".encode(), f"<sample>{issue.replaces}</sample>".encode())


def stored_small_job(database, **particulars):
    job, attempt = small_job(**particulars), running()
    database.save_job(job)
    database.record(job.uid, attempt, scans(1000, 1001))
    database.record(job.uid, finished(attempt, 1002), scans(1002))
    database.save_attempts(job.uid, [], [logged()])
    return database.load(job.uid)


def bench_job():
    """The first demo's job, as if it were a real one."""
    return demo_named("dry-block").job.changed(sample=False)


def measured(job, deviation_k=0.1, at_s=None):
    """Return a job's data in which the references read each set-point, and the devices ``deviation_k`` more."""
    data, at_s = JobData(job), at_s or time.time()
    for task in data.plan:
        signals = {
            channel.key: [channel.sensor.signal(task.setpoint_c + deviation_k * (not channel.is_reference))] * 3
            for channel in task.channels
        }
        data = fed(data, task, signals)
    shift_s = at_s - data.attempts[-1].began_s
    attempts = tuple(
        each.changed(began_s=each.began_s + shift_s, spans=[Span(start_s=start + shift_s, end_s=end + shift_s)])
        for each in data.attempts
        for start, end in [each.average]
    )
    averaged = {uid: Scans(each.times_s + shift_s, each.signals, each.flags) for uid, each in data.averaged.items()}
    return JobData(job, attempts, averaged)


def store(database, data):
    database.save_job(data.job)
    for attempt in data.attempts:
        database.record(data.job.uid, attempt, data.averaged[attempt.uid])
    return database.load(data.job.uid)


def all_of(database, job_uid):
    """Everything that is stored of a job, in a form that can be compared."""
    data, certificates = database.load(job_uid), database.certificates(job_uid)
    return {
        "job": data.job,
        "scans": [
            (attempt, each.times_s.tobytes(), each.signals.tobytes(), each.flags.tobytes())
            for attempt, each in database.history(job_uid)
        ],
        "logs": [(log.origin, log.clock_offset_s, log.signals.tobytes()) for log in data.logs.values()],
        "certificates": certificates,
        "certified": [database.certified_data(each).job for each in certificates],
        "frozen": database.is_frozen(job_uid),
        "trail": [line for line in database.trail(job_uid) if line.action != "Imported from a file"],
    }
