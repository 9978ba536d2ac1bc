"""Writes the database that stands for a released format: ``python -m tests.app.records.make_released``.

Run it once before a format's first release. A file of a released format is never made again.
"""

import contextlib
import datetime
import gzip
import tempfile
from pathlib import Path

from app.procedures.budget_edits import with_edit
from app.procedures.catalogue import demo_named, demo_titles
from app.procedures.equipment import EQUIPMENT_KINDS, Matching, Meter, ReferenceThermometer
from app.procedures.evaluation import calibration_of
from app.procedures.fitness import FitnessReasons, Reason
from app.procedures.lab import Capability, Lab
from app.records import CheckValue, EquipmentEntry, IntermediateCheck, Technician, open_database
from app.records._job_changes import inputs_of
from app.records._tables import FORMAT
from budgets.gum.edit import replace_row
from tests.app.records.samples import bench_job, logged, measured, render, running, scans, store, with_order

FOLDER = Path(__file__).with_name("released")


def add_register(database):
    database.save_lab(Lab(name="Sample laboratory", number_pattern="SAMPLE-###", capabilities=(Capability(),)))
    register = database.register
    register.save(Technician(name="Sample technician", may_authorise=True))
    for kind in EQUIPMENT_KINDS:
        register.keep(kind(name=f"Sample {kind.title}"))
    register.keep(Meter(name="Sample matched meter", matching=Matching(offset_ohm=0.01)))
    entry = EquipmentEntry(item=ReferenceThermometer(name="Sample with history"), checks=[IntermediateCheck()])
    for year, deviation_k in ((2025, 0.010), (2026, 0.022)):
        item = entry.item.changed(calibrated_on=datetime.date(year, 1, 1))
        entry = entry.recalibrated(item, (CheckValue(value=deviation_k),))
    register.save(entry)


def add_demo_jobs(database):
    """A job of each demo, with every kind of inputs that its procedure has."""
    for name in demo_titles():
        job = with_order(demo_named(name).job, number=f"DEMO {name}")
        for key, (kind, _title) in inputs_of(job).items():
            if not any(place.partition("/")[0] == key for place in job.answers):
                job = job.with_inputs(kind())
        database.save_job(job)


def add_issued_job(database):
    """Devices that read 0.1 K high, a hand edit, a log, a certificate and its amendment."""
    job = with_order(bench_job(), number="ISSUED")
    job = job.with_inputs(FitnessReasons(reasons=(Reason(item=job.bench.equipment[0].uid, reason="Sample reason"),)))
    data, device = store(database, measured(job, 0.1)), job.devices[0]
    database.save_attempts(job.uid, [], [logged()])
    database.issue_certificate(database.load(job.uid), device.uid, render)
    database.reopen(job.uid, "Sample correction")
    case = calibration_of(data, device).cases[0]
    after = replace_row(case.generated, case.generated.quantities[-1].changed(note="Sample note"))
    database.save_job(job.changed(edits=with_edit((), case.generated, after, device.uid, case.key)))
    database.issue_certificate(database.load(job.uid), device.uid, render, reason="Sample correction")


def add_cut_off_job(database):
    database.save_job(job := with_order(bench_job(), number="CUT-OFF"))
    with database.claim(job.uid):
        database.record(job.uid, running(), scans(1001, 1002))


def main():
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.closing(open_database(Path(scratch, "lab.sqlite"))) as database,
    ):
        database._store._account, database.technician = "sample@bench", "Sample technician"
        for add in (add_register, add_demo_jobs, add_issued_job, add_cut_off_job):
            add(database)
        content = database.back_up(Path(scratch, "backup.sqlite")).read_bytes()
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / f"format-{FORMAT}.sqlite.gz").write_bytes(gzip.compress(content, mtime=0))


if __name__ == "__main__":
    main()
