"""Rows inserted, copied, deleted and sorted in LibreOffice itself."""

import math

import pytest

from budgets.errors import InputError
from budgets.gum import evaluate
from budgets.workbook import read_workbook, write_workbook
from tests.budgets.workbook.sheets import budget, edit_in_libreoffice, example, results, row

SUM = budget(
    "y = b - a + c", row("b", "5 K", expanded="6 K", k=2), row("a", "1 K", standard="4 K"), row("c", standard="12 K")
)
SORT = """
Dim keys(0) As New com.sun.star.table.TableSortField
Dim how(0) As New com.sun.star.beans.PropertyValue
keys(0).IsAscending = True
how(0).Name = "SortFields"
how(0).Value = keys()
sheet.getCellRangeByName("A6:R8").sort(how())
"""
COPY = """
sheet.Rows.insertByIndex(6, 1)
sheet.copyRange(sheet.getCellRangeByName("A7").CellAddress, sheet.getCellRangeByName("A6:Z6").RangeAddress)
sheet.getCellRangeByName("A7").String = "d"
sheet.getCellRangeByName("E7").Value = 168
"""
EDITS = {
    "copied": (SUM, COPY),
    "deleted": (SUM, "sheet.Rows.removeByIndex(7, 1)"),
    "sorted": (SUM, SORT),
    "spaced": (SUM, "sheet.Rows.insertByIndex(6, 1)\nsheet.Columns.insertByIndex(2, 1)"),
    "own formula": (SUM, 'sheet.getCellRangeByName("E8").Formula = "=3*4-12"'),
    "overwritten": (SUM, 'sheet.getCellRangeByName("M8").Formula = "=K8*G8/2"'),
    "step renamed": (
        example("r5-1-2023-table-3"),
        'book.Sheets.getByIndex(1).Name = "Bath"\nbook.Sheets.getByIndex(1).getCellRangeByName("C6").Value = 181.079',
    ),
    "step deleted": (example("r5-1-2023-table-3"), "book.Sheets.removeByName(book.Sheets.getByIndex(1).Name)"),
}


@pytest.fixture(scope="module")
def edited(libreoffice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("moved")
    paths = {name: folder / f"{name}.xlsx" for name in EDITS}
    for name, (start, _code) in EDITS.items():
        write_workbook(paths[name], evaluate(start))
    edit_in_libreoffice(libreoffice, folder, {paths[name]: code for name, (_start, code) in EDITS.items()})
    return paths


@pytest.mark.parametrize(
    ("name", "symbols", "value", "u"), [("copied", "bdac", 9, 85), ("deleted", "ba", 4, 5), ("sorted", "abc", 4, 13)]
)
def test_sheet_gives_no_result_and_the_import_gives_the_right_one(edited, name, symbols, value, u):
    assert results(edited[name]).sentence.startswith("No result")
    result = evaluate(read_workbook(edited[name]))
    assert "".join(line.symbol for line in result.rows) == symbols
    assert (result.value, result.u) == pytest.approx((value, u))


def test_empty_row_and_column_change_nothing(edited):
    assert results(edited["spaced"]).figures == [4, 13, 2, 26]
    assert read_workbook(edited["spaced"]) == SUM


def test_formula_in_an_input_cell_counts_by_its_result(edited):
    assert evaluate(read_workbook(edited["own formula"])).u == pytest.approx(5)


def test_renamed_step_stays_linked(edited):
    moved = -0.02923279958 - 100 * (3.9083e-3 - 5.775e-7 * (180.079 + 181.079))
    assert math.isclose(results(edited["step renamed"]).figures[0], moved)
    assert math.isclose(evaluate(read_workbook(edited["step renamed"])).value, moved)


@pytest.mark.parametrize(("name", "message"), [("overwritten", "cell M8: shows 6"), ("step deleted", "C7: .* deleted")])
def test_refusals(edited, name, message):
    with pytest.raises(InputError, match=message):
        read_workbook(edited[name])
