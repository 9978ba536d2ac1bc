"""What the commands print: a table for people, or JSON for programs."""

import json
from collections.abc import Iterable, Sequence

__all__ = ["print_json", "print_table"]


def print_json(document: object) -> None:
    """Print strict JSON; NaN and infinity are a fault of the caller."""
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """Print aligned columns: the first ``text_columns`` flush left, the others flush right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        print("  ".join(cells).rstrip())
