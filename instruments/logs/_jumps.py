"""Time that does not simply run on: midnight, daylight saving, a clock that was set back, rows out of order."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from instruments.logs._options import AmbiguousLogError, LogQuestion
from resources.language import _

__all__ = ["Jumps", "find_zone", "wall_time"]

_HOUR_S = 3600.0


def find_zone(name: str) -> tzinfo:
    """Return the zone called "UTC", "GMT+01:00", "-0500" or "Europe/Berlin"."""
    from zoneinfo import ZoneInfo

    if name.strip().upper() in ("UTC", "GMT", "Z"):
        return UTC
    try:
        if match := re.fullmatch(r"(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?", name.strip(), re.IGNORECASE):
            return timezone(int(f"{match[1]}1") * timedelta(hours=int(match[2]), minutes=int(match[3] or 0)))
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise InputError(
            _("{zone} is not a known time zone; write it like UTC, +01:00 or Europe/Berlin").format(zone=name)
        ) from error


def wall_time(seconds: float) -> datetime:
    """Return what a clock shows this long after it showed the start of 1970."""
    return datetime(1970, 1, 1) + timedelta(seconds=seconds)


class Jumps:
    """Mends a series of times step by step, and says what it did."""

    def __init__(self, times_s: NDArray[np.float64], lines: NDArray[np.int32], warnings: list[str]) -> None:
        self.times_s = times_s
        self.order: slice | NDArray[np.intp] = slice(None)
        """The rows in the order of ``times_s``."""
        self._lines, self._warnings = lines, warnings
        self._steps = np.diff(times_s)
        some = self._steps[:: len(times_s) // 5000 + 1]
        self._usual_s = float(np.median(np.abs(some[some != 0]))) if some.any() else 0.0
        if (self._steps < 0).sum() > max((self._steps > 0).sum() * 4, 1):
            self._rearrange(slice(None, None, -1))
            warnings.append(_("The newest row comes first; the rows were turned round."))

    def wrap(self, period_s: float, warning: str) -> None:
        """Carry on where a clock without dates, or without hours, starts again at zero."""
        rows = np.flatnonzero(self._steps < -period_s / 2)
        rows = rows[self.times_s[rows] < period_s]
        if len(rows):
            self._warnings.append(warning.format(line=self._lines[rows[0] + 1]))
            self._shift(rows, np.full(len(rows), period_s))

    def follow_daylight_saving(self, origin_s: float, zone: tzinfo | None) -> None:
        """Take out the jumps of wall-clock stamps where the zone (None: this computer's) changed its offset."""
        first, last = origin_s + self.times_s[0], origin_s + self.times_s[-1]
        rows = np.flatnonzero(np.abs(self._steps - self._usual_s) > _HOUR_S / 3)[:20_000]
        changes = np.array([self._change_s(row, origin_s, zone) for row in rows])
        if changes.any():
            self._warnings.append(
                _("The clock changed for daylight saving at line {line}; the times run on without the jump.").format(
                    line=self._lines[rows[changes != 0][0] + 1]
                )
            )
            self._shift(rows, -changes)
        elif _offset_s(first, zone, 0) != _offset_s(last, zone, 0):
            self._warnings.append(
                _("Daylight saving began or ended during this log, but its clock ran on; so do the times.")
            )

    def _change_s(self, row: int, origin_s: float, zone: tzinfo | None) -> float:
        before, after, step = origin_s + self.times_s[row], origin_s + self.times_s[row + 1], self._steps[row]
        change = _offset_s(after, zone, int(step < self._usual_s)) - _offset_s(before, zone, 0)
        if change and step >= change and abs(step - change - self._usual_s) < abs(step - self._usual_s):
            return change
        if step > _HOUR_S + self._usual_s and change:
            return change  # a pause over the change
        # The log may come from another zone. Clocks change by an hour early on a Sunday in spring or autumn.
        day = wall_time(after)
        if day.weekday() != 6 or day.hour > 4 or day.month not in (3, 4, 9, 10, 11):
            return 0.0
        if abs(step - _HOUR_S - self._usual_s) < min(self._usual_s, 600):
            self._warnings.append(
                _("The time jumps an hour ahead at line {line}. If daylight saving began, give the time zone.").format(
                    line=self._lines[row + 1]
                )
            )
        return -_HOUR_S if step < 0 <= step + _HOUR_S <= 2 * self._usual_s else 0.0

    def settle(self, backwards: str | None) -> None:
        """Deal with what still runs backwards as the options say, or ask. Name a long gap."""
        rows = np.flatnonzero(self._steps < 0)
        if len(rows):
            place = {"line": self._lines[rows[0] + 1], "seconds": f"{-self._steps[rows[0]]:.6g}"}
            if backwards is None:
                raise AmbiguousLogError(
                    LogQuestion(
                        _("line {line}: the time goes back by {seconds} s. What happened?").format(**place),
                        "backwards",
                        {
                            "join": _("the clock was set back: carry on at the usual interval"),
                            "sort": _("the rows are out of order: sort them by time"),
                        },
                    )
                )
            if backwards == "join":
                self._shift(rows, self._usual_s - self._steps[rows])
                warning = _("The time goes back at line {line}; from there on the times are estimates.")
            else:
                self._rearrange(np.argsort(self.times_s, kind="stable"))
                warning = _("The time goes back at line {line}; the rows were sorted by time.")
            self._warnings.append(warning.format(**place))
        if len(self._steps) and self._steps.max() > max(20 * self._usual_s, 600):
            row = int(self._steps.argmax())
            self._warnings.append(
                _("The longest gap, before line {line}, lasts {minutes} min.").format(
                    line=self._lines[row + 1], minutes=round(self._steps[row] / 60)
                )
            )

    def _shift(self, rows: NDArray[np.intp], by_s: NDArray[np.float64]) -> None:
        shifts = np.zeros(len(self.times_s))
        shifts[rows + 1] = by_s
        self.times_s = self.times_s + np.cumsum(shifts)
        self._steps[rows] += by_s

    def _rearrange(self, order: slice | NDArray[np.intp]) -> None:
        self.order = np.arange(len(self.times_s))[self.order][order]
        self.times_s, self._lines = self.times_s[order], self._lines[order]
        self._steps = np.diff(self.times_s)


def _offset_s(wall_s: float, zone: tzinfo | None, fold: int) -> float:
    try:
        return round(wall_s - wall_time(wall_s).replace(tzinfo=zone, fold=fold).timestamp())
    except (OSError, OverflowError, ValueError):  # Windows knows no local time before 1970
        return 0.0
