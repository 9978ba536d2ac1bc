"""``icepoint job``: lists the lab's jobs, and carries one from a database to another."""

import argparse
import contextlib
import datetime
from pathlib import Path

from app.commands._output import print_json, print_table
from app.records import JOB_SUFFIX, Database, JobEntry, open_database
from budgets.errors import InputError
from resources.language import _

__all__ = ["add_arguments", "run"]

_ALL = 10**9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    listing = actions.add_parser("list", help=_("list the jobs, the last changed first"))
    listing.add_argument("words", nargs="*", metavar="WORD", help=_("only those that hold each word"))
    listing.add_argument("--json", action="store_true", help=_("print JSON for programs"))
    export = actions.add_parser("export", help=_("write a job with all that belongs to it to one file"))
    export.add_argument(
        "job", metavar="JOB", help=_("its ID, or words that fit only this job, such as its order number")
    )
    export.add_argument("file", type=Path, metavar=f"FILE{JOB_SUFFIX}")
    reading = actions.add_parser("import", help=_("take a job file into this lab's database"))
    reading.add_argument("file", type=Path, metavar=f"FILE{JOB_SUFFIX}")


def run(arguments: argparse.Namespace) -> int:
    """Carry the action out."""
    with contextlib.closing(open_database()) as database:
        if arguments.action == "list":
            _print_jobs(database.jobs(" ".join(arguments.words), _ALL), arguments.json)
        elif arguments.action == "export":
            database.export_job(_one_job(database, arguments.job), arguments.file)
            print(arguments.file)
        else:
            job = database.load(database.import_job(arguments.file)).job
            print(_("{job} is in the database.").format(job=job.title))
    return 0


def _print_jobs(jobs: list[JobEntry], as_json: bool) -> None:
    if as_json:
        print_json({"jobs": [job._asdict() for job in jobs]})
        return
    rows = (
        (job.uid, f"{datetime.datetime.fromtimestamp(job.changed_s):%Y-%m-%d %H:%M}", job.title, job.devices[:60])
        for job in jobs
    )
    print_table(("ID", _("Changed"), _("Job"), _("Devices")), rows, text_columns=4)


def _one_job(database: Database, words: str) -> str:
    found = [job for job in database.jobs(limit=_ALL) if job.uid == words] or database.jobs(words, 2)
    if len(found) != 1:
        text = (
            _("several jobs fit “{words}”; give the ID from icepoint job list") if found else _("no job fits “{words}”")
        )
        raise InputError(text.format(words=words))
    return found[0].uid
