"""Icepoint's own export of raw readings, in any of its languages: flagged readings, and those of a simulator."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from resources.language import N_, _, in_every_language

__all__ = ["OwnColumns", "own_columns", "says_good", "says_simulated"]

_HEADINGS = (N_("Reading"), N_("Channel"), N_("Unit"), N_("Flag"), N_("Source"), N_("Measurement"), N_("Averaged"))


class OwnColumns(NamedTuple):
    """Where the export's columns are; None for one that was deleted."""

    reading: int
    channel: int | None
    unit: int | None
    flag: int | None
    source: int | None


def own_columns(headings: Sequence[str]) -> OwnColumns | None:
    """Find the export's columns in any order. A table that lacks two of them is another program's."""
    places = [
        next((index for index, heading in enumerate(headings) if heading.casefold() in _spellings(wanted)), None)
        for wanted in _HEADINGS
    ]
    reading, channel, unit, flag, source, *_others = places
    return None if reading is None or places.count(None) > 1 else OwnColumns(reading, channel, unit, flag, source)


def says_good(flag: str) -> bool:
    """Tell whether a flag lets a reading be used."""
    return flag.casefold() in _spellings(N_("good"))


def says_simulated(sources: Iterable[str]) -> bool:
    """Tell whether any source is a simulator."""
    return any(word in source.casefold() for source in sources for word in _spellings(N_("SIMULATED")))


@cache
def _spellings(message: str) -> frozenset[str]:
    return frozenset(in_every_language(lambda: _(message).casefold()))
