"""What is changed in a job after it was measured must not make its certificate untrue."""

import pytest

from app.procedures._common_steps import Conformity
from app.procedures.bench import Wire
from app.procedures.budget_edits import with_edit
from app.procedures.job import RunSettings
from app.procedures.lab import Capability
from app.procedures.r5_1 import Points
from app.procedures.r5_1._circuit import Circuit, CircuitChecks
from app.procedures.r5_1._curve import Fitting
from app.procedures.r5_1._heat_source import Survey
from app.procedures.r5_1._hysteresis import Hysteresis
from app.procedures.r5_1._immersion import Depth, Immersion
from app.procedures.r5_1._insulation import Insulation
from app.procedures.r5_1._measuring import Adjustment
from app.procedures.r5_1._self_heating import SelfHeating
from app.procedures.r5_1._stability import Previous
from app.reports._content import Content
from budgets.conformity import Specification
from budgets.gum.edit import replace_row
from tests.app.procedures.helpers import fed
from tests.app.procedures.r5_1.desk import (
    METER,
    desk,
    device,
    note,
    result,
    rows_at,
    run_through,
    said,
    still_open,
    titles,
)


def answered(data, inputs, *, own=False):
    return data.with_job(data.job.with_inputs(inputs, data.job.devices[0] if own else None))


def changed(data, **fields):
    return data.with_job(data.job.changed(**fields))


def wired(data, key, wire):
    return changed(data, bench=data.job.bench.changed(wiring={**data.job.bench.wiring, key: wire}))


def probe_off_by(error_k, word):
    return lambda task, key: error_k * (key == "Probe" and word in task.title)


def test_readings_do_not_pass_to_a_better_meter():
    data = run_through(desk())
    better = changed(data, bench=data.job.bench.with_equipment(METER.changed(uid="better", name="Better")))
    assert len(result(better).points) == 3
    better = wired(better, "Probe", Wire(instrument="better", by="typed"))
    assert not result(better).points
    assert "was read on another instrument" in " ".join(still_open(better))


def test_a_meter_may_be_named_after_its_readings_were_typed():
    data = run_through(wired(desk(), "Probe", Wire(by="typed")))
    assert len(result(wired(data, "Probe", Wire(instrument="meter", by="typed"))).points) == 3


def test_an_input_that_was_put_right_afterwards_is_reported():
    data = run_through(wired(desk(), "Probe", Wire(instrument="meter", channel="102")))
    assert not said(data, "points", "warning")
    later = wired(data, "Probe", Wire(instrument="meter", channel="103"))
    assert "measured on input 102, and is now on 103" in said(later, "points", "warning")


def test_a_step_that_was_measured_is_not_called_not_carried_out():
    assert "Not carried out" in note(changed(run_through(desk()), skipped={"hysteresis": ""}), "Hysteresis")
    data = run_through(desk(Hysteresis(method="measure")), probe_off_by(2, "falling"))
    assert "Give the reason" in said(changed(data, skipped=data.job.skipped | {"hysteresis": ""}), "hysteresis", "open")
    explained = changed(data, skipped=data.job.skipped | {"hysteresis": "The probe slipped"})
    assert note(explained, "Hysteresis").startswith("Measurements were taken, but are not used.")
    assert not still_open(explained)


@pytest.mark.parametrize(
    ("measuring", "default", "word", "small_k", "large_k", "text"),
    [
        (Hysteresis(method="measure"), Hysteresis(method="note"), "falling", 0.7, 0.9, "0.9 K"),  # 0.2 % is 0.8 K
        (SelfHeating(method="tube"), SelfHeating(method="none"), "in air", 0.02, 0.05, "50 mK"),
        (Immersion(depth_mm=400), Immersion(depth_mm=400, method="estimate"), "withdrawn", -0.01, -0.06, "60 mK"),
    ],
)
def test_a_default_does_not_hide_a_larger_measurement(measuring, default, word, small_k, large_k, text):
    small, large = (answered(run_through(desk(measuring), probe_off_by(k, word)), default) for k in (small_k, large_k))
    assert not still_open(small)
    assert f"{text} was measured, more than the default" in " ".join(still_open(large))


