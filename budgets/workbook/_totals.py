"""The end of a budget's table: result, u, k and U, and the sentence that states them."""

import math
import re

from budgets.gum.display import Run, result_cells, split_symbol, symbol_runs
from budgets.numbers import format_decimal
from budgets.workbook._coverage import coverage_factor, effective_dof
from budgets.workbook._formula import Formula, literal, number
from budgets.workbook._frame import HEADER_ROW, Frame, digits_format, number_look
from budgets.workbook._layout import RULES, USUAL_PROBABILITY, Col
from budgets.workbook._looks import CELL, INPUT, NOTE, TOTAL
from budgets.workbook._rows import put_amount
from budgets.workbook._sheets import Content, Look, TextFormula, fixed_format
from resources.language import _

__all__ = ["sentence", "write_totals"]

_LABEL = Look(align="right", indent=1)


def write_totals(frame: Frame, coherent_value: Formula) -> dict[str, float]:
    """Write the result row and the lines below it. Return the figures that stand there as plain numbers."""
    result = frame.result
    _write_result_row(frame, coherent_value)
    figures = _write_rule(frame) if "rule" in frame.total_lines else {}
    k, remark = coverage_factor(frame)
    look = CELL if isinstance(k, Formula) else INPUT
    _write_line(
        frame,
        "k",
        (Run(_("Coverage factor") + " "), Run("k", True)),
        k,
        "",
        number_look("0.000" if result.coverage.rule == "exact" else "0.00", look),
        remark,
    )
    if not isinstance(k, Formula):
        figures["k"] = k
        frame.check(frame.total_lines["k"], {}, f"N({frame.total('k')})>0")
    expanded, unit = f"{frame.total('k')}*{frame.total('u')}", result.uncertainty_unit
    raised: Content = None
    if result.cmc is not None:
        figures["cmc"] = result.cmc
        look = number_look(digits_format(result.cmc), INPUT)
        given = _("at export: {value}").format(value=result.budget.cmc)
        _write_line(frame, "cmc", _("Accredited capability (CMC)"), result.cmc, unit, look, given)
        frame.check(frame.total_lines["cmc"], {Col.CONTRIBUTION_UNIT: unit}, f"NOT(ISTEXT({frame.total('cmc')}))")
        words = _("raised to the CMC")
        test = f"{frame.total('cmc')}>{expanded}*(1+1E-12)"
        raised = TextFormula(f'IF({test},{literal(words)},"")', words if result.floored else "")
        expanded = f"MAX({expanded},{frame.total('cmc')})"
    label = (Run(_("Expanded uncertainty") + " "), Run("U", True))
    _write_line(
        frame, "U", label, Formula(expanded, result.U), unit, number_look(digits_format(result.U), TOTAL), raised
    )
    return figures


def _write_result_row(frame: Frame, coherent_value: Formula) -> None:
    result, line, put = frame.result, frame.result_line, frame.sheet.put
    value = (coherent_value - number(result.offset)) / number(result.factor)
    frame.mark(line, "result")
    put(Col.SYMBOL, line, symbol_runs(result.symbol), TOTAL._replace(size=12, wrap=False))
    put(Col.NAME, line, result_cells(result)["name"], TOTAL)
    decimals = max(0, 1 - int(result.rounded[1].as_tuple().exponent))
    look = number_look(
        fixed_format(decimals) if result.U and decimals < 10 and abs(result.value) < 1e9 else "General", TOTAL
    )
    put_amount(frame, Col.ESTIMATE, line, frame.guarded(value.text, result.value), result.unit, look)
    label = (Run(_("Combined standard uncertainty") + " "), Run("u", True))
    put(Col.STATED, line, label, TOTAL._replace(align="right", indent=1), through=Col.SENSITIVITY_UNIT)
    variance = squares = f"SUMSQ({frame.span(Col.CONTRIBUTION)})"
    if result.pairs:  # a sum that cancels may fall just below zero; one far below is an error
        total = f"{squares}+SUM({frame.pair_span(Col.STATED)})"
        variance = f"IF(ABS({total})<1E-15*{squares},0,{total})"
    u = frame.guarded(f"SQRT({variance})", result.u)
    put_amount(frame, Col.CONTRIBUTION, line, u, result.uncertainty_unit, number_look(digits_format(result.u), TOTAL))
    shares = Formula(f"SUM({frame.span(Col.SHARE)})", sum(row.share for row in result.rows))
    put(Col.SHARE, line, shares, number_look("0.0\\ %", TOTAL, rules="lrtb"))
    put(Col.DOF, line, effective_dof(frame), TOTAL._replace(align="center", number_format='[>1000]"> 1000";0.0'))
    put(Col.IN_USE, line, None, TOTAL, through=Col.SOURCE)
    frame.sheet.make_room(line, 1.4)
    units = {Col.ESTIMATE_UNIT: result.unit, Col.CONTRIBUTION_UNIT: result.uncertainty_unit}
    frame.check(line, units, frame.in_place(HEADER_ROW, line, len(result.rows) + 1))


