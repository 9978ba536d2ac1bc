"""All that is stored of a job, as steps and evaluation read it. Every result is a function of this alone."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from app.procedures.catalogue import procedure_named
from app.procedures.items import Device
from app.procedures.job import Job
from app.procedures.measurements import NOT_READ, Attempt, LoggedSeries, Scans
from app.procedures.steps import Procedure
from app.procedures.tasks import Channel, Task
from budgets.errors import InputError
from budgets.gum import Quantity
from instruments.readings import Flag
from resources.language import _, current_language

__all__ = ["JobData", "Readings"]

_T = TypeVar("_T")
_LEAST_COVERED = 0.8


@dataclass(frozen=True)
class Readings:
    """The valid readings of one channel over one averaged span, with the meter's correction."""

    channel: Channel
    attempt: Attempt
    times_s: NDArray[np.float64]
    signals: NDArray[np.float64]
    flagged: int

    @property
    def mean(self) -> float:
        """The mean signal."""
        return float(self.signals.mean())

    @property
    def temperatures_c(self) -> NDArray[np.float64]:
        """Each reading as a temperature; raises `OutOfRangeError`."""
        return self.signals if self.channel.sensor is None else self.channel.sensor.temperature_c(self.signals)

    @property
    def mean_c(self) -> float:
        """The mean temperature."""
        return float(self.temperatures_c.mean())


def enough_valid(flags: NDArray[np.uint8]) -> bool:
    """Tell whether a channel's readings stand for the span: at least half of those that were taken are good."""
    taken = flags[(flags != NOT_READ) & (flags != Flag.STALE)]
    return bool(2 * np.count_nonzero(taken == Flag.GOOD) >= len(taken) > 0)


