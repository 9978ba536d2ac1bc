"""The rows of a budget's sheet: input quantities, constants and correlations."""

import math
from collections.abc import Mapping

from budgets.gum import UNCERTAINTY_KEYS, Row, limit_value
from budgets.gum.display import DISTRIBUTIONS, ORIGINS, estimate_decimals, quantity_name, symbol_runs
from budgets.gum.model import checked_symbol
from budgets.units import is_fraction, parse_unit, split_amount
from budgets.workbook._formula import Formula, call, literal, number
from budgets.workbook._frame import HEADER_ROW, Frame, digits_format, number_look
from budgets.workbook._layout import INFINITE, SQUARED_DIVISORS, WIDTHS, Col, Shown, symbol_text, unit_column
from budgets.workbook._looks import CELL, HEADER, INPUT, SYMBOL
from budgets.workbook._sheets import Content, Look, fixed_format, lines_needed
from resources.language import _

__all__ = [
    "Link",
    "estimate_cell",
    "put_amount",
    "shown",
    "switch_words",
    "write_constants",
    "write_pairs",
    "write_row",
]

Link = tuple[Formula, Formula, Formula]
"""The value, u and degrees of freedom on a chained step's sheet."""

_WORDS = CELL._replace(number_format="@")
_CHOICE = INPUT._replace(align="center", wrap=False)


def switch_words() -> dict[str, str]:
    """Return what the column "In use" may say."""
    return {"on": _("yes"), "off": _("no")}


def shown(row: Row) -> Shown:
    """Return what a row's cells hold."""
    quantity = row.quantity
    origin = "" if quantity.origin == "entered" else _(ORIGINS[quantity.origin])
    return Shown(
        name=quantity_name(quantity),
        source=": ".join(filter(None, (origin, quantity.note))),
        estimate=_plain(row.estimate),
        estimate_unit=row.estimate_unit,
        stated=_plain(row.stated),
        unit=row.unit,
        divisor=row.divisor,
        dof=row.dof if math.isfinite(row.dof) else None,
    )


def estimate_cell(frame: Frame, row: Row) -> Formula:
    """Return the cell that holds a row's estimate."""
    return Formula(f"${Col.ESTIMATE}${frame.lines[row.symbol]}", row.estimate)


def put_amount(frame: Frame, column: str, line: int, content: Content, unit: str, look: Look) -> None:
    """Write a number and, to its right, its unit."""
    frame.sheet.put(column, line, content, look)
    frame.sheet.put(unit_column(column), line, unit, look._replace(align="left", rules="rtb", number_format="General"))


def write_row(frame: Frame, row: Row, cells: Shown, derivative: Formula, link: Link | None) -> None:
    """Write a row of the table. ``derivative`` is the sensitivity on coherent values."""
    result, line, put = frame.result, frame.lines[row.symbol], frame.sheet.put
    stated, divisor, standard, sensitivity, in_use, dof = (
        f"{column}{line}" for column in (Col.STATED, Col.DIVISOR, Col.STANDARD, Col.SENSITIVITY, Col.IN_USE, Col.DOF)
    )
    on, off = (literal(word) for word in switch_words().values())
    _write_start(frame, row, cells, link)
    given = _relative(frame, row) or cells.stated
    if link and row.source:
        given = link[1] * _ratio(row.source.factor, row.unit_factor)
    put_amount(
        frame,
        Col.STATED,
        line,
        given,
        row.unit,
        _input_look(given, digits_format(row.stated, 2 + _is_long(row.stated))),
    )
    _put_computed(frame, Col.STANDARD, line, f"IF({in_use}={off},0,{stated}/{divisor})", row.standard, row.unit)
    put(Col.DISTRIBUTION, line, _(DISTRIBUTIONS[row.distribution]), _CHOICE)
    put(Col.DIVISOR, line, _divisor(row, line), CELL._replace(align="center", number_format="[=1]0;[=2]0;0.000"))
    slope = Formula((derivative * _ratio(row.unit_factor, result.factor)).text, row.sensitivity)
    whole = row.sensitivity == round(row.sensitivity, 1) and abs(row.sensitivity) < 1e7
    look = number_look("0.0###" if whole else digits_format(row.sensitivity, 4))
    put_amount(frame, Col.SENSITIVITY, line, slope, row.sensitivity_unit, look)
    _put_computed(frame, Col.CONTRIBUTION, line, f"{sensitivity}*{standard}", row.contribution, result.uncertainty_unit)
    put(Col.SHARE, line, _share(frame, row), number_look("0.0\\ %", rules="lrtb"))
    freedom: Content = cells.dof or INFINITE
    if link and row.quantity.dof is None:
        freedom = link[2]
    look = CELL if isinstance(freedom, Formula) else INPUT
    put(Col.DOF, line, freedom, look._replace(align="center", wrap=False, number_format='[>1000]"> 1000";0.0'))
    put(Col.IN_USE, line, switch_words()["on" if row.quantity.enabled else "off"], _CHOICE)
    put(Col.SOURCE, line, cells.source, _WORDS._replace(size=9))
    frame.sheet.make_room(line, max(1.25, lines_needed(cells.source, WIDTHS[-1] * 1.1)))
    units = {
        Col.STATED_UNIT: row.unit,
        Col.STANDARD_UNIT: row.unit,
        Col.SENSITIVITY_UNIT: row.sensitivity_unit,
        Col.CONTRIBUTION_UNIT: result.uncertainty_unit,
    }
    _check(
        frame,
        row,
        HEADER_ROW,
        units,
        f"ISNUMBER({stated}),N({stated})>=0,N({divisor})>0,OR({in_use}={on},{in_use}={off})",
        f'OR({dof}="",{dof}="{INFINITE}",N({dof})>=0.999999)',
    )


