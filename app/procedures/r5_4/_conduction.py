"""Clause 3.5: the heat that a thick standard carries out of its bore."""

from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures._equipment_rows import require
from app.procedures.job_data import JobData
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.r5_4._surveys import Effect, Figure, Survey, difference_k, is_measured
from app.procedures.tasks import Task
from app.procedures.wording import kelvin
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.guidelines import r5_1, r5_4
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["CONDUCTION", "CONDUCTION_STEP", "Conduction"]


class Conduction(Survey):
    """When heat conduction counts, and how it is tested."""

    key = "conduction"
    planned: ClassVar[tuple[str, ...]] = ("thin_mm", "raised_mm")

    thin_mm: Annotated[float, Field(ge=0), Ask(N_("Left out up to a diameter of"), "mm")] = r5_4.THIN_MM
    raised_mm: Annotated[float, Field(gt=0), Ask(N_("Raise the standard by"), "mm", when=is_measured)] = 20.0


def _thin_enough(data: JobData) -> str:
    standard, thin_mm = set_up_of(data).standard, data.job.inputs(Conduction).thin_mm
    require(standard, "diameter_mm")
    text = _("Left out, as the standard is no thicker than {diameter} mm.")
    return text.format(diameter=format_number(thin_mm)) if (standard.diameter_mm or 0.0) <= thin_mm else ""


def _has_thin_partner(data: JobData) -> bool:
    """A thin thermometer that is raised too takes the axial profile out of the change."""
    second = set_up_of(data).second
    return bool(second and second.diameter_mm and second.diameter_mm <= data.job.inputs(Conduction).thin_mm)


def _tasks(data: JobData, t_c: float) -> list[Task]:
    set_up, raised_mm = set_up_of(data), data.job.inputs(Conduction).raised_mm
    if set_up.block.depth_mm is not None and raised_mm >= set_up.block.depth_mm:
        raise InputError(_("The bores are only {depth} mm deep.").format(depth=format_number(set_up.block.depth_mm)))
    titles = {0.0: _("fully immersed"), raised_mm: _("raised by {height} mm").format(height=format_number(raised_mm))}
    return [
        set_up.task("conduction", repr(mm), title, t_c, (1, mm), (2, mm) if _has_thin_partner(data) else None)
        for mm, title in titles.items()
    ]


def _evaluate(data: JobData, t_c: float) -> Figure:
    """An axial profile can hide the change, so the figure is never below the estimate from the immersion depth."""
    set_up, room_c = set_up_of(data), data.job.order.ambient_c
    require(set_up.block, "depth_mm")
    if room_c is None:
        raise InputError(_("Enter the room temperature in the step Order."))
    immersed_k, raised_k = (difference_k(data, task) for task in _tasks(data, t_c))
    sizes_mm = set_up.block.depth_mm or 0.0, set_up.standard.diameter_mm or 0.0, set_up.standard.sensor_length_mm
    change_k, estimate_k = abs(raised_k - immersed_k), r5_1.conduction_estimate_k(*sizes_mm, t_c - room_c)
    note = _("The larger of the change on raising, {change}, and the estimate from the depth, {estimate}.")
    figure_k = max(change_k, estimate_k)
    return Figure(figure_k, figure_k, note.format(change=kelvin(change_k), estimate=kelvin(estimate_k)))


def _method(data: JobData) -> str:
    raised_mm = data.job.inputs(Conduction).raised_mm
    return _("The standard was raised by {height} mm.").format(height=format_number(raised_mm))


CONDUCTION = Effect(
    key="conduction",
    symbol="δt_W",
    name=N_("Heat conduction"),
    inputs=Conduction,
    tasks=_tasks,
    evaluate=_evaluate,
    method=_method,
    absent=_thin_enough,
)
CONDUCTION_STEP = CONDUCTION.step(
    N_("Heat conduction"),
    "DKD-R 5-4, 3.5",
    N_(
        "A thick standard is raised a little, and the change enters the budget. "
        "A thin second thermometer is raised with it, so that the axial profile is not counted twice."
    ),
)
