"""What depends on the order in which things were measured: hysteresis, stability and adjustment."""

import pytest

from app.procedures.evaluation import obstacles
from app.procedures.measurements import Attempt
from app.procedures.r5_1 import Points
from app.procedures.r5_1._hysteresis import Hysteresis, KnownHysteresis
from app.procedures.r5_1._measuring import Adjustment
from app.procedures.r5_1._stability import Previous, Stability
from app.procedures.r5_1._stations import PointEntry
from tests.app.procedures.r5_1.desk import (
    BLOCK,
    METER,
    READOUT,
    REFERENCE,
    desk,
    device,
    lines,
    note,
    result,
    rows_at,
    run_through,
    said,
    still_open,
    take,
    task,
    titles,
)

DIGITAL = [device(kind="digital", resolution_k=0.001)]
FALLING = ["400 °C in Block, turning", "200 °C in Block, falling"]


def off(by_word):
    """The probe reads more in each task whose title has one of these words."""
    return lambda task, key: sum(k for word, k in by_word.items() if word in task.title and key == "Probe")


def ended(data, task, outcome):
    began_s = data.attempts[-1].average[1]
    return data.with_attempt(
        Attempt(task=task.key, title=task.title, channels=(), units=(), began_s=began_s, outcome=outcome)
    )


def test_hysteresis_is_planned_as_low_middle_high_middle():
    data = desk(Points(temperatures_c=(400, 0, 180)), Hysteresis())
    assert [task.setpoint_c for task in data.plan] == [0, 180, 400, 400, 180]


def test_without_a_point_in_the_middle_one_is_added_for_the_loop_only():
    data = desk(Points(temperatures_c=(0, 50, 400)), Hysteresis(), devices=DIGITAL)
    assert [task.setpoint_c for task in data.plan] == [0, 50, 0, 200, 400, 400, 200]
    data = run_through(data, off({"falling": 0.2}))
    assert [point.nominal_c for point in result(data).points] == [0, 50, 400]
    assert rows_at(data, 50)["δT_Hyst"] == pytest.approx(0.1)


def test_a_different_bath_temperature_is_not_taken_for_hysteresis():
    data = run_through(desk(Hysteresis(), devices=DIGITAL), lambda task, key: 0.3 * ("falling" in task.title))
    assert rows_at(data, 200)["δT_Hyst"] == 0.0005


@pytest.mark.parametrize("interruption", ["stopped", "gap"])
def test_a_falling_point_that_does_not_follow_the_top_at_once_is_planned_anew(interruption):
    data = run_through(desk(Hysteresis()), until=lambda task: "falling" in task.title)
    [falling] = data.pending()
    assert ended(data, falling, "running").pending() == [falling]
    data = ended(data, falling, "stopped") if interruption == "stopped" else take(data, falling, gap_s=3600)
    assert titles(data.pending()) == FALLING
    assert result(data).points == ()
    assert still_open(run_through(data)) == []


def test_if_the_top_is_given_up_the_middle_is_not_measured_as_falling():
    data = run_through(desk(Hysteresis()), until=lambda task: "turning" in task.title)
    data = ended(data, data.pending()[0], "skipped")
    assert data.pending() == []
    assert still_open(data)


def test_a_middle_point_repeated_from_above_does_not_hide_the_hysteresis():
    data = run_through(desk(Hysteresis(), devices=DIGITAL), off({"falling": 0.2}))
    data = take(data, task(data, "200 °C in Block"), off({"200": 0.2}))
    assert titles(data.pending()) == ["0 °C in Block, turning", "200 °C in Block, rising"]
    data = run_through(data)
    assert rows_at(data, 200)["δT_Hyst"] == pytest.approx(0.1)
    assert "except for: 200 °C in Block" in note(data, "Sequence")
    assert "not reached from below" in said(data, "points", "warning")


