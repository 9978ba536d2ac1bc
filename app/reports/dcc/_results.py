"""A calibration's tables and curve as DCC results, with the very figures that are printed."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from app.procedures.results import Calibration, Case, Point
from app.reports.dcc._units import ZERO_CELSIUS_K, scale_between, to_dsi
from app.reports.dcc._xml import Element, node, worded
from budgets.conformity import Outcome
from budgets.exhibits import Cell, Table, cell_text
from budgets.sensors import CallendarVanDusen, Its90, Sensor
from resources.language import _

__all__ = ["STATUS", "curve_result", "quantity", "table_result"]

STATUS = {
    Outcome.PASS: "pass",
    Outcome.CONDITIONAL_PASS: "conditionalPass",
    Outcome.CONDITIONAL_FAIL: "conditionalFail",
    Outcome.FAIL: "fail",
}
_REF_TYPES = {
    "reference": "basic_referenceValue",
    "reading": "basic_measuredValue",
    "deviation": "basic_measurementError",
    "correction": "icepoint_correction",
}
_DISTRIBUTIONS = {"fixed": "normal", "trapezoid": "trapezoidal", "exact": "convolution"}
_BLANK = ("", "–")


def quantity(name: str, value: Decimal, unit: str, ref: str) -> Element:
    """Return one value in a unit that `to_dsi` knows."""
    forms = [
        node("si:real", node("si:value", f"{value + offset:f}"), node("si:unit", dsi)) for offset, dsi in _forms(unit)
    ]
    return node("quantity", worded("name", name), _one_of(forms), ref=ref)


def table_result(table: Table, calibration: Calibration, number: int) -> Element:
    """Return a table column by column. U and k go into the column that they belong to, where its budgets are known."""
    columns = _Columns(table, calibration)
    return node(
        "result",
        worded("name", table.title),
        worded("description", table.note) if table.note else None,
        node("data", node("list", columns.quantities(), ref=f"gp_table{number}")),
        ref=f"gp_measuringResult{number}",
    )


def curve_result(curve: Sensor | None) -> Element | None:
    """Return the coefficients of a platinum thermometer's curve, to ten digits."""
    if isinstance(curve, CallendarVanDusen):
        powers = {"A": (curve.a, -1), "B": (curve.b, -2), "C": (curve.c, -4)}
        rows = [("R0", curve.r0, r"\ohm")]
        rows += [(name, value, rf"\kelvin\tothe{{{n}}}") for name, (value, n) in powers.items() if value is not None]
    elif isinstance(curve, Its90):
        rows = [("R_TPW", curve.r_tpw, r"\ohm")]
        rows += [
            (f"{name}_{part.number}", value, r"\one")
            for part in curve.subrange
            for name, value in part.coefficients.items()
        ]
    else:
        return None
    quantities = (
        node(
            "quantity",
            node("si:real", node("si:label", name), node("si:value", f"{value:.10G}"), node("si:unit", unit)),
        )
        for name, value, unit in rows
    )
    return node(
        "result", worded("name", _("Coefficients")), node("data", node("list", quantities)), ref="gp_coefficients"
    )


