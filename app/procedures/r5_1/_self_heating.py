"""Clause 8.8: self-heating, from two currents, from the tube method, from a known value, or else 30 mK."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, NamedTuple

from app.procedures.equipment import FixedPointCell
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.r5_1._circuit import CircuitChecks, current_ma, switchable_ma
from app.procedures.r5_1._entries import all_labels, change_text, entered, hidden_k, labels, thermometers
from app.procedures.r5_1._known import Known, larger_than_default
from app.procedures.r5_1._measuring import change_k, channel_of, each_device, signal_row, tasks_at
from app.procedures.r5_1._stations import Station, stations
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.tasks import Hand, Task
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Origin, Quantity
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["SELF_HEATING", "KnownSelfHeating", "SelfHeating", "current_tasks", "tube_tasks"]

_DEFAULT = N_("The uncertainty includes ±30 mK for it (DKD-R 5-1, 8.8).")


class SelfHeating(Inputs):
    """How it is measured."""

    key = "self-heating"
    planned: ClassVar[tuple[str, ...]] = ("method",)

    method: Annotated[
        Literal["currents", "tube", "none"],
        Ask(
            N_("Test method"),
            hint=N_("For the devices that have no value entered below. Where it cannot be used, 30 mK applies."),
            choices={
                "currents": N_("Two currents, extrapolated to zero"),
                "tube": N_("In a tube at the ice point: air, then filled"),
                "none": N_("Do not measure it"),
            },
        ),
    ] = "currents"


class KnownSelfHeating(Known):
    """The self-heating at the measuring current."""

    key = "known-self-heating"


class _Found(NamedTuple):
    value_k: float
    origin: Origin
    text: str


def current_tasks(data: JobData, station: Station) -> list[Task]:
    """Return the measurements with the usual, the other and again the usual current that follow a point."""
    groups = [_with_currents(data, station, uid) for uid in _readouts(data)]
    return [task for group in groups for own in zip(*group, strict=True) for task in own]


def tube_tasks(data: JobData) -> list[Task]:
    """Return the measurements in the empty and in the filled tube."""
    return [task for tasks in _in_tubes(data) for task in tasks]


def _method(data: JobData, device: Thermometer) -> str:
    method = entered(data, SelfHeating).method
    if "self-heating" in data.job.skipped or entered(data, KnownSelfHeating, device).value_k is not None:
        return "none"
    return "none" if method == "currents" and _other_ma(data, device) is None else method


def _other_ma(data: JobData, device: Thermometer) -> float | None:
    """Return the second current: the readout's, or by hand one of twice the power."""
    if device.kind != "resistance":
        return None
    if channel_of(data, device.uid).by == "typed":
        return math.sqrt(2) * current_ma(data, device)
    return next(iter(switchable_ma(data, device)[1:]), None)


def _readout(data: JobData, device: Thermometer) -> str:
    """Return what the devices share whose current is changed together: the readout, and any current of their own."""
    instrument, own_ma = channel_of(data, device.uid).instrument, entered(data, CircuitChecks, device).current_ma
    return f"{instrument}/{own_ma!r}" if own_ma else instrument


def _readouts(data: JobData) -> dict[str, list[Thermometer]]:
    def work() -> dict[str, list[Thermometer]]:
        groups: dict[str, list[Thermometer]] = {}
        for device in thermometers(data.job):
            if _method(data, device) == "currents":
                groups.setdefault(_readout(data, device), []).append(device)
        return groups

    return data.once("two currents", work)


def _warmest(data: JobData, device: Thermometer) -> Station:
    """Return the point at which a device takes the most power."""

    def work() -> Station:
        return max(stations(data), key=lambda station: device.sensor.signal(station.t_c))

    return data.once(("warmest", device.sensor), work)


def _with_currents(data: JobData, station: Station, readout: str) -> list[list[Task]]:
    """The standards are not read: on the same readout they would warm up too, and hide the effect."""

    def work() -> list[list[Task]]:
        devices = [device for device in _readouts(data)[readout] if _warmest(data, device) == station]
        if not devices:
            return []
        groups = []
        for name, other_ma in (("before", None), ("other", _other_ma(data, devices[0])), ("after", None)):
            text = _("{point}, at {current} mA again") if name == "after" else _("{point}, at {current} mA")
            title = text.format(
                point=station.title, current=format_number(round(other_ma or current_ma(data, devices[0]), 3))
            )
            key = f"current/{station.key}/{readout}/{name}"
            tasks = tasks_at(data, station, "self-heating", key, title, devices, current_ma=other_ma)
            groups.append([replace(task, channels=task.channels[len(station.references) :]) for task in tasks])
        return groups

    return data.once(("currents", station.key, readout), work)


def _in_tubes(data: JobData) -> list[list[Task]]:
    def work() -> list[list[Task]]:
        devices = [device for device in thermometers(data.job) if _method(data, device) == "tube"]
        ice = Station(FixedPointCell(uid="ice", point="ice"), 0.0)
        setups = {
            "air-tube": (
                _("Ice point, in air"),
                _("Hang {items} in a wide tube in the ice point, clear of its wall, and plug the tube with wadding."),
            ),
            "filled-tube": (
                _("Ice point, filled tube"),
                _("Fill the tube around {items} with a good conductor of heat, such as alumina, and plug it again."),
            ),
        }
        return [
            [
                replace(
                    task,
                    setup=setup.format(items=all_labels(data, devices)),
                    hands=(*task.hands, *(Hand(device.uid, "move", place) for device in devices)),
                )
                for task in tasks_at(data, ice, "self-heating", place, title, devices)
            ]
            for place, (title, setup) in setups.items()
        ]

    return data.once("tubes", work)


