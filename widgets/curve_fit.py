"""The curve-fit tool: open or paste points, choose the curve, judge the residuals, save the sensor file."""

import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from budgets.errors import InputError
from budgets.exhibits import cell_text
from budgets.fields import Ask, Record
from budgets.sensors import FIT_KINDS, CurveFit, fit_curve, residual_chart
from instruments.logs import AmbiguousLogError, Log, LogOptions, LogQuestion, read_log
from instruments.points import Points, find_points
from resources.language import N_, _
from widgets._chart_view import ChartView
from widgets._sensor_files import SensorFiles
from widgets._sensor_pages import subrange_choices
from widgets.background import Background
from widgets.dialogs import file_to_open
from widgets.form import Form
from widgets.labels import TextLabel

__all__ = ["CurveFitView"]

_MOST_ROWS_SHOWN = 1000
_Source = Callable[[LogOptions], Log]


def _columns(log: object) -> Mapping[str, str]:
    channels = log.channels if isinstance(log, Log) else ()
    return {"": _("Automatic")} | {channel.name: channel.name for channel in channels}


def _subranges(numbers: range, _context: object) -> Mapping[int, str]:
    return {0: _("Automatic"), **subrange_choices(numbers)}


def _is_its90(settings: "_Settings") -> bool:
    return settings.kind == "its90"


class _Settings(Record):
    temperature_column: Annotated[str, Ask(N_("Temperature column"), choices=_columns)] = ""
    signal_column: Annotated[str, Ask(N_("Signal column"), choices=_columns)] = ""
    kind: Annotated[str, Ask(N_("Curve"), choices=FIT_KINDS)] = "cvd"
    degree: Annotated[int, Field(ge=1, le=9), Ask(N_("Degree"), when=lambda chosen: chosen.kind == "polynomial")] = 2
    r_tpw: Annotated[
        float | None,
        Ask(N_("R at 0.01 °C"), "Ω", hint=N_("Leave it empty to take it from the point near 0 °C"), when=_is_its90),
    ] = None
    cold: Annotated[int, Ask(N_("Sub-range below 0 °C"), choices=partial(_subranges, range(1, 6)), when=_is_its90)] = 0
    warm: Annotated[int, Ask(N_("Sub-range above 0 °C"), choices=partial(_subranges, range(6, 12)), when=_is_its90)] = 0


