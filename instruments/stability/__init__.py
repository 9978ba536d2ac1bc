"""The stability gate: when averaging may start, when it must stop, and where a log's plateaus are."""

from instruments.stability._gate import StabilityGate, Verdict
from instruments.stability._replay import Average, Replay, find_plateaus, replay, stable_times
from instruments.stability._rows import drifting
from instruments.stability._settings import GateSettings, default_tolerance_k

__all__ = [
    "Average",
    "GateSettings",
    "Replay",
    "StabilityGate",
    "Verdict",
    "default_tolerance_k",
    "drifting",
    "find_plateaus",
    "replay",
    "stable_times",
]
