"""The trend and the readouts of a job: what is stored, and what arrives."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QHBoxLayout, QWidget

from app.procedures.job_data import JobData
from app.procedures.log_import import lined_up
from app.procedures.measurements import Attempt, Scans
from app.procedures.runner import Recorded, Scan
from app.procedures.tasks import Channel
from app.window._session import JobSession
from budgets.errors import InputError
from budgets.numbers import format_number
from instruments.readings import Flag
from widgets.readouts import Readout, Readouts
from widgets.trend import Span, TrendPlot

__all__ = ["LiveView"]

_SMALL_UNITS = {"°C": "mK", "Ω": "mΩ", "mV": "µV", "mA": "µA"}
_VALUES_IN_A_TURN = 100_000
_Rows = tuple[NDArray[np.float64], NDArray[np.float64]]


@dataclass(frozen=True)
class _Layout:
    """The curves of a job: its temperatures, or its signals where it measures no temperature."""

    keys: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    unit: str = "°C"

    @classmethod
    def of(cls, data: JobData) -> "_Layout":
        places = {uid: place for place, uid in enumerate(data.job.items)}
        channels = sorted(
            _channels(data).values(), key=lambda each: (not each.is_reference, places.get(each.key, math.inf))
        )
        shown = [channel for channel in channels if channel.gives_temperature]
        unit = "°C" if shown or not channels else channels[0].unit
        shown = shown or [channel for channel in channels if channel.unit == unit]
        return cls(tuple(channel.key for channel in shown), tuple(channel.name for channel in shown), unit)

    def values(self, channel: Channel, raw: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(channel.temperature_c(raw) if self.unit == "°C" else raw)


class LiveView(QWidget):
    """Follows a session's run. The stored readings are loaded again only when the curves change."""

    def __init__(self, session: JobSession) -> None:
        super().__init__()
        self._session = session
        self._layout = _Layout()
        self._columns: dict[str, int] = {}
        self._readouts: list[Readout] = []
        self._waiting: list[Scan] | None = None
        self._loads = 0
        self.trend, self.readouts = TrendPlot(), Readouts()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.trend, 1)
        layout.addWidget(self.readouts)
        session.run.scanned.connect(self._show_scans)
        session.run.recorded.connect(self._show_attempt)
        session.run.ended.connect(self._show_end)
        session.reloaded.connect(self.load)

    def load(self) -> None:
        """Show all that is stored, and go on from there."""
        session, data, database = self._session, self._session.data, self._session.database
        self._waiting = self._waiting or []
        self._loads += 1
        number = self._loads

        def stored() -> tuple[_Layout, _Rows]:
            layout = _Layout.of(data)
            return layout, _history(data, layout, database.history(data.job.uid) if data.attempts else [])

        def show(layout: _Layout, rows: _Rows) -> Iterator[bool]:
            turns = self._show_stored(layout, rows)
            while number == self._loads:
                yield next(turns, False)

        session.compute(stored, lambda found: session.take_turns(show(*found)))

    def _show_stored(self, layout: _Layout, rows: _Rows) -> Iterator[bool]:
        self._layout, self._columns = layout, {key: column for column, key in enumerate(layout.keys)}
        self._readouts = [Readout(unit=layout.unit)] * len(layout.keys)
        self.trend.set_channels(layout.names, layout.unit, (_SMALL_UNITS.get(layout.unit, ""), 1000.0))
        self.trend.set_time_axis("clock")
        self.trend.set_live(self._session.running)
        yield True
        self.readouts.set_channels(layout.names)
        self.readouts.setVisible(self._session.running)
        count = _VALUES_IN_A_TURN // max(len(layout.keys), 1)
        for first in range(0, len(rows[0]), count):
            yield True
            self.trend.extend(rows[0][first : first + count], rows[1][first : first + count])
        for attempt in self._session.data.attempts:
            self._show_set_point(attempt)
        self._show_spans()
        waiting, self._waiting = self._waiting or [], None
        last_s = rows[0][-1] if len(rows[0]) else -math.inf
        self._show_scans([scan for scan in waiting if scan.time_s > last_s])

    def _show_scans(self, scans: Sequence[Scan]) -> None:
        if self._waiting is not None:
            self._waiting += scans
            return
        table = np.full((len(scans), len(self._columns)), np.nan)
        latest: dict[int, Readout] = {}
        for row, scan in reversed(list(enumerate(scans))):
            for channel, reading, t_c in zip(scan.channels, scan.readings, scan.temperatures_c, strict=True):
                column = self._columns.get(channel.key)
                if column is None or reading is None:
                    continue
                as_temperature = self._layout.unit == "°C"
                value = table[row, column] = t_c if as_temperature else reading.value if reading.good else math.nan
                if column not in latest:
                    signal = (
                        reading.value if channel.unit != self._layout.unit and not math.isnan(reading.value) else None
                    )
                    decimals = 3 if as_temperature else 6
                    shown = None if math.isnan(value) else value
                    latest[column] = Readout(shown, self._layout.unit, decimals, signal, channel.unit, reading.flag)
        self._readouts = [latest.get(column, readout) for column, readout in enumerate(self._readouts)]
        self.trend.extend([scan.time_s for scan in scans], table)
        if scans:
            self._show_readouts({channel.key for channel in scans[-1].channels} if self._session.running else ())

    def _show_end(self) -> None:
        self.trend.set_live(False)
        if self._waiting is None:
            self._show_readouts(())

    def _show_readouts(self, being_read: Collection[str]) -> None:
        pairs = zip(self._layout.keys, self._readouts, strict=True)
        self.readouts.show_readings([each if key in being_read else replace(each, old=True) for key, each in pairs])

    def _show_attempt(self, recorded: Recorded) -> None:
        if self._waiting is None:
            self._show_set_point(recorded.attempt)
            self._show_spans()

    def _show_set_point(self, attempt: Attempt) -> None:
        if attempt.setpoint_c is not None and self._layout.unit == "°C" and attempt.opened_by != "log":
            self.trend.add_set_point(attempt.began_s, attempt.setpoint_c)

    def _show_spans(self) -> None:
        spans = [
            Span(span.start_s, span.end_s, _label(attempt), bool(span.discarded))
            for attempt in self._session.data.attempts
            for span in attempt.spans
        ]
        self.trend.set_spans(spans)


