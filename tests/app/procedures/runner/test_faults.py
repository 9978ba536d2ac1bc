import random

import numpy as np
import pytest

from app.procedures.evaluation import calibration_of
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.r5_1 import Points
from app.procedures.r5_1._measuring import Adjustment
from app.procedures.runner import Runner, Status
from app.reports.certificate import missing
from budgets.errors import InputError
from instruments.readings import Flag
from instruments.simulator import Fault

# Self-heating, the bores and the meter put up to some 25 mK between the true deviation and a faultless measurement.
AGREEMENT_K = 0.035


def inject(rig, kind, target, **details):
    return lambda: rig.world.inject(Fault(kind=kind, target=target, **details))


def flags(rig):
    return {reading.flag for scan in rig.scans() for reading in scan.readings if reading}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_run_with_faults_throughout_ends_with_the_right_results(make_rig, seed):
    chance = random.Random(seed)
    kinds = [(kind, target) for kind in ("late", "garbled", "drop", "silence") for target in ("Scanner", "Block")]
    faults = [Fault(kind=kind, target=target, at_s=chance.uniform(0, 12000)) for kind, target in kinds]
    faults += [
        Fault(kind=kind, target=target, at_s=chance.uniform(0, 12000), duration_s=chance.uniform(10, 60))
        for kind in ("overload", "open", "step")
        for target in ("Reference", "Pt100 A", "Pt100 B")
    ]
    faults += [Fault(kind="refuse", target=target, at_s=chance.uniform(0, 12000)) for target in ("Scanner", "Block")]
    rig = make_rig(*faults)
    end = rig.run()
    assert (end.outcome, end.alarms) == ("finished", ())
    assert {Flag.OVERLOAD, Flag.NO_REPLY} <= flags(rig)
    for device in rig.job.devices:
        points = calibration_of(rig.data, device).points
        assert len(points) == 5
        for point in points:
            assert point.deviation_k == pytest.approx(
                rig.world.deviation_k(device.name, point.nominal_c), abs=AGREEMENT_K
            )


def test_a_jump_of_four_ohms_voids_the_average(rig):
    rig.once("averaging", inject(rig, "step", "Pt100 A", size=4, duration_s=100), after=40)
    rig.run(100)
    assert "Pt100 A jumped" in rig.attempts()[0].spans[0].discarded
    assert abs(rig.deviation_error_k("Pt100 A", 100)) < AGREEMENT_K


def test_a_jump_that_stays_is_not_passed_over_in_silence(rig):
    rig.once("averaging", inject(rig, "step", "Pt100 A", size=0.05), after=20)
    rig.run(100)
    findings = calibration_of(rig.data, rig.job.devices[0]).findings
    assert any(each.level == "warning" and "Pt100 A jumped" in each.text for each in findings)


def test_overloads_are_stored_but_not_averaged(rig):
    rig.once("averaging", inject(rig, "overload", "Pt100 A", duration_s=25), after=40)
    rig.run(100)
    assert rig.data.readings(rig.task(100), rig.item("Pt100 A").uid).flagged in (2, 3)
    assert any(np.any(part.flags == Flag.OVERLOAD) for parts in rig.logbook.scans.values() for part in parts)
    assert abs(rig.deviation_error_k("Pt100 A", 100)) < AGREEMENT_K


@pytest.mark.parametrize("target", ["Scanner", "Block"])
def test_after_a_dropped_link_the_point_settles_afresh(rig, target):
    rig.once("averaging", inject(rig, "refuse", target), after=20)
    rig.run(100)
    first, second = rig.attempts()[0].spans
    assert "link" in first.discarded
    assert second.start_s - first.end_s > 300


def test_one_dead_device_does_not_stop_the_other(make_rig):
    rig = make_rig(Fault(kind="open", target="Pt100 A"))
    assert rig.run(100).outcome == "finished"
    assert abs(rig.deviation_error_k("Pt100 B", 100)) < AGREEMENT_K
    with pytest.raises(InputError, match="Pt100 A gave too few valid readings"):
        rig.deviation_error_k("Pt100 A", 100)


def test_a_device_that_comes_back_unjudged_gives_no_result(rig):
    def keep_open():
        inject(rig, "open", "Pt100 A", duration_s=15)()
        if not rig.statuses("averaging"):
            rig.once(None, keep_open)

    rig.once(None, keep_open)
    rig.run(100)
    assert rig.scans()[-1].readings[1].good
    with pytest.raises(InputError, match="too few valid readings"):
        rig.deviation_error_k("Pt100 A", 100)


def test_a_device_that_never_settles_does_not_stop_the_other(make_rig):
    rig = make_rig(*(Fault(kind="step", target="Pt100 A", at_s=60 * minute, size=0.01) for minute in range(90)))
    rig.job = rig.job.with_inputs(RunSettings(interval_s=10, longest_wait_s=3600))
    rig.run(100)
    assert abs(rig.deviation_error_k("Pt100 B", 100)) < AGREEMENT_K
    with pytest.raises(InputError, match="Pt100 A"):
        rig.deviation_error_k("Pt100 A", 100)


def test_a_lost_reference_ends_the_run_safely(make_rig):
    rig = make_rig(Fault(kind="open", target="Reference", at_s=300))
    end = rig.run(400)
    assert (end.outcome, end.alarms) == ("fault", ())
    assert "Reference has been lost" in end.text
    assert rig.world.set_point_c("Block") == 25


def test_a_block_that_cannot_be_made_safe_raises_an_alarm(rig):
    rig.once("averaging", inject(rig, "protect", "Block"))
    (alarm,) = rig.run(400).alarms
    assert alarm.startswith("Set Block to 25 °C by hand.")


def test_a_set_point_that_is_not_taken_ends_the_run(make_rig):
    end = make_rig(Fault(kind="protect", target="Block")).run(400)
    assert end.outcome == "fault"
    assert "not 400 °C" in end.text


def test_the_other_device_gets_its_certificate_when_the_dead_one_s_own_measurement_is_skipped(make_rig):
    rig = make_rig(Fault(kind="open", target="Pt100 A"))
    dead, sound = rig.job.devices
    rig.job = rig.job.with_inputs(Points(temperatures_c=(50, 100)))
    rig.job = rig.job.with_inputs(Adjustment(wanted=True), dead)
    runner = Runner(JobData(rig.job), rig.logbook, rig.controls, lambda event: skip_as_left(rig, event))
    assert runner.run().outcome == "finished"
    assert any("was skipped" in text for text in missing(runner.data, dead))
    assert missing(runner.data, sound) == []


def skip_as_left(rig, event):
    if isinstance(event, Status) and event.task.key.startswith("left/"):
        rig.controls.request("skip")
