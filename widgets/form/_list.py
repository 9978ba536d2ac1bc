"""A list of records beside the form of the chosen one."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QListWidget, QScrollArea, QVBoxLayout, QWidget

from budgets.fields import Record
from widgets.form._form import Form
from widgets.labels import TextLabel

__all__ = ["RecordList"]


class RecordList(QWidget):
    """Edits a tuple of records of any classes. The owner puts its buttons into ``buttons``, below the list."""

    changed = Signal(object)
    chosen = Signal()

    def __init__(
        self, name: Callable[[Any], str], empty_text: str, *, columns: int = 2, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self._name, self._columns = name, columns
        self._records: tuple[Record, ...] = ()
        self._context: object = None
        self._read_only = False
        self._still_open: Collection[str] = ()
        self.form: Form | None = None
        self.list = QListWidget()
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._show_chosen)
        self.buttons = QVBoxLayout()
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 30)
        left = QVBoxLayout(side)
        left.setContentsMargins(0, 0, 0, 0)
        left.addWidget(self.list, 1)
        left.addLayout(self.buttons)
        self._empty = TextLabel(empty_text, tone="muted")
        self._empty.setMargin(2)  # the dots of a capital umlaut rise above the line
        content = QWidget()
        self.details = QVBoxLayout(content)
        """Holds the form; the owner may insert widgets above it."""
        self.details.setContentsMargins(6, 0, 6, 0)
        self.details.addWidget(self._empty)
        self.details.addStretch()
        scroll = QScrollArea()
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidgetResizable(True)
        scroll.setWidget(content)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(side)
        layout.addWidget(scroll, 1)

    def value(self) -> tuple[Any, ...]:
        """Return the records."""
        return self._records

    def current(self) -> Any:
        """Return the chosen record, or None."""
        return self._records[self.list.currentRow()] if self._records else None

    def set_value(self, records: Sequence[Record], context: object = None) -> None:
        """Show records without announcing them, keeping the chosen row."""
        self._records, self._context = tuple(records), context
        self._show_names()
        self._show_chosen()

    def commit(self) -> bool:
        """Take text that is still being typed; tell whether every entry is good."""
        return self.form is None or self.form.commit()

    def set_read_only(self, read_only: bool, *, but: Collection[str] = ()) -> None:
        """Show the records, but take no change, except to the fields named in ``but``."""
        self._read_only, self._still_open = read_only, but
        if self.form:
            self.form.set_read_only(read_only, but=but)

    def _show_names(self) -> None:
        names = [self._name(record) for record in self._records]
        if names != [self.list.item(row).text() for row in range(self.list.count())]:
            row = self.list.currentRow()
            self.list.blockSignals(True)
            self.list.clear()
            self.list.addItems(names)
            self.list.setCurrentRow(min(max(row, 0), len(names) - 1))
            self.list.blockSignals(False)

    def _show_chosen(self) -> None:
        record = self.current()
        self._empty.setVisible(record is None)
        if self.form and type(self.form.value()) is not type(record):
            self.form.blockSignals(True)
            self.form.hide()
            self.form.deleteLater()
            self.form = None
        if self.form:
            self.form.set_value(record, self._context)
        elif record is not None:
            self.form = Form(record, context=self._context, columns=self._columns)
            self.form.set_read_only(self._read_only, but=self._still_open)
            self.form.changed.connect(self._take)
            self.details.insertWidget(self.details.count() - 1, self.form)
        self.chosen.emit()

    def _take(self, record: Record) -> None:
        row = self.list.currentRow()
        self._records = (*self._records[:row], record, *self._records[row + 1 :])
        self._show_names()
        self.changed.emit(self._records)
