import math

import pytest

from budgets.errors import InputError
from budgets.gum import evaluate, monte_carlo
from tests.budgets.gum.helpers import budget, example, row


def added(*rows, **more):
    return budget("y = " + " + ".join(line.symbol for line in rows), *rows, **more)


def test_the_dry_block_by_trapezoid_and_exactly():
    block = example("r5-4-block-180")
    trapezoid, exact = evaluate(block).coverage, evaluate(block.changed(coverage="exact"))
    assert (round(trapezoid.k, 2), round(trapezoid.true_probability, 3)) == (1.74, 0.935)
    # 1.81503 is from a convolution of the nine densities on a grid of 0.02 mK with scipy.signal.fftconvolve.
    assert exact.k == trapezoid.exact_k == pytest.approx(1.81503, abs=1e-5)
    assert "β = 0.563" in trapezoid.reason
    assert "covers 93.5 %; the exact factor for 95 % is 1.815" in trapezoid.reason


@pytest.mark.parametrize(
    ("dof", "k"), [(1, 13.97), (2, 4.53), (4, 2.87), (4.9, 2.87), (10, 2.28), (50, 2.05), (None, 2)]
)
def test_student_t_gives_the_table_of_ea_4_02(dof, k):
    assert round(evaluate(added(row("x", "0", "1", dof=dof), coverage="student-t")).k, 2) == k


@pytest.mark.parametrize(
    ("keys", "k"),
    [
        ({"standard": 1}, 1.959964),
        ({"half_width": 1}, 0.95 * math.sqrt(3)),
        ({"half_width": 1, "distribution": "triangular"}, math.sqrt(6) * (1 - math.sqrt(0.05))),
        ({"half_width": 1, "distribution": "u-shaped"}, math.sqrt(2) * math.sin(0.95 * math.pi / 2)),
        ({"standard": 1, "dof": 1}, 12.706),
        ({"standard": 1, "dof": 3}, 3.1824),
        ({"standard": 1, "dof": 60}, 2.0003),
        ({"standard": 1, "dof": 100}, 1.9840),
    ],
)
def test_exact_gives_the_known_factor_of_one_distribution(keys, k):
    assert evaluate(added(row("x", **keys), coverage="exact")).k == pytest.approx(k, rel=1e-3)


def test_exact_on_the_widest_tails_is_right_or_refused():
    cauchy = added(*(row(symbol, "0", "1", dof=1) for symbol in "abcd"), coverage="exact")
    assert evaluate(cauchy).k == pytest.approx(2 * 12.706, rel=1e-3)
    with pytest.raises(InputError, match="use student-t"):
        evaluate(cauchy.changed(probability=0.9999))


def test_exact_agrees_with_monte_carlo_on_a_mixture():
    rows = row("a", "0", "0.5", dof=4), row("b", half_width=2, distribution="u-shaped"), row("c", half_width=1)
    mixture = added(*rows, coverage="exact", probability=0.99)
    assert monte_carlo(mixture, 500_000).high == pytest.approx(evaluate(mixture).U, rel=0.01)


@pytest.mark.parametrize("second", [1, 0.3, 0.01])
def test_trapezoid_is_exact_for_two_rectangles(second):
    coverage = evaluate(added(row("a", half_width=1), row("b", half_width=second), coverage="trapezoid")).coverage
    assert coverage.k == pytest.approx(coverage.exact_k, rel=2e-4)


@pytest.mark.parametrize(
    ("rows", "rule", "k"),
    [
        ((row("a", half_width=10), row("b", "0", "1")), "rectangular", 1.65),
        ((row("a", half_width=50), row("b", half_width=25), row("c", "0", "2")), "trapezoid", 1.83),
        ((row("a", half_width=1), row("b", "0", "1", dof=9)), "normal", 2),
        ((row("a", "0", "1", dof=2), row("b", "0", "1")), "student-t", 2.37),
    ],
)
def test_auto_chooses_as_ea_4_02_and_says_why(rows, rule, k):
    result = evaluate(added(*rows))
    assert (result.coverage.rule, round(result.k, 2), result.warnings) == (rule, k, ())
    assert "EA-4/02" in result.coverage.reason


def test_a_rule_without_its_rectangles_is_refused():
    with pytest.raises(InputError, match="coverage"):
        evaluate(added(row("a", half_width=1), row("b", "0", "1"), coverage="trapezoid"))


def test_a_fixed_k_states_its_own_probability_and_is_doubted_with_few_readings():
    assert evaluate(added(row("a", "0", "1"), coverage=3)).probability == 0.9973
    assert "covers 95.45 %" in evaluate(added(row("a", "0", "1"), coverage=2, probability=0.99)).warnings[0]
    assert "student-t" in evaluate(added(row("a", "0", "1", dof=3), coverage=2)).warnings[0]


def test_auto_does_not_trust_a_rectangle_of_two_degrees_of_freedom():
    assert round(evaluate(added(row("x", half_width="1", dof=2))).k, 2) == 4.53  # EA-4/02, table E.1


def test_auto_takes_student_for_a_high_probability():
    assert round(evaluate(added(row("x", "0", "1", dof=9), probability=0.99)).k, 2) == 3.25  # GUM, table G.2


def test_a_small_row_from_two_readings_spoils_a_dominant_rectangle():
    rectangle = row("x", half_width="0.1")
    assert "not 95 %" in evaluate(added(rectangle, row("d", "0", "0.017", dof=1))).warnings[0]
    assert not evaluate(added(rectangle, row("d", "0", "0.017"))).warnings
