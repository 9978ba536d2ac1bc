"""Certificate numbers, and issued certificates with the data that they were made from."""

import datetime
import io
import itertools
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sqlalchemy as sql

from app.procedures.issue import CertificateFiles, Issue
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.lab import Lab
from app.procedures.measurements import Attempt, LoggedSeries, Scans
from app.records._changes import Change, word
from app.records._jobs import read_data, write_job
from app.records._store import Store, keep_copy, parsed, plain, put, read_copy, read_setting
from app.records._tables import CERTIFICATES, NUMBERS
from app.records._trail import LAB, conflict, note
from budgets.errors import InputError
from resources.language import N_, _

__all__ = [
    "IssuedCertificate",
    "certified_data",
    "continue_at",
    "issue",
    "next_number",
    "read_certificates",
    "refuse_removal",
]

_LARGEST_COUNT = 10**9


@dataclass(frozen=True)
class IssuedCertificate:
    """A certificate as it was issued."""

    issue: Issue
    device_uid: str
    files: CertificateFiles
    replaced_by: str = ""
    """The number of its amendment."""
    job_uid: str = ""


def next_number(connection: sql.Connection, day: datetime.date) -> tuple[str, str, int]:
    """Return the next free number, its series and its count. Each year or month in the pattern counts from 1."""
    series = parsed(Lab, read_setting(connection, LAB) or "{}").number_pattern
    for field, form in (("{year}", "%Y"), ("{yy}", "%y"), ("{month}", "%m")):
        series = series.replace(field, day.strftime(form))
    head, digits, tail = re.split("(#+)", series)
    series = f"{head}#{tail}"
    last = connection.scalar(sql.select(NUMBERS.c.last).where(NUMBERS.c.series == series)) or 0
    own = sql.select(CERTIFICATES.c.id).where(CERTIFICATES.c.issuer == read_setting(connection, "identity"))
    numbers = ((f"{head}{count:0{len(digits)}}{tail}", series, count) for count in itertools.count(last + 1))
    return next(each for each in numbers if not connection.scalar(own.where(CERTIFICATES.c.number == each[0])))


def continue_at(store: Store, connection: sql.Connection, count: int) -> None:
    """Leave out the present series' numbers below a count."""
    today = datetime.date.today()
    before, series, least = next_number(connection, today)
    if not least <= count < _LARGEST_COUNT:
        text = _("The next number must be from {least} to {most}: no number is given twice")
        raise InputError(text.format(least=least, most=_LARGEST_COUNT - 1))
    if count > least:
        put(connection, NUMBERS, {"series": series}, {"last": count - 1})
        change = Change((word(N_("Next certificate number")),), before, next_number(connection, today)[0])
        note(store, connection, LAB, "", "changed", [change])


def issue(
    store: Store,
    connection: sql.Connection,
    data: JobData,
    device_uid: str,
    render: Callable[[Issue], CertificateFiles],
    reason: str,
) -> IssuedCertificate:
    """Take the next number, and freeze the job, its data and the files."""
    job, reason = data.job, plain(reason).strip()
    device = next((device for device in job.devices if device.uid == device_uid), None)
    if device is None:
        raise InputError(_("{job} has no such device").format(job=job.title))
    if data.simulated:
        raise InputError(_("Simulated data never takes a certificate number"))
    stored = read_data(connection, job.uid)
    if not _same(stored, data):
        raise conflict(connection, job.uid, job.title)
    earlier = sql.select(CERTIFICATES.c.number).filter_by(job=job.uid, device=device_uid)
    replaces = connection.scalar(earlier.order_by(CERTIFICATES.c.id.desc()).limit(1)) or ""
    if replaces and not reason:
        text = _("{item} already has certificate {number}. An amendment needs a reason")
        raise InputError(text.format(item=device.label, number=replaces))
    today = datetime.date.today()
    number, series, count = next_number(connection, today)
    issued = Issue(number, today, replaces, reason if replaces else "")
    files = render(issued)
    put(connection, NUMBERS, {"series": series}, {"last": count})
    row = {"issuer": read_setting(connection, "identity"), "job": job.uid, "device": device_uid}
    row |= {"number": number, "issued_on": today.isoformat(), "replaces": replaces, "reason": issued.reason}
    frozen = keep_copy(connection, _packed(stored))
    connection.execute(CERTIFICATES.insert(), {**row, "data": frozen, "pdf": files.pdf, "xml": files.xml})
    write_job(connection, job, frozen=True)
    found = [Change((device.label, word(N_("Certificate number"))), replaces, number)]
    found += [Change((device.label, word(N_("Reason"))), None, reason)] if replaces else []
    note(store, connection, job.uid, job.title, "issued", found)
    return IssuedCertificate(issued, device_uid, files, job_uid=job.uid)


