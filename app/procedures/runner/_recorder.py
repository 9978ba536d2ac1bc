"""Hands attempts and scans to the logbook, and keeps what it could not take."""

import math
import time
from collections.abc import Sequence

import numpy as np

from app.procedures.measurements import NOT_READ, Attempt, Logbook, LogbookError, Scans
from instruments.readings import Reading

__all__ = ["Recorder", "scans_of"]

_LONGEST_UNSAVED_S = 0.25
_RETRY_S = 2.0


def scans_of(time_s: float, readings: Sequence[Reading | None]) -> Scans:
    """Return one scan as it is stored."""
    signals = [math.nan if reading is None else reading.value for reading in readings]
    flags = [NOT_READ if reading is None else reading.flag for reading in readings]
    return Scans(np.array([time_s]), np.array([signals], float), np.array([flags], np.uint8))


class Recorder:
    """Scans that come faster than four a second are stored together; all others at once."""

    def __init__(self, logbook: Logbook, job_uid: str) -> None:
        self._logbook, self._job_uid = logbook, job_uid
        self._unsaved: dict[str, tuple[Attempt, list[Scans]]] = {}
        self._tried = -math.inf
        self.problem = ""
        """Why the last try to store failed."""

    def add(self, attempt: Attempt, scans: Scans | None = None) -> None:
        """Note an attempt as it stands, and a scan."""
        waiting = self._unsaved[attempt.uid][1] if attempt.uid in self._unsaved else []
        self._unsaved[attempt.uid] = attempt, waiting
        if scans is not None:
            waiting.append(scans)

    def store(self, idle_s: float = math.inf) -> None:
        """Store what is noted, unless it was done just now and the next chance comes within ``idle_s``."""
        if time.monotonic() + max(idle_s, 0.0) - self._tried < (_RETRY_S if self.problem else _LONGEST_UNSAVED_S):
            return
        self._tried = time.monotonic()
        try:
            for uid, (attempt, scans) in list(self._unsaved.items()):
                self._logbook.record(self._job_uid, attempt, Scans.joined(scans, len(attempt.channels)))
                del self._unsaved[uid]
        except LogbookError as error:
            self.problem = str(error)
        else:
            self.problem = ""