class _Columns:
    def __init__(self, table: Table, calibration: Calibration) -> None:
        self._columns = table.columns
        self._cells: list[Sequence[Cell]] = list(zip(*table.rows, strict=True))
        self._roles = [column.role for column in table.columns]
        self._calibration = calibration
        self._points = self._find_points()

    def quantities(self) -> list[Element]:
        uncertainties = {index: found for index in range(len(self._columns)) if (found := self._uncertainty(index))}
        taken = {index + 1 for index in uncertainties}
        if uncertainties and len(uncertainties) == self._roles.count("uncertainty") and "k" in self._roles:
            taken.add(self._roles.index("k"))
        return [
            self._quantity(index, uncertainties.get(index)) for index in range(len(self._columns)) if index not in taken
        ]

    def _quantity(self, index: int, uncertainty: list[tuple[str, str]] | None) -> Element:
        column, cells = self._columns[index], self._cells[index]
        if not self._is_numeric(index) or to_dsi(column.unit) is None:
            texts = worded("noQuantity", *map(cell_text, cells))
            return node("quantity", worded("name", column.heading), texts)
        forms = [_values(cells, dsi, offset, uncertainty) for offset, dsi in _forms(column.unit)]
        return node(
            "quantity",
            worded("name", column.title),
            _one_of(forms),
            self._conformity(index),
            ref=_REF_TYPES.get(column.role, ""),
        )

    def _is_numeric(self, index: int) -> bool:
        cells = self._cells[index]
        return any(isinstance(cell, Decimal) for cell in cells) and all(
            isinstance(cell, Decimal) or cell in _BLANK for cell in cells
        )

    def _with_role(self, role: str, unit: str | None = None) -> Sequence[Cell] | None:
        pairs = zip(self._columns, self._cells, strict=True)
        return next((cells for column, cells in pairs if column.role == role and unit in (None, column.unit)), None)

    def _find_points(self) -> list[Point] | None:
        """Return for each row a point that rounds to its figures, unless those that do would state different things."""
        if not (self._with_role("reference", "°C") or self._with_role("deviation", "K")):
            return None
        found = []
        for row in range(len(self._cells[0])):
            fitting = [point for point in self._calibration.points if self._shows(row, point)]
            if len({_stated(point) for point in fitting}) != 1:
                return None
            found.append(fitting[0])
        return found

    def _shows(self, row: int, point: Point) -> bool:
        figures = (
            (self._with_role("reference", "°C"), point.reference_c),
            (self._with_role("reading", point.unit), point.reading),
            (self._with_role("deviation", "K"), point.deviation_k),
            (self._with_role("correction", "K"), -point.deviation_k),
            (self._with_role("k"), point.case.result.k),
        )
        verdicts = self._with_role("conformity")
        same_verdict = not verdicts or not point.assessment or verdicts[row] == point.assessment.outcome.label
        return same_verdict and all(_rounds_to(value, cells[row]) for cells, value in figures if cells)

    def _find_cases(self) -> list[Case] | None:
        """Return for each row a budget with its coverage, where that is beyond doubt."""
        if self._points:
            return [point.case for point in self._points]
        found = []
        for factor in self._with_role("k") or ():
            fitting = [case for case in self._calibration.cases if _rounds_to(case.result.k, factor)]
            if len({(_distribution(case), case.result.probability) for case in fitting}) != 1:
                return None
            found.append(fitting[0])
        return found or None

    def _uncertainty(self, index: int) -> list[tuple[str, str]] | None:
        """Return the tags and texts of the uncertainty that follows a column."""
        column = self._columns[index]
        if self._roles[index + 1 : index + 2] != ["uncertainty"] or to_dsi(column.unit) is None:
            return None
        scale, cases = scale_between(self._columns[index + 1].unit, column.unit), self._find_cases()
        if scale is None or not cases or not (self._is_numeric(index) and self._is_numeric(index + 1)):
            return None
        if any(case.result.k < 1 for case in cases):  # D-SI has no such factor
            return None
        expanded = (cell if isinstance(cell, str) else cell.scaleb(scale) for cell in self._cells[index + 1])
        return [
            ("si:uncertaintyXMLList", _listed(expanded)),
            ("si:coverageFactorXMLList", " ".join(f"{case.result.k:.2f}" for case in cases)),
            ("si:coverageProbabilityXMLList", " ".join(f"{case.result.probability:.6g}" for case in cases)),
            ("si:distributionXMLList", " ".join(map(_distribution, cases))),
        ]

    def _conformity(self, index: int) -> Element | None:
        column = self._columns[index]
        if column.role not in ("deviation", "correction") or column.unit != "K" or not self._points:
            return None
        verdicts = [point.assessment for point in self._points if point.assessment]
        if len(verdicts) < len(self._points) or any(verdict.outcome not in STATUS for verdict in verdicts):
            return None
        lower, upper = ([getattr(verdict, side) for verdict in verdicts] for side in ("lower_k", "upper_k"))
        if column.role == "correction":
            lower, upper = ([None if limit is None else -limit for limit in side] for side in (upper, lower))
        limits = [
            node("quantity", worded("name", name), _values([Decimal(f"{k:z.6f}") for k in side], r"\kelvin"), ref=ref)
            for name, side, ref in (
                (_("Lower limit"), lower, "basic_toleranceLimitLower"),
                (_("Upper limit"), upper, "basic_toleranceLimitUpper"),
            )
            if None not in side
        ]
        statement = node(
            "metaData",
            worded("declaration", _("Conformity")),
            node("conformityXMLList", " ".join(STATUS[verdict.outcome] for verdict in verdicts)),
            node("data", limits) if limits else None,
            ref="basic_conformity",
        )
        return node("measurementMetaData", statement)


def _forms(unit: str) -> list[tuple[Decimal, str]]:
    """Return what is added to a value and its unit: a Celsius temperature is given in kelvin as well."""
    own = (Decimal(0), to_dsi(unit) or "")
    return [(ZERO_CELSIUS_K, r"\kelvin"), own] if unit == "°C" else [own]


def _one_of(forms: Sequence[Element]) -> Element:
    return forms[0] if len(forms) == 1 else node("si:hybrid", forms)


def _values(
    cells: Sequence[Cell], dsi: str, offset: Decimal = Decimal(0), uncertainty: list[tuple[str, str]] | None = None
) -> Element:
    return node(
        "si:realListXMLList",
        node("si:valueXMLList", _listed(cell if isinstance(cell, str) else cell + offset for cell in cells)),
        node("si:unitXMLList", dsi),
        node("si:expandedUncXMLList", (node(tag, text) for tag, text in uncertainty)) if uncertainty else None,
    )


def _listed(cells: Iterable[Cell]) -> str:
    return " ".join("NaN" if isinstance(cell, str) else f"{cell:f}" for cell in cells)


def _distribution(case: Case) -> str:
    rule = case.result.coverage.rule
    return _DISTRIBUTIONS.get(rule, rule)


def _stated(point: Point) -> tuple[object, ...]:
    """Return what the DCC takes from a point and not from its row."""
    verdict = point.assessment
    limits = (
        [limit if limit is None else round(limit, 4) for limit in (verdict.lower_k, verdict.upper_k)] if verdict else []
    )
    return _distribution(point.case), point.case.result.probability, verdict and verdict.outcome, *limits


def _rounds_to(value: float, cell: Cell) -> bool:
    return isinstance(cell, Decimal) and abs(value - float(cell)) <= 0.501 * 10.0 ** int(cell.as_tuple().exponent)
