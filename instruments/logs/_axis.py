"""Turns the time columns of a table into seconds that never decrease."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from instruments.logs._columns import Clock
from instruments.logs._dates import read_dates
from instruments.logs._jumps import Jumps, find_zone, wall_time
from instruments.logs._options import DATE_ORDERS, TIME_UNITS, LogOptions, LogQuestion
from instruments.logs._rows import Rows
from instruments.logs._stamps import date_fields, plain_stamp, read_stamps
from instruments.logs._table import Table
from resources.language import _

__all__ = ["Axis", "read_axis"]

_DAY_S = 86_400.0
_EXCEL_1970 = 25_569
_SECONDS = {"s": 1, "ms": 1e-3, "min": 60, "h": 3600, "d": _DAY_S, "unix": 1, "unix-ms": 1e-3, "excel": _DAY_S}


@dataclass(frozen=True)
class Axis:
    """The times of the rows that have a time and a reading."""

    rows: NDArray[np.intp]
    times_s: NDArray[np.float64]
    """From the first of these rows."""
    first_s: float
    """That row's time, to compare with other clocks of the same file."""
    start: datetime | None
    description: str
    question: LogQuestion | None


@dataclass
class _Times:
    """The time of each row as the file has it; NaN where it has none."""

    seconds: NDArray[np.float64]
    description: str
    origin_s: float | None = None
    """Where there are dates, what makes ``seconds`` count from 1970: in UTC, or else on the wall clock."""
    offsets_s: NDArray[np.float64] | None = None
    """Each row's offset from UTC, where the times are in UTC."""
    wraps: bool = False
    question: LogQuestion | None = None


def read_axis(
    clock: Clock, rows: Rows, wanted: NDArray[np.bool_], table: Table, options: LogOptions, warnings: list[str]
) -> Axis | None:
    """Return the times of the wanted rows, or None if none of them has a time."""
    zone = _zone(clock, options)
    if clock.stamps:
        times = _stamped(clock, rows, table, options, warnings)
    elif clock.number is not None and not (clock.unit or options.time_unit) and _are_stamps(rows.columns[clock.number]):
        times = _run_together(clock, rows.columns[clock.number], table, options)
    elif clock.number is not None:
        times = _counted(clock, rows.columns[clock.number], options, warnings)
    elif clock.interval_s:
        description = _("one row every {seconds} s").format(seconds=f"{clock.interval_s:g}")
        times = _Times(clock.first_s + np.arange(len(wanted)) * clock.interval_s, description)
    else:
        times = _Times(np.cumsum(wanted, dtype=np.float64), _("none; the rows are numbered"))
    used = np.flatnonzero(wanted & ~np.isnan(times.seconds))
    if not len(used):
        return None
    jumps = Jumps(times.seconds[used], rows.lines[used], warnings)
    if times.wraps and clock.shape and clock.shape.lacks_hours:
        warnings.append(_("The times have only minutes and seconds, as Excel saves them; it may have cut digits too."))
        jumps.wrap(3600, _("The minutes start again at line {line}; that was taken for the next hour."))
    elif times.wraps:
        jumps.wrap(_DAY_S, _("The times have no date and start again at line {line}; that was taken for midnight."))
    elif times.origin_s is not None and times.offsets_s is None:
        jumps.follow_daylight_saving(times.origin_s, zone)
    jumps.settle(options.backwards)
    used = used[jumps.order]
    first_s = float(times.seconds[used[0]])
    if table.is_labview and times.origin_s is None and clock.heading:
        times.origin_s = _labview_origin_s(table, first_s)
    elapsed_s = np.maximum.accumulate(jumps.times_s - jumps.times_s[0])  # shifting can leave rounding errors
    start = _start(times, int(used[0]), zone)
    return Axis(used, elapsed_s, first_s + (times.origin_s or 0), start, times.description, times.question)


def _zone(clock: Clock, options: LogOptions) -> tzinfo | None:
    chosen = find_zone(options.time_zone) if options.time_zone else None
    match = re.search(r"\b(?:UTC|GMT)(?: ?[-+][01]?\d(?::?[0-5]\d)?)?\b", clock.heading.replace("_", " "), re.I)
    return chosen or (find_zone(match[0]) if match else None)


def _start(times: _Times, row: int, zone: tzinfo | None) -> datetime | None:
    if times.origin_s is None or times.question:
        return None
    start = wall_time(times.origin_s + float(times.seconds[row]))
    if times.offsets_s is None:
        return start.replace(tzinfo=zone)
    return start.replace(tzinfo=UTC).astimezone(timezone(timedelta(seconds=float(times.offsets_s[row]))))


