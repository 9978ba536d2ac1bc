"""The results of a calibration, as window, workbook and certificate all show them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

from app.procedures.budget_edits import edited
from app.procedures.findings import Finding, Note
from app.procedures.items import Device
from app.procedures.job import Job
from app.procedures.job_data import JobData, Readings
from app.procedures.wording import celsius
from budgets.errors import placed
from budgets.exhibits import Cell, Chart, Column, Curve, Exhibit, Table
from budgets.gum import Budget, Quantity, Result, evaluate, reported, type_a
from budgets.sensors import Sensor
from resources.language import _

if TYPE_CHECKING:
    from budgets.conformity import Assessment

__all__ = ["Calibration", "Case", "Point"]


@dataclass(frozen=True)
class Case:
    """One budget of a device: of a point, or of a curve."""

    key: str
    """Stable, and the same for all devices: hand edits are stored under it."""
    title: str
    generated: Budget
    """Before hand edits."""
    result: Result


@dataclass(frozen=True, kw_only=True)
class Point:
    """One calibration point, unrounded. Its figures are taken from the case's result, so that hand edits show."""

    case: Case
    series: str = ""
    """Where a device has several: "As found", "Type K, compensation on"."""
    nominal_c: float
    reference_c: float
    reading: float
    unit: str
    deviation: float
    """Reading minus reference, in ``unit``, or in K where that is °C. The case's U is in the same unit."""
    slope: float = 1.0
    """Signal per kelvin."""
    tangent: float | None = None
    """The same for U, at the reference temperature, where ``slope`` is a chord of a bent curve."""
    resolution: float | None = None
    """The reading is reported at least this finely."""
    assessment: "Assessment | None" = None

    @property
    def deviation_k(self) -> float:
        """The deviation as a temperature."""
        return self.deviation / self.slope

    @property
    def u_per_k(self) -> float:
        """How much of U makes one kelvin."""
        return abs(self.tangent or self.slope)

    @property
    def expanded_k(self) -> float:
        """U as a temperature."""
        return self.case.result.U / self.u_per_k

    def reported_k(self, sign: int = 1, *, always_up: bool) -> tuple[Decimal, Decimal]:
        """Return the deviation, or with -1 the correction, and U in kelvin as they are printed."""
        least_k = self.case.result.cmc and self.case.result.cmc / self.u_per_k
        return reported(sign * self.deviation_k, self.expanded_k, least_k, always_up=always_up)


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """All that is reported of one device."""

    device: Device
    points: tuple[Point, ...] = ()
    further_cases: tuple[Case, ...] = ()
    """Budgets that belong to no point."""
    results: tuple[Exhibit, ...] = ()
    """Tables and charts of the results, in the certificate's order."""
    curve: Sensor | None = None
    """The fitted curve, for the digital certificate."""
    annex: tuple[Exhibit, ...] = ()
    """What is no result of the calibration, such as an interpolated table."""
    conditions: tuple[Note, ...] = ()
    """How it was measured. The steps' notes are added to these."""
    statements: tuple[Note, ...] = ()
    """What follows the results: conformity, the curve, the range in which they hold."""
    equipment: tuple[str, ...] = ()
    """The uids of the standards and aids that were used."""
    findings: tuple[Finding, ...] = ()
    """Above all, why a point has no result."""

    @property
    def cases(self) -> tuple[Case, ...]:
        """Every budget."""
        return (*(point.case for point in self.points), *self.further_cases)


def evaluate_case(data: JobData, device: Device, key: str, title: str, budget: Budget, nominal_c: float | None) -> Case:
    """Evaluate a generated budget under the lab's rules, its CMC at the nominal temperature, and the hand edits."""
    job, lab = data.job, data.job.lab
    least_k = None if nominal_c is None else lab.least_expanded_k(job.procedure, nominal_c)
    generated = budget.changed(
        report_as=None if budget.result_is == "value" else lab.report_as,
        round_up=lab.round_up,
        cmc=None if least_k is None else f"{least_k!r} K",
    )
    # How a result is stated is the lab's rule: no hand edit gets below the CMC.
    rules = {name: getattr(generated, name) for name in ("cmc", "report_as", "round_up", "result_is", "unit", "slope")}
    with placed(title):
        return Case(key, title, generated, evaluate(edited(generated, job.edits, device.uid, key).changed(**rules)))


