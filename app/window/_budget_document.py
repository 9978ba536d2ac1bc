"""A budget on its own, without a job: the editor with its file."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QHBoxLayout,
    QInputDialog,
    QMessageBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from app.window._template_dialog import TemplateDialog
from budgets.budget_file import read_budget, write_budget
from budgets.gum import Budget, Quantity, Result
from budgets.templates import Template, lab_templates, save_template, shipped_forms, shipped_templates
from resources.language import _
from widgets.background import Background
from widgets.budget_editor import BudgetEditor
from widgets.dialogs import file_to_open, file_to_save
from widgets.labels import TextLabel

__all__ = ["BudgetDocument"]

_Button = QMessageBox.StandardButton


class BudgetDocument(QWidget):
    """The page for a stand-alone budget. ``actions()`` are the entries of the Budget menu."""

    manual_page = "budgets.md"

    title_changed = Signal(str)
    wanted = Signal()
    """The page has something to show, so the window should bring it to the front."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._background = Background(self)
        self._path: Path | None = None
        """The file that Save writes."""
        self._source: Path | None = None
        """The file or template that the budget came from, after which a new file is named."""
        self._folder: Path | None = None
        self._saved = _new_budget()
        self.editor = BudgetEditor()
        self.editor.set_budget(self._saved)
        self.editor.touched.connect(self._edited)
        self.message = TextLabel()
        self.message.hide()
        buttons = QHBoxLayout()
        buttons.setSpacing(3)
        for text, keys, slot in (
            (_("New budget"), "Ctrl+Shift+N", self._new),
            (_("New from template…"), "Ctrl+Shift+T", self._new_from_template),
            (_("Open budget…"), "Ctrl+Shift+O", self._open),
            (_("Save budget"), "Ctrl+S", self._save),
            (_("Save budget as…"), "Ctrl+Shift+S", self._save_as),
            (_("Save as template…"), "", self._save_template),
            (_("Export to Excel…"), "Ctrl+Shift+E", self._export),
        ):
            buttons.addWidget(self._button(text, keys, slot))
        buttons.addStretch()
        self._name = TextLabel(self.title, tone="muted", wrap=False)
        self._name.setMinimumWidth(1)
        self.title_changed.connect(self._name.setText)
        buttons.addWidget(self._name)
        layout = QVBoxLayout(self)
        layout.addLayout(buttons)
        layout.addWidget(self.message)
        layout.addWidget(self.editor, 1)

    @property
    def title(self) -> str:
        """The file's name, with a star while there are unsaved changes."""
        name = self._path.name if self._path else self._source.stem if self._source else _("New budget")
        return f"{name} *" if self._modified else name

    def open_file(self, path: Path) -> None:
        """Open a budget file, or a workbook that Icepoint exported."""
        if self.may_close():
            self._folder = path.parent
            self._load(path, keep_path=not _is_workbook(path))

    def take(self, budget: Budget) -> None:
        """Show a budget that has no file yet."""
        if self.may_close():
            self._show(budget, None, None)

    def may_close(self) -> bool:
        """Offer to save any changes; tell whether the budget may go."""
        self.editor.commit()
        self._settle()
        if not self._modified:
            return True
        self.wanted.emit()
        answer = self._ask(_("Save the changes to this budget?"), _Button.Save | _Button.Discard | _Button.Cancel)
        if answer == _Button.Save:
            self._save()
            self._settle()
        return answer == _Button.Discard or not self._modified

    @property
    def _modified(self) -> bool:
        return self.editor.budget() != self._saved

    def _button(self, text: str, keys: str, slot: Callable[[], None]) -> QToolButton:
        action = QAction(text, self)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(self.editor.commit)
        action.triggered.connect(slot)
        self.addAction(action)
        button = QToolButton()
        button.setDefaultAction(action)
        button.setAutoRaise(True)
        return button

    def _edited(self) -> None:
        self.message.say("")
        self.title_changed.emit(self.title)

    def _new(self) -> None:
        if self.may_close():
            self._show(_new_budget(), None, None)

    def _new_from_template(self) -> None:
        def choose(templates: list[Template]) -> None:
            dialog = TemplateDialog(templates, self)
            if dialog.exec() and self.may_close():
                self._load(dialog.chosen().path, keep_path=False)
            dialog.deleteLater()

        self._background.run(lambda: lab_templates() + shipped_templates() + shipped_forms(), choose, self._refuse)

    def _open(self) -> None:
        kinds = _("Budgets and exported workbooks (*.toml *.xlsx)")
        if path := file_to_open(self, _("Open budget"), kinds, self._folder):
            self.open_file(path)

    def _load(self, path: Path, *, keep_path: bool) -> None:
        self.editor.setEnabled(False)  # an edit made meanwhile would be lost
        self._background.run(
            lambda: _read(path), lambda budget: self._show(budget, path, path if keep_path else None), self._refuse
        )

    def _show(self, budget: Budget, source: Path | None, path: Path | None) -> None:
        self._saved, self._source, self._path = budget, source, path
        self.editor.setEnabled(True)
        self.editor.set_budget(budget)
        self._edited()
        self.wanted.emit()
        self.editor.setFocus()

    def _save(self) -> None:
        if self._path:
            self._write(self._path)
        else:
            self._save_as()

    def _save_as(self) -> None:
        if path := self._target(_("Save budget"), _("Budget files (*.toml)"), ".toml"):
            self._write(path)

    def _write(self, path: Path) -> None:
        budget = self.editor.budget()

        def written(nothing: None) -> None:
            self._saved, self._source, self._path = budget, path, path
            self.title_changed.emit(self.title)
            self._confirm(_("Saved as {file}").format(file=path))

        self._background.run(lambda: write_budget(path, budget), written, self._refuse)

    def _save_template(self) -> None:
        if not self._finished_result():
            return
        budget = self.editor.budget()
        name, given = QInputDialog.getText(self, _("Save as template"), _("Name of the template:"), text=budget.title)

        def save(known: list[Template]) -> None:
            taken = any(template.title.casefold() == name.strip().casefold() for template in known)
            question = _("There is already a template named {name}. Replace it?").format(name=name)
            if not taken or self._ask(question, _Button.Yes | _Button.Cancel) == _Button.Yes:
                self._background.run(lambda: save_template(name, budget, replace=taken), saved, self._refuse)

        def saved(template: Template) -> None:
            self._confirm(_("Saved as the template {name}").format(name=template.title))

        if given:
            self._background.run(lab_templates, save, self._refuse)

    def _export(self) -> None:
        result = self._finished_result()
        if result and (path := self._target(_("Export to Excel"), _("Excel workbooks (*.xlsx)"), ".xlsx")):
            done = _("Exported to {file}").format(file=path)
            self._background.run(lambda: _export(path, result), lambda nothing: self._confirm(done), self._refuse)

    def _finished_result(self) -> Result | None:
        self.wanted.emit()
        result = self.editor.result()
        if result is None:
            self._refuse(_("The budget has no result yet. Put right what is named below the table first."))
        return result

    def _target(self, caption: str, kinds: str, suffix: str) -> Path | None:
        self.wanted.emit()
        name = (self._source.stem if self._source else _("budget")) + suffix
        if path := file_to_save(self, caption, kinds, name, self._folder):
            self._folder = path.parent
        return path

    def _ask(self, question: str, buttons: QMessageBox.StandardButton) -> QMessageBox.StandardButton:
        box = QMessageBox(QMessageBox.Icon.Question, self.title.removesuffix(" *"), question, buttons, self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        answer = _Button(box.exec())
        box.deleteLater()
        return answer

    def _settle(self) -> None:
        """Let reading and writing finish, while the window keeps painting."""
        loop, flags = QEventLoop(), QEventLoop.ProcessEventsFlag
        while self._background.busy:
            loop.processEvents(flags.ExcludeUserInputEvents | flags.WaitForMoreEvents)

    def _confirm(self, text: str) -> None:
        self.message.say(f"✓ {text}", "good")

    def _refuse(self, cause: str) -> None:
        self.editor.setEnabled(True)
        self.message.say(f"⚠ {cause}", "bad")
        self.wanted.emit()


def _new_budget() -> Budget:
    reading = Quantity(symbol="T_m", name=_("Mean of the readings"), estimate="0 °C", standard="0 K")
    return Budget(model="T = T_m", unit="°C", quantities=(reading,))


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def _read(path: Path) -> Budget:
    if not _is_workbook(path):
        return read_budget(path)
    from budgets.workbook import read_workbook

    return read_workbook(path)


def _export(path: Path, result: Result) -> None:
    from budgets.workbook import write_workbook

    write_workbook(path, result)
