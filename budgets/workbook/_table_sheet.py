"""A plain table on a sheet of its own, such as a job's summary or its readings."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import zip_longest

from openpyxl.utils import get_column_letter

from budgets.errors import InputError
from budgets.workbook._formula import Formula
from budgets.workbook._looks import CELL, HEADER, TEXT, TITLE
from budgets.workbook._sheets import PAGE_WIDTH, Look, Sheet, Sheets, fixed_format, lines_needed
from resources.language import _

__all__ = ["TableValue", "write_table"]

TableValue = str | float | datetime | Formula | None

_MOST_ROWS = 1_048_576
_NARROWEST_PAGE = 100
_WORDS = CELL._replace(indent=1, number_format="@")
_TIME = CELL._replace(align="right", wrap=False, number_format="yyyy-mm-dd hh:mm:ss")


def write_table(
    sheets: Sheets,
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[TableValue]],
    decimals: Sequence[int | None],
    notes: Sequence[str],
) -> Sheet:
    """Add the sheet: title, notes, and the table under a header that stays in view and repeats on each page."""
    body = list(rows)
    top = 4 + len(notes)
    if top + len(body) > _MOST_ROWS:
        raise InputError(_("{title}: a sheet holds at most {limit} rows").format(title=title, limit=_MOST_ROWS))
    widths = [_width(name, (row[index] for row in body)) for index, name in enumerate(header)]
    letters = [get_column_letter(index + 1) for index in range(len(header))]
    spare = [_NARROWEST_PAGE - sum(widths)] if sum(widths) < _NARROWEST_PAGE else []
    sheet = sheets.add(title, widths + spare)
    for row, text in enumerate((title, *notes), 2):
        sheet.put_paragraph(row, text, TITLE if row == 2 else TEXT)
    for letter, name, width in zip(letters, header, widths, strict=True):
        sheet.put(letter, top, name, HEADER)
        sheet.make_room(top, lines_needed(name, width - 2) + 0.5)
    numbers = [_number_look(places) for _name, places in zip_longest(header, decimals)]
    for row, values in enumerate(body, top + 1):
        for letter, value, look in zip(letters, values, numbers, strict=True):
            sheet.put(
                letter, row, value, _WORDS if isinstance(value, str) else _TIME if isinstance(value, datetime) else look
            )
    sheet.page.freeze_panes = f"A{top + 1}"
    sheet.page.print_title_rows = f"{top}:{top}"
    if sum(widths) > PAGE_WIDTH:
        sheet.page.page_setup.fitToWidth = math.ceil(1.2 * sum(widths) / PAGE_WIDTH)
        sheet.page.print_title_cols = "A:A"
    return sheet


def _number_look(decimals: int | None) -> Look:
    return CELL._replace(
        align="right", wrap=False, number_format="General" if decimals is None else fixed_format(decimals)
    )


def _width(name: str, values: Iterable[TableValue]) -> float:
    lengths = (len(value) if isinstance(value, str) else 18 if isinstance(value, datetime) else 12 for value in values)
    return min(48, max(8, *map(len, name.split() or [""]), max(lengths, default=0))) + 3
