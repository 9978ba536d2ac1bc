"""Watching over the standards as DKD-R 5-1, 9 asks: drift, due dates, intermediate checks, and a second standard."""

import datetime
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import ROUND_UP, Context, Decimal
from typing import NamedTuple

from app.procedures.equipment import Equipment, FixedPointCell, ReferenceThermometer
from app.procedures.findings import Finding
from app.procedures.fitness import due_date, months_later, recalibration_years
from app.records._entries import EarlierCalibration, EquipmentEntry
from budgets.exhibits import Chart, Curve
from budgets.numbers import format_number
from budgets.sensors import FIXED_POINTS, STANDARD_SENSORS, standard_sensor
from resources.language import _, date_text

__all__ = ["Drift", "drifts", "equipment_findings", "standards_findings"]

_SOON_DAYS = 30
_ONE_CHECK_BELOW_C = 250.0
_DAYS_A_YEAR = 365.25
# kind: (the field that its calibration states, its unit)
_STATED = {
    "cell": ("offset_k", "K"),
    "resistor": ("resistance_ohm", "Ω"),
    "wires": ("deviation_mv", "mV"),
    "junction": ("offset_k", "K"),
}
# (kind, unit): the field that fills the drift row, or the function whose figures do
_DRIFT_FIELDS = {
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


def equipment_findings(entry: EquipmentEntry, today: datetime.date | None = None) -> list[Finding]:
    """Return what needs attention, the gravest first; nothing if all is well."""
    today = today or datetime.date.today()
    if entry.retired:
        return []
    findings = [*_due_findings(entry.item, today), *_check_findings(entry, today), *_drift_findings(entry)]
    findings += _curve_findings(entry)
    return sorted(findings, key=lambda finding: ("stop", "warning", "note").index(finding.level))


def standards_findings(entries: Sequence[EquipmentEntry], today: datetime.date | None = None) -> list[Finding]:
    """Check that each range has two reference thermometers, or one and two fixed points. Overdue ones do not count."""
    today = today or datetime.date.today()
    items = [entry.item for entry in entries if not entry.retired]
    ranges = {item.uid: _range_c(item) for item in items if isinstance(item, ReferenceThermometer)}
    valid = [item for item in items if (due_date(item) or today) >= today]
    # The ice point and the triple point of water are one temperature for this purpose.
    points_c = {round(FIXED_POINTS[item.point].t_c) for item in valid if isinstance(item, FixedPointCell)}
    gaps: list[tuple[float, float]] = []
    for low_c, high_c in itertools.pairwise(sorted({end for ends in ranges.values() for end in ends})):
        covering = {uid: ends for uid, ends in ranges.items() if ends[0] <= low_c and high_c <= ends[1]}
        usable = [covering[item.uid] for item in valid if item.uid in covering]
        backed = any(sum(ends[0] - 1 <= t_c <= ends[1] + 1 for t_c in points_c) > 1 for ends in usable)
        if covering and len(usable) < 2 and not backed:
            gaps.append((gaps.pop()[0] if gaps and gaps[-1][1] == low_c else low_c, high_c))
    text = _(
        "From {low} °C to {high} °C the lab lacks a second standard: it needs two calibrated reference thermometers, "
        "or one and two fixed points (DKD-R 5-1, 9)."
    )
    if ranges and not gaps:
        return [Finding("good", _("Every range has two standards (DKD-R 5-1, 9)."))]
    return [Finding("warning", text.format(low=format_number(low), high=format_number(high))) for low, high in gaps]


def _range_c(item: ReferenceThermometer) -> tuple[float, float]:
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
    low_c, high_c = _range_c(newest)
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
    figures = {"change": _amount(change, unit), "half_width": _amount(half_width, unit)}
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
    if field := _DRIFT_FIELDS.get((item.kind, unit)):
        return item.changed(**{field: half_width})
    figures = getattr(item, _FUNCTIONS.get(unit, ""), None)
    return figures and item.changed(**{_FUNCTIONS[unit]: figures.changed(drift=f"{half_width!r} {unit}")})


def _drift_findings(entry: EquipmentEntry) -> Iterator[Finding]:
    for drift in drifts(entry):
        entered = getattr(entry.item, _DRIFT_FIELDS.get((entry.item.kind, drift.unit), ""), None)
        if entered is not None and entered < drift.half_width:
            text = _("Its history gives a drift of ± {found}, more than the ± {entered} in its budgets.")
            figures = {"found": _amount(drift.half_width, drift.unit), "entered": _amount(entered, drift.unit)}
            yield Finding("warning", text.format(**figures))


def _curve_findings(entry: EquipmentEntry) -> Iterator[Finding]:
    """A certificate without coefficients leaves a thermometer on its nominal curve."""
    item, largest_k = entry.item, max((abs(each.value) for each in entry.values if each.unit == "K"), default=0.0)
    if isinstance(item, ReferenceThermometer) and largest_k > (item.interpolation_k or 0.0):
        nominal = (standard_sensor(name) for name in STANDARD_SENSORS)
        if item.sensor in nominal:
            text = _("Its nominal curve leaves deviations of up to {deviation} uncorrected. Fit a curve to them.")
            yield Finding("warning", text.format(deviation=_amount(largest_k, "K")))


def _due_findings(item: Equipment, today: datetime.date) -> Iterator[Finding]:
    due_on, years = due_date(item), recalibration_years(item)
    if due_on is None:
        if years and getattr(item, "point", "") != "ice":
            yield Finding("warning", _("No calibration is entered."))
        return
    if due_on < today:
        yield Finding("stop", _("Its calibration was due on {date}.").format(date=date_text(due_on)))
    elif (due_on - today).days <= _SOON_DAYS:
        yield Finding("note", _("Its calibration is due on {date}.").format(date=date_text(due_on)))
    if years and item.calibrated_on and due_on > months_later(item.calibrated_on, 12 * years[1]):
        text = _("Its interval is longer than the {years} years of DKD-R 5-1, table 1.")
        yield Finding("warning", text.format(years=years[1]))


def _check_findings(entry: EquipmentEntry, today: datetime.date) -> Iterator[Finding]:
    """A calibration makes earlier checks history. Of those since, the last at each value counts."""
    item = entry.item
    since = [check for check in entry.checks if check.checked_on >= (item.calibrated_on or datetime.date.min)]
    since.sort(key=lambda check: check.checked_on)
    for check in {(check.at, check.unit): check for check in since}.values():
        if not check.passed:
            text = _("It failed the intermediate check of {date}: {deviation}, with a limit of ± {limit}.")
            figures = {"deviation": _amount(check.deviation, check.unit), "limit": _amount(check.limit, check.unit)}
            yield Finding("warning", text.format(date=date_text(check.checked_on), **figures))
    last_on, is_reference = (
        since[-1].checked_on if since else item.calibrated_on,
        isinstance(item, ReferenceThermometer),
    )
    if entry.check_months is None and is_reference:
        yield Finding("note", _("Choose an interval for its intermediate checks (DKD-R 5-1, 9)."))
    if entry.check_months and last_on and (due_on := months_later(last_on, entry.check_months)) < today:
        yield Finding("warning", _("Its intermediate check was due on {date}.").format(date=date_text(due_on)))
    last_round = {round(check.at) for check in since if (since[-1].checked_on - check.checked_on).days <= _SOON_DAYS}
    if isinstance(item, ReferenceThermometer) and len(last_round) == 1 and _range_c(item)[1] >= _ONE_CHECK_BELOW_C:
        text = _("It is used at 250 °C or above, so an intermediate check needs two temperatures (DKD-R 5-1, 9).")
        yield Finding("warning", text)


def _shown(unit: str, for_kelvin: str) -> str:
    return {"K": for_kelvin, "1": ""}.get(unit, unit)


def _amount(value: float, unit: str) -> str:
    shown = float(f"{value * (1000 if unit == 'K' else 1):.3g}")
    return f"{format_number(shown)} {_shown(unit, 'mK')}".strip()
