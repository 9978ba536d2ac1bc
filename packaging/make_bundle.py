"""Build the bundle that needs no Python into dist/Icepoint, and try it.

    python packaging/make_bundle.py

It is for the kind of system that it is built on. It is made from the wheel, in an environment under build/bundle.
"""

import os
import shutil
import sys

from _trial import HERE, ROOT, TrialError, install, make_environment, run, try_out, working_files

_WORK = ROOT / "build" / "bundle"


def _main() -> None:
    print("Installing Icepoint and PyInstaller", flush=True)
    programs = make_environment(_WORK / "environment")
    install(programs, f"{ROOT}[postgres]", "pyinstaller")
    print("Building", flush=True)
    places = ("--workpath", _WORK / "work", "--distpath", _WORK)
    run(programs / "pyinstaller", "--clean", "--noconfirm", *places, HERE / "icepoint.spec", folder=_WORK)
    built, bundle = _WORK / "Icepoint", ROOT / "dist" / "Icepoint"
    run(programs / "python", HERE / "_notices.py", built)
    if sys.platform == "linux":
        shutil.copy(HERE / "icepoint.desktop", built)
        shutil.copy(ROOT / "resources" / "icons" / "icepoint.svg", built)
    print("Trying it", flush=True)
    probe = built / ("icepoint-probe.exe" if os.name == "nt" else "icepoint-probe")
    try_out(built, [probe], working_files())
    probe.unlink()
    if bundle.exists():
        shutil.rmtree(bundle)
    bundle.parent.mkdir(exist_ok=True)
    shutil.move(built, bundle)
    print(f"The bundle works: {bundle}")


if __name__ == "__main__":
    try:
        _main()
    except TrialError as error:
        sys.exit(f"FAILED: {error}")
