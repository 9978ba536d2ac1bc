"""Runs slow work off the GUI thread and hands the outcome back to it."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from budgets.errors import InputError
from widgets.right_of_way import right_of_way

__all__ = ["Background"]

_T = TypeVar("_T")


class Background(QObject):
    """One worker thread. Work runs in the order given; nothing is reported once the parent is gone."""

    _finished = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="icepoint-background")
        self._waiting = 0
        self._finished.connect(self._report, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        """Whether some work has not been reported yet."""
        return self._waiting > 0

    def run(self, work: Callable[[], _T], done: Callable[[_T], object], refused: Callable[[str], object]) -> None:
        """Call ``done`` with the result, or ``refused`` with the message of an `InputError`, on the GUI thread.

        Any other exception is raised there, for the application's handler of unexpected errors.
        """

        def announce(future: Future[_T]) -> None:
            with contextlib.suppress(RuntimeError):  # the parent was deleted meanwhile
                self._finished.emit((future, done, refused))

        self._waiting += 1
        self._worker.submit(work).add_done_callback(announce)

    def wait(self) -> None:
        """Block until all work given so far has run."""
        self._worker.submit(lambda: None).result()

    @right_of_way()
    def _report(self, outcome: tuple[Future[Any], Callable[[Any], object], Callable[[str], object]]) -> None:
        future, done, refused = outcome
        self._waiting -= 1
        try:
            result = future.result()
        except InputError as error:
            refused(str(error))
        else:
            done(result)
