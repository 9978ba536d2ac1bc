"""What is entered for sensor pairs, and the measurements that follow from it."""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal, cast

from pydantic import Field

from app.procedures.equipment import Thermostat
from app.procedures.heat_sources import largest_signal
from app.procedures.items import Device, HighestC, LowestC
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.tasks import Channel, Hand, Task, wired_channel
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.guidelines.lab_note import SLOPE_TOLERANCES
from budgets.sensors import AnySensor, standard_sensor
from resources.language import N_, _

__all__ = ["Mounting", "Pairing", "SensorPair", "channels", "channels_of", "heat_source", "pairs", "plan", "working_c"]

_Celsius = Annotated[float, Field(gt=-273.15, le=1100)]
_MOST_POINTS = 100
_LEAST_STEP_K = 0.5


class SensorPair(Device):
    """Two sensors of one kind. B is calibrated to A."""

    sensor_a: Annotated[str, Ask(N_("Sensor A"), hint=N_("Its number or place. It is left as it is."))] = ""
    sensor_b: Annotated[str, Ask(N_("Sensor B"), hint=N_("Its number or place. It is corrected to A."))] = ""
    sensor: Annotated[AnySensor, Ask(N_("Curve"), hint=N_("The nominal curve of both."))] = Field(
        default_factory=lambda: standard_sensor("pt1000")
    )
    tolerance: Annotated[
        str,
        Ask(
            N_("Class"),
            hint=N_("It limits how far the two slopes differ."),
            choices=lambda context: {name: name for name in SLOPE_TOLERANCES},
        ),
        Field(pattern="^(" + "|".join(SLOPE_TOLERANCES) + ")$"),
    ] = "B"
    current_ma: Annotated[
        float | None, Field(gt=0), Ask(N_("Measuring current"), "mA", hint=N_("The results hold for this one alone."))
    ] = None
    lowest_c: LowestC = None
    highest_c: HighestC = None

    @property
    def description(self) -> str:
        return _("Pair of resistance sensors for temperature differences")


class Mounting(Inputs):
    """How both sensors are brought to one temperature."""

    key = "mounting"
    planned: ClassVar[tuple[str, ...]] = ("description",)

    description: Annotated[
        str, Ask(N_("Mounting"), hint=N_("How the sensors are mounted and bridged. It is stated on the certificate."))
    ] = ""
    gradient_k: Annotated[
        float | None,
        Field(ge=0),
        Ask(
            N_("Difference between their places ±"),
            "K",
            "mK",
            N_("Left empty, it is the heat source's axial and radial inhomogeneity."),
        ),
    ] = None


def _is_one_point(pairing: "Pairing") -> bool:
    return pairing.method == "one-point"


class Pairing(Inputs):
    """The temperatures, and the form of the correction."""

    key = "pairing"
    planned: ClassVar[tuple[str, ...]] = ("temperatures_c", "method", "working_c", "within_k")

    temperatures_c: Annotated[
        tuple[_Celsius, ...],
        Field(max_length=_MOST_POINTS),
        Ask(N_("Temperatures"), "°C", hint=N_("Across the range of use, such as 20; 25; 30.")),
    ] = ()
    method: Annotated[
        Literal["one-point", "multi-point"],
        Ask(N_("Calibration"), choices={"one-point": N_("One-point"), "multi-point": N_("Multi-point")}),
    ] = "multi-point"
    working_c: Annotated[
        _Celsius | None,
        Ask(
            N_("Calibrate at"),
            "°C",
            hint=N_("One of the temperatures; left empty, the middle one. The others show what remains."),
            when=lambda pairing: _is_one_point(pairing) and len(pairing.temperatures_c) > 1,
        ),
    ] = None
    within_k: Annotated[
        float,
        Field(ge=0, le=500),
        Ask(
            N_("Used within ±"),
            "K",
            hint=N_("How far from this temperature the pair is used. The class limits what remains there."),
            when=lambda pairing: _is_one_point(pairing) and len(pairing.temperatures_c) == 1,
        ),
    ] = 5.0


def pairs(job: Job) -> tuple[SensorPair, ...]:
    """Return the devices."""
    return cast(tuple[SensorPair, ...], job.devices)


def heat_source(job: Job) -> Thermostat:
    """Return what brings the sensors to each temperature."""
    sources = job.bench.all(Thermostat)
    if len(sources) != 1:
        raise InputError(_("Put one heat source on the bench: a bath, a block or a temperature-controlled box."))
    return sources[0]


def working_c(job: Job) -> float:
    """Return the temperature of the one-point calibration."""
    pairing, temperatures_c = job.inputs(Pairing), _temperatures_c(job)
    if pairing.working_c is None or not _is_one_point(pairing) or len(temperatures_c) == 1:
        return min(temperatures_c, key=lambda t_c: abs(2 * t_c - temperatures_c[0] - temperatures_c[-1]))
    if pairing.working_c not in temperatures_c:
        raise InputError(
            _("{temperature} is not among the temperatures.").format(temperature=celsius(pairing.working_c))
        )
    return pairing.working_c


def channels_of(job: Job, pair: SensorPair) -> tuple[Channel, Channel]:
    """Return the channels of sensors A and B."""
    if pair.sensor.unit != "Ω":
        raise InputError(_("{item} must be a resistance thermometer.").format(item=pair.label))
    largest = largest_signal(pair.sensor, job.inputs(Pairing).temperatures_c or (25.0,))
    first, second = (
        wired_channel(job, pair, pair.sensor, key=key, name=name.format(item=pair.label), largest=largest)
        for key, name in ((pair.uid, _("{item}, A")), (f"{pair.uid}/b", _("{item}, B")))
    )
    return first, second


def channels(job: Job) -> list[Channel]:
    """Return the channels of all pairs."""
    return [channel for pair in pairs(job) for channel in channels_of(job, pair)]


def plan(data: JobData) -> list[Task]:
    """Return a measurement at each temperature, from low to high."""
    job = data.job
    source, wired = heat_source(job), tuple(channels(job))
    text = _("Put the sensors in {item} as they are mounted, the two of each pair in close thermal contact.")
    return [
        Task(
            key=f"{source.uid}/{t_c + 0.0!r}",
            step="points",
            title=celsius(t_c),
            channels=wired,
            setup=text.format(item=source.label),
            hands=tuple(Hand(channel.key, "move", source.uid) for channel in wired),
            source=source.uid,
            setpoint_c=t_c,
        )
        for t_c in _temperatures_c(job)
    ]


def _temperatures_c(job: Job) -> list[float]:
    pairing = job.inputs(Pairing)
    temperatures_c = sorted(pairing.temperatures_c)
    if not temperatures_c:
        raise InputError(_("Enter the temperatures."))
    if len(temperatures_c) == 1 and not _is_one_point(pairing):
        raise InputError(_("A multi-point calibration needs at least two temperatures."))
    if any(high - low < _LEAST_STEP_K for low, high in pairwise(temperatures_c)):
        raise InputError(_("The temperatures must lie at least 0.5 K apart."))
    return temperatures_c
