"""Puts the licences of all that a bundle holds into its folder ``licences``. Runs in the bundle's build environment."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent
_ONLY_FOR_BUILDING = {"altgraph", "icepoint", "macholib", "packaging", "pefile", "pip", "setuptools"}
_NO_NOTICE = {"INSTALLER", "RECORD", "REQUESTED", "WHEEL", "entry_points.txt", "top_level.txt"}


def _copy_packages(target: Path) -> None:
    """Each package's own licence files, its metadata, and its lists of what is compiled into it."""
    for package in metadata.distributions():
        if package.name.lower() in _ONLY_FOR_BUILDING:
            continue
        for file in package.files or ():
            if file.parts[0].endswith(".dist-info") and file.name not in _NO_NOTICE:
                copy = target.joinpath(f"{package.name}-{package.version}", *file.parts[1:])
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(str(file.locate()), copy)


def _copy_gnu_texts(target: Path) -> None:
    """Qt's packages carry neither text, and the LGPL asks for both. psycopg and NumPy have them."""
    for name, package, title, end in (
        ("LGPL-3.0.txt", "psycopg", "GNU LESSER GENERAL PUBLIC LICENSE", r"that version for the\s+Library\."),
        ("GPL-3.0.txt", "numpy", "GNU GENERAL PUBLIC LICENSE", r"why-not-lgpl\.html>\."),
    ):
        whole = metadata.distribution(package).read_text("licenses/LICENSE.txt") or ""
        text = re.search(rf"(?s)[ \t]*{title}\s+Version 3, .*?{end}", whole)
        if not text:
            sys.exit(f"{package} no longer holds the text for {name}")
        (target / name).write_text(text[0] + "\n", encoding="utf-8")


def _copy_debian_notices(target: Path, libraries: Path) -> None:
    """The copyright files of the libraries that came from this system."""
    patterns = [f"*/{path.name}" for path in libraries.glob("lib*.so*") if not path.is_symlink()]
    owners = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, encoding="utf-8").stdout
    for package in set(re.findall(r"(?m)^[a-z0-9][\w.+-]+(?=:)", owners)):
        shutil.copyfile(Path("/usr/share/doc", package, "copyright"), target / f"{package}.txt")
    shutil.copytree("/usr/share/common-licenses", target / "common-licenses")  # which those files refer to


def _main(bundle: Path) -> None:
    target = bundle / "licences"
    _copy_packages(target)
    _copy_gnu_texts(target)
    python = (Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix))
    shutil.copyfile(next(path for path in python if path.exists()), target / "Python.txt")
    if shutil.which("dpkg-query"):
        _copy_debian_notices(target, bundle / "_internal")
    shutil.copyfile(_ROOT / "docs" / "licences.md", target / "README.md")
    shutil.copyfile(_ROOT / "LICENSE", bundle / "LICENSE.txt")


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
