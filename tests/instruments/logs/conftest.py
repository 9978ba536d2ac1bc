import time

import pytest

from instruments.logs import LogOptions, read_log
from tests.conftest import need


@pytest.fixture
def read(tmp_path):
    """Read text as a log file: ``read(text, saved_as="utf-16", date_order="dmy")``."""

    def run(text, saved_as="utf-8", **options):
        path = tmp_path / "log.csv"
        path.write_bytes(text.encode(saved_as) if isinstance(text, str) else text)
        return read_log(path, LogOptions(**options))

    return run


@pytest.fixture
def local_zone(monkeypatch):
    """Make a zone, given as a POSIX rule, this computer's own."""
    need(hasattr(time, "tzset"), "the local time zone cannot be changed on this system")

    def choose(rule):
        monkeypatch.setenv("TZ", rule)
        time.tzset()

    yield choose
    monkeypatch.undo()
    time.tzset()


def readings(log):
    """Name → unit and values, with None for an invalid one."""
    return {c.name: (c.unit, [None if value != value else value for value in c.values.tolist()]) for c in log.channels}


def times(log, channel=0):
    return pytest.approx(log.channels[channel].times_s.tolist(), abs=1e-6)


def warned(log, words):
    return any(words in warning for warning in log.warnings)
