import sqlite3

import numpy as np
import pytest
import sqlalchemy as sql

from app.procedures.budget_edits import with_edit
from app.procedures.evaluation import calibration_of
from app.procedures.job import RunSettings
from app.procedures.lab import Lab
from app.procedures.measurements import LogbookError
from app.records import ConflictError, Difference
from budgets.errors import InputError
from budgets.gum.edit import replace_row
from resources.language import using_language
from tests.app.records.samples import (
    bench_job,
    finished,
    logged,
    measured,
    render,
    running,
    scans,
    small_job,
    store,
    stored_small_job,
    with_order,
)


def test_a_job_comes_back_with_readings_and_logs(benches):
    job = stored_small_job(benches.open(), customer="Müller\0 '; -- 100% 温度").job
    benches.close()
    database = benches.open("Ben")
    data = database.load(job.uid)
    assert data.job == job
    np.testing.assert_array_equal(data.averaged[data.attempts[0].uid].signals, [[1001, np.nan], [1002, np.nan]])
    np.testing.assert_array_equal(data.logs["c"].signals, [20.5, np.nan])
    assert database.history(job.uid)[0][1].flags.tolist() == [[0, 1]] * 3
    database.save_job(small_job("S-2", "Other 1000"))
    for words in ("MÜLLER s-1", "100%", "温度", "';"):
        assert [entry.uid for entry in database.jobs(words)] == [job.uid]
    with pytest.raises(InputError, match="holds no job"):
        database.load("0" * 32)


def test_scans_that_are_offered_again_are_not_doubled(database):
    job, attempt = small_job(), running()
    database.save_job(job)
    database.record(job.uid, attempt, scans(1001))
    database.record(job.uid, finished(attempt, 1002), scans(1001, 1002))
    assert database.history(job.uid)[0][1].times_s.tolist() == [1001, 1002]


def test_a_colleagues_edit_is_not_overwritten(benches):
    anna, ben, job = benches.open("Anna"), benches.open("Ben"), small_job()
    anna.save_job(job)
    ben.load(job.uid)
    theirs, mine = with_order(job, number="A"), with_order(job, place="On site")
    anna.save_job(theirs)
    ben.load(job.uid)  # as a window does to get new attempts; it keeps its own job
    for before in (None, job):
        with pytest.raises(ConflictError, match="changed by Anna"):
            ben.save_job(mine, before)
    assert anna.load(job.uid).job == theirs
    ben.save_job(mine, before=theirs)
    assert anna.load(job.uid).job == mine
    lab = ben.lab()
    anna.save_lab(Lab(name="Sample laboratory"))
    with pytest.raises(ConflictError, match="changed by Anna"):
        ben.save_lab(lab.changed(country="DE"), lab)


def test_jobs_share_their_copy_of_the_lab_and_keep_it(benches):
    database, lab = benches.open(), Lab(name="Sample laboratory", logo="QUJD" * 10_000)
    database.save_lab(lab)
    jobs = [small_job(f"S-{number}").changed(lab=database.lab()) for number in range(3)]
    for job in jobs:
        database.save_job(job)
    database.save_lab(lab.changed(name="Renamed", logo=""))
    assert database.load(jobs[0].uid).job.lab == lab
    assert benches.execute("SELECT count(*) FROM copies") == [(1,)]
    assert all(len(change.old + change.new) < 100 for line in database.trail("lab") for change in line.differences)


def test_the_trail_says_who_changed_which_field(benches):
    database = benches.open("Anna")
    job = stored_small_job(database).job
    edited = with_order(job, target_u_k=0.25).changed(devices=[job.devices[0].changed(condition="faulty")])
    edited = edited.with_inputs(RunSettings(averaging_s=300)).changed(skipped={"hysteresis": "Not ordered"})
    database.save_job(edited)
    database.save_job(edited)
    database.save_attempts(job.uid, [], [logged(offset_s=-3600.0)])
    log, change, *earlier = database.trail(job.uid)
    assert [line.action for line in earlier] == ["Log imported", "Measured", "Created"]
    assert log.differences == (Difference("sample.csv, T1 › Clock offset in seconds", "0", "-3600"),)
    assert change.who.startswith("Anna (")
    assert earlier[-1].at_s <= change.at_s
    assert [(each.place.split(" › ")[-2:], each.old, each.new) for each in change.differences] == [
        (["Order", "Target uncertainty U"], "0.1 K", "0.25 K"),
        (["Probe", "Condition on receipt"], "", "Damaged or incomplete"),
        (["Points", "Average over"], "10 min", "5 min"),
        (["Hysteresis", "Left out"], "no", "Not ordered"),
    ]
    assert database.trail(search="not ORDERED") == [change]
    with using_language("de"):
        assert database.trail(job.uid)[1].differences[0].new == "0,25 K"


def test_the_trail_has_a_budget_rows_value_before_its_first_edit(on_file):
    database = on_file.open()
    data = store(database, measured(bench_job()))
    job, device = data.job, data.job.devices[0]
    case = calibration_of(data, device).cases[1]
    row = next(row for row in case.generated.quantities if row.half_width and row.origin != "measured")
    after = replace_row(case.generated, row.changed(half_width="0.123 " + row.half_width.split()[-1]))
    database.save_job(job.changed(edits=with_edit((), case.generated, after, device.uid, case.key)))
    (change,) = database.trail(job.uid)[0].differences
    assert change.place == f"Budget › {device.label} › {case.title} › {row.symbol} › Half-width"
    assert change.old == row.half_width
    assert change.new.startswith("0.123 ")


def test_the_database_itself_keeps_trail_and_certificates_from_being_altered(benches):
    database = benches.open()
    data = stored_small_job(database)
    database.issue_certificate(data, data.job.devices[0].uid, render)
    lines = database.trail()
    statements = [
        "UPDATE trail SET who = 'x'",
        "UPDATE certificates SET reason = 'x'",
        "UPDATE copies SET content = ''",
    ]
    statements += [f"DELETE FROM {table}" for table in ("trail", "certificates", "copies")]
    statements += ["TRUNCATE trail" if benches.server else "REPLACE INTO trail SELECT * FROM trail"]
    for statement in statements:
        with pytest.raises(Exception, match="append-only"):
            benches.execute(statement)
    assert database.trail() == lines


def test_a_full_disk_is_named_and_the_scans_can_be_offered_again(benches):
    database, job, attempt = benches.open(), small_job(), running()
    database.save_job(job)
    disk = database._spool._local if benches.server else database._store
    pages = [1]  # SQLite takes it as the present size

    @sql.event.listens_for(disk.engine, "checkout")
    def limit(connection: sqlite3.Connection, *details):
        connection.execute(f"PRAGMA max_page_count={pages[0]}")

    many = scans(*range(1001, 21001))
    with pytest.raises(LogbookError, match="the disk is full"):
        database.record(job.uid, attempt, many)
    pages[0] = 10**6
    database.record(job.uid, attempt, many)
    assert len(database.history(job.uid)[0][1].times_s) == 20_000
