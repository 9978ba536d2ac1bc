"""The tools of the lab note on platinum sensors and multimeters."""

from widgets.precision._noise import NoiseView
from widgets.precision._planner import PlannerView
from widgets.precision._self_heating import SelfHeatingView

__all__ = ["NoiseView", "PlannerView", "SelfHeatingView"]
