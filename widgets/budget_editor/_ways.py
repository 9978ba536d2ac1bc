"""The ways in which a row gets its uncertainty, and the change from one to another."""

import math
import re

from budgets.errors import InputError
from budgets.gum import UNCERTAINTY_KEYS, Budget, Quantity, Row
from budgets.numbers import format_number
from budgets.units import parse_value, split_value
from resources.language import N_, _
from widgets.budget_editor._cells import BOUNDED, amount, estimate_unit, stated_key, uncertainty_unit

__all__ = ["WAYS", "chained", "readings_text", "restated", "way_of", "with_readings"]

WAYS = {
    "standard": N_("Standard uncertainty"),
    "expanded": N_("Certificate (U and k)"),
    "half_width": N_("Half-width"),
    "resolution": N_("Resolution"),
    "limit": N_("Data-sheet limit"),
    "readings": N_("Readings (type A)"),
    "pooled": N_("Pooled standard deviation"),
    "budget": N_("Another budget (a step)"),
}


def way_of(quantity: Quantity) -> str:
    return "budget" if quantity.budget else stated_key(quantity) or ("readings" if quantity.readings else "standard")


def restated(quantity: Quantity, row: Row | None, way: str) -> Quantity:
    """State a row's uncertainty in another way. Its estimate and standard uncertainty stay what they were."""
    if row is None and (quantity.readings or quantity.budget or _has_uncertainty(quantity)):
        raise InputError(_("this can be changed once the budget has a result again"))
    unit, u = uncertainty_unit(quantity, row), row.stated / row.divisor if row else 0.0
    if way == "budget":
        inner = quantity.changed(symbol=f"{quantity.symbol}_0", enabled=True, reading=None)
        if quantity.reading:  # what it refers to is not in the new step
            inner = restated(inner, row, "half_width" if quantity.distribution in BOUNDED else "standard")
        model = f"{quantity.symbol} = {inner.symbol}"
        step = Budget(title=quantity.name, model=model, unit=estimate_unit(quantity, row), quantities=(inner,))
        return chained(quantity, step)
    values: dict[str, object] = {
        "estimate": quantity.estimate or (amount(row.estimate, row.estimate_unit) if row else ""),
        "unit": quantity.unit if quantity.estimate else "",
        "dof": row.dof if row else quantity.dof,
        "reading": quantity.reading if way == "limit" else None,
    }
    if way in ("half_width", "resolution", "limit"):
        shape = quantity.distribution if quantity.distribution in BOUNDED else "rectangular"
        width = u * math.sqrt(BOUNDED[shape]) * (2 if way == "resolution" else 1)
        return _bare(quantity).changed(**values, distribution=shape, **{way: amount(width, unit)})
    if way == "expanded":
        return _bare(quantity).changed(**values, expanded=amount(2 * u, unit), k=2)
    if way == "pooled":
        pooled = amount(u * math.sqrt(row.effective_count or 1) if row else 0, unit)
        if quantity.readings:
            return quantity.changed(pooled=pooled, dof=values["dof"])
        counts = {"count": quantity.count or 1, "effective_count": quantity.effective_count}
        return _bare(quantity).changed(**values, **counts, pooled=pooled)
    return _bare(quantity).changed(**values, standard=amount(u, unit))


def chained(quantity: Quantity, step: Budget) -> Quantity:
    """Return the row as the result of another budget."""
    return _bare(quantity).changed(budget=step)


def readings_text(quantity: Quantity) -> str:
    return "; ".join(text if isinstance(text, str) else format_number(text) for text in quantity.readings)


def with_readings(quantity: Quantity, text: str, unit: str, *, pooled: bool) -> Quantity:
    """Give a row the readings that were typed, or pasted from a row or column of a spreadsheet."""
    parts = [part for part in re.split(r"\s*[;\t\r\n]\s*|,\s+|(?<=[0-9]) +(?=[-+−]?[0-9])", text.strip()) if part]
    readings = []
    for number, part in enumerate(parts, 1):
        try:
            value, given = split_value(part)
            readings.append(parse_value(part, unit) if given else value)
        except InputError as error:
            raise InputError(_("reading {number}: {cause}").format(number=number, cause=error)) from error
    if len(readings) < 2 - pooled:
        raise InputError(_("at least two readings are needed"))
    kept = {"pooled": quantity.pooled, "dof": quantity.dof} if pooled else {}
    return _bare(quantity).changed(readings=readings, unit=unit, independent=quantity.independent, **kept)


def _bare(quantity: Quantity) -> Quantity:
    return Quantity(**{key: getattr(quantity, key) for key in ("symbol", "name", "enabled", "note", "origin")})


def _has_uncertainty(quantity: Quantity) -> bool:
    return any(re.search("[1-9]", getattr(quantity, key) or "") for key in UNCERTAINTY_KEYS)
