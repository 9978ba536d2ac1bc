import math

import numpy as np
import pytest

from budgets.errors import InputError
from budgets.gum import Correlation, Quantity, evaluate, limit_value, type_a
from resources.language import using_language
from tests.budgets.gum.helpers import budget, constant, example, row


def single(unit="Ω", **keys):
    return evaluate(budget("y = x", Quantity(symbol="x", **keys), unit=unit))


@pytest.mark.parametrize("model", ["y = x + x", "y = 2*x"])
def test_a_row_used_twice_is_one_quantity(model):
    result = evaluate(budget(model, row("x", "1", "1", dof=4)))
    assert (result.u, result.dof) == (2, 4)


@pytest.mark.parametrize("coverage", ["auto", "exact", "student-t", "trapezoid"])
def test_a_row_without_uncertainty_keeps_its_sensitivity(coverage):
    result = evaluate(budget("y = 3*x", row("x", "1", "0", dof=4), coverage=coverage))
    assert (result.rows[0].sensitivity, result.rows[0].share, result.U, result.dof) == (3, 0, 0, math.inf)


@pytest.mark.parametrize("model", ["y = x^2", "y = x*z", "y = x^3", "y = abs(x)", "y = cos(x/10)", "y = exp(x/10)"])
def test_a_term_that_first_order_misses_is_warned_of(model):
    warnings = evaluate(budget(model, row("x", "0", "10"), row("z", "0", "1"))).warnings
    assert any("First order misses" in warning for warning in warnings)


def test_a_nearly_linear_model_has_no_warning():
    assert not evaluate(budget("y = x^2*z", row("x", "100", "1"), row("z", "5", "0.01"))).warnings


def test_the_edge_of_a_models_range_is_warned_of():
    assert "leaves the range" in evaluate(budget("y = sqrt(x)", row("x", "1", "1"))).warnings[0]


def test_any_si_unit():
    rows = row("F", "2 kN", "10 N"), row("d", "20 mm", "0 µm")
    result = evaluate(budget("p = F/(pi*d^2/4)", *rows, unit="MPa"))
    assert (result.value, result.u) == pytest.approx((20 / math.pi, 0.1 / math.pi))
    assert result.rows[0].sensitivity_unit == "MPa/kN"


def test_a_unit_mismatch_is_named_with_its_place():
    rows = row("R", "100 Ω", "1 mΩ"), row("δt", "0 K", "1 mK")
    with pytest.raises(InputError, match="character 9: δt has the unit K where Ω is needed"):
        evaluate(budget("y = R + δt", *rows, unit="Ω"))
    with pytest.raises(InputError, match="unit: the model gives Ω, which cannot be converted to mV"):
        evaluate(budget("y = R", *rows, unit="mV"))


def test_sensitivity_through_a_sensor_is_its_slope():
    slope = 100 * (3.9083e-3 - 2 * 5.775e-7 * 100)
    forward = evaluate(budget("R = pt100(t)", row("t", "212 °F", "1.8 °F"), unit="mΩ"))
    inverse = evaluate(budget("t = t_from_pt100(R)", row("R", "0.1385055 kΩ", "1 mΩ"), unit="°C"))
    assert (forward.value, forward.u) == pytest.approx((138505.5, 1000 * slope), rel=1e-10)
    assert (inverse.value, inverse.u) == pytest.approx((100, 0.001 / slope), rel=1e-9)


