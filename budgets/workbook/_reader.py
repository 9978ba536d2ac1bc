"""Imports an exported budget, with whatever has been edited in a spreadsheet since."""

import json
from collections import defaultdict
from pathlib import Path

from budgets.errors import InputError
from budgets.gum import Budget
from budgets.gum._budget import DEEPEST_CHAIN
from budgets.workbook._cells import SavedBook
from budgets.workbook._edited_budget import edited_budget
from budgets.workbook._edited_sheet import EditedSheet, find_header
from budgets.workbook._layout import RECORDS_MARK, Export
from resources.language import _

__all__ = ["holds_budget", "read_workbook"]

_HEADER_WITHIN = 40
_MOST_LINES = 60_000


def holds_budget(path: Path) -> bool:
    """Tell whether a workbook has the hidden records of a budget that Icepoint exported."""
    book = SavedBook(path)
    try:
        _Reader(book)
    except InputError:
        return False
    return True


def read_workbook(path: Path) -> Budget:
    """Return the budget that a workbook's cells show. Of several, it is the one whose sheet was in front when saved."""
    book = SavedBook(path)
    try:
        reader = _Reader(book)
        return reader.budget(reader.main_sheet())
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


class _SheetError(InputError):
    """An error that names its sheet already."""


class _Reader:
    def __init__(self, book: SavedBook) -> None:
        self._book = book
        self._records: dict[str, list[str]] = defaultdict(list)
        self._main_records: set[str] = set()
        self._done: dict[str, Budget] = {}
        self._open: list[str] = []
        for name in reversed(book.names):
            self._read_records(name)
            if self._records:
                return
        raise InputError(_("not a budget exported by Icepoint, or its hidden sheet “Icepoint” has been deleted"))

    def _read_records(self, name: str) -> None:
        for line, (mark, number, is_step, text) in enumerate(self._book.values(name, 4)):
            if mark == RECORDS_MARK:
                self._records[str(number)].append(str(text))
                self._main_records |= set() if is_step else {str(number)}
            elif line:
                return

    def main_sheet(self) -> str:
        """Return the name of the sheet to import."""
        book = self._book
        if book.active in book.names and self._record_of(book.active) in self._main_records:
            return book.active
        found = (
            [name for name in book.names if self._record_of(name) in self._main_records]
            if len(self._main_records) == 1
            else None
        )
        if found == []:
            raise InputError(_("the budget's sheet, or its hidden columns, have been deleted"))
        if found is None or len(found) > 1:
            raise InputError(_("holds several budgets; save it with the sheet of the wanted one in front"))
        return found[0]

    def _record_of(self, name: str) -> str:
        header = find_header(self._book.cells(name, _HEADER_WITHIN))
        return header[2] if header else ""

    def budget(self, name: str) -> Budget:
        """Return a sheet's budget, with those of the sheets that it links to."""
        if name in self._open or len(self._open) >= DEEPEST_CHAIN:
            raise InputError(_("the sheets are linked in a circle, or deeper than {limit}").format(limit=DEEPEST_CHAIN))
        if name not in self._done:
            self._open.append(name)
            try:
                self._done[name] = edited_budget(self._sheet(name), self.budget)
            except _SheetError:
                raise
            except InputError as error:
                raise _SheetError(_("sheet “{sheet}”: {cause}").format(sheet=name, cause=error)) from error
            self._open.pop()
        return self._done[name]

    def _sheet(self, name: str) -> EditedSheet:
        rows = self._book.cells(name, _MOST_LINES) if name in self._book.names else []
        header = find_header(rows[:_HEADER_WITHIN])
        if header is None or header[2] not in self._records:
            raise InputError(_("is missing, or is not a budget's sheet"))
        try:
            values = json.loads("".join(self._records[header[2]]))
            version = values["format"]
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise InputError(_("its record on the hidden sheet “Icepoint” is damaged")) from error
        if version != 1:
            raise InputError(_("was exported by a newer release of Icepoint"))
        return EditedSheet(rows, header[0], header[1], Export.checked(values))
