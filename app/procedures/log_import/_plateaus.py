"""Finds a log's plateaus, and gives them to the measurements of a plan by temperature and order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, groupby, takewhile
from threading import Event
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.procedures._log_check import gate_of, reach_k
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.log_import._curves import logged_curve
from app.procedures.measurements import Span
from app.procedures.tasks import Channel, Task
from instruments.stability import find_plateaus

__all__ = ["Plateau", "matched_spans", "overlap", "plateaus_of", "special_tasks"]


class Plateau(NamedTuple):
    """A stretch in which the channel ``lead`` had settled, and if possible all that are read with it."""

    lead: str
    times_s: NDArray[np.float64]
    t_c: float

    @property
    def span(self) -> Span:
        """All of it."""
        return Span(start_s=self.times_s[0], end_s=self.times_s[-1])


def plateaus_of(data: JobData, cancel: Event | None = None) -> list[Plateau]:
    """Return the plateaus of each channel that comes first in a measurement, in the order of time."""
    together: dict[str, list[Channel]] = {}
    for task in sorted(data.plan, key=lambda task: len(task.channels)):
        channels = [each for each in task.channels if each.gives_temperature and each.key in data.used_logs]
        if channels and channels[0] == task.channels[0]:
            together[channels[0].key] = channels
    found = [plateau for channels in together.values() for plateau in _plateaus(data, channels, cancel)]
    return sorted(found, key=lambda plateau: plateau.times_s[0])


def overlap(first: Span, second: Span) -> bool:
    """Tell whether two spans share a moment."""
    return first.start_s <= (second.end_s or 0.0) and second.start_s <= (first.end_s or 0.0)


def special_tasks(plan: Sequence[Task]) -> set[str]:
    """Return the keys of the tasks that no temperature tells from their neighbours, such as a withdrawn probe."""
    set_points: dict[str, set[float | None]] = defaultdict(set)
    set_ups: dict[tuple[str, float | None, str], list[str]] = defaultdict(list)
    for task in plan:
        set_points[task.setup].add(task.setpoint_c)
        set_ups[task.source, task.setpoint_c, task.channels[0].key].append(task.setup)
    usual = {place: min(own, key=lambda each: (-len(set_points[each]), len(each))) for place, own in set_ups.items()}
    return {
        task.key
        for task in plan
        if task.setpoint_c is None
        or task.current_ma is not None
        or task.setup != usual[task.source, task.setpoint_c, task.channels[0].key]
    }


def matched_spans(data: JobData, plateaus: Sequence[Plateau]) -> dict[str, Span]:
    """Return a span for each task whose plateau is known. Tasks in a row at one temperature share a plateau."""
    plan, leads = [task for task in data.plan if task.setpoint_c is not None], {each.lead for each in plateaus}
    visits = [list(own) for _key, own in groupby(plan, lambda task: (task.source, task.setpoint_c, _lead(task, leads)))]
    averaging_s, special = data.job.inputs(RunSettings).averaging_s, special_tasks(data.plan)
    set_points_c = {task.setpoint_c or 0.0 for task in plan}
    merits = np.array(
        [[_merit(visit[0], plateau, leads, set_points_c, averaging_s) for plateau in plateaus] for visit in visits]
    ).reshape(len(visits), len(plateaus))
    pairs = _in_order(merits)
    for row in (row for row in range(len(visits)) if row not in pairs):
        # Out of order, a plateau is taken only where there is no doubt. The procedure then judges the order.
        free = [column for column in np.flatnonzero(merits[row]).tolist() if column not in pairs.values()]
        if len(free) == 1 and np.count_nonzero(merits[:, free[0]]) == 1:
            pairs[row] = free[0]
    spans: dict[str, Span] = {}
    for row, column in pairs.items():
        if not any(task.key in special for task in visits[row]):
            spans |= _shared(visits[row], plateaus[column].times_s, averaging_s)
            continue
        spare = {each for each in np.flatnonzero(merits[row]).tolist() if each not in pairs.values()}
        first, last = (next(each for each in count(column, by) if each + by not in spare) for by in (-1, 1))
        spans |= _around(visits[row], special, plateaus[first], plateaus[last], averaging_s)
    return spans


def _plateaus(data: JobData, channels: Sequence[Channel], cancel: Event | None) -> list[Plateau]:
    """A device that is dead or still drifts must not hide a plateau; the checks name it."""
    lead, *others = (logged_curve(channel, data.logs[channel.key]) for channel in channels)
    has_times, gate = data.logs[channels[0].key].has_times, gate_of(data.job)
    table = np.column_stack([lead.values, *(curve.at(lead.times_s) for curve in others)])
    table = table[:, np.isfinite(table).any(axis=0)]
    found: list[Plateau] = []
    for columns in sorted({table.shape[1], 1}, reverse=True) if len(table) else ():
        for each in find_plateaus(lead.times_s if has_times else None, table[:, :columns], gate, cancel=cancel):
            places = lead.times_s if has_times else np.arange(len(table))
            times_s = lead.times_s[(places >= each.start_s) & (places <= each.end_s)]
            if not any(times_s[0] <= other.times_s[-1] and other.times_s[0] <= times_s[-1] for other in found):
                found.append(Plateau(channels[0].key, times_s, each.means_c[0]))
    return found


def _lead(task: Task, leads: set[str]) -> str:
    """A task that only holds a heat source at a temperature has no channel in the log; any plateau will do."""
    return task.channels[0].key if task.channels[0].key in leads or task.channels[0].by == "log" else ""


def _merit(task: Task, plateau: Plateau, leads: set[str], set_points_c: set[float], averaging_s: float) -> float:
    """0 where a plateau cannot be a task's. Of two that can, the one that is long enough counts for a little more."""
    nearest_c = min(set_points_c, key=lambda t_c: abs(t_c - plateau.t_c))
    t_c = task.setpoint_c or 0.0
    if _lead(task, leads) not in ("", plateau.lead) or abs(plateau.t_c - t_c) > reach_k(t_c):
        return 0.0
    if abs(t_c - nearest_c) > 0.1:
        return 0.0
    return 1 + 1e-3 * min(float(np.ptp(plateau.times_s)) / averaging_s, 1.0)


