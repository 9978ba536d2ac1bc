"""What can happen to a bench while nobody looks at it."""

from dataclasses import replace

import numpy as np
import pytest

from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt, Scans
from app.procedures.runner import Runner, Scan, Status, _clock
from app.procedures.runner._recorder import Recorder
from app.procedures.runner._watch import Watch
from instruments.drivers import HeatSource, Readout
from instruments.readings import Flag, Reading
from tests.app.procedures.helpers import MemoryLogbook
from tests.app.procedures.runner.test_faults import AGREEMENT_K, inject


def reference_c(rig, setpoint_c):
    return rig.data.readings(rig.task(setpoint_c), rig.item("Reference").uid).mean_c


def switch_off(rig):
    rig.world._state.blocks["Block"].controlling = False


def plan(monkeypatch, *tasks):
    monkeypatch.setattr(JobData, "plan", property(lambda data: list(tasks)))


def test_a_power_cut_that_the_link_does_not_show_is_got_over(rig):
    rig.once("settling", lambda: switch_off(rig), after=5)
    assert rig.run(100).outcome == "finished"
    assert reference_c(rig, 100) == pytest.approx(100, abs=0.5)


def test_a_set_point_changed_on_the_panel_is_put_back(rig):
    rig.once("settling", lambda: rig.world.act("Block", "dial", 103), after=5)
    rig.run(100)
    assert reference_c(rig, 100) == pytest.approx(100, abs=0.5)


def test_during_a_pause_the_panel_is_left_alone(rig):
    seen = []
    rig.once("settling", lambda: (rig.controls.pause(), switch_off(rig)), after=5)
    rig.once("paused", lambda: (seen.append(rig.world.is_on("Block")), rig.controls.pause(False)), after=20)
    rig.run(100)
    assert seen == [False]
    assert reference_c(rig, 100) == pytest.approx(100, abs=0.5)


def test_a_block_that_will_not_go_back_to_its_set_point_ends_the_run(rig):
    rig.once("settling", lambda: (rig.world.act("Block", "dial", 300), inject(rig, "protect", "Block")()), after=5)
    end = rig.run(100)
    assert (end.outcome, len(end.alarms)) == ("fault", 1)
    assert "300 °C, not 100 °C" in end.text


def test_making_safe_over_a_dropped_link_does_not_heat_first(rig, monkeypatch):
    sent, send = [], HeatSource.set_point_c
    monkeypatch.setattr(HeatSource, "set_point_c", lambda source, t_c: (sent.append(t_c), send(source, t_c))[1])
    rig.once("settling", inject(rig, "refuse", "Block", count=1), after=5)
    rig.once("fault", rig.controls.abort)
    assert rig.run(400).alarms == ()
    assert (sent, rig.world.set_point_c("Block")) == ([400], 25)


@pytest.mark.parametrize("hindrance", ["link", "limit"])
def test_a_run_that_cannot_be_resumed_leaves_the_block_safe(rig, hindrance):
    task = rig.task(400)
    rig.world.act("Block", "dial", 400)
    cut_off = Attempt(task=task.key, title=task.title, channels=(), units=(), began_s=0, outcome="stopped")
    if hindrance == "link":
        inject(rig, "refuse", "Scanner", count=100)()
    else:
        rig.job = rig.job.changed(bench=rig.job.bench.with_equipment(rig.item("Reference").changed(highest_c=350)))
    end = Runner(JobData(rig.job, (cut_off,)), rig.logbook).run()
    assert (end.outcome, end.alarms, rig.world.set_point_c("Block")) == ("fault", (), 25)


def test_a_scan_that_takes_longer_than_the_interval_is_stored_at_once():
    logbook = MemoryLogbook()
    recorder = Recorder(logbook, "job")
    recorder.store()
    recorder._tried -= 30
    recorder.add(Attempt(task="point", title="Point", channels=(), units=(), began_s=0))
    recorder.store(-29.9)
    assert logbook.attempts


def spike_again_and_again(rig, target):
    def spike():
        inject(rig, "step", target, size=1, duration_s=15)()
        rig.once("averaging", spike, after=20)
        assert len(rig.attempts()[0].spans) < 50, "the run goes on for ever"

    rig.job = rig.job.with_inputs(RunSettings(interval_s=10, longest_wait_s=5400))
    rig.once("averaging", spike, after=20)
    Runner(JobData(rig.job), rig.logbook, rig.controls, rig._listen, only=[rig.task(100).key]).run()
    return rig.attempts()[0]


def test_averages_that_are_discarded_again_and_again_end_with_the_longest_wait(rig):
    attempt = spike_again_and_again(rig, "Reference")
    assert attempt.outcome == "skipped"
    assert "not settled after 1.5 h" in attempt.note


def test_a_device_with_spikes_does_not_hold_up_the_other(rig):
    attempt = spike_again_and_again(rig, "Pt100 A")
    assert (attempt.outcome, attempt.dropped) == ("measured", (rig.item("Pt100 A").uid,))


def test_a_long_pause_does_not_count_against_a_second_average(rig):
    rig.job = rig.job.with_inputs(RunSettings(interval_s=10, longest_wait_s=5400))
    rig.once("settling", rig.controls.pause)
    rig.once("paused", lambda: rig.controls.pause(False), after=600)
    rig.once("averaging", inject(rig, "refuse", "Scanner"), after=5)
    rig.run(100)
    assert rig.attempts()[0].outcome == "measured"


