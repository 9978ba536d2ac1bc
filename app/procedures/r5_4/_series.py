"""The rising and the falling series: the display against the standard, and the hysteresis between the two."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from app.procedures.findings import Finding, Note
from app.procedures.job_data import JobData, Readings
from app.procedures.r5_4._approach import Side, leads_on, reached, turn_c
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.r5_4._surveys import Effect, Figure, Survey
from app.procedures.steps import Step
from app.procedures.tasks import Task
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Cell, Column, Table
from resources.language import N_, _

__all__ = [
    "FALLING_STEP",
    "HYSTERESIS",
    "RISING_STEP",
    "Comparison",
    "Hysteresis",
    "comparisons_at",
    "series_tasks",
]

_SIDES: tuple[Side, ...] = ("rising", "falling")
_MOST_REPEATS = 5
_TURN_S = 60.0
_FAR_FROM_SETTING_K = 5.0


class Hysteresis(Survey):
    """With typed figures there is no falling series."""

    key = "block-hysteresis"


class Comparison(NamedTuple):
    """What was read at one point of one series."""

    standard: Readings
    display: Readings

    @property
    def deviation_k(self) -> float:
        return self.display.mean - self.standard.mean_c


def series_tasks(data: JobData) -> Iterator[Task]:
    """Yield both series. Each starts with a turn beyond its first point, and takes another after an interruption."""
    for side in _SIDES:
        before = None
        for t_c in _temperatures_c(data, side):
            task, repeated = _visit(data, t_c, side)
            if turn := _turn(data, task, side, None if repeated else before):
                yield turn
            yield task
            before = task


def comparisons_at(data: JobData, t_c: float) -> list[Comparison]:
    """Return what was read at a point, rising first; nothing until all its measurements are taken."""
    sides = _sides_at(data, t_c)
    if not all(data.measured(_visit(data, t_c, side)[0].key) for side in sides):
        return []
    return [_comparison(data, t_c, side) for side in sides]


def _sides_at(data: JobData, t_c: float) -> list[Side]:
    """A point at a limit can be reached from one side only."""
    wanted = _SIDES[:1] if data.job.inputs(Hysteresis).typed else _SIDES
    return [side for side in wanted if turn_c(data, t_c, side) is not None] or ["rising"]


def _temperatures_c(data: JobData, side: Side) -> list[float]:
    return sorted((t_c for t_c in set_up_of(data).points_c if side in _sides_at(data, t_c)), reverse=side == "falling")


def _is_from_wrong_side(data: JobData, task: Task, side: Side) -> bool:
    attempt = data.measured(task.key)
    return bool(attempt and turn_c(data, task.setpoint_c or 0.0, side) is not None and reached(data, attempt) != side)


def _visit(data: JobData, t_c: float, side: Side) -> tuple[Task, bool]:
    """Return a point's task, and whether it stands in for one that was reached from the wrong side."""

    def work() -> tuple[Task, bool]:
        title = _("rising") if side == "rising" else _("falling")
        for repeat in range(_MOST_REPEATS + 1):
            task = set_up_of(data).task(side, str(repeat), title, t_c, display=True)
            if not _is_from_wrong_side(data, task, side):
                break
        return task, repeat > 0

    return data.once(("visit", t_c, side), work)


def _turn(data: JobData, task: Task, side: Side, before: Task | None) -> Task | None:
    t_c = task.setpoint_c or 0.0
    if (start_c := turn_c(data, t_c, side)) is None:
        return None
    stops = sum(each.task == task.key and each.outcome == "stopped" for each in data.attempts)
    title = _("turn before {point}").format(point=celsius(t_c))
    turn = set_up_of(data).task(side, "", title, start_c, averaging_s=_TURN_S, typed_readings=1)
    turn = replace(turn, key=f"{task.key}/turn/{stops}")
    if data.measured(turn.key):
        return turn
    if data.measured(task.key) or data.given_up(task.key):
        return None
    return turn if stops or before is None or not leads_on(data, before, turn) else None


def _comparison(data: JobData, t_c: float, side: Side) -> Comparison:
    task, _repeated = _visit(data, t_c, side)
    if _is_from_wrong_side(data, task, side):
        text = _("{task} was reached from the wrong side. Measure it again, together with the turn before it.")
        raise InputError(text.format(task=task.title))
    found = Comparison(*(data.readings(task, channel.key) for channel in task.channels))
    shown_c = max(found.display.signals.tolist(), key=lambda each: abs(each - t_c))
    if abs(shown_c - t_c) > _FAR_FROM_SETTING_K:
        text = _("{task}: the display read {temperature}. Check its setting and its unit, and measure again.")
        raise InputError(text.format(task=task.title, temperature=celsius(round(shown_c, 2))))
    return found


