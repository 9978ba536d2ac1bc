"""Annex A.2 and clause 10: a curve through the points, its uncertainty, and a table for the annex."""

import contextlib
from collections.abc import Iterator
from typing import Annotated, ClassVar, NamedTuple

from pydantic import Field

from app.procedures.findings import Finding, Note
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.r5_1._entries import entered, labels, thermometers
from app.procedures.r5_1._hysteresis import unincluded_hysteresis_k
from app.procedures.r5_1._measuring import each_device
from app.procedures.r5_1._results import results_of, valid_range_c
from app.procedures.r5_1._stations import stations
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.results import Case, Point, evaluate_case
from app.procedures.steps import Step
from app.procedures.wording import celsius, in_mk, kelvin
from budgets.errors import InputError
from budgets.exhibits import Column, Exhibit, Table
from budgets.fields import Ask
from budgets.guidelines import r5_1
from budgets.guidelines.rows import rectangular_row
from budgets.gum import Quantity
from budgets.numbers import format_decimal, format_number
from budgets.sensors import FIT_KINDS, CurveFit, fit_curve, interpolated_table, residual_chart
from resources.language import N_, _

__all__ = ["CURVE", "Fitting", "fitted"]

_MOST_PLOTTED = 8
_MOST_ROUNDING = 0.01  # of the least U


class Fitting(Inputs):
    """The curve that the customer asked for."""

    key = "curve"
    planned: ClassVar[tuple[str, ...]] = ("kind", "degree", "type_k", "table_step_k")

    kind: Annotated[str, Ask(N_("Curve"), choices={"": N_("None"), **FIT_KINDS})] = ""
    degree: Annotated[int, Field(ge=1, le=9), Ask(N_("Degree"), when=lambda fitting: fitting.kind == "polynomial")] = 2
    type_k: Annotated[
        float | None,
        Field(ge=0),
        Ask(
            N_("Type of curve ±"),
            "K",
            "mK",
            N_(
                "From DKD-R 5-6, table 6.1 or 6.2. Leave it empty for Callendar-Van Dusen from 0 °C to 400 °C "
                "with five points or more, which has 25 mK."
            ),
            when=lambda fitting: bool(fitting.kind),
        ),
    ] = None
    table_step_k: Annotated[
        float | None,
        Field(ge=0.1),
        Ask(
            N_("Table in the annex, every"),
            "K",
            hint=N_("Leave it empty for no table of interpolated values."),
            when=lambda fitting: bool(fitting.kind),
        ),
    ] = None


class Fitted(NamedTuple):
    """A device's curve as the certificate has it."""

    fit: CurveFit
    cases: tuple[Case, ...]
    results: tuple[Exhibit, ...]
    annex: tuple[Exhibit, ...]
    statements: tuple[Note, ...]


def fitted(data: JobData, device: Thermometer) -> Fitted | None:
    """Return a device's curve; None if none is wanted, or while a point has no result."""
    if not _gets_curve(data, device) or not results_of(data, device).final:
        return None
    return data.once(("curve", device.uid), lambda: _fitted(data, device))


def _gets_curve(data: JobData, device: Thermometer) -> bool:
    kind = entered(data, Fitting).kind
    return kind == "polynomial" or (bool(kind) and device.kind == "resistance")


def _type_row(data: JobData) -> Quantity:
    fitting, name = entered(data, Fitting), _("Type of curve")
    if fitting.type_k is not None:
        return rectangular_row("δT_Typ", name, fitting.type_k, "K", "entered", _("Entered in the step Curve."))
    known_k = r5_1.curve_type_k(fitting.kind, [station.t_c for station in stations(data)])
    if known_k is None:
        raise InputError(_("Enter the uncertainty for this type of curve and range, from DKD-R 5-6."))
    return rectangular_row("δT_Typ", name, known_k, "K", "guideline", _("DKD-R 5-6, as quoted in DKD-R 5-1, A.2."))


def _fit(data: JobData, device: Thermometer, t_c: list[float], signals: list[float]) -> CurveFit:
    """Only the ITS-90 defines its curve by as many points as it has coefficients."""
    fitting = entered(data, Fitting)
    fit = fit_curve(fitting.kind, t_c, signals, unit=device.unit, degree=fitting.degree)
    if fit.residual_sd_k is None and fitting.kind != "its90":
        raise InputError(_("This curve needs one more point: it would be forced through them, and show no residuals."))
    return fit


def _divisor(point: Point) -> float:
    """Table 6 has k = 2. To divide by Student's factor would make the curve more certain than its points."""
    coverage = point.case.result.coverage
    return min(coverage.k, 2) if coverage.rule == "student-t" else coverage.k


