"""The numeric examples in the text of DKD-R 5-1 (2023). Its tables are in tests/app/procedures/r5_1."""

import pytest

from budgets.budget_file import read_budget
from budgets.guidelines import r5_1
from budgets.guidelines.r5_1 import Loop
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Budget, evaluate, limit_value
from budgets.sensors import standard_sensor
from resources import resource_path

PT100 = standard_sensor("pt100")
TYPE = rectangular_row("δT_Typ", "", 0.025, "K", "guideline", "")


def test_clause_6_limit_waiver_and_annealing_temperature():
    assert r5_1.stability_limit_k(0.1) == pytest.approx(0.03)
    assert r5_1.stability_test_waived(150, 0.11)
    assert not r5_1.stability_test_waived(150, 0.10)
    assert not r5_1.stability_test_waived(151, 1.0)
    assert (r5_1.annealing_c(400, 450), r5_1.annealing_c(400, 405)) == (410, 405)


@pytest.mark.parametrize(("t_c", "figure"), [(0, 3), (50, 3), (100, 1), (150, 5), (200.3, 5), (201, None), (-1, None)])
def test_clause_7_the_worse_neighbour_holds_and_nothing_is_extrapolated(t_c, figure):
    assert r5_1.worst_neighbour([(200, 5), (0, 3), (100, 1)], t_c) == figure


def test_clause_7_radiation_is_extrapolated_to_an_emissivity_of_zero():
    assert r5_1.radiation_k(0.9 * 0.5 - 0.1 * 0.5, 0.1, 0.9) == pytest.approx(0.9 * 0.5)


@pytest.mark.parametrize(("share", "diameters"), [(0.05, 10), (0.01, 10), (0.001, 20), (0.0001, 30)])
def test_clause_8_3_rule_of_thumb_counts_from_the_top_of_the_sensor(share, diameters):
    assert r5_1.rule_of_thumb_depth_mm(6, 40, -200, 200 * share) == pytest.approx(40 + 6 * diameters)


@pytest.mark.parametrize(("depth_mm", "diameter_mm", "by_mm"), [(120, 6, 12), (100, 8, 16), (300, 6, 30)])
def test_clause_8_3_withdrawal(depth_mm, diameter_mm, by_mm):
    assert r5_1.withdrawal_mm(depth_mm, diameter_mm) == by_mm


def test_clause_8_3_a_change_above_a_tenth_of_the_target_is_increased():
    assert r5_1.conduction_half_width_k(-0.0099, 0.1, 12, 6) == 0.0099
    at_full_depth_k = 0.05
    change_k = at_full_depth_k * (10**0.2 - 1)
    assert r5_1.conduction_half_width_k(-change_k, 0.1, 12, 6) == pytest.approx(at_full_depth_k)
    assert r5_1.conduction_half_width_k(0.05, 0.1, 60, 6) == 0.05


def test_clause_8_5_1_leads_go_from_410_to_492_milliohm():
    warm_ohm = r5_1.lead_ohm_at(0.410, 70 - 20)
    assert warm_ohm == pytest.approx(0.492)
    assert round(PT100.temperature_c(100 + warm_ohm - 0.410), 1) == 0.2


def test_clause_8_7_25_microvolt_are_25_milliohm_and_about_63_millikelvin():
    assert r5_1.thermal_emf_mv(100.025 - 99.975, 1.0) == pytest.approx(0.025)
    assert PT100.temperature_c(100.025) == pytest.approx(0.063, abs=0.0015)


def test_clause_8_8_equation_1():
    row = rectangular_row("x", "", r5_1.SELF_HEATING_K, "K", "guideline", "")
    assert round(evaluate(Budget(model="y = x", unit="mK", quantities=(row,))).u) == 17


def test_clause_8_8_two_currents():
    assert r5_1.self_heating(0.9e-3, 1, 2**0.5) == pytest.approx(0.9e-3)  # A.1
    assert r5_1.self_heating(-0.003, 1, 0.5) == pytest.approx(0.004)


def test_clause_8_9_one_megohm_at_400_degrees():
    assert PT100.signal(400.0) == pytest.approx(247.092)
    assert round(r5_1.insulation_error_k(PT100, 400.0, 1e6), 3) == 0.177


def test_clause_8_10_default():
    assert r5_1.default_hysteresis_k(0, 400) == pytest.approx(0.8)


def test_clause_8_10_three_heat_sources_give_1_4_kelvin():
    loops = [Loop(-100, 0, 0.1), Loop(0, 200, 0.3), Loop(250, 600, -0.7)]
    assert r5_1.hysteresis_k(loops, -100, 600) == pytest.approx(1.4)
    assert r5_1.covered_share(loops, -100, 600) == pytest.approx(650 / 700)


def test_clause_8_10_an_overlap_counts_once():
    assert r5_1.covered_share([Loop(100, 300), Loop(0, 200), Loop(120, 130)], 0, 400) == pytest.approx(0.75)


def test_annex_a1_figures():
    assert r5_1.agreement_limit_k(0.004, 0.005) == pytest.approx(0.0035)
    assert r5_1.conduction_estimate_k(200, 7, 40, 180 - 23) == pytest.approx(1e-4)
    assert round(PT100.signal(180.079), 4) == 168.5075
    assert round(PT100.slope(180.0), 2) == 0.37


def test_annex_a2_figures():
    assert r5_1.conduction_estimate_k(120, 8, 40, 320) == pytest.approx(0.016)
    assert round(PT100.signal(350.256), 4) == 229.8058
    assert 1 / PT100.slope(350.0) == pytest.approx(2.85, abs=0.005)
    assert limit_value("0.006 % of value + 0.0002 % of 1 kΩ", 230, "Ω") == pytest.approx(0.0158)


def test_annex_a4_drift_of_the_multimeter():
    assert round(limit_value("0.05 % of value + 0.005 % of 100 mA", 18.02, "mA"), 3) == 0.014


@pytest.mark.parametrize(
    ("kind", "points_c", "half_width_k"),
    [
        ("cvd", (0.01, 100, 200, 300, 400), 0.025),
        ("cvd", (0, 100, 200, 400), None),
        ("cvd", (0, 50, 100, 150, 200), None),
        ("cvd", (-20, 0, 100, 200, 400), None),
        ("polynomial", (0, 100, 200, 300, 400), None),
    ],
)
def test_only_one_type_of_curve_has_a_known_uncertainty(kind, points_c, half_width_k):
    assert r5_1.curve_type_k(kind, points_c) == half_width_k


@pytest.mark.parametrize(("hysteresis_k", "u_k", "stated"), [(0, 0.0655159, "0.13"), (0.4, 0.2400535, "0.48")])
def test_tables_6_and_7(hysteresis_k, u_k, stated):
    result = evaluate(r5_1.curve_budget("", 0.12, 2, TYPE, 0.022, hysteresis_k))
    assert (result.u, str(result.rounded[1])) == (pytest.approx(u_k), stated)


def test_annex_b_has_a_row_for_each_influence_of_table_11():
    result = evaluate(read_budget(resource_path("templates", "forms", "r5-1-2023-annex-b.toml")))
    stated = {row.symbol: row.stated for row in result.rows if row.distribution == "rectangular"}
    assert len(stated) == 7
    assert (stated["δT_Par"], stated["δT_Drift"], stated["δT_Electronics"]) == (0.2, 0.5, 0.5)
    assert all(row.contribution for row in result.rows)
    assert not result.warnings
