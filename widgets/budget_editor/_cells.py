"""What the cells of a row hold, and what typing into one does to the budget."""

import math
import re
from collections.abc import Mapping

from budgets.errors import InputError
from budgets.gum import UNCERTAINTY_KEYS, Budget, Distribution, Quantity, Row, display, edit
from budgets.numbers import format_number, parse_number
from budgets.units import parse_unit, split_value
from resources.language import _

__all__ = [
    "BOUNDED",
    "INPUTS",
    "amount",
    "column_title",
    "entered",
    "entry_text",
    "estimate_unit",
    "is_editable",
    "stated_key",
    "uncertainty_unit",
    "with_row",
    "with_shown_unit",
]

INPUTS = ("name", "distribution", "estimate", "stated", "divisor", "note", "symbol")
"""The cells that take an entry, in the order in which several are entered."""
BOUNDED: dict[Distribution, int] = {"rectangular": 3, "triangular": 6, "u-shaped": 2}
"""The square of each divisor."""
_RELATIVE = re.compile(r"%|‰|pp[mb]")


def column_title(key: str) -> str:
    titles = {column.key: _(column.title) for column in display.COLUMNS} | {"note": _("Source note")}
    return titles.get(key, "")


def amount(value: float, unit: str) -> str:
    """Write a value as a budget stores it, with a decimal point."""
    return f"{value:.12g} {unit}".strip()


def stated_key(quantity: Quantity) -> str | None:
    return next((key for key in UNCERTAINTY_KEYS if getattr(quantity, key) is not None), None)


def estimate_unit(quantity: Quantity, row: Row | None) -> str:
    """Return the unit that the estimate's cell shows, in which a bare number is meant."""
    return row.estimate_unit if row else _unit_of(quantity.estimate) or quantity.unit


def uncertainty_unit(quantity: Quantity, row: Row | None) -> str:
    if row:
        return row.unit
    key = stated_key(quantity)
    unit = (_unit_of(getattr(quantity, key)) if key else "") or estimate_unit(quantity, None)
    return "K" if unit == "°C" else unit


def is_editable(quantity: Quantity, key: str) -> bool:
    derived = bool(quantity.readings or quantity.budget)
    if key in ("estimate", "distribution"):
        return not derived
    if key == "stated":
        return quantity.distribution != "constant" and (not derived or quantity.pooled is not None)
    if key == "divisor":
        return quantity.distribution == "normal" and stated_key(quantity) in ("standard", "expanded")
    return key in INPUTS


def entry_text(quantity: Quantity, row: Row | None, key: str) -> str:
    """Return what an input cell holds, with all its digits."""
    if key == "estimate":
        return f"{format_number(row.estimate)} {row.estimate_unit}".strip() if row else quantity.estimate
    if key == "stated":
        way = stated_key(quantity)
        text: str = getattr(quantity, way) if way else ""
        if row and quantity.distribution != "constant" and not _RELATIVE.search(text):
            return f"{format_number(row.stated)} {row.unit}".strip()
        return text
    if key == "divisor":
        if quantity.distribution in BOUNDED and quantity.k is None and quantity.standard is None:
            return f"√{BOUNDED[quantity.distribution]}"
        return format_number(row.divisor if row else quantity.k or 1)
    if key == "distribution":
        return _(display.DISTRIBUTIONS[quantity.distribution])
    return {"symbol": quantity.symbol, "name": display.quantity_name(quantity), "note": quantity.note}.get(key, "")


def with_shown_unit(text: str, unit: str) -> str:
    """Check a typed value, and give a bare number the unit that is shown."""
    text = text.strip().removeprefix("±").strip()
    given = split_value(text)[1]
    return f"{text.replace(',', '.')} {'' if given else unit}".strip()


def with_row(budget: Budget, before: Quantity, after: Quantity) -> Budget:
    """Replace a row. Unless only its words changed, or its switch, it counts as edited by hand."""
    words = {key: getattr(before, key) for key in ("name", "note", "enabled")}
    return edit.replace_row(budget, after if after.changed(**words) == before else after.changed(origin="edited"))


