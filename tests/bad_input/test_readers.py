"""Seeded damage to what each reader reads: a sound result or a one-line refusal, and nothing else."""

import contextlib
import random
from collections import Counter

import pytest

from app.records import open_database
from budgets.errors import InputError
from tests.app.records.samples import stored_small_job
from tests.fuzz.damage import damaged
from tests.fuzz.targets import TARGETS, accepts

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

# The other readers have seeded tests of their own, beside their packages' other tests.
TRIALS = {"profile": 200, "bench": 150, "settings": 150, "workbook": 25, "dcc": 60, "list": 25}


@pytest.mark.parametrize("name", TARGETS)
def test_the_samples_from_which_damage_starts_are_read(name, home):
    assert {accepts(name, sample, home) for sample in TARGETS[name].samples(home)} == {True}


@pytest.mark.parametrize(("name", "trials"), TRIALS.items())
def test_a_damaged_file_is_read_or_refused(name, trials, home):
    chance, samples = random.Random(1), TARGETS[name].samples(home)
    assert {accepts(name, damaged(chance.choice(samples), chance), home) for _trial in range(trials)} == {True, False}


def test_a_damaged_job_file_is_imported_whole_or_not_at_all(tmp_path):
    chance, path, outcomes = random.Random(1), tmp_path / "job.icejob", Counter()
    with contextlib.closing(open_database(tmp_path / "theirs.sqlite")) as theirs:
        theirs.export_job(stored_small_job(theirs).job.uid, path)
    sound = path.read_bytes()
    used = [place for place, byte in enumerate(sound) if byte]
    for trial in range(30):
        content = bytearray(sound)
        content[chance.choice(used)] = chance.choice(b'\x00\x01\x7f\xff9x"')
        path.write_bytes(content[: chance.choice(used)] if trial % 10 == 0 else content)
        with contextlib.closing(open_database(tmp_path / f"{trial}.sqlite")) as ours:
            try:
                uid = ours.import_job(path)
            except InputError:
                assert not ours.jobs()
            else:
                assert ours.load(uid).job.uid == uid
                assert ours.history(uid) is not None
                assert ours.trail(uid)
            outcomes[len(ours.jobs())] += 1
    assert outcomes[0] >= 3
