"""Opening users' xlsx files: one limit on their size, and plain words for those that cannot be read."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from budgets.errors import InputError
from resources.language import _

__all__ = ["is_workbook", "open_workbook", "workbook_faults"]

LIMIT_MB = 500
OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
"""How an .xls file begins, and an .xlsx file with a password."""


def is_workbook(head: bytes) -> bool:
    """Tell a workbook from text by its first bytes. One of a kind that cannot be read is refused."""
    if head.startswith(OLD_OR_LOCKED):
        raise InputError(_("an .xls or encrypted workbook cannot be read; save it as plain .xlsx or CSV"))
    return head.startswith(b"PK\x03\x04")


def open_workbook(file: IO[bytes], *, formulas: bool = False) -> Any:
    """Return openpyxl's workbook for reading row by row, with the values that were saved or with the formulas."""
    import openpyxl

    with zipfile.ZipFile(file) as archive:  # Python unpacks no more of a part than the size that is declared for it
        if sum(part.file_size for part in archive.infolist()) > LIMIT_MB * 1_000_000:
            raise InputError(_("unpacks to more than the limit of {limit} MB").format(limit=LIMIT_MB))
    book = openpyxl.load_workbook(file, read_only=True, data_only=not formulas, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table short
    return book


@contextmanager
def workbook_faults() -> Iterator[None]:
    """Turn into an `InputError` whatever a damaged workbook makes openpyxl raise, which is almost anything."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(_("is not an .xlsx workbook that can be read; save it again, or as CSV")) from error
