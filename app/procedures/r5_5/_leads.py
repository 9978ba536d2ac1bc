"""Clauses 4.2 and 4.7: what is left of the leads' resistance with two or three wires."""

from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures._equipment_rows import require
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_5._instrument import Instrument, Range, instruments, ranges
from app.procedures.r5_5._standards import standard_of
from app.procedures.steps import Step
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity
from budgets.numbers import format_number
from instruments.drivers import profiles
from resources.language import N_, _

__all__ = ["LEADS", "Leads", "lead_ohm", "lead_row", "source_compensates"]

_Size = Annotated[float | None, Field(ge=0)]
_WITHIN = N_("The half-width within which that is known, with the contacts and the room's swing.")
_FIELDS = {2: ("two_ohm", "two_within_ohm"), 3: ("three_ohm", "three_within_ohm")}


class Leads(Inputs):
    """By how much the leads raise the resistance that the indicator, or the meter, sees."""

    key = "leads"
    carried: ClassVar[tuple[str, ...]] = (*_FIELDS[2], *_FIELDS[3])

    two_ohm: Annotated[
        _Size,
        Ask(N_("Two wires"), "Ω", "mΩ", N_("Both leads together, as far as they are in the result. It may be 0.")),
    ] = None
    two_within_ohm: Annotated[_Size, Ask(N_("Two wires ±"), "Ω", "mΩ", _WITHIN)] = None
    three_ohm: Annotated[
        float | None,
        Ask(
            N_("Three wires"),
            "Ω",
            "mΩ",
            N_(
                "For an indicator, the single lead minus the one that it subtracts: 0 for equal leads. "
                "For a simulator, the single lead up to where the meter's leads are joined."
            ),
        ),
    ] = None
    three_within_ohm: Annotated[_Size, Ask(N_("Three wires ±"), "Ω", "mΩ", _WITHIN)] = None
    confirmed: Annotated[
        bool, Ask(N_("Figures hold"), hint=N_("It is cleared where the figures are taken over from the last job."))
    ] = True


def lead_ohm(job: Job, device: Instrument, span: Range) -> float:
    """Return the resistance that the leads add. With four wires there is none (2.9)."""
    return _entered(job, device, span)[0] if span.has_leads else 0.0


def lead_row(job: Job, device: Instrument, span: Range) -> Quantity:
    """Return R_L for a range with two or three wires."""
    ohm, within_ohm = _entered(job, device, span)
    note = _("With {count} wires.").format(count=span.wires)
    return rectangular_row("R_L", _("Leads"), within_ohm, "Ω", "entered", note).changed(estimate=f"{ohm!r} Ω")


def source_compensates(job: Job, device: Instrument, span: Range) -> bool:
    """Tell whether a range has two wires and its source is told to take their resistance out by itself."""
    if not (device.is_indicator and span.has_leads and span.wires == 2):
        return False
    link = job.bench.links.get(standard_of(job, device, span).uid)
    ways = getattr(profiles().get(link.profile), "output", ()) if link else ()
    return any(2 in map(int, way.wire_codes) for way in ways)


def _entered(job: Job, device: Instrument, span: Range) -> tuple[float, float]:
    leads, (value, within) = job.inputs(Leads, device), _FIELDS[span.wires]
    require(device, value, within, part=leads)
    return getattr(leads, value), getattr(leads, within)


def _has_leads(device: Instrument) -> bool:
    return any(span.has_leads for span in device.ranges)


def _check(data: JobData) -> list[Finding]:
    job, findings = data.job, []
    for device, span in ranges(job):
        try:
            if lead_ohm(job, device, span) and source_compensates(job, device, span):
                text = _(
                    "{item}: its source is told to compensate two leads. Enter only what lies beyond the sense "
                    "leads, or they are taken out twice."
                )
                findings.append(Finding("warning", text.format(item=device.label), device.uid))
        except InputError as error:
            findings.append(Finding("stop" if device.is_indicator else "open", str(error), device.uid))
    text = _("{item}: the leads' figures are from its last job. Check them, and tick “Figures hold”.")
    findings += (
        Finding("open", text.format(item=device.label), device.uid)
        for device in instruments(job)
        if _has_leads(device) and not job.inputs(Leads, device).confirmed
    )
    return findings or [Finding("good", _("The leads are corrected for, and their uncertainty is in the budgets."))]


def _notes(data: JobData, device: Instrument) -> list[Note]:
    text = _("With {count} wires, the results are corrected for {resistance} mΩ of the laboratory's leads.")
    ohms = {span.wires: lead_ohm(data.job, device, span) for span in device.ranges if span.has_leads}
    return [
        Note(_("Leads"), text.format(count=count, resistance=format_number(1000 * ohm)))
        for count, ohm in ohms.items()
        if ohm
    ]


LEADS = Step(
    key="leads",
    title=N_("Leads"),
    clause="DKD-R 5-5, 4.2, 4.7",
    guidance=N_(
        "Enter the resistance that the leads add to the result: both leads with two wires, and only what does not "
        "cancel with three. Columns that a device does not need stay empty."
    ),
    applies=lambda job: any(span.has_leads for device, span in ranges(job)),
    device_inputs=Leads,
    asks=_has_leads,
    check=_check,
    notes=_notes,
)
