"""Chapter 6: all that is reported of one device. The certificate itself names the temperature scale (6.1)."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence

from app.procedures.findings import Note
from app.procedures.job_data import JobData
from app.procedures.r5_5._conformity import assessed_points, conformity_statements, specification_of
from app.procedures.r5_5._instrument import Instrument, Range
from app.procedures.r5_5._plan import equipment_of, range_channels
from app.procedures.results import Calibration, Point, deviation_chart, results_table
from app.procedures.wording import celsius
from budgets.errors import InputError
from budgets.exhibits import Chart, Table
from budgets.guidelines.r5_5 import reference_table
from resources.language import _

__all__ = ["calibration", "range_table"]


def calibration(data: JobData, device: Instrument) -> Calibration:
    """Evaluate one device. Why a point has no result, the step of its set-up reports."""
    measured = {span: own for span in device.ranges if (own := assessed_points(data, device, span))}
    points = tuple(point for own in measured.values() for point in own)
    tables = [range_table(data, device, span.title, own) for span, own in measured.items()]
    return Calibration(
        device=device,
        points=points,
        results=(*tables, *_charts(data, measured)),
        conditions=tuple(_conditions(device)),
        statements=(*_statements(data, device), *conformity_statements(data, device)),
        equipment=_equipment(data, device),
    )


def range_table(data: JobData, device: Instrument, title: str, points: Sequence[Point]) -> Table:
    """Return the temperature that the signal stands for, beside the indication or the setting (6.2)."""
    reading = _("Indication") if device.is_indicator else _("Setting")
    return results_table(data, title, points, _("Equivalent temperature"), reading)


def _charts(data: JobData, measured: Mapping[Range, Sequence[Point]]) -> Iterator[Chart]:
    """One chart can show one tolerance only, so the ranges that share one share a chart."""
    groups: dict[object, list[Point]] = {}
    for span, points in measured.items():
        groups.setdefault(specification_of(data.job, span) if points[0].assessment else None, []).extend(points)
    return (deviation_chart(data, points) for points in groups.values())


def _equipment(data: JobData, device: Instrument) -> tuple[str, ...]:
    used = set()
    for span in device.ranges:
        with contextlib.suppress(InputError):  # the bench's step says what is missing
            used |= {item.uid for item in equipment_of(data.job, device, span)}
            used |= {channel.instrument for channel in range_channels(data.job, device, span)}
    return tuple(item.uid for item in data.job.bench.equipment if item.uid in used)


def _conditions(device: Instrument) -> Iterator[Note]:
    if device.is_indicator:
        text = _(
            "The indicator was calibrated by electrical simulation: an electrical standard took the place of the "
            "sensor. No physical temperature was realised for it to measure."
        )
    else:
        text = _(
            "The simulator was calibrated by electrical measurement: an electrical standard measured its output. "
            "No physical temperature was realised for it."
        )
    yield Note(_("Electrical calibration"), text)
    tables: dict[str, dict[str, None]] = {}
    for span in device.ranges:
        tables.setdefault(reference_table(span.sensor), {})[span.sensor_name] = None
    yield Note(_("Reference functions"), "\n".join(f"{', '.join(names)}: {table}" for table, names in tables.items()))
    text = _("{range}: {low} to {high}")
    lines = (
        text.format(range=span.title, low=celsius(min(span.points_c)), high=celsius(max(span.points_c)))
        if len(span.points_c) > 1
        else span.point_title(span.points_c[0])
        for span in device.ranges
        if span.points_c
    )
    yield Note(_("Calibrated ranges"), "\n".join(lines))


def _statements(data: JobData, device: Instrument) -> Iterator[Note]:
    yield Note(_("Reading the results"), " ".join(_meaning(data, device)))
    settings = {span.compensation for span in device.ranges if span.is_thermocouple}
    if "on" in settings:
        text = _(
            "These results were found with the device's own cold-junction compensation switched on, and include its "
            "error. Their uncertainty includes the external junction and the wires of the calibration."
        )
        yield Note(_("Compensation on"), text)
    if "off" in settings:
        text = _(
            "These results were found with the device's own cold-junction compensation switched off. They hold only "
            "where it is used with an external reference junction or compensation."
        )
        yield Note(_("Compensation off"), text)
    if device.is_indicator:
        text = _("A sensor that is used with it needs a calibration of its own.")
    else:
        text = _("Thermocouple wires that are used with it need a calibration of their own.") if settings else ""
    scope = _("The results hold for the device alone, and only for the sensor types, settings and ranges listed.")
    yield Note(_("Scope"), f"{scope} {text}".strip())


def _meaning(data: JobData, device: Instrument) -> Iterator[str]:
    as_deviation = data.job.lab.report_as == "deviation"
    if device.is_indicator:
        yield _("The equivalent temperature is the one that the input signal stands for by the reference function.")
        if as_deviation:
            yield _("The deviation is the indication minus that temperature.")
        else:
            yield _("The correction is added to the indication to give that temperature.")
        return
    yield _("The equivalent temperature is the one that the measured output stands for by the reference function.")
    if as_deviation:
        yield _("The deviation is the setting minus that temperature: where it is positive, the output is too low.")
    else:
        yield _("The correction is added to the setting to give that temperature.")
