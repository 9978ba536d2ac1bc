"""Asks for a sensor file, and reads or writes it off the GUI thread."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from budgets.sensors import AnySensor, read_sensor, write_sensor
from resources.language import _
from widgets.background import Background
from widgets.labels import TextLabel

__all__ = ["SensorFiles"]


class SensorFiles:
    """Tells in ``message`` how it went."""

    def __init__(self, parent: QWidget, message: TextLabel) -> None:
        self._parent, self._message = parent, message
        self._background = Background(parent)

    def load(self, loaded: Callable[[AnySensor], object]) -> None:
        name, _filter = QFileDialog.getOpenFileName(self._parent, _("Load a sensor file"), "", _file_filter())
        if name:
            self._background.run(lambda: read_sensor(Path(name)), loaded, self._refused)

    def save(self, sensor: AnySensor) -> None:
        name, _filter = QFileDialog.getSaveFileName(
            self._parent, _("Save a sensor file"), "sensor.toml", _file_filter()
        )
        if name:
            self._background.run(
                lambda: write_sensor(Path(name), sensor),
                lambda _nothing: self._message.say(_("Saved as {file}").format(file=name), "good"),
                self._refused,
            )

    def _refused(self, cause: str) -> None:
        self._message.say(cause, "bad")


def _file_filter() -> str:
    return _("Sensor files (*.toml);;All files (*)")
