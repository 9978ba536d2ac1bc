"""Check a model's dimensions, and follow which of its terms are temperatures and which are differences."""

import math
from dataclasses import dataclass
from functools import lru_cache

from budgets.errors import InputError
from budgets.gum._functions import SCALES
from budgets.gum.model import Call, Model, Node, Number, Power, Product, Sum, Symbol, error_at
from budgets.units import Dimension, parse_unit, unit_name
from resources.language import _

__all__ = ["Kind", "kind_of"]

_PURE = parse_unit("").dimension
_KELVIN = parse_unit("K").dimension


@dataclass(frozen=True, slots=True)
class Kind:
    """What a term is, apart from its value."""

    dimension: Dimension
    weight: float = 0.0
    """How often it holds the zero of the scale: 1 for a temperature, 0 for a difference or anything else."""
    doubt: Node | None = None
    """The first temperature that is multiplied or put into a function, so that the weight is not known."""
    number: float | None = None
    """Its value, where it is made of plain numbers."""


@lru_cache(maxsize=256)
def kind_of(
    model: Model, symbols: tuple[tuple[str, str, bool], ...], sensors: tuple[tuple[str, str, bool], ...]
) -> Kind:
    """Check the model, given (symbol, unit, is a temperature) and (function, signal's unit, is the inverse)."""
    return _Checker(model, symbols, sensors).kind(model.expression)


class _Checker:
    def __init__(
        self, model: Model, symbols: tuple[tuple[str, str, bool], ...], sensors: tuple[tuple[str, str, bool], ...]
    ) -> None:
        self._text = model.text
        self._symbols = {name: Kind(parse_unit(unit).dimension, float(hot)) for name, unit, hot in symbols}
        self._sensors = {name: (parse_unit(unit).dimension, inverse) for name, unit, inverse in sensors}

    def kind(self, node: Node) -> Kind:
        match node:
            case Number():
                return Kind(_PURE, number=node.value)
            case Symbol():
                if node.name not in self._symbols:
                    raise error_at(node.start, _("no row has the symbol {symbol}").format(symbol=node.name))
                return self._symbols[node.name]
            case Sum():
                return self._sum(node)
            case Product():
                return self._product(node)
            case Power():
                return self._power(node)
            case Call():
                return self._call(node)

    def _error(self, node: Node, message: str, **fields: str) -> InputError:
        term = " ".join(self._text[node.start : node.end].split())
        return error_at(node.start, message.format(term=term if len(term) < 50 else term[:48] + "…", **fields))

    def _expect(self, node: Node, kind: Kind, wanted: Dimension) -> None:
        if kind.dimension != wanted:
            message = _("{term} has the unit {given} where {wanted} is needed")
            raise self._error(node, message, given=unit_name(kind.dimension), wanted=unit_name(wanted))

    def _sum(self, node: Sum) -> Kind:
        terms = [(1 if sign == "+" else -1, term, self.kind(term)) for sign, term in node.terms]
        dimension = terms[0][2].dimension
        weight, doubt = 0.0, None
        number: float | None = 0.0
        for sign, term, kind in terms:
            self._expect(term, kind, dimension)
            weight += sign * kind.weight
            doubt = doubt or kind.doubt
            number = None if number is None or kind.number is None else number + sign * kind.number
        return Kind(dimension, round(weight, 12), doubt, number)

    def _product(self, node: Product) -> Kind:
        dimension, scale = _PURE, 1.0
        others = []
        for operator, factor in node.factors:
            kind = self.kind(factor)
            sign = 1 if operator == "*" else -1
            dimension = tuple(round(a + sign * b, 9) for a, b in zip(dimension, kind.dimension, strict=True))
            if kind.number is None:
                others.append((sign, factor, kind))
            else:
                scale *= kind.number if sign > 0 else 1 / kind.number if kind.number else math.nan
        if not others:
            return Kind(dimension, number=scale)
        if len(others) == 1 and others[0][0] > 0:
            kind = others[0][2]
            return Kind(dimension, kind.weight and kind.weight * scale, kind.doubt)
        return Kind(dimension, doubt=next(filter(None, (_doubt(*other[1:]) for other in others)), None))

    def _power(self, node: Power) -> Kind:
        base, exponent = self.kind(node.base), self.kind(node.exponent)
        self._expect(node.exponent, exponent, _PURE)
        doubt = _doubt(node.base, base) or exponent.doubt
        if base.dimension == _PURE:
            return Kind(_PURE, doubt=doubt)
        if exponent.number is None or not abs(exponent.number) <= 100:
            raise self._error(node.base, _("{term} has a unit, so its exponent must be a plain number up to 100"))
        return Kind(tuple(round(power * exponent.number, 9) for power in base.dimension), doubt=doubt)

    def _call(self, node: Call) -> Kind:
        argument = self.kind(node.argument)
        signal, inverse = self._sensors.get(node.function, (_KELVIN, False))
        if inverse:
            self._expect(node.argument, argument, signal)
            return Kind(_KELVIN, 1.0, _doubt(node.argument, argument))
        if node.function in self._sensors or node.function in SCALES:
            self._expect(node.argument, argument, _KELVIN)
            if not argument.doubt and not math.isclose(argument.weight, 1):
                message = _("{function} needs a temperature, and {term} is none: give one estimate in °C or °F")
                raise self._error(node.argument, message, function=node.function)
            return Kind(signal, doubt=argument.doubt)
        power = {"abs": 1, "sqrt": 0.5}.get(node.function, 0)
        if not power:
            self._expect(node.argument, argument, _PURE)
        return Kind(tuple(power * p for p in argument.dimension), doubt=_doubt(node.argument, argument))


def _doubt(node: Node, kind: Kind) -> Node | None:
    return kind.doubt or (node if kind.weight else None)
