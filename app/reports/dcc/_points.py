"""Finds the calibration points in a DCC's tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from app.reports.dcc._parse import Element, Values, refers_to, text_at, values_of
from app.reports.dcc._units import ZERO_CELSIUS_K, scale_between
from budgets.errors import InputError
from budgets.sensors import Sensor
from resources.language import _

__all__ = ["CertifiedPoint", "read_points", "stated_in"]

_SIGNALS = ("°C", "Ω", "mV", "mA")
_APART_K = 1.0


@dataclass(frozen=True)
class CertifiedPoint:
    """One row of a certificate. What it does not state is None."""

    series: str
    reference_c: float
    reading: float | None
    unit: str
    deviation_k: float | None
    expanded_k: float | None
    k: float


def read_points(root: Element, sensor: Sensor | None = None) -> list[CertifiedPoint]:
    """Return the rows of all tables with reference temperatures. U becomes kelvin by the curve, or by the points."""
    points = []
    for result in root.iterfind("measurementResults/measurementResult/results/result"):
        for table in (*result.iter("data"), *result.iter("list")):
            points += _table(table.findall("quantity"), text_at(result, "name"), sensor)
    return points


def stated_in(quantities: Sequence[Element], meaning: str, unit: str) -> Values | None:
    """Return the first quantity with a reference type that can be given in a unit. "°C" is a temperature."""
    forms = [form for each in quantities if refers_to(each, meaning) for form in values_of(each)]
    for form in sorted(forms, key=lambda form: (all(map(math.isnan, form.expanded)), form.unit != unit)):
        if form.unit is not None and (power := scale_between(form.unit, unit)) is not None:
            offset = float(ZERO_CELSIUS_K) if unit == "°C" != form.unit else 0.0
            values = [round(value * 10.0**power - offset, 10) for value in form.values]
            return Values(unit, values, [each * 10.0**power for each in form.expanded], form.k)
    return None


def _table(quantities: Sequence[Element], series: str, sensor: Sensor | None) -> list[CertifiedPoint]:
    reference = stated_in(quantities, "referenceValue", "°C")
    if reference is None:
        return []
    reading = next(filter(None, (stated_in(quantities, "measuredValue", unit) for unit in _SIGNALS)), None)
    deviation = stated_in(quantities, "measurementError", "K")
    if deviation is None and (correction := stated_in(quantities, "correction", "K")):
        deviation = correction._replace(values=[-value for value in correction.values])
    if any(column and len(column.values) != len(reference.values) for column in (reading, deviation)):
        raise InputError(_("{table}: its columns differ in length").format(table=series))
    points = []
    for row, t_c in enumerate(reference.values):
        # The reference's own uncertainty is not that of the result, so it is never taken.
        stated = [(deviation.expanded[row], deviation.k[row])] if deviation else []
        if reading:
            stated.append((reading.expanded[row] / _slope(reference, reading, row, sensor), reading.k[row]))
        expanded_k, k = next(((u, k) for u, k in stated if math.isfinite(u) and k > 0), (None, 2.0))
        unit = (reading.unit or "") if reading else ""
        if math.isfinite(t_c):
            points.append(CertifiedPoint(series, t_c, _at(reading, row), unit, _at(deviation, row), expanded_k, k))
    return points


def _at(column: Values | None, row: int) -> float | None:
    return column.values[row] if column and math.isfinite(column.values[row]) else None


def _slope(reference: Values, reading: Values, row: int, sensor: Sensor | None) -> float:
    """Return the size of the signal per kelvin: from the curve, or from the nearest other temperature."""
    t_c = reference.values[row]
    if reading.unit == "°C":
        return 1.0
    if sensor and sensor.unit == reading.unit and sensor.limits_c[0] <= t_c <= sensor.limits_c[1]:
        return abs(float(sensor.slope(t_c)))
    others = (
        (abs(other_c - t_c), abs(signal - reading.values[row]))
        for other_c, signal in zip(reference.values, reading.values, strict=True)
        if abs(other_c - t_c) >= _APART_K
    )
    step_k, step = min(others, default=(1.0, 0.0))
    return step / step_k or math.nan
