from budgets.budget_file import read_budget
from budgets.gum import Budget, Quantity
from resources import resource_path


def row(symbol, estimate="0", standard=None, **more):
    return Quantity(symbol=symbol, estimate=estimate, standard=standard, **more)


def constant(symbol, estimate):
    return row(symbol, estimate, distribution="constant")


def budget(model, *quantities, unit="", **more):
    return Budget(model=model, unit=unit, quantities=quantities, **more)


def example(name):
    return read_budget(resource_path("templates", f"{name}.toml"))
