"""Every slip that one entry in the wizard can make in a job, and all that is then asked of the job."""

import contextlib
import datetime
import math
from functools import partial

from app.procedures.catalogue import procedure_named
from app.procedures.evaluation import calibration_of, obstacles, step_state
from app.procedures.issue import CertificateInputs
from app.procedures.items import new_uid
from app.procedures.wiring import with_usual_wiring
from app.reports.certificate import missing, render_certificate
from app.reports.job_workbook import job_workbook
from budgets.errors import InputError
from budgets.fields import Record
from budgets.sensors import Sensor, standard_sensor
from tests.app.procedures.helpers import fed
from widgets.form._fields import fields_of

_AWKWARD = "\x00\x0b\x1b\n{0} {name} %s <b>#[\uffff"
_TYPED = {
    float: (0.0, -1.0, 1e308, 5e-324, 1e-30, 1e15, -1e15, -273.15, 5000.0),
    int: (0, 1, -1, 10**9),
    bool: (False, True),
    str: ("", "x" * 10_000, _AWKWARD, "0", "1e308 Ω", "-1 %", "5 K"),
    datetime.date: (datetime.date.min, datetime.date.max),
    Sensor: tuple(map(standard_sensor, ("pt1000", "type-b", "type-k"))),
}
_MOST_FED = 40


def job_slips(job):
    """Yield the description of each slip and a function that makes it, or raises the form's `InputError`."""

    def within(place, record, put):
        for text, make in _record_slips(record, job):
            yield f"{place}.{text}", lambda make=make: put(make())

    def on_bench(**changes):
        return job.changed(bench=job.bench.changed(**changes))

    yield from within("order", job.order, lambda order: job.changed(order=order))
    yield from within("lab", job.lab, lambda lab: job.changed(lab=lab))
    yield "no devices", lambda: job.changed(devices=())
    yield "no equipment", partial(on_bench, equipment=())
    yield "no wiring", partial(on_bench, wiring={})
    yield "no links", partial(on_bench, links={})
    yield "no answers", lambda: job.changed(answers={})
    for step in procedure_named(job.procedure).steps_of(job):
        if step.may_skip:
            skipped = dict.fromkeys(job.skipped.keys() ^ {step.key}, "")
            yield f"skip {step.key} or not", partial(job.changed, skipped=skipped)
        for kind in step.inputs:
            yield from within(kind.key, job.inputs(kind), job.with_inputs)
        for device in job.devices[:1] if step.device_inputs else ():
            record = job.inputs(step.device_inputs, device)
            yield from within(f"{record.key}/first", record, partial(job.with_inputs, device=device))
    for first in job.devices[:1]:
        yield from within("device", first, lambda device: job.changed(devices=(device, *job.devices[1:])))
        yield "first device removed", partial(job.without_device, first.uid)
        for text, added in (("copied", first.changed(uid=new_uid())), ("blank", type(first)())):
            yield f"device {text}", lambda added=added: with_usual_wiring(job.changed(devices=(*job.devices, added)))
    for item in job.bench.equipment:
        others = [other for other in job.bench.equipment if other is not item]
        yield from within(item.label, item, lambda new: job.changed(bench=job.bench.with_equipment(new)))
        yield f"{item.label} removed", partial(job.changed, bench=job.bench.without(item.uid))
        yield f"{item.label} removed but still wired", partial(on_bench, equipment=others)
        yield f"{item.label} blank", partial(on_bench, equipment=(*others, type(item)(uid=item.uid)))
        yield f"{item.label} twice", partial(on_bench, equipment=(*others, item, item.changed(uid=new_uid())))
    for number, (key, wire) in enumerate(job.bench.wiring.items()):
        for text, make in _record_slips(wire, list(job.items.values())):
            yield f"wire {number}.{text}", lambda key=key, make=make: on_bench(wiring=job.bench.wiring | {key: make()})


def _record_slips(record, context):
    for field in fields_of(type(record)):
        now, change = getattr(record, field.name), partial(field.changed, record)
        is_part = issubclass(field.holds, Record) and field.holds is not Sensor
        values = [field.holds()] if is_part else list(field.choices(context) or _TYPED[field.holds])
        if field.many:
            values = [(), now[:1], now + now, now[::-1], now[:1] * 3, *((*now, value) for value in values)]
        for number, value in enumerate(values + [None] * field.optional):
            if value != now:
                yield f"{field.name} #{number} = {value!r:.60}", partial(change, value)
        part = (now[0] if now else field.holds()) if is_part and field.many else now
        for text, make in _record_slips(part, context) if is_part and part else ():
            wrap = (lambda new, rest=now[1:]: (new, *rest)) if field.many else (lambda new: new)
            yield f"{field.name}.{text}", lambda change=change, wrap=wrap, make=make: change(wrap(make()))


def with_every_text(job):
    """Return the job with an awkward text in each field of free text, as long as the field takes it."""

    def filled(record):
        for field in fields_of(type(record)):
            if field.holds is str and not field.many and field.ask.choices is None:
                text = f"{getattr(record, field.name)} {_AWKWARD}"
                for length in (400, 10_000):
                    with contextlib.suppress(InputError):
                        record = field.changed(record, text.ljust(length, "x"))
        return record

    bench = job.bench.changed(equipment=tuple(map(filled, job.bench.equipment)))
    job = job.changed(order=filled(job.order), bench=bench, devices=tuple(map(filled, job.devices)))
    return job.with_inputs(filled(job.inputs(CertificateInputs)))


def measured_on(data):
    """Return the data after a run that reads the nominal values, if one may start."""
    for _count in range(_MOST_FED):
        if obstacles(data) or not data.pending():
            break
        task, signals = data.pending()[0], {}
        for channel in task.channels:
            nominal = task.output.value if task.output else 100.0 if task.setpoint_c is None else task.setpoint_c
            with contextlib.suppress(InputError):
                nominal = channel.sensor.signal(nominal) if channel.sensor and not task.output else nominal
            signals[channel.key] = [float(nominal)] * 3
        data = fed(data, task, signals) if signals else data
    return data


def evaluate_all(data):
    """Ask what the wizard's pages ask. Verdicts must come without any exception, and results be finite."""
    obstacles(data)
    for step in data.procedure.steps_of(data.job):
        assert all(finding.text for finding in step_state(data, step).findings)
        for part in (step.exhibits, step.keeps):
            with contextlib.suppress(InputError):
                part(data)
    for device in data.job.devices:
        assert all(math.isfinite(case.result.value + case.result.U) for case in calibration_of(data, device).cases)


def export_all(data):
    """Write the workbook and the first certificate, either of which may be refused."""
    with contextlib.suppress(InputError):
        assert job_workbook(data, data.job.devices[:1]).startswith(b"PK")
    for device in data.job.devices[:1]:
        missing(data, device)
        with contextlib.suppress(InputError):
            assert render_certificate(data, device, None).pdf.startswith(b"%PDF")
