"""The wizard of one job: steps at the left, trend above, the step's page below."""

import datetime
import importlib
from itertools import pairwise
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtWidgets import QApplication, QHBoxLayout, QPushButton, QSplitter, QStackedWidget, QVBoxLayout, QWidget

from app.procedures.catalogue import manual_page
from app.procedures.evaluation import StepState
from app.procedures.findings import Finding
from app.procedures.job import RunSettings
from app.procedures.runner import RunEnd, Status
from app.procedures.steps import Step
from app.settings import read_settings
from app.window._dialogs import choose, remember, tell
from app.window._focus import tab_stops
from app.window._live_view import LiveView
from app.window._page import Page
from app.window._question_bar import QuestionBar
from app.window._run_bar import RunBar
from app.window._session import JobSession
from app.window._step_list import StepList, VerdictView, lacks_plan, stops_run
from budgets.errors import InputError
from resources.language import _
from widgets.buttons import PrimaryButton
from widgets.dialogs import confirm
from widgets.labels import TextLabel
from widgets.right_of_way import right_of_way
from widgets.stability_panel import PanelState, StabilityPanel

if TYPE_CHECKING:
    from app.window._import_view import ImportView

__all__ = ["JobView"]


class JobView(QWidget):
    """Never modal. Any step can be opened at any time, and going back loses nothing."""

    title_changed = Signal(str)
    status_changed = Signal()

    def __init__(self, session: JobSession) -> None:
        super().__init__()
        self.session = session
        session.setParent(self)
        self._steps: list[Step] = []
        self._step = session.data.procedure.steps[0]
        self._pages: dict[str, Page] = {}
        self._placed = False
        self._running_step = ""
        self._saved_at = ""
        self._last_end: RunEnd | None = None
        self.step_list, self.live, self.panel = StepList(), LiveView(session), StabilityPanel()
        self.question, self.run_bar, self.verdict = QuestionBar(session.run), RunBar(session), VerdictView()
        self._heading, self._clause = TextLabel(bold=True, scale=1.3, wrap=False), TextLabel(tone="muted", wrap=False)
        self._guidance, self._stack = TextLabel(), QStackedWidget()
        self.start_button = PrimaryButton(_("&Start measuring"))
        self.import_button = PrimaryButton(_("&Import a log…"))
        self.import_button.clicked.connect(self.import_log)
        self.importer: ImportView | None = None
        self.results_button = PrimaryButton(_("&Go on to the results"))
        self.results_button.clicked.connect(lambda: self.show_step(self._step_to_take_up().key))
        self.back_button, self.next_button = QPushButton(_("Bac&k")), PrimaryButton(_("&Next"))
        self._lay_out()
        self.step_list.currentRowChanged.connect(lambda row: self.show_step(self._steps[row].key))
        self.back_button.clicked.connect(lambda: self._go(-1))
        self.next_button.clicked.connect(lambda: self._go(1))
        self.start_button.clicked.connect(self.start)
        session.changed.connect(self._refresh)
        session.saved.connect(self._note_saved)
        session.refused.connect(lambda cause: tell(self, cause))
        session.clashed.connect(self._ask_about_clash)
        session.started.connect(self._begin_run)
        session.run.status_changed.connect(self._show_status)
        session.run.ended.connect(self._end_run)
        self._refresh()
        if session.data.attempts:
            self.live.load()

    @property
    def title(self) -> str:
        """The job's title, marked while it runs or waits for a hand, and if it is simulated."""
        status = self.session.run.status
        state = f"! {_('YOUR TURN')} · " if status and status.question else "▶ " if self.session.running else ""
        marks = (state, f" ({_('SIMULATED')})" if self.session.data.simulated else "")
        return self.session.job.title.join(marks)

    @property
    def page(self) -> Page:
        """The page in view."""
        if self._step.key not in self._pages:
            module = importlib.import_module(f"app.window._{self._step.page}_page")
            page = self._pages[self._step.key] = getattr(module, f"{self._step.page.title()}Page")(
                self.session, self._step
            )
            self._stack.addWidget(page)
            page.charts_changed.connect(self._divide)
        return self._pages[self._step.key]

    @property
    def manual_page(self) -> str:
        """The page of the manual for the step in view."""
        pages = {"budget": "budgets.md", "certificate": "certificates.md", "bench": "instruments.md"}
        return pages.get(self._step.page) or manual_page(self.session.job.procedure)

    @property
    def status_text(self) -> str:
        """Links, last reading, expected end and storage, for the status bar."""
        parts = []
        if status := self.session.run.status:
            parts += [f"{'✓' if answers else '✕'} {name}" for name, answers in status.links]
            parts.append(
                _("Last reading {time}").format(time=f"{datetime.datetime.fromtimestamp(status.now_s):%H:%M:%S}")
            )
            if status.finish_s:
                finish = datetime.datetime.fromtimestamp(300 * round(status.finish_s / 300))
                days = (finish.date() - datetime.date.fromtimestamp(status.now_s)).days
                parts.append(
                    _("Expected to finish at {time}").format(
                        time=f"{finish:%H:%M}" + (f" +{days} d" if days > 0 else "")
                    )
                )
        if self.session.database.unsent:
            parts.append("! " + _("Readings wait on this computer for the server"))
        if self.session.unsaved:
            parts.append("✕ " + _("NOT SAVED"))
        elif self._saved_at:
            parts.append(_("Saved {time}").format(time=self._saved_at))
        return "     ".join(parts)

    def show_step(self, key: str) -> None:
        """Turn to a step."""
        self._placed = True
        if self._step.key in self._pages:
            self.page.commit()
        self.panel.setVisible(self.session.running or bool(self._last_end and self._last_end.alarms))
        self._step = next(step for step in self.session.data.procedure.steps if step.key == key)
        self._refresh()

    def start(self) -> None:
        """Measure all that is still to do, or turn to the step that stands in the way."""
        session = self.session
        if session.from_files or self.importer:
            self.import_log()
        elif self.page.commit():
            blocking = next(filter(stops_run, session.states.values()), None)
            if blocking and not (session.busy or session.running or session.frozen):
                self.show_step(blocking.step.key)
                session.said.emit(_("The run cannot start yet. Put right what is marked ✕."))
            else:
                session.start()

    def import_log(self) -> None:
        """Put the import of log files in the wizard's place."""
        from app.window._import_view import ImportView

        if self.importer or not self.page.commit():
            return
        if self.session.running or self.session.frozen:
            tell(self, _("No log can be imported while the job is running, or once its certificate is issued."))
            return
        try:
            self.importer = ImportView(self.session)
        except InputError as error:
            tell(self, _("Enter the devices, the bench and the points first. {problem}").format(problem=error))
            return
        self.importer.closed.connect(self._close_import)
        self._wizard.hide()
        self.step_list.hide()
        self._row.addWidget(self.importer, 1)
        self.importer.file_button.setFocus()
        if not self.session.data.used_logs:
            self.importer.choose_file()

    def may_close(self) -> bool:
        """Stop a run, after asking, and store what is left."""
        self.page.commit()
        begun = self.importer is not None and self.importer.reader.log is not None
        if begun and not confirm(self, _("The log has not been imported yet."), _("Close anyway")):
            return False
        if self.session.running and not confirm(self, _("Stop the run, and leave the bench safe?"), _("Stop")):
            return False
        self.shut_down()
        end = self._last_end
        if end and end.alarms and not confirm(self, "\n\n".join(end.alarms), _("Close anyway")):
            self._last_end = None
            return False
        unsaved = _("The last changes are not saved. {problem}").format(problem=self.session.unsaved)
        return not self.session.unsaved or confirm(self, unsaved, _("Close anyway"))

    def shut_down(self) -> None:
        """Stop a run and store what is left, asking nothing."""
        self._last_end = None
        if self.importer:
            self.importer.cancel()
        self.session.run.stop_and_wait()
        self.session.wait()
        if self._divided_by_hand:
            remember(splitter=bytes(self._wizard.saveState().toBase64().data()).decode())

    def focusNextPrevChild(self, forwards: bool) -> bool:
        """Tab goes through the page before the buttons below it, though the page is made later."""
        if page := self._pages.get(self._step.key):
            below = (self.start_button, self.results_button, self.import_button, *tab_stops(self.run_bar))
            for first, second in pairwise((*tab_stops(page)[-1:], *below, self.back_button, self.next_button)):
                self.setTabOrder(first, second)
        return super().focusNextPrevChild(forwards)

    def _close_import(self) -> None:
        if self.importer:
            self.importer.hide()
            self.importer.deleteLater()
        self.importer = None
        self.step_list.show()
        self._wizard.show()
        self.step_list.setFocus()
        self._refresh()

    def _lay_out(self) -> None:
        heading = QHBoxLayout()
        heading.setSpacing(12)
        heading.addWidget(self._heading)
        heading.addWidget(self._guidance, 1)
        heading.addWidget(self._clause)
        buttons = QHBoxLayout()
        buttons.addWidget(self.start_button)
        buttons.addWidget(self.results_button)
        buttons.addWidget(self.import_button)
        buttons.addWidget(self.run_bar)
        buttons.addStretch()
        buttons.addWidget(self.back_button)
        buttons.addWidget(self.next_button)
        lower = QWidget()
        column = QVBoxLayout(lower)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.panel)
        column.addWidget(self.question)
        column.addLayout(heading)
        column.addWidget(self._stack, 1)
        column.addWidget(self.verdict)
        column.addLayout(buttons)
        self._stack.setMinimumSize(300, 60)
        splitter = self._wizard = QSplitter(Qt.Orientation.Vertical)
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(self.live)
        splitter.addWidget(lower)
        remembered = QByteArray.fromBase64(str(read_settings().get("splitter", "")).encode())
        self._divided_by_hand = splitter.restoreState(remembered)
        splitter.splitterMoved.connect(lambda: setattr(self, "_divided_by_hand", True))
        layout = self._row = QHBoxLayout(self)
        layout.setContentsMargins(0, 6, 8, 2)
        layout.addWidget(self.step_list)
        layout.addWidget(splitter, 1)
        self.panel.hide()
        self.setFocusProxy(self.step_list)

    def _divide(self) -> None:
        """Share the height between trend and page, unless the user has done so."""
        if not self._divided_by_hand:
            self._wizard.setSizes([550, 1400] if self.page.has_chart and not self.session.running else [1000, 950])

    def _go(self, by: int) -> None:
        if self.page.commit() or by < 0:
            self.show_step(self._steps[self._steps.index(self._step) + by].key)

    @right_of_way(after_s=0.02)  # Qt lays the page out afterwards
    def _refresh(self) -> None:
        session = self.session
        self._steps = session.data.procedure.steps_of(session.job)
        if not self._placed and session.states:
            self._placed, self._step = True, self._step_to_take_up()
        if self._step not in self._steps:
            self._step = self._steps[0]
        step, index = self._step, self._steps.index(self._step)
        self.step_list.show_steps(session, self._steps, index)
        self.title_changed.emit(self.title)
        if not self._placed:
            return
        self._heading.setText(_(step.title))
        self._guidance.setText(_(step.guidance))
        self._clause.setText(_(step.clause))
        self._stack.setCurrentWidget(self.page)
        self.page.refresh()
        self._divide()
        state = session.states.get(step.key)
        unplanned = lacks_plan(session)
        measures = bool(state and state.tasks) or RunSettings in step.inputs
        pending = unplanned or any(each.measured < len(each.tasks) for each in session.states.values())
        to_do = pending and not session.frozen
        self.live.setVisible(not self.page.whole_width and self._has_trend(state))
        own = state.findings if state and step.page != "certificate" else ()  # that page lists them itself
        starts_here = to_do and (measures or step.page == "budget")
        self.verdict.show_findings([*own, *(self._obstacles_elsewhere() if starts_here else ())])
        self.run_bar.setVisible(session.running)
        idle = not (session.running or session.frozen) and (measures or step.page == "budget")
        self.start_button.setVisible(to_do and idle and not session.from_files)
        awaited = self._awaits_log(to_do=to_do)
        self.import_button.setVisible(idle and (measures or to_do or awaited))
        self.import_button.set_primary(awaited)
        self.import_button.setText(_("&Imported logs…") if session.data.used_logs else _("&Import a log…"))
        self.start_button.setEnabled(not session.obstacles)
        finished = measures and not (to_do or session.running)
        following = self._step_to_take_up()
        self.results_button.setVisible(finished and following != step)
        complete = following.page in ("budget", "certificate")
        self.results_button.setText(_("&Go on to the results") if complete else _("&Go on to what is open"))
        self.next_button.set_primary(
            (self.start_button.isHidden() or bool(session.obstacles))
            and self.results_button.isHidden()
            and not (session.running or (idle and awaited))
        )
        self.back_button.setEnabled(index > 0)
        self.next_button.setVisible(index < len(self._steps) - 1)

    def _obstacles_elsewhere(self) -> list[Finding]:
        """What keeps the run from starting, each with the step at which it is put right."""
        places = {finding: state.step for state in self.session.states.values() for finding in state.findings}
        here = self.session.states.get(self._step.key)
        return [
            finding._replace(text=f"{_(places[finding].title)}: {finding.text}") if finding in places else finding
            for finding in self.session.obstacles
            if not (here and finding in here.findings)
        ]

    def _awaits_log(self, *, to_do: bool) -> bool:
        """Whether importing is what comes next."""
        data = self.session.data
        lacking = any(wire.by == "log" and key not in data.logs for key, wire in data.job.bench.wiring.items())
        return to_do if self.session.from_files else lacking and not to_do

    def _has_trend(self, state: StepState | None) -> bool:
        """Where every reading is typed in, the trend would be all but empty. A table without times has none."""
        if not all(log.has_times for log in self.session.data.used_logs.values()):
            return False
        states = self.session.states.values() if self.session.running else [state] if state and state.measured else []
        return any(channel.by != "typed" for each in states for task in each.tasks for channel in task.channels)

    def _step_to_take_up(self) -> Step:
        """The first step with something to do, else the budget."""
        states = self.session.states
        unfinished = (step for step in self._steps[:-1] if step.key in states and states[step.key].status == "open")
        page = "certificate" if self.session.frozen else "budget"
        return next(unfinished, next((step for step in self._steps if step.page == page), self._steps[-1]))

    def _begin_run(self) -> None:
        self._running_step = self._step.key
        self.live.load()
        self.panel.show_state("idle", _("Connecting to the instruments"))
        self.panel.show()

    def _show_status(self, status: Status) -> None:
        self.panel.show_state(
            status.state, f"{status.task.title}:  {status.text}", status.time_to_go_s, status.progress
        )
        if self.question.ask(status.question) or status.state == "fault":
            QApplication.alert(self.window())
        if status.task.step != self._running_step:
            following, self._running_step = self._step.key == self._running_step, status.task.step
            if following:
                self.show_step(status.task.step)
        self.step_list.show_steps(self.session, self._steps, self._steps.index(self._step))
        self.status_changed.emit()

    def _end_run(self, end: RunEnd) -> None:
        self._last_end = end
        self.question.ask(None)
        bad = end.outcome == "fault" or bool(end.alarms)
        job = self.session.job
        by_hand = not any(item.role != "readout" for uid, item in job.items.items() if uid in job.bench.links)
        state: PanelState = "done" if end.outcome == "finished" else "idle"
        if bad:  # a source that is worked by hand always has to be turned down by hand
            state = "waiting" if by_hand and end.outcome != "fault" else "fault"
        self.panel.show_state(state, " ".join((end.text, *end.alarms)))
        QApplication.alert(self.window())
        QApplication.beep()
        if not self.isVisible():
            self.session.said.emit(f"{self.session.job.title}: {end.text}")
        if bad:
            tell(self, "\n\n".join((end.text, *end.alarms)), alarm=True)
        self.status_changed.emit()

    def _ask_about_clash(self, problem: str) -> None:
        choose(
            self,
            problem,
            {
                _("Take the colleague's version"): lambda: self.session.settle_clash(keep_mine=False),
                _("Replace it with mine"): lambda: self.session.settle_clash(keep_mine=True),
            },
        )

    def _note_saved(self) -> None:
        self._saved_at = f"{datetime.datetime.now():%H:%M:%S}"
        self.status_changed.emit()
