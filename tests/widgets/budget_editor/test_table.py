import math

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QTabBar

from budgets.gum import evaluate
from budgets.templates import expected_results
from resources.language import set_language
from tests.widgets.budget_editor.conftest import CONTROL, example, three_four
from widgets.budget_editor._equation import Equation
from widgets.budget_editor._looks import ResultRow

Key = Qt.Key
SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_a_row_and_the_result_read_like_table_2(editing):
    user = editing(example("r5-1-2023-table-2"))
    shown = [user.index("δT_axial", key).data() for key in ("stated", "standard", "distribution", "divisor")]
    assert shown == ["0.01 K", "0.00577 K", "Rectangular", "√3"]
    assert user.index("δR_Par", "sensitivity").data() == "10.4 K/Ω"
    assert "u = 0.00875 K" in user.editor.findChild(ResultRow).accessibleName()
    assert "vertical-align:sub" in user.editor.findChild(Equation).toHtml()
    assert user.announced == []


def test_every_example_fits_the_wizard_page_and_survives_copy_and_paste(editing):
    user = editing(three_four())
    for name in expected_results():
        budget = example(name.removesuffix(".toml"))
        user.editor.set_budget(budget)
        user.press(Key.Key_A, CONTROL)
        user.press(Key.Key_C, CONTROL)
        user.press(Key.Key_V, CONTROL)
        assert (user.refusal, user.editor.budget()) == ("", budget), name
        assert user.table.horizontalScrollBar().maximum() == 0, name
        assert (user.editor.width(), user.editor.height()) == (1150, 560)


@pytest.mark.parametrize("typed", ["12 mK", "0.012", "0,012", "±0,012 K"])
def test_an_entry_recomputes_at_once_and_marks_the_row(editing, typed):
    user = editing(three_four())
    marks = [user.index(symbol, "mark").data() for symbol in "abc"]
    user.enter("b", "stated", typed)
    assert user.u == pytest.approx(math.hypot(0.003, 0.006))
    assert [q.origin for q in user.announced[0].quantities] == ["measured", "edited", "guideline"]
    assert len({*marks, user.index("b", "mark").data()}) == 4
    assert "," not in user.quantity("b").expanded


def test_words_and_an_untouched_cell_leave_the_origin(editing):
    user = editing(three_four())
    user.point("a", "stated")
    user.press(Key.Key_Return)
    assert QApplication.focusWidget().text() == "0.003 K"
    user.press(Key.Key_Return)
    assert user.announced == []
    user.enter("a", "name", "<b>Mean</b>")
    assert user.quantity("a").origin == "measured"
    assert "&lt;b&gt;Mean" in user.index("a", "name").data(Qt.ItemDataRole.ToolTipRole)


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        ("stated", "abc", "not a number"),
        ("stated", "-1 mK", "negative"),
        ("stated", "5 Ω", "cannot be converted"),
        ("estimate", "1e999", "too large"),
        ("divisor", "0", "greater than 0"),
        ("symbol", "a", "already in use"),
    ],
)
def test_a_bad_entry_is_flagged_in_its_cell_and_the_value_stays(editing, key, typed, cause):
    user = editing(three_four())
    before = user.index("b", key).data()
    user.enter("b", key, typed)
    assert cause in user.refusal
    assert cause in user.index("b", key).data(Qt.ItemDataRole.ToolTipRole)
    assert (user.index("b", key).data(), user.editor.budget(), user.announced) == (before, three_four(), [])
    user.press(Key.Key_F2)
    assert QApplication.focusWidget().text() == typed
    user.type(before)
    user.press(Key.Key_Return)
    assert (user.refusal, user.table.model().flagged(user.index("b", key))) == ("", None)


def test_divisor_and_distribution_keep_the_stated_number(editing):
    user = editing(three_four())
    user.enter("b", "divisor", "1")
    assert user.u == pytest.approx(math.hypot(0.003, 0.008))
    user.point("b", "distribution")
    user.press(Key.Key_F2)
    box = user.table.findChild(QComboBox)
    user.qtbot.waitUntil(box.view().isVisible)
    user.qtbot.keyClick(box.view(), Key.Key_Down)
    user.qtbot.keyClick(box.view(), Key.Key_Return)
    assert user.u == pytest.approx(math.hypot(0.003, 0.008 / math.sqrt(3)))


