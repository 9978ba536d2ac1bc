"""The surveys as the block's characterisation, which fills the budgets of DKD-R 5-1 (its footnote 5)."""

import uuid

from app.procedures.equipment import Characterisation, Thermostat
from app.procedures.findings import Finding
from app.procedures.heat_sources import characterised
from app.procedures.items import Item
from app.procedures.job_data import JobData
from app.procedures.r5_4._axial import AXIAL
from app.procedures.r5_4._bores import BORES, LOADING
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.r5_4._stability import STABILITY
from app.procedures.steps import Step
from app.procedures.wording import celsius, in_mk
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import asked_fields
from resources.language import N_, _

__all__ = ["CHARACTERISATION"]

_FIELDS = {"axial_k": AXIAL, "radial_k": BORES, "instability_k": STABILITY, "loading_k": LOADING}


def _lines(data: JobData) -> list[Characterisation]:
    """Return a line for each point and each surveyed temperature between them; none while a figure is missing."""
    origin = _("SIMULATED calibration to DKD-R 5-4, job {job}") if data.simulated else _("DKD-R 5-4, job {job}")
    try:
        if any(effect.is_waiting(data) for effect in _FIELDS.values()):
            return []
        points_c = set_up_of(data).points_c
        known_c = {*points_c, *(t_c for effect in _FIELDS.values() for t_c in effect.figures(data))}
        return [
            Characterisation.checked(
                {field: round(effect.figure_at(data, t_c).apart_k, 6) for field, effect in _FIELDS.items()}
                | {"t_c": t_c, "source": origin.format(job=data.job.title)}
            )
            for t_c in sorted(known_c)
            if points_c[0] <= t_c <= points_c[-1]
        ]
    except InputError:  # the survey's own step says why
        return []


def _identity(item: Item) -> str:
    """Without a serial number, nothing is known to be the same."""
    parts = (item.maker, item.model, item.serial) if item.serial.strip() else (item.uid,)
    return "|".join(" ".join(part.casefold().split()) for part in parts)


def _keeps(data: JobData) -> list[Thermostat]:
    if not (lines := _lines(data)):
        return []
    block = set_up_of(data).block
    known = next((each for each in data.job.bench.all(Thermostat) if _identity(each) == _identity(block)), None)
    particulars = block.model_dump(include={"name", "maker", "model", "serial", "lowest_c", "highest_c"})
    # The uid follows from the identity, so that every calibration of one block leads to one entry in the register.
    new = Thermostat.checked({"uid": uuid.uuid5(uuid.NAMESPACE_OID, _identity(block)).hex, **particulars})
    return [characterised(known or new, lines)]


def _check(data: JobData) -> list[Finding]:
    if not _lines(data):
        return [Finding("open", _("The surveys are not finished yet."))]
    return [Finding("good", _("The block is characterised. Keeping the figures is up to you."))]


def _exhibits(data: JobData) -> list[Table]:
    rows = tuple((celsius(line.t_c), *(in_mk(getattr(line, field)) for field in _FIELDS)) for line in _lines(data))
    heads = (Column(_(asked_fields(Characterisation)[field].label), "mK") for field in _FIELDS)
    note = _("Two thermometers can be apart by the whole measured difference, so axial and radial are not halved.")
    return [Table(_("What is kept"), (Column(_("Temperature")), *heads), rows, note)] if rows else []


CHARACTERISATION = Step(
    key="characterisation",
    title=N_("Characterisation"),
    clause="DKD-R 5-1, 7, A.2",
    guidance=N_(
        "If the lab uses this block as a heat source, keep the surveys with it. "
        "They then fill the budgets of the thermometers that are calibrated in it."
    ),
    check=_check,
    exhibits=_exhibits,
    keeps=_keeps,
)
