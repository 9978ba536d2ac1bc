"""A demo: a sample job, and the simulated bench on which it runs."""

import contextlib
import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from app.procedures.issue import CertificateInputs
from app.procedures.job import Job, Order
from app.procedures.lab import Lab
from instruments.drivers import InstrumentSetup
from instruments.simulator import Scenario, SimulatedBench
from resources.language import N_, _

__all__ = ["Demo"]

# A name ties an item of the job to a thing on the simulated bench, so both are translated together.
_NAMES = (
    *(N_("Reference"), N_("Bath"), N_("Oil bath"), N_("Water bath"), N_("Bridge"), N_("Decade"), N_("Calibrator")),
    *(N_("Meter"), N_("Meter K"), N_("Meter 1"), N_("Meter 2"), N_("Resistor 1"), N_("Resistor 2"), N_("Indicator")),
    *(N_("Precision Pt100"), N_("Thin Pt100"), N_("Handheld"), N_("Bench model"), N_("Transmitter")),
)


@dataclass(frozen=True)
class Demo:
    """Each item of the job that is named like a simulated instrument is linked to it."""

    job: Job
    scenario: Scenario

    @contextlib.contextmanager
    def serving(self) -> Iterator[tuple[Job, SimulatedBench]]:
        """Start the simulated bench, and give the job with its addresses."""
        equipment, devices = (
            tuple(item.changed(name=_translated(item.name)) for item in items)
            for items in (self.job.bench.equipment, self.job.devices)
        )
        job = self.job.changed(devices=devices, bench=self.job.bench.changed(equipment=equipment))
        with SimulatedBench(Scenario.checked(_translated(self.scenario.model_dump()))) as bench:
            links = {
                uid: InstrumentSetup(
                    name=item.name, profile=bench.profiles[item.name], address=bench.addresses[item.name]
                )
                for uid, item in job.items.items()
                if item.name in bench.addresses
            }
            yield job.changed(bench=job.bench.changed(links=links)), bench


def _translated(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _translated(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_translated, value))
    return _(value) if value in _NAMES else value


def sample_job(procedure: str, target_u_k: float) -> Job:
    """Return a job with a sample lab and order, and nothing on its bench."""
    lab = Lab(name=_("Sample laboratory"), address=_("Sample street 1\n00000 Sample town"), country="DE")
    order = Order(
        number=_("SAMPLE-001"),
        received_on=datetime.date.today() - datetime.timedelta(days=2),
        customer=_("Sample customer"),
        customer_address=_("Sample road 2\n00000 Sample town"),
        technician=_("Sample technician"),
        target_u_k=target_u_k,
        ambient_c=23,
        ambient_swing_k=1,
        humidity_percent=45,
        humidity_swing_percent=10,
    )
    job = Job(procedure=procedure, sample=True, lab=lab, order=order)
    return job.with_inputs(CertificateInputs(authorised_by=_("Sample head of laboratory")))


def sample_traceability(number: int) -> dict[str, object]:
    """Return the serial number and the calibration of a sample piece of equipment, as fields of `Equipment`."""
    calibrated_on = datetime.date.today() - datetime.timedelta(days=90 + 20 * number)
    return {
        "serial": f"SAMPLE-E{number}",
        "certificate": f"SAMPLE-C{number}",
        "calibrated_by": _("Sample accredited laboratory"),
        "calibrated_on": calibrated_on,
        "due_on": calibrated_on + datetime.timedelta(days=365),
    }