def test_an_adjustment_cannot_be_unticked():
    data = run_through(desk(each=[Adjustment(wanted=True)]))
    assert not still_open(data)
    assert "adjustment was confirmed" in " ".join(still_open(answered(data, Adjustment(), own=True)))


def test_a_heat_treatment_stays_on_the_certificate():
    data = answered(run_through(desk(steps=["stability"])), Previous(reading=100.0), own=True)
    assert "at 410 °C" in note(data, "Sensor stability")
    assert "No heat treatment" not in note(data, "Sensor stability")
    assert not data.pending()


def test_the_insulation_is_stated_where_it_was_tested():
    data = run_through(desk(steps=["insulation"]))
    data = answered(data, Insulation(room_mohm=2000, hot_mohm=200), own=True)
    assert not data.pending()
    higher, lower = (answered(data, Points(temperatures_c=points)) for points in ((0, 200, 400, 600), (0, 200)))
    assert titles(higher.pending()) == ["600 °C in Block", "600 °C in Block, insulation"]
    assert "200 MΩ at 400 °C" in note(higher, "Insulation")
    assert "200 MΩ at 400 °C" in note(lower, "Insulation")


def test_leaving_the_insulation_out_does_not_undo_a_failed_test():
    assert "Below 100 MΩ" in " ".join(still_open(run_through(desk(each=[Insulation(room_mohm=5)]))))


def test_the_order_of_readings_is_taken_from_the_readings():
    data = answered(run_through(desk()), RunSettings(sequence="bracketed"))
    assert "before and after" not in note(data, "Sequence")
    data = run_through(
        desk(RunSettings(sequence="bracketed")), signals=lambda task: {"reference": [task.setpoint_c] * 21}
    )
    assert "before and after" in note(data, "Sequence")


def test_a_withdrawal_by_hand_is_given_no_length():
    text = note(run_through(desk(each=[Depth(change_k=0.01)])), "Immersion")
    assert text == "400 mm in Block. A separate withdrawal test changed its reading by 10 mK."


def test_results_hold_only_as_far_as_the_block_got():
    data = desk(Points(temperatures_c=(0, 100, 200, 300, 400)), Fitting(kind="cvd"))
    data = run_through(data, lambda task, key: {0: 0.3, 400: -2.4}.get(task.setpoint_c, 0))
    assert "from 0 °C to 397.6 °C" in note(data, "Validity")
    assert "From 0 °C to 397.6 °C" in note(data, "Curve")


@pytest.mark.parametrize("edit", [{"enabled": False}, {"half_width": "5 mK"}])
def test_a_contribution_that_the_certificate_quotes_is_not_lowered_in_silence(edit):
    data = run_through(desk())
    case = result(data).points[1].case
    row = next(row for row in case.generated.quantities if row.symbol == "δT_EEw")

    def edited(**changes):
        after = replace_row(case.generated, row.changed(**changes))
        return changed(data, edits=with_edit((), case.generated, after, "Probe", case.key))

    assert "±30 mK" in note(edited(**edit), "Self-heating")
    assert "lowered or taken out by hand. This applies to: 200 °C in Block." in note(edited(**edit), "Budget")
    assert not note(edited(half_width="50 mK"), "Budget")


def test_points_beyond_the_accreditation_are_marked():
    data = run_through(desk())
    lab = data.job.lab.changed(accreditation="Sample body 1", capabilities=[Capability(from_c=0, to_c=250)])
    assert note(changed(data, lab=lab), "Accreditation").endswith("accredited scope: 400 °C in Block.")
    assert not note(changed(data, lab=lab.changed(capabilities=[Capability(from_c=0, to_c=400)])), "Accreditation")


def test_a_verdict_names_what_it_leaves_out_and_what_it_rests_on():
    data = run_through(desk(Conformity(specification=Specification(tolerance="A-film"))))  # up to 300 °C
    assert "Outside the range of its class: 400 °C." in note(data, "Conformity")
    text = Content(data, data.job.devices[0], None).uncertainty.text
    assert "rounded on its own" in text
    assert "unrounded figures" in text


