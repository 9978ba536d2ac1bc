"""Clauses 6 and 8.1: the initial value, heat treatment, and the change during the calibration."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from app.procedures.equipment import FixedPointCell, Thermostat
from app.procedures.findings import Finding, Note
from app.procedures.heat_sources import position
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt
from app.procedures.r5_1._entries import all_labels, change_text, entered, hidden_k, labels, thermometers
from app.procedures.r5_1._leads import lead_correction_ohm
from app.procedures.r5_1._measuring import (
    change_k,
    each_device,
    is_measured,
    point_tasks,
    signal_row,
    slope_of,
    source_task,
    task_of,
    tasks_at,
)
from app.procedures.r5_1._stations import Station, range_c, stations
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.tasks import Task
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.gum import Quantity
from budgets.numbers import format_number
from budgets.sensors import FIXED_POINTS
from resources.language import N_, _

__all__ = ["STABILITY", "Previous", "Stability", "final_tasks", "initial_tasks"]

_LEAST_TREATMENT_S = 8 * 3600


class Stability(Inputs):
    """Where stability is checked, and how long a heat treatment takes."""

    key = "stability"
    planned: ClassVar[tuple[str, ...]] = ("at", "annealing_s", "most_treatments")

    at: Annotated[
        Literal["ice", "H2O", "lowest"],
        Ask(
            N_("Check at"),
            choices={
                "ice": N_("The ice point"),
                "H2O": N_("The triple point of water"),
                "lowest": N_("The lowest calibration point"),
            },
        ),
    ] = "ice"
    annealing_s: Annotated[
        float,
        Field(ge=_LEAST_TREATMENT_S, le=12 * 3600),
        Ask(N_("Heat treatment"), "s", "h", N_("From 8 h to 12 h. The time includes heating up.")),
    ] = 10 * 3600.0
    most_treatments: Annotated[
        int,
        Field(ge=2, le=10),
        Ask(N_("Treatments before rejection"), hint=N_("Two as a rule; some thermometers are worth more.")),
    ] = 2


class Previous(Inputs):
    """What a device gave before."""

    key = "previous"

    reading: Annotated[
        float | None,
        Ask(
            N_("Earlier value (Ω, °C or mA)"),
            hint=N_(
                "At the same temperature, from its last certificate or from an accredited initial calibration. "
                "If it has not changed, it needs no heat treatment."
            ),
        ),
    ] = None


@dataclass
class _History:
    """A device's checks so far; a heat treatment lies between each two."""

    checks: list[list[Task]]
    treatments: list[Task] = field(default_factory=list)
    state: Literal["waiting", "stable", "unchanged", "waived", "unstable"] = "waiting"


def initial_tasks(data: JobData) -> list[Task]:
    """Return the initial value, and the heat treatments with their checks as far as the results call for them."""
    return [] if "stability" in data.job.skipped else _course(data)[0]


def final_tasks(data: JobData) -> list[Task]:
    """Return the check after the calibration."""
    return data.once("final check", lambda: _check_tasks(data, "final", _("Final value"), None))


def _station(data: JobData) -> Station:
    at = entered(data, Stability).at
    if at == "lowest":
        return min(stations(data), key=lambda station: station.t_c)
    return Station(FixedPointCell(uid=at, name=FIXED_POINTS[at].title, point=at), FIXED_POINTS[at].t_c)


def _check_tasks(data: JobData, name: str, title: str, devices: Sequence[Thermometer] | None) -> list[Task]:
    station = _station(data)
    title = _("{check} at {temperature}").format(check=title, temperature=celsius(station.t_c))
    return tasks_at(data, station, "stability", f"stability/{station.key}/{name}", title, devices)


