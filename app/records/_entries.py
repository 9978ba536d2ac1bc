"""What the register holds. An entry is retired, never deleted, so that old jobs and the trail keep their meaning."""

import datetime
from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from app.procedures.equipment import AnyEquipment, Equipment, ReferenceThermometer
from app.procedures.fitness import due_date
from app.procedures.items import new_uid
from app.records._store import searchable
from budgets.errors import InputError
from budgets.fields import Ask, Record
from resources.language import N_, _

if TYPE_CHECKING:
    from app.reports.dcc import ThermometerCertificate

__all__ = [
    "ENTRY_KINDS",
    "CheckValue",
    "Customer",
    "DeviceEntry",
    "EarlierCalibration",
    "Entry",
    "EquipmentEntry",
    "IntermediateCheck",
    "Technician",
]

_Name = Annotated[str, Ask(N_("Name"))]
_Notes = Annotated[str, Ask(N_("Notes"), lines=3)]
_Retired = Annotated[bool, Ask(N_("Retired"), hint=N_("It is no longer offered. Old jobs and the trail keep it."))]
_Unit = Annotated[
    Literal["K", "Ω", "mV", "mA", "1"],
    Ask(N_("Unit"), choices={"K": "K", "Ω": "Ω", "mV": "mV", "mA": "mA", "1": N_("Ratio")}),
]
_At = Annotated[
    float, Ask(N_("At"), hint=N_("The nominal value: in °C for a thermometer, else in the unit of this row."))
]


class Entry(Record):
    """One line of the register."""

    key: ClassVar[str]
    title: ClassVar[str]

    uid: str = Field(default_factory=new_uid)
    if TYPE_CHECKING:
        retired: bool = False

    @property
    @abstractmethod
    def label(self) -> str:
        """What people call it."""

    @property
    def identity(self) -> str:
        """What makes two entries of a kind the same thing; nothing where that cannot be told."""
        return _identity(getattr(self, "name", ""))


class Technician(Entry):
    """Someone who measures, or who releases results."""

    key = "technician"
    title = N_("Technicians")

    name: _Name = ""
    position: Annotated[str, Ask(N_("Position"))] = ""
    may_authorise: Annotated[bool, Ask(N_("May authorise certificates"))] = False
    notes: _Notes = ""
    retired: _Retired = False

    @property
    def label(self) -> str:
        return self.name or _("Unnamed")


class Customer(Entry):
    """Who sends devices."""

    key = "customer"
    title = N_("Customers")

    name: _Name = ""
    number: Annotated[str, Ask(N_("Customer number"))] = ""
    address: Annotated[str, Ask(N_("Address"), lines=3)] = ""
    contact: Annotated[str, Ask(N_("Contact"), lines=3)] = ""
    notes: _Notes = ""
    retired: _Retired = False

    @property
    def label(self) -> str:
        return self.name or _("Unnamed")


class DeviceEntry(Entry):
    """A customer's device, over all its visits."""

    key = "device"
    title = N_("Devices")

    name: _Name = ""
    maker: Annotated[str, Ask(N_("Manufacturer"))] = ""
    model: Annotated[str, Ask(N_("Type"))] = ""
    serial: Annotated[str, Ask(N_("Serial number"))] = ""
    customer: Annotated[str, Ask(N_("Customer"))] = ""
    customer_id: Annotated[str, Ask(N_("Customer's number"), hint=N_("The customer's own inventory number."))] = ""
    notes: _Notes = ""
    retired: _Retired = False

    @property
    def label(self) -> str:
        return (
            " ".join(filter(None, (self.maker, self.model, self.serial or self.customer_id)))
            or self.name
            or _("Unnamed")
        )

    @property
    def identity(self) -> str:
        """A serial number is unique only with its maker. Without one, the customer tells devices apart."""
        if self.maker.strip() and self.serial.strip():
            return _identity("made by", self.maker, self.model, self.serial)
        if self.serial.strip():
            return _identity("serial", self.customer, self.model, self.serial)
        return _identity("owned by", self.customer, self.customer_id) if self.customer_id.strip() else ""


class CheckValue(Record):
    """A figure from a certificate that is compared from one calibration to the next."""

    at: _At = 0.0
    value: Annotated[float, Ask(N_("Value"), hint=N_("The deviation or the reading; the same kind each time."))] = 0.0
    unit: _Unit = "K"


_Values = Annotated[
    tuple[CheckValue, ...],
    Ask(N_("Check values"), hint=N_("From its certificate. The drift is worked out from them (DKD-R 5-1, 9).")),
]


class EarlierCalibration(Record):
    """A piece of equipment with all its coefficients and uncertainties, as an earlier certificate had them."""

    item: AnyEquipment
    values: _Values = ()


