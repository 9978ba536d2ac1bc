"""Makes a table fill its width evenly and be just as high as its rows."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QTableView

__all__ = ["TableFitter"]

_MOST_ROWS_IN_VIEW = 12


class TableFitter(QObject):
    """Call `fit` when the content has changed; it follows the table's width by itself."""

    def __init__(self, view: QTableView) -> None:
        super().__init__(view)
        self._view = view
        self._needed: dict[int, int] = {}
        view.setTabKeyNavigation(False)
        view.setWordWrap(False)
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 9)
        view.horizontalHeader().setHighlightSections(False)
        view.horizontalHeader().setResizeContentsPrecision(100)
        view.viewport().installEventFilter(self)

    def fit(self) -> None:
        """Measure the columns again."""
        view, header = self._view, self._view.horizontalHeader()
        self._needed = {
            column: max(view.sizeHintForColumn(column), header.sectionSizeHint(column)) + 8
            for column in range(header.count())
            if not view.isColumnHidden(column)
        }
        self._spread()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._spread()
        return False

    def _spread(self) -> None:
        view = self._view
        spare = view.viewport().width() - sum(self._needed.values())
        for place, (column, width) in enumerate(self._needed.items()):
            view.setColumnWidth(column, width + (max(spare, 0) + place) // len(self._needed))
        rows = view.model().rowCount()
        policy = Qt.ScrollBarPolicy
        view.setVerticalScrollBarPolicy(
            policy.ScrollBarAlwaysOn if rows > _MOST_ROWS_IN_VIEW else policy.ScrollBarAlwaysOff
        )
        view.setHorizontalScrollBarPolicy(policy.ScrollBarAlwaysOn if spare < 0 else policy.ScrollBarAlwaysOff)
        height = min(max(rows, 1), _MOST_ROWS_IN_VIEW) * view.verticalHeader().defaultSectionSize()
        height += view.horizontalHeader().sizeHint().height() + 2 * view.frameWidth()
        view.setFixedHeight(height + (view.horizontalScrollBar().sizeHint().height() if spare < 0 else 0))
