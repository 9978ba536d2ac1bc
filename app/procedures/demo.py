"""A demo: a sample job, and the simulated bench on which it runs."""

import contextlib
import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from app.procedures.issue import CertificateInputs
from app.procedures.job import Job, Order
from app.procedures.lab import Lab
from instruments.drivers import InstrumentSetup
from instruments.simulator import Scenario, SimulatedBench
from resources.language import _

__all__ = ["Demo", "sample_job", "sample_traceability"]


@dataclass(frozen=True)
class Demo:
    """Each item of the job that is named like a simulated instrument is linked to it."""

    job: Job
    scenario: Scenario

    @contextlib.contextmanager
    def serving(self) -> Iterator[tuple[Job, SimulatedBench]]:
        """Start the simulated bench, and give the job with its addresses."""
        with SimulatedBench(self.scenario) as bench:
            links = {
                uid: InstrumentSetup(
                    name=item.name, profile=bench.profiles[item.name], address=bench.addresses[item.name]
                )
                for uid, item in self.job.items.items()
                if item.name in bench.addresses
            }
            yield self.job.changed(bench=self.job.bench.changed(links=links)), bench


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
