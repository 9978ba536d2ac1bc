import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from budgets.errors import InputError
from budgets.guidelines import lab_note
from budgets.guidelines.lab_note.published import published_figures
from budgets.gum import evaluate
from budgets.sensors import standard_sensor

PT100, PT1000 = standard_sensor("pt100"), standard_sensor("pt1000")
DAY_S = 86400


def circuit(sensor=PT100, t_c=None, **changes):
    return lab_note.Circuit(*lab_note.operating_point(sensor, t_c), **changes)


def test_table_14_meter_11():
    k0, k1 = lab_note.matching_coefficients((999.86693, 1100.05961), (999.797561, 1099.987622))
    assert (k0, k1) == (pytest.approx(-0.04323, abs=5e-6), pytest.approx(0.99997386, abs=5e-9))


def test_table_11():
    assert round(1000 * circuit().total_k(1)) == 34
    assert round(1000 * circuit(PT1000).total_k(0.1)) == 8
    assert (round(circuit().optimum_ma, 2), round(circuit(PT1000).optimum_ma, 2)) == (0.80, 0.17)


@pytest.mark.parametrize("figure", published_figures(), ids=lambda each: f"{each.table} {each.row} {each.name}")
def test_formulas_give_each_printed_figure_but_the_known_misprints(figure):
    assert (abs(figure.computed - float(figure.printed)) > figure.tolerance) == figure.misprinted


def test_printed_figures_are_those_of_the_note(shared):
    text = (shared / "guidelines" / "platinum-sensors-and-dmm-de.txt").read_text("utf-8")
    tables = dict(re.findall(r"Tabelle (\d+): (.*?)(?=Tabelle \d+:|\Z)", text, re.DOTALL))
    rows = {}
    for figure in published_figures():
        rows.setdefault((figure.table, figure.row), []).append(f"{figure.printed:f}")
    for (table, row), printed in rows.items():
        assert f" {' '.join(printed)} " in " ".join(tables[str(table)].split()) + " ", (table, row)


def test_figures_in_the_text_of_chapter_3():
    for months, root in ((1, 2.53), (12, 2.74), (120, 2.92)):
        noisy = circuit(noise_index=1, integration_s=2, age_s=months * 30.44 * DAY_S)
        assert noisy.excess_noise == pytest.approx(root, abs=0.006)
    assert round(circuit(ambient_k=100).errors_k(1)["δT_a"], 1) == 0.6
    assert round(circuit(ambient_k=-100, ambient_g_mw_per_k=0.02).errors_k(1)["δT_a"], 1) == 0.1
    assert round(circuit(lead_ohm=4 * 0.134).errors_k(1)["δT_l"], 1) == 1.4
    assert round(1000 * circuit(PT1000, lead_ohm=0.0092).errors_k(1)["δT_l"], 1) == 2.4


def test_leads_after_a_calibration_follow_equation_36():
    left_k = circuit(lead_ohm=0.046, calibrated=True, from_calibration_k=10).errors_k(1)["δT_l"]
    assert left_k == pytest.approx(0.046 / 100 * (5.45 - 3.85055) / 3.85055 * 10)


@pytest.mark.parametrize("t_c", [None, -100, 400])
def test_optima_are_the_least_sums(t_c):
    quiet = circuit(t_c=t_c, noise_index=0, integration_s=1e9)
    currents_ma = np.geomspace(0.1, 10, 2001)
    assert min(currents_ma, key=quiet.total_k) == pytest.approx(quiet.optimum_ma, rel=2e-3)

    def total_k(ohm):
        slope = quiet.slope_ohm_per_k * ohm / quiet.resistance_ohm
        return replace(quiet, resistance_ohm=ohm, slope_ohm_per_k=slope).total_k(1)

    assert min(np.geomspace(30, 3000, 2001), key=total_k) == pytest.approx(quiet.optimum_ohm(1), rel=2e-3)
    assert circuit(calibrated=True).optimum_ma is None


def test_planned_budget_adds_the_limits_in_quadrature():
    limits_mk = (2.779, 5, 23.373, 2.597)  # meter, self-heating, leads, thermal EMF of a Pt100 at 1 mA
    assert evaluate(circuit().budget(1)).u == pytest.approx(math.hypot(*limits_mk) / math.sqrt(3), rel=1e-4)


