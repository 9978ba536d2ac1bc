"""The dry block under calibration, which is its own heat source."""

from dataclasses import replace
from typing import Annotated, cast

from pydantic import Field

from app.procedures import _common_steps
from app.procedures._equipment_rows import require
from app.procedures.findings import Finding
from app.procedures.items import Device, HighestC, LowestC, Role
from app.procedures.job import Job
from app.procedures.job_data import JobData
from budgets.errors import InputError
from budgets.fields import Ask
from resources.language import N_, _

__all__ = ["INSPECTION", "DryBlock", "block_of"]

_Length = Annotated[float | None, Field(gt=0)]


class DryBlock(Device):
    """A block calibrator with its built-in thermometer, and the insert with which it is calibrated."""

    lowest_c: LowestC = None
    highest_c: HighestC = None
    resolution_k: Annotated[
        float | None, Field(gt=0), Ask(N_("Resolution"), "K", hint=N_("The smallest step of its display."))
    ] = None
    bores: Annotated[
        int | None,
        Field(ge=1, le=24),
        Ask(N_("Number of bores"), hint=N_("Those that are calibrated. Bore 1 is the one that takes the standard.")),
    ] = None
    depth_mm: Annotated[_Length, Ask(N_("Depth of the bores"), "mm")] = None
    bore_mm: Annotated[_Length, Ask(N_("Diameter of bore 1"), "mm")] = None
    insert: Annotated[
        str, Ask(N_("Insert"), hint=N_("Its marking, material and insulation. The results hold for this insert only."))
    ] = ""

    @property
    def role(self) -> Role | None:
        return "heat source"

    @property
    def description(self) -> str:
        return _("Dry-block calibrator")


def block_of(job: Job) -> DryBlock:
    """Return the job's one block."""
    if not job.devices:
        raise InputError(_("Add the block in the step Inspection."))
    if len(job.devices) > 1:
        raise InputError(_("A job holds one block. Give each further block a job of its own."))
    return cast(DryBlock, job.devices[0])


def _check(data: JobData) -> list[Finding]:
    try:
        block = block_of(data.job)
        require(block, "lowest_c", "highest_c", "resolution_k", "bores", "depth_mm")
    except InputError as error:
        return [Finding("stop", str(error))]
    return _common_steps.check_devices(data)


INSPECTION = replace(
    _common_steps.INSPECTION,
    guidance=N_("Enter the block with its range, display and bores, and check that it is complete and undamaged."),
    check=_check,
)
