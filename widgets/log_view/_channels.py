"""The channels of a log to choose from, likely temperatures first."""

import re
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from budgets.numbers import format_number
from instruments.logs import LogChannel
from resources.language import _
from widgets.labels import plain_tip

__all__ = ["ChannelList"]

_TEMPERATURE = re.compile(r"temp|therm|pt ?1000?|prt|rtd|sonde|fühler|probe", re.IGNORECASE)
_HINTS = (  # words in a name, and how much they speak for showing that channel first
    (r"ref|normal|standard", 3),
    (r"bath|bad|box|block|oven|ofen|furnace|chamber", 2),
    (r"ave\.|avg|mean", 1),
    (r"amb|room|raum|indoor|outdoor|cjc", -3),
    (r"(?:sv|sp)(?![a-z])|set|soll", -5),
)
_ROLE = Qt.ItemDataRole.UserRole


class ChannelList(QWidget):
    """Channels with tick boxes and a search field. Those ticked are all temperatures, or all in one other unit."""

    changed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._channels: dict[str, LogChannel] = {}
        self._chosen: list[str] = []
        self._search = QLineEdit(placeholderText=_("Find a channel"), clearButtonEnabled=True)
        self._search.setAccessibleName(_("Find a channel"))
        self._search.textChanged.connect(self._filter)
        self._search.returnPressed.connect(self._choose_first_found)
        self._list = QTreeWidget()
        self._list.setAccessibleName(_("Channels"))
        self._list.setRootIsDecorated(False)
        self._list.setHeaderLabels([_("Channel"), _("Last reading")])
        self._list.header().setStretchLastSection(False)
        self._list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._list.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self._list.itemChanged.connect(self._ticked)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._search)
        layout.addWidget(self._list)

    def set_channels(self, channels: Sequence[LogChannel]) -> None:
        """Offer these. Earlier ticks stay where the names do; otherwise the likeliest temperature is ticked."""
        self._channels = {channel.name: channel for channel in channels}
        merits = {channel.name: _merit(channel) for channel in channels}
        self._list.clear()
        for name in sorted(merits, key=lambda name: -merits[name][0]):
            self._list.addTopLevelItem(_item(self._channels[name]))
        self._filter()
        if channels:
            kept = [name for name in self._chosen if name in merits]
            self.choose(kept or [max(merits, key=merits.__getitem__)])
        else:
            self.changed.emit()

    def chosen(self) -> list[LogChannel]:
        """Return the ticked channels in the order in which they were ticked."""
        return [self._channels[name] for name in self._chosen if name in self._channels]

    def choose(self, names: Sequence[str]) -> None:
        """Tick these channels and no others, leaving out those that do not go with the last."""
        self._chosen = [name for name in names if _scale(self._channels[name]) == _scale(self._channels[names[-1]])]
        self._list.blockSignals(True)
        for item in self._items():
            ticked = item.data(0, _ROLE) in self._chosen
            item.setCheckState(0, Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self._list.blockSignals(False)
        self.changed.emit()

    def _items(self) -> list[QTreeWidgetItem]:
        return self._list.findItems("", Qt.MatchFlag.MatchContains)

    def _ticked(self, item: QTreeWidgetItem) -> None:
        name = item.data(0, _ROLE)
        others = [other for other in self._chosen if other != name]
        self.choose([*others, name] if item.checkState(0) == Qt.CheckState.Checked else others)

    def _filter(self) -> None:
        words = self._search.text().casefold().split()
        for item in self._items():
            channel = self._channels[item.data(0, _ROLE)]
            item.setHidden(not all(word in f"{channel.name} {channel.unit}".casefold() for word in words))

    def _choose_first_found(self) -> None:
        if item := next((item for item in self._items() if not item.isHidden()), None):
            self.choose([item.data(0, _ROLE)])


def _scale(channel: LogChannel) -> str:
    return "°C" if channel.may_be_temperature else channel.unit


def _merit(channel: LogChannel) -> tuple[int, float]:
    """Return a rank for the list, and a finer one for the first choice. Only some of a long log is looked at."""
    some = channel.values[:: len(channel.values) // 2000 + 1]
    valid = some[~np.isnan(some)]
    if not len(valid):
        return 0, 0.0
    named = channel.may_be_temperature and bool(channel.unit or _TEMPERATURE.search(channel.name))
    varies = bool(np.ptp(valid) > 0)
    rank = (5 if named else 3 if channel.may_be_temperature else 2) if varies else 4 if named else 1
    hints = sum(weight for words, weight in _HINTS if re.search(f"(?<![a-z])(?:{words})", channel.name.lower()))
    return rank, hints + 4 * len(valid) / len(some)


def _item(channel: LogChannel) -> QTreeWidgetItem:
    last = channel.last
    reading = "–" if last is None else f"{format_number(float(f'{last:.7g}'))} {channel.unit}".strip()
    item = QTreeWidgetItem([channel.name, reading])
    item.setData(0, _ROLE, channel.name)
    item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    tip = _("{name}\nValid readings: {count}\nInvalid readings: {invalid}")
    item.setToolTip(0, plain_tip(tip.format(name=channel.name, count=channel.count, invalid=channel.invalid)))
    return item
