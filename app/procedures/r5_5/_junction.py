"""Clauses 4.4 and 4.5: the external reference junction, and the thermocouple wires that lead to it."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from app.procedures._equipment_rows import reference_readout_rows, reference_rows, require, source_note
from app.procedures.equipment import ElectronicJunction, FixedPointCell, ReferenceThermometer, ThermocoupleWires
from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_5._instrument import Instrument, Range, ranges
from app.procedures.results import measured_row
from app.procedures.steps import Step
from app.procedures.tasks import Channel, Task, wired_channel
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.exhibits import Cell, Column, Table
from budgets.fields import Ask, asked_fields
from budgets.guidelines.r5_1 import reference_budget
from budgets.guidelines.r5_5 import thermocouple_setting_mv, wire_share
from budgets.guidelines.rows import normal_row, rectangular_row
from budgets.gum import Quantity
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = [
    "JUNCTION",
    "Junction",
    "block_channels",
    "compensated_setting_mv",
    "junction_item",
    "junction_rows",
    "wires_of",
]

_KINDS = {"ice": N_("Ice point"), "block": N_("Measured copper block"), "electronic": N_("Electronic junction")}
_LARGEST_OFFSET_K = 2.0  # so far the tangent at 0 °C stands for every reference function within 0.01 K
_BLOCK_SURPRISE_K = 10.0
_ANNEX_TERMINALS_C = (23.0, 30.0)
_Item = FixedPointCell | ElectronicJunction | ReferenceThermometer
_Terminals = Annotated[float | None, Field(ge=5, le=80)]


def _is_warm(junction: "Junction") -> bool:
    return junction.kind != "ice"


def _candidates(job: Job) -> Sequence[_Item]:
    kind = job.inputs(Junction).kind
    if kind == "ice":
        return [cell for cell in job.bench.all(FixedPointCell) if cell.point == "ice"]
    return job.bench.all(ReferenceThermometer) if kind == "block" else job.bench.all(ElectronicJunction)


def _choices(job: Job) -> Mapping[str, str]:
    labels = {item.uid: item.label for item in _candidates(job)}
    if len(labels) == 1 and not job.inputs(Junction).item:
        return {"": next(iter(labels.values()))}
    return {"": _("The one that fits"), **labels}


class Junction(Inputs):
    """How the external junction is realised."""

    key = "junction"
    planned: ClassVar[tuple[str, ...]] = ("kind", "item")
    carried: ClassVar[tuple[str, ...]] = ("terminals_from_c", "terminals_to_c", "ends_c", "gradient_k")

    kind: Annotated[Literal["ice", "block", "electronic"], Ask(N_("Junction"), choices=_KINDS)] = "ice"
    item: Annotated[
        str,
        Ask(
            N_("On the bench"),
            hint=N_("The ice point, the block's thermometer or the electronic junction, where there are several."),
            choices=_choices,
        ),
    ] = ""
    terminals_from_c: Annotated[
        _Terminals,
        Ask(
            N_("Device's terminals, from"),
            "°C",
            hint=N_("The wires' deviation counts only between their ends. Annex A takes 23 °C to 30 °C."),
            when=_is_warm,
        ),
    ] = None
    terminals_to_c: Annotated[_Terminals, Ask(N_("Device's terminals, to"), "°C", when=_is_warm)] = None
    ends_c: Annotated[
        float | None,
        Field(ge=0, le=80),
        Ask(
            N_("Temperature at the wires' ends"),
            "°C",
            hint=N_(
                "Of a block, roughly: it is measured at each point. Of an electronic junction, that of its housing, "
                "or 0 °C if it really cools the wires."
            ),
            when=_is_warm,
        ),
    ] = None
    gradient_k: Annotated[
        float | None,
        Field(ge=0),
        Ask(
            N_("Gradient in the block ±"),
            "K",
            "mK",
            N_("How far the joints can be from the thermometer's temperature."),
            when=lambda junction: junction.kind == "block",
        ),
    ] = None
    confirmed: Annotated[
        bool,
        Ask(
            N_("Figures hold"),
            hint=N_("It is cleared where the figures are taken over from the last job."),
            when=_is_warm,
        ),
    ] = True


def junction_item(job: Job, letter: str = "") -> _Item:
    """Return the ice point, the block's thermometer, or the electronic junction for a thermocouple type."""
    junction = job.inputs(Junction)
    candidates = [item for item in _candidates(job) if getattr(item, "type", "") in ("", letter)]
    if not candidates:
        text = {
            "ice": _("Put the ice point on the bench, as a fixed point."),
            "block": _("Put the reference thermometer that measures the block on the bench."),
            "electronic": _("Put an electronic junction for type {letter} on the bench."),
        }[junction.kind]
        raise InputError(text.format(letter=letter))
    chosen = [item for item in candidates if item.uid == junction.item] or candidates
    if len(chosen) > 1:
        raise InputError(_("Choose which item on the bench belongs to the reference junction."))
    return chosen[0]


