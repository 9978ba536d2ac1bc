"""The demo against the simulator's hidden truth."""

import pytest

from app.procedures.bench import Wire
from app.procedures.catalogue import demo_named
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.r5_4 import Points
from app.procedures.r5_4._series import Hysteresis
from app.procedures.r5_4._stability import Stability
from app.procedures.runner import Controls, Runner, run_unattended
from app.reports.certificate import missing
from budgets.exhibits import Chart
from tests.app.procedures.helpers import MemoryLogbook, run_demo
from tests.app.procedures.r5_4.desk import calibration, stated, typed_surveys

HIDDEN = demo_named("r5-4-block").scenario.thing("Block")
CLOSE_K = 0.01  # far within U, which is more than 60 mK at every point


def share(t_c):
    """The simulator's unevenness grows from nothing at 23 °C to its stated figure at 400 °C."""
    return (t_c - 23) / (400 - 23)


def curves(data, title):
    chart = next(each for each in calibration(data).results if isinstance(each, Chart) and each.title == title)
    return {float(curve.label.split()[0]): curve for curve in chart.curves}


def assert_recovered(data, world):
    assert not missing(data, data.job.devices[0])
    for point in calibration(data).points:
        assert point.deviation == pytest.approx(world.deviation_k("Block", point.nominal_c), abs=2 * CLOSE_K)
        assert point.expanded_k > 2 * CLOSE_K
        assert stated(point)["δt_H"] == pytest.approx(HIDDEN.hysteresis_k / 2, abs=CLOSE_K)
    hottest = stated(calibration(data).points[-1])
    assert hottest["δt_L"] == pytest.approx(-HIDDEN.loading_k, abs=CLOSE_K)
    assert HIDDEN.ripple_k / 2 < hottest["δt_V"] < HIDDEN.ripple_k + 4 * HIDDEN.noise_k
    for t_c, curve in curves(data, "Differences between bores").items():
        assert [y / 1000 for y in curve.y] == pytest.approx([share(t_c) * k for k in HIDDEN.bores_k], abs=CLOSE_K)


def test_the_demo_recovers_the_hidden_errors():
    data, world = run_demo("r5-4-block")
    assert_recovered(data, world)
    assert not calibration(data).findings
    assert [point.case.result.coverage.rule for point in calibration(data).points] == ["normal", *["trapezoid"] * 2]
    profiles = curves(data, "Axial profile")
    assert list(profiles) == [50, 400]
    for t_c, curve in profiles.items():
        hidden_k = [share(t_c) * HIDDEN.axial_k * (height_mm / 40) ** 2 for height_mm in curve.x]
        assert [y / 1000 for y in curve.y] == pytest.approx(hidden_k, abs=CLOSE_K)
    assert world.set_point_c("Block") == 33


def test_a_block_that_is_dialled_and_read_by_hand_with_one_thermometer():
    with demo_named("r5-4-block").serving() as (job, bench):
        [block] = job.devices
        alone = job.bench.without(job.bench.equipment[1].uid).without(block.uid)
        job = job.changed(bench=alone.changed(wiring={**alone.wiring, block.uid: Wire(by="typed")}))
        job = job.with_inputs(Points(temperatures_c=(400,))).with_inputs(RunSettings(interval_s=20, typed_readings=12))
        data = run_unattended(JobData(job), MemoryLogbook())
    assert_recovered(data, bench.world)
    # The thick standard loses heat when it is raised, which adds to the profile.
    assert -HIDDEN.axial_k < stated(calibration(data).points[0])["δt_B"] < -HIDDEN.axial_k + 0.15


def test_a_typed_standard_is_asked_for_all_through_the_record():
    with demo_named("r5-4-block").serving() as (job, _bench):
        standard = job.bench.equipment[0]
        wiring = job.bench.wiring | {standard.uid: job.bench.wiring[standard.uid].changed(by="typed")}
        job = job.changed(bench=job.bench.changed(wiring=wiring))
        for answer in (Points(temperatures_c=(100,)), *typed_surveys(100, but=[Stability])):
            job = job.with_inputs(answer)
        data = run_unattended(JobData(job), MemoryLogbook())
    [record] = (task for task in data.plan if task.step == "stability")
    times_s = data.readings(record, standard.uid).times_s
    assert times_s - times_s[0] == pytest.approx(range(0, 1801, 180), abs=20)


def test_a_falling_series_that_was_stopped_goes_on_from_above():
    with demo_named("r5-4-block").serving() as (job, bench):
        for answer in (Points(temperatures_c=(100, 150)), *typed_surveys(100, 150, but=[Hysteresis])):
            job = job.with_inputs(answer)
        job, controls = job.changed(answers={**job.answers, "conduction": {"thin_mm": 7}}), Controls(attended=False)

        def stop_at_the_last_point(event):
            if getattr(getattr(event, "task", None), "title", "") == "100 °C, falling":
                controls.abort()

        runner = Runner(JobData(job), MemoryLogbook(), controls, stop_at_the_last_point)
        assert runner.run().outcome == "aborted"
        bench.world.advance(7200)
        data = run_unattended(runner.data, MemoryLogbook())
    assert [attempt.setpoint_c for attempt in data.attempts] == [90, 100, 150, 160, 150, 100, 110, 100]
    assert not missing(data, data.job.devices[0])
    assert stated(calibration(data).points[0])["δt_H"] == pytest.approx(HIDDEN.hysteresis_k / 2, abs=CLOSE_K)
