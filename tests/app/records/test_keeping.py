import contextlib
import datetime
import json
import struct

import pytest

from app.procedures.lab import Lab
from app.records import ConflictError, Customer, DeviceEntry, leave_server, open_database, use_server
from app.records._seal import seal
from app.records._store import file_store
from app.settings import read_settings
from budgets.errors import InputError
from tests.app.records.samples import all_of, render, running, scans, stored_small_job, with_order

YEAR = datetime.date.today().year


def issued_job(database, **particulars):
    data = stored_small_job(database, **particulars)
    database.issue_certificate(data, data.job.devices[0].uid, render)
    return data.job


@pytest.fixture
def elsewhere(tmp_path):
    with contextlib.closing(open_database(tmp_path / "other lab #2 100%" / "läb.sqlite")) as database:
        yield database


def test_a_job_file_opens_whole_elsewhere_and_takes_no_number_there(database, elsewhere, tmp_path):
    path, own = tmp_path / "job.icejob", issued_job(elsewhere, serial="S-9")
    job = issued_job(database)
    stored_small_job(database, customer="Confidential")
    database.export_job(job.uid, path)
    assert b"Confidential" not in path.read_bytes()
    for _again in range(2):
        assert elsewhere.import_job(path) == job.uid
        assert all_of(elsewhere, job.uid) == all_of(database, job.uid)
    assert elsewhere.certificates(own.uid)[0].issue.number == elsewhere.certificates(job.uid)[0].issue.number
    assert elsewhere.next_number() == f"{YEAR}-0002"
    assert [entry.serial for entry in elsewhere.register.entries(DeviceEntry)] == ["S-1", "S-9"]


def test_a_job_comes_back_from_a_site_unless_both_sides_have_changed_it(database, elsewhere, tmp_path):
    path, old, job = tmp_path / "job.icejob", tmp_path / "old.icejob", stored_small_job(database).job
    database.export_job(job.uid, old)
    elsewhere.import_job(old)
    elsewhere.save_job(on_site := with_order(job, place="On site"), job)
    with elsewhere.claim(job.uid):
        elsewhere.record(job.uid, running(), scans(2000))
    elsewhere.export_job(job.uid, path)
    database.import_job(path)
    database.import_job(old)
    assert (len(elsewhere.interrupted()), database.interrupted()) == (1, [])
    assert all_of(database, job.uid) == all_of(elsewhere, job.uid)
    database.save_job(here := with_order(on_site, number="here"), on_site)
    elsewhere.save_job(with_order(on_site, number="there"))
    elsewhere.export_job(job.uid, path)
    with pytest.raises(ConflictError, match="changed both here and"):
        database.import_job(path)
    assert database.load(job.uid).job == here


