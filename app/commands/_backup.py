"""``icepoint backup``: the whole database in one file."""

import argparse
import contextlib
from pathlib import Path

from app.records import open_database
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help=_("default: a new file under backups in the data folder")
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the backup, and print where it is."""
    with contextlib.closing(open_database()) as database:
        print(database.back_up(arguments.file))
    return 0