def test_rows_are_added_moved_removed_and_all_is_undone(editing):
    user = editing(three_four())
    user.point("a", "name")
    user.press(Key.Key_Insert)
    user.type("δT_new")
    user.press(Key.Key_Return)
    user.enter("δT_new", "stated", "3 mK")
    assert user.u == pytest.approx(math.sqrt(25 + 3) / 1000)
    user.press(Key.Key_Down, CONTROL | SHIFT)
    user.click("Move down")
    assert user.symbols == ["a", "b", "c", "δT_new"]
    user.click("Move up")
    user.point("b", "name")
    user.click("Remove")
    assert (user.symbols, user.editor.budget().model) == (["a", "δT_new", "c"], "y = a + c + δT_new")
    last = user.editor.budget()
    for _edit in range(7):
        user.press(Key.Key_Z, CONTROL)
    assert user.announced[-1] == three_four()
    for _edit in range(7):
        user.click("Redo")
    assert user.announced[-1] == last


def test_a_row_is_switched_off_by_key_and_on_by_its_tick(editing):
    user = editing(three_four())
    user.point("b", "estimate")
    user.press(Key.Key_Space)
    assert user.u == pytest.approx(0.003)
    cell = user.table.visualRect(user.index("b", "mark"))
    user.qtbot.mouseClick(user.table.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(9, cell.center().y()))
    assert user.editor.budget() == three_four()


def test_an_edit_in_step_1_flows_into_step_2(editing):
    user = editing(example("r5-1-2023-table-5"))
    tabs, before = user.editor.findChild(QTabBar), user.editor.result()
    assert ([tabs.tabText(n) for n in range(tabs.count())], tabs.currentIndex()) == (["Step 1", "Step 2"], 1)
    user.point("T_S", "estimate")
    user.press(Key.Key_Return)
    assert tabs.currentIndex() == 0
    user.enter(user.symbols[0], "estimate", "351.256")
    assert user.editor.result().value - before.value == pytest.approx(-0.350, abs=0.001)
    user.open_step(2)
    assert user.index("T_S", "estimate").data().startswith("351.2")
    user.click("Undo")
    assert (tabs.currentIndex(), user.editor.budget()) == (0, before.budget)


def test_text_being_typed_goes_to_its_own_row_when_a_tab_or_button_is_clicked(editing):
    user = editing(example("r5-1-2023-table-5"))
    step_1 = user.quantity("T_S").budget
    user.point("δR_Res", "stated")
    user.type("7 mΩ")
    user.click("Move up")
    user.point("δR_Par", "stated")
    user.type("9 mΩ")
    user.open_step(1)
    rows = {quantity.symbol: quantity for quantity in user.editor.budget().quantities}
    assert (rows["δR_Res"].half_width, rows["δR_Par"].half_width, rows["T_S"].budget) == ("7 mΩ", "9 mΩ", step_1)


def test_set_budget_keeps_the_view_but_never_undoes_into_another_budget(editing):
    budget = example("r5-1-2023-table-3")
    user = editing(budget)
    user.open_step(1)
    user.enter("δN_Br_Drift", "stated", "2e-6")
    scrolled = user.table.verticalScrollBar().value()
    user.editor.set_budget(user.announced[0].changed(title="Again"), keep_view=True, keep_undo=True)
    assert user.table.selectedIndexes() == [user.index("δN_Br_Drift", "stated")]
    assert user.table.verticalScrollBar().value() == scrolled > 0
    user.press(Key.Key_Z, CONTROL)
    assert user.announced[1:] == [budget]
    user.enter("δN_Br_Drift", "stated", "3e-6")
    user.type("4e-6")
    other = budget.changed(title="Another point")
    user.editor.set_budget(other, keep_view=True)
    user.press(Key.Key_Z, CONTROL)
    assert (user.editor.budget(), len(user.announced)) == (other, 3)


def test_a_column_from_excel_is_one_edit_and_all_or_nothing(editing):
    user = editing(three_four())
    user.point("a", "stated")
    user.paste("0,005\r\n0,024\r\nnone\r\n")
    assert "line 3" in user.refusal
    user.paste("1\n1\n1\n1\n")
    assert "more lines than rows" in user.refusal
    assert user.announced == []
    user.paste("0,005\r\n0,024\r\n")
    assert (user.u, len(user.announced)) == (pytest.approx(0.013), 1)


