"""From which side a temperature was reached, as the job's history shows it."""

from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt
from app.procedures.r5_1._entries import entered
from app.procedures.r5_1._measuring import position

__all__ = ["came_from_above", "follows_at_once"]

# Between two runs the heat source goes to the safe temperature. Within one, an attempt begins as the last one ends.
_LONGEST_GAP_S = 120.0


def follows_at_once(data: JobData, first: Attempt, second: Attempt) -> bool:
    """Tell whether one attempt followed another that was measured, in the same run."""
    if first.average is None or position(data, second) != position(data, first) + 1:
        return False
    return second.began_s - first.average[1] <= _LONGEST_GAP_S


def came_from_above(data: JobData, attempt: Attempt) -> bool:
    """Tell whether the thermometers may have cooled down to an attempt's temperature."""
    t_c, later = attempt.setpoint_c, attempt
    if t_c is None:
        return False
    may_cool = entered(data, RunSettings).safe_c > t_c
    for earlier in reversed(data.attempts[: position(data, attempt)]):
        if may_cool and not follows_at_once(data, earlier, later):
            return True
        if earlier.setpoint_c is not None and earlier.setpoint_c != t_c:
            return earlier.setpoint_c > t_c
        later = earlier
    return may_cool
