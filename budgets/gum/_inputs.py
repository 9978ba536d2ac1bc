"""Read the quantities' texts into numbers, and refuse what does not fit together."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from budgets.errors import InputError, placed
from budgets.gum._budget import UNCERTAINTY_KEYS, Budget, Distribution, Quantity
from budgets.gum._limits import limit_terms, limit_value
from budgets.gum._result import Result
from budgets.gum._type_a import type_a
from budgets.gum.model import checked_symbol
from budgets.numbers import format_number
from budgets.units import ZERO_CELSIUS_K, Unit, convert, is_fraction, parse_unit, parse_value, split_amount, split_value
from resources.language import _

__all__ = ["DIVISORS", "Input", "difference_unit", "read_inputs"]

DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}
"""Half-width over standard uncertainty."""

_LARGEST = 1e100
_USUAL_K = (1, 14)  # up to Student's t for one degree of freedom


@dataclass(slots=True)
class Input:
    """A quantity in numbers. ``estimate`` and ``stated`` are in ``unit``."""

    quantity: Quantity
    estimate: float
    unit: Unit
    is_temperature: bool
    stated: float = 0.0
    divisor: float = 1.0
    dof: float = math.inf
    count: int | None = None
    effective_count: float | None = None
    readings: tuple[float, ...] = ()
    source: Result | None = None

    @property
    def value(self) -> float:
        """The coherent estimate."""
        return self.estimate * self.unit.factor + (self.unit.offset if self.is_temperature else 0.0)

    @property
    def u(self) -> float:
        """The coherent standard uncertainty."""
        return self.stated / self.divisor * self.unit.factor if self.quantity.enabled else 0.0

    @property
    def distribution(self) -> Distribution:
        """The quantity's distribution."""
        return self.quantity.distribution


def difference_unit(unit: Unit) -> Unit:
    """Return the unit in which differences of a value are written."""
    return parse_unit("K") if unit.name == "°C" else unit


def read_inputs(budget: Budget, step: Callable[[Budget], Result], warnings: list[str]) -> dict[str, Input]:
    """Read every quantity; ``step`` evaluates a chained budget."""
    inputs: dict[str, Input] = {}
    number = 0
    try:
        for quantity in budget.quantities:
            number += 1
            if quantity.symbol in inputs:
                raise InputError(_("an earlier row has the same symbol"))
            inputs[quantity.symbol] = _estimate(quantity, step)
        number = 0
        for entry in inputs.values():
            number += 1
            _add_uncertainty(entry, inputs, warnings)
            if not abs(entry.value) + entry.u + abs(entry.stated) < _LARGEST:
                raise InputError(_("a value is too large"))
    except InputError as error:
        symbol = budget.quantities[number - 1].symbol
        message = _("quantity {number} ({symbol}): {cause}").format(number=number, symbol=symbol, cause=error)
        raise InputError(message) from error
    return inputs


def _estimate(quantity: Quantity, step: Callable[[Budget], Result]) -> Input:
    if quantity.budget is not None:
        if quantity.estimate or quantity.readings:
            raise InputError(_("a chained budget gives the estimate; leave out estimate and readings"))
        with placed(quantity.budget_file or "budget"):
            source = step(quantity.budget)
        unit = parse_unit(source.unit if source.is_temperature else source.uncertainty_unit)
        return Input(quantity, source.value, unit, source.is_temperature, source.u, dof=source.dof, source=source)
    if quantity.readings:
        if quantity.estimate:
            raise InputError(_("the readings give the estimate; leave out one of the two"))
        with placed("readings"):
            entry = _from_readings(quantity)
    elif quantity.estimate.strip():
        with placed("estimate"):
            value, name = split_value(quantity.estimate)
            unit = parse_unit(name or quantity.unit)
        entry = Input(quantity, value, unit, unit.is_temperature)
        entry.count, entry.effective_count = quantity.count, quantity.effective_count or quantity.count
    else:
        raise InputError(_("needs an estimate, readings or a chained budget"))
    if entry.is_temperature and entry.value < -ZERO_CELSIUS_K - 1e-9:
        raise InputError(_("the temperature is below absolute zero"))
    return entry


