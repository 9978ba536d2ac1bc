"""The beat of one attempt: each scan is taken, stored and told, and the controls are looked at between."""

import contextlib
import datetime
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from app.procedures.job import RunSettings
from app.procedures.measurements import Attempt, Scans
from app.procedures.runner._clock import Clock
from app.procedures.runner._controls import Controls
from app.procedures.runner._events import Event, Question, Recorded, RunFaultError, Scan, Status
from app.procedures.runner._recorder import Recorder, scans_of
from app.procedures.runner._station import Station
from app.procedures.runner._technician import Chores
from app.procedures.tasks import Task
from instruments.drivers import InstrumentError
from instruments.readings import Flag, Reading
from resources.language import _

__all__ = ["EndedError", "Run", "Scanning"]

_SOURCE_CHECK_S = 30.0


@dataclass(frozen=True)
class Run:
    """What all measurements of a run share."""

    station: Station
    clock: Clock
    recorder: Recorder
    controls: Controls
    chores: Chores
    tell: Callable[[Event], None]
    failed_checks: dict[str, datetime.date]


class EndedError(Exception):
    """The attempt ends without a result."""

    def __init__(self, outcome: Literal["skipped", "stopped"], note: str) -> None:
        self.outcome, self.note = outcome, note


class Scanning:
    """Keeps the attempt's record up to date."""

    def __init__(self, run: Run, task: Task, later_s: float) -> None:
        """``later_s`` is how long the tasks after this one are expected to take."""
        self._run, self._task, self._later_s = run, task, later_s
        self.settings = run.station.job.inputs(RunSettings)
        self.averaging_s = self.settings.averaging_s if task.averaging_s is None else task.averaging_s
        self._next_scan_s = self._source_checked_s = run.clock.now_s()
        self._last_scan_s = -math.inf
        self.start_by_hand = False
        self.averaged: list[Scans] = []
        self.attempt = Attempt(
            task=task.key,
            title=task.title,
            channels=tuple(channel.key for channel in task.channels),
            units=tuple(channel.unit for channel in task.channels),
            wiring=task.wiring,
            failed_checks=run.failed_checks,
            began_s=run.clock.now_s(),
            setpoint_c=task.setpoint_c,
            simulated=run.station.simulated,
            identities=tuple(filter(None, (link.instrument.identity for link in run.station.links.values()))),
        )

    def cycle(self, *, keep: bool = False) -> Scan:
        """Wait for the next scan's turn, and take it; ``keep`` puts it into the average."""
        run, task = self._run, self._task
        resumed = run.recorder.problem and not run.controls.paused
        run.recorder.store(math.inf if resumed else run.clock.real_seconds(self._next_scan_s))
        if run.recorder.problem:
            self._need_person(run.recorder.problem)
            run.controls.paused = True
        run.clock.wait_until(self._next_scan_s)
        self._heed_controls()
        now_s = run.clock.now_s()
        self._next_scan_s = now_s + self.settings.interval_s
        if now_s >= self._source_checked_s + _SOURCE_CHECK_S:
            self._check_sources(now_s)
        scan = self.store(run.station.scan(task.channels, now_s, task.current_ma), keep=keep)
        if keep and self.settings.sequence == "bracketed":
            again = run.station.scan(task.channels, now_s, task.current_ma, references=True)
            if any(again):
                self.store(again, keep=True)
        return scan

    def _check_sources(self, now_s: float) -> None:
        """Keep in touch, so that a power cut or a changed set-point is noticed."""
        self._source_checked_s = now_s
        links, output = self._run.station.links, self._task.output
        with contextlib.suppress(InstrumentError):
            if self._task.source in links:
                links[self._task.source].call(lambda source: source.check_set_point(), now_s)
            if output and output.source in links and links[output.source].problem:
                links[output.source].call(lambda source: source.standby(), now_s)
                links[output.source].reconnections += 1  # the output has to be set, and to settle, again

    def store(self, readings: Sequence[Reading | None], *, keep: bool) -> Scan:
        """Flag what is out of range, and hand the scan on."""
        checked, temperatures_c = list(readings), [math.nan] * len(readings)
        for index, (channel, reading) in enumerate(zip(self._task.channels, readings, strict=True)):
            if reading and reading.good and channel.gives_temperature:
                temperatures_c[index] = channel.temperature_c(reading.value)
                if math.isnan(temperatures_c[index]):
                    checked[index] = Reading(reading.value, Flag.OUT_OF_RANGE)
        # No two scans share a time, so that a span's ends say exactly which belong to it.
        time_s = self._last_scan_s = max(self._run.clock.now_s(), self._last_scan_s + 1e-4)
        scans = scans_of(time_s, checked)
        self._run.recorder.add(self.attempt, scans)
        if keep:
            self.averaged.append(scans)
        scan = Scan(time_s, self._task.channels, tuple(checked), tuple(temperatures_c))
        self._run.tell(scan)
        return scan

    def _heed_controls(self) -> None:
        controls = self._run.controls
        if controls.aborted:
            raise EndedError("stopped", _("the run was stopped"))
        request = controls._take_request()
        if request == "skip":
            raise EndedError("skipped", _("the technician skipped it"))
        if request == "repeat":
            raise EndedError("stopped", _("the technician began it again"))
        self.start_by_hand |= request == "average"

    def is_simulated(self) -> bool:
        """Tell whether the simulated bench answers the questions."""
        return self._run.clock.is_fast and self._run.controls.simulated_technician

    def answer(self, question: Question) -> Sequence[float | None] | None:
        """Return the reply to a question, once there is one."""
        self._need_person(question.text)
        return self._run.controls._take_answer(question)

    def _need_person(self, why: str) -> None:
        if not self._run.controls.attended:
            raise RunFaultError(_("The run needs a person: {why}").format(why=why))

    def say(self, state: Any, text: str, **details: Any) -> None:
        """Tell where the run stands."""
        run = self._run
        now_s = run.clock.now_s()
        own_s = (details.get("time_to_go_s") or 0.0) + (0.0 if state == "averaging" else self.averaging_s)
        links = tuple((link.name, not link.problem) for link in run.station.links.values())
        finish_s = now_s + own_s + self._later_s
        run.tell(
            Status(
                state, text, self._task, now_s, finish_s=finish_s, links=links, simulated=run.clock.is_fast, **details
            )
        )

    def note(self, **changes: object) -> None:
        """Change the attempt's record."""
        self.attempt = self.attempt.changed(**changes)
        self._run.recorder.add(self.attempt)
        self._run.tell(Recorded(self.attempt))

    def end(self, outcome: str, note: str) -> Recorded:
        """Close the attempt, and store it."""
        spans = [
            span if span.end_s is not None else span.changed(end_s=self._run.clock.now_s(), discarded=note or "–")
            for span in self.attempt.spans
        ]
        self.attempt = self.attempt.changed(outcome=outcome, note=note, spans=spans)
        averaged = Scans.joined(self.averaged, len(self._task.channels)) if outcome == "measured" else None
        self._run.recorder.add(self.attempt)
        self._run.recorder.store()
        recorded = Recorded(self.attempt, averaged)
        self._run.tell(recorded)
        return recorded
