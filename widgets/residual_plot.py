"""The residuals of a fitted curve against temperature."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QVBoxLayout, QWidget

from budgets.sensors import CurveFit
from resources.language import _, decimal_mark
from widgets.theme import tone_colour

__all__ = ["ResidualPlot"]

_SMALLEST_SCALE_MK = 0.1  # rounding noise must not look like a misfit


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [text.replace(".", decimal_mark()) for text in super().tickStrings(values, scale, spacing)]


class ResidualPlot(QWidget):
    """Points about a zero line, with dashed lines at one standard deviation."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._fit: CurveFit | None = None
        self._plot = pg.PlotWidget(axisItems={side: _Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self._plot.setMouseEnabled(x=False, y=False)
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot.hideButtons()
        self._plot.getPlotItem().setContentsMargins(4, 10, 12, 4)
        self.setAccessibleName(_("Residuals"))
        self.setMinimumHeight(160)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._plot)
        self._draw()

    def set_fit(self, fit: CurveFit | None) -> None:
        """Show a fit's residuals, or none."""
        self._fit = fit
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()
        super().changeEvent(event)

    def _draw(self) -> None:
        text = self.palette().color(QPalette.ColorRole.Text)
        self._plot.clear()
        self._plot.setBackground(self.palette().color(QPalette.ColorRole.Base))
        for side, label in (("bottom", _("Temperature in °C")), ("left", _("Residual in mK"))):
            axis = self._plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(tone_colour("muted"))
            axis.setTextPen(text)
            axis.setLabel(label)
            axis.setStyle(showValues=self._fit is not None)
        if self._fit:
            self._draw_fit(self._fit)

    def _draw_fit(self, fit: CurveFit) -> None:
        residuals_mk = [1000 * residual_k for residual_k in fit.residuals_k]
        sd_mk, muted = 1000 * (fit.residual_sd_k or 0), tone_colour("muted")
        self._plot.addLine(y=0, pen=pg.mkPen(muted))
        if sd_mk > _SMALLEST_SCALE_MK / 5:
            dashed = pg.mkPen(muted, style=Qt.PenStyle.DashLine)
            for y, label in ((sd_mk, "+s"), (-sd_mk, "−s")):
                self._plot.addLine(y=y, pen=dashed, label=label, labelOpts={"position": 0.02, "color": muted})
        self._plot.addItem(pg.ScatterPlotItem(fit.t_c, residuals_mk, pen=None, brush=tone_colour("accent"), size=9))
        reach_mk = max(_SMALLEST_SCALE_MK, sd_mk, *map(abs, residuals_mk))
        self._plot.setYRange(-reach_mk, reach_mk, padding=0.1)
        self._plot.setXRange(min(fit.t_c), max(fit.t_c), padding=0.07)
