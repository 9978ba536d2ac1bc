"""What a lab can choose about the gate."""

from typing import Annotated, Literal

from pydantic import Field

from budgets.fields import Ask, Record
from resources.language import N_

__all__ = ["USUAL_TARGET_U_K", "GateSettings", "default_tolerance_k"]

USUAL_TARGET_U_K = 0.05


def default_tolerance_k(target_u_k: float = USUAL_TARGET_U_K) -> float:
    """Return a fifth of the expanded uncertainty aimed at: as a rectangular half-width it adds under 3 % to that."""
    return target_u_k / 5


class GateSettings(Record):
    """The rule by which the gate opens, and its limits."""

    rule: Annotated[
        Literal["settling", "band"],
        Ask(
            N_("Stability rule"),
            hint=N_("Settling estimates how far there is still to go. Use a band where your procedure demands it."),
            choices={"settling": N_("Settling within a tolerance"), "band": N_("Band held for a time")},
        ),
    ] = "settling"
    tolerance_k: Annotated[
        float | None,
        Field(gt=0),
        Ask(
            N_("Tolerance"),
            "K",
            shown_in="mK",
            hint=N_("How much of the transient may remain. Left empty, it is a fifth of the target uncertainty."),
            when=lambda settings: settings.rule == "settling",
        ),
    ] = None
    band_k: Annotated[
        float,
        Field(gt=0),
        Ask(
            N_("Width of the band"),
            "K",
            shown_in="mK",
            hint=N_("Highest minus lowest reading: 20 mK for a band of ±10 mK."),
            when=lambda settings: settings.rule == "band",
        ),
    ] = 0.02
    band_s: Annotated[
        float,
        Field(gt=0),
        Ask(N_("Time within the band"), "s", shown_in="min", when=lambda settings: settings.rule == "band"),
    ] = 600.0
    minimum_soak_s: Annotated[
        float,
        Field(ge=0),
        Ask(
            N_("Minimum soak"),
            "s",
            shown_in="min",
            hint=N_("The least time at a point before averaging, counted from when the reference arrives there."),
        ),
    ] = 0.0
