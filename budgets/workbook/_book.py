"""A workbook of budgets and tables."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from budgets.files import write_bytes
from budgets.gum import Result
from budgets.gum.display import budget_title
from budgets.numbers import format_decimal
from budgets.workbook._budget_sheet import BudgetCells, column_widths, write_budget_sheet
from budgets.workbook._layout import RECORDS_MARK, Export
from budgets.workbook._sheets import Content, Look, Sheet, Sheets
from budgets.workbook._table_sheet import TableValue, write_table
from resources.language import _

__all__ = ["BudgetWorkbook", "write_workbook"]

_CHUNK = 30_000  # a cell holds 32,767 characters


class BudgetWorkbook:
    """Builds an Excel workbook. Sheets follow in the order in which they are added; any text may be a title."""

    def __init__(self, banner: str = "") -> None:
        """A ``banner`` such as SIMULATED stands on every sheet and every printed page."""
        self._sheets = Sheets(banner)
        self._steps: dict[int, tuple[Result, BudgetCells]] = {}
        self._equal_steps: dict[str, BudgetCells] = {}
        self._records: Sheet | None = None
        self._record_count = 0
        self._record_line = 2

    def add_table(
        self,
        title: str,
        header: Sequence[str],
        rows: Iterable[Sequence[TableValue]],
        *,
        decimals: Sequence[int | None] = (),
        notes: Sequence[str] = (),
        first: bool = False,
    ) -> None:
        """Add a sheet with a table of texts, numbers, times and the live cells that `add_budget` returns.

        ``decimals`` gives the places shown in each column, and ``notes`` are lines above the table. A summary is
        added after the budgets that it links to, and moved to the front by ``first``. None and NaN leave a cell empty.
        """
        sheet = write_table(self._sheets, title, header, rows, decimals, notes)
        if first:
            self._sheets.move(sheet, 0)

    def add_budget(self, result: Result, title: str = "") -> BudgetCells:
        """Add a budget's sheet, followed by those of its chained steps. Equal steps share one sheet."""
        return self._add(result, title, is_step=False)

    def to_bytes(self) -> bytes:
        """Return the xlsx file."""
        if self._records:
            self._sheets.move(self._records, -1)
        return self._sheets.to_bytes()

    def save(self, path: Path) -> None:
        """Write the file. If that fails, as when Excel holds it open, the old file is kept."""
        write_bytes(path, self.to_bytes())

    def _add(self, result: Result, title: str, *, is_step: bool) -> BudgetCells:
        title = title or budget_title(result.budget) or _("Uncertainty budget of {symbol}").format(symbol=result.symbol)
        value = result.rounded[0]  # a correction of zero would tell no step from another
        name = (
            f"{result.symbol} = {format_decimal(value)} {result.unit}"
            if is_step and (value or result.offset)
            else title
        )
        sheet = self._sheets.add(name, column_widths(result))
        steps = {row.symbol: self._step(row.source) for row in result.rows if row.source}
        self._record_count += 1
        cells, record = write_budget_sheet(sheet, result, title, steps, self._record_count)
        self._keep(record, is_step=is_step)
        return cells

    def _step(self, result: Result) -> BudgetCells:
        if id(result) not in self._steps:
            key = self._fingerprint(result)
            if key not in self._equal_steps:
                self._equal_steps[key] = self._add(result, "", is_step=True)
            self._steps[id(result)] = result, self._equal_steps[key]
        return self._steps[id(result)][1]

    def _fingerprint(self, result: Result) -> str:
        """Return a text that equal budgets share. Steps count by their sheets, so none is written out twice."""
        steps = [(row.symbol, self._step(row.source).sheet) for row in result.rows if row.source]
        return result.budget.model_dump_json(exclude={"quantities": {"__all__": {"budget"}}}) + repr(steps)

    def _keep(self, record: Export, *, is_step: bool) -> None:
        if self._records is None:
            self._records = self._sheets.add("Icepoint", (18, 8, 8, 80))
            self._records.page.sheet_state = "hidden"
        # Plain ASCII without anything that a spreadsheet takes for an escape, so that it survives being saved again.
        values = record.model_dump(mode="json", exclude_none=True)
        text = json.dumps(values, separators=(",", ":")).replace("_x", "\\u005fx")
        for start in range(0, len(text), _CHUNK):
            cells: tuple[Content, ...] = (RECORDS_MARK, self._record_count, int(is_step), text[start : start + _CHUNK])
            for column, content in zip("ABCD", cells, strict=True):
                self._records.put(column, self._record_line, content, Look())
            self._record_line += 1


def write_workbook(path: Path, result: Result) -> None:
    """Write one budget, with its chained steps, as a workbook with live formulas."""
    book = BudgetWorkbook()
    book.add_budget(result)
    book.save(path)
