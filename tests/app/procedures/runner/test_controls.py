import numpy as np
import pytest

from app.procedures.bench import Wire
from app.procedures.evaluation import calibration_of
from app.procedures.job import RunSettings
from app.procedures.measurements import LogbookError
from budgets.errors import InputError


def test_a_point_is_averaged_only_once_the_block_has_settled(rig):
    assert rig.run(100).outcome == "finished"
    (attempt,) = rig.attempts()
    assert (attempt.opened_by, attempt.simulated) == ("gate", True)
    start_s, end_s = attempt.average
    assert end_s - start_s == pytest.approx(rig.job.inputs(RunSettings).averaging_s, abs=5)
    reference_c = rig.data.readings(rig.task(100), rig.item("Reference").uid).temperatures_c
    assert abs(reference_c[:26].mean() - reference_c[-26:].mean()) < attempt.tolerance_k
    assert any("Reference" in status.text or "Pt100" in status.text for status in rig.statuses("settling"))
    assert rig.world.set_point_c("Block") == 25


def test_every_scan_is_stored(rig):
    rig.run(100)
    (parts,) = rig.logbook.scans.values()
    assert list(np.concatenate([part.times_s for part in parts])) == [scan.time_s for scan in rig.scans()]


def test_a_pause_discards_the_average(rig):
    rig.once("averaging", rig.controls.pause, after=20)
    rig.once("paused", lambda: rig.controls.pause(False), after=30)
    rig.run(100)
    first, second = rig.attempts()[0].spans
    assert ("paused" in first.discarded, second.discarded) == (True, "")
    assert second.start_s > rig.statuses("paused")[-1].now_s


def test_a_start_by_hand_is_recorded_and_reaches_the_certificate(rig):
    for _point in range(5):
        rig.once("settling", lambda: rig.controls.request("average"), after=200)
        rig.once("averaging", lambda: None)
    rig.job = rig.job.with_inputs(RunSettings.checked({"gate": {"minimum_soak_s": 7200}, "averaging_s": 60}))
    rig.run()
    assert {attempt.opened_by for attempt in rig.data.attempts} == {"hand"}
    notes = calibration_of(rig.data, rig.job.devices[0]).conditions
    assert any("started the averaging for: all measurements." in note.text for note in notes)


def test_skip_and_repeat(rig):
    rig.once("settling", lambda: rig.controls.request("skip"), after=3)
    rig.once("averaging", lambda: rig.controls.request("repeat"), after=3)
    end = rig.run(0, 100)
    assert [(each.setpoint_c, each.outcome) for each in rig.attempts()] == [
        (0, "skipped"),
        (100, "stopped"),
        (100, "measured"),
    ]
    assert "1 measurement was skipped" in end.text
    assert any(
        "skipped" in each.text and each.unfinished for each in calibration_of(rig.data, rig.job.devices[0]).findings
    )


def test_abort_keeps_what_is_measured_and_leaves_the_block_safe(rig):
    rig.once("averaging", lambda: None)
    rig.once("settling", rig.controls.abort, after=50)
    end = rig.run(100, 400)
    assert (end.outcome, end.alarms) == ("aborted", ())
    assert [attempt.outcome for attempt in rig.logbook.attempts.values()] == ["measured", "stopped"]
    assert rig.world.set_point_c("Block") == 25


def test_an_unexpected_error_leaves_the_block_safe(rig):
    rig.once("settling", lambda: 1 / 0, after=5)
    with pytest.raises(ZeroDivisionError):
        rig.run(400)
    assert rig.world.set_point_c("Block") == 25
    assert rig.events[-1].outcome == "fault"


def test_a_point_that_never_settles_is_given_up(rig):
    rig.job = rig.job.with_inputs(
        RunSettings.checked({"longest_wait_s": 1800, "gate": {"rule": "band", "band_k": 1e-4}})
    )
    rig.run(100)
    assert "not settled after 0.5" in rig.attempts()[0].note


@pytest.mark.parametrize("name", ["Block", "Reference", "Pt100 B"])
def test_no_set_point_exceeds_a_limit(rig, name):
    item = rig.item(name).changed(highest_c=350)
    if name == "Pt100 B":
        rig.job = rig.job.changed(devices=(rig.job.devices[0], item))
    else:
        rig.job = rig.job.changed(bench=rig.job.bench.with_equipment(item))
    end = rig.run()
    assert end.outcome == "fault"
    assert "400 °C" in end.text
    assert not rig.world.is_on("Block")


def test_a_full_disk_pauses_the_run_and_loses_nothing(rig):
    record = rig.logbook.record

    def refuse(*arguments):
        raise LogbookError("The disk is full")

    def make_room():
        rig.logbook.record = record
        rig.controls.pause(False)

    rig.once("settling", lambda: (setattr(rig.logbook, "record", refuse), setattr(rig.controls, "speed", 20)), after=10)
    rig.once("paused", lambda: (make_room(), setattr(rig.controls, "speed", None)), after=1)
    assert rig.run(100).outcome == "finished"
    assert "disk is full" in rig.statuses("paused")[0].text
    (parts,) = rig.logbook.scans.values()
    assert sum(len(part.times_s) for part in parts) == len(rig.scans())


def test_bracketing_reads_the_reference_before_and_after_the_devices(rig):
    rig.job = rig.job.with_inputs(RunSettings(sequence="bracketed"))
    rig.run(100)
    reference, device = (rig.data.readings(rig.task(100), rig.item(name).uid) for name in ("Reference", "Pt100 A"))
    assert len(reference.times_s) == 2 * len(device.times_s)
    assert reference.times_s[0] <= device.times_s[0] <= device.times_s[-1] < reference.times_s[-1]


def test_a_bench_without_any_interface_is_worked_by_questions(rig):
    meter = rig.item("Scanner").uid
    wiring = {key: Wire(instrument=meter, by="typed") for key in rig.job.bench.wiring}
    job = rig.job.changed(bench=rig.job.bench.changed(links={}, wiring=wiring))
    rig.job = job.with_inputs(RunSettings(interval_s=0.1, typed_readings=2))

    def reply(state, values=()):
        rig.once(state, lambda: rig.controls.answer(rig.events[-1].question, values), asking=True)

    def mistype():
        with pytest.raises(InputError, match=r"Pt100 B: 1385 Ω is outside the range"):
            rig.controls.answer(rig.events[-1].question, [138.5, 138.6, 1385])

    reply("waiting")
    reply("waiting")
    rig.once("averaging", mistype, asking=True)
    reply("averaging", [138.50, 138.60, None])
    reply("averaging", [138.52, 138.64, None])
    end = rig.run(100)
    assert "Set Block to 100 °C." in rig.statuses("waiting")[0].question.text
    assert rig.data.readings(rig.task(100), rig.item("Pt100 A").uid).mean == pytest.approx(138.62)
    with pytest.raises(InputError, match="too few valid readings"):
        rig.data.readings(rig.task(100), rig.item("Pt100 B").uid)
    assert (rig.attempts()[0].opened_by, rig.attempts()[0].simulated) == ("hand", False)
    assert end.alarms == ("Set Block to 25 °C by hand.",)
