"""Installs Icepoint into an environment of its own, and tries an installation as a user would."""

import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable
from pathlib import Path

__all__ = ["HERE", "ROOT", "TrialError", "install", "make_environment", "run", "try_out", "working_files"]

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
_PACKAGES = ("app", "budgets", "instruments", "resources", "widgets")
_PATIENCE_S = 600


class TrialError(Exception):
    """A step failed; the text says which."""


def run(*command: object, folder: Path | None = None, variables: dict[str, str] | None = None) -> str:
    """Run a program out of reach of the checkout's packages, and return its output."""
    words = [str(word) for word in command]
    done = subprocess.run(
        words,
        cwd=folder,
        env=_environment(variables or {}),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=3 * _PATIENCE_S,
    )
    if done.returncode:
        raise TrialError(f"{' '.join(words)} ended with status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def make_environment(folder: Path) -> Path:
    """Make an empty environment, and return the folder of its programs."""
    run(sys.executable, "-m", "venv", "--clear", folder)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def install(programs: Path, *wanted: object) -> None:
    """Install what is named and what it asks for, at the pinned versions."""
    pins = [word for path in sorted(HERE.glob("requirements*.txt")) for word in ("--constraint", path)]
    run(programs / "python", "-m", "pip", "install", "--quiet", "--no-compile", *pins, *wanted)


def working_files() -> list[str]:
    """Return the checkout's files that an installation is made of."""
    found = (path for folder in (*_PACKAGES, "docs") for path in (ROOT / folder).rglob("*") if path.is_file())
    return [path.relative_to(ROOT).as_posix() for path in found if "__pycache__" not in path.parts]


def try_out(programs: Path, probe: list[Path], files: Iterable[str]) -> None:
    """Try the programs in an empty folder. ``probe`` starts ``_probe.py``, which looks for the checkout's ``files``."""
    with tempfile.TemporaryDirectory(prefix="Prüf stand ") as name:
        folder = Path(name)
        variables = {"ICEPOINT_HOME": str(folder / "lab"), "QT_QPA_PLATFORM": "offscreen", "LANGUAGE": "en"}

        def icepoint(*words: str) -> str:
            print("  icepoint", *words, flush=True)
            return run(programs / "icepoint", *words, folder=folder, variables=variables)

        icepoint("demo", "--headless", "--out", "results")
        _check_results(folder / "results")
        _expect(json.loads(icepoint("verify", "--json"))["passed"], "verify found a wrong result")
        _expect(json.loads(icepoint("convert", "pt100", "100 °C", "--json"))["unit"] == "Ω", "convert lost its unit")
        print("  icepoint-gui", flush=True)
        _open_and_close(programs / "icepoint-gui", folder, {**variables, "ICEPOINT_HOME": str(folder / "new lab")})
        icepoint("backup", "lab.sqlite")
        icepoint("restore", "lab.sqlite")
        print("  every module and resource, the manual, each step of the demo", flush=True)
        shipped = [name for name in files if name.partition("/")[0] in (*_PACKAGES, "docs")]
        (folder / "files.json").write_text(json.dumps(shipped), encoding="utf-8")
        run(*probe, "files.json", folder=folder, variables=variables)


def _check_results(folder: Path) -> None:
    found = {path.name for path in folder.iterdir()}
    _expect(found >= {"budget.xlsx", "certificate.pdf", "certificate.xml"}, f"the demo wrote only {sorted(found)}")
    _expect(zipfile.is_zipfile(folder / "budget.xlsx"), "budget.xlsx is no workbook")
    _expect((folder / "certificate.pdf").read_bytes().startswith(b"%PDF"), "certificate.pdf is no PDF")


def _open_and_close(program: Path, folder: Path, variables: dict[str, str]) -> None:
    """The window makes the lab's database after its first paint, and stores its size when it closes."""
    home = Path(variables["ICEPOINT_HOME"])
    database, log = home / "icepoint.sqlite", home / "icepoint.log"
    deadline = time.monotonic() + _PATIENCE_S
    with subprocess.Popen([program], cwd=folder, env=_environment(variables)) as window:
        try:
            while window.poll() is None and not database.exists() and not log.exists() and time.monotonic() < deadline:
                time.sleep(0.1)
            window.terminate()
            status = window.wait(_PATIENCE_S)
        finally:
            window.kill()
    if log.exists():
        raise TrialError(f"the window met an error\n{log.read_text(encoding='utf-8')}")
    _expect(database.exists(), "the window did not open")
    if os.name != "nt":  # where a program can be asked to end
        _expect(status == 0 and (home / "settings.toml").exists(), f"the window did not close well (status {status})")


def _environment(variables: dict[str, str]) -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables


def _expect(condition: object, problem: str) -> None:
    if not condition:
        raise TrialError(problem)
