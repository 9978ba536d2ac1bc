"""Opening, editing and recording a job in a small database and in a large one."""

import contextlib
import itertools
import tempfile
from pathlib import Path

import numpy as np
import sqlalchemy as sql

from app.procedures.items import new_uid
from app.procedures.job_data import JobData
from app.procedures.measurements import Scans
from app.records import open_database
from app.records._tables import ATTEMPTS, JOBS, MENTIONS, SCANS, TRAIL
from tests.app.records.samples import bench_job, measured, running, scans, store, with_order
from tests.benchmarks import Figure, best_seconds

_READINGS = 20
_ROUNDS = 40


def _sample():
    data = measured(bench_job())
    averaged = {}
    for attempt in data.attempts:
        few = data.averaged[attempt.uid]
        rows = np.zeros(_READINGS, int)
        averaged[attempt.uid] = Scans(np.linspace(*attempt.average, _READINGS), few.signals[rows], few.flags[rows])
    return JobData(data.job, data.attempts, averaged)


def _fill(path, jobs):
    """Store one job as the program does, and copy its rows under new keys. Return a job from the middle."""
    with contextlib.closing(open_database(path)) as database:
        data = store(database, _sample())
        with database._store.writing() as connection:
            tables = (JOBS, ATTEMPTS, SCANS, MENTIONS, TRAIL)
            rows = {table: connection.execute(sql.select(table)).mappings().all() for table in tables}
            rows[TRAIL] = [row for row in rows[TRAIL] if row["subject"] == data.job.uid]
            keys = [data.job.uid, *(row["uid"] for table in (ATTEMPTS, TRAIL) for row in rows[table])]
            uids = []
            for _copy in range(jobs - 1):
                renamed = {key: new_uid() for key in keys}
                uids.append(renamed[data.job.uid])
                for table in tables:
                    connection.execute(table.insert(), [_renamed(row, renamed) for row in rows[table]])
    return uids[len(uids) // 2]


def _renamed(row, uids):
    copy = {name: uids.get(value, value) if isinstance(value, str) else value for name, value in row.items()}
    copy.pop("id", None)
    if "content" in copy:
        copy["content"] = copy["content"].replace(row["uid"], copy["uid"])
    return copy


def _open(path, uid):
    with contextlib.closing(open_database(path)) as database:
        assert len(database.load(uid).averaged) == 5


def _editing(database, uid):
    job, numbers = database.load(uid).job, itertools.count()
    return lambda: database.save_job(with_order(job, number=str(next(numbers))))


def _recording(database, uid):
    attempt, times_s = running(), itertools.count(1001)
    return lambda: database.record(uid, attempt, scans(next(times_s)))


def _figure(what, small, large):
    """The two take turns, so that other load on the machine meets both alike."""
    rounds = [(best_seconds(small, 1), best_seconds(large, 1)) for _round in range(_ROUNDS)]
    small_s, large_s = np.min(rounds, axis=0)
    detail = f"{1000 * large_s:.1f} ms against {1000 * small_s:.1f} ms, SQLite"
    return Figure(f"{what}: 10,000 jobs against 10", float(large_s / small_s), at_most=1.5, detail=detail)


def run():
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as stack:
        paths = {jobs: Path(scratch, f"{jobs}.sqlite") for jobs in (10, 10_000)}
        labs = [(path, _fill(path, jobs)) for jobs, path in paths.items()]
        figures = [_figure("Opening the database and a job", *(lambda lab=lab: _open(*lab) for lab in labs))]
        opened = [(stack.enter_context(contextlib.closing(open_database(path))), uid) for path, uid in labs]
        return [
            *figures,
            _figure("Opening a job", *(lambda each=each: each[0].load(each[1]) for each in opened)),
            _figure("Saving an edit", *(_editing(*each) for each in opened)),
            _figure("Recording a scan", *(_recording(*each) for each in opened)),
        ]
