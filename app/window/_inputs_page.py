"""Any step that is declared as data: its inputs, its measurements and what they show."""

import datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from app.procedures.equipment import Equipment
from app.procedures.job_data import JobData
from app.procedures.steps import Step
from app.procedures.tasks import Task
from app.window._page import Page, scrolling
from app.window._register.in_job import keep_findings
from app.window._session import JobSession
from app.window._step_forms import StepForms
from budgets.errors import InputError
from budgets.exhibits import Chart, Column, Exhibit, Table
from resources.language import _
from widgets.exhibit_view import ExhibitView, TableView
from widgets.labels import TextLabel

__all__ = ["InputsPage"]


class InputsPage(Page):
    """Knows no guideline."""

    def __init__(self, session: JobSession, step: Step) -> None:
        super().__init__(session, step)
        self.inputs = StepForms(session, step)
        self.skip = QCheckBox(_("Leave this step out"))
        self.reason = QLineEdit()
        self.reason.setPlaceholderText(_("Reason, if you wish to give one") if step.default else _("Reason"))
        self.skip.clicked.connect(self._take_skip)
        self.reason.editingFinished.connect(self._take_skip)
        self.tasks = TableView()
        self.measure_button = QPushButton()
        self.measure_button.clicked.connect(lambda: session.start([task.key for task in self._chosen_tasks()]))
        self.tasks.itemSelectionChanged.connect(self._show_button)
        self.keep_button = QPushButton(_("Keep with the equipment"))
        self.keep_button.clicked.connect(self._keep)
        self.exhibits = ExhibitView()
        self._problem = TextLabel(tone="muted")
        self._shown: JobData | None = None
        self._to_keep: list[Equipment] = []
        self._body, self._measurements = QWidget(), QWidget()
        self._lay_out()
        session.run.status_changed.connect(self._show_tasks)

    def refresh(self) -> None:
        session, skipped = self.session, self.step.key in self.session.job.skipped
        self.skip.setChecked(skipped)
        self.skip.setEnabled(not session.frozen)
        self.reason.setVisible(skipped)
        self.reason.setReadOnly(session.frozen)
        if not self.reason.hasFocus():
            self.reason.setText(session.job.skipped.get(self.step.key, ""))
        self._body.setVisible(not skipped)
        self.inputs.refresh()
        # Below the trend there is little room, and what is being measured matters more than what was entered.
        state = session.states.get(self.step.key)
        place = int(bool(state and state.tasks and (session.running or state.measured)))
        if self._order.indexOf(self.inputs) != place:
            self._order.insertWidget(place, self.inputs)
        self._show_tasks()
        self._show_problem()
        if not skipped and self._shown is not session.data:
            data = self._shown = session.data
            session.compute(  # edits that come faster than their outcomes share one
                lambda: self._outcome(data) if self._shown is data else None,
                lambda outcome: self._show_outcome(outcome) if outcome else None,
            )

    def commit(self) -> bool:
        self._take_skip()
        return super().commit()

    def _lay_out(self) -> None:
        skipping = QHBoxLayout()
        skipping.addWidget(self.skip)
        skipping.addWidget(self.reason, 1)
        buttons = QHBoxLayout()
        buttons.addWidget(self.measure_button)
        buttons.addStretch()
        measurements = QVBoxLayout(self._measurements)
        measurements.setContentsMargins(0, 0, 0, 0)
        measurements.addWidget(self.tasks)
        measurements.addLayout(buttons)
        measurements.addStretch()
        results = QHBoxLayout()
        results.setSpacing(12)
        results.addWidget(self._measurements, 2)
        results.addWidget(self.exhibits, 3)
        body = self._order = QVBoxLayout(self._body)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(self.inputs)
        body.addLayout(results)
        body.addWidget(self.keep_button, alignment=Qt.AlignmentFlag.AlignLeft)
        body.addWidget(self._problem)
        content = QVBoxLayout()
        content.addLayout(skipping)
        content.addWidget(self._body)
        content.addStretch(1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(scrolling(content))
        for widget in (self.keep_button, self.exhibits, self._problem):
            widget.hide()
        self.skip.setVisible(self.step.may_skip)

    def _take_skip(self) -> None:
        job = self.session.job
        skipped = {key: reason for key, reason in job.skipped.items() if key != self.step.key}
        if self.skip.isChecked():
            skipped[self.step.key] = self.reason.text().strip()
        self.session.edit(job.changed(skipped=skipped))

    def _own_tasks(self) -> tuple[Task, ...]:
        state = self.session.states.get(self.step.key)
        return state.tasks if state else ()

    def _chosen_tasks(self) -> list[Task]:
        """The selected rows, or else all that this step still lacks."""
        tasks, rows = self._own_tasks(), {index.row() for index in self.tasks.selectedIndexes()}
        if rows:
            return [task for row, task in enumerate(tasks) if row in rows]
        return [task for task in tasks if not self.session.data.measured(task.key)]

    def _show_tasks(self) -> None:
        if self.isHidden():
            return
        tasks = self._own_tasks()
        self._measurements.setVisible(bool(tasks))
        rows = tuple((task.title, self._state_of(task)) for task in tasks)
        self.tasks.set_table(Table(_("Measurements"), (Column(_("Measurement")), Column(_("State"))), rows))
        self._show_button()

    def _state_of(self, task: Task) -> str:
        data, status = self.session.data, self.session.run.status
        if status and status.task.key == task.key:
            return "▶ " + _("in hand")
        if (attempt := data.measured(task.key)) and attempt.average:
            time = f"{datetime.datetime.fromtimestamp(attempt.average[1]):%H:%M}"
            text = _("{time}, started by hand") if attempt.opened_by == "hand" else _("measured at {time}")
            if attempt.opened_by == "log":
                text = _("from the log, span set by hand") if attempt.spans[-1].by_hand else _("from the log")
            return "✓ " + text.format(time=time)
        return "– " + _("skipped") if data.given_up(task.key) else "○ " + _("to do")

    def _show_button(self) -> None:
        session, selected = self.session, bool(self.tasks.selectedIndexes())
        self.measure_button.setText(_("Measure the selected") if selected else _("Measure this step only"))
        self.measure_button.setVisible(bool(self._own_tasks()) and not (session.running or session.from_files))
        self.measure_button.setEnabled(bool(self._chosen_tasks()) and not (session.frozen or session.obstacles))

    def _outcome(self, data: JobData) -> tuple[list[Exhibit], list[Equipment], str]:
        try:
            return list(self.step.exhibits(data)), list(self.step.keeps(data)), ""
        except InputError as error:
            return [], [], str(error)

    def _show_outcome(self, outcome: tuple[list[Exhibit], list[Equipment], str]) -> None:
        exhibits, self._to_keep, problem = outcome
        self.exhibits.set_exhibits(exhibits)
        self.exhibits.setVisible(bool(exhibits))
        self.has_chart = any(isinstance(exhibit, Chart) for exhibit in exhibits)
        self.charts_changed.emit()
        self._problem.setText(problem)
        self._show_problem()
        self.keep_button.setVisible(bool(self._to_keep))
        self.keep_button.setEnabled(any(item != self.session.job.items.get(item.uid) for item in self._to_keep))

    def _show_problem(self) -> None:
        """Why there is nothing to show, unless the verdict says so already."""
        state, problem = self.session.states.get(self.step.key), self._problem.text()
        said = [finding.text for finding in (*(state.findings if state else ()), *self.session.obstacles)]
        self._problem.setVisible(problem not in ("", *said))

    def _keep(self) -> None:
        keep_findings(self.session, self._to_keep)