def _course(data: JobData) -> tuple[list[Task], dict[str, _History]]:
    def work() -> tuple[list[Task], dict[str, _History]]:
        first, devices = _check_tasks(data, "initial", _("Initial value"), None), thermometers(data.job)
        tasks, histories = list(first), {device.uid: _History([first]) for device in devices}
        for number in range(1, entered(data, Stability).most_treatments + 1):
            treated = _treated(data, number)
            due = [each for each in devices if _judge(data, each, histories[each.uid]) or each.uid in treated]
            if not due:
                break
            treatment = _treatment(data, number, due)
            check = _check_tasks(data, treatment.key, _("Value after treatment {number}").format(number=number), due)
            tasks += [treatment, *check] if data.measured(treatment.key) else [treatment]
            for device in due:
                histories[device.uid].checks.append(check)
                histories[device.uid].treatments.append(treatment)
        for device in devices:
            _judge(data, device, histories[device.uid])
        return tasks, histories

    return data.once("stability", work)


def _treated(data: JobData, number: int) -> set[str]:
    """Return the devices that have had a treatment. It stays in their history, whatever is entered afterwards."""
    checks = (each for each in data.attempts if f"/treatment/{number}/" in each.task and each.outcome == "measured")
    return {uid for check in checks for uid in check.channels}


def _judge(data: JobData, device: Thermometer, history: _History) -> bool:
    """Bring a device's state up to date, and tell whether it needs a heat treatment now."""
    target_k = data.job.order.target_u_k
    limit_k = r5_1.stability_limit_k(target_k)
    history.state = "waiting"
    try:
        if history.treatments:
            if (change := change_k(data, device, *history.checks[-2:])) is not None:
                history.state = "stable" if abs(change) <= limit_k else "unstable"
        elif r5_1.stability_test_waived(range_c(data)[1], target_k):
            history.state = "waived"
        elif entered(data, Previous, device).reading is None:
            history.state = "unstable"
        elif (change := _since_previous_k(data, device, history)) is not None:
            history.state = "unchanged" if abs(change) <= limit_k else "unstable"
    except InputError:
        return False  # the step's check says what is wrong with this device's readings
    return history.state == "unstable"


def _treatment(data: JobData, number: int, devices: Sequence[Thermometer]) -> Task:
    if unlimited := [device for device in devices if device.highest_c is None]:
        text = _("{items}: enter the highest temperature under Inspection. The heat treatment must not exceed it.")
        raise InputError(text.format(items=labels(unlimited)))
    sources = [source for source in data.job.bench.all(Thermostat) if source.highest_c is not None]
    if not sources:
        raise InputError(_("The heat treatment needs a heat source on the bench, with its limits."))
    source = max(sources, key=lambda each: each.highest_c or 0.0)
    t_c = r5_1.annealing_c(round(range_c(data)[1]), min(item.limits_c[1] or 0.0 for item in (source, *devices)))
    # A device that was taken out of the job afterwards does not undo the treatment of the others.
    uids = {device.uid for device in devices} | (_treated(data, number) - data.job.items.keys())
    digest = hashlib.sha256(" ".join(sorted(uids)).encode()).hexdigest()[:8]
    setup = _("Have {items} in {place}. Take the standards and all other thermometers out.")
    return source_task(
        data,
        source,
        t_c,
        devices,
        key=f"treatment/{number}/{t_c!r}/{digest}",
        step="stability",
        title=_("Heat treatment {number} at {temperature}").format(number=number, temperature=celsius(t_c)),
        setup=setup.format(items=all_labels(data, devices), place=source.label),
        wait_s=entered(data, Stability).annealing_s,
        only_for=tuple(device.uid for device in devices),
    )


def _value(data: JobData, device: Thermometer, tasks: Sequence[Task]) -> float:
    """Return a device's reading at the nominal temperature of the check."""
    task = task_of(tasks, device)
    assert task is not None
    t_c = _station(data).t_c
    shown_c = [data.readings(task, channel.key).mean_c for channel in task.channels if channel.is_reference]
    reached_c, curve = sum(shown_c) / len(shown_c) if shown_c else t_c, device.curve
    excess = curve.signal(reached_c) - curve.signal(t_c) if curve else reached_c - t_c
    return data.readings(task, device.uid).mean + lead_correction_ohm(data, device) - excess


