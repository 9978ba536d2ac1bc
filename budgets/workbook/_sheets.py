"""Sheets of an xlsx file. openpyxl builds the workbook, and the cells are written into the saved sheets.

openpyxl cannot store a formula together with its value, and it takes text that starts with = for a formula.
Here a string is always text, and a formula always has a value.
"""

import io
import math
import re
import zipfile
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import accumulate
from typing import Literal, NamedTuple
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from budgets.gum.display import Run
from budgets.workbook._formula import Formula, number
from budgets.workbook._layout import INFINITE
from budgets.workbook._text import cell_text, page_text, sheet_name
from resources.language import _

__all__ = ["PAGE_WIDTH", "Content", "Look", "Sheet", "Sheets", "TextFormula", "fixed_format", "lines_needed"]

PAGE_WIDTH = 230
"""How many characters fit across a page that is still legible."""

_FONT = "Arial"
_DAY_ZERO = datetime(1899, 12, 30)
_LINE_PT = 12.75
_RULE = Side("thin", color="FFB8C0C8")
_ESCAPE_LOOKALIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NO_CELLS = re.compile(rb"<sheetData\s*/>|<sheetData>\s*</sheetData>")
_DIMENSION = re.compile(rb"<dimension [^>]*/>")
_cell_range = lru_cache(maxsize=1024)(CellRange)


class Look(NamedTuple):
    """How a cell looks."""

    size: int = 10
    bold: bool = False
    colour: str = "1A1A1A"
    fill: str = ""
    align: Literal["left", "center", "right", "general"] = "left"
    indent: int = 0
    wrap: bool = False
    rules: str = ""
    """The sides that have a line: any of l, r, t, b."""
    number_format: str = "General"


@dataclass(frozen=True, slots=True)
class TextFormula:
    """A formula that gives text."""

    text: str
    value: str


Content = str | float | datetime | Formula | TextFormula | tuple[Run, ...] | None


def fixed_format(decimals: int) -> str:
    """Return the number format with so many decimals."""
    return "0." + "0" * decimals if decimals > 0 else "0"


@lru_cache(maxsize=1024)
def lines_needed(text: str, width: float) -> int:
    """Estimate how many lines a text takes in a width given in characters."""
    return sum(max(1, math.ceil(len(line) * 0.95 / width)) for line in cell_text(text).split("\n"))


class Sheet:
    """One sheet. Rows count from 1 and columns go by their letters."""

    def __init__(self, page: Worksheet, widths: Sequence[float]) -> None:
        self._widths = widths[: max(1, bisect(list(accumulate(widths)), PAGE_WIDTH))]
        self.page = page
        """openpyxl's sheet, for everything but cells and rows."""
        self._rows: dict[int, dict[str, tuple[Content, Look]]] = {}
        self._heights_pt: dict[int, float] = {}

    def __del__(self) -> None:
        """Give other threads a turn: hundreds of sheets that are freed in one go would hold a window up."""

    def put(self, column: str, row: int, content: Content, look: Look, *, through: str = "") -> None:
        """Fill a cell, merged with those up to the column ``through``."""
        self._rows.setdefault(row, {})[column] = (content, look)
        if through and look.rules:  # each cell of a merged range draws its own lines
            self._rows[row] |= {chr(code + 1): (None, look) for code in range(ord(column), ord(through))}
        if through:
            self.page.merged_cells.ranges.add(_cell_range(f"{column}{row}:{through}{row}"))

    def make_room(self, row: int, lines: float) -> None:
        """Make a row at least so many lines high; spreadsheets do not fit merged cells by themselves."""
        self._heights_pt[row] = min(409, max(self._heights_pt.get(row, 0), lines * _LINE_PT + 3))

    def put_paragraph(self, row: int, content: str | TextFormula | tuple[Run, ...], look: Look) -> None:
        """Write across the width of a page, in a row that is high enough."""
        text = "".join(run.text for run in content) if isinstance(content, tuple) else content
        scale = look.size / 10 * (1.08 if look.bold else 1)
        self.put("A", row, content, look, through=get_column_letter(max(2, len(self._widths))))
        lines = lines_needed(text if isinstance(text, str) else text.value, sum(self._widths) / scale)
        self.make_room(row, scale * lines + 0.2)

    def link(self, cell: Formula) -> Formula:
        """Return a cell of this sheet as other sheets refer to it."""
        return Formula(f"'{self.page.title}'!{cell.text}", cell.value)

    def _filled(self, saved: bytes, styles: "_Styles") -> bytes:
        letters = {column for cells in self._rows.values() for column in cells}
        corner = f"{max(letters, key=_by_position, default='A')}{max(self._rows, default=1)}"
        head, tail = _NO_CELLS.split(_DIMENSION.sub(f'<dimension ref="A1:{corner}"/>'.encode(), saved))
        return b"".join((head, b"<sheetData>", "".join(self._row_xml(styles)).encode(), b"</sheetData>", tail))

    def _row_xml(self, styles: "_Styles") -> Iterator[str]:
        for row, cells in sorted(self._rows.items()):
            height = self._heights_pt.get(row)
            yield f'<row r="{row}" ht="{height:g}" customHeight="1">' if height else f'<row r="{row}">'
            for column in sorted(cells, key=_by_position):
                content, look = cells[column]
                yield f'<c r="{column}{row}" s="{styles[look]}"{_cell_xml(content, look)}</c>'
            yield "</row>"

    def _looks(self) -> set[Look]:
        return {look for cells in self._rows.values() for _content, look in cells.values()}


_Styles = dict[Look, int]


