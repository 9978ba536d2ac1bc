"""Where the lab's records are: backup, restore, and a server. It works even if the database cannot be opened."""

import contextlib
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFormLayout, QGroupBox, QLineEdit, QWidget

from app.records import leave_server, move_to_server, open_database, restore_backup, use_server
from app.settings import read_settings
from app.window._parts import Dialog, button, column, row
from resources.folders import data_folder
from resources.language import _
from widgets.dialogs import confirm, file_to_open
from widgets.labels import TextLabel

if TYPE_CHECKING:
    from app.window._jobs import Jobs

__all__ = ["DatabaseDialog"]


class DatabaseDialog(Dialog):
    """It stays open until a change has been carried out or refused."""

    def __init__(self, parent: QWidget, jobs: "Jobs") -> None:
        super().__init__(parent, _("Database and backups"))
        self._jobs, self._working = jobs, False
        self.state, self.outcome = TextLabel(bold=True), TextLabel()
        self.back_up_button = button(_("Back up…"), self._back_up)
        self.restore_button = button(_("Restore a backup…"), self._restore)
        self.afresh_button = button(_("Put it aside and begin anew"), self._begin_anew)
        self.url = QLineEdit(placeholderText="postgresql://user@host:5432/database")
        self.password = QLineEdit(echoMode=QLineEdit.EchoMode.Password)
        self.move_button = button(_("Move this computer's records there"), self._move)
        self.use_button = button(_("Join it"), self._use)
        self.leave_button = button(_("Leave the server"), self._leave)
        self._boxes = (QGroupBox(_("Backups")), QGroupBox(_("A PostgreSQL server for several benches")))
        self._lay_out()
        self.afresh_button.hide()
        self._look()

    def reject(self) -> None:
        if not self._working:
            super().reject()

    def _lay_out(self) -> None:
        backups = _("A backup is one file with all jobs, readings, certificates, the register and the trail.")
        column(
            TextLabel(backups),
            row(self.back_up_button, self.restore_button, self.afresh_button, None),
            on=self._boxes[0],
        )
        fields = QFormLayout()
        fields.addRow(_("URL"), self.url)
        fields.addRow(_("Password"), self.password)
        server = _(
            "The first bench moves its records into an empty database, and the others join it. "
            "The password goes into this computer's credential store."
        )
        column(
            TextLabel(server),
            fields,
            row(self.move_button, self.use_button, None, self.leave_button),
            on=self._boxes[1],
        )
        self.content.addLayout(column(self.state, *self._boxes, self.outcome, None))
        self.resize(760, 430)

    def _work(self, working: bool) -> None:
        self._working = working
        for box in self._boxes:
            box.setEnabled(not working)

    def _look(self) -> None:
        def show(text: str, *, usable: bool) -> None:
            on_server = bool(read_settings().get("database"))
            self.state.say(text, None if usable else "bad")
            self.back_up_button.setEnabled(usable)
            self.afresh_button.setVisible(self._jobs.found_damaged and not on_server)
            self.move_button.setEnabled(usable and not on_server)
            self.leave_button.setEnabled(on_server)
            self._work(False)

        self._work(True)
        self._jobs.with_database(
            lambda database: database.location,
            lambda location: show(_("Database: {database}").format(database=location), usable=True),
            lambda cause: show(f"✕ {cause}", usable=False),
        )

    def _done(self, text: str) -> None:
        self.outcome.say(f"✓ {text}", "good")
        self.url.clear()
        self.password.clear()
        self._look()

    def _refused(self, cause: str) -> None:
        self.outcome.say(f"✕ {cause}", "bad")
        self._look()

    def _change(self, question: str, action: str, work: Callable[[], str]) -> None:
        question = "\n\n".join((question, _("Open jobs and the register are closed first.")))
        if confirm(self, question, action) and self._jobs.change_database(work, self._done, self._refused):
            self.outcome.say(_("Working…"))
            self._work(True)

    def _back_up(self) -> None:
        if self._jobs.back_up(self._done, self._refused):
            self.outcome.say(_("Working…"))
            self._work(True)

    def _restore(self) -> None:
        if path := file_to_open(self, _("Restore a backup"), f"{_('Backups')} (*.sqlite)", data_folder("backups")):
            question = _(
                "Put {file} in the place of the lab's database? What was entered since that backup is no longer shown. "
                "The present database is kept as a file."
            )
            self._change(question.format(file=path.name), _("Restore"), lambda: _restored(path))

    def _begin_anew(self) -> None:
        question = _(
            "Begin with an empty database, and keep the damaged one as a file? If you have a backup, restore that "
            "instead. Afterwards, check the next certificate number under Lab ▸ Laboratory."
        )
        self._change(question, _("Begin anew"), _begun_anew)

    def _move(self) -> None:
        url, password = self.url.text(), self.password.text()
        done = _("The records are on the server. The old file is kept as {file}.")
        question = _("Copy all records to the server, and work there from now on?")
        self._change(question, _("Move"), lambda: done.format(file=move_to_server(url, password)))

    def _use(self) -> None:
        url, password = self.url.text(), self.password.text()

        def use() -> str:
            use_server(url, password)
            return _("This bench now works on the server.")

        question = _("Work on the server from now on? The records on this computer are not copied, and stay here.")
        self._change(question, _("Join"), use)

    def _leave(self) -> None:
        def leave() -> str:
            leave_server()
            return _("This bench now works on its own file.")

        question = _(
            "Work on a file on this computer from now on? The records stay on the server. This bench then counts "
            "its own certificates, so give it a number pattern of its own."
        )
        self._change(question, _("Leave"), leave)


def _restored(backup: Path) -> str:
    kept = restore_backup(backup)
    return " ".join((_("The backup is restored."), *_whereabouts(kept)))


def _begun_anew() -> str:
    """Restoring an empty database carries over what can still be read of the certificate numbers."""
    with tempfile.TemporaryDirectory(prefix="icepoint-") as folder:
        with contextlib.closing(open_database(Path(folder, "new.sqlite"))) as database:
            empty = database.back_up(Path(folder, "empty.sqlite"))
        return " ".join((_("The database is new and empty."), *_whereabouts(restore_backup(empty))))


def _whereabouts(kept: Path | None) -> list[str]:
    return [_("The database from before is kept as {file}.").format(file=kept)] if kept else []
