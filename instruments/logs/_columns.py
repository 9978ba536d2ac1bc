"""Decides what each column is: a time, a channel, a label of the readings beside it, or none of these."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from budgets.errors import InputError
from instruments.logs._cells import Kind, NumberStyle, find_number_style, split_unit
from instruments.logs._names import TIME_NAME, clean_text, known_unit, name_and_unit
from instruments.logs._options import LogOptions
from instruments.logs._own import OwnColumns, own_columns
from instruments.logs._stamps import Shape, plain_stamp, read_stamps, stamp_shape
from instruments.logs._table import Table
from resources.language import _

__all__ = ["Clock", "Column", "Plan", "check_channel_count", "plan_columns"]

_MOST_CHANNELS = 256
_TIME_UNITS = ("s", "ms", "min", "h", "d")
_COUNTER_NAME = re.compile(
    r"(?:(?:scan|sweep|record|sample|reading|row|point|lfd\.?|mess)[ _-]?)?(?:#|id|index|idx|no\.?|nr\.?|num|number|n°)"
    r"|scan|sweep|record|row|line|point|punkt|sample|unnamed: 0"
)
_OTHER_NAME = re.compile(r"(?:.* )?alarm(?: .*)?|signature|status|range digits|disp digits")
_COMMENT_NAMES = ("comment", "comments", "kommentar", "remark", "remarks", "bemerkung", "note", "notes", "status")
_LABEL_NAMES = ("channel", "ch", "kanal", "sensor", "probe", "ch label")
_UNIT_NAMES = ("unit", "units", "einheit")
_READING_NAMES = ("reading", "value", "messwert", "wert")
_MAY_BE_LABEL = re.compile(r"(?:ch|channel|kanal|sensor|probe|device|fühler)[ _-]?(?:id|n[or]\.?|number|#|name)|name")
_MOST_IN_TURN = 20
_UNIT_SETTING = re.compile(r"[# ]*(?:temp\w*\.? ?)?(?:units?|einheit)[ :=]+(.+)", re.IGNORECASE)
_LETTER_AT_END = re.compile(r"(.+)([CFKcfk])([)\]]?)")


@dataclass(frozen=True)
class Clock:
    """Where the times of some channels are. Without any column, rows follow each other at a fixed interval."""

    heading: str = ""
    date: int | None = None
    time: int | None = None
    """The same column as ``date``, where one holds both."""
    number: int | None = None
    """A plain number: the time itself, or the fraction of a second beside a stamp."""
    unit: str = ""
    shape: Shape | None = field(default=None, compare=False)
    interval_s: float | None = None
    first_s: float = 0.0
    half: int | None = None
    """AM or PM in a column of its own."""

    @property
    def stamps(self) -> set[int]:
        return {index for index in (self.date, self.time) if index is not None}

    @property
    def columns(self) -> set[int]:
        return self.stamps | {index for index in (self.number, self.half) if index is not None}


@dataclass(frozen=True)
class Column:
    """A column of readings."""

    index: int
    name: str
    unit: str
    clock: Clock = field(default_factory=Clock)
    unit_column: int | None = None


@dataclass(frozen=True)
class Plan:
    """How the rows of a table are to be read."""

    columns: list[Column]
    labels: list[int]
    """Columns that name the channel of the reading in their row."""
    comments: list[int]
    style: NumberStyle
    own: OwnColumns | None = None

    @property
    def clocks(self) -> list[Clock]:
        return list(dict.fromkeys(column.clock for column in self.columns))


def check_channel_count(count: int) -> None:
    """Refuse a log with too many channels."""
    if count > _MOST_CHANNELS:
        raise InputError(_("has more than the limit of {limit} channels").format(limit=_MOST_CHANNELS))


def plan_columns(table: Table, options: LogOptions) -> Plan:
    """Give each column its part."""
    check_channel_count(len(table.kinds) // 4 - 8)  # no logger writes more than four columns for a channel
    columns = [_describe(table, index) for index in range(len(table.kinds))]
    words = [column.name.lower() for column in columns]
    clocks = _find_clocks(table, columns, options)
    taken = {index for clock in clocks for index in clock.columns}
    readings = [
        column
        for column in columns
        if column.index not in taken and _holds_readings(table, column, has_clock=bool(clocks))
    ]
    words = ["" if index in taken else word for index, word in enumerate(words)]
    readings, labels = _one_reading_a_row(table, readings, words)
    if clocks and not labels:
        labels = [index for index in range(len(words)) if index not in taken and _takes_turns(table, columns[index])]
    unit = _unit_in_preamble(table)
    readings = [replace(column, unit=column.unit or unit) for column in readings if column.index not in labels]
    if own := own_columns(words):
        readings = [replace(columns[own.reading], unit_column=own.unit)]
        labels = [] if own.channel is None else [own.channel]
    check_channel_count(len(readings))
    numeric = [column.index for column in readings] + [clock.number for clock in clocks if clock.number is not None]
    rows = table.sample[: 20_000 // (len(numeric) + 1)]
    style = find_number_style([[(row.line, row.cell(index)) for row in rows] for index in numeric], options)
    readings = [replace(column, clock=_clock_of(column, readings, clocks, table, options)) for column in readings]
    comments = [index for index, word in enumerate(words) if word in _COMMENT_NAMES]
    return Plan(readings, labels, comments, style, own)


def _describe(table: Table, index: int) -> Column:
    heading = table.header.cell(index) if table.header else ""
    name, unit = name_and_unit(re.sub(r"^# ?(?=\w)", "", heading) if index == 0 else heading)
    if table.header and (end := _LETTER_AT_END.fullmatch(heading)):
        before = f"{end[1]}{chr(ord(end[2]) - 1)}{end[3]}"
        if before in table.header.cells:  # beside T_E, T_F is not in Fahrenheit
            name, unit = clean_text(heading), ""
    units = table.setting("y_unit_label") if table.is_labview and index else table.units
    if units and not unit and units.kind(index) is Kind.TEXT:
        unit = known_unit(units.cell(index)) or clean_text(units.cell(index)).strip("()[]")
    if not unit and table.kinds[index] is Kind.NUMBER:
        unit = next(filter(None, (split_unit(row.cell(index))[1] for row in table.sample[:3])), "")
    return Column(index, name, unit)


def _unit_in_preamble(table: Table) -> str:
    """Return the temperature scale of a line such as "Unit: °F", which holds for the readings that name no unit."""
    lines = (_UNIT_SETTING.fullmatch(" ".join(row.cells)[:100]) for row in table.preamble)
    units = {known_unit(line[1]) for line in lines if line}
    return units.pop() if len(units) == 1 and units <= {"°C", "°F", "K"} else ""


def _words(table: Table, index: int) -> set[str]:
    """The texts of a column that holds mostly text."""
    is_text = index < len(table.kinds) and table.kinds[index] is Kind.TEXT
    return {row.cell(index) for row in table.sample[:50] if is_text and row.kind(index) is Kind.TEXT}


def _shape(table: Table, index: int) -> Shape | None:
    if table.kinds[index] is not Kind.STAMP:
        return None
    shapes = [shape for row in table.sample[:50] if (shape := stamp_shape(row.cell(index)))]
    return max(shapes, key=lambda shape: shape.has_date + shape.has_time, default=None)


def _numbers(table: Table, index: int) -> list[float]:
    """The first values of a column, good enough to see what kind of thing they are."""
    style = NumberStyle(".,", "")
    return [style.read(row.cell(index), 0) or 0.0 for row in table.sample[:50] if row.kind(index) is Kind.NUMBER]


def _find_clocks(table: Table, columns: list[Column], options: LogOptions) -> list[Clock]:
    stamped = _stamped_clocks(table, columns)
    counted = [_counted_clock(table, column) for column in columns if _counts_time(table, column)]
    if not options.time_column:
        if stamped:  # beside stamps, a column such as "Real time temp" is a time only if it behaves like one
            counted = [clock for clock in counted if _rises(table, clock)]
        return sorted(stamped + counted, key=lambda clock: clock.time is None and clock.number is None)
    if options.time_column.lower() == "none":
        return []
    index = _chosen_column(table, columns, options.time_column)
    chosen = [clock for clock in stamped if index in clock.columns]
    return chosen or [_counted_clock(table, columns[index])]


def _rises(table: Table, clock: Clock) -> bool:
    return all(one < other for index in clock.columns for one, other in pairwise(_numbers(table, index)))


def _chosen_column(table: Table, columns: list[Column], wanted: str) -> int:
    def names(column: Column) -> tuple[str, str]:
        return column.name.lower(), table.header.cell(column.index).lower() if table.header else ""

    found = [column.index for column in columns if wanted.strip().lower() in names(column)]
    found += [column.index for column in columns if wanted.strip() == str(column.index + 1)]
    if not found:
        raise InputError(_("has no column {name} to take the times from").format(name=wanted))
    return found[0]


def _stamped_clocks(table: Table, columns: list[Column]) -> list[Clock]:
    shapes = {column.index: shape for column in columns if (shape := _shape(table, column.index))}
    dates = [index for index, shape in shapes.items() if shape.has_date and not _tells_the_time(table, index)]
    plain = [column for column in columns if column.index not in shapes]
    fraction = next((column.index for column in plain if column.name.lower() == "fractional seconds"), None)
    clocks = []
    for index, shape in shapes.items():
        if shape.has_time and (index not in dates or len(shapes) == 1):
            date = index if shape.has_date else min(dates, key=lambda at: abs(at - index), default=None)
            number, unit = fraction, ""
            if "fraction" not in shape.places and any(
                _holds_milliseconds(table, c) for c in plain if c.index == index + 1
            ):
                number, unit = index + 1, "ms"
            halves = {word.lower().replace(".", "") for word in _words(table, index + 1)}
            half = index + 1 if halves and halves <= {"am", "pm"} else None
            heading = _heading(table, *dict.fromkeys((date, index, number)))
            clocks.append(Clock(heading, date, index, number, unit, shape, half=half))
    clocks.sort(key=lambda clock: clock.date is None)
    return clocks or [Clock(_heading(table, index), date=index) for index in dates[:1]]


def _holds_milliseconds(table: Table, column: Column) -> bool:
    return known_unit(column.name) == "ms" and max(_numbers(table, column.index), default=1000) < 1000


def _tells_the_time(table: Table, index: int) -> bool:
    """A spreadsheet's dates come with a time, which is always midnight."""
    stamps = read_stamps(np.array([plain_stamp(row.cell(index)) for row in table.sample[:50]], dtype="S"))
    return bool((stamps["seconds"] > 0).any())


