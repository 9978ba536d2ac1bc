"""Opens jobs for the main window: new ones, stored ones, demos, and those whose run was cut off."""

import contextlib
import datetime
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from app.settings import change_settings
from app.window._dialogs import choose, tell
from resources.language import _
from widgets.background import Background
from widgets.dialogs import file_to_save

if TYPE_CHECKING:
    from app.procedures.job_data import JobData
    from app.records import Database, DeviceEntry, JobEntry
    from app.window._job_view import JobView
    from app.window._main_window import MainWindow
    from app.window._register.returning import Repeat

__all__ = ["Jobs"]

_T = TypeVar("_T")


class Jobs(QObject):
    """The database and all that it needs are loaded off the GUI thread, after the window has been painted."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.background = Background(self)
        self._database: Database | None = None
        self.found_damaged = False
        """Whether that is why the lab's database has not been opened."""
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
        self._close_database()
        self._held.close()

    def list_recent(self) -> None:
        """Fill the start page's list."""
        page, search = self._window.start_page, self._window.start_page.search.text()

        def find(database: "Database") -> tuple[list["JobEntry"], list["DeviceEntry"], str]:
            if not search.strip():
                return database.jobs(), [], database.technician
            from app.window._register.returning import known_devices

            return database.jobs(search), known_devices(database, search), database.technician

        self.with_database(find, lambda found: page.show_found(*found), page.show_problem)

    def take_number(self) -> None:
        """Go on with the one device that has the number in the search field: its unfinished job, or a repeat."""
        page, number = self._window.start_page, self._window.start_page.search.text()

        def find(database: "Database") -> Callable[[], object]:
            from app.window._register.returning import has_number, known_devices, unfinished_job

            uids = [entry.uid for entry in known_devices(database, number) if has_number(entry, number)]
            if len(uids) != 1:
                return page.focus_list
            unfinished = unfinished_job(database, uids[0])
            return (lambda: self.open(unfinished)) if unfinished else lambda: self.repeat(uids)

        self.with_database(find, lambda go_on: go_on(), page.show_problem)

    def repeat(self, device_uids: Sequence[str]) -> None:
        """Open a new job for devices of the register, planned like their last and ready to start."""

        def make(database: "Database") -> tuple["Database", "Repeat"]:
            from app.window._register.returning import repeat_job

            return database, repeat_job(database, device_uids)

        def show(found: tuple["Database", "Repeat"]) -> None:
            database, repeat = found
            self.show(database, repeat.data).show_step(repeat.step)
            self._window.start_page.search.clear()
            self._window.say(repeat.message)
            if repeat.warnings:
                tell(self._window, "\n\n".join(repeat.warnings))

        self.with_database(make, show)

    def new(self, procedure: str) -> None:
        """Open an empty job. It is stored with its first entry."""

        def make(database: "Database") -> tuple["Database", "JobData"]:
            from app.procedures.catalogue import procedure_named
            from app.procedures.job import Job, Order
            from app.procedures.job_data import JobData

            order = Order(received_on=datetime.date.today(), technician=database.technician)
            job = Job(procedure=procedure, lab=database.lab(), order=order)
            return database, JobData(procedure_named(procedure).prepare(job))

        self.with_database(make, lambda found: self.show(*found))

    def open(self, uid: str, then: Callable[["JobView"], object] = lambda view: None) -> None:
        """Open a stored job, or turn to it if it is open."""
        self.with_database(
            lambda database: (database, database.load(uid), database.is_frozen(uid)),
            lambda found: then(self.show(*found)),
        )

    def open_file(self, path: Path) -> None:
        """Take a job file into the lab's database, and open its job."""

        def catch_up(view: "JobView") -> None:
            if not view.session.running:  # it may have been open already
                view.session.settle_clash(keep_mine=False)

        self.with_database(lambda database: database.import_job(path), lambda uid: self.open(uid, catch_up))

    def open_register(self, page: str) -> None:
        """Show a page of the register."""

        def show(database: "Database") -> None:
            from app.window._register.document import RegisterDocument

            tabs = self._window.tabs
            document = next((each for each in tabs.findChildren(RegisterDocument) if tabs.indexOf(each) >= 0), None)
            if document is None:
                document = RegisterDocument(database)
                document.clerk.said.connect(self._window.say)
                document.devices.repeat_chosen.connect(self.repeat)
                document.technicians.technician_chosen.connect(self.set_technician)
                for entries in document.lists:
                    entries.job_chosen.connect(self.open)
                self._window.add_document(document)
            tabs.setCurrentWidget(document)
            document.turn_to(page)

        self.with_database(lambda database: database, show)

    def choose_technician(self) -> None:
        """Ask who is at this bench."""

        def ask(database: "Database") -> None:
            from app.records import Technician
            from app.window._register.entry_list import EntryPicker

            EntryPicker(self._window, database, Technician, lambda chosen: self.set_technician(chosen[0].name)).open()

        def count(database: "Database") -> tuple["Database", bool]:
            from app.records import Technician

            return database, bool(database.register.entries(Technician))

        self.with_database(count, lambda found: ask(found[0]) if found[1] else self.open_register("technicians"))

    def set_technician(self, name: str) -> None:
        """Name a technician in new jobs and in the trail, also after a restart."""

        def store(database: "Database") -> None:
            change_settings(technician=name)
            database.technician = name

        def show(nothing: None) -> None:
            self._window.say(_("At this bench: {name}").format(name=name))
            self.list_recent()
            if technicians := getattr(self._window.tabs.currentWidget(), "technicians", None):
                technicians.list.refresh()

        self.with_database(store, show)

    def back_up(self, done: Callable[[str], object], refused: Callable[[str], object]) -> bool:
        """Ask for a file, and write all of the database to it. Tell whether one was chosen."""
        name, parent = f"icepoint-{datetime.date.today()}.sqlite", QApplication.activeModalWidget() or self._window
        if path := file_to_save(parent, _("Back up"), f"{_('Backups')} (*.sqlite)", name):
            written = _("{file} is written.").format(file=path)
            self.with_database(lambda database: database.back_up(path), lambda path: done(written), refused)
        return path is not None

    def change_database(
        self, work: Callable[[], str], done: Callable[[str], object], refused: Callable[[str], object]
    ) -> bool:
        """Close all that uses the lab's database, and do something that needs it closed. Tell whether all would."""
        tabs = self._window.tabs
        for index in reversed(range(tabs.count())):
            document: Any = tabs.widget(index)
            used = getattr(getattr(document, "session", document), "database", None)
            if used and used is self._database and not self._window.close_document(index):
                return False

        def closed() -> str:
            self._close_database()
            return work()

        self.background.run(closed, done, refused)
        self.list_recent()
        return True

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
            from app.records import DamagedError, open_database

            self.found_damaged = False
            try:
                self._database = open_database()
            except DamagedError:
                self.found_damaged = True
                raise
        return self._database

    def _close_database(self) -> None:
        if database := self._database:
            self._database = None
            database.close()

    def _refuse(self, cause: str) -> None:
        tell(self._window, cause)
