"""The lab note on platinum sensors and multimeters: matching, sensor pairs, self-heating, planning, noise and drift."""

from budgets.guidelines.lab_note._drift import Drift, Relaxation, fit_drift
from budgets.guidelines.lab_note._least_squares import Estimate
from budgets.guidelines.lab_note._matching import (
    LEAST_AVERAGING_S,
    coefficient_budgets,
    matching_coefficients,
    meter_budget,
)
from budgets.guidelines.lab_note._noise import Noise, allan_deviation
from budgets.guidelines.lab_note._pairs import (
    SLOPE_TOLERANCES,
    PairCorrection,
    corrected_pair_budget,
    multi_point,
    one_point,
    one_point_limit_k,
    pair_budget,
)
from budgets.guidelines.lab_note._planner import TERMS, Circuit, meter_limit_ohm, operating_point
from budgets.guidelines.lab_note._self_heating import SelfHeating, fit_self_heating

__all__ = [
    "LEAST_AVERAGING_S",
    "SLOPE_TOLERANCES",
    "TERMS",
    "Circuit",
    "Drift",
    "Estimate",
    "Noise",
    "PairCorrection",
    "Relaxation",
    "SelfHeating",
    "allan_deviation",
    "coefficient_budgets",
    "corrected_pair_budget",
    "fit_drift",
    "fit_self_heating",
    "matching_coefficients",
    "meter_budget",
    "meter_limit_ohm",
    "multi_point",
    "one_point",
    "one_point_limit_k",
    "operating_point",
    "pair_budget",
]