def measured_row(symbol: str, name: str, readings: Readings, *, as_temperature: bool = False) -> Quantity:
    """Return the type A row of a channel's readings. A single reading gives no scatter, and the row says so."""
    values = readings.temperatures_c if as_temperature else readings.signals
    unit = "°C" if as_temperature else readings.channel.unit
    step_unit = "K" if unit == "°C" else unit
    row = Quantity(
        symbol=symbol, name=name, estimate=f"{float(values.mean())!r} {unit}", count=len(values), origin="measured"
    )
    if len(values) < 2:
        return row.changed(standard=f"0 {step_unit}", note=_("One reading only: its scatter is not known."))
    scatter = type_a(values)
    return row.changed(standard=f"{scatter.u!r} {step_unit}", dof=scatter.dof, effective_count=scatter.n_effective)


def sign_and_word(job: Job) -> tuple[int, str]:
    """Return what a deviation is multiplied by to be stated in the lab's way, and what it is then called."""
    return (1, _("Deviation")) if job.lab.report_as == "deviation" else (-1, _("Correction"))


def results_table(data: JobData, title: str, points: Sequence[Point], reference: str = "", reading: str = "") -> Table:
    """Return the usual table of a series of points, as deviations or corrections; the two texts head its columns."""
    lab = data.job.lab
    sign, word = sign_and_word(data.job)
    unit = points[0].unit
    assessed = any(point.assessment for point in points)
    columns = [
        Column(reference or _("Reference temperature"), "°C", "reference"),
        Column(reading or _("Reading"), unit, "reading"),
    ]
    for each in ("K",) if unit == "°C" else (unit, "K"):
        columns += [Column(word, each, lab.report_as), Column("U", each, "uncertainty")]
    columns += [Column("k", role="k"), *([Column(_("Conformity"), role="conformity")] if assessed else [])]
    rows = []
    for point in points:
        result, up = point.case.result, lab.round_up
        in_signal = reported(sign * point.deviation, result.U, result.cmc, always_up=up)
        in_kelvin = point.reported_k(sign, always_up=up)
        cells: list[Cell] = [
            _like(point.reference_c, in_kelvin[1]),
            _like(point.reading, in_signal[1], point.resolution),
        ]
        cells += in_kelvin if unit == "°C" else (*in_signal, *in_kelvin)
        cells.append(Decimal(f"{point.case.result.k:.2f}"))
        if assessed:
            cells.append(point.assessment.outcome.label if point.assessment else "")
        rows.append(tuple(cells))
    return Table(title, tuple(columns), tuple(rows), _floor_note(points))


def deviation_chart(data: JobData, points: Sequence[Point], title: str = "") -> Chart:
    """Return deviation or correction against temperature, with U, a curve for each series, and any tolerance."""
    sign, word = sign_and_word(data.job)
    curves = []
    for series in dict.fromkeys(point.series for point in points):
        own = [point for point in points if point.series == series]
        x, y = tuple(point.reference_c for point in own), tuple(sign * point.deviation_k for point in own)
        curves.append(Curve(series or _("Result ± U"), x, y, tuple(point.expanded_k for point in own)))
    for side in ("upper_k", "lower_k"):
        limits = sorted(
            (point.reference_c, sign * limit_k)
            for point in points
            if (limit_k := getattr(point.assessment, side, None)) is not None
        )
        if limits:
            x, y = zip(*limits, strict=True)
            curves.append(Curve(_("Tolerance"), x, y, style="limit"))
    return Chart(title or word, _("Temperature / °C"), f"{word} / K", tuple(curves))


def _like(value: float, expanded: Decimal, resolution: float | None = None) -> Decimal:
    """Round to the last digit of U, or of a finer resolution."""
    steps = [expanded, *([Decimal(f"{resolution:.3g}").normalize()] if resolution else [])]
    decimals = max(0, *(-int(step.as_tuple().exponent) for step in steps))
    return Decimal(f"{value:z.{decimals}f}")


def _floor_note(points: Sequence[Point]) -> str:
    floored = [celsius(point.nominal_c) for point in points if point.case.result.floored]
    if not floored:
        return ""
    return _("At {temperatures}, U is the laboratory's accredited capability.").format(temperatures="; ".join(floored))
