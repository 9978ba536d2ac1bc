"""The time of a run: the computer's, or a simulated bench's."""

import time
from collections.abc import Sequence

from app.procedures.runner._controls import Controls
from app.procedures.runner._link import Link
from instruments.drivers import InstrumentError
from instruments.simulator_remote import SimulatorError

__all__ = ["Clock"]


class Clock:
    """Runs fast only if every instrument is simulated. It never goes back, whatever the computer's clock does."""

    def __init__(self, links: Sequence[Link], controls: Controls, not_before_s: float) -> None:
        self._simulated = [link for link in links if link.instrument.simulator]
        self._controls = controls
        self.is_fast = bool(links) and len(self._simulated) == len(links)
        start_s = self._simulated[0].instrument.simulator.now_s() if self.is_fast else time.time()
        self._now_s = max(start_s, not_before_s) if self.is_fast else start_s
        self._epoch_s = self._now_s - time.monotonic()
        self._paced = time.monotonic()
        self._simulator_s: float | None = None
        self._move_simulator()

    def now_s(self) -> float:
        """Return the time in Unix seconds."""
        if not self.is_fast:
            # The wall clock counts a sleep of the computer, which the monotonic one may not.
            self._epoch_s = max(self._epoch_s, time.time() - time.monotonic())
            self._now_s = self._epoch_s + time.monotonic()
        return self._now_s

    def real_seconds(self, until_s: float) -> float:
        """Return how long a wait really takes."""
        if not self.is_fast:
            return until_s - self.now_s()
        return (until_s - self._now_s) / self._controls.speed if self._controls.speed else 0.0

    def wait_until(self, until_s: float) -> None:
        """Let time pass. On a real bench a button ends the wait early."""
        if self.is_fast:
            self._controls._sleep(self._paced + self.real_seconds(until_s) - time.monotonic())
            self._paced = time.monotonic()
            self._now_s = max(until_s, self._now_s)
        else:
            self._controls._sleep(self.real_seconds(until_s))
        self._move_simulator()

    def _move_simulator(self) -> None:
        """Any one link will do. While none answers, the simulator falls behind and is brought up later."""
        for link in self._simulated:
            if link.problem:
                continue
            try:
                remote = link.instrument.simulator
                known_s = remote.now_s() if self._simulator_s is None else self._simulator_s
                self._simulator_s = remote.advance(max(self.now_s() - known_s, 0.0))
            except (InstrumentError, SimulatorError, ValueError):
                self._simulator_s = None
            else:
                return
