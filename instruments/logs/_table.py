"""Finds the table in the first lines of a file: its separator, its header and its first row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice, zip_longest

from budgets.errors import InputError
from instruments.logs._cells import Kind, cell_kind, split_cells, split_unit
from instruments.logs._names import TIME_NAME, known_unit
from instruments.logs._options import AmbiguousLogError, LogOptions, LogQuestion
from instruments.logs._sources import Block, Source
from resources.language import _

__all__ = ["SEPARATORS", "Row", "Table", "find_table"]

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": ""}

_SAMPLE_LINES = 1000
_VALUES = (Kind.NUMBER, Kind.STAMP)


@dataclass(frozen=True)
class Row:
    """A line's number and cells, without empty cells at the end."""

    line: int
    cells: tuple[str, ...]

    @cached_property
    def kinds(self) -> list[Kind]:
        return [cell_kind(cell) for cell in self.cells]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.cells) else Kind.EMPTY


@dataclass(frozen=True)
class Table:
    """Where the table is, and its first rows."""

    separator: str
    preamble: list[Row]
    header: Row | None
    units: Row | None
    first_line: int
    sample: list[Row]
    kinds: list[Kind]
    """What each column mostly holds."""
    is_labview: bool

    def setting(self, key: str) -> Row | None:
        """Return the last row of the preamble that starts with this word."""
        return next((row for row in reversed(self.preamble) if row.cells[0].lower().rstrip(":") == key), None)


def find_table(source: Source, options: LogOptions) -> Table | None:
    """Find the table by content, or return None if there are no numbers."""
    head = source.head
    filled = ((number, line) for number, line in enumerate(head.lines, head.first_line) if line.strip(' \t,;|"'))
    lines = list(islice(filled, _SAMPLE_LINES))
    separator = SEPARATORS[options.separator] if options.separator else _find_separator(lines)
    if source.sheet and separator == " ":  # CSV may have been pasted into one column, but words are no table
        separator = "\t"
    rows = [row for number, line in lines if (row := _row(number, line, separator)).cells]
    labview = next((at for at, row in enumerate(rows) if at and row.cells[0].lower() == "x_value"), None)
    if labview is not None:
        sample = rows[labview + 1 :]
        kinds = _column_kinds(_best_run(sample), len(rows[labview].cells))
        return Table(separator, rows[:labview], rows[labview], None, rows[labview].line + 1, sample, kinds, True)
    run = _best_run(rows)
    kinds = _column_kinds(run, 0)
    if Kind.NUMBER not in kinds:
        return None
    first = _first_row(rows, run, kinds)
    header, units, first = _find_header(rows, first, kinds)
    preamble = [row for row in rows[:first] if not header or row.line < header.line]
    if header and separator == " ":
        header = _align_words(header, head.lines[header.line - head.first_line], kinds)
    if header:
        if separator == ",":
            _check_width(header, run[0], kinds, head)
        kinds += [Kind.EMPTY] * (len(header.cells) - len(kinds))
    return Table(separator, preamble, header, units, rows[first].line, rows[first:], kinds, False)


def _row(number: int, line: str, separator: str) -> Row:
    cells = split_cells(line, separator)
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, tuple(cells))


