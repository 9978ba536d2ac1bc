"""The surveys and the series, on paper."""

import pytest

from app.procedures._common_steps import Conformity
from app.procedures.evaluation import obstacles
from app.procedures.job_data import JobData
from app.procedures.r5_4 import PROCEDURE, Points
from app.procedures.r5_4._axial import Axial
from app.procedures.r5_4._bores import Bores, Loading
from app.procedures.r5_4._conduction import Conduction
from app.procedures.r5_4._series import Hysteresis
from app.procedures.r5_4._stability import Stability
from budgets.conformity import Specification
from tests.app.procedures.r5_4.desk import (
    BLOCK,
    METER,
    SECOND,
    STANDARD,
    calibration,
    desk,
    findings,
    finish,
    stated,
    still_open,
    take,
    typed,
    typed_surveys,
)

THREE_C = (50, 200, 400)


def series(**details):
    return desk(*typed_surveys(35, 650, but=[Hysteresis]), **{"points_c": THREE_C, **details})


def titles(tasks):
    return [task.title for task in tasks]


def loop(task, key):
    """The bore is 40 mK colder than the display after rising, and 120 mK warmer after falling."""
    return {"rising": -0.04, "falling": 0.12}.get(task.step, 0.0) * (key == "standard")


def test_an_empty_job_says_what_it_lacks():
    data = JobData(desk().job.changed(devices=(), bench={}, answers={}))
    assert "Add the block" in findings(data, "inspection", "stop")
    assert "reference thermometer" in findings(data, "bench", "stop")
    assert not any(step.keeps(data) for step in PROCEDURE.steps)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (desk(block=BLOCK.changed(resolution_k=None)), "Resolution"),
        (desk(block=BLOCK.changed(bores=None)), "Number of bores"),
        (desk(equipment=(STANDARD.changed(diameter_mm=None), METER)), "Diameter"),
        (JobData(desk().job.changed(devices=(BLOCK, BLOCK.changed(uid="other", name="Other")))), "holds one block"),
        (desk(points_c=()), "Enter the temperatures"),
        (desk(points_c=(50, 50, 100)), "listed twice"),
        (desk(points_c=(50, 200, 700)), "above the limit of Block"),
        (desk(Points(temperatures_c=THREE_C, surveyed_c=(200, 400))), "from the lowest point"),
        (desk(Points(temperatures_c=THREE_C, standard="gone")), "no longer on the bench"),
        (desk(Axial(heights_mm=(20, 40))), "height 0 mm"),
        (desk(Axial(heights_mm=(0, 150))), "only 150 mm deep"),
    ],
)
def test_no_run_starts_on(data, text):
    assert text in " ".join(finding.text for finding in obstacles(data))


def test_fewer_than_three_points_are_a_warning():
    assert "fewer than three" in findings(desk(points_c=(50, 400)), "points", "warning")
    assert not findings(desk(points_c=THREE_C), "points", "warning")


@pytest.mark.parametrize("kind", [Axial, Bores, Loading, Stability, Hysteresis])
@pytest.mark.parametrize("figures_k", [{}, {180: None}, {None: 0.1}, {100: 0.1}, {200: 0.1, 300: 0.1}])
def test_a_figure_that_nobody_entered_gives_no_result(kind, figures_k):
    data = finish(desk(*typed_surveys(180), typed(kind, figures_k)))
    assert not calibration(data).points
    assert "figure" in still_open(data)


@pytest.mark.parametrize("field", ["expanded_k", "interpolation_k", "drift_k", "hysteresis_k"])
def test_nor_does_a_standard_without_its_figures(field):
    data = finish(desk(*typed_surveys(180), equipment=(STANDARD.changed(**{field: None}), METER)))
    assert not calibration(data).points
    assert "Standard: enter" in still_open(data)


def test_further_figures_of_the_standard_get_rows_of_their_own():
    standard = STANDARD.changed(interpolation_k=0.025, self_heating_k=None, hysteresis_k=0.004)
    [point] = calibration(finish(desk(*typed_surveys(180), equipment=(standard, METER)))).points
    assert [stated(point)[symbol] for symbol in ("δt_Int", "δt_EEw", "δt_HN")] == pytest.approx([0.025, 0.03, 0.004])


