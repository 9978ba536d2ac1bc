"""What is said below the table: why an entry was refused, the result sentence, warnings and the legend."""

import re

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from budgets.gum import Budget, display
from resources.language import _
from widgets.budget_editor._draft import Draft, Refusal
from widgets.budget_editor._equation import missing_symbols, with_missing_rows
from widgets.budget_editor._rows import MARKS
from widgets.budget_editor._typeset import FittedText, runs_html
from widgets.labels import TextLabel, plain_tip
from widgets.theme import Tone, tone_colour

__all__ = ["RefusalBar", "Summary", "legend"]


def legend() -> QWidget:
    """Return the key to the marks in the table's first column."""
    widget = QWidget()
    layout = QHBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(12)
    for origin, (mark, tone) in MARKS.items():
        layout.addWidget(TextLabel(f"{mark} {_(display.ORIGINS[origin])}", tone=tone, wrap=False))
    widget.setMinimumWidth(1)
    return widget


class RefusalBar(QWidget):
    """Names the cause of a refusal, and offers to go on where the entry may be the first of several."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._misfit: Budget | None = None
        self.label = TextLabel(tone="bad")
        self.button = QPushButton()
        self.button.setToolTip(plain_tip(_("The budget has no result until its model, rows and units fit together.")))
        self.button.clicked.connect(self._go_on)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 0, 0, 0)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.button, 0, Qt.AlignmentFlag.AlignTop)
        draft.refused.connect(self._show)
        draft.updated.connect(self._withdraw)

    def _withdraw(self) -> None:
        """The offer was made for the budget as it was; an unfinished one may still lack rows."""
        step = self._draft.step
        lacking = missing_symbols(step) and not self._draft.read_only
        self._offer(_("Some symbols of the model have no row.") if lacking else "", step if lacking else None)

    def _show(self, refusal: Refusal | None) -> None:
        if refusal is None:
            self._withdraw()
            return
        message = _("Not taken ({place}): {cause}. The budget is as it was.")
        self._offer(message.format(place=refusal.place, cause=refusal.cause.rstrip(".")), refusal.misfit)

    def _offer(self, text: str, misfit: Budget | None) -> None:
        self._misfit = misfit
        self.label.setText(f"⚠ {text}" if text else "")
        self.button.setText(_("Add the missing rows") if misfit and missing_symbols(misfit) else _("Take it anyway"))
        self.button.setVisible(misfit is not None)
        self.setVisible(bool(text))

    def _go_on(self) -> None:
        if misfit := self._misfit:
            self._draft.edit(self.button.text(), lambda step: with_missing_rows(misfit), force=True)
            self._draft.moved.emit()


class Summary(FittedText):
    """The open step's result sentence, warnings and notes."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(5)
        self._draft = draft
        self.setAccessibleName(_("Result"))
        draft.updated.connect(self._refresh)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self._refresh()

    def _refresh(self) -> None:
        draft, lines = self._draft, []
        if problem := draft.step_problem or draft.problem:
            lines.append(self._line("⚠ " + _("No result yet: {cause}").format(cause=problem), "bad"))
        if result := draft.step_result:
            lines.append(f"<b>{self._line(result.statement)}</b>")
            lines += [self._line(f"⚠ {warning}", "warning") for warning in result.warnings]
            if notes := display.notes(result):
                lines.append(self._line("  ·  ".join(notes), "muted"))
        self.setHtml("<br>".join(lines))

    def _line(self, text: str, tone: Tone | None = None) -> str:
        """Set a sentence, with subscripts for the step's symbols."""
        result = self._draft.step_result
        symbols = {*self._draft.rows, result.symbol} if result else set()
        runs: list[display.Run] = []
        for word in re.split(r"(\b[^\W_]+_\w+)", text):
            runs += display.symbol_runs(word) if word in symbols else [display.Run(word)]
        colour = f"color:{tone_colour(tone).name()}" if tone else ""
        return f'<span style="{colour}">{runs_html(runs, self.font())}</span>'