def test_pasted_rows_are_added_with_their_sensitivity(editing):
    source = example("r5-1-2023-table-2")
    user = editing(source)
    user.point("δT_cal_S1", "symbol")
    user.point("δN_Br_Drift", "share", modifier=SHIFT)
    user.press(Key.Key_C, CONTROL)
    rows = [{"symbol": "T_m", "estimate": "180.079 °C", "standard": "1 mK"}]
    user.editor.set_budget(three_four(model="y = T_m", quantities=rows))
    user.press(Key.Key_V, CONTROL)
    assert user.symbols == [row.symbol for row in evaluate(source).rows]
    assert user.u == pytest.approx(expected_results()["r5-1-2023-table-2.toml"].u, rel=1e-4)


def test_a_pasted_divisor_must_suit_the_distribution(editing):
    user = editing(three_four())
    user.paste("d\tDrift\t0 K\t3 mK\t\tRectangular\t2")
    assert "divisor" in user.refusal
    user.paste("d\tDrift\t0 K\t\t3 mK\tNormal")
    assert "needs its uncertainty" in user.refusal
    assert user.announced == []


def test_copied_text_is_no_formula_and_keeps_its_digits(editing):
    rows = [{"symbol": "a", "name": "=1+1", "estimate": "-25.544261 Ω", "standard": "1 mΩ"}]
    user = editing(three_four(model="y = a", unit="Ω", quantities=rows))
    user.point("a", "name")
    user.press(Key.Key_Right, SHIFT)
    user.press(Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "'=1+1\t−25.544261 Ω\n"
    user.press(Key.Key_V, CONTROL)
    assert user.announced == []


def test_german_numbers_are_shown_and_read(editing):
    set_language("de")
    user = editing(three_four())
    user.enter("a", "estimate", "20,5")
    assert (user.index("a", "estimate").data(), user.quantity("a").estimate) == ("20,5 °C", "20.5 °C")


def test_a_wrong_model_is_refused_with_its_place(editing):
    user = editing(three_four())
    user.write_model("y = a + * b")
    assert "character 9" in user.refusal
    user.press(Key.Key_Escape)
    assert (user.refusal, user.announced) == ("", [])
    user.write_model("y = a + 3*b + c")
    assert user.u == pytest.approx(math.hypot(0.003, 0.012))


def test_a_budget_in_other_units_is_built_through_an_unfinished_state(editing):
    user = editing(three_four())
    user.write_model("P = U * I")
    user.click("Add the missing rows")
    assert user.editor.result() is None
    assert "No result yet" in user.summary
    user.point("a", "name")
    user.point("c", "name", modifier=SHIFT)
    user.press(Key.Key_Delete, CONTROL)
    for symbol, estimate, half_width in (("U", "10 V", "0.3"), ("I", "2 A", "80 mA")):
        user.enter(symbol, "estimate", estimate)
        user.enter(symbol, "stated", half_width)
    assert user.announced == []
    user.click("Coverage and result")
    user.fill("unit", "W")
    assert (user.editor.result().value, user.u) == pytest.approx((20, 1 / math.sqrt(3)))
    assert user.announced == [user.editor.budget()]


def test_read_only_takes_nothing_but_still_copies(editing):
    user = editing(three_four())
    user.enter("a", "name", "Mean")
    user.editor.set_read_only(True)
    user.enter("b", "stated", "1 K")
    user.paste("1 K")
    for key, modifier in ((Key.Key_Z, CONTROL), (Key.Key_Delete, CONTROL), (Key.Key_M, CONTROL), (Key.Key_C, CONTROL)):
        user.press(key, modifier)
    user.press(Key.Key_Space)
    user.press(Key.Key_Insert)
    assert len(user.announced) == 1
    assert QApplication.clipboard().text() == "0.008 K\n"
    assert isinstance(user.field("expanded"), QLineEdit)
    assert user.field("expanded").isReadOnly()


def test_a_paste_clears_the_flag_of_the_cell_it_fills(editing):
    user = editing(three_four())
    user.enter("b", "stated", "abc")
    user.paste("6 mK")
    assert user.table.model().flagged(user.index("b", "stated")) is None


def test_a_row_made_a_constant_leaves_the_table_while_the_owner_sets_the_budget_again(editing):
    user = editing(three_four())
    user.editor.changed.connect(lambda budget: user.editor.set_budget(budget.changed(), keep_view=True))
    user.point("b", "distribution")
    user.press(Key.Key_F2)
    box = user.table.findChild(QComboBox)
    user.qtbot.waitUntil(box.view().isVisible)
    user.qtbot.keyClick(box.view(), Key.Key_End)
    user.qtbot.keyClick(box.view(), Key.Key_Return)
    assert (user.symbols, user.u, len(user.announced)) == (["a", "c"], pytest.approx(0.003), 1)
    user.click("Undo")
    assert user.editor.budget() == three_four()
