"""The steps that every procedure has. One may adapt them with `dataclasses.replace`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar

from app.procedures.findings import Finding
from app.procedures.fitness import FitnessReasons
from app.procedures.issue import CertificateInputs
from app.procedures.items import Device
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.steps import Step
from budgets.conformity import Specification
from budgets.fields import Ask
from resources.language import N_, _

__all__ = ["BENCH", "BUDGET", "CERTIFICATE", "CONFORMITY", "INSPECTION", "ORDER", "Conformity", "check_devices"]


class Conformity(Inputs):
    """What was agreed with the customer."""

    key = "conformity"
    planned: ClassVar[tuple[str, ...]] = ("specification",)

    specification: Annotated[Specification | None, Ask(N_("State conformity"))] = None


def _check_order(data: JobData) -> list[Finding]:
    order = data.job.order
    entries = {
        _("Customer"): order.customer,
        _("Received on"): order.received_on,
        _("Technician"): order.technician,
        _("Room temperature"): order.ambient_c,
    }
    if lacking := [label for label, entry in entries.items() if entry in ("", None)]:
        return [Finding("open", _("Still to be entered: {entries}.").format(entries=", ".join(lacking)))]
    return [Finding("good", _("The order is complete."))]


def _check_certificate(data: JobData) -> list[Finding]:
    if data.job.inputs(CertificateInputs).authorised_by.strip():
        return []
    return [Finding("open", _("Enter who authorises the certificate."))]


def check_devices(data: JobData, further: Sequence[Finding] = ()) -> list[Finding]:
    """Check that each device can be told from the others, and has been looked at. A procedure adds ``further``."""
    devices = data.job.devices
    if not devices:
        return [Finding("stop", _("Add the devices that are to be calibrated.")), *further]
    twice = [label for label, count in Counter(device.label for device in devices).items() if count > 1]
    findings = [Finding("stop", _("Several devices are called {item}.").format(item=label)) for label in twice]
    findings += (
        Finding(finding.level, finding.text.format(item=device.label), device.uid)
        for device in devices
        for finding in _check_device(device)
    )
    return [*findings, *further] or [Finding("good", _("Every device is identified, complete and undamaged."))]


def _check_device(device: Device) -> Iterator[Finding]:
    if not (device.serial or device.customer_id):
        yield Finding("open", _("{item}: enter its serial number, or the customer's."))
    if device.condition is None:
        yield Finding("open", _("{item}: enter its condition on receipt."))
    if device.condition == "faulty":
        yield Finding("warning", _("{item} came damaged or incomplete. Tell the customer."))
        if not device.faults:
            yield Finding("open", _("{item}: say what is wrong with it."))


ORDER = Step(
    key="order",
    title=N_("Order"),
    clause="ISO/IEC 17025: 7.1",
    page="order",
    guidance=N_("Enter who ordered the calibration, and the uncertainty that was agreed."),
    check=_check_order,
)
INSPECTION = Step(
    key="inspection",
    title=N_("Inspection"),
    clause="ISO/IEC 17025: 7.4",
    page="devices",
    guidance=N_("Enter each device so that it cannot be mistaken, and check that it is complete and undamaged."),
    check=check_devices,
)
BENCH = Step(
    key="bench",
    title=N_("Bench"),
    clause="ISO/IEC 17025: 6.4",
    page="bench",
    guidance=N_("Choose the equipment, connect the instruments and say what is wired to which channel."),
    inputs=(FitnessReasons,),
)
CONFORMITY = Step(
    key="conformity",
    title=N_("Conformity"),
    clause="ISO/IEC 17025, 7.8.6",
    guidance=N_(
        "If the customer asked for a statement of conformity, enter the tolerance and the agreed decision rule."
    ),
    inputs=(Conformity,),
)
BUDGET = Step(
    key="budget",
    title=N_("Budget"),
    clause="ISO/IEC 17025: 7.6",
    page="budget",
    guidance=N_("Check the budget of each point. Any entry can be changed; the result follows at once."),
)
CERTIFICATE = Step(
    key="certificate",
    title=N_("Certificate"),
    clause="ISO/IEC 17025: 7.8",
    page="certificate",
    guidance=N_("Check the preview, then save or print it. Issuing gives it its number and freezes the job."),
    inputs=(CertificateInputs,),
    check=_check_certificate,
)
