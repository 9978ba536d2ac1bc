"""Labels and tooltips that show users' text as text, never as markup."""

import html

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QWidget

from widgets.theme import Tone, tone_colour

__all__ = ["TextLabel", "plain_tip"]


def plain_tip(text: str) -> str:
    """Return a tooltip that wraps and shows the text as it is."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


class TextLabel(QLabel):
    """Plain text, in a tone that follows the palette."""

    _tone: Tone | None = None

    def __init__(
        self,
        text: str = "",
        *,
        tone: Tone | None = None,
        bold: bool = False,
        scale: float = 1.0,
        wrap: bool = True,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)
        font = self.font()
        font.setBold(bold)
        font.setPointSizeF(font.pointSizeF() * scale)
        self.setFont(font)
        self.set_tone(tone)

    def set_tone(self, tone: Tone | None) -> None:
        """Colour the text, or give it the usual colour."""
        self._tone = tone
        palette = QPalette()
        if tone:
            palette.setColor(QPalette.ColorRole.WindowText, tone_colour(tone))
        self.setPalette(palette)

    def say(self, text: str, tone: Tone | None = None) -> None:
        """Show a message, or hide the label when there is none."""
        self.setText(text)
        self.set_tone(tone)
        self.setVisible(bool(text))

    def changeEvent(self, event: QEvent) -> None:
        stale = self._tone and self.palette().color(QPalette.ColorRole.WindowText) != tone_colour(self._tone)
        if stale and event.type() == QEvent.Type.PaletteChange:
            self.set_tone(self._tone)
        super().changeEvent(event)
