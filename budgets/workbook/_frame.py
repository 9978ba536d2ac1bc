"""Where things stand on a budget's sheet, and the cells that tell whether its formulas still apply."""

import math
from functools import lru_cache

from budgets.gum import Result
from budgets.workbook._formula import Formula, literal
from budgets.workbook._layout import Col
from budgets.workbook._looks import CELL, HEADING, NOTE
from budgets.workbook._sheets import Content, Look, Sheet, fixed_format
from resources.language import _

__all__ = ["HEADER_ROW", "Frame", "digits_format", "number_look"]

HEADER_ROW = 5
_PLAIN = Look()


class Frame:
    """A budget's sheet from top to bottom: table, totals, constants, correlations, model, notes and working."""

    def __init__(self, sheet: Sheet, result: Result) -> None:
        self.sheet = sheet
        self.result = result
        self.lines = {row.symbol: line for line, row in enumerate(result.rows, HEADER_ROW + 1)}
        self.result_line = HEADER_ROW + 1 + max(1, len(result.rows))
        totals = ["rule", "probability", "k"] if isinstance(result.budget.coverage, str) else ["k"]
        totals += ["U"] if result.cmc is None else ["cmc", "U"]
        self.total_lines = {name: line for line, name in enumerate(totals, self.result_line + 1)}
        self.constants_line = self.total_lines["U"] + 2
        self.lines |= {row.symbol: line for line, row in enumerate(result.constants, self.constants_line + 1)}
        self.pairs_line = self.constants_line + (len(result.constants) + 2 if result.constants else 0)
        self.model_line = self.pairs_line + (len(result.pairs) + 2 if result.pairs else 0)
        self.notes: list[str] = []
        self.intact = f"${Col.INTACT}${HEADER_ROW}"
        """True while rows, units and model are those for which the formulas were written."""
        self._checks: list[int] = []
        self._working: list[tuple[str, Formula]] = []
        self._working_line = self.model_line + 3

    def span(self, column: str) -> str:
        """Return a column's range over the table's rows."""
        return f"${column}${HEADER_ROW + 1}:${column}${self.result_line - 1}"

    def pair_span(self, column: str) -> str:
        """Return a column's range over the correlations."""
        return f"${column}${self.pairs_line + 1}:${column}${self.pairs_line + len(self.result.pairs)}"

    def over_pairs(self, line: int, column: str) -> str:
        """Return the sum of a column over the correlations that a row takes part in."""
        ends = (Col.FIRST_ROW, Col.SECOND_ROW)
        return "+".join(f"SUMIF({self.pair_span(end)},{line},{self.pair_span(column)})" for end in ends)

    def total(self, name: str) -> str:
        """Return the cell of u, k, U and the like."""
        return f"${Col.CONTRIBUTION}${self.total_lines.get(name, self.result_line)}"

    def guarded(self, text: str, value: float) -> Formula:
        """Return a formula that gives #N/A unless the sheet is intact."""
        return Formula(f"IF({self.intact},{text},NA())", value)

    def hide(self, column: str, line: int, content: Content) -> None:
        """Fill a cell of a hidden column."""
        self.sheet.put(column, line, content, _PLAIN)

    def mark(self, line: int, mark: str) -> None:
        """Say what a row is, so that an import finds it wherever it has moved."""
        self.hide(Col.MARK, line, mark)

    def check(self, line: int, texts: dict[str, str], *conditions: str) -> None:
        """Require that a row keeps its texts and meets conditions."""
        tests = list(conditions)
        if texts:
            cells = '&"|"&'.join(f"{column}{line}" for column in texts)
            tests.append(f"EXACT({cells},{literal('|'.join(texts.values()))})")
        self.hide(Col.INTACT, line, Formula(f"IF(AND({','.join(tests)}),1,0)", 1))
        self._checks.append(line)

    def in_place(self, top: int, line: int, count: int) -> str:
        """Return the condition that a row is number ``count`` below a heading: inserting or sorting breaks it."""
        return f"COUNTA(${Col.SYMBOL}${top}:{Col.SYMBOL}{line})={count + 1}"

    def working_cell(self, label: str, formula: Formula) -> Formula:
        """Give an intermediate result a cell below the printed part, and return that cell."""
        self._working.append((label, formula))
        return Formula(f"${Col.ESTIMATE}${self._working_line + len(self._working)}", formula.value)

    def finish(self) -> None:
        """Write the working, and add up the checks."""
        checks = f"${Col.INTACT}${HEADER_ROW + 1}:${Col.INTACT}${self.model_line}"
        self.hide(Col.INTACT, HEADER_ROW, Formula(f"IF(SUM({checks})={len(self._checks)},1,0)", 1))
        self.sheet.put(Col.SYMBOL, self._working_line, _("Working (not printed)"), HEADING)
        for line, (label, formula) in enumerate(self._working, self._working_line + 1):
            self.sheet.put(Col.SYMBOL, line, label, NOTE._replace(wrap=False))
            self.sheet.put(Col.ESTIMATE, line, formula, NOTE._replace(align="right", wrap=False))


def digits_format(value: float, digits: int = 3) -> str:
    """Return a number format that shows a value, and any that replaces it, to about so many significant digits."""
    size = math.floor(math.log10(abs(value)) + 1e-9) if value else -digits + 1
    scientific = f"{fixed_format(digits - 1)}E+00"
    return fixed_format(max(1, digits - 1 - size)) if -6 < size < 7 else scientific


@lru_cache(maxsize=256)
def number_look(number_format: str, look: Look = CELL, *, rules: str = "ltb") -> Look:
    """Return the look of a number that has its unit to the right."""
    return look._replace(align="right", wrap=False, rules=rules, number_format=number_format)
