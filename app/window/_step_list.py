"""The wizard's list of steps, and the verdict on one."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QScrollArea, QVBoxLayout, QWidget

from app.procedures.evaluation import StepState
from app.procedures.findings import Finding
from app.procedures.steps import Step
from app.window._session import JobSession
from resources.language import N_, _
from widgets.labels import TextLabel
from widgets.theme import Tone, tone_colour

__all__ = ["StepList", "VerdictView", "lacks_plan", "stops_run"]

_STATUS: dict[str, tuple[str, Tone | None, str]] = {
    "done": ("✓", None, N_("Done")),
    "skipped": ("–", "muted", N_("Left out")),
    "warning": ("!", "warning", N_("Done, with a warning")),
    "open": ("○", None, N_("Still to do")),
    "stop": ("✕", "bad", N_("Keeps the run from starting")),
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
        count = " 00/00" if session.running else ""
        widest = max(self.fontMetrics().horizontalAdvance(f" ▶  {_(step.title)}{count}") for step in steps)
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


def stops_run(state: StepState) -> bool:
    """Tell whether a step keeps the run from starting."""
    return any(finding.level == "stop" for finding in state.findings)


def lacks_plan(session: JobSession) -> bool:
    """Tell whether too much is missing to know what will be measured."""
    return bool(session.obstacles) and not any(state.tasks for state in session.states.values())


def _status(session: JobSession, step: Step) -> tuple[str, str]:
    state, status, title = session.states.get(step.key), session.run.status, _(step.title)
    if state and status and status.task.step == step.key:
        return "running", f"{title} {min(state.measured + 1, len(state.tasks))}/{len(state.tasks)}"
    if step.page == "certificate":
        return "done" if session.frozen else "open", title
    if step.page == "budget":
        before = [state for state in session.states.values() if state.step.page not in ("budget", "certificate")]
        done = any(state.tasks for state in before) and all(state.status != "open" for state in before)
        return "done" if done else "open", title
    if state is None:
        return "open", title
    if stops_run(state):
        return "stop", title
    undecided = lacks_plan(session) and step.page == "inputs" and state.status == "done"  # it may yet have to measure
    return "open" if undecided else state.status, title
