"""From which side a temperature was reached, as the job's history shows it."""

from app.procedures.heat_sources import follows_at_once, position
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt
from app.procedures.r5_1._entries import entered

__all__ = ["came_from_above"]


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
