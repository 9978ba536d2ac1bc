"""Fits a curve to calibration points (DKD-R 5-1, A.2 and clause 10)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

import numpy as np

from budgets.errors import InputError
from budgets.exhibits import Chart, Column, Curve, Table
from budgets.numbers import format_number
from budgets.sensors._catalogue import AnySensor
from budgets.sensors._curve import Array
from budgets.sensors._display import aligned, as_printed, format_coefficient
from budgets.sensors._fit_its90 import fit_its90
from budgets.sensors._its90 import Its90
from budgets.sensors._least_squares import solve, spare_temperatures
from budgets.sensors._metals import CallendarVanDusen
from budgets.sensors._polynomial import HIGHEST_DEGREE, Polynomial
from budgets.sensors._sensor import Sensor
from budgets.sensors._thermistors import SteinhartHart
from budgets.units import ZERO_CELSIUS_K
from resources.language import N_, _

__all__ = ["FIT_KINDS", "CurveFit", "fit_curve", "residual_chart"]

FIT_KINDS = {
    "cvd": N_("Callendar-Van Dusen"),
    "its90": N_("ITS-90 deviation function"),
    "steinhart-hart": N_("Steinhart-Hart"),
    "polynomial": N_("Polynomial"),
}
"""The curves that can be fitted, and their titles, still to be translated."""

_EQUATIONS = {
    "cvd": "R = R0·(1 + A·t + B·t²)",
    "its90": "W = R / R(273.16 K) = Wr(T90) + ΔW(W)",
    "steinhart-hart": "1/T = A + B·ln(R/Ω) + C·ln³(R/Ω)",
}
_RESISTANCES = {"r0": "R0", "r_tpw": "R(273.16 K)"}
_UNITS = {"cvd": {"a": "°C⁻¹", "b": "°C⁻²", "c": "°C⁻⁴"}, "steinhart-hart": dict.fromkeys("abc", "K⁻¹")}
_C_BELOW_C = -5.0  # above this, the C term of platinum is worth less than 0.02 mK and a fit would put noise in it
_SUSPECT_RESIDUAL_K = 0.5
_MOST_ROUNDING_K = 0.001
_MOST_POINTS = 100_000

_Fitted = CallendarVanDusen | Its90 | SteinhartHart | Polynomial
_Kind = TypeVar("_Kind", bound=Sensor)


@dataclass(frozen=True)
class CurveFit:
    """A fitted curve, valid over the range of its points."""

    sensor: AnySensor
    coefficients: Mapping[str, float]
    """By their keys in the sensor file; those of the ITS-90 carry their sub-range's number."""
    t_c: tuple[float, ...]
    signal: tuple[float, ...]
    residuals_k: tuple[float, ...]
    """The temperature that the curve gives for each signal, minus the point's own."""
    residual_sd_k: float | None
    """√(Σr²/(n − 1)), the row δT_Res of tables 6 and 7. None where the curve is forced through the points."""
    warnings: tuple[str, ...]
    rounding_k: float = 0.0
    """How far a polynomial is off with its coefficients as printed: far from 0 °C the terms of a high degree cancel."""

    @property
    def coefficient_rows(self) -> list[tuple[str, str]]:
        """The coefficients for people: each symbol with its value and unit."""
        lettered = self.sensor.kind in _UNITS
        return [
            (
                _RESISTANCES.get(key, key.upper() if lettered else key),
                f"{format_coefficient(value)} {self._unit_of(key)}".rstrip(),
            )
            for key, value in self.coefficients.items()
        ]

    def _unit_of(self, key: str) -> str:
        if isinstance(self.sensor, Polynomial):
            power = int(key[1:])
            return self.sensor.unit + (f"·°C⁻{'¹²³⁴⁵⁶⁷⁸⁹'[power - 1]}" if power else "")
        return "Ω" if key in _RESISTANCES else _UNITS.get(self.sensor.kind, {}).get(key, "")

    @property
    def residual_table(self) -> Table:
        """The points and their residuals, with the range and the standard deviation as its note."""
        low, high = self.sensor.range_c
        if self.residual_sd_k is None:
            note = _("Valid from {low} °C to {high} °C.")
        else:
            note = _("Valid from {low} °C to {high} °C. Standard deviation of the residuals: {sd} mK.")
        return Table(
            _("Residuals"),
            (Column(_("Temperature"), "°C"), Column(_("Signal"), self.sensor.unit), Column(_("Residual"), "mK")),
            tuple(
                zip(
                    aligned(self.t_c),
                    aligned(self.signal),
                    (Decimal(f"{1000 * residual_k:.2f}") for residual_k in self.residuals_k),
                    strict=True,
                )
            ),
            note.format(
                low=format_number(round(low, 4)),
                high=format_number(round(high, 4)),
                sd=format_number(1000 * (self.residual_sd_k or 0), decimals=2),
            ),
        )

    @property
    def equation(self) -> str:
        """The formula to which the coefficients belong."""
        if isinstance(self.sensor, Polynomial):
            powers = ["", "·t", *(f"·t{raised}" for raised in "²³⁴⁵⁶⁷⁸⁹")]
            symbol = {"Ω": "R", "mV": "E", "mA": "I", "°C": "t_ind"}[self.sensor.unit]
            return f"{symbol} = " + " + ".join(f"c{n}{powers[n]}" for n in range(len(self.coefficients)))
        if self.sensor.kind == "cvd" and "c" in self.coefficients:
            return _("R = R0·(1 + A·t + B·t² + C·(t − 100 °C)·t³), with C = 0 above 0 °C")
        return _EQUATIONS[self.sensor.kind]


