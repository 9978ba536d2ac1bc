"""How a log was read, its first rows, and the options that change the reading."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QGridLayout,
    QGroupBox,
    QHeaderView,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from instruments.logs import LogPreview
from resources.language import _
from widgets.form import Form
from widgets.log_view._reader import LogReader

__all__ = ["LogDetails"]


class LogDetails(QWidget):
    """Follows a `LogReader`, and has it read again when an option changes."""

    def __init__(self, reader: LogReader, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._reader = reader
        self._findings = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self._findings.setMinimumHeight(60)
        self._options = Form(reader.options, columns=2)
        self._options.changed.connect(reader.set_options)
        self._preview = QTableWidget()
        self._preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self._preview.setTabKeyNavigation(False)
        self._preview.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self._preview.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self._preview.horizontalHeader().setResizeContentsPrecision(10)
        layout = QGridLayout(self)
        layout.addWidget(_titled(_("Found"), self._findings), 0, 0)
        layout.addWidget(_titled(_("Read it differently"), self._options), 0, 1)
        layout.addWidget(_titled(_("First rows, as the file has them"), self._preview), 1, 0, 1, 2)
        layout.setRowStretch(1, 1)
        for column in (0, 1):
            layout.setColumnStretch(column, 1)
        reader.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        log = self._reader.log
        self._options.set_value(self._reader.options)
        found = (
            [_("{topic}: {finding}").format(topic=topic, finding=text) for topic, text in log.how_read] if log else []
        )
        notes = [_("Note: {text}").format(text=warning) for warning in log.warnings] if log else []
        self._findings.setPlainText("\n".join(notes + found))
        self._show_preview(log.preview if log else LogPreview((), (), (), ()))

    def _show_preview(self, preview: LogPreview) -> None:
        table = self._preview
        table.clear()
        table.setColumnCount(len(preview.header))
        table.setRowCount(len(preview.rows))
        table.setHorizontalHeaderLabels(
            [f"{name}\n{use}" for name, use in zip(preview.header, preview.uses, strict=True)]
        )
        table.setVerticalHeaderLabels([str(line) for line in preview.lines])
        for row, cells in enumerate(preview.rows):
            for column, cell in enumerate(cells):
                item = QTableWidgetItem(cell)
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                table.setItem(row, column, item)
        table.resizeColumnsToContents()


def _titled(title: str, content: QWidget) -> QGroupBox:
    box = QGroupBox(title)
    content.setAccessibleName(title)
    QVBoxLayout(box).addWidget(content)
    return box
