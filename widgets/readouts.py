"""The latest reading of each channel, large enough to be read from across the lab."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QFrame, QListView, QSizePolicy, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from budgets.numbers import format_number
from instruments.readings import Flag
from resources.language import _
from widgets.labels import plain_tip
from widgets.theme import channel_colour, tone_colour

__all__ = ["Readout", "Readouts"]

_WIDTH = 210
_LARGE = 2.7
_GAP = 4
_Index = QModelIndex | QPersistentModelIndex


@dataclass(frozen=True)
class Readout:
    """What one channel shows."""

    value: float | None = None
    unit: str = "°C"
    decimals: int = 3
    signal: float | None = None
    """The raw reading, shown with all its digits."""
    signal_unit: str = ""
    flag: Flag = Flag.GOOD
    old: bool = False
    """Whether the channel is no longer being read."""


class Readouts(QListView):
    """A column of readouts in the colours of the trend's curves. Only those in view cost anything."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._channels = _Channels(self)
        self.setModel(self._channels)
        self.setItemDelegate(_Card(self._channels))
        self.setAccessibleName(_("Readouts"))
        self.setUniformItemSizes(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        self.viewport().setAutoFillBackground(False)

    def sizeHint(self) -> QSize:
        return QSize(max(_WIDTH, 13 * self.fontMetrics().height()), 240)

    def set_channels(self, names: Sequence[str]) -> None:
        """Show an empty readout for each name."""
        self._channels.beginResetModel()
        self._channels.rows = [(name, Readout()) for name in names]
        self._channels.endResetModel()

    def show_readings(self, readings: Sequence[Readout]) -> None:
        """Show one reading for each channel. A flagged one shows its flag in words and no value."""
        self._channels.rows = [(name, new) for (name, _old), new in zip(self._channels.rows, readings, strict=True)]
        self.viewport().update()

    def texts(self) -> list[tuple[str, str, str]]:
        """Return each channel's name, large text and small text."""
        return [(name, *_texts(reading)) for name, reading in self._channels.rows]


class _Channels(QAbstractListModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: list[tuple[str, Readout]] = []

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        name, reading = self.rows[index.row()]
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole):
            return " ".join((name, *_shown(reading))).strip()
        return plain_tip(name) if role == Qt.ItemDataRole.ToolTipRole else None


class _Card(QStyledItemDelegate):
    def __init__(self, channels: _Channels) -> None:
        super().__init__(channels)
        self._channels = channels
        self._fonts: dict[tuple[str, float], QFont] = {}

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(0, round((2 + _LARGE) * option.fontMetrics.height()) + 4 + _GAP)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        name, reading = self._channels.rows[index.row()]
        large, small = _shown(reading)
        font, line, own = option.font, option.fontMetrics.height(), channel_colour(index.row())
        card = option.rect.adjusted(0, 0, 0, -_GAP)
        inside = card.adjusted(12, 3, -8, -3)
        painter.fillRect(card, option.palette.base())
        painter.fillRect(card.x(), card.y(), 5, card.height(), own)
        colour = option.palette.text().color() if reading.flag == Flag.GOOD else tone_colour("bad")
        painter.setPen(tone_colour("muted") if reading.old else colour)
        self._paint_large(painter, inside.adjusted(0, line, 0, -line), large, reading.unit, font)
        painter.setFont(font)
        painter.setPen(tone_colour("muted"))
        painter.drawText(inside, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, small)
        painter.setFont(self._bold(font, 1))
        painter.setPen(own)
        name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, inside.width())
        painter.drawText(inside, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, name)

    def _paint_large(self, painter: QPainter, area: QRect, text: str, unit: str, font: QFont) -> None:
        """The unit is smaller than the number, and the number shrinks rather than lose a digit."""
        unit = f" {unit}" if text.endswith(f" {unit}") else ""
        text = text.removesuffix(unit)
        unit_font = self._bold(font, 1.2)
        room = area.width() - QFontMetrics(unit_font).horizontalAdvance(unit)
        needed = QFontMetrics(self._bold(font, _LARGE)).horizontalAdvance(text)
        painter.setFont(self._bold(font, _LARGE * min(1.0, 0.97 * max(room, 1) / max(needed, 1))))
        baseline = area.center().y() + painter.fontMetrics().capHeight() // 2 + 1
        painter.drawText(area.left() + room - painter.fontMetrics().horizontalAdvance(text), baseline, text)
        painter.setFont(unit_font)
        painter.drawText(area.left() + room, baseline, unit)

    def _bold(self, font: QFont, scale: float) -> QFont:
        """Few sizes, and each is kept, because Qt loads a font again once nobody holds it."""
        key = font.family(), max(math.floor(font.pointSizeF() * scale), 1)
        if key not in self._fonts:
            bold = self._fonts[key] = QFont(font)
            bold.setBold(True)
            bold.setPointSizeF(key[1])
        return self._fonts[key]


def _texts(reading: Readout) -> tuple[str, str]:
    """Return the large and the small text."""
    large, small = "–", ""
    if reading.flag in (Flag.GOOD, Flag.OUT_OF_RANGE) and _is_number(reading.signal):
        small = f"{format_number(reading.signal or 0.0)} {reading.signal_unit}".strip()
    if reading.flag != Flag.GOOD:
        large = reading.flag.label
    elif _is_number(reading.value):
        large = f"{format_number(reading.value or 0.0, decimals=reading.decimals)} {reading.unit}"
    return large, small


def _shown(reading: Readout) -> tuple[str, str]:
    large, small = _texts(reading)
    return large, _("last reading, not live") if reading.old and large != "–" else small


def _is_number(value: float | None) -> bool:
    return value is not None and math.isfinite(value)
