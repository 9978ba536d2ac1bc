"""The check of the open step by Monte Carlo."""

import threading
from dataclasses import dataclass, field

from PySide6.QtCore import QCoreApplication, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QProgressBar, QPushButton, QSpinBox, QVBoxLayout, QWidget

from budgets.gum import Budget, MonteCarlo, MonteCarloCancelledError, monte_carlo
from budgets.numbers import format_number, round_result
from resources.language import _
from widgets.background import Background
from widgets.budget_editor._draft import Draft
from widgets.labels import TextLabel, plain_tip
from widgets.theme import Tone, tint, tone_colour

__all__ = ["MonteCarloPanel"]

_TRIALS = {"10⁴": 10**4, "10⁵": 10**5, "10⁶": 10**6, "10⁷": 10**7, "10⁸": 10**8}
_VERDICTS: dict[bool | None, tuple[str, Tone]] = {True: ("✓", "good"), False: ("✗", "bad"), None: ("?", "warning")}


@dataclass
class _Run:
    """Shared with the worker thread, which touches no widget."""

    budget: Budget
    trials: int
    seed: int
    done: float = 0.0
    cancelled: threading.Event = field(default_factory=threading.Event)

    def work(self) -> MonteCarlo | None:
        try:
            return monte_carlo(self.budget, self.trials, self.seed, self._advance, self.cancelled.is_set)
        except MonteCarloCancelledError:
            return None

    def _advance(self, done: float) -> None:
        self.done = done


