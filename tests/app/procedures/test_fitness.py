import datetime
import time

import pytest

from app.procedures import equipment
from app.procedures.catalogue import demo_named, procedure_named, procedure_titles
from app.procedures.checks import failed_checks
from app.procedures.equipment import Meter, ReferenceThermometer, Thermostat
from app.procedures.evaluation import calibration_of, obstacles
from app.procedures.fitness import FitnessReasons, Reason, due_date, fitness_findings, unfit_today
from app.procedures.job_data import JobData
from app.procedures.r5_1 import Points
from app.procedures.runner import run_unattended
from app.records import EquipmentEntry, IntermediateCheck
from budgets.errors import InputError
from tests.app.procedures.helpers import MemoryLogbook
from tests.app.records.samples import bench_job, measured

TODAY = datetime.date.today()
YESTERDAY = TODAY - datetime.timedelta(days=1)


def with_figures(job, kind, **figures):
    return job.changed(bench=job.bench.with_equipment(job.bench.all(kind)[0].changed(**figures)))


def with_reason(job, kind, reason):
    return job.with_inputs(FitnessReasons(reasons=(Reason(item=job.bench.all(kind)[0].uid, reason=reason),)))


@pytest.mark.parametrize(
    ("item", "years"),
    [
        (ReferenceThermometer(sprt=True), 2),
        (ReferenceThermometer(), 1),
        (equipment.FixedPointCell(), 5),
        (equipment.StandardResistor(), 2),
        (Meter(), 2),
        (equipment.Bridge(alternating=True), 3),
        (equipment.Bridge(), 1),
        (Thermostat(), None),
    ],
)
def test_due_dates_are_the_shorter_ones_of_table_1(item, years):
    due_on = due_date(item.changed(calibrated_on=datetime.date(2020, 5, 4)))
    assert due_on == (years and datetime.date(2020 + years, 5, 4))


def test_overdue_equipment_blocks_a_run_until_it_has_a_reason_of_its_own():
    assert list(fitness_findings(JobData(with_figures(bench_job(), Meter, due_on=TODAY)), TODAY)) == []
    job = with_figures(bench_job(), Meter, due_on=YESTERDAY)
    typed = {key: wire.changed(by="typed") for key, wire in job.bench.wiring.items()}
    job = job.changed(bench=job.bench.changed(wiring=typed))
    for blocked in (job, with_reason(job, Meter, " "), with_reason(job, Thermostat, "Another item's")):
        with pytest.raises(InputError, match=f"calibration of Scanner was due on {YESTERDAY}"):
            run_unattended(JobData(blocked), MemoryLogbook())
    excused = with_reason(job, Meter, "Checked against the resistor")
    assert obstacles(JobData(excused)) == []
    notes = [note.text for note in calibration_of(measured(excused), job.devices[0]).conditions]
    assert f"The calibration of Scanner was due on {YESTERDAY}. Reason: Checked against the resistor" in notes


def test_a_measured_job_is_judged_by_the_day_of_its_measurements():
    job = with_figures(bench_job(), Meter, due_on=YESTERDAY)
    in_time = measured(job, at_s=time.time() - 3 * 86400)
    assert list(fitness_findings(in_time, TODAY + datetime.timedelta(days=5000))) == []
    assert "was due" in unfit_today(in_time)[0].text
    unfinished = JobData(job, in_time.attempts[:-1], in_time.averaged)
    for data in (unfinished, measured(job)):
        assert [finding.level for finding in fitness_findings(data)] == ["stop"]
    assert any("was due" in each.text and each.unfinished for each in calibration_of(data, job.devices[0]).findings)


def test_set_points_outside_a_calibrated_or_characterised_range_block_a_run():
    job = bench_job()
    plan = JobData(job).plan
    sensor, rows = job.bench.all(ReferenceThermometer)[0].sensor, job.bench.all(Thermostat)[0].characterisations
    job = with_figures(job, ReferenceThermometer, sensor=sensor.changed(calibrated_to_c=250))
    job = with_figures(job, Thermostat, characterisations=(rows[0].changed(t_c=50), rows[-1]))
    data = JobData(with_reason(job, Thermostat, "Surveyed afterwards"))
    data.once("plan", lambda: plan)  # DKD-R 5-1 plans such a point only with a reason
    block, reference = fitness_findings(data)
    assert (reference.level, block.level) == ("stop", "warning")
    assert "calibrated from 0 °C to 250 °C, but is used at 300; 400 °C" in reference.text
    assert "characterised from 50 °C to 420 °C, but is used at 0 °C" in block.text


FAILED = IntermediateCheck(checked_on=YESTERDAY, deviation=0.03, limit=0.01)


def test_a_failed_check_blocks_a_run_until_it_has_a_reason_and_then_stays_on_the_certificate():
    with demo_named("dry-block").serving() as (job, _bench):
        job = job.with_inputs(Points(temperatures_c=(0, 50)))
        register = [EquipmentEntry(item=job.bench.all(ReferenceThermometer)[0], checks=(FAILED,))]
        fault = f"Reference failed the intermediate check of {YESTERDAY}."
        with pytest.raises(InputError, match=fault):
            run_unattended(JobData(job), MemoryLogbook(), register)
        excused = with_reason(job, ReferenceThermometer, "The ice point was at fault")
        data = run_unattended(JobData(excused), MemoryLogbook(), register)
    notes = [note.text for note in calibration_of(data, job.devices[0]).conditions]
    assert f"{fault} Reason: The ice point was at fault" in notes
    findings = calibration_of(data.with_job(job), job.devices[0]).findings
    assert any(fault in each.text and each.unfinished for each in findings)


def test_a_failed_check_holds_until_it_is_passed_or_the_job_has_a_newer_calibration():
    job = with_figures(bench_job(), Meter, serial="M-1", calibrated_on=YESTERDAY)
    meter, passed = job.bench.all(Meter)[0], FAILED.changed(checked_on=TODAY, deviation=0.0)

    def failed(job, *checks, item=meter):
        return failed_checks(job, [EquipmentEntry(item=item, checks=checks)])

    assert failed(job, passed, FAILED) == failed(with_figures(job, Meter, calibrated_on=TODAY), FAILED) == {}
    assert failed(job, FAILED, passed.changed(at=100)) == {meter.uid: YESTERDAY}
    assert failed(job, FAILED, item=meter.changed(uid="other", serial="m-1 ", calibrated_on=TODAY))
    assert not failed(job, FAILED, item=meter.changed(uid="other", serial="M-2"))


@pytest.mark.parametrize("key", procedure_titles())
def test_every_procedure_asks_for_the_reasons(key):
    (bench,) = (step for step in procedure_named(key).steps if step.page == "bench")
    assert FitnessReasons in bench.inputs
