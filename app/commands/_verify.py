"""``icepoint verify``: recomputes the published examples and writes the validation report."""

import argparse
from pathlib import Path

from app.commands._output import print_json, print_table
from app.reports.validation import Case, Section, validate, validation_report, verdict
from budgets.files import make_folder, write_bytes
from budgets.numbers import format_number
from resources.language import _

__all__ = ["add_arguments", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "--out", type=Path, default=Path(), metavar="DIR", help=_("folder for validation.pdf (default: this one)")
    )
    parser.add_argument("--json", action="store_true", help=_("print JSON for programs"))


def run(arguments: argparse.Namespace) -> int:
    """Return 0 if every case passed and 1 if not. The report is written either way."""
    sections = validate()
    make_folder(arguments.out)
    report = arguments.out / "validation.pdf"
    write_bytes(report, validation_report(sections))
    passed = all(section.passed for section in sections)
    if arguments.json:
        cases = [{"title": case.title, "passed": case.passed} for section in sections for case in section.cases]
        print_json({"passed": passed, "report": str(report), "cases": cases})
    else:
        _print_outcome(sections, report)
    return 0 if passed else 1


def _print_outcome(sections: tuple[Section, ...], report: Path) -> None:
    print_table(
        (_("Published examples"), _("Cases"), _("Passed")),
        ((part.title, str(len(part.cases)), str(sum(case.passed for case in part.cases))) for part in sections),
    )
    print()
    for case in (case for section in sections for case in section.cases if not case.passed):
        print(f"{case.title}: {_fault(case)}")
    print(verdict(sections))
    print(_("Report: {file}").format(file=report))


def _fault(case: Case) -> str:
    return case.problem or "; ".join(
        _("{figure} is {computed}, expected {expected}").format(
            figure=figure.name, computed=format_number(figure.computed), expected=format_number(figure.expected)
        )
        for figure in case.figures
        if not figure.passed
    )
