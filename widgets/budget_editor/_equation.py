"""The model equation: typeset, and typed in its place."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QTextCharFormat, QTextCursor

from budgets.errors import InputError
from budgets.gum import Budget, display, edit
from budgets.gum.model import parse_model
from resources.language import _
from widgets.budget_editor._draft import Draft
from widgets.budget_editor._typeset import FittedText, runs_html

__all__ = ["Equation", "missing_symbols", "with_missing_rows"]


def missing_symbols(budget: Budget) -> list[str]:
    """Return the symbols of the model that have no row."""
    known = {quantity.symbol for quantity in budget.quantities}
    try:
        model = parse_model(budget.model)
    except InputError:
        return []
    return [symbol for symbol in model.symbols if symbol not in known and symbol != model.result]


def with_missing_rows(budget: Budget) -> Budget:
    for symbol in missing_symbols(budget):
        budget = edit.add_row(budget, edit.new_row(budget).changed(symbol=symbol))
    return budget


class Equation(FittedText):
    """Enter takes what was typed and Escape drops it. A refused model stays open to be put right."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(4)
        self._draft = draft
        self.setAccessibleName(_("Model"))
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 1.1)
        self.setFont(font)
        draft.updated.connect(self._follow)
        draft.moved.connect(self.typeset)

    def start_typing(self) -> None:
        if self.isReadOnly() and not self._draft.read_only:
            self.set_editable(True)
            self.clear()
            self.setCurrentCharFormat(QTextCharFormat())
            self.setPlainText(self._draft.step.model)
            self.moveCursor(QTextCursor.MoveOperation.End)
        self.setFocus()

    def typeset(self) -> None:
        self.set_editable(False)
        self.setHtml(runs_html(display.model_runs(self._draft.step.model), self.font()))

    def commit(self) -> None:
        def change(step: Budget) -> Budget:
            parse_model(text)
            return step.changed(model=text)

        if not self.isReadOnly():
            text = self.toPlainText().strip()
            if not self._draft.edit(_("Model"), change):
                self.typeset()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if self.isReadOnly() and (enter or event.key() == Qt.Key.Key_F2):
            self.start_typing()
        elif enter:
            self.commit()
        elif event.key() == Qt.Key.Key_Escape:
            self.typeset()
            self._draft.refuse(None)
        else:
            super().keyPressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.isReadOnly():
            self.start_typing()
        else:
            super().mouseDoubleClickEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.commit()

    def _follow(self) -> None:
        if self.isReadOnly() or self._draft.read_only or not self.hasFocus():
            self.typeset()
