"""What kind of value a record's field holds, and that value as text."""

import datetime
import re
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from budgets.errors import InputError
from budgets.fields import Ask, Record, asked_fields
from budgets.sensors import Sensor
from resources.language import _, current_language, date_text
from widgets.quantity_field import quantity_text, read_quantity

__all__ = ["Field", "fields_of"]


@dataclass(frozen=True)
class Field:
    """One asked field of a record."""

    name: str
    ask: Ask
    holds: type
    """The class of the value, or of each value in a tuple."""
    optional: bool
    many: bool

    @property
    def placeholder(self) -> str:
        """What an empty line or cell shows: how a date or a list is written, or the unit."""
        if self.holds is datetime.date:
            return "TT.MM.JJJJ" if current_language() == "de" else "YYYY-MM-DD"
        unit = self.ask.shown_in or self.ask.unit
        return f"{unit}; {unit}; …" if unit and self.many else unit

    def applies(self, record: Record) -> bool:
        return self.ask.when is None or self.ask.when(record)

    def choices(self, context: object) -> dict[Any, str] | None:
        """Return values and translated labels, or None where the value is typed."""
        offered = self.ask.choices
        if offered is None:
            return None
        if isinstance(offered, Mapping):
            return {value: _(label) for value, label in offered.items()}
        return dict(offered(context))

    def text(self, value: Any, context: object = None) -> str:
        """Write the value as a line or a cell shows it."""
        if self.many:
            return "; ".join(self._single_text(each, context) for each in value)
        return self._single_text(value, context)

    def read(self, text: str) -> Any:
        """Read a typed value, or raise an `InputError`."""
        text = text.strip()
        if self.many:
            return tuple(self._read_single(part.strip()) for part in re.split(r"[;\t\n]|,\s", text) if part.strip())
        if not text and self.holds is not str:
            if not self.optional:
                raise InputError(_("A value is needed here"))
            return None
        return self._read_single(text)

    def changed(self, record: Record, value: object) -> Record:
        """Return the record with this field changed; the error does not repeat the field's key."""
        try:
            return record.changed(**{self.name: value})
        except InputError as error:
            cause = str(error).removeprefix(f"{self.name}: ")
            raise InputError(cause[:1].upper() + cause[1:]) from error

    def _single_text(self, value: Any, context: object) -> str:
        if (choices := self.choices(context)) is not None:
            return choices.get(value, "" if value is None else str(value))
        if value is None:
            return ""
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        if isinstance(value, datetime.date):
            return date_text(value)
        if isinstance(value, Sensor):
            return value.title
        if isinstance(value, float | int):
            return quantity_text(value, self.ask.unit, self.ask.shown_in)
        return str(value)

    def _read_single(self, text: str) -> Any:
        if self.holds is datetime.date:
            return _read_date(text)
        if self.holds in (float, int):
            return read_quantity(text, self.ask.unit, self.ask.shown_in)
        return text


def fields_of(record: type[Record]) -> list[Field]:
    """Return the fields that a form shows."""
    return [_field(name, ask, record.model_fields[name].annotation) for name, ask in asked_fields(record).items()]


def _field(name: str, ask: Ask, annotation: Any) -> Field:
    optional = many = False
    while origin := typing.get_origin(annotation):
        parts = typing.get_args(annotation)
        if origin in (typing.Union, types.UnionType):
            optional = optional or types.NoneType in parts
            annotation = next(part for part in parts if part is not types.NoneType)
        elif origin is typing.Literal:
            annotation = type(parts[0])
        else:  # Annotated[x, ...] or tuple[x, ...]
            many = many or origin is tuple
            annotation = parts[0]
    return Field(name, ask, Sensor if issubclass(annotation, Sensor) else annotation, optional, many)


def _read_date(text: str) -> datetime.date:
    """Read a date whose order is certain: year first, or day first with points."""
    for pattern in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.datetime.strptime(text, pattern).date()
        except ValueError:
            continue
    raise InputError(_("Write the date as 2026-03-31 or 31.03.2026"))
