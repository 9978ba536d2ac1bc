"""What a profile file may say about an instrument. docs/instruments.md explains each key."""

from typing import ClassVar, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from budgets.fields import Record
from instruments.drivers._replies import PLAIN_REPLY, power_of, text_of
from instruments.drivers._setup import UNITS, USUAL_LINK, LinkSettings, Quantity
from instruments.drivers._steps import Channels, Command, Pattern, Reply, Step, Steps, advice_text, allow_blanks
from resources.language import N_, _

__all__ = ["FAMILIES", "Card", "HeatSourceProfile", "Measure", "Output", "Profile", "ReadoutProfile", "SourceProfile"]

Role = Literal["readout", "heat source", "electrical source"]

_CONFIDENCE = {
    "manual": N_("Commands from the maker's manual; not tried on hardware."),
    "two drivers": N_("Commands from two independent drivers; not tried on hardware."),
    "one driver": N_("Commands from one driver; not tried on hardware."),
    "own": N_("The lab's own profile."),
}
# No profile can ask for more, in Ω, mV and mA: a calibrator could deliver 1000 V to a thermometer's input.
_CAPS = {"resistance": 1e6, "voltage": 10_000.0, "current": 25.0}


class Profile(Record):
    """How to talk to one model of instrument."""

    role: ClassVar[Role]

    format: Literal[1]
    title: str = Field(min_length=1)
    family: str
    confidence: Literal["manual", "two drivers", "one driver", "own"] = "own"
    advice: tuple[str, ...] = ()
    link: LinkSettings = Field(default_factory=LinkSettings)
    serial: LinkSettings = Field(default_factory=LinkSettings)
    connect: Steps = ()
    disconnect: Steps = ()
    identity: Step | None = None
    marker: Step | None = None
    errors: Command | None = None
    pause_s: float = Field(0, ge=0, le=5)

    @model_validator(mode="after")
    def _check_questions(self) -> Self:
        if any(step and not step.expect for step in (self.identity, self.marker)):
            raise ValueError(_("identity and marker need the key expect"))
        allow_blanks((), self.connect, self.disconnect, (self.identity, self.marker, self.errors))
        return self

    @property
    def channels(self) -> tuple[str, ...]:
        """The names of a readout's inputs."""
        return ()

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """What a readout measures or a source gives."""
        return ("temperature",)

    def currents_up_to(self, largest_ohm: float) -> tuple[float, ...]:
        """Return the currents in mA that can flow in the range for a resistance, the usual one first."""
        return ()

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences for the user: how well the commands are confirmed, and what to set on the panel."""
        return (_(_CONFIDENCE[self.confidence]), *map(advice_text, self.advice))

    def link_settings(self, *, serial: bool) -> LinkSettings:
        """Return the settings that hold unless the lab chooses others."""
        return (self.serial.over(self.link) if serial else self.link).over(USUAL_LINK)


class _Ranged(Record):
    quantity: Quantity
    unit: str
    ranges: tuple[PositiveFloat, ...] = ()
    range_codes: tuple[Command, ...] = ()

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        if power_of(self.quantity, self.unit) is None:
            raise ValueError(_("“{unit}” is not a unit of this quantity").format(unit=self.unit))
        if list(self.ranges) != sorted(self.ranges) or len(self.range_codes) not in (0, len(self.ranges)):
            raise ValueError(_("ranges must rise, and range_codes needs one entry for each"))
        return self

    def range_for(self, value: float) -> float | None:
        """Return the lowest range that holds a value, both in Ω, mV or mA; without ranges, the value itself."""
        return next((top for top in self._tops() or [abs(value)] if abs(value) <= top), None)

    def range_text(self, top: float) -> str:
        """Return what stands for a range in a command."""
        return self.range_codes[self._tops().index(top)] if self.range_codes else text_of(top, self.quantity, self.unit)

    def _tops(self) -> list[float]:
        return [round(top * 10.0 ** (power_of(self.quantity, self.unit) or 0), 9) for top in self.ranges]


class Measure(_Ranged):
    """How a readout measures one quantity."""

    wires: tuple[Literal[2, 3, 4], ...] = (4,)
    channels: Channels = ()
    configure: Steps = ()
    select: Steps = ()
    read: Command | None = None
    reply: Reply | None = None


class Current(Record):
    """A measuring current and what stands for it in a command."""

    ma: PositiveFloat
    code: Command


class FixedCurrent(Record):
    """The one current of a readout's ranges above a resistance."""

    above_ohm: PositiveFloat
    ma: PositiveFloat


class Card(Record):
    """A scanner's plug-in card. Numbers count within the slot."""

    model: Pattern
    channels: int
    four_wire_offset: int = 0
    current_channels: tuple[int, ...] = ()


class Ready(Record):
    """A status question whose answer has a bit set once a sweep is complete."""

    send: Command
    bit_value: int = Field(gt=0)


