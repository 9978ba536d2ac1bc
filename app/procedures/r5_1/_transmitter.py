"""Annex A.4: what a transmitter's surroundings and load add."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures._equipment_rows import require
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import entered, thermometers
from app.procedures.r5_1._measuring import each_device
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.wording import celsius
from budgets.fields import Ask
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity
from resources.language import N_, _

__all__ = ["TRANSMITTER", "Surroundings"]


class Surroundings(Inputs):
    """The data sheet's limits for the conditions of use, and the conditions in the lab."""

    key = "surroundings"
    planned: ClassVar[tuple[str, ...]] = ("ambient_ma", "load_ma")

    ambient_ma: Annotated[float | None, Field(ge=0), Ask(N_("Effect of the surroundings ±"), "mA", "µA")] = None
    load_ma: Annotated[float | None, Field(ge=0), Ask(N_("Effect of the load ±"), "mA", "µA")] = None
    t_c: Annotated[float | None, Ask(N_("Its temperature"), "°C", hint=N_("During the calibration."))] = None


def _transmitters(job: Job) -> list[Thermometer]:
    return [device for device in thermometers(job) if device.kind == "transmitter"]


def _rows(data: JobData, device: Thermometer, t_c: float) -> list[Quantity]:
    if device.kind != "transmitter":
        return []
    own, note = entered(data, Surroundings, device), _("From its data sheet.")
    require(device, "ambient_ma", "load_ma", part=own)
    return [
        rectangular_row("δI_Amb", _("Ambient temperature"), own.ambient_ma or 0.0, "mA", "entered", note),
        rectangular_row("δI_Load", _("Load"), own.load_ma or 0.0, "mA", "entered", note),
    ]


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    require(device, "ambient_ma", "load_ma", part=entered(data, Surroundings, device))
    yield Finding("good", _("Both effects are in its budget."))


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    t_c = entered(data, Surroundings, device).t_c
    if device.kind != "transmitter" or t_c is None:
        return []
    return [Note(_("Transmitter"), _("It was at {temperature}.").format(temperature=celsius(t_c)))]


TRANSMITTER = Step(
    key="transmitter",
    title=N_("Transmitter"),
    clause="DKD-R 5-1: A.4",
    guidance=N_(
        "From each transmitter's data sheet, enter how much its current may change with the temperature and "
        "the load that it meets in use."
    ),
    applies=lambda job: bool(_transmitters(job)),
    device_inputs=Surroundings,
    asks=lambda device: device.kind == "transmitter",
    check=lambda data: each_device(_transmitters(data.job), lambda device: _check_device(data, device)),
    rows=_rows,
    notes=_notes,
)
