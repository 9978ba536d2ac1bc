"""Lets the window go first. Python's threads share one lock evenly, so two busy ones make a frame thrice as long."""

import contextlib
import threading
import time
from collections.abc import Iterator

__all__ = ["give_way", "right_of_way"]

_LONGEST_S = 0.06  # the window may itself be waiting for the thread that gives way
_LOOK_S = 0.002

_until = 0.0


@contextlib.contextmanager
def right_of_way() -> Iterator[None]:
    """Hold the other threads at their next `give_way` while the GUI thread is in this block."""
    global _until
    before, _until = _until, _until or time.monotonic() + _LONGEST_S
    try:
        yield
    finally:
        _until = before


def give_way() -> None:
    """On any thread but the GUI's, wait while the window is at work. It takes no lock, so it is safe anywhere."""
    if _until and threading.get_ident() != threading.main_thread().ident:
        while time.monotonic() < _until:
            time.sleep(_LOOK_S)
