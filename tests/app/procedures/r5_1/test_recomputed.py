"""Few readings, hand edits and curves, as an assessor would recompute them."""

import math

import numpy as np
import pytest
from GTC import set_correlation, type_a, ureal
from scipy import stats

from app.procedures._common_steps import Conformity
from app.procedures.bench import Wire
from app.procedures.budget_edits import with_edit
from app.procedures.equipment import Bridge, StandardResistor
from app.procedures.r5_1 import Points
from app.procedures.r5_1._curve import Fitting
from app.procedures.r5_1._standards import Standards
from app.procedures.r5_1._transmitter import Surroundings
from budgets.conformity import Specification
from budgets.gum.edit import add_row, new_row, replace_row
from budgets.sensors import Its90, Subrange, standard_sensor
from tests.app.procedures.r5_1.desk import (
    BLOCK,
    METER,
    REFERENCE,
    desk,
    device,
    note,
    result,
    run_through,
    said,
    step_1,
    still_open,
)
from tests.app.procedures.r5_1.test_unusual_devices import ohmmeter, pt1000, reference, within

FIVE = Points(temperatures_c=(0, 100, 200, 300, 400))
FOUR_READINGS = np.array([-0.2, 0.1, 0.25, -0.15])


def edit(data, change, case=None, **reach):
    """Change the first budget, or another, by hand."""
    case = case or result(data).cases[0]
    edits = with_edit(data.job.edits, case.generated, change(case.result.budget), "Probe", case.key, **reach)
    return data.with_job(data.job.changed(edits=edits))


def row(budget, symbol):
    return next(each for each in budget.quantities if each.symbol == symbol)


def setting(symbol, **changes):
    return lambda budget: replace_row(budget, row(budget, symbol).changed(**changes))


def in_step_1(change):
    return lambda budget: setting("T_S", budget=change(row(budget, "T_S").budget))(budget)


def with_cmc(data, expanded_k):
    lab = data.job.lab.changed(capabilities=[{"from_c": 0, "to_c": 400, "expanded_k": expanded_k}])
    return data.with_job(data.job.changed(lab=lab))


def read_four_times(*inputs):
    """Return a display that is read by eye, and its deviation in GTC."""
    data = desk(FIVE, *inputs, devices=[device(kind="digital", resolution_k=0.1)])
    data = run_through(data, signals=lambda task: {"Probe": task.setpoint_c + FOUR_READINGS})
    return data, type_a.estimate(list(FOUR_READINGS)) - reference(0) + within(0.05) + within(0.03)


def transmitter():
    sheet = Surroundings(ambient_ma=0.006, load_ma=0.008)
    return run_through(desk(devices=[device(kind="transmitter", span_to_c=400)], each=[sheet]))


def test_two_correlated_sprts_that_disagree_on_a_bridge():
    curve = Its90(r_tpw=25.5, subrange=(Subrange(number=8, a=-2e-4, b=-2e-5),))
    sprt = REFERENCE.changed(sensor=curve, interpolation_k=0, drift_k=0.003, self_heating_k=0)
    equipment = (
        sprt.changed(uid="S1", expanded_k=0.004),
        sprt.changed(uid="S2", expanded_k=0.09, k=3),
        Bridge(uid="readout", ratio_expanded=2e-4, ratio_drift=1e-4, resolution_ohm=1e-3, thermal_emf_mv=2e-3),
        StandardResistor(resistance_ohm=25, expanded_ohm=1e-3, drift_ohm=2e-3, ambient_ohm=1e-3),
        *(BLOCK, METER),
    )
    data = desk(Points(temperatures_c=(100, 400)), Standards(correlation=0.5), equipment=equipment)
    wiring = data.job.bench.wiring | dict.fromkeys(("S1", "S2"), Wire(instrument="readout", by="typed"))
    data = data.with_job(data.job.changed(bench=data.job.bench.changed(wiring=wiring)))
    found = step_1(result(run_through(data, lambda task, key: 0.05 * (key == "S2"))).points[0])

    def mean_of_both(*standard_k):
        first, second = (ureal(0, u_k, independent=False) for u_k in standard_k)
        set_correlation(0.5, first, second)
        return (first + second) / 2

    resistor, ratio = ureal(0, 5e-4) + within(2e-3) + within(1e-3), ureal(0, 1e-4) + within(1e-4)
    electrical = within(5e-4) + within(2e-3) + curve.signal(100) / 25 * resistor + 25 * ratio
    by_hand = 100.025 + mean_of_both(0.002, 0.03) + mean_of_both(*[within(0.003).u] * 2) + electrical / curve.slope(100)
    by_hand += sum(map(within, (0.05, 0.03, 0.008, 0.025)))
    assert (found.value, found.u) == pytest.approx((by_hand.x, by_hand.u), rel=1e-4)


