"""The launcher in a copy of its own, with a stand-in for Icepoint and for pip, so that nothing is fetched."""

import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

from tests.conftest import ROOT

# Makes a real environment, whose pip is the one below.
VENV = """
import os, pathlib, shutil, sys, sysconfig, importlib.util
spec = importlib.util.spec_from_file_location("real", pathlib.Path(sysconfig.get_path("stdlib"), "venv", "__init__.py"))
real = importlib.util.module_from_spec(spec)
spec.loader.exec_module(real)
real.create(sys.argv[1], symlinks=os.name != "nt")
if os.environ.get("VENV") == "fails":
    sys.exit(1)
packages = sysconfig.get_path("purelib", "venv", {"base": sys.argv[1]})
shutil.copy(pathlib.Path(__file__).with_name("fake_pip.py"), pathlib.Path(packages, "pip.py"))
"""
PIP = """
import os, pathlib, sys
if __name__ == "__main__":
    if os.environ.get("PIP") == "waits":
        pathlib.Path(sys.prefix, "half-installed").touch()
    print("pip installs", pathlib.Path(sys.argv[-1]).name, flush=True)
    if os.environ.get("PIP") == "waits":
        sys.stdin.read()
    sys.exit(os.environ.get("PIP") == "fails")
"""
APP = """
import json, os, sys
print(json.dumps({"arguments": sys.argv[1:], "folder": os.getcwd(), "environment": sys.prefix}))
sys.exit(int(os.environ.get("STATUS", 0)))
"""
posix_only = pytest.mark.skipif(os.name == "nt", reason="signals a process group")


def heed_ctrl_c():
    """A test run that was started in the background ignores it, and would hand that down."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Checkout:
    def __init__(self, folder):
        self.root, self.elsewhere, self._tools = folder / "Prüf labor", folder / "my jobs", folder / "tools"
        for path, text in {
            self.root / "packaging" / "requirements.txt": "one==1\n",
            self.root / "app" / "__main__.py": APP,
            self.elsewhere / "app" / "__init__.py": "raise SystemExit('the wrong app')",
            self._tools / "venv.py": VENV,
            self._tools / "fake_pip.py": PIP,
        }.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        shutil.copy(ROOT / "packaging" / "launch.py", self.root / "packaging")

    def start(self, *words, **variables):
        return subprocess.Popen(
            [sys.executable, os.path.join("..", self.root.name, "packaging", "launch.py"), *words],
            cwd=self.elsewhere,
            env={**os.environ, "PYTHONPATH": str(self._tools), **variables},
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
            preexec_fn=None if os.name == "nt" else heed_ctrl_c,
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
        )

    def launch(self, *words, **variables):
        process = self.start(*words, **variables)
        out, err = process.communicate(timeout=120)
        return process.returncode, out, err


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path.resolve())


def read_until(process, text):
    assert any(text in line for line in process.stderr)


def test_arguments_folder_and_status_pass_through(checkout):
    status, out, _err = checkout.launch("budget", "../Bäder 1/a.toml", "--json", STATUS="1")
    assert status == 1
    assert json.loads(out) == {
        "arguments": ["budget", "../Bäder 1/a.toml", "--json"],
        "folder": str(checkout.elsewhere),
        "environment": str(checkout.root / ".venv"),
    }


def test_it_installs_once_and_again_when_the_pins_change(checkout):
    assert "pip installs requirements.txt" in checkout.launch()[2]
    assert checkout.launch()[::2] == (0, "")
    (checkout.root / "packaging" / "requirements.txt").write_text("one==2\n", encoding="utf-8")
    err = checkout.launch()[2]
    assert "pip installs" in err
    assert "Making an environment" not in err


@pytest.mark.parametrize(("part", "advice"), [("PIP", "Check the network"), ("VENV", "apt install python3-venv")])
def test_a_failed_installation_says_what_to_do_and_is_tried_again(checkout, part, advice):
    status, out, err = checkout.launch(**{part: "fails"})
    assert (status, out) == (2, "")
    assert advice in err.splitlines()[-1]
    status, _out, err = checkout.launch()
    assert status == 0
    assert "pip installs" in err


@posix_only
@pytest.mark.parametrize(("name", "expected"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_installation_begins_afresh(checkout, name, expected):
    first = checkout.start(PIP="waits")
    read_until(first, "pip installs")
    os.killpg(first.pid, getattr(signal, name))
    first.communicate(timeout=120)
    assert first.returncode == expected
    assert checkout.launch()[0] == 0
    assert not (checkout.root / ".venv" / "half-installed").exists()


def test_a_second_start_waits_for_the_first(checkout):
    first = checkout.start(PIP="waits")
    read_until(first, "pip installs")
    second = checkout.start()
    read_until(second, "Waiting for another start")
    first.communicate(timeout=120)
    assert second.communicate(timeout=120)[1] == ""
    assert (first.returncode, second.returncode) == (0, 0)


def test_an_environment_that_has_lost_its_packages_is_made_again(checkout):
    checkout.launch()
    shutil.rmtree(next((checkout.root / ".venv").rglob("site-packages")))
    status, _out, err = checkout.launch()
    assert status == 0
    assert "pip installs" in err


def test_a_folder_that_cannot_be_written_is_one_line(checkout):
    (checkout.root / "build").touch()
    status, _out, err = checkout.launch()
    assert status == 2
    assert err.startswith("icepoint: cannot install into")
    assert len(err.splitlines()) == 1