def _label(attempt: Attempt) -> str:
    return "" if attempt.setpoint_c is None else f"{format_number(attempt.setpoint_c)} °C"


def _channels(data: JobData) -> dict[str, Channel]:
    try:
        return {channel.key: channel for task in data.plan for channel in task.channels}
    except InputError:
        return {}


def _history(data: JobData, layout: _Layout, stored: Sequence[tuple[Attempt, Scans]]) -> _Rows:
    """Return the stored scans and the imported logs as one table, in the order of time."""
    usual = _channels(data)
    tasks = {task.key: {channel.key: channel for channel in task.channels} for task in data.plan} if usual else {}
    times_s, tables = [np.empty(0)], [np.empty((0, len(layout.keys)))]

    def add(times: NDArray[np.float64], series: Sequence[tuple[Channel | None, str, NDArray[np.float64]]]) -> None:
        table = np.full((len(times), len(layout.keys)), np.nan)
        for channel, unit, raw in series:
            if channel and channel.unit == unit and channel.key in layout.keys:
                table[:, layout.keys.index(channel.key)] = layout.values(channel, raw)
        times_s.append(times)
        tables.append(table)

    for attempt, scans in stored:
        channels = map(tasks.get(attempt.task, usual).get, attempt.channels)
        good = np.where(scans.flags == Flag.GOOD, scans.signals, np.nan)
        add(scans.times_s, list(zip(channels, attempt.units, good.T, strict=True)))
    for log in data.used_logs.values():
        add(log.times_s + log.clock_offset_s, [(usual.get(log.channel), log.unit, log.signals)])
    order = np.argsort(np.concatenate(times_s), kind="stable")
    rows = np.concatenate(times_s)[order], np.concatenate(tables)[order]
    return lined_up(*rows) if data.used_logs else rows
