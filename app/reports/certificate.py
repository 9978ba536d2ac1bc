"""A device's calibration certificate: PDF/A-3 with the digital certificate embedded."""

import base64
import os
import re
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from app.procedures.issue import CertificateFiles, CertificateInputs, Issue
from app.procedures.items import Device
from app.procedures.job_data import JobData
from app.procedures.lab import Lab
from app.reports._content import Content
from app.reports._pages import template_part
from app.reports._typeset import typeset
from app.reports.dcc._writer import dcc_bytes
from app.reports.letterhead import check_template, shipped_template
from budgets.errors import InputError
from resources import resource_path
from resources.language import _, using_language

__all__ = ["missing", "render_certificate", "render_drafts"]

_MOST_THREADS = 4
_PANIC = re.compile(r'panicked with: "?(.*?)"?$', re.DOTALL)
_TEMPLATE_LINE = re.compile(r"certificate\.typ:(\d+)")


def missing(data: JobData, device: Device) -> list[str]:
    """Return what must still be entered or measured before a device's certificate can be issued."""
    return Content(data, device, None).missing


def render_certificate(data: JobData, device: Device, issue: Issue | None) -> CertificateFiles:
    """Return the certificate in the job's languages; without an issue, a draft that lists what is missing."""
    if issue and data.simulated:
        raise InputError(_("Simulated data never takes a certificate number"))
    if issue and (lacking := missing(data, device)):
        raise InputError(
            _("{item} cannot be issued yet. {missing}").format(item=device.label, missing=" ".join(lacking))
        )
    return _files(data.job.lab, *_composed(data, device, issue))


def render_drafts(data: JobData, devices: Sequence[Device]) -> list[CertificateFiles]:
    """Return the drafts of several devices. Each is typeset on another core while the next is worked out."""
    with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1), "icepoint-typeset") as pool:
        drafts = [pool.submit(_files, data.job.lab, *_composed(data, device, None)) for device in devices]
        return [draft.result() for draft in drafts]


def _composed(data: JobData, device: Device, issue: Issue | None) -> tuple[list[dict[str, object]], bytes]:
    contents = {code: Content(data, device, issue) for code in data.job.inputs(CertificateInputs).languages}
    parts = []
    for code, content in contents.items():
        with using_language(code):
            parts.append(template_part(content))
    return parts, dcc_bytes(contents)


def _files(lab: Lab, parts: list[dict[str, object]], xml: bytes) -> CertificateFiles:
    """Typeset in a folder of its own, which is all that a lab's template can read."""
    import typst

    if lab.template:
        check_template(lab.template)
    files = {
        "frame.typ": resource_path("reports", "certificate-frame.typ").read_bytes(),
        "certificate.typ": (lab.template or shipped_template()).encode(),
        "certificate.xml": xml,
        "logo": _logo(lab),
    }
    document = {"format": 1, "parts": parts, "logo": "logo" if lab.logo else None, "attachment": "DCC 3.3.0"}
    with tempfile.TemporaryDirectory(prefix="icepoint-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            return CertificateFiles(typeset(Path(folder, "frame.typ"), document), xml)
        except typst.TypstError as error:
            raise InputError(_cause(lab, error.message, error.diagnostic)) from error


def _logo(lab: Lab) -> bytes:
    try:
        return base64.b64decode(lab.logo)
    except ValueError as error:
        raise InputError(_("The laboratory's logo is damaged. Choose it again")) from error


def _cause(lab: Lab, message: str, diagnostic: str) -> str:
    if reported := _PANIC.match(message):
        return reported[1]
    if "data.logo" in diagnostic and "image" in message:
        return _("The laboratory's logo is damaged. Choose it again")
    if lab.template and (line := _TEMPLATE_LINE.search(diagnostic)):
        return _("The laboratory's template, line {line}: {cause}").format(line=line[1], cause=message)
    return _("The certificate cannot be typeset: {cause}").format(cause=message)
