"""The drift of a piece of equipment, from its earlier calibrations (DKD-R 5-1, 9)."""

import datetime
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import ROUND_UP, Context, Decimal
from typing import NamedTuple

from app.procedures.equipment import Equipment, ReferenceThermometer
from app.procedures.fitness import due_date
from app.records._entries import EarlierCalibration, EquipmentEntry
from budgets.exhibits import Chart, Curve
from budgets.numbers import format_number
from resources.language import _, date_text

__all__ = ["DRIFT_FIELDS", "Drift", "amount_text", "drifts", "usable_range_c"]

_DAYS_A_YEAR = 365.25
# kind: (the field that its calibration states, its unit)
_STATED = {
    "cell": ("offset_k", "K"),
    "resistor": ("resistance_ohm", "Ω"),
    "wires": ("deviation_mv", "mV"),
    "junction": ("offset_k", "K"),
}
# (kind, unit): the field that fills the drift row, or the function whose figures do
DRIFT_FIELDS = {
    ("reference", "K"): "drift_k",
    ("cell", "K"): "drift_k",
    ("junction", "K"): "drift_k",
    ("resistor", "Ω"): "drift_ohm",
    ("wires", "mV"): "drift_mv",
    ("bridge", "1"): "ratio_drift",
}
_FUNCTIONS = {"Ω": "resistance", "mV": "voltage", "mA": "current"}

_Series = dict[tuple[str, str], dict[datetime.date, float]]


class Drift(NamedTuple):
    """What a piece of equipment's history says of one of its quantities."""

    unit: str
    half_width: float
    """The largest change between two calibrations, scaled up where the present interval is longer, and rounded up."""
    chart: Chart
    explanation: str
    proposed: Equipment | None
    """The item with this half-width in its drift row; None where it has no such row, or nothing has changed."""


def drifts(entry: EquipmentEntry) -> list[Drift]:
    """Work the drift out. It takes two calibrations with a check value, or a curve, in common."""
    series = {key: values for key, values in _series(entry).items() if len(values) > 1}
    units = dict.fromkeys(unit for unit, _label in series)
    return [_drift(entry.item, unit, {label: v for (own, label), v in series.items() if own == unit}) for unit in units]


def usable_range_c(item: ReferenceThermometer) -> tuple[float, float]:
    """Return the part of its curve's range that lies within its maker's limits."""
    (low_c, high_c), (lowest_c, highest_c) = item.sensor.range_c, item.limits_c
    return low_c if lowest_c is None else max(low_c, lowest_c), high_c if highest_c is None else min(high_c, highest_c)


def _series(entry: EquipmentEntry) -> _Series:
    """Return each figure that can be followed, by its unit and label."""
    series: _Series = defaultdict(dict)
    calibrations = entry.calibrations
    for calibration in calibrations:
        for unit, label, value in (*_check_values(calibration, entry.item), *_curve_values(calibration, calibrations)):
            series[unit, label][calibration.item.calibrated_on or datetime.date.min] = value
    return series


def _check_values(calibration: EarlierCalibration, present: Equipment) -> Iterator[tuple[str, str, float]]:
    item = calibration.item
    if item.kind in _STATED and (stated := getattr(item, _STATED[item.kind][0])) is not None:
        yield _STATED[item.kind][1], _("As calibrated"), stated
    for check in calibration.values:
        at = format_number(check.at)
        if not isinstance(present, ReferenceThermometer):
            yield check.unit, f"{at} {_shown(check.unit, '°C')}".strip(), check.value
        elif check.unit == "K":
            yield "K", f"{at} °C", check.value
        elif check.unit == present.sensor.unit:
            low_c, high_c = present.sensor.range_c
            yield "K", f"{at} °C ({check.unit})", check.value / present.sensor.slope(min(max(check.at, low_c), high_c))


def _curve_values(
    calibration: EarlierCalibration, calibrations: Sequence[EarlierCalibration]
) -> Iterator[tuple[str, str, float]]:
    """Compare a thermometer's curve with its newest: at both ends, in the middle and at 0 °C."""
    own, newest = calibration.item, calibrations[-1].item
    if not (isinstance(own, ReferenceThermometer) and isinstance(newest, ReferenceThermometer)):
        return
    if all(getattr(each.item, "sensor", None) == own.sensor for each in calibrations):
        return  # a standard curve, with the deviations in the check values
    low_c, high_c = usable_range_c(newest)
    for t_c in sorted({low_c, high_c, round((low_c + high_c) / 2), min(max(0.0, low_c), high_c)}):
        change = own.sensor.signal_or_nan(float(t_c)) - newest.sensor.signal_or_nan(float(t_c))
        if not math.isnan(change) and own.sensor.unit == newest.sensor.unit:
            label = _("Curve at {temperature} °C").format(temperature=format_number(t_c))
            yield "K", label, change / newest.sensor.slope(float(t_c))


def _drift(item: Equipment, unit: str, series: dict[str, dict[datetime.date, float]]) -> Drift:
    due_on = due_date(item)
    interval_days = (due_on - item.calibrated_on).days if due_on and item.calibrated_on else 0
    scaled, change, label, first, second = max(
        (abs(after - before) * max(1, interval_days / (second - first).days), after - before, label, first, second)
        for label, values in series.items()
        for (first, before), (second, after) in itertools.pairwise(values.items())
    )
    half_width = float(Context(prec=2, rounding=ROUND_UP).plus(Decimal(f"{scaled:.7g}")))
    figures = {"change": amount_text(change, unit), "half_width": amount_text(half_width, unit)}
    text = _(
        "The largest change is {change}, from {first} to {second} ({place}). "
        "For the present interval that gives a drift of ± {half_width}."
    )
    explanation = text.format(first=date_text(first), second=date_text(second), place=label, **figures)
    proposed = _with_drift(item, unit, half_width) if half_width else None
    return Drift(unit, half_width, _chart(unit, series), explanation, proposed)


def _chart(unit: str, series: dict[str, dict[datetime.date, float]]) -> Chart:
    curves = []
    for label, values in series.items():
        years = tuple(day.year + (day.timetuple().tm_yday - 1) / _DAYS_A_YEAR for day in values)
        first = next(iter(values.values()))
        curves.append(
            Curve(label, years, tuple((value - first) * (1000 if unit == "K" else 1) for value in values.values()))
        )
    y_label = " / ".join(filter(None, (_("Change"), _shown(unit, "mK"))))
    return Chart(_("Drift since the first calibration"), _("Year"), y_label, tuple(curves))


def _with_drift(item: Equipment, unit: str, half_width: float) -> Equipment | None:
    if field := DRIFT_FIELDS.get((item.kind, unit)):
        return item.changed(**{field: half_width})
    figures = getattr(item, _FUNCTIONS.get(unit, ""), None)
    return figures and item.changed(**{_FUNCTIONS[unit]: figures.changed(drift=f"{half_width!r} {unit}")})


def _shown(unit: str, for_kelvin: str) -> str:
    return {"K": for_kelvin, "1": ""}.get(unit, unit)


def amount_text(value: float, unit: str) -> str:
    """Write a drift or a deviation to three digits, one in K as mK."""
    shown = float(f"{value * (1000 if unit == 'K' else 1):.3g}")
    return f"{format_number(shown)} {_shown(unit, 'mK')}".strip()
