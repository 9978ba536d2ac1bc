"""A job that is fed the readings and equipment data of annex A arrives at tables 2 to 10."""

import numpy as np
import pytest

from app.procedures.equipment import Bridge, ReferenceThermometer, StandardResistor, Thermostat
from app.procedures.r5_1 import Points
from app.procedures.r5_1._curve import Fitting
from app.procedures.r5_1._hysteresis import Hysteresis
from app.procedures.r5_1._immersion import Immersion
from app.procedures.r5_1._self_heating import SelfHeating
from app.procedures.r5_1._transmitter import Surroundings
from budgets.budget_file import read_budget
from budgets.gum import evaluate
from budgets.sensors import Its90, Subrange, standard_sensor
from budgets.templates import expected_results
from resources import resource_path
from tests.app.procedures.r5_1.desk import desk, device, lines, result, run_through, scattered, step_1, still_open

PT100 = standard_sensor("pt100")
IN_THE_BLOCK = Points(temperatures_c=(0, 200, 350, 400)), Immersion(depth_mm=120, reference_k=0.016)


def assert_is_table(found, number):
    """The guideline rounds its sensitivities and a few half-widths to three digits."""
    name = f"r5-1-2023-table-{number}.toml"
    table, expected = evaluate(read_budget(resource_path("templates", name))), expected_results()[name]
    rows = list(table.rows)
    if number == 10:  # as printed, self-heating is its third row
        rows.sort(key=lambda row: row.symbol not in ("I_X", "T_S", "δT_EEw"))
    assert [(row.symbol, row.distribution) for row in found.rows] == [(row.symbol, row.distribution) for row in rows]
    contributions = [row.contribution for row in rows]
    assert [row.contribution for row in found.rows] == pytest.approx(contributions, rel=0.04, abs=1e-9)
    assert found.value == pytest.approx(expected.value, abs=1e-6)
    assert (found.u, found.k, found.unit) == (pytest.approx(expected.u, rel=0.003), expected.k, expected.unit)
    assert all(row.quantity.note for row in found.rows)


def at(data, t_c):
    assert still_open(data) == []
    return next(point for point in result(data).points if point.nominal_c == t_c)


def changes_k(**by_title):
    return lambda task, key: sum(k for word, k in by_title.items() if word in task.title and key == "Probe")


def in_the_block(data, reading, u, **changes):
    readings = {"reference": scattered(350.256, 0.0055), "Probe": scattered(reading, u)}
    return run_through(data, changes_k(**changes), lambda task: readings if task.setpoint_c == 350 else None)


def test_a1_gives_tables_2_and_3():
    curve = Its90(r_tpw=25.0, subrange=(Subrange(number=8, a=0, b=0),))
    figures = {"sensor": curve, "sprt": True, "interpolation_k": 0, "drift_k": 0.003, "self_heating_k": 0.002}
    ratio = {"ratio_expanded": 2e-6, "ratio_drift": 1e-6, "resolution_ohm": 0.001, "thermal_emf_mv": 0}
    even = lines(0, 400, axial_k=0.01, radial_k=0.008, instability_k=0.006, fluid="oil")
    equipment = (
        ReferenceThermometer(uid="S1", expanded_k=0.004, diameter_mm=7, **figures),
        ReferenceThermometer(uid="S2", expanded_k=0.005, diameter_mm=7, **figures),
        Bridge(uid="readout", temperature_resolution_k=0.001, **ratio),
        Bridge(uid="meter", **ratio),
        StandardResistor(expanded_ohm=1e-4, drift_ohm=6e-4, ambient_ohm=1.8e-4),
        Thermostat(design="bath", fluid="Oil", lowest_c=0, highest_c=400, characterisations=even),
    )
    steps = Points(temperatures_c=(0, 180, 400)), Immersion(depth_mm=200), SelfHeating(), Hysteresis()
    data = desk(*steps, devices=[device(diameter_mm=8)], equipment=equipment, target_u_k=0.03)
    data = data.with_job(data.job.changed(lab=data.job.lab.changed(hysteresis_half_width="whole")))

    def readings(task):
        standards = {"S1": scattered(180.0805, 0.001, 60), "S2": scattered(180.0775, 0.001, 60)}
        falling_ohm = 0.007 * ("falling" in task.title)
        return {**standards, "Probe": scattered(168.4783 + falling_ohm, 0.0006, 60)} if task.setpoint_c == 180 else None

    per_ohm = 1 / PT100.slope(180.0)
    point = at(run_through(data, changes_k(withdrawn=-4e-4 * per_ohm, **{"1.414": 9e-4 * per_ohm}), readings), 180)
    assert_is_table(step_1(point), 2)
    assert_is_table(point.case.result, 3)
    assert (round(point.deviation_k, 2), round(point.expanded_k, 2)) == (-0.08, 0.03)


def test_a2_gives_tables_4_and_5():
    data = in_the_block(desk(*IN_THE_BLOCK, target_u_k=0.12), 229.9905, 0.0022, withdrawn=-0.0034 / 0.35)
    point = at(data, 350)
    assert_is_table(step_1(point), 4)
    assert_is_table(point.case.result, 5)
    assert point.reading == pytest.approx(229.9905)
    assert round(point.deviation_k, 2) == 0.53  # misprinted as 0.60 K
    assert point.expanded_k == pytest.approx(0.094, abs=0.002)


def test_a2_gives_tables_6_and_7():
    """The points have U = 0.12 K and scatter by 22 mK about their curve."""
    data = desk(Points(temperatures_c=(0, 100, 200, 300, 400)), Fitting(kind="cvd"))
    capability = {"capabilities": [{"from_c": 350, "to_c": 400, "expanded_k": 0.12}]}
    data = data.with_job(data.job.changed(lab=data.job.lab.changed(**capability)))
    points_c = np.arange(0.0, 401, 100)
    off_k = np.array([1, -4, 6, -4, 1]) / PT100.slope(points_c)  # in Ω no parabola has a part in this
    off_k *= 0.022 / np.sqrt(off_k @ off_k / 4)
    data = run_through(data, lambda task, key: off_k[round(task.setpoint_c / 100)] * (key == "Probe"))
    without, with_hysteresis = result(data).further_cases
    assert_is_table(without.result, 6)
    assert_is_table(with_hysteresis.result, 7)


def test_a3_gives_table_8():
    data = desk(*IN_THE_BLOCK, Hysteresis(), devices=[device(kind="digital", resolution_k=0.1)], target_u_k=0.25)
    assert_is_table(at(in_the_block(data, 350.49, 0.07, falling=0.3), 350).case.result, 8)


def test_a4_gives_tables_9_and_10():
    transmitter, sheet = device(kind="transmitter", span_to_c=400), Surroundings(ambient_ma=0.006, load_ma=0.008)
    data = desk(*IN_THE_BLOCK, Hysteresis(), devices=[transmitter], each=[sheet], target_u_k=0.6)
    data = in_the_block(data, 18.02, 0.005, withdrawn=-0.002 * 25, falling=0.012 * 25)
    point = at(data, 350)
    assert_is_table(point.case.result, 9)
    assert_is_table(next(case for case in result(data).cases if case.key == f"{point.case.key}/K").result, 10)
    assert (round(point.deviation_k, 2), round(point.expanded_k, 2)) == (0.24, 0.59)
