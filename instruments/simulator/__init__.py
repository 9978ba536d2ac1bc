"""A simulated bench: a seeded world with physics, behind instruments that speak their real commands on loopback."""

from instruments.simulator._sample import sample_scenario
from instruments.simulator._scenario import (
    Block,
    Bridge,
    Decade,
    DigitalThermometer,
    ElectricalError,
    Fault,
    FixedPlace,
    Indicator,
    ResistanceThermometer,
    Resistor,
    Scanner,
    Scenario,
    Simulator,
    Source,
    TransmitterProbe,
)
from instruments.simulator._server import SimulatedBench
from instruments.simulator._world import World

__all__ = [
    "Block",
    "Bridge",
    "Decade",
    "DigitalThermometer",
    "ElectricalError",
    "Fault",
    "FixedPlace",
    "Indicator",
    "ResistanceThermometer",
    "Resistor",
    "Scanner",
    "Scenario",
    "SimulatedBench",
    "Simulator",
    "Source",
    "TransmitterProbe",
    "World",
    "sample_scenario",
]
