"""The trail of the lab, a job or an entry."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QWidget

from app.records import TrailEntry
from app.window._parts import Rows, button, column, row, time_text
from app.window._register.clerk import Clerk
from resources.language import _
from widgets.labels import TextLabel

__all__ = ["TrailView"]

_AT_A_TIME = 200
_MOST_UNFOLDED = 8


class TrailView(QWidget):
    """Newest first, with old and new beneath each event. Without a uid it shows all."""

    def __init__(self, clerk: Clerk, uid: str = "") -> None:
        super().__init__()
        self._clerk, self._uid, self._limit = clerk, uid, _AT_A_TIME
        self.search = QLineEdit(placeholderText=_("Search names and values"), clearButtonEnabled=True)
        self.search.textChanged.connect(self.refresh)
        self.rows = Rows(
            _("Trail"),
            [_("What"), _("Old"), _("New"), _("Who"), _("When")],
        )
        for index in (1, 2):
            self.rows.header().setSectionResizeMode(index, QHeaderView.ResizeMode.Interactive)
            self.rows.setColumnWidth(index, 32 * self.fontMetrics().averageCharWidth())
        self.rows.setRootIsDecorated(True)
        self.message, self.more_button = TextLabel(tone="muted"), button(_("Show older ones"), self._show_more)
        self.more_button.hide()
        column(self.search, self.rows, row(self.message, self.more_button, wide=self.message), tall=self.rows, on=self)

    def follow(self, uid: str) -> None:
        """Turn to another job or entry."""
        self._uid, self._limit = uid, _AT_A_TIME
        self.rows.clear()
        self.refresh()

    def refresh(self) -> None:
        """Read the trail again, if it is in view."""
        if self.isVisible():
            database, asked = self._clerk.database, (self._uid, self.search.text(), self._limit + 1)
            self._clerk.fetch(lambda: database.trail(*asked), self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _show_more(self) -> None:
        self._limit *= 2
        self.refresh()

    def _show(self, lines: list[TrailEntry]) -> None:
        self.rows.clear()
        bold = self.rows.font()
        bold.setBold(True)
        for line in lines[: self._limit]:
            what = line.action if self._uid else f"{line.action}: {line.subject}"
            item = self.rows.add("", (what, "", "", line.who, time_text(line.at_s)))
            item.setFont(0, bold)
            for difference in line.differences:
                self.rows.add("", difference, item)
            item.setExpanded(len(line.differences) <= _MOST_UNFOLDED)
        self.more_button.setVisible(len(lines) > self._limit)
        nothing = _("Nothing matches.") if self.search.text() else _("Nothing has been recorded yet.")
        self.message.setText(_("No line of the trail can be changed or deleted.") if lines else nothing)
