"""Keeps Python's collection of garbage short. It stops every thread, for as long as it takes to walk the heap."""

import gc
import threading
import time

from PySide6.QtCore import QObject, QTimer

__all__ = ["RUN_THREAD", "GarbageCollector"]

RUN_THREAD = "icepoint-run"

_THRESHOLDS = (700, 10, 1)
_MOST_WALKED = 15_000
_WORTH_A_SWEEP = 200_000
_LOOK_S = 30
_IDLE_SHARE = 0.01


class GarbageCollector(QObject):
    """What survives a full collection in bulk is set aside, and swept only when nothing is measured or worked on."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._set_aside = 0
        self._busy_s = time.process_time()
        gc.freeze()
        gc.set_threshold(*_THRESHOLDS)
        gc.callbacks.append(self._after_collection)
        timer = QTimer(self, interval=1000 * _LOOK_S)
        timer.timeout.connect(self.sweep_if_idle)
        timer.start()

    def sweep_if_idle(self) -> None:
        """Free what has become garbage since it was set aside, such as a closed job."""
        before_s, self._busy_s = self._busy_s, time.process_time()
        running = any(thread.name == RUN_THREAD for thread in threading.enumerate())
        if self._set_aside > _WORTH_A_SWEEP and self._busy_s - before_s < _IDLE_SHARE * _LOOK_S and not running:
            gc.unfreeze()
            gc.collect()
            self._set_aside = 0

    def _after_collection(self, phase: str, info: dict[str, int]) -> None:
        if phase == "stop" and info["generation"] == 2 and (survivors := len(gc.get_objects(2))) > _MOST_WALKED:
            gc.freeze()
            self._set_aside += survivors
