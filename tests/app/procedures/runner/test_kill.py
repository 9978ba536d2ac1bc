import contextlib
import random
import subprocess
import sys

import pytest

from app.procedures.evaluation import calibration_of
from app.procedures.runner import make_safe, run_unattended
from app.records import open_database
from tests.conftest import ROOT

RUN = """
import sys
from pathlib import Path
from app.procedures.runner import Controls, Runner, Scan
from app.records import open_database

def tell(event):
    if isinstance(event, Scan):
        print(repr(event.time_s), flush=True)

database = open_database(Path(sys.argv[1]))
Runner(database.load(sys.argv[2]), database, Controls(speed=float(sys.argv[3]) or None), tell).run()
"""


def killed_after(scans, path, job, speed=0):
    """Run the job in another process, kill that, and return the times of all scans that it had taken."""
    command = [sys.executable, "-c", RUN, str(path), job.uid, str(speed)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, text=True) as process:
        lines = [process.stdout.readline() for _scan in range(scans)]
        process.kill()
        return [float(line) for line in (*lines, *process.stdout) if line.endswith("\n")]


@pytest.fixture
def stored(rig, tmp_path):
    with contextlib.closing(open_database(tmp_path / "lab.sqlite")) as database:
        database.save_job(rig.job)
        yield database, tmp_path / "lab.sqlite"


def test_a_kill_loses_at_most_the_scan_in_hand(rig, stored):
    database, path = stored
    taken_s = killed_after(4, path, rig.job, speed=20)  # a scan every half second
    ((_attempt, scans),) = database.history(rig.job.uid)
    assert list(scans.times_s)[: len(taken_s) - 1] == taken_s[:-1]
    assert rig.world.set_point_c("Block") == 0
    assert make_safe(rig.job) == []
    assert rig.world.set_point_c("Block") == 25


def test_a_run_that_is_killed_at_random_moments_resumes_to_the_right_results(rig, stored):
    database, path = stored
    chance = random.Random(7)
    for _kill in range(3):
        killed_after(chance.randrange(100, 300), path, rig.job)
        assert [entry.uid for entry in database.interrupted()] == [rig.job.uid]
        database.close_interrupted(rig.job.uid)
        assert database.interrupted() == []
    run_unattended(database.load(rig.job.uid), database)
    data = database.load(rig.job.uid)
    assert sorted(attempt.outcome for attempt in data.attempts) == ["measured"] * 5 + ["stopped"] * 3
    points = calibration_of(data, rig.job.devices[0]).points
    truth_k = [rig.world.deviation_k("Pt100 A", t_c) for t_c in (0, 100, 200, 300, 400)]
    assert [point.deviation_k for point in points] == pytest.approx(truth_k, abs=0.035)
