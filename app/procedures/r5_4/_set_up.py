"""What every measurement starts from: the temperatures, the block, the standard and any second thermometer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from pydantic import Field

from app.procedures.equipment import ReferenceThermometer
from app.procedures.heat_sources import reference_channels
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_4._block import DryBlock, block_of
from app.procedures.tasks import Channel, Hand, Task, wired_channel
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["Points", "Position", "SetUp", "channels", "set_up_of", "standard_of"]

_Temperatures = Annotated[tuple[Annotated[float, Field(gt=-273.15, le=1100)], ...], Field(max_length=30)]
Position = tuple[int, float]
"""A bore's number, and the millimetres above its bottom."""


def _references(job: Job | None) -> Mapping[str, str]:
    references = job.bench.all(ReferenceThermometer) if job else []
    return {"": _("The first on the bench"), **{each.uid: each.label for each in references}}


class Points(Inputs):
    """The temperatures, as agreed with the customer."""

    key = "block-points"
    planned: ClassVar[tuple[str, ...]] = ("temperatures_c", "surveyed_c", "standard", "turn_k")

    temperatures_c: Annotated[
        _Temperatures, Ask(N_("Temperatures"), "°C", hint=N_("At least three, such as 50; 200; 400."))
    ] = ()
    surveyed_c: Annotated[
        _Temperatures,
        Ask(
            N_("Survey the block at"),
            "°C",
            hint=N_("Left empty: at the lowest and the highest point. In between, the worse figure holds."),
        ),
    ] = ()
    standard: Annotated[
        str,
        Ask(
            N_("Standard"),
            hint=N_("A second reference thermometer on the bench is moved about in the surveys."),
            choices=_references,
        ),
    ] = ""
    turn_k: Annotated[
        float,
        Field(ge=2, le=100),
        Ask(N_("Turn before a series"), "K", hint=N_("A series starts this far beyond its first point.")),
    ] = 10.0


@dataclass(frozen=True)
class SetUp:
    """The temperatures run from low to high."""

    block: DryBlock
    standard: ReferenceThermometer
    second: ReferenceThermometer | None
    """What is moved about while the standard stays. Only its differences count."""
    points_c: tuple[float, ...]
    surveyed_c: tuple[float, ...]
    channels: Mapping[str, Channel]

    def task(
        self,
        step: str,
        name: str,
        title: str,
        t_c: float,
        standard: Position = (1, 0.0),
        second: Position | None = None,
        *,
        loaded: bool = False,
        display: bool = False,
        **details: Any,
    ) -> Task:
        """Return a measurement with the thermometers in these positions. ``details`` are fields of `Task`."""
        placed = [(self.standard, standard), *([(self.second, second)] if self.second and second else [])]
        uids = [each.uid for each, _position in placed]
        hands = [Hand(self.block.uid, "load", int(loaded))]
        hands += [Hand(self.second.uid, "move", "room")] if self.second and not second else []
        for each, (bore, height_mm) in placed:
            moves = Hand(each.uid, "move", self.block.uid), Hand(each.uid, "bore", bore)
            hands += (*moves, Hand(each.uid, "withdraw", height_mm))
        others = _("Fill all other bores with rods or thermometers.") if loaded else _("Leave all other bores empty.")
        sentences = [_placing(each, *position) for each, position in placed]
        return Task(
            key="/".join((step, self.block.uid, *uids, repr(t_c), name)),
            step=step,
            title=f"{celsius(t_c)}, {title}",
            channels=tuple(self.channels[uid] for uid in (*uids, *([self.block.uid] if display else []))),
            setup=" ".join((*sentences, *([others] if self.block.bores != len(placed) else []))),
            hands=tuple(hands),
            source=self.block.uid,
            setpoint_c=t_c,
            mounted=tuple(uids),
            **details,
        )


def channels(job: Job) -> list[Channel]:
    """Return the thermometers, and the block's display."""
    points = job.inputs(Points)
    expected_c = [25.0, *points.surveyed_c, *(t_c + points.turn_k for t_c in points.temperatures_c)]
    found = reference_channels(job, expected_c)
    displays = (block for block in job.devices if isinstance(block, DryBlock))
    return found + [wired_channel(job, block, None, resolution_k=block.resolution_k) for block in displays]


def standard_of(job: Job) -> ReferenceThermometer:
    """Return the thermometer that the results are traced to."""
    references, wanted = job.bench.all(ReferenceThermometer), job.inputs(Points).standard
    if not references:
        raise InputError(_("Put a reference thermometer on the bench."))
    standard = next((each for each in references if wanted in ("", each.uid)), None)
    if standard is None:
        raise InputError(_("The standard is no longer on the bench. Choose it again in the step Points."))
    return standard


def set_up_of(data: JobData) -> SetUp:
    """Return the set-up, or raise an `InputError` that says what it lacks."""
    return data.once("set-up", lambda: _set_up(data.job))


def _set_up(job: Job) -> SetUp:
    block, standard, points = block_of(job), standard_of(job), job.inputs(Points)
    if not points.temperatures_c:
        raise InputError(_("Enter the temperatures in the step Points."))
    points_c = _ascending(points.temperatures_c)
    others = [each for each in job.bench.all(ReferenceThermometer) if each is not standard and block.bores != 1]
    surveyed_c = _ascending(points.surveyed_c or list({points_c[0], points_c[-1]}))
    wired = {channel.key: channel for channel in channels(job)}
    return SetUp(block, standard, others[0] if others else None, points_c, surveyed_c, wired)


def _ascending(temperatures_c: Sequence[float]) -> tuple[float, ...]:
    for t_c in temperatures_c:
        if temperatures_c.count(t_c) > 1:
            raise InputError(_("{point} is listed twice.").format(point=celsius(t_c)))
    return tuple(sorted(t_c + 0.0 for t_c in temperatures_c))


def _placing(thermometer: ReferenceThermometer, bore: int, height_mm: float) -> str:
    text = _("Put {item} in bore {number}, down to the bottom.")
    if height_mm:
        text = _("Put {item} in bore {number}, {height} mm above the bottom.")
    return text.format(item=thermometer.label, number=bore, height=format_number(height_mm))
