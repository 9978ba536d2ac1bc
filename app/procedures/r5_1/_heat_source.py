"""Clause 7: how even and steady each heat source is, from its record or from a survey in this job."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from app.procedures.equipment import Characterisation, Thermostat
from app.procedures.findings import Finding, Note
from app.procedures.heat_sources import characterised, suits
from app.procedures.items import Item
from app.procedures.job import Inputs
from app.procedures.job_data import JobData, enough_valid
from app.procedures.r5_1._entries import entered, labels, thermometers
from app.procedures.r5_1._measuring import channel_of, tasks_at, varied
from app.procedures.r5_1._stations import Station, by_source
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.steps import Step
from app.procedures.tasks import Hand, Task
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Table
from budgets.fields import Ask, asked_fields
from budgets.guidelines import r5_1
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["HEAT_SOURCE", "Survey", "heat_source_rows", "survey_tasks"]

_ROWS = {
    "axial_k": ("δT_axial", N_("Axial inhomogeneity")),
    "radial_k": ("δT_radial", N_("Radial inhomogeneity")),
    "instability_k": ("δT_Instab", N_("Instability")),
    "loading_k": ("δT_Load", N_("Loading")),
    "radiation_k": ("δT_Rad", N_("Radiation")),
}
_IN_EVERY_BUDGET = ("axial_k", "radial_k", "instability_k")


def _surveyed(survey: "Survey") -> bool:
    return survey.measure


def _in_air(survey: "Survey") -> bool:
    return survey.measure and survey.radiation


class Survey(Inputs):
    """A characterisation at the lowest and highest point of each heat source."""

    key = "survey"

    measure: Annotated[
        bool,
        Ask(
            N_("Characterise the heat sources in this job"),
            hint=N_("A second thermometer is moved about while the reference stays. It need not be calibrated."),
        ),
    ] = False
    duration_s: Annotated[
        float, Field(gt=r5_1.LEAST_SURVEY_S), Ask(N_("Record each position for"), "s", "min", when=_surveyed)
    ] = 1800.0
    height_mm: Annotated[float, Field(gt=0), Ask(N_("Height of the working volume"), "mm", when=_surveyed)] = 40.0
    positions: Annotated[
        int,
        Field(ge=2, le=12),
        Ask(N_("Bores or positions"), hint=N_("At the edge of the working volume."), when=_surveyed),
    ] = 3
    radiation: Annotated[bool, Ask(N_("Measure radiation too (in air)"), when=_surveyed)] = False
    low_emissivity: Annotated[float, Field(ge=0, lt=0.15), Ask(N_("Emissivity, bright"), when=_in_air)] = 0.05
    high_emissivity: Annotated[float, Field(gt=0.6, le=1), Ask(N_("Emissivity, dark"), when=_in_air)] = 0.9


class _Series(NamedTuple):
    """The tasks at one temperature."""

    station: Station
    moved: Item
    home: Task
    raised: Task
    aside: list[Task]
    loaded: Task
    sleeved: list[Task]
    failed: tuple[Item, ...] = ()
    """The thermometers that were moved before this one, and gave no result."""

    @property
    def tasks(self) -> list[Task]:
        return [self.home, self.raised, *self.aside, *self.sleeved, self.loaded]


def survey_tasks(data: JobData) -> list[Task]:
    """Return the measurements of the survey."""
    return [task for series in _all_series(data) for task in series.tasks]


def heat_source_rows(data: JobData, station: Station) -> list[Quantity]:
    """Return the rows of a heat source at a point. Loading and radiation are rows only where they are not zero."""
    source = station.place
    assert isinstance(source, Thermostat)
    lines = _lines(data, source)
    origins = [line.source for line in lines if line.source]
    note = "; ".join(dict.fromkeys((_with_fluid(source), *origins)))
    surveyed = any(series.station.place.uid == source.uid for series in _all_series(data))
    return [
        rectangular_row(_ROWS[field][0], _(_ROWS[field][1]), figure, "K", "measured" if surveyed else "register", note)
        for field, figure in _figures(data, station).items()
        if figure or field in _IN_EVERY_BUDGET
    ]


def _fluid(source: Thermostat) -> str:
    return source.fluid.strip() if source.design == "bath" else ""


def _with_fluid(source: Thermostat) -> str:
    return f"{source.label} ({_fluid(source)})" if _fluid(source) else source.label


def _lines(data: JobData, source: Thermostat) -> list[Characterisation]:
    return [line for line in _brought_up_to_date(data, source).characterisations if suits(line, source)]


def _figures(data: JobData, station: Station) -> dict[str, float]:
    source = station.place
    assert isinstance(source, Thermostat)
    if source.design == "bath" and not _fluid(source):
        raise InputError(_("{item}: enter its fluid on the bench.").format(item=source.label))
    lines, figures, lacking = _lines(data, source), {}, []
    for field in _ROWS if source.design == "air" else list(_ROWS)[:-1]:
        pairs = [(line.t_c, getattr(line, field)) for line in lines if getattr(line, field) is not None]
        if (figure := r5_1.worst_neighbour(pairs, station.t_c)) is None:
            lacking.append(_(asked_fields(Characterisation)[field].label))
        else:
            figures[field] = figure
    if lacking:
        text = _("{item} is not characterised for {temperature}: {entries}. Enter it on the bench, or measure it.")
        raise InputError(
            text.format(item=_with_fluid(source), temperature=celsius(station.t_c), entries="; ".join(lacking))
        )
    return figures


def _all_series(data: JobData) -> list[_Series]:
    def work() -> list[_Series]:
        if not entered(data, Survey).measure:
            return []
        ends = [station for own in by_source(data) for station in {own[0].t_c: own[0], own[-1].t_c: own[-1]}.values()]
        return [_series(data, station) for station in ends]

    return data.once("survey", work)


def _series(data: JobData, station: Station) -> _Series:
    """A thermometer that fails hands over to the next. That begins anew, since two differ by more than the bores."""
    candidates = (*station.references[1:], *thermometers(data.job))
    fetched = [item for item in candidates if channel_of(data, item.uid).by != "typed"]
    if not fetched or channel_of(data, station.references[0].uid).by == "typed":
        raise InputError(_("A survey needs the reference and one more thermometer that the computer reads."))
    for number, moved in enumerate(fetched):
        series = _series_with(data, station, moved)._replace(failed=tuple(fetched[:number]))
        if not _has_failed(data, series):
            break
    return series


def _has_failed(data: JobData, series: _Series) -> bool:
    """Tell whether the moved thermometer went dead in a measurement. A log can still be put right."""
    uid = series.moved.uid
    for attempt in (data.measured(task.key) for task in series.tasks if channel_of(data, uid).by == "interface"):
        if attempt and uid in attempt.channels:
            flags = data.averaged[attempt.uid].flags[:, attempt.channels.index(uid)]
            if uid in attempt.dropped or not enough_valid(flags):
                return True
    return False


def _series_with(data: JobData, station: Station, moved: Item) -> _Series:
    survey, source = entered(data, Survey), station.place
    assert isinstance(source, Thermostat)
    [usual] = tasks_at(data, station, "heat-source", "", "", averaging_s=survey.duration_s)
    usual = replace(usual, channels=tuple(channel_of(data, item.uid) for item in (station.references[0], moved)))
    names = {"item": moved.label, "height": format_number(survey.height_mm), "point": station.title}

    def task(name: str, title: str, sentence: str, *hands: Hand) -> Task:
        key = f"survey/{station.key}/{_fluid(source).casefold()}/{moved.uid}/{name}"
        named = replace(usual, key=key, title=title.format(**names), only_for=())
        return varied(named, sentence.format(**names), (Hand(moved.uid, "bore", 1), *hands))

    aside = []
    for number in range(2, survey.positions + 1):
        names["number"] = str(number)
        title, sentence = _("{point}, position {number}"), _("Put {item} in bore or position {number}.")
        aside.append(task(f"position/{number}", title, sentence, Hand(moved.uid, "bore", number)))
    sleeved = [
        task("bright", _("{point}, bright"), _("Put {item} in position 1, with the bright sleeve.")),
        task("dark", _("{point}, dark"), _("Put {item} in position 1, with the dark sleeve.")),
    ]
    return _Series(
        station,
        moved,
        task("home", _("{point}, in time"), _("Put {item} in bore or position 1.")),
        task(
            f"raised/{survey.height_mm!r}",
            _("{point}, raised"),
            _("Put {item} in bore or position 1, raised by {height} mm."),
            Hand(moved.uid, "withdraw", survey.height_mm),
        ),
        aside,
        task(
            "loaded",
            _("{point}, loaded"),
            _("Put {item} in bore or position 1, and fill the free places with rods or thermometers."),
            Hand(source.uid, "load", 1),
        ),
        sleeved if survey.radiation else [],
    )


def _result(data: JobData, series: _Series) -> Characterisation:
    source, fixed = series.station.place, series.station.references[0].uid
    assert isinstance(source, Thermostat)
    if _has_failed(data, series):
        text = _(
            "{point}: the survey has no result, since {items} gave too few valid readings. Mend {item} and measure "
            "the survey again, or switch it off and enter the figures on the bench."
        )
        items = labels((*series.failed, series.moved))
        raise InputError(text.format(point=series.station.title, items=items, item=series.moved.label))
    for task in series.tasks:
        if np.ptp(data.readings(task, fixed).times_s) <= r5_1.LEAST_SURVEY_S:
            raise InputError(_("{task} was recorded for 20 min or less. Measure it again.").format(task=task.title))

    def warmer_k(task: Task) -> float:
        return data.readings(task, series.moved.uid).mean_c - data.readings(task, fixed).mean_c

    survey, home_k, at_home = entered(data, Survey), warmer_k(series.home), data.readings(series.home, fixed)
    across_k = [warmer_k(task) for task in (series.home, *series.aside)]
    radiation_k = None
    if series.sleeved:
        bright_k, dark_k = map(warmer_k, series.sleeved)
        radiation_k = r5_1.radiation_k(dark_k - bright_k, survey.low_emissivity, survey.high_emissivity)
    origin = _("SIMULATED survey in job {job}") if data.simulated else _("Survey in job {job}")
    return Characterisation(
        t_c=series.station.t_c,
        axial_k=abs(warmer_k(series.raised) - home_k),
        radial_k=max(across_k) - min(across_k),
        instability_k=float(np.abs(at_home.temperatures_c - at_home.mean_c).max()),
        loading_k=abs(data.readings(series.loaded, fixed).mean_c - at_home.mean_c),
        radiation_k=radiation_k,
        fluid=_fluid(source),
        source=origin.format(job=data.job.title),
    )


def _brought_up_to_date(data: JobData, source: Thermostat) -> Thermostat:
    """Return a heat source in which the survey's lines take the place of older ones at the same temperature."""

    def work() -> Thermostat:
        new = [_result(data, series) for series in _all_series(data) if series.station.place.uid == source.uid]
        return characterised(source, new)

    return data.once(("characterised", source.uid), work)


