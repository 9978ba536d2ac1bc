"""Changes what the lab's database is: back to a backup, over to a server, or to a server that colleagues use."""

import contextlib
from pathlib import Path

import sqlalchemy as sql

from app.records._changes import Change, word
from app.records._copying import copy_file, copy_tables, up_to_date_copy, write_backup
from app.records._formats import looking_at, spare_path
from app.records._opening import close_store, lab_file, open_file, open_server
from app.records._seal import is_job_file
from app.records._server import Server, configured_server, keep_password, parse_server, remember_server
from app.records._store import DamagedError, Store, put
from app.records._tables import CLAIMS, JOBS, NUMBERS, TRAIL
from app.records._trail import LAB, note
from app.settings import change_settings
from budgets.errors import InputError
from budgets.files import make_folder
from resources.language import N_, _

__all__ = ["leave_server", "move_to_server", "restore_backup", "use_server"]

_SIDE_FILES = ("", "-wal", "-shm", "-journal")


def use_server(url: str, password: str = "") -> None:
    """Make a server this computer's database from now on, if it can be opened."""
    server = parse_server(url, password)
    open_server(server).close()
    remember_server(server)


def leave_server() -> None:
    """Go back to a file on this computer. The server keeps what it has."""
    change_settings(database=None)


def move_to_server(url: str, password: str = "") -> Path:
    """Copy this computer's database into an empty one on a server, and use that. Return where the file is kept.

    The file is put aside, so that nobody goes on with it and gives out the server's numbers a second time.
    """
    server, path = parse_server(url, password), lab_file()
    if not path.exists():
        raise InputError(_("{file}: there is no such file").format(file=path))
    close_store(open_file(path))
    _refuse_in_use(path)
    with up_to_date_copy(path) as source:
        _fill_server(source, server, "moved", server.url)
    remember_server(server)
    return _put_aside(path, "before-move")


def restore_backup(backup: Path) -> Path | None:
    """Put a backup in the place of the lab's database, and return where what was there is kept.

    Certificate numbers go on where they were. A server's database must be empty, since its trail cannot be deleted.
    """
    with up_to_date_copy(backup) as source:
        with source.reading() as connection:
            if is_job_file(connection):
                raise InputError(_("{file}: this is a job file, not a backup").format(file=backup))
        if server := configured_server():
            _fill_server(source, server, "restored", backup.name)
            return None
        path = make_folder(lab_file().parent) / lab_file().name
        kept = _clear_the_way(path, source) if path.exists() else None
        with source.writing() as connection:
            connection.execute(CLAIMS.delete())
            note(source, connection, LAB, "", "restored", [Change((word(N_("File")),), None, backup.name)])
        with contextlib.closing(open_file(path)) as target:
            copy_file(source, target)
    return kept


def _clear_the_way(path: Path, source: Store) -> Path:
    """Keep the present database, and carry its numbers over into what will replace it."""
    try:
        close_store(open_file(path))
        _refuse_in_use(path)
        with contextlib.closing(open_file(path)) as present:
            kept = spare_path(path.parent / "backups", "before-restore")
            write_backup(present, kept)
            _carry_numbers(present, source)
    except DamagedError:
        with contextlib.suppress(InputError), looking_at(path) as present:
            _carry_numbers(present, source)
        return _put_aside(path, "damaged")
    return kept


def _carry_numbers(present: Store, source: Store) -> None:
    with present.reading() as reader:
        numbers = reader.execute(sql.select(NUMBERS.c.series, NUMBERS.c.last)).all()
    with source.writing() as writer:
        for series, last in numbers:
            older = writer.scalar(sql.select(NUMBERS.c.last).filter_by(series=series)) or 0
            put(writer, NUMBERS, {"series": series}, {"last": max(last, older)})


def _fill_server(source: Store, server: Server, action: str, origin: str) -> None:
    with contextlib.closing(open_server(server)) as target:
        if server.password:
            keep_password(server)
        with source.reading() as reader, target.writing() as writer:
            if any(writer.scalar(sql.select(sql.exists(table))) for table in (JOBS, TRAIL)):
                text = _("{database} already holds a lab's records. Give an empty database; nothing has been copied")
                raise InputError(text.format(database=target.name))
            copy_tables(reader, writer)
            note(target, writer, LAB, "", action, [Change((word(N_("Database")),), None, origin)])


def _refuse_in_use(path: Path) -> None:
    """The last connection to close removes the write-ahead log, so if it is still there, so is another."""
    if path.with_name(f"{path.name}-wal").exists():
        raise InputError(_("{file} is in use. Close every window of Icepoint first").format(file=path))


def _put_aside(path: Path, stem: str) -> Path:
    kept = spare_path(path.parent / "backups", stem)
    try:
        for ending in _SIDE_FILES:
            with contextlib.suppress(FileNotFoundError):
                path.with_name(path.name + ending).rename(kept.with_name(kept.name + ending))
    except OSError as error:
        raise InputError(_("{file}: cannot be moved: {cause}").format(file=path, cause=error.strerror)) from error
    return kept
