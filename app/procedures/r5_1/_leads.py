"""Clause 8.5: the leads of thermometers with two or three wires."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures._equipment_rows import require
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import all_labels, entered, thermometers
from app.procedures.r5_1._measuring import channel_of, each_device, is_measured, readings_of
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.tasks import Hand, Task
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["LEADS", "Leads", "lead_correction_ohm", "loop_tasks"]

_MOST_LOOP_OHM = 50.0
_Size = Annotated[float | None, Field(ge=0)]


class Leads(Inputs):
    """The leads of one device."""

    key = "leads"
    planned: ClassVar[tuple[str, ...]] = ("length_m", "subtracted")

    loop_ohm: Annotated[
        _Size,
        Ask(
            N_("Loop resistance"), "Ω", "mΩ", N_("Of two leads. With three wires, leave it empty to have it measured.")
        ),
    ] = None
    length_m: Annotated[float | None, Field(gt=0), Ask(N_("Length"), "m")] = None
    t_c: Annotated[float | None, Ask(N_("Temperature"), "°C", hint=N_("Of the leads, during the calibration."))] = None
    swing_k: Annotated[
        _Size, Ask(N_("Temperature ±"), "K", hint=N_("Averaged over their length, with the part in the heat source."))
    ] = None
    mismatch_ohm: Annotated[
        _Size, Ask(N_("3 wires: inequality ±"), "Ω", "mΩ", N_("How far the single lead may be from half the loop."))
    ] = None
    subtracted: Annotated[
        bool, Ask(N_("2 wires: subtract"), hint=N_("Else the results include the leads, as is usual (8.5.1)."))
    ] = False


def loop_tasks(data: JobData) -> list[Task]:
    """Return the measurement of the lead loops."""

    def work() -> list[Task]:
        devices = [device for device in _with_leads(data.job) if _is_measured_here(data, device)]
        setup = _("Connect the readout across the two leads that meet at one end of the sensor, for {items}.")
        task = Task(
            key="lead-loops",
            step="leads",
            title=_("Lead loops"),
            channels=tuple(replace(channel_of(data, device.uid), sensor=None) for device in devices),
            setup=setup.format(items=all_labels(data, devices)),
            hands=tuple(Hand(device.uid, "connect", f"{device.uid}/loop") for device in devices),
            wait_s=10.0,
            averaging_s=60.0,
            only_for=tuple(device.uid for device in devices),
        )
        return [task] if devices else []

    return data.once("lead loops", work)


def lead_correction_ohm(data: JobData, device: Thermometer) -> float:
    """Return what is added to a reading for the leads: minus one lead of three, or minus both of two on request."""
    if device.kind != "resistance" or device.wires == 4:
        return 0.0
    return -_in_reading_ohm(data, device) if device.wires == 3 or entered(data, Leads, device).subtracted else 0.0


def _with_leads(job: Job) -> list[Thermometer]:
    return [device for device in thermometers(job) if device.kind == "resistance" and device.wires < 4]


def _is_measured_here(data: JobData, device: Thermometer) -> bool:
    return device.wires == 3 and entered(data, Leads, device).loop_ohm is None


def _loop_ohm(data: JobData, device: Thermometer) -> float:
    leads = entered(data, Leads, device)
    if not _is_measured_here(data, device):
        require(device, "loop_ohm", part=leads)
        return leads.loop_ohm or 0.0
    loop_ohm = readings_of(data, loop_tasks(data), device).mean
    if not 0 <= loop_ohm < min(_MOST_LOOP_OHM, device.sensor.signal(device.sensor.range_c[1]) / 2):
        text = _("{value} Ω is no lead loop. Check the connection, and measure it again.")
        raise InputError(text.format(value=format_number(loop_ohm, decimals=3)))
    return loop_ohm


def _in_reading_ohm(data: JobData, device: Thermometer) -> float:
    return _loop_ohm(data, device) / (2 if device.wires == 3 else 1)


def _complete(data: JobData, device: Thermometer) -> Leads:
    leads = entered(data, Leads, device)
    own = ("mismatch_ohm",) if device.wires == 3 else ("loop_ohm", "length_m", "t_c")
    require(device, *own, "swing_k", part=leads)
    return leads


def _rows(data: JobData, device: Thermometer, t_c: float) -> list[Quantity]:
    if device.kind != "resistance" or device.wires == 4:
        return []
    leads, ohm = _complete(data, device), _in_reading_ohm(data, device)
    note = _("{value} Ω of copper, within ±{swing} K: DKD-R 5-1, 8.5.")
    note = note.format(value=format_number(ohm, decimals=4), swing=format_number(leads.swing_k or 0.0))
    half_width_ohm = r5_1.lead_ohm_at(ohm, leads.swing_k or 0.0) - ohm
    row = rectangular_row("δR_Lead", _("Leads"), half_width_ohm, "Ω", "entered", note)
    origin = "measured" if _is_measured_here(data, device) else "entered"
    rows = [row.changed(estimate=f"{lead_correction_ohm(data, device):.9g} Ω", origin=origin)]
    if device.wires == 3:
        name, note = _("Inequality of the leads"), _("Entered in the step Leads.")
        rows.append(rectangular_row("δR_Asym", name, leads.mismatch_ohm or 0.0, "Ω", "entered", note))
    return rows


def _is_waiting(data: JobData, device: Thermometer) -> bool:
    return _is_measured_here(data, device) and not is_measured(data, device, loop_tasks(data))


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    _complete(data, device)
    if not _is_waiting(data, device):
        value = format_number(1000 * _in_reading_ohm(data, device), decimals=1)
        if lead_correction_ohm(data, device):
            yield Finding("good", _("{value} mΩ is taken off its readings.").format(value=value))
        else:
            yield Finding("good", _("Its results include {value} mΩ of leads.").format(value=value))


def _exhibits(data: JobData) -> list[Table]:
    rows = [
        (device.label, Decimal(f"{1000 * readings_of(data, loop_tasks(data), device).mean:.1f}"))
        for device in _with_leads(data.job)
        if is_measured(data, device, loop_tasks(data))
    ]
    return [Table(_("Lead loops"), (Column(_("Device")), Column(_("Loop"), "mΩ")), tuple(rows))] if rows else []


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    if device.kind != "resistance" or device.wires == 4 or _is_waiting(data, device):
        return []
    leads = _complete(data, device)
    if device.wires == 3:
        text = _("The lead loop of {loop} Ω was measured separately; half of it is taken off the results.")
    elif leads.subtracted:
        text = _("The loop resistance of {loop} Ω is taken off the results.")
    else:
        text = _("The results include the loop resistance of {loop} Ω, which changes with the leads' temperature.")
    texts = [text.format(loop=format_number(_loop_ohm(data, device), decimals=3))]
    if leads.length_m is not None and leads.t_c is not None:
        text = _("The leads are {length} m long and were at {temperature}.")
        texts.append(text.format(length=format_number(leads.length_m), temperature=celsius(leads.t_c)))
    return [Note(_("Leads"), text) for text in texts]


LEADS = Step(
    key="leads",
    title=N_("Leads"),
    clause="DKD-R 5-1: 8.5",
    guidance=N_(
        "Connect the readout with four wires up to the thermometer's terminals, not in its 3-wire mode. "
        "With three wires one lead stays in the reading and is taken off here; with two, both stay."
    ),
    applies=lambda job: bool(_with_leads(job)),
    device_inputs=Leads,
    asks=lambda device: device.kind == "resistance" and device.wires < 4,
    check=lambda data: each_device(_with_leads(data.job), lambda device: _check_device(data, device)),
    exhibits=_exhibits,
    rows=_rows,
    notes=_notes,
)
