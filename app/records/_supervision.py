"""Watching over the standards as DKD-R 5-1, 9 asks: due dates, drift, intermediate checks, and a second standard."""

import datetime
import itertools
from collections.abc import Iterator, Sequence

from app.procedures.checks import checks_that_count
from app.procedures.equipment import Equipment, FixedPointCell, ReferenceThermometer
from app.procedures.findings import Finding
from app.procedures.fitness import due_date, months_later, recalibration_years
from app.records._drift import DRIFT_FIELDS, amount_text, drifts, usable_range_c
from app.records._entries import EquipmentEntry
from budgets.numbers import format_number
from budgets.sensors import FIXED_POINTS, STANDARD_SENSORS, standard_sensor
from resources.language import _, date_text

__all__ = ["equipment_findings", "standards_findings"]

_SOON_DAYS = 30
_ONE_CHECK_BELOW_C = 250.0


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
    ranges = {item.uid: usable_range_c(item) for item in items if isinstance(item, ReferenceThermometer)}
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


def _drift_findings(entry: EquipmentEntry) -> Iterator[Finding]:
    for drift in drifts(entry):
        entered = getattr(entry.item, DRIFT_FIELDS.get((entry.item.kind, drift.unit), ""), None)
        if entered is not None and entered < drift.half_width:
            text = _("Its history gives a drift of ± {found}, more than the ± {entered} in its budgets.")
            figures = {"found": amount_text(drift.half_width, drift.unit), "entered": amount_text(entered, drift.unit)}
            yield Finding("warning", text.format(**figures))


def _curve_findings(entry: EquipmentEntry) -> Iterator[Finding]:
    """A certificate without coefficients leaves a thermometer on its nominal curve."""
    item, largest_k = entry.item, max((abs(each.value) for each in entry.values if each.unit == "K"), default=0.0)
    if isinstance(item, ReferenceThermometer) and largest_k > (item.interpolation_k or 0.0):
        nominal = (standard_sensor(name) for name in STANDARD_SENSORS)
        if item.sensor in nominal:
            text = _("Its nominal curve leaves deviations of up to {deviation} uncorrected. Fit a curve to them.")
            yield Finding("warning", text.format(deviation=amount_text(largest_k, "K")))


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
    item = entry.item
    checks = checks_that_count(item, entry.checks)
    for check in checks:
        if not check.passed:
            text = _("It failed the intermediate check of {date}: {deviation}, with a limit of ± {limit}.")
            figures = {
                "deviation": amount_text(check.deviation, check.unit),
                "limit": amount_text(check.limit, check.unit),
            }
            yield Finding("warning", text.format(date=date_text(check.checked_on), **figures))
    last_on = max((check.checked_on for check in checks), default=item.calibrated_on)
    is_reference = isinstance(item, ReferenceThermometer)
    if entry.check_months is None and is_reference:
        yield Finding("note", _("Choose an interval for its intermediate checks (DKD-R 5-1, 9)."))
    if entry.check_months and last_on and (due_on := months_later(last_on, entry.check_months)) < today:
        yield Finding("warning", _("Its intermediate check was due on {date}.").format(date=date_text(due_on)))
    last_round = {round(check.at) for check in checks if last_on and (last_on - check.checked_on).days <= _SOON_DAYS}
    if (
        isinstance(item, ReferenceThermometer)
        and len(last_round) == 1
        and usable_range_c(item)[1] >= _ONE_CHECK_BELOW_C
    ):
        text = _("It is used at 250 °C or above, so an intermediate check needs two temperatures (DKD-R 5-1, 9).")
        yield Finding("warning", text)