def _is_waiting(data: JobData, source: Item) -> bool:
    return any(task.source == source.uid and not data.measured(task.key) for task in survey_tasks(data))


def _sources(data: JobData) -> list[list[Station]]:
    """Return the points of the heat sources that wait for no survey. What is wrong with the points, their step says."""
    try:
        groups = by_source(data)
    except InputError:
        return []
    return [own for own in groups if not _is_waiting(data, own[0].place)]


def _set_aside_findings(data: JobData) -> Iterator[Finding]:
    """Object to figures from the bench that hide a survey which was made in this job, and then switched off."""
    survey = entered(data, Survey)
    if survey.measure or not any(each.task.startswith("survey/") and each.average for each in data.attempts):
        return
    yield Finding("warning", _("A survey was measured in this job, but is not used."))
    surveyed = data.with_job(data.job.with_inputs(survey.changed(measure=True)))
    text = _("{point}: the survey gave {found} for “{entry}”, more than the bench has. Use it, or take it again.")
    with contextlib.suppress(InputError):  # an unfinished survey gives no figures
        for series in _all_series(surveyed):
            line = _result(surveyed, series)
            for field, figure_k in _figures(data, series.station).items():
                if (found_k := getattr(line, field) or 0.0) > figure_k + 1e-6:
                    entry = _(asked_fields(Characterisation)[field].label)
                    yield Finding("open", text.format(point=series.station.title, found=kelvin(found_k), entry=entry))


