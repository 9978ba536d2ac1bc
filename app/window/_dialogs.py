"""Messages and questions. All show plain text."""

import contextlib
from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from app.settings import change_settings
from budgets.errors import InputError
from resources.language import _

__all__ = ["choose", "inform", "remember", "tell"]


def tell(parent: QWidget, text: str, *, alarm: bool = False) -> QMessageBox:
    """Show a message without holding the program up."""
    icon = QMessageBox.Icon.Critical if alarm else QMessageBox.Icon.Warning
    box = QMessageBox(icon, "Icepoint", text, QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def inform(parent: QWidget, text: str) -> None:
    """Show a message that is no warning."""
    tell(parent, text).setIcon(QMessageBox.Icon.Information)


def choose(parent: QWidget, text: str, choices: Mapping[str, Callable[[], object]]) -> None:
    """Offer a choice of actions, and "Later", without holding the program up."""
    box = tell(parent, text, alarm=True)
    box.setStandardButtons(QMessageBox.StandardButton.NoButton)
    for title, act in choices.items():
        box.addButton(title, QMessageBox.ButtonRole.AcceptRole).clicked.connect(act)
    box.setEscapeButton(box.addButton(_("Later"), QMessageBox.ButtonRole.RejectRole))


def remember(**settings: str) -> None:
    """Store a convenience, such as the window's size. A failure is not worth holding anybody up for."""
    with contextlib.suppress(InputError, OSError):
        change_settings(**settings)
