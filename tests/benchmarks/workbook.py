"""A large job's workbook: its cost for each cell, and how that grows with the job."""

import io

from openpyxl import Workbook, load_workbook

from budgets.budget_file import read_budget
from budgets.gum import evaluate
from budgets.workbook import BudgetWorkbook
from resources import resource_path
from tests.benchmarks import Figure, best_seconds

POINTS = 6


def export(result, devices):
    book = BudgetWorkbook("SIMULATED")
    titles = [f"Device {device}, point {point}" for device in range(devices) for point in range(POINTS)]
    links = [book.add_budget(result, title) for title in titles]
    book.add_table("Summary", ("Sheet", "Deviation", "U"), [(link.sheet, link.value, link.U) for link in links])
    book.add_table("Readings", [f"Device {n}" for n in range(devices)], [[20.001] * devices] * 60 * POINTS)
    return book.to_bytes()


def plain_openpyxl(sheets):
    """The same cells without styles, print set-up or stored results."""
    book = Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(io.BytesIO())


def run():
    result = evaluate(read_budget(resource_path("templates", "r5-1-2023-table-3.toml")))
    cells = [list(sheet.values) for sheet in load_workbook(io.BytesIO(export(result, 10)))]
    small = best_seconds(lambda: export(result, 10), 3)
    plain = best_seconds(lambda: plain_openpyxl(cells), 3)
    large = best_seconds(lambda: export(result, 100), 2)
    return [
        Figure(
            "Workbook of 10 devices over its bare cells by openpyxl", small / plain, at_most=2, detail=f"{small:.2f} s"
        ),
        Figure("Workbook of 100 devices over one of 10", large / small, at_most=13, detail=f"{large:.1f} s"),
    ]
