"""One budget on one sheet, laid out as the tables of DKD-R 5-1."""

from collections.abc import Mapping
from dataclasses import dataclass
from string import ascii_uppercase

from openpyxl.formatting.rule import Rule
from openpyxl.styles import Font
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.worksheet.datavalidation import DataValidation

from budgets.gum import Result, Row
from budgets.gum.display import COLUMNS, DISTRIBUTIONS, Run, estimate_decimals, model_runs
from budgets.numbers import format_number
from budgets.workbook._formula import Formula, literal, number
from budgets.workbook._frame import HEADER_ROW, Frame
from budgets.workbook._layout import (
    RULES,
    SQUARED_DIVISORS,
    STEP_MARK,
    USUAL_PROBABILITY,
    WIDTHS,
    WITH_UNIT,
    Col,
    Export,
    unit_column,
)
from budgets.workbook._live_model import LiveModel
from budgets.workbook._looks import HEADER, NOTE, TEXT, TITLE
from budgets.workbook._rows import (
    estimate_cell,
    shown,
    switch_words,
    write_constants,
    write_pairs,
    write_row,
)
from budgets.workbook._sheets import Sheet, lines_needed
from budgets.workbook._text import cell_text
from budgets.workbook._totals import sentence, write_totals
from resources.language import _

__all__ = ["BudgetCells", "column_widths", "write_budget_sheet"]

_TITLE_ROW, _MODEL_ROW, _SENTENCE_ROW = range(2, HEADER_ROW)
_ROWS_ON_A_PAGE = 50
_EDITED = DifferentialStyle(font=Font(color="FFB3261E"))
_SWITCHED_OFF = DifferentialStyle(font=Font(color="FF70787F", strike=True))


@dataclass(frozen=True)
class BudgetCells:
    """A budget's results, to be put into a table as live links. ``.value`` of each is its number at export."""

    sheet: str
    """The name that the sheet was given."""
    value: Formula
    u: Formula
    k: Formula
    U: Formula
    dof: Formula


def column_widths(result: Result) -> list[float]:
    """Return widths in which long symbols, estimates, units and the words of the header fit."""
    rows, unit = (*result.rows, *result.constants), result.uncertainty_unit
    widths = dict(zip(ascii_uppercase, WIDTHS, strict=False))
    texts = {
        Col.SYMBOL: [row.symbol for row in rows],
        Col.ESTIMATE: [f"{row.estimate:.{estimate_decimals(row)}f}" for row in rows] + [f"{result.rounded[0]:f}0"],
        Col.ESTIMATE_UNIT: [row.estimate_unit for row in rows] + [result.unit],
        Col.STATED: [f"{row.stated:.9f}".rstrip("0") for row in result.rows if 0 < row.stated < 1],
        Col.STATED_UNIT: [row.unit for row in result.rows],
        Col.STANDARD_UNIT: [row.unit for row in result.rows],
        Col.SENSITIVITY_UNIT: [row.sensitivity_unit for row in result.rows],
        Col.CONTRIBUTION_UNIT: [unit],
    }
    for column, cells in texts.items():
        needed = max(map(len, cells), default=0) * (0.9 if column == Col.SYMBOL else 1.1) + 1
        widths[column] = min(24, max(widths[column], needed))
    for column, runs in _titles().items():
        beside = widths[unit_column(column)] if column in WITH_UNIT else 0
        widths[column] = max(widths[column], max(map(len, runs[0].text.split())) + 1 - beside)
    if not any(row.quantity.note or row.quantity.origin != "entered" for row in rows):
        widths[Col.SOURCE] = 9
    return list(widths.values())


