"""The defining fixed points of the ITS-90, and the ice point."""

from dataclasses import dataclass

from resources.coefficients import published
from resources.language import N_, _

__all__ = ["FIXED_POINTS", "FixedPoint"]

_TITLES = {
    "e-H2": N_("Triple point of equilibrium hydrogen"),
    "Ne": N_("Triple point of neon"),
    "O2": N_("Triple point of oxygen"),
    "Ar": N_("Triple point of argon"),
    "Hg": N_("Triple point of mercury"),
    "ice": N_("Ice point"),
    "H2O": N_("Triple point of water"),
    "Ga": N_("Melting point of gallium"),
    "In": N_("Freezing point of indium"),
    "Sn": N_("Freezing point of tin"),
    "Zn": N_("Freezing point of zinc"),
    "Al": N_("Freezing point of aluminium"),
    "Ag": N_("Freezing point of silver"),
    "Au": N_("Freezing point of gold"),
    "Cu": N_("Freezing point of copper"),
}


@dataclass(frozen=True)
class FixedPoint:
    """A phase transition and the temperature assigned to it."""

    substance: str
    t_c: float

    @property
    def title(self) -> str:
        """Its name for people."""
        return _(_TITLES[self.substance])


_T_C = {"ice": 0.0, **published("its90")["fixed_points_c"]}

FIXED_POINTS = {substance: FixedPoint(substance, _T_C[substance]) for substance in _TITLES}
"""From cold to hot, by substance: "Ar", "Hg", "ice", "H2O", "Ga", ..."""
