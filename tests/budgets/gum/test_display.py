import pytest

from budgets.gum import display, evaluate
from budgets.gum.display import Run
from tests.budgets.gum.helpers import budget, example, row


def cells(quantity, unit):
    result = evaluate(budget("y = x", quantity, unit=unit))
    return display.row_cells(result.rows[0], result)


def test_table_8_reads_as_printed():
    result = evaluate(example("r5-1-2023-table-8"))
    keys = ("estimate", "standard", "distribution", "divisor", "sensitivity", "contribution")
    assert [[display.row_cells(line, result)[key] for key in keys] for line in result.rows[:3]] == [
        ["350.49 °C", "0.0700 K", "Normal", "1", "1.0", "0.0700 K"],
        ["350.256 °C", "0.0324 K", "Normal", "1", "-1.0", "-0.0324 K"],
        ["0.000 K", "0.0289 K", "Rectangular", "√3", "1.0", "0.0289 K"],
    ]
    last = [text for text in display.result_cells(result).values() if text]
    assert last == ["ΔT_X", "Deviation", "0.23 K", "U = 0.25 K", "(k = 2)", "u = 0.124 K"]


def test_table_2_has_the_printed_units_and_no_constants():
    result = evaluate(example("r5-1-2023-table-2"))
    shown = {line.symbol: display.row_cells(line, result) for line in result.rows}
    assert [shown[s]["sensitivity"] for s in ("δT_cal_S1", "δR_Par", "δN_Br_Cal")] == ["0.5", "10.4 K/Ω", "1040 K"]
    assert shown["δR_Ref_T"]["stated"] == "0.00018 Ω"
    assert "c_T" not in shown
    assert display.notes(result) == ["Constants: c_T = 10.4 K/Ω; N = 0.421; R_Ref = 100 Ω"]


@pytest.mark.parametrize(
    ("estimate", "standard", "unit", "text"),
    [
        ("0 °C", "0.15 K", "°C", "0.00 °C"),
        ("25.544261 Ω", "0.1 Ω", "Ω", "25.544261 Ω"),
        ("25.544261 Ω", "0.1 Ω", "kΩ", "0.025544261 kΩ"),
        ("180.10 °C", "1 mK", "°C", "180.10 °C"),
        ("180.07912345678912 °C", "1.2 mK", "°C", "180.0791 °C"),
        ("2.2 µA", "1 µA", "mA", "0.0022 mA"),
    ],
)
def test_an_estimate_keeps_its_digits(estimate, standard, unit, text):
    assert cells(row("x", estimate, standard), unit)["estimate"] == text


def test_a_switched_off_row_says_so():
    shown = cells(row("x", "1 K", "2 K", enabled=False), "K")
    assert (shown["estimate"], shown["stated"], shown["contribution"]) == ("1 K", "2 K", "switched off")


def test_the_effective_number_of_readings_is_shown():
    result = evaluate(budget("y = x", row("x", "1", "1", count=600, effective_count=31.26, dof=30.26)))
    assert display.notes(result)[0] == "x: number of readings 600, effective number 31.3."


def test_symbols_have_subscripts():
    assert display.symbol_runs("δT_cal_S1") == (Run("δ"), Run("T", True), Run("cal,S1", position="sub"))


def test_the_typeset_model_keeps_the_brackets_that_matter():
    runs = display.model_runs("y = -(a - b)/(c*d) - (e + 0.5)**2 + ((sqrt(f)))")
    assert "".join(run.text for run in runs) == "y = −(a − b) / (c · d) − (e + 0.5)2 + √(f)"
    assert Run("2", position="super") in runs