def fit_curve(
    kind: str,
    t_c: Sequence[float] | Array,
    signal: Sequence[float] | Array,
    *,
    unit: str = "Ω",
    degree: int = 2,
    subranges: Sequence[int] = (),
    r_tpw: float | None = None,
) -> CurveFit:
    """Fit one of `FIT_KINDS` by ordinary least squares, or raise `InputError`, as for too few points.

    ``degree`` is a polynomial's, the only curve whose signal may have another ``unit`` than Ω. An ITS-90 curve gets
    the narrowest ``subranges`` that hold the points, and ``r_tpw`` from the point near 0 °C, unless they are given.
    """
    points_c, signals = np.asarray(t_c, dtype=float), np.asarray(signal, dtype=float)
    _check_points(kind, points_c, signals, unit)
    sensor: _Fitted
    with np.errstate(all="ignore"):
        if kind == "its90":
            sensor, residuals_k, spares = fit_its90(points_c, signals, subranges, r_tpw)
        else:
            if kind == "polynomial":
                sensor, spares = _polynomial(points_c, signals, degree, unit)
            else:
                sensor, spares = (_platinum if kind == "cvd" else _thermistor)(points_c, signals)
            residuals_k = _residuals_k(sensor, points_c, signals)
    if not np.isfinite(residuals_k).all():
        raise InputError(_("the points do not follow this kind of curve; check the columns and their units"))
    rounding_k = _rounding_k(sensor, points_c) if isinstance(sensor, Polynomial) else 0.0
    return CurveFit(
        sensor,
        _coefficients(sensor),
        tuple(points_c.tolist()),
        tuple(signals.tolist()),
        tuple(residuals_k.tolist()),
        math.sqrt(residuals_k @ residuals_k / (len(residuals_k) - 1)) if any(spares) else None,
        _warnings(points_c, residuals_k, spares, rounding_k),
        rounding_k,
    )


def _check_points(kind: str, t_c: Array, signal: Array, unit: str) -> None:
    if kind not in FIT_KINDS:
        raise InputError(_("{kind} cannot be fitted; there are {kinds}").format(kind=kind, kinds=", ".join(FIT_KINDS)))
    if t_c.ndim != 1 or t_c.shape != signal.shape or not np.isfinite([t_c, signal]).all():
        raise InputError(_("each point needs one temperature and one signal"))
    if len(t_c) > _MOST_POINTS:
        raise InputError(_("more than the limit of {limit} points").format(limit=_MOST_POINTS))
    if not len(t_c):
        raise InputError(_("there are no points"))
    if (impossible := (t_c <= -273) | (t_c > 3000)).any():
        raise InputError(_("no point can lie at {t} °C").format(t=format_number(t_c[impossible][0])))
    if kind != "polynomial" and (unit != "Ω" or signal.min() <= 0):
        raise InputError(_("{curve} needs resistances above 0 Ω").format(curve=_(FIT_KINDS[kind])))


def _platinum(t_c: Array, r: Array) -> tuple[CallendarVanDusen, list[int]]:
    columns = [np.ones_like(t_c), t_c, t_c**2]
    if t_c.min() < _C_BELOW_C:
        columns.append(np.where(t_c < 0, (t_c - 100) * t_c**3, 0.0))
    spares = [spare_temperatures(t_c, len(columns), _(FIT_KINDS["cvd"]))]
    if t_c.min() < _C_BELOW_C:
        spares.append(min(spares[0], spare_temperatures(t_c[t_c < _C_BELOW_C], 1, "C")))
    r0, *terms = solve(columns, r)
    values = dict(zip("abc", np.divide(terms, r0).tolist(), strict=False))
    return _sensor(CallendarVanDusen, t_c, {"r0": r0, **values}), spares


