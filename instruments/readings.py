"""One value from an instrument, or the reason why there is none."""

import math
from enum import IntEnum
from typing import NamedTuple

from resources.language import N_, _

__all__ = ["Flag", "Reading"]


class Flag(IntEnum):
    """Whether a reading may be used. The numbers are stored and keep their meaning."""

    GOOD = 0
    OVERLOAD = 1
    OPEN = 2
    STALE = 3
    GARBLED = 4
    NO_REPLY = 5
    OUT_OF_RANGE = 6

    @property
    def label(self) -> str:
        """The flag in words, for people."""
        return _(_LABELS[self])


_LABELS = {
    Flag.GOOD: N_("good"),
    Flag.OVERLOAD: N_("overload"),
    Flag.OPEN: N_("open sensor"),
    Flag.STALE: N_("stale"),
    Flag.GARBLED: N_("garbled"),
    Flag.NO_REPLY: N_("no reply"),
    Flag.OUT_OF_RANGE: N_("out of range"),
}


class Reading(NamedTuple):
    """A value in Ω, mV, mA or °C. A driver's flagged reading holds NaN, so that it cannot pass for a number."""

    value: float
    flag: Flag = Flag.GOOD

    @classmethod
    def flagged(cls, flag: Flag) -> "Reading":
        """Return a reading that has no value."""
        return cls(math.nan, flag)

    @property
    def good(self) -> bool:
        """Whether the value may be averaged."""
        return self.flag == Flag.GOOD
