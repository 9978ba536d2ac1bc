"""Finds the parts of a budget's sheet again after rows and columns have been inserted, deleted or sorted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from budgets.errors import InputError
from budgets.workbook._cells import Cell
from budgets.workbook._layout import STEP_MARK, WITH_UNIT, Col, Export, unit_column
from budgets.workbook._text import cell_text
from resources.language import _

__all__ = ["EditedSheet", "Line", "find_header", "same_text"]


@dataclass(frozen=True)
class Line:
    """A row: its hidden mark, and its cells by the letters that their columns had at export."""

    mark: str
    cells: Mapping[str, Cell]

    def __getitem__(self, column: str) -> Cell:
        return self.cells[column]


def same_text(one: str, other: str) -> bool:
    """Tell whether two texts read the same in a cell."""
    return cell_text(one).split() == cell_text(other).split()


def find_header(rows: list[list[Cell]]) -> tuple[int, int, str] | None:
    """Return the header's row, the column of the marks, and the number of the sheet's record."""
    for line, row in enumerate(rows):
        for column, cell in reversed(list(enumerate(row))):
            if cell.text.startswith(STEP_MARK):
                return line, column, cell.text.removeprefix(STEP_MARK)
    return None


class EditedSheet:
    """A budget's sheet and the record of its export."""

    def __init__(self, rows: list[list[Cell]], header: int, marks: int, export: Export) -> None:
        self.export = export
        columns = _columns(rows[header], export)
        self._header = header
        self._lines = [Line(row[marks].text, {key: row[index] for key, index in columns.items()}) for row in rows]
        self._places = {line.mark: index for index, line in reversed(list(enumerate(self._lines)))}
        if "result" not in self._places:
            raise InputError(_("the result row has been deleted"))

    def line(self, mark: str) -> Line | None:
        """Return a single row, such as that of k, unless it has been deleted."""
        return self._lines[self._places[mark]] if mark in self._places else None

    def table(self) -> Iterator[Line]:
        """Yield the rows of the input quantities."""
        return self._block(self._header, (Col.SYMBOL, Col.ESTIMATE, Col.STATED, Col.STANDARD, Col.CONTRIBUTION))

    def block(self, heading: str, mark: str) -> Iterator[Line]:
        """Yield the rows of the constants or the correlations; without their heading, those that bear the mark."""
        if heading in self._places:
            return self._block(self._places[heading], (Col.SYMBOL, Col.ESTIMATE))
        return (line for line in self._lines[self._places["result"] :] if line.mark.startswith(mark))

    def choice(self, kind: str, cell: Cell) -> str:
        """Return the key of the distribution, rule or switch that a cell names."""
        words, typed = self.export.words[kind], cell.entry().casefold()
        for key, word in words.items():
            if typed in (key, word.casefold()):
                return key
        raise cell.error(_("must be one of {expected}").format(expected=", ".join(words.values())))

    def _block(self, heading: int, columns: tuple[str, ...]) -> Iterator[Line]:
        own = "pair:" if self._lines[heading].mark == "correlations" else "row:"
        for line in self._lines[heading + 1 :]:
            if line.mark and not line.mark.startswith(own):
                return
            if any(line[column].text for column in columns):
                yield line


def _columns(header: list[Cell], export: Export) -> dict[str, int]:
    columns = {}
    for letter, title in export.headers.items():
        index = next((index for index, cell in enumerate(header[:-1]) if same_text(cell.text, title)), None)
        if index is None:
            raise InputError(_("the column “{title}” is missing").format(title=title.splitlines()[0]))
        columns[letter] = index
        if letter in WITH_UNIT:
            columns[unit_column(letter)] = index + 1
    return columns
