"""Questions that wait for their answer. Every file dialog opens in the folder where the last one ended."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from resources.language import _

__all__ = ["confirm", "file_to_open", "file_to_save", "folder_to_save_in", "keep_last_folder", "log_to_open"]


@dataclass
class _Keeper:
    recall: Callable[[], str] = lambda: ""
    store: Callable[[str], object] = lambda folder: None


_KEEPER = _Keeper()


def keep_last_folder(recall: Callable[[], str], store: Callable[[str], object]) -> None:
    """Say where the application keeps the last folder. Until then, dialogs open in the user's documents."""
    _KEEPER.recall, _KEEPER.store = recall, store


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
    return _remembered(Path(name), folder) if name else None


def log_to_open(parent: QWidget, title: str, folder: Path | None = None) -> Path | None:
    """Ask for a logger's file."""
    return file_to_open(parent, title, _("Logs") + " (*.csv *.dsv *.tsv *.txt *.dat *.log *.lvm *.xlsx)", folder)


def file_to_save(parent: QWidget, title: str, kinds: str, name: str, folder: Path | None = None) -> Path | None:
    """Ask where to save, proposing a name that may come from users' text."""
    proposal = Path(folder or _last_folder(), re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name))
    chosen = QFileDialog.getSaveFileName(parent, title, str(proposal), kinds)[0]
    if not chosen:
        return None
    path = _remembered(Path(chosen), folder)
    if path.suffix.lower() == proposal.suffix:
        return path
    path = path.with_name(path.name + proposal.suffix)
    replace = _("{file} exists already.").format(file=path.name)
    return path if not path.exists() or confirm(parent, replace, _("Replace")) else None


def folder_to_save_in(parent: QWidget, title: str) -> Path | None:
    """Ask for the folder of several files."""
    name = QFileDialog.getExistingDirectory(parent, title, _last_folder())
    if not name:
        return None
    _KEEPER.store(name)
    return Path(name)


def _last_folder() -> str:
    return _KEEPER.recall() or QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)


def _remembered(path: Path, own_folder: Path | None) -> Path:
    """A dialog that stayed in a folder of its own, such as that of the benches, says nothing about the next."""
    if path.parent != own_folder:
        _KEEPER.store(str(path.parent))
    return path
