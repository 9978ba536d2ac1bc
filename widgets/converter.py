"""The converter: temperature to signal and back, as one types."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from budgets.errors import InputError
from budgets.sensors import Conversion, standard_sensor
from budgets.units import convert, parse_value, split_value
from resources.language import _
from widgets._sensor_dialog import range_text
from widgets._sensor_field import SensorField
from widgets.labels import TextLabel

__all__ = ["Converter"]


class Converter(QWidget):
    """Whichever of temperature and signal was typed last gives the other. No result outlives its input."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Converter"))
        self.setMinimumWidth(560)
        self._sensor = SensorField()
        self._sensor.set_value(standard_sensor("pt100"))
        self._sensor.changed.connect(self._change_sensor)
        self._range = TextLabel(tone="muted")
        self._junction = self._line("junction", "0 °C", 1.0)
        self._temperature = self._line("temperature", "100 °C", 1.5)
        self._temperature.setPlaceholderText("°C")
        self._signal = self._line("signal", "", 1.5)
        self._given, self._unit = self._temperature, "Ω"
        self._slope = TextLabel()
        self._message = TextLabel()
        self._message.setObjectName("message")
        self._form = QFormLayout(self)
        self._form.addRow(_("S&ensor"), self._sensor)
        self._form.addRow("", self._range)
        self._form.addRow(_("Reference jun&ction"), self._junction)
        self._form.addRow(_("Tem&perature"), self._temperature)
        self._form.addRow(_("&Signal"), self._signal)
        self._form.addRow(_("Slope"), self._slope)
        self._form.addRow(self._message)
        self._change_sensor()

    def _line(self, name: str, text: str, scale: float) -> QLineEdit:
        line = QLineEdit()
        line.setObjectName(name)
        line.setText(text)
        font = line.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        line.setFont(font)
        line.textEdited.connect(partial(self._typed, line))
        return line

    def _typed(self, line: QLineEdit, _text: str) -> None:
        if line is not self._junction:
            self._given = line
        self._convert()

    def _change_sensor(self) -> None:
        if sensor := self._sensor.value():
            if sensor.unit != self._unit:
                self._given, self._unit = self._temperature, sensor.unit
            self._range.setText(range_text(sensor))
            self._signal.setPlaceholderText(sensor.unit)
            self._form.setRowVisible(self._junction, sensor.unit == "mV")
            self._convert()

    def _convert(self) -> None:
        result = self._signal if self._given is self._temperature else self._temperature
        result.clear()
        self._slope.clear()
        self._message.say("")
        try:
            point = self._point()
        except InputError as error:
            self._message.say(str(error), "bad")
            return
        if point:
            result.setText(point.signal_text if result is self._signal else point.temperature_text)
            self._slope.setText(point.slope_text)
            self._message.say(point.sensor.extrapolation_warning(point.t_c), "warning")

    def _point(self) -> Conversion | None:
        sensor, text = self._sensor.value(), self._given.text().strip()
        if not sensor or not text:
            return None
        junction_c = parse_value(self._junction.text().strip() or "0", "°C") if sensor.unit == "mV" else None
        if self._given is self._signal:
            return Conversion.from_signal(sensor, parse_value(text, sensor.unit), junction_c)
        value, unit = split_value(text)
        return Conversion.from_temperature(sensor, convert(value, unit or "°C", "°C", difference=False), junction_c)
