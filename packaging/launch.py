"""Start Icepoint from a checkout, on a machine that has nothing but Python.

    python packaging/launch.py demo     any arguments of the ``icepoint`` command
    python packaging/launch.py test     the tests, without a screen; further arguments go to pytest
    python packaging/launch.py check    ruff, mypy and import-linter
    python packaging/launch.py benchmark [NAME ...]

The first start makes an environment in ``.venv`` and installs the pinned versions.
"""

# An old Python must be able to read this file, to be told that it is too old.
from __future__ import annotations

import contextlib
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent
_ENVIRONMENT = _ROOT / ".venv"
_PYTHON = _ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# There while the environment is being changed. pip takes a package that it was stopped in for installed.
_UNFINISHED = _ENVIRONMENT / "unfinished"
_CHECKS = (
    ["-m", "ruff", "check", "."],
    # Text files state their encoding. The rule runs alone, since the preview would change the others.
    ["-m", "ruff", "check", "--preview", "--select", "PLW1514", "."],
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


class _SetUpError(Exception):
    """What is wrong and what to do, in one line."""


def _main(arguments: list[str]) -> int:
    command, rest = arguments[0] if arguments else "", arguments[1:]
    for_developers = command in ("test", "check", "benchmark")
    try:
        _prepare(["requirements.txt", *(["requirements-dev.txt"] if for_developers else [])])
    except _SetUpError as error:
        return _refuse(str(error))
    except (OSError, sqlite3.Error) as error:
        return _refuse(f"cannot install into {_ENVIRONMENT}: {error}. Copy Icepoint to a folder of your own")
    except KeyboardInterrupt:
        return _refuse("stopped. The next start takes the installation up again", 130)
    if command == "check":
        return max(_python(check, _ROOT) for check in _CHECKS)
    if not for_developers:
        return _python(["-P", "-m", "app", *arguments])
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    runner = ["-m", "pytest", "-n", "auto"] if command == "test" else ["-m", "tests.benchmarks"]
    return _python(["-c", _QT_CHECK], _ROOT) or _python([*runner, *rest], _ROOT)


def _prepare(lists: list[str]) -> None:
    """Bring the environment up to the pins."""
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may run this file
        raise _SetUpError(f"Icepoint needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    if _is_sound() and all(map(_is_installed, lists)):
        return
    with _alone():
        if not _is_sound():
            _make_environment()
        for name in lists:
            if not _is_installed(name):
                _install(name)


def _is_sound() -> bool:
    """An environment also breaks when the Python that it was made with is removed or upgraded."""
    if _UNFINISHED.exists() or not _PYTHON.exists():
        return False
    return subprocess.call([str(_PYTHON), "-I", "-c", "import pip"], stderr=subprocess.DEVNULL) == 0


def _is_installed(name: str) -> bool:
    installed = _ENVIRONMENT / name
    return installed.exists() and installed.read_bytes() == (_ROOT / "packaging" / name).read_bytes()


@contextlib.contextmanager
def _alone() -> Iterator[None]:
    """Wait for another start that is installing. SQLite's lock works on every system and dies with its process."""
    (_ROOT / "build").mkdir(exist_ok=True)
    with contextlib.closing(sqlite3.connect(_ROOT / "build" / "launch.lock", timeout=0.5)) as lock:
        if not _takes(lock):
            print("Waiting for another start of Icepoint, which is installing", file=sys.stderr)
            while not _takes(lock):
                pass
        yield


def _takes(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _make_environment() -> None:
    print("Making an environment for Icepoint in .venv", file=sys.stderr)
    if _ENVIRONMENT.exists():
        _PYTHON.unlink(missing_ok=True)  # first, so that a half-removed environment never looks sound
        shutil.rmtree(_ENVIRONMENT)
    _ENVIRONMENT.mkdir()
    _UNFINISHED.touch()
    if subprocess.call([sys.executable, "-m", "venv", str(_ENVIRONMENT)], stdout=sys.stderr):
        raise _SetUpError(
            "Python could not make an environment. On Debian or Ubuntu run: sudo apt install python3-venv"
        )
    _UNFINISHED.unlink()


def _install(name: str) -> None:
    print(f"Installing the versions in packaging/{name}; this takes a minute, once", file=sys.stderr)
    pins = _ROOT / "packaging" / name
    _UNFINISHED.touch()
    pip = [str(_PYTHON), "-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(pins)]
    status = subprocess.call(pip, stdout=sys.stderr)
    if status in (0, 1):  # pip ended by itself
        _UNFINISHED.unlink()
    if status:
        raise _SetUpError("pip could not install the pinned versions. Check the network, and try again")
    shutil.copyfile(pins, _ENVIRONMENT / name)


def _python(arguments: list[str], folder: Path | None = None) -> int:
    child = subprocess.Popen([str(_PYTHON), *arguments], cwd=folder, env={**os.environ, "PYTHONPATH": str(_ROOT)})
    # Ctrl+C reaches the child by itself, which needs time to leave the bench safe.
    signal.signal(signal.SIGINT, lambda *caught: None)
    signal.signal(signal.SIGTERM, lambda *caught: child.terminate())
    status = child.wait()
    return status if status >= 0 else 128 - status  # as a shell reports a signal


def _refuse(problem: str, status: int = 2) -> int:
    print(f"icepoint: {problem}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1:]))
