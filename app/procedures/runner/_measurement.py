"""One attempt at one task: set the bench up, wait for it to settle, and average."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from app.procedures.job import RunSettings
from app.procedures.job_data import enough_valid
from app.procedures.measurements import Attempt, Scans, Span
from app.procedures.runner._clock import Clock
from app.procedures.runner._controls import Controls
from app.procedures.runner._events import Event, Question, Recorded, RunFaultError, Scan, Status
from app.procedures.runner._recorder import Recorder, scans_of
from app.procedures.runner._station import Station
from app.procedures.runner._technician import Chores, SimulatedTechnician
from app.procedures.runner._watch import Watch
from app.procedures.tasks import Channel, Task
from budgets.numbers import format_number
from instruments.drivers import InstrumentError, LinkError
from instruments.readings import Flag, Reading
from resources.language import _

__all__ = ["Measurement", "Run"]

_SOURCE_CHECK_S = 30.0
_SOURCE_PATIENCE_S = 600.0
_REFUSALS = 3
_SIMULATED_EYE_S = 3600.0  # how long a simulated technician watches displays before calling them steady

_Opener = Literal["gate", "wait", "hand"]


@dataclass(frozen=True)
class Run:
    """What all measurements of a run share."""

    station: Station
    clock: Clock
    recorder: Recorder
    controls: Controls
    chores: Chores
    tell: Callable[[Event], None]


class _EndedError(Exception):
    """The attempt ends without a result."""

    def __init__(self, outcome: Literal["skipped", "stopped"], note: str) -> None:
        self.outcome, self.note = outcome, note


class Measurement:
    """Whatever it waits for, it goes on scanning, storing and looking at the controls."""

    def __init__(self, run: Run, task: Task, later_s: float) -> None:
        """``later_s`` is how long the tasks after this one are expected to take."""
        self._run, self._task, self._later_s = run, task, later_s
        self._settings = run.station.job.inputs(RunSettings)
        self._averaging_s = self._settings.averaging_s if task.averaging_s is None else task.averaging_s
        self._technician = SimulatedTechnician(run.station)
        self._next_scan_s = self._source_checked_s = run.clock.now_s()
        self._last_scan_s = -math.inf
        self._start_by_hand = False
        self._reconnections = self._count_reconnections(())
        self._averaged: list[Scans] = []
        self.attempt = Attempt(
            task=task.key,
            title=task.title,
            channels=tuple(channel.key for channel in task.channels),
            units=tuple(channel.unit for channel in task.channels),
            began_s=run.clock.now_s(),
            setpoint_c=task.setpoint_c,
            simulated=run.station.simulated,
            identities=tuple(filter(None, (link.instrument.identity for link in run.station.links.values()))),
        )

    def take(self, chores: Sequence[str]) -> Recorded:
        """Measure, after the technician has seen to ``chores``. The attempt is stored however it ends."""
        self._note()
        self._run.recorder.store()  # a run that is cut off from here on is found at the next start
        try:
            self._set_up(chores)
            watch = Watch(self._run.station.job, self._task, self._run.clock.now_s())
            give_up_s = self._run.clock.now_s() + self._settings.longest_wait_s
            while not self._average(watch, self._settle(watch, give_up_s)):
                self._set_output()
        except _EndedError as ended:
            return self._end(ended.outcome, ended.note)
        except BaseException as error:
            self._end("stopped", str(error))
            raise
        return self._end("measured", "")

    # Setting up

    def _set_up(self, chores: Sequence[str]) -> None:
        run, task = self._run, self._task
        sentences, hands = run.chores.before(task)
        if sentences and task.output and task.output.source in run.station.links:
            chores = [*chores, *run.station.make_safe([task.output.source])]
        if chores or sentences:
            question = Question(" ".join((*chores, *sentences)))
            try:
                while not self._is_simulated() and self._answer(question) is None:
                    self._cycle()
                    self._say("waiting", _("Waiting for you"), question=question)
            except _EndedError:
                run.chores.forget()
                raise
        if run.clock.is_fast:
            self._command(None, lambda: self._technician.do(hands))
        if task.source in run.station.links and task.setpoint_c is not None:
            self._command(task.source, lambda source: source.set_point_c(task.setpoint_c))
        self._set_output()
        self._reconnections = self._count_reconnections(())
        self._start_by_hand = False

    def _set_output(self) -> None:
        if (output := self._task.output) is None:
            return
        given = output.value
        if output.source in self._run.station.links:
            given = self._command(output.source, lambda source: source.output(*output[1:3], wires=output.wires))
        self._note(output=given)

    def _command(self, uid: str | None, work: Callable[..., Any]) -> Any:
        """Tell a source something. A silent one is given ten minutes, one that refuses three tries."""
        clock, refusals = self._run.clock, 0
        give_up_s = clock.now_s() + _SOURCE_PATIENCE_S
        while True:
            try:
                return work() if uid is None else self._run.station.links[uid].call(work, clock.now_s(), at_once=True)
            except InstrumentError as error:
                refusals += not isinstance(error, LinkError)
                if refusals >= _REFUSALS or clock.now_s() > give_up_s:
                    raise RunFaultError(str(error)) from error
                self._cycle()
                self._say("fault", str(error))

    # Settling

    def _settle(self, watch: Watch, give_up_s: float) -> _Opener:
        clock, wait_s = self._run.clock, self._task.wait_s
        since_s = clock.now_s()
        question = Question(_("Watch the displays, and confirm when they have settled."))
        while True:
            before_s = clock.now_s()
            verdict = watch.add(self._cycle())
            now_s = clock.now_s()
            if self._has_reconnected(watch):
                watch.restart(self._task.setpoint_c)
                self._set_output()
                since_s = now_s
            elif hindrance := self._hindrance():
                give_up_s += now_s - before_s if hindrance[0] == "paused" else 0.0
                self._say(*hindrance)
            elif self._start_by_hand:
                return "hand"
            elif wait_s is not None:
                if now_s >= since_s + wait_s:
                    return "wait"
                self._say("settling", _("Waiting for the set time"), time_to_go_s=since_s + wait_s - now_s)
            elif verdict is not None:
                if verdict.stable and watch.judges:
                    return "gate"
                self._say("settling", verdict.reason, time_to_go_s=verdict.time_to_go_s)
            elif all(channel.key in watch.dropped for channel in self._task.channels):
                raise _EndedError("skipped", _("no channel gave valid readings"))
            elif now_s >= since_s + _SIMULATED_EYE_S if self._is_simulated() else self._answer(question) is not None:
                return "hand"
            else:
                give_up_s += now_s - before_s
                self._say("waiting", _("Waiting for you"), question=None if self._is_simulated() else question)
            if now_s > give_up_s + (wait_s or 0.0):
                hours = format_number(self._settings.longest_wait_s / 3600, digits=2)
                reason = _("it had not settled after {hours} h").format(hours=hours)
                raise _EndedError(
                    "skipped", f"{reason} ({verdict.reason})" if verdict and not verdict.stable else reason
                )

    def _hindrance(self) -> tuple[Literal["paused", "fault"], str] | None:
        """Return what rules averaging out just now."""
        run, task = self._run, self._task
        if run.controls.paused:
            return "paused", run.recorder.problem or _("The set-point is held; nothing is averaged")
        needed = [channel.instrument for channel in task.channels if channel.is_reference and channel.by == "interface"]
        for uid in (*needed, task.source, task.output.source if task.output else ""):
            if (link := run.station.links.get(uid)) and link.is_down:
                return "fault", _("{problem} Trying again").format(problem=link.problem)
        return None

    def _count_reconnections(self, dropped: Sequence[str]) -> dict[str, int]:
        task = self._task
        uids = {channel.instrument for channel in task.channels if channel.key not in dropped}
        uids |= {task.source, task.output.source if task.output else ""}
        return {uid: link.reconnections for uid, link in self._run.station.links.items() if uid in uids}

    def _has_reconnected(self, watch: Watch) -> bool:
        before, self._reconnections = self._reconnections, self._count_reconnections(())
        return any(before[uid] != count for uid, count in self._count_reconnections(watch.dropped).items())

    # Averaging

    def _average(self, watch: Watch, opened_by: _Opener) -> bool:
        """Tell whether the average was taken to its end."""
        self._start_by_hand = False
        self._averaged = []
        watch.begin_averaging()
        earlier = self.attempt.spans
        self._note(
            spans=(*earlier, Span(start_s=self._run.clock.now_s())), opened_by=opened_by, tolerance_k=watch.tolerance_k
        )
        discarded = self._collect(watch) or self._shortfall()
        self._start_by_hand = False
        times_s = [float(scans.times_s[0]) for scans in self._averaged]
        span = Span(start_s=times_s[0], end_s=times_s[-1], discarded=discarded, disturbed=not watch.is_averaging)
        self._note(spans=(*earlier, span), dropped=watch.dropped)
        if discarded and watch.is_averaging:
            watch.restart(self._task.setpoint_c)
        return not discarded

    def _collect(self, watch: Watch) -> str:
        """Scan until the time is up and every display has been read. Return why the average is void, if it is."""
        clock = self._run.clock
        rounds = self._typed_rounds()
        duration_s = self._averaging_s if any(channel.by != "typed" for channel in self._task.channels) else 0.0
        asked = 0
        while True:
            verdict = watch.add(self._cycle(keep=True))
            if verdict and verdict.lost:
                return verdict.reason
            if self._has_reconnected(watch):
                return _("A link was interrupted")
            if hindrance := self._hindrance():
                return _("The run was paused") if hindrance[0] == "paused" else _("A link was interrupted")
            elapsed_s = clock.now_s() - float(self._averaged[0].times_s[0])
            due = asked < len(rounds) and elapsed_s >= duration_s * asked / max(len(rounds) - 1, 1)
            if due and clock.is_fast and not rounds[asked].shown:
                rounds[asked] = self._with_displays(rounds[asked])
            if due and (values := self._reply_to(rounds[asked])) is not None:
                self._keep_typed(rounds[asked].channels, values)
                asked, due = asked + 1, False
            if elapsed_s >= duration_s and asked == len(rounds):
                return ""
            self._say(
                "averaging",
                _("Read the displays") if due else _("All channels are stable") if verdict else _("Taking readings"),
                time_to_go_s=max(duration_s - elapsed_s, 0.0),
                progress=min(elapsed_s / duration_s, 1.0) if duration_s else asked / len(rounds),
                question=rounds[asked] if due else None,
            )

    def _shortfall(self) -> str:
        task = self._task
        flags = Scans.joined(self._averaged, len(task.channels)).flags
        for column, channel in enumerate(task.channels):
            if channel.is_reference and channel.by == "interface" and not enough_valid(flags[:, column]):
                return _("{channel} gave too few valid readings").format(channel=channel.name)
        if task.output and (link := self._run.station.links.get(task.output.source)):
            try:
                link.call(lambda source: source.check_output(), self._run.clock.now_s())
            except InstrumentError as error:
                return str(error)
        return ""

    def _typed_rounds(self) -> list[Question]:
        typed = tuple(channel for channel in self._task.channels if channel.by == "typed")
        references = tuple(channel for channel in typed if channel.is_reference)
        rounds = [typed] * (self._task.typed_readings or self._settings.typed_readings) if typed else []
        if references and references != typed and self._settings.sequence == "bracketed":
            rounds.append(references)
        text = _("Type in reading {number} of {count}.")
        return [Question(text.format(number=number, count=len(rounds)), each) for number, each in enumerate(rounds, 1)]

    def _with_displays(self, question: Question) -> Question:
        with contextlib.suppress(InstrumentError):
            return replace(question, shown=tuple(map(self._technician.read, question.channels)))
        return question

    def _reply_to(self, question: Question) -> Sequence[float | None] | None:
        return question.shown or None if self._is_simulated() else self._answer(question)

    def _keep_typed(self, channels: Sequence[Channel], values: Sequence[float | None]) -> None:
        typed = {
            channel.key: Reading.flagged(Flag.OPEN) if value is None else Reading(value)
            for channel, value in zip(channels, values, strict=True)
        }
        self._store([typed.get(channel.key) for channel in self._task.channels], keep=True)

    # Each scan

    def _cycle(self, *, keep: bool = False) -> Scan:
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
        self._next_scan_s = now_s + self._settings.interval_s
        if now_s >= self._source_checked_s + _SOURCE_CHECK_S:
            self._check_sources(now_s)
        scan = self._store(run.station.scan(task.channels, now_s, task.current_ma), keep=keep)
        if keep and self._settings.sequence == "bracketed":
            again = run.station.scan(task.channels, now_s, task.current_ma, references=True)
            if any(again):
                self._store(again, keep=True)
        return scan

    def _check_sources(self, now_s: float) -> None:
        """Keep in touch, so that a power cut is noticed and the set-point is sent again."""
        self._source_checked_s = now_s
        links, output = self._run.station.links, self._task.output
        with contextlib.suppress(InstrumentError):
            if self._task.source in links:
                links[self._task.source].call(lambda source: source.read_temperature(), now_s)
            if output and output.source in links and links[output.source].problem:
                links[output.source].call(lambda source: source.standby(), now_s)
                links[output.source].reconnections += 1  # the output has to be set, and to settle, again

    def _store(self, readings: Sequence[Reading | None], *, keep: bool) -> Scan:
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
            self._averaged.append(scans)
        scan = Scan(time_s, self._task.channels, tuple(checked), tuple(temperatures_c))
        self._run.tell(scan)
        return scan

    def _heed_controls(self) -> None:
        controls = self._run.controls
        if controls.aborted:
            raise _EndedError("stopped", _("the run was stopped"))
        request = controls._take_request()
        if request == "skip":
            raise _EndedError("skipped", _("the technician skipped it"))
        if request == "repeat":
            raise _EndedError("stopped", _("the technician began it again"))
        self._start_by_hand |= request == "average"

    def _is_simulated(self) -> bool:
        return self._run.clock.is_fast and self._run.controls.simulated_technician

    def _answer(self, question: Question) -> Sequence[float | None] | None:
        self._need_person(question.text)
        return self._run.controls._take_answer(question)

    def _need_person(self, why: str) -> None:
        if not self._run.controls.attended:
            raise RunFaultError(_("The run needs a person: {why}").format(why=why))

    def _say(self, state: Any, text: str, **details: Any) -> None:
        run = self._run
        now_s = run.clock.now_s()
        own_s = (details.get("time_to_go_s") or 0.0) + (0.0 if state == "averaging" else self._averaging_s)
        links = tuple((link.name, not link.problem) for link in run.station.links.values())
        finish_s = now_s + own_s + self._later_s
        run.tell(
            Status(
                state, text, self._task, now_s, finish_s=finish_s, links=links, simulated=run.clock.is_fast, **details
            )
        )

    def _note(self, **changes: object) -> None:
        self.attempt = self.attempt.changed(**changes)
        self._run.recorder.add(self.attempt)
        self._run.tell(Recorded(self.attempt))

    def _end(self, outcome: str, note: str) -> Recorded:
        spans = [
            span if span.end_s is not None else span.changed(end_s=self._run.clock.now_s(), discarded=note or "–")
            for span in self.attempt.spans
        ]
        self.attempt = self.attempt.changed(outcome=outcome, note=note, spans=spans)
        averaged = Scans.joined(self._averaged, len(self._task.channels)) if outcome == "measured" else None
        self._run.recorder.add(self.attempt)
        self._run.recorder.store()
        recorded = Recorded(self.attempt, averaged)
        self._run.tell(recorded)
        return recorded
