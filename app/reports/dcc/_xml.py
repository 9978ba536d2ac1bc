"""Building a DCC's elements. Each language gets a tree of its own, and the trees are merged."""

import xml.etree.ElementTree as ET
from collections.abc import Iterable

from app.reports._typeset import UNPRINTABLE
from resources.language import current_language

__all__ = ["Element", "merge", "node", "optional", "plain", "worded"]

Element = ET.Element

_CONTENT = "dcc:content"


def node(tag: str, *content: "Element | str | Iterable[Element | None] | None", ref: str = "") -> Element:
    """Return an element of the DCC, or of D-SI if its tag says so. None among the children is left out."""
    element = Element(tag if ":" in tag else f"dcc:{tag}", {"refType": ref} if ref else {})
    for part in content:
        if isinstance(part, str):
            element.text = _clean(part)
        elif isinstance(part, Element):
            element.append(part)
        elif part is not None:
            element.extend(child for child in part if child is not None)
    return element


def optional(tag: str, text: str) -> Element | None:
    """Return an element with a text, unless the text is empty, which the schema forbids."""
    return node(tag, text) if _clean(text) else None


def plain(tag: str, text: str) -> Element:
    """Return a text that is the same in all languages, such as a name."""
    return node(tag, node("content", text))


def worded(tag: str, *texts: str) -> Element:
    """Return texts in the language that is spoken."""
    contents = [node("content", text) for text in texts]
    for content in contents:
        content.set("lang", current_language())
    return node(tag, contents)


def merge(tree: Element, other: Element) -> None:
    """Add the texts of another language's tree. A list that differs in shape gets the other's entries as well."""
    if [child.tag for child in tree] != [child.tag for child in other]:
        tree.extend(other)
        return
    for child, counterpart in list(zip(tree, other, strict=True)):
        if child.tag == _CONTENT and "lang" in counterpart.attrib:
            tree.append(counterpart)
        else:
            merge(child, counterpart)


def _clean(text: str) -> str:
    return UNPRINTABLE.sub(" ", text).strip()
