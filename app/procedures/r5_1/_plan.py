"""The order of a run: all steps' measurements, so that no thermometer is heated or moved more than it must be."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.procedures.job_data import JobData
from app.procedures.r5_1._circuit import reversal_tasks
from app.procedures.r5_1._entries import all_labels, thermometers
from app.procedures.r5_1._heat_source import survey_tasks
from app.procedures.r5_1._hysteresis import hysteresis_tasks
from app.procedures.r5_1._immersion import withdrawal_tasks
from app.procedures.r5_1._insulation import is_tested_hot
from app.procedures.r5_1._leads import loop_tasks
from app.procedures.r5_1._measuring import (
    ADJUSTMENT,
    channel_of,
    is_adjusted,
    point_tasks,
    source_task,
    tasks_at,
    varied,
)
from app.procedures.r5_1._self_heating import current_tasks, tube_tasks
from app.procedures.r5_1._stability import final_tasks, initial_tasks
from app.procedures.r5_1._stations import Station, stands, stations
from app.procedures.tasks import Hand, Task
from app.procedures.wording import celsius
from resources.language import _

__all__ = ["plan"]


def plan(data: JobData) -> list[Task]:
    """Return every measurement. All tests are made as found, before any adjustment."""
    tasks = [*loop_tasks(data), *initial_tasks(data), *tube_tasks(data), *survey_tasks(data)]
    for station in stations(data):
        tasks += point_tasks(data, station)
        for tests in (current_tasks, reversal_tasks, withdrawal_tasks, _insulation_tasks, hysteresis_tasks):
            tasks += tests(data, station)
    return list(_with_returns(data, [*tasks, *final_tasks(data), *_as_left(data)]))


def _with_returns(data: JobData, tasks: Sequence[Task]) -> Iterator[Task]:
    """Bring a heat source back first where it would still be too hot, or too cold, for what goes into it."""
    items, last_c = data.job.items, dict[str, float]()
    for task in tasks:
        if task.source and task.setpoint_c is not None:
            source, before_c = items[task.source], last_c.get(task.source, task.setpoint_c)
            last_c[task.source] = task.setpoint_c
            frail = [items[uid] for uid in task.mounted or () if not stands(items[uid], before_c)]
            if frail and before_c != task.setpoint_c:
                names = {
                    "items": ", ".join(item.label for item in frail),
                    "place": source.label,
                    "temperature": celsius(task.setpoint_c),
                }
                staying = [each for each in thermometers(data.job) if each.uid in (task.mounted or ())]
                yield source_task(
                    data,
                    source,
                    task.setpoint_c,
                    [device for device in staying if device not in frail],
                    key=f"return/{task.key}",
                    step=task.step,
                    only_for=task.only_for,
                    title=_("{place} to {temperature}").format(**names),
                    setup=_("Keep {items} out of {place} until it is at {temperature}.").format(**names),
                )
        yield task


def _insulation_tasks(data: JobData, station: Station) -> list[Task]:
    """Hold the highest point for the insulation test, which is made by hand."""
    if station != max(stations(data), key=lambda each: each.t_c) or not is_tested_hot(data):
        return []
    title = _("{point}, insulation").format(point=station.title)
    sentence = _("Then measure the insulation of each device, enter it in the step Insulation, and connect it again.")
    details = {"wait_s": 0.0, "averaging_s": 1.0, "typed_readings": 1}
    tasks = tasks_at(data, station, "insulation", f"insulation/{station.key}", title, None, **details)
    return [varied(task, sentence) for task in tasks]


def _as_left(data: JobData) -> Iterator[Task]:
    adjusted = [device for device in thermometers(data.job) if is_adjusted(data, device)]
    if not adjusted:
        return
    yield Task(
        key=ADJUSTMENT,
        step="as-left",
        title=_("Adjustment"),
        channels=tuple(replace(channel_of(data, device.uid), sensor=None) for device in adjusted),
        setup=_("The results as found are complete. Now adjust or repair {items}.").format(
            items=all_labels(data, adjusted)
        ),
        hands=tuple(Hand(device.uid, "adjust") for device in adjusted),
        wait_s=0.0,
        averaging_s=1.0,
        typed_readings=1,
        only_for=tuple(device.uid for device in adjusted),
    )
    for station in stations(data):
        yield from point_tasks(data, station, as_left=True)
