"""A certificate's content as the template takes it: plain texts in lists and dictionaries."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, zip_longest

from app.procedures.equipment import Equipment
from app.procedures.findings import Note
from app.reports._chart import chart_layout
from app.reports._content import Content, traceability
from app.reports.letterhead import lab_text
from budgets.exhibits import Chart, Column, Exhibit, Table, cell_text
from resources.language import _, current_language

__all__ = ["template_part"]

_NOTHING = "–"
_SHORT_TABLE, _NARROW_TABLE, _ROWS_ON_A_PAGE = 14, 4, 40
_LONGEST_LABEL = 32
_NEGATIVE = re.compile(r"(?<![^\s(])-(?=\d)")


def template_part(content: Content) -> dict[str, object]:
    """Return the whole certificate in the language that is spoken."""
    lab, calibration, issue = content.data.job.lab, content.calibration, content.issue
    label = " ".join(content.device.label.split())
    closing = [*content.closing, *filter(None, [content.recalibration])]
    return {
        "language": current_language(),
        "words": _words(),
        "number": issue.number if issue else _("Draft"),
        "device": label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}…",
        "marks": content.marks,
        "notices": content.notices,
        "missing": content.missing,
        "lab": {name: getattr(lab, name).strip() for name in ("name", "address", "contact", "accreditation")},
        "introduction": " ".join(filter(None, (lab_text(lab, "introduction"), _languages_note(content)))),
        "footer": lab_text(lab, "footer") or lab.name,
        "item": _item(content),
        "order": _order(content),
        "signatures": [
            (_("Date of issue"), _day(issue.issued_on if issue else None)),
            (_("Measured by"), content.data.job.order.technician or _NOTHING),
            (_("Authorised by"), content.inputs.authorised_by or _NOTHING),
        ],
        "method": _by_topic([*content.method, *content.ambient, *map(_signed, calibration.conditions)]),
        "traceability": lab_text(lab, "traceability"),
        "equipment": {
            "columns": (_("Equipment"), _("Identification"), _("Traceability"), _("Calibrated on"), _("Due on")),
            "rows": [_equipment_row(item) for item in content.equipment],
        },
        "results": [_exhibit(each) for each in calibration.results],
        "statements": _by_topic([content.uncertainty, *map(_signed, calibration.statements), *closing]),
        "annex": [piece for each in calibration.annex for piece in _folded(each)],
    }


def _words() -> dict[str, str]:
    return {
        "title": _("Calibration certificate"),
        "number": _("Certificate number"),
        "page": _("Page {page} of {pages}"),
        "missing": _("Missing before it can be issued"),
        "method": _("Method and conditions"),
        "equipment": _("Standards and equipment"),
        "results": _("Results"),
        "statements": _("Notes on the results"),
        "end": _("End of the certificate"),
        "annex": _("Annex"),
        "annex_note": _("The annex is for information and holds no results of the calibration."),
        "annex_end": _("End of the annex"),
        "too_wide": _("The table “{title}” is too wide for the page"),
        "long_footer": _("The text at the foot of the page is too long"),
    }


def _languages_note(content: Content) -> str:
    if len(content.inputs.languages) == 1:
        return ""
    return _("It is given in German and then in English. In case of doubt the German text holds.")


def _item(content: Content) -> list[tuple[str, str]]:
    device = content.device
    return _filled(
        [
            (_("Item"), device.description or device.label),
            (_("Designation"), device.name if device.description else ""),
            (_("Manufacturer"), device.maker),
            (_("Type"), device.model),
            (_("Serial number"), device.serial or _NOTHING),
            (_("Customer's number"), device.customer_id),
            (_("Condition on receipt"), content.condition or _NOTHING),
        ]
    )


def _order(content: Content) -> list[tuple[str, str]]:
    order = content.data.job.order
    first, last = map(_day, content.period or (None, None))
    return _filled(
        [
            (_("Customer"), f"{order.customer}\n{order.customer_address}".strip() or _NOTHING),
            (_("Order number"), order.number),
            (_("Date of receipt"), _day(order.received_on)),
            (_("Date of calibration"), first if first == last else _("{low} to {high}").format(low=first, high=last)),
            (_("Place of calibration"), order.place.strip() or _("The laboratory, at the address above")),
        ]
    )


def _equipment_row(item: Equipment) -> tuple[str, ...]:
    serial = item.serial and _("No. {serial}").format(serial=item.serial)
    identity = "\n".join(filter(None, (f"{item.maker} {item.model}".strip(), serial))) or _NOTHING
    kind = _(item.title)
    if item.name.casefold() not in kind.casefold():
        kind = _("{kind} “{name}”").format(kind=kind, name=item.name)
    return kind, identity, traceability(item) or _NOTHING, _day(item.calibrated_on), _day(item.due_on)


def _exhibit(exhibit: Exhibit) -> dict[str, object]:
    if isinstance(exhibit, Table):
        return {
            "kind": "table",
            "title": exhibit.title,
            "note": _NEGATIVE.sub("−", exhibit.note),
            "folds": 1,
            "columns": [_column(exhibit, index, column) for index, column in enumerate(exhibit.columns)],
            "rows": [[_NEGATIVE.sub("−", cell_text(cell)) for cell in row] for row in exhibit.rows],
        }
    if isinstance(exhibit, Chart):
        return chart_layout(exhibit)
    return {"kind": "diagram", "title": exhibit.title, "svg": exhibit.svg}


def _folded(exhibit: Exhibit) -> Iterator[dict[str, object]]:
    """Set a long, narrow table in blocks side by side, a page at a time."""
    if not isinstance(exhibit, Table) or len(exhibit.rows) <= _SHORT_TABLE or len(exhibit.columns) > _NARROW_TABLE:
        yield _exhibit(exhibit)
        return
    for start in range(0, len(exhibit.rows), 2 * _ROWS_ON_A_PAGE):
        rows = exhibit.rows[start : start + 2 * _ROWS_ON_A_PAGE]
        half = math.ceil(len(rows) / 2)
        pairs = zip_longest(rows[:half], rows[half:], fillvalue=("",) * len(exhibit.columns))
        page = replace(exhibit, columns=2 * exhibit.columns, rows=tuple(tuple(chain(*pair)) for pair in pairs))
        yield _exhibit(page) | {"folds": 2}


def _column(table: Table, index: int, column: Column) -> dict[str, object]:
    numeric = any(not isinstance(row[index], str) for row in table.rows)
    return {"title": column.title, "unit": column.unit, "numeric": numeric}


def _filled(entries: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(topic, text) for topic, text in entries if text.strip()]


def _by_topic(notes: Iterable[Note]) -> list[tuple[str, str]]:
    """Put a procedure's note and our own on the same topic together."""
    texts: dict[str, list[str]] = {}
    for topic, text in _filled(notes):
        texts.setdefault(topic, []).append(text)
    return [(topic, "\n".join(own)) for topic, own in texts.items()]


def _signed(note: Note) -> Note:
    return note._replace(text=_NEGATIVE.sub("−", note.text))


def _day(day: datetime.date | None) -> str:
    return day.isoformat() if day else _NOTHING
