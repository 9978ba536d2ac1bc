"""The bench: a standard with all figures that the budgets need, and the block read on its own display."""

from dataclasses import replace

from app.procedures import _common_steps
from app.procedures._equipment_rows import reference_readout_rows, reference_rows, require
from app.procedures.equipment import Bridge, ReferenceThermometer, StandardResistor
from app.procedures.findings import Finding
from app.procedures.job_data import JobData
from app.procedures.r5_4._set_up import channels, set_up_of, standard_of
from budgets.errors import InputError
from resources.language import N_, _

__all__ = ["BENCH", "used_equipment"]


def used_equipment(data: JobData) -> tuple[str, ...]:
    """Return the uids of what the results are traced to. The second thermometer gives differences only."""
    bench, standard = data.job.bench, set_up_of(data).standard
    used = [standard.uid, set_up_of(data).channels[standard.uid].instrument]
    if any(bridge.uid in used for bridge in bench.all(Bridge)):
        used += (resistor.uid for resistor in bench.all(StandardResistor))
    return tuple(used)


def _check(data: JobData) -> list[Finding]:
    job = data.job
    wired = {channel.key: channel for channel in channels(job)}
    try:
        standard = standard_of(job)
        require(standard, "diameter_mm")
    except InputError as error:
        return [Finding("stop", str(error))]
    if others := [each for each in job.bench.all(ReferenceThermometer) if each.sensor.unit != "Ω"]:
        return [Finding("stop", _("{item} must be a resistance thermometer.").format(item=others[0].label))]
    if blocks := [block for block in job.devices if wired[block.uid].instrument not in ("", block.uid)]:
        return [Finding("stop", _("{item} is read on its own display.").format(item=blocks[0].label))]
    if not any(item.role == "readout" for item in job.bench.equipment):
        text = _("Put the meter or bridge that reads {item} on the bench.")
        return [Finding("stop", text.format(item=standard.label))]
    reference_rows(standard)
    reference_readout_rows(job, standard, wired[standard.uid], sum(standard.sensor.range_c) / 2)
    return [Finding("good", _("The equipment has all figures that the budgets need."))]


BENCH = replace(
    _common_steps.BENCH,
    guidance=N_(
        "The bench needs a standard with its readout; a second, thin thermometer makes the surveys surer. "
        "A block without a connection is set by hand, and its display is typed in."
    ),
    check=_check,
)
