"""Section 3.3: the self-heating factor G from readings at several currents."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from budgets.guidelines.lab_note._least_squares import Estimate, solve
from budgets.sensors import Sensor
from resources.language import _

__all__ = ["SelfHeating", "fit_self_heating"]


@dataclass(frozen=True)
class SelfHeating:
    """The line t = t₀ + P/G of eq. (32)."""

    k_per_mw: Estimate
    """1/G."""
    zero_power_c: Estimate
    """Midway through the series."""
    drift_k: Estimate | None
    """From one reading to the next, where it was fitted."""
    powers_mw: tuple[float, ...]
    rises_k: tuple[float, ...]
    """How far each reading lies above the temperature at zero power."""

    @property
    def g_mw_per_k(self) -> Estimate | None:
        """G, or None where the readings show no warming beyond their scatter."""
        slope, expanded = self.k_per_mw
        if slope <= 0 or not (math.isnan(expanded) or self.k_per_mw.is_significant):
            return None
        return Estimate(1 / slope, expanded / slope**2)


def fit_self_heating(
    sensor: Sensor, currents_ma: Sequence[float], resistances_ohm: Sequence[float], *, drifting: bool = False
) -> SelfHeating:
    """Fit readings in the order in which they were taken. ``drifting`` takes out a steady drift between even steps."""
    if sensor.unit != "Ω":
        raise InputError(_("Choose the curve of a resistance thermometer."))
    if len(set(currents_ma)) < 2:
        raise InputError(_("Enter readings at two currents or more."))
    refusal = _("To tell drift from self-heating, go back to an earlier current at least once.")
    if drifting and len(set(currents_ma)) == len(currents_ma):
        raise InputError(refusal)
    ohms = np.asarray(resistances_ohm, dtype=float)
    powers_mw, temperatures_c = np.square(currents_ma) * ohms / 1000, sensor.temperature_c(ohms)
    steps = np.arange(len(ohms), dtype=np.float64) - (len(ohms) - 1) / 2
    columns: list[NDArray[np.float64]] = [np.ones(len(ohms)), powers_mw, *([steps] if drifting else [])]
    (zero, slope, *drift), residuals = solve(columns, temperatures_c - temperatures_c[0], refusal)
    return SelfHeating(
        k_per_mw=slope,
        zero_power_c=Estimate(zero.value + float(temperatures_c[0]), zero.expanded),
        drift_k=drift[0] if drift else None,
        powers_mw=tuple(powers_mw.tolist()),
        rises_k=tuple((slope.value * powers_mw + residuals).tolist()),
    )
