"""Clause 3.1: how the temperature changes along a bore."""

from statistics import fmean
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from app.procedures.job_data import JobData
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.r5_4._surveys import Effect, Figure, Survey, difference_k, is_measured
from app.procedures.tasks import Task
from app.procedures.wording import celsius, kelvin
from budgets.errors import InputError
from budgets.exhibits import Chart, Curve
from budgets.fields import Ask
from budgets.guidelines import r5_4
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["AXIAL", "AXIAL_STEP", "Axial"]


class Axial(Survey):
    """Where the bore is measured."""

    key = "axial"
    planned: ClassVar[tuple[str, ...]] = ("heights_mm", "half_width")

    heights_mm: Annotated[
        tuple[Annotated[float, Field(ge=0)], ...],
        Field(max_length=20),
        Ask(
            N_("Heights above the bottom"),
            "mm",
            hint=N_("In the order of measuring. Ending at 0 again shows whether the block has drifted."),
            when=is_measured,
        ),
    ] = r5_4.HEIGHTS_MM
    half_width: Annotated[
        Literal["bottom", "range"],
        Ask(
            N_("Half-width"),
            hint=N_("The results are measured at the bottom, so only the first choice is sure to hold every height."),
            choices={"bottom": N_("Largest difference from the bottom"), "range": N_("Half of highest minus lowest")},
            when=is_measured,
        ),
    ] = "bottom"


def _heights_mm(data: JobData) -> tuple[float, ...]:
    heights_mm, depth_mm = data.job.inputs(Axial).heights_mm, set_up_of(data).block.depth_mm
    if 0 not in heights_mm or not any(heights_mm):
        raise InputError(_("The axial survey needs the height 0 mm and at least one other."))
    if depth_mm is not None and max(heights_mm) >= depth_mm:
        raise InputError(_("The bores are only {depth} mm deep.").format(depth=format_number(depth_mm)))
    return heights_mm


def _tasks(data: JobData, t_c: float) -> list[Task]:
    set_up, heights_mm, tasks = set_up_of(data), _heights_mm(data), []
    for index, height_mm in enumerate(heights_mm):
        repeat = heights_mm[:index].count(height_mm)
        title = (_("height {height} mm again") if repeat else _("height {height} mm")).format(
            height=format_number(height_mm)
        )
        positions = [(1, 0.0), (2, height_mm)] if set_up.second else [(1, height_mm)]
        tasks.append(set_up.task("axial", f"{height_mm + 0.0!r}/{repeat}", title, t_c, *positions))
    return tasks


def _profile(data: JobData, t_c: float) -> list[tuple[float, float]]:
    """Return each height with how much warmer it is than the bottom."""
    found = list(zip(_heights_mm(data), (difference_k(data, task) for task in _tasks(data, t_c)), strict=True))
    bottom_k = fmean(value_k for height_mm, value_k in found if not height_mm)
    return [(height_mm, value_k - bottom_k) for height_mm, value_k in found]


def _evaluate(data: JobData, t_c: float) -> Figure:
    profile = _profile(data, t_c)
    values_k, bottom_k = [value_k for _mm, value_k in profile], [value_k for mm, value_k in profile if not mm]
    range_k, drift_k, doubt = max(values_k) - min(values_k), max(bottom_k) - min(bottom_k), ""
    if drift_k > max(range_k / 4, data.job.order.target_u_k / 10):
        text = _("The readings at the bottom differ by {difference}, which blurs the profile. Measure it again.")
        doubt = text.format(difference=kelvin(drift_k))
    if data.job.inputs(Axial).half_width == "range":
        note = _("Half of highest minus lowest, {difference}: DKD-R 5-4, 3.1.").format(difference=kelvin(range_k))
        return Figure(range_k / 2, range_k, note, doubt)
    return Figure(max(map(abs, values_k)), range_k, _("The largest difference from the bottom: DKD-R 5-4, 3.1."), doubt)


def _method(data: JobData) -> str:
    set_up = set_up_of(data)
    return _("{item} stood at {heights} mm above the bottom of bore {number}.").format(
        item=(set_up.second or set_up.standard).label,
        heights="; ".join(map(format_number, _heights_mm(data))),
        number=2 if set_up.second else 1,
    )


def _exhibits(data: JobData) -> list[Chart]:
    curves: list[Curve] = []
    for t_c in AXIAL.finished_c(data):
        heights_mm, values_mk = zip(*sorted((mm, 1000 * value_k) for mm, value_k in _profile(data, t_c)), strict=True)
        curves += (Curve(celsius(t_c), heights_mm, values_mk, style=style) for style in ("points", "line"))
    labels = _("Height above the bottom / mm"), _("Warmer than the bottom / mK")
    return [Chart(_("Axial profile"), *labels, tuple(curves))] if curves else []


AXIAL = Effect(
    key="axial",
    symbol="δt_B",
    name=N_("Axial inhomogeneity"),
    inputs=Axial,
    tasks=_tasks,
    evaluate=_evaluate,
    method=_method,
    exhibits=_exhibits,
)
AXIAL_STEP = AXIAL.step(
    N_("Axial homogeneity"),
    "DKD-R 5-4, 3.1",
    N_(
        "A thermometer is raised in its bore step by step; one with a short sensor shows the profile best. "
        "If the bench has a second thermometer, that one is moved and the standard stays."
    ),
)
