"""The dialog in which a sensor's own coefficients are entered, loaded and saved."""

import contextlib

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QPushButton, QVBoxLayout, QWidget

from budgets.errors import InputError
from budgets.numbers import format_number
from budgets.sensors import (
    AnySensor,
    BetaThermistor,
    CallendarVanDusen,
    Copper,
    Nickel,
    SteinhartHart,
    Thermocouple,
    Transmitter,
)
from resources.language import _
from widgets._sensor_files import SensorFiles
from widgets._sensor_pages import CallendarPage, Its90Page, Page, PolynomialPage
from widgets.labels import TextLabel

__all__ = ["SensorDialog", "range_text"]


def range_text(sensor: AnySensor) -> str:
    """Say where a curve holds and what it gives at the ends, which shows up a mistyped coefficient."""
    low, high = sensor.range_c
    return _("Valid from {low} °C ({first}) to {high} °C ({last})").format(
        low=format_number(round(low, 4)),
        high=format_number(round(high, 4)),
        first=f"{format_number(sensor.signal(low), digits=6)} {sensor.unit}",
        last=f"{format_number(sensor.signal(high), digits=6)} {sensor.unit}",
    )


class SensorDialog(QDialog):
    """Closes with OK only on a valid curve, which is then `sensor`."""

    def __init__(self, sensor: AnySensor | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.sensor = sensor
        self.setWindowTitle(_("Sensor curve"))
        self.setMinimumWidth(680)
        self._kind = QComboBox()
        self._kind.setObjectName("kind")
        self._kind.setAccessibleName(_("Kind of curve"))
        self._message = TextLabel()
        self._message.setObjectName("message")
        self._files = SensorFiles(self, self._message)
        self._pages: list[Page] = []
        layout = QVBoxLayout(self)
        layout.addWidget(self._kind)
        for title, page in _pages().items():
            self._kind.addItem(title)
            self._pages.append(page)
            layout.addWidget(page, 1)
            page.edited.connect(self._preview)
        layout.addWidget(self._message)
        layout.addWidget(self._buttons())
        self._page = self._pages[0]
        self._kind.currentIndexChanged.connect(self._turn_page)
        self._turn_page()
        if sensor:
            self._show(sensor)

    def accept(self) -> None:
        if sensor := self._checked():
            self.sensor = sensor
            super().accept()

    def _buttons(self) -> QDialogButtonBox:
        buttons = QDialogButtonBox()
        roles = QDialogButtonBox.ButtonRole
        for name, text, role, action in (
            ("load", _("&Load…"), roles.ResetRole, lambda: self._files.load(self._show)),
            ("save", _("&Save as…"), roles.ResetRole, self._save),
            ("ok", _("OK"), roles.AcceptRole, self.accept),
            ("cancel", _("Cancel"), roles.RejectRole, self.reject),
        ):
            button = QPushButton(text)
            button.setObjectName(name)
            button.setAutoDefault(name == "ok")
            button.clicked.connect(action)
            buttons.addButton(button, role)
        return buttons

    def _show(self, sensor: AnySensor) -> None:
        index = next(index for index, page in enumerate(self._pages) if isinstance(sensor, page.kind))
        self._kind.setCurrentIndex(index)
        self._page.set_sensor(sensor)
        self._preview()

    def _turn_page(self) -> None:
        before, self._page = self._page, self._pages[self._kind.currentIndex()]
        if before.kind is self._page.kind:  # A, B, C and α, δ, β are the same curve
            with contextlib.suppress(InputError):
                self._page.set_sensor(before.sensor())
        for page in self._pages:
            page.setVisible(page is self._page)
        self._preview()

    def _preview(self) -> None:
        try:
            self._message.say(range_text(self._page.sensor()), "muted")
        except InputError:
            self._message.setText("")  # half-typed entries are no fault yet

    def _checked(self) -> AnySensor | None:
        try:
            return self._page.sensor()
        except InputError as error:
            self._message.say(str(error), "bad")
            return None

    def _save(self) -> None:
        if sensor := self._checked():
            self._files.save(sensor)


def _pages() -> dict[str, Page]:
    return {
        _("Platinum, Callendar-Van Dusen: A, B, C"): Page(
            CallendarVanDusen, _("R = R0·(1 + A·t + B·t² + C·(t − 100 °C)·t³), with C = 0 above 0 °C")
        ),
        _("Platinum, Callendar-Van Dusen: α, δ, β"): CallendarPage(),
        _("Platinum, ITS-90"): Its90Page(),
        _("Nickel"): Page(Nickel),
        _("Copper"): Page(Copper),
        _("Thermistor, Steinhart-Hart"): Page(SteinhartHart, "1/T = A + B·ln(R/Ω) + C·ln³(R/Ω)"),
        _("Thermistor, β"): Page(BetaThermistor),
        _("Thermocouple"): Page(Thermocouple),
        _("Transmitter"): Page(Transmitter),
        _("Polynomial"): PolynomialPage(),
    }