def _heading(table: Table, *indices: int | None) -> str:
    named = ((index, table.header.cell(index) if table.header else "") for index in indices if index is not None)
    return " + ".join(clean_text(name) or _("Column {number}").format(number=index + 1) for index, name in named)


def _counts_time(table: Table, column: Column) -> bool:
    if table.kinds[column.index] is not Kind.NUMBER or not (values := _numbers(table, column.index)):
        return False
    rising = values[-1] > values[0] or len(values) == 1
    if TIME_NAME.search(column.name.lower()) or known_unit(column.name) == "s" != column.name.lower():
        return column.unit in ("", *_TIME_UNITS) and (len(set(values)) > 1 or rising) and "fraction" not in column.name
    if column.unit in _TIME_UNITS:
        return rising
    return not column.unit and 6e8 < values[0] < 4e9 and (not column.name or (rising and column.index == 0))


def _counted_clock(table: Table, column: Column) -> Clock:
    unit = column.unit or known_unit(column.name)
    unit = "s" if table.is_labview else unit if unit in _TIME_UNITS else ""
    return Clock(_heading(table, column.index), number=column.index, unit=unit)


def _holds_readings(table: Table, column: Column, *, has_clock: bool) -> bool:
    kind, name = table.kinds[column.index], column.name.lower()
    if name in (*_COMMENT_NAMES, *_UNIT_NAMES, "x_value", "fractional seconds") or kind is Kind.STAMP:
        return False
    if kind is not Kind.NUMBER:
        return bool(column.unit) or (kind is Kind.EMPTY and bool(name))
    values = _numbers(table, column.index)
    if column.unit or not all(value.is_integer() for value in values):
        return not name.endswith(" digits")
    counts = len(values) > 2 and values == [values[0] + step for step in range(len(values))]
    if counts and not name and column.index == 0 and (table.header or has_clock):
        return False
    if name in ("point", "punkt", "sample") and not counts:
        return True
    return not (_COUNTER_NAME.fullmatch(name) or _OTHER_NAME.fullmatch(name))


