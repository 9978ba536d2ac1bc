"""Opens a DCC without resolving anything, and finds its texts and numbers."""

import math
import re
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from app.reports.dcc._units import from_dsi
from app.reports.dcc._xml import Element
from budgets.errors import InputError
from budgets.files import decode_text, read_bytes
from resources.language import _, current_language

__all__ = ["Element", "Values", "parse_dcc", "refers_to", "text_at", "values_of"]

_LIMIT_MB = 20
_DEEPEST = 100
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|NaN")
_UNCERTAINTIES = ("uncertainty", "valueExpandedMU")
_STANDARD = ("valueStandardMU", "standardUnc")


class Values(NamedTuple):
    """A quantity's numbers in one unit. An uncertainty that is not stated is NaN."""

    unit: str | None
    values: list[float]
    expanded: list[float]
    k: list[float]


def parse_dcc(path: Path) -> Element:
    """Return the document, with tags free of their namespaces."""
    builder, parser, depth = ET.TreeBuilder(), expat.ParserCreate(namespace_separator=" "), 0

    def refuse(cause: str) -> NoReturn:
        raise InputError(
            _("{file}, line {line}: {cause}").format(file=path, line=parser.CurrentLineNumber, cause=cause)
        )

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if depth == 0 and tag != "https://ptb.de/dcc digitalCalibrationCertificate":
            refuse(_("not a digital calibration certificate (DCC)"))
        if (depth := depth + 1) > _DEEPEST:
            refuse(_("nested deeper than the limit of {limit}").format(limit=_DEEPEST))
        builder.start(tag.rpartition(" ")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(" ")[2])

    # Entities and external subsets can only be declared in a document type, so without one there are none.
    parser.StartDoctypeDeclHandler = lambda *declaration: refuse(_("a DCC may not have a DOCTYPE or entities"))
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    try:
        parser.Parse(_decoded(read_bytes(path, limit_mb=_LIMIT_MB)).strip(" \t\r\n\x00\x1a\ufeff"), True)
    except expat.ExpatError as error:
        refuse(_("not valid XML: {cause}").format(cause=expat.ErrorString(error.code)))
    return builder.close()


def _decoded(content: bytes) -> str:
    """An editor often changes the encoding and leaves the declaration, so that counts only for what is not UTF-8."""
    if declared := _DECLARED.match(content):
        for encoding in ("utf-8", declared[1].decode()):
            try:
                return content.decode(encoding)
            except (UnicodeError, LookupError):
                continue
    return decode_text(content)


def refers_to(element: Element, *meanings: str) -> bool:
    """Tell whether one of an element's reference types has one of these meanings, in whatever namespace."""
    return any(ref.partition("_")[2] in meanings for ref in element.get("refType", "").split())


def text_at(parent: Element, path: str) -> str:
    """Return an element's text; of a text in several languages, the one that is spoken."""
    element = parent.find(path)
    if element is None:
        return ""
    contents = sorted(element.iterfind("content"), key=lambda content: content.get("lang") != current_language())
    return " ".join(((contents[0] if contents else element).text or "").split())


def values_of(quantity: Element) -> list[Values]:
    """Return a quantity in each of the units in which it is given."""
    forms = [*quantity, *quantity.iterfind("hybrid/*")]
    return [_values(form) for form in forms if form.tag in ("real", "realListXMLList")]


def _values(form: Element) -> Values:
    ending = "" if form.tag == "real" else "XMLList"
    values = _numbers(form, f"value{ending}")
    units = set(text_at(form, f"unit{ending}").split())

    def each(*tags: str) -> list[float]:
        found = next((numbers for tag in tags if (numbers := _numbers(form, f".//{tag}{ending}"))), [])
        if len(found) not in (0, 1, len(values)) or any(number < 0 for number in found):
            text = _("{element}: needs one number, or one for each of the {count} values, and none below zero")
            raise InputError(text.format(element=tags[0] + ending, count=len(values)))
        return found * len(values) if len(found) == 1 else found

    expanded, k = each(*_UNCERTAINTIES), each("coverageFactor")
    if not expanded:
        expanded, k = each(*_STANDARD), [1.0] * len(values)
    unknown = [math.nan] * len(values)
    return Values(from_dsi(units.pop()) if len(units) == 1 else None, values, expanded or unknown, k or unknown)


def _numbers(parent: Element, path: str) -> list[float]:
    words = text_at(parent, path).split()
    for word in words:
        if not _NUMBER.fullmatch(word) or abs(float(word)) > 1e30:
            text = _("{element}: {text} is not a number such as 1234.5")
            raise InputError(text.format(element=path.rpartition("/")[2], text=repr(word[:40])))
    return [float(word) for word in words]
