"""An open job: its data, the verdicts on its steps, and its run. The wizard's pages all look at one of these."""

import contextlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal, SignalInstance

from app.procedures.bench import Wire
from app.procedures.evaluation import StepState, obstacles, step_state
from app.procedures.findings import Finding
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt, LoggedSeries
from app.procedures.runner import Recorded
from app.records import ConflictError, Database
from app.window._run_thread import RunThread
from budgets.errors import InputError
from resources.language import _
from widgets.background import Background
from widgets.right_of_way import give_way, right_of_way

__all__ = ["JobSession"]

_T = TypeVar("_T")
_TURN_MS = 10


class JobSession(QObject):
    """Every edit is stored at once. Checking and storing happen off the GUI thread."""

    changed = Signal()
    """The data, the verdicts or the run's state."""
    reloaded = Signal()
    """Attempts or logs have changed, and not by the run."""
    saved = Signal()
    started = Signal()
    said = Signal(str)
    """A passing message for the status bar."""
    clashed = Signal(str)
    """A colleague has changed the job meanwhile, so that an edit was not stored. `settle_clash` decides."""
    refused = Signal(str)
    """Something that was asked for has not happened."""

    def __init__(self, database: Database, data: JobData, *, frozen: bool = False) -> None:
        super().__init__()
        self.database, self.data = database, replace(data, pause=give_way)
        self.background = Background(self)
        """The one thread for the database, so that edits are stored in their order."""
        self.frozen = frozen
        self._stored = data.job  # used on the database's thread only
        self.unsaved = ""
        """Why the job as it stands is not in the database."""
        self.states: dict[str, StepState] = {}
        self.obstacles: list[Finding] = []
        self.run = RunThread(self)
        self.run.recorded.connect(self._take_recorded)
        self.run.ended.connect(self._after_run)
        self._worker = Background(self)
        self._checked: JobData | None = None
        self._checking = False
        self._in_turns = 0
        self._check()

    @property
    def job(self) -> Job:
        """The job with every edit."""
        return self.data.job

    @property
    def running(self) -> bool:
        """Whether it is being measured."""
        return self.run.is_running

    @property
    def from_files(self) -> bool:
        """Whether every channel is imported. Without a log in the wiring, the channels need not be worked out."""
        return any(wire.by == "log" for wire in self.job.bench.wiring.values()) and self.data.from_files

    @property
    def busy(self) -> bool:
        """Whether something is still being stored or worked out."""
        return self.background.busy or self._worker.busy or self._in_turns > 0

    def edit(self, job: Job) -> None:
        """Take an edited job, and store it."""
        if job != self.job and not self.frozen:
            self.run.controls.job = job
            self._show(self.data.with_job(job))
            self.save()

    def save(self) -> None:
        """Store the job as it stands."""
        job = self.job

        def store() -> str:
            try:
                self.database.save_job(job, before=self._stored)
            except ConflictError as error:
                return str(error)
            self._stored = job
            return ""

        self.background.run(store, partial(self._note_saved, self.clashed), partial(self._note_saved, self.refused))

    def settle_clash(self, *, keep_mine: bool) -> None:
        """Store this window's job over the colleague's, or take the colleague's."""
        uid = self.job.uid

        def load() -> tuple[JobData, bool]:
            data = self.database.load(uid)
            self._stored = data.job
            return data, self.database.is_frozen(uid)

        def take(found: tuple[JobData, bool]) -> None:
            data, self.frozen = found
            self.unsaved = ""
            self._show(data.with_job(self.job) if keep_mine and not self.frozen else data)
            self.reloaded.emit()
            if keep_mine and not self.frozen:
                self.save()

        self.background.run(load, take, self.refused.emit)

    def reload(self, *, quietly: bool = False) -> None:
        """Read attempts and logs from the database again; ``quietly``, only if there is news, and with no message."""

        def show(data: JobData) -> None:
            if not (quietly and (self.running or data.attempts == self.data.attempts)):
                self._show(data.with_job(self.job))
                self.reloaded.emit()

        uid = self.job.uid
        self.background.run(lambda: self.database.load(uid), show, self.said.emit if quietly else self.refused.emit)

    def import_logs(
        self,
        wires: Mapping[str, Wire],
        attempts: Sequence[Attempt],
        logs: Sequence[LoggedSeries],
        *,
        done: Callable[[], object],
        refused: Callable[[str], object],
    ) -> None:
        """Store logs with their spans, and wire their channels to them."""
        job = self.job.changed(bench=self.job.bench.changed(wiring={**self.job.bench.wiring, **wires}))

        def store() -> JobData:
            self.database.save_job(job, before=self._stored)
            self._stored = job
            self.database.save_attempts(job.uid, attempts, logs)
            return self.database.load(job.uid)

        def show(data: JobData) -> None:
            self._show(data)
            self._note_saved(self.refused, "")
            self.reloaded.emit()
            done()

        self.background.run(store, show, refused)

    def compute(
        self, work: Callable[[], _T], done: Callable[[_T], object], refused: Callable[[str], object] | None = None
    ) -> None:
        """Work something out off the GUI thread."""
        self._worker.run(work, done, refused or self.refused.emit)

    def take_turns(self, turns: Iterator[bool]) -> None:
        """Go through work that needs the GUI thread, and let the window answer before each part of it.

        The work yields whether to go on.
        """

        @right_of_way()
        def take() -> None:
            self._in_turns -= 1
            if next(turns, False):
                self.take_turns(turns)

        self._in_turns += 1
        QTimer.singleShot(_TURN_MS, self, take)

    def start(self, only: Collection[str] | None = None) -> None:
        """Measure all that is pending, or the tasks with these keys."""
        if self.running or self.frozen or self.from_files:
            return
        data, database, background = self.data, self.database, self.background

        @contextlib.contextmanager
        def claimed() -> Iterator[JobData]:
            background.wait()
            database.save_job(data.job, before=self._stored)
            with database.claim(data.job.uid) as stored:
                yield stored

        try:
            self.run.start(data.job, claimed, database, only)
        except InputError as error:
            self.refused.emit(str(error))
            return
        self.started.emit()
        self.changed.emit()

    def wait(self) -> None:
        """Block until all is stored, before the session is closed."""
        self.background.wait()
        self._worker.wait()

    def _take_recorded(self, recorded: Recorded) -> None:
        data = self.data.with_attempt(recorded.attempt, recorded.averaged)
        if recorded.attempt.outcome == "running":  # no verdict depends on it
            self.data = data
        else:
            self._show(data)

    def _after_run(self) -> None:
        """The run may have found more in the database than this window knew, such as a colleague's points."""
        self.changed.emit()
        if not self.database.unsent:
            self.reload(quietly=True)

    def _note_saved(self, signal: SignalInstance, problem: str) -> None:
        if problem and problem != self.unsaved:
            signal.emit(_("The job is not saved. {problem}").format(problem=problem))
        self.unsaved = problem
        self.saved.emit()

    def _show(self, data: JobData) -> None:
        self.data = replace(data, pause=give_way)
        self._check()
        self.changed.emit()

    def _check(self) -> None:
        """Check the newest data only: edits that come faster than the checks share one."""
        if self._checking or self._checked is self.data:
            return
        data = self._checked = self.data
        self._checking = True

        def verdicts() -> tuple[dict[str, StepState], list[Finding]]:
            try:
                return {step.key: step_state(data, step) for step in data.procedure.steps_of(data.job)}, obstacles(data)
            except BaseException:
                self._checking = False
                raise

        def show(found: tuple[dict[str, StepState], list[Finding]]) -> None:
            self._checking = False
            self.states, self.obstacles = found
            self._check()
            self.changed.emit()

        self.compute(verdicts, show)