def wires_of(job: Job, span: Range) -> ThermocoupleWires:
    """Return the wires for a range's thermocouple type."""
    fitting = [wires for wires in job.bench.all(ThermocoupleWires) if wires.type == span.letter]
    if len(fitting) != 1:
        text = _("The bench needs exactly one pair of thermocouple wires of type {letter}.")
        raise InputError(text.format(letter=span.letter))
    return fitting[0]


def block_channels(job: Job) -> tuple[Channel, ...]:
    """Return the channel of the block's thermometer, if the junction is a block."""
    if job.inputs(Junction).kind != "block":
        return ()
    thermometer = junction_item(job)
    assert isinstance(thermometer, ReferenceThermometer)
    if thermometer.sensor.unit != "Ω":
        raise InputError(_("{item} must be a resistance thermometer.").format(item=thermometer.label))
    largest = thermometer.sensor.signal(min(100.0, thermometer.sensor.range_c[1]))
    return (wired_channel(job, thermometer, thermometer.sensor, is_reference=True, largest=largest),)


def compensated_setting_mv(job: Job, span: Range, t_c: float) -> float:
    """Return the voltage that stands for a temperature, with the wires' deviation and the junction as expected."""
    item, ends_c = junction_item(job, span.letter), _ends_c(job)
    junction_c = ends_c if isinstance(item, ReferenceThermometer) else _offset_k(item)
    return thermocouple_setting_mv(span.sensor, t_c, _deviation_mv(job, wires_of(job, span), ends_c)[0], junction_c)


def junction_rows(data: JobData, span: Range, task: Task) -> tuple[list[Quantity], Quantity]:
    """Return the rows of the wires, and that of the junction, for a measured point."""
    job, item = data.job, junction_item(data.job, span.letter)
    if not isinstance(item, ReferenceThermometer):
        return _wire_rows(job, span, _ends_c(job)), _offset_row(item)
    readings = data.readings(task, item.uid)
    if abs(readings.mean_c - _ends_c(job)) > _BLOCK_SURPRISE_K:
        text = _("{task}: the block showed {temperature}. Check its thermometer's wiring and curve.")
        raise InputError(text.format(task=task.title, temperature=celsius(round(readings.mean_c, 1))))
    mean = measured_row("T_m", _("Mean of the standard"), readings, as_temperature=True)
    budget = reference_budget(_("Temperature of the block"), mean, _block_rows(job, item, readings.mean_c))
    block = Quantity(symbol="t_T3", name=_("Temperature of the block"), budget=budget, origin="measured")
    return _wire_rows(job, span, readings.mean_c), block


def _entry(job: Job, name: str) -> float:
    value: float | None = getattr(job.inputs(Junction), name)
    if value is None:
        text = _("{item}: enter {entries}.")
        raise InputError(text.format(item=_("Reference junction"), entries=_(asked_fields(Junction)[name].label)))
    return value


def _ends_c(job: Job) -> float:
    """Return the temperature expected where the thermocouple wires end."""
    if not _is_warm(job.inputs(Junction)) and isinstance(item := junction_item(job), FixedPointCell):
        return _offset_k(item)
    return _entry(job, "ends_c")


def _terminals_c(job: Job) -> tuple[float, float]:
    """An ice point's offset takes so little off the wires' span that the figures of annex A will do."""
    if not _is_warm(job.inputs(Junction)):
        return _ANNEX_TERMINALS_C
    return _entry(job, "terminals_from_c"), _entry(job, "terminals_to_c")


def _offset_k(item: FixedPointCell | ElectronicJunction) -> float:
    require(item, "offset_k")
    offset_k = item.offset_k or 0.0
    if abs(offset_k) > _LARGEST_OFFSET_K:
        text = _("{item}: its offset is more than {limit} K. Check it, or measure the junction as a block.")
        raise InputError(text.format(item=item.label, limit=format_number(_LARGEST_OFFSET_K)))
    return offset_k


def _deviation_mv(job: Job, wires: ThermocoupleWires, ends_c: float) -> tuple[float, float]:
    """Return the wires' deviation between their ends and the terminals, and its half-width from the latter's span."""
    require(wires, "deviation_mv")
    deviation_mv = wires.deviation_mv or 0.0
    if not ends_c:
        return deviation_mv, 0.0
    first, second = (wire_share(ends_c, terminals_c) for terminals_c in _terminals_c(job))
    return deviation_mv * (first + second) / 2, deviation_mv * (first - second) / 2


def _wire_rows(job: Job, span: Range, ends_c: float) -> list[Quantity]:
    """Wires that span less than they were calibrated for keep their whole uncertainty."""
    wires = wires_of(job, span)
    require(wires, "deviation_mv", "expanded_mv", "drift_mv")
    deviation_mv, within_mv = _deviation_mv(job, wires, ends_c)
    name, note = _("Calibration, thermocouple wires"), source_note(wires)
    calibration = normal_row("δE_c1", name, wires.expanded_mv or 0.0, wires.k, "mV", "register", note)
    rows = [
        calibration.changed(estimate=f"{deviation_mv:.6g} mV"),
        rectangular_row("δE_c2", _("Drift, thermocouple wires"), wires.drift_mv or 0.0, "mV", "register", wires.label),
    ]
    if ends_c:
        note = _("δE_c1 is the part of the deviation from {ends} to terminals at {low} to {high}.")
        low, high = map(celsius, sorted(_terminals_c(job)))
        note = note.format(ends=celsius(round(ends_c, 3)), low=low, high=high)
        rows.append(rectangular_row("δE_c3", _("Temperature of the terminals"), within_mv, "mV", "entered", note))
    return rows


