"""Runs inside an installation, and reaches what Icepoint loads only when it is needed.

Its argument is a JSON list of the checkout's files. An exception or a status other than 0 is a failure.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLibraryInfo
from PySide6.QtGui import QImageReader
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QApplication, QMessageBox

from app.window._application import prepare_application
from app.window._main_window import MainWindow
from resources import resource_path
from resources.language import _, using_language

_RUN_WHEN_IMPORTED = ("app.__main__", "app.records._migrations.env")
_PATIENCE_S = 300


def _look_for(files: list[str]) -> None:
    for name in files:
        if name.endswith(".py") and not name.startswith("docs/"):
            module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
            if module not in _RUN_WHEN_IMPORTED:
                importlib.import_module(module)
        else:
            place = f"resources/manual/{name.removeprefix('docs/')}" if name.startswith("docs/") else name
            assert (resource_path().parent / place).is_file(), f"{place} is missing"
    with using_language("de"):
        assert _("Calibration certificate") == "Kalibrierschein"


def _load_back_ends() -> None:
    """Libraries find these by name, so nothing else shows that they are there."""
    importlib.import_module("serial.tools.list_ports").comports()
    sessions = importlib.import_module("pyvisa_py.sessions").Session
    links = {(kind.name, name) for (kind, name), _session in sessions.iter_valid_session_classes()}
    assert links >= {("asrl", "INSTR"), ("tcpip", "INSTR"), ("tcpip", "SOCKET")}, links
    importlib.import_module("zoneinfo").ZoneInfo("Europe/Berlin")
    if getattr(sys, "frozen", False):  # a bundle cannot be given the extra later
        importlib.import_module("sqlalchemy").create_engine("postgresql+psycopg://")
        assert importlib.import_module("psycopg").pq.__impl__ == "binary"
        assert importlib.import_module("importlib.metadata").entry_points(group="keyring.backends")
        importlib.import_module(
            "keyring.backends.SecretService" if sys.platform == "linux" else "keyring.backends.Windows"
        )


def _work_the_window() -> None:
    errors: list[object] = []
    sys.excepthook = lambda kind, error, trace: errors.append(error)
    application, window = prepare_application(), MainWindow()

    def until(condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while True:
            QApplication.processEvents()
            errors.extend(box.text() for box in window.findChildren(QMessageBox))
            assert not errors, errors
            if condition():
                return
            assert time.monotonic() < deadline, "the window does not get on"
            time.sleep(0.01)

    try:
        assert not application.windowIcon().pixmap(32).isNull(), "the icon cannot be drawn"
        assert {"jpeg", "png", "svg"} <= {bytes(kind.data()).decode() for kind in QImageReader.supportedImageFormats()}
        assert Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath), "qtbase_de.qm").is_file()
        assert QPrinter().pageLayout().isValid()
        window.show()
        window.open_demo(importlib.import_module("app.procedures.catalogue").FIRST_DEMO)
        until(lambda: window.job_view)
        view = window.job_view
        assert view
        for step in view.session.data.procedure.steps_of(view.session.job):
            view.show_step(step.key)
            until(lambda: not view.session.busy)
        manual = window.open_tool("app.window._manual", "Manual", "Manual")
        manual.show_page("install.md")
        until(lambda: "icepoint-gui" in manual.browser.toPlainText())
    finally:
        sys.excepthook = sys.__excepthook__
        window.shut_down()


if __name__ == "__main__":
    _look_for(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")))
    _load_back_ends()
    _work_the_window()
