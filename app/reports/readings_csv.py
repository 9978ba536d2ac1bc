"""Every raw reading of a job as CSV, one to a line."""

import csv
import datetime
import io
import math
from collections.abc import Iterator, Sequence

from app.procedures.job_data import JobData
from app.procedures.measurements import NOT_READ, Attempt, LoggedSeries, Scans
from budgets.errors import InputError
from instruments.readings import Flag
from resources.language import _, decimal_mark, one_line

__all__ = ["readings_csv"]

_FORMULA_STARTS = ("=", "+", "-", "@")


def readings_csv(data: JobData, history: Sequence[tuple[Attempt, Scans]]) -> bytes:
    """Return the scans of `Database.history` and the imported logs, as they were read and without any correction.

    The file is UTF-8 with a byte-order mark. A language with a decimal comma gets semicolons, as its Excel expects.
    """
    names = _channel_names(data)
    file = io.TextIOWrapper(io.BytesIO(), "utf-8-sig", "replace", newline="")
    writer = csv.writer(file, delimiter=";" if decimal_mark() == "," else ",")
    writer.writerow(
        (_("Time"), _("Measurement"), _("Channel"), _("Reading"), _("Unit"), _("Flag"), _("Averaged"), _("Source"))
    )
    for attempt, scans in history:
        writer.writerows(_scanned(data, attempt, scans, names))
    for series in data.logs.values():
        writer.writerows(_logged(data, series, names))
    file.seek(0)
    return file.buffer.read()


def _scanned(data: JobData, attempt: Attempt, scans: Scans, names: dict[str, str]) -> Iterator[Sequence[str]]:
    counted = data.measured(attempt.task)
    span = counted.average if counted and counted.uid == attempt.uid else None
    source = _("SIMULATED") if attempt.simulated or data.job.sample else _("bench")
    title, flags, used = _text(attempt.title), {int(flag): flag.label for flag in Flag}, (_("no"), _("yes"))
    channels = [
        (_text(names.get(key, key)), _text(unit), key not in attempt.dropped)
        for key, unit in zip(attempt.channels, attempt.units, strict=True)
    ]
    for time_s, signals, own_flags in zip(scans.times_s.tolist(), scans.signals, scans.flags, strict=True):
        time, inside = _time(time_s), span is not None and span[0] <= time_s <= span[1]
        for (name, unit, kept), signal, flag in zip(channels, signals.tolist(), own_flags.tolist(), strict=True):
            if flag != NOT_READ:
                averaged = used[inside and kept and flag == Flag.GOOD]
                yield time, title, name, _number(signal), unit, flags[flag], averaged, source


def _logged(data: JobData, series: LoggedSeries, names: dict[str, str]) -> Iterator[Sequence[str]]:
    spans = [
        (_text(each.title), span)
        for each in data.attempts
        if each is data.measured(each.task) and (span := each.average)
    ]
    name, unit = _text(names.get(series.channel, series.channel)), _text(series.unit)
    source = _("SIMULATED") if data.job.sample else _text(series.origin)
    flags, used = (_("invalid"), Flag.GOOD.label), (_("no"), _("yes"))
    for time_s, signal in zip((series.times_s + series.clock_offset_s).tolist(), series.signals.tolist(), strict=True):
        title = next((title for title, (start_s, end_s) in spans if start_s <= time_s <= end_s), "")
        valid = not math.isnan(signal)
        yield _time(time_s), title, name, _number(signal), unit, flags[valid], used[valid and bool(title)], source


def _channel_names(data: JobData) -> dict[str, str]:
    names = {uid: item.label for uid, item in data.job.items.items()}
    try:
        return names | {channel.key: channel.name for task in data.plan for channel in task.channels}
    except InputError:
        return names


def _time(time_s: float) -> str:
    return datetime.datetime.fromtimestamp(time_s, datetime.UTC).astimezone().isoformat(timespec="milliseconds")


def _number(signal: float) -> str:
    return repr(signal).replace(".", decimal_mark()) if math.isfinite(signal) else ""


def _text(text: str) -> str:
    """Keep a text on one line, and keep a spreadsheet from taking it for a formula."""
    line = one_line(text)
    return f"'{line}" if line.startswith(_FORMULA_STARTS) else line
