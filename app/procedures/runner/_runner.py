"""Takes a job's tasks one after the other, and leaves the bench safe however that ends."""

import statistics
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from app.procedures._bench_check import set_point_findings
from app.procedures.checks import Supervised, failed_checks
from app.procedures.evaluation import obstacles
from app.procedures.fitness import unfit_today
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.measurements import Logbook
from app.procedures.runner._clock import Clock
from app.procedures.runner._controls import Controls
from app.procedures.runner._events import Event, RunEnd, RunFaultError
from app.procedures.runner._measurement import Measurement
from app.procedures.runner._recorder import Recorder
from app.procedures.runner._scanning import Run
from app.procedures.runner._station import Station
from app.procedures.runner._technician import Chores
from app.procedures.tasks import Task
from budgets.errors import InputError
from instruments.drivers import InstrumentError
from resources.language import _, ngettext

__all__ = ["Runner", "run_unattended"]

_USUAL_SETTLING_S = 1800.0


class Runner:
    """One run. `run` blocks, and its thread owns every link until it returns."""

    def __init__(
        self,
        data: JobData,
        logbook: Logbook,
        controls: Controls | None = None,
        listener: Callable[[Event], None] | None = None,
        *,
        only: Collection[str] | None = None,
        register: Sequence[Supervised] = (),
    ) -> None:
        """Without ``only`` it takes all that is not measured yet; with it, the tasks of those keys, even again.

        ``register`` is the lab's equipment. What has failed an intermediate check there is used only with a reason.
        """
        self.data = data
        """The job with all that has been measured so far."""
        self._controls = controls or Controls()
        self._tell = listener or (lambda event: None)
        self._recorder = Recorder(logbook, data.job.uid)
        self._only = only
        self._failed_checks = failed_checks(data.job, register)
        self._ended: dict[str, str] = {}
        self._live_sources: dict[str, None] = {}
        self._last_task: Task | None = None

    def run(self) -> RunEnd:
        """Measure. An unexpected error is raised, after the bench has been left safe and the listener told."""
        end = RunEnd("fault", _("An unexpected error ended the run."))
        with Station(self.data.job) as station:
            chores = Chores(station)
            try:
                end = self._take_tasks(station, chores)
            except (RunFaultError, InstrumentError, InputError) as error:
                end = RunEnd("fault", str(error))
            finally:
                alarms = station.make_safe(self._live_sources) + chores.left_over()
                self._recorder.store()
                if self._recorder.problem:
                    alarms.append(
                        _("The last readings are not stored. {problem}").format(problem=self._recorder.problem)
                    )
                end = RunEnd(end.outcome, end.text, tuple(alarms))
                self._tell(end)
        return end

    def _take_tasks(self, station: Station, chores: Chores) -> RunEnd:
        # A source may still be hot from a run that was cut off, also if this one cannot start.
        cut_off = [each.task for each in self.data.attempts[-1:] if each.outcome in ("running", "stopped")]
        self._live_sources = dict.fromkeys(station.sources if cut_off else ())
        if found := obstacles(self.data) or unfit_today(self.data, self._failed_checks):
            raise RunFaultError(found[0].text)
        station.connect(uid for task in self.data.plan for uid in _instruments(task))
        last_used = {task.source for task in self.data.plan if task.key in cut_off}
        self._live_sources = {uid: None for uid in station.sources if uid in station.links or uid in last_used}
        last_s = max((span.end_s or span.start_s for each in self.data.attempts for span in each.spans), default=0.0)
        last_s = max(last_s, *(each.began_s for each in self.data.attempts), 0.0)
        clock = Clock(list(station.links.values()), self._controls, last_s + 1)
        run = Run(station, clock, self._recorder, self._controls, chores, self._tell, self._failed_checks)
        while not self._controls.aborted and (tasks := self._to_do(station)):
            self._take(run, tasks[0], sum(map(self._expected_s, tasks[1:])))
        if self._controls.aborted:
            return RunEnd("aborted", _("The run was stopped."))
        if skipped := list(self._ended.values()).count("skipped"):
            text = ngettext(
                "The run has ended; {count} measurement was skipped.",
                "The run has ended; {count} measurements were skipped.",
                skipped,
            )
            return RunEnd("finished", text.format(count=skipped))
        return RunEnd("finished", _("The measurements are finished."))

    def _to_do(self, station: Station) -> list[Task]:
        if (job := self._controls.job) is not None and job is not self.data.job:
            self.data = self.data.with_job(job)
            station.job = job
        return [
            task
            for task in self.data.plan
            if task.key not in self._ended
            and (not self.data.measured(task.key) if self._only is None else task.key in self._only)
        ]

    def _take(self, run: Run, task: Task, later_s: float) -> None:
        if beyond := self._beyond_limit(task, task.setpoint_c):
            raise RunFaultError(beyond)
        run.station.connect(_instruments(task))
        # A few millivolts or ohms that were dialled by hand harm nothing if they stay.
        driven = task.output.source if task.output and task.output.source in run.station.links else ""
        needed = {uid: None for uid in (task.source, driven) if uid}
        alarms = {uid: run.station.make_safe([uid]) for uid in self._live_sources if uid not in needed}
        self._live_sources = needed | {uid: None for uid, alarm in alarms.items() if alarm}
        chores = [text for alarm in alarms.values() for text in alarm]
        last, self._last_task, set_first = self._last_task, task, False
        if last and last.source == task.source and (beyond := self._beyond_limit(task, last.setpoint_c)):
            text = _("Put nothing into {item} until it has come within that limit.")
            chores += (beyond, text.format(item=self.data.job.items[task.source].label))
            set_first = not self._beyond_limit(last, task.setpoint_c)
        recorded = Measurement(run, task, later_s).take(chores, set_first=set_first)
        if recorded.attempt.outcome == "measured":  # so the technician has confirmed the alarms
            self._live_sources = needed
        self.data = self.data.with_attempt(recorded.attempt, recorded.averaged)
        if recorded.attempt.outcome != "stopped":
            self._ended[task.key] = recorded.attempt.outcome

    def _beyond_limit(self, task: Task, t_c: float | None) -> str:
        """Return why a task's source, or what it has in there, must not be at a temperature."""
        return next((each.text for each in set_point_findings(self.data.job, [replace(task, setpoint_c=t_c)])), "")

    def _expected_s(self, task: Task) -> float:
        """A task is expected to settle as those before it did."""

        def usual_s() -> float:
            gated = [each for each in self.data.attempts if each.average and each.opened_by == "gate"]
            return statistics.median([each.spans[-1].start_s - each.began_s for each in gated] or [_USUAL_SETTLING_S])

        settling_s = self.data.once("usual settling", usual_s) if task.wait_s is None else task.wait_s
        return settling_s + (task.averaging_s or self.data.job.inputs(RunSettings).averaging_s)


def run_unattended(data: JobData, logbook: Logbook, register: Sequence[Supervised] = ()) -> JobData:
    """Run a job with nobody at the bench, and return it measured. A fault or an alarm is an `InputError`."""
    runner = Runner(data, logbook, Controls(attended=False), register=register)
    end = runner.run()
    if end.outcome != "finished" or (end.alarms and not runner.data.simulated):
        raise InputError(" ".join((end.text, *end.alarms)))
    return runner.data


def _instruments(task: Task) -> list[str]:
    fetched = (channel.instrument for channel in task.channels if channel.by == "interface")
    return [task.source, *fetched, task.output.source if task.output else ""]
