"""The model and its derivatives as spreadsheet formulas, so that value and sensitivities follow the estimates."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

from budgets.gum import Result
from budgets.gum._functions import sensor_function
from budgets.gum.model import Call, Node, Number, Power, Product, Sum, Symbol, children_of
from budgets.numbers import format_number
from budgets.units import ZERO_CELSIUS_K
from budgets.workbook._curve import local_curve
from budgets.workbook._formula import ONE, ZERO, Formula, call, number
from resources.language import _

__all__ = ["LiveModel"]

_LONGEST = 1000  # longer parts get a cell of their own, which keeps every formula below Excel's 8192 characters
_TWO = number(2)


def _cosine(x: Formula) -> Formula:
    return call("COS", math.cos, x)


# Each gives the function's value and its slope.
_FUNCTIONS: dict[str, Callable[[Formula], tuple[Formula, Formula]]] = {
    "sqrt": lambda x: (root := call("SQRT", math.sqrt, x), ONE / (_TWO * root)),
    "exp": lambda x: (power := call("EXP", math.exp, x), power),
    "ln": lambda x: (call("LN", math.log, x), ONE / x),
    "log10": lambda x: (call("LOG10", math.log10, x), ONE / (x * call("LN", math.log, number(10)))),
    "sin": lambda x: (call("SIN", math.sin, x), _cosine(x)),
    "cos": lambda x: (_cosine(x), -call("SIN", math.sin, x)),
    "tan": lambda x: (call("TAN", math.tan, x), ONE / _cosine(x) ** _TWO),
    "abs": lambda x: (call("ABS", abs, x), call("SIGN", lambda value: (value > 0) - (value < 0), x)),
    "celsius": lambda x: (x, ONE),
    "kelvin": lambda x: (x + number(ZERO_CELSIUS_K), ONE),
}


class LiveModel:
    """Translates a result's model. All formulas are on coherent values."""

    def __init__(
        self, result: Result, inputs: Mapping[str, Formula], working_cell: Callable[[str, Formula], Formula]
    ) -> None:
        """``inputs`` has a formula for each symbol; ``working_cell`` gives a labelled formula a cell of its own."""
        self._budget = result.budget
        self._inputs = inputs
        self._working_cell = working_cell
        self._varying: Collection[str] = {row.symbol for row in result.rows}
        self._values: dict[Node, Formula] = {}
        self._slopes: dict[Node, Formula] = {}
        self._partial_products: dict[Node, list[Formula]] = {}
        self._depends_on_rows: set[Node] = set()
        self.notes: list[str] = []
        """How far the sensor functions are followed."""
        self.derivatives: dict[str, Formula] = dict.fromkeys(self._varying, ZERO)
        self.value = self._evaluate(result.model.expression)
        self._differentiate(result.model.expression, ONE)

    def _short(self, formula: Formula) -> Formula:
        return formula if len(formula.text) <= _LONGEST else self._working_cell(_("Part of the model"), formula)

    def _evaluate(self, node: Node) -> Formula:
        children = children_of(node)
        operands = [self._evaluate(child) for child in children]
        if (isinstance(node, Symbol) and node.name in self._varying) or self._depends_on_rows.intersection(children):
            self._depends_on_rows.add(node)
        self._values[node] = value = self._short(self._combine(node, operands))
        return value

    def _combine(self, node: Node, operands: Sequence[Formula]) -> Formula:
        match node:
            case Number():
                return number(node.value)
            case Symbol():
                return self._inputs[node.name]
            case Sum():
                value = ZERO
                for (sign, _term), operand in zip(node.terms, operands, strict=True):
                    value = self._short(value + operand if sign == "+" else value - operand)
                return value
            case Product():
                self._partial_products[node] = so_far = [ONE]
                for (operator, _factor), operand in zip(node.factors, operands, strict=True):
                    so_far.append(self._short(so_far[-1] * operand if operator == "*" else so_far[-1] / operand))
                return so_far[-1]
            case Power():
                return operands[0] ** operands[1]
            case Call():
                known = _FUNCTIONS.get(node.function)
                value, self._slopes[node] = known(operands[0]) if known else self._sensor(node.function, operands[0])
                return value

    def _sensor(self, name: str, argument: Formula) -> tuple[Formula, Formula]:
        function = sensor_function(self._budget, name)
        assert function is not None
        curve = local_curve(*function, argument.value)
        x = self._working_cell(_("{function}: argument").format(function=name), argument)
        low, high = (number(end).text for end in curve.arguments)
        moved = x - number(curve.centre)
        shift = self._working_cell(
            _("{function}: change since export").format(function=name),
            Formula(f"IF(AND({x.text}>={low},{x.text}<={high}),{moved.text},NA())", moved.value),
        )
        first, last = (format_number(end, decimals=2) for end in curve.range_c)
        self.notes.append(
            _("The sheet follows {function} from {low} °C to {high} °C, within 0.01 mK, and shows #N/A beyond.").format(
                function=name, low=first, high=last
            )
        )
        slopes = [power * coefficient for power, coefficient in enumerate(curve.coefficients)][1:]
        return (
            self._working_cell(_("{function}: value").format(function=name), _polynomial(curve.coefficients, shift)),
            self._working_cell(_("{function}: slope").format(function=name), _polynomial(slopes, shift)),
        )

    def _differentiate(self, node: Node, weight: Formula) -> None:
        """Pass the derivative of the result with respect to a node down to its symbols."""
        if node not in self._depends_on_rows:
            return
        weight = self._short(weight)
        match node:
            case Symbol():
                self.derivatives[node.name] = self._short(self.derivatives[node.name] + weight)
            case Sum():
                for sign, term in node.terms:
                    self._differentiate(term, weight if sign == "+" else -weight)
            case Product():
                steps = zip(node.factors, self._partial_products[node], strict=False)
                for (operator, factor), before in reversed(list(steps)):
                    value = self._values[factor]
                    self._differentiate(factor, before * weight if operator == "*" else -before * weight / value**_TWO)
                    weight = self._short(value * weight if operator == "*" else weight / value)
            case Power():
                base, exponent = self._values[node.base], self._values[node.exponent]
                lower = number(exponent.value - 1) if exponent == number(exponent.value) else exponent - ONE
                if exponent != ZERO:
                    self._differentiate(node.base, weight * exponent * base**lower)
                self._differentiate(node.exponent, weight * self._values[node] * call("LN", math.log, base))
            case Call():
                self._differentiate(node.argument, weight * self._slopes[node])


def _polynomial(coefficients: Sequence[float], x: Formula) -> Formula:
    value = ZERO
    for coefficient in reversed(coefficients):
        value = number(coefficient) + (ZERO if value == ZERO else x * value)
    return value