def _stamped(clock: Clock, rows: Rows, table: Table, options: LogOptions, warnings: list[str]) -> _Times:
    stamps = rows.columns[min(clock.stamps) if clock.time is None else clock.time]
    seconds = stamps["seconds"].copy()
    if clock.time in (clock.date, None):
        _fill_midnights(seconds, stamps["date"], dates_only=clock.time is None)
    if clock.half is not None:
        half_s = np.array([{"a": 0, "p": _DAY_S / 2}.get(word[:1].lower(), np.nan) for word in rows.labels[clock.half]])
        seconds = seconds % (_DAY_S / 2) + half_s[rows.columns[clock.half]]
    if clock.number is not None:
        fractions = rows.columns[clock.number] * _SECONDS[clock.unit or "s"]
        seconds += np.where((fractions >= 0) & (fractions < 1), fractions, 0)
    if clock.date is None:
        if clock.shape and not {"s", "fraction", "half"} & set(clock.shape.places):
            warnings.append(_("Times such as 12:03 were taken for hours and minutes."))
        if clock.shape and len(clock.shape.words.get("ms", "")) == 2:
            warnings.append(_("Times such as 01:02:03:04 were taken for hours, minutes, seconds and milliseconds."))
        return _Times(seconds, _("{column}, times without a date").format(column=clock.heading), wraps=True)
    packed = rows.columns[clock.date]["date"]
    if clock.time not in (clock.date, None) and not all(row.cell(clock.date) for row in table.sample):
        # People write the date only where it changes.
        packed = packed[np.maximum.accumulate(np.arange(len(packed)) * (packed != 0))]
    dates = read_dates(packed, seconds, table, clock.date, options)
    if dates.warning:
        warnings.append(dates.warning)
    valid = ~np.isnan(dates.days)
    if options.date_order and 2 * np.count_nonzero(valid) < np.count_nonzero(packed):
        raise InputError(_("its dates cannot be read {order}").format(order=_(DATE_ORDERS[dates.order])))
    first_day = dates.days[valid.argmax()] if valid.any() else 0
    seconds += (dates.days - first_day) * _DAY_S
    order = _("order of day and month unknown") if dates.question else _(DATE_ORDERS[dates.order])
    times = _Times(seconds, f"{clock.heading}, {order}", first_day * _DAY_S, question=dates.question)
    if not np.isnan(stamps["offset_s"]).all():
        times.offsets_s = np.where(np.abs(stamps["offset_s"]) < _DAY_S, stamps["offset_s"], np.nan)
        seconds -= times.offsets_s
    return times


def _fill_midnights(seconds: NDArray[np.float64], dates: NDArray[np.int64], *, dates_only: bool) -> None:
    """Some programs write midnight as the date alone. Within a day, a date alone is a damaged stamp."""
    new_day = np.diff(dates, prepend=0) != 0
    seconds[np.isnan(seconds) & (dates != 0) & (new_day | dates_only)] = 0


def _may_be_stamp(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    return (values > 1.97e13) & (values < 2.2e13)


def _are_stamps(values: NDArray[np.float64]) -> bool:
    return bool(2 * np.count_nonzero(_may_be_stamp(values)) > len(values))


def _run_together(clock: Clock, values: NDArray[np.float64], table: Table, options: LogOptions) -> _Times:
    """Read stamps such as 20240513100000."""
    day, time = np.divmod(np.where(_may_be_stamp(values), values, 0), 1e6)
    hours, minutes, rest = time // 10_000, time // 100 % 100, time % 100
    seconds = np.where((hours <= 24) & (minutes < 60) & (rest < 61), hours * 3600 + minutes * 60 + rest, np.nan)
    packed = (day // 100 * 10_000 + day % 100).astype(np.int64)
    days = read_dates(packed, seconds, table, min(clock.columns), options).days
    return _Times(days * _DAY_S + seconds, f"{clock.heading}, {_(DATE_ORDERS['ymd'])}", 0.0)


def _counted(clock: Clock, values: NDArray[np.float64], options: LogOptions, warnings: list[str]) -> _Times:
    values = np.where(np.abs(values) < 1e14, values, np.nan)
    unit = options.time_unit or _unit_of(clock, values[~np.isnan(values)][:1000], warnings)
    times = _Times(values * _SECONDS[unit], f"{clock.heading}, {_(TIME_UNITS[unit])}")
    if unit in ("unix", "unix-ms", "excel"):
        if unit == "excel":
            times.seconds = np.round(times.seconds - _EXCEL_1970 * _DAY_S, 3)
        else:
            times.offsets_s = np.zeros(len(values))
        times.origin_s = 0.0
        times.seconds[np.abs(times.seconds) > 7e9] = np.nan
    return times


def _unit_of(clock: Clock, values: NDArray[np.float64], warnings: list[str]) -> str:
    usual = float(np.median(values)) if len(values) else 0.0
    if clock.unit in ("", "s") and 6e8 < usual < 4e9 and clock.heading.lower() != "x_value":
        return "unix"
    if clock.unit in ("", "ms") and 6e11 < usual < 4e12:
        return "unix-ms"
    if clock.unit:
        return clock.unit
    in_days = "dat" in clock.heading.lower() or (len(values) > 1 and np.median(np.abs(np.diff(values))) < 0.05)
    unit = "excel" if 30_000 < usual < 70_000 and in_days else "s"
    warnings.append(
        _("{column} names no unit; its numbers were taken for {unit}.").format(
            column=clock.heading, unit=_(TIME_UNITS[unit])
        )
    )
    return unit


def _labview_origin_s(table: Table, first_s: float) -> float | None:
    """X counts from the date and time in the preamble, unless it is itself a time since 1904."""
    day, time = table.setting("date"), table.setting("time")
    if not day or not time:
        return None
    text = " ".join(next(filter(None, row.cells[1:]), "") for row in (day, time))
    stamp = read_stamps(np.array([plain_stamp(text)], dtype="S"))[0]
    year, month, day_number = date_fields(int(stamp["date"]))
    try:
        origin = datetime(year, month, day_number) + timedelta(seconds=float(stamp["seconds"]))
    except ValueError:
        return None
    if not 1900 <= year < 2200:
        return None
    return (origin - wall_time(0)).total_seconds() - (first_s if abs(first_s) > 1e9 else 0)
