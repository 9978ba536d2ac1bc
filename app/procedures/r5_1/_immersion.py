"""Clause 8.3: the depth of immersion, and the heat that the stem carries away."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field

from app.procedures._equipment_rows import require
from app.procedures.equipment import ReferenceThermometer
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import change_text, entered, hidden_k, room_c, thermometers
from app.procedures.r5_1._known import larger_than_default
from app.procedures.r5_1._measuring import change_k, each_device, point_tasks, signal_row, tasks_at, varied
from app.procedures.r5_1._stations import Station, by_source, furthest, stations, stations_near
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.tasks import Hand, Task
from app.procedures.wording import in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Origin, Quantity
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["IMMERSION", "Depth", "Immersion", "reference_conduction_row", "withdrawal_tasks"]


class Immersion(Inputs):
    """How deep the thermometers stand."""

    key = "immersion"
    planned: ClassVar[tuple[str, ...]] = ("depth_mm", "reference_k", "method", "measures")

    depth_mm: Annotated[float | None, Field(gt=0), Ask(N_("Immersion depth"), "mm")] = None
    reference_k: Annotated[
        float | None,
        Field(ge=0),
        Ask(
            N_("Heat conduction of the standards ±"),
            "K",
            "mK",
            N_("From a withdrawal test. Left empty, it is estimated from depth and diameter as in annex A.2."),
        ),
    ] = None
    method: Annotated[
        Literal["withdrawal", "estimate"],
        Ask(
            N_("Heat conduction of the devices"),
            hint=N_("For those that have no change entered below."),
            choices={"withdrawal": N_("Measure it by withdrawal"), "estimate": N_("Estimate it as in annex A.2")},
        ),
    ] = "withdrawal"
    measures: Annotated[
        str,
        Ask(N_("Further measures"), hint=N_("Such as a sleeve, or 1 m of cable in the chamber. For the certificate.")),
    ] = ""


class Depth(Inputs):
    """What is different for one device."""

    key = "depth"
    planned: ClassVar[tuple[str, ...]] = ("depth_mm",)

    depth_mm: Annotated[float | None, Field(gt=0), Ask(N_("Own depth, if less"), "mm")] = None
    change_k: Annotated[
        float | None,
        Ask(
            N_("Known change on withdrawal"),
            "K",
            "mK",
            N_("From a test by hand, by 10 % of the depth and at least two diameters. It is then not measured here."),
        ),
    ] = None


class _Test(NamedTuple):
    change_k: float
    withdrawn_mm: float
    origin: Origin


def withdrawal_tasks(data: JobData, station: Station) -> list[Task]:
    """Return the withdrawal test that follows a point, if any."""
    return data.once(("withdrawal", station.key), lambda: _withdrawal_tasks(data, station))


def reference_conduction_row(data: JobData, station: Station) -> Quantity:
    """Return δT_Wa of the reference temperature: that of the worse standard."""
    name, known_k = _("Heat conduction"), entered(data, Immersion).reference_k
    if known_k is not None:
        return rectangular_row("δT_Wa", name, known_k, "K", "entered", _("Entered in the step Immersion."))
    depth_mm = _depth_mm(data, station)
    half_width_k = max(_estimate_k(data, each, station, depth_mm) for each in station.references)
    return rectangular_row("δT_Wa", name, half_width_k, "K", "guideline", _estimate_note(depth_mm))


def _depth_mm(data: JobData, station: Station, device: Thermometer | None = None) -> float:
    depth_mm = station.depth_mm or entered(data, Immersion).depth_mm
    if depth_mm is None:
        raise InputError(_("Enter the immersion depth."))
    return min(depth_mm, (device and entered(data, Depth, device).depth_mm) or depth_mm)


def _diameter_mm(item: Thermometer | ReferenceThermometer) -> float:
    require(item, "diameter_mm")
    return item.diameter_mm or 0.0


def _estimate_k(data: JobData, item: Thermometer | ReferenceThermometer, station: Station, depth_mm: float) -> float:
    return r5_1.conduction_estimate_k(depth_mm, _diameter_mm(item), item.sensor_length_mm, station.t_c - room_c(data))


def _estimate_note(depth_mm: float) -> str:
    return _("Estimated for a depth of {depth} mm: DKD-R 5-1, A.2.").format(depth=format_number(depth_mm))


def _tested_stations(data: JobData) -> list[Station]:
    """Return the hardest point of each heat source, and the hardest fixed point if it is harder still."""
    tested = [furthest(data, own) for own in by_source(data)]
    hardest = furthest(data, stations(data))
    return tested if hardest.references else [*tested, hardest]


def _is_tested(data: JobData, device: Thermometer) -> bool:
    wanted = entered(data, Immersion).method == "withdrawal"
    return wanted and entered(data, Depth, device).change_k is None


def _withdrawn_mm(data: JobData, station: Station, devices: list[Thermometer]) -> float:
    return max(r5_1.withdrawal_mm(_depth_mm(data, station, each), _diameter_mm(each)) for each in devices)


def _common_mm(data: JobData, station: Station) -> float:
    """All are pulled out by the same length, so that one sentence says it."""
    tested = [device for device in thermometers(data.job) if _is_tested(data, device)]
    return data.once(("withdrawn", station.key), lambda: round(_withdrawn_mm(data, station, tested), 1))


def _withdrawal_tasks(data: JobData, station: Station) -> list[Task]:
    devices = [device for device in thermometers(data.job) if _is_tested(data, device)]
    if not devices or station not in _tested_stations(data):
        return []
    by_mm = _common_mm(data, station)
    title = _("{point}, withdrawn").format(point=station.title)
    sentence = _("Then pull the devices out by {length} mm; any standard stays.").format(length=format_number(by_mm))
    return [
        varied(task, sentence, [Hand(each.key, "withdraw", by_mm) for each in task.channels if not each.is_reference])
        for task in tasks_at(data, station, "immersion", f"withdrawn/{station.key}/{by_mm!r}", title, devices)
    ]


def _test(data: JobData, device: Thermometer) -> _Test | None:
    """Return the largest change on withdrawal; None where there is no test, or not yet."""

    def work() -> _Test | None:
        if (known_k := entered(data, Depth, device).change_k) is not None:
            return _Test(known_k, _withdrawn_mm(data, furthest(data, stations(data)), [device]), "entered")
        tests = []
        for station in _tested_stations(data) if _is_tested(data, device) else ():
            change = change_k(data, device, point_tasks(data, station), withdrawal_tasks(data, station))
            if change is None:
                return None
            tests.append(_Test(change, _common_mm(data, station), "measured"))
        return max(tests, key=lambda test: abs(test.change_k), default=None)

    return data.once(("withdrawal test", device.uid), work)


def _advised_mm(data: JobData, device: Thermometer, station: Station) -> float:
    limit_k = r5_1.immersion_limit_k(data.job.order.target_u_k)
    return r5_1.rule_of_thumb_depth_mm(
        _diameter_mm(device), device.sensor_length_mm, station.t_c - room_c(data), limit_k
    )


def _is_shallow(data: JobData, device: Thermometer) -> bool:
    return any(_depth_mm(data, each, device) < _advised_mm(data, device, each) for each in stations(data))


def _rows(data: JobData, device: Thermometer, t_c: float) -> list[Quantity]:
    name = _("Heat conduction")
    if test := _test(data, device):
        target_k = data.job.order.target_u_k
        half_width_k = r5_1.conduction_half_width_k(test.change_k, target_k, test.withdrawn_mm, _diameter_mm(device))
        note = _("Change on withdrawal by {length} mm: {change}.")
        if half_width_k > abs(test.change_k):
            note = _("Change on withdrawal by {length} mm: {change}. Increased, as it is above the limit of 8.3.")
        half_width_k = max(half_width_k, hidden_k(device))
        note = note.format(length=format_number(test.withdrawn_mm), change=change_text(device, test.change_k))
        return [signal_row(device, t_c, "Wa", name, half_width_k, test.origin, note)]
    if _is_tested(data, device):
        raise InputError(_("The withdrawal test is still to be measured."))
    here = min(stations_near(data, t_c), key=lambda each: _depth_mm(data, each, device))
    depth_mm = _depth_mm(data, here, device)
    half_width_k = _estimate_k(data, device, here, depth_mm)
    return [signal_row(device, t_c, "Wa", name, half_width_k, "guideline", _estimate_note(depth_mm))]


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    limit_k = r5_1.immersion_limit_k(data.job.order.target_u_k)
    if device.diameter_mm is None:
        yield Finding("stop" if _is_tested(data, device) else "open", _("Enter its diameter under Inspection."))
    elif (test := _test(data, device)) and abs(test.change_k) > limit_k:
        text = _("It changes by {change} on withdrawal; the limit is {limit}. Immerse it deeper, or accept a larger U.")
        yield Finding("warning", text.format(change=kelvin(test.change_k), limit=kelvin(limit_k)))
    elif not test and not _is_tested(data, device) and _is_shallow(data, device):
        yield Finding("warning", _("It stands less deep than the rule of thumb asks. Test it by withdrawal."))
    if device.diameter_mm and not _is_tested(data, device) and not _test(data, device):
        estimate_k = max(_estimate_k(data, device, each, _depth_mm(data, each, device)) for each in stations(data))
        method = entered(data, Immersion).changed(method="withdrawal")
        yield from larger_than_default(data, method, lambda other: _test(other, device), max(estimate_k, limit_k))


def _check(data: JobData) -> list[Finding]:
    devices = thermometers(data.job)
    if entered(data, Immersion).depth_mm is None:
        tested = any(_is_tested(data, device) for device in devices)
        return [Finding("stop" if tested else "open", _("Enter the immersion depth."))]
    findings = each_device(devices, lambda device: _check_device(data, device))
    for station in stations(data):
        if station.references:
            reference_conduction_row(data, station)
    if findings or not all(_test(data, device) or not _is_tested(data, device) for device in devices):
        return findings
    return [Finding("good", _("The depth is sufficient."))]


def _exhibits(data: JobData) -> list[Table]:
    rows = []
    for device in thermometers(data.job):
        try:
            hardest, test = furthest(data, stations(data)), _test(data, device)
            depths_mm = _depth_mm(data, hardest, device), _advised_mm(data, device, hardest)
        except InputError:
            continue
        rows.append((device.label, *(Decimal(round(each)) for each in depths_mm), in_mk(test and test.change_k)))
    columns = (
        Column(_("Device")),
        Column(_("Depth"), "mm"),
        Column(_("Rule of thumb"), "mm"),
        Column(_("Change on withdrawal"), "mK"),
    )
    note = _("The withdrawal test decides. Its limit is 10 % of the target uncertainty: {limit}.")
    limit = kelvin(r5_1.immersion_limit_k(data.job.order.target_u_k))
    return [Table(_("Immersion"), columns, tuple(rows), note.format(limit=limit))] if rows else []


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    depths = {(station.place.label, _depth_mm(data, station, device)): None for station in stations(data)}
    text = _("{depth} mm in {place}")
    texts = ["; ".join(text.format(depth=format_number(depth), place=place) for place, depth in depths) + "."]
    if test := _test(data, device):
        text = _("Pulling the thermometer out by {length} mm changed its reading by {change}.")
        if test.origin == "entered":
            text = _("A separate withdrawal test changed its reading by {change}.")
        texts.append(text.format(length=format_number(test.withdrawn_mm), change=change_text(device, test.change_k)))
    elif not _is_tested(data, device):
        texts.append(_("Heat conduction was estimated, not measured."))
    return [Note(_("Immersion"), text) for text in (*texts, entered(data, Immersion).measures) if text]


IMMERSION = Step(
    key="immersion",
    title=N_("Immersion"),
    clause="DKD-R 5-1: 8.3",
    guidance=N_(
        "Immerse the thermometers as deep as possible. At the point furthest from room temperature you will be asked "
        "to pull the devices out by 10 % of the depth, and at least two diameters."
    ),
    inputs=(Immersion,),
    device_inputs=Depth,
    check=_check,
    exhibits=_exhibits,
    rows=_rows,
    notes=_notes,
)
