"""Clauses 5 and 8.9: the insulation resistance, at room temperature and at the highest point."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import entered, thermometers
from app.procedures.r5_1._measuring import each_device, signal_row
from app.procedures.r5_1._stations import range_c
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.wording import celsius, kelvin
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.gum import Quantity
from budgets.numbers import format_number
from budgets.sensors import standard_sensor
from resources.language import N_, _

__all__ = ["INSULATION", "Insulation", "InsulationTest", "is_tested_hot"]

_TOO_LOW = N_("Below 100 MΩ it cannot be calibrated. Dry it and test again, or reject it.")
_LIMIT_HINT = N_("If the tester shows over-range, enter the end of its range.")


class InsulationTest(Inputs):
    """The direct voltages of the test."""

    key = "insulation-test"
    planned: ClassVar[tuple[str, ...]] = ("room_v", "hot_v")

    room_v: Annotated[float, Field(ge=100), Ask(N_("Test voltage at room temperature"), "V")] = 100.0
    hot_v: Annotated[float, Field(ge=10), Ask(N_("Test voltage at the highest point"), "V")] = 10.0


class Insulation(Inputs):
    """What the tester showed between a device's circuit and its sheath."""

    key = "insulation"
    planned: ClassVar[tuple[str, ...]] = ("impossible",)

    room_mohm: Annotated[float | None, Field(gt=0), Ask(N_("At room temperature"), "MΩ", hint=_LIMIT_HINT)] = None
    hot_mohm: Annotated[float | None, Field(gt=0), Ask(N_("At the highest point"), "MΩ", hint=_LIMIT_HINT)] = None
    impossible: Annotated[
        bool, Ask(N_("Not possible"), hint=N_("Its design does not allow the test, or the voltage would harm it."))
    ] = False


def is_tested_hot(data: JobData) -> bool:
    """Tell whether a value is still to be taken at the highest point."""
    values = (entered(data, Insulation, device) for device in thermometers(data.job))
    is_stale = _tested_at_c(data) < range_c(data)[1]
    wanted = any(not own.impossible and (own.hot_mohm is None or is_stale) for own in values)
    return wanted and "insulation" not in data.job.skipped


def _tested_at_c(data: JobData) -> float:
    """Return the highest temperature that a run has held for the test; without one, the highest point."""
    held = (each for each in data.attempts if each.task.startswith("insulation/") and each.outcome == "measured")
    return max((each.setpoint_c or 0.0 for each in held), default=range_c(data)[1])


def _error_k(device: Thermometer, t_c: float, hot_mohm: float) -> float:
    """Behind a display or a transmitter there is taken to be a Pt100."""
    sensor = device.sensor if device.kind == "resistance" else standard_sensor("pt100")
    return r5_1.insulation_error_k(sensor, t_c, 1e6 * hot_mohm)


def _rows(data: JobData, device: Thermometer, t_c: float) -> list[Quantity]:
    insulation = entered(data, Insulation, device)
    if insulation.impossible or insulation.hot_mohm is None:
        return []
    note = _("{value} MΩ in parallel with the sensor: DKD-R 5-1, 8.9.").format(value=format_number(insulation.hot_mohm))
    return [
        signal_row(device, t_c, "Iso", _("Insulation"), _error_k(device, t_c, insulation.hot_mohm), "entered", note)
    ]


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    insulation = entered(data, Insulation, device)
    if insulation.impossible:
        return
    if insulation.room_mohm is None:
        yield Finding("open", _("Enter its insulation resistance at room temperature."))
    elif insulation.room_mohm < r5_1.LEAST_INSULATION_MOHM:
        yield Finding("open", _(_TOO_LOW))
    if insulation.hot_mohm is None:
        yield Finding("open", _("Enter its insulation resistance at the highest point."))
    elif (error_k := _error_k(device, range_c(data)[1], insulation.hot_mohm)) > data.job.order.target_u_k:
        text = _("Its insulation causes up to {error}, more than the target uncertainty. Consider rejecting it.")
        yield Finding("warning", text.format(error=kelvin(error_k)))


def _check(data: JobData) -> list[Finding]:
    findings = each_device(thermometers(data.job), lambda device: _check_device(data, device))
    return findings or [Finding("good", _("The insulation is sufficient wherever it can be tested."))]


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    insulation, test = entered(data, Insulation, device), entered(data, InsulationTest)
    if insulation.impossible:
        return [Note(_("Insulation"), _("The thermometer's design does not allow the test."))]
    if "insulation" in data.job.skipped and (insulation.room_mohm or math.inf) < r5_1.LEAST_INSULATION_MOHM:
        raise InputError(_(_TOO_LOW))
    texts = []
    if insulation.room_mohm is not None:
        text = _("{value} MΩ at room temperature with {voltage} V.")
        texts.append(text.format(value=format_number(insulation.room_mohm), voltage=format_number(test.room_v)))
    if insulation.hot_mohm is not None:
        figures = {"value": format_number(insulation.hot_mohm), "voltage": format_number(test.hot_v)}
        text = _("{value} MΩ at {temperature} with {voltage} V.")
        texts.append(text.format(temperature=celsius(_tested_at_c(data)), **figures))
    return [Note(_("Insulation"), text) for text in texts]


INSULATION = Step(
    key="insulation",
    title=N_("Insulation"),
    clause="DKD-R 5-1: 5, 8.9",
    guidance=N_(
        "Disconnect each device and measure between its circuit and its sheath: now, where it must have 100 MΩ, and "
        "again when the run holds at the highest point. The voltage must harm neither sensor nor electronics."
    ),
    inputs=(InsulationTest,),
    device_inputs=Insulation,
    check=_check,
    rows=_rows,
    notes=_notes,
    may_skip=True,
)
