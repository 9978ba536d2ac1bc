"""Opens a database: refuses what is not ours to touch, and backs an older one up before it is migrated."""

import contextlib
import time
from pathlib import Path

import sqlalchemy as sql

from app.records._copying import write_backup
from app.records._formats import check_whole, format_of, looking_at, migrate, spare_path
from app.records._seal import check_seal, unseal
from app.records._server import Server, server_store
from app.records._store import Store, damaged, file_store
from app.records._tables import FORMAT
from budgets.errors import InputError
from budgets.files import make_folder
from resources.folders import data_folder
from resources.language import _

__all__ = ["bench_folder", "close_store", "lab_file", "open_file", "open_server"]

_WRITE_AHEAD = "PRAGMA journal_mode=WAL"
_TRIES, _BETWEEN_TRIES_S = 40, 0.05


def lab_file() -> Path:
    """Return where a lab without a server has its database."""
    return data_folder("icepoint.sqlite")


def bench_folder(path: Path) -> Path:
    """Return the folder beside a SQLite file in which this computer keeps its notes on it."""
    return path.with_name(f"{path.name}-bench")


def open_file(path: Path) -> Store:
    """Open a SQLite file, or make it. Every page is checked unless the file is just as Icepoint closed it."""
    path = make_folder(path.parent).resolve() / path.name
    found, closed_as = 0, ""
    with contextlib.suppress(OSError, UnicodeError):
        closed_as = _stamp_file(path).read_text("ascii")
    if path.exists():
        with looking_at(path) as store:
            found = format_of(store)
            if closed_as and not found:
                raise damaged(store.name, _("it is empty"))
            if closed_as != _stamp(path):
                check_whole(store)
                if found:
                    check_seal(store)  # a backup that was put here by hand
    elif closed_as:
        _stamp_file(path).unlink(missing_ok=True)
    store = file_store(path)
    with contextlib.ExitStack() as on_failure:
        on_failure.callback(store.close)
        if found:
            unseal(store)
        _bring_up_to_date(store, found, path.parent / "backups")
        _use_write_ahead_log(store)
        on_failure.pop_all()
    return store


def open_server(server: Server) -> Store:
    """Open a database on a server, and make the tables if it is empty."""
    store = server_store(server)
    with contextlib.ExitStack() as on_failure:
        on_failure.callback(store.close)
        with store.reading() as connection:
            if connection.exec_driver_sql("SHOW server_encoding").scalar() != "UTF8":
                raise InputError(_("{database}: create it with the encoding UTF8").format(database=store.name))
        _bring_up_to_date(store, format_of(store), data_folder("backups"))
        on_failure.pop_all()
    return store


def close_store(store: Store) -> None:
    """Close a database, and note how a sound file was left."""
    store.close()
    if store.path:
        with contextlib.suppress(OSError):
            bench_folder(store.path).mkdir(exist_ok=True)
            _stamp_file(store.path).write_text("damaged" if store.found_damaged else _stamp(store.path), "ascii")


def _bring_up_to_date(store: Store, found: int, backups: Path) -> None:
    if 0 < found < FORMAT:
        write_backup(store, spare_path(backups, f"format-{found}"))
    if found < FORMAT:
        migrate(store)


def _use_write_ahead_log(store: Store) -> None:
    """For this change SQLite does not wait for another program that is opening the same new file."""
    with store.explaining(), store.engine.connect() as connection:
        for _try in range(_TRIES):
            with contextlib.suppress(sql.exc.OperationalError):
                connection.exec_driver_sql(_WRITE_AHEAD)
                return
            time.sleep(_BETWEEN_TRIES_S)
        connection.exec_driver_sql(_WRITE_AHEAD)


def _stamp_file(path: Path) -> Path:
    return bench_folder(path) / "closed"


def _stamp(path: Path) -> str:
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