def test_a_cold_point_after_a_pause_came_down_from_the_safe_temperature():
    data = desk(Points(temperatures_c=(-40, -20, 100)))
    first = take(data, data.plan[0])
    assert said(run_through(first), "points", "warning") == ""
    assert "-20 °C" in said(run_through(take(first, data.plan[1], gap_s=7200)), "points", "warning")


def several_sources(*ranges_c):
    sources = [
        BLOCK.changed(uid=f"source{n}", name=f"Source {n}", lowest_c=-100, characterisations=lines(-100, 600))
        for n in range(len(ranges_c))
    ]
    entries = [PointEntry(place=each.uid, t_c=t_c) for each, own in zip(sources, ranges_c, strict=True) for t_c in own]
    points = Points(mixed=True, entries=entries[::-1])
    return desk(points, Hysteresis(), devices=DIGITAL, equipment=(REFERENCE, READOUT, *sources), target_u_k=2)


def test_the_example_with_three_heat_sources_gives_1_4_kelvin():
    data = several_sources((-100, -50, 0), (0, 100, 200), (250, 425, 600))
    data = run_through(data, off({"0, falling": 0.1, "1, falling": 0.3, "2, falling": 0.7}))
    assert still_open(data) == []
    assert rows_at(data, 600)["δT_Hyst"] == pytest.approx(0.7)
    assert "For the whole range that gives 1.4 K" in note(data, "Hysteresis")


def test_loops_that_cover_less_than_90_percent_are_refused_before_the_run():
    assert "cover 86 %" in said(several_sources((-100, 0), (0, 200), (300, 600)), "hysteresis", "open")


@pytest.mark.parametrize(("method", "half_width_k", "words"), [("budget", 0.4, "includes"), ("note", 0, "does not")])
def test_hysteresis_that_is_not_determined(method, half_width_k, words):
    data = run_through(desk(Hysteresis(method=method), devices=DIGITAL))
    assert rows_at(data, 200)["δT_Hyst"] == half_width_k
    assert "may reach 0.8 K" in note(data, "Hysteresis")
    assert f"The uncertainty {words}" in note(data, "Hysteresis")


def test_a_type_value_needs_ten_thermometers():
    nine, ten = (
        desk(Hysteresis(), devices=DIGITAL, each=[KnownHysteresis(value_k=0.1, type_count=n)]) for n in (9, 10)
    )
    assert "at least ten" in said(nine, "hysteresis", "open")
    assert result(run_through(nine)).points == ()
    assert len(ten.plan) == 3
    assert rows_at(run_through(ten), 0)["δT_Hyst"] == 0.05
    assert "not determined for this thermometer" in note(run_through(ten), "Hysteresis")


def test_an_sprt_has_no_hysteresis():
    data = run_through(desk(Hysteresis(), devices=[device(sprt=True)]))
    assert (len(data.plan), rows_at(data, 200)["δR_Hyst"]) == (3, 0)


def stability(*inputs, devices=DIGITAL, **details):
    return desk(*inputs, devices=devices, steps=["stability"], **details)


def treatments(data):
    return [task for task in data.plan if "Heat treatment" in task.title]


@pytest.mark.parametrize(
    ("after_k", "count", "rejected"), [((0.05, 0), 1, False), ((0.07, 0.12), 2, False), ((0.07, 0.14), 2, True)]
)
def test_heat_treatment_is_repeated_once_and_then_the_device_is_rejected(after_k, count, rejected):
    """30 % of the target is 60 mK."""
    data = run_through(stability(), off({"after treatment 1": after_k[0], "after treatment 2": after_k[1]}))
    assert [(task.setpoint_c, task.wait_s) for task in treatments(data)] == [(410, 36000)] * count
    assert ("cannot be calibrated" in " ".join(still_open(data))) == rejected


