"""One instrument as the runner keeps it: counted failures, and reconnecting with back-off."""

from collections.abc import Callable
from typing import Any, TypeVar

from instruments.drivers import InstrumentError, InstrumentSetup, Traffic, connect

__all__ = ["Link"]

_T = TypeVar("_T")
_FIRST_WAIT_S, _LONGEST_WAIT_S = 2.0, 60.0


class Link:
    """One failure may be a late reply, which the driver gets over. After two in a row the link is opened afresh."""

    def __init__(self, setup: InstrumentSetup, traffic: Traffic | None) -> None:
        self.name = setup.name
        self.instrument: Any = connect(setup, traffic)
        self.problem = ""
        self.reconnections = 0
        self._failures = 0
        self._retry_s = 0.0

    @property
    def is_down(self) -> bool:
        """Whether it waits to be reconnected."""
        return self._failures > 1

    def call(self, work: Callable[[Any], _T], now_s: float, *, at_once: bool = False) -> _T:
        """Return what ``work`` gives for the instrument. While it is down and not due, raise without trying."""
        if self.is_down and now_s < self._retry_s and not at_once:
            raise InstrumentError(self.problem)
        try:
            if self.is_down:
                self.instrument.reconnect()
                self.reconnections += 1
            result = work(self.instrument)
        except InstrumentError as error:
            self.problem = str(error)
            self._retry_s = now_s + min(_FIRST_WAIT_S * 2 ** min(self._failures, 10), _LONGEST_WAIT_S)
            self._failures += 1
            raise
        self._failures, self.problem = 0, ""
        return result
