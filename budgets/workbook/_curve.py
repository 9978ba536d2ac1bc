"""A sensor's curve around the point of a budget, as a polynomial that a cell can hold."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval, polyvander

from budgets.sensors import Sensor
from budgets.units import parse_unit

__all__ = ["LocalCurve", "local_curve"]

_SPANS_K = (100.0, 20.0, 5.0, 1.0, 0.1, 0.01)
_NO_SPAN_K = 1e-7
_DEGREE = 6
_TOLERANCE_K = 1e-5
_SLOPE_TOLERANCE = 1e-5


@dataclass(frozen=True)
class LocalCurve:
    """``sum(coefficients[i] * (x - centre)**i)`` on coherent values. Value and slope are exact at the centre."""

    centre: float
    coefficients: tuple[float, ...]
    arguments: tuple[float, float]
    """The least and the greatest x for which it holds."""
    range_c: tuple[float, float]


@lru_cache(maxsize=256)
def local_curve(sensor: Sensor, inverse: bool, argument: float) -> LocalCurve:
    """Fit the widest span over which the polynomial keeps within 0.01 mK of the curve, and its slope within 10 ppm."""
    size = parse_unit(sensor.unit).factor
    t_c = sensor.temperature_c(argument / size) if inverse else argument
    slope = sensor.slope(t_c) * size
    tangent = (t_c, 1 / slope) if inverse else (sensor.signal(t_c) * size, slope)
    for span_k in _SPANS_K:
        grid_c = np.linspace(max(t_c - span_k, sensor.limits_c[0]), min(t_c + span_k, sensor.limits_c[1]), 61)
        signals, slopes = sensor.signal(grid_c) * size, sensor.slope(grid_c) * size
        if (slopes * slope <= 0).any():
            continue
        x, y, steepness = (signals, grid_c, 1 / slopes) if inverse else (grid_c, signals, slopes)
        tolerance = _TOLERANCE_K * (1 if inverse else abs(slope))
        shift = x - argument
        reach = abs(shift).max()
        bend = np.linalg.lstsq(polyvander(shift / reach, _DEGREE)[:, 2:], y - polyval(shift, tangent))[0]
        bend[abs(bend) < 1e-5 * tolerance] = 0
        coefficients = (*tangent, *np.trim_zeros(bend / reach ** np.arange(2, _DEGREE + 1), "b").tolist())
        slope_error = abs(polyval(shift, polyder(coefficients)) / steepness - 1).max()
        if abs(polyval(shift, coefficients) - y).max() <= tolerance and slope_error <= _SLOPE_TOLERANCE:
            return LocalCurve(argument, coefficients, (x.min(), x.max()), (grid_c[0], grid_c[-1]))
    noise = _NO_SPAN_K * (abs(slope) if inverse else 1)  # at a joint of two pieces only the point itself holds
    return LocalCurve(argument, tangent, (argument - noise, argument + noise), (t_c, t_c))
