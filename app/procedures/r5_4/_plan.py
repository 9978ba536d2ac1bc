"""The temperatures, and the order of a run: the surveys from hot to cold, then up and down again."""

from app.procedures.findings import Finding
from app.procedures.job import RunSettings
from app.procedures.job_data import JobData
from app.procedures.r5_4._axial import AXIAL
from app.procedures.r5_4._bores import BORES, LOADING
from app.procedures.r5_4._conduction import CONDUCTION
from app.procedures.r5_4._series import series_tasks
from app.procedures.r5_4._set_up import Points, set_up_of
from app.procedures.r5_4._stability import STABILITY
from app.procedures.steps import Step
from app.procedures.tasks import Task
from budgets.errors import InputError
from budgets.guidelines import r5_4
from resources.language import N_, _

__all__ = ["POINTS", "SURVEYS", "plan"]

SURVEYS = (AXIAL, BORES, LOADING, STABILITY, CONDUCTION)


def plan(data: JobData) -> list[Task]:
    """Return every measurement. The second thermometer goes in or out once at each temperature, not on the way."""
    surveys: list[Task] = []
    effects = [AXIAL, BORES, CONDUCTION, LOADING, STABILITY]
    for t_c in reversed(set_up_of(data).surveyed_c):
        surveys += (task for each in effects if t_c in each.measured_at_c(data) for task in each.tasks(data, t_c))
        effects.reverse()
    return [*surveys, *series_tasks(data)]


def _check(data: JobData) -> list[Finding]:
    try:
        set_up = set_up_of(data)
    except InputError as error:
        return [Finding("stop", str(error))]
    if set_up.surveyed_c[0] > set_up.points_c[0] or set_up.surveyed_c[-1] < set_up.points_c[-1]:
        return [Finding("stop", _("The surveys must reach from the lowest point to the highest."))]
    if len(set_up.points_c) < r5_4.FEWEST_POINTS:
        return [Finding("warning", _("There are fewer than three points."))]
    text = _("{standard} is the standard, and is itself moved about in the surveys.")
    if set_up.second:
        text = _("{standard} is the standard; {second} is moved about in the surveys.")
    return [Finding("good", text.format(standard=set_up.standard.label, second=set_up.second and set_up.second.label))]


POINTS = Step(
    key="points",
    title=N_("Points"),
    guidance=N_(
        "Enter the temperatures that were agreed. Look through the steps below, then measure or import a log: "
        "the run takes the measurements of all steps in the right order."
    ),
    inputs=(Points, RunSettings),
    check=_check,
)
