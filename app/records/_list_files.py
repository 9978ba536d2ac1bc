"""Plain tables in xlsx and CSV files. Text that looks like a formula stays text."""

import contextlib
import csv
import datetime
import io
import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from app.records._list_cells import Cell, as_text
from budgets.errors import InputError, placed
from budgets.files import decode_text, read_bytes, write_bytes
from budgets.xlsx import is_workbook, open_workbook, workbook_faults
from resources.language import _, decimal_mark

__all__ = ["UNCLOSED", "Row", "read_tables", "write_table"]

Row = tuple[int, list[Cell]]
"""Its number as a spreadsheet shows it, and its cells."""

UNCLOSED = "\0unclosed"
"""The only cell of a row in which a quotation mark is opened and never closed."""

_END = "\uffff"
_LIMIT_MB = 50
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 100_000, 300, 32_767
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_table(path: Path, title: str, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    """Write xlsx or CSV by the file's ending. CSV has the separator that goes with the language's decimal mark."""
    if path.suffix.lower() == ".xlsx":
        write_bytes(path, _workbook(path, title, header, rows))
    elif path.suffix.lower() == ".csv":
        text = io.StringIO()
        writer = csv.writer(text, delimiter=";" if decimal_mark() == "," else ",")
        writer.writerows([map(_csv_text, row) for row in (header, *rows)])
        write_bytes(path, text.getvalue().encode("utf-8-sig"))
    else:
        raise InputError(_("{file}: the name must end in .xlsx or .csv").format(file=path))


def read_tables(path: Path) -> list[list[Row]]:
    """Return each way to read a file: its sheets, or its text split at each usual separator."""
    content = read_bytes(path, limit_mb=_LIMIT_MB)
    with placed(path):
        return _sheets(content) if is_workbook(content) else _splittings(decode_text(content))


def _csv_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if _LIKE_A_FORMULA.match(cell) else cell
    return as_text(cell).replace(".", decimal_mark())


def _splittings(text: str) -> list[list[Row]]:
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a").replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return [_split(text, mark) for mark in ",;\t|"]


def _split(text: str, mark: str) -> list[Row]:
    """A quotation mark that is never closed would swallow all rows after it: then the last row holds the fault."""
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=mark, skipinitialspace=True)
    try:
        *rows, last = _numbered([_without_guard(cell) for cell in row] for row in reader)
    except csv.Error as error:
        raise InputError(_("line {line}: {cause}").format(line=reader.line_num, cause=error)) from error
    return rows if last[1] == [_END] else [*rows, (last[0], [UNCLOSED])]


def _without_guard(cell: str) -> Cell:
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell


def _numbered(rows: Iterable[list[Cell]]) -> list[Row]:
    found = []
    for number, cells in enumerate(rows, 1):
        if any(map(as_text, cells)):
            found.append((number, cells))
        if len(found) > _MOST_ROWS:
            raise InputError(_("more rows than the limit of {limit}").format(limit=_MOST_ROWS))
    return found


def _workbook(path: Path, title: str, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> bytes:
    import openpyxl
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    top = Alignment(horizontal="left", vertical="top")
    for number, row in enumerate((header, *rows), 1):
        for column, value in enumerate(row, 1):
            cell: Any = sheet.cell(number, column)
            cell.alignment = top
            if isinstance(value, str):
                cell.value = text = _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
                cell.data_type, cell.number_format = "s", "@"
                if len(text) > _LONGEST_CELL:
                    raise InputError(_("{file}: an entry is too long for a cell; export it as CSV").format(file=path))
            else:
                cell.value = value
    for column, heading in enumerate(header, 1):
        lines = (line for row in rows for line in as_text(row[column - 1]).splitlines())
        width = max(12, len(heading) // 2 + 2, *map(len, heading.split()), max(map(len, lines), default=0))
        sheet.column_dimensions[get_column_letter(column)].width = min(width, 44) + 3
        sheet.cell(1, column).font = Font(name="Calibri", size=11, bold=True)
        sheet.cell(1, column).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.row_dimensions[1].height = 46
    sheet.auto_filter.ref = sheet.dimensions
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _sheets(content: bytes) -> list[list[Row]]:
    with (
        workbook_faults(),
        warnings.catch_warnings(action="ignore"),
        contextlib.closing(open_workbook(io.BytesIO(content))) as book,
    ):
        return [_sheet_rows(sheet) for sheet in book.worksheets] or [[]]


def _sheet_rows(sheet: Any) -> list[Row]:
    return _numbered([_cell(value) for value in row[:_MOST_COLUMNS]] for row in sheet.iter_rows(values_only=True))


def _cell(value: Any) -> Cell:
    from openpyxl.utils.escape import unescape

    if isinstance(value, datetime.datetime):
        return value.date()
    return value if value is None or isinstance(value, float) else unescape(str(value))