def _one_reading_a_row(table: Table, readings: list[Column], words: list[str]) -> tuple[list[Column], list[int]]:
    """Attach columns of units to the readings beside them, and find those that name each row's channel."""
    by_index = {column.index: column for column in readings}
    with_unit = {}
    for index, word in enumerate(words):
        if word in _UNIT_NAMES:
            beside = by_index.get(index - 1) or by_index.get(index + 1)
        else:
            beside = by_index.get(index - 1) if index not in by_index and _holds_units(table, index, word) else None
            beside = None if beside and beside.unit else beside
        if beside:
            with_unit[beside.index] = by_index[beside.index] = replace(beside, unit_column=index)
    labels = [index for index, word in enumerate(words) if word in _LABEL_NAMES]
    if any(words[index] == "reading" for index in with_unit):
        by_index = with_unit  # the other numbers of a Keithley buffer are settings
    elif not any(word in _READING_NAMES for word in words):
        labels = [index for index in labels if table.kinds[index] is Kind.TEXT or words[index] in ("channel", "kanal")]
    return [column for index, column in by_index.items() if index not in labels], labels


def _holds_units(table: Table, index: int, name: str) -> bool:
    """A lone letter may also be a thermocouple's type, an alarm, or the name of the next channel."""
    cells = _words(table, index)
    if not cells or not all(map(known_unit, cells)):
        return False
    if any(word in name for word in _UNIT_NAMES) or all("°" in cell for cell in cells):
        return True
    before = _words(table, index - 2) if index > 1 else set()
    return not name and all(len(cell) > 1 or cell in "CFKVΩ" for cell in cells | before)


