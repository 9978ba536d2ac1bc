import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.errors import InputError
from budgets.gum import display, evaluate
from tests.budgets.gum.helpers import budget, row


def value(expression):
    return evaluate(budget(f"y = {expression}", row("x", "3", "0.001"))).value


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2**-x", 0.125),
        ("12/x/2", 2),
        ("1 - x - 1", -3),
        ("2 · x² − 0,5", 17.5),
        ("x * -2 + -x", -9),
        ("(-x)^3", -27),
        ("cos(pi) + log10(1e3)", 2),
        ("(" * 50 + "x" + ")" * 50, 3),
        ("+".join("x" * 4998), 3 * 4998),
    ],
    ids=lambda value: str(value)[:20],
)
def test_grammar(expression, expected):
    assert value(expression) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("x + z", "character 9: no row has the symbol z"),
        ("log(x)", "character 5: log is not a known function"),
        ("2 x", "character 7: an operator is missing"),
        ("(x + 1", "ends too early"),
        ("x.real", "character 6"),
        ("__import__('os')", "character 16"),
        ("1/(x - 3)", "division by x - 3"),
        ("ln(-x)", "no finite value"),
        ("9^9^9^9", "no finite value"),
        ("sqrt(x - 3)", "no finite derivative"),
        ("(" * 51 + "x" + ")" * 51, "limit of 50"),
        ("-" * 200 + "x", "limit of 50"),
        ("x^" * 200 + "x", "limit of 50"),
        ("x+" * 5000 + "x", "limit of 10000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_place(expression, message):
    with pytest.raises(InputError, match=message):
        value(expression)


_ATOMS = st.sampled_from(["x", "z", "t", "d", "R", "0", "2", "0.5", "1e308", "1e-308"])
_FUNCTIONS = st.sampled_from(["sqrt", "exp", "ln", "tan", "abs", "pt100", "t_from_pt100", "kelvin", "-", ""])
_WELL_FORMED = st.recursive(
    _ATOMS,
    lambda inner: (
        st.builds("{}({})".format, _FUNCTIONS, inner)
        | st.builds("{}{}{}".format, inner, st.sampled_from("+-*/^"), inner)
    ),
    max_leaves=6,
)


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, deadline=None, max_examples=400)
@given(_WELL_FORMED | st.text("xzt019.,e+-*/^()= ²_\n'", max_size=12))
def test_any_model_gives_a_result_or_an_input_error(expression):
    rows = (
        row("x", "3", "1"),
        row("z", "0", "1"),
        row("t", "20 °C", "1 K"),
        row("d", "0 K", "1 K"),
        row("R", "100 Ω", "1 Ω"),
    )
    assert display.model_runs(f"y = {expression}")
    for unit in ("", "°C", "Ω"):
        try:
            result = evaluate(budget(f"y = {expression}", *rows, unit=unit))
        except InputError:
            continue
        assert math.isfinite(result.value + result.U + sum(line.sensitivity + line.share for line in result.rows))
