"""Turns an edited sheet back into a budget, and refuses one whose cells contradict each other."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress

from budgets.errors import InputError
from budgets.gum import Budget, Correlation, Quantity, Result, edit, evaluate
from budgets.gum.model import checked_symbol, parse_model
from budgets.numbers import format_number, parse_number
from budgets.units import parse_unit, split_value
from budgets.workbook._cells import Cell
from budgets.workbook._edited_row import EditedRow, amount
from budgets.workbook._edited_sheet import EditedSheet, Line, same_text
from budgets.workbook._layout import Col, symbol_text
from resources.language import _

__all__ = ["edited_budget"]


def edited_budget(sheet: EditedSheet, step: Callable[[str], Budget]) -> Budget:
    """Return the budget that a sheet shows. ``step`` reads the sheet of a chained budget by its name."""
    exported = sheet.export.budget
    budget = exported.changed(model=_model(sheet), **_settings(sheet))
    table, constants = list(sheet.table()), list(sheet.block("constants", "row:"))
    symbols = _symbols(table + constants, budget)
    budget, sources = _follow_renames(budget, dict(zip(symbols, table + constants, strict=True)))
    originals = {quantity.symbol: quantity for quantity in exported.quantities}
    quantities = []
    for index, (symbol, line) in enumerate(zip(symbols, table + constants, strict=True)):
        row = EditedRow(sheet, line, originals.get(sources[symbol]) or Quantity(symbol=symbol), step)
        quantities.append(row.quantity() if index < len(table) else row.constant())
    budget = _with_rows(budget, quantities, symbols, sources)
    for symbol, line in zip(symbols, table, strict=False):
        if sources[symbol] not in originals and symbol not in parse_model(budget.model).symbols:
            budget = _with_term(budget, symbol, line)
    budget = budget.changed(correlations=list(_correlations(sheet, budget, sources)))
    old_rows = {symbol: line for symbol, line in zip(symbols, table, strict=False) if sources[symbol] in originals}
    _compare(sheet, evaluate(budget), old_rows)
    return budget


def _model(sheet: EditedSheet) -> str:
    model, line, typeset = sheet.export.budget.model, sheet.line("model"), sheet.line("typeset")
    if line and not same_text(line[Col.NAME].text, model):
        with line[Col.NAME].blamed():
            return parse_model(line[Col.NAME].text).text
    if typeset and not same_text(typeset[Col.SYMBOL].text, sheet.export.typeset):
        raise typeset[Col.SYMBOL].error(_("change the model in the row “Model as text” below the table, not here"))
    return model


def _settings(sheet: EditedSheet) -> dict[str, object]:
    """Return the changes to title, unit, coverage and CMC."""
    export, changes = sheet.export, dict[str, object]()
    if (line := sheet.line("title")) and not same_text(line[Col.SYMBOL].text, export.title):
        changes["title"] = line[Col.SYMBOL].text
    if (line := sheet.line("result")) and line[Col.ESTIMATE_UNIT].text != parse_unit(export.budget.unit).name:
        changes["unit"] = line[Col.ESTIMATE_UNIT].text
    if line := sheet.line("rule"):
        rule = sheet.choice("rule", line[Col.CONTRIBUTION])
        changes["coverage"] = _total(sheet, "k").pure_number() if rule == "fixed" else rule
    if line := sheet.line("probability"):
        cell = line[Col.CONTRIBUTION]
        is_open = cell.entry() in ("", export.words["probability"]["usual"])
        if is_open or _is_edited(sheet, "probability", cell):
            changes["probability"] = None if is_open else cell.pure_number()
    k = _total(sheet, "k")
    if not ("k" not in export.figures and k.formula) and _is_edited(sheet, "k", k):
        stated = line[Col.CONTRIBUTION] if line and line[Col.CONTRIBUTION].number else None
        changes |= {"coverage": k.pure_number(), "probability": stated.number if stated else None}
    if export.budget.cmc is not None:
        line = sheet.line("cmc")
        if line is None or not line[Col.CONTRIBUTION].entry():
            changes["cmc"] = None
        elif not _is_as_exported(cmc := amount(line, Col.CONTRIBUTION), export.figures["cmc"], export.budget.unit):
            changes["cmc"] = cmc
    return changes


def _is_as_exported(text: str, figure: float, unit: str) -> bool:
    value, given = split_value(text)
    return math.isclose(value, figure) and given == parse_unit(unit).name.replace("°C", "K")


def _total(sheet: EditedSheet, mark: str) -> Cell:
    if (line := sheet.line(mark)) is None:
        raise InputError(_("the row of {symbol} has been deleted").format(symbol=mark))
    return line[Col.CONTRIBUTION]


def _is_edited(sheet: EditedSheet, name: str, cell: Cell) -> bool:
    return not math.isclose(cell.pure_number(), sheet.export.figures.get(name, math.nan), rel_tol=1e-13)


def _symbols(lines: list[Line], budget: Budget) -> list[str]:
    known = [*(quantity.symbol for quantity in budget.quantities), *parse_model(budget.model).symbols]
    spelling = {symbol_text(symbol): symbol for symbol in known} | {symbol: symbol for symbol in known}
    symbols: list[str] = []
    for line in lines:
        symbol = _symbol(line[Col.SYMBOL], line.mark.removeprefix("row:"), spelling)
        if symbol in symbols:
            raise line[Col.SYMBOL].error(_("an earlier row has the same symbol"))
        symbols.append(symbol)
    return symbols


def _symbol(cell: Cell, marked: str, spelling: dict[str, str]) -> str:
    """A cell shows a symbol without its underscores. Where two read the same, the row's mark tells them apart."""
    if marked and cell.text == symbol_text(marked):
        return marked
    with cell.blamed():
        return spelling.get(cell.text) or checked_symbol(cell.text.replace(",", "_"))


