"""Attempts, their scans, and imported logs."""

import hashlib
from typing import Any

import numpy as np
import sqlalchemy as sql
from numpy.typing import NDArray

from app.procedures.measurements import Attempt, LoggedSeries, Scans
from app.records._changes import Change, changes, word
from app.records._store import Store, parsed, plain, put
from app.records._tables import ATTEMPTS, LOGS, SCANS
from app.records._trail import note
from budgets.errors import InputError
from resources.language import N_, _

__all__ = ["packed", "put_attempt", "put_log", "read_attempts", "read_logs", "read_scans", "unpacked"]

_STORED_ATTEMPT = sql.select(ATTEMPTS.c.job, ATTEMPTS.c.content).where(ATTEMPTS.c.uid == sql.bindparam("uid"))
_SAME_SCANS = SCANS.delete().where(SCANS.c.attempt == sql.bindparam("uid"), SCANS.c.first_s == sql.bindparam("first"))


def put_attempt(
    store: Store, connection: sql.Connection, job_uid: str, title: str, attempt: Attempt, scans: Scans | None = None
) -> None:
    """Store an attempt as it stands, and add its new scans. Scans that are offered again are not doubled."""
    stored, content = connection.execute(_STORED_ATTEMPT, {"uid": attempt.uid}).first(), attempt.model_dump_json()
    if stored is None or stored.content != content:
        values = {"job": stored.job if stored else job_uid, "outcome": attempt.outcome, "content": content}
        put(connection, ATTEMPTS, {"uid": attempt.uid}, values)
        before = parsed(Attempt, stored.content) if stored else None
        if before and before.outcome != "running":
            note(store, connection, job_uid, title, "changed", changes(before, attempt, (attempt.title,)))
        elif attempt.outcome != "running":
            note(store, connection, job_uid, title, attempt.outcome, [Change((attempt.title,), None, attempt.note)])
    if scans is not None and len(scans.times_s):
        first_s, last_s = float(scans.times_s[0]), float(scans.times_s[-1])
        connection.execute(_SAME_SCANS, {"uid": attempt.uid, "first": first_s})
        row = {"attempt": attempt.uid, "first_s": first_s, "last_s": last_s, **packed(scans)}
        connection.execute(SCANS.insert(), row)


def put_log(store: Store, connection: sql.Connection, job_uid: str, title: str, log: LoggedSeries) -> None:
    """Store an imported log in the place of its channel's last."""
    key = {"job": job_uid, "channel": log.channel}
    stored = connection.execute(sql.select(LOGS).filter_by(**key)).mappings().first()
    values = {"origin": plain(log.origin), "unit": log.unit, "clock_offset_s": log.clock_offset_s}
    values |= {"times_s": _bytes(log.times_s), "signals": _bytes(log.signals)}
    before, after = _summary(stored) if stored else {}, _summary(values)
    if before != after:
        put(connection, LOGS, key, values)
        differing = (label for label in after if before.get(label) != after[label])
        found = (Change((log.origin, word(label)), before.get(label), after[label]) for label in differing)
        note(store, connection, job_uid, title, "log", found)


def read_attempts(connection: sql.Connection, job_uid: str) -> tuple[Attempt, ...]:
    """Return a job's attempts in the order in which they began."""
    query = sql.select(ATTEMPTS.c.content).where(ATTEMPTS.c.job == job_uid).order_by(ATTEMPTS.c.id)
    return tuple(parsed(Attempt, content) for content in connection.scalars(query))


def read_scans(connection: sql.Connection, attempt: Attempt, start_s: float = -1e300, end_s: float = 1e300) -> Scans:
    """Return an attempt's scans between two times, both included."""
    within = (SCANS.c.attempt == attempt.uid) & (SCANS.c.last_s >= start_s) & (SCANS.c.first_s <= end_s)
    query = sql.select(SCANS.c.times_s, SCANS.c.signals, SCANS.c.flags).where(within).order_by(SCANS.c.first_s)
    rows = connection.execute(query).all()
    scans = unpacked(attempt, *(b"".join(row[column] for row in rows) for column in range(3)))
    inside = (scans.times_s >= start_s) & (scans.times_s <= end_s)
    return Scans(scans.times_s[inside], scans.signals[inside], scans.flags[inside])


def read_logs(connection: sql.Connection, job_uid: str) -> dict[str, LoggedSeries]:
    """Return a job's imported logs by their channel."""
    return {
        row.channel: LoggedSeries(
            row.channel, row.origin, row.unit, _doubles(row.times_s), _doubles(row.signals), row.clock_offset_s
        )
        for row in connection.execute(sql.select(LOGS).where(LOGS.c.job == job_uid).order_by(LOGS.c.channel))
    }


def packed(scans: Scans) -> dict[str, bytes]:
    """Return scans as the columns that hold them."""
    flags = scans.flags.astype(np.uint8).tobytes()
    return {"times_s": _bytes(scans.times_s), "signals": _bytes(scans.signals), "flags": flags}


def unpacked(attempt: Attempt, times_s: bytes, signals: bytes, flags: bytes) -> Scans:
    """Undo `packed`."""
    shape = (len(times_s) // 8, len(attempt.channels))
    if len(times_s) % 8 or not len(signals) == 8 * len(flags) == len(times_s) * shape[1]:
        raise InputError(_("The stored readings of {task} are damaged. Go back to a backup").format(task=attempt.title))
    return Scans(_doubles(times_s), _doubles(signals).reshape(shape), np.frombuffer(flags, np.uint8).reshape(shape))


def _summary(row: Any) -> dict[str, object]:
    return {
        N_("Source"): row["origin"],
        N_("Unit"): row["unit"],
        N_("Clock offset in seconds"): row["clock_offset_s"],
        N_("Readings"): len(row["signals"]) // 8,
        N_("Checksum"): hashlib.sha256(row["times_s"] + row["signals"]).hexdigest()[:16],
    }


def _bytes(values: NDArray[np.float64]) -> bytes:
    return values.astype("<f8").tobytes()


def _doubles(content: bytes) -> NDArray[np.float64]:
    return np.frombuffer(content, "<f8", len(content) // 8)
