"""Messages, questions and file dialogs. All show plain text."""

import contextlib
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from app.settings import change_settings, read_settings
from budgets.errors import InputError
from resources.language import _

__all__ = ["choose", "confirm", "file_to_open", "file_to_save", "inform", "log_to_open", "remember", "tell"]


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


def confirm(parent: QWidget, text: str, action: str) -> bool:
    """Ask before something that cannot be taken back; ``action`` is the word on its button."""
    box = QMessageBox(QMessageBox.Icon.Question, "Icepoint", text, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    go = box.addButton(action, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    box.deleteLater()
    return box.clickedButton() is go


def file_to_open(parent: QWidget, title: str, kinds: str, folder: Path | None = None) -> Path | None:
    """Ask for a file; ``kinds`` is a filter such as "Benches (*.toml)"."""
    kinds = f"{kinds};;{_('All files')} (*)"
    name = QFileDialog.getOpenFileName(parent, title, str(folder or _last_folder()), kinds)[0]
    return _remembered(Path(name)) if name else None


def log_to_open(parent: QWidget, title: str, folder: Path | None = None) -> Path | None:
    """Ask for a logger's file."""
    return file_to_open(parent, title, _("Logs") + " (*.csv *.dsv *.tsv *.txt *.dat *.log *.lvm *.xlsx)", folder)


def file_to_save(parent: QWidget, title: str, kinds: str, name: str, folder: Path | None = None) -> Path | None:
    """Ask where to save, proposing a name that may come from users' text."""
    proposal = Path(folder or _last_folder(), re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name))
    chosen = QFileDialog.getSaveFileName(parent, title, str(proposal), kinds)[0]
    if not chosen:
        return None
    path = _remembered(Path(chosen))
    if path.suffix.lower() == proposal.suffix:
        return path
    path = path.with_name(path.name + proposal.suffix)
    replace = _("{file} exists already.").format(file=path.name)
    return path if not path.exists() or confirm(parent, replace, _("Replace")) else None


def remember(**settings: str) -> None:
    """Store a convenience, such as the window's size. A failure is not worth holding anybody up for."""
    with contextlib.suppress(InputError, OSError):
        change_settings(**settings)


def _last_folder() -> str:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return str(read_settings().get("folder", documents))


def _remembered(path: Path) -> Path:
    remember(folder=str(path.parent))
    return path
