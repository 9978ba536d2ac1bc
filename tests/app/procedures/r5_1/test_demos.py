"""The demos on the simulated bench, against the truth that it hides."""

import re

import pytest

from app.procedures.catalogue import demo_named
from app.procedures.evaluation import calibration_of, obstacles
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.r5_1 import PROCEDURE
from app.procedures.r5_1._heat_source import HEAT_SOURCE, Survey
from app.procedures.runner import Controls, Runner, Status, run_unattended
from app.reports.certificate import missing
from tests.app.procedures.helpers import MemoryLogbook, run_demo
from tests.app.procedures.r5_1.desk import note, result, rows_at, said

DEMOS = ("dry-block", "r5-1-bridge", "r5-1-ohmmeter", "r5-1-digital", "r5-1-transmitter")


def hidden(name, thing):
    return demo_named(name).scenario.thing(thing)


def in_kelvin(data, t_c, symbol):
    point = next(point for point in result(data).points if point.nominal_c == t_c)
    return rows_at(data, t_c)[symbol] / point.slope


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_ends_with_nothing_open_and_finds_the_true_deviations(name):
    data, world = run_demo(name)
    assert not obstacles(data)
    assert not data.pending()
    for device in data.job.devices:
        calibration = calibration_of(data, device)
        assert calibration.findings == ()
        points = [point for point in calibration.points if point.series != "As found"]
        assert len(points) == 5
        for point in points:
            assert abs(point.deviation_k - world.deviation_k(device.name, point.reference_c)) < point.expanded_k


@pytest.mark.parametrize("name", DEMOS)
def test_a_stored_job_gives_the_same_results(name):
    data, _world = run_demo(name)
    again = JobData(Job.model_validate_json(data.job.model_dump_json()), data.attempts, data.averaged)
    assert [case.result.U for case in result(again).cases] == [case.result.U for case in result(data).cases]


def test_between_them_the_demos_pass_through_every_step():
    jobs = [demo_named(name).job for name in DEMOS[1:]]
    passed = {step.key for job in jobs for step in PROCEDURE.steps_of(job) if step.key not in job.skipped}
    assert passed == {step.key for step in PROCEDURE.steps}
    assert len(PROCEDURE.steps_of(demo_named("dry-block").job)) == 15


def test_hysteresis_is_recovered():
    data, _world = run_demo("r5-1-transmitter")
    true_k = hidden("r5-1-transmitter", "Transmitter").hysteresis_k
    assert 2 * in_kelvin(data, 200, "δI_Hyst") == pytest.approx(true_k, rel=0.03)
    data, _world = run_demo("r5-1-bridge")
    true_k = hidden("r5-1-bridge", "Precision Pt100").hysteresis_k * 231.928 / 210  # eq. (5)
    assert 2 * in_kelvin(data, 115, "δR_Hyst") == pytest.approx(true_k, rel=0.05)


def test_self_heating_is_recovered_from_two_currents():
    data, world = run_demo("r5-1-bridge")
    power_mw = world.signal("Precision Pt100", 231.928) / 1000
    true_k = power_mw * hidden("r5-1-bridge", "Precision Pt100").self_heating_k_per_mw
    assert in_kelvin(data, 115, "δR_EEw") == pytest.approx(true_k, rel=0.07)


def test_self_heating_is_recovered_in_the_tube():
    data, world = run_demo("r5-1-ohmmeter")
    world.act("Pt100 A", "move", "air-tube")
    in_air_k = world.self_heating_k("Pt100 A")
    world.act("Pt100 A", "move", "filled-tube")
    assert in_kelvin(data, 0, "δR_EEw") == pytest.approx(in_air_k - world.self_heating_k("Pt100 A"), rel=0.07)


