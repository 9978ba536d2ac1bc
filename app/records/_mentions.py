"""Brings a job's customer and devices into the register as they are typed.

An entry that came from a job follows that job's corrections until a person edits it or a second job mentions it,
so a slip in typing leaves nothing behind.
"""

import sqlalchemy as sql

from app.procedures.items import new_uid
from app.procedures.job import Job
from app.records._changes import changes
from app.records._entries import Customer, DeviceEntry, Entry
from app.records._entry_rows import find_entries, read_entry, write_entry
from app.records._store import Store, put
from app.records._tables import ENTRIES, MENTIONS
from app.records._trail import note

__all__ = ["register_parts"]

_DEVICE_FIELDS = ("name", "maker", "model", "serial", "customer_id")


def register_parts(store: Store, connection: sql.Connection, old: Job | None, new: Job) -> None:
    """Follow a job's change in the register."""
    before, after = _parts(old) if old else {}, _parts(new)
    for part in before | after:
        was, now = before.get(part), after.get(part)
        if was == now:
            continue
        same_thing = isinstance(was, Entry) and isinstance(now, Entry) and was.identity == now.identity
        uid = connection.scalar(sql.select(MENTIONS.c.entry).filter_by(job=new.uid, part=part)) if same_thing else None
        if uid is None or _is_automatic(connection, uid):  # else a person has taken it over, and may have renamed it
            _follow(store, connection, new.uid, part, now)


def _parts(job: Job) -> dict[str, Entry | str]:
    """Return what a job says of its customer and devices, without uids, and the uids of its equipment."""
    if job.sample:
        return {}
    order = job.order
    entries: dict[str, Entry] = {"customer": Customer(uid="", name=order.customer, address=order.customer_address)}
    for device in job.devices:
        fields = {name: getattr(device, name) for name in _DEVICE_FIELDS}
        entries[device.uid] = DeviceEntry(uid="", customer=order.customer, **fields)
    known = {part: entry for part, entry in entries.items() if entry.identity}
    return {**known, **{item.uid: item.uid for item in job.bench.equipment}}


def _follow(store: Store, connection: sql.Connection, job_uid: str, part: str, wanted: Entry | str | None) -> None:
    key = {"job": job_uid, "part": part}
    last_uid = connection.scalar(sql.select(MENTIONS.c.entry).filter_by(**key))
    connection.execute(MENTIONS.delete().filter_by(**key))
    spare = read_entry(connection, last_uid) if last_uid and _is_spare(connection, last_uid) else None
    uid = _entered(store, connection, wanted, spare) if isinstance(wanted, Entry) else wanted
    if uid:
        put(connection, MENTIONS, key, {"entry": uid})
    if spare and spare.uid != uid:
        connection.execute(ENTRIES.delete().filter_by(uid=spare.uid))
        note(store, connection, spare.uid, spare.label, "removed", changes(spare, None))


def _entered(store: Store, connection: sql.Connection, wanted: Entry, spare: Entry | None) -> str:
    """Return the uid of the entry for a thing, making it if need be."""
    found = find_entries(connection, type(wanted), ENTRIES.c.identity == wanted.identity)
    if found and found[0] != spare:
        known = found[0]
        if _is_automatic(connection, known.uid):
            stated = {name: value for name, value in wanted if value}
            write_entry(store, connection, known, known.changed(**stated), automatic=True)
        return known.uid
    entry = wanted.changed(uid=spare.uid if spare else new_uid())
    write_entry(store, connection, spare, entry, automatic=True)
    return entry.uid


def _is_automatic(connection: sql.Connection, uid: str) -> bool:
    return bool(connection.scalar(sql.select(ENTRIES.c.automatic).filter_by(uid=uid)))


def _is_spare(connection: sql.Connection, uid: str) -> bool:
    mentioned = connection.scalar(sql.select(MENTIONS.c.job).filter_by(entry=uid).limit(1))
    return not mentioned and _is_automatic(connection, uid)
