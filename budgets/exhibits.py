"""Tables, charts and diagrams as data, so that window, workbook and certificate show the same thing."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from budgets.numbers import format_decimal

__all__ = ["Cell", "Chart", "Column", "Curve", "Diagram", "Exhibit", "Table", "cell_text"]

Cell = Decimal | str
"""A number, rounded as it is reported, or text."""


@dataclass(frozen=True)
class Column:
    """The head of a table's column."""

    title: str
    unit: str = ""
    role: Literal["", "reference", "reading", "deviation", "correction", "uncertainty", "k", "conformity"] = ""
    """What the figures are, for the digital certificate. An uncertainty belongs to the column before it."""

    @property
    def heading(self) -> str:
        """Title and unit in one line."""
        return f"{self.title} / {self.unit}" if self.unit else self.title


@dataclass(frozen=True)
class Table:
    """Figures in rows. All texts are translated already."""

    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    note: str = ""


@dataclass(frozen=True)
class Curve:
    """One series of a chart: measured points with error bars of ± ``error``, a line, or a dashed limit."""

    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    error: tuple[float, ...] = ()
    style: Literal["points", "line", "limit"] = "points"


@dataclass(frozen=True)
class Chart:
    """Curves against one pair of axes; the labels name the units."""

    title: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    logarithmic: bool = False
    """Whether both axes are."""


@dataclass(frozen=True)
class Diagram:
    """A drawing as SVG, in black on no background."""

    title: str
    svg: str


Exhibit = Table | Chart | Diagram


def cell_text(cell: Cell) -> str:
    """Write a cell with the language's decimal mark."""
    return cell if isinstance(cell, str) else format_decimal(cell)
