"""The wizard's list of steps, and the verdict on one."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QScrollArea, QVBoxLayout, QWidget

from app.procedures.findings import Finding
from app.procedures.steps import Step
from app.window._session import JobSession
from resources.language import N_, _
from widgets.labels import TextLabel
from widgets.theme import Tone, tone_colour

__all__ = ["StepList", "VerdictView"]

_STATUS: dict[str, tuple[str, Tone | None, str]] = {
    "done": ("✓", None, N_("Done")),
    "skipped": ("–", "muted", N_("Left out")),
    "warning": ("!", "warning", N_("Done, with a warning")),
    "open": ("○", None, N_("Still to do")),
    "running": ("▶", "accent", N_("Being measured")),
}
_LEVELS: dict[str, tuple[str, Tone | None]] = {
    "stop": ("✕", "bad"),
    "warning": ("!", "warning"),
    "open": ("○", None),
    "note": ("•", "muted"),
    "good": ("✓", "good"),
}
_MOST_LINES, _LINES_IN_VIEW = 30, 4


class StepList(QListWidget):
    """Each step with a sign for where it stands."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(_("Steps"))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_steps(self, session: JobSession, steps: Sequence[Step], current: int) -> None:
        """Bring the rows up to date, announcing nothing."""
        self.blockSignals(True)
        while self.count() > len(steps):
            self.takeItem(0)
        while self.count() < len(steps):
            item = QListWidgetItem(self)
            item.setSizeHint(QSize(0, self.fontMetrics().height() + 14))
        for row, step in enumerate(steps):
            status, title = _status(session, step)
            sign, tone, word = _STATUS[status]
            item = self.item(row)
            item.setText(f" {sign}  {title}")
            item.setToolTip(_(word))
            item.setData(Qt.ItemDataRole.ForegroundRole, tone_colour(tone) if tone else None)
        self.setCurrentRow(current)
        self.blockSignals(False)
        widest = max(self.fontMetrics().horizontalAdvance(f" ▶  {_(step.title)}") for step in steps)
        self.setFixedWidth(max(widest + 22, self.fontMetrics().averageCharWidth() * 22))


class VerdictView(QScrollArea):
    """A step's findings, the gravest first."""

    def __init__(self) -> None:
        super().__init__()
        self._findings: list[Finding] | None = None
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidgetResizable(True)

    def text(self) -> str:
        """Return all that it says."""
        return "\n".join(finding.text for finding in self._findings or ())

    def show_findings(self, findings: Sequence[Finding]) -> None:
        """Show these in place of the earlier ones."""
        ordered = sorted(dict.fromkeys(findings), key=lambda finding: list(_LEVELS).index(finding.level))
        if ordered != self._findings:
            self._findings = ordered
            content = QWidget()
            layout = QVBoxLayout(content)
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(1)
            for finding in ordered[:_MOST_LINES]:
                sign, tone = _LEVELS[finding.level]
                layout.addWidget(TextLabel(f"{sign}  {finding.text}", tone=tone))
            if ordered[_MOST_LINES:]:
                layout.addWidget(TextLabel(_("and {count} more").format(count=len(ordered) - _MOST_LINES)))
            self.setWidget(content)
        self.setVisible(bool(ordered))
        if shown := self.widget():
            self.setFixedHeight(
                max(0, min(shown.heightForWidth(self.width()), _LINES_IN_VIEW * (self.fontMetrics().height() + 1)))
            )


def _status(session: JobSession, step: Step) -> tuple[str, str]:
    state, status, title = session.states.get(step.key), session.run.status, _(step.title)
    if state and status and status.task.step == step.key:
        return "running", f"{title} {min(state.measured + 1, len(state.tasks))}/{len(state.tasks)}"
    if step.page == "certificate":
        return "done" if session.frozen else "open", title
    if step.page == "budget":
        planned = [state for state in session.states.values() if state.tasks]
        return "done" if planned and all(state.measured == len(state.tasks) for state in planned) else "open", title
    return state.status if state else "open", title
