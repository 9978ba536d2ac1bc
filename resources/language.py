"""One catalogue of translations for window, messages, workbook and certificate."""

import datetime
import gettext
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from resources import resource_path

__all__ = [
    "LANGUAGES",
    "N_",
    "_",
    "current_language",
    "date_text",
    "decimal_mark",
    "in_every_language",
    "ngettext",
    "one_line",
    "set_language",
    "using_language",
]

LANGUAGES = {"en": "English", "de": "Deutsch"}

_program_language = "en"
_block_language: ContextVar[str | None] = ContextVar("language", default=None)


def set_language(code: str) -> None:
    """Choose the language of the whole program."""
    global _program_language
    _program_language = _known(code)


@contextmanager
def using_language(code: str) -> Iterator[None]:
    """Speak another language inside a block and in this thread only, as a certificate does."""
    token = _block_language.set(_known(code))
    try:
        yield
    finally:
        _block_language.reset(token)


def current_language() -> str:
    """Return the code of the language that is spoken here and now."""
    return _block_language.get() or _program_language


def decimal_mark() -> str:
    """Return the mark for numbers that people read. Files and instruments always get a point."""
    return "," if current_language() == "de" else "."


def date_text(day: datetime.date) -> str:
    """Write a date as the window shows it. Certificates and files always get 2026-03-31."""
    return f"{day:%d.%m.%Y}" if current_language() == "de" else day.isoformat()


def one_line(text: str) -> str:
    """Return a user's text without line breaks, control characters and runs of blanks."""
    return " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())


def in_every_language(text: Callable[[], str]) -> list[str]:
    """Return what a text is in each language, so that a file is understood whichever it was written in."""
    found = []
    for code in LANGUAGES:
        with using_language(code):
            found.append(text())
    return found


def _(message: str) -> str:
    """Translate a message."""
    return _catalogue(current_language()).gettext(message) if message else ""


def ngettext(singular: str, plural: str, count: int) -> str:
    """Translate a message that depends on a count."""
    return _catalogue(current_language()).ngettext(singular, plural, count)


def N_(message: str) -> str:  # noqa: N802 - gettext's name for it
    """Mark a constant for the catalogue; ``_`` translates it where it is shown."""
    return message


def _known(code: str) -> str:
    if code not in LANGUAGES:
        raise ValueError(f"no language {code!r}; there are {', '.join(LANGUAGES)}")
    return code


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    if code == "en":
        return gettext.NullTranslations()
    with resource_path("translations", f"{code}.mo").open("rb") as compiled:
        return gettext.GNUTranslations(compiled)
