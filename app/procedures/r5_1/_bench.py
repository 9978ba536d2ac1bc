"""Clauses 4, 5 and 9: the devices' particulars, and the equipment with all figures that the budgets will need."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from app.procedures import _common_steps
from app.procedures._equipment_rows import lacking, reference_readout_rows, reference_rows, require
from app.procedures.equipment import (
    Bridge,
    Equipment,
    FixedPointCell,
    ReferenceThermometer,
    StandardResistor,
    Thermostat,
)
from app.procedures.findings import Finding, Note
from app.procedures.fitness import fitness_findings, recalibration_years
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import entered, thermometers
from app.procedures.r5_1._immersion import Immersion
from app.procedures.r5_1._measuring import channel_of, channels, each_device
from app.procedures.r5_1._results import readout_rows
from app.procedures.r5_1._standards import cell_rows
from app.procedures.r5_1._stations import stations
from app.procedures.r5_1._thermometer import Thermometer
from budgets.errors import InputError
from resources.language import _

__all__ = ["BENCH", "INSPECTION", "used_equipment"]


def used_equipment(data: JobData, device: Thermometer) -> tuple[str, ...]:
    """Return the uids of the equipment behind a device's results."""
    references = [each.uid for station in stations(data) for each in station.references]
    used = {*references, *(station.place.uid for station in stations(data))}
    used |= {channel_of(data, uid).instrument for uid in (*references, device.uid)}
    if any(bridge.uid in used for bridge in data.job.bench.all(Bridge)):
        used |= {resistor.uid for resistor in data.job.bench.all(StandardResistor)}
    return tuple(item.uid for item in data.job.bench.equipment if item.uid in used)


def _check_particulars(device: Thermometer) -> Iterator[Finding]:
    if device.kind == "digital":
        require(device, "resolution_k")
    rising = device.span_to_c is not None and device.span_to_c > device.span_from_c
    if device.kind == "transmitter" and not (rising and device.from_ma != device.to_ma):
        yield Finding("stop", _("Enter its span, from low to high."))


def _check_inspection(data: JobData) -> list[Finding]:
    return _common_steps.check_devices(data, each_device(thermometers(data.job), _check_particulars))


def _inspection_notes(data: JobData, device: Thermometer) -> list[Note]:
    return [Note(_("Probe and input"), device.probe)] if device.probe and device.kind != "resistance" else []


def _needs(data: JobData) -> Iterator[Callable[[], object]]:
    """Yield the making of each set of rows, which raises where a figure is missing."""
    job = data.job
    for reference in job.bench.all(ReferenceThermometer):
        yield partial(reference_rows, reference)
        if entered(data, Immersion).reference_k is None and job.bench.all(Thermostat):
            yield partial(require, reference, "diameter_mm")
        if (channel := channel_of(data, reference.uid)).instrument:
            yield partial(reference_readout_rows, job, reference, channel, sum(reference.sensor.range_c) / 2)
    for source in job.bench.all(Thermostat):
        limits = () if data.from_files else ("lowest_c", "highest_c")
        yield partial(require, source, *limits, *(["fluid"] if source.design == "bath" else []))
    for cell in job.bench.all(FixedPointCell):
        yield partial(cell_rows, cell)
    on_meters = (each for each in thermometers(job) if each.kind != "digital" and channel_of(data, each.uid).instrument)
    for device in {(channel_of(data, each.uid).instrument, each.kind): each for each in on_meters}.values():
        yield partial(readout_rows, data, device, 1.0)


def _check_interval(item: Equipment) -> Iterator[Finding]:
    years = max(recalibration_years(item) or (0,))
    if years and item.calibrated_on and item.due_on and (item.due_on - item.calibrated_on).days > 365.25 * years + 31:
        text = _("{item}: its interval is longer than the {years} years of DKD-R 5-1, table 1.")
        yield Finding("warning", text.format(item=item.label, years=years))


def _check_bench(data: JobData) -> list[Finding]:
    job, findings = data.job, []
    references = job.bench.all(ReferenceThermometer)
    if not references and not job.bench.all(FixedPointCell):
        findings.append(Finding("stop", _("Put a reference thermometer or fixed points on the bench.")))
    if others := [each for each in references if each.sensor.unit != "Ω"]:
        return [Finding("stop", _("{item} must be a resistance thermometer.").format(item=others[0].label))]
    with contextlib.suppress(InputError):  # the check of the wiring says why there are no channels
        channels(job)
        findings += (Finding("open", text) for text in lacking(_needs(data)))
    findings += (finding for item in job.bench.equipment for finding in _check_interval(item))
    if findings or any(finding.level == "open" for finding in fitness_findings(data)):
        return findings
    return [Finding("good", _("The equipment has all figures that the budgets need."))]


INSPECTION = replace(_common_steps.INSPECTION, clause="DKD-R 5-1: 5", check=_check_inspection, notes=_inspection_notes)
BENCH = replace(_common_steps.BENCH, clause="DKD-R 5-1: 4, 9", check=_check_bench)