def _write_rule(frame: Frame) -> dict[str, float]:
    result, rule = frame.result, str(frame.result.budget.coverage)
    _write_line(frame, "rule", _("Coverage rule"), _(RULES[rule]), "", number_look("General"))
    frame.check(frame.total_lines["rule"], {Col.CONTRIBUTION: _(RULES[rule])})
    cell, usual = frame.total("probability"), _(USUAL_PROBABILITY)
    is_open = rule == "auto" and result.budget.probability is None
    look = number_look("0.00\\ %", CELL if rule == "exact" else INPUT)
    _write_line(frame, "probability", _("Coverage probability"), usual if is_open else result.probability, "", look)
    test = f"{cell}={number(result.probability).text}" if rule == "exact" else f"AND(N({cell})>=0.5,N({cell})<1)"
    frame.check(frame.total_lines["probability"], {}, f"OR({test},{cell}={literal(usual)})" if is_open else test)
    return {} if is_open else {"probability": result.probability}


def _write_line(
    frame: Frame,
    name: str,
    label: str | tuple[Run, ...],
    content: Content,
    unit: str,
    look: Look,
    remark: Content = None,
) -> None:
    line = frame.total_lines[name]
    frame.mark(line, name)
    runs = (Run(label),) if isinstance(label, str) else label
    frame.sheet.put(Col.STATED, line, runs, _LABEL._replace(bold=look.bold), through=Col.SENSITIVITY_UNIT)
    put_amount(frame, Col.CONTRIBUTION, line, content, unit, look)
    frame.sheet.put(Col.SHARE, line, remark, NOTE._replace(indent=1), through=Col.SOURCE)
    frame.sheet.make_room(line, 1.15)


def sentence(frame: Frame, value: str) -> tuple[TextFormula, str]:
    """Return the sentence for the result in the cell ``value``, and the condition that it is as at export."""
    result, k, expanded = frame.result, frame.total("k"), frame.total("U")
    noise = 1e-6 * result.U + 1e-12 * abs(result.value)
    exported = [(value, result.value, noise)]
    exported += [
        (frame.total(name), was, 1e-6 * was) for name, was in (("u", result.u), ("k", result.k), ("U", result.U))
    ]
    same = ",".join(f"ABS({(Formula(cell, 0) - number(was)).text})<={number(by).text}" for cell, was, by in exported)
    rounded, decimals = _rounding(frame)
    if result.budget.coverage == "exact":
        edited = _("Edited since export: {symbol} = {value} with U = {U} (k = {k} as at export). U was {before}.")
    else:
        edited = _("Edited since export: {symbol} = {value} with U = {U} (k = {k}). U was {before}.")
    symbol = "".join(split_symbol(result.symbol))  # a formula's text can have no subscript
    statement = result.statement.replace(f"{result.symbol} = ", f"{symbol} = ", 1)
    fields = {
        "symbol": literal(symbol),
        "value": f"FIXED({value},{decimals},TRUE)&{literal(f' {result.unit}'.rstrip())}",
        "U": f"FIXED({rounded},{decimals},TRUE)&{literal(f' {result.uncertainty_unit}'.rstrip())}",
        "k": f"FIXED({k},2,TRUE)",
        "before": literal(f"{format_decimal(result.rounded[1])} {result.uncertainty_unit}".rstrip()),
    }
    pieces = re.split(r"\{(\w+)\}", edited)
    live = "&".join(fields[piece] if index % 2 else literal(piece) for index, piece in enumerate(pieces))
    beyond = _(
        "No result: the formulas cannot follow an edit to rows, units, model or rule, an entry that is not a plain "
        "number, or a value out of range. Undo it, or import this workbook into Icepoint."
    )
    text = f"IF(ISERROR({value}+{expanded}),{literal(beyond)},IF(AND({same}),{literal(statement)},{live}))"
    return TextFormula(text, statement), f"IF(ISERROR({value}+{expanded}),FALSE,AND({same}))"


def _rounding(frame: Frame) -> tuple[str, str]:
    """Return the cells of U to two significant digits, never below the CMC, and of its number of decimals."""
    result, expanded = frame.result, frame.total("U")
    places = f"1-INT(LOG10({expanded})+1E-12)"
    rounded = upwards = f"ROUNDUP({expanded}*(1-1E-12),{places})"
    if not result.budget.round_up:
        rounded = nearest = f"ROUND({expanded},{places})"
        if result.cmc is not None:
            rounded = f"IF({nearest}<{frame.total('cmc')}*(1-1E-11),{upwards},{nearest})"
    reported = float(result.rounded[1])
    cell = frame.working_cell(_("U as reported"), Formula(f"IF({expanded}>0,{rounded},0)", reported)).text
    count = 1 - math.floor(math.log10(reported) + 1e-12) if reported else 6
    decimals = Formula(f"IF({cell}>0,1-INT(LOG10({cell})+1E-12),6)", count)
    return cell, frame.working_cell(_("Decimals as reported"), decimals).text
