import contextlib

import pytest

from app.procedures.catalogue import demo_named
from app.procedures.demo import Demo
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.runner import Controls, Recorded, Runner, Scan, Status
from instruments.drivers import LinkSettings
from tests.app.procedures.helpers import MemoryLogbook


class Rig:
    """The first demo's bench, and a run on it whose events a test can act on."""

    def __init__(self, job, world):
        self.job, self.world = job, world
        self.controls, self.logbook, self.events = Controls(), MemoryLogbook(), []
        self._triggers = []

    def item(self, name):
        return next(item for item in self.job.items.values() if item.name == name)

    def task(self, setpoint_c):
        return next(task for task in JobData(self.job).plan if task.setpoint_c == setpoint_c)

    def once(self, state, act, *, after=0, asking=False):
        """Call ``act`` when the run has been in a state for some scans. Triggers wait for each other in order."""
        self._triggers.append([state, after, act, asking])

    def run(self, *setpoints_c):
        only = [self.task(t_c).key for t_c in setpoints_c] or None
        runner = Runner(JobData(self.job), self.logbook, self.controls, self._listen, only=only)
        self.end = runner.run()
        self.data = runner.data
        assert not self._triggers, "the run never reached a trigger"
        return self.end

    def statuses(self, state):
        return [event for event in self.events if isinstance(event, Status) and event.state == state]

    def scans(self):
        return [event for event in self.events if isinstance(event, Scan)]

    def attempts(self):
        return list({event.attempt.uid: event.attempt for event in self.events if isinstance(event, Recorded)}.values())

    def deviation_error_k(self, name, setpoint_c):
        """Measured minus true deviation of a device."""
        task = self.task(setpoint_c)
        device, reference = (self.data.readings(task, self.item(each).uid).mean_c for each in (name, "Reference"))
        return device - reference - self.world.deviation_k(name, setpoint_c)

    def _listen(self, event):
        self.events.append(event)
        if self._triggers and isinstance(event, Status) and self._triggers[0][0] in (event.state, None):
            self._triggers[0][1] -= event.question is not None or not self._triggers[0][3]
            if self._triggers[0][1] < 0:
                self._triggers.pop(0)[2]()


@pytest.fixture
def make_rig():
    with contextlib.ExitStack() as stack:

        def make(*faults):
            demo = demo_named("dry-block")
            job, bench = stack.enter_context(Demo(demo.job, demo.scenario.changed(faults=faults)).serving())
            links = {uid: link.changed(link=LinkSettings(timeout_s=0.5)) for uid, link in job.bench.links.items()}
            return Rig(
                job.changed(bench=job.bench.changed(links=links)).with_inputs(RunSettings(interval_s=10)), bench.world
            )

        yield make


@pytest.fixture
def rig(make_rig):
    return make_rig()
