from xml.etree import ElementTree

import pytest

from app.procedures.bench import Wire
from app.procedures.budget_edits import with_edit
from app.procedures.evaluation import calibration_of, obstacles, step_state
from app.procedures.job import Job, RunSettings
from app.procedures.job_data import JobData
from app.procedures.r5_5 import PROCEDURE, Instrument
from app.procedures.r5_5._checks import CHECKS
from app.procedures.r5_5._conformity import Conformity, OwnLimit
from app.procedures.r5_5._instrument import SetUp
from app.procedures.r5_5._junction import Junction
from app.procedures.r5_5._leads import Leads
from app.procedures.r5_5._plan import Timing
from app.procedures.r5_5._standards import Sources
from app.procedures.runner import Controls, Runner, Status
from app.records._template import template_of
from app.reports.certificate import missing
from budgets.conformity import Outcome, Specification
from budgets.exhibits import Diagram
from budgets.fields import asked_fields
from budgets.sensors import STANDARD_SENSORS, standard_sensor
from tests.app.procedures.helpers import MemoryLogbook, fed, run_demo
from tests.app.procedures.r5_5.benches import job_for, open_texts, span, typed, with_figures

ALL = (span("pt100", 2, (100,)), span("type-k", "off", (100,)), span("type-k", "on", (100,)))


def measured(job, readings=(100.0, 100.0)):
    """Feed every task: an indicator shows ``readings``, a meter the table's value at 100 °C, a block 14 °C."""
    data, device = typed(job), job.devices[0]
    for task, own in zip(data.plan, device.ranges, strict=True):
        signals = readings if device.is_indicator else [own.curve.signal(100.0)] * 2
        data = fed(data, task, {device.uid: signals, "junction": [standard_sensor("pt100").signal(14.0)] * 2})
    return data


def calibration(data):
    return calibration_of(data, data.job.devices[0])


def step(key):
    return next(each for each in PROCEDURE.steps if each.key == key)


def stops(job):
    return " ".join(finding.text for finding in obstacles(typed(job)))


def test_settings_against_published_tables():
    # Pt100: 138.5055 Ω at 100 °C. Type K: 4.0962 mV at 100 °C, 0.0474 mV at 1.2 °C.
    # Wires from 1.2 °C to terminals at about 26 °C keep 57.2 µV of their 60 µV.
    settings = [task.output.value for task in typed(job_for("indicator", ALL)).plan]
    assert settings == pytest.approx([138.5055 - 0.8, 4.0962, 4.0962 + 0.0572 - 0.0474], abs=5.1e-4)
    assert settings[1:] == pytest.approx([4.0962, 4.1060], abs=1.1e-4)


def test_a_simulator_whose_output_is_high_has_a_negative_deviation():
    data = typed(job_for("simulator", [span("pt100", 4, (100,))]))
    point = calibration(fed(data, data.plan[0], {"Device": [138.8847]})).points[0]  # IEC 60751 at 101 °C
    assert (point.reading, point.reference_c, point.deviation) == pytest.approx((100, 101, -1), abs=3e-4)


@pytest.mark.parametrize("sensor", STANDARD_SENSORS)
def test_every_standard_sensor_can_be_calibrated(sensor):
    own = span(sensor, "off" if sensor.startswith("type") else 4, (100,))
    result = calibration(measured(job_for("simulator", [own])))
    assert result.points[0].deviation == pytest.approx(0, abs=1e-6)
    assert any(edition in dict(result.conditions)["Reference functions"] for edition in (":20", ":19", "-2009"))


