"""Importing log files into a job. It takes the wizard's place until it is taken or cancelled."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from threading import Event

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QTabWidget, QVBoxLayout, QWidget

from app.procedures.findings import Finding
from app.procedures.log_import import ImportPreview, LogImport, preview_of
from app.window._import_sources import ClockPanel, ColumnChooser
from app.window._import_spans import SpanEditor
from app.window._session import JobSession
from app.window._step_list import VerdictView
from budgets.errors import InputError
from resources.language import _
from widgets.background import Background
from widgets.buttons import PrimaryButton
from widgets.dialogs import log_to_open
from widgets.labels import TextLabel
from widgets.log_view import LogDetails, LogReader

__all__ = ["ImportView"]


class ImportView(QWidget):
    """Each change is applied to the draft on one worker thread, in its order; only the newest is previewed."""

    closed = Signal()

    def __init__(self, session: JobSession) -> None:
        """Raises `InputError` if the job has no plan yet."""
        session.data.plan  # noqa: B018 - raises if there is none
        super().__init__()
        self._session, self._background, self._closing = session, Background(self), Event()
        self.destroyed.connect(partial(_cancel, self._closing))
        self._before = self._draft = LogImport.of(session.data, self._closing)  # `_draft` is the worker's
        self._history = cache(partial(session.database.history, session.job.uid))
        self._turn = 0
        self._taking = False
        self._problems: dict[str, str] = {}  # the worker's: why the last change of each kind was refused
        self.preview: ImportPreview | None = None
        self.reader, self.columns = LogReader(), ColumnChooser(self._before)
        self.clock, self.spans, self.verdict = ClockPanel(), SpanEditor(), VerdictView()
        self.file_button, self.continues = PrimaryButton(_("Choose a &file…")), QCheckBox(_("It continues the log"))
        self.continues.setToolTip(_("Keep the readings imported before, and add this file's to them."))
        self.import_button, self.cancel_button = PrimaryButton(_("&Import")), QPushButton(_("Cancel"))
        self._working = TextLabel(tone="muted", wrap=False)
        self._lay_out()
        self.file_button.clicked.connect(self.choose_file)
        self.reader.changed.connect(self._offer_columns)
        self.columns.changed.connect(self._take_columns)
        self.continues.clicked.connect(self._take_columns)
        self.clock.changed.connect(lambda file, by_s: self._apply(lambda draft: draft.with_offset(file, by_s)))
        self.spans.changed.connect(lambda key, ends_s: self._apply(lambda draft: draft.with_span(key, ends_s)))
        self.spans.reset.connect(lambda: self._apply(LogImport.found_anew))
        self.import_button.clicked.connect(self._take)
        self.cancel_button.clicked.connect(self.cancel)
        self._offer_columns()

    @property
    def busy(self) -> bool:
        """Whether a file is being read, or the preview worked out."""
        return self.reader.busy or self._background.busy

    def choose_file(self) -> None:
        """Ask for a file, and read it."""
        folder = self.reader.path.parent if self.reader.path else None
        if path := log_to_open(self, _("Import a log"), folder):
            self.open_file(path)

    def open_file(self, path: Path) -> None:
        """Read a file. What was taken from the last one stays."""
        self._before = self.preview.draft if self.preview else self._before
        self.file_button.setText(_("Add a &file…"))
        self.file_button.set_primary(False)
        self.reader.open_file(path)

    def cancel(self) -> None:
        """Leave the job as it is."""
        self._closing.set()
        self.closed.emit()

    def _lay_out(self) -> None:
        heading = QHBoxLayout()
        heading.setSpacing(12)
        heading.addWidget(TextLabel(_("Import a log"), bold=True, scale=1.3, wrap=False))
        heading.addWidget(self.file_button)
        heading.addWidget(self.reader, 1)
        side = QWidget()
        side.setFixedWidth(340)
        left = QVBoxLayout(side)
        left.setContentsMargins(0, 0, 0, 0)
        left.addWidget(self.columns, 1)
        left.addWidget(self.continues)
        left.addWidget(self.clock)
        main = QWidget()
        row = QHBoxLayout(main)
        row.addWidget(side)
        row.addWidget(self.spans, 1)
        tabs = QTabWidget()
        tabs.addTab(main, _("Channels and spans"))
        tabs.addTab(LogDetails(self.reader), _("How the file was read"))
        buttons = QHBoxLayout()
        buttons.addWidget(self.verdict, 1)
        buttons.addStretch(0)
        for widget in (self._working, self.cancel_button, self.import_button):
            buttons.addWidget(widget)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 0, 0, 4)
        layout.addLayout(heading)
        layout.addWidget(tabs, 1)
        layout.addLayout(buttons)
        self.clock.hide()

    def _offer_columns(self) -> None:
        before, log = self._before, self.reader.log
        self.columns.offer(before, log, before.guessed_columns(log) if log else {})
        self.continues.setChecked(bool(log and before.seems_continued_by(log)))
        self._take_columns()

    def _take_columns(self) -> None:
        log, columns, before = self.reader.log, self.columns.chosen(), self._before.logs
        self.continues.setVisible(any(key in before for key in columns))
        continues = self.continues.isChecked()
        self._apply(lambda draft: draft.with_columns(log, columns, before, continues=continues), "columns")

    def _apply(self, change: Callable[[LogImport], LogImport], kind: str = "entry") -> None:
        self._turn += 1
        turn = self._turn

        def work() -> tuple[ImportPreview, list[str]] | None:
            self._problems.pop("entry", None)
            self._problems.pop(kind, None)
            try:
                self._draft = change(self._draft)
            except InputError as error:
                self._problems[kind] = str(error)
            if turn != self._turn or self._closing.is_set():
                return None
            return preview_of(self._draft, self._history()), list(self._problems.values())

        self._working.say(_("Working…"), "muted")
        self._background.run(work, partial(self._show, turn), partial(self._refuse, turn))

    def _show(self, turn: int, found: tuple[ImportPreview, list[str]] | None) -> None:
        if turn != self._turn or found is None or self._closing.is_set():
            return
        self.preview, problems = found
        self._working.hide()
        self.clock.show_preview(self.preview)
        self.spans.show_preview(self.preview)
        findings = [*(Finding("stop", problem) for problem in problems), *self.preview.findings]
        if self.reader.log and not self.columns.chosen():
            findings.append(Finding("open", _("Choose a column for each channel that this file holds.")))
        elif not findings and not self.preview.draft.logs:
            findings.append(Finding("open", _("Choose a text log or a workbook. Nothing changes before you import.")))
        self.verdict.show_findings(findings)
        good = bool(self.preview.draft.logs) and not any(finding.level == "stop" for finding in findings)
        self.import_button.setEnabled(good and not self.reader.busy)
        taking, self._taking = self._taking, False
        if taking and good:
            self._store(self.preview.draft)

    def _refuse(self, turn: int, cause: str) -> None:
        if turn == self._turn:
            self._taking = False
            self._working.hide()
            self.verdict.show_findings([Finding("stop", cause)])
            self.import_button.setEnabled(False)

    def _take(self) -> None:
        if not (self.clock.commit() and self.spans.commit()):
            return
        if self._background.busy:
            self._taking = True
        elif self.preview:
            self._store(self.preview.draft)

    def _store(self, draft: LogImport) -> None:
        def refused(cause: str) -> None:
            self.setEnabled(True)
            self._session.refused.emit(cause)

        self.setEnabled(False)
        wires = {key: draft.job.bench.wiring[key] for key in draft.logs}
        self._session.import_logs(wires, *draft.changes(), done=self.closed.emit, refused=refused)


def _cancel(closing: Event, *_sender: object) -> None:
    closing.set()
