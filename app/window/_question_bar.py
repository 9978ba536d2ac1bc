"""What the run asks of the technician: something to do, or displays to read."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from app.procedures.runner import Question
from app.window._run_thread import RunThread
from budgets.errors import InputError
from resources.language import _
from widgets.labels import TextLabel, plain_tip
from widgets.quantity_field import CheckedLine, quantity_text, read_quantity

__all__ = ["QuestionBar"]

_COLUMNS, _MOST_ROWS_IN_VIEW = 4, 3
_NO_READING = ("-", "–")


class QuestionBar(QFrame):
    """Enter moves to the next display, and on the last one confirms."""

    def __init__(self, run: RunThread) -> None:
        super().__init__()
        self._run = run
        self._question: Question | None = None
        self._answered: Question | None = None
        self.fields: list[CheckedLine] = []
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.text, self._problem = TextLabel(bold=True, scale=1.15), TextLabel()
        self._area = QScrollArea()
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._area.setWidgetResizable(True)
        self.button = QPushButton(_("Continue"))
        self.button.setAutoDefault(True)
        self.button.clicked.connect(self._answer)
        left = QVBoxLayout()
        for widget in (self.text, self._area, self._problem):
            left.addWidget(widget)
        layout = QHBoxLayout(self)
        layout.addLayout(left, 1)
        layout.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignBottom)
        self.hide()

    def ask(self, question: Question | None) -> bool:
        """Show a question, or none. Tell whether it is a new one."""
        question = None if question is self._answered else question
        self.setVisible(question is not None)
        if question is None or question is self._question:
            return False
        self._question = question
        self.text.setText(question.text)
        self._problem.hide()
        self._make_fields(question)
        (self.fields[0] if self.fields else self.button).setFocus()
        return True

    def _make_fields(self, question: Question) -> None:
        content = QWidget()
        grid = QGridLayout(content)
        grid.setContentsMargins(0, 0, 0, 0)
        self.fields = []
        for index, channel in enumerate(question.channels):
            field = CheckedLine()
            field.setPlaceholderText(channel.unit)
            field.setAccessibleName(channel.name)
            field.setToolTip(plain_tip(_("Type - if the display shows no value.")))
            field.setText(quantity_text(question.shown[index], channel.unit) if question.shown else "")
            field.returnPressed.connect(lambda index=index: self._go_on(index))
            row, column = divmod(index, _COLUMNS)
            grid.addWidget(TextLabel(channel.name, wrap=False), row, 2 * column, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(field, row, 2 * column + 1)
            self.fields.append(field)
        for column in range(_COLUMNS):
            grid.setColumnStretch(2 * column + 1, 1)
        self._area.setWidget(content)
        self._area.setVisible(bool(self.fields))
        self._area.setFixedHeight(
            content.sizeHint().height() * min(grid.rowCount(), _MOST_ROWS_IN_VIEW) // grid.rowCount()
        )

    def _go_on(self, index: int) -> None:
        if index + 1 < len(self.fields):
            self.fields[index + 1].setFocus()
            self._area.ensureWidgetVisible(self.fields[index + 1])
        else:
            self._answer()

    def _answer(self) -> None:
        if (question := self._question) is None:
            return
        values: list[float | None] = []
        for channel, field in zip(question.channels, self.fields, strict=True):
            try:
                values.append(
                    None if field.text().strip() in _NO_READING else read_quantity(field.text(), channel.unit)
                )
            except InputError as error:
                field.flag(str(error))
                field.setFocus()
                self._problem.say(f"{channel.name}: {error}", "bad")
                return
            field.flag("")
        try:
            self._run.controls.answer(question, values)
        except InputError as error:
            self._problem.say(str(error), "bad")
            return
        self._answered = question
        self.hide()