def _from_currents(data: JobData, device: Thermometer) -> _Found | None:
    station = _warmest(data, device)
    before, other, after = _with_currents(data, station, _readout(data, device))
    up_k, down_k = (change_k(data, device, usual, other) for usual in (before, after))
    if up_k is None or down_k is None:
        return None
    usual_ma, other_ma = current_ma(data, device), _other_ma(data, device) or 0.0
    value_k = r5_1.self_heating((up_k + down_k) / 2, usual_ma, other_ma)
    text = _(
        "{value} at {current} mA ({power} mW) and {point}, from readings at {current} mA and {other} mA "
        "extrapolated to zero."
    ).format(
        value=kelvin(value_k),
        current=format_number(usual_ma),
        other=format_number(round(other_ma, 3)),
        power=format_number(usual_ma**2 * device.sensor.signal(station.t_c) / 1000, digits=2),
        point=station.title,
    )
    return _Found(value_k, "measured", text)


def _from_tubes(data: JobData, device: Thermometer) -> _Found | None:
    in_air, filled = _in_tubes(data)
    if (value_k := change_k(data, device, filled, in_air)) is None:
        return None
    text = _("At {temperature}, the reading in still air minus that in a filled tube is {value}.")
    return _Found(value_k, "measured", text.format(temperature=celsius(0), value=change_text(device, value_k)))


def _found(data: JobData, device: Thermometer) -> _Found | None:
    """Return the self-heating, or None while it is still to be measured."""

    def work() -> _Found | None:
        known, method = entered(data, KnownSelfHeating, device), _method(data, device)
        if method != "none":
            return (_from_currents if method == "currents" else _from_tubes)(data, device)
        if known.value_k is None or "self-heating" in data.job.skipped:
            return _Found(r5_1.SELF_HEATING_K, "guideline", f"{_('Not determined.')} {_(_DEFAULT)}")
        return _Found(known.value_k, "entered", f"{kelvin(known.value_k)}. {known.source()}")

    return data.once(("self-heating", device.uid), work)


def _rows(data: JobData, device: Thermometer, t_c: float) -> list[Quantity]:
    if (found := _found(data, device)) is None:
        raise InputError(_("Self-heating is still to be measured."))
    if found.origin == "guideline":
        return [rectangular_row("δT_EEw", _("Self-heating, not measured"), found.value_k, "K", *found[1:])]
    if device.kind == "resistance":
        return [signal_row(device, t_c, "EEw", _("Self-heating"), *found)]
    least_k = hidden_k(device) if found.origin == "measured" else 0.0
    return [rectangular_row("δT_EEw", _("Self-heating"), max(abs(found.value_k), least_k), "K", *found[1:])]


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    found = _found(data, device)
    if found and found.value_k < -r5_1.immersion_limit_k(data.job.order.target_u_k):
        yield Finding("warning", _("Its self-heating came out negative. Check the set-up, and measure it again."))
    if found and found.origin == "guideline":
        for inputs in (SelfHeating(method="currents"), SelfHeating(method="tube")):
            yield from larger_than_default(data, inputs, lambda other: _found(other, device), found.value_k)


def _check(data: JobData) -> list[Finding]:
    devices = thermometers(data.job)
    findings = each_device(devices, lambda device: _check_device(data, device))
    if any(finding.unfinished for finding in findings):
        return findings
    found = [_found(data, device) for device in devices]
    if default := [device for device, own in zip(devices, found, strict=True) if own and own.origin == "guideline"]:
        text = _("±30 mK applies to {items}.")
        if entered(data, SelfHeating).method == "currents":
            text = _("±30 mK applies to {items}: there is no second measuring current.")
        findings.append(Finding("note", text.format(items=labels(default))))
    return findings or ([Finding("good", _("Self-heating is known for every device."))] if all(found) else [])


def _exhibits(data: JobData) -> list[Table]:
    rows = []
    for device in thermometers(data.job):
        try:
            if (found := _found(data, device)) and found.origin == "measured":
                rows.append((device.label, in_mk(found.value_k)))
        except InputError:
            continue
    columns = Column(_("Device")), Column(_("Self-heating"), "mK")
    return [Table(_("Measured self-heating"), columns, tuple(rows))] if rows else []


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    found = None if "self-heating" in data.job.skipped else _found(data, device)
    texts = [found.text] if found else []
    if found and found.origin != "guideline":
        texts.append(_("The results are not corrected for it; the uncertainty includes it."))
    return [Note(_("Self-heating"), text) for text in texts]


SELF_HEATING = Step(
    key="self-heating",
    title=N_("Self-heating"),
    clause="DKD-R 5-1: 8.8",
    guidance=N_(
        "Measure how much the measuring current warms each sensor, or enter a value that you know. "
        "Otherwise the guideline's ±30 mK applies."
    ),
    inputs=(SelfHeating,),
    device_inputs=KnownSelfHeating,
    check=_check,
    exhibits=_exhibits,
    rows=_rows,
    notes=_notes,
    may_skip=True,
    default=_DEFAULT,
)
