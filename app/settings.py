"""This computer's settings, in ``settings.toml`` in the data folder. Reading them is quick enough for start-up."""

import locale
import os
from typing import Any

from budgets.errors import InputError
from budgets.files import read_toml, write_bytes
from resources.folders import data_folder
from resources.language import LANGUAGES, _

__all__ = ["change_settings", "chosen_language", "read_settings"]

_FORMAT = 1


def read_settings() -> dict[str, Any]:
    """Return the settings by their keys; none before the first is made."""
    path = data_folder("settings.toml")
    settings = read_toml(path) if path.exists() else {}
    if settings.get("format", _FORMAT) != _FORMAT:
        raise InputError(_("{file}: written by a newer Icepoint").format(file=path))
    return settings


def change_settings(**changes: str | None) -> None:
    """Store settings and keep the others; None removes one."""
    import tomli_w

    settings = {"format": _FORMAT, **read_settings(), **changes}
    data_folder().mkdir(parents=True, exist_ok=True)
    content = tomli_w.dumps({key: value for key, value in settings.items() if value is not None})
    write_bytes(data_folder("settings.toml"), content.encode())


def chosen_language() -> str:
    """Return the language from the settings, else the system's, else English."""
    system = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), None)
    name = str(read_settings().get("language") or system or locale.getlocale()[0] or "").lower()
    code = "de" if name.startswith("german") else name[:2]  # Windows says German_Germany
    return code if code in LANGUAGES else "en"
