"""One point of a curve, as the converter shows it."""

from dataclasses import dataclass
from typing import Self

from budgets.errors import InputError
from budgets.numbers import format_number
from budgets.sensors._display import signal_decimals
from budgets.sensors._sensor import OutOfRangeError, Sensor
from resources.language import _

__all__ = ["Conversion"]


@dataclass(frozen=True)
class Conversion:
    """A temperature and its signal. A thermocouple's is the emf against a reference junction at ``junction_c``."""

    sensor: Sensor
    t_c: float
    signal: float

    @classmethod
    def from_temperature(cls, sensor: Sensor, t_c: float, junction_c: float | None = None) -> Self:
        """Find the signal."""
        return cls(sensor, t_c, sensor.signal(t_c) - _junction_mv(sensor, junction_c))

    @classmethod
    def from_signal(cls, sensor: Sensor, signal: float, junction_c: float | None = None) -> Self:
        """Find the temperature."""
        junction_mv = _junction_mv(sensor, junction_c)
        try:
            return cls(sensor, sensor.temperature_c(signal + junction_mv), signal)
        except OutOfRangeError as error:
            if not junction_mv:
                raise
            raise OutOfRangeError(_("with the reference junction's emf added, {cause}").format(cause=error)) from error

    @property
    def temperature_text(self) -> str:
        """The temperature to 0.1 mK."""
        return f"{format_number(self.t_c, decimals=4)} °C"

    @property
    def signal_text(self) -> str:
        """The signal to what 0.1 mK is worth."""
        decimals = signal_decimals(self.sensor, self.t_c, 1e-4)
        return f"{format_number(self.signal, decimals=decimals)} {self.sensor.unit}"

    @property
    def slope_text(self) -> str:
        """The slope to six digits."""
        return f"{format_number(self.sensor.slope(self.t_c), digits=6)} {self.sensor.unit}/K"


def _junction_mv(sensor: Sensor, junction_c: float | None) -> float:
    if junction_c is None:
        return 0.0
    if sensor.unit != "mV":
        raise InputError(_("only a thermocouple has a reference junction"))
    try:
        return sensor.signal(junction_c) if junction_c else 0.0
    except OutOfRangeError as error:
        raise OutOfRangeError(_("reference junction: {cause}").format(cause=error)) from error
