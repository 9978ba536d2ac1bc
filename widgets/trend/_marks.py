"""What is drawn behind the curves: averaged and discarded spans, and where the gate opened."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF

from resources.language import _
from widgets.theme import tint, tone_colour

__all__ = ["Marks", "Span", "ViewFilling", "span_handle"]


@dataclass(frozen=True)
class Span:
    """A stretch of time that was averaged."""

    start_s: float
    end_s: float | None
    """None while it is still running."""
    label: str = ""
    discarded: bool = False


class ViewFilling(pg.GraphicsObject):  # type: ignore[misc]
    """An item that is as large as its view, wherever that looks."""

    def __init__(self, view: Any) -> None:
        super().__init__()
        self._view = view
        view.addItem(self, ignoreBounds=True)

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def boundingRect(self) -> QRectF:
        return QRectF(self._view.viewRect())


class Marks(ViewFilling):
    """Paints all marks of one view in pixels, so that texts stay plain text and only visible marks cost time."""

    def __init__(self, view: Any, *, labelled: bool) -> None:
        super().__init__(view)
        self._labelled = labelled
        self._spans: Sequence[Span] = ()
        self._openings_s: Sequence[float] = ()
        self._latest_s = 0.0
        self.setZValue(-10)

    def show_marks(self, spans: Sequence[Span], openings_s: Sequence[float], latest_s: float) -> None:
        """Replace the marks; a running span ends at ``latest_s``."""
        self._spans, self._openings_s, self._latest_s = spans, openings_s, latest_s
        self.update()

    def paint(self, painter: QPainter, *_options: object) -> None:
        view = self.boundingRect()
        frame = painter.transform().mapRect(view)
        painter.resetTransform()

        def pixel(time_s: float) -> float:
            return frame.left() + frame.width() * (time_s - view.left()) / view.width()

        for span in self._spans:
            left, right = pixel(span.start_s), pixel(self._latest_s if span.end_s is None else span.end_s)
            area = QRectF(left, frame.top(), max(right - left, 1), frame.height()).intersected(frame)
            if not area.isEmpty():
                self._paint_span(painter, span, area)
        free_until = frame.right()
        for x in sorted(map(pixel, self._openings_s), reverse=True):
            if frame.left() <= x <= frame.right():
                self._paint_opening(painter, x, frame, room=free_until - x)
                free_until = x

    def _paint_span(self, painter: QPainter, span: Span, area: QRectF) -> None:
        hatched = QBrush(tint("bad", 0.4), Qt.BrushStyle.BDiagPattern)
        painter.fillRect(area, hatched if span.discarded else QBrush(tint("good")))
        metrics = painter.fontMetrics()
        if self._labelled and area.width() > 3 * metrics.height():
            label = span.label or (_("Discarded") if span.discarded else _("Averaged"))
            text = metrics.elidedText(label, Qt.TextElideMode.ElideRight, int(area.width()) - 10)
            painter.setPen(tone_colour("bad" if span.discarded else "good"))
            painter.drawText(area.topLeft() + QPointF(7, metrics.ascent() + 2), text)

    def _paint_opening(self, painter: QPainter, x: float, frame: QRectF, room: float) -> None:
        colour = tone_colour("good")
        painter.setPen(QPen(colour, 1))
        painter.drawLine(QPointF(x, frame.top()), QPointF(x, frame.bottom()))
        if self._labelled:
            foot = QPointF(x, frame.bottom())
            painter.setBrush(colour)
            painter.drawPolygon(QPolygonF([foot + QPointF(-5, 0), foot + QPointF(5, 0), foot + QPointF(0, -9)]))
            if room > painter.fontMetrics().horizontalAdvance(_("Gate opened")) + 14:
                painter.drawText(foot + QPointF(8, -4), _("Gate opened"))


def span_handle(span: Span, end_s: float, moved: Callable[[float, float], None]) -> Any:
    """Return an item by which a span or either of its edges is dragged."""
    handle = pg.LinearRegionItem(
        (span.start_s, end_s),
        brush=tint("good", 0),
        hoverBrush=tint("good"),
        pen=pg.mkPen(tone_colour("good"), width=2),
        hoverPen=pg.mkPen(tone_colour("accent"), width=4),
    )
    for edge in handle.lines:
        edge.setCursor(Qt.CursorShape.SizeHorCursor)
    handle.sigRegionChangeFinished.connect(lambda region: moved(*region.getRegion()))
    return handle
