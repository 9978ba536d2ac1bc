"""The look that all sheets share."""

from budgets.workbook._sheets import Look

__all__ = ["CELL", "HEADER", "HEADING", "INPUT", "NOTE", "SYMBOL", "TEXT", "TITLE", "TOTAL"]

TITLE = Look(14, bold=True, colour="12395B", wrap=True, number_format="@")
HEADING = Look(bold=True, colour="12395B")
HEADER = Look(9, bold=True, colour="FFFFFF", fill="12395B", align="center", wrap=True, rules="lr")
TEXT = Look(wrap=True)
NOTE = Look(9, colour="505860", wrap=True)
CELL = Look(wrap=True, rules="lrtb")
INPUT = CELL._replace(colour="0B3FAD", fill="FFFBE6")
SYMBOL = CELL._replace(size=12, wrap=False)
TOTAL = CELL._replace(bold=True, fill="E4ECF4")
