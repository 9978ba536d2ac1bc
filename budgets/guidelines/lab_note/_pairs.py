"""Section 4.1: sensor B is calibrated to sensor A, for measuring differences of temperature."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from budgets.errors import InputError
from budgets.guidelines.lab_note._coverage import with_coverage
from budgets.gum import Budget, Quantity, Result
from resources.language import _

__all__ = [
    "SLOPE_TOLERANCES",
    "PairCorrection",
    "corrected_pair_budget",
    "multi_point",
    "one_point",
    "one_point_limit_k",
    "pair_budget",
]

SLOPE_TOLERANCES = {"1/10 B": 0.0005, "AA": 0.0017, "A": 0.002, "B": 0.005, "C": 0.01}
"""δa/a of each class: by eq. (3), the factor of |t| in its tolerance. Table 5 misprints that of AA as 0.12 %."""


@dataclass(frozen=True)
class PairCorrection:
    """R_A/R_B = 1 + k₀ + k₁·R_B, eq. (51). With k₁ = 0 it is eq. (46)."""

    k0: float
    k1_per_ohm: float = 0.0

    def corrected_ohm(self, b_ohm: float) -> float:
        """Return what sensor A would read in the place of B, eq. (47) and (52)."""
        return b_ohm * (1 + self.k0 + self.k1_per_ohm * b_ohm)


def one_point(a_ohm: float, b_ohm: float) -> PairCorrection:
    """Return eq. (46), from both resistances at one temperature."""
    return PairCorrection((a_ohm - b_ohm) / b_ohm)


def multi_point(a_ohm: Sequence[float], b_ohm: Sequence[float]) -> PairCorrection:
    """Fit eq. (51) by least squares to both resistances at two temperatures or more."""
    if len(set(b_ohm)) < 2:
        raise InputError(_("A multi-point calibration needs at least two temperatures."))
    b = np.asarray(b_ohm, dtype=float)
    excess, centred = (np.asarray(a_ohm) - b) / b, b - b.mean()
    k1 = float(centred @ excess / (centred @ centred))
    return PairCorrection(float(excess.mean() - k1 * b.mean()), k1)


def one_point_limit_k(slope_tolerance: float, distance_k: float) -> float:
    """Return the most that remains at a distance from the temperature of a one-point calibration, eq. (49)."""
    return 2 * slope_tolerance * abs(distance_k)


def pair_budget(title: str, rows: Sequence[Quantity]) -> Budget:
    """Return what sensor B shows more than A when both have the same temperature.

    The row T_A is subtracted, a row δR enters times the constant c_T, and any other is added.
    """
    terms = " ".join(
        "- T_A" if row.symbol == "T_A" else f"+ c_T*{row.symbol}" if row.symbol.startswith("δR") else f"+ {row.symbol}"
        for row in rows
        if row.distribution != "constant"
    )
    model = f"ΔT = {terms.removeprefix('+ ')}"
    return with_coverage(Budget(title=title, model=model, unit="K", quantities=tuple(rows), result_is="deviation"))


def corrected_pair_budget(worst: Result, remaining: Quantity) -> Budget:
    """Return what the corrected pair shows at equal temperatures, from the point with the largest U.

    Most errors are common to all points, so fitting several is not taken to reduce them.
    """
    calibration = Quantity(
        symbol="δT_Cal",
        name=_("Calibration of the pair"),
        estimate="0 K",
        standard=f"{worst.U / worst.k!r} K",
        dof=worst.dof,
        origin="measured",
        note=worst.budget.title,
    )
    model = f"ΔT_cal = δT_Cal + {remaining.symbol}"
    return with_coverage(
        Budget(title=_("After correction"), model=model, unit="K", quantities=(calibration, remaining))
    )
