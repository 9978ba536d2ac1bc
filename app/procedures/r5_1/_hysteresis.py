"""Clause 8.10: the middle of each heat source's range, once rising and once falling."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Annotated, ClassVar, Literal, NamedTuple

from app.procedures.equipment import Thermostat
from app.procedures.findings import Finding, Note
from app.procedures.heat_sources import follows_at_once, position
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.r5_1._approach import came_from_above
from app.procedures.r5_1._entries import change_text, entered, hidden_k, labels, thermometers
from app.procedures.r5_1._known import Known, larger_than_default
from app.procedures.r5_1._measuring import change_k, each_device, point_tasks, signal_row, tasks_at
from app.procedures.r5_1._stations import Station, by_source, range_c, stands, station_in
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.tasks import Task
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.gum import Origin, Quantity
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["HYSTERESIS", "Hysteresis", "KnownHysteresis", "hysteresis_tasks", "unincluded_hysteresis_k"]

_NOTED = N_("The uncertainty does not include hysteresis.")
_MIDDLE = 0.15  # a point within this share of the range from its centre serves as the middle


class Hysteresis(Inputs):
    """How it is dealt with."""

    key = "hysteresis"
    planned: ClassVar[tuple[str, ...]] = ("method",)

    method: Annotated[
        Literal["measure", "budget", "note"],
        Ask(
            N_("Test method"),
            hint=N_("For the devices that have no value entered below."),
            choices={
                "measure": N_("Measure it: low, middle, high, middle"),
                "budget": N_("0.2 % of the range, in the budget"),
                "note": N_("0.2 % of the range, as a note on the certificate"),
            },
        ),
    ] = "measure"


class KnownHysteresis(Known):
    """The whole difference between falling and rising, for the calibrated range."""

    key = "known-hysteresis"


class _Loop(NamedTuple):
    """One heat source's measurements. ``tasks`` holds those of this step, by the key of the point that they follow."""

    low: Station
    middle: Station
    high: Station
    rising: list[Task]
    falling: list[Task]
    tasks: dict[str, list[Task]]


class _Found(NamedTuple):
    difference_k: float
    origin: Origin
    text: str


def hysteresis_tasks(data: JobData, station: Station) -> list[Task]:
    """Return the measurements that follow a point."""
    return [task for loop in _loops(data) for task in loop.tasks.get(station.key, ())]


def unincluded_hysteresis_k(data: JobData, device: Thermometer) -> float:
    """Return the hysteresis that is only noted, and so is missing from the points' uncertainty."""
    return r5_1.default_hysteresis_k(*range_c(data)) if _method(data, device) == "note" else 0.0


def _is_sprt(device: Thermometer) -> bool:
    return device.kind == "resistance" and device.sprt


def _method(data: JobData, device: Thermometer) -> str:
    if _is_sprt(device):
        return "sprt"
    if "hysteresis" in data.job.skipped:
        return "note"
    return entered(data, Hysteresis).method if entered(data, KnownHysteresis, device).value_k is None else "known"


def _loops(data: JobData) -> list[_Loop]:
    def work() -> list[_Loop]:
        devices = [device for device in thermometers(data.job) if _method(data, device) == "measure"]
        return [_loop(data, own, devices) for own in by_source(data) if devices and len(own) > 1]

    return data.once("hysteresis loops", work)


def _loop(data: JobData, own: list[Station], devices: list[Thermometer]) -> _Loop:
    low, high = own[0], own[-1]
    centre_c, span_k = (low.t_c + high.t_c) / 2, high.t_c - low.t_c
    middle = min(own, key=lambda station: abs(station.t_c - centre_c))
    tasks: dict[str, list[Task]] = {}
    rising = point_tasks(data, middle)
    if abs(middle.t_c - centre_c) > _MIDDLE * span_k:
        assert isinstance(low.place, Thermostat)
        middle, rising = station_in(data.job, low.place, round(centre_c, 1), low.depth_mm), []
    if not rising or ((attempt := data.measured(rising[0].key)) and came_from_above(data, attempt)):
        below = [station for station in own if station.t_c < middle.t_c][-1]
        tasks[below.key], rising = _approach(data, low, middle, devices, _("{point}, rising"))
    tasks[high.key], falling = _approach(data, high, middle, devices, _("{point}, falling"))
    return _Loop(low, middle, high, rising, falling, tasks)


