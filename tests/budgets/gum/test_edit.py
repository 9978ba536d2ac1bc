import math
import random

import pytest

from budgets.errors import InputError
from budgets.gum import Correlation, edit, evaluate
from tests.budgets.gum.helpers import budget, constant, example, row

ROWS = (row("a", "2", "1"), row("b", "3", "1"), row("x", "0", "1"), constant("c", "5"))


def test_an_added_row_enters_the_model_and_leaves_it_again():
    before = example("r5-1-2023-table-4")
    added = edit.add_row(before, edit.new_row(before).changed(half_width="1 K"), 1)
    assert evaluate(added).rows[1].contribution == pytest.approx(1 / math.sqrt(3))
    assert edit.remove_row(added, "δx_1") == before


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("a + x - b", "a - b"),
        ("x + a", "a"),
        ("x - a", "-a"),
        ("-x + (a + b)*c", "(a + b)*c"),
        ("(x) - (a)", "-(a)"),
        ("a + c*x/2 + b", "a + b"),
        ("a - ( (x) ) + b", "a + b"),
        ("a + (c + 1)*(x) + b", "a + b"),
        ("a + c*(b + x)", "a + c*(b)"),
        ("a + c*(x) - x", "a"),
    ],
)
def test_removing_a_row_removes_its_term(before, after):
    whole = budget(f"y = {before}", *ROWS, correlations=(Correlation(between=("a", "x"), r=0.1),))
    removed = edit.remove_row(whole, "x")
    assert (removed.model, removed.correlations) == (f"y = {after}", ())


def test_removing_a_row_is_setting_it_to_zero():
    generator = random.Random(1)

    def expression(depth):
        if not depth:
            return generator.choice(["a", "b", "c", "x", "x", "(x)", "-x", "(+x)", "2"])
        text = expression(depth - 1) + generator.choice(["+", " - ", "−", "*", "\u2009+\n"]) + expression(depth - 1)
        return generator.choice(["{}", "({})", "(\u2009{} )"]).format(text)

    removed = 0
    for _ in range(600):
        whole = budget(f"y = {expression(generator.randint(1, 3))}", *ROWS)
        try:
            rest = edit.remove_row(whole, "x")
        except InputError as error:
            assert "not simply added" in str(error)  # noqa: PT017
            continue
        assert evaluate(rest).value == evaluate(whole).value, whole.model
        removed += 1
    assert removed > 100


@pytest.mark.parametrize("model", ["x", "a*x + b", "a + c/x", "a + exp(x)"])
def test_a_row_that_is_woven_into_the_model_is_not_removed(model):
    with pytest.raises(InputError, match="take it out of the model first"):
        edit.remove_row(budget(f"y = {model}", *ROWS), "x")


def test_renaming_reaches_model_correlations_and_readings():
    rows = row("a", "2", "1"), row("a_1", limit="1 %", reading="a")
    before = budget("y = a + a_1*abs(a)", *rows, correlations=(Correlation(between=("a", "a_1"), r=0.5),))
    after = edit.rename_row(before, "a", "δb")
    assert after.model == "y = δb + a_1*abs(δb)"
    assert evaluate(after).u == evaluate(before).u
    for taken in ("a_1", "y", "2x"):
        with pytest.raises(InputError):
            edit.rename_row(before, "a", taken)


def test_moving_and_replacing():
    changed = edit.replace_row(edit.move_row(budget("y = a + b", *ROWS), "a", 1), row("b", "7", "1"))
    assert [(line.symbol, line.estimate) for line in evaluate(changed).rows[:2]] == [("b", 7), ("a", 2)]


def test_another_distribution_keeps_the_stated_number():
    before = budget("y = x", row("x", "0 K", expanded="6 mK", k=2), unit="K")
    after = edit.replace_row(before, edit.with_distribution(evaluate(before).rows[0], "triangular"))
    assert evaluate(after).u == pytest.approx(0.006 / math.sqrt(6))
