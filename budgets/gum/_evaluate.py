"""Evaluate a budget after the GUM."""

import math
from collections.abc import Mapping
from dataclasses import replace

from budgets.errors import InputError, placed
from budgets.gum._budget import DEEPEST_CHAIN, Budget
from budgets.gum._calculus import Gradient, Point
from budgets.gum._correlation import effective_dof, read_pairs
from budgets.gum._coverage import find_coverage
from budgets.gum._dimensions import kind_of
from budgets.gum._functions import sensor_calls
from budgets.gum._inputs import Input, difference_unit, read_inputs
from budgets.gum._linearity import linearity_warnings
from budgets.gum._result import Result
from budgets.gum._rows import propagate
from budgets.gum._statement import read_chord, read_cmc, read_slope, reported, statement, with_unit
from budgets.gum.model import Model, error_at, parse_model
from budgets.numbers import format_number
from budgets.units import ZERO_CELSIUS_K, Unit, parse_unit, unit_name
from resources.language import _

__all__ = ["evaluate"]

_MOST_INHERITED_WARNINGS = 20


def evaluate(budget: Budget) -> Result:
    """Evaluate a budget and the steps chained to it. Anything wrong raises an `InputError` that names its place."""
    # A step that several rows use is evaluated once; its height still counts towards the limit each time.
    done: dict[int, tuple[Result, int]] = {}

    def step(budget: Budget, depth: int) -> Result:
        known = done.get(id(budget))
        if depth + (known[1] if known else 0) > DEEPEST_CHAIN:
            raise InputError(_("budgets are chained deeper than the limit of {limit}").format(limit=DEEPEST_CHAIN))
        if known:
            return known[0]
        warnings: list[str] = []
        result = _evaluate(budget, read_inputs(budget, lambda inner: step(inner, depth + 1), warnings), warnings)
        height = max((done[id(row.source.budget)][1] + 1 for row in result.rows if row.source), default=0)
        done[id(budget)] = result, height
        return result

    return step(budget, 1)


def _evaluate(budget: Budget, inputs: Mapping[str, Input], warnings: list[str]) -> Result:
    model = parse_model(budget.model)
    with placed("unit"):
        unit = parse_unit(budget.unit)
    constants = frozenset(name for name, entry in inputs.items() if entry.distribution == "constant")
    point = Point(model, sensor_calls(budget, model), {name: e.value for name, e in inputs.items()}, constants)
    coherent, gradient, is_temperature = _work_out(point, inputs, unit)
    offset = unit.offset if is_temperature else 0.0
    value = (coherent - offset) / unit.factor + 0.0
    pairs = read_pairs(budget, inputs)
    u, every_row = propagate(inputs, gradient, pairs, unit)
    rows = tuple(row for row in every_row if row.distribution != "constant")
    if not all(math.isfinite(row.sensitivity + row.estimate + row.stated) for row in rows):
        raise InputError(_("a value is too large"))
    warnings += _row_warnings(model, inputs) + _unit_warnings(unit, inputs, point, is_temperature=is_temperature)
    warnings += dict.fromkeys(filter(None, (call.sensor.extrapolation_warning(t_c) for call, t_c in point.visits)))
    spreads = {name: entry.u for name, entry in inputs.items() if entry.u}
    warnings += linearity_warnings(point, coherent, gradient, u * unit.factor, spreads)
    dof = effective_dof(rows, pairs, warnings)
    coverage = find_coverage(budget, rows, pairs, dof, warnings)
    slope = read_slope(budget, unit, inputs, point)
    cmc = read_cmc(budget, unit, slope)
    expanded = max(coverage.k * u, cmc or 0.0)
    floored = expanded > coverage.k * u * (1 + 1e-12)
    chord = read_chord(budget, unit, point, value, slope)
    sentence = statement(budget, model.result, value, expanded, coverage, cmc, slope, chord)
    if floored:
        computed = with_unit(format_number(coverage.k * u, digits=3), difference_unit(unit).name)
        note = _("U is the lab's accredited capability (CMC); the budget alone gives {U}.").format(U=computed)
        sentence = f"{sentence} {note}"
    return Result(
        budget=budget,
        model=model,
        value=value,
        unit=unit.name,
        factor=unit.factor,
        offset=offset,
        is_temperature=is_temperature,
        u=u,
        U=expanded,
        uncertainty_unit=difference_unit(unit).name,
        dof=dof,
        coverage=coverage,
        cmc=cmc,
        floored=floored,
        slope=slope,
        rounded=reported(value, expanded, cmc, always_up=budget.round_up),
        statement=sentence,
        warnings=tuple(warnings),
        rows=rows,
        constants=tuple(row for row in every_row if row.distribution == "constant"),
        pairs=pairs,
    )


