"""``icepoint database``: says where the lab's records are, and moves them to a server."""

import argparse
import contextlib
import getpass
import sys

from app.records import leave_server, move_to_server, open_database, use_server
from budgets.errors import InputError
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments. argparse repeats what it refuses, so it must not judge words that may hold a password."""
    parser.usage = "%(prog)s [move URL | use URL | leave | number COUNT]"
    parser.add_argument(
        "words",
        nargs="*",
        metavar="ACTION",
        help=_(
            "move: copy this computer's records to an empty PostgreSQL database and use that; "
            "use: join a server that holds the lab's records; leave: go back to a file on this computer; "
            "number: go on from a higher certificate count. URL is postgresql://user@host:5432/database"
        ),
    )


def run(arguments: argparse.Namespace) -> int:
    """Carry the action out, and say how things stand."""
    count = None
    match arguments.words:
        case ["move", url]:
            kept = move_to_server(url, _password())
            print(_("The records are on the server. The old file is kept as {file}.").format(file=kept))
        case ["use", url]:
            use_server(url, _password())
        case ["leave"]:
            leave_server()
        case ["number", digits] if digits.isdecimal() and len(digits) < 20:
            count = int(digits)
        case [_wrong, *_more]:
            raise InputError(_("give move URL, use URL, leave or number COUNT (see icepoint database --help)"))
    with contextlib.closing(open_database()) as database:
        if count is not None:
            database.continue_numbers_at(count)
        print(_("Database: {database}").format(database=database.location))
        print(_("Next certificate: {number}").format(number=database.next_number()))
    return 0


def _password() -> str:
    return getpass.getpass(_("Password (Enter for none): ")) if sys.stdin and sys.stdin.isatty() else ""
