"""Opens jobs for the main window: new ones, stored ones, demos, and those whose run was cut off."""

import contextlib
import datetime
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject

from app.window._dialogs import choose, tell
from resources.language import _
from widgets.background import Background

if TYPE_CHECKING:
    from app.procedures.job_data import JobData
    from app.records import Database, JobEntry
    from app.window._job_view import JobView
    from app.window._main_window import MainWindow

__all__ = ["Jobs"]

_T = TypeVar("_T")


class Jobs(QObject):
    """The database and all that it needs are loaded off the GUI thread, after the window has been painted."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.background = Background(self)
        self._database: Database | None = None
        self._held = contextlib.ExitStack()

    def with_database(
        self,
        work: Callable[["Database"], _T],
        done: Callable[[_T], object],
        refused: Callable[[str], object] | None = None,
    ) -> None:
        """Do something with the lab's database, opening it first if need be."""
        self.background.run(lambda: work(self._opened()), done, refused or self._refuse)

    def close(self) -> None:
        """Close the databases and the simulated benches."""
        self.background.wait()
        self._held.close()
        self._database = None

    def list_recent(self) -> None:
        """Fill the start page's list."""
        page, search = self._window.start_page, self._window.start_page.search.text()
        self.with_database(
            lambda database: database.jobs(search), page.show_jobs, lambda cause: page.message.say(cause, "bad")
        )

    def new(self, procedure: str) -> None:
        """Open an empty job. It is stored with its first entry."""

        def make(database: "Database") -> tuple["Database", "JobData"]:
            from app.procedures.catalogue import procedure_named
            from app.procedures.job import Job, Order
            from app.procedures.job_data import JobData

            job = Job(procedure=procedure, lab=database.lab(), order=Order(received_on=datetime.date.today()))
            return database, JobData(procedure_named(procedure).prepare(job))

        self.with_database(make, lambda found: self.show(*found))

    def open(self, uid: str, then: Callable[["JobView"], object] = lambda view: None) -> None:
        """Open a stored job, or turn to it if it is open."""
        self.with_database(
            lambda database: (database, database.load(uid), database.is_frozen(uid)),
            lambda found: then(self.show(*found)),
        )

    def open_demo(self, name: str) -> None:
        """Open a sample job on a simulated bench, in a scratch database."""

        def make() -> tuple["Database", "JobData"]:
            from app.procedures.catalogue import demo_named
            from app.records import open_database

            job, _bench = self._held.enter_context(demo_named(name).serving())
            scratch = self._held.enter_context(tempfile.TemporaryDirectory(prefix="icepoint-demo-"))
            database = self._held.enter_context(contextlib.closing(open_database(Path(scratch, "demo.sqlite"))))
            database.save_job(job)
            return database, database.load(job.uid)

        self.background.run(make, lambda found: self.show(*found), self._refuse)

    def show(self, database: "Database", data: "JobData", frozen: bool = False) -> "JobView":
        """Give a job a tab, unless it has one."""
        from app.window._job_view import JobView
        from app.window._session import JobSession

        for view in self._window.findChildren(JobView):
            if view.session.job.uid == data.job.uid and self._window.tabs.indexOf(view) >= 0:
                self._window.tabs.setCurrentWidget(view)
                return view
        view = JobView(JobSession(database, data, frozen=frozen))
        view.session.said.connect(self._window.say)
        self._window.add_document(view)
        return view

    def offer_to_resume(self) -> None:
        """Ask about each run that was cut off: its heat source may still be hot."""
        self.with_database(
            lambda database: database.interrupted(), lambda entries: list(map(self._offer, entries)), lambda cause: None
        )

    def _offer(self, entry: "JobEntry") -> None:
        text = _("The run of {job} was cut off. Its readings are stored, but its heat source may still be hot or cold.")
        choices = {
            _("Resume the run"): lambda: self._take_up(entry.uid, lambda view: view.session.start()),
            _("Leave the bench safe"): lambda: self._take_up(entry.uid, self._make_safe),
        }
        choose(self._window, text.format(job=entry.title), choices)

    def _take_up(self, uid: str, then: Callable[["JobView"], object]) -> None:
        self.with_database(lambda database: database.close_interrupted(uid), lambda nothing: self.open(uid, then))

    def _make_safe(self, view: "JobView") -> None:
        from app.procedures.runner import make_safe

        def report(alarms: list[str]) -> None:
            if alarms:
                tell(self._window, "\n\n".join(alarms), alarm=True)
            else:
                self._window.say(_("The bench has been left safe."))

        job = view.session.job
        self.background.run(lambda: make_safe(job), report, self._refuse)

    def _opened(self) -> "Database":
        if self._database is None:
            from app.records import open_database

            self._database = self._held.enter_context(contextlib.closing(open_database()))
        return self._database

    def _refuse(self, cause: str) -> None:
        tell(self._window, cause)
