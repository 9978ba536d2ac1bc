import importlib
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display or Qt's libraries")


@pytest.mark.parametrize("display", [None, "/no/such/socket:0"])
@pytest.mark.parametrize("words", [(), ("demo",)])
def test_without_a_display_there_is_one_line(icepoint, monkeypatch, words, display):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    if display:
        monkeypatch.setenv("DISPLAY", display)
    status, _out, err = icepoint(*words)
    assert (status, err.count("\n")) == (2, 1)
    assert "--headless" in err


def test_a_missing_library_is_named_with_its_cure(icepoint, monkeypatch):
    real = importlib.import_module

    def lacking(name):
        if name.startswith("PySide6"):
            raise ImportError("libEGL.so.1: cannot open shared object file: No such file or directory")
        return real(name)

    monkeypatch.setattr(importlib, "import_module", lacking)
    status, _out, err = icepoint()
    assert (status, err.count("\n")) == (2, 1)
    assert "libEGL.so.1 is missing" in err
    assert "apt install libegl1" in err
