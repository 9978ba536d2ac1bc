"""Turns a text file or the sheets of a workbook into blocks of lines, without holding the whole file."""

import codecs
import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import IO, Any

from budgets.errors import InputError
from budgets.files import marked_encoding
from budgets.xlsx import is_workbook, open_workbook, workbook_faults
from resources.language import _

__all__ = ["Block", "Source", "open_sources"]

_LIMIT_MB = 500
_BLOCK_CHARACTERS = 1 << 19
_LONGEST_LINE = 100_000
_SHEET_ROWS = 1 << 20
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp949", "big5")
_OPENS_QUOTE = re.compile(r'(?:^|[,;\t|]) *"[^"]*$')
_CLOSES_QUOTE = re.compile(r'[^"]*(?<![,;\t|])" *(?:[,;\t|]|$)')
_CELL_BREAKS = str.maketrans({"\t": " ", "\n": " ", "\r": " ", '"': "”"})


@dataclass(frozen=True)
class Block:
    """Consecutive lines, in each of which the quotation marks are paired."""

    first_line: int
    lines: list[str]
    unended: bool = False
    """Whether the file stops without a line end after the last."""


@dataclass(frozen=True)
class Source:
    """A text file, or a sheet written as tab-separated text."""

    head: Block
    rest: Iterator[Block]
    encoding: str = ""
    encoding_guessed: bool = False
    sheet: str = ""


@contextmanager
def open_sources(path: Path, encoding: str | None) -> Iterator[list[Source]]:
    """Open a file as one source, or a workbook as one for each sheet."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > _LIMIT_MB * 1_000_000:
                raise InputError(_("larger than the limit of {limit} MB").format(limit=_LIMIT_MB))
            head = file.read(_BLOCK_CHARACTERS)
            file.seek(0)
            if is_workbook(head):
                yield _sheets(file)
            else:
                name, guessed = (encoding, False) if encoding else _find_encoding(head)
                with _decoded(file, name) as text:
                    blocks = _text_blocks(text)
                    yield [Source(next(blocks, Block(1, [])), blocks, name, guessed)]
    except OSError as error:
        raise InputError(_("cannot be read: {cause}").format(cause=error.strerror or error)) from error


def _find_encoding(head: bytes) -> tuple[str, bool]:
    if name := marked_encoding(head):
        return name, False
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    stray = text.count("\ufffd")
    if not stray:
        return "UTF-8", False
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * stray:
        return "UTF-8", True
    return _code_page(head), True


def _code_page(head: bytes) -> str:
    """Western text has its accents one or two at a time; whole words of them are another script."""
    for page in ("gbk", "cp932", "cp949"):
        if "°C".encode(page) in head or "℃".encode(page) in head:
            return page
    words = re.findall(rb"[\x80-\xff][\x40-\xff]{2,40}", head[:20_000])
    if any(re.search(rb"[\x80-\xff]{3}", word) for word in words):
        from charset_normalizer import from_bytes

        match = from_bytes(b" ".join(words), cp_isolation=list(_CODE_PAGES)).best()
        if match:
            return match.encoding
    return "Windows-1252"


def _decoded(file: IO[bytes], encoding: str) -> io.TextIOWrapper:
    try:
        return io.TextIOWrapper(file, encoding=encoding, errors="replace")
    except (LookupError, ValueError) as error:
        raise InputError(_("{encoding} is not a known encoding").format(encoding=encoding)) from error


def _text_blocks(file: IO[str]) -> Iterator[Block]:
    number = 1
    while text := _next_text(file):
        if number == 1 and len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 20:
            raise InputError(_("is neither text nor an .xlsx workbook; export the log as CSV"))
        lines = text.replace("\ufeff", "").replace("\0", "").removesuffix("\n").split("\n")
        if max(map(len, lines)) > _LONGEST_LINE:
            line = number + [len(line) > _LONGEST_LINE for line in lines].index(True)
            raise InputError(
                _("line {line} is longer than the limit of {limit} characters").format(line=line, limit=_LONGEST_LINE)
            )
        if '"' in text:
            _pair_quotes(lines)
        yield Block(number, lines, not text.endswith("\n"))
        number += len(lines)


def _next_text(file: IO[str]) -> str:
    try:
        return file.read(_BLOCK_CHARACTERS) + file.readline(_LONGEST_LINE + 1)
    except UnicodeError as error:
        raise InputError(_("cannot be read: {cause}").format(cause=error)) from error


def _pair_quotes(lines: list[str]) -> None:
    """Join a quoted cell that runs over a few lines. Any other lone quotation mark must not swallow rows."""
    for index in [index for index, line in enumerate(lines) if line.count('"') % 2]:
        line = lines[index]
        end = next((at for at in range(index + 1, min(index + 6, len(lines))) if '"' in lines[at]), None)
        short = end and sum(map(len, lines[index : end + 1])) < _LONGEST_LINE
        if end and short and line.count('"') % 2 and _OPENS_QUOTE.search(line) and _CLOSES_QUOTE.match(lines[end]):
            line = " ".join(lines[index : end + 1])
            lines[index + 1 : end + 1] = [""] * (end - index)
        lines[index] = "”".join(line.rsplit('"', 1)) if line.count('"') % 2 else line


def _sheets(file: IO[bytes]) -> list[Source]:
    with workbook_faults(), warnings.catch_warnings(action="ignore"):
        book = open_workbook(file)
        sheets = {sheet.title: _sheet_blocks(sheet) for sheet in book.worksheets}
        return [Source(next(blocks, Block(1, [])), blocks, sheet=title) for title, blocks in sheets.items()]


def _sheet_blocks(sheet: Any) -> Iterator[Block]:
    with workbook_faults():
        lines: list[str] = []
        first, size, total = 1, 0, 0
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            lines.append("\t".join(map(_cell_text, row)).rstrip("\t"))
            size += len(lines[-1])
            if number > _SHEET_ROWS or len(lines[-1]) > _LONGEST_LINE:
                raise InputError(_("row {line} is beyond the size of a worksheet").format(line=number))
            if size > _BLOCK_CHARACTERS:
                if (total := total + size) > _LIMIT_MB * 1_000_000:
                    raise InputError(_("unpacks to more than the limit of {limit} MB").format(limit=_LIMIT_MB))
                yield Block(first, lines)
                lines, first, size = [], number + 1, 0
        if lines:
            yield Block(first, lines)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # 1.234 must not look like a thousand with a point in it.
        return f"{value!r}0" if repr(value)[-4:-3] == "." and "e" not in repr(value) else repr(value)
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value).translate(_CELL_BREAKS)