class ReadoutProfile(Profile):
    """A meter is asked channel by channel; a scanner gives all values in one reply, by rising channel number."""

    role: ClassVar[Role] = "readout"

    inputs: Channels = Field(("1",), min_length=1)
    compensated: bool = False
    """Whether offset compensation or current reversal takes thermal voltages out of resistance readings."""
    currents: tuple[Current, ...] = ()
    switch_current: Steps = ()
    fixed_current: FixedCurrent | None = None
    setup: Steps = ()
    measure: tuple[Measure, ...] = Field(min_length=1)
    finish: Steps = ()
    trigger: Steps = ()
    ready: Ready | None = None
    read: Command
    reply: Reply = PLAIN_REPLY
    reading_s: float = Field(1, ge=0, le=600)
    doubt: Command | None = None
    silent_without_reading: bool = False
    four_wire_offset: int = Field(0, ge=0)
    card_query: Command | None = None
    cards: tuple[Card, ...] = ()

    @model_validator(mode="after")
    def _check_commands(self) -> Self:
        by_number = self.family == "scanner" or self.four_wire_offset or self.card_query
        if by_number and not all(name.isdigit() for name in self.inputs):
            raise ValueError(_("a scanner's inputs must be numbers"))
        if self.family == "scanner" and any(each.select or each.read or each.reply for each in self.measure):
            raise ValueError(_("a scanner takes no select, read or reply for a single quantity"))
        if self.family == "meter" and self.ready:
            raise ValueError(_("only a scanner takes the key ready"))
        self._check_current_is_sent()
        of_all = ["channels", "count", *(["current"] if self.currents else [])]
        of_one = [*of_all, "channel", "range"]
        allow_blanks(of_all, self.setup, self.switch_current, self.finish, self.trigger)
        allow_blanks(of_all if self.family == "scanner" else of_one, [self.read])
        allow_blanks(["slot"], [self.card_query])
        for each in self.measure:
            allow_blanks(of_one, each.configure, each.select, [each.read])
            self._check_told_apart(each)
        return self

    def _check_current_is_sent(self) -> None:
        """Otherwise the self-heating would seem to be zero."""
        steps = [*self.setup, *self.switch_current, *self.finish, *self.trigger]
        steps += [step for each in self.measure for step in each.configure + each.select]
        commands = [self.read, *(each.read or "" for each in self.measure), *(step.send for step in steps)]
        if self.currents and "<current>" not in "".join(commands):
            raise ValueError(_("with currents, a command must contain <current>"))

    def _check_told_apart(self, measure: Measure) -> None:
        """Otherwise every channel would show the value of the same one."""
        asked = [step.send for step in measure.select] + [measure.read or self.read]
        if self.family == "meter" and len(measure.channels or self.inputs) > 1 and "<channel>" not in "".join(asked):
            raise ValueError(_("with several inputs, select or read must contain <channel>"))

    @property
    def channels(self) -> tuple[str, ...]:
        return self.inputs

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(dict.fromkeys(each.quantity for each in self.measure))

    @property
    def currents_ma(self) -> tuple[float, ...]:
        return tuple(current.ma for current in self.currents)

    def currents_up_to(self, largest_ohm: float) -> tuple[float, ...]:
        fixed = self.fixed_current
        return (fixed.ma,) if fixed and largest_ohm > fixed.above_ohm else self.currents_ma


class HeatSourceProfile(Profile):
    """A bath, block or furnace. The family "huber" writes temperatures as hexadecimal hundredths."""

    role: ClassVar[Role] = "heat source"

    setup: Steps = ()
    check: Steps = ()
    set: Steps
    decimals: int = Field(2, ge=0, le=4)
    read_back: Command
    read_back_reply: Reply = PLAIN_REPLY
    start: Steps = ()
    running: Steps = ()
    stop: Steps = ()
    read: Command
    reply: Reply = PLAIN_REPLY

    @model_validator(mode="after")
    def _check_commands(self) -> Self:
        allow_blanks(["value"], self.set)
        _need_value(self.set)
        allow_blanks((), self.setup, self.check, self.start, self.running, self.stop, [self.read, self.read_back])
        return self


class Output(_Ranged):
    """How a source gives one quantity. The limits are in Ω, mV or mA."""

    lowest: float = 0
    highest: float
    configure: Steps = ()
    set: Steps
    wire_codes: dict[Literal["2", "3", "4"], Command] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.quantity not in _CAPS:
            raise ValueError(_("a source gives resistance, voltage or current"))
        if max(abs(self.lowest), abs(self.highest)) > (cap := _CAPS[self.quantity]):
            raise ValueError(_("the limit is {limit} {unit}").format(limit=round(cap), unit=UNITS[self.quantity]))
        allow_blanks(["value", "range", *(["wires"] if self.wire_codes else [])], self.configure, self.set)
        _need_value(self.set)
        return self


class SourceProfile(Profile):
    """A calibrator that stands in for a sensor."""

    role: ClassVar[Role] = "electrical source"

    output: tuple[Output, ...] = Field(min_length=1)
    read_back: Command
    read_back_reply: Reply = PLAIN_REPLY
    operate: Steps
    operating: Steps
    standby: Steps

    @model_validator(mode="after")
    def _check_commands(self) -> Self:
        allow_blanks((), self.operate, self.operating, self.standby, [self.read_back])
        if not all(any(step.expect for step in steps) for steps in (self.operating, self.standby)):
            raise ValueError(_("operating and standby each need a step with expect"))
        return self

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(each.quantity for each in self.output)


def _need_value(steps: Steps) -> None:
    if not any("<value>" in step.send for step in steps):
        raise ValueError(_("set must contain <value>"))


FAMILIES: dict[str, type[Profile]] = {
    "meter": ReadoutProfile,
    "scanner": ReadoutProfile,
    "heat-source": HeatSourceProfile,
    "huber": HeatSourceProfile,
    "calibrator": SourceProfile,
}
