"""What stands on a simulated bench, with its hidden errors.

An ``error_k`` is a polynomial in t / 100 °C, lowest power first: ``(0.05, 0.02)`` is 50 mK at 0 °C and 130 mK at
400 °C. Errors are deviations, so a positive one reads or gives too much. Noise is a standard deviation.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from budgets.fields import Record
from budgets.sensors import AnySensor, standard_sensor
from resources.language import _

__all__ = [
    "LOOP",
    "STANDING_PLACES",
    "Block",
    "Bridge",
    "Decade",
    "DigitalThermometer",
    "ElectricalError",
    "Fault",
    "FixedPlace",
    "Indicator",
    "Meter",
    "Panel",
    "Probe",
    "ResistanceThermometer",
    "Resistor",
    "Scanner",
    "Scenario",
    "Simulator",
    "Source",
    "Thing",
    "TransmitterProbe",
]

LOOP = "/loop"


def _ascending(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] >= span[1]:
        raise ValueError(_("the lower end must come first"))
    return span


Span = Annotated[tuple[float, float], AfterValidator(_ascending)]
Medium = Literal["liquid", "powder", "metal", "air"]


class Thing(Record):
    """Anything on the bench. Wiring, hand actions and faults find it by its name."""

    name: Annotated[str, Field(min_length=1)]


class FixedPlace(Thing):
    """A place that keeps its temperature, such as a reference junction's copper block."""

    kind: Literal["place"] = "place"
    t_c: float
    medium: Medium = "liquid"
    depth_mm: PositiveFloat = 250.0


class Block(Thing):
    """A dry block, or a bath, served as a Fluke 9144.

    The axial profile, the bores and the loading are stated at ``rated_c`` and shrink to nothing at room temperature.
    """

    kind: Literal["block"] = "block"
    range_c: Span = (50.0, 660.0)
    medium: Medium = "metal"
    depth_mm: PositiveFloat = 150.0
    heating_k_per_min: PositiveFloat = 25.0
    cooling_k_per_min: PositiveFloat = 15.0
    response_s: PositiveFloat = 30.0
    """One over the control loop's natural angular frequency."""
    damping: Annotated[float, Field(gt=0, lt=1)] = 0.7
    """Less damping gives more overshoot."""
    tail: NonNegativeFloat = 0.003
    """The part of a step that the bores follow only with the time constant ``tail_s``."""
    tail_s: PositiveFloat = 360.0
    ripple_k: NonNegativeFloat = 0.004
    ripple_s: PositiveFloat = 130.0
    noise_k: NonNegativeFloat = 0.002
    noise_s: PositiveFloat = 40.0
    """The time over which the noise is correlated."""
    rated_c: float = 400.0
    axial_k: float = -0.025
    """The temperature 40 mm above the bottom minus that at the bottom. It grows with the square of the height."""
    bores_k: Annotated[tuple[float, ...], Field(min_length=1)] = (0.0, 0.005, -0.004, 0.002)
    loading_k: float = -0.01
    error_k: tuple[float, ...] = (-0.03, -0.06)
    """The display minus the temperature at the bottom of an unloaded bore, midway between rising and falling."""
    hysteresis_k: float = 0.02
    """How much warmer the bores are at one set-point after falling than after rising."""
    resolution_k: PositiveFloat = 0.01

    @classmethod
    def bath(cls, name: str, range_c: tuple[float, float], **changes: object) -> Self:
        """Return a stirred bath: slower, deeper, quieter and more even than a dry block."""
        motion = {"heating_k_per_min": 6.0, "cooling_k_per_min": 4.0, "response_s": 50.0, "tail": 0.001}
        field = {"axial_k": -0.001, "bores_k": (0.0, 0.002, -0.002, 0.001), "loading_k": 0.0, "hysteresis_k": 0.0}
        quiet = {"ripple_k": 0.0015, "noise_k": 0.0007, "medium": "liquid", "depth_mm": 300.0}
        return cls.checked({"name": name, "range_c": range_c, **motion, **field, **quiet, **changes})


class Probe(Thing):
    """A thermometer that can be put somewhere."""

    place: str = "room"
    bore: PositiveInt = 1
    error_k: tuple[float, ...] = ()
    """Its deviation with no current, fully immersed, midway between rising and falling."""
    lag_s: PositiveFloat = 8.0
    """Its time constant in a stirred liquid."""
    noise_k: NonNegativeFloat = 0.0003
    hysteresis_k: float = 0.0
    """Falling minus rising in the middle of ``loop_c``. The loop closes at both ends."""
    loop_c: Span = (0.0, 400.0)
    self_heating_k_per_mw: NonNegativeFloat = 0.03
    """In a stirred liquid; 1.2 times that in powder, 1.5 times in a metal block, 6 times in air."""
    diameter_mm: PositiveFloat = 6.0
    element_mm: NonNegativeFloat = 20.0
    stem_diameters: PositiveFloat = 1.8
    """The immersion above the element, in diameters, that reduces the stem error to 1/e."""
    shift_k: float = 0.0
    """A further deviation from strain, which annealing relaxes."""
    anneal_c: float = 400.0
    """Here the shift relaxes with a time constant of two hours; 50 K lower, e times more slowly."""


