"""Jobs in the database. A job's copy of the lab, with its logo, is stored once for all jobs that share it."""

import time
from typing import Any, NamedTuple

import sqlalchemy as sql

from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.lab import Lab
from app.records._readings import read_attempts, read_logs, read_scans
from app.records._store import keep_copy, parsed, plain, put, read_copy, searchable
from app.records._tables import CERTIFICATES, JOBS
from budgets.errors import InputError
from resources.language import _

__all__ = ["JobEntry", "list_jobs", "no_job", "open_title", "read_data", "read_job", "write_job"]

_STATE = sql.select(JOBS.c.title, JOBS.c.frozen).where(JOBS.c.uid == sql.bindparam("uid"))


class JobEntry(NamedTuple):
    """One line of a list of jobs."""

    uid: str
    procedure: str
    title: str
    devices: str
    changed_s: float
    frozen: bool = False
    """Whether a certificate has been issued, and the job has not been reopened since."""


def list_jobs(connection: sql.Connection, *conditions: Any, limit: int | None = None) -> list[JobEntry]:
    """Return jobs, the last changed first."""
    query = sql.select(*(JOBS.c[name] for name in JobEntry._fields)).where(*conditions)
    return [JobEntry(*row) for row in connection.execute(query.order_by(JOBS.c.changed_s.desc()).limit(limit))]


def read_job(connection: sql.Connection, uid: str) -> Job | None:
    """Return a job if it is stored."""
    row = connection.execute(sql.select(JOBS.c.content, JOBS.c.lab).where(JOBS.c.uid == uid)).first()
    if row is None:
        return None
    return parsed(Job, row.content).model_copy(update={"lab": parsed(Lab, read_copy(connection, row.lab))})


def read_data(connection: sql.Connection, uid: str) -> JobData:
    """Return a job with all that its evaluation needs."""
    job = read_job(connection, uid)
    if job is None:
        raise no_job(uid)
    attempts = read_attempts(connection, uid)
    averaged = {each.uid: read_scans(connection, each, *each.average) for each in attempts if each.average}
    return JobData(job, attempts, averaged, read_logs(connection, uid))


def write_job(connection: sql.Connection, job: Job, *, is_new: bool = False, **state: Any) -> None:
    """Store a job, with what it is found by."""
    numbers = connection.scalars(sql.select(CERTIFICATES.c.number).where(CERTIFICATES.c.job == job.uid))
    names = (
        text for item in job.devices for text in (item.name, item.maker, item.model, item.serial, item.customer_id)
    )
    values = {
        "procedure": job.procedure,
        "title": plain(job.title),
        "devices": plain(", ".join(device.serial or device.label for device in job.devices)),
        "search": searchable(job.title, job.order.technician, *dict.fromkeys(names), *numbers),
        "changed_s": time.time(),
        "lab": keep_copy(connection, job.lab.model_dump_json().encode()),
        "content": job.model_dump_json(exclude={"lab"}),
    }
    first = {"created_s": values["changed_s"], "frozen": False} if is_new else {}
    put(connection, JOBS, {"uid": job.uid}, values | first | state)


def open_title(connection: sql.Connection, uid: str) -> str:
    """Return the title of a job that may be changed, or say why it may not."""
    row = connection.execute(_STATE, {"uid": uid}).first()
    if row is None:
        raise no_job(uid)
    if row.frozen:
        text = _("{job} is frozen, since a certificate has been issued. Reopen it for an amendment")
        raise InputError(text.format(job=row.title))
    return str(row.title)


def no_job(uid: str) -> InputError:
    """Return the error for a job that is not stored."""
    return InputError(_("The database holds no job {uid}").format(uid=uid))
