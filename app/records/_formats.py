"""Tells what a database is before anything is written to it, and brings an older one up to date."""

import contextlib
import datetime
import itertools
import threading
from collections.abc import Iterator
from pathlib import Path

import sqlalchemy as sql

from app.records._store import Store, damaged, file_store
from app.records._tables import FORMAT, FORMAT_TABLE, METADATA
from budgets.errors import InputError
from budgets.files import make_folder
from resources.language import _

__all__ = ["check_whole", "format_of", "looking_at", "migrate", "spare_path"]

_SCRIPTS = Path(__file__).with_name("_migrations")
_ALEMBIC = threading.Lock()  # it keeps its state in globals


def format_of(store: Store) -> int:
    """Return the format of a database, 0 if it is empty. A newer, foreign or incomplete one is refused."""
    with store.reading() as connection:
        tables = set(sql.inspect(connection).get_table_names())
        if not tables:
            return 0
        if FORMAT_TABLE not in tables:
            text = _("{database}: this is another program's database. It is left as it is")
            raise InputError(text.format(database=store.name))
        revision = str(connection.scalar(sql.text(f"SELECT version_num FROM {FORMAT_TABLE}")))
    if not revision.isdecimal() or not int(revision):
        raise damaged(store.name, _("its format is not stated"))
    if int(revision) > FORMAT:
        text = _(
            "{database}: written by a newer Icepoint (format {found}; this one knows up to {known}). "
            "It is left as it is; update Icepoint"
        )
        raise InputError(text.format(database=store.name, found=revision, known=FORMAT))
    if int(revision) == FORMAT and (lacking := sorted(METADATA.tables.keys() - tables)):
        raise damaged(store.name, _("the table {name} is missing").format(name=lacking[0]))
    return int(revision)


def check_whole(store: Store) -> None:
    """Read every page of a SQLite file, and refuse it if one is damaged."""
    with store.reading() as connection:
        verdict = str(connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar())
    if verdict != "ok":
        raise damaged(store.name, verdict.splitlines()[-1])


@contextlib.contextmanager
def looking_at(path: Path) -> Iterator[Store]:
    """Give a store that cannot change a SQLite file."""
    if not path.is_file():
        raise InputError(_("{file}: there is no such file").format(file=path))
    # A journal that was left by a crash has to be rolled back before the file can be read at all.
    mode = "mode=rw" if path.with_name(f"{path.name}-journal").exists() else "mode=ro"
    with contextlib.closing(file_store(path, mode=mode)) as store:
        yield store


def migrate(store: Store, to: int | None = None) -> None:
    """Make the tables, or bring them to a format, in one transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(_SCRIPTS).replace("%", "%%"))
    with _ALEMBIC, store.writing() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, str(to or FORMAT))


def spare_path(folder: Path, stem: str) -> Path:
    """Return a new name for a backup, with date and time in it."""
    stem = f"{stem}-{datetime.datetime.now():%Y-%m-%d-%H%M%S}"
    names = (f"{stem}{f'-{count}' if count > 1 else ''}.sqlite" for count in itertools.count(1))
    return next(folder / name for name in names if not (make_folder(folder) / name).exists())