class ResistanceThermometer(Probe):
    """A probe that a meter reads in Ω. It departs from ``curve`` by its hidden errors."""

    kind: Literal["resistance"] = "resistance"
    curve: AnySensor = Field(default_factory=lambda: standard_sensor("pt100"))
    wires: Literal[2, 3, 4] = 4
    lead_ohm: NonNegativeFloat = 0.41
    """The loop resistance of two leads."""
    emf_uv: float = 0.0


class TransmitterProbe(Probe):
    """A Pt100 at 1 mA with a transmitter that gives 4 mA to 20 mA over ``span_c``."""

    kind: Literal["transmitter"] = "transmitter"
    span_c: Span = (0.0, 400.0)

    def loop_ma(self, sensed_c: float) -> float:
        """Return the current for a sensed temperature. It stops following at 3.8 mA and 20.5 mA."""
        low_c, high_c = self.span_c
        return min(max(4 + 16 * (sensed_c - low_c) / (high_c - low_c), 3.8), 20.5)


class DigitalThermometer(Probe):
    """A Pt100 at 1 mA with a display. With an interface it is served as a Fluke 1502A."""

    kind: Literal["digital"] = "digital"
    resolution_k: PositiveFloat = 0.01
    interface: bool = False


class Resistor(Thing):
    """A fixed resistor of this true value."""

    kind: Literal["resistor"] = "resistor"
    ohm: NonNegativeFloat
    lead_ohm: NonNegativeFloat = 0.05


class ElectricalError(Record):
    """What a meter reads or a source gives: (1 + gain) × value + offset + noise, in Ω, mV or mA."""

    offset: float = 0.0
    gain: float = 0.0
    noise: NonNegativeFloat = 0.0


class Decade(Thing):
    """A resistance decade that is dialled by hand."""

    kind: Literal["decade"] = "decade"
    ohms: ElectricalError = ElectricalError()
    lead_ohm: NonNegativeFloat = 0.05


class Source(Thing):
    """A calibrator for Ω, mV and mA, served as a Fluke 5522A."""

    kind: Literal["source"] = "source"
    ohms: ElectricalError = ElectricalError()
    millivolts: ElectricalError = ElectricalError()
    milliamps: ElectricalError = ElectricalError()
    lead_ohm: NonNegativeFloat = 0.05


class Meter(Thing):
    """A readout and what is wired to its channels."""

    channels: dict[str, str] = Field(default_factory=dict)
    ohms: ElectricalError = ElectricalError(noise=0.0003)
    millivolts: ElectricalError = ElectricalError(noise=0.0002)
    milliamps: ElectricalError = ElectricalError(noise=0.0001)

    def all_channels(self) -> list[str]:
        """Return the channels that the instrument has, wired or not."""
        raise NotImplementedError


class Scanner(Meter):
    """A Keysight 34970A with three 34901A cards: 4-wire on 101 to 110, 2-wire to 120, current on 121 and 122."""

    kind: Literal["scanner"] = "scanner"

    def all_channels(self) -> list[str]:
        return [str(slot + number) for slot in (100, 200, 300) for number in range(1, 23)]


class Bridge(Meter):
    """An Isotech milliK: channels 1, 2 and, for current, 3. Each millisKanner adds 10 to 17, 20 to 27, and so on."""

    kind: Literal["bridge"] = "bridge"
    ohms: ElectricalError = ElectricalError(noise=0.00003)
    scanners: Annotated[int, Field(ge=0, le=4)] = 0

    def all_channels(self) -> list[str]:
        added = [f"{unit}{number}" for unit in range(1, self.scanners + 1) for number in range(8)]
        return ["1", "3", *added] if added else ["1", "2", "3"]


class Panel(Thing):
    """What an indicator and a simulator under test have in common (DKD-R 5-5)."""

    sensor: str = "pt100"
    wires: Literal[2, 3, 4] = 4
    compensation: bool = False
    error_k: tuple[float, ...] = ()
    sensor_error_k: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    """Errors that replace ``error_k`` for single sensor types."""
    resolution_k: PositiveFloat = 0.1
    terminal_c: PositiveFloat = 24.5
    compensation_error_k: float = 0.0
    """What it takes its terminals' temperature to be, minus what that is."""
    wire_deviation_uv: dict[str, float] = Field(default_factory=dict)
    """By sensor type, the thermocouple wires' voltage minus the table's, between 0 °C and the terminals."""
    junction: str = "ice"
    """The place of the external reference junction."""
    electronic_junction_c: float | None = None
    """An electronic junction adds the voltage that makes it seem this warm, whatever its place is."""


