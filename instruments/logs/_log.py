"""A log as it was read."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from instruments.logs._options import AmbiguousLogError, LogQuestion
from resources.language import _

__all__ = ["Log", "LogChannel", "LogPreview"]

_TO_CELSIUS = {"°C": (0.0, 1.0), "": (0.0, 1.0), "K": (273.15, 1.0), "°F": (32.0, 1.8)}


@dataclass(frozen=True, eq=False)
class LogChannel:
    """The readings of one quantity."""

    name: str
    """Unique within its log, and without the unit."""
    unit: str
    """In its usual spelling ("°C", "Ω", "mV"); empty where the file names none."""
    times_s: NDArray[np.float64]
    """Seconds from the log's first row, never decreasing. Row numbers from 0 where the log has no times."""
    values: NDArray[np.float64]
    """NaN stands for an invalid reading: an overload, an empty cell, or text."""

    @property
    def count(self) -> int:
        """The number of valid readings."""
        return len(self.values) - self.invalid

    @property
    def invalid(self) -> int:
        """The number of invalid readings."""
        return int(np.count_nonzero(np.isnan(self.values)))

    @property
    def first(self) -> float | None:
        """The first valid reading."""
        return _first_valid(self.values)

    @property
    def last(self) -> float | None:
        """The last valid reading."""
        return _first_valid(self.values[::-1])

    @property
    def may_be_temperature(self) -> bool:
        """Whether the unit is one of temperature, or unknown."""
        return self.unit in _TO_CELSIUS

    def temperatures_c(self) -> NDArray[np.float64]:
        """Return the readings in °C. Those without a unit are taken to be in °C."""
        if not self.may_be_temperature:
            raise InputError(_("{channel} is in {unit}, not a temperature").format(channel=self.name, unit=self.unit))
        zero, degree = _TO_CELSIUS[self.unit]
        return (self.values - zero) / degree


@dataclass(frozen=True)
class LogPreview:
    """The first rows of the table as the file has them."""

    header: tuple[str, ...]
    uses: tuple[str, ...]
    """What each column was taken for, in words."""
    lines: tuple[int, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False)
class Log:
    """The channels of a file, and all that a person needs to check the reading."""

    path: Path
    channels: tuple[LogChannel, ...]
    """In the order of the file's columns."""
    has_times: bool
    start: datetime | None
    """The time of the first row, with a zone only if the file or the options name one.

    None where the file has no dates, or while `question` is open.
    """
    rows: int
    dropped_rows: int
    """Rows below the header that gave no reading. Empty rows do not count."""
    how_read: tuple[tuple[str, str], ...]
    """Topics and findings: encoding, separator, header, times."""
    warnings: tuple[str, ...]
    """Whatever was assumed, mended or left out."""
    question: LogQuestion | None
    """Left open because it changes only `start`, and neither readings nor the times between them."""
    preview: LogPreview
    simulated: bool = False
    """Whether it is Icepoint's own export of a job with readings from a simulator."""

    @property
    def duration_s(self) -> float | None:
        """The time from the first row to the last, or None without times."""
        return round(max(float(channel.times_s[-1]) for channel in self.channels), 6) if self.has_times else None

    def channel(self, name: str) -> LogChannel:
        """Find a channel by its name, in any letter case."""
        for spell in (str, str.casefold):
            for channel in self.channels:
                if spell(channel.name) == spell(name.strip()):
                    return channel
        raise InputError(
            _("{file}: no channel is named {name}; there are {names}").format(
                file=self.path, name=name, names=", ".join(channel.name for channel in self.channels)
            )
        )

    def start_unix_s(self) -> float:
        """Return what to add to ``times_s`` to get Unix time. Stamps without a zone are this computer's local time."""
        if self.question:
            raise AmbiguousLogError(self.question, self.path)
        if self.start is None:
            raise InputError(_("{file}: has no dates, so the time of its first row is unknown").format(file=self.path))
        try:
            return self.start.timestamp()
        except (OSError, OverflowError) as error:
            raise InputError(
                _("{file}: local time is unknown for {date}; give the time zone").format(
                    file=self.path, date=self.start
                )
            ) from error


def _first_valid(values: NDArray[np.float64]) -> float | None:
    valid = ~np.isnan(values)
    return float(values[valid.argmax()]) if valid.any() else None
