"""Random models, correlations and degrees of freedom, against the GUM Tree Calculator."""

import itertools
import random

import GTC
import numpy as np
import pytest

from budgets.gum import Correlation, Quantity, evaluate
from tests.budgets.gum.helpers import budget, row

_FUNCTIONS = {"sqrt": GTC.sqrt, "ln": GTC.log, "log10": GTC.log10, "abs": GTC.magnitude}
_BOUNDED = {"sin": GTC.sin, "cos": GTC.cos}
_SHAPES = {"rectangular": GTC.type_b.uniform, "triangular": GTC.type_b.triangular, "u-shaped": GTC.type_b.u_shaped}


def random_model(generator, inputs, depth=4):
    """Return an expression's text and GTC's result for it, within every function's domain."""
    if not depth:
        return generator.choice(list(inputs.items()))
    (a, x), (b, y) = (random_model(generator, inputs, generator.randrange(depth)) for _ in range(2))
    name, wave = generator.choice(list(_FUNCTIONS)), generator.choice(list(_BOUNDED))
    return generator.choice(
        [
            (f"({a} + {b})", x + y),
            (f"({a} - 1.5*{b})", x - 1.5 * y),
            (f"({a} * {b})", x * y),
            (f"({a} / (1 + {b}^2) * {b})", x / (1 + y**2) * y),
            (f"({name}(2 + {a}**2) - {b})", _FUNCTIONS[name](2 + x**2) - y),
            (f"((2 + {wave}({a}))^sin({b}))", (2 + _BOUNDED[wave](x)) ** GTC.sin(y)),
            (f"(-exp(cos({a})) + tan(sin({b})))", -GTC.exp(GTC.cos(x)) + GTC.tan(GTC.sin(y))),
        ]
    )


def assert_agrees(generator, quantities, inputs, correlations=()):
    parts = [random_model(generator, inputs) for _ in range(3)]
    expected = sum(part[1] for part in parts)
    model = "y = " + " + ".join(part[0] for part in parts)
    result = evaluate(budget(model, *quantities, correlations=tuple(correlations), coverage="student-t"))
    assert result.value == pytest.approx(expected.x, rel=1e-9)
    assert result.u == pytest.approx(expected.u, rel=1e-9)
    assert 1 / result.dof == pytest.approx(1 / expected.df, rel=1e-8)
    assert result.k == pytest.approx(GTC.reporting.k_factor(np.floor(expected.df + 1e-7), 95.45), rel=1e-4)
    for line in result.rows:
        assert line.sensitivity == pytest.approx(GTC.reporting.sensitivity(expected, inputs[line.symbol]), abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_independent_and_correlated_rows(seed):
    generator = random.Random(seed)
    for _ in range(40):
        quantities, inputs = [], {}
        for symbol in "abc":
            x, width, dof = generator.uniform(-2, 2), generator.uniform(0.001, 0.1), generator.uniform(1, 40)
            shape = generator.choice(list(_SHAPES))
            quantities.append(row(symbol, x, half_width=width, distribution=shape, dof=dof))
            inputs[symbol] = GTC.ureal(x, _SHAPES[shape](width), dof)
        for symbol in "def":
            x, u = generator.uniform(-2, 2), generator.uniform(0.001, 0.1)
            quantities.append(row(symbol, x, expanded=2.5 * u, k=2.5))
            inputs[symbol] = GTC.ureal(x, u, independent=False)
        matrix = np.corrcoef([[generator.gauss(0, 1) for _ in range(5)] for _ in range(3)])
        correlations = []
        for (i, first), (j, second) in itertools.combinations(enumerate("def"), 2):
            correlations.append(Correlation(between=(first, second), r=matrix[i, j]))
            GTC.set_correlation(float(matrix[i, j]), inputs[first], inputs[second])
        assert_agrees(generator, quantities, inputs, correlations)


@pytest.mark.parametrize("seed", range(3))
def test_simultaneous_readings(seed):
    generator = random.Random(seed)
    for _ in range(30):
        count = generator.randint(4, 9)
        series = {symbol: [generator.gauss(1, 0.1) for _ in range(count)] for symbol in "abcd"}
        inputs = dict(zip("abc", GTC.type_a.multi_estimate_real([series[s] for s in "abc"]), strict=True))
        inputs["d"] = GTC.type_a.estimate(series["d"])
        quantities = [Quantity(symbol=symbol, readings=readings) for symbol, readings in series.items()]
        assert_agrees(generator, quantities, inputs, [Correlation(between=p) for p in itertools.combinations("abc", 2)])
