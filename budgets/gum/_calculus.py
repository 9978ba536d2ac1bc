"""Work a model out: at one point with exact derivatives, or on whole arrays of trials."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from budgets.errors import InputError
from budgets.gum._functions import MATHEMATICAL, SCALES, SensorCall
from budgets.gum.model import Call, Model, Node, Number, Power, Product, Sum, Symbol, error_at
from resources.language import _

__all__ = ["Gradient", "Point", "on_arrays"]

Gradient = dict[str, float]


@dataclass(frozen=True, slots=True)
class Point:
    """Forward automatic differentiation at the estimates."""

    model: Model
    sensors: Mapping[str, SensorCall]
    values: Mapping[str, float]
    constants: frozenset[str]
    zero: float = 0.0
    """The number that stands for 0 °C in ``values`` and in the result."""
    visits: list[tuple[SensorCall, float]] = field(default_factory=list, init=False)
    """Filled by `differentiate`: each use of a sensor's curve, with its temperature in °C."""

    def differentiate(self) -> tuple[float, Gradient]:
        """Return the model's value and its derivative by each symbol that is not a constant."""
        with np.errstate(all="ignore"):
            return self._at(self.model.expression)

    def _at(self, node: Node) -> tuple[float, Gradient]:
        if isinstance(node, Symbol):
            return self.values[node.name], {} if node.name in self.constants else {node.name: 1.0}
        if isinstance(node, Number):
            return node.value, {}
        value, parts = self._step(node)
        gradient: Gradient = {}
        for slope, inner in parts:
            for name, derivative in inner.items():
                gradient[name] = gradient.get(name, 0.0) + slope * derivative
        if not math.isfinite(value):
            raise self._error(node, _("{term} has no finite value at the estimates"))
        if not math.isfinite(sum(gradient.values())):
            raise self._error(node, _("{term} has no finite derivative at the estimates"))
        return value, gradient

    def _error(self, node: Node, message: str) -> InputError:
        return error_at(node.start, message.format(term=" ".join(self.model.text[node.start : node.end][:50].split())))

    def _step(self, node: Sum | Product | Power | Call) -> tuple[float, list[tuple[float, Gradient]]]:
        """Return a node's value and, for each operand, the slope towards it and its own gradient."""
        match node:
            case Sum():
                value, parts = 0.0, []
                for sign, term in node.terms:
                    slope = 1.0 if sign == "+" else -1.0
                    inner, gradient = self._at(term)
                    value += slope * inner
                    parts.append((slope, gradient))
                return value, parts
            case Product():
                return self._product(node)
            case Power():
                (base, by_base), (exponent, by_exponent) = self._at(node.base), self._at(node.exponent)
                value = float(np.power(base, exponent))
                slope = exponent and exponent * float(np.power(base, exponent - 1))
                return value, [(slope, by_base), (value and value * float(np.log(base)), by_exponent)]
            case Call():
                argument, gradient = self._at(node.argument)
                try:
                    value, slope = self._call(node.function, argument)
                except InputError as error:
                    raise error_at(node.start, str(error)) from error
                return float(value), [(float(slope), gradient)]

    def _product(self, node: Product) -> tuple[float, list[tuple[float, Gradient]]]:
        value, steps = 1.0, []
        for operator, factor in node.factors:
            inner, gradient = self._at(factor)
            if operator == "*":
                steps.append((value, inner, gradient))
                value *= inner
            elif inner:
                value /= inner
                steps.append((-value / inner, 1 / inner, gradient))
            else:
                raise self._error(factor, _("division by {term}, which is zero"))
        after, parts = 1.0, []
        for slope, multiplier, gradient in reversed(steps):
            parts.append((slope * after, gradient))
            after *= multiplier
        return value, parts

    def _call(self, name: str, argument: float) -> tuple[Any, Any]:
        if name in MATHEMATICAL:
            function, derivative = MATHEMATICAL[name]
            return function(argument), derivative(argument)
        if name in SCALES:
            return argument - self.zero + SCALES[name], 1.0
        call = self.sensors[name]
        t_c = call.sensor.temperature_c(argument / call.factor) if call.inverse else argument - self.zero
        self.visits.append((call, t_c))
        slope = call.sensor.slope(t_c) * call.factor
        if call.inverse:
            return t_c + self.zero, np.reciprocal(slope)
        return call.sensor.signal(t_c) * call.factor, slope


def on_arrays(node: Node, values: Mapping[str, Any], sensors: Mapping[str, SensorCall]) -> Any:
    """Return the node's value for arrays and numbers, with NaN where it has none. The inputs stay as they are."""
    match node:
        case Number():
            return node.value
        case Symbol():
            return values[node.name]
        case Sum():
            total: Any = 0.0
            for sign, term in node.terms:
                if sign == "+":
                    total += on_arrays(term, values, sensors)
                else:
                    total -= on_arrays(term, values, sensors)
            return total
        case Product():
            product: Any = 1.0
            for operator, factor in node.factors:
                if operator == "*":
                    product *= on_arrays(factor, values, sensors)
                else:
                    product /= on_arrays(factor, values, sensors)
            return product
        case Power():
            return np.power(on_arrays(node.base, values, sensors), on_arrays(node.exponent, values, sensors))
        case Call():
            argument = on_arrays(node.argument, values, sensors)
            if node.function in MATHEMATICAL:
                return MATHEMATICAL[node.function][0](argument)
            if node.function in SCALES:
                return argument + SCALES[node.function]
            call = sensors[node.function]
            if call.inverse:
                return call.sensor.temperature_c_or_nan(argument / call.factor)
            return call.sensor.signal_or_nan(argument) * call.factor
