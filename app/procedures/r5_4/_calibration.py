"""All that is reported of a block."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from app.procedures.findings import Finding, Note
from app.procedures.job_data import JobData
from app.procedures.r5_4._axial import AXIAL, Axial
from app.procedures.r5_4._bench import used_equipment
from app.procedures.r5_4._block import DryBlock
from app.procedures.r5_4._bores import BORES
from app.procedures.r5_4._conformity import assessed, conformity_statements
from app.procedures.r5_4._results import effects, point_at
from app.procedures.r5_4._series import comparisons_at
from app.procedures.r5_4._set_up import set_up_of
from app.procedures.r5_4._stability import STABILITY, wander_k
from app.procedures.results import Calibration, Point, deviation_chart, results_table
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Cell, Chart, Column, Exhibit, Table
from budgets.gum import evaluate
from budgets.numbers import format_number
from resources.language import N_, _

__all__ = ["calibration"]

_SUSPECT_K = 5.0
_DISTRIBUTIONS = {
    "fixed": N_("normal"),
    "normal": N_("normal"),
    "student-t": N_("Student's t"),
    "rectangular": N_("rectangular"),
    "trapezoid": N_("trapezoidal"),
    "exact": N_("of all rows"),
}


def calibration(data: JobData, block: DryBlock) -> Calibration:
    """Evaluate the block."""
    points: list[Point] = []
    findings = []
    for t_c in set_up_of(data).points_c:
        try:
            points += filter(None, [point_at(data, t_c)])
        except InputError as error:
            findings.append(Finding("open", str(error)))
    points = assessed(data, points)
    return Calibration(
        device=block,
        points=tuple(points),
        results=tuple(_exhibits(data, points)) if points else (),
        conditions=tuple(_conditions(data)),
        statements=(*conformity_statements(data, points), *_statements(data)),
        equipment=used_equipment(data),
        findings=(*findings, *(Finding("warning", text) for text in _warnings(data, points))),
    )


def _exhibits(data: JobData, points: Sequence[Point]) -> Iterator[Exhibit]:
    yield results_table(data, _("Results"), points, _("Temperature in the bore"), _("Display"))
    yield deviation_chart(data, points)
    yield _coverage_table(points)
    yield _properties_table(data, points)
    for chart in (*AXIAL.exhibits(data), *BORES.exhibits(data)):
        if isinstance(chart, Chart):  # a certificate shows what was measured, and no line between
            yield replace(chart, curves=tuple(curve for curve in chart.curves if curve.style == "points"))


def _coverage_table(points: Sequence[Point]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for point in points:
        result, coverage = point.case.result, point.case.result.coverage
        names = {row.symbol: row.quantity.name or row.symbol for row in result.rows}
        exact_k = coverage.exact_k or evaluate(result.budget.changed(coverage="exact")).k
        dominant = "; ".join(names[symbol] for symbol in coverage.dominant) or "–"
        factors = Decimal(f"{coverage.k:.2f}"), Decimal(f"{exact_k:.3f}")
        rows.append((point.case.title, _(_DISTRIBUTIONS[coverage.rule]), dominant, *factors))
    titles = _("Point"), _("Distribution"), _("Dominant contributions"), "k", _("Exact factor")
    note = _("U is stated with k. The exact factor follows from the distributions of all contributions together.")
    return Table(_("Coverage factor"), tuple(map(Column, titles)), tuple(rows), note)


def _properties_table(data: JobData, points: Sequence[Point]) -> Table:
    """The figures are read from the budgets, so that hand edits show."""

    def cell(point: Point, symbol: str) -> Cell:
        row = next((row for row in point.case.result.rows if row.symbol == symbol), None)
        is_half_width = row and row.quantity.enabled and row.quantity.half_width
        return in_mk(row.stated * row.unit_factor if row and is_half_width else None)

    shown = [effect for effect in effects(data) if not effect.absent(data)]
    rows = tuple((point.case.title, *(cell(point, effect.symbol) for effect in shown)) for point in points)
    columns = Column(_("Point")), *(Column(_(effect.name), "mK") for effect in shown)
    note = _("These are half-widths (±), and are included in U. Between two surveyed temperatures the worse one holds.")
    return Table(_("Properties of the block"), columns, rows, note)


def _conditions(data: JobData) -> Iterator[Note]:
    block, standard = set_up_of(data).block, set_up_of(data).standard
    text = _("The display was compared with a standard thermometer at the bottom of bore 1, the other bores empty.")
    yield Note(_("Method"), text)
    sizes = {
        _("Depth of the bores"): block.depth_mm,
        _("Diameter of bore 1"): block.bore_mm,
        _("Diameter of the standard"): standard.diameter_mm,
    }
    yield Note(_("Insert"), block.insert.strip() or _("Not stated"))
    yield from (Note(topic, f"{format_number(mm)} mm") for topic, mm in sizes.items() if mm is not None)


def _statements(data: JobData) -> Iterator[Note]:
    points_c = set_up_of(data).points_c
    text = _("The results hold only from {low} to {high}.")
    if len(points_c) == 1:
        text = _("The results hold only at {low}.")
    sentences = [text.format(low=celsius(points_c[0]), high=celsius(points_c[-1]))]
    if set_up_of(data).block.insert.strip():
        sentences.append(_("They hold only with the insert named."))
    if AXIAL.measured_at_c(data):
        zone = _("The measuring zone reaches {height} mm up from the bottom of the bores.")
        sentences.append(zone.format(height=format_number(max(data.job.inputs(Axial).heights_mm, default=0.0))))
    sentences.append(_("U includes neither the block's drift nor the heat conduction of a thermometer placed in it."))
    yield Note(_("Validity"), " ".join(sentences))


def _warnings(data: JobData, points: Sequence[Point]) -> Iterator[str]:
    target_k = data.job.order.target_u_k
    if points and (worst := max(points, key=lambda point: point.expanded_k)).expanded_k > target_k:
        text = _("{point}: U is {found}, more than the target of {target}.")
        yield text.format(point=worst.case.title, found=kelvin(worst.expanded_k), target=kelvin(target_k))
    for point in points:
        if abs(point.deviation_k) > _SUSPECT_K:
            text = _("{point}: the display is off by {deviation}. Check the standard's place, channel and curve.")
            yield text.format(point=point.case.title, deviation=kelvin(point.deviation_k))
        seen_k = max(wander_k(each.standard) for each in comparisons_at(data, point.nominal_c))
        allowed_k = STABILITY.figure_at(data, point.nominal_c).half_width_k
        if seen_k > max(2 * allowed_k, point.expanded_k / 10):
            text = _("{point}: the standard wandered by ±{found}, but the budget's instability is ±{figure}.")
            yield text.format(point=point.case.title, found=kelvin(seen_k), figure=kelvin(allowed_k))