class TestTemperatures:
    ROWS = (
        row("a", "20 °C", "1 K"),
        row("b", "50 °F", "0 K"),
        row("d", "2 K", "0 K"),
        constant("w", "0.25"),
        constant("α", "0 1/K"),
    )

    def result(self, expression, unit):
        return evaluate(budget(f"y = {expression}", *self.ROWS, unit=unit))

    @pytest.mark.parametrize(
        ("expression", "unit", "value", "u", "is_temperature"),
        [
            ("a", "°F", 68, 1.8, True),
            ("a + d", "K", 295.15, 1, True),
            ("a - b", "mK", 10_000, 1000, False),
            ("a - b", "°C", 10, 1, False),
            ("a - b", "°F", 18, 1.8, False),
            ("(a + b)/2", "°F", 59, 0.9, True),
            ("w*a + (1 - w)*b", "°F", 54.5, 0.45, True),
            ("w*a - w*b", "K", 2.5, 0.25, False),
            ("celsius(a)/d", "", 10, 0.5, False),
            ("kelvin(a)/d", "", 146.575, 0.5, False),
        ],
    )
    def test_temperature_or_difference(self, expression, unit, value, u, is_temperature):
        result = self.result(expression, unit)
        assert (result.value, result.u, result.is_temperature) == pytest.approx((value, u, is_temperature))

    @pytest.mark.parametrize(
        ("expression", "unit", "message"),
        [
            ("a/d", "", r"celsius\(a\) or kelvin\(a\)"),
            ("a/b", "", "kelvin"),
            ("w*a", "°C", "kelvin"),
            ("exp(d/a)", "", "kelvin"),
            ("a^2", "K^2", "kelvin"),
            ("a + b", "°C", "neither"),
            ("d - a", "K", "neither"),
            ("pt100(d)", "Ω", "needs a temperature"),
            ("pt100(a - b)", "Ω", "needs a temperature"),
            ("pt100(w*a)", "Ω", "kelvin"),
        ],
    )
    def test_what_depends_on_the_scale_is_refused(self, expression, unit, message):
        with pytest.raises(InputError, match=message):
            self.result(expression, unit)

    def test_a_coefficient_of_zero_does_not_hide_the_scale(self):
        with pytest.raises(InputError, match="kelvin"):
            evaluate(budget("y = 1 + α*t", row("α", "0 1/K", "1e-6 1/K"), row("t", "0 °C", "1 K")))

    def test_a_result_that_its_unit_misrepresents_is_warned_of(self):
        assert any("absolute zero" in warning for warning in self.result("a", "K").warnings)
        assert any("is a difference" in warning for warning in self.result("d", "°C").warnings)

    def test_a_chained_difference_in_celsius_stays_a_difference(self):
        step = budget("y = a - b", *self.ROWS[:2], unit="°C")
        result = evaluate(budget("z = a + y", self.ROWS[0], Quantity(symbol="y", budget=step), unit="°F"))
        assert result.value == pytest.approx(86)


class TestTypeB:
    @pytest.mark.parametrize("ohms", [1, 10, 100])
    def test_a_part_of_the_reading_follows_the_reading(self, ohms):
        assert single(estimate=f"{ohms} Ω", limit="1 % of reading").rows[0].stated == pytest.approx(ohms / 100)
        assert single(estimate=f"{ohms} Ω", standard="1 %").u == pytest.approx(ohms / 100)

    @pytest.mark.parametrize(
        "text", ["0.006 % + 0.0002 % of 1 kΩ", "±(60 ppm of value + 2 ppm of 1e+3 Ω)", "0,006% rdg + 2 mOhm"]
    )
    def test_the_ohmmeter_of_table_5(self, text):
        assert limit_value(text, 230, "Ω") == pytest.approx(0.0158)
        rows = row("R", "0.23 kΩ", "0 Ω"), row("δR", "0 mΩ", limit=text, reading="R")
        assert evaluate(budget("y = R + δR", *rows, unit="Ω")).u == pytest.approx(0.00912, abs=5e-6)

    def test_a_part_of_nothing_is_warned_of(self):
        assert "Name the reading" in single(estimate="0 Ω", limit="1 %").warnings[0]

    def test_resolution_is_twice_the_half_width(self):
        assert single(estimate="0 Ω", resolution="10 mΩ").u == pytest.approx(0.01 / math.sqrt(12))

    @pytest.mark.parametrize(
        ("keys", "message"),
        [
            ({}, "needs standard"),
            ({"standard": "-1 Ω"}, "standard: must not be negative"),
            ({"standard": "1"}, "a unit such as Ω is missing"),
            ({"standard": "1 K"}, "K cannot be converted to Ω"),
            ({"expanded": "1 Ω"}, "go together"),
            ({"standard": "1 Ω", "half_width": "1 Ω"}, "not both"),
            ({"half_width": "1 Ω", "distribution": "normal"}, "needs a rectangular"),
            ({"standard": "1 Ω", "distribution": "constant"}, "a constant has no"),
            ({"limit": "0.006 % + 0.0002 %"}, "give the range"),
            ({"limit": "0.0002 % of range"}, "give the range"),
            ({"pooled": "1 Ω"}, "their count"),
        ],
    )
    def test_a_row_that_does_not_fit_together_is_refused(self, keys, message):
        with pytest.raises(InputError, match=rf"quantity 1 \(x\): .*{message}"):
            single(estimate="1 Ω", **keys)


