"""The cells of an xlsx file as a person left them: what each one shows, and its formula."""

import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl.utils import get_column_letter

from budgets.errors import InputError, placed
from budgets.files import read_bytes
from budgets.numbers import parse_number
from budgets.xlsx import LIMIT_MB, OLD_OR_LOCKED, open_workbook
from resources.language import _

__all__ = ["Cell", "SavedBook"]

_MOST_COLUMNS = 60
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    LookupError,
    SyntaxError,
    TypeError,
    ValueError,
    RuntimeError,
    AttributeError,
)


@dataclass(frozen=True, slots=True)
class Cell:
    """One cell. A formula that no spreadsheet has calculated since it was saved has the value None."""

    name: str
    value: object = None
    formula: str = ""
    is_error: bool = False
    is_percent: bool = False

    @property
    def text(self) -> str:
        """What it holds as text, without blanks at the ends."""
        return "" if self.value is None else str(self.value).replace("_x005F_", "_").strip()

    @property
    def number(self) -> float | None:
        """Its value, if that is a number."""
        is_number = isinstance(self.value, int | float) and not isinstance(self.value, bool)
        return float(self.text) if is_number and math.isfinite(float(self.text)) else None

    def plain(self) -> "Cell":
        """Return it as a typed number if its formula is nothing but a number."""
        try:
            return Cell(self.name, float(self.formula.removeprefix("=")))
        except ValueError:
            return self

    def entry(self) -> str:
        """Return an input as text for `budgets.units`; empty if the cell is."""
        if self.is_error:
            raise self.error(_("shows the error {error}").format(error=self.text))
        if self.formula and self.value is None:
            raise self.error(_("the formula has no result; open the workbook in a spreadsheet and save it again"))
        if self.number is not None:
            return f"{100 * self.number:.15g} %" if self.is_percent else f"{self.number:.15g}"
        if not isinstance(self.value, str | None):
            raise self.error(_("holds {value}, which is not a number").format(value=self.text))
        return self.text

    def pure_number(self) -> float:
        """Return an input that has no unit, or is given in per cent."""
        entry = self.entry()
        with self.blamed():
            return parse_number(entry.removesuffix("%")) / (100 if entry.endswith("%") else 1)

    def error(self, cause: object) -> InputError:
        """Return the error for a fault in this cell."""
        return InputError(_("cell {cell}: {cause}").format(cell=self.name, cause=cause))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name this cell in any `InputError`."""
        try:
            yield
        except InputError as error:
            raise self.error(error) from error


class SavedBook:
    """An xlsx file, whose sheets are read only when they are asked for."""

    def __init__(self, path: Path) -> None:
        content = read_bytes(path, limit_mb=LIMIT_MB)
        if content.startswith(OLD_OR_LOCKED):
            raise InputError(_("{file}: save it as .xlsx and without a password").format(file=path))
        with placed(path), _reading():
            self._values = open_workbook(io.BytesIO(content))
            self._formulas = open_workbook(io.BytesIO(content), formulas=True)
        self.names: list[str] = [sheet.title for sheet in self._values.worksheets]
        self.active: str = self._values.active.title if self._values.active else ""
        """The sheet that was in front when the file was saved."""

    def values(self, name: str, columns: int) -> Iterator[tuple[object, ...]]:
        """Yield the first values of each row."""
        with _reading():
            yield from self._values[name].iter_rows(max_col=columns, values_only=True)

    def cells(self, name: str, most_rows: int) -> list[list[Cell]]:
        """Return those of a sheet's first rows that are not empty."""
        with _reading():
            shown, written = (book[name].iter_rows(max_col=_MOST_COLUMNS) for book in (self._values, self._formulas))
            rows, empty = [], None
            for line, (values, formulas) in enumerate(islice(zip(shown, written, strict=True), most_rows), 1):
                # LibreOffice may save a row at the very end, and openpyxl fills the gap with one and the same row.
                if formulas is empty or all(cell.value is None for cell in formulas):
                    empty = formulas
                else:
                    pairs = enumerate(zip(values, formulas, strict=True), 1)
                    rows.append([_cell(f"{get_column_letter(column)}{line}", *pair) for column, pair in pairs])
            return rows


def _cell(name: str, shown: Any, written: Any) -> Cell:
    if written.value is None:
        return Cell(name)
    formula = str(getattr(written.value, "text", written.value)) if written.data_type == "f" else ""
    return Cell(name, shown.value, formula, shown.data_type == "e", "%" in (shown.number_format or ""))


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about features that openpyxl would drop when saving
            yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(_("not an xlsx workbook, or a damaged one")) from error
