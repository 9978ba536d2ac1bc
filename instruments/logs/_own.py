"""Icepoint's own export of raw readings, in any of its languages: flagged readings, and those of a simulator."""

from collections.abc import Iterable, Sequence
from functools import cache

from resources.language import LANGUAGES, N_, _, using_language

__all__ = ["CHANNEL", "FLAG", "READING", "SOURCE", "UNIT", "is_own_export", "says_good", "says_simulated"]

CHANNEL, READING, UNIT, FLAG, SOURCE = 2, 3, 4, 5, 7
_HEADINGS = {CHANNEL: N_("Channel"), READING: N_("Reading"), UNIT: N_("Unit"), FLAG: N_("Flag"), SOURCE: N_("Source")}


def is_own_export(headings: Sequence[str]) -> bool:
    """Tell whether a table has the export's columns."""
    return len(headings) > SOURCE and all(
        headings[index].casefold() in _spellings(heading) for index, heading in _HEADINGS.items()
    )


def says_good(flag: str) -> bool:
    """Tell whether a flag lets a reading be used."""
    return flag.casefold() in _spellings(N_("good"))


def says_simulated(sources: Iterable[str]) -> bool:
    """Tell whether any source is a simulator."""
    return any(word in source.casefold() for source in sources for word in _spellings(N_("SIMULATED")))


@cache
def _spellings(message: str) -> frozenset[str]:
    found = set()
    for code in LANGUAGES:
        with using_language(code):
            found.add(_(message).casefold())
    return frozenset(found)