def test_typed_figures_need_their_source_and_the_certificate_gives_it():
    data = finish(desk(*typed_surveys(180)))
    assert "Not measured in this calibration" in dict(calibration(data).conditions)["Loading"]
    assert "Survey 12" in dict(calibration(data).conditions)["Loading"]
    nameless = data.with_job(data.job.with_inputs(typed(Loading, {180: 0.05}).changed(source=" ")))
    assert "where the typed figures come from" in still_open(nameless)


def test_between_two_surveys_the_worse_figure_holds():
    data = finish(desk(*typed_surveys(50, 400), typed(Axial, {400: 0.3, 50: 0.02}), points_c=THREE_C))
    assert [stated(point)["δt_B"] for point in calibration(data).points] == pytest.approx([0.02, 0.3, 0.3])


def test_a_second_thermometer_cancels_drift_and_its_own_offset():
    bores_k = {1: 0.0, 2: 0.08, 3: 0.05, 4: 0.02, 5: 0.03, 6: 0.04}  # bore 1 is the coldest

    def warmer_k(task, key):
        done = {hand.action: hand.value for hand in task.hands if hand.target == key}
        drift_k = 0.01 * len(task.title) if task.step in ("axial", "bores") else 0.0
        if key == "block":
            return 0.0
        return bores_k[done["bore"]] - 0.003 * done["withdraw"] + drift_k + 0.7 * (key == "second")

    [point] = calibration(finish(desk(equipment=(STANDARD, SECOND, METER)), warmer_k)).points
    assert (stated(point)["δt_B"], stated(point)["δt_R"]) == pytest.approx((0.12, 0.04))


def test_the_axial_half_width_can_be_half_the_range():
    def warmer_k(task, key):
        return {"180 °C, height 20 mm": 0.04, "180 °C, height 40 mm": -0.2}.get(task.title, 0.0)

    data = finish(desk(), warmer_k)
    halved = data.with_job(data.job.with_inputs(Axial(half_width="range")))
    assert [stated(calibration(each).points[0])["δt_B"] for each in (data, halved)] == pytest.approx([0.2, 0.12])


def test_drift_during_the_axial_survey_is_a_warning():
    data = finish(desk(), lambda task, key: 0.08 * task.title.endswith("again"))
    assert "differ by 80 mK" in findings(data, "axial", "warning")


def test_a_short_record_is_no_figure_for_the_stability():
    assert "over 30 min" in still_open(finish(desk(), duration_s=600))
    assert not still_open(finish(desk(Stability(duration_s=600)), duration_s=600))


def test_wandering_beyond_the_typed_instability_is_a_warning():
    data = finish(desk(*typed_surveys(180)), lambda task, key: (0.2, -0.2) if key == "standard" else 0.0)
    assert any("wandered by ±0.2 K" in finding.text for finding in calibration(data).findings)


def test_a_block_with_one_bore_says_why_two_rows_are_zero():
    data = finish(desk(block=BLOCK.changed(bores=1), equipment=(STANDARD, SECOND, METER)))
    rows = {row.symbol: row for row in calibration(data).points[0].case.result.rows}
    assert all(rows[symbol].stated == 0 and "one bore" in rows[symbol].quantity.note for symbol in ("δt_R", "δt_L"))
    assert not any(channel.key == "second" for task in data.plan for channel in task.channels)


@pytest.mark.parametrize(("diameter_mm", "thin_mm", "row_k"), [(6, 6, None), (6.1, 6, 0.07), (8, 8, None)])
def test_heat_conduction_counts_for_a_thick_standard(diameter_mm, thin_mm, row_k):
    data = desk(Conduction(thin_mm=thin_mm), equipment=(STANDARD.changed(diameter_mm=diameter_mm), METER))
    [point] = calibration(finish(data, lambda task, key: -0.07 * ("raised" in task.title))).points
    assert stated(point).get("δt_W") == pytest.approx(row_k)


def test_heat_conduction_is_no_less_than_the_estimate_of_dkd_r_5_1():
    """A.2: 8 mm thick and 120 mm deep leaves 5e-5 of the difference to the room."""
    data = desk(block=BLOCK.changed(depth_mm=120), equipment=(STANDARD.changed(diameter_mm=8), METER))
    assert stated(calibration(finish(data)).points[0])["δt_W"] == pytest.approx(5e-5 * (180 - 23))


def test_each_series_starts_beyond_its_first_point():
    assert [task.setpoint_c for task in series().plan] == [40, 50, 200, 400, 410, 400, 200, 50]