def write_constants(frame: Frame, cells: Mapping[str, Shown]) -> None:
    """Write the constants below the table."""
    top = frame.constants_line
    frame.mark(top, "constants")
    frame.sheet.put(Col.SYMBOL, top, _("Constant"), HEADER)
    frame.sheet.put(Col.NAME, top, _("Description"), HEADER)
    frame.sheet.put(Col.ESTIMATE, top, _("Value"), HEADER, through=Col.ESTIMATE_UNIT)
    for row in frame.result.constants:
        _write_start(frame, row, cells[row.symbol], None)
        frame.sheet.put(Col.STATED, frame.lines[row.symbol], cells[row.symbol].source, Look(9, number_format="@"))
        _check(frame, row, top, {})


def write_pairs(frame: Frame) -> None:
    """Write the correlations, each with its term in u²."""
    top, put = frame.pairs_line, frame.sheet.put
    rows = {row.symbol: row for row in frame.result.rows}
    unit = frame.result.uncertainty_unit
    squared = f"{unit}²" if unit.isalpha() else f"({unit})²" if unit else ""
    frame.mark(top, "correlations")
    put(Col.SYMBOL, top, _("Correlation of"), HEADER._replace(wrap=False))
    put(Col.NAME, top, _("with"), HEADER)
    put(Col.ESTIMATE, top, _("Coefficient r"), HEADER, through=Col.ESTIMATE_UNIT)
    put(Col.STATED, top, _("Term in u²"), HEADER, through=Col.STATED_UNIT)
    for line, pair in enumerate(frame.result.pairs, top + 1):
        r = f"{Col.ESTIMATE}{line}"
        first, second = (f"${Col.CONTRIBUTION}${frame.lines[symbol]}" for symbol in (pair.first, pair.second))
        term = 2 * pair.r * rows[pair.first].contribution * rows[pair.second].contribution
        frame.mark(line, f"pair:{pair.first}:{pair.second}")
        put(Col.SYMBOL, line, symbol_runs(pair.first), SYMBOL)
        put(Col.NAME, line, symbol_runs(pair.second), SYMBOL)
        put_amount(frame, Col.ESTIMATE, line, pair.r, "", number_look("0.000", INPUT))
        _put_computed(frame, Col.STATED, line, f"2*{r}*{first}*{second}", term, squared)
        frame.hide(Col.FIRST_ROW, line, frame.lines[pair.first])
        frame.hide(Col.SECOND_ROW, line, frame.lines[pair.second])
        texts = {Col.SYMBOL: symbol_text(pair.first), Col.NAME: symbol_text(pair.second)}
        frame.check(line, texts, f"ISNUMBER({r}),ABS(N({r}))<=1")
        frame.sheet.make_room(line, 1.25)


