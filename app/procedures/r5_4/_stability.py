"""Clause 3.4: how far the temperature wanders at one setting."""

from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from app.procedures.job_data import JobData, Readings
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.r5_4._surveys import Effect, Figure, Survey, is_measured
from app.procedures.tasks import Task
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.exhibits import Chart, Curve
from budgets.fields import Ask
from budgets.guidelines import r5_4
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["STABILITY", "STABILITY_STEP", "Stability", "wander_k"]

_FEWEST_READINGS = 10
_MOST_DRAWN = 600
_NEARLY_ALL = 0.9  # a logger's first and last readings lie inside the span


class Stability(Survey):
    """How long the block is watched."""

    key = "block-stability"
    planned: ClassVar[tuple[str, ...]] = ("duration_s",)

    duration_s: Annotated[float, Field(ge=60), Ask(N_("Record for"), "s", "min", when=is_measured)] = r5_4.STABILITY_S


def wander_k(readings: Readings) -> float:
    """Return the largest departure of a thermometer's readings from their mean."""
    return float(np.abs(readings.temperatures_c - readings.mean_c).max())


def _minutes(data: JobData) -> str:
    return format_number(round(data.job.inputs(Stability).duration_s / 60, 1))


def _recorded_minutes(readings: Readings) -> int:
    """The setting may have been changed since, so the readings' own times decide."""
    return round(float(np.ptp(readings.times_s)) / 60)


def _method(data: JobData) -> str:
    recorded = [_recorded_minutes(_readings(data, t_c)) for t_c in STABILITY.finished_c(data)]
    return _("The settled block was recorded for {minutes} min.").format(minutes=min(recorded)) if recorded else ""


def _tasks(data: JobData, t_c: float) -> list[Task]:
    duration_s, count = data.job.inputs(Stability).duration_s, _FEWEST_READINGS + 1
    task = set_up_of(data).task("stability", "record", _("in time"), t_c)
    return [replace(task, averaging_s=duration_s, typed_readings=count, is_paced=True)]


def _readings(data: JobData, t_c: float) -> Readings:
    [task] = _tasks(data, t_c)
    readings = data.readings(task, task.channels[0].key)
    long_enough = np.ptp(readings.times_s) >= _NEARLY_ALL * data.job.inputs(Stability).duration_s
    if len(readings.signals) < _FEWEST_READINGS or not long_enough:
        text = _("{task} needs {count} readings or more over {minutes} min. Measure it again.")
        raise InputError(text.format(task=task.title, count=_FEWEST_READINGS, minutes=_minutes(data)))
    return readings


def _evaluate(data: JobData, t_c: float) -> Figure:
    readings, doubt = _readings(data, t_c), ""
    if reason := next((span.discarded for span in readings.attempt.spans if span.discarded), ""):
        text = _("An earlier record was thrown away ({reason}). If the block was the cause, this figure is too small.")
        doubt = text.format(reason=reason)
    note = _("The largest departure from the mean in {minutes} min: DKD-R 5-4, 3.4.")
    return Figure(wander_k(readings), wander_k(readings), note.format(minutes=_recorded_minutes(readings)), doubt)


def _exhibits(data: JobData) -> list[Chart]:
    curves = []
    for t_c in STABILITY.finished_c(data):
        readings = _readings(data, t_c)
        stride = 1 + len(readings.signals) // _MOST_DRAWN
        minutes = (readings.times_s[::stride] - readings.times_s[0]) / 60
        departures_mk = 1000 * (readings.temperatures_c[::stride] - readings.mean_c)
        curves.append(Curve(celsius(t_c), tuple(minutes.tolist()), tuple(departures_mk.tolist()), style="line"))
    labels = _("Time / min"), _("Departure from the mean / mK")
    return [Chart(_("Stability in time"), *labels, tuple(curves))] if curves else []


STABILITY = Effect(
    key="stability",
    symbol="δt_V",
    name=N_("Instability"),
    inputs=Stability,
    tasks=_tasks,
    evaluate=_evaluate,
    method=_method,
    exhibits=_exhibits,
)
STABILITY_STEP = STABILITY.step(
    N_("Stability in time"),
    "DKD-R 5-4, 3.4",
    N_("Once the block has settled, the standard is recorded. Its largest departure from the mean enters the budget."),
)