def test_a_curve_is_no_more_certain_than_points_with_students_factor():
    """Annex B: the curve's uncertainty is larger than that at a point."""
    data, by_hand = read_four_times(Fitting(kind="polynomial", degree=1, type_k=0.01))
    expanded_k = stats.t.ppf(0.97725, int(by_hand.df)) * by_hand.u
    assert result(data).points[0].expanded_k == pytest.approx(expanded_k, rel=1e-3)
    assert pytest.approx(math.hypot(expanded_k, 2 * within(0.01).u), rel=1e-3) == result(data).further_cases[0].result.U


@pytest.mark.parametrize(("lower_k", "upper_k"), [(None, 0.35), (-0.35, None), (-0.2, 0.4)])
def test_with_students_factor_the_probability_of_conformity_is_students(lower_k, upper_k):
    data, by_hand = read_four_times(Conformity(specification=Specification(lower_k=lower_k, upper_k=upper_k)))
    below, up_to = stats.t(int(by_hand.df), scale=by_hand.u).cdf([lower_k or -np.inf, upper_k or np.inf])
    assert result(data).points[0].assessment.probability == pytest.approx(up_to - below, abs=1e-4)


def test_a_point_with_a_smaller_k_still_counts_for_the_curve():
    data = run_through(desk(FIVE, Fitting(kind="cvd")))
    data = edit(data, lambda budget: budget.changed(coverage=1), result(data).points[-1].case)
    at_400 = ohmmeter(247.092) / 0.34463 - reference(400) + within(0.03)  # IEC 60751
    assert result(data).further_cases[0].result.u == pytest.approx((at_400 + within(0.025)).u, rel=1e-3)


def test_no_hand_edit_takes_a_curve_below_the_cmc():
    data = with_cmc(run_through(desk(FIVE, Fitting(kind="cvd"))), 0.2)
    data = edit(data, setting("δT_Cal", expanded="0.01 K"), result(data).further_cases[0])
    assert "expanded uncertainty of 0.20 K" in note(data, "Curve")


def test_a_cmc_that_equals_the_target_meets_it():
    assert not result(with_cmc(run_through(desk(FIVE)), 0.2)).findings


def test_an_edit_of_the_curve_reaches_the_curve_with_hysteresis():
    data = run_through(desk(FIVE, Fitting(kind="cvd")))
    data = edit(data, setting("δT_Typ", half_width="1 K"), result(data).further_cases[0])
    without, with_hysteresis = (case.result.u for case in result(data).further_cases)
    assert with_hysteresis == pytest.approx(math.hypot(without, within(0.4).u))


