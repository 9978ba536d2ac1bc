"""Jobs and their readings in the database."""

import contextlib
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sql

from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.lab import Lab
from app.procedures.measurements import Attempt, LogbookError, LoggedSeries, Scans
from app.records._tables import ATTEMPTS, JOBS, LOGS, METADATA, SCANS, SETTINGS
from budgets.errors import InputError
from resources.folders import data_folder
from resources.language import _

__all__ = ["Database", "JobEntry", "open_database"]


class JobEntry(NamedTuple):
    """One line of a list of jobs."""

    uid: str
    procedure: str
    title: str
    devices: str
    changed_s: float


class Database:
    """Any thread may use it. A failure is an `InputError`, except in `record`, which is the runner's logbook."""

    def __init__(self, engine: sql.Engine) -> None:
        self._engine = engine

    def close(self) -> None:
        """Let go of the file."""
        self._engine.dispose()

    def lab(self) -> Lab:
        """Return the lab as new jobs copy it."""
        with self._transaction() as connection:
            content = connection.scalar(sql.select(SETTINGS.c.content).where(SETTINGS.c.key == "lab"))
        return Lab.model_validate_json(content or "{}")

    def save_lab(self, lab: Lab) -> None:
        """Store the lab."""
        with self._transaction() as connection:
            _put(connection, SETTINGS, {"key": "lab"}, {"content": lab.model_dump_json()})

    def save_job(self, job: Job) -> None:
        """Store a new or edited job."""
        devices = ", ".join(device.serial or device.label for device in job.devices)
        values = {"procedure": job.procedure, "title": job.title, "devices": devices, "changed_s": time.time()}
        with self._transaction() as connection:
            _put(connection, JOBS, {"uid": job.uid}, {**values, "content": job.model_dump_json()})

    def jobs(self, search: str = "", limit: int = 200) -> list[JobEntry]:
        """Return the jobs whose order, customer or devices hold each word, the last changed first."""
        text = JOBS.c.title + " " + JOBS.c.devices
        query = sql.select(*(JOBS.c[name] for name in JobEntry._fields)).order_by(JOBS.c.changed_s.desc()).limit(limit)
        with self._transaction() as connection:
            rows = connection.execute(query.where(*(text.icontains(word, autoescape=True) for word in search.split())))
            return [JobEntry(*row) for row in rows]

    def interrupted(self) -> list[JobEntry]:
        """Return the jobs whose run was cut off."""
        running = sql.select(ATTEMPTS.c.job).where(ATTEMPTS.c.outcome == "running")
        query = sql.select(*(JOBS.c[name] for name in JobEntry._fields)).where(JOBS.c.uid.in_(running))
        with self._transaction() as connection:
            return [JobEntry(*row) for row in connection.execute(query)]

    def close_interrupted(self, job_uid: str) -> None:
        """Mark the attempt in which a job's run was cut off as stopped. Its readings stay."""
        note = _("the program was ended")
        for attempt, scans in self.history(job_uid, outcome="running"):
            last_s = float(scans.times_s[-1]) if len(scans.times_s) else attempt.began_s
            spans = [span if span.end_s else span.changed(end_s=last_s, discarded=note) for span in attempt.spans]
            self.save_attempts(job_uid, [attempt.changed(outcome="stopped", note=note, spans=spans)])

    def load(self, job_uid: str) -> JobData:
        """Return a job with all that its evaluation needs."""
        with self._transaction() as connection:
            content = connection.scalar(sql.select(JOBS.c.content).where(JOBS.c.uid == job_uid))
            if content is None:
                raise InputError(_("The database holds no job {uid}").format(uid=job_uid))
            attempts = _attempts(connection, job_uid)
            averaged = {each.uid: _scans(connection, each, *each.average) for each in attempts if each.average}
            logs = {
                row.channel: LoggedSeries(
                    row.channel, row.origin, row.unit, _doubles(row.times_s), _doubles(row.signals), row.clock_offset_s
                )
                for row in connection.execute(sql.select(LOGS).where(LOGS.c.job == job_uid))
            }
        return JobData(Job.model_validate_json(content), attempts, averaged, logs)

    def history(self, job_uid: str, outcome: str | None = None) -> list[tuple[Attempt, Scans]]:
        """Return each attempt with every scan that it took."""
        with self._transaction() as connection:
            attempts = [each for each in _attempts(connection, job_uid) if outcome in (None, each.outcome)]
            return [(attempt, _scans(connection, attempt, 0.0, 1e300)) for attempt in attempts]

    def record(self, job_uid: str, attempt: Attempt, scans: Scans) -> None:
        """Store an attempt as it now stands, with its new scans."""
        try:
            with self._transaction() as connection:
                _put_attempt(connection, job_uid, attempt)
                if len(scans.times_s):
                    key = {"attempt": attempt.uid, "first_s": float(scans.times_s[0])}
                    blobs = {
                        "times_s": _bytes(scans.times_s),
                        "signals": _bytes(scans.signals),
                        "flags": scans.flags.tobytes(),
                    }
                    _put(connection, SCANS, key, {"last_s": float(scans.times_s[-1]), **blobs})
        except InputError as error:
            raise LogbookError(str(error)) from error

    def save_attempts(self, job_uid: str, attempts: Sequence[Attempt], logs: Sequence[LoggedSeries] = ()) -> None:
        """Store attempts that have no new scans, and imported logs in place of those of the same channels."""
        with self._transaction() as connection:
            for attempt in attempts:
                _put_attempt(connection, job_uid, attempt)
            for log in logs:
                values = {"origin": log.origin, "unit": log.unit, "clock_offset_s": log.clock_offset_s}
                blobs = {"times_s": _bytes(log.times_s), "signals": _bytes(log.signals)}
                _put(connection, LOGS, {"job": job_uid, "channel": log.channel}, {**values, **blobs})

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sql.Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
        except sql.exc.DBAPIError as error:
            raise InputError(_("The database failed: {cause}").format(cause=error.orig)) from error