def _work_out(point: Point, inputs: Mapping[str, Input], unit: Unit) -> tuple[float, Gradient, bool]:
    """Check the model's dimensions; return its value, its gradient, and whether it is a temperature."""
    model = point.model
    if model.result in inputs:
        raise InputError(_("model: {symbol} is the result, so no row may have that symbol").format(symbol=model.result))
    kind = kind_of(
        model,
        tuple((name, entry.unit.name, entry.is_temperature) for name, entry in inputs.items()),
        tuple((name, call.sensor.unit, call.inverse) for name, call in point.sensors.items()),
    )
    if kind.dimension != unit.dimension:
        message = _("unit: the model gives {given}, which cannot be converted to {wanted}")
        raise InputError(message.format(given=unit_name(kind.dimension), wanted=unit.name or "1"))
    value, gradient = point.differentiate()
    weight = _measured_weight(point, inputs, value, gradient) if kind.doubt else kind.weight
    is_temperature = math.isclose(weight, 1) and unit.dimension == parse_unit("K").dimension
    if is_temperature or abs(weight) < 1e-9:
        return value, gradient, is_temperature
    if kind.doubt:
        message = _(
            "{term} is a temperature, and the result depends on where its scale starts: "
            "write celsius({term}) or kelvin({term}), or subtract another temperature"
        )
        term = " ".join(model.text[kind.doubt.start : kind.doubt.end][:40].split())
        raise error_at(kind.doubt.start, message.format(term=term))
    raise InputError(
        _("model: the temperatures add up to neither a temperature nor a difference; give differences in K, not in °C")
    )


def _measured_weight(point: Point, inputs: Mapping[str, Input], value: float, gradient: Gradient) -> float:
    """Move the zero of the scale and see how far the result follows, as a weighted mean does; NaN if it distorts."""
    values = {name: entry.value + ZERO_CELSIUS_K * entry.is_temperature for name, entry in inputs.items()}
    try:
        moved, moved_gradient = replace(point, values=values, zero=ZERO_CELSIUS_K).differentiate()
    except InputError:
        return math.nan
    if not all(math.isclose(moved_gradient[name], slope, rel_tol=1e-7) for name, slope in gradient.items()):
        return math.nan
    noise = 1e-11 * sum(abs(slope * values[name]) for name, slope in gradient.items())
    for weight in (0.0, 1.0):
        if math.isclose(moved, value + weight * ZERO_CELSIUS_K, rel_tol=1e-11, abs_tol=noise):
            return weight
    return math.nan


def _row_warnings(model: Model, inputs: Mapping[str, Input]) -> list[str]:
    warnings, inherited = [], []
    used = set(model.symbols)
    for symbol, entry in inputs.items():
        if not entry.quantity.enabled:
            if entry.estimate and symbol in used:
                message = _("{symbol} is switched off: its uncertainty is left out, but its estimate still counts.")
                warnings.append(message.format(symbol=symbol))
        elif symbol not in used and entry.distribution != "constant":
            warnings.append(_("{symbol} is not in the model, so it contributes nothing.").format(symbol=symbol))
        elif entry.source:
            inherited += [f"{symbol}: {warning}" for warning in entry.source.warnings]
    return warnings + inherited[:_MOST_INHERITED_WARNINGS]


def _unit_warnings(unit: Unit, inputs: Mapping[str, Input], point: Point, *, is_temperature: bool) -> list[str]:
    if is_temperature and not unit.is_temperature:
        message = _("The result is a temperature, not a difference, so in {unit} it counts from absolute zero.")
        return [message.format(unit=unit.name)]
    if unit.is_temperature and not is_temperature:
        subtracted = sum(inputs[name].is_temperature for name in point.model.symbols) + len(point.visits) > 1
        if not subtracted:
            message = _("The result is a difference, although its unit is {unit}: an estimate in K is a difference.")
            return [message.format(unit=unit.name)]
    return []