def _follow_renames(budget: Budget, lines: dict[str, Line]) -> tuple[Budget, dict[str, str]]:
    """Return the budget with the new symbols, and for each row the symbol that it had at export."""
    exported = {quantity.symbol for quantity in budget.quantities}
    sources: dict[str, str] = {}
    for symbol, line in lines.items():
        marked = line.mark.removeprefix("row:")
        is_renamed = symbol not in exported and marked in exported - lines.keys() - set(sources.values())
        sources[symbol] = marked if is_renamed else symbol
        if is_renamed:
            budget = edit.rename_row(budget, marked, symbol)
    return budget, sources


def _with_rows(budget: Budget, quantities: list[Quantity], symbols: list[str], sources: dict[str, str]) -> Budget:
    """Put in the rows as read, and take the deleted ones out of the model. Constants keep their old places."""
    before = [quantity.symbol for quantity in budget.quantities]
    for quantity in sorted(budget.quantities, key=lambda quantity: quantity.distribution == "constant"):
        if quantity.symbol not in sources:
            budget = edit.remove_row(budget, quantity.symbol)
    renamed = {old: new for new, old in sources.items()}
    rows = [
        row.changed(symbol=symbol, reading=renamed.get(row.reading or "", row.reading))
        for symbol, row in zip(symbols, quantities, strict=True)
    ]
    kept = [row for row in rows if row.distribution == "constant" and row.symbol in before]
    rows = [row for row in rows if row not in kept]
    for constant in kept:
        rows.insert(before.index(constant.symbol), constant)
    return budget.changed(quantities=rows)


def _with_term(budget: Budget, symbol: str, line: Line) -> Budget:
    """Add a new row to the model, times the sensitivity that stands in it."""
    cell = line[Col.SENSITIVITY].plain()
    line = Line(line.mark, {**line.cells, Col.SENSITIVITY: cell})
    text = amount(line, Col.SENSITIVITY) if cell.entry() else f"1 {line[Col.SENSITIVITY_UNIT].text}"
    value, unit = split_value(text)
    if unit:
        constant = Quantity(symbol=f"c_{symbol}", estimate=text, distribution="constant")
        return edit.add_row(budget, constant).changed(model=f"{budget.model} + {constant.symbol}*{symbol}")
    factor = "" if abs(value) == 1 else f"{abs(value)!r}*"
    return budget.changed(model=f"{budget.model} {'-' if value < 0 else '+'} {factor}{symbol}")


def _correlations(sheet: EditedSheet, budget: Budget, sources: dict[str, str]) -> Iterable[Correlation]:
    spelling = {text: new for new, old in sources.items() for name in (old, new) for text in (symbol_text(name), name)}
    renamed = {old: new for new, old in sources.items()}
    rows = {quantity.symbol: quantity for quantity in budget.quantities}
    from_readings = {pair.between for pair in budget.correlations if pair.r is None}
    for line in sheet.block("correlations", "pair:"):
        marked = [*line.mark.split(":")[1:], "", ""]
        names = [
            _symbol(line[column], mark, spelling) for column, mark in zip((Col.SYMBOL, Col.NAME), marked, strict=False)
        ]
        if any(name in sheet.export.rows and name not in renamed for name in names):
            continue  # the row has been deleted
        between = tuple(renamed.get(name, name) for name in names)
        cell = line[Col.ESTIMATE]
        is_derived = between in from_readings and all(rows[name].readings for name in between)
        r = None if is_derived and not _is_edited(sheet, line.mark, cell) else cell.pure_number()
        with cell.blamed():
            correlation = Correlation.checked({"between": between, "r": r})
        yield correlation


def _compare(sheet: EditedSheet, result: Result, lines: dict[str, Line]) -> None:
    """Refuse a computed cell that was overwritten, rather than drop the edit in silence."""
    last = sheet.line("result")
    assert last is not None
    # The formulas hold only while the sheet is intact, and then u has a value.
    trusted = last[Col.CONTRIBUTION].number is not None

    def expect(cell: Cell, value: float, margin: float = 1e-12, part: float = 1e-4) -> None:
        if cell.formula and not (trusted and cell.number is not None):
            return
        with suppress(InputError):
            if math.isclose(parse_number(cell.text), value, rel_tol=part, abs_tol=margin):
                return
        message = _(
            "shows {shown}, but inputs and model give {value}; change those instead, and let the sheet recalculate"
        )
        raise cell.error(message.format(shown=cell.text or "–", value=format_number(value, digits=6)))

    same_model = (model := sheet.line("model")) is None or same_text(model[Col.NAME].text, sheet.export.budget.model)
    for row in result.rows:
        if (line := lines.get(row.symbol)) is None:
            continue
        if line[Col.SENSITIVITY_UNIT].text == row.sensitivity_unit or not line[Col.SENSITIVITY].formula:
            expect(line[Col.SENSITIVITY].plain() if same_model else line[Col.SENSITIVITY], row.sensitivity)
        expect(line[Col.CONTRIBUTION], row.contribution, 1e-6 * result.u)
    expect(last[Col.ESTIMATE], result.value, 0.02 * result.u + 1e-12, 1e-9)
    expect(last[Col.CONTRIBUTION], result.u)
    # The exact factor, and a CMC that was given in K, are only brought up to date by the import.
    if result.coverage.rule != "exact" and not result.floored and (expanded := sheet.line("U")):
        expect(expanded[Col.CONTRIBUTION], result.U)
