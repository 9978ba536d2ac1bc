"""The rules of DKD-R 5-1, clause by clause. A target is the expanded uncertainty that is aimed at."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from budgets.sensors import Sensor

__all__ = [
    "FEWEST_OF_A_TYPE",
    "LEAST_COVERAGE",
    "LEAST_INSULATION_MOHM",
    "LEAST_SURVEY_S",
    "SELF_HEATING_K",
    "Loop",
    "agreement_limit_k",
    "annealing_c",
    "conduction_estimate_k",
    "conduction_half_width_k",
    "covered_share",
    "curve_type_k",
    "default_hysteresis_k",
    "hysteresis_k",
    "immersion_limit_k",
    "insulation_error_k",
    "lead_ohm_at",
    "radiation_k",
    "rule_of_thumb_depth_mm",
    "self_heating",
    "stability_limit_k",
    "stability_test_waived",
    "thermal_emf_mv",
    "withdrawal_mm",
    "worst_neighbour",
]

LEAST_SURVEY_S = 1200.0
"""A heat source is recorded for longer than this (7)."""
SELF_HEATING_K = 0.030
"""The half-width where self-heating is not determined (8.8)."""
FEWEST_OF_A_TYPE = 10
"""So many thermometers must have been examined for a value to stand for their type (8.8, 8.10)."""
LEAST_INSULATION_MOHM = 100.0
"""In MΩ, at room temperature (8.9)."""
LEAST_COVERAGE = 0.9
"""The share of the calibrated range that the hysteresis loops must cover (8.10, eq. 6)."""

_COPPER_PER_K = 0.004
_SAME_TEMPERATURE_K = 0.5
_LEAST_CONDUCTION_K = 1e-4


def stability_limit_k(target_u_k: float) -> float:
    """Return the largest change at the reference temperature that is not significant (6)."""
    return 0.3 * target_u_k


def stability_test_waived(highest_c: float, target_u_k: float) -> bool:
    """Tell whether range and uncertainty are modest enough to do without the stability test (6)."""
    return highest_c <= 150 and target_u_k > 0.10


def annealing_c(highest_c: float, limit_c: float) -> float:
    """Return the temperature of the heat treatment, which never passes the maker's limit (6)."""
    return min(highest_c + 10, limit_c)


def worst_neighbour(figures: Sequence[tuple[float, float]], t_c: float) -> float | None:
    """Return a heat source's figure from (temperature, figure) pairs, or None where they do not reach (7).

    Between two temperatures the worse of the two holds.
    """
    if same := [figure for at_c, figure in figures if abs(at_c - t_c) <= _SAME_TEMPERATURE_K]:
        return max(same)
    below_c = max((at_c for at_c, _figure in figures if at_c < t_c), default=None)
    above_c = min((at_c for at_c, _figure in figures if at_c > t_c), default=None)
    if below_c is None or above_c is None:
        return None
    return max(figure for at_c, figure in figures if at_c in (below_c, above_c))


def radiation_k(difference_k: float, low_emissivity: float, high_emissivity: float) -> float:
    """Return how far a dark thermometer is from the air, which is what one of emissivity 0 would show (7)."""
    return abs(difference_k) * high_emissivity / (high_emissivity - low_emissivity)


def rule_of_thumb_depth_mm(diameter_mm: float, sensor_length_mm: float, above_room_k: float, error_k: float) -> float:
    """Return the depth for an error: ten diameters above the sensor leave 1 %, each ten more a tenth of that (8.3)."""
    decades = math.log10(max(abs(above_room_k) / error_k, 100.0))
    return sensor_length_mm + 10 * diameter_mm * (decades - 1)


def withdrawal_mm(depth_mm: float, diameter_mm: float) -> float:
    """Return how far a thermometer is pulled out: 10 % of its depth (8.3), and at least two diameters (A.1)."""
    return max(0.1 * depth_mm, 2 * diameter_mm)


