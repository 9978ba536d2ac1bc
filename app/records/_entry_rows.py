"""Reads and writes the register's rows, each change with its line in the trail."""

from typing import Any, TypeVar

import sqlalchemy as sql

from app.records._changes import changes
from app.records._entries import ENTRY_KINDS, Entry, EquipmentEntry
from app.records._store import Store, parsed, put, searchable
from app.records._tables import ENTRIES
from app.records._trail import note
from resources.language import _

__all__ = ["find_entries", "read_entry", "write_entry"]

_E = TypeVar("_E", bound=Entry)
_KINDS = {kind.key: kind for kind in ENTRY_KINDS}


def find_entries(connection: sql.Connection, kind: type[_E], *conditions: Any) -> list[_E]:
    """Return the entries of a kind that meet the conditions."""
    query = sql.select(ENTRIES.c.content).where(ENTRIES.c.kind == kind.key, *conditions).order_by(ENTRIES.c.uid)
    return [parsed(kind, content) for content in connection.scalars(query)]


def read_entry(connection: sql.Connection, uid: str) -> Entry | None:
    """Return an entry of any kind, if it is there."""
    row = connection.execute(sql.select(ENTRIES.c.kind, ENTRIES.c.content).filter_by(uid=uid)).first()
    return parsed(_KINDS[row.kind], row.content) if row else None


def write_entry(
    store: Store, connection: sql.Connection, stored: Entry | None, entry: Entry, *, automatic: bool = False
) -> None:
    """Store an entry in the place of ``stored``."""
    if entry == stored:
        return
    fields = [*entry, *entry.item] if isinstance(entry, EquipmentEntry) else [*entry]
    texts = [value for name, value in fields if isinstance(value, str) and name != "uid"]
    texts += [entry.item.title, _(entry.item.title)] if isinstance(entry, EquipmentEntry) else []
    values = {"kind": entry.key, "identity": entry.identity, "search": searchable(*texts), "automatic": automatic}
    put(connection, ENTRIES, {"uid": entry.uid}, {**values, "content": entry.model_dump_json()})
    note(store, connection, entry.uid, entry.label, "changed" if stored else "created", changes(stored, entry))
