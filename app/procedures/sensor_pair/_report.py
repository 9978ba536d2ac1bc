"""A pair's tables and charts, and what its certificate says."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from app.procedures._equipment_rows import readout_of
from app.procedures.findings import Note
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.results import Calibration, results_table
from app.procedures.sensor_pair._plan import Mounting, SensorPair, channels_of, heat_source
from app.procedures.sensor_pair._results import Outcome, is_measured, outcome_of, points_of, reached_c
from app.procedures.wording import celsius, in_mk
from budgets.exhibits import Chart, Column, Curve, Table
from budgets.guidelines.lab_note import SLOPE_TOLERANCES, one_point_limit_k
from budgets.numbers import format_decimal, format_number
from resources.language import N_, _

__all__ = ["calibration", "correction_table", "remaining_chart"]

_METHODS = {"one-point": N_("One-point"), "multi-point": N_("Multi-point")}


def calibration(data: JobData, pair: SensorPair) -> Calibration:
    """Return all that is reported of a pair. There is no correction before every temperature is measured."""
    job, points = data.job, points_of(data, pair)
    if not points:
        return Calibration(device=pair)
    used = {heat_source(job).uid, *(channel.instrument for channel in channels_of(job, pair))}
    so_far = Calibration(
        device=pair,
        points=points,
        results=(
            results_table(data, _("Sensor B against sensor A, uncorrected"), points, _("Sensor A"), _("Sensor B")),
        ),
        conditions=tuple(_conditions(job, pair)),
        equipment=tuple(item.uid for item in job.bench.equipment if item.uid in used),
    )
    if not is_measured(data):
        return so_far
    outcome = outcome_of(data, pair)
    chosen = (outcome.method,)
    remaining = (_remaining_table(outcome),) if len(points) > 1 else ()
    return replace(
        so_far,
        further_cases=(outcome.in_use,),
        results=(
            *so_far.results,
            correction_table(outcome, chosen),
            *remaining,
            remaining_chart(pair, outcome, chosen),
        ),
        statements=tuple(_statements(pair, outcome)),
    )


def correction_table(outcome: Outcome, methods: tuple[str, ...], title: str = "") -> Table:
    """Return the coefficients of some methods."""
    columns = (Column(_("Calibration")), Column("k₀"), Column("k₁", "Ω⁻¹"))
    rows = tuple(
        (_(_METHODS[method]), Decimal(f"{each.k0:z.9f}"), Decimal(f"{each.k1_per_ohm:z.13f}" if each.k1_per_ohm else 0))
        for method, each in outcome.corrections.items()
        if method in methods
    )
    note = _("Corrected resistance of sensor B = R × (1 + k₀ + k₁ × R), where R is its reading.")
    return Table(title or _("Correction"), columns, rows, note)


def remaining_chart(
    pair: SensorPair, outcome: Outcome, methods: tuple[str, ...], *, uncorrected: bool = False
) -> Chart:
    """Return what remains after some methods, with U for the chosen one. A single point gets eq. (49)."""
    x = tuple(point.reference_c for point in outcome.points)
    errors = tuple(1000 * point.expanded_k for point in outcome.points)
    curves = []
    for method in (method for method in outcome.remaining_k if method in methods):
        y = tuple(1000 * each for each in outcome.remaining_k[method])
        curves.append(Curve(_(_METHODS[method]), x, y, errors if method == outcome.method else ()))
    if uncorrected:
        curves.append(Curve(_("Uncorrected"), x, tuple(1000 * point.deviation for point in outcome.points)))
    if len(x) == 1:
        half_k = (outcome.range_c[1] - outcome.range_c[0]) / 2
        limit_mk = 1000 * one_point_limit_k(SLOPE_TOLERANCES[pair.tolerance], half_k)
        label, ends = _("Limit of class {name}").format(name=pair.tolerance), (x[0] - half_k, x[0] + half_k)
        curves += (Curve(label, ends, (-end, end), style="limit") for end in (limit_mk, -limit_mk))
    return Chart(_("Remaining error"), _("Sensor A / °C"), _("B minus A / mK"), tuple(curves))


def _remaining_table(outcome: Outcome) -> Table:
    rows = tuple(
        (Decimal(f"{point.reference_c:z.2f}"), in_mk(remaining_k))
        for point, remaining_k in zip(outcome.points, outcome.remaining_k[outcome.method], strict=True)
    )
    return Table(_("After correction"), (Column(_("Sensor A"), "°C"), Column(_("B minus A"), "mK")), rows)


def _conditions(job: Job, pair: SensorPair) -> Iterator[Note]:
    text = _("Both sensors were held at one temperature in {item}, and were read with four wires.")
    yield Note(_("Method"), text.format(item=heat_source(job).label))
    yield Note(_("Curve"), pair.sensor.title)
    for topic, name, channel in zip(
        (_("Sensor A"), _("Sensor B")), (pair.sensor_a, pair.sensor_b), channels_of(job, pair), strict=True
    ):
        text = _("{sensor}, read on {meter}, channel {channel}.") if channel.input else _("{sensor}, read on {meter}.")
        yield Note(topic, text.format(sensor=name or "–", meter=readout_of(job, channel).label, channel=channel.input))
        if (channel.offset, channel.gain) != (0, 1):
            yield Note(topic, _("Its readings include the meter's matching, and must do so in use."))
    yield Note(_("Measuring current"), f"{format_number(pair.current_ma or 0.0)} mA")
    if mounting := job.inputs(Mounting).description.strip():
        yield Note(_("Mounting"), mounting)


def _statements(pair: SensorPair, outcome: Outcome) -> Iterator[Note]:
    result = outcome.in_use.result
    figures = {
        "low": celsius(outcome.range_c[0]),
        "high": celsius(outcome.range_c[1]),
        "working": celsius(reached_c(outcome.working)),
        "expanded": format_decimal(result.rounded[1].scaleb(3)),
        "k": format_number(result.k, decimals=2),
        "name": pair.tolerance,
        "percent": format_number(100 * one_point_limit_k(SLOPE_TOLERANCES[pair.tolerance], 1.0)),
    }
    sentences = [
        _("From {low} to {high}, the corrected sensors agree at equal temperature within U = {expanded} mK (k = {k}).")
    ]
    if outcome.method == "one-point":
        sentences.append(_("The correction was found at {working}."))
    if len(outcome.points) == 1:
        sentences.append(_("What remains at other temperatures was not measured; it is the limit of class {name}."))
    elif len(outcome.points) == 2:
        sentences.append(_("Two temperatures do not show what remains between them."))
    sentences.append(
        _("The slope was not calibrated: for class {name}, a difference is in error by up to {percent} % more.")
    )
    yield Note(_("After correction"), " ".join(sentence.format(**figures) for sentence in sentences))
    text = _(
        "The results hold for the two sensors together, as mounted, on the same meter channels, in the same range and "
        "at the same current. They say nothing about the temperature itself: that of sensor A is read from its "
        "nominal curve."
    )
    yield Note(_("Scope"), text)
