"""The budget table, with everything that builds, edits and checks a budget."""

from widgets.budget_editor._editor import BudgetEditor

__all__ = ["BudgetEditor"]
