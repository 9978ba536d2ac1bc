"""The shipped profiles and the lab's own."""

from functools import cache
from pathlib import Path
from typing import Any

from budgets.errors import InputError
from budgets.files import read_toml
from instruments.drivers._profile import FAMILIES, Profile
from instruments.drivers._replies import shown
from resources import resource_path
from resources.folders import data_folder
from resources.language import _

__all__ = ["profile_folder", "profile_named", "profile_problems", "profiles"]


def profile_folder() -> Path:
    """Return the folder of the lab's own profiles, which need not exist."""
    return data_folder("instruments")


def profiles() -> dict[str, Profile]:
    """Return the usable profiles by key, which is the file's name without ``.toml``. The lab's own come first."""
    return _own()[0] | {key: _shipped(key) for key in _shipped_files()}


def profile_problems() -> list[str]:
    """Return one line for each of the lab's files that `profiles` leaves out."""
    return list(_own()[1].values())


def profile_named(key: str) -> Profile:
    """Return one profile, or say why there is none."""
    if key in _shipped_files():
        return _shipped(key)
    usable, problems = _own()
    if key in usable:
        return usable[key]
    raise InputError(problems.get(key) or _("There is no instrument profile “{key}”.").format(key=shown(key)))


@cache
def _shipped_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(resource_path("instruments").glob("*.toml"), key=lambda path: path.stem)}


@cache
def _shipped(key: str) -> Profile:
    return _read(_shipped_files()[key])


def _own() -> tuple[dict[str, Profile], dict[str, str]]:
    usable, problems = {}, {}
    for path in sorted(profile_folder().glob("[!.]*.[tT][oO][mM][lL]")):
        try:
            if path.stem in _shipped_files():
                raise InputError(_("{file}: a shipped profile has this name; choose another").format(file=path))
            usable[path.stem] = _read(path)
        except InputError as error:
            problems[path.stem] = str(error)
    return usable, problems


def _read(path: Path) -> Profile:
    content = read_toml(path)
    try:
        if content.get("format") != 1:
            raise InputError(_("format: must be 1; a higher number needs a newer Icepoint"))
        content = _with_base(content)
        family = FAMILIES.get(str(content.get("family")))
        if family is None:
            raise InputError(_("family: must be one of {families}").format(families=", ".join(FAMILIES)))
        return family.checked(content)
    except InputError as error:
        raise InputError(f"{path}: {' '.join(str(error).splitlines())}") from error


def _with_base(content: dict[str, Any]) -> dict[str, Any]:
    """Take the keys that a file leaves out from the shipped profile that it is based on."""
    if "based_on" not in content:
        return content
    key = str(content.pop("based_on"))
    if key not in _shipped_files():
        raise InputError(_("based_on: there is no shipped profile “{key}”").format(key=shown(key)))
    base = _with_base(read_toml(_shipped_files()[key]))
    return {name: value for name, value in base.items() if name not in ("title", "confidence")} | content