def _write_start(frame: Frame, row: Row, cells: Shown, link: Link | None) -> None:
    line = frame.lines[row.symbol]
    estimate = link[0] * _ratio(row.source.factor, row.factor) if link and row.source else cells.estimate
    frame.mark(line, f"row:{row.symbol}")
    frame.sheet.put(Col.SYMBOL, line, symbol_runs(row.symbol), SYMBOL)
    frame.sheet.put(Col.NAME, line, cells.name, _WORDS)
    frame.sheet.make_room(line, max(1.25, lines_needed(cells.name, WIDTHS[1] * 1.05)))
    decimals = estimate_decimals(row)
    fits = decimals < 10 and abs(row.estimate) < 1e9
    look = _input_look(estimate, fixed_format(decimals) if fits and decimals else "General")
    put_amount(frame, Col.ESTIMATE, line, estimate, row.estimate_unit, look)


def _check(frame: Frame, row: Row, top: int, units: dict[str, str], *conditions: str) -> None:
    line = frame.lines[row.symbol]
    texts = {Col.SYMBOL: symbol_text(row.symbol), Col.ESTIMATE_UNIT: row.estimate_unit, **units}
    frame.check(line, texts, frame.in_place(top, line, line - top), f"ISNUMBER({Col.ESTIMATE}{line})", *conditions)


def _put_computed(frame: Frame, column: str, line: int, text: str, value: float, unit: str) -> None:
    put_amount(frame, column, line, Formula(text, value), unit, number_look(digits_format(value)))


def _input_look(content: float | Formula, number_format: str) -> Look:
    """A typed number shows further digits when it is given some."""
    if isinstance(content, Formula):
        return number_look(number_format)
    grows = not _is_long(content) and "." in number_format and "E" not in number_format
    return number_look(number_format + "######" * grows, INPUT)


def _is_long(value: float) -> bool:
    """Tell whether a number was computed rather than typed."""
    return float(f"{value:.9g}") != _plain(value)


def _plain(value: float) -> float:
    """Drop the binary noise of a change of unit."""
    return float(f"{value:.15g}")


def _ratio(upper: float, lower: float) -> Formula:
    return number(_plain(upper / lower))


def _divisor(row: Row, line: int) -> Formula:
    """Follow the distribution. The exported one keeps its own divisor, such as a certificate's k."""
    divisors = {name: f"SQRT({square})" if square > 1 else "1" for name, square in SQUARED_DIVISORS.items()}
    if row.divisor != math.sqrt(SQUARED_DIVISORS[row.distribution]):
        divisors[row.distribution] = number(row.divisor).text
    text = "NA()"
    for name, divisor in reversed(divisors.items()):
        text = f"IF({Col.DISTRIBUTION}{line}={literal(_(DISTRIBUTIONS[name]))},{divisor},{text})"
    return Formula(text, row.divisor)


def _share(frame: Frame, row: Row) -> Formula:
    line, u = frame.lines[row.symbol], frame.total("u")
    variance = f"{Col.CONTRIBUTION}{line}^2"
    if frame.result.pairs:
        variance = f"({variance}+({frame.over_pairs(line, Col.STATED)})/2)"
    return Formula(f"IF({u}>0,{variance}/{u}^2,0)", row.share)


def _relative(frame: Frame, row: Row) -> Formula | None:
    """Return the formula of an uncertainty that is a part of an estimate in the table."""
    quantity, fraction = row.quantity, _fraction(row)
    reading = (quantity.reading or row.symbol).strip()
    if not fraction or not (quantity.reading is None or reading[0].isalpha()):
        return None
    other = next(
        each for each in (*frame.result.rows, *frame.result.constants) if each.symbol == checked_symbol(reading)
    )
    part = number(fraction) * call("ABS", abs, estimate_cell(frame, other)) * _ratio(other.factor, row.unit_factor)
    fixed = limit_value(quantity.limit, 0.0, row.unit) if quantity.limit else 0.0
    return Formula((part + number(_plain(fixed))).text, row.stated)


def _fraction(row: Row) -> float:
    quantity = row.quantity
    if quantity.limit:
        at_zero, far_out = (limit_value(quantity.limit, reading, row.unit) for reading in (0.0, 1e30))
        return float(f"{(far_out - at_zero) / 1e30:.13g}")
    text = next((text for key in UNCERTAINTY_KEYS if (text := getattr(quantity, key))), "0")
    value, name = split_amount(text)
    if not is_fraction(name) or not (any(parse_unit(row.unit).dimension) or quantity.reading):
        return 0.0
    return _plain(value * parse_unit(name).factor / (2 if quantity.resolution else 1))