class TestTypeA:
    def test_few_readings_give_s_over_root_n(self):
        result = single("°C", readings=("0.000 °C", "0.002 °C", "32.0072 °F"))
        assert (result.value, result.u, result.dof) == pytest.approx((0.002, 0.002 / math.sqrt(3), 2))

    def test_pooled_standard_deviation_as_in_gum_h1(self):
        result = single("nm", estimate="215 nm", pooled="13 nm", count=5, dof=24)
        assert (round(result.u, 1), result.dof) == (5.8, 24)

    def test_equal_readings_have_no_scatter(self):
        assert type_a([0.1] * 30).u == 0

    @pytest.mark.parametrize("memory", [0, 0.5, 0.9])
    def test_u_matches_the_real_scatter_of_the_mean(self, memory):
        series = np.random.default_rng(1).normal(size=(700, 500))
        for index in range(1, len(series)):
            series[index] += memory * series[index - 1]
        found = [type_a(readings) for readings in series[100:].T]
        assert np.median([one.u for one in found]) == pytest.approx(1 / (1 - memory) / math.sqrt(600), rel=0.1)
        assert 0.92 < np.mean([abs(one.mean) < 2 * one.u for one in found]) < 0.98
        assert np.median([one.n_effective for one in found]) == pytest.approx(
            600 * (1 - memory) / (1 + memory), rel=0.15
        )

    def test_sorted_readings_can_be_declared_independent(self):
        readings = tuple(range(20))
        assert single("", readings=readings).rows[0].effective_count < 4
        assert single("", readings=readings, independent=True).u == pytest.approx(math.sqrt(35 / 20))


class TestCorrelation:
    def result(self, *pairs, dof=None):
        correlations = tuple(Correlation(between=tuple(between), r=r) for between, r in pairs)
        return evaluate(
            budget("y = a - b + 0*c", *(row(s, "1", "1", dof=dof) for s in "abc"), correlations=correlations)
        )

    def test_full_correlation_cancels_in_a_difference(self):
        assert self.result(("ab", 1)).u == 0

    def test_an_impossible_matrix_is_refused(self):
        with pytest.raises(InputError, match="impossible"):
            self.result(("ab", 0.9), ("bc", 0.9), ("ac", -0.9))

    def test_welch_satterthwaite_is_doubted_only_where_it_is_invalid(self):
        assert not self.result(("ab", 0.5)).warnings
        assert "Welch-Satterthwaite" in self.result(("ab", 0.5), dof=5).warnings[0]

    def test_simultaneous_readings_of_gum_h2(self):
        rows = (
            Quantity(symbol="V", readings=(5.007, 4.994, 5.005, 4.990, 4.999), unit="V"),
            Quantity(symbol="I", readings=(19.663, 19.639, 19.640, 19.685, 19.678), unit="mA"),
            Quantity(symbol="φ", readings=(1.0456, 1.0438, 1.0468, 1.0428, 1.0433), unit="rad"),
        )
        pairs = tuple(Correlation(between=tuple(pair)) for pair in ("VI", "Vφ", "Iφ"))
        result = evaluate(budget("R = V/I*cos(φ)", *rows, unit="Ω", correlations=pairs))
        assert (result.value, result.u, result.dof) == pytest.approx((127.732, 0.071, 4), abs=5e-4)
        assert [round(pair.r, 2) for pair in result.pairs] == [-0.36, 0.86, -0.65]
        assert not result.warnings


def test_a_switched_off_row_keeps_its_estimate_and_says_so():
    result = evaluate(budget("y = a + b", row("a", "1", "3"), row("b", "2", "4", enabled=False)))
    assert (result.value, result.u, result.rows[1].stated, result.rows[1].contribution) == (3, 3, 4, 0)
    assert "estimate still counts" in result.warnings[0]


def test_a_row_outside_the_model_is_warned_of_also_in_a_chained_step():
    step = budget("y = a", row("a", "1", "3", dof=5), row("b", "0", "4"))
    result = evaluate(budget("z = y", Quantity(symbol="y", budget=step)))
    assert result.warnings == ("y: b is not in the model, so it contributes nothing.",)
    assert result.dof == 5


class TestStatement:
    def test_deviation_or_correction_in_ohms_and_kelvin(self):
        table_5 = example("r5-1-2023-table-5")
        assert evaluate(table_5).statement.startswith("The deviation is 0.185 Ω (0.527 K) with")
        assert "U = 0.032 Ω (0.093 K), for k = 2 and a coverage of about 95 %" in evaluate(table_5).statement
        assert "correction is -0.185 Ω (-0.527 K)" in evaluate(table_5.changed(report_as="correction")).statement
        with using_language("de"):
            assert "0,185 Ω" in evaluate(table_5).statement

    def test_a_transmitter_gives_the_kelvin_of_table_10(self):
        statement = evaluate(example("r5-1-2023-table-9")).statement
        assert "0.010 mA (0.24 K)" in statement
        assert "0.024 mA (0.59 K)" in statement

    def test_u_is_not_reported_below_the_capability(self):
        table_8 = example("r5-1-2023-table-8")
        assert not evaluate(table_8.changed(cmc="0.2 K")).floored
        floored = evaluate(table_8.changed(cmc="304 mK"))
        assert (floored.floored, floored.U, str(floored.rounded[1])) == (True, 0.304, "0.31")
        assert "(CMC); the budget alone gives 0.248 K" in floored.statement

    def test_a_capability_in_kelvin_acts_on_a_signal(self):
        assert pytest.approx(0.04) == evaluate(example("r5-1-2023-table-9").changed(cmc="1 K")).U