def write_budget_sheet(
    sheet: Sheet, result: Result, title: str, steps: Mapping[str, BudgetCells], record_number: int
) -> tuple[BudgetCells, Export]:
    """Fill a sheet. ``steps`` has the cells of each chained row's own budget."""
    frame = Frame(sheet, result)
    every_row = (*result.rows, *result.constants)
    cells = {row.symbol: shown(row) for row in every_row}
    inputs = {row.symbol: estimate_cell(frame, row) * number(row.factor) + number(row.offset) for row in every_row}
    model = LiveModel(result, inputs, frame.working_cell)
    for row in result.rows:
        link = (step.value, step.u, step.dof) if (step := steps.get(row.symbol)) else None
        write_row(frame, row, cells[row.symbol], model.derivatives[row.symbol], link)
        frame.notes += _row_notes(row, step)
    if result.constants:
        write_constants(frame, cells)
    if result.pairs:
        write_pairs(frame)
    figures = write_totals(frame, model.value) | {f"pair:{pair.first}:{pair.second}": pair.r for pair in result.pairs}
    value = f"${Col.ESTIMATE}${frame.result_line}"
    typeset, headers = _write_head(frame, title, value), _write_header(frame, record_number)
    frame.notes += model.notes
    _write_foot(frame, typeset)
    frame.finish()
    words = _offer_choices(frame)
    _set_up_page(frame)
    numbers = {value: result.value} | {frame.total(name): getattr(result, name) for name in ("u", "k", "U")}
    numbers[f"${Col.DOF}${frame.result_line}"] = result.dof
    unchained = tuple(
        row.model_copy(update={"budget": None}) if row.budget else row for row in result.budget.quantities
    )
    budget = result.budget.model_copy(update={"quantities": unchained})
    return (
        BudgetCells(sheet.page.title, *(sheet.link(Formula(*cell)) for cell in numbers.items())),
        Export(
            budget=budget,
            chained=tuple(steps),
            rows=cells,
            title=title,
            typeset=typeset,
            headers=headers,
            words=words,
            figures=figures,
        ),
    )


def _write_head(frame: Frame, title: str, value: str) -> str:
    """Write title, model and result sentence. Return what the model's cell reads."""
    sheet, runs = frame.sheet, model_runs(frame.result.budget.model)
    statement, unchanged = sentence(frame, value)
    frame.mark(_TITLE_ROW, "title")
    frame.mark(_MODEL_ROW, "typeset")
    sheet.put_paragraph(_TITLE_ROW, title, TITLE)
    sheet.put_paragraph(_MODEL_ROW, runs, TEXT._replace(size=12))
    sheet.put_paragraph(_SENTENCE_ROW, statement, TEXT._replace(bold=True))
    sheet.make_room(_SENTENCE_ROW, 2)
    frame.hide(Col.INTACT, _SENTENCE_ROW, Formula(f"IF({unchanged},1,0)", 1))
    edited = Rule("expression", dxf=_EDITED, formula=[f"${Col.INTACT}${_SENTENCE_ROW}=0"])
    sheet.page.conditional_formatting.add(f"{Col.SYMBOL}{_SENTENCE_ROW}", edited)
    return "".join(run.text for run in runs)


def _titles() -> dict[str, tuple[Run, ...]]:
    titles = {
        getattr(Col, column.key.upper()): (Run(_(column.title) + "\n" * bool(column.sign)), *column.sign)
        for column in COLUMNS
    }
    return titles | {
        Col.DOF: (Run(_("Degrees of freedom")),),
        Col.IN_USE: (Run(_("In use")),),
        Col.SOURCE: (Run(_("Source")),),
    }


def _write_header(frame: Frame, record_number: int) -> dict[str, str]:
    titles = _titles()
    for column, runs in titles.items():
        frame.sheet.put(column, HEADER_ROW, runs, HEADER, through=unit_column(column) if column in WITH_UNIT else "")
    frame.sheet.make_room(HEADER_ROW, 3.2)
    frame.mark(HEADER_ROW, f"{STEP_MARK}{record_number}")
    return {column: "".join(run.text for run in runs) for column, runs in titles.items()}