@pytest.mark.parametrize(("setting", "row_k"), [("half", 0.08), ("whole", 0.16)])
def test_the_result_lies_between_the_series(setting, row_k):
    data = finish(series(), loop)
    data = data.with_job(data.job.changed(lab=data.job.lab.changed(hysteresis_half_width=setting)))
    for point in calibration(data).points:
        assert (point.deviation, stated(point)["δt_H"]) == pytest.approx((-0.04, row_k))


def test_a_point_at_a_limit_takes_the_whole_hysteresis_of_its_neighbour():
    data = finish(series(points_c=(35, 200, 650)), loop)
    assert [task.setpoint_c for task in data.plan] == [190, 200, 650, 210, 200, 35]
    points = calibration(data).points
    assert [point.deviation for point in points] == pytest.approx([-0.12, -0.04, 0.04])
    assert [stated(point)["δt_H"] for point in points] == pytest.approx([0.16, 0.08, 0.16])
    assert "one side only: 35 °C; 650 °C" in dict(calibration(data).conditions)["Sequence"]


def test_points_at_the_limits_alone_give_no_hysteresis():
    data = finish(series(points_c=(35, 650)))
    assert not calibration(data).points
    assert "both sides" in still_open(data)


@pytest.mark.parametrize("outcome", ["stopped", "skipped"])
def test_an_interrupted_series_turns_again(outcome):
    data = finish(series(), loop, until="200 °C, falling")
    data = take(data, data.pending()[0], outcome=outcome)
    turn = {"stopped": "210 °C, turn before 200 °C", "skipped": "60 °C, turn before 50 °C"}[outcome]
    assert data.pending()[0].title == turn
    assert bool(still_open(finish(data, loop))) == (outcome == "skipped")


def test_a_point_that_was_reached_from_the_wrong_side_is_measured_again():
    data = finish(series(), loop)
    alone = next(task for task in data.plan if task.title == "200 °C, falling")
    data = take(data, alone, lambda task, key: -0.04 * (key == "standard"), gap_s=3600)
    assert titles(data.pending()) == ["210 °C, turn before 200 °C", "200 °C, falling"]
    assert "wrong side" in findings(data, "falling", "note")
    assert not calibration(data).points
    assert stated(calibration(finish(data, loop)).points[1])["δt_H"] == pytest.approx(0.08)


def test_a_mistyped_display_gives_no_result():
    data = finish(desk(*typed_surveys(180)), lambda task, key: (0, 0, 0, -162) if key == "block" else 0.0)
    assert not calibration(data).points
    assert "the display read 18 °C" in still_open(data)


def test_readings_of_another_standard_do_not_count():
    data = finish(desk(equipment=(STANDARD, STANDARD.changed(uid="other", name="Other"), METER)))
    other = data.with_job(data.job.with_inputs(Points(temperatures_c=(180,), standard="other")))
    assert not data.pending()
    assert other.pending() == list(other.plan)


@pytest.mark.parametrize(
    ("error_k", "verdict"), [(0.1, "pass"), (0.4, "conditional pass"), (-0.6, "conditional fail"), (0.9, "fail")]
)
def test_the_display_is_held_against_the_customer_s_limits(error_k, verdict):
    """The worked example's U is 0.28 K."""
    limits = Conformity(specification=Specification(lower_k=-0.5, upper_k=0.5, rule="four-outcome"))
    data = finish(desk(*typed_surveys(180), limits), lambda task, key: error_k * (key == "block"))
    found = calibration(data)
    assert not still_open(data)
    assert found.results[0].rows[0][-1] == verdict
    assert f"Verdict at the calibration points: {verdict}." in [note.text for note in found.statements]


def test_a_sensor_s_class_is_no_limit_for_a_block():
    data = finish(desk(*typed_surveys(180), Conformity(specification=Specification(tolerance="B-wire"))))
    assert "The classes are for sensors" in still_open(data)
    assert calibration(data).points[0].assessment is None


def test_a_bench_without_a_readout_says_so():
    assert "Put the meter or bridge" in findings(desk(equipment=(STANDARD,)), "bench", "stop")


def test_the_certificate_claims_no_hysteresis_measurement_at_a_limit():
    notes = dict(calibration(finish(series(points_c=(50, 200, 650)), loop)).conditions)
    assert notes["Hysteresis"].startswith("Measured at 50 °C; 200 °C.")