def test_heat_treatment_keeps_to_the_limit_and_spares_the_standard_and_stable_devices():
    data = stability(devices=[device(highest_c=404), device("Stable", highest_c=400)])
    data = run_through(data.with_job(data.job.with_inputs(Previous(reading=100.02), data.job.devices[1])))
    assert [(task.setpoint_c, task.mounted) for task in treatments(data)] == [(404, ("Probe",))]
    assert "No heat treatment" in note(data, "Sensor stability", 1)
    assert note(data, "Initial value", 1).startswith("100.0000 Ω at 0 °C")


def test_a_device_that_has_moved_since_its_last_calibration_gets_a_heat_treatment():
    assert len(treatments(run_through(stability(devices=[device()], each=[Previous(reading=100.03)])))) == 1


@pytest.mark.parametrize("each", [(), [Previous(reading=100)]])
def test_no_run_starts_while_the_limit_for_a_heat_treatment_is_unknown(each):
    assert "highest temperature" in obstacles(stability(devices=[device(highest_c=None)], each=each))[0].text


def test_the_waiver_up_to_150_degrees_leaves_the_short_term_row():
    data = run_through(stability(Points(temperatures_c=(0, 150))), off({"Final": -0.02}))
    assert treatments(data) == []
    assert "up to 150 °C" in note(data, "Sensor stability")
    assert rows_at(data, 150)["δT_Stab"] == pytest.approx(0.02)


def test_short_term_stability_counts_from_after_the_heat_treatment():
    data = run_through(stability(), off({"Initial": 0.05, "Final": 0.01}))
    assert rows_at(data, 0)["δT_Stab"] == pytest.approx(0.01)


def test_stability_at_the_lowest_point_is_judged_against_the_standard():
    data = stability(Points(temperatures_c=(50, 150)), Stability(at="lowest"))
    data = run_through(data, lambda task, key: 0.3 * ("Initial" in task.title))
    assert note(data, "Initial value").startswith("50.000 °C at 50 °C")
    assert rows_at(data, 50)["δT_Stab"] == 0.0005


@pytest.mark.parametrize(
    ("title", "words"),
    [
        ("400 °C in Block", "Measure the final value again"),
        ("Initial value at 0 °C", "not taken in the order"),
        ("Value after treatment 1 at 0 °C", "Measure the points again"),
    ],
)
def test_values_before_and_after_must_enclose_the_points(title, words):
    data = run_through(stability())
    assert still_open(data) == []
    assert words in said(take(data, task(data, title)), "stability", "open")


def test_only_adjusted_devices_are_measured_again_and_as_found_cannot_be_taken_afterwards():
    data = desk(devices=[device(), device("Other")], equipment=(REFERENCE, BLOCK, READOUT, METER))
    data = data.with_job(data.job.with_inputs(Adjustment(wanted=True), data.job.devices[0]))
    data = run_through(data, off({"°C": 0.5, "as left": -0.45}))
    found = [(point.series, round(point.deviation_k, 4)) for point in result(data).points]
    assert found == [("As found", 0.5)] * 3 + [("As left", 0.05)] * 3
    assert [point.series for point in result(data, 1).points] == [""] * 3
    data = take(data, task(data, "0 °C in Block"))
    assert still_open(data) == ["0 °C in Block was measured after the adjustment."]
    assert still_open(data, 1) == []


def test_a_standard_is_kept_out_until_the_heat_source_is_back_within_its_limits():
    cool, hot = REFERENCE.changed(highest_c=250), REFERENCE.changed(uid="hot", name="Hot")
    data = stability(Hysteresis(), equipment=(cool, hot, BLOCK, READOUT))
    data = run_through(data, lambda task, key: 0.01 * (key == "reference") + off({"falling": 0.2})(task, key))
    before = data.plan[titles(data.plan).index("0 °C in Block") - 1]
    assert (before.setpoint_c, before.mounted) == (0, ("Probe",))
    assert before.setup == "Keep Reference out of Block until it is at 0 °C."
    assert task(data, "200 °C in Block, falling").mounted == ("hot", "Probe")
    assert rows_at(data, 200)["δT_Hyst"] == pytest.approx(0.1)