@pytest.mark.parametrize("kind", ["indicator", "simulator"])
@pytest.mark.parametrize("junction", ["ice", "block", "electronic"])
def test_no_figure_that_is_left_empty_becomes_zero(kind, junction):
    data = measured(job_for(kind, ALL, junction))
    job, device, standard = data.job, data.job.devices[0], "source" if kind == "indicator" else "meter"
    assert open_texts(data) == []
    lacking = [with_figures(job, "wires-k", **{name: None}) for name in ("deviation_mv", "expanded_mv", "drift_mv")]
    lacking += [with_figures(job, "junction", **{name: None}) for name in ("expanded_k", "drift_k")]
    lacking += [
        with_figures(job, standard, **{function: getattr(job.items[standard], function).changed(**{name: ""})})
        for function in ("resistance", "voltage")
        for name in ("expanded", "drift", "resolution")
    ]
    lacking += [
        job.with_inputs(job.inputs(Leads, device).changed(**{name: None}), device)
        for name in ("two_ohm", "two_within_ohm")
    ]
    warm = ["ends_c", "terminals_from_c", "terminals_to_c"]
    names = {"ice": [], "electronic": warm, "block": [*warm, "gradient_k"]}[junction]
    lacking += [job.with_inputs(job.inputs(Junction).changed(**{name: None})) for name in names]
    for own in device.ranges:
        checks = job.inputs(CHECKS[device.set_up(own)])
        lacking.append(job.with_inputs(checks.changed(**{"stray_mv" if own.is_thermocouple else "stray_ohm": None})))
    for each in map(data.with_job, lacking):
        assert len(calibration(each).points) < 3
        assert any("nter" in text for text in open_texts(each))


@pytest.mark.parametrize(
    ("set_up", "clauses"),
    list(zip(SetUp, ["23", "39", "45689", "37", "39", "45689"], strict=True)),
)
def test_each_check_of_chapter_4_keeps_the_certificate_open(set_up, clauses):
    data = measured(job_for(set_up.partition("-")[0], ALL))
    checks = data.job.inputs(CHECKS[set_up])
    ticks = {name: ask.label for name, ask in asked_fields(type(checks)).items() if getattr(checks, name) is True}
    assert "".join(sorted(label[-2] for label in ticks.values())) == clauses
    for name, label in ticks.items():
        (text,) = open_texts(data.with_job(data.job.with_inputs(checks.changed(**{name: False}))))
        assert label in text


def test_an_electronic_junction_needs_its_offset_its_certificate_and_the_right_type():
    job = job_for("indicator", ALL, "electronic")
    data = measured(with_figures(job, "junction", certificate=""))
    assert missing(data, job.devices[0]) == ["Junction: enter its certificate number and who calibrated it."]
    assert "Junction: enter Offset" in stops(with_figures(job, "junction", offset_k=None))
    for_type_s = with_figures(job, "junction", type="S")
    assert "electronic junction for type K" in stops(for_type_s)
    for_type_k = job.items["junction"].changed(uid="second", type="K")
    both = measured(for_type_s.changed(bench=for_type_s.bench.with_equipment(for_type_k)))
    assert {"second", "junction"} & set(calibration(both).equipment) == {"second"}


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ([], "add the ranges"),
        ([span("type-t", "off", (500,))], "500 °C lies outside"),
        ([span("type-b", "off", (20,))], "20 °C lies outside"),
        ([span("pt100", 4, ())], "Enter its points"),
        ([span("pt100", 4, (0, 50, 0))], "0 °C is listed twice"),
        ([span("pt100", 4), span("pt100", 4, (0,))], "listed twice"),
        ([span("pt100", 4, (20.05,), 0.1)], "cannot be set"),
        ([span("type-j", "on")], "wires of type J"),
    ],
)
def test_bad_ranges_stop_the_run(ranges, cause):
    assert cause in stops(job_for("simulator", ranges))


def test_what_the_bench_lacks_is_named():
    job = job_for("indicator", ALL)
    assert "source on the bench that gives Ω" in stops(with_figures(job, "source", resistance=None))
    assert "Put the ice point" in stops(job.changed(bench=job.bench.without("junction")))
    assert "offset is more than 2 K" in stops(with_figures(job, "junction", offset_k=23))
    wiring = {"Device": Wire(instrument="meter", by="typed")}
    assert "own display" in stops(job.changed(bench=job.bench.changed(wiring=wiring)))


