"""Lists of the register as xlsx and CSV files."""

import hashlib
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from app.procedures.equipment import EQUIPMENT_KINDS, Equipment
from app.records._entries import Entry, EquipmentEntry
from app.records._list_cells import Cell, Column, as_text, columns_of, in_any_language, kind_named, with_values
from app.records._list_files import UNCLOSED, Row, read_tables, write_table
from app.records._store import searchable
from budgets.errors import InputError, placed
from resources.language import N_, _

__all__ = ["ListFile", "read_list", "write_list"]

_KIND, _ID = N_("Kind"), "ID"
_HEADER_WITHIN = 20
_ID_CELL = re.compile(r"id-([0-9a-f]{32})-([0-9a-f]{8})")


@dataclass(frozen=True)
class ListFile:
    """The rows of a file, under headings that are known to belong to a kind of entry."""

    path: Path
    kind: type[Entry]
    headings: list[str]
    rows: list[Row]

    def entries(self, known: Sequence[Entry]) -> Iterator[tuple[str, Entry | None, Entry]]:
        """Yield each row's place, the entry that it stands for if there is one, and what it makes of that."""
        by_key = {key: entry for entry in known for key in (entry.uid, entry.identity) if key}
        seen: dict[str, int] = {}
        for number, cells in self.rows:
            place = _("{file}, row {number}").format(file=self.path, number=number)
            with placed(place):
                stored, entry = self._entry(cells, by_key)
                if first := next((seen[key] for key in (entry.uid, entry.identity) if key in seen), None):
                    raise InputError(_("{item} is in row {number} already").format(item=entry.label, number=first))
            seen |= {key: number for key in (entry.uid, entry.identity) if key}
            yield place, stored, entry

    def _entry(self, cells: list[Cell], known: dict[str, Entry]) -> tuple[Entry | None, Entry]:
        if cells == [UNCLOSED]:
            raise InputError(_("a quotation mark is not closed"))
        pairs = list(itertools.zip_longest(self.headings, cells))
        if any(as_text(cell) for heading, cell in pairs if not heading):
            raise InputError(_("a cell is filled in a column without a heading"))
        row = {heading: cell for heading, cell in pairs if heading}
        uid, version = _read_id(as_text(row.pop(_ID, None)))
        item = kind_named(as_text(row.pop(_KIND))) if self.kind is EquipmentEntry else None
        given = _by_column(row, columns_of(self.kind, item), item)
        start: dict[str, Any] = {"uid": uid} if uid else {}
        start = {"item": {**start, "kind": item.model_fields["kind"].default}} if item else start
        fresh = with_values(self.kind, start, {column: _value(column, cell) for column, cell in given.items()})
        stored = known.get(uid) or known.get(fresh.identity)
        if stored is None:
            if not (fresh.identity or uid):
                raise InputError(_("it needs a name, or for a device a serial number or the customer's number"))
            return None, fresh
        entry = _updated(stored, given, item)
        if entry != stored and stored.uid == uid and version != _version(stored):
            text = _("{item} has been changed since this list was exported; export it again")
            raise InputError(text.format(item=stored.label))
        return stored, entry


def write_list(path: Path, kind: type[Entry], entries: Sequence[Entry]) -> None:
    """Write a row for each entry. Equipment has the columns of the kinds that are there, or of all."""
    items = [type(entry.item) if isinstance(entry, EquipmentEntry) else None for entry in entries]
    kinds = [each for each in EQUIPMENT_KINDS if kind is EquipmentEntry and (each in items or not items)]
    own = [column.heading for item in kinds for column in columns_of(kind, item) if column.path[0] == "item"]
    header = list(dict.fromkeys([*[_(_KIND)] * bool(kinds), *own, *(each.heading for each in columns_of(kind)), _ID]))
    rows = []
    for entry, item in zip(entries, items, strict=True):
        values = entry.model_dump(mode="json")
        cells = {column.heading: column.cell(values) for column in columns_of(kind, item)}
        cells |= {_(_KIND): _(item.title)} if item else {}
        cells[_ID] = f"id-{entry.uid}-{_version(entry)}"
        rows.append([cells.get(heading) for heading in header])
    write_table(path, _(kind.title), header, rows)


