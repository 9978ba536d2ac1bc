"""Puts into words how a log was read."""

import re

import numpy as np

from budgets.numbers import format_number
from budgets.units import ZERO_CELSIUS_K
from instruments.logs._axis import Axis
from instruments.logs._cells import OVERLOAD, Kind
from instruments.logs._columns import Plan
from instruments.logs._log import LogChannel, LogPreview
from instruments.logs._names import clean_text
from instruments.logs._options import MARK_NAMES
from instruments.logs._rows import UNREADABLE, Rows, Tally
from instruments.logs._sources import Source
from instruments.logs._table import SEPARATORS, Table
from resources.language import N_, _, ngettext

__all__ = ["channel_warnings", "column_warnings", "how_read", "preview", "row_warnings"]

_PREVIEW_ROWS = 50
_NEARLY_A_VALUE = re.compile(r"\d[.,:]\d|^[-+]?\d+ ?°")
_MARKS = {sign: MARK_NAMES[name] for name, sign in SEPARATORS.items()} | {".": N_("point")}


def how_read(
    source: Source, table: Table, plan: Plan, axis: Axis, rows: int, dropped: int, invalid: int
) -> tuple[tuple[str, str], ...]:
    """Return topics and findings."""

    def marks(signs: str) -> str:
        return ", ".join(_(_MARKS[sign]) for sign in signs) or _("none")

    found = [(_("Sheet"), clean_text(source.sheet))]
    if not source.sheet:
        found = [(_("Encoding"), source.encoding), (_("Separator"), marks(table.separator))]
        found.append((_("Decimal mark"), marks(plan.style.decimal_marks)))
    if plan.style.thousands_mark:
        found.append((_("Thousands mark"), marks(plan.style.thousands_mark)))
    found.append((_("Header"), _("line {line}").format(line=table.header.line) if table.header else _("none")))
    found.append((_("Times"), axis.description))
    if axis.start:
        start = axis.start.isoformat(" ", "milliseconds" if axis.start.microsecond else "seconds")
        found.append((_("Start"), start if axis.start.tzinfo else _("{time}, taken as local time").format(time=start)))
    found.append((_("Rows"), _("{rows} read, {dropped} dropped").format(rows=rows, dropped=dropped)))
    found.append((_("Invalid readings"), str(invalid)))
    return tuple(found)


def preview(table: Table, plan: Plan) -> LogPreview:
    """Return the first rows, and what each column was taken for."""
    uses = dict.fromkeys(range(len(table.kinds)), _("not used"))
    uses |= dict.fromkeys(plan.labels, _("channel name"))
    uses |= {column.unit_column: _("unit") for column in plan.columns if column.unit_column is not None}
    uses |= {index: _("time") for clock in plan.clocks for index in clock.columns}
    uses |= {column.index: _("readings") for column in plan.columns}
    rows = table.sample[:_PREVIEW_ROWS]
    return LogPreview(
        header=tuple(clean_text(table.header.cell(index)) if table.header else "" for index in uses),
        uses=tuple(uses.values()),
        lines=tuple(row.line for row in rows),
        rows=tuple(tuple(row.cell(index)[:100] for index in uses) for row in rows),
    )


def row_warnings(source: Source, rows: Rows, channels: list[LogChannel]) -> list[str]:
    """Name the rows and cells that were left out or are in doubt."""
    text = Tally()
    for tally in rows.unreadable.values():
        text.add(tally.line, tally.example, tally.count)
    dropped = ngettext(
        "Line {line} was dropped: it lacks a time or a reading, or does not fit the table.",
        "{count} rows were dropped, the first in line {line}: they lack a time or a reading, or do not fit.",
        rows.dropped.count,
    )
    short = ngettext(
        "Line {line} ends early; its readings were taken to be in their usual columns.",
        "{count} rows end early, the first in line {line}; their readings were taken to be in their usual columns.",
        rows.short.count,
    )
    unreadable = ngettext(
        "Line {line} has “{example}” where a number belongs; it is not used.",
        "{count} cells have text where a number belongs, the first “{example}” in line {line}; they are not used.",
        text.count,
    )
    trouble = ngettext(
        "Line {line} has the comment “{example}”; its readings were kept.",
        "{count} rows have a comment such as “{example}”, the first in line {line}; their readings were kept.",
        rows.trouble.count,
    )
    warnings = [
        message.format(count=tally.count, line=tally.line, example=clean_text(tally.example)[:40])
        for message, tally in (
            (dropped, rows.dropped),
            (short, rows.short),
            (unreadable, text),
            (trouble, rows.trouble),
        )
        if tally.count
    ]
    names = "".join(channel.name + channel.unit.lstrip("°µΩ") for channel in channels)
    if source.encoding_guessed and not names.isascii():
        warnings.append(
            _("The file names no encoding; if names look wrong, it is not {encoding}.").format(encoding=source.encoding)
        )
    times_s = channels[0].times_s
    if repeated := int(np.count_nonzero(times_s[1:] == times_s[:-1])):
        warnings.append(
            ngettext(
                "{count} row has the same time as the one before it.",
                "{count} rows have the same time as the one before them.",
                repeated,
            ).format(count=repeated)
        )
    return warnings


def column_warnings(table: Table, plan: Plan) -> list[str]:
    """Name the columns that were left out although they may be meant as times or readings."""
    used = {*plan.labels, *plan.comments, *(column.index for column in plan.columns)}
    used |= {index for clock in plan.clocks for index in clock.columns}
    message = _("Column {number} is not used: “{example}” is neither a plain number nor a known form of time.")
    warnings = []
    lacks_times = any(clock.date is not None and clock.time is None for clock in plan.clocks)
    doubtful = (Kind.TEXT, Kind.STAMP) if lacks_times else (Kind.TEXT,)
    for index, kind in enumerate(table.kinds):
        cells = [row.cell(index) for row in table.sample[:_PREVIEW_ROWS] if row.kind(index) is kind]
        if kind in doubtful and index not in used and cells and all(map(_NEARLY_A_VALUE.search, cells)):
            warnings.append(message.format(number=index + 1, example=clean_text(cells[0])[:40]))
    if table.header and not table.is_labview and plan.columns[-1].index >= len(table.header.cells):
        message = _("Line {line} has fewer headings than there are columns; they were given out from the left.")
        warnings.append(message.format(line=table.header.line))
    return warnings


def channel_warnings(channel: LogChannel) -> list[str]:
    """Warn of overloads, which must still be among the values: a faulty sensor gives finite nonsense too."""
    count = int(np.count_nonzero(np.abs(channel.values) >= OVERLOAD))
    message = ngettext(
        "{channel} has {count} overload; check its other readings too.",
        "{channel} has {count} overloads; check its other readings too.",
        count,
    )
    warnings = [message.format(channel=channel.name, count=count)] if count else []
    if channel.unit in ("°C", "°F"):
        below = channel.values[(channel.temperatures_c() < -ZERO_CELSIUS_K) & (channel.values > UNREADABLE)]
        if len(below):
            message = _("{channel} has readings below absolute zero, such as {value}; they may mark a fault.")
            warnings.append(message.format(channel=channel.name, value=format_number(below[0])))
    return warnings
