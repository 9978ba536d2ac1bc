"""Reaching a point from below or from above, whatever interrupts the run."""

from typing import Literal

from app.procedures.heat_sources import follows_at_once, position
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt
from app.procedures.r5_4._set_up import Points, set_up_of
from app.procedures.tasks import Task

__all__ = ["Side", "leads_on", "reached", "turn_c"]

Side = Literal["rising", "falling"]
_LEAST_TURN_K = 2.0


def turn_c(data: JobData, t_c: float, side: Side) -> float | None:
    """Return where the block goes before a point; None if its limits, or the standard's, leave no room."""
    set_up, turn_k = set_up_of(data), data.job.inputs(Points).turn_k
    ranges = set_up.block.limits_c, set_up.standard.limits_c, set_up.standard.sensor.range_c
    if side == "rising":
        start_c = max([t_c - turn_k, *(low_c for low_c, _high_c in ranges if low_c is not None)])
        return round(start_c, 6) if start_c <= t_c - _LEAST_TURN_K else None
    start_c = min([t_c + turn_k, *(high_c for _low_c, high_c in ranges if high_c is not None)])
    return round(start_c, 6) if start_c >= t_c + _LEAST_TURN_K else None


def reached(data: JobData, attempt: Attempt) -> Side | None:
    """Return the side from which an attempt's temperature was reached; None where the history leaves it open."""
    t_c, later, safe_c = attempt.setpoint_c or 0.0, attempt, data.job.inputs(RunSettings).safe_c
    visited_c = []
    for earlier in reversed(data.attempts[: position(data, attempt)]):
        if not follows_at_once(data, earlier, later):
            visited_c.append(safe_c)
        if earlier.setpoint_c is not None and earlier.setpoint_c != t_c:
            visited_c.append(earlier.setpoint_c)
            if earlier.outcome == "measured":
                break
        later = earlier
    else:
        visited_c.append(safe_c)
    return "rising" if max(visited_c) < t_c else "falling" if min(visited_c) > t_c else None


def leads_on(data: JobData, before: Task, turn: Task) -> bool:
    """Tell whether the block will come straight from a task, so that the next one needs no ``turn``."""
    if not data.measured(before.key):
        return not data.given_up(before.key)
    ended = [each for each in data.attempts if each.outcome != "running" and each.task != turn.key]
    return ended[-1] == data.measured(before.key)
