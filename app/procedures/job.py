"""A job: everything that people enter for one calibration run. Its readings are stored beside it."""

import datetime
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import Field, SerializeAsAny, model_validator

from app.procedures.bench import Bench
from app.procedures.budget_edits import BudgetEdit
from app.procedures.catalogue import procedure_named
from app.procedures.items import Device, Item, new_uid
from app.procedures.lab import Lab
from budgets.fields import Ask, Record
from instruments.stability import GateSettings
from resources.language import N_, _

__all__ = ["MOST_DEVICES", "Inputs", "Job", "Order", "RunSettings"]

MOST_DEVICES = 100


class Inputs(Record):
    """What a step asks for. ``key`` is its place in a stored job and never changes; every field has a default."""

    key: ClassVar[str]
    planned: ClassVar[tuple[str, ...]] = ()
    """The fields that are plan and not result, and so carry over when a device returns."""
    carried: ClassVar[tuple[str, ...]] = ()
    """Figures that carry over only so that a run can start. The field ``confirmed`` is then cleared."""


_I = TypeVar("_I", bound=Inputs)


class Order(Record):
    """What was agreed with the customer, and the circumstances of the work."""

    number: Annotated[str, Ask(N_("Order number"))] = ""
    received_on: Annotated[datetime.date | None, Ask(N_("Received on"))] = None
    customer: Annotated[str, Ask(N_("Customer"))] = ""
    technician: Annotated[str, Ask(N_("Technician"), hint=N_("Who measures."))] = ""
    customer_address: Annotated[str, Ask(N_("Customer's address"), lines=3)] = ""
    departures: Annotated[
        str, Ask(N_("Departures from the method"), hint=N_("They are stated on the certificate."), lines=3)
    ] = ""
    target_u_k: Annotated[
        float,
        Field(gt=0),
        Ask(
            N_("Target uncertainty U"),
            "K",
            hint=N_("The expanded uncertainty aimed at. The checks and the stability gate follow from it."),
        ),
    ] = 0.1
    place: Annotated[str, Ask(N_("Place of calibration"), hint=N_("Leave it empty for the lab itself."))] = ""
    ambient_c: Annotated[float | None, Field(ge=-60, le=80), Ask(N_("Room temperature"), "°C")] = None
    ambient_swing_k: Annotated[float | None, Field(ge=0), Ask(N_("Room temperature ±"), "K")] = None
    humidity_percent: Annotated[float | None, Field(ge=0, le=100), Ask(N_("Relative humidity"), "%")] = None
    humidity_swing_percent: Annotated[float | None, Field(ge=0, le=100), Ask(N_("Relative humidity ±"), "%")] = None


class RunSettings(Inputs):
    """How the runner takes each measurement."""

    key = "run"

    averaging_s: Annotated[float, Field(gt=0), Ask(N_("Average over"), "s", shown_in="min")] = 600.0
    interval_s: Annotated[float, Field(ge=0.1, le=3600), Ask(N_("Read every"), "s")] = 5.0
    typed_readings: Annotated[
        int, Field(ge=1, le=100), Ask(N_("Typed readings"), hint=N_("How often a display is read at each point."))
    ] = 3
    sequence: Annotated[
        Literal["together", "bracketed"],
        Ask(
            N_("Order of readings"),
            hint=N_("Reading the reference before and after the devices cancels a steady drift (DKD-R 5-1, 7)."),
            choices={"together": N_("All over the same span"), "bracketed": N_("Reference, devices, reference")},
        ),
    ] = "together"
    safe_c: Annotated[
        float, Field(ge=-273.15, le=100), Ask(N_("Leave heat sources at"), "°C", hint=N_("Whenever a run ends."))
    ] = 25.0
    longest_wait_s: Annotated[
        float,
        Field(gt=0),
        Ask(
            N_("Give a point up after"),
            "s",
            shown_in="h",
            hint=N_("If it does not settle, the run goes on without it."),
        ),
    ] = 6 * 3600.0
    gate: Annotated[GateSettings, Ask(N_("Stability gate"))] = Field(default_factory=GateSettings)


class Job(Record):
    """One run of one procedure for up to a hundred devices."""

    format: Literal[1] = 1
    uid: str = Field(default_factory=new_uid)
    procedure: str
    sample: bool = False
    """Whether it is a demo. All that comes of it is marked as simulated."""
    lab: Lab = Field(default_factory=Lab)
    order: Order = Field(default_factory=Order)
    devices: Annotated[tuple[SerializeAsAny[Device], ...], Field(max_length=MOST_DEVICES)] = ()
    bench: Bench = Field(default_factory=Bench)
    answers: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """The steps' inputs, by their key, and by key/uid where they are asked of each device."""
    skipped: dict[str, str] = Field(default_factory=dict)
    """The reasons for which steps are left out, by the step's key."""
    edits: tuple[BudgetEdit, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _read_devices(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("procedure"), str) and values.get("devices"):
            kind = procedure_named(values["procedure"]).device
            return {**values, "devices": tuple(kind.model_validate(device) for device in values["devices"])}
        return values

    @property
    def title(self) -> str:
        """What a list of jobs calls it."""
        return " · ".join(filter(None, (self.order.number, self.order.customer))) or _("New job")

    @property
    def items(self) -> dict[str, Item]:
        """All equipment and devices, by uid."""
        return {item.uid: item for item in (*self.bench.equipment, *self.devices)}

    def inputs(self, kind: type[_I], device: Device | None = None) -> _I:
        """Return what was entered for a step, or its defaults."""
        return kind.checked(self.answers.get(_place(kind, device), {}))

    def with_inputs(self, inputs: Inputs, device: Device | None = None) -> Self:
        """Return the job with a step's inputs. Defaults are stored too, so that a new default moves no old job."""
        return self.changed(answers={**self.answers, _place(type(inputs), device): inputs.model_dump(mode="json")})

    def without_device(self, uid: str) -> Self:
        """Return the job without a device and what was entered for it."""
        bench, wire = self.bench.without(uid), self.bench.wiring.get(uid)
        is_equipment = any(device.uid == uid and device.is_equipment for device in self.devices)
        if is_equipment and wire and all(other.instrument != wire.instrument for other in bench.wiring.values()):
            bench = bench.without(wire.instrument)
        return self.changed(
            devices=tuple(device for device in self.devices if device.uid != uid),
            bench=bench,
            answers={place: answer for place, answer in self.answers.items() if not place.endswith(f"/{uid}")},
            edits=tuple(edit for edit in self.edits if edit.device != uid),
        )


def _place(kind: type[Inputs], device: Device | None) -> str:
    return kind.key if device is None else f"{kind.key}/{device.uid}"
