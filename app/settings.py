"""This computer's settings, in ``settings.toml`` in the data folder. Reading them is quick enough for start-up."""

import os
import re
import sys
from typing import Any

from budgets.errors import InputError
from budgets.files import make_folder, read_toml, write_bytes
from resources.folders import data_folder
from resources.language import LANGUAGES, _

__all__ = ["change_settings", "chosen_language", "read_settings"]

_FORMAT = 1


def read_settings() -> dict[str, Any]:
    """Return the settings by their keys; none before the first is made."""
    path = data_folder("settings.toml")
    settings = read_toml(path) if path.exists() else {}
    if settings.get("format", _FORMAT) not in (_FORMAT, str(_FORMAT)):
        raise InputError(_("{file}: written by a newer Icepoint").format(file=path))
    return settings


def change_settings(**changes: str | None) -> None:
    """Store settings and keep the others; None removes one."""
    import tomli_w

    settings = {"format": _FORMAT, **read_settings(), **changes}
    make_folder(data_folder())
    content = tomli_w.dumps({key: value for key, value in settings.items() if value is not None})
    write_bytes(data_folder("settings.toml"), content.encode())


def chosen_language() -> str:
    """Return the language from the settings, else the first of the system's that Icepoint speaks, else English."""
    chosen = read_settings().get("language")
    names = [str(chosen)] if chosen else _system_languages()
    codes = (re.split("[-_.@]", name.lower())[0] for name in names)
    return next((code for code in codes if code in LANGUAGES), "en")


def _system_languages() -> list[str]:
    """Return names such as de_AT.UTF-8 or de-CH, the preferred one first."""
    if named := next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), None):
        return named.split(":")
    ask = {"win32": _windows_languages, "darwin": _macos_languages}.get(sys.platform)
    return ask() if ask else []


def _windows_languages() -> list[str]:
    """The display language. The locale would give the regional format, which may be another."""
    import ctypes
    import locale

    identifier = vars(ctypes)["windll"].kernel32.GetUserDefaultUILanguage() & 0xFFFF
    return [locale.windows_locale.get(identifier, "")]


def _macos_languages() -> list[str]:
    """The user's AppleLanguages. A program that the Finder starts gets no LANG."""
    import subprocess

    command = ["/usr/bin/defaults", "read", "-g", "AppleLanguages"]
    try:
        answer = subprocess.run(command, capture_output=True, timeout=5, check=False).stdout
    except (OSError, subprocess.TimeoutExpired):
        return []
    return re.findall(r"[\w-]+", answer.decode(errors="replace"))
