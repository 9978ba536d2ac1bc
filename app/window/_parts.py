"""Small pieces that the window's pages and dialogs share."""

import datetime
from collections.abc import Callable, Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPoint, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QHeaderView,
    QLayout,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from resources.language import date_text
from widgets.labels import plain_tip

__all__ = ["Dialog", "Rows", "arrow", "button", "column", "day_text", "elapsed_text", "row", "time_text"]


class _Roomy(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return super().sizeHint(option, index) + QSize(10, 6)


class Rows(QTreeWidget):
    """A list with headings. Each row stands for a key; what does not fit its cell is in the tooltip."""

    def __init__(self, name: str, headings: Sequence[str], *, wide: Sequence[int] = (0,)) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setItemDelegate(_Roomy(self))
        self.setRootIsDecorated(False)
        self.setAlternatingRowColors(True)
        self.setUniformRowHeights(True)
        self.setHeaderLabels(list(headings))
        self.header().setStretchLastSection(False)
        mode = QHeaderView.ResizeMode
        for index in range(len(headings)):
            self.header().setSectionResizeMode(index, mode.Stretch if index in wide else mode.ResizeToContents)

    def add(self, key: str, cells: Sequence[str], parent: QTreeWidgetItem | None = None) -> QTreeWidgetItem:
        """Append a row."""
        item = QTreeWidgetItem(parent or self.invisibleRootItem())
        item.setData(0, Qt.ItemDataRole.UserRole, key)
        self.fill(item, cells)
        return item

    def fill(self, item: QTreeWidgetItem, cells: Sequence[str]) -> None:
        """Write a row's cells."""
        for index, cell in enumerate(cells):
            item.setText(index, " ".join(cell[:200].split()))
            item.setToolTip(index, plain_tip(cell[:2000]))

    def chosen(self) -> list[str]:
        """Return the keys of the selected rows."""
        return [item.data(0, Qt.ItemDataRole.UserRole) for item in self.selectedItems()]


class Dialog(QDialog):
    """Holds nothing up but its own window, and is deleted when it is closed."""

    def __init__(self, parent: QWidget, title: str, action: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Cancel if action else standard.Close)
        self.action_button = button(action, self.accept)
        if action:
            buttons.addButton(self.action_button, QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        self.content = QVBoxLayout()
        layout = QVBoxLayout(self)
        layout.addLayout(self.content, 1)
        layout.addWidget(buttons)
        self.resize(940, 600)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter finishes a field, and not the dialog
            each.setDefault(False)


def arrow(degrees: int = 0) -> QIcon:
    """Return an arrowhead, turned clockwise from the right, in a grey that shows on light and on dark."""
    picture = QPixmap(64, 64)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.translate(32, 32)
        painter.rotate(degrees)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor("#808892"))
        painter.drawPolygon([QPoint(-10, -20), QPoint(-10, 20), QPoint(14, 0)])
    return QIcon(picture)


def button(text: str, act: Callable[[], object], tip: str = "") -> QPushButton:
    """Return a button that does something."""
    made = QPushButton(text)
    made.setToolTip(plain_tip(tip))
    made.clicked.connect(lambda: act())
    return made


def row(*parts: QWidget | None, wide: QWidget | None = None) -> QHBoxLayout:
    """Return widgets side by side. None is a gap that takes the spare room, as does ``wide``."""
    layout = QHBoxLayout()
    for part in parts:
        if part is None:
            layout.addStretch(1)
        else:
            layout.addWidget(part, int(part is wide))
    return layout


def column(*parts: QWidget | QLayout | None, tall: QWidget | None = None, on: QWidget | None = None) -> QVBoxLayout:
    """Return widgets and rows one below the other, as the layout of ``on`` if it is given."""
    layout = QVBoxLayout(on) if on else QVBoxLayout()
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part, int(part is tall))
    return layout


def day_text(day: datetime.date | None) -> str:
    """Write a date as the forms do."""
    return "" if day is None else date_text(day)


def time_text(at_s: float) -> str:
    """Write a moment in local time, to the minute."""
    moment = datetime.datetime.fromtimestamp(at_s)
    return f"{day_text(moment.date())} {moment:%H:%M}"


def elapsed_text(seconds: float) -> str:
    """Write a time since the start of a log as h:mm:ss."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