class CurveFitView(QWidget):
    """Reads and fits in the background. What it shows always belongs to the latest points and settings."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Curve fit"))
        self._background = Background(self)
        self._log: Log | None = None
        self._fit: CurveFit | None = None
        self._request = 0
        self._answer: Callable[[str], None] | None = None
        self._source = TextLabel(_("Open or paste a table with a column of temperatures and one of signals."))
        self._answers = QComboBox(placeholderText=_("Choose an answer"))
        self._answers.setObjectName("answers")
        self._answers.hide()
        self._answers.activated.connect(lambda: self._answer and self._answer(self._answers.currentData()))
        self._form = Form(_Settings(), columns=2)
        self._form.changed.connect(self._refit)
        self._equation = TextLabel(tone="muted")
        self._coefficients = _table("coefficients")
        self._residuals = _table("residuals")
        self._plot = ChartView()
        self._summary = TextLabel(bold=True)
        self._message = TextLabel()
        self._message.setObjectName("message")
        self._files = SensorFiles(self, self._message)
        self._save = _button("save", _("&Save as sensor file…"), self._save_sensor)
        QShortcut(
            QKeySequence.StandardKey.Paste, self, self.paste, context=Qt.ShortcutContext.WidgetWithChildrenShortcut
        )
        self._lay_out()
        self._start()
        self.resize(980, 620)

    def fit(self) -> CurveFit | None:
        """Return the fit that is shown."""
        return self._fit

    def open(self, path: Path) -> None:
        """Fit the points of a text table or workbook."""
        self._read(path.name, partial(read_log, path), LogOptions(time_column="none"))

    def paste(self) -> None:
        """Fit the points that were copied from a spreadsheet."""
        source = partial(_read_text, QGuiApplication.clipboard().text())
        self._read(_("Pasted points"), source, LogOptions(time_column="none"))

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        top.addWidget(_button("open", _("&Open points…"), self._ask_for_file))
        top.addWidget(_button("paste", _("&Paste points"), self.paste))
        top.addWidget(self._source, 1)
        top.addWidget(self._answers)
        results = QGridLayout()
        results.addWidget(self._coefficients, 0, 0)
        results.addWidget(self._residuals, 1, 0)
        results.addWidget(self._plot, 0, 1, 2, 1)
        for index, stretch in enumerate((2, 3)):
            results.setColumnStretch(index, stretch)
            results.setRowStretch(index, stretch)
        bottom = QHBoxLayout()
        bottom.addWidget(self._summary, 1)
        bottom.addWidget(self._save)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self._form)
        layout.addWidget(self._equation)
        layout.addLayout(results, 1)
        layout.addWidget(self._message)
        layout.addLayout(bottom)

    def _ask_for_file(self) -> None:
        if path := file_to_open(self, _("Open points"), _("Tables") + " (*.csv *.tsv *.txt *.xlsx)"):
            self.open(path)

    def _save_sensor(self) -> None:
        if self._fit:
            self._files.save(self._fit.sensor)

    def _start(self) -> None:
        """Take down the last result, and disown work that is still under way."""
        self._request += 1
        self._fit = None
        self._save.setEnabled(False)
        self._plot.set_chart(None)
        _fill(self._coefficients, (_("Coefficient"), _("Value")), ())
        _fill(self._residuals, (_("Temperature"), _("Signal"), _("Residual")), ())
        self._equation.clear()
        self._summary.clear()
        self._message.say("")

    def _run(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        self._start()
        request = self._request
        self._background.run(
            work,
            lambda result: done(result) if request == self._request else None,
            lambda cause: self._message.say(cause, "bad") if request == self._request else None,
        )

    def _read(self, name: str, source: _Source, options: LogOptions) -> None:
        def read() -> Log | LogQuestion:
            try:
                return source(options)
            except AmbiguousLogError as error:
                return error.question

        def show(outcome: Log | LogQuestion) -> None:
            if isinstance(outcome, LogQuestion):
                self._ask(outcome, lambda answer: self._read(name, source, options.changed(**{outcome.option: answer})))
            else:
                self._log = outcome
                self._form.set_value(self._form.value().changed(temperature_column="", signal_column=""), outcome)
                self._refit()

        self._log = None
        self._source.setText(name)
        self._answers.hide()
        self._run(read, show)

    def _ask(self, question: LogQuestion, answer: Callable[[str], None]) -> None:
        self._answer = answer
        self._message.say(question.text, "warning")
        self._answers.clear()
        for value, meaning in question.answers.items():
            self._answers.addItem(meaning, value)
        self._answers.setAccessibleName(question.text)
        self._answers.show()
        self._answers.setFocus()

    def _refit(self) -> None:
        if self._log:
            self._run(partial(_fit, self._log, self._form.value()), self._show)

    def _show(self, outcome: tuple[Points, CurveFit, Sequence[str]]) -> None:
        points, self._fit, warnings = outcome
        table = self._fit.residual_table
        header = [column.heading for column in table.columns]
        header[:2] = f"{points.temperature_column} / °C", f"{points.signal_column} / {points.unit}"
        _fill(self._residuals, header, ([cell_text(cell) for cell in row] for row in table.rows[:_MOST_ROWS_SHOWN]))
        _fill(self._coefficients, (_("Coefficient"), _("Value")), self._fit.coefficient_rows)
        if len(table.rows) > _MOST_ROWS_SHOWN:
            warnings = [*warnings, _("The table lists the first {count} points.").format(count=_MOST_ROWS_SHOWN)]
        self._equation.setText(self._fit.equation)
        self._summary.setText(table.note)
        self._message.say("\n".join(warnings), "warning")
        self._plot.set_chart(residual_chart({"": self._fit}))
        self._save.setEnabled(True)


def _fit(log: Log, settings: _Settings) -> tuple[Points, CurveFit, Sequence[str]]:
    points = find_points(log, settings.temperature_column, settings.signal_column)
    fit = fit_curve(
        settings.kind,
        points.t_c,
        points.signal,
        unit=points.unit,
        degree=settings.degree,
        subranges=[number for number in (settings.cold, settings.warm) if number],
        r_tpw=settings.r_tpw,
    )
    return points, fit, [*log.warnings, *points.warnings, *fit.warnings]


def _read_text(text: str, options: LogOptions) -> Log:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.txt")
        path.write_bytes(text.encode("utf-8-sig", errors="replace"))
        try:
            return read_log(path, options)
        except AmbiguousLogError:
            raise
        except InputError as error:
            raise InputError(str(error).replace(str(path), _("Pasted points"))) from error


def _button(name: str, text: str, action: Callable[[], None]) -> QPushButton:
    button = QPushButton(text, autoDefault=False)
    button.setObjectName(name)
    button.clicked.connect(action)
    return button


def _table(name: str) -> QTableWidget:
    table = QTableWidget()
    table.setObjectName(name)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    return table


def _fill(table: QTableWidget, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table.setRowCount(0)
    table.setColumnCount(len(header))
    table.setHorizontalHeaderLabels(header)
    for row, cells in enumerate(rows):
        table.insertRow(row)
        for column, text in enumerate(cells):
            item = QTableWidgetItem(text)
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            table.setItem(row, column, item)
