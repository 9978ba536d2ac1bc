"""``icepoint demo``: a sample job on a simulated bench, in a scratch database."""

import argparse
import contextlib
import tempfile
from pathlib import Path

from app.procedures.catalogue import FIRST_DEMO, demo_named, demo_titles
from budgets.errors import InputError
from budgets.files import make_folder
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("name", nargs="?", default=FIRST_DEMO, metavar="NAME", help=_("the demo; see --list"))
    parser.add_argument("--list", action="store_true", help=_("print the names of the demos"))
    parser.add_argument("--headless", action="store_true", help=_("run it unattended, without the window"))
    parser.add_argument("--out", type=Path, metavar="DIR", help=_("where --headless writes workbook and certificate"))


def run(arguments: argparse.Namespace) -> int:
    """List the demos, or run one."""
    if arguments.list:
        print("\n".join(demo_titles()))
        return 0
    if arguments.headless != (arguments.out is not None):
        raise InputError(_("--headless and --out DIR go together"))
    if arguments.name not in demo_titles():
        demo_named(arguments.name)  # refuses it, and names those that there are
    if arguments.headless:
        return _run_headless(arguments.name, arguments.out)
    from app.commands._window import open_window

    return open_window(demo=arguments.name)


def _run_headless(name: str, folder: Path) -> int:
    from app.procedures.runner import run_unattended
    from app.records import open_database
    from app.reports.job_files import write_job_files

    make_folder(folder)
    with (
        tempfile.TemporaryDirectory(prefix="icepoint-demo-") as scratch,
        contextlib.closing(open_database(Path(scratch, "demo.sqlite"))) as database,
        demo_named(name).serving() as (job, _bench),
    ):
        database.save_job(job)
        run_unattended(database.load(job.uid), database)
        data = database.load(job.uid)
    for path in write_job_files(folder, data, job.devices[0]):
        print(path)
    return 0