class Indicator(Panel):
    """An indicator under test, fed by a source or a decade and read by eye."""

    kind: Literal["indicator"] = "indicator"
    input: str = ""
    noise_k: NonNegativeFloat = 0.0
    sensor_resolution_k: dict[str, PositiveFloat] = Field(default_factory=dict)
    """Resolutions that replace ``resolution_k`` for single sensor types."""


class Simulator(Panel):
    """A temperature simulator under test, dialled by hand and measured by a meter."""

    kind: Literal["simulator"] = "simulator"
    lead_ohm: NonNegativeFloat = 0.05


class Fault(Record):
    """Something that goes wrong ``at_s`` after the start, until ``duration_s`` has passed or ``count`` is used up.

    ========  ===========  =======================================================================================
    Kind      Target       Effect
    ========  ===========  =======================================================================================
    silence   instrument   A reply is lost.
    late      instrument   A reply comes only after the next command, ahead of that one's own reply.
    garbled   instrument   A reply is noise.
    drop      instrument   The connection is reset at the next command.
    refuse    instrument   As drop, and new connections are reset too: ``count`` of them, or three.
    protect   heat source  Set-points are ignored.
    overload  thing        It reads as an overload.
    open      thing        Its circuit is open.
    step      thing        Its signal is higher by ``size``, in Ω, mV, mA or K.
    ========  ===========  =======================================================================================

    Given neither end, the first four happen once and the last four stay. The bench's own ``SIM:`` requests suffer
    only from drop and refuse, so that the clock can run while an instrument is silent.
    """

    kind: Literal["silence", "late", "garbled", "drop", "refuse", "protect", "overload", "open", "step"]
    target: str
    at_s: NonNegativeFloat = 0.0
    duration_s: PositiveFloat | None = None
    count: PositiveInt | None = None
    size: float = 4.0


AnyThing = Annotated[
    FixedPlace
    | Block
    | ResistanceThermometer
    | TransmitterProbe
    | DigitalThermometer
    | Resistor
    | Decade
    | Source
    | Scanner
    | Bridge
    | Indicator
    | Simulator,
    Field(discriminator="kind"),
]

# The cells' temperatures are those of ITS-90, table 1, kept apart from the table that evaluates a job.
_CELLS_C = {
    "Ar": -189.3442,
    "Hg": -38.8344,
    "H2O": 0.01,
    "Ga": 29.7646,
    "In": 156.5985,
    "Sn": 231.928,
    "Zn": 419.527,
    "Al": 660.323,
    "Ag": 961.78,
}
STANDING_PLACES = (
    FixedPlace(name="ice", t_c=0.0),
    FixedPlace(name="air-tube", t_c=0.0, medium="air"),
    FixedPlace(name="filled-tube", t_c=0.0, medium="powder"),
    *(FixedPlace(name=name, t_c=t_c) for name, t_c in _CELLS_C.items()),
)


class Scenario(Record):
    """A whole bench. The room, the ice point with its two tubes and the fixed-point cells are always there."""

    things: tuple[AnyThing, ...]
    faults: tuple[Fault, ...] = ()
    seed: Annotated[int, Field(ge=0)] = 1
    start_s: float | None = None
    """Unix time at which the clock starts; without it, now."""
    room_c: float = 23.0

    def thing(self, name: str) -> AnyThing:
        """Return the thing of this name."""
        return {thing.name: thing for thing in self.things}[name]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = Counter(thing.name for thing in self.things)
        for name, count in names.items():
            if count > 1 or name == "room":
                raise ValueError(_("the name {name} is used twice").format(name=name))
        _require(names, (fault.target for fault in self.faults))
        places = {
            "room",
            *(each.name for each in (*STANDING_PLACES, *self.things) if isinstance(each, FixedPlace | Block)),
        }
        for thing in self.things:
            if isinstance(thing, Probe):
                _require(places, [thing.place])
            if isinstance(thing, Panel):
                _require(places, [thing.junction])
            if isinstance(thing, Meter):
                _require(thing.all_channels(), thing.channels)
        return self


def _require(known: Iterable[str], wanted: Iterable[str]) -> None:
    if missing := sorted(set(wanted) - set(known)):
        raise ValueError(_("the bench has no {name}").format(name=missing[0]))
