"""The button that leads on."""

from PySide6.QtWidgets import QPushButton, QWidget

__all__ = ["PrimaryButton"]

_STYLE = """
QPushButton:enabled {
    background: #0b5cad; color: white; border: 2px solid #0b5cad; border-radius: 3px; padding: 3px 16px;
}
QPushButton:enabled:hover { background: #1a6fc4; }
QPushButton:enabled:focus { border-color: #9cc9ff; }
QPushButton:enabled:pressed { background: #08447f; }
"""


class PrimaryButton(QPushButton):
    """Stands out from the others, so that a new user sees what comes next. Enter presses it when it has the focus."""

    def __init__(self, text: str, parent: QWidget | None = None) -> None:
        super().__init__(text, parent)
        self.setAutoDefault(True)
        self.set_primary(True)

    def set_primary(self, primary: bool) -> None:
        """Stand out, or look like any button."""
        if bool(self.styleSheet()) != primary:
            self.setStyleSheet(_STYLE if primary else "")
