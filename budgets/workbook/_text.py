"""Users' text made fit for a cell, a sheet's name and a page header."""

import re
from collections.abc import Container
from itertools import count

from resources.language import _

__all__ = ["LONGEST_TEXT", "cell_text", "page_text", "sheet_name"]

LONGEST_TEXT = 32_767

_LINE_BREAK = re.compile("\r\n?|[\x0b\x0c]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_NAMES = re.compile(r"[\\/?*:\s]+|_(?=x[0-9A-Fa-f]{4}_)")
_LOOKALIKES = str.maketrans("[]'\"", "()’”")
_LONGEST_NAME = 31


def cell_text(text: str) -> str:
    """Return text that XML can hold. A word processor's manual line break, 0x0B, becomes a line break."""
    return _cut(_NOT_IN_XML.sub("", _LINE_BREAK.sub("\n", text)), LONGEST_TEXT)


def page_text(text: str) -> str:
    """Return text for a page header, where & starts a code and all of it must fit into 255 characters."""
    return _cut(" ".join(cell_text(text).split()), 80).replace("&", "&&")


def sheet_name(title: str, taken: Container[str]) -> str:
    """Return a name that Excel accepts and that is not among ``taken``, which holds names in case-folded form."""
    wanted = " ".join(_NOT_IN_NAMES.sub(" ", cell_text(title)).translate(_LOOKALIKES).split()) or _("Sheet")
    names = (_shortened(wanted, f" ({copy})" if copy > 1 else "") for copy in count(1))
    return next(name for name in names if name.casefold() not in taken and name.casefold() != "history")


def _shortened(name: str, ending: str) -> str:
    """Leave out the middle, because names in a job differ at the start (device) and at the end (point)."""
    room = _LONGEST_NAME - len(ending)
    if _cut(name, room) != name:
        tail = _cut(name[::-1], room // 3)[::-1].lstrip()
        name = _cut(name, room - room // 3 - 1).rstrip() + "…" + tail
    return name + ending


def _cut(text: str, length: int) -> str:
    """Cut to a length as Excel counts it, in UTF-16 units."""
    return text if 2 * len(text) <= length else text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