@pytest.mark.parametrize("degree", [3, 9])
def test_a_polynomial_is_stated_only_if_its_printed_coefficients_give_it(degree):
    points_c = np.arange(300.0, 401, 10)
    off_k = dict(zip(points_c, np.random.default_rng(1).normal(0, 0.01, len(points_c)), strict=True))
    data = desk(Points(temperatures_c=tuple(points_c)), Fitting(kind="polynomial", degree=degree, type_k=0.01))
    data = run_through(data, lambda task, key: off_k[task.setpoint_c] * (key == "Probe"))
    ohm = [point.reading for point in result(data).points]
    exact = np.polynomial.Polynomial.fit(points_c, ohm, degree)
    printed = np.polynomial.Polynomial([float(f"{value:.10g}") for value in exact.convert().coef])
    will_do = np.abs(printed(points_c) - exact(points_c)).max() < 1e-3
    assert will_do == (degree == 3) == (result(data).curve is not None)
    assert will_do or "Choose a lower degree" in said(data, "curve", "open")


@pytest.mark.parametrize("unit", ["°F", "K"])
def test_step_1_in_another_unit_changes_no_result(unit):
    data = edit(run_through(desk()), in_step_1(lambda step: step.changed(unit=unit)), all_cases=True)
    point = result(data).points[1]
    assert (point.reference_c, point.reading) == pytest.approx((200, 175.856))  # IEC 60751


def test_a_reference_temperature_that_is_made_a_constant_is_the_one_stated():
    data = edit(run_through(desk()), setting("T_S", budget=None, estimate="0.5 °C", distribution="constant"))
    point = result(data).points[0]
    assert (point.reference_c, point.reading, point.deviation_k) == pytest.approx((0.5, 100, -0.5))


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (setting("T_S", enabled=False), "“Reference temperature” was lowered or taken out"),
        (in_step_1(setting("δT_Wa", enabled=False)), "“Heat conduction” was lowered or taken out"),
    ],
)
def test_what_is_taken_out_of_the_reference_temperature_is_named(change, named):
    assert named in note(edit(run_through(desk()), change), "Budget")


@pytest.mark.parametrize(
    ("change", "more_k"),
    [
        (in_step_1(lambda step: add_row(step, new_row(step).changed(half_width="0.5 K"))), 0.5),
        (lambda budget: add_row(budget, new_row(budget).changed(half_width="0.05 mA")), 0.05 * 25),
    ],
)
def test_a_transmitters_budget_in_kelvin_follows_an_edit_at_one_point(change, more_k):
    data = edit(transmitter(), change)
    current = ureal(4, 0.00075) + sum(map(within, (5e-4 * 4 + 0.005, 0.006, 0.008)))
    by_hand = 25 * current - reference(0) + within(0.03) + within(more_k)
    assert result(data).further_cases[0].result.u == pytest.approx(by_hand.u, rel=1e-3)
    assert not still_open(data)


@pytest.mark.parametrize(
    "change", [setting("I_0", estimate="4.1 mA"), setting("T_0", estimate="1 °C"), setting("c", estimate="0.041 mA/K")]
)
def test_a_span_that_is_changed_in_the_budget_does_not_pass_for_another_reading(change):
    [objection] = still_open(edit(transmitter(), change))
    assert "the nominal curve was changed in the budget" in objection


def test_nor_does_another_curve_in_the_model():
    data = run_through(desk(), signals=lambda task: {"Probe": np.full(20, pt1000(0.0))})
    data = edit(data, lambda budget: budget.changed(model=budget.model.replace("pt100(", "pt1000(")))
    assert any("the nominal curve was changed in the budget" in text for text in still_open(data))


@pytest.mark.parametrize(("factor", "named"), [("1.0001", True), ("1", False)])
def test_a_model_that_moves_the_result_is_named_on_the_certificate(factor, named):
    data = edit(run_through(desk()), lambda each: each.changed(model=each.model.replace("pt100(", f"{factor}*pt100(")))
    assert any("The model was changed by hand" in note.text for note in result(data).statements) == named


def test_a_class_does_not_hold_for_a_curve_with_its_own_c():
    own = device(sensor=standard_sensor("pt100").changed(c=-8e-12))
    data = desk(Conformity(specification=Specification(tolerance="A-wire")), devices=[own])
    assert "hold for its own curve only" in said(data, "conformity", "open")
