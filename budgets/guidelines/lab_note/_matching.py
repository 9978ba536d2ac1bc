"""Section 2.3: a meter is matched to a reference meter on two resistors."""

from collections.abc import Sequence

from budgets.errors import InputError
from budgets.guidelines.lab_note._coverage import with_coverage
from budgets.gum import Budget, Quantity, Result
from resources.language import _

__all__ = ["LEAST_AVERAGING_S", "coefficient_budgets", "matching_coefficients", "meter_budget"]

LEAST_AVERAGING_S = 1800.0


def matching_coefficients(readings_ohm: Sequence[float], references_ohm: Sequence[float]) -> tuple[float, float]:
    """Return k₀ in Ω and k₁ of R_cal = k₀ + k₁·R, eq. (12) to (14), from both meters' readings of two resistors."""
    (low, high), (reference_low, reference_high) = readings_ohm, references_ohm
    if low == high:
        raise InputError(_("The meter reads the same for both resistors."))
    return (high * reference_low - low * reference_high) / (high - low), (reference_high - reference_low) / (high - low)


def meter_budget(title: str, of_meter: Sequence[Quantity], of_reference: Sequence[Quantity], slope: float) -> Budget:
    """Return the meter's reading of a resistor minus the reference meter's. ``slope`` is the sensor's, in Ω/K."""
    meter, reference = (" + ".join(row.symbol for row in rows) for rows in (of_meter, of_reference))
    budget = Budget(
        title=title,
        model=f"ΔR = {meter} - ({reference})",
        unit="Ω",
        quantities=(*of_meter, *of_reference),
        result_is="deviation",
        slope=f"{slope:.10g} Ω/K",
    )
    return with_coverage(budget)


def coefficient_budgets(readings_ohm: Sequence[float], deviations: Sequence[Result]) -> tuple[Budget, Budget]:
    """Return eq. (13) and (14), written in the two deviations.

    These count as independent. What the reference meter adds to both alike makes U of either coefficient smaller.
    """
    rows = []
    for number, (reading_ohm, result) in enumerate(zip(readings_ohm, deviations, strict=True), 1):
        deviation = Quantity(
            symbol=f"ΔR_{number}",
            name=_("Deviation at resistor {number}").format(number=number),
            estimate=f"{result.value!r} Ω",
            standard=f"{result.U / result.k!r} Ω",
            dof=result.dof,
            origin="measured",
            note=result.budget.title,
        )
        name = _("Reading of resistor {number}").format(number=number)
        reading = Quantity(symbol=f"R_{number}", name=name, estimate=f"{reading_ohm!r} Ω", distribution="constant")
        rows += [deviation, reading]
    offset = Budget(
        title=_("Offset k₀"), model="k_0 = (R_1*ΔR_2 - R_2*ΔR_1)/(R_2 - R_1)", unit="Ω", quantities=tuple(rows)
    )
    gain = offset.changed(title=_("Gain k₁"), model="k_1 = 1 - (ΔR_2 - ΔR_1)/(R_2 - R_1)", unit="")
    return with_coverage(offset), with_coverage(gain)
