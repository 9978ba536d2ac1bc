"""A field's tooltip: its hint, and the clause that asks for it."""

import re

from PySide6.QtCore import QObject

from budgets.fields import Ask
from resources.language import _
from widgets.labels import plain_tip

__all__ = ["field_tip", "set_clause"]

_NAMES_A_STANDARD = re.compile(r"\b(DKD|ISO|IEC|GUM)\b")


def set_clause(page: QObject, clause: str) -> None:
    """Name the clause for all forms and tables on a page, also for those that come later."""
    page.setProperty("clause", clause)


def field_tip(ask: Ask, owner: QObject | None) -> str:
    """Return the hint, followed by the page's clause unless it cites a standard itself."""
    hint = _(ask.hint)
    while owner and not owner.property("clause"):
        owner = owner.parent()
    if not owner or _NAMES_A_STANDARD.search(hint):
        return plain_tip(hint)
    return plain_tip(f"{hint or _(ask.label)}\n{owner.property('clause')}")