def _find_separator(lines: list[tuple[int, str]]) -> str:
    """Take the first separator that sets values apart in enough lines; a decimal comma does so too, so it is late."""
    some = lines[len(lines) // 2 :: len(lines) // 40] if len(lines) > 80 else lines
    useful, clean = Counter[str](), Counter[str]()
    for separator in SEPARATORS.values():
        for _number, line in some:
            kinds = [cell_kind(cell) for cell in split_cells(line, separator)]
            if (len(kinds) > 1 or not separator) and any(kind in _VALUES for kind in kinds):
                useful[separator] += 1
                clean[separator] += Kind.TEXT not in kinds
    enough = [mark for mark in SEPARATORS.values() if 2 * useful[mark] > max(useful.values(), default=0)]
    if not enough or enough[0] != ",":
        return enough[0] if enough else ","
    if " " in enough and clean[" "] > clean[","]:
        return " "
    return _comma_or_none(lines) if "" in enough else ","


def _comma_or_none(lines: list[tuple[int, str]]) -> str:
    """Lines such as 23,1 are one column or two. Only a header can tell."""
    alone = [cell_kind(line.strip()) is Kind.NUMBER and not {",", "."} <= set(line) for _number, line in lines]
    first = alone.index(True) if True in alone else len(lines)
    others = [_row(*line, ",") for line, single in zip(lines[first:], alone[first:], strict=True) if not single]
    if first == len(lines) or any(row.kinds.count(Kind.NUMBER) > 1 for row in others):
        return ","
    if first:
        above = _row(*lines[first - 1], ",").cells
        return "," if len(above) > 1 and (known_unit(above[0]) or not known_unit(above[1])) else ""
    number, line = next((number, line) for number, line in lines if "," in line)
    raise AmbiguousLogError(
        LogQuestion(
            _("line {line}: is {text} one number or two?").format(line=number, text=line.strip()[:40]),
            "separator",
            {"none": _("one, with a decimal comma"), "comma": _("two, separated by a comma")},
        )
    )


def _best_run(rows: list[Row]) -> list[Row]:
    """Return the consecutive rows that look most like readings. A preamble can be longer, but has no stamps."""

    def merit(run: list[Row]) -> tuple[int, int]:
        stamped = sum(Kind.STAMP in row.kinds and Kind.NUMBER in row.kinds for row in run)
        return stamped if 2 * stamped > len(run) else 0, sum(row.kinds.count(Kind.NUMBER) for row in run)

    def role(row: Row) -> tuple[bool, bool]:
        return any(kind in _VALUES for kind in row.kinds), Kind.STAMP in row.kinds

    runs = [list(run) for (has_values, _stamped), run in groupby(rows, role) if has_values]
    best = max(reversed(runs), key=merit, default=[])
    below = [run for run in runs if best and run[0].line > best[-1].line and len(run) > len(best) == 1]
    return max(below, key=merit, default=best)


def _column_kinds(run: Sequence[Row], least: int) -> list[Kind]:
    kinds = []
    for column in zip_longest(*(row.kinds for row in run), fillvalue=Kind.EMPTY):
        seen = Counter(column)
        kind = max((*_VALUES, Kind.TEXT), key=seen.__getitem__)
        kinds.append(kind if seen[kind] else Kind.EMPTY)
    widths = sorted(len(row.cells) for row in run)
    width = max(widths[len(widths) * 9 // 10 - (len(widths) > 2)] if widths else 0, least)
    return (kinds + [Kind.EMPTY] * width)[:width]


def _first_row(rows: list[Row], run: list[Row], kinds: list[Kind]) -> int:
    stamps = [column for column, kind in enumerate(kinds) if kind is Kind.STAMP]
    numbers = [column for column, kind in enumerate(kinds) if kind is Kind.NUMBER]

    def fits(row: Row) -> bool:
        found = [row.kind(column) for column in numbers]
        return (
            all(row.kind(column) is kinds[column] for column in stamps or numbers[:1])
            and found.count(Kind.NUMBER) + found.count(Kind.MISSING) >= max(found.count(Kind.TEXT), 1)
            and (row.line >= run[0].line or len(row.cells) > (stamps + numbers)[-1] / 2)
            and not row.cells[0].endswith(":")
        )

    fitting = [at for at, row in enumerate(rows) if fits(row)] or [rows.index(run[0])]
    # Rows above the header of the run are a preamble, unless they stand under the same header.
    start = next((at for at in fitting if rows[at].line >= run[0].line), fitting[-1])
    header = _find_header(rows, start, kinds)[0]
    if header is None:
        return fitting[0]
    top = next(at for at, row in enumerate(rows) if row.cells == header.cells)
    earlier = _find_header(rows, fitting[0], kinds)[0]
    if earlier and len(earlier.cells) == len(header.cells) > 1 and earlier.line < rows[top].line:
        return fitting[0]  # two tables, which the reading of the rows refuses
    return next((at for at in fitting if at > top), start)


def _find_header(rows: list[Row], first: int, kinds: list[Kind]) -> tuple[Row | None, Row | None, int]:
    """Return the rows of names and of units, and the index of the first row of readings."""
    numbers = [column for column, kind in enumerate(kinds) if kind is Kind.NUMBER]
    nearest = next((at for at in reversed(range(first)) if _is_heading(rows[at], kinds, numbers)), None)
    if nearest is None:
        while first and len(rows[first - 1].cells) == len(kinds) > 1 and _is_damaged(rows[first - 1], numbers):
            first -= 1
        return None, None, first
    stack = [rows[nearest]]
    for row in reversed(rows[max(nearest - 2, 0) : nearest]):
        if not _is_heading(row, kinds, numbers) or len(row.cells) < len(stack[0].cells):
            break
        stack.append(row)
    units = next((row for row in stack[:-1] if _is_units(row, numbers)), None)
    if not units and len(stack) > 1 and _is_units(stack[-1], numbers) and any(map(known_unit, stack[-1].cells)):
        units = stack[-1]

    def merit(row: Row) -> tuple[int, bool]:
        names = {row.cell(column) for column in numbers[1:] or numbers} - {""}
        return len(names), bool(TIME_NAME.match(row.cells[0].lower()))

    header = max((row for row in stack if row is not units), key=merit)
    if nearest + 1 < first and _is_units(rows[nearest + 1], numbers):
        nearest += 1
        units = rows[nearest]
    return header, units, nearest + 1


def _is_heading(row: Row, kinds: list[Kind], numbers: list[int]) -> bool:
    if Kind.STAMP in row.kinds or (len(row.cells) == 1 < len(kinds)) or row.cells[0].startswith("```"):
        return False
    found = [row.kind(column) for column in numbers]
    if Kind.NUMBER not in found:
        return 2 * found.count(Kind.TEXT) >= len(found)
    # Channels can be named 101 or 100 Ω.
    lead = next(column for column, kind in enumerate(kinds) if kind in _VALUES)
    named = row.kind(lead) is Kind.TEXT and not re.search(r"[\d:]", row.cell(lead)) and len(row.cells) >= len(kinds)
    names = [row.cell(at) for at in numbers if row.kind(at) is Kind.NUMBER]
    return named and all(name.isdigit() or split_unit(name)[1] for name in names)


def _is_units(row: Row, numbers: list[int]) -> bool:
    cells = [row.cell(column) for column in numbers if row.kind(column) is Kind.TEXT]
    units = [cell for cell in cells if known_unit(cell) or cell[0] + cell[-1] in ("()", "[]")]
    if set(row.cells) <= {"", "-", "–"}:
        return True
    if row.cells[0].lower() in ("type", "typ", "sensor") or ("A" in cells and "B" in cells):
        return False  # the letters are thermocouples' types, or channels
    return bool(units) and 2 * len(units) >= len(cells) and Kind.NUMBER not in row.kinds


def _is_damaged(row: Row, numbers: list[int]) -> bool:
    return row.kind(numbers[-1]) is Kind.NUMBER and not row.cells[0].endswith(":")


def _align_words(header: Row, line: str, kinds: list[Kind]) -> Row:
    """Where spaces separate the columns, they may also be inside a heading, or inside a stamp."""
    line = line.strip().lstrip("#").strip()
    for names in (header.cells, re.split(r"\s{2,}", line), re.split(r"\s+(?![(\[°])", line)):
        if names[0] == "#" and len(names) > len(kinds):
            continue
        if len(names) == len(kinds) - 1 and kinds[:2] == [Kind.STAMP] * 2:
            return Row(header.line, (names[0], *names))
        if len(names) == len(kinds):
            return Row(header.line, tuple(names))
    raise InputError(
        _("line {line}: the headings do not match the {count} columns; separate them by tabs or commas").format(
            line=header.line, count=len(kinds)
        )
    )


def _check_width(header: Row, row: Row, kinds: list[Kind], head: Block) -> None:
    names, cells = (len(split_cells(head.lines[each.line - head.first_line], ",")) for each in (header, row))
    if names != cells and Kind.NUMBER in kinds[len(header.cells) :]:
        raise InputError(
            _(
                "line {line}: the header has {names} columns but the rows have {cells}. "
                "If the numbers have decimal commas, separate the columns by semicolons"
            ).format(line=header.line, names=len(header.cells), cells=len(kinds))
        )
