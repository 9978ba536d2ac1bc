"""Blocks of cells as spreadsheets copy and paste them."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

from budgets.errors import InputError
from budgets.gum import Budget, Quantity, Row, edit
from budgets.gum.model import checked_symbol, parse_model
from budgets.units import split_value
from resources.language import _
from widgets.budget_editor._cells import INPUTS, column_title, entered

__all__ = ["block_text", "new_constant", "pasted"]


def block_text(lines: Sequence[Sequence[str]]) -> str:
    """Write cells with tabs between them, so that a spreadsheet takes none for a formula."""
    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows([map(_inert, line) for line in lines])
    return text.getvalue()


def new_constant(budget: Budget, wanted: str = "", value: str = "1") -> Quantity:
    """Return a constant with a symbol that is still free."""
    taken = {quantity.symbol for quantity in budget.quantities}
    names = (wanted, *(f"c_{number}" for number in range(1, len(taken) + 2)))
    symbol = next(name for name in names if name and name not in taken)
    return Quantity(symbol=symbol, estimate=value, distribution="constant")


def pasted(
    budget: Budget, text: str, keys: Sequence[str], symbols: Sequence[str], rows: Mapping[str, Row], *, constants: bool
) -> Budget:
    """Enter a block into the columns ``keys`` of the rows ``symbols``.

    A block that starts with symbols goes to the rows of those symbols instead, and adds the rows that are new.
    """
    lines = _read_block(text, keys)
    if keys[0] != "symbol" and len(lines) > len(symbols):
        raise InputError(_("there are more lines than rows; to add rows, paste from the Quantity column"))
    if not set(keys[: max(map(len, lines), default=0)]) & set(INPUTS):
        raise InputError(_("there is nothing to paste into these cells"))
    for number, line in enumerate(lines):
        cells = {key: cell for key, cell in zip(keys, line, strict=False) if cell}
        try:
            if cells:
                symbol = checked_symbol(cells.pop("symbol", "")) if keys[0] == "symbol" else symbols[number]
                budget = _with_line(budget, symbol, cells, rows.get(symbol), constant=constants)
        except InputError as error:
            raise InputError(_("line {number}: {cause}").format(number=number + 1, cause=error)) from error
    return budget


def _inert(cell: str) -> str:
    if re.fullmatch(r"-[0-9.,]+(e-?[0-9]+)?", cell):
        return cell
    if re.match(r"-[0-9.,]+(e-?[0-9]+)? ", cell):
        return "−" + cell[1:]
    return "'" + cell if cell.startswith(("=", "+", "-", "@")) else cell


def _plain(cell: str) -> str:
    return re.sub(r"^'(?=[-=+@])", "", re.sub(r"^−(?=[0-9])", "-", cell.strip()))


def _read_block(text: str, keys: Sequence[str]) -> list[list[str]]:
    try:
        lines = list(csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), "excel-tab"))
    except csv.Error as error:
        raise InputError(_("the clipboard does not hold cells")) from error
    lines = [[_plain(cell) for cell in line] for line in lines]
    if lines and lines[0][:1] == [column_title(keys[0])]:
        del lines[0]
    if any(any(line[len(keys) :]) for line in lines):
        raise InputError(_("there are more cells in a line than columns from here on"))
    return lines


def _with_line(budget: Budget, symbol: str, cells: dict[str, str], row: Row | None, *, constant: bool) -> Budget:
    if cells.get("stated", "").startswith("U ="):  # the result row
        return budget
    known = next((quantity for quantity in budget.quantities if quantity.symbol == symbol), None)
    if known:
        return entered(budget, known, row, cells)
    if cells.keys() & {"stated", "standard", "contribution"} and not cells.keys() >= {"stated", "distribution"}:
        raise InputError(_("a new row needs its uncertainty or half-width, and its distribution"))
    quantity = (new_constant(budget) if constant else edit.new_row(budget)).changed(symbol=symbol)
    sensitivity = cells.get("sensitivity", "1")
    if split_value(sensitivity) != (1, "") and symbol not in parse_model(budget.model).symbols:
        if split_value(sensitivity)[1]:  # the row is not in the result's unit, so its cells name their own
            quantity = quantity.changed(estimate="0", half_width="0")
        # Sensitivities come from the model, so a pasted one goes into it.
        factor = new_constant(budget, f"c_{symbol}", sensitivity)
        budget = edit.add_row(budget, factor).changed(model=f"{budget.model} + {factor.symbol}*{symbol}")
    return entered(edit.add_row(budget, quantity), quantity, None, cells)
