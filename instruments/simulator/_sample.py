"""The sample bench: two Pt100s and a reference in a dry block, within the figures of DKD-R 5-1, annex A.2."""

from budgets.sensors import CallendarVanDusen
from instruments.simulator._scenario import Block, ElectricalError, ResistanceThermometer, Scanner, Scenario

__all__ = ["sample_scenario"]


def sample_scenario() -> Scenario:
    """Return the bench of the first demo.

    "Block" runs from -10 °C to 420 °C. "Scanner" has "Reference" on 101, "Pt100 A" on 102 and "Pt100 B" on 103.
    The reference's ``curve`` is what its certificate states for 1 mA.
    """
    reference = ResistanceThermometer(
        name="Reference",
        place="Block",
        curve=CallendarVanDusen(r0=100.0123, a=3.9102e-3, b=-5.802e-7, calibrated_from_c=0.0, calibrated_to_c=420.0),
        error_k=(0.002, -0.002),
        lag_s=12.0,
        self_heating_k_per_mw=0.008,
        diameter_mm=7.0,
        stem_diameters=1.6,
        emf_uv=0.8,
    )
    first = ResistanceThermometer(name="Pt100 A", place="Block", bore=2, error_k=(0.062, 0.108, 0.007), emf_uv=2.0)
    second = ResistanceThermometer(
        name="Pt100 B", place="Block", bore=3, error_k=(-0.085, -0.041, -0.006), lag_s=15.0, emf_uv=-1.5
    )
    scanner = Scanner(
        name="Scanner",
        channels={"101": reference.name, "102": first.name, "103": second.name},
        ohms=ElectricalError(offset=0.0002, gain=1e-6, noise=0.0003),
    )
    return Scenario(things=(Block(name="Block", range_c=(-10.0, 420.0)), scanner, reference, first, second))
