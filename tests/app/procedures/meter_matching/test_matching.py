import datetime
import io

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

from app.procedures._equipment_rows import figures_of
from app.procedures.budget_edits import with_edit
from app.procedures.catalogue import demo_named
from app.procedures.demo import Demo
from app.procedures.equipment import Figures, Matching, Meter, StandardResistor
from app.procedures.evaluation import calibration_of, obstacles, step_state
from app.procedures.fitness import due_date
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.meter_matching import PROCEDURE, Comparison
from app.procedures.sensor_pair import Pairing
from app.procedures.wiring import with_usual_wiring
from app.records._template import template_of
from app.reports.certificate import missing, render_certificate
from app.reports.job_workbook import job_workbook
from budgets.gum.edit import replace_row
from budgets.sensors import standard_sensor
from tests.app.procedures.helpers import fed, run, run_demo

MATCHING = next(step for step in PROCEDURE.steps if step.key == "matching")
TABLE_14 = {"Meter K": (999.797561, 1099.987622), "Meter 1": (999.86693, 1100.05961)}


def with_item(job, name, **changes):
    item = next(item for item in job.bench.equipment if item.name == name)
    return job.changed(bench=job.bench.with_equipment(item.changed(**changes)))


def typed_job(name="meter-matching"):
    job = demo_named(name).job
    return job.changed(bench=job.bench.changed(wiring={k: w.changed(by="typed") for k, w in job.bench.wiring.items()}))


def measured(job, means=TABLE_14):
    data = JobData(job.without_device(job.devices[1].uid))
    for task in data.plan:
        resistor, meter = task.title.split(" on ")
        mean = means[meter][int(resistor[-1]) - 1]
        data = fed(data, task, {task.channels[0].key: mean + 0.001 * np.resize([1, -1], 362)})
    return data


def stops(job):
    return " ".join(finding.text for finding in obstacles(JobData(job)))


def test_demo_ends_with_nothing_open_and_finds_the_hidden_errors():
    data, _world = run_demo("meter-matching")
    scenario = demo_named("meter-matching").scenario
    for device, meter in zip(data.job.devices, MATCHING.keeps(data), strict=True):
        calibration, hidden = calibration_of(data, device), scenario.thing(device.name).ohms
        assert (calibration.findings, missing(data, device)) == ((), [])
        for point in calibration.points:
            true_ohm = scenario.thing(point.case.title).ohm
            assert abs(point.deviation - hidden.offset - hidden.gain * true_ohm) < point.case.result.U < 0.012
        k0, k1 = (case.result for case in calibration.further_cases)
        assert abs(k0.value + hidden.offset / (1 + hidden.gain)) < k0.U
        assert abs(k1.value - 1 / (1 + hidden.gain)) < k1.U
        corrected_ohm = meter.matching.offset_ohm + meter.matching.gain * (1050 * (1 + hidden.gain) + hidden.offset)
        assert abs(corrected_ohm - 1050) < calibration.points[0].case.result.U
        assert "SIMULATED" in meter.matching.matched_to


def test_job_fed_with_table_14_gives_its_constants_everywhere():
    data = measured(typed_job())
    [meter] = MATCHING.keeps(data)
    assert meter.matching.offset_ohm == pytest.approx(-0.04323284, abs=5e-9)
    assert meter.matching.gain == pytest.approx(0.999973860, abs=5e-10)
    assert (meter.matching.range_ohm, figures_of(meter, "Ω").expanded) == (1e4, "0.012 Ω")
    pdf = render_certificate(data, data.job.devices[0], None).pdf
    text = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    assert "−0.0432328" in text
    assert "0.9999738604" in text
    book = openpyxl.load_workbook(io.BytesIO(job_workbook(data)))
    assert sum(name.startswith("Meter 1") for name in book.sheetnames) == 5  # four budgets and the constants
    assert {"k₀ = -0.0432328 Ω", "k₁ = 0.9999738604"} <= {cell for row in book["Summary"].values for cell in row}


def test_budget_of_a_point():
    data = measured(typed_job())
    result = calibration_of(data, data.job.devices[0]).points[0].case.result
    squares = [4**2, 6**2 / 3, 0.5**2 / 3, 0.05**2 / 3, 2 / 3, 2 / 361]  # in mΩ²
    assert (1000 * result.U, result.k) == (pytest.approx(2 * sum(squares) ** 0.5, rel=1e-5), 2)


