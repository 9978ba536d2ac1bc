"""What differs between two records, field by field.

A change is stored with its labels untranslated and its numbers as numbers, so that it reads in any language.
"""

import datetime
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from budgets.fields import Ask, Record, asked_fields
from resources.language import N_

__all__ = ["Change", "Place", "Word", "changes", "word"]

Word = dict[str, str]
Place = tuple[str | Word, ...]

# Labels of the fields that no form asks for.
_LABELS = {
    "added": N_("Added rows"),
    "bench": N_("Bench"),
    "coverage": N_("Coverage"),
    "devices": N_("Devices"),
    "distribution": N_("Distribution"),
    "dof": N_("Degrees of freedom"),
    "edits": N_("Budget"),
    "enabled": N_("Switched on"),
    "equipment": N_("Equipment"),
    "estimate": N_("Estimate"),
    "expanded": N_("Expanded uncertainty"),
    "half_width": N_("Half-width"),
    "kind": N_("Kind"),
    "lab": N_("Laboratory"),
    "links": N_("Connections"),
    "logo": N_("Logo"),
    "model": N_("Model"),
    "name": N_("Name"),
    "note": N_("Note"),
    "order": N_("Order"),
    "outcome": N_("Outcome"),
    "procedure": N_("Procedure"),
    "removed": N_("Removed rows"),
    "skipped": N_("Steps left out"),
    "spans": N_("Averaged spans"),
    "standard": N_("Standard uncertainty"),
    "template": N_("Template"),
    "wiring": N_("Channels"),
    "wording": N_("Certificate texts"),
}
_UNSAID = ("uid", "format")
_WITHOUT_LABEL = ("item", "quantities", "rows", "settings")
_NO_ASK = Ask("")
_asked = cache(asked_fields)


class Change(NamedTuple):
    """One field as it is stored in the trail. None stands for nothing."""

    place: Place
    old: Any
    new: Any
    unit: str = ""
    shown_in: str = ""


def word(message: str) -> Word:
    """Mark a text that is translated when it is read, unlike users' own."""
    return {"_": message}


def changes(
    old: Any, new: Any, place: Place = (), names: Mapping[str, str] | None = None, ask: Ask = _NO_ASK
) -> Iterator[Change]:
    """Yield each field that differs. ``names`` are what uids are called. What is added is listed in full."""
    if old == new:
        return
    names, both = names or {}, [value for value in (old, new) if value is not None]
    if all(isinstance(value, Record) for value in both):
        yield from _record_changes(old, new, place, names)
    elif all(isinstance(value, dict) for value in both):
        for key in {**(old or {}), **(new or {})}:
            yield from changes((old or {}).get(key), (new or {}).get(key), (*place, names.get(key, key)), names)
    elif any(isinstance(value, tuple) and value and isinstance(value[0], Record) for value in both):
        yield from _list_changes(old or (), new or (), place, names)
    else:
        yield Change(place, _stored(old, ask, names), _stored(new, ask, names), ask.unit, ask.shown_in)


def _record_changes(old: Record | None, new: Record | None, place: Place, names: Mapping[str, str]) -> Iterator[Change]:
    kinds = [type(record) for record in (old, new) if record is not None]
    asked = {name: ask for kind in kinds for name, ask in _asked(kind).items()}
    for name in dict.fromkeys(name for kind in kinds for name in kind.model_fields):
        before, after = getattr(old, name, None), getattr(new, name, None)
        if name in _UNSAID or (len(kinds) == 1 and _is_blank(before) and _is_blank(after)):
            continue
        if name == "logo":
            before, after = (
                f"SHA-256 {hashlib.sha256(logo.encode()).hexdigest()[:16]}" if logo else "" for logo in (before, after)
            )
        if name == "kind" and name not in asked and before != after:
            yield Change((*place, word(_LABELS[name])), _kind_of(old), _kind_of(new))
            continue
        label = asked[name].label if name in asked else _LABELS.get(name)
        inner = place if name in _WITHOUT_LABEL else (*place, word(label) if label else name)
        yield from changes(before, after, inner, names, asked.get(name, _NO_ASK))


def _kind_of(record: Record | None) -> Word | str | None:
    title = getattr(type(record), "title", None)
    return word(title) if isinstance(title, str) else getattr(record, "kind", None)


def _is_blank(value: object) -> bool:
    return value is False or value in (None, "", ())


def _list_changes(
    old: Sequence[Record], new: Sequence[Record], place: Place, names: Mapping[str, str]
) -> Iterator[Change]:
    """Pair records by their uid or symbol; those without one by their position, unless they have only moved."""
    key = next((name for name in ("uid", "symbol") if hasattr((*old, *new)[0], name)), None)
    if key:
        before, after = ({getattr(part, key): part for part in parts} for parts in (old, new))
    else:
        before = {str(number): part for number, part in enumerate(old, 1) if new.count(part) < old.count(part)}
        after = {str(number): part for number, part in enumerate(new, 1) if old.count(part) < new.count(part)}
    labels = {name: getattr(part, "label", name) for name, part in (before | after).items()}
    for name, label in labels.items():
        yield from changes(before.get(name), after.get(name), (*place, label), names)
    if not labels:
        yield Change((*place, word(N_("Sequence"))), None, word(N_("rearranged")))
    elif [name for name in before if name in after] != [name for name in after if name in before]:
        sequences = [[labels[name] for name in each] for each in (before, after)]
        yield Change((*place, word(N_("Sequence"))), sequences[0], sequences[1])


def _stored(value: Any, ask: Ask, names: Mapping[str, str]) -> Any:
    if isinstance(value, tuple | list):
        return [_stored(part, ask, names) for part in value]
    if isinstance(value, dict):
        return [[key, _stored(part, ask, names)] for key, part in value.items()]
    if isinstance(ask.choices, Mapping) and value in ask.choices:
        return word(ask.choices[value])
    if isinstance(value, datetime.date):
        return value.isoformat()
    return names.get(value, value) if isinstance(value, str) else value
