"""Compiles a Typst template with its data to an archival PDF."""

import json
import re
from pathlib import Path

from budgets.errors import InputError
from resources import resource_path
from resources.language import _

__all__ = ["UNPRINTABLE", "typeset"]

UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
_NO_GLYPH = re.compile(r'the text `"(.*?)"` could not be displayed')


def typeset(template: str | Path, data: object) -> bytes:
    """Return a Typst file, or ``resources/reports/<template>.typ``, as PDF/A-3b.

    The template reads its data with ``json(bytes(sys.inputs.data))``, so text stays text. Typst's own fonts make the
    document the same on every computer; the computer's fonts are searched only for a character that those lack.
    """
    import typst

    inputs = {"data": json.dumps(_printable(data), allow_nan=False)}
    source = template if isinstance(template, Path) else resource_path("reports", f"{template}.typ")
    for own_fonts_only in (True, False):
        try:
            pdf, warnings = typst.compile_with_warnings(
                source, sys_inputs=inputs, pdf_standards=["a-3b"], ignore_system_fonts=own_fonts_only
            )
        except typst.TypstError as error:
            if not (missing := _NO_GLYPH.search(error.message)):
                raise
            text = missing[1]
        else:
            if any("converge" in warning.message for warning in warnings):
                raise InputError(_("The template's layout does not settle, so its page numbers could be wrong"))
            return pdf
    raise InputError(
        _("No font on this computer can print “{text}”. Install one, or change the text").format(text=text)
    )


def _printable(data: object) -> object:
    """Turn control characters, which PDF/A forbids, into spaces."""
    if isinstance(data, str):
        return UNPRINTABLE.sub(" ", data)
    if isinstance(data, dict):
        return {key: _printable(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_printable(item) for item in data]
    return data
