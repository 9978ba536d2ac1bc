import numpy as np
import pytest

from app.procedures.catalogue import demo_named
from app.procedures.equipment import Characterisation, Thermostat
from app.procedures.evaluation import calibration_of, obstacles
from app.procedures.job_data import JobData
from app.procedures.sensor_pair import Mounting, Pairing
from app.reports.certificate import missing
from budgets.sensors import standard_sensor
from tests.app.procedures.helpers import fed, run_demo

PT1000 = standard_sensor("pt1000")
SWING_K = 0.05 * np.sin(np.arange(40) * np.pi / 10)


def job_with(**pairing):
    job = demo_named("sensor-pair").job.with_inputs(Pairing(**pairing))
    return job.changed(bench=job.bench.changed(wiring={k: w.changed(by="typed") for k, w in job.bench.wiring.items()}))


def measured(job, shift_k=0.0):
    """The pair of the Peltier holder in table 15, in a bath that swings."""
    data = JobData(job)
    for task in data.plan:
        b_ohm = PT1000.signal(task.setpoint_c + shift_k + SWING_K)
        a_ohm = b_ohm * (1 + 2.81995e-3 - 2.45389e-6 * b_ohm)
        data = fed(data, task, dict(zip((channel.key for channel in task.channels), (a_ohm, b_ohm), strict=True)))
    return data


def calibrated(data):
    return calibration_of(data, data.job.devices[0])


def coefficients(calibration):
    [row] = next(table for table in calibration.results if table.title == "Correction").rows
    return float(row[1]), float(row[2])


def test_demo_ends_with_nothing_open_and_finds_the_hidden_errors():
    data, world = run_demo("sensor-pair")
    calibration, names = calibrated(data), ("Pair 1", "Pair 1/b")
    assert (calibration.findings, missing(data, calibration.device)) == ((), [])
    assert len(calibration.points) == 4
    for point in calibration.points:
        a_k, b_k = (world.deviation_k(name, point.nominal_c) for name in names)
        assert abs(point.deviation - (b_k - a_k)) < point.expanded_k < 0.002
    (k0, k1), [in_use] = coefficients(calibration), calibration.further_cases
    for t_c in (20, 22.5, 33, 35):
        a_ohm, b_ohm = (world.signal(name, t_c) for name in names)
        remaining_k = PT1000.temperature_c(b_ohm * (1 + k0 + k1 * b_ohm)) - PT1000.temperature_c(a_ohm)
        assert abs(remaining_k) < in_use.result.U < 0.002


def test_multi_point_gives_the_constants_of_table_15_whatever_the_bath_does():
    calibration = calibrated(measured(job_with(temperatures_c=(32, 23, 26, 29))))
    assert coefficients(calibration) == pytest.approx((2.81995e-3, -2.45389e-6), rel=1e-5)
    assert calibration.points[0].deviation == pytest.approx(-0.041, abs=0.001)
    assert calibration.points[0].expanded_k == pytest.approx(2 * np.sqrt((1e-3**2 + 2 * 0.129e-3**2) / 3), rel=0.01)


def test_one_point_leaves_the_25_mk_of_table_15():
    calibration = calibrated(measured(job_with(temperatures_c=(23, 26, 32), method="one-point", working_c=23)))
    assert coefficients(calibration) == (pytest.approx(2.81995e-3 - 2.45389e-6 * PT1000.signal(23), abs=2e-9), 0)
    [curve] = calibration.results[-1].curves
    assert (curve.y[0], curve.y[-1]) == (pytest.approx(0, abs=1e-6), pytest.approx(25, abs=1))
    assert pytest.approx(2 * 0.025 / np.sqrt(3), rel=0.04) == calibration.further_cases[0].result.U
    assert "more than the target" in calibration.findings[0].text


