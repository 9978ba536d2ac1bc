import re
import zipfile

import pytest
from openpyxl import Workbook, load_workbook

from budgets.errors import InputError
from budgets.gum import evaluate
from budgets.templates import expected_results
from budgets.workbook import BudgetWorkbook, read_workbook, write_workbook
from resources.language import using_language
from tests.budgets.workbook.sheets import Page, budget, constant, example, exported, quantity, row

STATED = "Uncertainty or half-width"
BATH = budget(
    "t_X = t_N + δt_ax - δt_D + c_R*δR",
    row("t_N", "20 °C", expanded="60 mK", k=2, origin="register", note="Certificate 17"),
    row("δt_ax", half_width="40 mK"),
    constant("c_R", "2.5 K/Ω"),
    row("δt_D", "0.1 K", standard="40 mK"),
    row("δR", "0 Ω", standard="0 Ω"),
    unit="°C",
)
READINGS = budget(
    "y = a_x0041_ - b",
    {"symbol": "a_x0041_", "readings": [1.0, 1.3, 0.9, 1.1], "unit": "K", "origin": "measured"},
    {"symbol": "b", "readings": [2.0, 2.2, 2.0, 1.9], "unit": "K"},
    correlations=[{"between": ["a_x0041_", "b"]}],
    coverage="auto",
)


@pytest.fixture
def after(tmp_path):
    """Return the budget that is imported after an edit."""
    return lambda edit, start=BATH: read_workbook(exported(tmp_path / "budget.xlsx", start, edit))


def refusal(path):
    with pytest.raises(InputError) as caught:
        read_workbook(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value)


@pytest.mark.parametrize("name", expected_results())
def test_example_comes_back_unchanged(tmp_path, name):
    start = example(name.removesuffix(".toml"))
    write_workbook(tmp_path / "a.xlsx", evaluate(start))
    assert read_workbook(tmp_path / "a.xlsx") == start


@pytest.mark.parametrize(
    "start",
    [
        READINGS,
        BATH.changed(cmc="0.2 °F", round_up=True, title="=Bath\x0b1", coverage="exact", probability=0.99),
        budget("y = T_S - TS", row("T_S", standard="1 K"), row("TS", standard="2 K", enabled=False)),
        budget("y = g", constant("g", "1 K")),
        budget(
            "y = dut(t)",
            row("t", "20 °C", standard="1 K"),
            unit="Ω",
            cmc="3 K",
            sensors={"dut": {"kind": "cvd", "r0": 100, "a": 4e-3, "b": -6e-7}},
        ),
        budget("y = a", {"symbol": "a", "readings": [index % 7 / 3 for index in range(5000)], "unit": "K"}),
    ],
)
def test_what_no_cell_shows_comes_back(after, start):
    assert after(None, start) == start


def test_german_export_is_read_in_english(tmp_path):
    with using_language("de"):
        write_workbook(tmp_path / "a.xlsx", evaluate(READINGS))
    assert read_workbook(tmp_path / "a.xlsx") == READINGS


@pytest.mark.parametrize("typed", [0.025, "0,025", " 0.025 ", "25 mK", "25,0mK", "±25\u00a0mK", "2,5E-2 K", "0,045 °F"])
def test_half_width_as_people_type_it(after, typed):
    result = evaluate(after(lambda page: page.set("δt_ax", STATED, typed)))
    assert (result.rows[1].stated, result.rows[1].distribution) == (pytest.approx(0.025), "rectangular")


def test_unit_cell_counts(after):
    assert quantity(after(lambda page: page.set("δt_D", STATED, "mK", right=1)), "δt_D").standard == "0.04 mK"


def test_per_cent_that_excel_turned_into_a_fraction(after):
    def edit(page):
        page.set("δt_D", STATED, 0.02)
        page.cell("δt_D", STATED).number_format = "0%"

    assert evaluate(after(edit)).rows[2].standard == pytest.approx(0.002)