class Sheets:
    """The sheets of one file. Each prints on A4 landscape, with the banner on the sheet and on every page."""

    def __init__(self, banner: str) -> None:
        self._book = Workbook()
        self._book.remove(self._book.worksheets[0])
        # Column widths count in digits of the first font, and openpyxl has no public way to set it.
        font = Font(name=_FONT, size=10)
        self._book._fonts = IndexedList([font])  # type: ignore[attr-defined]
        self._book._named_styles["Normal"].font = font  # type: ignore[attr-defined]
        self._book.properties.creator = "Icepoint"
        self._banner = banner
        self._sheets: dict[str, Sheet] = {}

    def add(self, title: str, widths: Sequence[float]) -> Sheet:
        """Add a sheet with columns of these widths. Row 1 is kept for the banner."""
        page = self._book.create_sheet(sheet_name(title, self._sheets))
        self._sheets[page.title.casefold()] = sheet = Sheet(page, widths)
        for index, width in enumerate(widths, 1):
            page.column_dimensions[get_column_letter(index)].width = width
        _set_up_printing(page, self._banner)
        if self._banner:
            look = Look(12, bold=True, colour="FFFFFF", fill="B3261E", align="center", wrap=True)
            sheet.put_paragraph(1, self._banner, look)
        return sheet

    def move(self, sheet: Sheet, index: int) -> None:
        """Put a sheet at a place among the tabs; -1 is the last."""
        self._book.move_sheet(sheet.page, index % len(self._sheets) - self._book.index(sheet.page))

    def to_bytes(self) -> bytes:
        """Return the xlsx file."""
        looks = set().union(*(sheet._looks() for sheet in self._sheets.values()))
        styles = {look: self._style_id(look) for look in sorted(looks)}
        empty, full = io.BytesIO(), io.BytesIO()
        self._book.save(empty)
        by_path = {sheet.page.path.lstrip("/"): sheet for sheet in self._sheets.values()}
        with (
            zipfile.ZipFile(empty) as source,
            zipfile.ZipFile(full, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
        ):
            for path in source.namelist():
                part = source.read(path)
                target.writestr(path, by_path[path]._filled(part, styles) if path in by_path else part)
        return full.getvalue()

    def _style_id(self, look: Look) -> int:
        cell = WriteOnlyCell(self._book.worksheets[0])
        cell.font = Font(name=_FONT, size=look.size, bold=look.bold, color=f"FF{look.colour}")
        cell.alignment = Alignment(horizontal=look.align, vertical="center", wrap_text=look.wrap, indent=look.indent)
        left, right, top, bottom = (_RULE if side in look.rules else Side() for side in "lrtb")
        cell.border = Border(left, right, top, bottom)
        cell.number_format = look.number_format
        cell.quotePrefix = look.number_format == "@"
        if look.fill:
            cell.fill = PatternFill("solid", fgColor=f"FF{look.fill}")
        return cell.style_id


def _set_up_printing(page: Worksheet, banner: str) -> None:
    page.sheet_view.showGridLines = False
    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    setup, margins = page.page_setup, page.page_margins
    setup.orientation, setup.paperSize, setup.fitToWidth, setup.fitToHeight = "landscape", 9, 1, 0
    margins.left = margins.right = 0.4
    margins.top = margins.bottom = 0.6
    margins.header = margins.footer = 0.3
    header, footer = page.oddHeader, page.oddFooter
    assert header is not None
    assert footer is not None
    if banner:
        header.center.text, header.center.font, header.center.color = page_text(banner), f"{_FONT},Bold", "B3261E"
    footer.left.font = footer.right.font = f"{_FONT},Regular"
    footer.left.text = "Icepoint · &A"
    footer.right.text = _("Page {page} of {pages}").format(page="&P", pages="&N")


@lru_cache(maxsize=1024)
def _by_position(column: str) -> tuple[int, str]:
    return len(column), column


def _cell_xml(content: Content, look: Look) -> str:
    """Return the rest of a cell's opening tag and what stands inside."""
    if content is None or content == "":
        return ">"
    if isinstance(content, str | tuple):
        return _words_xml(content, look)
    if isinstance(content, Formula):
        formula = f"<f>{escape(content.text)}</f>"
        if math.isfinite(content.value):
            return f">{formula}<v>{float(content.value) + 0.0!r}</v>"
        return f' t="str">{formula}<v>{INFINITE}</v>' if content.value > 0 else f' t="e">{formula}<v>#N/A</v>'
    if isinstance(content, TextFormula):
        return f' t="str"><f>{escape(cell_text(content.text))}</f><v>{escape(cell_text(content.value))}</v>'
    value = (content.replace(tzinfo=None) - _DAY_ZERO) / timedelta(days=1) if isinstance(content, datetime) else content
    return f"><v>{number(value).text}</v>" if math.isfinite(value) else ">"


@lru_cache(maxsize=4096)  # the sheets of a job repeat their texts
def _words_xml(content: str | tuple[Run, ...], look: Look) -> str:
    inner = (
        _text_xml(content) if isinstance(content, str) else "".join(_run_xml(run, look) for run in content if run.text)
    )
    return f' t="inlineStr"><is>{inner}</is>'


def _text_xml(text: str) -> str:
    return f'<t xml:space="preserve">{escape(_ESCAPE_LOOKALIKE.sub("_x005F_", cell_text(text)))}</t>'


def _run_xml(run: Run, look: Look) -> str:
    marks = "<b/>" * look.bold + "<i/>" * run.italic
    position = "" if run.position == "base" else f'<vertAlign val="{run.position}script"/>'
    font = f'<rFont val="{_FONT}"/>{marks}<color rgb="FF{look.colour}"/><sz val="{look.size}"/>{position}'
    return f"<r><rPr>{font}</rPr>{_text_xml(run.text)}</r>"
