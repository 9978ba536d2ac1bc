"""An open job: its data, the verdicts on its steps, and its run. The wizard's pages all look at one of these."""

from collections.abc import Callable, Collection
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from app.procedures.evaluation import StepState, obstacles, step_state
from app.procedures.findings import Finding
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.runner import Recorded
from app.records import Database
from app.window._run_thread import RunThread
from budgets.errors import InputError
from resources.language import _
from widgets.background import Background

__all__ = ["JobSession"]

_T = TypeVar("_T")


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
    refused = Signal(str)
    """Something that was asked for has not happened."""

    def __init__(self, database: Database, data: JobData, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.database, self.data = database, data
        self.background = Background(self)
        """The one thread for the database, so that edits are stored in their order."""
        self.frozen = False
        self.unsaved = ""
        """Why the job as it stands is not in the database."""
        self.states: dict[str, StepState] = {}
        self.obstacles: list[Finding] = []
        self.run = RunThread(self)
        self.run.recorded.connect(self._take_recorded)
        self.run.ended.connect(self.changed)
        self._worker = Background(self)
        self._checked: JobData | None = None
        self._checking = False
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
    def busy(self) -> bool:
        """Whether something is still being stored or worked out."""
        return self.background.busy or self._worker.busy

    def edit(self, job: Job) -> None:
        """Take an edited job, and store it."""
        if job != self.job and not self.frozen:
            self.run.controls.job = job
            self._show(self.data.with_job(job))
            self.save()

    def save(self) -> None:
        """Store the job as it stands."""
        job = self.job
        self.background.run(lambda: self.database.save_job(job), lambda nothing: self._note_saved(""), self._note_saved)

    def reload(self) -> None:
        """Read attempts and logs from the database again."""

        def show(data: JobData) -> None:
            self._show(data.with_job(self.job))
            self.reloaded.emit()

        uid = self.job.uid
        self.background.run(lambda: self.database.load(uid), show, self.refused.emit)

    def compute(
        self, work: Callable[[], _T], done: Callable[[_T], object], refused: Callable[[str], object] | None = None
    ) -> None:
        """Work something out off the GUI thread."""
        self._worker.run(work, done, refused or self.refused.emit)

    def start(self, only: Collection[str] | None = None) -> None:
        """Measure all that is pending, or the tasks with these keys."""
        if self.running or self.frozen:
            return
        data, database, background = self.data, self.database, self.background

        def store_first() -> None:
            background.wait()
            database.save_job(data.job)

        try:
            self.run.start(data, database, only, store_first)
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

    def _note_saved(self, problem: str) -> None:
        if problem and not self.unsaved:
            self.refused.emit(_("The job is not saved. {problem}").format(problem=problem))
        self.unsaved = problem
        self.saved.emit()

    def _show(self, data: JobData) -> None:
        self.data = data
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
