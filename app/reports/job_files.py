"""Writes a job's workbook and certificates to files."""

import re
from pathlib import Path

from app.procedures.issue import CertificateFiles
from app.procedures.items import Device
from app.procedures.job_data import JobData
from app.reports.certificate import render_certificate
from budgets.files import write_bytes

__all__ = ["file_stem", "write_certificate", "write_job_files"]

_NOT_IN_NAMES = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]+')
_RESERVED = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")


def write_job_files(folder: Path, data: JobData, device: Device) -> list[Path]:
    """Write budget.xlsx and the draft of certificate.pdf and certificate.xml for one device."""
    from app.reports.job_workbook import job_workbook

    workbook, files = job_workbook(data, [device]), render_certificate(data, device, None)
    write_bytes(folder / "budget.xlsx", workbook)
    return [folder / "budget.xlsx", *write_certificate(folder / "certificate.pdf", files)]


def write_certificate(path: Path, files: CertificateFiles) -> list[Path]:
    """Write the PDF, and the digital certificate beside it under the same name."""
    pdf = path if path.suffix.lower() == ".pdf" else path.with_name(f"{path.name}.pdf")
    write_bytes(pdf, files.pdf)
    write_bytes(pdf.with_suffix(".xml"), files.xml)
    return [pdf, pdf.with_suffix(".xml")]


def file_stem(*words: str) -> str:
    """Return a name for a file that every system accepts, made of a certificate's number or a device's name."""
    stem = _NOT_IN_NAMES.sub("-", " ".join(filter(None, words))).encode()[:150].decode(errors="ignore").strip(" .")
    return f"_{stem}" if not stem or _RESERVED.match(stem) else stem
