"""Copies a whole database: to a backup file, and from a file to a server."""

import contextlib
import os
import sqlite3
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sqlalchemy as sql

from app.records._formats import check_whole, format_of, looking_at, migrate
from app.records._seal import check_seal, seal, unseal
from app.records._store import Store, damaged, file_store
from app.records._tables import FORMAT, FORMAT_TABLE
from budgets.errors import InputError
from resources.language import _

__all__ = ["copy_file", "copy_rows", "copy_tables", "new_file", "up_to_date_copy", "write_backup"]

_BATCH = 200


@contextlib.contextmanager
def new_file(path: Path) -> Iterator[Store]:
    """Give an empty SQLite file that takes the place of ``path`` once it is complete and checked."""
    if path.with_name(f"{path.name}-wal").exists():
        raise InputError(_("{file}: this is a database in use; choose another name").format(file=path))
    draft = path.parent / f".icepoint-{uuid.uuid4().hex}.part"
    try:
        draft.touch()
        with contextlib.closing(file_store(draft, name=str(path))) as store:
            yield store
            with store.explaining(), store.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode=DELETE")  # so that it is one file
            check_whole(store)
        os.replace(draft, path)
    except OSError as error:
        raise InputError(_("{file}: cannot be written: {cause}").format(file=path, cause=error.strerror)) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_backup(source: Store, path: Path) -> None:
    """Write a database as it is at one moment to a SQLite file of the same format, while others go on working."""
    if source.path:
        check_whole(source)
    with new_file(path) as target:
        if source.path:
            copy_file(source, target)
        else:
            migrate(target, format_of(source))
            with source.reading() as reader, target.writing() as writer:
                copy_tables(reader, writer)
        with target.writing() as writer:
            seal(writer)


@contextlib.contextmanager
def up_to_date_copy(path: Path) -> Iterator[Store]:
    """Check a backup or a job file, and give a scratch copy of it in today's format."""
    with (
        tempfile.TemporaryDirectory(prefix="icepoint-") as scratch,
        contextlib.closing(file_store(Path(scratch, "copy.sqlite"), name=str(path))) as copy,
    ):
        with looking_at(path) as source:
            if not (found := format_of(source)):
                raise damaged(source.name, _("it is empty"))
            check_whole(source)
            check_seal(source)
            copy_file(source, copy)
        unseal(copy)
        if found < FORMAT:
            migrate(copy)
        yield copy


def copy_file(source: Store, target: Store) -> None:
    """Put the pages of one SQLite file in the place of another's, in one transaction."""
    with target.explaining(), source.engine.connect() as reader, target.engine.connect() as writer:
        ends = reader.connection.driver_connection, writer.connection.driver_connection
        assert isinstance(ends[0], sqlite3.Connection)
        assert isinstance(ends[1], sqlite3.Connection)
        ends[0].backup(ends[1])


def copy_tables(reader: sql.Connection, writer: sql.Connection) -> None:
    """Fill a new database from one of the same format, whichever that is."""
    tables = sql.MetaData()
    tables.reflect(writer)
    writer.execute(tables.tables["settings"].delete())
    for table in tables.sorted_tables:
        if table.name not in (FORMAT_TABLE, "claims"):
            copy_rows(reader, writer, table)


def copy_rows(reader: sql.Connection, writer: sql.Connection, table: sql.Table, *conditions: Any) -> None:
    """Copy rows in their order. An ``id`` is only that order, and is given anew."""
    columns = [column for column in table.columns if column.name != "id"]
    query = sql.select(*columns).where(*conditions).order_by(*table.primary_key.columns)
    for rows in reader.execute(query.execution_options(yield_per=_BATCH)).mappings().partitions():
        writer.execute(table.insert(), [dict(row) for row in rows])
