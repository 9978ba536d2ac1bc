"""Clauses 3.2 and 3.3: how the bores differ, and what filling them does."""

from typing import Annotated

from pydantic import Field

from app.procedures._equipment_rows import require
from app.procedures.job_data import JobData
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.r5_4._surveys import LINES, Effect, Figure, Line, Survey, difference_k
from app.procedures.tasks import Task
from app.procedures.wording import celsius, kelvin
from budgets.exhibits import Chart, Curve
from budgets.fields import Ask
from budgets.guidelines import r5_4
from resources.language import N_, _

__all__ = ["BORES", "BORES_STEP", "LOADING", "LOADING_STEP", "Bores", "Loading"]


class _Difference(Line):
    value_k: Annotated[float | None, Field(ge=0), Ask(N_("Warmest minus coldest bore"), "K", "mK")] = None

    @staticmethod
    def half_width_k(value_k: float) -> float:
        return value_k / 2


class Bores(Survey):
    """The differences between the bores."""

    key = "bores"

    lines: Annotated[tuple[_Difference, ...], LINES] = ()


class Loading(Survey):
    """The effect of thermometers in the other bores."""

    key = "loading"


def _count(data: JobData) -> int:
    block = set_up_of(data).block
    require(block, "bores")
    return block.bores or 0


def _one_bore(data: JobData) -> str:
    return _("The block has one bore only.") if _count(data) == 1 else ""


def _bore_tasks(data: JobData, t_c: float) -> list[Task]:
    set_up, title = set_up_of(data), _("bore {number}")
    if not set_up.second:
        numbers = range(1, _count(data) + 1)
        return [set_up.task("bores", str(bore), title.format(number=bore), t_c, (bore, 0.0)) for bore in numbers]
    moved = [
        set_up.task("bores", str(bore), title.format(number=bore), t_c, second=(bore, 0.0))
        for bore in range(2, _count(data) + 1)
    ]
    return [*moved, set_up.task("bores", "swapped", _("bores 1 and 2 swapped"), t_c, (2, 0.0), (1, 0.0))]


def _warmer_k(data: JobData, t_c: float) -> list[float]:
    """Return how much warmer each bore is than the first."""
    found_k = [difference_k(data, task) for task in _bore_tasks(data, t_c)]
    if set_up_of(data).second:
        return r5_4.bore_differences_k(found_k[:-1], found_k[-1])
    return [value_k - found_k[0] for value_k in found_k]


def _evaluate_bores(data: JobData, t_c: float) -> Figure:
    warmer_k = _warmer_k(data, t_c)
    range_k = max(warmer_k) - min(warmer_k)
    note = _("Half of the largest difference, {difference}: DKD-R 5-4, 3.2.").format(difference=kelvin(range_k))
    return Figure(range_k / 2, range_k, note)


def _bore_chart(data: JobData) -> list[Chart]:
    numbers = tuple(map(float, range(1, _count(data) + 1)))
    curves = tuple(
        Curve(celsius(t_c), numbers, tuple(1000 * value_k for value_k in _warmer_k(data, t_c)))
        for t_c in BORES.finished_c(data)
    )
    return [Chart(_("Differences between bores"), _("Bore"), _("Warmer than bore 1 / mK"), curves)] if curves else []


def _loading_tasks(data: JobData, t_c: float) -> list[Task]:
    set_up = set_up_of(data)
    return [
        set_up.task("loading", "empty", _("other bores empty"), t_c),
        set_up.task("loading", f"filled/{_count(data)}", _("other bores filled"), t_c, loaded=True),
    ]


def _evaluate_loading(data: JobData, t_c: float) -> Figure:
    empty_k, filled_k = (difference_k(data, task) for task in _loading_tasks(data, t_c))
    change_k = filled_k - empty_k
    note = _("Filling the other bores changes bore 1 by {difference}: DKD-R 5-4, 3.3.")
    return Figure(abs(change_k), abs(change_k), note.format(difference=kelvin(change_k)))


BORES = Effect(
    key="bores",
    symbol="δt_R",
    name=N_("Differences between bores"),
    inputs=Bores,
    tasks=_bore_tasks,
    evaluate=_evaluate_bores,
    method=lambda data: _("Bores 1 to {number} were compared at the bottom.").format(number=_count(data)),
    absent=_one_bore,
    exhibits=_bore_chart,
)
BORES_STEP = BORES.step(
    N_("Bores"),
    "DKD-R 5-4, 3.2",
    N_(
        "A thermometer goes from bore to bore. If it is a second one, it changes places with the standard at the end, "
        "which takes out the offset between the two."
    ),
)
LOADING = Effect(
    key="loading",
    symbol="δt_L",
    name=N_("Loading"),
    inputs=Loading,
    tasks=_loading_tasks,
    evaluate=_evaluate_loading,
    method=lambda data: _("Bore 1 was measured with all other bores empty, and with all of them filled."),
    absent=_one_bore,
)
LOADING_STEP = LOADING.step(
    N_("Loading"),
    "DKD-R 5-4, 3.3",
    N_("The standard is read with the other bores empty, and again with a rod or thermometer in each of them."),
)
