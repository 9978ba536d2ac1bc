"""The checksum in a backup or a job file. SQLite checks only its pages, not what they hold."""

import hashlib

import sqlalchemy as sql

from app.records._store import DamagedError, Store, put, read_setting
from app.records._tables import SETTINGS
from resources.language import _

__all__ = ["check_seal", "is_job_file", "seal", "unseal"]

_CHECKSUM = "checksum"


def is_job_file(connection: sql.Connection) -> bool:
    """Tell a job file from a lab's database or its backup."""
    return bool(read_setting(connection, "job"))


def seal(writer: sql.Connection) -> None:
    """Store the checksum of a file that is complete."""
    put(writer, SETTINGS, {"key": _CHECKSUM}, {"content": _checksum(writer)})


def check_seal(store: Store) -> None:
    """Refuse a file that is not as it was written. A database in use, or a plain copy of one, has no checksum."""
    with store.reading() as connection:
        stated = read_setting(connection, _CHECKSUM)
        if (stated or is_job_file(connection)) and stated != _checksum(connection):
            text = _("{file}: damaged: what it holds does not match its checksum. Nothing is changed; use another copy")
            raise DamagedError(text.format(file=store.name))


def unseal(store: Store) -> None:
    """Take the checksum out of a file that is about to be changed."""
    with store.reading() as connection:
        sealed = read_setting(connection, _CHECKSUM)
    if sealed:
        with store.writing() as connection:
            connection.execute(SETTINGS.delete().filter_by(key=_CHECKSUM))


def _checksum(connection: sql.Connection) -> str:
    """Return the SHA-256 of all rows, whatever the format."""
    digest = hashlib.sha256()
    for name in sorted(sql.inspect(connection).get_table_names()):
        every_row = sql.select(sql.text("*")).select_from(sql.table(name)).order_by(sql.text("rowid"))
        for row in connection.execute(every_row):
            if (name, row[0]) != (SETTINGS.name, _CHECKSUM):
                for value in (name, *row):
                    content = value if isinstance(value, bytes) else str(value).encode()
                    digest.update(f"{type(value).__name__} {len(content)} ".encode() + content)
    return digest.hexdigest()
