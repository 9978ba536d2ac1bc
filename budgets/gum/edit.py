"""Changes to a budget that keep its rows, model and correlations in step. Each returns a new budget."""

from budgets.errors import InputError
from budgets.gum._budget import UNCERTAINTY_KEYS, Budget, Correlation, Distribution, Quantity
from budgets.gum._inputs import DIVISORS
from budgets.gum._result import Row
from budgets.gum._statement import with_unit
from budgets.gum.model import Model, Node, Product, Sum, Symbol, checked_symbol, parse_model, walk
from budgets.units import parse_unit
from resources.language import _

__all__ = ["add_row", "move_row", "new_row", "remove_row", "rename_row", "replace_row", "with_distribution"]


def new_row(budget: Budget) -> Quantity:
    """Return a correction of zero in the result's unit, with a symbol that is still free."""
    taken = {quantity.symbol for quantity in budget.quantities}
    symbol = next(name for number in range(1, len(taken) + 2) if (name := f"δx_{number}") not in taken)
    unit = parse_unit(budget.unit)
    zero = with_unit("0", "K" if unit.is_temperature else unit.name)
    return Quantity(symbol=symbol, estimate=zero, distribution="rectangular", half_width=zero)


def add_row(budget: Budget, quantity: Quantity, index: int | None = None) -> Budget:
    """Insert a row, by default last, and add it to the model unless it is there already or a constant."""
    _refuse_taken(budget, quantity.symbol)
    quantities = list(budget.quantities)
    quantities.insert(len(quantities) if index is None else index, quantity)
    needed = quantity.distribution != "constant" and quantity.symbol not in parse_model(budget.model).symbols
    model = f"{budget.model.rstrip()} + {quantity.symbol}" if needed else budget.model
    return budget.changed(quantities=quantities, model=model)


def remove_row(budget: Budget, symbol: str) -> Budget:
    """Remove a row, its correlations, and its term: a summand, alone or multiplied by constants only."""
    constants = {q.symbol for q in budget.quantities if q.distribution == "constant"}
    model = parse_model(budget.model)
    while symbol in model.symbols:
        model = parse_model(_without_term(model, symbol, constants))
    return budget.changed(
        model=model.text,
        quantities=[quantity for quantity in budget.quantities if quantity.symbol != symbol],
        correlations=[correlation for correlation in budget.correlations if symbol not in correlation.between],
    )


def rename_row(budget: Budget, symbol: str, new_symbol: str) -> Budget:
    """Give a row another symbol, wherever the budget names it."""
    new_symbol = checked_symbol(new_symbol)
    if new_symbol == symbol:
        return budget
    _refuse_taken(budget, new_symbol)
    text = budget.model
    for node in reversed(list(walk(parse_model(text).expression))):
        if isinstance(node, Symbol) and node.name == symbol:
            text = text[: node.start] + new_symbol + text[node.end :]

    def renamed(name: str | None) -> str | None:
        return new_symbol if name == symbol else name

    return budget.changed(
        model=text,
        slope=renamed(budget.slope),
        quantities=[q.changed(symbol=renamed(q.symbol), reading=renamed(q.reading)) for q in budget.quantities],
        correlations=[
            Correlation.checked({"between": [*map(renamed, c.between)], "r": c.r}) for c in budget.correlations
        ],
    )


def replace_row(budget: Budget, quantity: Quantity) -> Budget:
    """Put a quantity in the place of the row with its symbol."""
    quantities = list(budget.quantities)
    quantities[_index(budget, quantity.symbol)] = quantity
    return budget.changed(quantities=quantities)


def move_row(budget: Budget, symbol: str, index: int) -> Budget:
    """Move a row to an index of ``budget.quantities``."""
    quantities = list(budget.quantities)
    quantities.insert(index, quantities.pop(_index(budget, symbol)))
    return budget.changed(quantities=quantities)


def with_distribution(row: Row, distribution: Distribution) -> Quantity:
    """Return a row's quantity with another distribution. The stated number stays, as half-width or as u."""
    quantity = row.quantity
    if distribution == quantity.distribution or (distribution in DIVISORS and quantity.distribution in DIVISORS):
        return quantity.changed(distribution=distribution)
    if quantity.readings or quantity.budget:
        raise InputError(_("{symbol} takes its distribution from its readings or its budget").format(symbol=row.symbol))
    changes: dict[str, object] = dict.fromkeys((*UNCERTAINTY_KEYS, "k"))
    if distribution != "constant":
        changes["standard" if distribution == "normal" else "half_width"] = with_unit(f"{row.stated:.12g}", row.unit)
    return quantity.changed(distribution=distribution, **changes)


def _index(budget: Budget, symbol: str) -> int:
    for index, quantity in enumerate(budget.quantities):
        if quantity.symbol == symbol:
            return index
    raise InputError(_("no row has the symbol {symbol}").format(symbol=symbol))


def _refuse_taken(budget: Budget, symbol: str) -> None:
    if symbol == parse_model(budget.model).result or any(q.symbol == symbol for q in budget.quantities):
        raise InputError(_("the symbol {symbol} is already in use").format(symbol=symbol))


def _without_term(model: Model, symbol: str, constants: set[str]) -> str:
    text = model.text
    for node in walk(model.expression):
        if not isinstance(node, Sum) or len(node.terms) < 2:
            continue
        for index, (_sign, term) in enumerate(node.terms):
            if not _is_term_of(term, symbol, constants):
                continue
            if index:
                cut = _sign_before(text, term)
                return text[:cut].rstrip() + text[_end_with_brackets(text, cut, term) :]
            following = _sign_before(text, node.terms[1][1])
            rest = text[following + 1 :].lstrip()
            return text[: node.start] + ("-" if node.terms[1][0] == "-" else "") + rest
    raise InputError(
        _("{symbol} is not simply added in the model; take it out of the model first").format(symbol=symbol)
    )


def _sign_before(text: str, term: Node) -> int:
    """Return where the sign of a term stands: before it, only brackets and blanks lie between."""
    return len(text[: term.start].replace("(", " ").rstrip()) - 1


def _end_with_brackets(text: str, sign: int, term: Node) -> int:
    end = term.end
    for _bracket in range(text.count("(", sign, term.start)):
        end = text.index(")", end) + 1
    return end


def _is_term_of(term: Node, symbol: str, constants: set[str]) -> bool:
    """Whether the term vanishes with the symbol, and takes no other row with it."""
    factors = term.factors if isinstance(term, Product) else (("*", term),)
    names = {node.name for node in walk(term) if isinstance(node, Symbol)}
    multiplies = any(op == "*" and isinstance(node, Symbol) and node.name == symbol for op, node in factors)
    return multiplies and names <= constants | {symbol}
