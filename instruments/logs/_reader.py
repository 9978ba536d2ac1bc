"""Reads a log: finds the table, reads its rows, and puts channels and findings together."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from instruments.logs._axis import Axis, read_axis
from instruments.logs._cells import OVERLOAD, Kind
from instruments.logs._columns import Clock, Column, Plan, check_channel_count, plan_columns
from instruments.logs._findings import channel_warnings, column_warnings, how_read, preview, row_warnings
from instruments.logs._log import Log, LogChannel
from instruments.logs._options import AmbiguousLogError, LogOptions, LogQuestion
from instruments.logs._own import says_good, says_simulated
from instruments.logs._rows import UNREADABLE, Rows, read_rows
from instruments.logs._sources import Source, open_sources
from instruments.logs._table import Table, find_table
from resources.language import _

__all__ = ["read_log"]


def read_log(path: Path, options: LogOptions | None = None) -> Log:
    """Read a text log or an .xlsx workbook.

    Raises `AmbiguousLogError` where the readings or their times depend on something that the file does not say, and
    `InputError` where it cannot be read at all.
    """
    options = options or LogOptions()
    try:
        with open_sources(path, options.encoding) as sources:
            source, table = _choose(sources, options)
            plan = plan_columns(table, options)
            ragged = table.is_labview or bool(source.sheet)
            rows = read_rows(chain([source.head], source.rest), table, plan, ragged=ragged)
        return _assemble(path, source, table, plan, rows, options)
    except AmbiguousLogError as error:
        raise AmbiguousLogError(error.question, path) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _choose(sources: list[Source], options: LogOptions) -> tuple[Source, Table]:
    if options.sheet and any(source.sheet for source in sources):
        names = ", ".join(source.sheet for source in sources)
        sources = [source for source in sources if source.sheet.casefold() == options.sheet.casefold()]
        if not sources:
            raise InputError(_("has no sheet {name}; there are {names}").format(name=options.sheet, names=names))
    found = [(source, table) for source in sources if (table := find_table(source, options))]
    if len(found) > 1:
        sheets = {source.sheet: source.sheet for source, _table in found}
        raise AmbiguousLogError(LogQuestion(_("several sheets hold numbers. Which is the log?"), "sheet", sheets))
    if not found:
        empty = not any(line.strip() for source in sources for line in source.head.lines)
        raise InputError(_("is empty") if empty else _("holds no rows of numbers"))
    return found[0]


def _assemble(path: Path, source: Source, table: Table, plan: Plan, rows: Rows, options: LogOptions) -> Log:
    plan = replace(plan, columns=[column for column in plan.columns if _is_channel(column, table, rows)])
    if not plan.columns:
        raise InputError(_("holds no column of readings"))
    warnings: list[str] = []
    own = plan.own
    if simulated := bool(own and own.source is not None and says_simulated(rows.labels[own.source])):
        warnings.append(_("The readings come from a simulator."))
    if own:
        options = options.changed(backwards=options.backwards or "sort")  # it lists one imported log after the other
    if own and own.flag is not None:
        good = [code for flag, code in rows.labels[own.flag].items() if says_good(flag)]
        rows.columns[own.reading][~np.isin(rows.columns[own.flag], good)] = OVERLOAD
    axes = _axes(plan, rows, table, options, warnings)
    earliest = min(axes.values(), key=lambda axis: axis.first_s)
    channels: list[LogChannel] = []
    for column in plan.columns:
        axis = axes.get(column.clock, earliest)
        shift_s = axis.first_s - earliest.first_s
        times_s = axis.times_s + shift_s if shift_s else axis.times_s
        channels += _channels(column, plan, rows, axis.rows, times_s)
        check_channel_count(len(channels))
    channels = _named_apart(channels)
    kept = _count_dropped(rows, list(axes.values()))
    warnings += row_warnings(source, rows, channels) + column_warnings(table, plan)
    for channel in channels:
        warnings += channel_warnings(channel)
        channel.values[~(np.abs(channel.values) < OVERLOAD) | (channel.values == UNREADABLE)] = np.nan
        channel.values.flags.writeable = channel.times_s.flags.writeable = False
    return Log(
        path=path,
        channels=tuple(channels),
        has_times=any(clock != Clock() for clock in axes),
        start=earliest.start,
        rows=kept,
        dropped_rows=rows.dropped.count,
        how_read=how_read(source, table, plan, earliest, kept, rows.dropped.count, sum(c.invalid for c in channels)),
        warnings=tuple(dict.fromkeys(warnings)),
        question=earliest.question,
        preview=preview(table, plan),
        simulated=simulated,
    )


def _is_channel(column: Column, table: Table, rows: Rows) -> bool:
    """A column that was empty at first may have turned out to hold events, or nothing."""
    values = rows.columns.get(column.index)
    if values is not None and (column.unit or table.kinds[column.index] is Kind.NUMBER):
        return True
    if values is not None and (~np.isnan(values) & (values != UNREADABLE)).any():
        return True
    rows.unreadable.pop(column.index, None)
    return False


def _axes(plan: Plan, rows: Rows, table: Table, options: LogOptions, warnings: list[str]) -> dict[Clock, Axis]:
    axes = {}
    for clock in plan.clocks:
        columns = [column for column in plan.columns if column.clock == clock]
        wanted = np.zeros(len(rows.lines), np.bool_)
        for column in columns:
            wanted |= ~np.isnan(rows.columns[column.index])
        if axis := wanted.any() and read_axis(clock, rows, wanted, table, options, warnings):
            axes[clock] = axis
        elif wanted.any():
            raise InputError(
                _("line {line}: {column} holds no time that can be read").format(
                    line=rows.lines[wanted.argmax()], column=clock.heading
                )
            )
    if not axes:
        raise InputError(_("holds no rows of numbers"))
    return axes


def _channels(
    column: Column, plan: Plan, rows: Rows, used: NDArray[np.intp], times_s: NDArray[np.float64]
) -> Iterator[LogChannel]:
    """Yield a column's channel, or one for each label and unit that its rows name."""
    name = column.name or _("Column {number}").format(number=column.index + 1)
    values = rows.columns.pop(column.index)[used]
    keys = [*plan.labels, *([] if column.unit_column is None else [column.unit_column])]
    if not keys:
        yield LogChannel(name, column.unit, times_s, values)
        return
    codes = np.zeros(len(used), np.int64)
    for key in keys:
        codes = np.unique(codes * 300 + rows.columns[key][used], return_inverse=True)[1]
    firsts = np.sort(np.unique(codes, return_index=True)[1])
    check_channel_count(len(firsts))
    for first in firsts:
        words = {key: list(rows.labels[key])[rows.columns[key][used[first]]] for key in keys}
        unit = column.unit if column.unit_column is None else words.pop(column.unit_column)
        label = " ".join(word for word in words.values() if word.lower() not in ("", "none"))
        mine = codes == codes[first]
        if not (unit or label or mine.all()) and np.isnan(values[mine]).all():
            continue  # rows with neither reading nor unit
        title = f"{label} {name}".strip() if len(plan.columns) > 1 else label or name
        yield LogChannel(title, unit, times_s[mine], values[mine])


def _named_apart(channels: list[LogChannel]) -> list[LogChannel]:
    seen = Counter[str]()
    taken = {channel.name for channel in channels}
    result = []
    for channel in channels:
        name = channel.name
        seen[channel.name] += 1
        while seen[channel.name] > 1 and (name := f"{channel.name} ({seen[channel.name]})") in taken:
            seen[channel.name] += 1
        taken.add(name)
        result.append(replace(channel, name=name))
    return result


def _count_dropped(rows: Rows, axes: list[Axis]) -> int:
    """Add the rows without a time or a reading to those dropped, and return how many are left."""
    kept = np.zeros(len(rows.lines), np.bool_)
    for axis in axes:
        kept[axis.rows] = True
    rows.dropped.add(int(rows.lines[kept.argmin()]), count=int(np.count_nonzero(~kept)))
    return int(np.count_nonzero(kept))
