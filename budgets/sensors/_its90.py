"""Platinum thermometers on the ITS-90: reference functions, and the deviation functions of the eleven sub-ranges."""

from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from budgets.fields import Ask, Record
from budgets.numbers import format_number
from budgets.sensors._curve import Function, Piece, clip, derivative, exp, log, newton, series
from budgets.sensors._sensor import CALIBRATION_MARGIN_K, IndividualSensor, Ohms
from budgets.units import ZERO_CELSIUS_K
from resources.coefficients import published
from resources.language import N_, _

__all__ = ["ALUMINIUM_C", "WATER_C", "Its90", "Subrange", "deviation_function", "reference_function"]

WATER_C = 0.01
ALUMINIUM_C = 660.323
_ARGON_C = -189.3442
_NITROGEN_C = -195.85  # 77.3 K
_SCALE_C = (-259.3467, 961.78)
_LOGARITHMIC = ("c1", "c2", "c3", "c4", "c5")
_FIRST_POWER_OF_LOG = {1: 3, 2: 1, 3: 2}
_LAST_STEP = 1e-10


class Subrange(Record):
    """One deviation function, numbered as by NIST: 4 is argon to water, 8 is water to zinc.

    Give all of its coefficients, or none for the reference function itself. ``a8`` may stand for ``a``.
    """

    number: Annotated[int, Field(ge=1, le=11)]
    a: float | None = None
    b: float | None = None
    c: float | None = None
    d: float | None = None
    c1: float | None = None
    c2: float | None = None
    c3: float | None = None
    c4: float | None = None
    c5: float | None = None

    @property
    def range_c(self) -> tuple[float, float]:
        """The temperatures between which the ITS-90 defines this sub-range."""
        low, high = published("its90")["subranges"][str(self.number)]["range_c"]
        return low, high

    @property
    def coefficients(self) -> dict[str, float]:
        """The coefficients that this sub-range has, by name."""
        names = published("its90")["subranges"][str(self.number)]["coefficients"]
        return {name: getattr(self, name) or 0.0 for name in names}

    @model_validator(mode="before")
    @classmethod
    def _accept_certificate_names(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        number = values.get("number")
        names = {f"a{number}": "a", f"b{number}": "b"} | ({"c": "c1"} if number == 3 else {})
        names |= {f"c{number}": "c"} if number in (6, 7) else {}
        renames = {old: new for old, new in names.items() if old in values and values.get(new) is None}
        kept = {key: value for key, value in values.items() if key not in renames}
        return kept | {new: values[old] for old, new in renames.items()}

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        given = {name: value for name, value in self if name != "number" and value is not None}
        wanted = self.coefficients
        if (given and wanted.keys() - given) or any(given[name] for name in given.keys() - wanted):
            raise ValueError(
                _("sub-range {number} takes the coefficients {wanted}, but has {given}").format(
                    number=self.number, wanted=", ".join(wanted), given=", ".join(given)
                )
            )
        return self


class Its90(IndividualSensor):
    """A platinum thermometer with its resistance at the triple point of water and its deviation functions.

    Where sub-ranges overlap, the narrower one is used. Sub-range 4 reaches down to 77.3 K (DKD-R 5-1, clause 1).
    """

    kind: Literal["its90"] = "its90"
    r_tpw: Annotated[Ohms, Ask(N_("R at 0.01 °C"), "Ω", hint=N_("The resistance at the triple point of water"))]
    subrange: Annotated[tuple[Subrange, ...], Field(min_length=1)]

    @property
    def title(self) -> str:
        return _("ITS-90 ({numbers}), R(0.01 °C) = {resistance} Ω").format(
            numbers=", ".join(str(part.number) for part in self.subrange),
            resistance=format_number(self.r_tpw, digits=8),
        )

    def extrapolation_warning(self, t_c: float) -> str:
        lowest_point_c = min(_ARGON_C, self.calibrated_from_c or _ARGON_C)
        if self._reaches_nitrogen() and t_c < lowest_point_c - CALIBRATION_MARGIN_K:
            return _(
                "Below the triple point of argon the curve is extrapolated, which DKD-R 5-1 (clause 1) allows "
                "down to 77.3 K. The uncertainty must be increased for it."
            )
        return ""

    def _reaches_nitrogen(self) -> bool:
        coldest = min(part.number for part in self.subrange)
        return coldest == 4 and abs(self._stated_c()[0] - _ARGON_C) <= CALIBRATION_MARGIN_K

    def _stated_c(self) -> tuple[float, float]:
        low, high = super()._calibrated_c()
        lows, highs = zip(*(part.range_c for part in self.subrange), strict=True)
        return max(low, min(lows)), min(high, max(highs))

    def _calibrated_c(self) -> tuple[float, float]:
        low, high = self._stated_c()
        return _NITROGEN_C if self._reaches_nitrogen() else low, high

    def _defined_c(self) -> tuple[float, float]:
        return _SCALE_C

    def _check(self) -> None:
        if len({part.number for part in self.subrange}) < len(self.subrange):
            raise ValueError(_("each sub-range may be given only once"))
        super()._check()

    def _pieces(self) -> list[Piece]:
        narrowest_first = sorted(self.subrange, key=lambda part: part.range_c[1] - part.range_c[0])
        edges = sorted({WATER_C, *(end for part in self.subrange for end in part.range_c)})
        pieces = []
        for low, high in pairwise(edges):
            part = next(part for part in narrowest_first if part.range_c[0] <= low and high <= part.range_c[1])
            reference = reference_function(cold=part.number <= 5 and high <= WATER_C)
            pieces.append(_piece(low, high, self.r_tpw, reference, *_without_deviation(part)))
        return pieces


@cache
def reference_function(*, cold: bool) -> Piece:
    """Return W_r below or above the triple point of water, with room to spare at the ends."""
    coefficients = published("its90")["A" if cold else "C"]
    value, slope = series(coefficients), series(derivative(coefficients))
    if not cold:
        return Piece(-1.0, 963.0, lambda t_c: value((t_c - 481) / 481), lambda t_c: slope((t_c - 481) / 481) / 481)

    def x(t_c: Any) -> Any:
        return (log((t_c + ZERO_CELSIUS_K) / 273.16) + 1.5) / 1.5

    def cold_slope(t_c: Any) -> Any:
        at = x(t_c)
        return exp(value(at)) * slope(at) / (1.5 * (t_c + ZERO_CELSIUS_K))

    return Piece(-259.5, 1.0, lambda t_c: exp(value(x(t_c))), cold_slope)


def deviation_function(part: Subrange) -> tuple[Function, Function]:
    """Return W − W_r as a function of the thermometer's own W, and its derivative."""
    own = part.coefficients
    powers = [0.0, own["a"], 0.0 if part.number == 4 else own.get("b", 0.0), own.get("c", 0.0)]
    plain, plain_slope = series(powers), series(derivative(powers))
    if part.number in _FIRST_POWER_OF_LOG:
        logs = [0.0] * _FIRST_POWER_OF_LOG[part.number] + [own[name] for name in _LOGARITHMIC if name in own]
        extra, extra_slope = series(logs), series(derivative(logs))
        return lambda w: plain(w - 1) + extra(log(w)), lambda w: plain_slope(w - 1) + extra_slope(log(w)) / w
    if part.number == 4:
        a, b = own["a"], own["b"]
        return lambda w: (w - 1) * (a + b * log(w)), lambda w: a + b * (log(w) + (w - 1) / w)
    if d := own.get("d"):
        w_r = np.float64(reference_function(cold=False).signal(ALUMINIUM_C))
        with np.errstate(all="ignore"):
            w_al = float(newton(lambda w: w - plain(w - 1), lambda w: 1 - plain_slope(w - 1), w_r, w_r, _LAST_STEP))
        return (
            lambda w: plain(w - 1) + d * clip(w - w_al, 0.0, np.inf) ** 2,
            lambda w: plain_slope(w - 1) + 2 * d * clip(w - w_al, 0.0, np.inf),
        )
    return lambda w: plain(w - 1), lambda w: plain_slope(w - 1)


def _without_deviation(part: Subrange) -> tuple[Function, Function]:
    deviation, slope = deviation_function(part)
    return lambda w: w - deviation(w), lambda w: 1 - slope(w)


def _piece(low_c: float, high_c: float, r_tpw: float, reference: Piece, w_r: Function, w_r_slope: Function) -> Piece:
    def w(t_c: Any) -> Any:
        target = reference.signal(t_c)
        return newton(w_r, w_r_slope, target, target, _LAST_STEP)

    return Piece(
        low_c,
        high_c,
        lambda t_c: r_tpw * w(t_c),
        lambda t_c: r_tpw * reference.slope(t_c) / w_r_slope(w(t_c)),
        lambda r: reference.temperature_c(w_r(r / r_tpw)),
    )
