import logging
import os
import subprocess
import sys
import time
import traceback

import pytest

from app.procedures.measurements import LogbookError
from app.records import ConflictError, open_database, use_server
from app.settings import change_settings, read_settings
from budgets.errors import InputError
from tests.app.records.samples import finished, running, scans, small_job, with_order
from tests.conftest import ROOT

RUN_UNTIL_KILLED = """
import sys
import keyring
keyring.get_password = lambda service, name: None
from app.records import open_database
from tests.app.records.samples import running, scans
database = open_database()
with database.claim(sys.argv[1]):
    database.record(sys.argv[1], running(), scans(1001, 1002))
    print("running", flush=True)
    sys.stdin.read()
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_running_job_is_closed_to_other_windows_and_benches(benches):
    here, job, attempt = benches.open("Anna"), small_job(), running()
    here.save_job(job)
    others = [benches.open("Anna"), benches.open("Ben")]
    with here.claim(job.uid):
        here.record(job.uid, attempt, scans(1001))
        job = with_order(job, ambient_c=23)
        here.save_job(job)
        for database in (here, *others):
            assert database.interrupted() == []
            with pytest.raises(ConflictError, match="being measured by Anna"), database.claim(job.uid):
                pass
        for other in others:
            with pytest.raises(ConflictError, match="being measured by Anna"):
                other.save_job(with_order(job, number="1"), job)
            with pytest.raises(ConflictError, match="being measured by Anna"):
                other.close_interrupted(job.uid)
        here.record(job.uid, finished(attempt, 1002), scans(1002))
    with others[1].claim(job.uid) as data:
        assert [each.outcome for each in data.attempts] == ["measured"]


def test_a_killed_run_is_offered_at_once_with_its_readings(benches):
    database, job = benches.open(), small_job()
    database.save_job(job)
    environment = os.environ | ({"PGPASSWORD": benches.server.password} if benches.server else {})
    script = RUN_UNTIL_KILLED if benches.server else RUN_UNTIL_KILLED.replace("\nimport keyring\nkeyring.", "\n#")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, job.uid], cwd=ROOT, env=environment, **pipes) as process:
        try:
            assert process.stdout.readline().strip() == b"running"
            assert database.interrupted() == []
        finally:
            process.kill()
    assert [entry.uid for entry in database.interrupted()] == [job.uid]
    if benches.server:  # its heat source is not on the other bench
        assert benches.open("Ben").interrupted() == []
    with database.claim(job.uid):
        ((attempt, kept),) = database.history(job.uid)
    assert (attempt.outcome, attempt.spans[0].end_s, kept.times_s.tolist()) == ("stopped", 1002, [1001, 1002])
    assert database.interrupted() == []


def test_a_claim_lasts_while_it_is_renewed_and_a_lost_one_stops_its_run(on_server, monkeypatch):
    anna, ben, job = on_server.open("Anna"), on_server.open("Ben"), small_job()
    anna.save_job(job)
    with anna.claim(job.uid):
        on_server.execute("UPDATE claims SET seen_s = 0")
        anna._claims.renew()
        assert on_server.execute("SELECT seen_s FROM claims")[0][0] == pytest.approx(time.time(), abs=600)
        monkeypatch.setattr("app.records._claims._LAPSES_S", -1.0)
        with ben.claim(job.uid):
            anna._claims.renew()
            with pytest.raises(LogbookError, match=r"Ben .* has taken this job over"):
                anna.record(job.uid, running(), scans(1001))
    assert ben.history(job.uid)[0][1].times_s.tolist() == [1001]


def test_no_reading_is_lost_when_the_server_drops(on_server, postgres, monkeypatch):
    """One bench measures on through the outage; the other is closed during it and started again later."""
    monkeypatch.setattr("app.records._spool._RETRY_S", 0.05)
    staying, leaving = on_server.open("Anna"), on_server.open("Ben")
    runs = [(database, small_job(), running()) for database in (staying, leaving)]
    for database, job, _attempt in runs:
        database.save_job(job)
    with staying.claim(runs[0][1].uid):
        with leaving.claim(runs[1][1].uid):
            for database, job, attempt in runs:
                database.record(job.uid, attempt, scans(1001))
            postgres.crash()
            try:
                for database, job, attempt in runs:
                    for time_s in range(1002, 1020):
                        database.record(job.uid, attempt, scans(time_s))
                    database.record(job.uid, finished(attempt, 1020), scans(1020))
                wait_until(lambda: "no connection to the server" in staying.unsent)
                with pytest.raises(InputError, match="no connection to the server"):
                    staying.load(runs[0][1].uid)
                leaving.close()
            finally:
                postgres.start()
        wait_until(lambda: not staying.unsent)
        third = on_server.open("Cem")
        with pytest.raises(ConflictError), third.claim(runs[0][1].uid):
            pass
        on_server.open("Ben")
        for _database, job, _attempt in runs:
            wait_until(lambda job=job: third.history(job.uid, "measured"))
            assert third.history(job.uid)[0][1].times_s.tolist() == list(range(1001, 1021))


def test_the_password_is_in_no_file_and_no_log(home, postgres, credentials, caplog, icepoint):
    caplog.set_level(logging.DEBUG)
    name, secret = postgres.new_database(), postgres.password.split()[-1]
    change_settings(database=postgres.url(name))  # as if typed into the file
    status, out, err = icepoint("database")
    assert (status, read_settings()["database"]) == (0, postgres.url(name, with_password=False))
    assert list(credentials.values()) == [postgres.password]
    assert secret not in out + err + caplog.text
    assert not any(secret.encode() in path.read_bytes() for path in home.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://lab:SECRET@127.0.0.1:{port}/postgres",
        "postgresql://lab:a@SECRET@127.0.0.1:{port}/postgres",
        "postgresql://lab@127.0.0.1:{port}/postgres?password=SECRET",
        "postgresql://127.0.0.1:{port}/SECRET@127.0.0.1:{port}/postgres",
        "postgresql://lab:a#SECRET@127.0.0.1:{port}/postgres",
        "lab:SECRET@127.0.0.1:{port}",
    ],
)
def test_a_wrong_password_or_url_is_refused_without_repeating_it(url, postgres, credentials, icepoint):
    url = url.format(port=postgres.port)
    with pytest.raises(InputError, match=r"password authentication failed|must look like") as caught:
        use_server(url)
    assert "SECRET" not in "".join(traceback.format_exception(caught.value))
    status, _out, err = icepoint("database", url)
    assert (status, "SECRET" in err, credentials, read_settings()) == (2, False, {}, {})


def test_without_a_credential_store_the_password_comes_from_the_environment(postgres, credentials, monkeypatch):
    import keyring

    def absent(*arguments):
        raise keyring.errors.NoKeyringError

    monkeypatch.setattr(keyring, "set_password", absent)
    monkeypatch.setattr(keyring, "get_password", absent)
    name = postgres.new_database()
    with pytest.raises(InputError, match="PGPASSWORD"):
        use_server(postgres.url(name))
    assert read_settings() == {}
    monkeypatch.setenv("PGPASSWORD", postgres.password)
    use_server(postgres.url(name, with_password=False))
    open_database().close()
    assert read_settings()["database"].endswith(name)