def test_pair_of_table_15_is_recovered():
    b_ohm = [PT1000.signal(t_c) for t_c in (23, 26, 29, 32)]
    a_ohm = [ohm * (1 + 2.81995e-3 - 2.45389e-6 * ohm) for ohm in b_ohm]
    fit = lab_note.multi_point(a_ohm, b_ohm)
    assert (fit.k0, fit.k1_per_ohm) == pytest.approx((2.81995e-3, -2.45389e-6), rel=1e-7)
    one = lab_note.one_point(a_ohm[0], b_ohm[0])
    assert one.corrected_ohm(b_ohm[0]) == pytest.approx(a_ohm[0], abs=1e-10)
    # The note finds at most 25 mK after its one-point calibration of this pair.
    remaining_k = PT1000.temperature_c(one.corrected_ohm(b_ohm[-1])) - PT1000.temperature_c(a_ohm[-1])
    assert remaining_k == pytest.approx(0.025, abs=0.001)


def test_equation_49_holds_for_the_two_extremes_of_a_class():
    a, b = (lambda t_c, sign=sign: PT1000.signal(t_c * (1 + sign * 0.002)) for sign in (-1, 1))
    corrected = lab_note.one_point(a(0), b(0)).corrected_ohm(b(10))
    remaining_k = PT1000.temperature_c(corrected) - PT1000.temperature_c(a(10))
    assert remaining_k == pytest.approx(lab_note.one_point_limit_k(lab_note.SLOPE_TOLERANCES["A"], 10))


CURRENTS_MA = np.array([0.25, 0.5, 0.25, 0.75, 0.25, 1, 0.25])


def heated(more_k=0.0):
    ohms = np.full(7, 110.0)
    for _turn in range(5):
        ohms = PT100.signal(25 + CURRENTS_MA**2 * ohms / 1000 / 20 + more_k)
    return ohms


def test_self_heating_factor_with_and_without_drift():
    assert lab_note.fit_self_heating(PT100, CURRENTS_MA, heated()).g_mw_per_k.value == pytest.approx(20, rel=1e-6)
    drifting = heated(0.0003 * np.arange(-3, 4))
    fit = lab_note.fit_self_heating(PT100, CURRENTS_MA, drifting, drifting=True)
    assert (fit.g_mw_per_k.value, fit.zero_power_c.value, fit.drift_k.value) == pytest.approx((20, 25, 0.0003))
    assert lab_note.fit_self_heating(PT100, CURRENTS_MA, drifting).g_mw_per_k.value < 19


def test_self_heating_uncertainty_is_that_of_a_regression():
    ohms = heated(np.random.default_rng(1).normal(0, 1e-4, 7))
    line = stats.linregress(CURRENTS_MA**2 * ohms / 1000, PT100.temperature_c(ohms))
    expected = (line.slope, stats.t.ppf(0.975, 5) * line.stderr)
    assert lab_note.fit_self_heating(PT100, CURRENTS_MA, ohms).k_per_mw == pytest.approx(expected, rel=1e-6)


def test_self_heating_that_cannot_be_found():
    assert lab_note.fit_self_heating(PT100, [1, 2], [110.001, 110.0]).g_mw_per_k is None
    assert math.isnan(lab_note.fit_self_heating(PT100, [1, 2], [110.0, 110.001]).g_mw_per_k.expanded)
    with pytest.raises(InputError, match="two currents"):
        lab_note.fit_self_heating(PT100, [1, 1], [110, 110.001])
    with pytest.raises(InputError, match="earlier current"):
        lab_note.fit_self_heating(PT100, [1, 2, 3], [110, 110.001, 110.003], drifting=True)


def white(count, rms=0.01368, seed=1):
    return 2.0 * np.arange(count), 1000 + np.random.default_rng(seed).normal(0, rms, count)


