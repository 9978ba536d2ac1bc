"""Reading and writing users' files: any usual encoding in, and never half a file out."""

import contextlib
import os
import re
import tomllib
import uuid
from pathlib import Path
from typing import Any

from budgets.errors import InputError
from resources.language import _, one_line

__all__ = ["decode_text", "make_folder", "marked_encoding", "read_bytes", "read_toml", "write_bytes"]

# What an older editor has added to a file that is otherwise UTF-8.
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}


def read_bytes(path: Path, *, limit_mb: int) -> bytes:
    """Return a file's content, refusing one over the limit before it is read."""
    limit = limit_mb * 1_000_000
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            content = b"" if size > limit else file.read((size or limit) + 1)
    except OSError as error:
        raise InputError(_("{file}: cannot be read: {cause}").format(file=path, cause=error.strerror)) from error
    if max(size, len(content)) > limit:
        raise InputError(_("{file}: larger than the limit of {limit} MB").format(file=path, limit=limit_mb))
    return content


def marked_encoding(head: bytes) -> str | None:
    """Name the encoding that a file's first bytes prove: by a byte-order mark, or as every other byte is zero."""
    for name in ("UTF-8", "UTF-32-LE", "UTF-32-BE", "UTF-16-LE", "UTF-16-BE"):
        if head.startswith("\ufeff".encode(name)):
            return name
    for zeros, name in ((head[1:400:2], "UTF-16-LE"), (head[:400:2], "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2:
            return name
    return None


def decode_text(content: bytes) -> str:
    """Decode by `marked_encoding`, else as UTF-8 or Windows-1252."""
    if encoding := marked_encoding(content):
        return content.decode(encoding, errors="replace").removeprefix("\ufeff")
    text = content.decode(errors="surrogateescape")
    strays = len(text) - len(text.encode(errors="ignore").decode())
    if 2 * strays > len(text) - len(text.encode("ascii", "ignore")):
        return content.decode("cp1252", errors="replace")
    return text.translate(_STRAYS) if strays else text


def read_toml(path: Path) -> dict[str, Any]:
    """Read a budget, sensor, bench or profile file of at most 1 MB."""
    text = decode_text(read_bytes(path, limit_mb=1)).replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(
        r"(?m)^[\w \t\u00a0]*=[ \t\u00a0]*", lambda key: key[0].replace("\u00a0", " "), text
    )  # as pasted from a document
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = _("{file}: not valid TOML: {cause}").format(file=path, cause=error)
        raise InputError(message + _advice(text, str(error))) from error


def _advice(text: str, cause: str) -> str:
    """Quote the line at fault, and name the usual slips in it."""
    place = re.search(r"at line (\d+)", cause)
    line = text.split("\n")[int(place[1]) - 1].strip()[:80] if place else text.strip().rpartition("\n")[2][:80]
    if re.search(r"=\s*[-+]?\d+,\d|=\s*[−–]|=\s*[-+]?\.\d", line):
        return f": {one_line(line)}; " + _("write a number like -0.00385")
    if re.search(r"=\s*[“„”‘]|=\s*[-+]?[\d.]+ ?[^\d\s#.eE]", line):
        return f": {one_line(line)}; " + _('write a text, or a value with its unit, in straight quotes: "20 °C"')
    return f": {one_line(line)}"


def make_folder(folder: Path) -> Path:
    """Make a folder if it is not there, and return it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        text = _("{folder}: cannot be used as a folder: {cause}")
        raise InputError(text.format(folder=folder, cause=error.strerror)) from error
    return folder


def write_bytes(path: Path, content: bytes) -> None:
    """Replace a file in one step. If that fails, the old file is as it was."""
    draft = path.parent / f".icepoint-{uuid.uuid4().hex}.part"
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except PermissionError as error:
        raise InputError(
            _("{file}: cannot be written. If another program has it open, close it there; the old file is kept").format(
                file=path
            )
        ) from error
    except OSError as error:
        raise InputError(_("{file}: cannot be written: {cause}").format(file=path, cause=error.strerror)) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
