"""What a lab may change in its certificates: logo, texts and template."""

import base64
import re
from pathlib import Path
from typing import NamedTuple

from app.procedures.lab import Lab
from budgets.errors import InputError, placed
from budgets.files import decode_text, read_bytes
from resources import resource_path
from resources.language import N_, _, current_language

__all__ = ["TEXTS", "Text", "country_code", "read_logo", "read_template", "shipped_template"]

_PICTURE_MARKS = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")
_PACKAGE = re.compile(r'"@[\w-]+/[\w-]+:\d')


class Text(NamedTuple):
    """A text that a lab may put in its own words. Both fields are still to be translated."""

    label: str
    default: str


TEXTS = {
    "introduction": Text(
        N_("First page"),
        N_(
            "This certificate records the calibration of the item named above. It may be passed on only in full; "
            "extracts need the laboratory's written consent."
        ),
    ),
    "traceability": Text(
        N_("Traceability"),
        N_("The results are traceable to the International System of Units (SI) through the standards listed here."),
    ),
    "validity": Text(
        N_("Validity"),
        N_(
            "The results hold only for the item named in this certificate, in its state at the time of calibration "
            "and under the conditions stated."
        ),
    ),
    "footer": Text(N_("Foot of each page"), ""),
}


def lab_text(lab: Lab, part: str) -> str:
    """Return one of `TEXTS` in the language that is spoken: the lab's own, or else ours."""
    return lab.wording.get(f"{current_language()}/{part}", "").strip() or _(TEXTS[part].default)


def country_code(lab: Lab) -> str:
    """Return the lab's two letters of ISO 3166-1, or nothing if it has entered something else."""
    code = lab.country.strip().upper()
    return code if re.fullmatch("[A-Z]{2}", code) else ""


def read_logo(path: Path) -> str:
    """Return a picture as `Lab.logo` holds it."""
    picture = read_bytes(path, limit_mb=1)
    if not picture.startswith(_PICTURE_MARKS):
        raise InputError(_("{file}: a logo must be a PNG or JPEG picture").format(file=path))
    return base64.b64encode(picture).decode()


def shipped_template() -> str:
    """Return the template that is used unless the lab has its own."""
    return resource_path("reports", "certificate.typ").read_text(encoding="utf-8")


def read_template(path: Path) -> str:
    """Return a Typst file as `Lab.template` holds it."""
    template = decode_text(read_bytes(path, limit_mb=1))
    with placed(path):
        check_template(template)
    return template


def check_template(template: str) -> None:
    """Refuse a template that shows nothing of a certificate, or that would fetch a package from the network."""
    if "sys.inputs" not in template:
        raise InputError(_("not a certificate template; start from a copy of the shipped one"))
    if _PACKAGE.search(template):
        raise InputError(_("a certificate template may not import packages"))