def _since_previous_k(data: JobData, device: Thermometer, history: _History) -> float | None:
    previous = entered(data, Previous, device).reading
    if previous is None or not is_measured(data, device, history.checks[0]):
        return None
    return (_value(data, device, history.checks[0]) - previous) / slope_of(device, _station(data).t_c)


def _short_term_k(data: JobData, device: Thermometer) -> float | None:
    before = _course(data)[1][device.uid].checks[-1]
    return data.once(("short-term", device.uid), lambda: change_k(data, device, before, final_tasks(data)))


def _rows(data: JobData, device: Thermometer, t_c: float) -> list[Quantity]:
    if "stability" in data.job.skipped:
        return []
    if (change := _short_term_k(data, device)) is None:
        raise InputError(_("The values before and after the calibration are still to be measured."))
    note = _("The change at {temperature} during the calibration: DKD-R 5-1, 8.1.")
    note = note.format(temperature=celsius(_station(data).t_c))
    return [
        signal_row(device, t_c, "Stab", _("Short-term stability"), max(abs(change), hidden_k(device)), "measured", note)
    ]


def _duration_s(attempt: Attempt) -> float:
    return attempt.spans[-1].start_s - attempt.began_s


def _check_order(data: JobData, device: Thermometer, history: _History) -> Iterator[Finding]:
    def places(*measurements: Sequence[Task]) -> list[int]:
        tasks = (task_of(each, device) for each in measurements)
        return [position(data, attempt) for task in tasks if task and (attempt := data.measured(task.key))]

    points = places(*(point_tasks(data, station) for station in stations(data)))
    before, after = places(history.checks[0]), places(final_tasks(data))
    for treatment, check in zip(history.treatments, history.checks[1:], strict=True):
        before += [position(data, attempt)] if (attempt := data.measured(treatment.key)) else []
        before += places(check)
    if before != sorted(before):
        yield Finding("open", _("Its values and heat treatments were not taken in the order of the list."))
    elif before and points and max(before) > min(points):
        text = _("A point was measured before its initial value or heat treatment. Measure the points again.")
        yield Finding("open", text)
    elif after and (before or points) and after[0] < max(before + points):
        yield Finding("open", _("Something was measured after its final value. Measure the final value again."))


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    history, limit_k = _course(data)[1][device.uid], r5_1.stability_limit_k(data.job.order.target_u_k)
    if device.highest_c is None and history.state == "waiting":  # rather now than in the middle of the run
        yield Finding("stop", _("Enter its highest temperature under Inspection, for the heat treatment."))
    _since_previous_k(data, device, history)
    if history.treatments:
        change_k(data, device, *history.checks[-2:])
        if (t_c := min(task.setpoint_c or 0.0 for task in history.treatments)) < range_c(data)[1]:
            text = _("Its heat treatment stays at {temperature}, below the highest point.")
            yield Finding("warning", text.format(temperature=celsius(t_c)))
    for task in history.treatments:
        if (attempt := data.measured(task.key)) and _duration_s(attempt) < _LEAST_TREATMENT_S:
            yield Finding("warning", _("{task} was ended before 8 h had passed.").format(task=task.title))
    if history.state == "unstable":
        text = _("It still changes by more than {limit}, so it cannot be calibrated to the target uncertainty.")
        yield Finding("open", text.format(limit=kelvin(limit_k)))
    yield from _check_order(data, device, history)
    if (change := _short_term_k(data, device)) is not None and abs(change) > limit_k:
        text = _("It changed by {change} during the calibration, more than {limit}.")
        yield Finding("warning", text.format(change=kelvin(change), limit=kelvin(limit_k)))