class IntermediateCheck(Record):
    """A comparison with a second standard or a fixed point between two calibrations (DKD-R 5-1, 9)."""

    checked_on: Annotated[datetime.date, Ask(N_("Checked on"))] = Field(default_factory=datetime.date.today)
    at: _At = 0.0
    deviation: Annotated[float, Ask(N_("Deviation"))] = 0.0
    limit: Annotated[float, Field(ge=0), Ask(N_("Limit ±"), hint=N_("Usually the drift in its budgets."))] = 0.0
    unit: _Unit = "K"
    against: Annotated[str, Ask(N_("Against"), hint=N_("The second standard or the fixed point."))] = ""
    technician: Annotated[str, Ask(N_("Technician"))] = ""

    @property
    def passed(self) -> bool:
        """Whether the deviation is within its limit."""
        return abs(self.deviation) <= self.limit


class EquipmentEntry(Entry):
    """A piece of the lab's equipment with its history. It has the uid of its item, which jobs copy."""

    key = "equipment"
    title = N_("Equipment")

    item: AnyEquipment
    values: _Values = ()
    earlier: Annotated[tuple[EarlierCalibration, ...], Ask(N_("Earlier calibrations"))] = ()
    checks: Annotated[tuple[IntermediateCheck, ...], Ask(N_("Intermediate checks"))] = ()
    check_months: Annotated[
        int | None,
        Field(ge=1, le=120),
        Ask(N_("Months between intermediate checks"), hint=N_("The lab chooses the interval (DKD-R 5-1, 9).")),
    ] = None
    notes: _Notes = ""
    retired: _Retired = False

    @model_validator(mode="after")
    def _take_uid(self) -> Self:
        object.__setattr__(self, "uid", self.item.uid)
        return self

    @property
    def label(self) -> str:
        return self.item.label

    @property
    def identity(self) -> str:
        item = self.item
        if item.serial.strip():
            return _identity(item.kind, item.maker, item.model, item.serial)
        return _identity(item.kind, item.name) if item.name.strip() else ""

    @property
    def calibrations(self) -> list[EarlierCalibration]:
        """All that have a date, the present one included, oldest first."""
        every = (*self.earlier, EarlierCalibration(item=self.item, values=self.values))
        dated = (each for each in every if each.item.calibrated_on)
        return sorted(dated, key=lambda each: each.item.calibrated_on or datetime.date.min)

    def recalibrated(self, item: Equipment, values: tuple[CheckValue, ...] = ()) -> Self:
        """Return the entry with one more calibration. The newest is in force, and the others are history."""
        old = self.item
        if item.kind != old.kind:
            raise InputError(_("{item} cannot become another kind of equipment").format(item=self.label))
        if item.calibrated_on is None:
            raise InputError(_("{item}: enter the date of the calibration").format(item=self.label))
        stale = item.calibrated_on != old.calibrated_on and item.due_on == old.due_on
        item = item.changed(uid=self.uid, due_on=None if stale else item.due_on)
        added = EarlierCalibration.checked({"item": item.changed(due_on=due_date(item)), "values": values})
        others = [each for each in self.calibrations if each.item.calibrated_on != item.calibrated_on]
        *earlier, newest = sorted((*others, added), key=lambda each: each.item.calibrated_on or datetime.date.min)
        return self.changed(item=newest.item, values=newest.values, earlier=earlier)

    def with_item(self, item: Equipment) -> Self:
        """Return the entry with other figures: a calibration if date and certificate are new, else a correction."""
        old = self.item
        dated = old.calibrated_on and item.calibrated_on and item.calibrated_on != old.calibrated_on
        if dated and item.certificate != old.certificate:
            return self.recalibrated(item)
        return self.changed(item=item)

    def with_certificate(self, certificate: "ThermometerCertificate") -> Self:
        """Return a reference thermometer's entry with the calibration in a digital certificate."""
        if not isinstance(self.item, ReferenceThermometer):
            raise InputError(_("{item} is no reference thermometer").format(item=self.label))
        # The last table is the one after any adjustment. With coefficients, deviations are only a fit's residuals.
        points = [point for point in certificate.points if point.series == certificate.points[-1].series]
        values = tuple(
            CheckValue(at=round(point.reference_c), value=point.deviation_k)
            for point in points
            if point.deviation_k is not None and certificate.sensor is None
        )
        return self.recalibrated(certificate.applied_to(self.item), values)


ENTRY_KINDS: tuple[type[Entry], ...] = (EquipmentEntry, DeviceEntry, Customer, Technician)


def _identity(*parts: str) -> str:
    return "|".join(searchable(part)[:150] for part in parts)
