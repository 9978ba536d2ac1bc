"""Where and at which temperatures the devices are calibrated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Annotated, ClassVar

from pydantic import Field

from app.procedures.equipment import FixedPointCell, ReferenceThermometer, Thermostat
from app.procedures.fitness import curve_in_use, extended_curve
from app.procedures.items import Item
from app.procedures.job import Inputs, Job
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import entered, room_c
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.fields import Ask, Record
from budgets.sensors import CALIBRATION_MARGIN_K, FIXED_POINTS, Sensor
from resources.language import N_, _

__all__ = [
    "PointEntry",
    "Points",
    "Station",
    "by_source",
    "furthest",
    "range_c",
    "stands",
    "station_in",
    "stations",
    "stations_near",
]

_MOST_POINTS = 100
_Celsius = Annotated[float, Field(gt=-273.15, le=1100)]


def _places(job: Job | None) -> Mapping[str, str]:
    equipment = job.bench.equipment if job else ()
    return {item.uid: item.label for item in equipment if isinstance(item, Thermostat | FixedPointCell)}


class PointEntry(Record):
    """One point of a job that mixes heat sources and fixed points."""

    place: Annotated[str, Ask(N_("Heat source or fixed point"), choices=_places)] = ""
    t_c: Annotated[_Celsius | None, Ask(N_("Temperature"), "°C", hint=N_("Leave it empty for a fixed point."))] = None
    depth_mm: Annotated[
        float | None,
        Field(gt=0),
        Ask(N_("Immersion depth"), "mm", hint=N_("Only where it differs from that of the step Immersion.")),
    ] = None


class Points(Inputs):
    """The calibration points, as agreed with the customer."""

    key = "points"
    planned: ClassVar[tuple[str, ...]] = ("temperatures_c", "mixed", "entries")

    temperatures_c: Annotated[
        tuple[_Celsius, ...],
        Field(max_length=_MOST_POINTS),
        Ask(
            N_("Temperatures"),
            "°C",
            hint=N_("At least two, such as 0; 100; 200. They are measured from low to high."),
            when=lambda points: not points.mixed,
        ),
    ] = ()
    mixed: Annotated[bool, Ask(N_("Several heat sources, or fixed points"))] = False
    entries: Annotated[
        tuple[PointEntry, ...], Field(max_length=_MOST_POINTS), Ask(N_("Points"), when=lambda points: points.mixed)
    ] = ()


@dataclass(frozen=True)
class Station:
    """A temperature in a heat source with its standards, or a fixed point."""

    place: Thermostat | FixedPointCell
    t_c: float
    references: tuple[ReferenceThermometer, ...] = ()
    depth_mm: float | None = None

    @property
    def key(self) -> str:
        """What its measurements and budgets are stored under."""
        return f"{self.place.uid}/{self.t_c + 0.0!r}"

    @property
    def title(self) -> str:
        """Its temperature and place."""
        return _("{temperature} in {place}").format(temperature=celsius(self.t_c), place=self.place.label)


def stations(data: JobData) -> tuple[Station, ...]:
    """Return the points in the order of the run: one place after the other, and each from low to high."""
    return data.once("stations", lambda: _stations(data))


def stations_near(data: JobData, t_c: float) -> list[Station]:
    """Return the points to which a measured temperature may belong. A fixed point without offset is met exactly."""
    gap_k = min(abs(station.t_c - t_c) for station in stations(data))
    reach_k = gap_k + CALIBRATION_MARGIN_K if gap_k > 1e-6 else 1e-6
    return [station for station in stations(data) if abs(station.t_c - t_c) <= reach_k]


def range_c(data: JobData) -> tuple[float, float]:
    """Return the lowest and the highest point."""
    temperatures_c = [station.t_c for station in stations(data)]
    return min(temperatures_c), max(temperatures_c)


def by_source(data: JobData) -> list[list[Station]]:
    """Return the points of each heat source, without the fixed points."""
    heated = (station for station in stations(data) if isinstance(station.place, Thermostat))
    return [list(own) for _uid, own in groupby(heated, lambda station: station.place.uid)]


def furthest(data: JobData, among: Sequence[Station]) -> Station:
    """Return the point that is furthest from the room's temperature."""
    return max(among, key=lambda station: abs(station.t_c - room_c(data)))


