"""Budgets as Excel workbooks with live formulas, and their way back."""

from budgets.workbook._book import BudgetWorkbook, write_workbook
from budgets.workbook._budget_sheet import BudgetCells
from budgets.workbook._reader import holds_budget, read_workbook
from budgets.workbook._table_sheet import TableValue

__all__ = ["BudgetCells", "BudgetWorkbook", "TableValue", "holds_budget", "read_workbook", "write_workbook"]