@dataclass(frozen=True)
class JobData:
    """A job with its attempts in the order in which they began."""

    job: Job
    attempts: tuple[Attempt, ...] = ()
    averaged: Mapping[str, Scans] = field(default_factory=dict)
    """The scans in the averaged span of each measured attempt, by its uid."""
    logs: Mapping[str, LoggedSeries] = field(default_factory=dict)
    """By the key of their channel."""
    pause: Callable[[], None] = field(default=lambda: None, compare=False, repr=False)
    """Called often during an evaluation, so that a window can hold it up for a moment."""

    def __post_init__(self) -> None:
        """Spans in a log are stored as they are chosen, but their history is the log's. Withdrawn ones have no part."""
        if any(each.opened_by == "log" for each in self.attempts):
            ordered = sorted(
                self.attempts, key=lambda each: (each.opened_by != "log" or bool(each.average), each.began_s)
            )
            object.__setattr__(self, "attempts", tuple(ordered))

    @property
    def procedure(self) -> Procedure:
        """The job's procedure."""
        return procedure_named(self.job.procedure)

    @property
    def simulated(self) -> bool:
        """Whether any result could come from a simulator."""
        sources: list[Attempt | LoggedSeries] = [*self._measured.values(), *self.used_logs.values()]
        return self.job.sample or any(each.simulated for each in sources)

    @property
    def used_logs(self) -> dict[str, LoggedSeries]:
        """The logs of the channels that are wired to be imported."""
        wiring = self.job.bench.wiring
        return {key: log for key, log in self.logs.items() if key in wiring and wiring[key].by == "log"}

    @property
    def from_files(self) -> bool:
        """Whether every channel is imported, so that nothing is run."""

        def all_imported() -> bool:
            try:
                return {channel.by for channel in self.procedure.channels(self.job)} == {"log"}
            except InputError:
                return False

        return self.once("from files", all_imported)

    @property
    def plan(self) -> tuple[Task, ...]:
        """The measurements of all steps that apply and are not skipped; raises `InputError` if there is no plan."""

        def planned() -> tuple[Task, ...]:
            steps = {step.key for step in self.procedure.steps_of(self.job)} - set(self.job.skipped)
            return tuple(task for task in self.procedure.plan(self) if task.step in steps)

        return self.once("plan", planned)

    def measured(self, task_key: str) -> Attempt | None:
        """Return the attempt that counts for a task: the last one that was measured to its end."""
        return self._measured.get(task_key)

    def given_up(self, task_key: str) -> Attempt | None:
        """Return the attempt in which a task was skipped, unless it has been measured."""
        skipped = [each for each in self.attempts if each.task == task_key and each.outcome == "skipped"]
        return skipped[-1] if skipped and task_key not in self._measured else None

    def pending(self) -> list[Task]:
        """Return the tasks that are neither measured nor skipped."""
        return [task for task in self.plan if not self.measured(task.key) and not self.given_up(task.key)]

    def readings(self, task: Task, channel_key: str) -> Readings:
        """Return what a channel read in a task, or raise an `InputError` that says why there is nothing."""
        self.pause()
        channel = next((channel for channel in task.channels if channel.key == channel_key), None)
        attempt = self.measured(task.key)
        if channel is None or attempt is None or attempt.average is None:
            raise InputError(_("{task}: not measured").format(task=task.title))
        names = {"task": task.title, "channel": channel.name}
        if channel.by == "log":
            series = self.logs.get(channel_key)
            if series is None or series.unit != channel.unit:
                raise InputError(_("{channel}: its log has not been imported").format(**names))
            times_s, signals, share = series.within(*attempt.average)
            if not len(times_s):
                raise InputError(_("{task}: the log of {channel} has no reading in this span").format(**names))
            if share < _LEAST_COVERED:
                text = _("{task}: the log of {channel} covers only {share} % of this span")
                raise InputError(text.format(share=int(100 * share), **names))
            invalid = np.isnan(channel.temperature_c(signals) if channel.gives_temperature else signals)
            flags = np.where(invalid, Flag.OVERLOAD, Flag.GOOD).astype(np.uint8)
        elif (channel_key, channel.unit) in zip(attempt.channels, attempt.units, strict=True):
            scans, column = self.averaged[attempt.uid], attempt.channels.index(channel_key)
            times_s, signals, flags = scans.times_s, scans.signals[:, column], scans.flags[:, column]
        else:
            raise InputError(_("{task}: {channel} was not on the bench in this form; measure again").format(**names))
        read_on, _input = attempt.wiring.get(channel_key, (channel.instrument, ""))
        if channel.by != "log" and channel.instrument not in (read_on, channel_key):
            text = _("{task}: {channel} was read on another instrument. Wire it as it was, or measure again")
            raise InputError(text.format(**names))
        if channel_key in attempt.dropped or not enough_valid(flags):
            raise InputError(_("{task}: {channel} gave too few valid readings").format(**names))
        good = flags == Flag.GOOD
        flagged = int(np.count_nonzero(~good & (flags != NOT_READ)))
        return Readings(channel, attempt, times_s[good], channel.corrected(signals[good]), flagged)

    def rows(self, device: Device, t_c: float) -> dict[str, Quantity]:
        """Return the budget rows that the steps supply for a device at a temperature, by symbol."""
        steps = self.once("steps", lambda: self.procedure.steps_of(self.job))
        return {row.symbol: row for step in steps for row in step.rows(self, device, t_c)}

    def once(self, key: Hashable, work: Callable[[], _T]) -> _T:
        """Return what ``work`` gives, working it out only the first time for this data and language."""
        self.pause()
        place = (key, current_language())
        if place not in self._known:
            self._known[place] = work()
        known: _T = self._known[place]
        return known

    def with_job(self, job: Job) -> Self:
        """Return the same measurements under an edited job."""
        return replace(self, job=job)

    def with_attempt(self, attempt: Attempt, averaged: Scans | None = None) -> Self:
        """Return the data with an attempt added or brought up to date."""
        attempts = {each.uid: each for each in (*self.attempts, attempt)}
        scans = self.averaged if averaged is None else {**self.averaged, attempt.uid: averaged}
        return replace(self, attempts=tuple(attempts.values()), averaged=scans)

    @property
    def has_unused_measurements(self) -> bool:
        """Whether anything was measured that the plan no longer asks for."""
        return not self._measured.keys() <= {task.key for task in self.plan}

    def used_attempts(self) -> Sequence[Attempt]:
        """Return the attempts that count for the planned tasks, in the order of the plan."""
        return [attempt for task in self.plan if (attempt := self.measured(task.key))]

    @cached_property
    def _measured(self) -> dict[str, Attempt]:
        return {attempt.task: attempt for attempt in self.attempts if attempt.outcome == "measured"}

    @cached_property
    def _known(self) -> dict[Hashable, Any]:
        return {}
