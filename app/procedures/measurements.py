"""What a run leaves behind: attempts at tasks, their scans, and imported logs."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from app.procedures.items import new_uid
from budgets.fields import Record

__all__ = ["NOT_READ", "Attempt", "Logbook", "LogbookError", "LoggedSeries", "Scans", "Span"]

NOT_READ = 255
"""In place of a flag: the channel had no turn in this scan, as a display between two typed readings."""

_SIMULATED, _ROWS = "SIMULATED ", " [rows]"
_OLDEST_DATE_S = 3e7


class Span(Record):
    """A time over which readings were averaged, both ends included."""

    start_s: float
    end_s: float | None = None
    discarded: str = ""
    """Why it was thrown away."""
    disturbed: bool = False
    """Whether that was a jump or drift in the readings, and not a pause or a link."""
    by_hand: bool = False
    """Whether a person set its ends in a log."""


class Attempt(Record):
    """One go at a task. The last span of one that was measured is its average."""

    uid: str = Field(default_factory=new_uid)
    task: str
    title: str
    channels: tuple[str, ...]
    units: tuple[str, ...]
    began_s: float
    setpoint_c: float | None = None
    output: float | None = None
    """What the electrical source was set to, as it was read back."""
    spans: tuple[Span, ...] = ()
    outcome: Literal["running", "measured", "skipped", "stopped"] = "running"
    opened_by: Literal["gate", "wait", "hand", "log"] | None = None
    tolerance_k: float | None = None
    dropped: tuple[str, ...] = ()
    """The channels that the gate gave up on. Whatever they read is no result."""
    note: str = ""
    """Why it was skipped or stopped."""
    simulated: bool = False
    identities: tuple[str, ...] = ()
    """What the instruments called themselves."""
    wiring: dict[str, tuple[str, str]] = Field(default_factory=dict)
    """By the key of a channel that was read on a meter: that meter's uid, and its input."""
    failed_checks: dict[str, datetime.date] = Field(default_factory=dict)
    """By the uid of equipment that was used although it had failed an intermediate check: the day of that check."""

    @property
    def average(self) -> tuple[float, float] | None:
        """Start and end of the span that counts."""
        if self.outcome != "measured" or not self.spans or self.spans[-1].end_s is None:
            return None
        return self.spans[-1].start_s, self.spans[-1].end_s


@dataclass(frozen=True)
class Scans:
    """Raw readings: a row for each scan and a column for each channel of the attempt."""

    times_s: NDArray[np.float64]
    signals: NDArray[np.float64]
    flags: NDArray[np.uint8]

    @classmethod
    def joined(cls, parts: Sequence["Scans"], channels: int) -> Self:
        """Put scans one after the other."""
        return cls(
            np.concatenate([np.empty(0), *(part.times_s for part in parts)]),
            np.concatenate([np.empty((0, channels)), *(part.signals for part in parts)]),
            np.concatenate([np.empty((0, channels), np.uint8), *(part.flags for part in parts)]),
        )


@dataclass(frozen=True)
class LoggedSeries:
    """One channel of a log file, imported for one channel of a job. Invalid readings are NaN."""

    channel: str
    origin: str
    """The files and columns that it came from, as `origin_of` writes them and joined by " + "."""
    unit: str
    times_s: NDArray[np.float64]
    signals: NDArray[np.float64]
    clock_offset_s: float = 0.0
    """What is added to the logger's times to give the job's."""

    @staticmethod
    def origin_of(file: str, column: str, *, simulated: bool, has_times: bool) -> str:
        """Name a column with all that must be known of it later. It reads the same in every language."""
        return f"{_SIMULATED if simulated else ''}{file}: {column}{'' if has_times else _ROWS}"

    @property
    def file(self) -> str:
        """The name of its first file. Channels from one file share a clock."""
        return self.origin.partition(": ")[0]

    @property
    def simulated(self) -> bool:
        """Whether any of it came from a simulator."""
        return _SIMULATED in self.origin

    @property
    def has_times(self) -> bool:
        """Whether the file gave times. If not, `times_s` only keeps the rows in their order, on the day entered."""
        return not self.origin.endswith(_ROWS)

    @property
    def has_dates(self) -> bool:
        """Whether the file gave dates. If not, its times count from 0 and the offset is the time of its first row."""
        return bool(self.times_s[0] > _OLDEST_DATE_S)

    def within(self, start_s: float, end_s: float) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
        """Return the times on the job's clock and the readings in a span, and the share of it that they cover.

        A reading covers one and a half of the logger's usual intervals on either side.
        """
        first, end = np.searchsorted(self.times_s, (start_s - self.clock_offset_s, end_s - self.clock_offset_s))
        near = slice(max(first - 10, 0), end + 10)
        times_s = self.times_s[near] + self.clock_offset_s
        inside = (times_s >= start_s) & (times_s <= end_s)
        share = float(inside.any())
        if share and end_s > start_s:
            reach_s = 1.5 * float(np.quantile(np.diff(times_s), 0.75)) if len(times_s) > 1 else 0.0
            gaps_s = np.diff([start_s - reach_s, *times_s[inside], end_s + reach_s])
            share = 1 - float(np.maximum(gaps_s - 2 * reach_s, 0).sum()) / (end_s - start_s)
        return times_s[inside], self.signals[near][inside], share


class LogbookError(Exception):
    """Something could not be stored, and may be offered again. The message says why, such as a full disk."""


class Logbook(Protocol):
    """Where the runner stores what it measures. Each call is durable when it returns, or raises `LogbookError`."""

    def record(self, job_uid: str, attempt: Attempt, scans: Scans) -> None:
        """Store an attempt as it now stands, with the scans that are new since the last call."""