def refuse_removal(connection: sql.Connection, stored: Job, job: Job) -> None:
    """Keep a device that has a certificate in its job. Entered anew, it would get a second one that replaces none."""
    for device in (each for each in stored.devices if each.uid not in job.items):
        if number := connection.scalar(sql.select(CERTIFICATES.c.number).filter_by(job=job.uid, device=device.uid)):
            text = _("{item} has certificate {number}, so it stays in the job. Correct it, and issue an amendment")
            raise InputError(text.format(item=device.label, number=number))


def read_certificates(connection: sql.Connection, job_uid: str) -> list[IssuedCertificate]:
    """Return a job's certificates in the order in which they were issued."""
    rows = connection.execute(sql.select(CERTIFICATES).filter_by(job=job_uid).order_by(CERTIFICATES.c.id)).all()
    return [
        IssuedCertificate(
            Issue(row.number, datetime.date.fromisoformat(row.issued_on), row.replaces, row.reason),
            row.device,
            CertificateFiles(row.pdf, row.xml),
            next((later.number for later in rows[position:] if later.device == row.device), ""),
            job_uid,
        )
        for position, row in enumerate(rows, 1)
    ]


def certified_data(connection: sql.Connection, certificate: IssuedCertificate) -> JobData:
    """Return the data as it was when a certificate was issued."""
    key = {"job": certificate.job_uid, "device": certificate.device_uid, "number": certificate.issue.number}
    content = read_copy(connection, connection.scalar(sql.select(CERTIFICATES.c.data).filter_by(**key)) or "")
    with np.load(io.BytesIO(content)) as arrays:
        head = json.loads(arrays["head"].tobytes())
        attempts = tuple(parsed(Attempt, each) for each in head["attempts"])
        averaged = {
            uid: Scans(*(arrays[f"scans {index} {part}"] for part in ("times", "signals", "flags")))
            for index, uid in enumerate(head["averaged"])
        }
        logs = {
            channel: LoggedSeries(channel, origin, unit, arrays[f"log {index} times"], arrays[f"log {index}"], offset_s)
            for index, (channel, origin, unit, offset_s) in enumerate(head["logs"])
        }
    return JobData(parsed(Job, head["job"]), attempts, averaged, logs)


def _same(stored: JobData, data: JobData) -> bool:
    if (stored.job, stored.attempts, stored.logs.keys()) != (data.job, data.attempts, data.logs.keys()):
        return False
    pairs = [(log, data.logs[channel]) for channel, log in stored.logs.items()]
    return all(
        one.clock_offset_s == other.clock_offset_s
        and np.array_equal(one.times_s, other.times_s)
        and np.array_equal(one.signals, other.signals, equal_nan=True)
        for one, other in pairs
    )


def _packed(data: JobData) -> bytes:
    head = {
        "format": 1,
        "job": data.job.model_dump_json(),
        "attempts": [attempt.model_dump_json() for attempt in data.attempts],
        "averaged": list(data.averaged),
        "logs": [(log.channel, log.origin, log.unit, log.clock_offset_s) for log in data.logs.values()],
    }
    arrays: dict[str, Any] = {"head": np.frombuffer(json.dumps(head).encode(), np.uint8)}
    for index, scans in enumerate(data.averaged.values()):
        parts = {"times": scans.times_s, "signals": scans.signals, "flags": scans.flags}
        arrays |= {f"scans {index} {part}": values for part, values in parts.items()}
    for index, log in enumerate(data.logs.values()):
        arrays |= {f"log {index} times": log.times_s, f"log {index}": log.signals}
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    return content.getvalue()
