"""Reads a log off the GUI thread, and asks in place what the file leaves open."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from instruments.logs import AmbiguousLogError, Log, LogOptions, LogQuestion, read_log
from resources.language import _, ngettext
from widgets.background import Background
from widgets.labels import TextLabel
from widgets.theme import tint, tone_colour

__all__ = ["LogReader"]


class LogReader(QWidget):
    """A strip that names the file and shows the progress, a refusal, the first warnings, or a question."""

    changed = Signal()
    """`log` or `options` have changed. `log` is None while a file is being read, or if it could not be."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self.options = LogOptions()
        self.log: Log | None = None
        self._turn = 0
        self._background = Background(self)
        self._summary = TextLabel(bold=True)
        self._message = TextLabel()
        self._question = _QuestionBar()
        self._question.answered.connect(self._answer)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in (self._summary, self._message, self._question):
            layout.addWidget(widget)
            widget.hide()

    @property
    def busy(self) -> bool:
        """Whether a file is being read."""
        return self._background.busy

    def open_file(self, path: Path, options: LogOptions | None = None) -> None:
        """Start reading. Whatever was asked for earlier is forgotten."""
        self.path, self.options, self.log = path, options or LogOptions(), None
        self._turn += 1
        self._summary.say(_("Reading {file}…").format(file=path.name))
        self._message.hide()
        self._question.hide()
        work = partial(self._read, self._turn, path, self.options)
        self._background.run(work, partial(self._show, self._turn), partial(self._show, self._turn))
        self.changed.emit()

    def set_options(self, options: LogOptions) -> None:
        """Read the same file again in another way."""
        if self.path:
            self.open_file(self.path, options)

    def _read(self, turn: int, path: Path, options: LogOptions) -> Log | LogQuestion | None:
        try:
            return read_log(path, options) if turn == self._turn else None
        except AmbiguousLogError as error:
            return error.question

    def _show(self, turn: int, outcome: Log | LogQuestion | str | None) -> None:
        if turn != self._turn or not self.path:
            return
        if isinstance(outcome, Log):
            self.log = outcome
            self._summary.say(_summary(outcome))
            self._message.say(_first_warnings(outcome), "warning")
            self._question.ask(outcome.question)
        elif isinstance(outcome, LogQuestion):
            self._summary.say(_("{file} can be read in more than one way").format(file=self.path.name))
            self._question.ask(outcome)
        else:
            self._summary.say(_("{file} could not be read").format(file=self.path.name))
            self._message.say(outcome or "", "bad")
        self.changed.emit()

    def _answer(self, option: str, value: str) -> None:
        self.set_options(self.options.changed(**{option: value}))


def _summary(log: Log) -> str:
    return _("{file}: {channels}, {rows}").format(
        file=log.path.name,
        channels=ngettext("{count} channel", "{count} channels", len(log.channels)).format(count=len(log.channels)),
        rows=ngettext("{count} row", "{count} rows", log.rows).format(count=log.rows),
    )


def _first_warnings(log: Log) -> str:
    shown, more = "  ".join(log.warnings[:2]), len(log.warnings) - 2
    if more > 0:
        text = ngettext(
            "Note: {text}  There is {count} more note.", "Note: {text}  There are {count} more notes.", more
        )
        return text.format(text=shown, count=more)
    return _("Note: {text}").format(text=shown) if shown else ""


class _QuestionBar(QWidget):
    """No answer is chosen beforehand, so that none is given by accident."""

    answered = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self._option = ""
        self._text = TextLabel()
        self._answers = QComboBox()
        self._answers.setPlaceholderText(_("Choose…"))
        self._answers.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._answers.setMaximumWidth(460)
        self._button = QPushButton(_("Answer"))
        self._answers.currentIndexChanged.connect(lambda index: self._button.setEnabled(index >= 0))
        self._button.clicked.connect(lambda: self.answered.emit(self._option, self._answers.currentData()))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(14, 6, 8, 6)
        layout.addWidget(TextLabel(_("QUESTION"), tone="warning", bold=True, wrap=False))
        layout.addWidget(self._text, 1)
        layout.addWidget(self._answers)
        layout.addWidget(self._button)

    def ask(self, question: LogQuestion | None) -> None:
        self.setVisible(question is not None)
        if question:
            self._option = question.option
            self._text.setText(question.text[:1].upper() + question.text[1:])
            self._answers.setAccessibleName(question.text)
            self._answers.clear()
            for value, meaning in question.answers.items():
                self._answers.addItem(meaning, value)
            self._answers.setCurrentIndex(-1)
            self._button.setEnabled(False)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint("warning"))
            painter.fillRect(0, 0, 5, self.height(), tone_colour("warning"))