def _fitted(data: JobData, device: Thermometer) -> Fitted:
    points = results_of(data, device).final
    fit = _fit(data, device, [point.reference_c for point in points], [point.reading for point in points])
    if fit.rounding_k > _MOST_ROUNDING * min(point.expanded_k for point in points):
        text = _("With its coefficients as printed, this curve would be off by {error}. Choose a lower degree.")
        raise InputError(text.format(error=kelvin(fit.rounding_k)))
    worst = max(points, key=lambda point: point.expanded_k / _divisor(point))
    hardest = max(points, key=lambda point: data.job.lab.least_expanded_k(data.job.procedure, point.nominal_c) or 0.0)

    def case(key: str, title: str, hysteresis_k: float) -> Case:
        figures = worst.expanded_k, _divisor(worst), _type_row(data), fit.residual_sd_k, hysteresis_k / 2
        budget = r5_1.curve_budget(f"{device.label}: {title}", *figures)
        return evaluate_case(data, device, key, title, budget, hardest.nominal_c)

    cases = [case("curve", _("Curve"), 0.0)]
    if hysteresis_k := unincluded_hysteresis_k(data, device):
        cases.append(case("curve/hysteresis", _("Curve, with hysteresis"), hysteresis_k))
    columns = Column(_("Coefficient")), Column(_("Value"))
    coefficients = Table(_(FIT_KINDS[entered(data, Fitting).kind]), columns, tuple(fit.coefficient_rows), fit.equation)
    step_k = entered(data, Fitting).table_step_k
    annex = (interpolated_table(fit.sensor, step_k),) if step_k else ()
    results = coefficients, residual_chart({device.label: fit})
    return Fitted(fit, tuple(cases), results, annex, tuple(_statements(data, device, fit, cases)))


def _statements(data: JobData, device: Thermometer, fit: CurveFit, cases: list[Case]) -> Iterator[Note]:
    low, high = map(celsius, valid_range_c(data, device))
    texts = (
        _(
            "From {low} to {high} a temperature from the curve has an expanded uncertainty of {U} K (k = {k}), "
            "without the user's measurement of the signal, drift and heat conduction."
        ),
        _("With the hysteresis that was not determined, it is {U} K (k = {k})."),
    )
    for text, case in zip(texts, cases, strict=False):
        figures = {"U": format_decimal(case.result.rounded[1]), "k": format_number(round(case.result.k, 2))}
        yield Note(_("Curve"), text.format(low=low, high=high, **figures))
    if warning := fit.sensor.extrapolation_warning(fit.sensor.range_c[0]):
        yield Note(_("Curve"), warning)


def _check_device(data: JobData, device: Thermometer) -> Iterator[Finding]:
    if own := fitted(data, device):
        yield from (Finding("warning", warning) for warning in own.fit.warnings)
    else:  # tell before the run whether the points will do
        t_c, curve = [station.t_c for station in stations(data)], device.curve
        data.once(("trial fit", curve), lambda: _fit(data, device, t_c, list(curve.signal(t_c)) if curve else t_c))


def _check(data: JobData) -> list[Finding]:
    if not entered(data, Fitting).kind:
        return [Finding("note", _("No curve is stated."))]
    _type_row(data)
    devices = [device for device in thermometers(data.job) if _gets_curve(data, device)]
    findings = each_device(devices, lambda device: _check_device(data, device))
    if not findings and devices and all(fitted(data, device) for device in devices):
        findings.append(Finding("good", _("The curves are fitted.")))
    if others := [device for device in thermometers(data.job) if not _gets_curve(data, device)]:
        findings.append(Finding("note", _("{items}: only a polynomial can be fitted.").format(items=labels(others))))
    return findings


def _exhibits(data: JobData) -> list[Exhibit]:
    found = {}
    for device in thermometers(data.job):
        with contextlib.suppress(InputError):
            if own := fitted(data, device):
                found[device.label] = own
    if not found:
        return []
    rows = tuple((name, in_mk(own.fit.residual_sd_k), own.cases[0].result.rounded[1]) for name, own in found.items())
    columns = Column(_("Device")), Column(_("Standard deviation of the residuals"), "mK"), Column("U", "K")
    worst = sorted(found, key=lambda name: -(found[name].fit.residual_sd_k or 0.0))[:_MOST_PLOTTED]
    return [
        residual_chart({name: found[name].fit for name in found if name in worst}),
        Table(_("Curves"), columns, rows),
    ]


CURVE = Step(
    key="curve",
    title=N_("Curve"),
    clause="DKD-R 5-1: 10, A.2",
    guidance=N_(
        "If the customer asked for it, choose a curve. The certificate then states its coefficients and its "
        "uncertainty; interpolated values go into an annex only."
    ),
    inputs=(Fitting,),
    check=_check,
    exhibits=_exhibits,
)
