"""``icepoint`` without a command: open the window, or say in one line why it cannot be opened."""

import argparse
import contextlib
import ctypes
import importlib
import os
import re
import sys
import time
import traceback
from pathlib import Path

from app import __version__
from budgets.errors import InputError
from resources.folders import data_folder
from resources.language import _

__all__ = ["check_qt", "open_window", "run", "show_refusal"]

# Debian's and Ubuntu's packages for the libraries that Qt needs and a plain installation may lack.
_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 "
    "libxcb-keysyms1 libxcb-shape0 libxcb-randr0 libwayland-cursor0 libgssapi-krb5-2 libcups2"
)
_WINDOWS_ERROR_BOX = 0x10


def run(arguments: argparse.Namespace) -> int:
    """Open the window on its start page."""
    return open_window()


def open_window(demo: str | None = None) -> int:
    """Run the window until it is closed."""
    check_qt()
    from app.window import run_window

    return run_window(demo)


def check_qt() -> None:
    """Raise an `InputError` that says what to do if Qt lacks a screen or a system library."""
    try:
        importlib.import_module("PySide6.QtWidgets")
        if sys.platform == "linux":
            _check_screen()
    except (ImportError, OSError) as error:
        library = re.search(r"lib[\w.+-]+\.so[\d.]*(?=: cannot open)", f"{error} {error.__cause__}")
        if library is None:
            raise
        text = _("the system library {library} is missing. On Debian or Ubuntu run: sudo apt install {packages}")
        raise InputError(text.format(library=library[0], packages=_PACKAGES)) from error


def show_refusal(text: str, error: Exception | None = None) -> None:
    """Say why there is no window to somebody who has no console: in the log, and in a box if one can be shown."""
    print("icepoint:", text, file=sys.stderr)
    with contextlib.suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
        with data_folder("icepoint.log").open("a", encoding="utf-8", errors="replace") as log:
            print(time.strftime("%Y-%m-%d %H:%M:%S"), f"Icepoint {__version__}:", text, file=log)
            if error:
                traceback.print_exception(error, file=log)
    if sys.platform == "win32":  # its own box needs no Qt, which may be what failed
        ctypes.windll.user32.MessageBoxW(None, text, "Icepoint", _WINDOWS_ERROR_BOX)
    else:
        with contextlib.suppress(InputError, ImportError, OSError):
            check_qt()
            _show_box(text)


def _show_box(text: str) -> None:
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication, QMessageBox

    if not QApplication.instance():
        QApplication(sys.argv[:1])
    box = QMessageBox(QMessageBox.Icon.Critical, "Icepoint", text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


def _check_screen() -> None:
    """Qt aborts the process when it finds no screen or cannot load its platform plug-in, so look first."""
    platforms = (os.environ.get("QT_QPA_PLATFORM") or "wayland;xcb").split(";")
    if not {"wayland", "xcb"}.issuperset(platforms):
        return
    if "wayland" in platforms and _has_wayland():
        try:
            return _load_plugin("libqwayland.so")
        except OSError:
            if "xcb" not in platforms or not os.environ.get("DISPLAY"):
                raise
    no_screen = _("there is no display. Start Icepoint on a desktop, or try: icepoint demo --headless --out results")
    if "xcb" not in platforms or not os.environ.get("DISPLAY"):
        raise InputError(no_screen)
    _load_plugin("libqxcb.so")
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    refused = xcb.xcb_connection_has_error(connection)
    if refused:
        xcb.xcb_disconnect(connection)
        raise InputError(no_screen)
    # The connection stays open: an X server whose last client leaves resets itself, and may refuse Qt meanwhile.


def _has_wayland() -> bool:
    """The variable outlives its desktop, as in a terminal multiplexer, so look for the socket."""
    name = os.environ.get("WAYLAND_DISPLAY") or ("wayland-0" if os.environ.get("XDG_SESSION_TYPE") == "wayland" else "")
    return bool(name) and Path(os.environ.get("XDG_RUNTIME_DIR", ""), name).is_socket()


def _load_plugin(name: str) -> None:
    from PySide6.QtCore import QLibraryInfo

    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", name)
    if plugin.exists():
        ctypes.CDLL(str(plugin))
