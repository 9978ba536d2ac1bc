"""Readings on their way to a server. Each goes to this computer's disk first, so a run never waits for the network."""

import contextlib
import threading
import time
from pathlib import Path

import sqlalchemy as sql

from app.procedures.measurements import Attempt, Scans
from app.records._claims import Claims
from app.records._jobs import open_title
from app.records._readings import packed, put_attempt, unpacked
from app.records._store import Store, file_store, parsed
from budgets.errors import InputError
from budgets.files import make_folder

__all__ = ["Spool"]

_RETRY_S = 2.0
_RENEW_S = 10.0
_BATCH = 500

_WAITING = sql.Table(
    "waiting",
    sql.MetaData(),
    sql.Column("id", sql.Integer, primary_key=True),
    sql.Column("job", sql.String, nullable=False, index=True),
    sql.Column("attempt", sql.Text, nullable=False),
    *(sql.Column(name, sql.LargeBinary, nullable=False) for name in ("times_s", "signals", "flags")),
    sqlite_autoincrement=True,
)


class Spool:
    """A thread hands over what waits, also what an earlier start has left, and renews this bench's claims."""

    def __init__(self, server: Store, claims: Claims, folder: Path) -> None:
        self._server, self._claims = server, claims
        self._local = file_store(make_folder(folder) / "spool-1.sqlite")
        with self._local.explaining(), self._local.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        with self._local.writing() as connection:
            _WAITING.create(connection, checkfirst=True)
        self.problem = ""
        """Why readings are still waiting."""
        self._wake, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._work, name="icepoint-spool", daemon=True)
        self._thread.start()

    def add(self, job_uid: str, attempt: Attempt, scans: Scans) -> None:
        """Make an attempt and its new scans durable on this computer."""
        row = {"job": job_uid, "attempt": attempt.model_dump_json(), **packed(scans)}
        with self._local.writing() as connection:
            connection.execute(_WAITING.insert(), row)
        self._wake.set()

    def hand_over(self, job_uid: str | None = None) -> None:
        """Send what waits for one job or for all. What cannot be sent stays, and an `InputError` says why."""
        with self._local.reading() as connection:
            waiting = connection.scalars(sql.select(_WAITING.c.job).distinct()).all()
        problems = []
        for uid in waiting:
            try:
                while job_uid in (None, uid) and self._send(uid) == _BATCH:
                    pass
            except InputError as error:
                problems.append(error)
        if problems or job_uid is None:
            self.problem = str(problems[0]) if problems else ""
        if problems:
            raise problems[0]

    def close(self) -> None:
        """Stop the thread. What is still waiting is sent at the next start."""
        self._closing.set()
        self._wake.set()
        self._thread.join()
        with contextlib.suppress(InputError):
            self.hand_over()
        self._local.close()

    def _send(self, job_uid: str) -> int:
        """The rows are read under the server's lock and may be sent twice, so that their order always holds."""
        query = sql.select(_WAITING).where(_WAITING.c.job == job_uid).order_by(_WAITING.c.id).limit(_BATCH)
        with self._server.writing() as server:
            with self._local.reading() as local:
                rows = local.execute(query).all()
            title = open_title(server, job_uid) if rows else ""
            newest = {(attempt := parsed(Attempt, row.attempt)).uid: attempt for row in rows}
            for row in rows:
                attempt = newest[parsed(Attempt, row.attempt).uid]
                scans = unpacked(attempt, row.times_s, row.signals, row.flags)
                put_attempt(self._server, server, job_uid, title, attempt, scans)
        if rows:
            with self._local.writing() as local:
                local.execute(_WAITING.delete().where(_WAITING.c.job == job_uid, _WAITING.c.id <= rows[-1].id))
        return len(rows)

    def _work(self) -> None:
        renewed = time.monotonic()
        while not self._closing.is_set():
            self._wake.clear()
            try:
                if time.monotonic() - renewed >= _RENEW_S:
                    self._claims.renew()
                    renewed = time.monotonic()
                self.hand_over()
            except InputError as error:
                self.problem = str(error)
                self._closing.wait(_RETRY_S)
            else:
                self._wake.wait(_RENEW_S)
