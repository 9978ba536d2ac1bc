import datetime
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.procedures.lab import Lab
from app.procedures.measurements import LogbookError
from app.records import ConflictError
from budgets.errors import InputError
from tests.app.records.samples import finished, logged, render, running, scans, stored_small_job, with_order

YEAR = datetime.date.today().year


def issue(database, data, **options):
    return database.issue_certificate(data, data.job.devices[0].uid, render, **options)


def test_issuing_freezes_and_an_amendment_names_what_it_replaces(database):
    data = stored_small_job(database)
    uid, corrected = data.job.uid, with_order(data.job, customer="Corrected")
    first = issue(database, data)
    assert first.issue.number == f"{YEAR}-0001"
    assert database.is_frozen(uid)
    assert [(job.uid, job.frozen) for job in database.jobs(first.issue.number)] == [(uid, True)]
    for change in (
        lambda: database.save_job(corrected),
        lambda: database.save_attempts(uid, [], [logged(5.0)]),
        database.claim(uid).__enter__,
    ):
        with pytest.raises(InputError, match="frozen"):
            change()
    with pytest.raises(InputError, match="reason"):
        database.reopen(uid, " ")
    database.reopen(uid, "Wrong name")
    database.save_job(corrected)
    database.save_attempts(uid, [], [logged(5.0)])
    with pytest.raises(InputError, match="amendment needs a reason"):
        issue(database, database.load(uid))
    second = issue(database, database.load(uid), reason="Wrong name")
    assert (second.issue.number, second.issue.replaces) == (f"{YEAR}-0002", f"{YEAR}-0001")
    old, new = database.certificates(uid)
    assert (old.files, old.replaced_by, new) == (first.files, f"{YEAR}-0002", second)
    then = database.certified_data(old)
    assert (then.job, then.attempts, then.logs["c"].clock_offset_s) == (data.job, data.attempts, 0.0)
    assert then.averaged[data.attempts[0].uid].times_s.tolist() == [1001, 1002]
    assert database.is_frozen(uid)
    actions = [line.action for line in database.trail(uid)]
    assert (actions.count("Certificate issued"), actions.count("Reopened for an amendment")) == (2, 1)


def test_no_reading_gets_into_a_frozen_job(on_file):
    database = on_file.open()
    data = stored_small_job(database)
    issue(database, data)
    with pytest.raises(LogbookError, match="frozen"):
        database.record(data.job.uid, running(), scans(2000))


def test_what_is_refused_takes_no_number(database):
    data = stored_small_job(database)
    job = data.job

    def fail(issue):
        raise InputError("something is missing")

    with pytest.raises(InputError, match="something is missing"):
        database.issue_certificate(data, job.devices[0].uid, fail)
    with pytest.raises(ConflictError):
        issue(database, data.with_job(with_order(job, number="not stored")))
    with database.claim(job.uid), pytest.raises(ConflictError, match="being measured"):
        issue(database, data)
    database.record(job.uid, finished(running(simulated=True), 1002), scans(1001, 1002))
    with pytest.raises(ConflictError):
        issue(database, data)
    with pytest.raises(InputError, match="Simulated"):
        issue(database, database.load(job.uid))
    assert (database.next_number(), database.is_frozen(job.uid)) == (f"{YEAR}-0001", False)


def test_benches_that_issue_at_once_share_one_sequence(benches):
    databases = [benches.open(name) for name in ("Anna", "Ben", "Cem")]
    work = [(each, stored_small_job(each)) for each in databases * 3]
    with ThreadPoolExecutor(len(work)) as pool:
        numbers = [certificate.issue.number for certificate in pool.map(lambda pair: issue(*pair), work)]
    assert sorted(numbers) == [f"{YEAR}-{count:04}" for count in range(1, 10)]


def test_numbers_follow_the_pattern_and_are_never_given_twice(database):
    database.save_lab(Lab(number_pattern="K1#"))
    assert issue(database, stored_small_job(database)).issue.number == "K11"
    database.save_lab(Lab(number_pattern="K#"))
    database.continue_numbers_at(11)
    assert database.next_number() == "K12"
    with pytest.raises(InputError, match="no number is given twice"):
        database.continue_numbers_at(3)
    database.save_lab(Lab(number_pattern="T/{yy}{month}/###"))
    assert database.next_number() == f"T/{datetime.date.today():%y%m}/001"


@pytest.mark.parametrize("pattern", ["", "K-{year}", "#-#", "{day}-##", "a\n##"])
def test_a_pattern_without_one_count_is_refused(pattern):
    with pytest.raises(InputError, match="one run of #"):
        Lab().changed(number_pattern=pattern)


def test_a_device_with_a_certificate_stays_in_its_job(database):
    data = stored_small_job(database)
    issue(database, data)
    database.reopen(data.job.uid, "Wrong serial number")
    with pytest.raises(InputError, match=f"has certificate {YEAR}-0001"):
        database.save_job(data.job.without_device(data.job.devices[0].uid))
    assert database.load(data.job.uid).job == data.job
