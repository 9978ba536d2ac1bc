"""Shows and prints PDF documents that are held in memory."""

import time
from collections.abc import Sequence
from typing import cast

from PySide6.QtCore import QBuffer, QByteArray, QIODevice, QMargins, QRect, Qt
from PySide6.QtGui import QImage, QKeyEvent, QKeySequence, QPageSize, QPainter, QWheelEvent
from PySide6.QtPdf import QPdfDocument, QPdfDocumentRenderOptions
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtPrintSupport import QPrinter

from budgets.errors import InputError
from resources.language import _
from widgets.labels import plain_tip

__all__ = ["PdfView", "a4_printer", "print_pdfs"]

_PRINT_DPI = 400
_STRIP_PX, _GAP_PX = 128, 3
_POINTS_PER_INCH = 72
_ZOOM_STEP = 1.2


class PdfView(QPdfView):
    """All pages below one another, as wide as the view until the user zooms."""

    def __init__(self) -> None:
        super().__init__()
        self._content = b""
        self.setPageMode(QPdfView.PageMode.MultiPage)
        self.setZoomMode(QPdfView.ZoomMode.FitToWidth)
        self.setDocumentMargins(QMargins(10, 10, 10, 10))
        self.setPageSpacing(10)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setAccessibleName(_("Preview"))
        self.setToolTip(plain_tip(_("Ctrl with + or − zooms. Ctrl+0 fits the page's width.")))

    def show_pdf(self, content: bytes) -> None:
        """Show another document at the same place, or none if there is no content."""
        if content == self._content:
            return
        document = _opened(content) if content else QPdfDocument()
        document.setParent(self)
        before, place, self._content = self.document(), self.verticalScrollBar().value(), content
        self.setDocument(document)
        self.verticalScrollBar().setValue(place)
        if before:
            before.deleteLater()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.ZoomIn) or _with_control(event, Qt.Key.Key_Equal):
            self._zoom(_ZOOM_STEP)
        elif event.matches(QKeySequence.StandardKey.ZoomOut):
            self._zoom(1 / _ZOOM_STEP)
        elif _with_control(event, Qt.Key.Key_0):
            self.setZoomMode(QPdfView.ZoomMode.FitToWidth)
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._zoom(_ZOOM_STEP ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)

    def _zoom(self, by: float) -> None:
        if not self._content:
            return
        factor = self.zoomFactor()
        if self.zoomMode() == QPdfView.ZoomMode.FitToWidth:
            page_px = self.document().pagePointSize(0).width() * self.screen().logicalDotsPerInch() / _POINTS_PER_INCH
            factor = self.viewport().width() / page_px
        self.setZoomMode(QPdfView.ZoomMode.Custom)
        self.setZoomFactor(min(4.0, max(0.25, factor * by)))


def a4_printer() -> QPrinter:
    """Return the default printer, set to A4."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    return printer


def print_pdfs(printer: QPrinter, contents: Sequence[bytes]) -> None:
    """Print whole documents as one job, on any thread. On both sides of the paper, each starts a new sheet."""
    printer.setFullPage(True)
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    both_sides = printer.duplex() != QPrinter.DuplexMode.DuplexNone
    painter, printed = QPainter(), 0
    if not painter.begin(printer):
        raise InputError(_("The printer cannot be used. Check that it is there, or that its file can be written"))
    painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
    try:
        for content in [*contents] * copies:
            document = _opened(content)
            if both_sides and printed % 2:
                printer.newPage()
                printed += 1
            for page in range(document.pageCount()):
                if printed:
                    printer.newPage()
                _paint(painter, printer, document, page)
                printed += 1
    finally:
        painter.end()
    if printer.printerState() in (QPrinter.PrinterState.Error, QPrinter.PrinterState.Aborted):
        raise InputError(_("The printer did not take all pages"))


def _paint(painter: QPainter, printer: QPrinter, document: QPdfDocument, page: int) -> None:
    """Paint strip by strip, because Qt keeps all Python threads waiting while it works on a picture.

    A pixel is a whole number of the printer's dots, so that the strips meet without a seam.
    """
    paper = printer.paperRect(QPrinter.Unit.DevicePixel).size()
    dots = max(1, round(printer.resolution() / _PRINT_DPI))
    size = document.pagePointSize(page).scaled(paper / dots, Qt.AspectRatioMode.KeepAspectRatio).toSize()
    options = QPdfDocumentRenderOptions()
    options.setScaledSize(size)
    top = 0
    while top < size.height():
        area = QRect(0, top, size.width(), min(_STRIP_PX, size.height() - top))
        options.setScaledClipRect(area)
        strip = QImage(area.size(), QImage.Format.Format_RGB32)
        strip.fill(Qt.GlobalColor.white)
        with QPainter(strip) as on_white:
            on_white.drawImage(0, 0, document.render(page, area.size(), options))
        area.setHeight(_height_between_lines(strip))
        painter.drawImage(QRect(area.topLeft() * dots, area.size() * dots), strip.copy(area.translated(0, -top)))
        top += area.height()
        time.sleep(0.002)  # the window's turn


def _height_between_lines(strip: QImage) -> int:
    """Return where a strip can end without cutting through text: within the last run of equal rows, if it has one."""
    rows = [bytes(cast(memoryview, strip.constScanLine(row))) for row in range(strip.height())]
    ends = range(len(rows) - _GAP_PX, _STRIP_PX // 4, -1)
    return next((end for end in ends if len(set(rows[end - _GAP_PX : end + _GAP_PX])) == 1), len(rows))


def _opened(content: bytes) -> QPdfDocument:
    document = QPdfDocument()
    buffer = QBuffer(document)
    buffer.setData(QByteArray(content))
    buffer.open(QIODevice.OpenModeFlag.ReadOnly)
    document.load(buffer)
    if not document.pageCount():
        raise InputError(_("The PDF is damaged"))
    return document


def _with_control(event: QKeyEvent, key: Qt.Key) -> bool:
    return event.key() == key and bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