def _takes_turns(table: Table, column: Column) -> bool:
    """Tell whether a column goes round and round the same names or numbers, as the channels of a scan do."""
    cells = [row.cell(column.index) for row in table.sample[: 2 * _MOST_CHANNELS]]
    period = len(set(cells))
    if column.unit or not 1 < period <= len(cells) / 2:
        return False
    if table.header:
        return bool(_MAY_BE_LABEL.fullmatch(column.name.lower())) and cells[0] != cells[1] and cells[0] in cells[2:]
    numbered = column.index == 0 and period <= _MOST_IN_TURN and all(map(str.isdigit, cells))
    return numbered and cells[period:] == cells[:-period]


def _clock_of(column: Column, readings: list[Column], clocks: list[Clock], table: Table, options: LogOptions) -> Clock:
    if options.interval_s:
        return Clock(interval_s=options.interval_s)
    if not clocks:
        return _labview_clock(table, column.index) if table.is_labview and not options.time_column else Clock()
    alike = [clock for clock in clocks if bool(clock.stamps) == bool(clocks[0].stamps)]
    alike = [clock for clock in alike if (clock.date is None) == (clocks[0].date is None)]
    places = [max(clock.columns) if clock.time is None else clock.time for clock in alike]
    if not any(places[0] < other.index < places[-1] for other in readings):
        return clocks[0]
    # A time for each channel stands before it, or else after it.
    if readings[-1].index < places[-1]:
        return next(clock for clock, place in zip(alike, places, strict=True) if place > column.index)
    return alike[max(sum(place < column.index for place in places) - 1, 0)]


def _labview_clock(table: Table, index: int) -> Clock:
    """Without a column of X values, the preamble gives the first one and the step."""
    style = NumberStyle(".,", "")
    first, step = (style.read(row.cell(index), 0) if (row := table.setting(key)) else 0 for key in ("x0", "delta_x"))
    if not step or not 0 < step < 1e9:
        return Clock()
    return Clock("Delta_X", interval_s=step, first_s=first if first and abs(first) < 1e10 else 0.0)
