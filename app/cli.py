"""The ``icepoint`` command: picks a command, runs it, and turns bad input into one line."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

from app import __version__
from app.settings import chosen_language
from budgets.errors import InputError
from resources.language import N_, _, set_language

__all__ = ["main", "main_windowed"]

# Each is a module of app.commands with add_arguments(parser) and run(arguments) -> exit status.
# Only the one that is asked for is imported.
_COMMANDS = {
    "demo": N_("run a sample job on a simulated bench"),
    "simulate": N_("serve simulated instruments on this computer"),
    "budget": N_("evaluate a budget file"),
    "convert": N_("convert a temperature to a sensor's signal, or back"),
    "fit": N_("fit a curve to a table of points"),
    "log": N_("say how a log file is read"),
    "stability": N_("replay a log through the stability gate"),
    "job": N_("list the lab's jobs; export or import one"),
    "register": N_("import or export the register's lists; say what is due"),
    "backup": N_("write the lab's database to one file"),
    "restore": N_("put a backup in the place of the lab's database"),
    "database": N_("say where the lab's database is; move it to a server"),
    "verify": N_("recompute the published examples and write a validation report"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(_("{problem} (see {command} --help)").format(problem=message, command=self.prog))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status: 0 done, 1 failed, 2 bad input."""
    return _run(list(sys.argv[1:] if argv is None else argv), lambda line: print("icepoint:", line, file=sys.stderr))


def main_windowed() -> int:
    """Run ``icepoint-gui``, the same command without a console: what keeps it from starting is shown in a box."""
    from app.commands._window import show_refusal

    try:
        return _run(sys.argv[1:], show_refusal)
    except Exception as error:
        show_refusal(_("Icepoint could not start: {error}").format(error=f"{type(error).__name__}: {error}"), error)
        return 1


def _run(words: list[str], refuse: Callable[[str], object]) -> int:
    _write_any_character()
    try:
        set_language(chosen_language())
        arguments = _parser(words[0] if words else "").parse_args(words)
        status: int = importlib.import_module(f"app.commands._{arguments.command or 'window'}").run(arguments)
        sys.stdout.flush()
    except InputError as error:
        refuse(" ".join(str(error).splitlines()))
        return 2
    except BrokenPipeError:  # the reader has had enough, as `head` has; Python would flush once more at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return status


def _parser(wanted: str) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="icepoint", description=_("Temperature calibration workstation. Without a command, the window opens.")
    )
    parser.add_argument("--version", action="version", version=f"icepoint {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=_(summary), description=_(summary))
        if name == wanted:
            importlib.import_module(f"app.commands._{name}").add_arguments(command)
    return parser


def _write_any_character() -> None:
    """Keep Ω and δ from crashing the output where a pipe or console has a legacy code page, or there is none."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: SIM115 - for good
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
