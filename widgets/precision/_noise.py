"""The tool for noise and drift of one channel of a log."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from instruments.logs import Log
from resources.language import _
from widgets._chart_view import ChartView
from widgets.background import Background
from widgets.dialogs import log_to_open
from widgets.exhibit_view import ExhibitView
from widgets.form import Form
from widgets.labels import TextLabel
from widgets.log_view import LogDetails, LogReader
from widgets.precision._frame import column
from widgets.precision._record import Findings, Request, examine
from widgets.theme import Tone

__all__ = ["NoiseView"]


class NoiseView(QWidget):
    """Reads and computes in the background. What it shows always belongs to the latest log and request."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._background, self._turn = Background(self), 0
        self._reader, self._form = LogReader(), Form(Request())
        self._reader.changed.connect(self._take_log)
        self._form.changed.connect(self._examine)
        self._summary, self._figures = TextLabel(bold=True), ExhibitView()
        self._summary.setObjectName("summary")
        self._noise, self._record = ChartView(), ChartView()
        self._details = LogDetails(self._reader)
        self._guidance = TextLabel(
            _("Open a long record of a steady resistor or thermometer: a logger's file, or a job's raw readings."),
            tone="muted",
        )
        button = QPushButton(_("&Open a log…"))
        button.clicked.connect(self._ask_for_file)
        top = QHBoxLayout()
        top.addWidget(button)
        top.addWidget(self._guidance, 1)
        top.addWidget(self._reader, 1)
        self._charts = QWidget()
        charts = QVBoxLayout(self._charts)
        charts.setContentsMargins(0, 0, 0, 0)
        charts.addWidget(self._noise)
        charts.addWidget(self._record)
        body = QHBoxLayout()
        body.addWidget(column([self._form, self._figures]), 2)
        body.addWidget(column([self._summary, self._charts, self._details], self._charts), 3)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addLayout(body, 1)
        self._take_log()

    def open_file(self, path: Path) -> None:
        """Examine a log, beginning with its first channel."""
        self._form.set_value(Request())
        self._reader.open_file(path)

    def _ask_for_file(self) -> None:
        if path := log_to_open(self, _("Open a log")):
            self.open_file(path)

    def _take_log(self) -> None:
        log, request = self._reader.log, self._form.value()
        self._guidance.setVisible(self._reader.path is None)
        self._reader.setVisible(self._reader.path is not None)
        self._form.setVisible(log is not None)
        if log:
            names = [channel.name for channel in log.channels]
            if request.channel not in names or request.temperature not in ("", *names):
                request = request.changed(channel=names[0], temperature="")
            self._form.set_value(request, log)
        self._examine()

    def _examine(self) -> None:
        self._turn += 1
        log = self._reader.log
        self._show(self._turn, _("Working…") if log else "", "muted")
        if log:
            work = partial(self._work, self._turn, log, self._form.value())
            self._background.run(work, partial(self._show, self._turn), partial(self._show, self._turn))

    def _work(self, turn: int, log: Log, request: Request) -> Findings | str:
        return examine(log, request) if turn == self._turn else ""

    def _show(self, turn: int, outcome: Findings | str, tone: Tone = "bad") -> None:
        if turn != self._turn:
            return
        log = self._reader.log
        self._details.setVisible(self._reader.path is not None and not (log and log.has_times))
        self._charts.setVisible(isinstance(outcome, Findings))
        if isinstance(outcome, Findings):
            self._summary.say(outcome.advice)
            self._noise.set_chart(outcome.noise)
            self._record.set_chart(outcome.record)
            self._figures.set_exhibits([outcome.figures])
        else:
            self._summary.say(outcome, tone)
            self._figures.set_exhibits([])