def test_changed_value_is_marked_as_edited_and_keeps_the_rest(after):
    changed = quantity(after(lambda page: page.set("t_N", "Estimate", "−20,5 °C")), "t_N")
    assert changed == quantity(BATH, "t_N").changed(estimate="-20.5 °C", origin="edited")


def test_texts_are_imported(after):
    def edit(page):
        page.sheet["A2"] = "Oil bath"
        page.set("t_N", "Description", "SPRT")
        page.set("t_N", "Source", "From the register: Certificate 18")

    imported = after(edit)
    assert imported.title == "Oil bath"
    assert quantity(imported, "t_N") == quantity(BATH, "t_N").changed(name="SPRT", note="Certificate 18")


def test_edited_mean_replaces_its_readings(after):
    before, result = evaluate(READINGS), evaluate(after(lambda page: page.set("b", "Estimate", 1), READINGS))
    assert not result.rows[1].quantity.readings
    assert (result.value, result.u, result.rows[1].dof) == pytest.approx((0.075, before.u, before.rows[1].dof))


@pytest.mark.parametrize(
    ("cells", "value", "contribution"),
    [
        ((None, None, 0.12, "K", None, None, "Normal"), 19.9, 0.12),
        ((0.5, "K", "120 mK", None, None, None, "normal", 2, -1), 19.4, -0.06),
        ((0, "Ω", "0,3", "Ω", None, None, "Rectangular", "√3", 2, "K/Ω"), 19.9, 0.6 / 3**0.5),
        ((0, "K", None, None, 0.2, "K", "Normal", None, "=0.5"), 19.9, 0.1),
    ],
)
def test_inserted_row_joins_the_model(after, cells, value, contribution):
    result = evaluate(after(lambda page: page.insert("δt_D", "δt_new", "Loading", *cells)))
    assert [line.symbol for line in result.rows] == ["t_N", "δt_ax", "δt_new", "δt_D", "δR"]
    assert (result.value, result.rows[2].contribution) == pytest.approx((value, contribution))


def test_inserted_row_and_edited_model(after):
    def edit(page):
        page.model.value += " - 3*δt_new"
        page.insert("t_X", "δtnew", "", 0, "K", 1, "K", None, None, "Normal")

    assert evaluate(after(edit)).rows[-1].contribution == -3


def test_deleted_row_leaves_the_model(after):
    result = evaluate(after(lambda page: page.delete("δt_ax")))
    assert result.budget.model == "t_X = t_N - δt_D + c_R*δR"
    assert result.u == pytest.approx(0.05)


def test_deleted_row_takes_its_correlation_along(after):
    imported = after(lambda page: page.delete("b"), READINGS)
    assert (imported.model, imported.correlations) == ("y = a_x0041_", ())


def test_renamed_row_is_renamed_in_the_model(after):
    assert after(lambda page: page.set("δt_D", "Quantity", "δt_drift")).model == "t_X = t_N + δt_ax - δt_drift + c_R*δR"


def test_empty_row_and_a_column_of_remarks_do_no_harm(after):
    assert after(lambda page: (page.insert("δt_D"), page.insert_column(3))) == BATH


def test_typed_k_is_fixed_and_keeps_the_probability_that_is_shown(after):
    imported = after(lambda page: setattr(page.total("Coverage factor k"), "value", "1,81"), example("r5-4-block-180"))
    assert (imported.coverage, imported.probability) == (1.81, 0.95)


