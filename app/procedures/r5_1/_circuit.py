"""Clauses 8.4, 8.6 and 8.7: the measuring current, interference, thermal EMF and a thermistor's asymmetry."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from app.procedures._equipment_rows import readout_of, require
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import entered, labels, thermometers
from app.procedures.r5_1._measuring import (
    change_k,
    channel_of,
    each_device,
    point_tasks,
    signal_row,
    slope_of,
    tasks_at,
    varied,
)
from app.procedures.r5_1._stations import Station, furthest, stations
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.tasks import Hand, Task
from app.procedures.wording import in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity
from budgets.numbers import format_number
from instruments.drivers import profiles
from resources.language import N_, _

__all__ = ["CIRCUIT", "Circuit", "CircuitChecks", "current_ma", "reversal_tasks", "switchable_ma"]

_NOTICEABLE = 0.1  # of the target uncertainty, as in 8.3
_MOST_POWER_MW = 1.0
_KINDS = {
    "unipolar": N_("Direct current, unipolar"),
    "alternating": N_("Direct current, alternating"),
    "ac": N_("Alternating current"),
}


class Circuit(Inputs):
    """How the devices' resistance is measured. The certificate states it (10)."""

    key = "circuit"
    planned: ClassVar[tuple[str, ...]] = ("current_ma", "kind", "frequency_hz", "pulsed", "reversal")

    current_ma: Annotated[
        float,
        Field(gt=0),
        Ask(N_("Measuring current"), "mA", hint=N_("What the readout gives in the range that is used.")),
    ] = 1.0
    kind: Annotated[Literal["unipolar", "alternating", "ac"] | None, Ask(N_("Kind of current"), choices=_KINDS)] = None
    frequency_hz: Annotated[
        float | None, Field(gt=0), Ask(N_("Frequency"), "Hz", when=lambda circuit: circuit.kind == "ac")
    ] = None
    pulsed: Annotated[
        bool, Ask(N_("The current flows only while a channel is read"), hint=N_("As with most scanners."))
    ] = False
    reversal: Annotated[
        bool,
        Ask(
            N_("Measure with the leads reversed too"),
            hint=N_("It shows thermal EMF (8.7) and a thermistor's asymmetry (2003 edition, 8.4.7)."),
        ),
    ] = False


class CircuitChecks(Inputs):
    """A device's own current, and the outcome of checks by hand, each as the change of the reading."""

    key = "circuit-checks"
    planned: ClassVar[tuple[str, ...]] = ("current_ma",)
    current_ma: Annotated[
        float | None,
        Field(gt=0),
        Ask(N_("Own current"), "mA", hint=N_("Where it differs from the one above, as in another range of the meter.")),
    ] = None

    ac_dc_k: Annotated[
        float | None,
        Ask(N_("AC against DC"), "K", "mK", N_("The change with the other kind of current or integration time (8.4).")),
    ] = None
    interference_k: Annotated[
        float | None,
        Ask(N_("Interference"), "K", "mK", N_("The change when heaters and motors are switched off briefly (8.6).")),
    ] = None
    reversal_k: Annotated[
        float | None,
        Ask(N_("Known change on reversal"), "K", "mK", N_("From a test by hand. It is then not measured here (8.7).")),
    ] = None


def current_ma(data: JobData, device: Thermometer) -> float:
    """Return a device's measuring current."""
    return entered(data, CircuitChecks, device).current_ma or entered(data, Circuit).current_ma


def switchable_ma(data: JobData, device: Thermometer) -> tuple[float, ...]:
    """Return the currents between which the computer can switch a device's readout, the usual one first."""
    channel = channel_of(data, device.uid)
    link = data.job.bench.links.get(channel.instrument) if channel.by == "interface" else None
    profile = profiles().get(link.profile) if link else None
    return profile.currents_up_to(channel.largest or 0.0) if profile else ()


def reversal_tasks(data: JobData, station: Station) -> list[Task]:
    """Return the measurement with reversed leads that follows a point, if any."""

    def work() -> list[Task]:
        if station != furthest(data, stations(data)):
            return []
        devices = [device for device in _resistors(data.job) if _is_reversed(data, device)]
        title = _("{point}, leads reversed").format(point=station.title)
        sentence = _("Then reverse the leads of the devices at the readout; those of any standard stay.")
        return [
            varied(task, sentence, [Hand(each.key, "reverse", 1) for each in task.channels if not each.is_reference])
            for task in tasks_at(data, station, "circuit", f"reversed/{station.key}", title, devices)
        ]

    return data.once(("reversal", station.key), work)