def read_list(path: Path, kind: type[Entry]) -> ListFile:
    """Read a text file, or the sheet that fits best. The headings may be in any of Icepoint's languages."""
    tables, names = read_tables(path), _heading_names(kind)

    def known_in(row: Row) -> int:
        return sum(_bare(as_text(cell)) in names for cell in row[1])

    with placed(path):
        rows = max(tables, key=lambda table: max(map(known_in, table[:_HEADER_WITHIN]), default=0))
        header = max(rows[:_HEADER_WITHIN], key=known_in, default=(0, []))
        if not known_in(header):
            raise InputError(_("no row has the headings of this list; export the list to see them"))
        headings = _headings(header, names, kind)
    body = [row for row in rows if row[0] > header[0] and any(map(as_text, row[1])) and row[1] != header[1]]
    return ListFile(path, kind, headings, body)


def _heading_names(kind: type[Entry]) -> dict[str, str]:
    """Return the English heading for each way of writing one."""
    items = EQUIPMENT_KINDS if kind is EquipmentEntry else (None,)
    names = {_bare(_ID): _ID}
    for column in (column for item in items for column in columns_of(kind, item)):
        names |= {_bare(text): column.key for text in in_any_language(partial(getattr, column, "heading"))}
    if kind is EquipmentEntry:
        names |= {_bare(text): _KIND for text in in_any_language(lambda: _(_KIND))}
    return names


def _headings(header: Row, names: dict[str, str], kind: type[Entry]) -> list[str]:
    headings: list[str] = []
    for text in map(as_text, header[1]):
        figures = {"number": header[0], "heading": repr(text[:60])}
        if text and _bare(text) not in names:
            message = _("row {number}: {heading} is no column of this list; rename or delete it")
            raise InputError(message.format(**figures))
        if text and names[_bare(text)] in headings:
            raise InputError(_("row {number}: the column {heading} is there twice").format(**figures))
        headings.append(names[_bare(text)] if text else "")
    if kind is EquipmentEntry and _KIND not in headings:
        raise InputError(_("row {number}: the column {heading} is missing").format(number=header[0], heading=_(_KIND)))
    return headings


def _bare(heading: str) -> str:
    """Return a heading without what keyboards and code pages write differently."""
    text = searchable(unicodedata.normalize("NFKC", heading))
    for sign, plain in (("ω", "ohm"), ("μ", "u"), ("’", "'"), ("+/-", ""), ("±", ""), (" ", "")):
        text = text.replace(sign, plain)
    return text


def _by_column(row: dict[str, Cell], columns: Sequence[Column], item: type[Equipment] | None) -> dict[Column, Cell]:
    by_key = {column.key: column for column in columns}
    for key, cell in row.items():
        if item and key not in by_key and as_text(cell):
            text = _("the column {heading} does not apply to the kind {kind}")
            raise InputError(text.format(heading=repr(key), kind=_(item.title)))
    return {by_key[key]: cell for key, cell in row.items() if key in by_key}


def _value(column: Column, cell: Cell) -> Any:
    with placed(column.heading):
        return column.value(cell)


def _updated(stored: Entry, given: dict[Column, Cell], item: type[Equipment] | None) -> Entry:
    """Only cells that differ from the entry's own count, so no digit is lost on the way through a spreadsheet."""
    if isinstance(stored, EquipmentEntry) and type(stored.item) is not item:
        raise InputError(_("{item} cannot become another kind of equipment").format(item=stored.label))
    values = stored.model_dump(mode="json")
    found = {column: _value(column, cell) for column, cell in given.items()}
    edits = {column: value for column, value in found.items() if not _alike(value, column.value(column.cell(values)))}
    entry = with_values(type(stored), values, edits)
    if isinstance(entry, EquipmentEntry) and isinstance(stored, EquipmentEntry):
        recalibrated = entry.changed(item=stored.item, values=stored.values).with_item(entry.item)
        in_force = recalibrated.item.calibrated_on == entry.item.calibrated_on
        return recalibrated.changed(values=entry.values) if entry.values != stored.values and in_force else recalibrated
    return entry


def _alike(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-14)
    return one == other


def _version(entry: Entry) -> str:
    return hashlib.sha256(entry.model_dump_json().encode()).hexdigest()[:8]


def _read_id(text: str) -> tuple[str, str]:
    match = _ID_CELL.fullmatch(text.lower())
    if text and not match:
        raise InputError(_("the ID must stay as Icepoint exported it; leave it empty in a new row"))
    return (match[1], match[2]) if match else ("", "")