def test_older_matching_is_not_applied_and_keeping_moves_nothing():
    [expected] = MATCHING.keeps(measured(typed_job()))
    data = measured(with_item(typed_job(), "Meter 1", matching=Matching(offset_ohm=3, gain=1.001, range_ohm=100)))
    [meter] = MATCHING.keeps(data)
    assert meter.matching == expected.matching
    kept = data.with_job(data.job.changed(bench=data.job.bench.with_equipment(meter)))
    assert MATCHING.keeps(kept) == [meter]
    assert [finding.level for finding in step_state(kept, MATCHING).findings] == ["good"]
    assert missing(kept, kept.job.devices[0]) == []


def test_hand_edit_of_a_point_reaches_the_matching():
    data = measured(typed_job())
    device = data.job.devices[0]
    case = calibration_of(data, device).points[0].case
    row = next(row for row in case.generated.quantities if row.symbol == "δR_Cal_S")
    after = replace_row(case.generated, row.changed(estimate="0.01 Ω"))
    edits = with_edit((), case.generated, after, device.uid, case.key)
    [meter] = MATCHING.keeps(data.with_job(data.job.changed(edits=edits)))
    assert meter.matching.offset_ohm + meter.matching.gain * 999.86693 == pytest.approx(999.807561, abs=1e-8)


def test_swapped_resistors_give_no_matching():
    data = measured(typed_job(), TABLE_14 | {"Meter 1": TABLE_14["Meter 1"][::-1]})
    assert MATCHING.keeps(data) == []
    assert any("Check what is connected" in text for text in missing(data, data.job.devices[0]))


def test_another_range_is_measured_again():
    data = measured(typed_job())
    other = data.job.changed(devices=[data.job.devices[0].changed(range_ohm=3e4)])
    assert [task.title for task in data.with_job(other).pending()] == ["Resistor 1 on Meter 1", "Resistor 2 on Meter 1"]


def test_what_stops_a_run():
    job, overdue = typed_job(), datetime.date(2001, 1, 1)
    first, second = job.devices
    assert stops(job) == stops(with_item(job, "Meter 1", due_on=overdue)) == ""
    assert "Meter K was due" in stops(with_item(job, "Meter K", due_on=overdue))
    assert "itself matched" in stops(with_item(job, "Meter K", matching=Matching(gain=1.0001)))
    assert "another serial number" in stops(with_item(job, "Meter 1", serial="X"))
    assert "at least 5 %" in stops(with_item(job, "Resistor 2", resistance_ohm=1001))
    assert "two resistors" in stops(job.changed(bench=job.bench.without(job.bench.all(StandardResistor)[0].uid)))
    assert "enter Range" in stops(job.changed(devices=[first.changed(range_ohm=None), second]))
    assert "too small" in stops(job.changed(devices=[first.changed(range_ohm=1000), second]))
    assert "never has 1000 Ω" in stops(job.with_inputs(Comparison(sensor=standard_sensor("pt100"))))
    wiring = job.bench.wiring | {first.uid: job.bench.wiring["reference"]}
    assert "Meter K is taken" in stops(job.changed(bench=job.bench.changed(wiring=wiring)))


def test_thermal_emf_needs_the_current():
    job = with_item(typed_job(), "Meter 1", thermal_emf_mv=0.001)
    data = measured(job)
    assert any("enter its measuring current" in text for text in missing(data, data.job.devices[0]))
    data = measured(job.changed(devices=[job.devices[0].changed(current_ma=0.1), job.devices[1]]))
    rows = calibration_of(data, data.job.devices[0]).points[0].case.result.rows
    assert next(row.stated for row in rows if row.symbol == "δR_Par_X") == pytest.approx(0.01)


@pytest.mark.parametrize("procedure", ["meter-matching", "sensor-pair"])
def test_empty_job_says_what_is_missing(procedure):
    data = JobData(Job(procedure=procedure))
    data = data.with_job(data.job.changed(devices=[data.procedure.device()]))
    assert obstacles(data)
    assert render_certificate(data, data.job.devices[0], None).pdf.startswith(b"%PDF")


KEPT = Matching(offset_ohm=-0.5, gain=1.0001, range_ohm=1e5, low_ohm=1000, high_ohm=1200)


