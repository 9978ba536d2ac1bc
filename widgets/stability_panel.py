"""One strip that says what the run is doing, what it waits for, and for how long."""

import math
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QSizePolicy, QWidget

from resources.language import N_, _
from widgets.labels import TextLabel
from widgets.theme import Tone, tint, tone_colour

__all__ = ["PanelState", "StabilityPanel"]

PanelState = Literal["idle", "settling", "stable", "averaging", "waiting", "paused", "fault", "done"]

_STATES: dict[PanelState, tuple[str, Tone]] = {
    "idle": (N_("IDLE"), "muted"),
    "settling": (N_("SETTLING"), "accent"),
    "stable": (N_("STABLE"), "good"),
    "averaging": (N_("AVERAGING"), "good"),
    "waiting": (N_("YOUR TURN"), "warning"),
    "paused": (N_("PAUSED"), "warning"),
    "fault": (N_("FAULT"), "bad"),
    "done": (N_("DONE"), "good"),
}


class StabilityPanel(QWidget):
    """The state in a word and a colour, a sentence, and a bar of progress."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAccessibleName(_("Stability"))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._word = TextLabel(bold=True, scale=1.4, wrap=False)
        metrics = self._word.fontMetrics()
        self._word.setMinimumWidth(max(metrics.horizontalAdvance(_(word)) for word, _tone in _STATES.values()))
        self._sentence = TextLabel(scale=1.15)
        self._bar = QProgressBar()
        self._bar.setFixedWidth(170)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(16, 6, 10, 6)
        layout.setSpacing(14)
        layout.addWidget(self._word)
        layout.addWidget(self._sentence, 1)
        layout.addWidget(self._bar, 0, Qt.AlignmentFlag.AlignVCenter)
        self.show_state("idle", "")

    def show_state(
        self, state: PanelState, sentence: str, time_to_go_s: float | None = None, progress: float | None = None
    ) -> None:
        """Show a translated sentence, with the time to go and the progress from 0 to 1 where they are known."""
        word, self._tone = _STATES[state]
        self._word.say(_(word), self._tone)
        self._sentence.setText(_with_time_to_go(sentence, time_to_go_s))
        self._bar.setVisible(progress is not None)
        self._bar.setValue(round(100 * min(max(0.0, progress or 0.0), 1.0)))
        self.setAccessibleDescription(self.text())
        self.update()

    def text(self) -> str:
        """Return all that the strip says."""
        return f"{self._word.text()}  {self._sentence.text()}".strip()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint(self._tone, 0.1))
            painter.fillRect(0, 0, 5, self.height(), tone_colour(self._tone))


def _with_time_to_go(sentence: str, seconds: float | None) -> str:
    """An estimate is given no more finely than it is known."""
    if seconds is None or not 0 < seconds < math.inf:
        return sentence
    minutes = round(seconds / 60) if seconds < 1200 else 5 * round(seconds / 300)
    if seconds < 60:
        text = _("{state}, less than a minute to go")
    elif minutes < 120:
        text = _("{state}, about {minutes} min to go")
    else:
        text = _("{state}, about {hours} h to go")
    return text.format(state=sentence.rstrip("."), minutes=minutes, hours=round(minutes / 60)).lstrip(", ")
