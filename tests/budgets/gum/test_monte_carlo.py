import itertools
import math

import pytest

from budgets.errors import InputError
from budgets.gum import Correlation, MonteCarloCancelledError, monte_carlo
from budgets.templates import expected_results
from tests.budgets.gum.helpers import budget, example, row

SQUARE = budget("y = x^2", row("x", "0", "10"))


def test_a_square_at_zero_has_the_chi_squared_distribution():
    found = monte_carlo(SQUARE)
    assert (found.value, found.u, found.high) == pytest.approx((100, 141.4, 502.4), rel=0.01)
    assert found.linear_holds is False
    assert len(found.edges) == len(found.counts) + 1
    below = [math.erf(math.sqrt(max(edge, 0) / 200)) * found.trials for edge in found.edges]
    assert found.counts == pytest.approx([high - low for low, high in itertools.pairwise(below)], abs=1500)
    assert 0.999 * found.trials < sum(found.counts) <= found.trials


@pytest.mark.parametrize(("keys", "end"), [({"standard": 1}, 3.92), ({"half_width": math.sqrt(3)}, 3.88)])
def test_the_additive_model_of_jcgm_101_clause_9_2(keys, end):
    found = monte_carlo(budget("y = a + b + c + d", *(row(s, **keys) for s in "abcd"), probability=0.95))
    assert (found.low, found.high, found.u) == pytest.approx((-end, end, 2), abs=0.02)
    assert found.tolerance == 0.05
    assert found.linear_holds is not False


def test_a_product_of_two_zero_estimates():
    assert monte_carlo(budget("y = a*b", row("a", "0", "2"), row("b", "0", "3")), 200_000).u == pytest.approx(
        6, rel=0.02
    )


def test_the_verdict_waits_for_enough_trials():
    normal = budget("y = x", row("x", "0", "2"))
    assert [monte_carlo(normal, trials).linear_holds for trials in (1000, 1_000_000)] == [None, True]


@pytest.mark.parametrize("name", expected_results())
def test_examples(name):
    expected, found = expected_results()[name], monte_carlo(example(name.removesuffix(".toml")), 50_000)
    assert (found.value, found.u) == pytest.approx((expected.value, expected.u), abs=0.02 * expected.u)


@pytest.mark.parametrize("shapes", [("normal", "normal"), ("rectangular", "normal"), ("u-shaped", "triangular")])
def test_correlated_rows_get_the_stated_coefficient(shapes):
    rows = [row(symbol, "0", "1", distribution=shape) for symbol, shape in zip("ab", shapes, strict=True)]
    found = monte_carlo(budget("y = a - b", *rows, correlations=(Correlation(between=("a", "b"), r=0.8),)), 300_000)
    assert found.u == pytest.approx(math.sqrt(0.4), rel=0.005)


def test_the_result_depends_on_the_seed_and_not_on_the_threads(monkeypatch):
    table_2, found = example("r5-1-2023-table-2"), []
    for threads, seed in ((1, 7), (5, 7), (5, 8)):
        monkeypatch.setattr("os.cpu_count", lambda threads=threads: threads)
        found.append(monte_carlo(table_2, 200_001, seed))
    assert found[0] == found[1]
    assert found[0].u != found[2].u


def test_progress_and_cancelling():
    done = []
    monte_carlo(SQUARE, 200_000, progress=done.append)
    assert done == sorted(done)
    assert done[0] < done[-1] == 1
    done.clear()
    with pytest.raises(MonteCarloCancelledError):
        monte_carlo(SQUARE, 10**7, progress=done.append, cancel=lambda: len(done) == 2)
    assert len(done) == 2


def test_trials_without_a_value_are_counted():
    (warning,) = monte_carlo(budget("y = sqrt(x)", row("x", "1", half_width=2)), 100_000).warnings
    assert int(warning.split()[-1].strip(".")) == pytest.approx(25_000, rel=0.03)


@pytest.mark.parametrize("trials", [0, 10**8 + 1])
def test_the_limit_of_trials(trials):
    with pytest.raises(InputError, match="limit of 100000000"):
        monte_carlo(SQUARE, trials)
