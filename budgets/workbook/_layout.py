"""What writer and reader agree on: the columns, the hidden marks, and the record of each export."""

from typing import Literal

from budgets.fields import Record
from budgets.gum import Budget
from budgets.gum.display import symbol_runs
from resources.language import N_

__all__ = [
    "INFINITE",
    "RECORDS_MARK",
    "RULES",
    "SQUARED_DIVISORS",
    "STEP_MARK",
    "USUAL_PROBABILITY",
    "WIDTHS",
    "WITH_UNIT",
    "Col",
    "Export",
    "Shown",
    "symbol_text",
    "unit_column",
]

RECORDS_MARK = "icepoint-records"
"""Starts each row of the hidden sheet of `Export` records: mark, number, 1 for a chained step, a piece of JSON."""
STEP_MARK = "icepoint-budget:"
"""Stands with the record's number in the hidden column of a budget's header."""
INFINITE = "∞"
USUAL_PROBABILITY = N_("about 95 %")
SQUARED_DIVISORS = {"normal": 1, "rectangular": 3, "triangular": 6, "u-shaped": 2}
RULES = {
    "fixed": N_("fixed"),
    "auto": N_("automatic"),
    "student-t": N_("Student's t"),
    "rectangular": N_("rectangular"),
    "trapezoid": N_("trapezoid"),
    "exact": N_("exact"),
}


class Col:
    """The columns of a budget's sheet. A number's unit stands to its right."""

    SYMBOL, NAME = "AB"
    ESTIMATE, ESTIMATE_UNIT, STATED, STATED_UNIT, STANDARD, STANDARD_UNIT = "CDEFGH"
    DISTRIBUTION, DIVISOR, SENSITIVITY, SENSITIVITY_UNIT, CONTRIBUTION, CONTRIBUTION_UNIT = "IJKLMN"
    SHARE, DOF, IN_USE, SOURCE = "OPQR"
    # Hidden: what the row is, whether it is intact, and what the coverage factor needs from it.
    MARK, INTACT = "TU"
    INVERSE_DOF, RECTANGLE, GROUP, DOF_TERM = "VWXY"
    FIRST_ROW, SECOND_ROW, LINKS, RELINKED = "VWXY"  # the same columns, in a correlation's row


WITH_UNIT = (Col.ESTIMATE, Col.STATED, Col.STANDARD, Col.SENSITIVITY, Col.CONTRIBUTION)
WIDTHS = (12, 34, 11, 4, 10.5, 4, 10.5, 4, 12, 7.5, 9.5, 6, 11, 4, 8.5, 9, 5, 24)


class Shown(Record):
    """A row's cells at export."""

    name: str
    source: str
    estimate: float
    estimate_unit: str
    stated: float
    unit: str
    divisor: float
    dof: float | None = None


class Export(Record):
    """A budget as exported. It supplies what no cell shows, such as readings and sensors, and tells what was edited."""

    format: Literal[1] = 1
    budget: Budget
    """Without its chained budgets: those have their own sheets."""
    chained: tuple[str, ...]
    rows: dict[str, Shown]
    title: str
    typeset: str
    """What the cell with the typeset model reads."""
    headers: dict[str, str]
    """Each column's header by its letter."""
    words: dict[str, dict[str, str]]
    """For distribution, rule, probability and switch: each choice in the sheet's language."""
    figures: dict[str, float]
    """k, probability and CMC where their cells held a number, and each correlation's r by its mark."""


def unit_column(column: str) -> str:
    """Return the column that holds the unit of a number."""
    return chr(ord(column) + 1)


def symbol_text(symbol: str) -> str:
    """Return what a cell with a typeset symbol reads."""
    return "".join(run.text for run in symbol_runs(symbol))
