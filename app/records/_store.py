"""Transactions on a SQLite file or a PostgreSQL server, and their failures in plain words."""

import contextlib
import getpass
import hashlib
import os
import platform
import sqlite3
import urllib.parse
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sql
from pydantic import ValidationError

from app.records._tables import COPIES, SETTINGS
from budgets.errors import InputError
from budgets.fields import Record
from resources.language import _

__all__ = [
    "ConflictError",
    "DamagedError",
    "Store",
    "damaged",
    "file_store",
    "has_words",
    "keep_copy",
    "parsed",
    "plain",
    "put",
    "read_copy",
    "read_setting",
    "searchable",
]

_R = TypeVar("_R", bound=Record)

_WAIT_S = 60
_WRITE_LOCK = int.from_bytes(b"icepoint") >> 1


class ConflictError(InputError):
    """A colleague has changed or is using what was to be changed. Nothing has been stored."""


class DamagedError(InputError):
    """A database that cannot be trusted."""


class Store:
    """Writers take turns, on a server as in a file, so what one has read still holds when it writes."""

    def __init__(self, engine: sql.Engine, name: str, path: Path | None = None) -> None:
        self.engine = engine
        self.name = name
        """What messages call it. It never holds a password."""
        self.path = path
        """None for a server."""
        self.technician = ""
        self.found_damaged = False
        self._account = _account()

    @property
    def who(self) -> str:
        """Who is working, for the trail."""
        return plain(f"{self.technician} ({self._account})" if self.technician else self._account)

    def close(self) -> None:
        """Close all connections."""
        self.engine.dispose()

    @contextlib.contextmanager
    def reading(self) -> Iterator[sql.Connection]:
        """Give a connection that sees the database as it is at one moment."""
        with self.explaining(), self.engine.begin() as connection:
            first = "BEGIN" if self.path else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            connection.exec_driver_sql(first)
            yield connection

    @contextlib.contextmanager
    def writing(self) -> Iterator[sql.Connection]:
        """Give a connection whose changes are all stored at the end, or none."""
        with self.explaining(), self.engine.begin() as connection:
            first = "BEGIN IMMEDIATE" if self.path else f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
            connection.exec_driver_sql(first)
            yield connection

    @contextlib.contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn a driver's error into an `InputError`. It is not chained: it may hold how the server was called."""
        try:
            yield
        except sql.exc.DBAPIError as error:
            raise self._explained(error.orig or error) from None
        except sqlite3.Error as error:
            raise self._explained(error) from None

    def _explained(self, error: BaseException) -> InputError:
        code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
        cause = next(iter(str(error).splitlines()), "")
        if code in ("SQLITE_FULL", "53100"):
            text = _("{database}: the disk is full. Make room on it; what was stored before is safe")
        elif code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "XX")):
            self.found_damaged = True
            return damaged(self.name, cause)
        elif cause.startswith("Could not decode to UTF-8"):  # it has no code, and goes on to quote the whole text
            self.found_damaged = True
            return damaged(self.name, _("a text in it cannot be read"))
        elif code.startswith(("SQLITE_BUSY", "55P03")):
            text = _("{database}: another program keeps it locked; try again")
        elif code.startswith("SQLITE_IOERR"):
            text = _("{database}: the disk is full or failing: {cause}")
        elif self.path is None and code[:2] in ("", "08", "57"):
            text = _("{database}: no connection to the server: {cause}")
        else:
            text = _("{database}: the database failed: {cause}")
        return InputError(text.format(database=self.name, cause=cause))


def damaged(name: str, cause: str) -> DamagedError:
    """Return the error for a database that cannot be trusted."""
    text = _("{database}: damaged, or no database ({cause}). It is left as it is; go back to a backup")
    return DamagedError(text.format(database=name, cause=cause))


def file_store(path: Path, *, mode: str = "mode=rwc", name: str = "") -> Store:
    """Return the store for a SQLite file, without touching it yet. ``mode`` is the query of its URI."""
    location = path.absolute().as_posix()  # not as_uri(): SQLite takes no host, which a Windows share would give
    uri = f"file://{'' if location.startswith('/') else '/'}{urllib.parse.quote(os.fsencode(location), '/:')}?{mode}"

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(uri, _WAIT_S, isolation_level=None, check_same_thread=False, uri=True)
        try:
            for pragma in ("synchronous=FULL", "foreign_keys=ON", "trusted_schema=OFF"):
                connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        except UnicodeDecodeError as error:  # SQLite's complaint quotes the damaged bytes
            connection.close()
            raise damaged(name or str(path), ascii(error.object.decode(errors="replace"))[1:-1]) from None
        return connection

    engine = sql.create_engine("sqlite://", creator=connect, poolclass=sql.QueuePool, max_overflow=-1)
    return Store(engine, name or str(path), path)


def put(connection: sql.Connection, table: sql.Table, key: dict[str, Any], values: dict[str, Any]) -> None:
    """Change a row, or add it."""
    if not connection.execute(table.update().filter_by(**key).values(values)).rowcount:
        connection.execute(table.insert(), {**key, **values})


def read_setting(connection: sql.Connection, key: str) -> str:
    """Return one of the database's own settings, or nothing."""
    return connection.scalar(sql.select(SETTINGS.c.content).where(SETTINGS.c.key == key)) or ""


def keep_copy(connection: sql.Connection, content: bytes) -> str:
    """Store content for good, once however often it comes, and return its key."""
    digest = hashlib.sha256(content).hexdigest()
    if not connection.scalar(sql.select(COPIES.c.digest).where(COPIES.c.digest == digest)):
        connection.execute(COPIES.insert(), {"digest": digest, "content": content})
    return digest


def read_copy(connection: sql.Connection, digest: str) -> bytes:
    """Return what `keep_copy` stored."""
    content: bytes = connection.scalar(sql.select(COPIES.c.content).where(COPIES.c.digest == digest)) or b""
    if hashlib.sha256(content).hexdigest() != digest:
        raise InputError(_("A stored record is damaged: its checksum is wrong. Go back to a backup"))
    return content


def parsed(kind: type[_R], content: str | bytes) -> _R:
    """Read a stored record."""
    try:
        return kind.model_validate_json(content)
    except ValidationError as error:
        problem = error.errors()[0]
        text = _("A stored record is damaged, or was written by a newer Icepoint ({place}: {cause})")
        place = " ".join(map(str, (kind.__name__, *problem["loc"])))
        raise InputError(text.format(place=place, cause=problem["msg"])) from None


def plain(text: str) -> str:
    """Return text that a server's text column takes."""
    return text.replace("\0", "")


def searchable(*texts: str) -> str:
    """Return texts as they are searched and compared: without case and spacing. SQLite itself folds only ASCII."""
    return " ".join(plain(" ".join(texts)).casefold().split())


def has_words(column: sql.Column[str], search: str) -> list[sql.ColumnElement[bool]]:
    """Return the conditions that a searchable column holds each word."""
    return [column.contains(word, autoescape=True) for word in searchable(search).split()]


def _account() -> str:
    try:
        return f"{getpass.getuser()}@{platform.node()}"
    except (OSError, KeyError, ImportError):
        return platform.node()
