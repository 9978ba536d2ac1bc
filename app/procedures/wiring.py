"""The wiring that a bench is given before anybody has entered one."""

from app.procedures.bench import Wire
from app.procedures.catalogue import procedure_named
from app.procedures.job import Job
from budgets.errors import InputError

__all__ = ["with_usual_wiring"]


def with_usual_wiring(job: Job) -> Job:
    """Put what is not wired yet on the bench's only readout, or on its own display. No channel number is guessed."""
    procedure = procedure_named(job.procedure)
    if procedure.wire:
        return procedure.wire(job)
    try:
        channels = procedure.channels(job)
    except InputError:
        return job
    readouts = [item.uid for item in job.bench.equipment if item.role == "readout"]
    wiring = dict(job.bench.wiring)
    for channel in channels:
        if channel.key in wiring or channel.instrument:
            continue
        if channel.unit == "°C" and not channel.is_reference:
            wiring[channel.key] = Wire(by="typed")
        elif len(readouts) == 1:
            wiring[channel.key] = Wire(instrument=readouts[0])
    return job.changed(bench=job.bench.changed(wiring=wiring))