def test_each_device_has_its_own_current():
    data = desk(SelfHeating(method="currents"), devices=[device(), device("Other")])
    data = answered(data, CircuitChecks(current_ma=0.1), own=True)
    data = run_through(data, lambda task, key: 0.002 * (task.current_ma is not None))
    assert note(data, "Measuring current").startswith("0.1 mA")
    assert note(data, "Measuring current", 1).startswith("1 mA")
    assert note(data, "Self-heating").startswith("2 mK at 0.1 mA (0.0025 mW)")  # twice the power adds as much again
    assert rows_at(data, 0, 1)["δR_EEw"] == pytest.approx(0.002 * 0.39083, rel=1e-3)


def test_a_reference_on_its_nominal_curve_is_reported():
    assert "nominal curve" not in said(desk(), "bench")
    assert "nominal curve" in said(
        wired(desk(), "reference", Wire(instrument="readout", by="typed")), "bench", "warning"
    )


def test_a_standard_without_dates_cannot_escape_falling_due():
    data = run_through(desk())
    data = changed(data, bench=data.job.bench.with_equipment(METER.changed(certificate="1", calibrated_by="Sample")))
    assert "Meter: enter when it was calibrated" in " ".join(Content(data, data.job.devices[0], None).missing)


@pytest.mark.parametrize(("typed_k", "level"), [(None, "open"), (0.01, "open"), (0.05, "warning")])
def test_a_measured_reversal_is_not_hidden(typed_k, level):
    data = run_through(desk(Circuit(kind="unipolar", reversal=True)), probe_off_by(0.04, "reversed"))
    data = answered(data, CircuitChecks(reversal_k=typed_k), own=True)
    data = answered(data, Circuit(kind="unipolar", reversal=typed_k is not None))
    assert "measured as 40" in said(data, "circuit", level)


@pytest.mark.parametrize(("axial_k", "is_open"), [(0.02, False), (0.2, True)])
def test_a_measured_survey_is_not_hidden(axial_k, is_open):
    """The bench has 30 mK."""
    data = desk(Survey(measure=True))
    data = wired(data, "Probe", Wire(instrument="meter", channel="1"))
    data = wired(data, "reference", Wire(instrument="readout", channel="1", shows_temperature=True))
    for task in data.plan:
        t_c = task.setpoint_c + probe_off_by(axial_k, "raised")(task, "Probe")
        ohm = 100 * (1 + 3.9083e-3 * t_c - 5.775e-7 * t_c**2)
        data = fed(data, task, {"reference": [task.setpoint_c] * 360, "Probe": [ohm] * 360})
    data = answered(data, Survey())
    assert "not used" in said(data, "heat-source", "warning")
    assert ("the survey gave 0.2 K" in said(data, "heat-source", "open")) == is_open


def test_a_reading_that_is_typed_over_is_named_on_the_certificate():
    data = run_through(desk())
    case = result(data).points[1].case
    row = next(row for row in case.generated.quantities if row.symbol == "R_DVM")
    after = replace_row(case.generated, row.changed(estimate="175.9 Ω"))
    data = changed(data, edits=with_edit((), case.generated, after, "Probe", case.key))
    assert "“Ohmmeter reading” was changed by hand. This applies to: 200 °C in Block." in note(data, "Budget")


def test_what_only_one_device_needs_does_not_hold_up_another():
    data = desk(devices=[device(), device("Other")])
    data = answered(data, Adjustment(wanted=True), own=True)
    data = run_through(data, until=lambda task: task.step == "as-left")
    assert "As left: 4 measurements are still to be taken." in still_open(data)
    assert still_open(data, 1) == []


def test_taking_a_device_out_leaves_the_heat_treatment_of_the_other():
    data = run_through(desk(devices=[device(), device("Other")], steps=("stability",)))
    data = data.with_job(data.job.without_device("Other"))
    assert (data.pending(), still_open(data)) == ([], [])
    assert "A heat treatment" in note(data, "Sensor stability")


@pytest.mark.parametrize(("k", "probability", "is_open"), [(1, 0.95, True), (1.96, 0.95, False), (3, 0.9973, False)])
def test_a_typed_probability_must_be_that_of_the_typed_factor(k, probability, is_open):
    data = run_through(desk())
    case = result(data).points[0].case
    after = case.generated.changed(coverage=k, probability=probability)
    data = changed(data, edits=with_edit((), case.generated, after, "Probe", case.key))
    assert bool(still_open(data)) == is_open
