"""Keeps a job from being run twice at once.

On this computer a claim is a file lock, which the system frees the moment a process dies. Other benches see a row
that its holder renews; it lapses when it has not been renewed for five minutes of the server's running time.
"""

import contextlib
import hashlib
import platform
import sqlite3
from pathlib import Path
from typing import Any

import sqlalchemy as sql

from app.procedures.items import new_uid
from app.records._jobs import open_title
from app.records._store import ConflictError, Store, put
from app.records._tables import CLAIMS
from budgets.files import make_folder
from resources.language import _

__all__ = ["Claims"]

_LAPSES_S = 300.0
_SERVER_NOW_S = sql.literal_column("extract(epoch from clock_timestamp())::float8", sql.Double)
_SERVER_STARTED_S = sql.literal_column("extract(epoch from pg_postmaster_start_time())::float8", sql.Double)
_CLAIM = sql.select(CLAIMS).where(CLAIMS.c.job == sql.bindparam("uid"))


class Claims:
    """The claims of one open database. Its methods that take a connection run in the caller's transaction."""

    def __init__(self, store: Store, folder: Path) -> None:
        self._store, self._folder = store, folder
        self.bench = "" if store.path else hashlib.sha256(f"{platform.node()} {folder}".encode()).hexdigest()[:32]
        """All who open one SQLite file are one bench."""
        self._held: dict[str, tuple[str, sqlite3.Connection]] = {}
        self.lost: dict[str, str] = {}
        """Who has taken over a job that is still being run here."""

    def take(self, job_uid: str) -> None:
        """Claim a job, or raise a `ConflictError` that says who has it."""
        token, lock = new_uid(), None
        try:
            with self._store.writing() as connection:
                open_title(connection, job_uid)
                self.refuse_running(connection, job_uid)
                lock = self._locked(token)
                values = {"bench": self.bench, "who": self._store.who, "token": token}
                now_s = 0.0 if self._store.path else connection.scalar(sql.select(_SERVER_NOW_S))
                put(connection, CLAIMS, {"job": job_uid}, {**values, "seen_s": now_s})
                self._held[job_uid] = token, lock
        except BaseException:
            if lock:
                self._held.pop(job_uid, None)
                self._unlock(token, lock)
            raise

    def release(self, job_uid: str) -> None:
        """Give a claim up. If the server cannot be told, that is an `InputError`, and the claim lapses."""
        self.lost.pop(job_uid, None)
        if held := self._held.pop(job_uid, None):
            self._unlock(*held)
            with self._store.writing() as connection:
                connection.execute(CLAIMS.update().filter_by(job=job_uid, token=held[0]).values(token=""))

    def held(self) -> list[str]:
        """Return the uids of the jobs that are claimed through this object."""
        return list(self._held)

    def renew(self) -> None:
        """Tell the server that the runs go on."""
        for job_uid, (token, _lock) in list(self._held.items()):
            with self._store.writing() as connection:
                renewal = CLAIMS.update().filter_by(job=job_uid, token=token).values(seen_s=_SERVER_NOW_S)
                if not connection.execute(renewal).rowcount and self._held.get(job_uid, ("",))[0] == token:
                    self.lost[job_uid] = connection.scalar(sql.select(CLAIMS.c.who).filter_by(job=job_uid)) or "?"

    def runner(self, connection: sql.Connection, job_uid: str, *, own: bool = True) -> str:
        """Return who is running a job, or nothing. Without ``own``, a claim through this object does not count."""
        claim = connection.execute(_CLAIM, {"uid": job_uid}).first()
        if claim is None or not claim.token:
            return ""
        if claim.token == self._held.get(job_uid, ("",))[0]:
            return str(claim.who) if own else ""
        return str(claim.who) if self._is_alive(connection, claim) else ""

    def refuse_running(self, connection: sql.Connection, job_uid: str, *, own: bool = True) -> None:
        """Raise a `ConflictError` if a job is being run."""
        if who := self.runner(connection, job_uid, own=own):
            raise ConflictError(_("This job is being measured by {who}. Wait until that run has ended").format(who=who))

    def _is_alive(self, connection: sql.Connection, claim: Any) -> bool:
        if claim.bench != self.bench:
            age = _SERVER_NOW_S - sql.func.greatest(claim.seen_s, _SERVER_STARTED_S)
            return bool(connection.scalar(sql.select(age < _LAPSES_S)))
        path = self._file(claim.token)
        if not path.exists():
            return False
        try:
            with contextlib.closing(sqlite3.connect(path, timeout=0)) as probe:
                probe.execute("PRAGMA schema_version")
        except sqlite3.OperationalError as error:
            return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        with contextlib.suppress(OSError):
            path.unlink()
        return False

    def _locked(self, token: str) -> sqlite3.Connection:
        """SQLite's lock on an empty file works on every system, and between threads as between processes."""
        make_folder(self._folder)
        lock = sqlite3.connect(self._file(token), timeout=0, isolation_level=None, check_same_thread=False)
        try:
            lock.execute("PRAGMA journal_mode=OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error:
            lock.close()
            raise
        return lock

    def _unlock(self, token: str, lock: sqlite3.Connection) -> None:
        lock.close()
        with contextlib.suppress(OSError):
            self._file(token).unlink()

    def _file(self, token: str) -> Path:
        return self._folder / f"{hashlib.sha256(token.encode()).hexdigest()[:32]}.lock"
