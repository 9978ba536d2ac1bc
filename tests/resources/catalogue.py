"""``python -m tests.resources.catalogue`` brings de.po up to the source, and compiles it to de.mo."""

import ast
import io
import tomllib

from babel.messages import Catalog, mofile, pofile

from resources import resource_path
from tests.syntax import parsed

_ROOT = resource_path().parent
_PACKAGES = ("app", "budgets", "instruments", "resources", "widgets")
SOURCE, COMPILED = (resource_path("translations", f"de.{ending}") for ending in ("po", "mo"))


def marked_in(source):
    """Yield the marked texts of a module, with those inside f-strings, which Babel misses on Python 3.11."""
    calls = (node for node in ast.walk(parsed(source)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        count = {"_": 1, "N_": 1, "ngettext": 2}.get(getattr(call.func, "id", ""), 0)
        texts = tuple(each.value for each in call.args[:count] if isinstance(each, ast.Constant))
        if count and len(texts) == count:
            yield texts if count > 1 else texts[0]


def marked_messages():
    """Yield each marked text of the source and each title and row of the shipped templates, with its file."""
    for path in sorted(path for package in _PACKAGES for path in (_ROOT / package).rglob("*.py")):
        for message in marked_in(path.read_text(encoding="utf-8")):
            yield message, path.relative_to(_ROOT).as_posix()
    for path in sorted(resource_path("templates").rglob("*.toml")):
        budget = tomllib.loads(path.read_text(encoding="utf-8"))
        rows = (row.get(key) for row in budget["quantity"] for key in ("name", "note"))
        yield from ((text, "resources/templates") for text in (budget["title"], *rows) if text)


def read():
    with SOURCE.open("rb") as file:
        return pofile.read_po(file)


def compiled(catalogue):
    content = io.BytesIO()
    mofile.write_mo(content, catalogue)
    return content.getvalue()


def updated():
    """Return the catalogue with exactly the marked messages; new ones have no translation."""
    old = read()
    new = Catalog("de", header_comment="# Icepoint in German.", project="Icepoint", fuzzy=False)
    new.mime_headers = old.mime_headers
    for message, place in marked_messages():
        known = old.get(message)
        entry = new.add(message, known.string if known else None, [(place, None)])
        entry.flags.clear()
    return new


def write(catalogue):
    with SOURCE.open("wb") as file:
        pofile.write_po(file, catalogue, width=120, include_lineno=False)
    COMPILED.write_bytes(compiled(read()))


if __name__ == "__main__":
    write(updated())