def immersion_limit_k(target_u_k: float) -> float:
    """Return the largest change on withdrawal at which the depth is sufficient (8.3)."""
    return 0.1 * target_u_k


def conduction_half_width_k(change_k: float, target_u_k: float, withdrawn_mm: float, diameter_mm: float) -> float:
    """Return the half-width from a withdrawal test: the change itself (annex A), and more above the limit (8.3).

    The increase takes the error at full depth from the change, as if it fell tenfold in ten diameters.
    """
    if abs(change_k) <= immersion_limit_k(target_u_k):
        return abs(change_k)
    return abs(change_k) * max(1.0, 1 / (math.pow(10, min(withdrawn_mm / (10 * diameter_mm), 1)) - 1))


def conduction_estimate_k(depth_mm: float, diameter_mm: float, sensor_length_mm: float, above_room_k: float) -> float:
    """Estimate heat conduction without a test: 5e-5 at ten diameters (A.2), falling by e with each further one.

    The result is never below the 0.1 mK of A.1.
    """
    diameters = (depth_mm - sensor_length_mm) / diameter_mm
    return max(abs(above_room_k) * 5e-5 * math.exp(10 - max(diameters, 0.0)), _LEAST_CONDUCTION_K)


def lead_ohm_at(loop_ohm: float, warmer_k: float) -> float:
    """Return the resistance of copper leads that are warmer than when they were measured (8.5.1)."""
    return loop_ohm * (1 + _COPPER_PER_K * warmer_k)


def thermal_emf_mv(reversal_ohm: float, current_ma: float) -> float:
    """Return the thermal EMF from the change of the reading when the current is reversed (8.7)."""
    return abs(reversal_ohm) / 2 * current_ma


def self_heating(change: float, current_ma: float, other_ma: float) -> float:
    """Return the self-heating at a current from the change at another, extrapolated to zero power (8.8)."""
    return change * current_ma**2 / (other_ma**2 - current_ma**2)


def insulation_error_k(sensor: Sensor, t_c: float, insulation_ohm: float) -> float:
    """Return the size of the error from an insulation resistance in parallel with the sensor (8.9)."""
    ohm = sensor.signal(t_c)
    return abs(ohm**2 / (ohm + insulation_ohm) / sensor.slope(t_c))


class Loop(NamedTuple):
    """The range of one heat source, and falling minus rising in its middle (8.10, eq. 2)."""

    low_c: float
    high_c: float
    difference_k: float = 0.0


def default_hysteresis_k(low_c: float, high_c: float) -> float:
    """Return the hysteresis, as a whole difference, where it is not determined (8.10)."""
    return 0.002 * (high_c - low_c)


def hysteresis_k(loops: Sequence[Loop], low_c: float, high_c: float) -> float:
    """Return the hysteresis of the whole range from the relatively largest loop (8.10, eq. 3 to 5)."""
    return max(abs(loop.difference_k) / (loop.high_c - loop.low_c) for loop in loops) * (high_c - low_c)


def covered_share(loops: Sequence[Loop], low_c: float, high_c: float) -> float:
    """Return the share of the whole range that the loops cover; an overlap counts once (8.10, eq. 6)."""
    covered_k, reached_c = 0.0, low_c
    for loop in sorted(loops):
        covered_k += max(0.0, loop.high_c - max(loop.low_c, reached_c))
        reached_c = max(reached_c, loop.high_c)
    return covered_k / (high_c - low_c)


def agreement_limit_k(first_u_k: float, second_u_k: float) -> float:
    """Return how far two standards may differ, from the expanded uncertainties of their calibrations (A.1)."""
    return 0.7 * max(first_u_k, second_u_k)


def curve_type_k(kind: str, temperatures_c: Sequence[float]) -> float | None:
    """Return the half-width for the type of curve in the one case for which A.2 quotes DKD-R 5-6; else None."""
    ends_c = round(min(temperatures_c)), round(max(temperatures_c))
    return 0.025 if kind == "cvd" and ends_c == (0, 400) and len(set(map(round, temperatures_c))) >= 5 else None