def _write_foot(frame: Frame, typeset: str) -> None:
    """Write the model as it can be edited for an import, and the notes."""
    result, sheet, line = frame.result, frame.sheet, frame.model_line
    model = " ".join(result.budget.model.split())
    frame.mark(line, "model")
    sheet.put(Col.SYMBOL, line, _("Model as text"), NOTE)
    sheet.put(Col.NAME, line, model, NOTE._replace(number_format="@"), through=Col.SOURCE)
    sheet.make_room(line, lines_needed(model, sum(WIDTHS[1:-1])))
    copies = {f"{Col.NAME}{line}": (Col.INVERSE_DOF, model), f"{Col.SYMBOL}{_MODEL_ROW}": (Col.RECTANGLE, typeset)}
    for column, text in copies.values():
        frame.hide(column, line, cell_text(text))
    count = len(result.rows) + 2 + sum(len(block) + 1 for block in (result.constants, result.pairs) if block)
    same = (f"EXACT({cell},{column}{line})" for cell, (column, _text) in copies.items())
    frame.check(line, {}, frame.in_place(HEADER_ROW, line, count), *same)
    reason = [result.coverage.reason] if result.coverage.rule != "fixed" else []
    at_export = [_("At export: {remark}").format(remark=remark) for remark in reason]
    at_export += [_("Warning at export: {remark}").format(remark=warning) for warning in result.warnings]
    legend = _("Cells with blue figures on yellow are inputs; the results follow them, to first order in the model.")
    sheet.put_paragraph(line + 1, "\n".join([*at_export, *dict.fromkeys(frame.notes), legend]), NOTE)


def _row_notes(row: Row, step: BudgetCells | None) -> list[str]:
    quantity, notes = row.quantity, []
    if step:
        notes.append(_("{symbol} is linked to the sheet “{sheet}”.").format(symbol=row.symbol, sheet=step.sheet))
    if row.count and row.effective_count:
        message = _("{symbol} is from readings: number {count}, effective number {effective}.")
        effective = format_number(round(row.effective_count, 1))
        notes.append(message.format(symbol=row.symbol, count=row.count, effective=effective))
    if quantity.limit:
        notes.append(_("{symbol} has the limit {limit}.").format(symbol=row.symbol, limit=quantity.limit))
    return notes


def _offer_choices(frame: Frame) -> dict[str, dict[str, str]]:
    """Add the drop-down lists, and return the words for all choices."""
    distributions, switch = {name: _(text) for name, text in DISTRIBUTIONS.items()}, switch_words()
    lists = {Col.DISTRIBUTION: [distributions[name] for name in SQUARED_DIVISORS], Col.IN_USE: list(switch.values())}
    for column, choices in lists.items():
        cells = frame.span(column).replace("$", "")
        frame.sheet.page.add_data_validation(DataValidation("list", literal(",".join(choices)), sqref=cells))
    first = HEADER_ROW + 1
    off = Rule("expression", dxf=_SWITCHED_OFF, formula=[f"${Col.IN_USE}{first}={literal(switch['off'])}"])
    frame.sheet.page.conditional_formatting.add(f"{Col.STATED}{first}:{Col.DOF}{frame.result_line - 1}", off)
    return {
        "distribution": distributions,
        "switch": switch,
        "probability": {"usual": _(USUAL_PROBABILITY)},
        "rule": {name: _(text) for name, text in RULES.items()},
    }


def _set_up_page(frame: Frame) -> None:
    page = frame.sheet.page
    page.column_dimensions.group(Col.MARK, Col.DOF_TERM, outline_level=0, hidden=True)
    page.print_area = f"A1:{Col.SOURCE}{frame.model_line + 1}"
    page.print_title_rows = f"{HEADER_ROW}:{HEADER_ROW}"
    page.page_setup.fitToHeight = int(frame.model_line <= _ROWS_ON_A_PAGE)
    page.print_options.horizontalCentered = True
    page.sheet_view.zoomScale = 90
    if len(frame.result.budget.model) < 500:
        page.freeze_panes = f"A{HEADER_ROW + 1}"
