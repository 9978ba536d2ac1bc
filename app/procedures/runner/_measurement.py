"""One attempt at one task: set the bench up, wait for it to settle, and average."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

from app.procedures.job_data import enough_valid
from app.procedures.measurements import Scans, Span
from app.procedures.runner._events import Question, Recorded, RunFaultError
from app.procedures.runner._scanning import EndedError, Run, Scanning
from app.procedures.runner._technician import SimulatedTechnician
from app.procedures.runner._watch import Watch
from app.procedures.tasks import Channel, Task
from budgets.numbers import format_number
from instruments.drivers import InstrumentError, LinkError
from instruments.readings import Flag, Reading
from resources.language import _

__all__ = ["Measurement"]

_SOURCE_PATIENCE_S = 600.0
_REFUSALS = 3
_SIMULATED_EYE_S = 3600.0  # how long a simulated technician watches displays before calling them steady

_Opener = Literal["gate", "wait", "hand"]


class Measurement:
    """Whatever it waits for, it goes on scanning, storing and looking at the controls."""

    def __init__(self, run: Run, task: Task, later_s: float) -> None:
        """``later_s`` is how long the tasks after this one are expected to take."""
        self._run, self._task = run, task
        self._scans = Scanning(run, task, later_s)
        self._technician = SimulatedTechnician(run.station)
        self._reconnections = self._count_reconnections(())
        self._give_up_s = math.inf

    def take(self, chores: Sequence[str], *, set_first: bool = False) -> Recorded:
        """Measure, after the technician has seen to ``chores``. The attempt is stored however it ends.

        With ``set_first`` the heat source gets its set-point before the technician is asked.
        """
        self._scans.note()
        self._run.recorder.store()  # a run that is cut off from here on is found at the next start
        try:
            if set_first:
                self._set_source()
            self._set_up(chores)
            watch = Watch(self._run.station.job, self._task, self._run.clock.now_s())
            self._give_up_s = self._run.clock.now_s() + self._scans.settings.longest_wait_s + (self._task.wait_s or 0.0)
            while not self._average(watch, self._settle(watch)):
                self._set_output()
        except EndedError as ended:
            return self._scans.end(ended.outcome, ended.note)
        except BaseException as error:
            self._scans.end("stopped", str(error))
            raise
        return self._scans.end("measured", "")

    # Setting up

    def _set_up(self, chores: Sequence[str]) -> None:
        run, task = self._run, self._task
        sentences, hands = run.chores.before(task)
        if sentences and task.output and task.output.source in run.station.links:
            chores = [*chores, *run.station.make_safe([task.output.source])]
        if chores or sentences:
            question = Question(" ".join((*chores, *sentences)))
            try:
                while not self._scans.is_simulated() and self._scans.answer(question) is None:
                    self._scans.cycle()
                    self._scans.say("waiting", _("Waiting for you"), question=question)
            except BaseException:
                run.chores.forget()
                raise
        if run.clock.is_fast:
            self._command(None, lambda: self._technician.do(hands))
        self._set_source()
        self._set_output()
        self._reconnections = self._count_reconnections(())
        self._scans.start_by_hand = False

    def _set_source(self) -> None:
        task = self._task
        if task.source in self._run.station.links and task.setpoint_c is not None:
            self._command(task.source, lambda source: source.set_point_c(task.setpoint_c))

    def _has_lost_set_point(self) -> bool:
        link = self._run.station.links.get(self._task.source)
        if link is None or link.problem or self._task.setpoint_c is None:
            return False
        return not link.instrument.has_set_point

    def _set_output(self) -> None:
        if (output := self._task.output) is None:
            return
        given = output.value
        if output.source in self._run.station.links:
            given = self._command(output.source, lambda source: source.output(*output[1:3], wires=output.wires))
        self._scans.note(output=given)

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
                self._scans.cycle()
                self._scans.say("fault", str(error))

    # Settling

    def _settle(self, watch: Watch) -> _Opener:
        clock, wait_s = self._run.clock, self._task.wait_s
        since_s = clock.now_s()
        question = Question(_("Watch the displays, and confirm when they have settled."))
        while True:
            before_s = clock.now_s()
            verdict = watch.add(self._scans.cycle())
            now_s = clock.now_s()
            # During a pause the panel may be in a person's hands.
            to_set = self._has_lost_set_point() and not self._run.controls.paused
            if self._has_reconnected(watch) or to_set:
                if to_set:
                    self._set_source()
                watch.restart(self._task.setpoint_c)
                self._set_output()
                since_s = now_s
            elif hindrance := self._hindrance():
                self._give_up_s += now_s - before_s if hindrance[0] == "paused" else 0.0
                self._scans.say(*hindrance)
            elif self._scans.start_by_hand:
                return "hand"
            elif wait_s is not None:
                if now_s >= since_s + wait_s:
                    return "wait"
                self._scans.say("settling", _("Waiting for the set time"), time_to_go_s=since_s + wait_s - now_s)
            elif verdict is not None:
                if verdict.stable and watch.judges:
                    return "gate"
                self._scans.say("settling", verdict.reason, time_to_go_s=verdict.time_to_go_s)
            elif all(channel.key in watch.dropped for channel in self._task.channels):
                raise EndedError("skipped", _("no channel gave valid readings"))
            elif (
                now_s >= since_s + _SIMULATED_EYE_S
                if self._scans.is_simulated()
                else self._scans.answer(question) is not None
            ):
                return "hand"
            else:
                self._give_up_s += now_s - before_s
                self._scans.say(
                    "waiting", _("Waiting for you"), question=None if self._scans.is_simulated() else question
                )
            self._give_up_if_late(watch, verdict.reason if verdict and not verdict.stable else "")

    def _give_up_if_late(self, watch: Watch, cause: str) -> None:
        if self._run.clock.now_s() > self._give_up_s and not watch.leave_out():
            hours = format_number(self._scans.settings.longest_wait_s / 3600, digits=2)
            reason = _("it had not settled after {hours} h").format(hours=hours)
            raise EndedError("skipped", f"{reason} ({cause})" if cause else reason)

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
        self._scans.start_by_hand = False
        self._scans.averaged = []
        watch.begin_averaging()
        earlier = self._scans.attempt.spans
        self._scans.note(
            spans=(*earlier, Span(start_s=self._run.clock.now_s())), opened_by=opened_by, tolerance_k=watch.tolerance_k
        )
        discarded = self._collect(watch) or self._shortfall(watch)
        self._scans.start_by_hand = False
        times_s = [float(scans.times_s[0]) for scans in self._scans.averaged]
        span = Span(start_s=times_s[0], end_s=times_s[-1], discarded=discarded, disturbed=not watch.is_averaging)
        self._scans.note(spans=(*earlier, span), dropped=watch.dropped)
        if discarded and watch.is_averaging:
            watch.restart(self._task.setpoint_c)
        if discarded and not self._run.controls.paused:
            self._give_up_if_late(watch, discarded)  # after a spike the gate is open again at once
        return not discarded

    def _collect(self, watch: Watch) -> str:
        """Scan until the time is up and every display has been read. Return why the average is void, if it is."""
        clock = self._run.clock
        rounds = self._typed_rounds()
        is_timed = self._task.is_paced or any(channel.by != "typed" for channel in self._task.channels)
        duration_s = self._scans.averaging_s if is_timed else 0.0
        asked = 0
        while True:
            before_s = clock.now_s()
            verdict = watch.add(self._scans.cycle(keep=True))
            if verdict and verdict.lost:
                return verdict.reason
            if self._has_reconnected(watch):
                return _("A link was interrupted")
            if hindrance := self._hindrance():
                return _("The run was paused") if hindrance[0] == "paused" else _("A link was interrupted")
            if self._has_lost_set_point():
                return _("{item} did not keep its set-point").format(
                    item=self._run.station.links[self._task.source].name
                )
            if watch.gap:
                return watch.gap
            elapsed_s = clock.now_s() - float(self._scans.averaged[0].times_s[0])
            due = asked < len(rounds) and elapsed_s >= duration_s * asked / max(len(rounds) - 1, 1)
            self._give_up_s += clock.now_s() - before_s if due else 0.0
            if due and clock.is_fast and not rounds[asked].shown:
                rounds[asked] = self._with_displays(rounds[asked])
            if due and (values := self._reply_to(rounds[asked])) is not None:
                self._keep_typed(rounds[asked].channels, values)
                asked, due = asked + 1, False
            if elapsed_s >= duration_s and asked == len(rounds):
                return ""
            self._scans.say(
                "averaging",
                _("Read the displays") if due else _("All channels are stable") if verdict else _("Taking readings"),
                time_to_go_s=max(duration_s - elapsed_s, 0.0),
                progress=min(elapsed_s / duration_s, 1.0) if duration_s else asked / len(rounds),
                question=rounds[asked] if due else None,
            )

    def _shortfall(self, watch: Watch) -> str:
        task = self._task
        scans = Scans.joined(self._scans.averaged, len(task.channels))
        for column, channel in enumerate(task.channels):
            if channel.is_reference and channel.by == "interface" and not enough_valid(scans.flags[:, column]):
                return _("{channel} gave too few valid readings").format(channel=channel.name)
        if task.output and (link := self._run.station.links.get(task.output.source)):
            try:
                link.call(lambda source: source.check_output(), self._run.clock.now_s())
            except InstrumentError as error:
                return str(error)
        return watch.find_jump(scans)

    def _typed_rounds(self) -> list[Question]:
        typed = tuple(channel for channel in self._task.channels if channel.by == "typed")
        references = tuple(channel for channel in typed if channel.is_reference)
        rounds = [typed] * (self._task.typed_readings or self._scans.settings.typed_readings) if typed else []
        if references and references != typed and self._scans.settings.sequence == "bracketed":
            rounds.append(references)
        text = _("Type in reading {number} of {count}.")
        return [Question(text.format(number=number, count=len(rounds)), each) for number, each in enumerate(rounds, 1)]

    def _with_displays(self, question: Question) -> Question:
        with contextlib.suppress(InstrumentError):
            return replace(question, shown=tuple(map(self._technician.read, question.channels)))
        return question

    def _reply_to(self, question: Question) -> Sequence[float | None] | None:
        return question.shown or None if self._scans.is_simulated() else self._scans.answer(question)

    def _keep_typed(self, channels: Sequence[Channel], values: Sequence[float | None]) -> None:
        typed = {
            channel.key: Reading.flagged(Flag.OPEN) if value is None else Reading(value)
            for channel, value in zip(channels, values, strict=True)
        }
        self._scans.store([typed.get(channel.key) for channel in self._task.channels], keep=True)