def test_a_second_source_must_be_chosen_and_is_measured_afresh():
    data = measured(job_for("indicator", ALL))
    decade = data.job.items["source"].changed(uid="decade", name="Decade", voltage=None)
    job = data.job.changed(bench=data.job.bench.with_equipment(decade))
    assert "Several sources give Ω" in stops(job)
    chosen = data.with_job(job.with_inputs(Sources(resistance="decade")))
    assert [task.output.source for task in chosen.pending()] == ["decade"]


def test_an_empty_job_shows_every_step_and_is_stored_whole():
    job = PROCEDURE.prepare(Job(procedure="r5-5", devices=[Instrument(), Instrument(kind="simulator", ranges=ALL)]))
    data = JobData(Job.model_validate_json(job.model_dump_json()))
    assert data.job == job
    states = {each.key: step_state(data, each).status for each in PROCEDURE.steps_of(job)}
    assert {states[key] for key in ("inspection", "bench", "leads", "junction", "simulator-on")} == {"open"}
    assert step("simulator-on").exhibits(data)
    assert calibration_of(data, job.devices[1]).points == ()


def test_reversed_wires_are_suspected():
    findings = calibration(measured(job_for("indicator", ALL[2:]), (148.0, 148.0))).findings
    assert any("polarity" in each.text and each.level == "warning" for each in findings)


def test_a_block_far_from_its_expected_temperature_gives_no_result():
    data = typed(job_for("indicator", ALL[2:], "block"))
    data = fed(data, data.plan[0], {"Device": [100.0], "junction": [119.4]})
    assert calibration(data).points == ()
    assert any("the block showed 50 °C" in text for text in open_texts(data))


def test_few_scattered_readings_take_students_factor():
    point = calibration(measured(job_for("indicator", ALL[1:2]), (99.0, 100.0, 101.0))).points[0]
    assert point.case.result.k == pytest.approx(4.53, abs=0.01)  # EA-4/02, table E.1, 2 degrees of freedom


def test_each_range_is_held_against_its_own_limits():
    data = measured(job_for("indicator", ALL), (100.5, 100.5))
    conformity = Conformity(
        specification=Specification(lower_k=-0.1, upper_k=1), own_limits=[OwnLimit(range="pt100-2", limit_k=0.3)]
    )
    result = calibration(data.with_job(data.job.with_inputs(conformity)))
    assert [point.assessment.outcome for point in result.points] == [Outcome.FAIL, Outcome.PASS, Outcome.PASS]
    assert "+0.3 K.\nPt100, 2 wires: fail" in dict(result.statements)["Conformity"]
    assert not any(point.assessment for point in calibration(data).points)


def test_a_class_holds_for_its_own_sensor_only():
    data = measured(job_for("indicator", ALL))
    data = data.with_job(data.job.with_inputs(Conformity(specification=Specification(tolerance="K-1"))))
    assert [bool(point.assessment) for point in calibration(data).points] == [False, True, True]
    assert "another sensor" in open_texts(data)[0]


@pytest.mark.parametrize(("kind", "how"), [("indicator", "simulation"), ("simulator", "measurement")])
def test_the_certificate_says_what_chapter_6_asks(kind, how):
    data, _ = run_demo(f"r5-5-{kind}")
    result = calibration(data)
    notes = dict((*result.conditions, *result.statements))
    assert f"electrical {how}" in notes["Electrical calibration"]
    assert notes["Reference functions"] == "Pt100: IEC 60751:2022\nType K, Type S: IEC 60584-1:2013"
    assert "Type S, compensation on: 500 °C to 1500 °C" in notes["Calibrated ranges"]
    assert "external reference junction" in notes["Compensation off"]
    assert "switched on" in notes["Compensation on"]
    assert [table.title for table in result.results[1:3]] == ["Type K, compensation off", "Type K, compensation on"]
    assert set(result.equipment) == {item.uid for item in data.job.bench.equipment}