def _thermistor(t_c: Array, r: Array) -> tuple[SteinhartHart, list[int]]:
    spare = spare_temperatures(t_c, 3, _(FIT_KINDS["steinhart-hart"]))
    a, b, c = solve([np.ones_like(r), np.log(r), np.log(r) ** 3], 1 / (t_c + ZERO_CELSIUS_K))
    return _sensor(SteinhartHart, t_c, {"a": a, "b": b, "c": c}), [spare]


def _polynomial(t_c: Array, signal: Array, degree: int, unit: str) -> tuple[Polynomial, list[int]]:
    if not 1 <= degree <= HIGHEST_DEGREE:
        raise InputError(_("the degree must be from 1 to {highest}").format(highest=HIGHEST_DEGREE))
    spare = spare_temperatures(t_c, degree + 1, _("a polynomial of degree {degree}").format(degree=degree))
    coefficients = solve([t_c**power for power in range(degree + 1)], signal)
    return _sensor(Polynomial, t_c, {"coefficients": coefficients, "signal_unit": unit}), [spare]


def _sensor(kind: type[_Kind], t_c: Array, values: Mapping[str, object]) -> _Kind:
    try:
        return kind.checked({**values, "calibrated_from_c": float(t_c.min()), "calibrated_to_c": float(t_c.max())})
    except InputError as error:
        raise InputError(
            _("the points do not follow this kind of curve; check the columns and their units ({cause})").format(
                cause=error
            )
        ) from error


def _residuals_k(sensor: _Fitted, t_c: Array, signal: Array) -> Array:
    along_tangent = (signal - sensor.signal(t_c)) / sensor.slope(t_c)  # for an outlier beyond the range's end
    exact = sensor.temperature_c_or_nan(signal) - t_c
    return np.where(np.isnan(exact), along_tangent, exact)


def _rounding_k(curve: Polynomial, t_c: Array) -> float:
    lost = [as_printed(value) - value for value in curve.coefficients]
    return float(np.abs(np.polyval(lost[::-1], t_c) / curve.slope(t_c)).max())


def _coefficients(sensor: _Fitted) -> dict[str, float]:
    if isinstance(sensor, Polynomial):
        return {f"c{power}": value for power, value in enumerate(sensor.coefficients)}
    if isinstance(sensor, Its90):
        return {"r_tpw": sensor.r_tpw} | {
            f"{name}{part.number}" if name in ("a", "b", "c") else name: value
            for part in sensor.subrange
            for name, value in part.coefficients.items()
        }
    return sensor.model_dump(include={"r0", "a", "b", "c"}, exclude_none=True)


def _warnings(t_c: Array, residuals_k: Array, spares: Sequence[int], rounding_k: float) -> tuple[str, ...]:
    warnings = []
    if not any(spares):
        warnings.append(
            _(
                "There are only as many temperatures as coefficients, so the curve is forced through the points "
                "and the residuals cannot show an error."
            )
        )
    elif not all(spares):
        warnings.append(_("Part of the range has no point to spare: there the curve is forced through the points."))
    worst = np.abs(residuals_k).argmax()
    if abs(residuals_k[worst]) > _SUSPECT_RESIDUAL_K:
        warnings.append(
            _("The point at {t} °C lies {residual} K off the curve. Check the points and the kind of curve.").format(
                t=format_number(t_c[worst]), residual=format_number(abs(residuals_k[worst]), digits=2)
            )
        )
    if rounding_k > _MOST_ROUNDING_K:
        text = _("With its coefficients as printed, this curve would be off by {error}. Choose a lower degree.")
        warnings.append(text.format(error=f"{format_number(rounding_k, digits=2)} K"))
    return tuple(warnings)


def residual_chart(fits: Mapping[str, CurveFit]) -> Chart:
    """Return the residuals of named fits against temperature. Rounding noise is shown as zero."""
    curves = (
        Curve(name, fit.t_c, tuple(round(1000 * each, 3) for each in fit.residuals_k)) for name, fit in fits.items()
    )
    return Chart(_("Residuals of the curve"), _("Temperature / °C"), _("Residual / mK"), tuple(curves))
