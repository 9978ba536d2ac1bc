"""The span of each measurement in a log: dragged on the plot, or typed in the table."""

import datetime
import re
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QMenu,
    QPushButton,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from app.procedures.log_import import ROW_S, ImportPreview, SpanRow
from app.procedures.wording import celsius
from app.window._parts import elapsed_text
from budgets.errors import InputError
from budgets.numbers import format_number
from resources.language import _
from widgets.labels import TextLabel, plain_tip
from widgets.trend import Span, TrendPlot

__all__ = ["SpanEditor", "read_time", "time_text"]

_FROM, _TO = 1, 2
_TIME = re.compile(r"(?:(\d{4})-(\d\d?)-(\d\d?))?[ T]*(?:(\d\d?):(\d\d)(?::(\d\d))?)?")
_DAY_S = 86400.0


def time_text(time_s: float) -> str:
    """Write a time of the job's clock in local time."""
    return f"{datetime.datetime.fromtimestamp(max(time_s, _DAY_S)):%Y-%m-%d %H:%M:%S}"


def read_time(text: str, near_s: float) -> float:
    """Read a local time. Without a date, or in an hour that the clocks repeat, it is the one nearest to ``near_s``."""
    match = _TIME.fullmatch(text.strip())
    try:
        if match is None or not (match[1] or (match[4] and near_s)):
            raise ValueError(text)
        hour, minute, second = (int(part or 0) for part in match.group(4, 5, 6))
        if match[1]:
            days = [datetime.date(*map(int, match.group(1, 2, 3)))]
        else:
            days = [datetime.date.fromtimestamp(near_s) + datetime.timedelta(by) for by in (-1, 0, 1)]
        times = (datetime.time(hour, minute, second, fold=fold) for fold in (0, 1))
        found_s = [datetime.datetime.combine(day, time).timestamp() for time in times for day in days]
    except (ValueError, OSError, OverflowError) as error:
        raise InputError(_("Write the time as YYYY-MM-DD hh:mm:ss")) from error
    return min(found_s, key=lambda time_s: abs(time_s - near_s))


