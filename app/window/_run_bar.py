"""The buttons of a run."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QPushButton, QWidget

from app.window._run_thread import DEMO_SPEED
from app.window._session import JobSession
from resources.language import _
from widgets.dialogs import confirm
from widgets.labels import plain_tip

__all__ = ["RunBar"]

_SPEEDS = (1.0, 20.0, DEMO_SPEED, 1000.0, None)


class RunBar(QWidget):
    """Pause, start by hand, repeat, skip and stop; on a simulated bench also the speed of its clock."""

    def __init__(self, session: JobSession) -> None:
        super().__init__()
        self._run = run = session.run
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)

        def button(text: str, tip: str) -> QPushButton:
            made = QPushButton(text)
            made.setToolTip(plain_tip(tip))
            layout.addWidget(made)
            return made

        self.pause = button("", _("The set-point is held. A running average is discarded."))
        self.average = button(_("Average now"), _("Do not wait for the stability gate. The certificate will say so."))
        self.repeat = button(_("Repeat"), _("Begin this measurement again."))
        self.skip = button(_("Skip"), _("Go on to the next measurement."))
        self.stop = button(_("Stop"), _("End the run and leave the bench safe. What is measured is kept."))
        self.pause.clicked.connect(self._toggle_pause)
        self.average.clicked.connect(lambda: run.controls.request("average"))
        self.repeat.clicked.connect(lambda: run.controls.request("repeat"))
        self.skip.clicked.connect(lambda: run.controls.request("skip"))
        self.stop.clicked.connect(self._stop)
        self.speed = QComboBox()
        self.speed.setAccessibleName(_("Speed of the simulation"))
        self.speed.setToolTip(_("Speed of the simulation"))
        self.speed.addItems([_("Fastest") if speed is None else f"{speed:.0f} ×" for speed in _SPEEDS])
        self.speed.setCurrentIndex(_SPEEDS.index(DEMO_SPEED))
        self.speed.currentIndexChanged.connect(lambda index: setattr(run.controls, "speed", _SPEEDS[index]))
        self.ask_me = QCheckBox(_("Ask me"))
        self.ask_me.setToolTip(
            plain_tip(_("Show the questions that a real bench would ask, in place of simulating the technician."))
        )
        self.ask_me.toggled.connect(lambda asked: setattr(run.controls, "simulated_technician", not asked))
        layout.addWidget(self.speed)
        layout.addWidget(self.ask_me)
        run.status_changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        """Offer what can be done now."""
        status = self._run.status
        self.pause.setText(_("Resume") if self._run.controls.paused else _("Pause"))
        self.average.setEnabled(status is not None and status.state == "settling")
        for widget in (self.speed, self.ask_me):
            widget.setVisible(status is not None and status.simulated)

    def _toggle_pause(self) -> None:
        self._run.controls.pause(not self._run.controls.paused)
        self.refresh()

    def _stop(self) -> None:
        if confirm(self, _("Stop the run? The measurement in hand is lost; the finished ones are kept."), _("Stop")):
            self._run.controls.abort()
