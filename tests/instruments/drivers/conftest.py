from types import SimpleNamespace

import pytest

from instruments.drivers import _instrument, profile_folder


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The pauses that a driver asks for, none of which is waited out. The VISA library is pyvisa-py."""
    asked = []
    monkeypatch.setattr(_instrument, "time", SimpleNamespace(sleep=asked.append))
    monkeypatch.setenv("PYVISA_LIBRARY", "@py")
    return asked


@pytest.fixture
def own_profile():
    """Put a profile in the lab's folder and return its key."""

    def write(text, key="own", encoding="utf-8"):
        profile_folder().mkdir(exist_ok=True)
        (profile_folder() / f"{key}.toml").write_bytes(text.encode(encoding))
        return key

    return write


@pytest.fixture
def hasty(own_profile):
    """A shipped readout that allows no time for measuring, so that its time-outs are short."""
    return lambda key: own_profile(f'format = 1\ntitle = "Hasty"\nbased_on = "{key}"\nreading_s = 0')
