"""Lets the window go first. Python's threads share one lock evenly, so two busy ones make a frame thrice as long."""

import contextlib
import threading
import time
from collections.abc import Iterator

__all__ = ["give_way", "right_of_way"]

_LONGEST_S = 0.06  # the window may itself be waiting for the thread that gives way
_AFTER_S = 0.002  # what the window has changed is painted next
_LOOK_S = 0.002
_WORK_S, _REST_S = 0.004, 0.0002

_depth = 0
_until = _after_until = _rested = 0.0


@contextlib.contextmanager
def right_of_way(after_s: float = _AFTER_S) -> Iterator[None]:
    """Hold the other threads at their next `give_way` while the GUI thread is in this block, and a moment after."""
    global _depth, _until, _after_until
    if not _depth:
        _until = time.monotonic() + _LONGEST_S
    _depth += 1
    try:
        yield
    finally:
        _depth -= 1
        _after_until = max(_after_until, time.monotonic() + after_s)
        if not _depth:
            _until = _after_until


def give_way() -> None:
    """On any thread but the GUI's, wait while the window is at work. It takes no lock, so it is safe anywhere.

    It also rests now and then. A thread that lets go of Python's lock often but briefly, as small numpy calls do,
    is never made to hand it over, and the window could not even ask for the way.
    """
    global _rested
    now = time.monotonic()
    if (now < _until or now > _rested + _WORK_S) and threading.get_ident() != threading.main_thread().ident:
        time.sleep(_REST_S)
        while time.monotonic() < _until:
            time.sleep(_LOOK_S)
        _rested = time.monotonic()
