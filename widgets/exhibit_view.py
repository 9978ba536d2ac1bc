"""Shows tables, charts and diagrams one below the other."""

import itertools
from collections.abc import Sequence

from PySide6.QtCore import QByteArray, QEvent, Qt
from PySide6.QtGui import QPalette
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from budgets.exhibits import Chart, Diagram, Exhibit, Table, cell_text
from widgets._fitted_table import TableFitter
from widgets.labels import TextLabel

__all__ = ["ExhibitView", "TableView"]


class TableView(QTableWidget):
    """A table to read, as high as its rows."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._table: Table | None = None
        self._columns: list[tuple[bool, list[str]]] = []
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self._fitter = TableFitter(self)

    def set_table(self, table: Table) -> None:
        """Show a table, keeping the selection."""
        if table == self._table:
            return
        self._table = table
        self.setAccessibleName(table.title)
        self.setColumnCount(len(table.columns))
        self.setRowCount(len(table.rows))
        self.setHorizontalHeaderLabels([column.heading for column in table.columns])
        before, self._columns = (
            self._columns,
            [
                (not all(isinstance(cell, str) for cell in cells), list(map(cell_text, cells)))
                for cells in itertools.zip_longest(*table.rows, fillvalue="")
            ],
        )
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        for column, (numeric, texts) in enumerate(self._columns):
            if before[column : column + 1] != [(numeric, texts)]:
                for row, text in enumerate(texts):
                    item = QTableWidgetItem(text)
                    if numeric:
                        item.setTextAlignment(right)
                    self.setItem(row, column, item)
        self._fitter.fit()


class _DiagramView(QSvgWidget):
    def __init__(self, diagram: Diagram) -> None:
        super().__init__()
        self._svg = diagram.svg
        self._draw()
        size = self.renderer().defaultSize()
        self.setMaximumSize(size)
        self.setMinimumHeight(size.height())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()
        super().changeEvent(event)

    def _draw(self) -> None:
        ink = self.palette().color(QPalette.ColorRole.WindowText).name()
        self.load(QByteArray(self._svg.replace('"black"', f'"{ink}"').encode()))
        self.renderer().setAspectRatioMode(Qt.AspectRatioMode.KeepAspectRatio)


class ExhibitView(QWidget):
    """Each exhibit stands under its title."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._exhibits: tuple[Exhibit, ...] = ()
        self._views: list[QWidget] = []
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def exhibits(self) -> tuple[Exhibit, ...]:
        """Return what is shown."""
        return self._exhibits

    def set_exhibits(self, exhibits: Sequence[Exhibit]) -> None:
        """Show these in place of the earlier ones."""
        if tuple(exhibits) == self._exhibits:
            return
        before, self._exhibits = self._exhibits, tuple(exhibits)
        if list(map(_frame, before)) == list(map(_frame, exhibits)):
            for view, exhibit in zip(self._views, exhibits, strict=True):
                if isinstance(view, TableView) and isinstance(exhibit, Table):
                    view.set_table(exhibit)
            return
        while item := self._layout.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        self._views = list(map(_view_of, exhibits))
        for view, exhibit in zip(self._views, exhibits, strict=True):
            if exhibit.title:
                self._layout.addWidget(TextLabel(exhibit.title, bold=True))
            self._layout.addWidget(view)
            if isinstance(exhibit, Table) and exhibit.note:
                self._layout.addWidget(TextLabel(exhibit.note, tone="muted"))
        self._layout.addStretch(1)


def _frame(exhibit: Exhibit) -> object:
    """What must stay the same for a view to be kept, and with it the place that somebody has scrolled to."""
    return (exhibit.title, exhibit.note) if isinstance(exhibit, Table) else exhibit


def _view_of(exhibit: Exhibit) -> QWidget:
    if isinstance(exhibit, Diagram):
        return _DiagramView(exhibit)
    if isinstance(exhibit, Chart):
        from widgets._chart_view import ChartView

        return ChartView(exhibit)
    view = TableView()
    view.set_table(exhibit)
    return view