def test_an_average_does_not_span_a_sleep_of_the_computer(rig, monkeypatch):
    wait_until, asleep = _clock.Clock.wait_until, []
    monkeypatch.setattr(
        _clock.Clock, "wait_until", lambda clock, until_s: wait_until(clock, until_s + (asleep.pop() if asleep else 0))
    )
    rig.once("averaging", lambda: asleep.append(1800))
    rig.run(100)
    assert rig.attempts()[0].spans[0].discarded == "The readings were interrupted"
    assert len(rig.data.readings(rig.task(100), rig.item("Reference").uid).times_s) == 61


def test_a_reference_that_freezes_for_most_of_an_average_voids_it(rig, monkeypatch):
    read_scan, frozen = Readout.read_scan, []

    def read(readout):
        readings = read_scan(readout)
        return [frozen.pop(), *readings[1:]] if frozen else readings

    monkeypatch.setattr(Readout, "read_scan", read)
    rig.once("averaging", lambda: frozen.extend([Reading.flagged(Flag.STALE)] * 59), after=1)
    rig.run(100)
    assert "Reference gave too few" in rig.attempts()[0].spans[0].discarded


def test_a_jump_voids_an_average_after_a_fixed_wait_too(rig, monkeypatch):
    plan(monkeypatch, replace(rig.task(100), wait_s=3600))
    rig.once("averaging", inject(rig, "step", "Pt100 A", size=4, duration_s=100), after=40)
    rig.run(100)
    first, _second = rig.attempts()[0].spans
    assert (first.discarded, first.disturbed) == ("Pt100 A jumped by 4.0 Ω", True)
    assert abs(rig.deviation_error_k("Pt100 A", 100)) < AGREEMENT_K


@pytest.mark.parametrize("digit", [1e-9, 1, 3, 10])
def test_noise_and_a_flickering_digit_are_no_jump(rig, digit):
    watch = Watch(rig.job, replace(rig.task(100), wait_s=0), 0)
    for noise in np.random.default_rng(1).normal(size=(300, 13, 3)):
        signals = np.round(noise / digit + 0.3) * digit
        assert not watch.find_jump(Scans(np.arange(13.0), signals, np.zeros((13, 3), np.uint8)))


def test_the_gate_does_not_wait_for_a_first_device_that_died_while_averaging(rig):
    task = rig.task(100)
    task = replace(task, channels=task.channels[1:])
    watch = Watch(rig.job, task, 0)
    for time_s in range(0, 6000, 10):
        alive, other_c = time_s < 2000, 100 + (time_s > 2200) + 0.001 * (time_s % 20 > 0)
        readings = Reading(138.5) if alive else Reading.flagged(Flag.OPEN), Reading(138.5)
        verdict = watch.add(Scan(time_s, task.channels, readings, (other_c if alive else np.nan, other_c)))
        if time_s == 1900:
            watch.begin_averaging()
    assert verdict.stable


def questions(rig, reply):
    """Run with a technician who gives ``reply`` each question's number, and starts each average at once."""
    asked = []

    def listen(event):
        if isinstance(event, Status) and event.question:
            asked.append((event.question.text, rig.world.set_point_c("Block")))
            reply(len(asked), event.question)
        elif isinstance(event, Status) and event.state == "settling":
            rig.controls.request("average")

    rig.controls.simulated_technician = False
    return Runner(JobData(rig.job), rig.logbook, rig.controls, listen).run(), asked


def test_nothing_is_put_into_a_block_that_is_still_beyond_its_limit(rig, monkeypatch):
    device = rig.item("Pt100 B").changed(highest_c=250)
    hot, mild = (replace(rig.task(t_c), averaging_s=10) for t_c in (400, 200))
    rig.job = rig.job.changed(devices=(rig.job.devices[0], device))
    plan(monkeypatch, replace(hot, mounted=hot.mounted[:-1]), mild)
    monkeypatch.setattr("app.procedures.runner._runner.obstacles", lambda data: [])
    _end, asked = questions(rig, lambda number, question: rig.controls.answer(question))
    text, setpoint_c = asked[-1]
    assert text.startswith("400 °C is above the limit of Pt100 B, 250 °C. Put nothing into Block until")
    assert setpoint_c == 200


@pytest.mark.parametrize("button", ["skip", "stop"])
def test_a_measuring_current_that_was_changed_by_hand_is_not_forgotten(rig, monkeypatch, button):
    first, second, third = (replace(rig.task(t_c), averaging_s=10) for t_c in (0, 100, 200))
    plan(monkeypatch, replace(first, current_ma=2), second, third)

    def reply(number, question):
        if number != 2:
            rig.controls.answer(question)
        elif button == "skip":
            rig.controls.request("skip")
        else:
            rig.controls.abort()

    end, asked = questions(rig, reply)
    back = "Set the measuring current of Scanner back to the usual one."
    assert (back in asked[-1][0], end.alarms) == (True, () if button == "skip" else (back,))
    assert len(asked) == (3 if button == "skip" else 2)
