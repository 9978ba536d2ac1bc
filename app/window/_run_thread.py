"""Runs the runner in a thread of its own, and turns its events into signals."""

import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable
from contextlib import AbstractContextManager

from PySide6.QtCore import QObject, QTimer, Signal

from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.runner import Controls, Event, Recorded, RunEnd, Runner, Scan, Status
from app.records import Database, EquipmentEntry
from app.window._garbage import RUN_THREAD
from budgets.errors import InputError
from resources.language import _
from widgets.right_of_way import give_way, right_of_way

__all__ = ["DEMO_SPEED", "RunThread", "check_not_in_use"]

DEMO_SPEED = 200.0
_LOOK_MS = 80

_addresses_in_use: dict[str, str] = {}


def check_not_in_use(addresses: Iterable[str]) -> None:
    """Refuse to contact an instrument that a run in this window is talking to."""
    for address in addresses:
        if title := _addresses_in_use.get(address.strip().casefold()):
            raise InputError(_("{address} is in use by the run of {job}.").format(address=address, job=title))


class RunThread(QObject):
    """Events are collected and handed over a dozen times a second, however fast they come."""

    scanned = Signal(list)
    status_changed = Signal(object)
    recorded = Signal(object)
    ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.controls = Controls(speed=DEMO_SPEED)
        self.status: Status | None = None
        self._events: deque[Event] = deque()
        self._thread: threading.Thread | None = None
        self._addresses: list[str] = []
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._hand_over)

    @property
    def is_running(self) -> bool:
        """Whether the end of a run has yet to be announced."""
        return self._thread is not None

    def start(
        self,
        job: Job,
        claimed: Callable[[], AbstractContextManager[JobData]],
        database: Database,
        only: Collection[str] | None,
    ) -> None:
        """Run on a new thread, which holds the claim on the job that ``claimed`` gives it."""
        addresses = [link.address for link in job.bench.links.values()]
        check_not_in_use(addresses)
        self._addresses = [address.strip().casefold() for address in addresses]
        _addresses_in_use.update(dict.fromkeys(self._addresses, job.title))
        self.controls = Controls(speed=self.controls.speed, simulated_technician=self.controls.simulated_technician)
        ends = [RunEnd("fault", _("An unexpected error ended the run."))]

        def listen(event: Event) -> None:
            if isinstance(event, RunEnd):
                ends.append(event)
            else:
                self._events.append(event)
                give_way()

        def work() -> None:
            time.sleep(_LOOK_MS / 1000)  # the window first makes room for the trend
            try:
                with claimed() as data:
                    register = database.register.entries(EquipmentEntry, retired=True)
                    Runner(data, database, self.controls, listen, only=only, register=register).run()
            except InputError as error:
                ends.append(RunEnd("fault", str(error)))
            finally:
                self._events.append(ends[-1])  # only now, so that the next run finds the claim released

        self._thread = threading.Thread(target=work, name=RUN_THREAD)
        self._thread.start()
        self._timer.start()

    def stop_and_wait(self) -> None:
        """Abort, and block until the bench has been left safe."""
        if self._thread:
            self.controls.abort()
            self._thread.join()
            while self._events:
                self._hand_over()

    @right_of_way()
    def _hand_over(self) -> None:
        """The end gets a turn of its own, because it rearranges the whole page."""
        if self._events and isinstance(end := self._events[0], RunEnd):
            self._events.clear()
            self._finish(end)
            return
        scans, status = [], None
        for _event in range(len(self._events)):
            if isinstance(self._events[0], RunEnd):
                break
            event = self._events.popleft()
            if isinstance(event, Scan):
                scans.append(event)
            elif isinstance(event, Status):
                status = event
            elif isinstance(event, Recorded):
                self.recorded.emit(event)
        if scans:
            self.scanned.emit(scans)
        if status:
            self.status = status
            self.status_changed.emit(status)

    def _finish(self, end: RunEnd) -> None:
        self._timer.stop()
        self._thread = self.status = None
        for address in self._addresses:
            _addresses_in_use.pop(address, None)
        self.ended.emit(end)