def test_the_stem_error_is_recovered():
    data, world = run_demo("r5-1-ohmmeter")
    world.act("Pt100 A", "move", "Block")
    world.act("Block", "dial", 400)
    world.advance(7200)
    stem_k, inside_c = world.stem_error_k("Pt100 A"), world.temperature_c("Pt100 A") - world.temperature_c("Block")
    world.act("Pt100 A", "withdraw", 15)
    world.advance(600)
    outside_c = world.temperature_c("Pt100 A") - world.temperature_c("Block")
    found_k = in_kelvin(data, 400, "δR_Wa")
    assert found_k == pytest.approx(inside_c - outside_c, abs=0.003)
    assert found_k > -stem_k > 0.001


def test_the_lead_loop_is_measured_and_half_of_it_taken_off():
    data, _world = run_demo("r5-1-ohmmeter")
    lead = next(row for row in result(data, 1).points[0].case.result.rows if row.symbol == "δR_Lead")
    assert lead.estimate == pytest.approx(-hidden("r5-1-ohmmeter", "Pt100 B").lead_ohm / 2, abs=0.0005)


def test_the_heat_treatment_takes_out_the_hidden_shift():
    data, _world = run_demo("r5-1-bridge")
    change_mk = re.search(r"9 h at 242 °C changed the value by (\S+) mK", note(data, "Sensor stability"))[1]
    assert float(change_mk) / 1000 == pytest.approx(-hidden("r5-1-bridge", "Precision Pt100").shift_k, rel=0.1)


def test_as_found_has_the_error_from_before_the_adjustment():
    data, _world = run_demo("r5-1-digital")
    offset_k, per_100_k = hidden("r5-1-digital", "Handheld").error_k
    as_found = [point for point in result(data).points if point.series == "As found"]
    assert len(as_found) == 5
    assert all(
        abs(each.deviation_k - offset_k - per_100_k * each.reference_c / 100) < each.expanded_k for each in as_found
    )
    assert "fail as found, pass as left" in note(data, "Conformity")


def test_a_survey_is_kept_with_the_bath_and_serves_the_next_job_with_that_fluid():
    data, _world = run_demo("r5-1-bridge")
    [bath] = HEAT_SOURCE.keeps(data)
    true, hot = hidden("r5-1-bridge", "Oil bath"), bath.characterisations[-1]
    assert (hot.t_c, hot.fluid, hot.source[:9]) == (220, "silicone oil", "SIMULATED")
    assert hot.radial_k == pytest.approx(true.bores_k[1] * (220 - 23) / (400 - 23), abs=0.0003)
    assert hot.axial_k == pytest.approx(-true.axial_k * (220 - 23) / (400 - 23), abs=0.0003)
    assert true.ripple_k < hot.instability_k < true.ripple_k + 4 * true.noise_k
    job = data.job.with_inputs(Survey(measure=False))
    later = JobData(job.changed(bench=job.bench.with_equipment(bath)))
    assert said(later, "heat-source") == "Oil bath is characterised for all its points."
    refilled = JobData(job.changed(bench=job.bench.with_equipment(bath.changed(fluid="water"))))
    assert "Oil bath (water) is not characterised" in said(refilled, "heat-source", "open")


@pytest.mark.parametrize("name", DEMOS)
def test_the_certificates_lack_nothing(name):
    data, _world = run_demo(name)
    assert [missing(data, device) for device in data.job.devices] == [[]] * len(data.job.devices)


def test_a_run_that_is_stopped_on_the_way_down_goes_to_the_top_again():
    controls = Controls(attended=False)

    def stop_when_falling(event):
        if isinstance(event, Status) and "falling" in event.task.title:
            controls.abort()

    with demo_named("r5-1-transmitter").serving() as (job, bench):
        first = Runner(JobData(job), MemoryLogbook(), controls, stop_when_falling)
        assert first.run().outcome == "aborted"
        bench.world.advance(7200)  # the block cools to room temperature
        data = run_unattended(first.data, MemoryLogbook())
    assert [attempt.setpoint_c for attempt in data.attempts[len(first.data.attempts) :]] == [400, 200, 0]
    assert 2 * in_kelvin(data, 200, "δI_Hyst") == pytest.approx(0.3, rel=0.03)
