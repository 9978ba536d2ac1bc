import math

import pytest

from app.procedures.budget_edits import BudgetEdit, edited, with_edit, with_template
from budgets.errors import InputError
from budgets.gum import Budget, Quantity, evaluate
from budgets.gum.edit import add_row, move_row, remove_row, replace_row


def generated(reading="100.2 °C", drift="30 mK", more=False):
    reference = Budget(
        model="T_S = T_m + δT_Drift",
        unit="°C",
        quantities=[
            Quantity(symbol="T_m", estimate="100 °C", standard="0 K", origin="measured"),
            Quantity(symbol="δT_Drift", estimate="0 K", standard=drift, origin="register"),
        ],
    )
    budget = Budget(
        model="ΔT = T_X - T_S + δT_Wa",
        unit="K",
        quantities=[
            Quantity(symbol="T_X", estimate=reading, standard="0 K", origin="measured"),
            Quantity(symbol="T_S", budget=reference),
            Quantity(symbol="δT_Wa", estimate="0 K", standard="40 mK", origin="guideline"),
        ],
    )
    return add_row(budget, Quantity(symbol="δT_Iso", estimate="0 K", standard="0 K")) if more else budget


def row(budget, symbol):
    return next(quantity for quantity in budget.quantities if quantity.symbol == symbol)


def changing(budget, symbol, **changes):
    return replace_row(budget, row(budget, symbol).changed(origin="edited", **changes))


def stored(edits):
    return [BudgetEdit.model_validate_json(edit.model_dump_json()) for edit in edits]


def u_mk(edits, device="A", case="100", budget=None):
    return 1000 * evaluate(edited(budget or generated(), stored(edits), device, case)).u


@pytest.mark.parametrize(
    ("reach", "expected"),
    [({}, (30, 50, 50)), ({"all_cases": True}, (30, 30, 50)), ({"all_cases": True, "all_devices": True}, (30, 30, 30))],
)
def test_an_edit_reaches_as_far_as_asked(reach, expected):
    edits = with_edit((), generated(), changing(generated(), "δT_Wa", standard="0 K"), "A", "100", **reach)
    assert (u_mk(edits), u_mk(edits, case="200"), u_mk(edits, device="B")) == pytest.approx(expected)


def test_the_reference_temperature_is_one_for_all_devices():
    budget = generated()
    step = changing(row(budget, "T_S").budget, "δT_Drift", standard="0 K")
    edits = with_edit((), budget, replace_row(budget, row(budget, "T_S").changed(budget=step)), "A", "100")
    assert (u_mk(edits, device="B"), u_mk(edits, case="200")) == pytest.approx((40, 50))


def test_rows_that_were_not_edited_follow_their_source():
    edits = with_edit((), generated(), changing(generated(), "δT_Wa", standard="120 mK"), "A", "100")
    assert u_mk(edits, budget=generated(drift="50 mK")) == pytest.approx(130)


def test_an_edited_reading_stays_at_its_point_and_ends_with_new_readings():
    after = changing(generated(), "T_X", estimate="100.5 °C")
    edits = stored(with_edit((), generated(), after, "A", "100", all_cases=True, all_devices=True))
    assert evaluate(edited(generated(), edits, "A", "100")).value == pytest.approx(0.5)
    assert evaluate(edited(generated(), edits, "B", "100")).value == pytest.approx(0.2)
    assert evaluate(edited(generated("100.3 °C"), edits, "A", "100")).value == pytest.approx(0.3)


def test_undoing_an_edit_leaves_no_trace():
    edits = with_edit((), generated(), changing(generated(), "δT_Wa", standard="1 K"), "A", "100")
    assert with_edit(edits, generated(), generated(), "A", "100") == ()


def test_added_removed_and_moved_rows_carry_over_to_a_model_with_more_rows():
    edits, budget = (), generated()
    for change in (
        lambda each: add_row(each, Quantity(symbol="δT_own", estimate="0 K", standard="30 mK")),
        lambda each: remove_row(each, "δT_Wa"),
        lambda each: move_row(each, "δT_own", 0),
    ):
        budget = change(budget)
        edits = with_edit(edits, generated(), budget, "A", "100", all_cases=True)
    assert edited(generated(), stored(edits), "A", "100") == budget
    assert u_mk(edits, case="200", budget=generated(more=True)) == pytest.approx(30 * math.sqrt(2))


def test_a_rewritten_model_is_not_forced_on_another():
    edits = with_edit((), generated(), generated().changed(model="ΔT = T_X - T_S + 2*δT_Wa"), "A", "100")
    with pytest.raises(InputError, match="edited by hand and has changed"):
        edited(generated(more=True), edits, "A", "100")


def test_a_template_gives_its_uncertainties_but_not_its_readings():
    template = changing(generated(reading="350.9 °C", drift="90 mK"), "δT_Wa", standard="120 mK")
    result = evaluate(with_template(generated(), template))
    assert (result.value, result.u) == pytest.approx((0.2, 0.15))


def test_an_edit_of_a_default_ends_when_that_row_is_measured():
    edits = with_edit((), generated(), changing(generated(), "δT_Wa", standard="0 mK"), "A", "100", all_cases=True)
    measured = replace_row(generated(), row(generated(), "δT_Wa").changed(origin="measured"))
    assert (u_mk(edits), u_mk(edits, budget=measured)) == pytest.approx((30, 50))