def test_single_point_takes_the_limit_of_equation_49():
    calibration = calibrated(measured(job_with(temperatures_c=(25,), method="one-point", within_k=4)))
    assert calibration.further_cases[0].result.rows[1].stated == pytest.approx(2 * 0.002 * 4)
    assert sorted(calibration.results[-1].curves[-1].y) == pytest.approx([-16, 16])
    assert "From 21 °C to 29 °C" in calibration.statements[0].text
    assert "was not measured" in calibration.statements[0].text


def test_two_points_are_not_taken_to_show_a_perfect_fit():
    calibration = calibrated(measured(job_with(temperatures_c=(23, 28))))
    assert "Two temperatures do not show" in calibration.statements[0].text


def test_readings_at_different_times_are_two_rows():
    data = JobData(job_with(temperatures_c=(25,), method="one-point"))
    [task], gap = data.plan, [np.nan] * 3
    a, b = (channel.key for channel in task.channels)
    signals = {a: [*PT1000.signal(np.array([25, 25.01, 25.02])), *gap], b: [*gap, *[PT1000.signal(25.11)] * 3]}
    result = calibrated(fed(data, task, signals)).points[0].case.result
    assert ([row.symbol for row in result.rows[:2]], result.value) == (["T_B", "T_A"], pytest.approx(0.1))
    assert result.k > 4


def test_no_correction_from_some_of_the_points():
    data = measured(job_with(temperatures_c=(20, 25)))
    data = data.with_job(data.job.with_inputs(Pairing(temperatures_c=(20, 25, 30))))
    assert (len(calibrated(data).points), len(calibrated(data).results), calibrated(data).further_cases) == (2, 1, ())
    assert missing(data, data.job.devices[0])


def test_difference_between_the_places_is_entered_or_from_the_heat_source():
    job = job_with(temperatures_c=(20, 25, 30)).with_inputs(Mounting(description="Loose"))
    assert any("Bath is not characterised for 20 °C" in text for text in missing(measured(job), job.devices[0]))
    lines = [Characterisation(t_c=t_c, axial_k=0.002, radial_k=t_c / 1e4, fluid="water") for t_c in (10, 50)]
    bench = job.bench.with_equipment(job.bench.all(Thermostat)[0].changed(characterisations=lines))
    rows = calibrated(measured(job.changed(bench=bench))).points[0].case.result.rows
    assert [(row.symbol, row.stated) for row in rows[1:3]] == [("δT_axial", 0.002), ("δT_radial", 0.005)]


def test_sensors_that_are_elsewhere_give_no_result():
    data = measured(job_with(temperatures_c=(20, 25, 30)), shift_k=8)
    assert calibrated(data).points == ()
    assert any("Check its curve and its channels" in text for text in missing(data, data.job.devices[0]))


@pytest.mark.parametrize(
    ("pairing", "words"),
    [
        ({}, "Enter the temperatures"),
        ({"temperatures_c": (25,)}, "at least two temperatures"),
        ({"temperatures_c": (25, 25.1)}, "0.5 K apart"),
        ({"temperatures_c": (25, 30), "method": "one-point", "working_c": 27}, "27 °C is not among"),
        ({"temperatures_c": (25, 90)}, "above the limit of Bath"),
    ],
)
def test_what_stops_a_run(pairing, words):
    assert words in " ".join(finding.text for finding in obstacles(JobData(job_with(**pairing))))


def test_the_range_is_the_one_that_the_bath_reached():
    calibration = calibrated(measured(job_with(temperatures_c=(20, 25, 30)), shift_k=3))
    assert calibration.statements[0].text.startswith("From 23 °C to 33 °C,")


def test_a_pair_has_no_result_for_other_inputs_than_it_was_read_on():
    job = demo_named("sensor-pair").job
    data, key = measured(job), job.devices[0].uid
    wiring = {**job.bench.wiring, key: job.bench.wiring[key].changed(channel="109")}
    data = data.with_job(job.changed(bench=job.bench.changed(wiring=wiring)))
    assert "for that input alone" in " ".join(missing(data, job.devices[0]))
