"""One of the two plots: its curves, its marks and its scale of values."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPalette

from widgets.trend._axes import TimeAxis, TimeView, ValueAxis
from widgets.trend._curves import Curves
from widgets.trend._marks import Marks
from widgets.trend._pyramid import Floats

__all__ = ["Pane"]


class Pane:
    """Draws the rows that it is given, one curve for each column."""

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
        self.curves = Curves(self.view)

    def set_channels(self, channels: Sequence[int], title: str) -> None:
        """Make a curve for each of these channels."""
        self._channels = channels
        self.curves.set_channels(channels)
        self._value_axis.setLabel(title)
        self.view.setYRange(-1, 1)

    def set_colours(self, palette: QPalette, axis_width: int) -> None:
        """Follow the palette."""
        for axis in (self.time_axis, self._value_axis):
            axis.setPen(palette.text().color())
            axis.setTextPen(palette.text().color())
        self._value_axis.setWidth(axis_width)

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
