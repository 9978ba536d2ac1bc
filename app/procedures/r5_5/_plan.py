"""The measurements: set-up by set-up, each with its source's setting and what the technician has to do."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures.equipment import Equipment, SignalSource
from app.procedures.job import Inputs, Job, RunSettings
from app.procedures.job_data import JobData
from app.procedures.r5_5._instrument import Instrument, Range, SetUp, instruments, ranges
from app.procedures.r5_5._junction import Junction, block_channels, compensated_setting_mv, junction_item, wires_of
from app.procedures.r5_5._leads import lead_ohm, source_compensates
from app.procedures.r5_5._standards import device_channel, source_step, standard_of
from app.procedures.tasks import Channel, Hand, Output, Task
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.guidelines.r5_5 import nearest_setting
from resources.language import N_, _

__all__ = ["Timing", "equipment_of", "plan", "prepare", "range_channels", "range_tasks"]


class Timing(Inputs):
    """An electrical signal settles at once, so fixed times take the place of the stability gate."""

    key = "timing"
    planned: ClassVar[tuple[str, ...]] = ("wait_s", "terminals_wait_s", "averaging_s", "typed_readings")

    wait_s: Annotated[
        float, Field(ge=0), Ask(N_("Wait at each point"), "s", hint=N_("Longer than the device's filter needs."))
    ] = 10.0
    terminals_wait_s: Annotated[
        float,
        Field(ge=0),
        Ask(
            N_("Wait after wiring a junction"),
            "s",
            "min",
            N_("With compensation on, terminals that were touched must first come back to their temperature."),
        ),
    ] = 600.0
    averaging_s: Annotated[
        float, Field(gt=0), Ask(N_("Average over"), "s", hint=N_("For readings that the computer fetches."))
    ] = 30.0
    typed_readings: Annotated[
        int, Field(ge=1, le=100), Ask(N_("Typed readings"), hint=N_("How often a display is read at each point."))
    ] = 3


def prepare(job: Job) -> Job:
    """Read often enough for an average of half a minute."""
    return job.with_inputs(RunSettings(interval_s=2))


def plan(data: JobData) -> list[Task]:
    """Return all points, in an order that needs the least rewiring."""
    tasks: list[Task] = []
    for device, span in (each for set_up in SetUp for each in ranges(data.job, set_up)):
        with contextlib.suppress(InputError):  # the step at fault stops the run, and the range's own stays open
            tasks += range_tasks(data, device, span)
    return tasks


def range_tasks(data: JobData, device: Instrument, span: Range) -> tuple[Task, ...]:
    """Return a task for each point of a range."""
    return data.once(("tasks", device.uid, span), lambda: tuple(_tasks(data.job, device, span)))


def equipment_of(job: Job, device: Instrument, span: Range) -> list[Equipment]:
    """Return the standards in a range's circuit."""
    external = [wires_of(job, span), junction_item(job, span.letter)] if span.is_compensated else []
    return [standard_of(job, device, span), *external]


def range_channels(job: Job, device: Instrument, span: Range) -> tuple[Channel, ...]:
    """Return what is read together at each point of a range."""
    channel, block = device_channel(job, device, span), block_channels(job) if span.is_compensated else ()
    # Behind a warm block the meter's voltage alone stands for no temperature, and may lie outside the table.
    return *block, replace(channel, sensor=None) if block else channel


def _tasks(job: Job, device: Instrument, span: Range) -> Iterator[Task]:
    timing, channels, equipment = job.inputs(Timing), range_channels(job, device, span), equipment_of(job, device, span)
    # The setting is stored with the readings, so a corrected figure needs no new measurement. Other equipment does.
    circuit = [item.uid for item in equipment] + ([job.inputs(Junction).kind] if span.is_compensated else [])
    wiring, hands = _wiring(job, device, span), tuple(_hands(job, device, span, channels[-1]))
    for number, t_c in enumerate(span.points_c):
        title = span.point_title(t_c)
        is_rewired = span.is_compensated and number == 0
        task = Task(
            key="/".join((device.uid, span.key, repr(t_c + 0.0), *circuit)),
            step=device.set_up(span).value,
            title=f"{device.label} · {title}" if len(job.devices) > 1 else title,
            channels=channels,
            setup=wiring,
            hands=hands,
            setpoint_c=t_c if len(channels) == 1 else None,
            mounted=(),
            wait_s=max(timing.wait_s, timing.terminals_wait_s) if is_rewired else timing.wait_s,
            averaging_s=timing.averaging_s,
            typed_readings=timing.typed_readings,
            only_for=(device.uid,),
        )
        if isinstance(source := equipment[0], SignalSource):
            yield replace(task, output=_output(job, device, span, source, t_c))
            continue
        names = {"device": device.label, "temperature": celsius(t_c), "range": span.title}
        first = f"{wiring} {_('Set {device} to {temperature}.').format(**names)}"
        later = _("Set {device} to {temperature}. It stays wired for “{range}”.").format(**names)
        yield replace(task, setup=later if number else first, hands=(*hands, Hand(device.uid, "dial", t_c)))


def _output(job: Job, device: Instrument, span: Range, source: SignalSource, t_c: float) -> Output:
    unit = span.curve.unit
    if span.is_compensated:
        signal = compensated_setting_mv(job, span, t_c)
    else:
        signal = float(span.curve.signal(t_c)) - lead_ohm(job, device, span)
    setting = nearest_setting(signal, source_step(source, signal, unit))
    return Output(source.uid, setting, unit, 4 if span.is_thermocouple else span.wires)


def _wiring(job: Job, device: Instrument, span: Range) -> str:
    standard = standard_of(job, device, span)
    names = {"device": device.label, "standard": standard.label, "range": span.title}
    if span.is_compensated:
        text = _("Connect {device} with {wires} to the external junction, and that with copper leads to {standard}.")
        names["wires"] = wires_of(job, span).label
    elif span.is_thermocouple:
        text = _("Connect {device} to {standard} with copper leads only, plus to plus.")
    elif source_compensates(job, device, span):
        text = _("Connect {device} to {standard} with two leads, and run its two sense leads to the same terminals.")
    else:
        text = _("Connect {device} to {standard} as the diagram shows.")
    return " ".join(each.format(**names) for each in (text, _("On {device}, select “{range}”.")))


def _hands(job: Job, device: Instrument, span: Range, channel: Channel) -> Iterator[Hand]:
    yield Hand(device.uid, "select", span.sensor)
    yield Hand(device.uid, "select", "compensation on" if span.is_compensated else "compensation off")
    if not span.is_thermocouple:
        yield Hand(device.uid, "select", f"{span.wires}-wire")
    if device.is_indicator:
        yield Hand(device.uid, "connect", standard_of(job, device, span).uid)
    elif sum(not each.is_indicator for each in instruments(job)) > 1:
        yield Hand(channel.input, "connect", device.uid)
