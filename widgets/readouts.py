"""The latest reading of each channel, large enough to be read from across the lab."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from budgets.numbers import format_number
from instruments.readings import Flag
from resources.language import _
from widgets.labels import plain_tip
from widgets.theme import channel_colour, tone_colour

__all__ = ["Readout", "Readouts"]

_WIDTH = 210
_LARGE = 2.7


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


class Readouts(QScrollArea):
    """A column of readouts in the colours of the trend's curves."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAccessibleName(_("Readouts"))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        self.set_channels(())

    def sizeHint(self) -> QSize:
        return QSize(max(_WIDTH, 13 * self.fontMetrics().height()), 240)

    def set_channels(self, names: Sequence[str]) -> None:
        """Show an empty readout for each name."""
        column = QWidget()
        layout = QVBoxLayout(column)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        self._cards = [_Card(index, name) for index, name in enumerate(names)]
        for card in self._cards:
            layout.addWidget(card)
        layout.addStretch()
        self.setWidget(column)

    def show_readings(self, readings: Sequence[Readout]) -> None:
        """Show one reading for each channel. A flagged one shows its flag in words and no value."""
        for card, reading in zip(self._cards, readings, strict=True):
            card.show_reading(reading)

    def texts(self) -> list[tuple[str, str, str]]:
        """Return each channel's name, large text and small text."""
        return [card.texts() for card in self._cards]


class _Card(QWidget):
    """Formats its reading only when it is in view."""

    def __init__(self, index: int, name: str) -> None:
        super().__init__()
        self._index, self._name, self._reading = index, name, Readout()
        self.setAccessibleName(name)
        self.setToolTip(plain_tip(name))
        self.setFixedHeight(round((2 + _LARGE) * self.fontMetrics().height()) + 4)

    def show_reading(self, reading: Readout) -> None:
        self._reading = reading
        self.update()

    def texts(self) -> tuple[str, str, str]:
        reading = self._reading
        signal = ""
        if reading.flag in (Flag.GOOD, Flag.OUT_OF_RANGE) and _is_number(reading.signal):
            signal = f"{format_number(reading.signal or 0.0)} {reading.signal_unit}".strip()
        if reading.flag != Flag.GOOD:
            return self._name, reading.flag.label, signal
        if not _is_number(reading.value):
            return self._name, "–", signal
        return self._name, f"{format_number(reading.value or 0.0, decimals=reading.decimals)} {reading.unit}", signal

    def paintEvent(self, event: QPaintEvent) -> None:
        name, large, small = self.texts()
        line = self.fontMetrics().height()
        inside = self.rect().adjusted(12, 3, -8, -3)
        colour = self.palette().text().color() if self._reading.flag == Flag.GOOD else tone_colour("bad")
        if self._reading.old and large != "–":
            colour, small = tone_colour("muted"), _("last reading, not live")
        self.setAccessibleDescription(f"{large} {small}")
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            painter.fillRect(0, 0, 5, self.height(), channel_colour(self._index))
            self._paint_large(painter, inside.adjusted(0, line, 0, -line), large, colour)
            painter.setFont(self.font())
            painter.setPen(tone_colour("muted"))
            painter.drawText(inside, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, small)
            painter.setFont(self._bold(1))
            painter.setPen(channel_colour(self._index))
            name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, inside.width())
            painter.drawText(inside, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, name)

    def _paint_large(self, painter: QPainter, area: QRect, text: str, colour: QColor) -> None:
        """The unit is smaller than the number, and the number shrinks rather than lose a digit."""
        unit = f" {self._reading.unit}" if text.endswith(f" {self._reading.unit}") else ""
        text = text.removesuffix(unit)
        unit_font = self._bold(1.2)
        room = area.width() - QFontMetrics(unit_font).horizontalAdvance(unit)
        needed = QFontMetrics(self._bold(_LARGE)).horizontalAdvance(text)
        painter.setPen(colour)
        painter.setFont(self._bold(_LARGE * min(1.0, 0.97 * max(room, 1) / max(needed, 1))))
        baseline = area.center().y() + painter.fontMetrics().capHeight() // 2 + 1
        painter.drawText(area.left() + room - painter.fontMetrics().horizontalAdvance(text), baseline, text)
        painter.setFont(unit_font)
        painter.drawText(area.left() + room, baseline, unit)

    def _bold(self, scale: float) -> QFont:
        font = self.font()
        font.setBold(True)
        font.setPointSizeF(font.pointSizeF() * scale)
        return font


def _is_number(value: float | None) -> bool:
    return value is not None and math.isfinite(value)
