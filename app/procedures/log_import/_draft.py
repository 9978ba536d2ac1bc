"""An import while it is being put together. Nothing is stored until it is taken."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import Event
from typing import Self

import numpy as np

from app.procedures._log_check import gate_of
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.log_import._columns import Column, file_name, guess_columns, joined, read_column, wire_for
from app.procedures.log_import._plateaus import Plateau, matched_spans, overlap, plateaus_of
from app.procedures.measurements import Attempt, LoggedSeries, Scans, Span
from app.procedures.tasks import Channel, Task
from budgets.errors import InputError
from instruments.logs import Log
from resources.language import _

__all__ = ["LogImport"]

_MOST_ROUNDS = 6
_LEAST_PAUSE_S = 300.0
_LATEST_S = 7e9


@dataclass(frozen=True)
class LogImport:
    """Logs for some channels of a job, and what follows from them.

    Beside a run, the spans are the run's. Once every channel has a log they are the log's plateaus, or chosen by hand.
    """

    stored: JobData
    logs: Mapping[str, LoggedSeries]
    chosen: Mapping[str, Span | None]
    """By the key of a task: the spans that stand whatever plateaus are found; None where it is to have none."""
    cancel: Event | None = None
    """Once set, the search for plateaus ends early."""
    _found: list[list[Plateau]] = field(default_factory=list, repr=False)

    @classmethod
    def of(cls, data: JobData, cancel: Event | None = None) -> Self:
        """Start from what a job has imported so far."""
        own = (each for each in data.attempts if each.opened_by == "log")
        return cls(data, data.used_logs, {each.task: each.spans[-1] if each.average else None for each in own}, cancel)

    @cached_property
    def channels(self) -> Sequence[Channel]:
        """The job's channels as they are stored, references first."""
        return self.stored.procedure.channels(self.stored.job)

    @cached_property
    def job(self) -> Job:
        """The job with each channel that has a log wired to it."""
        job = self.stored.job
        wires = {each.key: wire_for(job, each, log.unit) for each in self.channels if (log := self.logs.get(each.key))}
        return job.changed(bench=job.bench.changed(wiring=job.bench.wiring | wires))

    @property
    def plateaus(self) -> list[Plateau]:
        """Where the log has settled; none beside a run."""
        if not self._found:
            self._found.append(plateaus_of(self._bare, self.cancel) if self._bare.from_files else [])
        return self._found[0]

    @cached_property
    def spans(self) -> dict[str, Span]:
        """The spans in the log, by task key. A result may call for more tasks, so the plan is asked anew."""
        if not self._bare.from_files:
            return {}
        spans = self._matched(self._with_spans(self._fixed))
        data = self._with_spans(spans)
        for _round in range(_MOST_ROUNDS):
            if not data.pending():
                break
            other = self._matched(data)
            trial = self._with_spans(other)
            if sum(task.key in other for task in trial.plan) <= sum(task.key in spans for task in data.plan):
                break
            spans, data = other, trial
        return spans

    @cached_property
    def data(self) -> JobData:
        """The job as it would be."""
        return self._with_spans(self.spans) if self._bare.from_files else self._bare

    @property
    def tasks(self) -> list[Task]:
        """The plan, and what has dropped out of it while only some of its spans are set."""
        tasks = list(self.data.plan)
        keys = {task.key for task in tasks}
        for place, task in enumerate(self._bare.plan):
            if task.key not in keys and (task.key in self.spans or self.data.pending()):
                tasks.insert(place, task)
        return tasks

    def guessed_columns(self, log: Log) -> dict[str, Column]:
        """Propose a file's columns by their names: for the channels that wait for a log, or else were never read."""
        taken = {key for each in self.stored.attempts if each.opened_by != "log" for key in each.channels}
        wanted = [each for each in self.channels if each.by == "log" or each.key not in taken]
        waiting = [each for each in wanted if each.by == "log" and each.key not in self.logs]
        job = self.stored.job
        return guess_columns(job, wanted, log, self.logs) or guess_columns(job, waiting, log, {})

    def seems_continued_by(self, log: Log) -> bool:
        """Tell whether a file is from another time than all that is imported, as a logger's second file is."""
        try:
            start_s = log.start_unix_s()
        except InputError:
            return False
        end_s = start_s + (log.duration_s or 0.0)
        return bool(self.logs) and all(
            each.has_dates and not ((each.times_s >= start_s) & (each.times_s <= end_s)).any()
            for each in self.logs.values()
        )

    def with_columns(
        self,
        log: Log | None,
        columns: Mapping[str, Column],
        before: Mapping[str, LoggedSeries],
        *,
        continues: bool = False,
    ) -> Self:
        """Give channels, by key, a file's columns, in place of the logs from ``before`` it or to continue them."""
        logs = dict(before)
        file = file_name(log, [each for key, each in before.items() if key not in columns]) if log and columns else ""
        for channel in self.channels:
            if log and channel.key in columns:
                series = read_column(self.stored.job, channel, log, columns[channel.key], file)
                logs[channel.key] = joined(logs[channel.key], series) if continues and channel.key in logs else series
        # A file keeps its clock, for a further column and when it is imported again.
        offsets_s = {
            (each.file, each.has_dates): each.clock_offset_s for each in (*before.values(), *self.logs.values())
        }
        logs = {
            key: replace(each, clock_offset_s=offsets_s.get((each.file, each.has_dates), 0.0))
            for key, each in logs.items()
        }
        if logs.keys() == self.logs.keys() and all(_same(each, self.logs[key]) for key, each in logs.items()):
            return replace(self, logs=logs)
        changed = replace(self, logs=logs, chosen=self._by_hand, _found=[])
        changed.job  # noqa: B018 - raises if a channel cannot be wired so
        return changed

    def with_offset(self, file: str, offset_s: float) -> Self:
        """Set what is added to a file's times. Spans in a log move with the channel that comes first in their task."""
        own = {key: log for key, log in self.logs.items() if log.file == file}
        if not all(0 <= log.times_s[0] + offset_s < _LATEST_S for log in own.values()):
            raise InputError(_("With this offset the times of {file} would be no dates").format(file=file))
        leads = {task.key: task.channels[0].key for task in self.tasks} if self.chosen else {}
        chosen = dict(self.chosen)
        for key, span in self._fixed.items():
            lead = leads.get(key, "")
            if log := own.get(lead if lead in self.logs else self.channels[0].key):
                chosen[key] = _moved(span, log, offset_s)
        moved = {key: replace(log, clock_offset_s=offset_s) for key, log in own.items()}
        return replace(self, logs={**self.logs, **moved}, chosen=chosen, _found=[])

    def with_span(self, task_key: str, ends_s: tuple[float, float] | None) -> Self:
        """Set a task's span by hand, or take it away. The others stay as they are."""
        if ends_s and not ends_s[0] <= ends_s[1]:
            raise InputError(_("A span must start before it ends"))
        span = Span(start_s=ends_s[0], end_s=ends_s[1], by_hand=True) if ends_s else None
        return replace(self, chosen={**self.chosen, **self.spans, task_key: span})

    def found_anew(self) -> Self:
        """Give up all spans that were set or stored, for those that the gate finds."""
        return replace(self, chosen={})

    def hindrances(self) -> Iterator[str]:
        """Yield what keeps the import from being stored."""
        logs = {log.file: log for log in self.logs.values()}
        beside_times = not self._bare.from_files or any(log.has_times for log in logs.values())
        for file, log in logs.items():
            if not log.has_times and beside_times:
                text = _("{file} has no times, so every channel of the job must come from such a table.")
            elif not log.has_dates and not log.clock_offset_s:
                text = _("{file} has no dates. Enter when its first row was taken.")
            else:
                continue
            yield text.format(file=file)

    def changes(self) -> tuple[list[Attempt], list[LoggedSeries]]:
        """Return what `Database.save_attempts` is to store, beside `job`."""
        if hindrance := next(self.hindrances(), None):
            raise InputError(hindrance)
        return [each for each in self.data.attempts if each not in self.stored.attempts], list(self.logs.values())

    @property
    def _fixed(self) -> dict[str, Span]:
        return {key: span for key, span in self.chosen.items() if span}

    @property
    def _by_hand(self) -> dict[str, Span]:
        """With other readings, the rest are found again."""
        return {key: span for key, span in self._fixed.items() if span.by_hand}

    @cached_property
    def _bare(self) -> JobData:
        """The job with its logs, before any span is taken from them."""
        data = replace(self.stored, job=self.job, logs={**self.stored.logs, **self.logs})
        live = tuple(each for each in data.attempts if each.opened_by != "log")
        return replace(data, attempts=live) if data.from_files else data

    def _matched(self, data: JobData) -> dict[str, Span]:
        fixed = self._fixed
        if all(task.key in self.chosen for task in data.plan):
            return fixed
        found = {
            key: span
            for key, span in matched_spans(data, self.plateaus).items()
            if key not in self.chosen
            and not self._bare.measured(key)
            and not any(overlap(span, other) for other in fixed.values())
        }
        return found | fixed

    def _with_spans(self, spans: Mapping[str, Span]) -> JobData:
        """Each task keeps its attempt through all imports, and that keeps its earlier spans as discarded ones."""
        before = {each.task: each for each in self.stored.attempts if each.opened_by == "log"}
        data, left_s = self._bare, None
        tasks = {task.key: task for task in data.plan}
        for key, span in sorted(spans.items(), key=lambda entry: (entry[1].start_s, entry[1].end_s)):
            if key not in tasks:
                tasks |= {task.key: task for task in data.plan}
            if key in tasks:
                attempt = self._attempt(tasks[key], span, left_s, before.pop(key, None))
                data, left_s = data.with_attempt(attempt, Scans.joined((), len(attempt.channels))), span.end_s
        for attempt in before.values():
            spans_before = _discarded(attempt.spans)
            note = attempt.note or _("its span in the log was taken away")
            data = data.with_attempt(attempt.changed(outcome="stopped", setpoint_c=None, note=note, spans=spans_before))
        return data

    def _attempt(self, task: Task, span: Span, left_s: float | None, before: Attempt | None) -> Attempt:
        earlier = before.spans if before else ()
        attempt = Attempt(
            task=task.key,
            title=before.title if before else task.title,
            channels=tuple(channel.key for channel in task.channels),
            units=tuple(channel.unit for channel in task.channels),
            began_s=self._began_s(task, left_s, span.start_s),
            setpoint_c=task.setpoint_c,
            output=task.output.value if task.output else None,
            spans=earlier if earlier[-1:] == (span,) else (*_discarded(earlier), span),
            outcome="measured",
            opened_by="log",
            tolerance_k=None if span.by_hand else gate_of(self.job).tolerance_k,
        )
        return attempt.changed(uid=before.uid) if before else attempt

    def _began_s(self, task: Task, left_s: float | None, start_s: float) -> float:
        """A measurement begins where the last one ended, or where the logger was switched on again."""
        log = self.logs.get(task.channels[0].key) or next(iter(self.logs.values()), None)
        if log is None or (left_s is not None and left_s >= start_s):
            return start_s
        times_s = log.within(0.0 if left_s is None else left_s, start_s)[0]
        if len(times_s) < 2:
            return start_s if left_s is None else left_s
        gaps_s = np.diff(times_s, prepend=times_s[0] if left_s is None else left_s)
        pauses = np.flatnonzero(gaps_s > max(_LEAST_PAUSE_S, 10 * float(np.median(gaps_s))))
        return float(times_s[pauses[-1]] if len(pauses) else times_s[0] if left_s is None else left_s)


def _moved(span: Span, log: LoggedSeries, offset_s: float) -> Span:
    """Return the span that holds the same readings under another offset, whatever the rounding."""
    by_s = offset_s - log.clock_offset_s
    return span.changed(start_s=span.start_s + by_s - 1e-6, end_s=(span.end_s or span.start_s) + by_s + 1e-6)


def _same(first: LoggedSeries, second: LoggedSeries) -> bool:
    if (first.unit, first.clock_offset_s) != (second.unit, second.clock_offset_s):
        return False
    return np.array_equal(first.times_s, second.times_s) and np.array_equal(
        first.signals, second.signals, equal_nan=True
    )


def _discarded(spans: Sequence[Span]) -> tuple[Span, ...]:
    return tuple(span.changed(discarded=span.discarded or _("Changed in a later import")) for span in spans)
