"""An entry as the cells of one row, and back. The columns are the fields that its forms ask for."""

import contextlib
import datetime
import json
import re
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from app.procedures.equipment import EQUIPMENT_KINDS, Equipment
from app.records._entries import Entry
from app.records._store import searchable
from budgets.errors import InputError
from budgets.fields import Ask, Record, asked_fields
from budgets.numbers import parse_number
from budgets.sensors import STANDARD_SENSORS, standard_sensor
from budgets.units import convert, parse_value
from resources.language import N_, _, in_every_language, using_language

__all__ = ["Cell", "Column", "as_text", "columns_of", "in_any_language", "kind_named", "with_values"]

Cell = str | float | datetime.date | None

_IN_A_PART = 3  # the depth of item › resistance › drift
_YES, _NO = N_("yes"), N_("no")
_DATE = re.compile(r"(\d{1,4})([-./]) ?(\d{1,2})\2 ?(\d{1,4})(?:[ T]0?0:00(?::00)?)?")


@dataclass(frozen=True, eq=False)
class Column:
    """One field of an entry, however deep it lies."""

    path: tuple[str, ...]
    labels: tuple[str, ...]
    ask: Ask
    form: type
    """str, float, int, bool or date; list for what is written as JSON; Record for a curve."""
    default: Any

    @property
    def heading(self) -> str:
        """Its labels and unit in the present language."""
        unit = self.ask.shown_in or self.ask.unit
        return ": ".join(map(_, self.labels)) + (f" / {unit}" if unit else "")

    @cached_property
    def key(self) -> str:
        """Its heading in English. Kinds of equipment share the columns that read alike."""
        with using_language("en"):
            return self.heading

    def cell(self, values: Mapping[str, Any]) -> Cell:
        """Return its cell for an entry in plain values."""
        value: Any = values
        for name in self.path:
            value = value.get(name) if value else None
        if value is None or value == []:
            return None
        if self.form is Record:
            return next((name for name in STANDARD_SENSORS if _standard(name) == value), None) or json.dumps(value)
        if self.form is list:
            return json.dumps(value, ensure_ascii=False)
        if self.form is bool:
            return _(_YES if value else _NO)
        if self.form is datetime.date:
            return datetime.date.fromisoformat(value)
        if self.ask.shown_in:
            return float(f"{convert(value, self.ask.unit, self.ask.shown_in, difference=True):.15g}")
        return _(self.ask.choices[value]) if isinstance(self.ask.choices, Mapping) else typing.cast(Cell, value)

    def value(self, cell: Cell) -> Any:
        """Return the plain value for a cell. An empty one gives the default, or None in a part of an item."""
        text = as_text(cell)
        if not text:
            return None if len(self.path) == _IN_A_PART else self.default
        if self.form in (list, Record):
            return _structure(text) if self.form is list or text.startswith("{") else _standard(text)
        if self.form is bool:
            return _chosen(text, {True: (_YES, "true", "wahr", "1", "x"), False: (_NO, "false", "falsch", "0")})
        if self.form is datetime.date:
            return _date(text).isoformat()
        if self.form in (float, int):
            if not self.ask.unit:
                return parse_number(text)
            return float(f"{parse_value(text, self.ask.unit, typed_in=self.ask.shown_in):.15g}")
        if choices := self.ask.choices:
            labels = choices(None) if callable(choices) else choices
            return _chosen(text, {key: (label, key) for key, label in labels.items()})
        return text


@cache
def columns_of(kind: type[Entry], item: type[Equipment] | None = None) -> tuple[Column, ...]:
    """Return the columns of an entry, with those of one kind of equipment first."""
    return (*(_columns(item, ("item",), ()) if item else ()), *_columns(kind, (), ()))


def with_values(kind: type[Entry], start: dict[str, Any], values: Mapping[Column, Any]) -> Entry:
    """Return the entry that some columns make of ``start``. A part whose cells are all emptied is left out."""
    for column, value in values.items():
        part = start
        for name in column.path[:-1]:
            part[name] = part.get(name) or {}
            part = part[name]
        part[column.path[-1]] = value
    for name in {column.path[1] for column in values if len(column.path) == _IN_A_PART}:
        start["item"][name] = {
            key: value for key, value in start["item"][name].items() if value not in (None, "")
        } or None
    return kind.checked(start)


def kind_named(text: str) -> type[Equipment]:
    """Return a kind of equipment by its title in any language, or by its key."""
    spellings = {kind: (kind.title, kind.model_fields["kind"].default) for kind in EQUIPMENT_KINDS}
    chosen: type[Equipment] = _chosen(text, spellings)
    return chosen


def as_text(cell: Cell) -> str:
    """Return a cell as text. A spreadsheet makes a number of a serial number, and that has no decimals."""
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e16 else repr(cell)
    return "" if cell is None else str(cell).strip()


def in_any_language(text: Callable[[], str]) -> set[str]:
    """Return what a text is in each language, ready to be compared."""
    return set(map(searchable, in_every_language(text)))


def _columns(record: type[Record], path: tuple[str, ...], labels: tuple[str, ...]) -> Iterator[Column]:
    for name, ask in asked_fields(record).items():
        field = record.model_fields[name]
        forms = [form for form in _alternatives(field.annotation) if form is not types.NoneType]
        if name == "sensor":
            yield Column((*path, name), (ask.label,), ask, Record, _standard("pt100"))
        elif typing.get_origin(forms[0]) is tuple:
            yield Column((*path, name), (ask.label,), ask, list, [])
        elif isinstance(forms[0], type) and issubclass(forms[0], Record):
            yield from _columns(forms[0], (*path, name), (*labels, ask.label))
        else:
            form = forms[0] if isinstance(forms[0], type) else str
            yield Column((*path, name), (*labels, ask.label), ask, form, field.default)


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return typing.get_args(annotation) if is_union else (annotation,)


@cache
def _standard(name: str) -> dict[str, Any]:
    return standard_sensor(name).model_dump(mode="json")


def _structure(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(_("this cell must stay as Icepoint exported it (JSON)")) from None


def _chosen(text: str, spellings: Mapping[Any, tuple[str, ...]]) -> Any:
    for value, names in spellings.items():
        if any(searchable(text) in _translations(name) for name in names):
            return value
    choices = ", ".join(_(names[0]) for names in spellings.values())
    raise InputError(_("{text} is not one of {choices}").format(text=repr(text[:40]), choices=choices))


@cache
def _translations(message: str) -> set[str]:
    return in_any_language(lambda: _(message))


def _date(text: str) -> datetime.date:
    """With slashes the day may come first or second, so such a date is taken only where it can be read one way."""
    days = set()
    if match := _DATE.fullmatch(text):
        first, mark, second, third = match.groups()
        orders = [(first, second, third)] if len(first) == 4 else [(third, second, first)]
        orders += [(third, first, second)] if mark != "." else []
        for year, month, day in orders:
            with contextlib.suppress(ValueError):
                days |= {datetime.date(int(year), int(month), int(day))} if len(year) == 4 else set()
    if len(days) != 1:
        message = _("{text} is no clear date; write it like 2026-03-31 or 31.03.2026")
        raise InputError(message.format(text=repr(text[:40])))
    return days.pop()
