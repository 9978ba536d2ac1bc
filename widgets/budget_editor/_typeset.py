"""Symbols and equations with real subscripts, and a text that is as high as its lines."""

import html
import math
from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QAbstractTextDocumentLayout, QColor, QFont, QFontInfo, QPainter, QPalette, QTextDocument
from PySide6.QtWidgets import QFrame, QTextEdit, QWidget

from budgets.gum.display import Run

__all__ = ["FittedText", "draw_runs", "runs_html", "runs_width"]

# Qt shrinks a subscript to two thirds, which is hard to read at the size of a table.
_SCRIPT_SCALE = 1.25


def runs_html(runs: Sequence[Run], font: QFont) -> str:
    size = round(QFontInfo(font).pixelSize() * _SCRIPT_SCALE)
    parts = []
    for run in runs:
        style = "font-style:italic;" if run.italic else ""
        if run.position != "base":
            style += f"vertical-align:{run.position};font-size:{size}px;"
        parts.append(f'<span style="white-space:pre-wrap;{style}">{html.escape(run.text)}</span>')
    return "".join(parts)


def runs_width(runs: Sequence[Run], font: QFont) -> int:
    return math.ceil(_document(runs, font).idealWidth())


def draw_runs(painter: QPainter, rect: QRect, runs: Sequence[Run], colour: QColor, *, centred: bool = False) -> None:
    """Draw one line in the painter's font."""
    document = _document(runs, painter.font())
    spare_x, spare_y = rect.width() - document.idealWidth(), rect.height() - document.size().height()
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette.setColor(QPalette.ColorRole.Text, colour)
    painter.save()
    painter.setClipRect(rect.adjusted(-2, -2, 2, 2), Qt.ClipOperation.IntersectClip)
    painter.translate(rect.left() + (spare_x // 2 if centred else 0), rect.top() + spare_y // 2)
    document.documentLayout().draw(painter, context)
    painter.restore()


def _document(runs: Sequence[Run], font: QFont) -> QTextDocument:
    document = QTextDocument()
    document.setDefaultFont(font)
    document.setDocumentMargin(0)
    document.setHtml(runs_html(runs, font))
    return document


class FittedText(QTextEdit):
    """Text on the window's background that grows to ``most_lines`` and scrolls beyond."""

    def __init__(self, most_lines: int, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._most_lines = most_lines
        self.setAcceptRichText(False)
        self.setTabChangesFocus(True)
        self.document().setDocumentMargin(2)
        self.document().documentLayout().documentSizeChanged.connect(self._fit)
        self.set_editable(False)

    def set_editable(self, editable: bool) -> None:
        self.setReadOnly(not editable)
        self.setFrameShape(QFrame.Shape.StyledPanel if editable else QFrame.Shape.NoFrame)
        self.viewport().setAutoFillBackground(editable)

    def _fit(self) -> None:
        needed, most = math.ceil(self.document().size().height()), self._most_lines * (self.fontMetrics().height() + 3)
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(policy.ScrollBarAlwaysOn if needed > most else policy.ScrollBarAlwaysOff)
        self.setFixedHeight(min(needed, most) + 2 * self.frameWidth())
