"""Asks for a sensor file, and reads or writes it off the GUI thread."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from budgets.sensors import AnySensor, read_sensor, write_sensor
from resources.language import _
from widgets.background import Background
from widgets.dialogs import file_to_open, file_to_save
from widgets.labels import TextLabel

__all__ = ["SensorFiles"]


class SensorFiles:
    """Tells in ``message`` how it went."""

    def __init__(self, parent: QWidget, message: TextLabel) -> None:
        self._parent, self._message = parent, message
        self._background = Background(parent)

    def load(self, loaded: Callable[[AnySensor], object]) -> None:
        if path := file_to_open(self._parent, _("Load a sensor file"), _file_filter()):
            self._background.run(lambda: read_sensor(path), loaded, self._refused)

    def save(self, sensor: AnySensor) -> None:
        if path := file_to_save(self._parent, _("Save a sensor file"), _file_filter(), "sensor.toml"):
            self._background.run(
                lambda: write_sensor(path, sensor),
                lambda _nothing: self._message.say(_("Saved as {file}").format(file=path), "good"),
                self._refused,
            )

    def _refused(self, cause: str) -> None:
        self._message.say(cause, "bad")


def _file_filter() -> str:
    return _("Sensor files") + " (*.toml)"
