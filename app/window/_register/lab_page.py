"""The laboratory: its details, its CMC, its certificate numbers and its letterhead."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence, QShowEvent
from PySide6.QtWidgets import QSpinBox, QTabWidget, QVBoxLayout, QWidget

from app.procedures.lab import Lab
from app.window._letterhead import LetterheadEditor
from app.window._page import scrolling
from app.window._parts import Dialog, button, column, row
from app.window._register.clerk import Clerk
from resources.language import _
from widgets.buttons import PrimaryButton
from widgets.dialogs import confirm
from widgets.form import Form
from widgets.labels import TextLabel

__all__ = ["LabDialog", "LabPage"]


class _LabEditor(QTabWidget):
    changed = Signal()

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self.form, self.letterhead = Form(lab, columns=2), LetterheadEditor(lab)
        self.form.changed.connect(self.changed)
        self.letterhead.changed.connect(self.changed)
        content = column(self.form, None)
        self.addTab(scrolling(content), _("Details and CMC"))
        self.addTab(self.letterhead, _("Logo and texts"))
        content.setContentsMargins(8, 8, 8, 8)

    def commit(self) -> bool:
        if not (good := self.form.commit()):
            self.setCurrentIndex(0)
        return good

    def value(self) -> Lab:
        return self.letterhead.applied_to(self.form.value())


class LabPage(QWidget):
    """What new jobs copy."""

    drafts_changed = Signal()

    def __init__(self, clerk: Clerk) -> None:
        super().__init__()
        self._clerk, self._before, self._place = clerk, Lab(), QVBoxLayout()
        self.editor = _LabEditor(self._before)
        self.editor.changed.connect(self.drafts_changed)
        self.editor.setEnabled(False)
        self._place.addWidget(self.editor)
        self.next_number, self.count = TextLabel(wrap=False), QSpinBox(minimum=1, maximum=999_999_999)
        self.count.setAccessibleName(_("Count of the next certificate"))
        tip = _("For a lab that has given numbers without Icepoint. The count can only be raised.")
        self.count_button = button(_("Go on from this count"), self._raise_count, tip)
        self.save_button, self.discard_button = PrimaryButton(_("Save")), button(_("Discard changes"), self._load)
        self.save_button.setShortcut(QKeySequence(QKeySequence.StandardKey.Save))
        self.save_button.clicked.connect(self._save)
        advice = TextLabel(_("New jobs take these details. A job that exists keeps its copy."), tone="muted")
        ending = row(self.next_number, self.count, self.count_button, None, self.discard_button, self.save_button)
        column(advice, self._place, ending, on=self).setStretch(1, 1)

    @property
    def edited(self) -> bool:
        """Whether the entries that were taken differ from what is stored."""
        return self.editor.value() != self._before

    @property
    def unsaved(self) -> bool:
        """Whether something has been typed and not saved."""
        self.editor.form.commit()
        return self.edited

    def showEvent(self, event: QShowEvent) -> None:
        if not self.unsaved:
            self._load()

    def _load(self) -> None:
        self._clerk.fetch(self._clerk.database.lab, self._show)
        self._clerk.fetch(self._clerk.database.next_number, self._show_number)

    def _show(self, lab: Lab) -> None:
        self._before = lab
        if lab != self.editor.value() or not self.editor.form.commit():
            old, self.editor = self.editor, _LabEditor(lab)
            self.editor.changed.connect(self.drafts_changed)
            self.editor.setCurrentIndex(old.currentIndex())
            self._place.replaceWidget(old, self.editor)
            old.hide()
            old.deleteLater()
        self.editor.setEnabled(True)
        self.drafts_changed.emit()

    def _show_number(self, number: str) -> None:
        self.next_number.setText(_("Next certificate: {number}").format(number=number))

    def _save(self) -> None:
        if self.editor.commit():
            self._store(self.editor.value(), self._before)

    def _store(self, lab: Lab, before: Lab) -> None:
        database = self._clerk.database

        def saved(nothing: None) -> None:
            self._before = lab
            self.drafts_changed.emit()
            self._clerk.said.emit(_("The laboratory's details are saved."))
            self._clerk.fetch(database.next_number, self._show_number)

        choices = {
            _("Take the colleague's version"): self._load,
            _("Replace it with mine"): lambda: self._clerk.do(database.lab, partial(self._store, lab)),
        }
        self._clerk.store("lab", partial(database.save_lab, lab, before), saved, choices)

    def _raise_count(self) -> None:
        clerk, count = self._clerk, self.count.value()
        question = _("Let the next certificate have the count {count}? Lower counts cannot be given afterwards.")
        if confirm(self, question.format(count=count), _("Go on from this count")):
            clerk.do(
                partial(clerk.database.continue_numbers_at, count),
                lambda nothing: clerk.fetch(clerk.database.next_number, self._show_number),
            )


class LabDialog(Dialog):
    """Edits a job's copy of the lab, and gives it to ``take``."""

    def __init__(self, parent: QWidget, lab: Lab, take: Callable[[Lab], object]) -> None:
        super().__init__(parent, _("Laboratory"), _("Save"))
        self.editor, self._take = _LabEditor(lab), take
        self.content.addWidget(self.editor, 1)
        self.content.addWidget(
            TextLabel(_("This holds for this job and for new ones. Other jobs stay as they are."), tone="muted")
        )

    def accept(self) -> None:
        if self.editor.commit():
            self._take(self.editor.value())
            super().accept()
