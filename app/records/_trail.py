"""The trail: who changed what, and when. The database itself refuses to alter or delete a line of it."""

import json
import time
from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sql

from app.procedures.items import new_uid
from app.records._change_texts import Difference, in_words
from app.records._changes import Change
from app.records._store import ConflictError, Store, has_words, plain, searchable
from app.records._tables import TRAIL
from resources.language import N_, _

__all__ = ["LAB", "TrailEntry", "conflict", "note", "read_trail"]

LAB = "lab"
"""The subject of the lab's own data and of the database as a whole."""

_ACTIONS = {
    "created": N_("Created"),
    "changed": N_("Changed"),
    "removed": N_("Removed"),
    "measured": N_("Measured"),
    "skipped": N_("Measurement skipped"),
    "stopped": N_("Measurement stopped"),
    "log": N_("Log imported"),
    "issued": N_("Certificate issued"),
    "reopened": N_("Reopened for an amendment"),
    "imported": N_("Imported from a file"),
    "restored": N_("Restored from a backup"),
    "moved": N_("Moved to a server"),
}


class TrailEntry(NamedTuple):
    """One event, in the present language."""

    at_s: float
    who: str
    subject: str
    """What the job or entry was called then."""
    action: str
    differences: tuple[Difference, ...]


def note(
    store: Store, connection: sql.Connection, subject: str, title: str, action: str, changes: Iterable[Change] = ()
) -> None:
    """Add a line, in the transaction that makes the change."""
    listed = list(changes)
    texts = (text for change in listed for text in (*change.place, change.old, change.new) if isinstance(text, str))
    row = {
        "uid": new_uid(),
        "at_s": time.time(),
        "who": store.who,
        "subject": subject,
        "title": plain(title),
        "action": action,
        "changes": json.dumps(listed, ensure_ascii=False, separators=(",", ":")),
        "search": searchable(store.who, title, *dict.fromkeys(text[:200] for text in texts)),
    }
    connection.execute(TRAIL.insert(), row)


def read_trail(connection: sql.Connection, subject: str, search: str, limit: int) -> list[TrailEntry]:
    """Return the newest lines first."""
    query = sql.select(TRAIL).where(*has_words(TRAIL.c.search, search)).order_by(TRAIL.c.id.desc()).limit(limit)
    return [
        TrailEntry(
            row.at_s,
            row.who,
            _("Laboratory") if row.subject == LAB else row.title,
            _(_ACTIONS.get(row.action, row.action)),
            tuple(in_words(Change(*change)) for change in json.loads(row.changes)),
        )
        for row in connection.execute(query.where(TRAIL.c.subject == subject) if subject else query)
    ]


def conflict(connection: sql.Connection, subject: str, title: str) -> ConflictError:
    """Return the error for an edit that did not start from what is stored."""
    query = sql.select(TRAIL.c.who, TRAIL.c.at_s).where(TRAIL.c.subject == subject).order_by(TRAIL.c.id.desc())
    who, at_s = connection.execute(query.limit(1)).first() or ("?", time.time())
    text = _("{item} has been changed by {who} ({time}) since it was opened here. Open it again, and repeat your edit")
    return ConflictError(text.format(item=title, who=who, time=time.strftime("%Y-%m-%d %H:%M", time.localtime(at_s))))
