"""The budget and the result at each point."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from app.procedures._equipment_rows import reference_readout_rows, reference_rows, require
from app.procedures.job_data import JobData
from app.procedures.r5_4._conduction import CONDUCTION
from app.procedures.r5_4._plan import SURVEYS
from app.procedures.r5_4._series import HYSTERESIS, Comparison, comparisons_at
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.r5_4._surveys import Effect
from app.procedures.results import Point, evaluate_case
from app.procedures.wording import celsius
from budgets.guidelines import r5_4
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity
from budgets.units import split_value
from resources.language import _

__all__ = ["effects", "point_at"]

# What the worked example's standard does not have. These are rows only where they are not zero.
_FURTHER = {"δT_Int": "δt_Int", "δT_EEw": "δt_EEw", "δT_Hyst": "δt_HN"}


def effects(data: JobData) -> list[Effect]:
    """Return the block's properties that have a row."""
    return [each for each in (HYSTERESIS, *SURVEYS) if each is not CONDUCTION or not each.absent(data)]


def point_at(data: JobData, t_c: float) -> Point | None:
    """Return the result at a point; None while measurements are missing, which their steps say."""
    set_up, comparisons = set_up_of(data), comparisons_at(data, t_c)
    if not comparisons or any(effect.is_waiting(data) for effect in effects(data)):
        return None
    block = set_up.block
    require(block, "resolution_k")
    half_step_k, note = (block.resolution_k or 0.0) / 2, _("Half a step of its display.")
    rows = [
        *_standard_rows(data, t_c, comparisons),
        rectangular_row("δt_iX", _("Resolution, block display"), half_step_k, "K", "entered", note),
        *(effect.row(data, t_c) for effect in effects(data)),
    ]
    budget = r5_4.bore_budget(f"{block.label}: {celsius(t_c)}", rows)
    key = f"point/{t_c!r}"
    # The rule follows the rows as they stand after any hand edits; one that was itself chosen by hand stays.
    rule = r5_4.coverage_rule(evaluate_case(data, block, key, celsius(t_c), budget, t_c).result.budget)
    case = evaluate_case(data, block, key, celsius(t_c), budget.changed(coverage=rule), t_c)
    shown_c = fmean(each.display.mean for each in comparisons)
    return Point(
        case=case,
        nominal_c=t_c,
        reference_c=case.result.value,
        reading=shown_c,
        unit="°C",
        deviation=shown_c - case.result.value,
        resolution=block.resolution_k,
    )


def _standard_rows(data: JobData, t_c: float, comparisons: Sequence[Comparison]) -> Iterator[Quantity]:
    """The scatter of the standard's readings is the block's instability, and has its row there."""
    set_up = set_up_of(data)
    standard = set_up.standard
    own = {row.symbol: row for row in reference_rows(standard)}
    mean_c = fmean(each.standard.mean_c for each in comparisons)
    measured = {"symbol": "t_N", "name": _("Standard thermometer"), "estimate": f"{mean_c!r} °C", "origin": "measured"}
    yield own["δT_cal"].changed(**measured)
    readout = reference_readout_rows(data.job, standard, set_up.channels[standard.uid], mean_c)
    yield r5_4.readout_row(_("Resistance measurement at {point}").format(point=celsius(t_c)), readout)
    yield own["δT_Drift"].changed(symbol="δt_D")
    for symbol, renamed in _FURTHER.items():
        if split_value(own[symbol].half_width or "0")[0]:
            yield own[symbol].changed(symbol=renamed)
