"""The register: technicians, customers, their devices, and the lab's equipment."""

import datetime
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import sqlalchemy as sql

from app.procedures.equipment import Equipment, Thermostat
from app.procedures.evaluation import calibration_of
from app.procedures.fitness import due_date
from app.procedures.heat_sources import characterised
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.lab import Lab
from app.records._entries import Entry, EquipmentEntry
from app.records._entry_rows import find_entries, read_entry, write_entry
from app.records._jobs import JobEntry, list_jobs, read_data, read_job
from app.records._store import Store, has_words, parsed, read_setting
from app.records._tables import ENTRIES, JOBS, MENTIONS
from app.records._template import template_of
from app.records._trail import LAB, conflict
from budgets.errors import InputError, placed
from budgets.exhibits import Chart, Curve
from resources.language import _, date_text

__all__ = ["Imported", "Register"]

_E = TypeVar("_E", bound=Entry)


class Imported(NamedTuple):
    """How many rows of a list did what."""

    added: int
    changed: int
    unchanged: int


class Register:
    """Any thread may use it. Every change goes to the trail."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def entries(self, kind: type[_E], search: str = "", *, retired: bool = False) -> list[_E]:
        """Return the entries that hold each word, sorted by label; with ``retired``, those too."""
        with self._store.reading() as connection:
            found = find_entries(connection, kind, *has_words(ENTRIES.c.search, search))
        return sorted(
            (entry for entry in found if retired or not entry.retired), key=lambda each: each.label.casefold()
        )

    def entry(self, uid: str) -> Entry | None:
        """Return an entry, if it is there. Equipment has the same uid in the register and in jobs."""
        with self._store.reading() as connection:
            return read_entry(connection, uid)

    def save(self, entry: _E, before: Entry | None = None) -> _E:
        """Store a new entry, or an edit that started from ``before``. Return it with any default due date."""
        with self._store.writing() as connection:
            stored = read_entry(connection, entry.uid)
            if stored is not None and stored not in (before, entry):
                raise conflict(connection, entry.uid, stored.label)
            return self._write(connection, stored, entry)

    def keep(self, item: Equipment, before: Equipment | None = None) -> EquipmentEntry:
        """Enter a job's equipment. With ``before``, the job's copy, only what was found out since is entered.

        Without it, a heat source that is there gains only characterisations. Other equipment has its figures replaced,
        unless they are from a later calibration.
        """
        with self._store.writing() as connection:
            stored = _entry_for(connection, item)
            if stored is None:
                return self._write(connection, None, EquipmentEntry.checked({"item": item}))
            merged = _merged(stored.item, item, before)
            if merged is None:
                raise conflict(connection, stored.uid, stored.label)
            return self._write(connection, stored, stored.with_item(merged))

    def jobs_of(self, uid: str) -> list[JobEntry]:
        """Return the jobs of a customer, a device or a piece of equipment, the last changed first."""
        with self._store.reading() as connection:
            return list_jobs(connection, JOBS.c.uid.in_(sql.select(MENTIONS.c.job).filter_by(entry=uid)))

    def template(self, device_uids: Sequence[str]) -> Job:
        """Return a new, unsaved job for returning devices, planned like the last that they had together."""
        with self._store.reading() as connection:
            visits = [dict(_visits(connection, uid)) for uid in device_uids]
            shared = [job_uid for job_uid in visits[0] if all(job_uid in each for each in visits)] if visits else []
            old = read_job(connection, shared[-1]) if shared else None
            if old is None:
                raise InputError(_("No earlier job holds all of these devices. Choose one, or some of one job"))

            def refreshed(item: Equipment) -> Equipment | None:
                if (entry := _entry_for(connection, item)) is None:
                    return item
                return None if entry.retired else entry.item.changed(uid=item.uid)

            lab = parsed(Lab, read_setting(connection, LAB) or "{}")
            return template_of(old, [each[old.uid] for each in visits], lab, refreshed)

    def deviations(self, device_uid: str) -> Chart:
        """Return a device's deviation with U against temperature: a curve for each calibration, oldest first."""
        with self._store.reading() as connection:
            visits = [(read_data(connection, job_uid), part) for job_uid, part in _visits(connection, device_uid)]
        curves = tuple(curve for data, part in visits if not data.simulated for curve in _curves(data, part))
        return Chart(_("History of deviations"), _("Temperature / °C"), f"{_('Deviation')} / K", curves)

    def export_list(self, path: Path, kind: type[Entry]) -> int:
        """Write all entries of a kind as xlsx or CSV, by the file's ending, and return how many."""
        from app.records._lists import write_list

        entries = self.entries(kind, retired=True)
        write_list(path, kind, entries)
        return len(entries)

    def import_list(self, path: Path, kind: type[Entry]) -> Imported:
        """Add or update an entry for each row of an xlsx or CSV file. If one row is bad, none is imported."""
        from app.records._lists import read_list

        rows = read_list(path, kind)
        added = changed = unchanged = 0
        with self._store.writing() as connection:
            for place, stored, entry in rows.entries(find_entries(connection, kind)):
                with placed(place):
                    if stored is None and read_entry(connection, entry.uid):
                        raise InputError(_("its ID belongs to another list"))
                    saved = self._write(connection, stored, entry)
                added += stored is None
                changed += stored is not None and saved != stored
                unchanged += saved == stored
        return Imported(added, changed, unchanged)

    def _write(self, connection: sql.Connection, stored: Entry | None, entry: _E) -> _E:
        if isinstance(entry, EquipmentEntry):
            entry = entry.changed(item=_with_due_date(stored, entry.item))
        same = (ENTRIES.c.identity == entry.identity, ENTRIES.c.uid != entry.uid)
        renamed = entry.identity and (stored is None or stored.identity != entry.identity)
        if renamed and (twins := find_entries(connection, type(entry), *same)):
            text = _("{item} is already in the register, among the retired entries")
            raise InputError(
                (text if twins[0].retired else _("{item} is already in the register")).format(item=twins[0].label)
            )
        write_entry(self._store, connection, stored, entry)
        return entry


