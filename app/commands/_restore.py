"""``icepoint restore``: goes back to a backup."""

import argparse
import contextlib
from pathlib import Path

from app.records import open_database, restore_backup
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("file", type=Path, metavar="FILE", help=_("a file written by icepoint backup"))


def run(arguments: argparse.Namespace) -> int:
    """Restore, and say what has to be looked at."""
    kept = restore_backup(arguments.file)
    with contextlib.closing(open_database()) as database:
        print(_("{database} is restored from {file}.").format(database=database.location, file=arguments.file))
        if kept:
            print(_("What was there before is kept as {file}.").format(file=kept))
        text = _(
            "The next certificate will be {number}. If that has been given out, "
            "go on from a higher count: icepoint database number COUNT"
        )
        print(text.format(number=database.next_number()))
    return 0
