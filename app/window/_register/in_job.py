"""What a job's pages take from the register, and give to it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from app.procedures.equipment import Equipment
from app.procedures.lab import Lab
from app.records import JOB_SUFFIX
from app.window._parts import Dialog, arrow
from app.window._register.clerk import Clerk
from app.window._register.trail import TrailView
from app.window._session import JobSession
from budgets.errors import InputError
from resources.language import _
from widgets.dialogs import file_to_save

__all__ = ["Suggestions", "change_lab", "clerk_for", "export_job", "keep_findings", "show_trail"]


class Suggestions(QCompleter):
    """Offers names as a line is typed in, and all of them by its arrow or Alt+Down."""

    def __init__(self, line: QLineEdit, take: Callable[[], object]) -> None:
        super().__init__(line)
        self._names = QStringListModel(self)
        self.setModel(self._names)
        self.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setFilterMode(Qt.MatchFlag.MatchContains)
        line.setCompleter(self)
        self.arrow = line.addAction(arrow(90), QLineEdit.ActionPosition.TrailingPosition)
        self.arrow.setText(_("Choose from the register"))
        self.arrow.setShortcut(QKeySequence("Alt+Down"))
        self.arrow.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.arrow.setVisible(False)
        self.arrow.triggered.connect(self._show_all)
        self._line, self._take = line, take
        self.activated.connect(self._picked)

    def offer(self, names: Sequence[str]) -> None:
        """Offer these."""
        self._names.setStringList(list(names))
        self.arrow.setVisible(bool(names))

    def _show_all(self) -> None:
        if not self._line.isReadOnly():
            self._line.setFocus()
            self.setCompletionPrefix("")
            self.complete()

    def _picked(self, name: str) -> None:
        self._line.setText(name)
        self._take()


def clerk_for(session: JobSession, page: QWidget) -> Clerk:
    """Return a clerk for the job's own database, which for a demo is a scratch one. It waits its turn after edits."""
    clerk = Clerk(session.database, page, session.background)
    clerk.said.connect(session.said)
    return clerk


def change_lab(session: JobSession, lab: Lab, stored: Callable[[], object]) -> None:
    """Give a job an edited lab. Only what was changed goes to the register, which may be ahead of it in the rest."""
    database, old = session.database, session.job.lab
    changes = {name: value for name, value in lab if value != getattr(old, name)}

    def store() -> None:
        known = database.lab()
        if any(getattr(known, name) not in (getattr(old, name), value) for name, value in changes.items()):
            raise InputError(
                _(
                    "Only this job has your changes, since the same details have been changed in the register "
                    "meanwhile. See Lab ▸ Laboratory."
                )
            )
        database.save_lab(known.changed(**changes), known)

    session.edit(session.job.changed(lab=lab))
    if not session.job.sample:
        session.background.run(store, lambda nothing: stored(), session.refused.emit)


def keep_findings(session: JobSession, items: Sequence[Equipment]) -> None:
    """Keep what a step has found out about equipment: in the register first, then on the job's bench."""
    on_bench = {item.uid: item for item in session.job.bench.equipment}

    def store() -> str:
        kept = [session.database.register.keep(item, on_bench.get(item.uid)).label for item in items]
        return _("Kept in the register: {items}.").format(items=", ".join(kept))

    def take(message: str) -> None:
        bench = session.job.bench
        for item in items:
            if item.uid in session.job.items:
                bench = bench.with_equipment(item)
        session.edit(session.job.changed(bench=bench))
        session.said.emit(message)

    if session.job.sample:
        take(_("A demo's figures stay in its job. The register is not changed."))
    elif session.data.simulated:
        session.refused.emit(_("These figures come from simulated instruments, so they are not kept."))
    else:
        session.background.run(store, take, session.refused.emit)


def show_trail(parent: QWidget, session: JobSession) -> None:
    """Show who has changed what in a job."""
    dialog = Dialog(parent, _("Trail of {job}").format(job=session.job.title))
    clerk = Clerk(session.database, dialog)
    view = TrailView(clerk, session.job.uid)
    clerk.said.connect(view.message.setText)
    dialog.content.addWidget(view)
    dialog.resize(1150, 600)
    session.background.run(lambda: None, lambda nothing: dialog.open(), session.refused.emit)  # after the last edit


def export_job(parent: QWidget, session: JobSession) -> None:
    """Ask for a file, and write the job to it with all that belongs to it."""
    name = f"{session.job.order.number or _('Job')}{JOB_SUFFIX}"
    if path := file_to_save(parent, _("Export the job"), f"{_('Job files')} (*{JOB_SUFFIX})", name):
        if not session.frozen:
            session.save()
        session.background.run(
            partial(session.database.export_job, session.job.uid, path),
            lambda nothing: session.said.emit(_("{file} is written.").format(file=path)),
            session.refused.emit,
        )
