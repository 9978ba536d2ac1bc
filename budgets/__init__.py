"""The metrology: uncertainty budgets, sensor curves and the guidelines' rules."""
