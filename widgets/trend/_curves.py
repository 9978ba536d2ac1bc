"""All curves of one plot as one item, because an item costs far more than its points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QPainter, QPen, QTransform

from widgets.theme import channel_colour
from widgets.trend._marks import ViewFilling
from widgets.trend._pyramid import Floats

__all__ = ["Curves"]

_DOT_PX = 4


class _Stroke:
    """What is drawn in one colour: rows of x1, y1, x2, y2 for the lines, and of x, y for the dots."""

    def __init__(self, channel: int) -> None:
        self.channel = channel
        self.columns: list[int] = []
        self.lines = PrimitiveArray(QLineF, 4)
        self.dots: Floats = np.empty((0, 2))


class Curves(ViewFilling):
    """Lines with gaps at NaN, and a dot for a reading between two gaps. The reference lies on top."""

    def __init__(self, view: Any) -> None:
        super().__init__(view)
        self.set_channels(())

    def set_channels(self, channels: Sequence[int]) -> None:
        """Start afresh, with a column for each of these channels."""
        self._channels = channels
        strokes: dict[str, _Stroke] = {}
        for column, channel in enumerate(channels):
            colour = channel_colour(channel).name() if channel else "reference"
            if colour not in strokes:
                strokes[colour] = _Stroke(channel)
            strokes[colour].columns.append(column)
        self.strokes = list(strokes.values())
        self.update()

    def show_rows(self, times_s: Floats, values: Floats, shown: Sequence[bool]) -> None:
        """Replace what is drawn."""
        gaps = np.ones((len(self._channels), len(times_s) + 2), dtype=bool)
        gaps[:, 1:-1] = np.isnan(values.T) | ~np.array([shown[each] for each in self._channels], dtype=bool)[:, None]
        alone = ~gaps[:, 1:-1] & gaps[:, :-2] & gaps[:, 2:]
        alone[:, 1:] |= ~gaps[:, 2:-1] & gaps[:, :-3] & gaps[:, 3:] & (values[1:] == values[:-1]).T
        joined = ~(gaps[:, 1:-2] | gaps[:, 2:-1])
        points = np.stack(np.broadcast_arrays(times_s, values.T), axis=-1)
        lines = np.concatenate((points[:, :-1], points[:, 1:]), axis=-1)
        gappy, dotted = (set(np.flatnonzero(np.any(each, axis=1)).tolist()) for each in (~joined, alone))
        for stroke in self.strokes:
            own, columns = lines[stroke.columns], stroke.columns
            own = own[joined[columns]] if gappy.intersection(columns) else own.reshape(-1, 4)
            stroke.lines.resize(len(own))
            stroke.lines.ndarray()[:] = own
            stroke.dots = points[columns][alone[columns]] if dotted.intersection(columns) else np.empty((0, 2))
        self.update()

    def paint(self, painter: QPainter, *_options: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        place = painter.transform()
        # A pen one pixel wide is far quicker than any other, but too faint on a fine screen unless it is drawn twice.
        ratio = painter.device().devicePixelRatioF()
        shifts = [QTransform(), *[QTransform.fromTranslate(0.7 / ratio, -0.7 / ratio)] * (ratio >= 1.5)]
        for stroke in reversed(self.strokes):
            colour = channel_colour(stroke.channel)
            if len(stroke.lines):
                pen = QPen(colour)
                pen.setCosmetic(True)
                painter.setPen(pen)
                for shift in shifts:
                    painter.setTransform(place * shift)
                    painter.drawLines(*stroke.lines.drawargs())
                painter.setTransform(place)
            if len(stroke.dots):
                x, y = stroke.dots.T
                painter.resetTransform()
                painter.setPen(QPen(colour, _DOT_PX, c=Qt.PenCapStyle.RoundCap))
                painter.drawPointsNp(x * place.m11() + place.dx(), y * place.m22() + place.dy())
                painter.setTransform(place)
