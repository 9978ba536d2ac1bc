"""Where a probe can be: places of fixed temperature, and blocks and baths under control."""

import cmath
import math
import random
from collections.abc import Sequence

from instruments.simulator._scenario import Block, FixedPlace

__all__ = ["HeatedPlace", "Place", "polynomial_k", "rounded"]

_UNPOWERED_S = 1800.0
_AXIAL_MM = 40.0
# The display's hysteresis has changed sides once the set-point has turned back by twice this.
_TURN_K = 1.0


def polynomial_k(coefficients: Sequence[float], t_c: float) -> float:
    """Evaluate a scenario's ``error_k``."""
    return sum(coefficient * (t_c / 100) ** power for power, coefficient in enumerate(coefficients))


def rounded(value: float, resolution: float) -> float:
    """Return what a display of this resolution shows."""
    return round(round(value / resolution) * resolution, 9) if math.isfinite(value) else math.nan


class Place:
    """A place that keeps its temperature."""

    def __init__(self, spec: FixedPlace | Block, t_c: float) -> None:
        self.medium = spec.medium
        self.depth_mm = spec.depth_mm
        self.t_c = t_c
        """The true temperature, at the bottom and apart from bores and loading."""
        self.nominal_c = t_c
        """Where the temperature is being led, free of overshoot and noise."""

    def unevenness(self, bore: int, height_mm: float) -> float:
        """Return how much warmer a spot is than ``t_c``, as a part of the difference to the room."""
        return 0.0

    def display_c(self) -> float:
        """Return what its display, or a thermometer standing in it, shows."""
        return rounded(self.t_c, 0.01)


class HeatedPlace(Place):
    """A ramp that a damped control loop follows, and behind it the bores with their slow tail."""

    def __init__(self, spec: Block, room_c: float, chance: random.Random) -> None:
        super().__init__(spec, room_c)
        self.spec = spec
        self.controlling = False
        self.set_point_c = min(max(room_c, spec.range_c[0]), spec.range_c[1])
        self.rate_k_per_min = max(spec.heating_k_per_min, spec.cooling_k_per_min)
        self.loaded = False
        self.control_c = room_c
        self._room_c = room_c
        self._chance = chance
        self._pole = complex(-spec.damping, math.sqrt(1 - spec.damping**2)) / spec.response_s
        self._loop_c = self._slow_c = room_c
        self._loop_k_per_s = self._noise_k = self._rising = 0.0
        self._phase = chance.uniform(0, math.tau)
        self.t_c -= polynomial_k(spec.error_k, room_c)

    def step(self, seconds: float) -> None:
        """Let a few seconds pass."""
        spec = self.spec
        moved_k = self._ramp_k(seconds)
        self._rising = min(1.0, max(-1.0, self._rising + moved_k / _TURN_K))
        self._follow(self.nominal_c + moved_k / 2, seconds)
        self.nominal_c += moved_k
        self._slow_c -= (self._loop_c - self._slow_c) * math.expm1(-seconds / spec.tail_s)
        self.control_c = self._loop_c + (self._wander_k(seconds) if self.controlling else 0.0)
        self.t_c = (
            self.control_c
            - spec.tail * (self._loop_c - self._slow_c)
            - polynomial_k(spec.error_k, self._loop_c)
            - self._rising * spec.hysteresis_k / 2
        )

    def unevenness(self, bore: int, height_mm: float) -> float:
        spec = self.spec
        rated_k = spec.bores_k[(bore - 1) % len(spec.bores_k)] + spec.axial_k * (height_mm / _AXIAL_MM) ** 2
        return (rated_k + spec.loading_k * self.loaded) / ((spec.rated_c - self._room_c) or math.inf)

    def display_c(self) -> float:
        return rounded(self.control_c, self.spec.resolution_k)

    def _ramp_k(self, seconds: float) -> float:
        if not self.controlling:
            return (self.nominal_c - self._room_c) * math.expm1(-seconds / _UNPOWERED_S)
        up_k = min(self.rate_k_per_min, self.spec.heating_k_per_min) * seconds / 60
        down_k = min(self.rate_k_per_min, self.spec.cooling_k_per_min) * seconds / 60
        return min(up_k, max(-down_k, self.set_point_c - self.nominal_c))

    def _follow(self, aim_c: float, seconds: float) -> None:
        """Move the damped oscillator exactly: its distance from the aim is the real part of a decaying phasor."""
        pole, distance_k = self._pole, self._loop_c - aim_c
        phasor = complex(distance_k, (pole.real * distance_k - self._loop_k_per_s) / pole.imag)
        phasor *= cmath.exp(pole * seconds)
        self._loop_c, self._loop_k_per_s = aim_c + phasor.real, (phasor * pole).real

    def _wander_k(self, seconds: float) -> float:
        spec = self.spec
        kept = math.exp(-seconds / spec.noise_s)
        self._noise_k = kept * self._noise_k + self._chance.gauss(0.0, spec.noise_k * math.sqrt(1 - kept**2))
        self._phase += math.tau * seconds / spec.ripple_s
        return self._noise_k + spec.ripple_k * math.sin(self._phase)