def _check(data: JobData) -> list[Finding]:
    try:
        stations(data)
    except InputError:
        return [Finding("open", _("This step needs the points."))]
    try:
        histories = _course(data)[1].values()
    except InputError as error:
        return [Finding("stop", str(error))]
    findings = each_device(thermometers(data.job), lambda device: _check_device(data, device))
    if any(history.state == "waived" for history in histories):
        findings.append(Finding("note", _("Up to 150 °C and above 0.10 K, no heat treatment is needed.")))
    if findings or not all(data.measured(task.key) for task in final_tasks(data)):
        return findings
    return [Finding("good", _("Every device is stable."))]


def _initial_text(data: JobData, device: Thermometer, history: _History) -> str:
    if not is_measured(data, device, history.checks[0]):
        return "–"
    decimals = max(0, math.ceil(-math.log10(device.resolution_k or 0.001))) if device.kind == "digital" else 4
    return f"{format_number(_value(data, device, history.checks[0]), decimals=decimals)} {device.unit}"


def _exhibits(data: JobData) -> list[Table]:
    rows = []
    for device in thermometers(data.job):
        try:
            history = _course(data)[1][device.uid]
            treated_k = change_k(data, device, *history.checks[-2:]) if history.treatments else None
            changes_k = _since_previous_k(data, device, history), treated_k, _short_term_k(data, device)
            if is_measured(data, device, history.checks[0]):
                rows.append((device.label, _initial_text(data, device, history), *map(in_mk, changes_k)))
        except InputError:
            continue
    titles = _("Since before"), _("In treatment"), _("In calibration")
    columns = Column(_("Device")), Column(_("Initial value")), *(Column(title) for title in titles)
    note = _("A change counts above 30 % of the target uncertainty: {limit}.")
    limit = kelvin(r5_1.stability_limit_k(data.job.order.target_u_k))
    return [Table(_("Changes, in mK"), columns, tuple(rows), note.format(limit=limit))] if rows else []


def _treatment_texts(data: JobData, device: Thermometer, history: _History) -> Iterator[str]:
    if history.state == "waived":
        yield _("No heat treatment: it may be left out up to 150 °C at uncertainties above 0.10 K.")
    if history.state == "unchanged":
        text = _("No heat treatment: the initial value differs from the earlier one by {change}.")
        yield text.format(change=change_text(device, _since_previous_k(data, device, history) or 0.0))
    text = _("A heat treatment of {hours} h at {temperature} changed the value by {change}.")
    for task, before, after in zip(history.treatments, history.checks, history.checks[1:], strict=False):
        if (attempt := data.measured(task.key)) and (change := change_k(data, device, before, after)) is not None:
            hours = format_number(round(_duration_s(attempt) / 3600, 1))
            yield text.format(
                hours=hours, temperature=celsius(attempt.setpoint_c or 0.0), change=change_text(device, change)
            )


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    if "stability" in data.job.skipped:
        return []
    history, temperature = _course(data)[1][device.uid], celsius(_station(data).t_c)
    initial = _("{value} at {temperature}, before any heat treatment and the calibration.")
    texts = list(_treatment_texts(data, device, history))
    if (change := _short_term_k(data, device)) is not None:
        text = _("During the calibration the value at {temperature} changed by {change}; the uncertainty includes it.")
        texts.append(text.format(temperature=temperature, change=change_text(device, change)))
    return [
        Note(_("Initial value"), initial.format(value=_initial_text(data, device, history), temperature=temperature)),
        *(Note(_("Sensor stability"), text) for text in texts),
    ]


STABILITY = Step(
    key="stability",
    title=N_("Sensor stability"),
    clause="DKD-R 5-1: 6, 8.1",
    guidance=N_(
        "Each device is measured at one temperature before and after the calibration. Unless it agrees with an "
        "earlier value, it first gets a heat treatment 10 K above the highest point."
    ),
    inputs=(Stability,),
    device_inputs=Previous,
    check=_check,
    exhibits=_exhibits,
    rows=_rows,
    notes=_notes,
    may_skip=True,
)
