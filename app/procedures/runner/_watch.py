"""Watches a task's fetched channels: which are alive, and what the stability gate makes of them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.procedures.job import Job, RunSettings
from app.procedures.measurements import Scans
from app.procedures.runner._events import RunFaultError, Scan
from app.procedures.tasks import Task
from budgets.numbers import format_number
from instruments.readings import Flag
from instruments.stability import StabilityGate, Verdict
from resources.language import _

__all__ = ["Watch"]

_DEAD_S = 120.0
_LOST_REFERENCE_S = 600.0
_FEWEST_SCANS = 5
_FEWEST_FOR_A_JUMP = 10
_JUMP_PER_NOISE, _JUMP_PER_DIGIT = 20.0, 5.0


class Watch:
    """A device that gives nothing for two minutes is left out of the point; a reference ends the run after ten."""

    def __init__(self, job: Job, task: Task, now_s: float) -> None:
        self._job, self._task = job, task
        self._fetched = [index for index, channel in enumerate(task.channels) if channel.by == "interface"]
        self._patience_s = _FEWEST_SCANS * job.inputs(RunSettings).interval_s
        self._heard_s = dict.fromkeys(self._fetched, now_s)
        self._dead: set[int] = set()
        self._revived: set[int] = set()
        self._scanned_s, self._beat_s = now_s, 0.0
        self._blamed: str | None = None
        self.gap = ""
        """Why the last scan leaves a hole that an average must not span."""
        self.is_averaging = False
        self._judged: Sequence[int] = ()
        self._gate: StabilityGate | None = None
        self.restart(task.setpoint_c)

    @property
    def judges(self) -> bool:
        """Whether the gate decides when averaging starts."""
        return self._gate is not None

    @property
    def tolerance_k(self) -> float | None:
        """The gate's tolerance."""
        return self._gate.tolerance_k if self._gate else None

    @property
    def dropped(self) -> tuple[str, ...]:
        """The keys of the channels that are left out."""
        return tuple(self._task.channels[index].key for index in sorted(self._dead))

    def restart(self, expected_c: float | None) -> None:
        """Let everything settle afresh."""
        channels = self._task.channels
        self.is_averaging = False
        self._judged = [
            index for index in self._fetched if channels[index].gives_temperature and index not in self._dead
        ]
        self._gate = self._blamed = None
        if self._judged and self._task.wait_s is None:
            self._gate = StabilityGate(
                self._job.inputs(RunSettings).gate,
                [channels[index].name for index in self._judged],
                target_u_k=self._job.order.target_u_k,
                resolutions_k=[channels[index].resolution_k for index in self._judged],
            )
            self._gate.restart(expected_c)

    def begin_averaging(self) -> None:
        """Watch for a loss of stability from now on."""
        self.is_averaging = True
        if self._gate:
            self._gate.begin_averaging()

    def add(self, scan: Scan) -> Verdict | None:
        """Judge a scan; None where there is no gate. Raises `RunFaultError` when a reference is lost."""
        # The computer may have slept. A scan of many channels on a slow meter is long every time.
        beat_s, self._scanned_s = scan.time_s - self._scanned_s, scan.time_s
        stalled = beat_s > max(_DEAD_S, self._patience_s, _FEWEST_SCANS * self._beat_s)
        self._beat_s, self.gap = beat_s, _("The readings were interrupted") if stalled else ""
        for index in self._fetched:
            self._check_alive(index, scan)
        if self._gate is None:
            return None
        verdict = self._gate.add(scan.time_s, np.take(scan.temperatures_c, self._judged))
        self._blamed = verdict.channel
        if verdict.lost and self._judged[0] in self._dead:  # the gate would wait for it for ever
            self.restart(self._task.setpoint_c)
        self.is_averaging &= not verdict.lost
        return verdict

    def find_jump(self, scans: Scans) -> str:
        """Return why an average is void by a jump in a channel that the gate does not watch, if it is."""
        for index in self._fetched:
            channel = self._task.channels[index]
            if index in self._dead or channel.instrument == self._task.source or (self._gate and index in self._judged):
                continue
            if jump := _jump_in(scans.signals[scans.flags[:, index] == Flag.GOOD, index]):
                self.is_averaging = False
                change = f"{format_number(jump, digits=2)} {'K' if channel.unit == '°C' else channel.unit}"
                return _("{channel} jumped by {change}").format(channel=channel.name, change=change)
        return ""

    def leave_out(self) -> bool:
        """Give up on the device that the gate waits for, if there is another to go on with; tell whether there is."""
        channels = self._task.channels
        devices = [index for index in self._judged if index not in self._dead and not channels[index].is_reference]
        index = next((index for index in devices if channels[index].name == self._blamed), None)
        if index is None or len(devices) < 2 or index == self._judged[0]:
            return False
        self._revived.add(index)  # its readings are valid, and must not bring it back
        self._drop(index)
        return True

    def _check_alive(self, index: int, scan: Scan) -> None:
        channel, reading = self._task.channels[index], scan.readings[index]
        if reading is None:
            return
        # A reference on its way through temperatures that its certificate does not cover is still there.
        passing = channel.is_reference and reading.flag == Flag.OUT_OF_RANGE and not np.isnan(reading.value)
        if reading.good or passing:
            self._heard_s[index] = scan.time_s
            if index in self._dead and index not in self._revived and not self.is_averaging:
                self._dead.remove(index)
                self._revived.add(index)
                self.restart(self._task.setpoint_c)
            return
        silent_s = scan.time_s - self._heard_s[index]
        if channel.is_reference and silent_s > max(_LOST_REFERENCE_S, self._patience_s):
            text = _("The reference {channel} has been lost: {flag}.")
            raise RunFaultError(text.format(channel=channel.name, flag=reading.flag.label))
        if silent_s <= max(_DEAD_S, self._patience_s):
            return
        if channel.is_reference:  # stale readings count neither for nor against an average
            self.gap = _("{channel} gave too few valid readings").format(channel=channel.name)
        elif index not in self._dead:
            self._drop(index)

    def _drop(self, index: int) -> None:
        self._dead.add(index)
        if self._gate is None or index not in self._judged:
            return
        if index != self._judged[0]:
            self._gate.drop(self._task.channels[index].name)
        elif not self.is_averaging:
            self.restart(self._task.setpoint_c)


def _jump_in(signals: NDArray[np.float64]) -> float:
    """Return the largest change between two readings if neither noise nor the last digit explains it, else zero."""
    changes = np.sort(np.abs(np.diff(signals)))
    if len(signals) < _FEWEST_FOR_A_JUMP or not changes.any():
        return 0.0
    noise = np.sqrt(np.mean(changes[:-2] ** 2))  # a spike makes two large changes
    limit = max(_JUMP_PER_NOISE * noise, _JUMP_PER_DIGIT * changes[changes > 0][0])
    return float(changes[-1]) if changes[-1] > limit else 0.0
