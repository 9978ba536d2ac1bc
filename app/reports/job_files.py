"""Writes a job's workbook and certificates to files."""

import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from app.procedures.issue import CertificateFiles
from app.procedures.items import Device
from app.procedures.job_data import JobData
from app.reports.certificate import render_certificate
from budgets.files import write_bytes

__all__ = ["certificate_paths", "write_certificate", "write_job_files"]

_NOT_IN_NAMES = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]+')
_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")


def write_job_files(folder: Path, data: JobData, device: Device) -> list[Path]:
    """Write budget.xlsx and the draft of certificate.pdf and certificate.xml for one device."""
    from app.reports.job_workbook import job_workbook

    workbook, files = job_workbook(data, [device]), render_certificate(data, device, None)
    write_bytes(folder / "budget.xlsx", workbook)
    return [folder / "budget.xlsx", *write_certificate(folder / "certificate.pdf", files)]


def write_certificate(pdf: Path, files: CertificateFiles) -> list[Path]:
    """Write the PDF, and the digital certificate beside it under the same name."""
    write_bytes(pdf, files.pdf)
    write_bytes(pdf.with_suffix(".xml"), files.xml)
    return [pdf, pdf.with_suffix(".xml")]


def certificate_paths(folder: Path, names: Sequence[str]) -> list[Path]:
    """Return a PDF's path for each number or name of a device. All differ, and every system accepts them."""
    paths: dict[str, Path] = {}
    for name in names:
        stem = _NOT_IN_NAMES.sub("-", name).encode(errors="ignore")[:150].decode(errors="ignore").strip(" .")
        stem = f"_{stem}" if not stem or _RESERVED.match(stem) else stem
        copies = (f"{stem} ({copy})" if copy > 1 else stem for copy in count(1))
        free = next(each for each in copies if each.casefold() not in paths)
        paths[free.casefold()] = folder / f"{free}.pdf"
    return list(paths.values())