def test_number_typed_over_a_link_cuts_the_chain(after):
    result = evaluate(after(lambda page: page.set("T_S", STATED, 0.02), example("r5-1-2023-table-3")))
    assert (result.rows[1].source, result.rows[1].estimate, result.rows[1].standard) == (None, 180.079, 0.02)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda page: page.set("δt_ax", STATED, "small"), "cell E7: 'small' is not a number"),
        (lambda page: page.set("δt_ax", STATED, "1.234,5"), "cell E7: .* is not a number"),
        (lambda page: page.set("δt_ax", STATED, None), "cell E7: a number is missing"),
        (lambda page: page.set("δt_ax", STATED, "=1/20"), "cell E7: the formula has no result"),
        (lambda page: page.set("δt_ax", STATED, "#DIV/0!"), "cell E7: shows the error"),
        (lambda page: page.set("δt_ax", STATED, "3 Ω"), "δt_ax.*Ω cannot be converted to K"),
        (lambda page: page.set("δt_ax", "Distribution", "Gauss"), "cell I7: must be one of Normal"),
        (lambda page: page.set("δt_ax", "Divisor", 0), "cell J7: must be greater than 0"),
        (lambda page: page.set("δt_ax", "Sensitivity", 2), "cell K7: shows 2, but inputs and model give 1"),
        (lambda page: page.set("δt_ax", "Sensitivity", "=0.5"), "cell K7: shows 0.5"),
        (lambda page: page.set("δt_ax", "Uncertainty contribution", 0.5), "cell M7: shows 0.5"),
        (lambda page: page.set("t_X", "Estimate", 20), "cell C10: shows 20"),
        (lambda page: setattr(page.total("Expanded uncertainty U"), "value", 0.05), "cell M12: shows 0.05"),
        (lambda page: page.set("δt_ax", "Quantity", "tN"), "cell A7: an earlier row has the same symbol"),
        (lambda page: setattr(page.sheet["A3"], "value", "tX = tN"), "cell A3: change the model in the row"),
        (lambda page: page.delete("c_R"), "c_R is not simply added"),
        (lambda page: page.delete("t_X"), "the result row has been deleted"),
    ],
)
def test_refusal_names_sheet_place_and_cause(tmp_path, edit, message):
    assert re.search(
        f"sheet “Bath”: .*{message}", refusal(exported(tmp_path / "a.xlsx", BATH.changed(title="Bath"), edit))
    )


def test_fault_in_step_1_names_that_sheet(tmp_path):
    path = exported(
        tmp_path / "a.xlsx", example("r5-1-2023-table-3"), lambda page: page.step.set("T_m", "Estimate", "?")
    )
    assert refusal(path).startswith(f"{path}: sheet “T_S = 180.079 °C”: cell C6")


def test_sheets_linked_in_a_circle(tmp_path):
    def edit(page):
        for title in ("Estimate", STATED):
            page.set("T_S", title, f"='{page.sheet.title}'!C6")

    assert "circle" in refusal(exported(tmp_path / "a.xlsx", example("r5-1-2023-table-3"), edit))


def test_job_imports_the_budget_that_is_in_front(tmp_path):
    job, path = BudgetWorkbook(), tmp_path / "job.xlsx"
    job.add_table("Summary", ("U",), [(job.add_budget(evaluate(each)).U,) for each in (BATH, READINGS)], first=True)
    job.save(path)
    assert "several budgets" in refusal(path)
    book = load_workbook(path)
    book.active = 2
    assert Page(book.active).line("b")
    book.save(path)
    assert read_workbook(path) == READINGS


def test_files_that_are_no_export(tmp_path):
    path = tmp_path / "a.xlsx"
    assert "cannot be read" in refusal(path)
    Workbook().save(path)
    assert "not a budget exported by Icepoint" in refusal(path)
    for content in (b"", b"a;b\n1;2", path.read_bytes()[:-300]):
        path.write_bytes(content)
        assert "not an xlsx workbook" in refusal(path)
    path.write_bytes(bytes.fromhex("d0cf11e0a1b11ae1"))
    assert "without a password" in refusal(path)


def test_record_of_a_newer_release(tmp_path):
    def edit(page):
        cell = page.sheet.parent["Icepoint"]["D2"]
        cell.value = cell.value.replace('"format":1', '"format":2')

    assert "newer release" in refusal(exported(tmp_path / "a.xlsx", BATH, edit))


def test_workbook_that_unpacks_to_more_than_500_mb(tmp_path):
    path = exported(tmp_path / "a.xlsx", BATH)
    with zipfile.ZipFile(path, "a") as archive:
        archive.getinfo("xl/styles.xml").file_size = 500_000_001
        archive.writestr("note", "makes zipfile write its directory again")
    assert "limit of 500 MB" in refusal(path)
