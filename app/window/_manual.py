"""The manual, read offline inside the window."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeySequence,
    QShortcut,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QListWidget, QTextBrowser, QVBoxLayout, QWidget

from resources import resource_path
from resources.language import _

__all__ = ["Manual", "manual_folder"]

_CONTENTS = "README.md"
_WIDEST_PICTURE = 900


def manual_folder() -> Path:
    """Return where the pages lie: with the resources when installed, else in the checkout."""
    installed = resource_path("manual")
    return installed if installed.is_dir() else resource_path().parent / "docs"


class Manual(QWidget):
    """The pages in the order of the table of contents. The search narrows them to those that hold the words."""

    def __init__(self) -> None:
        super().__init__()
        self.title = _("Manual")
        folder = manual_folder()
        self._texts = {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.md")}
        contents = self._texts.get(_CONTENTS, "")
        self._names = sorted(self._texts, key=lambda name: contents.find(f"({name})"))
        self.search = QLineEdit(placeholderText=_("Search the manual"), clearButtonEnabled=True)
        self.pages, self.browser = QListWidget(), QTextBrowser()
        self.pages.setAccessibleName(_("Pages"))
        self.pages.setWordWrap(True)
        self.pages.setSpacing(2)
        self.pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.pages.addItems([self._texts[name].partition("\n")[0].lstrip("# ") for name in self._names])
        self.browser.setSearchPaths([str(folder)])
        self.browser.setOpenLinks(False)
        self.browser.anchorClicked.connect(self._follow)
        self.pages.currentRowChanged.connect(self._show_row)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(lambda: self.browser.find(self.search.text().strip()))
        QShortcut(QKeySequence(QKeySequence.StandardKey.Find), self, self.search.setFocus)
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 40)
        left = QVBoxLayout(side)
        left.setContentsMargins(0, 0, 0, 0)
        left.addWidget(self.search)
        left.addWidget(self.pages)
        layout = QHBoxLayout(self)
        layout.addWidget(side)
        layout.addWidget(self.browser, 1)

    def show_page(self, name: str) -> None:
        """Turn to a page by the name of its file, or else to the table of contents."""
        self.search.clear()
        self.pages.setCurrentRow(self._names.index(name) if name in self._names else 0)

    def _show_row(self, row: int) -> None:
        if row >= 0:
            self.browser.setMarkdown(self._texts[self._names[row]])
            _typeset(self.browser.document(), self.palette().mid().color(), self.devicePixelRatioF())
            self.browser.find(self.search.text().strip())

    def _follow(self, url: QUrl) -> None:
        if url.fileName() in self._names:
            self.show_page(url.fileName())

    def _narrow(self, text: str) -> None:
        for row, name in enumerate(self._names):
            page = self._texts[name].casefold()
            self.pages.setRowHidden(row, not all(word in page for word in text.casefold().split()))


def _typeset(document: QTextDocument, rule: QColor, pixel_ratio: float) -> None:
    """Give Qt's bare Markdown some air: margins, light rules in tables, and pictures that fit."""
    document.setDocumentMargin(20)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            table = frame.format()
            table.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            table.setBorderBrush(rule)
            table.setBorderCollapse(True)
            table.setCellPadding(4)
            frame.setFormat(table)
    block = document.begin()
    while block.isValid():
        cursor, spacing = QTextCursor(block), block.blockFormat()
        if spacing.headingLevel():
            spacing.setTopMargin(16)
            spacing.setBottomMargin(6)
            cursor.setBlockFormat(spacing)
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        if cursor.charFormat().isImageFormat() and block.length() > 1:
            picture = cursor.charFormat().toImageFormat()
            picture.setWidth(_WIDEST_PICTURE)
            cursor.setCharFormat(picture)
            _smooth(document, picture.name(), round(_WIDEST_PICTURE * pixel_ratio))
        block = block.next()


def _smooth(document: QTextDocument, name: str, width: int) -> None:
    """Scale a picture beforehand: the browser would drop rows of pixels, and with them the letters."""
    if not (image := QImage(str(manual_folder() / name))).isNull():
        scaled = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), scaled)
