"""The raw bytes to and from instruments."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit

from resources.language import _

__all__ = ["TrafficView"]


class TrafficView(QPlainTextEdit):
    """`note` may be called from any thread."""

    _line = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setTabChangesFocus(True)
        self.setMaximumBlockCount(2000)
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setPlaceholderText(_("What is sent (→) and received (←) appears here."))
        self.setAccessibleName(_("Traffic"))
        self._line.connect(self.appendPlainText)

    def note(self, direction: str, content: bytes) -> None:
        """Add one command or reply, with its control characters spelt out."""
        self._line.emit(f"{'→' if direction == 'sent' else '←'} {repr(content[:2000])[2:-1]}")
