"""Shows tables, charts and diagrams one below the other."""

from collections.abc import Sequence

from PySide6.QtCore import QByteArray, QEvent, Qt
from PySide6.QtGui import QPalette
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from budgets.exhibits import Chart, Diagram, Exhibit, Table, cell_text
from widgets.fitted_table import TableFitter
from widgets.labels import TextLabel

__all__ = ["ExhibitView", "TableView"]


class TableView(QTableWidget):
    """A table to read, as high as its rows."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._table: Table | None = None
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
        numeric = {column for cells in table.rows for column, cell in enumerate(cells) if not isinstance(cell, str)}
        for row, cells in enumerate(table.rows):
            for column, cell in enumerate(cells):
                item = QTableWidgetItem(cell_text(cell))
                if column in numeric:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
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
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def exhibits(self) -> tuple[Exhibit, ...]:
        """Return what is shown."""
        return self._exhibits

    def set_exhibits(self, exhibits: Sequence[Exhibit]) -> None:
        """Show these in place of the earlier ones."""
        if tuple(exhibits) == self._exhibits:
            return
        self._exhibits = tuple(exhibits)
        while item := self._layout.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        for exhibit in exhibits:
            if exhibit.title:
                self._layout.addWidget(TextLabel(exhibit.title, bold=True))
            self._layout.addWidget(_view_of(exhibit))
            if isinstance(exhibit, Table) and exhibit.note:
                self._layout.addWidget(TextLabel(exhibit.note, tone="muted"))
        self._layout.addStretch(1)


def _view_of(exhibit: Exhibit) -> QWidget:
    if isinstance(exhibit, Diagram):
        return _DiagramView(exhibit)
    if isinstance(exhibit, Chart):
        from widgets.chart_view import ChartView

        return ChartView(exhibit)
    view = TableView()
    view.set_table(exhibit)
    return view