def _resistors(job: Job) -> list[Thermometer]:
    return [device for device in thermometers(job) if device.kind == "resistance"]


def _is_thermistor(device: Thermometer) -> bool:
    return device.sensor.kind in ("steinhart-hart", "beta") or device.sensor.slope(device.sensor.range_c[0]) < 0


def _is_reversed(data: JobData, device: Thermometer) -> bool:
    return entered(data, Circuit).reversal and entered(data, CircuitChecks, device).reversal_k is None


def _reversal_k(data: JobData, device: Thermometer) -> float | None:
    if not _is_reversed(data, device):
        return entered(data, CircuitChecks, device).reversal_k
    station = furthest(data, stations(data))
    return data.once(
        ("reversed", device.uid),
        lambda: change_k(data, device, point_tasks(data, station), reversal_tasks(data, station)),
    )


def _emf_mv(data: JobData, device: Thermometer, reversal_k: float) -> float:
    return r5_1.thermal_emf_mv(
        reversal_k * slope_of(device, furthest(data, stations(data)).t_c), current_ma(data, device)
    )


def _emf_row(data: JobData, device: Thermometer, t_c: float) -> Quantity:
    """The larger of the readout's figure and half the change on reversal."""
    readout, reversal_k = readout_of(data.job, channel_of(data, device.uid)), _reversal_k(data, device)
    require(readout, "thermal_emf_mv")
    name, stated_ohm = _("Thermal EMF"), (readout.thermal_emf_mv or 0.0) / current_ma(data, device)
    if reversal_k is None and _is_reversed(data, device):
        raise InputError(_("The reversal is still to be measured."))
    found_ohm = _emf_mv(data, device, reversal_k or 0.0) / current_ma(data, device)
    if _is_thermistor(device):  # an asymmetry may as well be a share of the resistance
        found_ohm = max(found_ohm, abs((reversal_k or 0.0) / 2 * slope_of(device, t_c)))
    if found_ohm <= stated_ohm:
        return rectangular_row("δR_Par", name, stated_ohm, "Ω", "register", readout.label)
    origin: Literal["measured", "entered"] = "measured" if _is_reversed(data, device) else "entered"
    return rectangular_row("δR_Par", name, found_ohm, "Ω", origin, _("Half the change on reversal: DKD-R 5-1, 8.7."))


def _rows(data: JobData, device: Thermometer, t_c: float) -> list[Quantity]:
    if device.kind != "resistance":
        return []
    checks, note = entered(data, CircuitChecks, device), _("Entered in the step Circuit.")
    effects = (("ACDC", _("AC against DC"), checks.ac_dc_k), ("EMC", _("Interference"), checks.interference_k))
    further = [signal_row(device, t_c, ending, name, size, "entered", note) for ending, name, size in effects if size]
    return [_emf_row(data, device, t_c), *further]


def _set_aside_findings(data: JobData, device: Thermometer) -> Iterator[Finding]:
    """Object to a typed change, or none, that hides a reversal which was measured in this job."""
    attempts = (each for each in data.attempts if each.task.startswith("reversed/") and each.average)
    if _is_reversed(data, device) or not any(device.uid in each.channels for each in attempts):
        return
    checks = entered(data, CircuitChecks, device)
    job = data.job.with_inputs(entered(data, Circuit).changed(reversal=True))
    try:
        found_k = _reversal_k(data.with_job(job.with_inputs(checks.changed(reversal_k=None), device)), device)
    except InputError:
        return
    if found_k is not None:
        text = _("Its reversal was measured as {found}, but that is not used. Use the measurement, or take it again.")
        level: Literal["open", "warning"] = "open" if abs(found_k) > abs(checks.reversal_k or 0.0) else "warning"
        yield Finding(level, text.format(found=kelvin(found_k)))


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    yield from _set_aside_findings(data, device)
    checks, limit_k = entered(data, CircuitChecks, device), _NOTICEABLE * data.job.order.target_u_k
    usual_ma = next(iter(switchable_ma(data, device)), None)
    if usual_ma and abs(usual_ma / current_ma(data, device) - 1) > 0.01:
        text = _("Its readout measures with {current} mA. Enter that as the measuring current.")
        yield Finding("open", text.format(current=format_number(usual_ma)))
    power_mw = current_ma(data, device) ** 2 * (channel_of(data, device.uid).largest or 0.0) / 1000
    if power_mw > _MOST_POWER_MW:
        text = _("This current would heat it with up to {power} mW. Check what the readout really gives.")
        yield Finding("warning", text.format(power=format_number(power_mw, digits=2)))
    if abs(checks.ac_dc_k or 0.0) > limit_k:
        yield Finding("warning", _("Its reading depends on the kind of current. There may be moisture in it (8.4)."))
    if abs(checks.interference_k or 0.0) > limit_k:
        yield Finding("warning", _("It picks up interference. Twist and screen its leads, away from the mains (8.6)."))
    if _reversal_k(data, device) is None and _is_thermistor(device) and not _is_reversed(data, device):
        yield Finding("warning", _("A thermistor may depend on the direction of the current. Measure it reversed."))