def _in_order(merits: NDArray[np.float64]) -> dict[int, int]:
    """Pair as many rows with columns as keep the order of both, and each as early as it can be."""
    rows, columns = merits.shape
    best = np.zeros((rows + 1, columns + 1))
    for row in reversed(range(rows)):
        taken = np.where(merits[row] > 0, merits[row] + best[row + 1, 1:], 0.0)
        best[row, :-1] = np.maximum.accumulate(np.maximum(taken, best[row + 1, :-1])[::-1])[::-1]
    pairs, first = {}, 0
    for row in range(rows):
        for column in range(first, columns):
            if merits[row, column] and merits[row, column] + best[row + 1, column + 1] >= best[row, first] - 1e-9:
                pairs[row], first = column, column + 1
                break
    return pairs


def _around(
    tasks: Sequence[Task], special: set[str], first: Plateau, last: Plateau, averaging_s: float
) -> dict[str, Span]:
    """Where the set-up was changed at a temperature, only its very beginning and end can stand for the usual one."""
    head, tail = (list(takewhile(lambda task: task.key not in special, each)) for each in (tasks, tasks[::-1]))
    head_s, tail_s = (sum(task.averaging_s or averaging_s for task in each) for each in (head, tail))
    late_s = last.times_s[last.times_s >= last.times_s[-1] - tail_s]
    early_s = first.times_s[first.times_s <= first.times_s[0] + head_s]
    early_s = early_s[early_s < late_s[0]] if tail else early_s
    return dict((*_shared(head, early_s, averaging_s), *_shared(tail[::-1], late_s, averaging_s)))


def _shared(tasks: Sequence[Task], times_s: NDArray[np.float64], averaging_s: float) -> Iterator[tuple[str, Span]]:
    """Divide rows by the tasks' averaging times. A task that waits for a set time takes the end of its part."""
    if not 0 < len(tasks) <= len(times_s):
        return
    weights = np.cumsum([0, *(task.averaging_s or averaging_s for task in tasks)])
    edges = np.arange(len(tasks) + 1) + np.round((len(times_s) - len(tasks)) * weights / weights[-1]).astype(int)
    for task, first, end in zip(tasks, edges, edges[1:], strict=False):
        own_s = times_s[first:end]
        if task.wait_s:
            own_s = own_s[own_s >= own_s[-1] - (task.averaging_s or averaging_s)]
        yield task.key, Span(start_s=own_s[0], end_s=own_s[-1])
