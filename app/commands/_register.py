"""``icepoint register``: the register's lists as files, a digital certificate, and what is due."""

import argparse
import contextlib
from pathlib import Path

from app.procedures.equipment import ReferenceThermometer
from app.records import (
    Customer,
    DeviceEntry,
    Entry,
    EquipmentEntry,
    Register,
    Technician,
    equipment_findings,
    open_database,
    standards_findings,
)
from budgets.errors import InputError
from resources.language import _

__all__ = ["add_arguments", "run"]

_LISTS: dict[str, type[Entry]] = {
    "equipment": EquipmentEntry,
    "devices": DeviceEntry,
    "customers": Customer,
    "technicians": Technician,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    for name, summary in (
        ("export", _("write a list as xlsx or CSV")),
        ("import", _("add or update entries from an xlsx or CSV file")),
    ):
        action = actions.add_parser(name, help=summary)
        action.add_argument("list", choices=_LISTS)
        action.add_argument("file", type=Path, metavar="FILE")
    certificate = actions.add_parser("dcc", help=_("enter a reference thermometer's digital certificate"))
    certificate.add_argument("file", type=Path, metavar="FILE")
    actions.add_parser("check", help=_("say what needs attention; the status is 1 if equipment is overdue"))


def run(arguments: argparse.Namespace) -> int:
    """Carry the action out."""
    with contextlib.closing(open_database()) as database:
        register = database.register
        if arguments.action == "check":
            return _check(register)
        if arguments.action == "dcc":
            _enter_certificate(register, arguments.file)
        elif arguments.action == "export":
            register.export_list(arguments.file, _LISTS[arguments.list])
            print(arguments.file)
        else:
            counts = register.import_list(arguments.file, _LISTS[arguments.list])
            print(_("Added: {added}. Changed: {changed}. Unchanged: {unchanged}.").format(**counts._asdict()))
    return 0


def _check(register: Register) -> int:
    entries = register.entries(EquipmentEntry)
    findings = [(entry, finding) for entry in entries for finding in equipment_findings(entry)]
    lines = [f"{entry.label}: {finding.text}" for entry, finding in findings]
    lines += (finding.text for finding in standards_findings(entries))
    print("\n".join(lines) or _("Nothing needs attention."))
    return int(any(finding.level == "stop" for _entry, finding in findings))


def _enter_certificate(register: Register, path: Path) -> None:
    from app.reports.dcc import read_dcc

    certificate = read_dcc(path)
    fitting = [
        entry
        for entry in register.entries(EquipmentEntry, retired=True)
        if isinstance(entry.item, ReferenceThermometer)
        and entry.item.serial.strip().casefold() == certificate.serial.casefold()
    ]
    if not certificate.serial or len(fitting) > 1:
        text = _("{file}: its serial number does not tell which thermometer it is for; enter it in the window")
        raise InputError(text.format(file=path))
    before = fitting[0] if fitting else None
    entry = register.save((before or EquipmentEntry(item=ReferenceThermometer())).with_certificate(certificate), before)
    print(_("Certificate {number} is entered for {item}.").format(number=certificate.number, item=entry.label))
    for warning in certificate.warnings:
        print(warning)
