"""Section 3: the errors of a temperature that is measured with a resistance sensor, eq. (15) to (45)."""

import math
from dataclasses import dataclass

from budgets.errors import InputError
from budgets.guidelines.rows import normal_row, rectangular_row
from budgets.gum import Budget
from budgets.sensors import Sensor
from budgets.units import ZERO_CELSIUS_K
from resources.language import N_, _

__all__ = ["TERMS", "Circuit", "meter_limit_ohm", "operating_point"]

TERMS = {
    "δT_m": N_("Meter"),
    "δT_n": N_("Resistor noise"),
    "δT_s": N_("Self-heating"),
    "δT_a": N_("Ambient coupling"),
    "δT_l": N_("Leads"),
    "δT_th": N_("Thermal EMF"),
}
"""The symbol and the name of each error."""

_EQUATIONS = {"δT_m": 20, "δT_n": 31, "δT_s": 32, "δT_a": 34, "δT_l": 35, "δT_th": 41}
_BOLTZMANN_J_PER_K = 1.380649e-23
_PEAK = 3.0  # the peak of noise over its RMS, eq. (30)
_ROOM_K = 295.0  # table 8


def operating_point(sensor: Sensor, t_c: float | None = None) -> tuple[float, float, float]:
    """Return a sensor's resistance in Ω, its slope in Ω/K and its temperature in K.

    Without a temperature, as in the note's tables: R₀, the mean slope of eq. (2), and the noise of a room.
    """
    if sensor.unit != "Ω":
        raise InputError(_("Choose the curve of a resistance thermometer."))
    if t_c is not None:
        return sensor.signal(t_c), sensor.slope(t_c), t_c + ZERO_CELSIUS_K
    if sensor.limits_c[0] > 0 or sensor.limits_c[1] < 100 or sensor.slope(0.0) < 0:
        raise InputError(_("Enter the temperature at which this sensor is used."))
    return sensor.signal(0.0), (sensor.signal(100.0) - sensor.signal(0.0)) / 100, _ROOM_K


def meter_limit_ohm(reading_ohm: float, range_ohm: float, of_reading: float, of_range: float) -> float:
    """Return a data sheet's limit, eq. (21). Both shares are plain ratios."""
    return of_reading * reading_ohm + of_range * range_ohm


@dataclass(frozen=True)
class Circuit:
    """A sensor as it is mounted, wired and read. The defaults are the typical values of section 3.7."""

    resistance_ohm: float
    slope_ohm_per_k: float
    temperature_k: float
    current_error: float = 0.7e-6
    """δI/I, which is A of eq. (21)."""
    voltage_error_v: float = 1e-6
    """δU_m, which is B of eq. (21) times the voltage at the end of the range."""
    thermal_emf_v: float = 1e-6
    lead_ohm: float = 0.009
    g_mw_per_k: float = 20.0
    ambient_g_mw_per_k: float = 0.125
    ambient_k: float = 0.0
    """How much warmer or colder the surroundings are than the object."""
    noise_index: float = 1e-8
    integration_s: float = 100.0
    age_s: float = 365.25 * 86400
    """The time since the meter's calibration, whose inverse is the lowest frequency of the noise."""
    calibrated: bool = False
    """Whether the sensor was calibrated as mounted, which takes out self-heating and leads, eq. (45)."""
    from_calibration_k: float = 0.0
    lead_coefficient_per_k: float = 5.45e-3
    """With these two, what is left of the leads after such a calibration, eq. (36)."""

    @property
    def thermal_noise_v(self) -> float:
        """Eq. (28), with the bandwidth 2/t of an integration."""
        return math.sqrt(8 * _BOLTZMANN_J_PER_K * self.temperature_k * self.resistance_ohm / self.integration_s)

    @property
    def excess_noise(self) -> float:
        """Eq. (29), as a share of the voltage across the sensor."""
        return self.noise_index * math.sqrt(max(math.log10(2 * self.age_s / self.integration_s), 0.0))

    @property
    def optimum_ma(self) -> float | None:
        """The current with the least total error, eq. (43). There is none without self-heating or voltage errors."""
        volts = self.voltage_error_v + self.thermal_emf_v
        if self.calibrated or not volts:
            return None
        return 1000 * math.cbrt(self.g_mw_per_k / 1000 * volts / (2 * self._slope * self.resistance_ohm))

    def optimum_ohm(self, current_ma: float) -> float | None:
        """Return the resistance of the best sensor of this kind for a current, eq. (44)."""
        amperes = current_ma / 1000
        ohms = (self.voltage_error_v + self.thermal_emf_v) / amperes + self.lead_ohm
        if self.calibrated or not ohms:
            return None
        return math.sqrt(self.g_mw_per_k / 1000 * self.resistance_ohm / self._slope * ohms) / amperes

    def errors_k(self, current_ma: float) -> dict[str, float]:
        """Return the limit of each error in `TERMS`."""
        amperes, ohms = current_ma / 1000, self.resistance_ohm
        noise_ohm = _PEAK * math.hypot(self.thermal_noise_v / amperes, self.excess_noise * ohms)
        coupling = self.ambient_g_mw_per_k / (self.ambient_g_mw_per_k + self.g_mw_per_k)
        return {
            "δT_m": (self.current_error * ohms + self.voltage_error_v / amperes) / self._slope,
            "δT_n": noise_ohm / self._slope,
            "δT_s": 0.0 if self.calibrated else current_ma * amperes * ohms / self.g_mw_per_k,
            "δT_a": coupling * abs(self.ambient_k),
            "δT_l": self._leads_k(),
            "δT_th": self.thermal_emf_v / amperes / self._slope,
        }

    def total_k(self, current_ma: float) -> float:
        """Return the plain sum of the limits, eq. (42) or (45)."""
        return sum(self.errors_k(current_ma).values())

    def budget(self, current_ma: float) -> Budget:
        """Return the errors that are not zero as rows: rectangular, and normal with k = 3 for the noise."""
        rows = []
        for symbol, error_k in self.errors_k(current_ma).items():
            number = 36 if symbol == "δT_l" and self.calibrated else _EQUATIONS[symbol]
            name, note = _(TERMS[symbol]), _("Lab note, eq. ({number})").format(number=number)
            if symbol == "δT_n":
                rows.append(normal_row(symbol, name, 1000 * error_k, _PEAK, "mK", "guideline", note))
            elif error_k:
                rows.append(rectangular_row(symbol, name, 1000 * error_k, "mK", "guideline", note))
        model = "δT = " + " + ".join(row.symbol for row in rows)
        return Budget(title=_("Planned measurement"), model=model, unit="mK", coverage=2, quantities=tuple(rows))

    @property
    def _slope(self) -> float:
        return abs(self.slope_ohm_per_k)

    def _leads_k(self) -> float:
        if not self.calibrated:
            return self.lead_ohm / self._slope
        mismatch_per_k = self.lead_coefficient_per_k - self.slope_ohm_per_k / self.resistance_ohm
        return abs(self.lead_ohm * mismatch_per_k * self.from_calibration_k) / self._slope