def _approach(
    data: JobData, start: Station, middle: Station, devices: list[Thermometer], title: str
) -> tuple[list[Task], list[Task]]:
    """Return the tasks that go to one end and straight on to the middle, and the second of them.

    If anything comes between the two, the thermometers' history is another, and both are planned anew.
    """
    staying = tuple(each for each in middle.references if stands(each, start.t_c))
    if not staying:
        text = _("To measure hysteresis, a standard for {middle} must also stand {temperature}.")
        raise InputError(text.format(middle=celsius(middle.t_c), temperature=celsius(start.t_c)))
    middle = replace(middle, references=staying)
    for number in count(1):
        key = f"hysteresis/{start.key}/{middle.t_c!r}/{number}"
        turning = _("{point}, turning").format(point=start.title)
        [turn] = tasks_at(data, start, "hysteresis", f"{key}/turn", turning, devices, averaging_s=30.0)
        turn = replace(turn, channels=turn.channels[: len(start.references)], typed_readings=1)
        [task] = tasks_at(data, middle, "hysteresis", key, title.format(point=middle.title), devices)
        if not _is_spoilt(data, turn, task):
            break
    return [turn] if data.given_up(turn.key) else [turn, task], [task]


def _is_spoilt(data: JobData, turn: Task, task: Task) -> bool:
    turned, done = data.measured(turn.key), data.measured(task.key)
    if done:
        before = data.attempts[position(data, done) - 1]
        return not (before.task == turn.key and follows_at_once(data, before, done))
    if turned is None or data.given_up(task.key):
        return False
    last = data.attempts[-1]
    in_hand = last.task == task.key and last.outcome == "running" and follows_at_once(data, turned, last)
    return last is not turned and not in_hand


def _differences_k(data: JobData, device: Thermometer) -> list[float | None]:
    return [change_k(data, device, loop.rising, loop.falling) for loop in _loops(data)]


def _covered(data: JobData) -> float:
    return r5_1.covered_share([r5_1.Loop(loop.low.t_c, loop.high.t_c) for loop in _loops(data)], *range_c(data))


def _require_coverage(data: JobData) -> None:
    if _covered(data) < r5_1.LEAST_COVERAGE - 1e-9:
        text = _(
            "The heat sources' own ranges cover {share} % of the calibrated range, and it takes 90 %. "
            "Add points, enter values, or choose 0.2 %."
        )
        raise InputError(text.format(share=format_number(100 * _covered(data), decimals=0)))


def _measured(data: JobData, device: Thermometer) -> _Found | None:
    _require_coverage(data)
    loops, texts = [], []
    for loop, difference_k in zip(_loops(data), _differences_k(data, device), strict=True):
        if difference_k is None:
            return None
        loops.append(r5_1.Loop(loop.low.t_c, loop.high.t_c, difference_k))
        text = _("At {middle}, falling from {high} minus rising from {low} is {difference}.")
        ends = {"low": celsius(loop.low.t_c), "middle": celsius(loop.middle.t_c), "high": celsius(loop.high.t_c)}
        texts.append(text.format(difference=change_text(device, difference_k), **ends))
    whole_k = r5_1.hysteresis_k(loops, *range_c(data))
    if len(loops) > 1 or _covered(data) < 1:
        texts.append(_("For the whole range that gives {difference}.").format(difference=change_text(device, whole_k)))
    return _Found(whole_k, "measured", " ".join(texts))


def _found(data: JobData, device: Thermometer) -> _Found | None:
    """Return what goes into the budget, or None while it is still to be measured."""

    def work() -> _Found | None:
        method, known = _method(data, device), entered(data, KnownHysteresis, device)
        if method == "measure":
            return _measured(data, device)
        if method == "known":
            return _Found(known.value_k or 0.0, "entered", f"{kelvin(known.value_k or 0.0)}. {known.source()}")
        if method == "sprt":
            return _Found(0.0, "guideline", _("Negligible for an SPRT: DKD-R 5-1, 8.10."))
        low_c, high_c = range_c(data)
        default_k = r5_1.default_hysteresis_k(low_c, high_c)
        text = _(
            "Between {low} and {high} it may reach {difference} unless each temperature is approached from below. "
            "It is largest in the middle of the range (DKD-R 5-1, 8.10)."
        ).format(low=celsius(low_c), high=celsius(high_c), difference=kelvin(default_k))
        if "hysteresis" not in data.job.skipped:
            text = f"{_('Not determined.')} {text}"
        return _Found(default_k if method == "budget" else 0.0, "guideline", text)

    return data.once(("hysteresis", device.uid), work)


