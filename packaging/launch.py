"""Start Icepoint from a checkout, on a machine that has nothing but Python.

    python packaging/launch.py demo     any arguments of the ``icepoint`` command
    python packaging/launch.py test     the tests, without a screen; further arguments go to pytest
    python packaging/launch.py check    ruff, mypy and import-linter
    python packaging/launch.py benchmark [NAME ...]

The first start makes an environment in ``.venv`` and installs the pinned versions.
"""

import os
import signal
import subprocess
import sys
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent
_ENVIRONMENT = _ROOT / ".venv"
_PYTHON = _ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_CHECKS = (
    ["-m", "ruff", "check", "."],
    ["-m", "ruff", "format", "--check", "."],
    ["-m", "mypy"],
    ["-c", "from importlinter.cli import lint_imports_command; lint_imports_command()"],
)
_QT_CHECK = """
from app.commands._window import check_qt
try:
    check_qt()
except ValueError as error:
    raise SystemExit(f"icepoint: {error}")
"""


def _main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may run this file
        return _refuse(f"Icepoint needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    command, rest = arguments[0] if arguments else "", arguments[1:]
    for_developers = command in ("test", "check", "benchmark")
    if problem := _install(["requirements.txt", *(["requirements-dev.txt"] if for_developers else [])]):
        return _refuse(problem)
    if command == "check":
        return max(_python(check, _ROOT) for check in _CHECKS)
    if not for_developers:
        return _python(["-P", "-m", "app", *arguments])
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if status := _python(["-c", _QT_CHECK]):
        return status
    return _python(
        ["-m", "pytest", "-n", "auto", *rest] if command == "test" else ["-m", "tests.benchmarks", *rest], _ROOT
    )


def _install(lists: list[str]) -> str:
    """Bring the environment up to the pins, and return what went wrong."""
    if not _PYTHON.exists():
        print("Making an environment for Icepoint in .venv", file=sys.stderr)
        if subprocess.call([sys.executable, "-m", "venv", "--clear", str(_ENVIRONMENT)]):
            _PYTHON.unlink(missing_ok=True)
            return "Python could not make an environment. On Debian or Ubuntu run: sudo apt install python3-venv"
    for name in lists:
        pins, installed = _ROOT / "packaging" / name, _ENVIRONMENT / name
        if installed.exists() and installed.read_bytes() == pins.read_bytes():
            continue
        print(f"Installing the versions in packaging/{name}; this takes a minute, once", file=sys.stderr)
        pip = [str(_PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(pins)]
        if subprocess.call(pip, stdout=sys.stderr):
            return "pip could not install the pinned versions. Check the network, and try again"
        installed.write_bytes(pins.read_bytes())
    return ""


def _python(arguments: list[str], folder: Path | None = None) -> int:
    child = subprocess.Popen([str(_PYTHON), *arguments], cwd=folder, env={**os.environ, "PYTHONPATH": str(_ROOT)})
    # Ctrl+C reaches the child by itself, which needs time to leave the bench safe.
    signal.signal(signal.SIGINT, lambda *caught: None)
    signal.signal(signal.SIGTERM, lambda *caught: child.terminate())
    return abs(child.wait())


def _refuse(problem: str) -> int:
    print(f"icepoint: {problem}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1:]))
