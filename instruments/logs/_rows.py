"""Reads all rows of a table into arrays.

Each block of lines goes to numpy's parser first. Only a block with something irregular in it is read cell by cell.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from instruments.logs._cells import Kind, NumberStyle, cell_kind, split_cells
from instruments.logs._columns import Plan, check_channel_count
from instruments.logs._names import clean_text, known_unit
from instruments.logs._sources import Block
from instruments.logs._stamps import plain_stamp, read_stamps
from instruments.logs._table import Table
from resources.language import _

__all__ = ["UNREADABLE", "Rows", "Tally", "read_rows"]

UNREADABLE = -1.234e30
"""Stands for text where a number belongs, until the rows are sorted out. NaN stands for an empty cell."""

_SWAP_MARKS = str.maketrans(",.", ".,")
_SWAP_BYTES = bytes.maketrans(b",.", b".,")
_TROUBLE = re.compile(r"lost|error|fail|fault|time.?out|invalid|fehler|ungültig|verloren", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?:mean(?: value)?|average|avg|median|min|max|m..imum|total|sum|mittel(?:wert)?|summe"
    r"|sd|std|(?:std?|standard)[. _-]*(?:dev(?:iation)?|abw(?:eichung)?))[.:]?"
)
_SUMMARY_LINE = re.compile(rf'^[ "]*{_SUMMARY.pattern}(?![a-z])', re.IGNORECASE | re.MULTILINE)
_DECIMALS = re.compile(r"[+-]?\d*+[.,]?(\d*)")
_ALIKE_ROWS = 50
_TEXT_WIDTH = 48
_SPARE_CELLS = 2_000_000


@dataclass
class Tally:
    """How often something happened, and where first."""

    count: int = 0
    line: int = 0
    example: str = ""

    def add(self, line: int, example: str = "", count: int = 1) -> None:
        if count and (not self.count or line < self.line):
            self.line, self.example = line, example
        self.count += count


@dataclass
class Rows:
    """The columns that the plan needs, by index."""

    lines: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    columns: dict[int, NDArray[Any]] = field(default_factory=dict)
    """Numbers, `STAMP` records, or for a label its place in ``labels``."""
    labels: dict[int, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    unreadable: dict[int, Tally] = field(default_factory=lambda: defaultdict(Tally))
    dropped: Tally = field(default_factory=Tally)
    short: Tally = field(default_factory=Tally)
    trouble: Tally = field(default_factory=Tally)


def read_rows(blocks: Iterable[Block], table: Table, plan: Plan, *, ragged: bool) -> Rows:
    """Read from the table's first row on. In a ragged table it is usual for rows to end early."""
    reader = _Reader(table, plan, ragged)
    spare_cells = _SPARE_CELLS
    ends: list[str] = []
    for block in blocks:
        skip = max(table.first_line - block.first_line, 0)
        lines = block.lines[skip:]
        numbers = np.arange(len(lines), dtype=np.int32) + np.int32(block.first_line + skip)
        if "" in lines:
            numbers = numbers[[bool(line) for line in lines]]
            lines = list(filter(None, lines))
        ends = [*ends, *lines[-_ALIKE_ROWS - 1 :]][-_ALIKE_ROWS - 1 :]
        if block.unended and lines and _breaks_off(ends, table.separator):
            reader.drop(int(numbers[-1]))
            lines, numbers = lines[:-1], numbers[:-1]
        spare_cells += 4 * sum(map(len, lines)) - len(lines) * len(table.kinds)
        if spare_cells < 0:  # filling such rows up would take far more memory than the file has bytes
            raise InputError(_("from line {line} on, the rows are far shorter than the header").format(line=numbers[0]))
        if lines and not reader.read_regular(lines, numbers):
            reader.read_irregular(lines, numbers)
    return reader.finish()


def _breaks_off(lines: Sequence[str], separator: str) -> bool:
    """Tell whether the last line ends in a number with fewer decimals than many lines before it, which all agree."""
    ends = [_DECIMALS.fullmatch(split_cells(line, separator)[-1]) if line.strip() else None for line in lines]
    decimals = [len(end[1]) for end in ends if end]
    return len(decimals) > _ALIKE_ROWS and len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]