def _entry_for(connection: sql.Connection, item: Equipment) -> EquipmentEntry | None:
    """An item that was typed into a job has a uid of its own, and is known by maker, type and serial number."""
    found = find_entries(connection, EquipmentEntry, ENTRIES.c.uid == item.uid)
    if not found and item.serial.strip():
        identity = EquipmentEntry.checked({"item": item}).identity
        found = find_entries(connection, EquipmentEntry, ENTRIES.c.identity == identity)
    return found[0] if found else None


def _merged(stored: Equipment, item: Equipment, before: Equipment | None) -> Equipment | None:
    """Return the register's item with what a job adds; None if that would undo a later change."""
    if isinstance(stored, Thermostat) and isinstance(item, Thermostat):
        old_lines = getattr(before, "characterisations", ())
        stored = characterised(stored, [line for line in item.characterisations if line not in old_lines])
        if before is None:
            return stored
        item = item.changed(characterisations=old_lines)
    if before is None:
        is_older = (item.calibrated_on or datetime.date.min) < (stored.calibrated_on or datetime.date.min)
        return None if is_older else item.changed(uid=stored.uid)
    found = {name: value for name, value in item if value != getattr(before, name)}
    if any(getattr(stored, name) not in (getattr(before, name), value) for name, value in found.items()):
        return None
    return stored.changed(**found)


def _with_due_date(stored: Entry | None, item: Equipment) -> Equipment:
    """A due date that was the default follows a corrected date of calibration, or a corrected kind."""
    if isinstance(stored, EquipmentEntry):
        old = stored.item
        if item.due_on == old.due_on == due_date(old.changed(due_on=None)):
            item = item.changed(due_on=None)
    return item.changed(due_on=due_date(item))


def _visits(connection: sql.Connection, device_uid: str) -> list[tuple[str, str]]:
    """Return each job of a device, oldest first, with the uid that the device has there."""
    query = sql.select(MENTIONS.c.job, MENTIONS.c.part).join(JOBS).where(MENTIONS.c.entry == device_uid)
    return [(job_uid, part) for job_uid, part in connection.execute(query.order_by(JOBS.c.created_s))]


def _curves(data: JobData, part: str) -> Iterator[Curve]:
    measured_s = [attempt.began_s for attempt in data.attempts if attempt.outcome == "measured"]
    for device in (device for device in data.job.devices if device.uid == part and measured_s):
        points = calibration_of(data, device).points
        day = date_text(datetime.date.fromtimestamp(max(measured_s)))
        for series in dict.fromkeys(point.series for point in points):
            own = [(each.reference_c, each.deviation_k, each.expanded_k) for each in points if each.series == series]
            x, y, error = zip(*own, strict=True)
            yield Curve(" · ".join(filter(None, (day, data.job.order.number, series))), x, y, error)
