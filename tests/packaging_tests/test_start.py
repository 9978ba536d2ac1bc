"""Starting on a computer that lacks something: a display, a library, a console or UTF-8."""

import ctypes
import importlib
import os
import re
import signal
import socket
import subprocess
import sys
import time
import types

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from app import cli
from app.commands import _window
from tests.conftest import ROOT

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display or a system library")
SCREEN = ("DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "QT_QPA_PLATFORM")


def start(*words, **variables):
    environment = {name: value for name, value in os.environ.items() if name not in SCREEN} | variables
    return subprocess.run([sys.executable, *words], cwd=ROOT, env=environment, capture_output=True, timeout=300)


@pytest.fixture
def screen(monkeypatch):
    for name in SCREEN:
        monkeypatch.delenv(name, raising=False)
    return monkeypatch.setenv


@pytest.fixture
def boxes(monkeypatch, qapp):
    """Starts ``icepoint-gui`` as Windows does, with neither output, and gives the texts that it shows."""

    def run(*words):
        shown = []

        def show(box):
            assert box.textFormat() == Qt.TextFormat.PlainText
            shown.append(box.text())

        user32 = types.SimpleNamespace(MessageBoxW=lambda owner, text, title, kind: shown.append(text))
        with monkeypatch.context() as patch:
            patch.setattr(QMessageBox, "exec", show)
            patch.setattr(ctypes, "windll", types.SimpleNamespace(user32=user32), raising=False)
            for name, value in (("argv", ["icepoint-gui", *words]), ("stdout", None), ("stderr", None)):
                patch.setattr(sys, name, value)
            status = cli.main_windowed()
            sys.stdout.close()
            sys.stderr.close()
        return status, shown

    return run


@linux_only
@pytest.mark.parametrize(
    "variables", [{}, {"WAYLAND_DISPLAY": "gone"}, {"QT_QPA_PLATFORM": "wayland"}, {"QT_QPA_PLATFORM": "xcb"}]
)
def test_no_display_is_one_line(variables, tmp_path):
    done = start("-m", "app", XDG_RUNTIME_DIR=str(tmp_path), **variables)
    assert done.returncode == 2
    assert re.fullmatch(rb"icepoint: there is no display\. .* --headless .*\n", done.stderr)


@linux_only
def test_a_missing_library_of_qt_is_named(icepoint, monkeypatch):
    def load(name, real=importlib.import_module):
        if name == "PySide6.QtWidgets":
            raise ImportError("libEGL.so.1: cannot open shared object file: No such file or directory")
        return real(name)

    monkeypatch.setattr(importlib, "import_module", load)
    status, _out, err = icepoint()
    assert status == 2
    assert re.fullmatch(r"icepoint: the system library libEGL\.so\.1 is missing\..* apt install libegl1 .*\n", err)


@linux_only
@pytest.mark.parametrize("wayland", [False, True])
def test_a_missing_library_of_a_plug_in_is_named(icepoint, monkeypatch, screen, tmp_path, wayland):
    def load(path):
        library = "libwayland-cursor.so.0" if "wayland" in os.path.basename(path) else "libxcb-cursor.so.0"
        raise OSError("a bundle's words") from OSError(f"{library}: cannot open shared object file")

    monkeypatch.setattr(ctypes, "CDLL", load)
    monkeypatch.chdir(tmp_path)
    with socket.socket(socket.AF_UNIX) as desktop:
        desktop.bind("desktop")
        screen(*(("WAYLAND_DISPLAY", str(tmp_path / "desktop")) if wayland else ("DISPLAY", "unused")))
        status, _out, err = icepoint()
    assert status == 2
    assert f"{'libwayland' if wayland else 'libxcb'}-cursor.so.0 is missing" in err


def test_ci_installs_the_libraries_that_users_are_told_to():
    assert set(_window._PACKAGES.split()) <= set((ROOT / ".ci" / "run").read_text(encoding="utf-8").split())


@pytest.mark.parametrize("system", ["darwin", "win32"])
def test_without_a_console_a_refusal_is_shown_and_logged(boxes, home, monkeypatch, system):
    (home / "settings.toml").write_text("format = 99", encoding="utf-8")
    monkeypatch.setattr(_window, "sys", types.SimpleNamespace(platform=system, stderr=None, argv=[]))
    status, (text,) = boxes()
    assert status == 2
    assert text.endswith("settings.toml: written by a newer Icepoint")
    assert text in (home / "icepoint.log").read_text(encoding="utf-8")


def test_without_a_console_a_crash_at_start_is_shown_and_logged(boxes, home, monkeypatch):
    monkeypatch.setattr(_window, "open_window", lambda: importlib.import_module("lost_in_an_update"))
    assert boxes() == (1, ["Icepoint could not start: ModuleNotFoundError: No module named 'lost_in_an_update'"])
    assert "Traceback" in (home / "icepoint.log").read_text(encoding="utf-8")


def test_without_a_console_printing_does_no_harm(boxes):
    assert boxes("convert", "pt100", "100 °C") == (0, [])


def test_nothing_relies_on_the_default_encoding(tmp_path):
    """ASCII stands in for Windows' code page. Python itself reports each file that is opened without an encoding."""
    script = (
        "import sys; from app.cli import main; out = sys.argv[1]; "
        "sys.exit(main(['demo', '--headless', '--out', out]) or main(['convert', 'pt100', '100 degC']))"
    )
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "LANGUAGE": "de"}
    if not f"{ROOT}{sys.prefix}{tmp_path}".isascii():  # Python could not load its own libraries from there
        legacy = {"LANGUAGE": "de"}
    done = start("-X", "warn_default_encoding", "-c", script, str(tmp_path), **legacy)
    assert done.returncode == 0, done.stderr
    assert re.search("138,505.* Ω", done.stdout.decode())
    ours = re.escape(str(ROOT)) + r"[\\/](app|budgets|instruments|resources|widgets)\b.*EncodingWarning"
    assert not re.search(ours, done.stderr.decode())


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe otherwise")
def test_a_reader_that_has_gone_is_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        command = [sys.executable, "-m", "app", "demo", "--list"]
        done = subprocess.run(command, cwd=ROOT, stdout=pipe, stderr=subprocess.PIPE, timeout=300)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signal")
def test_closing_the_terminal_closes_the_window_in_order(home):
    def heed_it():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with subprocess.Popen([sys.executable, "-m", "app"], cwd=ROOT, preexec_fn=heed_it) as window:
        try:
            deadline = time.monotonic() + 300
            while not (home / "icepoint.sqlite").exists() and window.poll() is None and time.monotonic() < deadline:
                time.sleep(0.05)
            window.send_signal(signal.SIGHUP)
            assert window.wait(300) == 0
        finally:
            window.kill()
    assert "geometry" in (home / "settings.toml").read_text(encoding="utf-8")