def _rows(data: JobData, device: Thermometer, t_c: float) -> list[Quantity]:
    if (found := _found(data, device)) is None:
        raise InputError(_("Hysteresis is still to be measured."))
    half_width_k, note = found.difference_k / 2, _("Half of {difference}.")
    if found.origin != "guideline" and data.job.lab.hysteresis_half_width == "whole":
        half_width_k, note = found.difference_k, _("The whole of {difference}.")
    if found.origin == "measured":
        half_width_k = max(half_width_k, hidden_k(device))
    if _method(data, device) == "note":
        note = _("Not included: the certificate states it separately (DKD-R 5-1, 8.10).")
    else:
        note = found.text if _is_sprt(device) else f"{note.format(difference=kelvin(found.difference_k))} {found.text}"
    return [signal_row(device, t_c, "Hyst", _("Hysteresis"), half_width_k, found.origin, note)]


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    found = _found(data, device)
    if found and found.origin == "measured" and found.difference_k > r5_1.default_hysteresis_k(*range_c(data)):
        text = _("Its hysteresis of {difference} is more than 0.2 % of the range, which is unusual.")
        yield Finding("warning", text.format(difference=kelvin(found.difference_k)))
    if _method(data, device) in ("note", "budget"):
        default_k = r5_1.default_hysteresis_k(*range_c(data))
        yield from larger_than_default(
            data, Hysteresis(method="measure"), lambda other: _found(other, device), default_k
        )


def _check(data: JobData) -> list[Finding]:
    devices = thermometers(data.job)
    if any(_method(data, device) == "measure" for device in devices):
        _require_coverage(data)
    if findings := each_device(devices, lambda device: _check_device(data, device)):
        return findings
    default = kelvin(r5_1.default_hysteresis_k(*range_c(data)))
    texts = {
        "note": _("The certificate notes up to {difference} for {items}."),
        "budget": _("The budget takes {difference} as the whole difference for {items}."),
    }
    for method, text in texts.items():
        if own := [device for device in devices if _method(data, device) == method]:
            findings.append(Finding("note", text.format(difference=default, items=labels(own))))
    if findings or not all(_found(data, device) for device in devices):
        return findings
    return [Finding("good", _("Hysteresis is known for every device, and is in the budget."))]


def _exhibits(data: JobData) -> list[Table]:
    rows = []
    for device in thermometers(data.job):
        try:
            if _method(data, device) == "measure" and (found := _found(data, device)):
                rows.append((device.label, *map(in_mk, _differences_k(data, device)), in_mk(found.difference_k)))
        except InputError:
            continue
    if not rows:
        return []
    middles = (Column(loop.middle.title) for loop in _loops(data))
    return [
        Table(_("Falling minus rising, in mK"), (Column(_("Device")), *middles, Column(_("Whole range"))), tuple(rows))
    ]


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    if (found := _found(data, device)) is None:
        return []
    texts = [found.text]
    if _method(data, device) != "sprt" and "hysteresis" not in data.job.skipped:
        texts.append(_(_NOTED) if _method(data, device) == "note" else _("The uncertainty includes it."))
    return [Note(_("Hysteresis"), text) for text in texts]


HYSTERESIS = Step(
    key="hysteresis",
    title=N_("Hysteresis"),
    clause="DKD-R 5-1: 8.10",
    guidance=N_(
        "After the highest point of each heat source, the run goes straight back to the middle of its range. "
        "Without this measurement or a known value, 0.2 % of the range applies."
    ),
    inputs=(Hysteresis,),
    device_inputs=KnownHysteresis,
    check=_check,
    exhibits=_exhibits,
    rows=_rows,
    notes=_notes,
    may_skip=True,
    default=_NOTED,
)
