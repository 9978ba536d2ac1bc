import os
import shutil
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
pytest.register_assert_rewrite("tests.instruments.drivers.peer")

ROOT = Path(__file__).parent.parent


def need(present, reason):
    """Skip where something is absent, except in CI, which must have everything."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    need(folder.is_dir(), "needs third-party files from ../shared, which is absent")
    return folder


@pytest.fixture(scope="session")
def libreoffice():
    program = shutil.which("soffice")
    need(program, "needs LibreOffice (soffice), which is not installed")
    return program


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """An empty data folder and English, whatever the machine has."""
    from resources.language import set_language

    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ICEPOINT_HOME", str(folder))
    monkeypatch.setenv("LANGUAGE", "en")
    yield folder
    set_language("en")


@pytest.fixture
def icepoint(capsys):
    """Run the command line: ``status, out, err = icepoint("budget", path, "--json")``."""
    from app.cli import main

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