def _from_readings(quantity: Quantity) -> Input:
    first = quantity.readings[0]
    unit = parse_unit(quantity.unit or (split_value(first)[1] if isinstance(first, str) else ""))
    values = tuple(parse_value(r, unit.name) if isinstance(r, str) else r for r in quantity.readings)
    entry = Input(quantity, values[0], unit, unit.is_temperature, count=1, effective_count=1.0, readings=values)
    if len(values) > 1 or not quantity.pooled:
        found = type_a(values, independent=quantity.independent)
        entry.estimate, entry.count, entry.effective_count = found.mean, found.n, found.n_effective
        if not quantity.pooled:
            entry.stated, entry.dof = found.u, found.dof
    return entry


def _add_uncertainty(entry: Input, inputs: Mapping[str, Input], warnings: list[str]) -> None:
    quantity = entry.quantity
    key = _stated_key(quantity)
    if quantity.dof is not None:
        entry.dof = quantity.dof
    if key is None:
        return
    text = getattr(quantity, key)
    with placed(key):
        entry.stated = (
            _limit(entry, text, inputs, warnings) if key == "limit" else _amount(entry, text, inputs, warnings)
        )
    if key == "expanded":
        entry.divisor = quantity.k or 1.0
        if not _USUAL_K[0] <= entry.divisor <= _USUAL_K[1]:
            message = _("{symbol} has k = {k}. That is the coverage factor, usually 2, and not the probability.")
            warnings.append(message.format(symbol=quantity.symbol, k=format_number(entry.divisor)))
    elif key == "pooled":
        if entry.effective_count is None:
            raise InputError(_("pooled needs the readings or their count"))
        entry.divisor = math.sqrt(entry.effective_count)
    elif key != "standard":
        entry.divisor = DIVISORS[quantity.distribution]
        entry.stated /= 2 if key == "resolution" else 1


def _stated_key(quantity: Quantity) -> str | None:
    """Return the key that states the uncertainty, after checking that it suits the rest of the row."""
    keys = [key for key in UNCERTAINTY_KEYS if getattr(quantity, key) is not None]
    sources = ["budget"] if quantity.budget else ["readings"] if quantity.readings and not quantity.pooled else []
    ways = sources + keys
    if (quantity.k is None) != (quantity.expanded is None):
        raise InputError(_("expanded and its coverage factor k go together"))
    if len(ways) > 1:
        raise InputError(_("give {first} or {second}, not both").format(first=ways[0], second=ways[1]))
    if quantity.distribution == "constant":
        if ways:
            raise InputError(_("a constant has no {key}").format(key=ways[0]))
    elif not ways:
        raise InputError(
            _("needs standard, expanded, half_width, resolution, limit or pooled, unless it is a constant")
        )
    elif quantity.distribution == "normal" and ways[0] in ("half_width", "resolution", "limit"):
        raise InputError(_("{key} needs a rectangular, triangular or u-shaped distribution").format(key=ways[0]))
    return keys[0] if keys else None


def _amount(entry: Input, text: str, inputs: Mapping[str, Input], warnings: list[str]) -> float:
    value, unit = split_amount(text)
    if value < 0:
        raise InputError(_("must not be negative"))
    if is_fraction(unit):
        if any(entry.unit.dimension) or entry.quantity.reading:
            return value * parse_unit(unit).factor * abs(_reading(entry, inputs, warnings))
        if entry.value not in (0, 1) and not is_fraction(entry.unit.name):
            message = _("{symbol} is a pure number, so {value} is taken as it stands. For a part of it, give a limit.")
            warnings.append(message.format(symbol=entry.quantity.symbol, value=text))
    return convert(value, unit, entry.unit.name, difference=True)


def _limit(entry: Input, text: str, inputs: Mapping[str, Input], warnings: list[str]) -> float:
    reading = _reading(entry, inputs, warnings) if limit_terms(text, entry.unit.name)[0] else 0.0
    return limit_value(text, reading, entry.unit.name)


def _reading(entry: Input, inputs: Mapping[str, Input], warnings: list[str]) -> float:
    """Return what a relative uncertainty refers to, in the row's unit. A temperature counts from its scale's zero."""
    text = entry.quantity.reading
    if text is None:
        if not entry.estimate:
            message = _("The uncertainty of {symbol} is a part of its estimate, which is zero. Name the reading.")
            warnings.append(message.format(symbol=entry.quantity.symbol))
        return entry.estimate
    with placed("reading"):
        if text.strip()[0].isalpha():
            other = inputs.get(checked_symbol(text))
            if other is None:
                raise InputError(_("no row has the symbol {symbol}").format(symbol=text))
            value, unit = other.estimate, other.unit.name
        else:
            value, unit = split_value(text)
        return convert(value, unit, entry.unit.name, difference=True)
