"""All probes of a bench as arrays, so that a hundred cost little more than one."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from budgets.sensors import Sensor, standard_sensor
from instruments.simulator._places import Place, polynomial_k
from instruments.simulator._scenario import Probe, ResistanceThermometer

__all__ = ["Probes"]

_Array = NDArray[np.float64]

# How much worse than a stirred liquid a medium carries heat. It stretches the lag and the self-heating alike.
_RESISTANCE_TO_HEAT = {"liquid": 1.0, "powder": 1.2, "metal": 1.5, "air": 6.0}
# A probe has crossed to the other branch of its loop once the temperature has turned back by twice this.
_TURN_K = 5.0
_ANNEAL_S = 7200.0
_ANNEAL_K = 50.0
_SLOPE_K = 0.001


class Probes:
    """The probes' positions and temperatures. A probe is known by its index."""

    def __init__(self, specs: Sequence[Probe], places: Mapping[str, Place], room_c: float) -> None:
        self.specs = specs
        self.place = [spec.place for spec in specs]
        self.bore = [spec.bore for spec in specs]
        self.withdrawn_mm = [0.0] * len(specs)
        self._places = places
        self._room_c = room_c
        self._errors_k = np.zeros((max([1, *(len(spec.error_k) for spec in specs)]), len(specs)))
        for index, spec in enumerate(specs):
            self._errors_k[: len(spec.error_k), index] = spec.error_k
        self._shift_k = np.array([spec.shift_k for spec in specs])
        self._strained = bool(self._shift_k.any())
        self._anneal_c = np.array([spec.anneal_c for spec in specs])
        self._hysteresis_k = np.array([spec.hysteresis_k for spec in specs])
        self._loops_c = np.array([spec.loop_c for spec in specs]).reshape(-1, 2).T
        self._curves = _by_curve(specs)
        self._rising = np.zeros(len(specs))
        self._signals: list[tuple[float, float, float]] | None = None
        self.rearrange()
        self._nominal_c = np.array([places[name].nominal_c for name in self.place])
        self.t_c = self._surroundings_c()
        """The true temperature of each element with no current."""

    def rearrange(self) -> None:
        """Take up changes of position or loading."""
        order = {name: index for index, name in enumerate(dict.fromkeys(self.place))}
        self._used = [self._places[name] for name in order]
        self._where = np.array([order[name] for name in self.place], dtype=int)
        self._lag_s = np.array([spec.lag_s * self._resistance_to_heat(i) for i, spec in enumerate(self.specs)])
        self._reach = np.array([(1 + self.unevenness(i)) * (1 - self.stem_loss(i)) for i in range(len(self.specs))])
        self._signals = None

    def step(self, seconds: float) -> None:
        """Follow the places, which have just moved on by this time."""
        self.t_c += (self.t_c - self._surroundings_c()) * np.expm1(-seconds / self._lag_s)
        nominal_c = np.array([place.nominal_c for place in self._used])[self._where]
        self._rising = np.minimum(1.0, np.maximum(-1.0, self._rising + (nominal_c - self._nominal_c) / _TURN_K))
        self._nominal_c = nominal_c
        if self._strained:
            self._shift_k *= np.exp(-seconds / _ANNEAL_S * np.exp((self.t_c - self._anneal_c) / _ANNEAL_K))
        self._signals = None

    def sensed(self, index: int, current_ma: float) -> tuple[float, float, float]:
        """Return the temperature that a probe senses at this current, its resistance, and the slope in Ω/K."""
        t_c, ohm, slope = self._unheated(index)
        heating_k = self.self_heating_k(index, current_ma)
        return t_c + heating_k, ohm + slope * heating_k, slope

    def adjust(self, index: int, by_k: float | None) -> None:
        """Add to what a probe senses, or trim it to a tenth of its error."""
        if by_k is None:
            self._errors_k[:, index] *= 0.1
            self._errors_k[0, index] -= 0.9 * self._shift_k[index]
        else:
            self._errors_k[0, index] += by_k
        self._signals = None

    def deviation_k(self, index: int, t_c: float) -> float:
        """Return the hidden error with what is left of the shift."""
        return polynomial_k(self._errors_k[:, index].tolist(), t_c) + float(self._shift_k[index])

    def branches_k(self) -> _Array:
        """Return how far each probe is from the middle of its hysteresis loop."""
        low_c, high_c = self._loops_c
        part = np.minimum(1.0, np.maximum(0.0, (self.t_c - low_c) / (high_c - low_c)))
        branches_k: _Array = -self._rising * self._hysteresis_k * 2 * part * (1 - part)
        return branches_k

    def self_heating_k(self, index: int, current_ma: float) -> float:
        """Return the warming by this current where the probe now is."""
        power_mw = current_ma**2 * self._unheated(index)[1] / 1000
        return power_mw * self.specs[index].self_heating_k_per_mw * self._resistance_to_heat(index)

    def unevenness(self, index: int) -> float:
        """Return how much warmer the probe's spot is than its place, as a part of the difference to the room."""
        return self._places[self.place[index]].unevenness(self.bore[index], self.withdrawn_mm[index])

    def stem_loss(self, index: int) -> float:
        """Return the part of the difference to the room that the stem carries away."""
        spec = self.specs[index]
        immersed_mm = self._places[self.place[index]].depth_mm - self.withdrawn_mm[index] - spec.element_mm
        return math.exp(-max(immersed_mm, 0.0) / (spec.diameter_mm * spec.stem_diameters))

    def _resistance_to_heat(self, index: int) -> float:
        return _RESISTANCE_TO_HEAT[self._places[self.place[index]].medium]

    def _surroundings_c(self) -> _Array:
        above_room_k = np.array([place.t_c - self._room_c for place in self._used])[self._where]
        surroundings_c: _Array = self._room_c + above_room_k * self._reach
        return surroundings_c

    def _unheated(self, index: int) -> tuple[float, float, float]:
        if self._signals is None:
            error_k = np.polynomial.polynomial.polyval(self.t_c / 100, self._errors_k, tensor=False)
            sensed_c = self.t_c + error_k + self._shift_k + self.branches_k()
            ohm, slope = np.empty((2, len(self.specs)))
            for curve, members in self._curves:
                ohm[members], slope[members] = _along(curve, sensed_c[members])
            self._signals = list(zip(sensed_c.tolist(), ohm.tolist(), slope.tolist(), strict=True))
        return self._signals[index]


def _by_curve(specs: Sequence[Probe]) -> list[tuple[Sensor, NDArray[np.intp]]]:
    groups: dict[Sensor, list[int]] = {}
    for index, spec in enumerate(specs):
        curve = spec.curve if isinstance(spec, ResistanceThermometer) else standard_sensor("pt100")
        groups.setdefault(curve, []).append(index)
    return [(curve, np.array(members)) for curve, members in groups.items()]


def _along(curve: Sensor, t_c: _Array) -> tuple[_Array, _Array]:
    """Return resistance and slope. A real probe goes on beyond the range of its curve, here along the tangent."""
    low_c, high_c = curve.range_c
    inside_c = np.minimum(high_c - 2 * _SLOPE_K, np.maximum(low_c, t_c))
    ohm, next_ohm = np.reshape(curve.signal_or_nan(np.concatenate([inside_c, inside_c + _SLOPE_K])), (2, -1))
    slope = (next_ohm - ohm) / _SLOPE_K
    return np.maximum(ohm + slope * (t_c - inside_c), 0.0), slope
