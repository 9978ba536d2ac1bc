"""One of the two plots: its curves, its marks and its scale of values."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPalette

from widgets.theme import channel_colour
from widgets.trend._axes import TimeAxis, TimeView, ValueAxis
from widgets.trend._marks import Marks
from widgets.trend._pyramid import Floats

__all__ = ["Pane"]


class _Curve(pg.PlotCurveItem):  # type: ignore[misc]
    """Fills its view, which spares it the search for its bounds, and draws lines without building a path."""

    def __init__(self) -> None:
        super().__init__()
        self.setSegmentedLineMode("on")

    def boundingRect(self) -> QRectF:
        view = self.getViewBox()
        return QRectF(view.viewRect()) if isinstance(view, pg.ViewBox) else QRectF()


class Pane:
    """Draws the rows that it is given, one curve for each column.

    Channels of one colour share an item, because an item costs far more than its points.
    """

    def __init__(self, *, labelled: bool) -> None:
        self.view, self.time_axis, self._value_axis = TimeView(), TimeAxis(), ValueAxis()
        self.plot = pg.PlotItem(
            viewBox=self.view, axisItems={"left": self._value_axis, "bottom": self.time_axis}, enableMenu=False
        )
        self.plot.hideButtons()
        self.plot.showGrid(x=True, y=True, alpha=0.14)
        self.marks = Marks(self.view, labelled=labelled)
        self.scales_itself = True
        self._channels: Sequence[int] = ()
        self._groups: list[list[int]] = []
        self._curves: list[pg.PlotCurveItem] = []
        self._dots: list[pg.ScatterPlotItem] = []

    def set_channels(self, channels: Sequence[int], title: str) -> None:
        """Make a curve for each of these channels."""
        for item in (*self._curves, *self._dots):
            self.view.removeItem(item)
        self._channels = channels
        groups: dict[str, list[int]] = {}
        for column, channel in enumerate(channels):
            groups.setdefault(channel_colour(channel).name() if channel else "reference", []).append(column)
        self._groups = list(groups.values())
        self._curves = [_Curve() for _group in groups]
        self._dots = [pg.ScatterPlotItem(size=4, pen=None) for _group in groups]
        for item in (*self._dots[::-1], *self._curves[::-1]):  # the reference lies on top
            self.view.addItem(item, ignoreBounds=True)
        self._value_axis.setLabel(title)
        self.view.setYRange(-1, 1)

    def set_colours(self, palette: QPalette, axis_width: int) -> None:
        """Follow the palette."""
        for axis in (self.time_axis, self._value_axis):
            axis.setPen(palette.text().color())
            axis.setTextPen(palette.text().color())
        self._value_axis.setWidth(axis_width)
        for group, curve, dots in zip(self._groups, self._curves, self._dots, strict=True):
            colour = channel_colour(self._channels[group[0]])
            curve.setPen(colour)
            dots.setBrush(colour)

    def draw(self, times_s: Floats, values: Floats, shown: Sequence[bool]) -> None:
        """Draw lines with gaps at NaN, and a dot for a reading between two gaps."""
        gaps = np.pad(np.isnan(values), ((1, 1), (0, 0)), constant_values=True)
        alone = ~gaps[1:-1] & gaps[:-2] & gaps[2:]
        alone[1:] |= ~gaps[2:-1] & gaps[:-3] & gaps[3:] & (values[1:] == values[:-1])
        empty, lonely = gaps.all(axis=0).tolist(), alone.any(axis=0).tolist()
        parted = np.pad(values, ((0, 1), (0, 0)), constant_values=np.nan).T  # a gap leads to the next channel
        parted_s = np.append(times_s, times_s[-1:])
        for group, curve, dots in zip(self._groups, self._curves, self._dots, strict=True):
            columns = [column for column in group if shown[self._channels[column]] and not empty[column]]
            curve.setVisible(bool(columns))
            dots.setVisible(any(lonely[column] for column in columns))
            if columns:
                x, y = np.tile(parted_s, len(columns))[:-1], parted[columns].ravel()[:-1]
                curve.setData(x, y, connect="finite", antialias=True)
            if dots.isVisible():
                rows, places = np.nonzero(alone[:, columns])
                dots.setData(times_s[rows], values[:, columns][rows, places])

    def scale_to(self, values: Floats, shown: Sequence[bool], least: float, wanted: float | None = None) -> None:
        """Fit the scale to these rows, and to ``wanted`` unless that would flatten them."""
        values = values[:, [shown[channel] for channel in self._channels]]
        if not self.scales_itself or np.isnan(values).all():
            return
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        reach = 2 * max(high - low, least)
        if wanted is not None and low - reach <= wanted <= high + reach:
            low, high = min(low, wanted), max(high, wanted)
        margin = max(0.15 * (high - low), (least - high + low) / 2)
        self.view.setYRange(low - margin, high + margin)