def open_database(path: Path | None = None) -> Database:
    """Open the lab's database, or the one in a file, and make it if it is not there."""
    path = path or data_folder("icepoint.sqlite")
    path.parent.mkdir(parents=True, exist_ok=True)
    engine = sql.create_engine(sql.URL.create("sqlite", database=str(path)), connect_args={"timeout": 30})

    @sql.event.listens_for(engine, "connect")
    def set_up(connection: Any, record: object) -> None:
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    database = Database(engine)
    with database._transaction() as connection:
        METADATA.create_all(connection)
    return database


def _put(connection: sql.Connection, table: sql.Table, key: dict[str, Any], values: dict[str, Any]) -> None:
    if not connection.execute(table.update().filter_by(**key).values(values)).rowcount:
        connection.execute(table.insert().values(**key, **values))


def _put_attempt(connection: sql.Connection, job_uid: str, attempt: Attempt) -> None:
    values = {"job": job_uid, "outcome": attempt.outcome, "content": attempt.model_dump_json()}
    _put(connection, ATTEMPTS, {"uid": attempt.uid}, values)


def _attempts(connection: sql.Connection, job_uid: str) -> tuple[Attempt, ...]:
    query = sql.select(ATTEMPTS.c.content).where(ATTEMPTS.c.job == job_uid).order_by(ATTEMPTS.c.id)
    return tuple(map(Attempt.model_validate_json, connection.scalars(query)))


def _scans(connection: sql.Connection, attempt: Attempt, start_s: float, end_s: float) -> Scans:
    within = (SCANS.c.attempt == attempt.uid) & (SCANS.c.last_s >= start_s) & (SCANS.c.first_s <= end_s)
    rows = connection.execute(sql.select(SCANS).where(within).order_by(SCANS.c.first_s)).all()
    times_s = _doubles(b"".join(row.times_s for row in rows))
    shape = (len(times_s), len(attempt.channels))
    signals = _doubles(b"".join(row.signals for row in rows)).reshape(shape)
    flags = np.frombuffer(b"".join(row.flags for row in rows), np.uint8).reshape(shape)
    inside = (times_s >= start_s) & (times_s <= end_s)
    return Scans(times_s[inside], signals[inside], flags[inside])


def _bytes(values: np.ndarray) -> bytes:
    return values.astype("<f8").tobytes()


def _doubles(content: bytes) -> np.ndarray:
    return np.frombuffer(content, "<f8")
