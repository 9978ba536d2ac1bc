"""A job in one file. The file is a database that holds only this job, so it is versioned and migrated like any."""

from pathlib import Path

import sqlalchemy as sql

from app.records._certificates import certified_data, read_certificates
from app.records._changes import Change, word
from app.records._claims import Claims
from app.records._copying import copy_rows, new_file, up_to_date_copy
from app.records._formats import migrate
from app.records._jobs import no_job, read_data, read_job
from app.records._mentions import register_parts
from app.records._readings import read_scans
from app.records._seal import is_job_file, seal
from app.records._store import ConflictError, Store, keep_copy, put, read_copy, read_setting
from app.records._tables import ATTEMPTS, CERTIFICATES, CLAIMS, JOBS, LOGS, SCANS, SETTINGS, TRAIL
from app.records._trail import note, read_trail
from budgets.errors import InputError
from resources.language import N_, _

__all__ = ["JOB_SUFFIX", "export_job", "import_job"]

JOB_SUFFIX = ".icejob"


def export_job(store: Store, job_uid: str, path: Path) -> None:
    """Write the file."""
    with new_file(path) as target:
        migrate(target)
        with store.reading() as reader, target.writing() as writer:
            if read_job(reader, job_uid) is None:
                raise no_job(job_uid)
            put(writer, SETTINGS, {"key": "job"}, {"content": job_uid})
            _copy_job(reader, writer, job_uid)
            seal(writer)


def import_job(store: Store, claims: Claims, path: Path) -> str:
    """Take the file's job in, all or nothing. The two trails tell which side has been worked on since they parted."""
    with up_to_date_copy(path) as source, source.reading() as reader:
        job_uid = _checked_job(reader, path)
        job = read_data(reader, job_uid).job
        with store.writing() as writer:
            stored = read_job(writer, job_uid)
            theirs, ours = _events(reader, job_uid), _events(writer, job_uid)
            if stored and theirs <= ours:
                return job_uid
            if not ours <= theirs:
                text = _("{file}: {job} has been changed both here and where the file comes from. Nothing is imported")
                raise ConflictError(text.format(file=path, job=job.title))
            claims.refuse_running(writer, job_uid)
            _refuse_taken_numbers(reader, writer, job_uid, path)
            _copy_job(reader, writer, job_uid)
            # A run that was cut off is not this bench's to resume: its addresses are another's.
            put(writer, CLAIMS, {"job": job_uid}, {"bench": "elsewhere", "who": "", "token": "", "seen_s": 0.0})
            register_parts(store, writer, stored, job)
            note(store, writer, job_uid, job.title, "imported", [Change((word(N_("File")),), None, path.name)])
    return job_uid


def _checked_job(reader: sql.Connection, path: Path) -> str:
    """Read all that the file holds, so that nothing unreadable gets into the lab's database."""
    if not is_job_file(reader):
        raise InputError(_("{file}: this is a whole database or its backup, not a job file").format(file=path))
    job_uid = read_setting(reader, "job")
    try:
        data = read_data(reader, job_uid)
        data.procedure  # noqa: B018 - raises if this Icepoint does not have it
        for attempt in data.attempts:
            read_scans(reader, attempt)
        for certificate in read_certificates(reader, job_uid):
            certified_data(reader, certificate)
        read_trail(reader, job_uid, "", 10**9)
        if data.job.uid != job_uid:
            raise no_job(job_uid)
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(_("{file}: cannot be read: {cause}").format(file=path, cause=error)) from error
    return job_uid


def _events(connection: sql.Connection, job_uid: str) -> set[str]:
    lines = sql.select(TRAIL.c.uid).where(TRAIL.c.subject == job_uid, TRAIL.c.action != "imported")
    return {*connection.scalars(lines), *connection.scalars(sql.select(ATTEMPTS.c.uid).filter_by(job=job_uid))}


def _refuse_taken_numbers(reader: sql.Connection, writer: sql.Connection, job_uid: str, path: Path) -> None:
    for issuer, number in reader.execute(sql.select(CERTIFICATES.c.issuer, CERTIFICATES.c.number)):
        if writer.scalar(sql.select(CERTIFICATES.c.job).filter_by(issuer=issuer, number=number)) not in (None, job_uid):
            text = _("{file}: certificate {number} belongs to another job here. Nothing is imported")
            raise ConflictError(text.format(file=path, number=number))


def _copy_job(reader: sql.Connection, writer: sql.Connection, job_uid: str) -> None:
    """Put a job in the place of an earlier state of itself, if there is one."""
    row = dict(reader.execute(sql.select(JOBS).filter_by(uid=job_uid)).mappings().one())
    for digest in {row["lab"], *reader.scalars(sql.select(CERTIFICATES.c.data).filter_by(job=job_uid))}:
        keep_copy(writer, read_copy(reader, digest))
    put(writer, JOBS, {"uid": row.pop("uid")}, row)
    of_job = {
        ATTEMPTS: ATTEMPTS.c.job == job_uid,
        SCANS: SCANS.c.attempt.in_(sql.select(ATTEMPTS.c.uid).filter_by(job=job_uid)),
        LOGS: LOGS.c.job == job_uid,
    }
    for table in reversed(of_job):
        writer.execute(table.delete().where(of_job[table]))
    for table, condition in of_job.items():
        copy_rows(reader, writer, table, condition)
    for table, owner, key in (
        (CERTIFICATES, CERTIFICATES.c.job, CERTIFICATES.c.issuer + " " + CERTIFICATES.c.number),
        (TRAIL, TRAIL.c.subject, TRAIL.c.uid),
    ):
        here = writer.scalars(sql.select(key).where(owner == job_uid)).all()
        copy_rows(reader, writer, table, owner == job_uid, key.not_in(here))