class MonteCarloPanel(QWidget):
    """Runs the trials in the background. An outcome is shown only beside the budget that it belongs to."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._run: _Run | None = None
        self._checked: Budget | None = None
        self._background = Background(self)
        self.trials, self.seed = QComboBox(), QSpinBox()
        self.trials.addItems(list(_TRIALS))
        self.trials.setCurrentText("10⁶")
        self.seed.setRange(0, 999_999_999)
        self.seed.setValue(1)
        self.seed.setToolTip(plain_tip(_("The same seed gives the same result.")))
        self.button, self.progress = QPushButton(), QProgressBar()
        self.button.clicked.connect(self._start_or_cancel)
        self.verdict, self.figures, self.histogram = TextLabel(bold=True), TextLabel(), _Histogram()
        self.figures.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_progress)
        self._lay_out()
        draft.updated.connect(self._follow)
        self._stop(_("Checks the linear result by drawing from every row's distribution (JCGM 101)."))

    def _lay_out(self) -> None:
        controls = QHBoxLayout()
        for title, widget in ((_("Trials"), self.trials), (_("Seed"), self.seed)):
            widget.setAccessibleName(title)
            controls.addWidget(TextLabel(title, wrap=False))
            controls.addWidget(widget)
        controls.addWidget(self.button)
        controls.addWidget(self.progress, 1)
        controls.addStretch()
        left = QVBoxLayout()
        left.addLayout(controls)
        left.addWidget(self.verdict)
        left.addWidget(self.figures)
        left.addStretch()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 4, 2, 0)
        layout.addLayout(left, 1)
        layout.addWidget(self.histogram, 1)

    def _start_or_cancel(self) -> None:
        if self._run:
            self._stop(_("Cancelled."))
            return
        self._stop("")
        run = self._run = _Run(self._draft.step, _TRIALS[self.trials.currentText()], self.seed.value())
        self._checked = run.budget
        cancel = run.cancelled.set
        self.destroyed.connect(lambda: cancel())
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(lambda: cancel())
        self.button.setText(_("Cancel"))
        self.progress.setValue(0)
        self.progress.show()
        self._timer.start()
        self._background.run(run.work, lambda outcome: self._finish(run, outcome), lambda cause: self._fail(run, cause))

    def _stop(self, remark: str) -> None:
        if self._run:
            self._run.cancelled.set()
        self._run = self._checked = None
        self._timer.stop()
        self.progress.hide()
        self.button.setText(_("Run"))
        self.verdict.say("")
        self.figures.say(remark, "muted")
        self.histogram.set_outcome(None, "")

    def _follow(self) -> None:
        if self._checked is not None and self._checked != self._draft.step:
            self._stop(_("The budget has changed. Run the check again."))

    def _show_progress(self) -> None:
        if self._run:
            self.progress.setValue(int(100 * self._run.done))

    def _fail(self, run: _Run, cause: str) -> None:
        if run is self._run:
            self._stop("")
            self._checked = run.budget
            self.verdict.say(f"⚠ {cause}", "bad")

    def _finish(self, run: _Run, outcome: MonteCarlo | None) -> None:
        result = self._draft.step_result
        if run is not self._run or outcome is None or result is None:
            return
        self._stop("")
        self._checked = run.budget
        sign, tone = _VERDICTS[outcome.linear_holds]
        self.verdict.say(f"{sign} {outcome.verdict}", tone)
        values = {
            key: _written(getattr(outcome, key), outcome, result.unit)
            for key in ("value", "low", "high", "linear_low", "linear_high")
        }
        lines = (
            _("Mean {value}, standard uncertainty {u}"),
            _("{percent} % interval: {low} to {high}"),
            _("Linear result: {linear_low} to {linear_high}"),
        )
        u = f"{format_number(outcome.u, digits=3)} {result.uncertainty_unit}".strip()
        figures = [line.format(u=u, percent=format_number(100 * outcome.probability), **values) for line in lines]
        self.figures.say("\n".join((*figures, *(f"⚠ {warning}" for warning in outcome.warnings))))
        self.histogram.set_outcome(outcome, result.unit)


def _written(value: float, outcome: MonteCarlo, unit: str) -> str:
    """Write a value to one place more than a result with that interval would have."""
    expanded = round_result(value, (outcome.high - outcome.low) / 2)[1]
    decimals = max(2 - expanded.adjusted(), 0) if expanded else None
    return f"{format_number(value, decimals=decimals)} {unit}".strip()


class _Histogram(QWidget):
    """The output distribution, with its interval in solid lines and the linear one dashed."""

    def __init__(self) -> None:
        super().__init__()
        self.outcome: MonteCarlo | None = None
        self._unit = ""
        self.setAccessibleName(_("Histogram"))

    def set_outcome(self, outcome: MonteCarlo | None, unit: str) -> None:
        self.outcome, self._unit = outcome, unit
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        outcome = self.outcome
        if outcome is None:
            return
        line, ink = self.fontMetrics().height(), self.palette().color(QPalette.ColorRole.Text)
        plot = QRectF(self.rect()).adjusted(10, line + 8, -10, -line - 6)
        first, last = min(outcome.edges[0], outcome.linear_low), max(outcome.edges[-1], outcome.linear_high)

        def x(value: float) -> float:
            return plot.left() + plot.width() * (value - first) / ((last - first) or 1)

        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            tallest = max(outcome.counts) or 1
            for left, right, count in zip(outcome.edges, outcome.edges[1:], outcome.counts, strict=False):
                inside = outcome.low <= (left + right) / 2 <= outcome.high
                top = QPointF(round(x(left)), plot.bottom() - plot.height() * count / tallest)
                bar = QRectF(top, QPointF(round(x(right)), plot.bottom()))
                painter.fillRect(bar, tint("accent", 0.6 if inside else 0.25))
            painter.setPen(QPen(tone_colour("warning"), 2, Qt.PenStyle.DashLine))
            for value in (outcome.linear_low, outcome.linear_high):
                painter.drawLine(QPointF(x(value), plot.top()), QPointF(x(value), plot.bottom()))
            head = QRectF(plot.left(), 2, plot.width(), line)
            painter.drawText(head, Qt.AlignmentFlag.AlignRight, "╍ " + _("Linear result"))
            painter.setPen(ink)
            painter.drawText(head, Qt.AlignmentFlag.AlignLeft, "━ " + _("Monte Carlo interval"))
            painter.drawLine(plot.bottomLeft(), plot.bottomRight())
            for value in (outcome.low, outcome.high):
                painter.drawLine(QPointF(x(value), plot.top()), QPointF(x(value), plot.bottom() + 3))
                text = _written(value, outcome, self._unit)
                width = self.fontMetrics().horizontalAdvance(text)
                left = min(max(x(value) - width / 2, 2), self.width() - width - 2)
                painter.drawText(QRectF(left, plot.bottom() + 3, width + 2, line), text)
