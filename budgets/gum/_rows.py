"""Propagate the inputs' uncertainties (GUM 5.1.2, 5.2.2) and set them out as the table's rows."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from budgets.errors import InputError
from budgets.gum._calculus import Gradient
from budgets.gum._inputs import Input, difference_unit
from budgets.gum._result import Pair, Row
from budgets.units import Dimension, Unit
from resources.language import _

__all__ = ["propagate"]


def propagate(
    inputs: Mapping[str, Input], gradient: Gradient, pairs: Sequence[Pair], unit: Unit
) -> tuple[float, list[Row]]:
    """Return the combined standard uncertainty in ``unit``, and a row for each input."""
    contributions = {name: gradient.get(name, 0.0) * entry.u / unit.factor + 0.0 for name, entry in inputs.items()}
    largest = max(map(abs, contributions.values()), default=0.0) or 1.0
    if not largest < 1e150:
        raise InputError(_("a value is too large"))
    scaled = {name: contribution / largest for name, contribution in contributions.items()}
    variances = {name: part * part for name, part in scaled.items()}
    for pair in pairs:
        covariance = pair.r * scaled[pair.first] * scaled[pair.second]
        variances[pair.first] += covariance
        variances[pair.second] += covariance
    total = math.fsum(variances.values())
    # What is left where correlated rows cancel is rounding noise.
    total = total if total > 1e-15 else 0.0
    result_unit = difference_unit(unit)
    shown = _shown_units(inputs, result_unit)
    rows = [
        _row(
            entry,
            shown.get(entry.unit.dimension, entry.unit),
            result_unit,
            gradient.get(name, 0.0),
            contributions[name],
            variances[name] / total if total else 0.0,
        )
        for name, entry in inputs.items()
    ]
    return largest * math.sqrt(total), rows


def _shown_units(inputs: Mapping[str, Input], result_unit: Unit) -> dict[Dimension, Unit]:
    """One unit for each dimension, as in the guideline's tables: the result's, or else the largest in use."""
    units = [difference_unit(entry.unit) for entry in inputs.values() if entry.distribution != "constant"]
    units.sort(key=lambda unit: unit.factor)
    return {unit.dimension: unit for unit in (*units, result_unit) if any(unit.dimension)}


def _row(entry: Input, unit: Unit, result_unit: Unit, slope: float, contribution: float, share: float) -> Row:
    if entry.distribution == "constant":
        unit = difference_unit(entry.unit)
    estimate_unit = entry.unit if entry.is_temperature else unit
    stated = entry.stated * (entry.unit.factor / unit.factor)
    return Row(
        quantity=entry.quantity,
        estimate=entry.estimate * (entry.unit.factor / estimate_unit.factor),
        estimate_unit=estimate_unit.name,
        factor=estimate_unit.factor,
        offset=estimate_unit.offset if entry.is_temperature else 0.0,
        is_temperature=entry.is_temperature,
        stated=stated,
        divisor=entry.divisor,
        standard=stated / entry.divisor if entry.quantity.enabled else 0.0,
        unit=unit.name,
        unit_factor=unit.factor,
        distribution=entry.distribution,
        dof=entry.dof,
        count=entry.count,
        effective_count=entry.effective_count,
        source=entry.source,
        sensitivity=slope * (unit.factor / result_unit.factor),
        sensitivity_unit=_quotient(result_unit.name, unit.name),
        contribution=contribution,
        share=share,
    )


@lru_cache(maxsize=256)
def _quotient(upper: str, lower: str) -> str:
    if upper == lower:
        return ""
    if not lower:
        return upper
    return f"{upper or 1}/({lower})" if re.search("[/·]", lower) else f"{upper or 1}/{lower}"
