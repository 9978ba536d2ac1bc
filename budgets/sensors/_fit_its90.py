"""Fits the deviation functions of the ITS-90, to fixed points or to points of a comparison."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from budgets.errors import InputError
from budgets.numbers import format_number
from budgets.sensors._curve import Array
from budgets.sensors._its90 import ALUMINIUM_C, WATER_C, Its90, Subrange, deviation_function, reference_function
from budgets.sensors._least_squares import solve, spare_temperatures
from budgets.sensors._sensor import CALIBRATION_MARGIN_K
from resources.language import _

__all__ = ["fit_its90"]


def fit_its90(t_c: Array, r: Array, numbers: Sequence[int], r_tpw: float | None) -> tuple[Its90, Array, list[int]]:
    """Return the thermometer, its residuals in K, and how many temperatures each sub-range has to spare."""
    parts = [Subrange.checked({"number": number}) for number in _completed(numbers, t_c)]
    if (stray := ~np.any([_used_by(part, t_c) for part in parts], axis=0)).any():
        raise InputError(
            _("the point at {t} °C lies outside the ITS-90 sub-ranges {numbers}").format(
                t=format_number(t_c[stray][0]), numbers=", ".join(str(part.number) for part in parts)
            )
        )
    if r_tpw is not None:
        return _fit(t_c, r, parts, Its90.checked({"r_tpw": r_tpw, "subrange": parts}).r_tpw)
    near = _near_water(t_c)
    if not near.any():
        raise InputError(_("an ITS-90 curve needs a point at 0 °C or 0.01 °C, or the resistance at 0.01 °C"))
    w_near = _reference_w(t_c[near])
    for _round in range(3):  # carrying an ice point to 0.01 °C takes the thermometer's own curve
        sensor, residuals_k, spares = _fit(t_c, r, parts, float(np.mean(r[near] / w_near)))
        w_near = sensor.signal(t_c[near]) / sensor.signal(WATER_C)
    return sensor, residuals_k, spares


def _fit(t_c: Array, r: Array, parts: Sequence[Subrange], r_tpw: float) -> tuple[Its90, Array, list[int]]:
    w, fitted, spares = r / r_tpw, [], []
    residuals_k = np.zeros_like(t_c)
    for part in sorted(parts, key=lambda part: part.range_c[0] - part.range_c[1]):  # the narrowest has the last word
        used = _used_by(part, t_c)
        telling = used & ~_near_water(t_c)
        curve = _("ITS-90 sub-range {number} (the point near 0 °C does not count)").format(number=part.number)
        spares.append(spare_temperatures(t_c[telling], len(part.coefficients), curve))
        fitted.append(_fit_part(part, t_c[telling], w[telling]))
        w_r = w[used] - deviation_function(fitted[-1])[0](w[used])
        residuals_k[used] = _reference_t_c(w_r) - t_c[used]
    values = {
        "r_tpw": r_tpw,
        "subrange": sorted(fitted, key=lambda part: part.number),
        "calibrated_from_c": min(float(t_c.min()), WATER_C),
        "calibrated_to_c": max(float(t_c.max()), WATER_C),
    }
    return Its90.checked(values), residuals_k, spares


def _fit_part(part: Subrange, t_c: Array, w: Array) -> Subrange:
    def deviation(**coefficients: float) -> Array:
        values: Array = deviation_function(part.changed(**(part.coefficients | coefficients)))[0](w)
        return values

    measured = w - _reference_w(t_c)
    names = [name for name in part.coefficients if name != "d"]
    below = t_c <= ALUMINIUM_C + CALIBRATION_MARGIN_K
    if part.number == 6:
        spare_temperatures(t_c[below], len(names), _("ITS-90 sub-range 6 up to the freezing point of aluminium"))
        spare_temperatures(t_c[~below], 1, _("ITS-90 sub-range 6 above the freezing point of aluminium"))
    found = dict(zip(names, solve([deviation(**{name: 1.0})[below] for name in names], measured[below]), strict=True))
    if part.number == 6:  # a, b and c are kept, and d alone takes up what is left above aluminium
        without_d = deviation(**found)
        (found["d"],) = solve([(deviation(**found, d=1.0) - without_d)[~below]], (measured - without_d)[~below])
    return part.changed(**found)


def _reference_w(t_c: Array) -> Array:
    cold, warm = reference_function(cold=True), reference_function(cold=False)
    return np.asarray(np.where(t_c < WATER_C, cold.signal(np.minimum(t_c, WATER_C)), warm.signal(t_c)))


def _reference_t_c(w_r: Array) -> Array:
    cold, warm = reference_function(cold=True), reference_function(cold=False)
    return np.asarray(np.where(w_r < 1, cold.temperature_c(np.minimum(w_r, 1)), warm.temperature_c(np.maximum(w_r, 1))))


def _near_water(t_c: Array) -> NDArray[np.bool_]:
    return np.abs(t_c - WATER_C) <= CALIBRATION_MARGIN_K


def _limits_c(number: int) -> tuple[float, float]:
    return Its90(r_tpw=1, subrange=(Subrange(number=number),)).limits_c


def _used_by(part: Subrange, t_c: Array) -> NDArray[np.bool_]:
    low, high = _limits_c(1 if part.number == 2 else part.number)  # 2 is calibrated at hydrogen, below its range
    return ((low <= t_c) & (t_c <= high)) | _near_water(t_c)


def _completed(numbers: Sequence[int], t_c: Array) -> list[int]:
    """Add a sub-range for a side of 0 °C that has points but none chosen."""
    if not numbers:
        return _narrowest_for(t_c)
    away = t_c[~_near_water(t_c)]
    if all(number < 5 for number in numbers) and (away > 0).any():
        return [*numbers, *_narrowest_for(away[away > 0])]
    if all(number > 5 for number in numbers) and (away < 0).any():
        return [*numbers, *_narrowest_for(away[away < 0])]
    return list(numbers)


def _narrowest_for(t_c: Array) -> list[int]:
    away = t_c[~_near_water(t_c)]
    cold, warm = bool((away < 0).any()), bool((away > 0).any())
    if cold and warm and _used_by(Subrange(number=5), t_c).all():
        return [5]
    below = next((number for number in (4, 3, 2) if _limits_c(number)[0] <= t_c.min()), 1)
    above = next((number for number in (11, 10, 9, 8, 7) if t_c.max() <= _limits_c(number)[1]), 6)
    return [below] * cold + [above] * (warm or not cold)
