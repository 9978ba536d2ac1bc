"""The coverage factor of the note's budgets."""

from budgets.gum import Budget, evaluate

__all__ = ["with_coverage"]

_FEW_DEGREES = 50


def with_coverage(budget: Budget) -> Budget:
    """Return a budget with k = 2, or with Student's t where few readings make that fall short of 95 %."""
    usual = budget.changed(coverage=2)
    return usual if evaluate(usual).dof >= _FEW_DEGREES else budget.changed(coverage="student-t")