def entered(budget: Budget, before: Quantity, row: Row | None, texts: Mapping[str, str]) -> Budget:
    """Return the budget with texts entered into cells of one row."""
    quantity = before
    for key in INPUTS:
        text = texts.get(key)
        if text is None or key == "symbol":
            continue
        # Once its distribution is changed, the row's other cells no longer hold what `row` says.
        if text.strip() != entry_text(quantity, row if key != "divisor" or quantity is before else None, key):
            quantity = _entered(quantity, row, key, text.strip())
    budget = with_row(budget, before, quantity)
    return edit.rename_row(budget, before.symbol, texts["symbol"]) if "symbol" in texts else budget


def _entered(quantity: Quantity, row: Row | None, key: str, text: str) -> Quantity:
    if key in ("name", "note"):
        return quantity.changed(**{key: text})
    if key == "divisor":
        return _with_divisor(quantity, row, text)
    if not is_editable(quantity, key):
        raise InputError(_("this row does not take its value from the cell; see the row details"))
    if key == "distribution":
        return _with_distribution(quantity, row, _read_distribution(text))
    return _with_estimate(quantity, row, text) if key == "estimate" else _with_stated(quantity, row, text)


def _with_estimate(quantity: Quantity, row: Row | None, text: str) -> Quantity:
    quantity = quantity.changed(estimate=with_shown_unit(text, estimate_unit(quantity, row)))
    key, unit = stated_key(quantity), _unit_of(quantity.estimate)
    stated = getattr(quantity, key) if key else ""
    # An uncertainty that is still zero follows the estimate into another dimension.
    if key and re.fullmatch(r"0( \S+)?", stated) and _dimension(_unit_of(stated)) != _dimension(unit):
        return quantity.changed(**{key: amount(0, "K" if unit == "°C" else unit)})
    return quantity


def _with_stated(quantity: Quantity, row: Row | None, text: str) -> Quantity:
    key = stated_key(quantity) or ("half_width" if quantity.distribution in BOUNDED else "standard")
    if key in ("half_width", "resolution", "limit"):
        key = "limit" if _RELATIVE.search(text) and (key == "limit" or "+" in text) else "half_width"
    if key != "limit":
        text = with_shown_unit(text, uncertainty_unit(quantity, row))
        if split_value(text)[0] < 0:
            raise InputError(_("an uncertainty must not be negative"))
    return quantity.changed(**dict.fromkeys(UNCERTAINTY_KEYS) | {key: text})


def _with_divisor(quantity: Quantity, row: Row | None, text: str) -> Quantity:
    k = math.sqrt(abs(parse_number(text[1:]))) if text.startswith("√") else parse_number(text)
    if not is_editable(quantity, "divisor"):
        bounded = quantity.distribution in BOUNDED and quantity.standard is None
        if not math.isclose(
            k, math.sqrt(BOUNDED[quantity.distribution]) if bounded else row.divisor if row else 1, rel_tol=0.02
        ):
            raise InputError(_("the divisor {divisor} does not belong to this distribution").format(divisor=text))
        return quantity
    if k <= 0:
        raise InputError(_("the divisor must be greater than 0"))
    stated = quantity.standard or quantity.expanded
    if k == 1:
        return quantity.changed(standard=stated, expanded=None, k=None)
    return quantity.changed(standard=None, expanded=stated, k=k)


def _with_distribution(quantity: Quantity, row: Row | None, distribution: Distribution) -> Quantity:
    if row:
        return edit.with_distribution(row, distribution)
    if distribution in BOUNDED and quantity.distribution in BOUNDED:
        return quantity.changed(distribution=distribution)
    changes: dict[str, object] = dict.fromkeys((*UNCERTAINTY_KEYS, "k"))
    if distribution != "constant":
        stated = entry_text(quantity, None, "stated") or amount(0, uncertainty_unit(quantity, None))
        changes["standard" if distribution == "normal" else "half_width"] = stated
    return quantity.changed(distribution=distribution, **changes)


def _read_distribution(text: str) -> Distribution:
    labels = {key: _(label) for key, label in display.DISTRIBUTIONS.items()}
    for key in ("normal", "constant", *BOUNDED):
        if text.casefold() in (key, labels[key].casefold()):
            return key
    raise InputError(_("Choose one of: {choices}").format(choices=", ".join(labels.values())))


def _dimension(unit: str) -> tuple[float, ...]:
    return parse_unit(unit).dimension


def _unit_of(text: str) -> str:
    try:
        return split_value(text)[1]
    except InputError:
        return ""