def station_in(job: Job, source: Thermostat, t_c: float, depth_mm: float | None = None) -> Station:
    """Return a temperature in a heat source with the first two standards whose range holds it.

    Only where there is none, a standard with a recorded reason is taken beyond its range.
    """
    standing = [each for each in job.bench.all(ReferenceThermometer) if stands(each, t_c)]
    references = [each for each in standing if _covers(each.sensor, t_c)]
    references = references or [each for each in standing if _covers(curve_in_use(job, each), t_c)]
    if not references:
        text = _(
            "No reference thermometer on the bench can be used at {temperature}. Change the point, or add a standard."
        )
        if any(_covers(extended_curve(each), t_c) for each in standing):
            text = _(
                "No reference thermometer on the bench is calibrated for {temperature}. Change the point, or add a "
                "standard. To depart from DKD-R 5-1, 1 and extrapolate, record a reason under Bench ▸ Exceptions."
            )
        raise InputError(text.format(temperature=celsius(t_c)))
    return Station(source, t_c, tuple(references[:2]), depth_mm)


def stands(item: Item, t_c: float) -> bool:
    """Tell whether a temperature is within an item's limits, as far as they are known."""
    lowest_c, highest_c = item.limits_c
    return (lowest_c is None or lowest_c <= t_c) and (highest_c is None or t_c <= highest_c)


def _covers(curve: Sensor, t_c: float) -> bool:
    return curve.limits_c[0] <= t_c <= curve.limits_c[1]


def _stations(data: JobData) -> tuple[Station, ...]:
    job, points = data.job, entered(data, Points)
    if points.mixed:
        found = [_station_of(job, entry, number) for number, entry in enumerate(points.entries, 1)]
    elif len(sources := job.bench.all(Thermostat)) == 1:
        found = [station_in(job, sources[0], t_c) for t_c in points.temperatures_c]
    elif sources:
        raise InputError(_("The bench has several heat sources. Tick the box, and say which point is in which."))
    else:
        raise InputError(_("Put a heat source on the bench, or tick the box and choose fixed points."))
    if len({round(station.t_c, 1) for station in found}) < 2:
        raise InputError(_("Enter at least two temperatures (DKD-R 5-1, 5)."))
    keys = [station.key for station in found]
    if twice := next((station for station in found if keys.count(station.key) > 1), None):
        raise InputError(_("{point} is listed twice.").format(point=twice.title))
    starts_c = {station.place.uid: station.t_c for station in sorted(found, key=lambda station: -station.t_c)}

    def order(station: Station) -> tuple[float, bool, str, float]:
        return starts_c[station.place.uid], bool(station.references), station.place.uid, station.t_c

    return tuple(sorted(found, key=order))


def _station_of(job: Job, entry: PointEntry, number: int) -> Station:
    place = next((item for item in job.bench.equipment if item.uid == entry.place), None)
    if isinstance(place, FixedPointCell) and place.point in FIXED_POINTS:
        t_c = FIXED_POINTS[place.point].t_c
        if entry.t_c is not None and abs(entry.t_c - t_c) > 0.5:
            text = _("Point {number}: {item} is at {temperature}. Leave the temperature empty.")
            raise InputError(text.format(number=number, item=place.label, temperature=celsius(t_c)))
        return Station(place, t_c, (), entry.depth_mm)
    if not isinstance(place, Thermostat):
        raise InputError(_("Point {number}: choose its heat source or fixed point.").format(number=number))
    if entry.t_c is None:
        raise InputError(_("Point {number}: enter its temperature.").format(number=number))
    return station_in(job, place, entry.t_c, entry.depth_mm)
