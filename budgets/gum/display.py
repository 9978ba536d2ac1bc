"""A result in the words and digits of DKD-R 5-1's tables: one source for window, workbook and terminal."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from budgets.errors import InputError
from budgets.gum._budget import Budget, Quantity
from budgets.gum._coverage import dof_text
from budgets.gum._result import Result, Row
from budgets.gum._statement import factor_text, with_unit
from budgets.gum.model import Call, Node, Number, Power, Product, Sum, Symbol, parse_model
from budgets.numbers import format_decimal, format_number
from resources.language import N_, _

__all__ = [
    "COLUMNS",
    "DISTRIBUTIONS",
    "ORIGINS",
    "RULES",
    "Column",
    "Run",
    "budget_title",
    "model_runs",
    "notes",
    "quantity_name",
    "result_cells",
    "row_cells",
    "symbol_runs",
]


@dataclass(frozen=True, slots=True)
class Run:
    """A stretch of typeset text."""

    text: str
    italic: bool = False
    position: Literal["base", "sub", "super"] = "base"


@dataclass(frozen=True, slots=True)
class Column:
    """A column of the table. ``title`` is translated with ``_`` where it is shown; ``sign`` stands below it."""

    key: str
    title: str
    sign: tuple[Run, ...] = ()


_I = Run("i", True, "sub")
COLUMNS = (
    Column("symbol", N_("Quantity"), (Run("X", True), _I)),
    Column("name", N_("Description")),
    Column("estimate", N_("Estimate"), (Run("x", True), _I)),
    Column("stated", N_("Uncertainty or half-width")),
    Column("standard", N_("Standard uncertainty"), (Run("u", True), Run("("), Run("x", True), _I, Run(")"))),
    Column("distribution", N_("Distribution")),
    Column("divisor", N_("Divisor")),
    Column("sensitivity", N_("Sensitivity coefficient"), (Run("c", True), _I)),
    Column("contribution", N_("Uncertainty contribution"), (Run("u", True), _I, Run("("), Run("y", True), Run(")"))),
    Column("share", N_("Share")),
)
RULES = {
    "auto": N_("Automatic (EA-4/02)"),
    "fixed": N_("Fixed k"),
    "student-t": N_("Student's t"),
    "rectangular": N_("One dominant rectangle"),
    "trapezoid": N_("Trapezoid of two rectangles"),
    "exact": N_("Exact, from all distributions"),
}
DISTRIBUTIONS = {
    "normal": N_("Normal"),
    "rectangular": N_("Rectangular"),
    "triangular": N_("Triangular"),
    "u-shaped": N_("U-shaped"),
    "constant": N_("Constant"),
}
ORIGINS = {
    "entered": N_("Entered"),
    "measured": N_("Measured"),
    "register": N_("From the register"),
    "guideline": N_("From the guideline"),
    "edited": N_("Edited by hand"),
}

# An estimate with more digits than this was computed, not typed.
_MOST_TYPED_DIGITS = 11


def budget_title(budget: Budget) -> str:
    """Return the title, translated where it is a shipped template's."""
    return _(budget.title)


def quantity_name(quantity: Quantity) -> str:
    """Return a row's name, translated where it is a shipped template's."""
    return _(quantity.name)


def split_symbol(symbol: str) -> tuple[str, str]:
    """Split "δT_cal_S1" into "δT" and its subscript "cal,S1"."""
    base, *subscripts = symbol.split("_")
    return (base, ",".join(subscripts)) if base and all(subscripts) else (symbol, "")


def symbol_runs(symbol: str) -> tuple[Run, ...]:
    """Typeset a symbol: the letter in italics, δ and the subscript upright."""
    base, subscript = split_symbol(symbol)
    lead = base[0] if len(base) > 1 and base[0] in "δΔ" else ""
    runs = (Run(lead), Run(base.removeprefix(lead), True), Run(subscript, position="sub"))
    return tuple(run for run in runs if run.text)


def model_runs(model: str) -> tuple[Run, ...]:
    """Typeset a model equation. One that cannot be parsed comes back as it is."""
    try:
        parsed = parse_model(model)
    except InputError:
        return (Run(model),)
    return (*symbol_runs(parsed.result), Run(" = "), *_runs(parsed.expression))


def estimate_decimals(row: Row) -> int:
    """Return the places of an estimate: all that were typed, or as many as its uncertainty makes worth showing."""
    if row.source and row.source.U:
        return max(
            0, -int(row.source.rounded[0].as_tuple().exponent) + round(math.log10(row.factor / row.source.factor))
        )
    u = row.stated / row.divisor * row.unit_factor / row.factor
    worth = max(0, 1 - math.floor(math.log10(u) + 1e-9)) if u else None
    typed = re.match(r"[^0-9.,]*([0-9]*)[.,]?([0-9]*)", row.quantity.estimate)
    digits = len("".join(typed.groups()).lstrip("0")) if typed else 0
    if not row.estimate:
        return 3 if worth is None else min(3, worth)
    if worth is not None and not 0 < digits <= _MOST_TYPED_DIGITS:
        return worth
    significant = digits if 0 < digits <= _MOST_TYPED_DIGITS else len(f"{abs(row.estimate):.8e}"[:10].rstrip("0")) - 1
    return max(0, significant - 1 - math.floor(math.log10(abs(row.estimate)) + 1e-13))


