import math
import os
import re
from datetime import datetime

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from budgets.errors import InputError
from budgets.gum import evaluate
from budgets.workbook import BudgetWorkbook, write_workbook
from tests.budgets.workbook.sheets import Page, budget, convert, example, results, row

EXCEL_2007 = {
    *("ABS", "AND", "CHOOSE", "COS", "COUNT", "COUNTA", "EXACT", "EXP", "FIXED", "IF", "INT", "ISERROR", "ISNUMBER"),
    *("ISTEXT", "LARGE", "LN", "LOG10", "MAX", "N", "NA", "NORMSINV", "NOT", "OR", "ROUND", "ROUNDUP", "SIGN", "SIN"),
    *("SQRT", "SUM", "SUMIF", "SUMPRODUCT", "SUMSQ", "TAN", "TINV"),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "budget.xlsx"


def formulas(book):
    return [cell.value for sheet in book for cells in sheet.iter_rows() for cell in cells if cell.data_type == "f"]


def test_table_3_has_the_guidelines_figures_without_recalculation(path):
    write_workbook(path, evaluate(example("r5-1-2023-table-3")))
    page = results(path)
    assert page.figures == pytest.approx([-0.0292, 0.0053, 2, 0.0106], abs=5e-5)
    assert page.step.figures[:2] == pytest.approx([180.079, 0.00875], abs=5e-6)


def test_results_are_formulas_and_step_2_links_to_step_1(path):
    write_workbook(path, evaluate(example("r5-1-2023-table-3")))
    page = Page(load_workbook(path, rich_text=True).worksheets[0])
    for title in ("Standard uncertainty", "Sensitivity", "Uncertainty contribution", "Share"):
        assert page.cell("δR_Hyst", title).data_type == "f"
    assert page.cell("T_S", "Estimate").value.startswith(f"='{page.step.sheet.title}'!")
    runs = page.cell("δR_Hyst", "Quantity").value
    assert [(run.text, run.font.vertAlign) for run in runs] == [("δ", None), ("R", None), ("Hyst", "subscript")]


@pytest.mark.parametrize(
    "text", ["=1+1", "+49 30", "-2", "@SUM(A1)", "#N/A", "007", 'a<b>&"c"', "one\x0btwo\x00\ud800"]
)
def test_users_text_stays_text(path, text):
    safe = text.replace("\ud800", "")  # a record takes no half of a character
    book = BudgetWorkbook(text)
    book.add_budget(evaluate(budget("y = a", row("a", standard="1 K", name=safe, note=safe), title=safe)))
    book.add_table(text, [text], [[text]], notes=[text])
    book.save(path)
    expected = "one\ntwo" if "\x0b" in text else text
    for sheet, count in zip(load_workbook(path).worksheets, (4, 5), strict=False):
        cells = [cell for cells in sheet.iter_rows() for cell in cells if cell.value == expected]
        assert [cell.data_type for cell in cells] == ["s"] * count


def test_formulas_are_those_that_excel_2007_accepts(path):
    rows = row("a", "2", half_width="1", dof=3), row("b", "3", standard="1 %", reading="a")
    model = "y = sqrt(a) + exp(a) + ln(a) + log10(a) + sin(b) + cos(b) + tan(b) + abs(b)"
    pairs = [{"between": ["a", "b"], "r": 0.5}]
    write_workbook(path, evaluate(budget(model, *rows, unit="", coverage="auto", cmc="99", correlations=pairs)))
    written = formulas(load_workbook(path))
    texts = re.compile('"((?:[^"]|"")*)"')
    assert {name for text in written for name in re.findall(r"([\w.]+)\(", texts.sub("", text))} == EXCEL_2007
    assert max(len(piece) for text in written for piece in texts.findall(text)) <= 255


def test_sheet_names_are_valid_and_unique(path):
    titles = ["PRT 1/2: [a]*?\\", "'q'", "", "History", "icepoint", "dut", "DUT", "dut", "🌡" * 40, "\x0b"]
    titles += [f"A platinum thermometer with a long name, {serial}, at 180 °C" for serial in range(12)]
    book = BudgetWorkbook()
    result = evaluate(budget("y = a", row("a", standard="1 K")))
    given = [book.add_budget(result, title).sheet for title in titles]
    book.save(path)
    names = load_workbook(path).sheetnames
    assert names == [*given, "Icepoint"]
    assert len({name.casefold() for name in names} - {"history"}) == len(titles) + 1
    for name in names:
        assert re.fullmatch(r"[^][\\/?*:'\x00-\x1f]+", name)
        assert len(name.encode("utf-16-le")) <= 62


def test_equal_steps_share_a_sheet_and_different_ones_do_not(path):
    book = BudgetWorkbook()
    for name in ("table-3", "table-3", "table-5"):
        book.add_budget(evaluate(example(f"r5-1-2023-{name}")), "Device")
    book.save(path)
    assert load_workbook(path).sheetnames[:-1] == [
        "Device",
        "T_S = 180.079 °C",
        "Device (2)",
        "Device (3)",
        "T_S = 350.256 °C",
    ]


def test_table_keeps_digits_times_and_gaps(path):
    book, time = BudgetWorkbook(), datetime(2026, 3, 1, 14, 30, 5)
    book.add_table("Readings", ("Time", "R", "t", "Flag"), [(time, 25.544261, math.nan, None)], decimals=(None, 6))
    book.save(path)
    cells = load_workbook(path).active[5]
    assert [cell.value for cell in cells[:4]] == [time, 25.544261, None, None]
    assert cells[1].number_format == "0.000000"


def test_every_printed_page_is_a4_landscape_and_bears_the_banner(libreoffice, path):
    book = BudgetWorkbook("SIMULATED R&D")
    book.add_budget(evaluate(example("r5-1-2023-table-3")))
    book.add_table("Readings", ("Number",), [(number,) for number in range(120)])
    book.save(path)
    assert {sheet["A1"].value for sheet in load_workbook(path)} == {"SIMULATED R&D"}
    pages = PdfReader(convert(libreoffice, path.parent, [path], "pdf") / "budget.pdf").pages
    texts = [page.extract_text() for page in pages]
    assert ["Expanded uncertainty" in text for text in texts[:3]] == [True, True, False]
    assert len(pages) > 3
    assert all("SIMULATED R&D" in text and "###" not in text and "Working" not in text for text in texts)
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in pages} == {(842, 595)}


def test_file_that_excel_holds_open_is_kept(path, monkeypatch):
    def held(*paths):
        raise PermissionError(13, "being used by another process")

    path.write_bytes(b"old")
    monkeypatch.setattr(os, "replace", held)
    with pytest.raises(InputError, match=r"budget\.xlsx: .*close it there; the old file is kept"):
        write_workbook(path, evaluate(example("r5-4-block-180")))
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]
