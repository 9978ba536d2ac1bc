"""The technician's buttons. Any thread may press them; the runner looks at them between two scans."""

import threading
from collections.abc import Sequence
from typing import Literal

from app.procedures.job import Job
from app.procedures.runner._events import Question
from budgets.errors import placed

__all__ = ["Controls", "Request"]

Request = Literal["skip", "repeat", "average"]


class Controls:
    """Pause, skip, repeat, abort, start by hand, and answer."""

    def __init__(self, *, speed: float | None = None, simulated_technician: bool = True, attended: bool = True) -> None:
        self.speed = speed
        """Simulated seconds in a real one, or None for as many as possible. A real bench ignores it."""
        self.simulated_technician = simulated_technician
        """Whether a simulated bench answers the questions by itself."""
        self.attended = attended
        """Without anybody there, what would wait for a person ends the run."""
        self.paused = False
        self.aborted = False
        self.job: Job | None = None
        """The job as edited since the start. It takes effect with the next task."""
        self._lock = threading.Lock()
        self._wake = threading.Event()
        self._request: Request | None = None
        self._answer: tuple[Question, tuple[float | None, ...]] | None = None

    def abort(self) -> None:
        """End the run, and leave the bench safe."""
        self.aborted = True
        self._wake.set()

    def pause(self, paused: bool = True) -> None:
        """Hold the set-point and go on reading, but average nothing; or carry on."""
        self.paused = paused
        self._wake.set()

    def request(self, request: Request) -> None:
        """Skip the point in hand, begin it again, or start its average without waiting for the gate."""
        with self._lock:
            self._request = request
        self._wake.set()

    def answer(self, question: Question, values: Sequence[float | None] = ()) -> None:
        """Confirm, with a value for each display or None where it shows none. One out of range is an `InputError`."""
        for channel, value in zip(question.channels, values, strict=True):
            if value is not None and channel.sensor is not None:
                with placed(channel.name):
                    channel.sensor.temperature_c(channel.corrected(value))
        with self._lock:
            self._answer = question, tuple(values)
        self._wake.set()

    def _take_request(self) -> Request | None:
        with self._lock:
            request, self._request = self._request, None
        return request

    def _take_answer(self, question: Question) -> tuple[float | None, ...] | None:
        with self._lock:
            answer, self._answer = self._answer, None
        return answer[1] if answer and answer[0] is question else None

    def _sleep(self, seconds: float) -> None:
        """Wait, but no longer than until a button is pressed."""
        if seconds > 0 and not self.aborted:
            self._wake.wait(seconds)
        self._wake.clear()
