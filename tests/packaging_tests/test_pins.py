import ast
import re
import sys
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.conftest import ROOT
from tests.syntax import parsed

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
RUNNING, EXTRAS = PYPROJECT["project"]["dependencies"], PYPROJECT["project"]["optional-dependencies"]
FILES = ("requirements.txt", "requirements-dev.txt", "requirements-bundle.txt")


def lines(name):
    return [line for line in (ROOT / "packaging" / name).read_text(encoding="utf-8").splitlines() if line[:1] != "#"]


def pins(*names):
    found = (Requirement(line) for name in names for line in lines(name))
    return {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in found}


def with_dependencies(wanted):
    """Yield requirements and all that they need on this system, by the installed packages' metadata."""
    waiting, seen = [(Requirement(text), {""}) for text in wanted], set()
    while waiting:
        each, extras = waiting.pop()
        if str(each) not in seen and (not each.marker or any(each.marker.evaluate({"extra": name}) for name in extras)):
            seen.add(str(each))
            yield each
            waiting += [(Requirement(text), {"", *each.extras}) for text in metadata.requires(each.name) or ()]


def unmet(requirements, pinned):
    versions = ((each, pinned.get(canonicalize_name(each.name))) for each in requirements)
    return [str(each) for each, version in versions if version is None or version not in each.specifier]


@pytest.mark.parametrize("name", FILES)
def test_pins_name_versions_only(name):
    assert [line for line in lines(name) if not re.fullmatch(r"[a-z0-9-]+==[\w.]+( ; [\w '.<>=!()]+)?", line)] == []
    assert "://" not in (ROOT / "packaging" / name).read_text(encoding="utf-8")


def test_pins_cover_the_project():
    extras = [text for extra in EXTRAS.values() for text in extra]
    assert unmet(map(Requirement, RUNNING), pins(FILES[0])) == []
    assert unmet(map(Requirement, extras), pins(*FILES[:2])) == []
    assert unmet(map(Requirement, PYPROJECT["dependency-groups"]["bundle"]), pins(*FILES)) == []
    assert unmet(with_dependencies(RUNNING), pins(FILES[0])) == []


def test_the_source_imports_only_what_the_project_depends_on():
    """The tests' environment holds more than a user's, so nothing else would notice."""
    own = PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    imported = set()
    for path in (path for package in own for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(parsed(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {name.name.partition(".")[0] for name in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    providers, pinned = metadata.packages_distributions(), pins(FILES[0])
    optional = {Requirement(text).name for text in EXTRAS["postgres"]}
    foreign = imported - {*own, *sys.stdlib_module_names, *optional}
    assert "numpy" in foreign
    assert [name for name in foreign if not pinned.keys() & map(canonicalize_name, providers.get(name, ()))] == []


def test_every_package_that_users_get_has_its_licence_listed():
    page = (ROOT / "docs" / "licences.md").read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"(?m)^\| (.*?) \|", page))
    listed = set(map(canonicalize_name, re.findall(r"[\w.-]+", first_cells)))
    assert {*pins(FILES[0]), *(Requirement(text).name for text in EXTRAS["postgres"])} - listed == set()
