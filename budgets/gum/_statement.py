"""The result as it is reported: the floor of the lab's capability, the rounding and the sentence."""

import math
from collections.abc import Mapping
from decimal import Decimal

from budgets.errors import InputError, placed
from budgets.gum._budget import Budget
from budgets.gum._calculus import Point
from budgets.gum._coverage import percent
from budgets.gum._inputs import Input, difference_unit
from budgets.gum._result import Coverage
from budgets.gum.model import checked_symbol
from budgets.numbers import format_decimal, format_number, round_result
from budgets.units import Unit, convert, parse_unit, split_value
from resources.language import _

__all__ = ["factor_text", "read_chord", "read_cmc", "read_slope", "reported", "statement", "with_unit"]

_KELVIN = parse_unit("K").dimension


def with_unit(number: str, unit: str) -> str:
    """Join a number and its unit, if it has one."""
    return f"{number} {unit}" if unit else number


def factor_text(coverage: Coverage) -> str:
    """Write a coverage factor: a fixed one as it was given, an exact one with three places, any other with two."""
    if coverage.rule == "fixed" or coverage.k == 2:
        return format_number(round(coverage.k, 3))
    return format_number(coverage.k, decimals=3 if coverage.rule == "exact" else 2)


def read_slope(budget: Budget, unit: Unit, inputs: Mapping[str, Input], point: Point) -> float | None:
    """Return the result's unit per kelvin: as the budget gives it, or that of the one sensor curve in the model."""
    if budget.slope is None:
        return _sensor_slope(unit, point)
    with placed("slope"):
        if budget.slope.strip()[0].isalpha():
            row = inputs.get(checked_symbol(budget.slope))
            if row is None:
                raise InputError(_("no row has the symbol {symbol}").format(symbol=budget.slope))
            value, given = row.estimate, row.unit.name
        else:
            value, given = split_value(budget.slope)
        slope = convert(value, given, f"{unit.name}/K", difference=True)
        if not 1e-50 < abs(slope) < 1e50:
            raise InputError(_("must not be zero or extreme"))
    return None if unit.dimension == _KELVIN else slope


def _sensor_slope(unit: Unit, point: Point) -> float | None:
    if len(point.visits) != 1:
        return None
    call, t_c = point.visits[0]
    if call.inverse or unit.dimension == _KELVIN or parse_unit(call.sensor.unit).dimension != unit.dimension:
        return None
    return float(call.sensor.slope(t_c)) * call.factor / unit.factor or None


def read_chord(budget: Budget, unit: Unit, point: Point, value: float, slope: float | None) -> float | None:
    """Return what makes kelvins of a deviation from a sensor curve: a thermistor's slope changes by 4 % per K."""
    if not slope or budget.slope is not None or budget.result_is == "value":
        return slope
    call, t_c = point.visits[0]
    deviation = value if budget.result_is == "deviation" else -value
    shown_c = call.sensor.temperature_c_or_nan(call.sensor.signal(t_c) + deviation * unit.factor / call.factor)
    return deviation / float(shown_c - t_c) if abs(shown_c - t_c) > 1e-3 else slope


def read_cmc(budget: Budget, unit: Unit, slope: float | None) -> float | None:
    """Return the lab's capability in the result's unit."""
    if budget.cmc is None:
        return None
    with placed("cmc"):
        value, given = split_value(budget.cmc)
        if not 0 <= value < 1e50:
            raise InputError(_("must not be negative or extreme"))
        if slope and parse_unit(given).dimension == _KELVIN:
            return value * parse_unit(given).factor * abs(slope)
        return convert(value, given, unit.name, difference=True)


def reported(value: float, expanded: float, cmc: float | None, *, always_up: bool) -> tuple[Decimal, Decimal]:
    """Round a result, upwards where the nearest U would fall below the capability."""
    rounded = round_result(value, expanded, always_up=always_up)
    if cmc and float(rounded[1]) < cmc * (1 - 1e-11):
        return round_result(value, expanded, always_up=True)
    return rounded


def statement(
    budget: Budget,
    symbol: str,
    value: float,
    expanded: float,
    coverage: Coverage,
    cmc: float | None,
    slope: float | None,
    chord: float | None,
) -> str:
    """Return the result sentence. ``slope`` makes kelvins of U, and ``chord`` of the value."""
    unit = parse_unit(budget.unit)
    kind = budget.report_as or budget.result_is
    if kind != budget.result_is:
        if budget.result_is == "value":
            raise InputError(_("report_as needs result_is, which says whether the model gives deviation or correction"))
        value = -value

    def texts(value_scale: float, scale: float, value_unit: str, uncertainty_unit: str) -> tuple[str, str]:
        if not math.isfinite((abs(value) + expanded) / scale):
            raise InputError(_("a value is too large"))
        number, spread = reported(
            value / value_scale, expanded / abs(scale), cmc and cmc / abs(scale), always_up=budget.round_up
        )
        return with_unit(format_decimal(number), value_unit), with_unit(format_decimal(spread), uncertainty_unit)

    shown, spread = texts(1.0, 1.0, unit.name, difference_unit(unit).name)
    if slope:
        shown_k, spread_k = texts(chord or slope, slope, "K", "K")
        shown, spread = shown if kind == "value" else f"{shown} ({shown_k})", f"{spread} ({spread_k})"
    sentence = {
        "value": _(
            "{symbol} = {value} with an expanded uncertainty U = {U}, for k = {k} and a coverage of about {p} %."
        ),
        "deviation": _(
            "The deviation is {value} with an expanded uncertainty U = {U}, for k = {k} and a coverage of about {p} %."
        ),
        "correction": _(
            "The correction is {value} with an expanded uncertainty U = {U}, for k = {k} and a coverage of about {p} %."
        ),
    }[kind]
    return sentence.format(
        symbol=symbol, value=shown, U=spread, k=factor_text(coverage), p=percent(coverage.probability)
    )