def test_a_file_that_is_no_sound_job_file_is_refused(on_file, elsewhere, tmp_path, icepoint):
    path = tmp_path / "job.icejob"
    elsewhere.export_job(issued_job(elsewhere).uid, path)
    sound, reading = path.read_bytes(), struct.pack("<d", 1002)
    assert reading in sound
    with contextlib.closing(file_store(path)) as store, store.writing() as writer:
        writer.exec_driver_sql("UPDATE jobs SET content = replace(content, 'r5-1', 'r9-9')")
        seal(writer)
    for content, cause in (
        (sound[: len(sound) // 2], "damaged"),
        (b"", "empty"),
        (b"Order;Customer\n" * 100, "no database"),
        (path.read_bytes(), "r9-9"),
        (sound.replace(reading, struct.pack("<d", 1002.5)), "checksum"),
        (sound.replace(b"%PDF sample", b"%PDF simple"), "checksum"),
        (sound.replace(b'"serial":"S-1"', b'"serial":"S-7"'), "checksum"),
        (elsewhere.back_up(tmp_path / "backup.sqlite").read_bytes(), "not a job file"),
    ):
        path.write_bytes(content)
        status, _out, err = icepoint("job", "import", path)
        assert (status, err.count("\n")) == (2, 1)
        assert cause in err
        assert "job.icejob" in err
    assert on_file.open().jobs() == []


def test_jobs_are_listed_and_exported_by_command(on_file, elsewhere, tmp_path, icepoint):
    database, path = on_file.open(), tmp_path / "job.icejob"
    jobs = [stored_small_job(database, number=number).job for number in ("A-17", "B-18")]
    assert [job["uid"] for job in json.loads(icepoint("job", "list", "--json")[1])["jobs"]] == [
        jobs[1].uid,
        jobs[0].uid,
    ]
    assert "A-17" not in icepoint("job", "list", "b-18")[1]
    assert "several jobs fit" in icepoint("job", "export", "Sample", path)[2]
    assert "cannot be written" in icepoint("job", "export", "A-17", tmp_path / "absent" / "a.icejob")[2]
    for words, job in (("A-17", jobs[0]), (jobs[1].uid, jobs[1])):
        assert icepoint("job", "export", words, path)[0] == 0
        assert elsewhere.import_job(path) == job.uid


def test_a_restore_keeps_what_was_there_and_gives_no_number_twice(on_file, icepoint, home):
    database = on_file.open()
    first = issued_job(database)
    before, backup = all_of(database, first.uid), icepoint("backup")[1].strip()
    second = issued_job(database)
    assert "in use" in icepoint("backup", database.location)[2]
    assert "Close every window" in icepoint("restore", backup)[2]
    on_file.close()
    status, out, _err = icepoint("restore", backup)
    assert (status, f"will be {YEAR}-0003" in out) == (0, True)
    database = on_file.open()
    assert [job.uid for job in database.jobs()] == [first.uid]
    assert all_of(database, first.uid) == before
    assert database.trail()[0].action == "Restored from a backup"
    with contextlib.closing(open_database(next(home.glob("backups/before-restore-*.sqlite")))) as kept:
        assert kept.load(second.uid).job == second


def test_a_damaged_database_is_put_aside_by_a_restore_but_never_by_a_damaged_backup(on_file, icepoint, home):
    job = issued_job(database := on_file.open())
    backup, path = database.back_up(home / "backup.sqlite"), home / "icepoint.sqlite"
    on_file.close()
    (home / "half.sqlite").write_bytes(backup.read_bytes()[:20_000])
    path.write_bytes(b"x" * 5000)
    assert icepoint("restore", home / "half.sqlite")[0] == 2
    assert path.read_bytes() == b"x" * 5000
    assert icepoint("restore", backup)[0] == 0
    assert next(home.glob("backups/damaged-*.sqlite")).read_bytes() == b"x" * 5000
    assert on_file.open().load(job.uid).job == job


@pytest.mark.parametrize(
    ("sound", "spoilt"),
    [
        (struct.pack("<d", 1002), struct.pack("<d", 1002.5)),
        (b"%PDF sample", b"%PDF simple"),
        (b'"serial":"S-1"', b'"serial":"S-7"'),
        (b'"serial":"S-1"', b'"serial":"S-\xff"'),
    ],
)
def test_a_backup_that_is_damaged_within_a_value_is_refused(benches, icepoint, home, sound, spoilt):
    issued_job(database := benches.open())
    backup = database.back_up(home / "backup.sqlite")
    later = issued_job(database)
    benches.close()
    assert sound in backup.read_bytes()
    backup.write_bytes(backup.read_bytes().replace(sound, spoilt))
    status, _out, err = icepoint("restore", backup)
    assert (status, err.count("\n")) == (2, 1)
    assert "backup.sqlite: damaged" in err
    assert benches.open().load(later.uid).job == later
    assert not list(home.glob("backups/*"))
    with pytest.raises(InputError, match="damaged"):  # nor is it taken when put in the database's place by hand
        open_database(backup)


def test_a_backup_that_has_been_worked_on_as_a_database_is_not_taken_for_damaged(on_file, icepoint, home):
    backup = on_file.open().back_up(home / "backup.sqlite")
    on_file.close()
    with contextlib.closing(open_database(backup)) as database:
        job = issued_job(database)
    assert icepoint("restore", backup)[0] == 0
    assert on_file.open().load(job.uid).job == job


def test_a_lab_moves_to_a_server_and_its_backup_restores_to_either(on_file, postgres, credentials, icepoint, home):
    database, url = on_file.open(), postgres.url(postgres.new_database())
    database.save_lab(Lab(name="Sample laboratory"))
    job = issued_job(database)
    expected = all_of(database, job.uid), database.register.entries(Customer), database.lab(), f"{YEAR}-0002"

    def check(place):
        database = on_file.open()
        found = all_of(database, job.uid), database.register.entries(Customer), database.lab(), database.next_number()
        assert (found, database.location.endswith(place)) == (expected, True)
        stored_small_job(database)  # new rows get new keys
        on_file.close()

    assert "Close every window" in icepoint("database", "move", url)[2]
    on_file.close()
    assert icepoint("database", "move", url)[0] == 0
    assert not (home / "icepoint.sqlite").exists()
    check(url.rpartition("/")[2])
    backup = icepoint("backup")[1].strip()
    assert "already holds a lab's records" in icepoint("restore", backup)[2]
    use_server(postgres.url(empty := postgres.new_database()))
    assert icepoint("restore", backup)[0] == 0
    check(empty)
    leave_server()
    assert icepoint("restore", backup)[0] == 0
    check("icepoint.sqlite")
    assert "already holds a lab's records" in icepoint("database", "move", url)[2]
    assert "database" not in read_settings()
    check("icepoint.sqlite")


def test_a_server_that_cannot_hold_all_text_is_refused(postgres, credentials):
    with pytest.raises(InputError, match="UTF8"):
        use_server(postgres.url(postgres.new_database("ENCODING 'LATIN1' TEMPLATE template0")))
