"""A log file in the window: its channels against time, where the gate opens, and the mean that follows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Event
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QSplitter, QTableWidget, QTableWidgetItem, QTabWidget, QVBoxLayout, QWidget

from app.window._parts import elapsed_text
from budgets.fields import Ask, Record
from budgets.gum import TypeA, type_a
from budgets.numbers import format_decimal, format_number, round_result
from instruments.logs import LogChannel
from instruments.stability import GateSettings, Replay, default_tolerance_k, replay
from resources.language import N_, _, ngettext
from widgets.background import Background
from widgets.form import Form
from widgets.log_view import ChannelList, LogDetails, LogReader
from widgets.stability_panel import StabilityPanel
from widgets.trend import Span, TrendPlot

__all__ = ["LogDocument"]

_Floats = NDArray[np.float64]
_MOST_ROWS_SHOWN = 4


class _Gate(Record):
    tolerance_k: Annotated[
        float,
        Field(gt=0, le=1000),
        Ask(N_("Tolerance"), "K", shown_in="mK", hint=N_("How much of the transient may remain.")),
    ] = default_tolerance_k()
    averaging_s: Annotated[float, Field(gt=0, le=1e9), Ask(N_("Averaging time"), "s", shown_in="min")] = 600.0


@dataclass(frozen=True)
class _Curves:
    """Channels side by side, on the times of the first."""

    channels: Sequence[LogChannel]
    times_s: _Floats
    values: _Floats


class LogDocument(QWidget):
    """Replays the ticked channels through the gate together, as a run would; the first ticked is the reference."""

    manual_page = "logs.md"

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._background = Background(self)
        self._stale = Event()
        self._on_destruction = self.destroyed.connect(partial(_cancel, self._stale))
        self._curves: _Curves | None = None
        self._reader = LogReader()
        self._channels = ChannelList()
        self._build()
        self._reader.changed.connect(self._offer_channels)
        self._channels.changed.connect(self._plot_chosen)
        self._settings.changed.connect(self._judge)

    @property
    def title(self) -> str:
        """The file's name."""
        return self._reader.path.name if self._reader.path else _("Log")

    @property
    def busy(self) -> bool:
        """Whether the file is still being read or replayed."""
        return self._reader.busy or self._background.busy

    def open_file(self, path: Path) -> None:
        """Start reading a log. A refusal or a question is shown in the page."""
        self._reader.open_file(path)

    def _build(self) -> None:
        self._plot = TrendPlot()
        self._panel = StabilityPanel()
        self._settings = Form(_Gate(), columns=2)
        self._settings.setMaximumWidth(520)
        self._means = _MeansTable()
        trend = QWidget()
        column = QVBoxLayout(trend)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._plot, 1)
        for widget in (self._settings, self._panel, self._means):
            column.addWidget(widget)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.setContentsMargins(8, 8, 8, 8)
        splitter.setHandleWidth(8)
        splitter.addWidget(self._channels)
        splitter.addWidget(trend)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([290, 1000])
        tabs = QTabWidget()
        tabs.addTab(splitter, _("Trend and mean"))
        tabs.addTab(LogDetails(self._reader), _("How the file was read"))
        layout = QVBoxLayout(self)
        layout.addWidget(self._reader)
        layout.addWidget(tabs, 1)

    def _offer_channels(self) -> None:
        self._channels.set_channels(self._reader.log.channels if self._reader.log else ())

    def _begin(self, sentence: str) -> Event:
        """Take the last result off the page, and return what tells new work that it is no longer wanted."""
        self._stale.set()
        self._stale = Event()
        self.destroyed.disconnect(self._on_destruction)
        self._on_destruction = self.destroyed.connect(partial(_cancel, self._stale))
        self._plot.set_spans(())
        self._plot.set_openings(())
        self._means.show_means([])
        self._panel.show_state("idle", sentence)
        return self._stale

    def _plot_chosen(self) -> None:
        chosen, self._curves = self._channels.chosen(), None
        stale = self._begin(_("Tick a channel") if self._reader.log and not chosen else "")
        self._plot.set_channels(())
        self._plot.set_live(False)
        if chosen:
            self._background.run(partial(_side_by_side, chosen), partial(self._draw, stale), self._refuse)

    def _draw(self, stale: Event, curves: _Curves) -> None:
        if stale.is_set() or not self._reader.log:
            return
        self._curves, first = curves, curves.channels[0]
        names = [channel.name for channel in curves.channels]
        if first.may_be_temperature:
            self._plot.set_channels(names)
        else:
            self._plot.set_channels(names, first.unit, difference=None)
        self._plot.set_time_axis("elapsed" if self._reader.log.has_times else "rows")
        self._plot.extend(curves.times_s, curves.values)
        self._plot.set_live(False)
        self._judge()

    def _judge(self) -> None:
        if not self._curves or not self._reader.log:
            return
        first = self._curves.channels[0]
        if not first.may_be_temperature:
            text = _("{channel} is in {unit}; the gate judges temperatures")
            self._begin(text.format(channel=first.name, unit=first.unit))
        elif not self._reader.log.has_times:
            self._begin(_("The file has no times. Give the time between rows under “How the file was read”"))
        else:
            stale = self._begin(_("Replaying the readings through the gate…"))
            work = partial(_replay, self._curves, self._settings.value(), stale)
            self._background.run(work, partial(self._show_result, stale), self._refuse)

    def _refuse(self, cause: str) -> None:
        self._panel.show_state("fault", cause)

    def _show_result(self, stale: Event, outcome: tuple[Replay, list[tuple[str, TypeA | None]]] | None) -> None:
        if stale.is_set() or not outcome or not self._curves:
            return
        result, means = outcome
        spans = [Span(each.start_s, each.end_s, discarded=True) for each in result.discarded]
        if result.average:
            spans.append(Span(result.average.start_s, result.average.end_s, _("mean")))
        self._plot.set_spans(spans)
        self._plot.set_openings([span.start_s for span in spans])
        self._means.show_means(means)
        sentences = _verdict(result, self._settings.value().averaging_s, float(self._curves.times_s[0]))
        if not all(channel.unit for channel in self._curves.channels):
            sentences.append(_("Readings without a unit are taken as °C."))
        self._panel.show_state("stable" if result.average else "settling", " ".join(sentences))