def _check(data: JobData, side: Side) -> Iterator[Finding]:
    visits = {t_c: _visit(data, t_c, side) for t_c in _temperatures_c(data, side)}
    for t_c, (task, repeated) in visits.items():
        if data.measured(task.key):
            _comparison(data, t_c, side)
        elif repeated:
            text = _("{task} may have been reached from the wrong side, so it is measured again after a turn.")
            yield Finding("note", text.format(task=task.title))
    for t_c in set_up_of(data).points_c:
        if t_c not in visits and not data.job.inputs(Hysteresis).typed:
            text = _("{point} is at a limit of the block or the standard, so only the other series has it.")
            yield Finding("note", text.format(point=celsius(t_c)))


def _check_rising(data: JobData) -> list[Finding]:
    findings = list(_check(data, "rising"))
    if all(data.measured(_visit(data, t_c, "rising")[0].key) for t_c in _temperatures_c(data, "rising")):
        findings.insert(0, Finding("good", _("The rising series is measured.")))
    return findings


def _table(data: JobData) -> list[Table]:
    rows: list[tuple[Cell, ...]] = []
    for t_c in set_up_of(data).points_c:
        sides = (side for side in _sides_at(data, t_c) if data.measured(_visit(data, t_c, side)[0].key))
        found = {side: _comparison(data, t_c, side).deviation_k for side in sides}
        cells = (Decimal(f"{found[side]:z.3f}") if side in found else "–" for side in _SIDES)
        if found:
            rows.append((celsius(t_c), *cells, in_mk(found["falling"] - found["rising"] if len(found) == 2 else None)))
    columns = Column(_("Rising"), "K"), Column(_("Falling"), "K"), Column(_("Falling minus rising"), "mK")
    return [Table(_("Display minus standard"), (Column(_("Point")), *columns), tuple(rows))] if rows else []


def _nearest_with_both_c(data: JobData, t_c: float) -> float:
    both_c = [each for each in set_up_of(data).points_c if len(_sides_at(data, each)) == 2]
    if not both_c:
        raise InputError(
            _("No point can be reached from both sides. Add one within the range, or type the hysteresis.")
        )
    return min(both_c, key=lambda each: abs(each - t_c))


def _hysteresis_tasks(data: JobData, t_c: float) -> list[Task]:
    return [_visit(data, _nearest_with_both_c(data, t_c), side)[0] for side in _SIDES]


def _evaluate_hysteresis(data: JobData, t_c: float) -> Figure:
    """A result from one series lies at the edge of the loop, not in its middle, so the whole difference counts."""
    from_c = _nearest_with_both_c(data, t_c)
    rising, falling = comparisons_at(data, from_c)
    apart_k = abs(falling.deviation_k - rising.deviation_k)
    if from_c != t_c:
        part, note = 1.0, _("Reached from one side only: the whole difference at {point}, {difference}.")
    elif data.job.lab.hysteresis_half_width == "whole":
        part, note = 1.0, _("The whole difference between rising and falling, {difference}.")
    else:
        part, note = 0.5, _("Half the difference between rising and falling, {difference}.")
    return Figure(part * apart_k, apart_k, note.format(point=celsius(from_c), difference=kelvin(apart_k)))


def _notes(data: JobData, block: object) -> list[Note]:
    if data.job.inputs(Hysteresis).typed:
        return [Note(_("Sequence"), _("The temperatures were set in rising order."))]
    texts = [_("Each result is the mean of a rising and a falling series.")]
    if one_sided := [celsius(t_c) for t_c in set_up_of(data).points_c if len(_sides_at(data, t_c)) == 1]:
        texts.append(_("Reached from one side only: {points}.").format(points="; ".join(one_sided)))
    return [Note(_("Sequence"), " ".join(texts))]


HYSTERESIS = Effect(
    key="falling",
    symbol="δt_H",
    name=N_("Hysteresis"),
    inputs=Hysteresis,
    tasks=_hysteresis_tasks,
    evaluate=_evaluate_hysteresis,
    method=lambda data: _("The two series were compared."),
    temperatures_c=lambda data: set_up_of(data).points_c,
    exhibits=_table,
)
RISING_STEP = Step(
    key="rising",
    title=N_("Rising series"),
    guidance=N_("The display is compared with the standard at each point, from low to high."),
    check=_check_rising,
    exhibits=_table,
    notes=_notes,
)
_FALLING = HYSTERESIS.step(
    N_("Falling series"),
    "",
    N_(
        "The points are measured again from high to low. The result is the mean of both series, "
        "and their difference is the hysteresis. If you type the hysteresis in, this series is left out."
    ),
)
FALLING_STEP = replace(_FALLING, check=lambda data: [*_FALLING.check(data), *_check(data, "falling")])
