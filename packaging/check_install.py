"""Install the wheel, and the repository's last commit by its git address, each in a clean environment, and try them.

python packaging/check_install.py
"""

import sys
import tempfile
from pathlib import Path

from _trial import HERE, ROOT, TrialError, install, make_environment, run, try_out, working_files


def _wheel(programs: Path, folder: Path) -> list[str]:
    run(programs / "python", "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, ROOT)
    install(programs, *folder.glob("icepoint-*.whl"))
    return working_files()


def _git(programs: Path, folder: Path) -> list[str]:
    install(programs, f"git+{ROOT.as_uri()}")
    return run("git", "ls-tree", "-r", "-z", "--name-only", "HEAD", folder=ROOT).split("\0")


def _main() -> int:
    failed = 0
    for title, put_in in (("The wheel", _wheel), ("pip install git+file://", _git)):
        print(title, flush=True)
        with tempfile.TemporaryDirectory(prefix="icepoint-install-") as name:
            try:
                programs = make_environment(Path(name, "environment"))
                files = put_in(programs, Path(name))
                try_out(programs, [programs / "python", HERE / "_probe.py"], files)
            except TrialError as error:
                failed += 1
                print(f"  FAILED: {error}", flush=True)
            else:
                print("  works", flush=True)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(_main())