def test_allan_deviation_of_the_nist_test_series():
    """NIST SP 1065, 12.4: the overlapping deviation of its 1000 points, averaged over 1, 10 and 100."""
    numbers = [1234567890]
    while len(numbers) < 1000:
        numbers.append(16807 * numbers[-1] % 2147483647)
    noise = lab_note.allan_deviation(np.arange(1000.0), np.array(numbers) / 2147483647)
    found = dict(zip(noise.times_s, noise.deviations, strict=True))
    assert [found[1], found[10], found[100]] == pytest.approx([2.922319e-01, 9.159953e-02, 3.241343e-02], rel=1e-6)


def test_white_noise_falls_as_in_table_2():
    noise = lab_note.allan_deviation(*white(100_000))
    assert dict(zip(noise.times_s, noise.deviations, strict=True))[20] == pytest.approx(0.00432, rel=0.02)
    assert noise.still_falls


def test_drift_sets_the_best_averaging_time():
    times_s, values = white(100_000)
    noise = lab_note.allan_deviation(times_s, values + 2e-6 * times_s)
    best_s = (2 * 0.01368**2 / 2e-6**2) ** (1 / 3)  # where σ²·τ₀/τ + (d·τ)²/2 is least
    assert best_s / 2 < noise.times_s[noise.advised] <= 1.1 * best_s
    assert not noise.still_falls


def test_gaps_invalid_readings_and_coarse_stamps_do_not_add_noise():
    times_s, values = white(20_000)
    clean = lab_note.allan_deviation(times_s, values)
    values[10_000:] += 5
    values[::97] = np.nan
    broken = lab_note.allan_deviation(np.where(times_s >= 20_000, times_s + DAY_S, times_s), values)
    assert broken.deviations[:10] == pytest.approx(clean.deviations[:10], rel=0.03)
    assert max(broken.deviations) < 0.015
    assert lab_note.allan_deviation(np.floor(times_s / 8), values).times_s[0] == pytest.approx(0.25, rel=0.02)


@pytest.mark.parametrize("work", [lab_note.allan_deviation, lab_note.fit_drift])
def test_records_that_are_too_poor(work):
    with pytest.raises(InputError, match="at least 20 valid readings; there are 19"):
        work(*white(19))
    with pytest.raises(InputError, match="same time"):
        work(np.zeros(50), white(50)[1])


def test_relaxation_drift_and_coefficient_of_chapter_2_are_told_apart():
    times_s, values = white(300_000, 0.0011)
    room_c = 23 + 1.5 * np.sin(2 * np.pi * times_s / DAY_S)
    values += 0.02 * np.exp(-times_s / (14.27 * 3600)) + 0.078e-3 * times_s / DAY_S + 0.0142 * room_c
    room_c[5::50] = np.nan
    drift = lab_note.fit_drift(times_s, values, room_c)
    found = (drift.relaxation.time_constant_s, drift.relaxation.size, drift.per_s, drift.per_k)
    for estimate, true in zip(found, (14.27 * 3600, 0.02, 0.078e-3 / DAY_S, 0.0142), strict=True):
        assert abs(estimate.value - true) < 1.5 * estimate.expanded < 0.1 * true


def test_noise_alone_is_seldom_taken_for_drift_or_relaxation():
    drifts = [lab_note.fit_drift(*white(500, seed=seed)) for seed in range(200)]
    assert 2 <= sum(drift.per_s.is_significant for drift in drifts) <= 20
    assert sum(drift.relaxation is not None for drift in drifts) <= 2
    assert not any(drift.wanders for drift in drifts)


def test_wandering_is_noticed_and_seldom_taken_for_relaxation():
    walks = (np.cumsum(np.random.default_rng(seed).normal(size=2000)) for seed in range(100))
    drifts = [lab_note.fit_drift(np.arange(2000.0), walk) for walk in walks]
    assert sum(drift.relaxation is not None for drift in drifts) <= 10
    assert all(drift.wanders for drift in drifts)


def test_steady_records_and_steady_rooms():
    times_s = np.arange(100.0)
    for slope in (0, 0.5):
        drift = lab_note.fit_drift(times_s, 7 + slope * times_s)
        assert (drift.per_s.value, drift.relaxation) == (pytest.approx(slope, abs=1e-12), None)
    for room_c in (np.full(100, 23.1), 23 + times_s / 100):
        with pytest.raises(InputError, match="temperature must change"):
            lab_note.fit_drift(*white(100), room_c)