def _handover_findings(data: JobData) -> Iterator[Finding]:
    text = _("{point}: {items} gave too few valid readings in the survey, so {item} is moved instead.")
    with contextlib.suppress(InputError):  # the check of the figures says why there is no survey
        for series in (each for each in _all_series(data) if each.failed and not _has_failed(data, each)):
            names = {"point": series.station.title, "items": labels(series.failed), "item": series.moved.label}
            yield Finding("warning", text.format(**names))


def _check(data: JobData) -> Iterator[Finding]:
    yield from _set_aside_findings(data)
    yield from _handover_findings(data)
    for own in _sources(data):
        try:
            for station in own:
                _figures(data, station)
        except InputError as error:
            yield Finding("open", str(error))
        else:
            yield Finding("good", _("{item} is characterised for all its points.").format(item=own[0].place.label))


def _exhibits(data: JobData) -> list[Table]:
    rows = []
    in_air = any(source.design == "air" for source in data.job.bench.all(Thermostat))
    fields = [field for field in _ROWS if in_air or field != "radiation_k"]
    for station in (station for own in _sources(data) for station in own):
        try:
            figures = _figures(data, station)
        except InputError:
            continue
        rows.append((station.title, *(in_mk(figures.get(field)) for field in fields)))
    heads = (Column(_(asked_fields(Characterisation)[field].label), "mK") for field in fields)
    note = _("Between two characterised temperatures, the worse figure holds.")
    return [Table(_("What enters the budgets"), (Column(_("Point")), *heads), tuple(rows), note)] if rows else []


def _keeps(data: JobData) -> list[Thermostat]:
    sources = [source for own in _sources(data) if isinstance(source := own[0].place, Thermostat)]
    return [new for source in sources if (new := _brought_up_to_date(data, source)) != source]


def _notes(data: JobData, device: Thermometer) -> list[Note]:
    text = _("Comparison with standard thermometers in {item}, from {low} to {high}.")
    return [
        Note(_("Method"), text.format(item=_with_fluid(source), low=celsius(own[0].t_c), high=celsius(own[-1].t_c)))
        for own in _sources(data)
        if isinstance(source := own[0].place, Thermostat)
    ]


HEAT_SOURCE = Step(
    key="heat-source",
    title=N_("Heat source"),
    clause="DKD-R 5-1: 7",
    guidance=N_(
        "Each heat source must be characterised, with its fluid, over the range in which it is used. "
        "If the bench has no figures for it, measure them here."
    ),
    applies=lambda job: bool(job.bench.all(Thermostat)),
    inputs=(Survey,),
    check=lambda data: list(_check(data)),
    exhibits=_exhibits,
    notes=_notes,
    keeps=_keeps,
)