class _Reader:
    def __init__(self, table: Table, plan: Plan, ragged: bool) -> None:
        self._table, self._plan, self._ragged = table, plan, ragged
        self._stamps = {index for clock in plan.clocks for index in clock.stamps}
        self._numbers = {column.index for column in plan.columns}
        self._numbers |= {clock.number for clock in plan.clocks if clock.number is not None}
        self._labels = {*plan.labels, *(c.unit_column for c in plan.columns if c.unit_column is not None)}
        self._labels |= {clock.half for clock in plan.clocks if clock.half is not None}
        if plan.own:
            self._labels |= {index for index in (plan.own.flag, plan.own.source) if index is not None}
        self._texts = {*self._labels, *plan.comments} - self._numbers - self._stamps
        self._needed = max(self._numbers | self._stamps, default=0) + 1
        self._gappy = {index for index in self._numbers if table.kinds[index] is not Kind.NUMBER}
        stamps = [row.cell(index)[:_TEXT_WIDTH] for row in table.sample[:50] for index in self._stamps]
        self._stamp_width = max(map(len, stamps), default=0) + 5
        self._parts: dict[int, list[NDArray[Any]]] = defaultdict(list)
        self._lines: list[NDArray[np.int32]] = []
        self._rows = Rows()
        self._other_header = 0
        self._cut_short = 0

    def drop(self, line: int) -> None:
        """Count a line that is not read."""
        self._rows.dropped.add(line)

    def read_regular(self, lines: list[str], numbers: NDArray[np.int32]) -> bool:
        """Read a block in which every cell is what its column should hold, or return False."""
        cells = self._parse(lines)
        if cells is None or len(cells) != len(lines) or self._other_header:
            return False
        width = len(cells.dtype.names or ())
        if any((cells[str(index)] != "").any() for index in range(len(self._table.kinds), width)):
            return False
        if not self._stamps and 0 not in self._numbers and _SUMMARY_LINE.search("\n".join(lines)):
            return False
        texts = {index: cells[str(index)] for index in self._texts if index < width}
        if any(np.strings.str_len(column).max() >= _TEXT_WIDTH for column in texts.values()):
            return False
        found = {index: cells[str(index)].copy() for index in self._numbers}
        if np.logical_and.reduce([np.isnan(column) for column in found.values()]).any():
            return False
        for index in self._stamps:
            column = cells[str(index)]
            if self._swaps_marks:
                column = np.frombuffer(column.tobytes().translate(_SWAP_BYTES), column.dtype)
            stamps = found[index] = read_stamps(column)
            too_long = np.strings.str_len(column).max() >= self._stamp_width
            if too_long or (np.isnan(stamps["seconds"]) & (stamps["date"] == 0)).any():
                return False
        self._keep(numbers, found, texts, _SWAP_MARKS if self._swaps_marks else {})
        return True

    @property
    def _swaps_marks(self) -> bool:
        return self._plan.style.decimal_marks.startswith(",")

    def _parse(self, lines: list[str]) -> NDArray[np.void] | None:
        separator = self._table.separator or "\0"
        width = len(split_cells(lines[0], self._table.separator))
        wrong_mark = self._plan.style.thousands_mark == ("," if self._swaps_marks else ".")
        if not self._needed <= width <= len(self._table.kinds) + 50 or wrong_mark or not lines[0].strip():
            return None
        if self._swaps_marks:
            lines = "\n".join(lines).translate(_SWAP_MARKS).split("\n")
            separator = separator.translate(_SWAP_MARKS)
        types = dict.fromkeys(range(width), "U1") | dict.fromkeys(self._numbers, "f8")
        types |= dict.fromkeys(self._stamps, f"S{self._stamp_width}")
        types |= {index: f"U{_TEXT_WIDTH}" for index in self._texts if index < width}
        try:
            return np.loadtxt(
                lines,
                dtype=[(str(index), kind) for index, kind in types.items()],
                delimiter=None if separator == " " else separator,
                comments=None,
                quotechar='"',
                converters=dict.fromkeys(self._gappy, _number_or_gap),
                ndmin=1,
            )
        except ValueError:
            return None

    def read_irregular(self, lines: list[str], numbers: NDArray[np.int32]) -> None:
        """Read a block cell by cell, and count what is wrong with it."""
        split = (split_cells(line, self._table.separator) for line in lines)
        kept = [
            (number, cells)
            for number, cells in zip(numbers.tolist(), split, strict=True)
            if self._is_row(number, cells)
        ]
        if not kept:
            return
        places = [number for number, _cells in kept]
        columns = list(zip(*(cells for _number, cells in kept), strict=False))
        found: dict[int, NDArray[Any]] = {at: self._read_numbers(at, columns[at], places) for at in self._numbers}
        for index in self._stamps:
            found[index] = read_stamps(np.array([plain_stamp(cell) for cell in columns[index]], dtype="S"))
        texts = {index: np.array([cell[:100] for cell in columns[index]]) for index in self._texts}
        self._keep(np.array(places, np.int32), found, texts, {})

    def _is_row(self, line: int, cells: list[str]) -> bool:
        """Tell whether these are readings, and if so fill them up to the table's width."""
        if not any(cells):
            return False
        width, given = len(self._table.kinds), len(cells)
        cells += [""] * (width - given)
        lead = next(filter(None, cells))
        if any(cells[width:]) or (cell_kind(lead) is Kind.TEXT and self._is_words(line, cells, lead)):
            self._rows.dropped.add(line)
            return False
        if self._other_header:
            raise InputError(
                _("line {line}: a table with other columns starts here; save each table in a file of its own").format(
                    line=self._other_header
                )
            )
        if given < self._needed and not self._ragged:
            self._rows.short.add(line)
            self._cut_short = line
        return True

    def _is_words(self, line: int, cells: list[str], lead: str) -> bool:
        """Tell a remark, a summary or a repeated header from a row of readings."""
        header = self._table.header.cells if self._table.header else ()
        names = tuple(filter(None, cells))
        if names == tuple(filter(None, header)):
            self._other_header = 0
            return True
        if any(cell_kind(cells[index]) is Kind.STAMP for index in self._stamps):
            return False
        if any(cell_kind(cells[index]) is Kind.NUMBER for index in self._numbers):
            return (
                bool(_SUMMARY.fullmatch(lead.lower()))
                or bool(self._stamps)
                or (self._table.is_labview and lead == cells[0])
            )
        if len(names) > 1 and set(names) & set(header):
            self._other_header = line
        return True

    def _read_numbers(self, index: int, cells: Sequence[str], lines: list[int]) -> NDArray[np.float64]:
        unit = next((column.unit for column in self._plan.columns if column.index == index), "")
        values = []
        known: dict[str, float | None] = {}
        for cell, line in zip(cells, lines, strict=True):
            value = known[cell] if cell in known else known.setdefault(cell, self._plan.style.read(cell, line, unit))
            if value is None and cell_kind(cell) is not Kind.MISSING:
                self._rows.unreadable[index].add(line, cell)
            values.append(UNREADABLE if value is None else value)
        if (
            any(cell_kind(cell) is Kind.MISSING for cell, value in known.items() if value in (None, math.inf))
            or "" in known
        ):
            self._gappy.add(index)
        return np.array(values)

    def _keep(
        self,
        lines: NDArray[np.int32],
        found: dict[int, NDArray[Any]],
        texts: dict[int, NDArray[np.str_]],
        swap: dict[int, int],
    ) -> None:
        for index in self._texts:
            distinct, first, which, counts = np.unique(
                texts.get(index, np.full(len(lines), "")), return_index=True, return_inverse=True, return_counts=True
            )
            words = [clean_text(word.translate(swap)).strip('"') for word in distinct.tolist()]
            if index in self._labels:
                codes = self._rows.labels[index]
                words = words if index in self._plan.labels else [known_unit(word) or word for word in words]
                places = [codes.setdefault(word, len(codes)) for word in words]
                check_channel_count(len(codes))
                found[index] = np.array(places, np.int16)[which]
                continue
            for word, row, count in zip(words, first, counts, strict=True):
                if _TROUBLE.search(word):
                    self._rows.trouble.add(int(lines[row]), word, int(count))
        self._lines.append(lines)
        for index, column in found.items():
            self._parts[index].append(column)

    def finish(self) -> Rows:
        """Join the blocks. A last row that ends early was cut off, perhaps in the middle of a number."""
        rows = self._rows
        if self._lines:
            rows.lines = np.concatenate(self._lines)
            if rows.lines[-1] == self._cut_short and rows.short.count == 1:
                rows.dropped.add(self._cut_short)
                rows.lines, rows.short = rows.lines[:-1], Tally()
            rows.columns = {at: np.concatenate(self._parts.pop(at))[: len(rows.lines)] for at in list(self._parts)}
        return rows


def _number_or_gap(cell: str) -> float:
    if "_" in cell:  # Python alone reads 1_0 as a number
        raise ValueError(cell)
    try:
        return float(cell) if cell else math.nan
    except ValueError:
        if cell_kind(cell) is not Kind.MISSING:
            raise
        return NumberStyle("", "").read(cell, 0) or UNREADABLE
