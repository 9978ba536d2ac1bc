"""The trend: readings above, each device minus the reference below, on one axis of time."""

import html
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from budgets.numbers import format_number
from resources.language import _
from widgets.labels import TextLabel
from widgets.right_of_way import right_of_way
from widgets.theme import tone_colour
from widgets.trend._axes import TimeScale
from widgets.trend._history import History
from widgets.trend._legend import Legend
from widgets.trend._marks import Span, span_handle
from widgets.trend._pane import Pane
from widgets.trend._pyramid import Floats

__all__ = ["TrendPlot"]

_LIVE_S = 1200.0
_LIVE_SCALED_PART = 0.5
_FRAME_MS, _NOTICE_MS = 100, 12
_COLUMNS_OF_ALL_CURVES = 12_000
_LARGEST_VALUE = 1e12
_LEAST_RANGE = 0.004
_KEYS = {  # the view's shift in widths, and the factor of its width
    Qt.Key.Key_Left: (-0.25, 1.0),
    Qt.Key.Key_Right: (0.25, 1.0),
    Qt.Key.Key_Plus: (0.0, 0.5),
    Qt.Key.Key_Equal: (0.0, 0.5),
    Qt.Key.Key_Minus: (0.0, 2.0),
}


class _Canvas(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    """Knows what a frame costs, and leaves the keys to the trend."""

    paint_s = 0.0

    def paintEvent(self, event: QPaintEvent) -> None:
        start = time.perf_counter()
        super().paintEvent(event)
        self.paint_s = time.perf_counter() - start

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()


class TrendPlot(QWidget):
    """Takes readings at any rate and redraws in its own time. The first channel is the reference."""

    span_moved = Signal(int, float, float)
    """The index, start and end of a span that the user has dragged."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._time_scale: TimeScale = "clock"
        self._handles: list[pg.LinearRegionItem] = []
        self._thinning = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._announce_frame)
        self._build_plots()
        self._build_controls()
        self.set_channels(())

    def set_channels(
        self, names: Sequence[str], unit: str = "°C", difference: tuple[str, float] | None = ("mK", 1000.0)
    ) -> None:
        """Start afresh. ``difference`` is the lower plot's unit and how many of it make one ``unit``; None hides it."""
        self._count, self._unit = len(names), unit
        difference_unit, self._factor = difference if difference and len(names) > 1 else ("", 0.0)
        devices = range(1, len(names) if self._factor else 1)
        self._readings = History(len(names) + len(devices))
        self._set_points: list[tuple[float, float]] = []
        self._openings_s: tuple[float, ...] = ()
        self._live_s = _LIVE_S
        self._legend.set_names(names)
        self._set_point_label.clear()
        self._upper.set_channels(range(len(names)), html.escape(unit))
        self._lower.set_channels(devices, html.escape(difference_unit))
        self._show_lower(bool(devices))
        self.set_spans(())
        self._set_colours()
        self.show_live()

    def append(self, time_s: float, values: ArrayLike) -> None:
        """Add one scan: a value for each channel, NaN where it is flagged."""
        self.extend([time_s], np.asarray(values, dtype=float)[None])

    def extend(self, times_s: ArrayLike, values: ArrayLike) -> None:
        """Add many scans, oldest first: a row for each time and a column for each channel."""
        times = np.asarray(times_s, dtype=float)
        rows = np.asarray(values, dtype=float).reshape(len(times), self._count)
        rows = np.where(np.abs(rows) < _LARGEST_VALUE, rows, np.nan)
        if self._factor:
            rows = np.hstack((rows, (rows[:, 1:] - rows[:, :1]) * self._factor))
        self._readings.extend(times, rows, thinning=self._thinning)
        self._redraw_soon()

    def add_set_point(self, time_s: float, value: float) -> None:
        """Draw the set-point at this value from that time on."""
        if not self._set_points or self._set_points[-1][1] != value:
            self._set_points.append((time_s, value))
            text = _("Set-point {value} {unit}").format(value=format_number(value), unit=self._unit)
            self._set_point_label.setText(f"- - {text}")
            self._redraw_soon()

    def set_spans(self, spans: Sequence[Span], *, movable: bool = False) -> None:
        """Shade these spans instead of the earlier ones. Finished spans that are ``movable`` can be dragged."""
        self._spans = list(spans)
        for handle in self._handles:
            self._upper.view.removeItem(handle)
        self._handles = [
            span_handle(span, span.end_s, partial(self._span_dragged, index))
            for index, span in enumerate(spans)
            if movable and span.end_s is not None
        ]
        for handle in self._handles:
            self._upper.view.addItem(handle, ignoreBounds=True)
        self._redraw_soon()

    def set_openings(self, times_s: Sequence[float]) -> None:
        """Mark where the gate opened."""
        self._openings_s = tuple(times_s)
        self._redraw_soon()

    def set_time_axis(self, time_scale: TimeScale) -> None:
        """Label the axis with clock time (for Unix seconds), time since the first reading, or row numbers."""
        self._time_scale = time_scale
        self._redraw_soon()

    def set_live(self, live: bool) -> None:
        """Say whether more readings may come. A finished record is shown whole and has no live view.

        While they may, all but the latest 2048 scans can be reduced to their extremes, so that memory stays flat.
        """
        self._thinning = live
        self._live_button.setVisible(live)
        self._set_mode("live" if live else "all")

    def show_live(self) -> None:
        """Follow the latest readings, scaled to the last minutes so that millikelvins show after a large step."""
        self._set_mode("live")

    def show_all(self) -> None:
        """Show everything from the first reading to the latest."""
        self._set_mode("all")

    def times_in_view(self) -> tuple[float, float]:
        """Return the left and the right end of the time axis."""
        start_s, end_s = self._upper.view.viewRange()[0]
        return float(start_s), float(end_s)

    @right_of_way()
    def redraw(self) -> None:
        """Bring the picture up to date now."""
        first_s, latest_s = self._readings.ends_s
        if self._mode == "live":
            start_s = max(first_s, latest_s - self._live_s)
            self._set_times(start_s, max(latest_s, start_s + min(self._live_s, 120)) + 0.01 * self._live_s)
        elif self._mode == "all":
            self._set_times(first_s, latest_s + 0.01 * (latest_s - first_s))
        for pane in (self._upper, self._lower):
            pane.time_axis.count_from(self._time_scale, first_s)
            pane.marks.show_marks(self._spans, self._openings_s, latest_s)
        self._draw_curves(latest_s)
        self._canvas.scene().prepareForPaint()  # left to the paint itself, this asks for a second one
        self._timer.stop()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Home:
            self.show_all()
        elif key == Qt.Key.Key_End and not self._live_button.isHidden():
            self.show_live()
        elif key in _KEYS:
            self._move(*_KEYS[key])
        else:
            super().keyPressEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        self.redraw()
        super().showEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._set_colours()
        super().changeEvent(event)

    def _build_plots(self) -> None:
        self._canvas = _Canvas()
        self._canvas.setFrameShape(QFrame.Shape.StyledPanel)
        self._canvas.setMinimumHeight(140)
        self._canvas.setAccessibleName(_("Trend"))
        self._canvas.setAccessibleDescription(_("Arrow keys pan, + and − zoom, Home shows all, End goes back to live."))
        self._canvas.ci.setContentsMargins(2, 6, 8, 2)
        self._upper, self._lower = Pane(labelled=True), Pane(labelled=False)
        self._caption = pg.TextItem(_("Device − reference"))
        self._caption.setZValue(10)
        self._caption.setParentItem(self._lower.view)
        self._canvas.addItem(self._upper.plot, 0, 0)
        self._canvas.addItem(self._lower.plot, 1, 0)
        self._set_point_line = pg.PlotCurveItem(connect="pairs")
        self._upper.view.addItem(self._set_point_line, ignoreBounds=True)
        for pane in (self._upper, self._lower):
            pane.view.sigRangeChangedManually.connect(partial(self._moved_by_hand, pane))
        self._upper.view.sigResized.connect(self._redraw_soon)

    def _build_controls(self) -> None:
        self._legend = Legend()
        self._legend.itemChanged.connect(self._redraw_soon)
        self._set_point_label = TextLabel(tone="muted", wrap=False)
        self._all_button, self._live_button = QToolButton(), QToolButton()
        self._all_button.setText(_("Show all"))
        self._all_button.setToolTip(
            _("Show all readings (Home). Drag or use the arrow keys to pan; the wheel, + and − zoom.")
        )
        self._all_button.clicked.connect(self.show_all)
        self._live_button.setToolTip(_("Follow the latest readings (End)"))
        self._live_button.clicked.connect(self.show_live)
        row = QHBoxLayout()
        row.setSpacing(6)
        row.addWidget(self._legend, 1)
        row.addWidget(self._set_point_label)
        for button in (self._all_button, self._live_button):
            button.setCheckable(True)
            row.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(row)
        layout.addWidget(self._canvas, 1)

    def _show_lower(self, shown: bool) -> None:
        grid = self._canvas.ci.layout
        self._lower.plot.setVisible(shown)
        self._lower.plot.setMaximumHeight(1e6 if shown else 0)
        self._upper.time_axis.setStyle(showValues=not shown)
        for row, stretch in enumerate((4, 3)):
            grid.setRowPreferredHeight(row, 0)
            grid.setRowStretchFactor(row, stretch)

    def _set_colours(self) -> None:
        self._canvas.setBackground(self.palette().base().color())
        for pane in (self._upper, self._lower):
            pane.set_colours(self.palette(), self.fontMetrics().horizontalAdvance("-0000.0000") + 16)
        self._set_point_line.setPen(tone_colour("muted"), style=Qt.PenStyle.DashLine)
        self._caption.fill = self.palette().base()
        self._caption.setColor(tone_colour("muted"))
        self._legend.set_colours()

    def _set_mode(self, mode: Literal["live", "all", "by hand"]) -> None:
        self._mode = mode
        if mode != "by hand":
            self._upper.scales_itself = self._lower.scales_itself = True
        self._all_button.setChecked(mode == "all")
        self._live_button.setChecked(mode == "live")
        self._live_button.setText(_("Live") if mode == "live" else _("Back to live"))
        self._redraw_soon()

    def _set_times(self, start_s: float, end_s: float) -> None:
        for pane in (self._upper, self._lower):
            pane.view.setXRange(start_s, end_s)

    def _moved_by_hand(self, pane: Pane, axes: Sequence[bool]) -> None:
        pane.scales_itself &= not axes[1]
        self._set_times(*pane.view.viewRange()[0])
        self._set_mode("by hand")

    def _move(self, shift: float, factor: float) -> None:
        start_s, end_s = self._upper.view.viewRange()[0]
        if self._mode == "live" and not shift:
            self._live_s = max((end_s - start_s) * factor, 10.0)
        else:
            middle_s, half_s = (start_s + end_s) / 2 + shift * (end_s - start_s), factor * (end_s - start_s) / 2
            self._set_times(middle_s - half_s, middle_s + half_s)
            self._set_mode("by hand")
        self.redraw()

    def _span_dragged(self, index: int, start_s: float, end_s: float) -> None:
        self._spans[index] = replace(self._spans[index], start_s=start_s, end_s=end_s)
        self._redraw_soon()
        self.span_moved.emit(index, start_s, end_s)

    def _redraw_soon(self) -> None:
        """Leave the window most of its time, however costly a frame is."""
        if self.isVisible() and not self._timer.isActive():
            self._timer.start(max(_FRAME_MS, round(3000 * self._canvas.paint_s)))

    def _announce_frame(self) -> None:
        """Let the other threads come to a halt first, so that the frame need not share its time with them."""
        with right_of_way(after_s=2 * _NOTICE_MS / 1000):
            QTimer.singleShot(_NOTICE_MS, self, self.redraw)

    def _draw_curves(self, latest_s: float) -> None:
        start_s, end_s = self._upper.view.viewRange()[0]
        columns = max(min(int(self._upper.view.width()) // 2, _COLUMNS_OF_ALL_CURVES // (2 * self._count or 1)), 50)
        times_s, values = self._readings.outline(start_s, end_s, columns)
        shown = self._legend.shown()
        self._upper.curves.show_rows(times_s, values[:, : self._count], shown)
        self._lower.curves.show_rows(times_s, values[:, self._count :], shown)
        scaled_from_s = latest_s - _LIVE_SCALED_PART * self._live_s if self._mode == "live" else start_s
        scaled = values[(times_s >= scaled_from_s) & (times_s <= end_s)]
        set_point = self._draw_set_points(start_s, end_s)
        least = _LEAST_RANGE if self._unit == "°C" else _LEAST_RANGE / 100
        self._upper.scale_to(scaled[:, : self._count], shown, least, set_point)
        if self._mode == "all" and self._factor:  # the differences on a ramp would flatten those that count
            kept = [rows for span in self._spans if len(rows := self._rows_within(span, latest_s))]
            scaled = np.concatenate(kept) if kept else scaled
        self._lower.scale_to(scaled[:, self._count :], shown, least * self._factor)

    def _rows_within(self, span: Span, latest_s: float) -> Floats:
        """Return a span's extremes, leaving out each that stands for readings beyond its ends too."""
        end_s = max(span.end_s or latest_s, span.start_s + 1)
        times_s, values = self._readings.outline(span.start_s, end_s, 16)
        inside = values[(times_s >= span.start_s) & (times_s <= end_s)]
        return inside[1:-1] if len(inside) > 2 else inside

    def _draw_set_points(self, start_s: float, end_s: float) -> float | None:
        """Return the last set-point in view."""
        begun = [point for point in self._set_points if point[0] <= end_s]
        edges_s: Floats = np.clip([*(point[0] for point in begun), end_s], start_s, end_s)
        self._set_point_line.setData(
            np.repeat(edges_s, 2)[1:-1], np.repeat([point[1] for point in begun], 2), connect="pairs"
        )
        return begun[-1][1] if begun else None