class _MeansTable(QTableWidget):
    def __init__(self) -> None:
        titles = [_("Channel"), _("Mean"), _("Type A uncertainty (k = 1)"), _("Readings"), _("Effective readings")]
        super().__init__(0, len(titles))
        self.setAccessibleName(_("Means"))
        self.setHorizontalHeaderLabels(titles)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.show_means([])

    def show_means(self, means: Sequence[tuple[str, TypeA | None]]) -> None:
        self.setRowCount(len(means))
        for row, (name, mean) in enumerate(means):
            for column, text in enumerate((name, *_mean_cells(mean))):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                self.setItem(row, column, item)
        rows = min(max(len(means), 1), _MOST_ROWS_SHOWN) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + 2 * self.frameWidth())


def _cancel(stale: Event, *_sender: object) -> None:
    stale.set()


def _mean_cells(mean: TypeA | None) -> tuple[str, ...]:
    if mean is None:
        return "–", _("needs two valid readings"), "–", "–"
    value, u_k = round_result(mean.mean, mean.u)
    uncertainty = f"{format_decimal(u_k.scaleb(3))} mK" if mean.u else _("0: all readings are equal")
    return f"{format_decimal(value)} °C", uncertainty, str(mean.n), format_number(mean.n_effective, decimals=0)


def _side_by_side(channels: Sequence[LogChannel]) -> _Curves:
    """A channel with times of its own is represented by its latest reading at each of the first channel's times."""
    times_s, columns = channels[0].times_s, []
    for channel in channels:
        values = channel.temperatures_c() if channel.may_be_temperature else channel.values
        if not np.array_equal(channel.times_s, times_s):
            latest = np.searchsorted(channel.times_s, times_s, side="right") - 1
            ended = times_s > channel.times_s[-1] + np.diff(channel.times_s).max(initial=0)
            values = np.where((latest < 0) | ended, np.nan, values[latest])
        columns.append(values)
    return _Curves(channels, times_s, np.column_stack(columns))


def _replay(curves: _Curves, gate: _Gate, stale: Event) -> tuple[Replay, list[tuple[str, TypeA | None]]] | None:
    if stale.is_set():
        return None
    names = [channel.name for channel in curves.channels]
    settings = GateSettings(tolerance_k=gate.tolerance_k)
    result = replay(curves.times_s, curves.values, settings, gate.averaging_s, names, cancel=stale)
    means: list[tuple[str, TypeA | None]] = []
    for channel in curves.channels:
        if result.average:
            within = (channel.times_s >= result.average.start_s) & (channel.times_s <= result.average.end_s)
            readings = channel.temperatures_c()[within & ~np.isnan(channel.values)]
            means.append((channel.name, type_a(readings) if len(readings) > 1 else None))
    return result, means


def _verdict(result: Replay, averaging_s: float, first_s: float) -> list[str]:
    def elapsed(time_s: float) -> str:
        return elapsed_text(time_s - first_s)

    if result.opened_s is None:
        return [_("The gate does not open. At the end of the log: {reason}.").format(reason=result.reason)]
    sentences = [_("The gate opens after {time}.").format(time=elapsed(result.opened_s))]
    if count := len(result.discarded):
        text = ngettext("{count} average is discarded: {reason}.", "{count} averages are discarded: {reason}.", count)
        sentences.append(text.format(count=count, reason=result.discarded[-1].reason))
    if average := result.average:
        text = _("The mean is from {start} to {end}.")
        if average.end_s - average.start_s < averaging_s:
            text = _("The mean is from {start} to the end of the log at {end}, which is less than the averaging time.")
        sentences.append(text.format(start=elapsed(average.start_s), end=elapsed(average.end_s)))
    return sentences