def _check(data: JobData) -> list[Finding]:
    circuit, devices = entered(data, Circuit), _resistors(data.job)
    findings = each_device(devices, lambda device: _check_device(data, device))
    if circuit.kind is None:
        findings.append(Finding("open", _("Check the measuring current, and choose its kind.")))
    if circuit.kind == "ac" and circuit.frequency_hz is None:
        findings.append(Finding("open", _("Enter the frequency.")))
    checks = [entered(data, CircuitChecks, device) for device in devices]
    if lacking := [
        each for each, own in zip(devices, checks, strict=True) if None in (own.ac_dc_k, own.interference_k)
    ]:
        text = _("The AC/DC or the interference check is not entered for {items}. The certificate will say so.")
        findings.append(Finding("note", text.format(items=labels(lacking))))
    return findings or [Finding("good", _("The readings depend neither on the kind of current nor on interference."))]


def _exhibits(data: JobData) -> list[Table]:
    rows = []
    for device in _resistors(data.job):
        try:
            if (reversal_k := _reversal_k(data, device)) is not None:
                rows.append((device.label, in_mk(reversal_k), in_mk(_emf_mv(data, device, reversal_k))))
        except InputError:
            continue
    columns = Column(_("Device")), Column(_("Change on reversal"), "mK"), Column(_("Thermal EMF"), "µV")
    return [Table(_("Reversal"), columns, tuple(rows))] if rows else []


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    if device.kind != "resistance":
        return []
    circuit, checks = entered(data, Circuit), entered(data, CircuitChecks, device)
    kind = _(_KINDS[circuit.kind]) if circuit.kind else "–"
    if circuit.kind == "ac" and circuit.frequency_hz:
        kind = f"{kind}, {format_number(circuit.frequency_hz)} Hz"
    flow = _("{current} mA, pulsed. {kind}.") if circuit.pulsed else _("{current} mA, continuous. {kind}.")
    texts = [
        _("Dependence on the kind of current was not checked.")
        if checks.ac_dc_k is None
        else _("The kind of current changes the reading by {change}.").format(change=kelvin(checks.ac_dc_k)),
        _("Interference was not checked.")
        if checks.interference_k is None
        else _("Interference changes the reading by {change}.").format(change=kelvin(checks.interference_k)),
    ]
    if (reversal_k := _reversal_k(data, device)) is not None:
        texts.append(_("Reversing the current changes the reading by {change}.").format(change=kelvin(reversal_k)))
    elif _is_thermistor(device):
        texts.append(_("Dependence on the direction of the current was not determined."))
    return [
        Note(_("Measuring current"), flow.format(current=format_number(current_ma(data, device)), kind=kind)),
        *(Note(_("Circuit"), text) for text in texts),
    ]


CIRCUIT = Step(
    key="circuit",
    title=N_("Circuit"),
    clause="DKD-R 5-1: 8.4, 8.6, 8.7",
    guidance=N_(
        "State the measuring current. The reading must depend neither on its kind nor on interference: "
        "enter the changes that you find, or 0."
    ),
    applies=lambda job: bool(_resistors(job)),
    inputs=(Circuit,),
    device_inputs=CircuitChecks,
    asks=lambda device: device.kind == "resistance",
    check=_check,
    exhibits=_exhibits,
    rows=_rows,
    notes=_notes,
)
