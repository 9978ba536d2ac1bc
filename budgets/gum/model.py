"""The model equation: its grammar and its parsed tree. Nothing here runs the text as code."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from budgets.errors import InputError
from resources.language import _

__all__ = ["checked_symbol", "parse_model"]

_MOST_CHARACTERS = 10_000
_DEEPEST = 50
_NAME = r"[^\W\d²³][^\W²³]*"
_TOKEN = re.compile(rf"(?P<number>(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{_NAME})|\*\*|\S")
# One character for one, so that places stay as typed.
_SIGNS = str.maketrans("−–·⋅×\u2206\u2126\u03bc", "--***ΔΩµ")
_PI = ("pi", "π")


@dataclass(frozen=True, slots=True, eq=False)
class _Placed:
    start: int
    end: int
    """``model[start:end]`` is the node's text."""


@dataclass(frozen=True, slots=True, eq=False)
class Number(_Placed):
    """A pure number."""

    value: float


@dataclass(frozen=True, slots=True, eq=False)
class Symbol(_Placed):
    """A quantity of the budget."""

    name: str


@dataclass(frozen=True, slots=True, eq=False)
class Sum(_Placed):
    """Terms, each with "+" or "-". A negation is a sum of one term."""

    terms: tuple[tuple[str, "Node"], ...]


@dataclass(frozen=True, slots=True, eq=False)
class Product(_Placed):
    """Factors, each with "*" or "/", from left to right. The first has "*"."""

    factors: tuple[tuple[str, "Node"], ...]


@dataclass(frozen=True, slots=True, eq=False)
class Power(_Placed):
    """``base ^ exponent``. It binds tighter than a sign: -x^2 is -(x^2)."""

    base: "Node"
    exponent: "Node"


@dataclass(frozen=True, slots=True, eq=False)
class Call(_Placed):
    """sqrt, exp, ln, log10, sin, cos, tan, abs, celsius, kelvin, or a sensor's function."""

    function: str
    argument: "Node"


Node = Number | Symbol | Sum | Product | Power | Call


@dataclass(frozen=True, eq=False)
class Model:
    """``result = expression``, on coherent values (see `budgets.units`)."""

    text: str
    result: str
    expression: Node
    symbols: tuple[str, ...]
    """The quantities and the functions that it uses, each once, in the order of their first use."""
    functions: tuple[str, ...]


def checked_symbol(text: str) -> str:
    """Return a symbol as the model spells it, or raise an `InputError`."""
    symbol = text.strip().translate(_SIGNS)
    if not re.fullmatch(_NAME, symbol) or symbol in _PI:
        raise InputError(
            _("{text} cannot be a symbol: use a letter, then letters, digits or _, as in δT_cal; pi is taken").format(
                text=repr(text[:40])
            )
        )
    return symbol


@lru_cache(maxsize=256)
def parse_model(text: str) -> Model:
    """Parse a model equation, or raise an `InputError` that names the place."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(_("model: longer than the limit of {limit} characters").format(limit=_MOST_CHARACTERS))
    result, expression = _Parser(text).equation()
    nodes = list(walk(expression))
    symbols = dict.fromkeys(node.name for node in nodes if isinstance(node, Symbol))
    functions = dict.fromkeys(node.function for node in nodes if isinstance(node, Call))
    return Model(text, result, expression, tuple(symbols), tuple(functions))


def children_of(node: Node) -> list[Node]:
    """Return the operands of a node, from left to right."""
    match node:
        case Sum(terms=parts) | Product(factors=parts):
            return [part[1] for part in parts]
        case Power():
            return [node.base, node.exponent]
        case Call():
            return [node.argument]
    return []


def walk(node: Node) -> Iterator[Node]:
    """Yield a node and all below it, from left to right."""
    yield node
    for child in children_of(node):
        yield from walk(child)


def error_at(position: int, cause: str) -> InputError:
    """Return the error for a fault at an index of the model's text."""
    return InputError(_("model, character {place}: {cause}").format(place=position + 1, cause=cause))


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = list(_TOKEN.finditer(text.translate(_SIGNS)))
        self._index = 0
        self._depth = 0

    def equation(self) -> tuple[str, Node]:
        if len(self._tokens) < 3 or not self._tokens[0]["name"] or self._tokens[1][0] != "=":
            raise InputError(_("model: write it as result = expression, such as y = a + b"))
        self._index = 2
        expression = self._sum()
        if self._next:
            raise self._unexpected()
        return self._tokens[0][0], expression

    @property
    def _next(self) -> str:
        return self._tokens[self._index][0] if self._index < len(self._tokens) else ""

    @property
    def _start(self) -> int:
        return self._tokens[self._index].start() if self._next else self._end

    @property
    def _end(self) -> int:
        return self._tokens[self._index - 1].end()

    def _take(self, *wanted: str) -> str:
        taken = self._next if self._next in wanted else ""
        self._index += bool(taken)
        return taken

    def _unexpected(self) -> InputError:
        if not self._next:
            return error_at(self._start, _("the model ends too early; a term or a closing bracket is missing"))
        if self._tokens[self._index].lastgroup or self._next == "(":
            return error_at(self._start, _("an operator is missing before {text}").format(text=self._next[:40]))
        return error_at(self._start, _("{text} is not expected here").format(text=repr(self._next)))

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise error_at(self._start, _("nested deeper than the limit of {limit}").format(limit=_DEEPEST))

    def _sum(self) -> Node:
        start = self._start
        first_sign = self._take("+", "-")
        terms = [(first_sign or "+", self._product())]
        while sign := self._take("+", "-"):
            terms.append((sign, self._product()))
        return terms[0][1] if len(terms) == 1 and not first_sign else Sum(start, self._end, tuple(terms))

    def _product(self) -> Node:
        start = self._start
        factors = [("*", self._power())]
        while operator := self._take("*", "/"):
            factors.append((operator, self._power()))
        return factors[0][1] if len(factors) == 1 else Product(start, self._end, tuple(factors))

    def _power(self) -> Node:
        start = self._start
        if sign := self._take("+", "-"):
            operand = self._nested_power()
            return Sum(start, self._end, ((sign, operand),))
        base = self._atom()
        if raised := self._take("²", "³"):
            return Power(start, self._end, base, Number(self._end - 1, self._end, 2.0 if raised == "²" else 3.0))
        if self._take("^", "**"):
            exponent = self._nested_power()
            return Power(start, self._end, base, exponent)
        return base

    def _nested_power(self) -> Node:
        self._descend()
        node = self._power()
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        if self._take("("):
            return self._bracket()
        if not self._next or not (token := self._tokens[self._index]).lastgroup:
            raise self._unexpected()
        self._index += 1
        if token["number"] or token[0] in _PI:
            value = float(token[0].replace(",", ".")) if token["number"] else math.pi
            if math.isinf(value):
                raise error_at(token.start(), _("{text} is too large").format(text=token[0][:40]))
            return Number(*token.span(), value)
        if self._take("("):
            argument = self._bracket()
            return Call(token.start(), self._end, token[0], argument)
        return Symbol(*token.span(), token[0])

    def _bracket(self) -> Node:
        self._descend()
        node = self._sum()
        if not self._take(")"):
            raise self._unexpected()
        self._depth -= 1
        return node