def _offset_row(item: FixedPointCell | ElectronicJunction) -> Quantity:
    is_ice = isinstance(item, FixedPointCell)
    half_widths = "drift_k", "realisation_k" if is_ice else "ambient_k"
    require(item, "expanded_k", *half_widths)
    parts = (item.expanded_k or 0.0) / item.k, *(getattr(item, name) / math.sqrt(3) for name in half_widths)
    return Quantity(
        symbol="δt_T3",
        name=_(_KINDS["ice" if is_ice else "electronic"]),
        estimate=f"{_offset_k(item)!r} K",
        standard=f"{math.hypot(*parts):.6g} K",
        origin="register",
        note=_("{source}: all its uncertainties together.").format(source=source_note(item)),
    )


def _block_rows(job: Job, thermometer: ReferenceThermometer, t_c: float) -> list[Quantity]:
    return [
        *reference_rows(thermometer),
        *reference_readout_rows(job, thermometer, block_channels(job)[0], t_c),
        rectangular_row("δT_Block", _("Gradient in the block"), _entry(job, "gradient_k"), "K", "entered", ""),
    ]


def _needs(job: Job) -> Iterator[tuple[Literal["stop", "open"], Callable[[], object]]]:
    """Yield all that raises where an entry is missing: first what the run needs, then what the budgets do."""
    for span in (span for device, span in ranges(job) if span.is_compensated):
        item, ends_c = junction_item(job, span.letter), _ends_c(job)
        yield "stop", partial(compensated_setting_mv, job, span, span.curve.range_c[1])
        yield "open", partial(_wire_rows, job, span, ends_c)
        if isinstance(item, ReferenceThermometer):
            yield "open", partial(_block_rows, job, item, ends_c)
        else:
            yield "open", partial(_offset_row, item)


def _check(data: JobData) -> list[Finding]:
    found: dict[str, Finding] = {}
    try:
        needs = list(_needs(data.job))
    except InputError as error:
        return [Finding("stop", str(error))]
    for level, need in needs:
        try:
            need()
        except InputError as error:
            found.setdefault(str(error), Finding(level, str(error)))
    if _is_warm(junction := data.job.inputs(Junction)) and not junction.confirmed:
        text = _("The junction's figures are from the last job. Check them, and tick “Figures hold”.")
        found[text] = Finding("open", text)
    return list(found.values()) or [Finding("good", _("Junction and wires have all figures that the budgets need."))]


def _exhibits(data: JobData) -> list[Table]:
    """Show what the wires do to each setting and result, so that a wrong sign or unit is seen."""
    job = data.job
    rows: dict[str, tuple[Cell, ...]] = {}
    for span in (span for device, span in ranges(job) if span.is_compensated):
        with contextlib.suppress(InputError):  # the check says what is missing
            wires = wires_of(job, span)
            in_circuit_mv = _deviation_mv(job, wires, _ends_c(job))[0]
            figures = (Decimal(f"{1000 * mv:z.2f}") for mv in (wires.deviation_mv or 0.0, in_circuit_mv))
            rows[span.letter] = (span.letter, wires.label, *figures)
    deviations = Column(_("Deviation from 0 °C"), "µV"), Column(_("Deviation in this circuit"), "µV")
    note = _("A deviation is the wires' EMF minus the table's. If their certificate gives a correction, turn its sign.")
    columns = Column(_("Thermocouple type")), Column(_("Thermocouple wires")), *deviations
    return [Table(_("Wire correction"), columns, tuple(rows.values()), note)] if rows else []


def _notes(data: JobData, device: Instrument) -> list[Note]:
    if not any(span.is_compensated for span in device.ranges):
        return []
    junction = {
        "ice": _("With compensation on, the external reference junction was in an ice point."),
        "block": _("With compensation on, the external reference junction was a copper block of measured temperature."),
        "electronic": _("With compensation on, the external reference junction was a calibrated electronic one."),
    }[data.job.inputs(Junction).kind]
    wires = _("Calibrated thermocouple wires led to it, and their deviation was corrected for.")
    return [Note(_("Reference junction"), f"{junction} {wires}")]


JUNCTION = Step(
    key="junction",
    title=N_("Reference junction"),
    clause="DKD-R 5-5, 4.4, 4.5",
    guidance=N_(
        "With compensation on, calibrated thermocouple wires lead to an external junction. Put both on the bench, "
        "and say here what kind of junction it is."
    ),
    applies=lambda job: any(span.is_compensated for device, span in ranges(job)),
    inputs=(Junction,),
    check=_check,
    exhibits=_exhibits,
    notes=_notes,
)
