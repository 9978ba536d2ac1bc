"""Which column of a file is which channel of a job, and how a file's clock stands."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QGroupBox, QPushButton, QVBoxLayout

from app.procedures.log_import import Column, ImportPreview, LogImport, units_for
from app.procedures.measurements import LoggedSeries
from app.procedures.tasks import Channel
from app.window._import_spans import read_time, time_text
from app.window._page import scrolling
from budgets.errors import InputError
from budgets.numbers import format_number
from instruments.logs import Log
from resources.language import _
from widgets.labels import TextLabel, plain_tip
from widgets.quantity_field import CheckedLine, QuantityField

__all__ = ["ClockPanel", "ColumnChooser"]


class ColumnChooser(QGroupBox):
    """A list of the file's columns for each reference and device."""

    changed = Signal()

    def __init__(self, draft: LogImport) -> None:
        super().__init__(_("Column for each channel"))
        self.boxes: dict[str, QComboBox] = {}
        self._columns: dict[str, list[Column]] = {}
        form = QFormLayout()
        for channel in draft.channels:
            box = self.boxes[channel.key] = QComboBox()
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(14)
            box.setAccessibleName(channel.name)
            box.currentIndexChanged.connect(self.changed)
            label = TextLabel(
                self.fontMetrics().elidedText(channel.name, Qt.TextElideMode.ElideMiddle, 130), wrap=False
            )
            form.addRow(label, box)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        area = scrolling(form)
        for part in filter(None, (area.viewport(), area.widget())):
            part.setAutoFillBackground(False)
        QVBoxLayout(self).addWidget(area)

    def offer(self, draft: LogImport, log: Log | None, chosen: Mapping[str, Column]) -> None:
        """List a file's columns, announcing nothing. The first entry leaves a channel as ``draft`` has it."""
        for channel in draft.channels:
            box, units = self.boxes[channel.key], units_for(draft.stored.job, channel)
            entries = {
                Column(each.name, unit): (_("{column} ({unit})") if each.unit else _("{column}, taken as {unit}"))
                for each in (log.channels if log else ())
                for unit in ((each.unit,) if each.unit else units)
            }
            columns = self._columns[channel.key] = list(entries)
            box.blockSignals(True)
            box.clear()
            box.addItem(_unchanged(channel, draft.logs.get(channel.key)))
            box.setToolTip(plain_tip(box.itemText(0) if channel.key in draft.logs else ""))
            box.addItems([text.format(column=column.name, unit=column.unit) for column, text in entries.items()])
            box.setCurrentIndex(columns.index(chosen[channel.key]) + 1 if chosen.get(channel.key) in columns else 0)
            box.blockSignals(False)

    def chosen(self) -> dict[str, Column]:
        """Return the chosen columns by the key of their channel."""
        places = {key: box.currentIndex() for key, box in self.boxes.items()}
        return {key: self._columns[key][place - 1] for key, place in places.items() if place > 0}


def _unchanged(channel: Channel, log: LoggedSeries | None) -> str:
    if log:
        return _("Keep {origin}").format(origin=log.origin)
    return _("Choose a column…") if channel.by == "log" else _("Not from this file")


class ClockPanel(QGroupBox):
    """A file with dates has an offset; one without has the time of its first row."""

    changed = Signal(str, float)
    """A file, and what is to be added to its times."""

    def __init__(self) -> None:
        super().__init__(_("Logger's clock"))
        self._logs: dict[str, LoggedSeries] = {}
        self._proposed_s: Mapping[str, float] = {}
        self._start_text = ""
        self.file, self.offset, self.start = QComboBox(), QuantityField("s"), CheckedLine()
        self.file.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.offset.setToolTip(_("Positive if the logger's clock is behind. Other units are taken too: -2 min, 1 h."))
        self.start.setPlaceholderText(_("YYYY-MM-DD hh:mm"))
        self.fit, self.fit_button = TextLabel(), QPushButton(_("Use this offset"))
        self._form = QFormLayout(self)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.addRow(_("File"), self.file)
        self._form.addRow(_("Add to its times"), self.offset)
        self._form.addRow(_("First row taken at"), self.start)
        self._form.addRow(self.fit)
        self._form.addRow(self.fit_button)
        self.file.activated.connect(self._show_file)
        self.offset.changed.connect(self._announce)
        self.start.editingFinished.connect(self._take_start)
        self.fit_button.clicked.connect(lambda: self._announce(self._proposed_s[self.file.currentText()]))

    def show_preview(self, preview: ImportPreview) -> None:
        """Show the clock of the newest file, or of the one that was chosen."""
        before, self._logs = self._logs, {log.file: log for log in preview.draft.logs.values()}
        self._proposed_s = preview.proposed_offsets_s
        current = next((file for file in self._logs if file not in before), self.file.currentText())
        self.file.clear()
        self.file.addItems(list(self._logs))
        self.file.setCurrentText(current)
        self.setVisible(bool(self._logs))
        if self._logs:
            self._show_file()

    def commit(self) -> bool:
        """Take what is still being typed; tell whether it is good."""
        if self.offset.isVisibleTo(self) and self._logs:
            self.offset.commit()
        elif self._logs:
            self._take_start()
        return not (self.offset.problem or self.start.problem)

    def _show_file(self) -> None:
        log = self._logs[self.file.currentText()]
        for field, shown in (
            (self.file, len(self._logs) > 1),
            (self.offset, log.has_dates),
            (self.start, not log.has_dates),
        ):
            self._form.setRowVisible(field, shown)
        self.offset.set_value(log.clock_offset_s)
        if (
            text := time_text(log.clock_offset_s) if log.clock_offset_s and not log.has_dates else ""
        ) != self._start_text:
            self._start_text = text
            self.start.setText(text)
            self.start.flag("")
        proposed_s = self._proposed_s.get(log.file)
        if proposed_s is None:
            self.fit.say("")
        elif abs(proposed_s - log.clock_offset_s) <= 1:
            self.fit.say("✓ " + _("Its curve fits that of the reference."), "good")
        elif log.has_dates:
            text = _("Its curve fits that of the reference best with {offset} s. A slow probe adds its lag to that.")
            self.fit.say(text.format(offset=format_number(proposed_s, sign=True)))
        else:
            self.fit.say(
                _("Its curve fits that of the reference if it began at {time}.").format(time=time_text(proposed_s))
            )
        self.fit_button.setVisible(proposed_s is not None and abs(proposed_s - log.clock_offset_s) > 1)

    def _take_start(self) -> None:
        try:
            if self.start.text().strip() != self._start_text:
                self._announce(read_time(self.start.text(), self._logs[self.file.currentText()].clock_offset_s))
                self._start_text = self.start.text().strip()
            self.start.flag("")
        except InputError as error:
            self.start.flag(str(error))

    def _announce(self, offset_s: float) -> None:
        self.changed.emit(self.file.currentText(), offset_s)