def row_cells(row: Row, result: Result) -> dict[str, str]:
    """Return the text for each column's key. The symbol is as the model spells it: see `symbol_runs`."""
    cells = dict.fromkeys((column.key for column in COLUMNS), "") | {
        "symbol": row.symbol,
        "name": quantity_name(row.quantity),
        "estimate": with_unit(format_number(row.estimate, decimals=estimate_decimals(row)), row.estimate_unit),
        "distribution": _(DISTRIBUTIONS[row.distribution]),
    }
    if row.distribution == "constant":
        return cells
    on = row.quantity.enabled
    return cells | {
        "stated": _amount(row.stated, row.unit, padded=False),
        "standard": _amount(row.standard, row.unit) if on else "–",
        "divisor": _divisor(row),
        "sensitivity": with_unit(_sensitivity(row.sensitivity), row.sensitivity_unit),
        "contribution": _amount(row.contribution, result.uncertainty_unit) if on else _("switched off"),
        "share": f"{format_number(100 * row.share, decimals=1)} %" if on else "–",
    }


def result_cells(result: Result) -> dict[str, str]:
    """Return the last row: the value, U with k under the uncertainties, and u under the contributions."""
    value, expanded = map(format_decimal, result.rounded)
    names = {"value": "", "deviation": _("Deviation"), "correction": _("Correction")}
    return dict.fromkeys((column.key for column in COLUMNS), "") | {
        "symbol": result.symbol,
        "name": names[result.budget.result_is] or _("Result"),
        "estimate": with_unit(value, result.unit),
        "stated": f"U = {with_unit(expanded, result.uncertainty_unit)}",
        "standard": f"(k = {factor_text(result.coverage)})" + (" CMC" if result.floored else ""),
        "contribution": f"u = {_amount(result.u, result.uncertainty_unit)}",
    }


def notes(result: Result) -> list[str]:
    """Return the lines below the table: constants, readings, correlations, degrees of freedom and coverage."""
    lines = []
    if result.constants:
        values = (f"{row.symbol} = {row_cells(row, result)['estimate']}" for row in result.constants)
        lines.append(_("Constants: {values}").format(values="; ".join(values)))
    for row in result.rows:
        if row.count and row.effective_count:
            message = _("{symbol}: number of readings {count}, effective number {effective}.")
            effective = format_number(round(row.effective_count, 1))
            lines.append(message.format(symbol=row.symbol, count=row.count, effective=effective))
    lines += [f"r({pair.first}, {pair.second}) = {format_number(pair.r, decimals=3)}" for pair in result.pairs]
    if math.isfinite(result.dof):
        lines.append(_("Effective degrees of freedom: {dof}").format(dof=dof_text(result.dof)))
    if result.coverage.rule != "fixed":
        lines.append(result.coverage.reason)
    return lines


def _amount(value: float, unit: str, *, padded: bool = True) -> str:
    """Write three significant digits, or an entered value with up to four and no padding."""
    if value and abs(value) < 1e-5:
        mantissa, exponent = f"{value:.2e}".split("e")
        return with_unit(f"{format_number(float(mantissa), decimals=2)}e{int(exponent)}", unit)
    typed = float(f"{value:.4g}")
    exact = not padded and math.isclose(typed, value)
    return with_unit(format_number(typed) if exact else format_number(value, digits=3), unit)


def _sensitivity(value: float) -> str:
    short = float(f"{value:.4g}")
    return format_number(short, decimals=1) if abs(short) < 10 and short == round(short) else format_number(short)


def _divisor(row: Row) -> str:
    square = round(row.divisor**2) if row.divisor < 1e6 else 0
    if row.divisor != round(row.divisor) and math.isclose(row.divisor**2 if square else 1, square):
        return f"√{square}"
    return format_number(float(f"{row.divisor:.4g}"))


def _runs(node: Node) -> list[Run]:
    match node:
        case Number():
            return [Run("π" if node.value == math.pi else format_number(node.value))]
        case Symbol():
            return list(symbol_runs(node.name))
        case Sum():
            runs: list[Run] = []
            for sign, term in node.terms:
                shown = sign.replace("-", "−")
                runs += [Run(f" {shown} " if runs else shown.strip("+")), *_bracketed(term, Sum)]
            return [run for run in runs if run.text]
        case Product():
            runs = []
            for operator, factor in node.factors:
                runs += [Run(" · " if operator == "*" else " / "), *_bracketed(factor, Sum, Product)]
            return runs[1:]
        case Power():
            base, exponent = _bracketed(node.base, Sum, Product, Power), _runs(node.exponent)
            if all(run.position == "base" for run in exponent):
                return base + [Run(run.text, run.italic, "super") for run in exponent]
            return [*base, Run("^("), *exponent, Run(")")]
        case Call():
            return [Run("√(" if node.function == "sqrt" else f"{node.function}("), *_runs(node.argument), Run(")")]


def _bracketed(node: Node, *kinds: type) -> list[Run]:
    return [Run("("), *_runs(node), Run(")")] if isinstance(node, kinds) else _runs(node)