def test_unused_equipment_and_settings_stay_off_the_certificate():
    result = calibration(measured(job_for("indicator", ALL[1:2])))
    assert result.equipment == ("source",)
    assert not {"Compensation on", "Reference junction", "Leads"} & set(dict((*result.conditions, *result.statements)))


def test_every_set_up_has_its_own_diagram_in_black():
    drawings = set()
    for kind in ("indicator", "simulator"):
        for junction in ("ice", "block", "electronic"):
            data = typed(job_for(kind, (*ALL, span("pt100", 3), span("pt100", 4)), junction))
            exhibits = (each for set_up in SetUp for each in step(set_up).exhibits(data))
            drawings |= {each.svg for each in exhibits if isinstance(each, Diagram)}
    assert len(drawings) == 2 * (3 + 1 + 3)
    parts = [part for svg in drawings for part in ElementTree.fromstring(svg).iter()]
    assert {part.get(paint) for part in parts for paint in ("fill", "stroke")} == {None, "none", "black"}


@pytest.mark.parametrize(
    ("symbol", "estimate", "moved_k"), [("δV_x2", "41.4 µV", [0, 1, 1]), ("V_x", "4137.6 µV", [0, 1, 0])]
)
def test_a_hand_edit_for_all_points_moves_the_results_but_no_other_setting(symbol, estimate, moved_k):
    data = measured(job_for("indicator", ALL))  # type K gives 41.4 µV/K at 100 °C
    before = calibration(data).points
    budget, key = before[1].case.generated, before[1].case.key
    rows = [row.changed(estimate=estimate) if row.symbol == symbol else row for row in budget.quantities]
    edits = with_edit((), budget, budget.changed(quantities=rows), "Device", key, all_cases=True)
    after = calibration(data.with_job(data.job.changed(edits=edits))).points
    moved = [new.reference_c - old.reference_c for new, old in zip(after, before, strict=True)]
    assert moved == pytest.approx(moved_k, abs=0.01)


@pytest.mark.parametrize(
    ("kind", "shown", "dial", "deviation_k"),
    [("indicator", 100.5, "Set Source to 4.0962 mV.", 0.5), ("simulator", 4.1376, "Set Device to 100 °C.", -1)],
)
def test_a_bench_without_any_link_is_told_what_to_dial(kind, shown, dial, deviation_k):
    job = typed(job_for(kind, ALL[1:2])).job.with_inputs(Timing(wait_s=0, typed_readings=1))
    controls, asked = Controls(), []

    def answer(event):
        if isinstance(event, Status) and event.question:
            asked.append(event.question.text)
            controls.answer(event.question, [shown] * len(event.question.channels))

    runner = Runner(JobData(job.with_inputs(RunSettings(interval_s=0.1))), MemoryLogbook(), controls, answer)
    assert runner.run().outcome == "finished"
    assert "Type K, compensation off" in asked[0]
    assert asked[0].endswith(dial)
    assert calibration(runner.data).points[0].deviation == pytest.approx(deviation_k, abs=0.003)


@pytest.mark.parametrize(("junction", "steps"), [("ice", ["Leads"]), ("block", ["Leads", "Reference junction"])])
def test_a_repeat_can_start_with_the_last_figures_but_is_a_draft_until_they_are_confirmed(junction, steps):
    old = typed(job_for("indicator", ALL, junction)).job
    job = template_of(old, ["Device"], old.lab, lambda item: item)
    [device] = job.devices

    def doubted(job):
        return [text.partition(":")[0] for text in missing(JobData(job), job.devices[0]) if "Figures hold" in text]

    assert obstacles(JobData(job)) == []
    assert JobData(job).plan[0].output.value == pytest.approx(138.5055 - 0.8, abs=6e-4)  # IEC 60751
    assert (doubted(old), doubted(job)) == ([], steps)
    job = job.with_inputs(job.inputs(Leads, device).changed(confirmed=True), device)
    assert doubted(job.with_inputs(job.inputs(Junction).changed(confirmed=True))) == []
