"""The electrical side of the bench: what each thing presents at its leads, and the devices of DKD-R 5-5."""

import math
import random
from dataclasses import dataclass, replace

from budgets.errors import InputError
from budgets.sensors import standard_sensor
from instruments.simulator._places import polynomial_k, rounded
from instruments.simulator._scenario import Decade, ElectricalError, Indicator, Panel, Simulator, Source
from resources.language import _

__all__ = ["OPEN", "Dialled", "Leads", "PanelState", "with_error"]


@dataclass(frozen=True)
class Leads:
    """What a meter finds at the end of a pair, a triple or two pairs of leads."""

    ohm: float = math.inf
    millivolts: float = 0.0
    milliamps: float = 0.0
    lead_ohm: float = 0.0
    wires: int = 4

    def resistance(self, wires: int, current_ma: float, *, compensated: bool) -> float:
        """Return what an ideal ohmmeter reads. A compensated one cancels thermal EMF."""
        if min(wires, self.wires) == 2:
            lead_ohm = self.lead_ohm
        else:
            # Wired as if it had four, a probe with three leaves one lead in the result.
            lead_ohm = self.lead_ohm / 2 if (wires, self.wires) == (4, 3) else 0.0
        return self.ohm + lead_ohm + (0.0 if compensated else self.millivolts / current_ma)

    def reversed(self) -> "Leads":
        """Return the same with the leads swapped."""
        return replace(self, millivolts=-self.millivolts, milliamps=-self.milliamps)

    def stepped(self, size: float) -> "Leads":
        """Return the same with its main signal higher."""
        if self.milliamps:
            return replace(self, milliamps=self.milliamps + size)
        if self.ohm:
            return replace(self, ohm=self.ohm + size)
        return replace(self, millivolts=self.millivolts + size)


OPEN = Leads(millivolts=math.inf)


def with_error(value: float, error: ElectricalError, chance: random.Random) -> float:
    """Return what an imperfect meter or source makes of a value."""
    return value * (1 + error.gain) + error.offset + chance.gauss(0.0, error.noise)


class Dialled:
    """The setting of a source or a decade."""

    def __init__(self, spec: Source | Decade) -> None:
        self.spec = spec
        self.value = 0.0
        self.unit = "Ω" if isinstance(spec, Decade) else "mV"
        self.operating = isinstance(spec, Decade)
        self.leads_compensated = False

    def leads(self, chance: random.Random) -> Leads:
        """Return what it gives now."""
        spec = self.spec
        if not self.operating:
            return OPEN
        if isinstance(spec, Decade) or self.unit == "Ω":
            lead_ohm = 0.0 if self.leads_compensated else spec.lead_ohm
            return Leads(ohm=with_error(self.value, spec.ohms, chance), lead_ohm=lead_ohm)
        if self.unit == "mV":
            return Leads(ohm=0.0, millivolts=with_error(self.value, spec.millivolts, chance))
        return Leads(milliamps=with_error(self.value, spec.milliamps, chance))


class PanelState:
    """The settings and the wiring of an indicator or a simulator under test."""

    def __init__(self, spec: Panel) -> None:
        self.spec = spec
        self.wires: int = spec.wires
        self.compensation = self.thermocouple_wires = spec.compensation
        self.junction = spec.junction
        self.dialled_c = 0.0
        self._kept, self._added_k = 1.0, 0.0
        self._choose_sensor(spec.sensor)

    def select(self, choice: str) -> None:
        """Change one setting."""
        if choice in ("2-wire", "3-wire", "4-wire"):
            self.wires = int(choice[0])
        elif choice in ("compensation on", "compensation off"):
            self.compensation = self.thermocouple_wires = choice == "compensation on"
        elif choice == "copper":
            self.thermocouple_wires = False
        else:
            self._choose_sensor(choice)

    def adjust(self, by_k: float | None) -> None:
        """Add to what it shows or gives, or trim it to a tenth of its error."""
        if by_k is None:
            self._kept, self._added_k = self._kept / 10, self._added_k / 10
        else:
            self._added_k += by_k

    def deviation_k(self, t_c: float) -> float:
        """Return the hidden error as it is now set, with that of its compensation."""
        if not (self.compensation and self._curve.unit == "mV"):
            return self._error_k(t_c)
        surplus_mv = self._compensation_mv() - self._signal(self.spec.terminal_c)
        if isinstance(self.spec, Indicator):
            sensed_c = self._temperature_c(self._signal(t_c) + surplus_mv)
            return sensed_c + self._error_k(sensed_c) - t_c
        return self._temperature_c(self._signal(t_c + self._error_k(t_c)) - surplus_mv) - t_c

    def indication_c(self, leads: Leads, junction_c: float, noise_k: float) -> float:
        """Return what an indicator shows, NaN for over-range."""
        if self._curve.unit == "mV":
            signal = leads.millivolts - self._wires_mv(junction_c) + self._compensation_mv()
        else:
            signal = leads.resistance(self.wires, 1.0, compensated=False)
        sensed_c = self._temperature_c(signal)
        assert isinstance(self.spec, Indicator)
        step_k = self.spec.sensor_resolution_k.get(self._sensor, self.spec.resolution_k)
        return rounded(sensed_c + self._error_k(sensed_c) + noise_k, step_k)

    def output(self, junction_c: float) -> Leads:
        """Return what a simulator gives, beyond the external junction if there is one."""
        assert isinstance(self.spec, Simulator)
        signal = self._signal(self.dialled_c + self._error_k(self.dialled_c))
        if math.isnan(signal):
            return OPEN
        if self._curve.unit == "mV":
            return Leads(ohm=0.0, millivolts=signal - self._compensation_mv() + self._wires_mv(junction_c))
        return Leads(ohm=signal, lead_ohm=self.spec.lead_ohm, wires=self.wires)

    def _choose_sensor(self, name: str) -> None:
        curve = standard_sensor(name)
        if curve.unit not in ("Ω", "mV"):
            raise InputError(_("{name} cannot be set to {choice}.").format(name=self.spec.name, choice=name))
        self._curve, self._sensor = curve, name.lower().replace("_", "-")

    def _signal(self, t_c: float) -> float:
        return float(self._curve.signal_or_nan(t_c))

    def _temperature_c(self, signal: float) -> float:
        return float(self._curve.temperature_c_or_nan(signal))

    def _error_k(self, t_c: float) -> float:
        error_k = self.spec.sensor_error_k.get(self._sensor, self.spec.error_k)
        return self._kept * polynomial_k(error_k, t_c) + self._added_k

    def _compensation_mv(self) -> float:
        return self._signal(self.spec.terminal_c + self.spec.compensation_error_k) if self.compensation else 0.0

    def _wires_mv(self, junction_c: float) -> float:
        """Return the voltage of the thermocouple wires between the external junction and the terminals."""
        if not self.thermocouple_wires:
            return 0.0
        terminal_c = self.spec.terminal_c
        deviation_mv = self.spec.wire_deviation_uv.get(self._sensor, 0.0) / 1000 * (1 - junction_c / terminal_c)
        seeming_c = junction_c if self.spec.electronic_junction_c is None else self.spec.electronic_junction_c
        return self._signal(terminal_c) - self._signal(seeming_c) + deviation_mv
