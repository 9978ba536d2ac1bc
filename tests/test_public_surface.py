"""The names that programs may rely on: each in ``__all__`` of a module without a leading underscore.

``python -m tests.test_public_surface`` adds new names to ``public_surface.txt``. It never takes one out.
"""

import importlib
from pathlib import Path

from tests.syntax import parsed

ROOT = Path(__file__).resolve().parent.parent
PROMISED = Path(__file__).with_name("public_surface.txt")
PACKAGES = ("app", "budgets", "instruments", "resources", "widgets")


def public_modules():
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
        if not any(part.startswith("_") for part in parts):
            yield ".".join(parts), path


def public_names():
    modules = (importlib.import_module(name) for name, _path in public_modules())
    return {
        f"{module.__name__}.{name}"
        for module in modules
        for name in getattr(module, "__all__", ())
        if hasattr(module, name)
    }


def promised_names():
    return set(PROMISED.read_text(encoding="utf-8").split())


def test_no_promised_name_has_gone():
    """A program that was written against a release would break. Put the name back."""
    assert sorted(promised_names() - public_names()) == []


def test_every_public_name_is_promised():
    """Keep a new name private, or promise it for good: ``python -m tests.test_public_surface``."""
    assert sorted(public_names() - promised_names()) == []


def test_every_public_module_with_code_says_what_it_offers():
    with_code = (name for name, path in public_modules() if len(parsed(path.read_bytes()).body) > 1)
    assert [name for name in with_code if not hasattr(importlib.import_module(name), "__all__")] == []


def test_no_command_is_a_public_module():
    assert [name for name, _path in public_modules() if name.startswith("app.commands.")] == []


if __name__ == "__main__":
    names = sorted(promised_names() | public_names())
    PROMISED.write_text("".join(f"{name}\n" for name in names), encoding="utf-8", newline="\n")