def test_later_job_is_corrected_in_the_matched_range_and_keeps_its_raw_readings():
    demo = demo_named("sensor-pair")
    job = with_item(demo.job, "Scanner", matching=KEPT).with_inputs(Pairing(temperatures_c=(25,), method="one-point"))
    data, _world = run(Demo(job, demo.scenario))
    [task] = data.plan
    raw_ohm = data.averaged[data.measured(task.key).uid].signals[:, 0]
    assert task.channels[0].setup.largest == 1e5
    assert raw_ohm.mean() == pytest.approx(1097.6, abs=0.2)
    assert data.readings(task, task.channels[0].key).signals == pytest.approx(-0.5 + 1.0001 * raw_ohm, abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "level", "words"),
    [
        ({"range_ohm": 1000}, "stop", "too small here"),
        ({"high_ohm": 1100}, "warning", "1.7 times"),
        ({"low_ohm": 100, "high_ohm": 140}, "open", "51 times"),
    ],
)
def test_later_job_beyond_the_matching_is_told(changes, level, words):
    def found(matching):
        job = typed_job("sensor-pair")
        data = JobData(with_item(job, job.bench.all(Meter)[0].name, matching=matching))
        bench = next(step for step in data.procedure.steps if step.key == "bench")
        return [finding for finding in step_state(data, bench).findings if finding.level != "good"]

    assert found(KEPT) == []
    [finding] = found(KEPT.changed(**changes))
    assert (finding.level, words in finding.text) == (level, True)


def test_the_uncertainty_of_a_matching_goes_when_the_matching_does():
    job = with_item(typed_job(), "Meter 1", resistance=Figures(expanded="0.1 Ω", drift="0", resolution="1 mΩ"))
    [meter] = MATCHING.keeps(measured(job))
    assert figures_of(meter.changed(matching=None), "Ω").expanded == "0.1 Ω"


def test_a_meter_that_was_only_ever_matched_falls_due():
    """DKD-R 5-1, table 1: two years."""
    assert due_date(Meter(matching=Matching(matched_on=datetime.date(2024, 3, 1)))) == datetime.date(2026, 3, 1)


def test_a_meter_that_is_not_read_does_not_hold_up_another():
    data = JobData(typed_job())
    for task in (task for task in data.plan if "Meter 2" not in task.title):
        resistor, meter = task.title.split(" on ")
        data = fed(data, task, {task.channels[0].key: [TABLE_14[meter][int(resistor[-1]) - 1]] * 362})
    assert [bool(missing(data, device)) for device in data.job.devices] == [False, True]


def test_a_meter_that_is_read_again_days_later_gets_a_warning():
    data = measured(typed_job())
    task = next(task for task in data.plan if task.title == "Resistor 1 on Meter 1")
    for _hour in range(30):
        assert len(data.attempts) > 24 or "a day apart" not in str(step_state(data, MATCHING).findings)
        data = fed(data, task, {task.channels[0].key: [999.86693] * 362})
    assert "a day apart" in str(step_state(data, MATCHING).findings)


def test_another_reference_meter_changes_places_with_the_old_one():
    job = typed_job()
    wiring = job.bench.wiring | {"reference": job.bench.wiring[job.devices[0].uid]}
    job = with_usual_wiring(job.changed(bench=job.bench.changed(wiring=wiring)))
    assert [(each.name, each.range_ohm) for each in job.devices] == [("Meter K", None), ("Meter 2", 1e4)]


def test_a_meter_that_comes_back_to_the_bench_finds_its_device():
    job = typed_job()
    meter = job.bench.all(Meter)[2]
    without = with_usual_wiring(job.changed(bench=job.bench.without(meter.uid)))
    assert "Meter 2 is not on the bench" in stops(without)
    assert with_usual_wiring(without.changed(bench=without.bench.with_equipment(meter))).devices == job.devices


def test_a_repeat_for_one_meter_leaves_the_other_off_and_follows_the_register():
    old = typed_job()
    job = template_of(old, [old.devices[1].uid], old.lab, lambda item: item.changed(serial=f"{item.serial}a"))
    assert [meter.name for meter in job.bench.all(Meter)] == ["Meter K", "Meter 2"]
    assert ([device.serial for device in job.devices], stops(job)) == (["SAMPLE-D2a"], "")
