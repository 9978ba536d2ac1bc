"""One row that names the curves and switches each on and off."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from resources.language import _
from widgets.labels import plain_tip
from widgets.theme import channel_colour

__all__ = ["Legend"]

_SWATCH = QSize(16, 4)


class Legend(QListWidget):
    """Scrolls sideways when there are many channels."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(_("Curves shown"))
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIconSize(_SWATCH)
        self.setSpacing(3)
        self.viewport().setAutoFillBackground(False)
        self.horizontalScrollBar().rangeChanged.connect(self._fit_height)
        self.itemChanged.connect(self._note_tick)
        self._shown: list[bool] = []
        self._fit_height()

    def set_names(self, names: Sequence[str]) -> None:
        """List these channels, all switched on."""
        self.clear()
        self._shown = [True] * len(names)
        for name in names:
            item = QListWidgetItem(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 180))
            item.setToolTip(plain_tip(name))
            item.setCheckState(Qt.CheckState.Checked)
            self.addItem(item)

    def set_colours(self) -> None:
        """Follow the palette."""
        self.blockSignals(True)
        for row in range(self.count()):
            swatch = QPixmap(_SWATCH)
            swatch.fill(channel_colour(row))
            self.item(row).setIcon(QIcon(swatch))
        self.blockSignals(False)

    def shown(self) -> list[bool]:
        """Tell for each channel whether it is switched on."""
        return self._shown

    def _note_tick(self, item: QListWidgetItem) -> None:
        self._shown[self.row(item)] = item.checkState() == Qt.CheckState.Checked

    def _fit_height(self) -> None:
        bar = self.horizontalScrollBar()
        self.setFixedHeight(self.fontMetrics().height() + 12 + (bar.sizeHint().height() if bar.maximum() else 0))
