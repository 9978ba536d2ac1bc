"""A form over a part of the open step, whose entries are checked against the whole budget."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

from PySide6.QtWidgets import QVBoxLayout, QWidget

from budgets.fields import Record
from budgets.gum import Budget
from widgets.budget_editor._draft import Draft
from widgets.form import Form
from widgets.labels import TextLabel

__all__ = ["StepForm", "View"]


class View(Record):
    """What a form shows of a step."""

    uid: str = ""
    """Which step or row it shows; the form drops its flags when that changes."""
    check: Callable[[Any], object]

    def changed(self, **changes: object) -> Self:
        """Refuse what the budget would refuse, so that the form flags the field itself."""
        view = super().changed(**changes)
        self.check(view)
        return view


_V = TypeVar("_V", bound=View)


class StepForm(QWidget, Generic[_V]):
    """A subclass reads its view from the draft, and writes a changed one into a step."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.draft = draft
        self.form = Form(self.read(), columns=3)
        self.remark = TextLabel(tone="muted")
        self.lines = QVBoxLayout(self)
        self.lines.setContentsMargins(2, 4, 2, 0)
        self.lines.addWidget(self.form)
        self.lines.addWidget(self.remark)
        self.lines.addStretch()
        self.form.changed.connect(self.take)
        draft.updated.connect(self.refresh)

    def read(self) -> _V:
        raise NotImplementedError

    def written(self, step: Budget, view: _V) -> Budget:
        raise NotImplementedError

    def check(self, view: _V) -> None:
        self.draft.check(self.written(self.draft.step, view))

    def take(self, view: _V) -> None:
        self.draft.edit(self.accessibleName(), lambda step: self.written(step, view))
        self.refresh()

    def refresh(self) -> None:
        self.form.set_value(self.read())
        self.form.set_read_only(self.draft.read_only)