class SpanEditor(QSplitter):
    """In a table without times, both count rows from 1."""

    changed = Signal(str, object)
    """The key of a task, and the start and end of its span, or None."""
    reset = Signal()
    """The spans are to be found anew."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._preview: ImportPreview | None = None
        self._plotted: object = None
        self._zero_s: float | None = None  # the time of the first row in a table without times
        self._dated = True
        self._shaded: list[SpanRow] = []
        self.plot, self.table, self.problem = TrendPlot(), QTableWidget(0, 7), TextLabel()
        self.set_button, self.clear_button = QPushButton(_("Set its span")), QPushButton(_("Take its span away"))
        self.find_button = QPushButton(_("Find all spans again"))
        self._hint = TextLabel(_("Drag a span or its ends, or type From and To."), tone="muted", wrap=False)
        menu = QMenu(self)
        menu.aboutToShow.connect(partial(self._fill_menu, menu))
        self.set_button.setMenu(menu)
        self.clear_button.clicked.connect(lambda: self._announce(self.table.currentRow(), None))
        self.find_button.clicked.connect(self.reset)
        self.plot.span_moved.connect(self._take_dragged)
        self.table.itemChanged.connect(self._take_typed)
        self.table.currentCellChanged.connect(self._enable)
        self._lay_out()

    def show_preview(self, preview: ImportPreview) -> None:
        """Show an import. The view stays where it is while the curves are the same."""
        self._preview, logs = preview, preview.draft.logs
        first = next((logs[each.key] for each in preview.draft.channels if each.key in logs), None)
        in_log = first is not None and preview.draft.data.from_files
        self._zero_s = first.clock_offset_s if first and in_log and not first.has_times else None
        self._dated = not (first and in_log) or first.has_dates or bool(first.clock_offset_s)
        if logs is not self._plotted:
            self._plotted = logs
            self.plot.set_channels(preview.names, preview.unit, ("mK", 1000.0) if preview.unit == "°C" else None)
            self.plot.set_time_axis("rows" if self._zero_s is not None else "clock" if self._dated else "elapsed")
            if preview.names:
                self.plot.extend(self._place(preview.times_s), preview.values)
            self.plot.set_live(False)
        self.plot.set_openings([self._place(each.times_s[0]) for each in preview.plateaus if self._zero_s is None])
        self._show_spans(preview)
        self._show_rows(preview)
        self.problem.say("")
        self._enable()

    def commit(self) -> bool:
        """Take a cell that is still being typed in; tell whether it was good."""
        if editor := self.table.indexWidget(self.table.currentIndex()):
            self.table.commitData(editor)
            return self.problem.isHidden()
        return True

    def _lay_out(self) -> None:
        table = self.table
        table.setAccessibleName(_("Spans"))
        table.setHorizontalHeaderLabels(
            [_("Measurement"), _("From"), _("To"), _("Readings"), _("Mean / °C"), _("Drift / mK"), _("State")]
        )
        hints = {4: _("Of the first imported channel."), 5: _("From start to end, in the channel that drifts most.")}
        for place, hint in hints.items():
            if item := table.horizontalHeaderItem(place):
                item.setToolTip(hint)
        table.setTabKeyNavigation(False)
        table.setWordWrap(False)
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setHighlightSections(False)
        buttons = QHBoxLayout()
        for widget in (self.set_button, self.clear_button, self.find_button, self._hint):
            buttons.addWidget(widget)
        buttons.addStretch()
        lower = QWidget()
        column = QVBoxLayout(lower)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(table, 1)
        column.addWidget(self.problem)
        column.addLayout(buttons)
        self.addWidget(self.plot)
        self.addWidget(lower)
        self.setSizes([1200, 800])

    def _place(self, time_s: Any) -> Any:
        """Return where a time, or an array of them, is on the plot."""
        return time_s if self._zero_s is None else (time_s - self._zero_s) / ROW_S

    def _time_s(self, place: float) -> float:
        return place if self._zero_s is None else self._zero_s + round(place) * ROW_S

    def _text(self, time_s: float) -> str:
        if self._zero_s is not None:
            return str(round(self._place(time_s)) + 1)
        if self._dated:
            return time_text(time_s + 1e-4)
        return elapsed_text(max(time_s, 0))

    def _read(self, text: str, near_s: float) -> float:
        if self._zero_s is not None:
            if not re.fullmatch(r"[0-9]{1,8}", text.strip()):
                raise InputError(_("Write the number of a row"))
            return self._time_s(int(text) - 1)
        if self._dated:
            return read_time(text, near_s)
        if match := re.fullmatch(r"(\d{1,4}):(\d\d)(?::(\d\d))?", text.strip()):
            return 3600.0 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
        raise InputError(_("Write the time as h:mm:ss"))

    def _show_spans(self, preview: ImportPreview) -> None:
        movable = any(row.adjustable for row in preview.rows)
        self._shaded = [row for row in preview.rows if row.span]
        spans = []
        for row in self._shaded:
            start, end = map(self._place, _ends_s(row))
            spans.append(Span(start, end, "" if row.task.setpoint_c is None else celsius(row.task.setpoint_c)))
        self.plot.set_spans(spans, movable=movable)
        for widget in (self.set_button, self.clear_button, self.find_button, self._hint):
            widget.setVisible(movable)

    def _show_rows(self, preview: ImportPreview) -> None:
        table = self.table
        table.blockSignals(True)
        table.setRowCount(len(preview.rows))
        for place, row in enumerate(preview.rows):
            ends = [self._text(time_s) for time_s in _ends_s(row)] if row.span else ["", ""]
            for column, text in enumerate((row.task.title, *ends, *_figures(row), _state(row))):
                item = table.item(place, column) or QTableWidgetItem()
                editable = row.adjustable and column in (_FROM, _TO)
                flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
                item.setFlags(flags | Qt.ItemFlag.ItemIsEditable if editable else flags)
                item.setText(text)
                item.setToolTip(plain_tip("\n".join(finding.text for finding in row.findings[:10])))
                if 0 < column < table.columnCount() - 1:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                if item.tableWidget() is None:
                    table.setItem(place, column, item)
        if table.currentRow() < 0:
            table.setCurrentCell(0, _FROM)
        table.blockSignals(False)

    def _enable(self) -> None:
        rows, place = self._preview.rows if self._preview else (), self.table.currentRow()
        row = rows[place] if 0 <= place < len(rows) else None
        self.set_button.setEnabled(bool(row and row.adjustable))
        self.clear_button.setEnabled(bool(row and row.adjustable and row.span))

    def _fill_menu(self, menu: QMenu) -> None:
        menu.clear()
        place = self.table.currentRow()
        for plateau in self._preview.plateaus if self._preview else ():
            start_s, end_s = plateau.times_s[[0, -1]].tolist()
            text = _("Plateau at {temperature}, from {start} to {end}").format(
                temperature=celsius(round(plateau.t_c, 2)), start=self._text(start_s), end=self._text(end_s)
            )
            menu.addAction(text, partial(self._announce, place, (start_s, end_s)))
        left, right = self.plot.times_in_view()
        middle_s = tuple(self._time_s(left + share * (right - left)) for share in (0.45, 0.55))
        menu.addAction(_("In the middle of the plot, to be dragged"), partial(self._announce, place, middle_s))

    def _take_dragged(self, index: int, start: float, end: float) -> None:
        if self._preview and self._shaded[index].adjustable:
            self.changed.emit(self._shaded[index].task.key, (self._time_s(start), self._time_s(end)))
        elif self._preview:
            self._show_spans(self._preview)

    def _take_typed(self, item: QTableWidgetItem) -> None:
        """An end that is typed beyond the other takes that along, so that a span can be moved by two entries."""
        assert self._preview
        row, times_s = self._preview.rows[item.row()], self._preview.times_s
        start_s, end_s = _ends_s(row) if row.span else (float(times_s[len(times_s) // 2]) if len(times_s) else 0.0,) * 2
        try:
            time_s = self._read(item.text(), start_s if item.column() == _FROM else end_s)
        except InputError as error:
            self._show_rows(self._preview)
            self.problem.say(_("{cause}. The entry was not taken.").format(cause=error), "bad")
            return
        length_s = end_s - start_s
        if item.column() == _FROM:
            self._announce(item.row(), (time_s, end_s if row.span and time_s <= end_s else time_s + length_s))
        else:
            self._announce(item.row(), (start_s if row.span and start_s <= time_s else time_s - length_s, time_s))

    def _announce(self, place: int, ends_s: tuple[float, ...] | None) -> None:
        if self._preview:
            self.problem.say("")
            self.changed.emit(self._preview.rows[place].task.key, ends_s)


def _ends_s(row: SpanRow) -> tuple[float, float]:
    assert row.span
    return row.span.start_s, row.span.end_s or row.span.start_s


def _figures(row: SpanRow) -> tuple[str, str, str]:
    if row.mean_c is None or row.drift_k is None:
        return "", "", ""
    return (
        str(row.count),
        format_number(row.mean_c, decimals=3),
        format_number(1000 * row.drift_k, decimals=1, sign=True),
    )


def _state(row: SpanRow) -> str:
    if row.span is None:
        return f"○ {row.state}"
    if any(finding.unfinished for finding in row.findings):
        return "✕ " + _("not covered")
    return "! " + _("{state}, in doubt").format(state=row.state) if row.findings else f"✓ {row.state}"
