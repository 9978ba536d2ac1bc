"""``icepoint`` without a command: open the window, or say in one line why it cannot be opened."""

import argparse
import ctypes
import importlib
import os
import re
import sys
from pathlib import Path

from budgets.errors import InputError
from resources.language import _

__all__ = ["check_qt", "open_window", "run"]

# Debian's and Ubuntu's packages for the libraries that Qt needs and a plain installation may lack.
_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 "
    "libxcb-keysyms1 libxcb-shape0 libxcb-randr0"
)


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
        library = re.search(r"lib[\w.+-]+\.so[\d.]*(?=: cannot open)", str(error))
        if library is None:
            raise
        text = _("the system library {library} is missing. On Debian or Ubuntu run: sudo apt install {packages}")
        raise InputError(text.format(library=library[0], packages=_PACKAGES)) from error


def _check_screen() -> None:
    """Qt aborts the process when it finds no screen or cannot load its platform plug-in, so look first."""
    platform = os.environ.get("QT_QPA_PLATFORM", "").split(";")[0]
    if not platform and os.environ.get("WAYLAND_DISPLAY"):
        return
    if platform not in ("", "xcb"):
        return
    no_screen = _("there is no display. Start Icepoint on a desktop, or try: icepoint demo --headless --out results")
    if not os.environ.get("DISPLAY"):
        raise InputError(no_screen)
    from PySide6.QtCore import QLibraryInfo

    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")
    if plugin.exists():
        ctypes.CDLL(str(plugin))
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    refused = xcb.xcb_connection_has_error(connection)
    if refused:
        xcb.xcb_disconnect(connection)
        raise InputError(no_screen)
    # The connection stays open: an X server whose last client leaves resets itself, and may refuse Qt meanwhile.
