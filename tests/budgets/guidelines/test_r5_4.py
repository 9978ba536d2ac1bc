"""The coverage rule of DKD-R 5-4, against sampled distributions."""

import numpy as np
import pytest

from budgets.guidelines import r5_4
from budgets.guidelines.rows import normal_row, rectangular_row
from budgets.gum import Budget, Correlation, evaluate

EXAMPLE = (250, 70, 50, 50, 50, 40, 30), 18


def budget(half_widths, normal_u):
    rows = [rectangular_row(f"x{n}", "", half, "mK", "entered", "") for n, half in enumerate(half_widths)]
    rows.append(normal_row("n", "", normal_u, 1, "mK", "entered", ""))
    return Budget(model="y = " + " + ".join(row.symbol for row in rows), unit="mK", quantities=tuple(rows))


@pytest.mark.parametrize(
    ("half_widths", "normal_u", "rule"),
    [
        (*EXAMPLE, "trapezoid"),
        ((250, 250), 5, "trapezoid"),
        ((250, 10), 5, "rectangular"),
        ((200, 70, 50, 50, 50, 40, 30), 18, "auto"),
        ((50, 50, 50, 50), 18, "auto"),
        ((250, 70), 55, "auto"),  # the second largest row is normal
        ((70, 50), 300, "auto"),
        ((250, 0), 42, "exact"),  # one row dominates, but the rectangle would cover too little
        ((0, 0), 0, "auto"),
    ],
)
def test_the_rule_comes_from_what_dominates(half_widths, normal_u, rule):
    assert r5_4.coverage_rule(budget(half_widths, normal_u)) == rule


def test_correlated_rows_make_no_trapezoid():
    correlated = budget(*EXAMPLE).changed(correlations=[Correlation(between=("x0", "x1"), r=0.5)])
    assert r5_4.coverage_rule(correlated) == "auto"


def test_no_interval_covers_much_less_than_that_of_the_example():
    chance, rules = np.random.default_rng(54), set()
    for _trial in range(60):
        half_widths, normal_u = (250, *(10 ** chance.uniform(0.7, 2.2, 4))), 10 ** chance.uniform(0.5, 1.8)
        rule = r5_4.coverage_rule(budget(half_widths, normal_u))
        expanded = evaluate(budget(half_widths, normal_u).changed(coverage=rule)).U
        errors = chance.normal(0, normal_u, 50_000) + sum(chance.uniform(-half, half, 50_000) for half in half_widths)
        assert np.mean(np.abs(errors) <= expanded) > 0.926
        rules.add(rule)
    assert {"auto", "rectangular", "trapezoid"} <= rules


def test_the_swap_takes_the_offset_between_two_thermometers_out():
    assert r5_4.bore_differences_k([0.53, 0.48], 0.47) == pytest.approx([0.0, 0.03, -0.02])
