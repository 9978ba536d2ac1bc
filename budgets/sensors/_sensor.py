"""What every sensor can do: convert both ways, give its slope, and keep to its range."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any, Self, overload

import numpy as np
from pydantic import Field, model_validator

from budgets.errors import InputError
from budgets.fields import Ask, Record
from budgets.numbers import format_number
from budgets.sensors._curve import Array, Curve, Piece
from budgets.units import ZERO_CELSIUS_K
from resources.language import N_, _

__all__ = ["CALIBRATION_MARGIN_K", "Celsius", "IndividualSensor", "Ohms", "OutOfRangeError", "Sensor", "widened"]

CALIBRATION_MARGIN_K = 0.5
"""How far beyond a calibrated range a reading still counts as at its end: no bath or block hits its set-point."""

_DEFINITION_MARGIN_K = 0.1  # lets in the rounded end values of printed tables

Celsius = Annotated[float, Field(gt=-ZERO_CELSIUS_K, le=3000)]
Ohms = Annotated[float, Field(gt=0)]
_Many = Array | Sequence[float]


class OutOfRangeError(InputError):
    """A temperature or signal for which a sensor's curve does not hold."""


class Sensor(Record):
    """A curve between temperature and signal. Each conversion takes one number or an array."""

    kind: str

    @property
    def unit(self) -> str:
        """The unit of the signal."""
        return "Ω"

    @property
    @abstractmethod
    def title(self) -> str:
        """A short name for people."""

    @property
    def range_c(self) -> tuple[float, float]:
        """The temperatures between which the curve holds."""
        return self._defined_c()

    @property
    def limits_c(self) -> tuple[float, float]:
        """The range with the small margin in which readings at its ends are still converted."""
        return widened(self._defined_c(), _DEFINITION_MARGIN_K)

    @overload
    def signal(self, t_c: float) -> float: ...
    @overload
    def signal(self, t_c: _Many) -> Array: ...
    def signal(self, t_c: Any) -> Any:
        """Return the signal at a temperature, or raise `OutOfRangeError`."""
        return self._in_range(_curve(self).signal(t_c), t_c, "°C")

    @overload
    def slope(self, t_c: float) -> float: ...
    @overload
    def slope(self, t_c: _Many) -> Array: ...
    def slope(self, t_c: Any) -> Any:
        """Return the change of the signal per kelvin, or raise `OutOfRangeError`."""
        return self._in_range(_curve(self).slope(t_c), t_c, "°C")

    @overload
    def temperature_c(self, signal: float) -> float: ...
    @overload
    def temperature_c(self, signal: _Many) -> Array: ...
    def temperature_c(self, signal: Any) -> Any:
        """Return the temperature at which `signal` gives this signal, to 1 µK, or raise `OutOfRangeError`."""
        return self._in_range(_invertible_curve(self).temperature_c(signal), signal, None)

    @overload
    def signal_or_nan(self, t_c: float) -> float: ...
    @overload
    def signal_or_nan(self, t_c: _Many) -> Array: ...
    def signal_or_nan(self, t_c: Any) -> Any:
        """Like `signal`, with NaN for what is out of range."""
        return _curve(self).signal(t_c)

    @overload
    def temperature_c_or_nan(self, signal: float) -> float: ...
    @overload
    def temperature_c_or_nan(self, signal: _Many) -> Array: ...
    def temperature_c_or_nan(self, signal: Any) -> Any:
        """Like `temperature_c`, with NaN for what is out of range."""
        return _invertible_curve(self).temperature_c(signal)

    def extrapolation_warning(self, t_c: float) -> str:
        """Return a sentence if the curve is extrapolated here, so that its uncertainty is larger; else nothing."""
        return ""

    @abstractmethod
    def _defined_c(self) -> tuple[float, float]:
        """Return the range for which this kind of curve is defined."""

    @abstractmethod
    def _pieces(self) -> Sequence[Piece]:
        """Return the curve's pieces, from cold to hot."""

    def _invertible_c(self) -> tuple[float, float]:
        return self.limits_c

    def _check(self) -> None:
        """Raise `ValueError` if the fields contradict each other."""

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        self._check()
        if not _invertible_curve(self).direction:
            raise ValueError(
                _(
                    "these coefficients give no steadily rising or falling curve from {low} °C to {high} °C; "
                    "check their signs and exponents, and the range"
                ).format(low=format_number(self.range_c[0]), high=format_number(self.range_c[1]))
            )
        if self.unit == "Ω" and min(self.signal(self.range_c[0]), self.signal(self.range_c[1])) < 0:
            raise ValueError(_("these coefficients give a negative resistance; check their signs and exponents"))
        return self

    def _in_range(self, result: Any, given: Any, unit: str | None) -> Any:
        if type(result) is float:
            if not math.isnan(result):
                return result
        elif (outside := np.isnan(result)).any():
            given = np.asarray(given, dtype=float)[outside][0]
        else:
            return result
        raise self._refusal(float(given), unit or self.unit)

    def _refusal(self, value: float, unit: str) -> OutOfRangeError:
        low, high = self.range_c
        return OutOfRangeError(
            _(
                "{value} {unit} is outside the range of {sensor}: "
                "{low} °C to {high} °C, or {first} {signal_unit} to {last} {signal_unit}"
            ).format(
                value=format_number(value),
                unit=unit,
                sensor=self.title,
                low=format_number(low),
                high=format_number(high),
                first=format_number(self.signal(low), decimals=3),
                last=format_number(self.signal(high), decimals=3),
                signal_unit=self.unit,
            )
        )


class IndividualSensor(Sensor):
    """A sensor whose coefficients come from a calibration, and hold only in its range (DKD-R 5-1, clause 1)."""

    calibrated_from_c: Annotated[Celsius | None, Ask(N_("Calibrated from"), "°C")] = None
    calibrated_to_c: Annotated[Celsius | None, Ask(N_("Calibrated to"), "°C")] = None

    @property
    def range_c(self) -> tuple[float, float]:
        return _overlap(self._defined_c(), self._calibrated_c())

    @property
    def limits_c(self) -> tuple[float, float]:
        return _overlap(super().limits_c, widened(self._calibrated_c(), CALIBRATION_MARGIN_K))

    def _calibrated_c(self) -> tuple[float, float]:
        low, high = self.calibrated_from_c, self.calibrated_to_c
        return -math.inf if low is None else low, math.inf if high is None else high

    def _check(self) -> None:
        low, high = self.range_c
        if low >= high:
            raise ValueError(_("the calibrated range must run from low to high, within the range of the curve"))


def widened(range_c: tuple[float, float], margin_k: float) -> tuple[float, float]:
    """Return a range with a margin at each end."""
    return range_c[0] - margin_k, range_c[1] + margin_k


def _overlap(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    return max(one[0], other[0]), min(one[1], other[1])


@lru_cache(maxsize=1024)
def _curve(sensor: Sensor) -> Curve:
    return Curve(sensor._pieces(), *sensor.limits_c)


@lru_cache(maxsize=1024)
def _invertible_curve(sensor: Sensor) -> Curve:
    return Curve(sensor._pieces(), *sensor._invertible_c())
