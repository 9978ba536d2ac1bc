"""Draws a chart: points with error bars, lines and dashed limits."""

import html

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QVBoxLayout, QWidget

from budgets.exhibits import Chart, Curve
from budgets.numbers import format_number
from resources.language import decimal_mark
from widgets.labels import TextLabel
from widgets.theme import channel_colour, tone_colour

__all__ = ["ChartView"]

_MARKS = (("o", "●"), ("s", "■"), ("t1", "▲"), ("d", "◆"), ("t", "▼"), ("star", "★"))
_LINES = (
    (Qt.PenStyle.SolidLine, "━━"),
    (Qt.PenStyle.DashLine, "╍╍"),
    (Qt.PenStyle.DotLine, "┉┉"),
    (Qt.PenStyle.DashDotLine, "━·━"),
    (Qt.PenStyle.DashDotDotLine, "━··"),
)
_MOST_IN_LEGEND = 12


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        texts = super().tickStrings(values, scale, spacing)
        return list(texts) if self.logMode else [text.replace(".", decimal_mark()) for text in texts]

    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Label 1, 2 and 5 of each decade, or only 1 where there are many."""
        digits = "1" if abs(self.range[1] - self.range[0]) > 3.5 else "125"
        return [format_number(float(f"{10**each:.1e}")) if f"{10**each:.1e}"[0] in digits else "" for each in values]


class ChartView(QWidget):
    """A plot that stands still, with its legend below."""

    def __init__(self, chart: Chart | None = None, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._chart = chart
        self._plot = pg.PlotWidget(axisItems={side: _Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self._plot.setMouseEnabled(x=False, y=False)
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot.hideButtons()
        self._plot.getPlotItem().setContentsMargins(4, 10, 12, 4)
        self._plot.wheelEvent = lambda event: event.ignore()  # the page scrolls instead
        self._plot.setMinimumHeight(210)
        self._plot.sizeHint = lambda: QSize(400, 230)
        self._legend = TextLabel()
        self._legend.setTextFormat(Qt.TextFormat.RichText)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._plot, 1)
        layout.addWidget(self._legend)
        self._draw()

    def set_chart(self, chart: Chart | None) -> None:
        """Show another chart, or none."""
        self._chart = chart
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()
        super().changeEvent(event)

    def _draw(self) -> None:
        chart = self._chart or Chart("", "", "", ())
        self.setAccessibleName(chart.title)
        self._plot.clear()
        self._plot.setBackground(self.palette().color(QPalette.ColorRole.Base))
        self._plot.setLogMode(chart.logarithmic, chart.logarithmic)
        self._plot.showGrid(x=True, y=True, alpha=0.2)
        for side, label in (("bottom", chart.x_label), ("left", chart.y_label)):
            axis = self._plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(tone_colour("muted"))
            axis.setTextPen(self.palette().color(QPalette.ColorRole.Text))
            axis.setLabel(html.escape(label))
            axis.setStyle(showValues=bool(chart.curves), maxTickLevel=1)
        labels = list(dict.fromkeys(curve.label for curve in chart.curves if curve.style != "limit"))
        keys = {
            curve.label: self._draw_curve(curve, 0 if curve.style == "limit" else labels.index(curve.label), chart)
            for curve in chart.curves
        }
        entries = [f"{key}&nbsp;{html.escape(label)}" for label, key in keys.items() if label]
        self._legend.say(" &nbsp; ".join(entries[:_MOST_IN_LEGEND]) + (" …" if entries[_MOST_IN_LEGEND:] else ""))

    def _draw_curve(self, curve: Curve, index: int, chart: Chart) -> str:
        """Draw it, and return its key for the legend."""
        colour = tone_colour("muted") if curve.style == "limit" else channel_colour(index)
        x, y = np.array(curve.x), np.array(curve.y)
        symbol, key = _MARKS[index % len(_MARKS)]
        if curve.style == "points":
            self._plot.plot(x, y, pen=None, symbol=symbol, symbolSize=8, symbolPen=None, symbolBrush=colour)
        else:
            dashed = curve.style == "limit"
            style, key = (Qt.PenStyle.DashLine, "- -") if dashed else _LINES[index % len(_LINES)]
            self._plot.plot(x, y, pen=pg.mkPen(colour, width=1 if dashed else 2, style=style), antialias=True)
        if curve.error and not chart.logarithmic:
            beam = 0.01 * float(np.ptp(x))
            self._plot.addItem(pg.ErrorBarItem(x=x, y=y, height=2 * np.array(curve.error), beam=beam, pen=colour))
        return f'<span style="color:{colour.name()}">{key}</span>'
