"""Industrial resistance thermometers of platinum, nickel and copper."""

from typing import Annotated, Any, Literal

from pydantic import Field

from budgets.fields import Ask, Record
from budgets.numbers import format_number
from budgets.sensors._curve import Piece
from budgets.sensors._sensor import IndividualSensor, Ohms, Sensor
from resources.coefficients import published
from resources.language import N_, _

__all__ = ["CallendarConstants", "CallendarVanDusen", "Copper", "Nickel", "platinum"]

_BELOW_ZERO = N_("Acts below 0 °C only. Leave it empty if none is stated")
_R0 = Annotated[Ohms, Ask(N_("R₀"), "Ω", hint=N_("The resistance at 0 °C"))]
_PLATINUM_A, _PLATINUM_B = (3.8e-3, 4.0e-3), (-6.5e-7, -5e-7)
_WIDE_K = 100  # over less, a fit can give B any value


class CallendarConstants(Record):
    """α, δ and β, the older way to state a platinum curve: ``CallendarVanDusen(r0=100, **constants.a_b_c)``."""

    alpha: Annotated[float, Field(gt=0, lt=0.01), Ask("α")]
    delta: Annotated[float, Ask("δ")]
    beta: Annotated[float | None, Ask("β", hint=_BELOW_ZERO)] = None

    @property
    def a_b_c(self) -> dict[str, Any]:
        """The coefficients of IEC 60751, by their keys."""
        c = None if self.beta is None else -self.alpha * self.beta / 1e8
        return {"a": self.alpha * (1 + self.delta / 100), "b": -self.alpha * self.delta / 1e4, "c": c}


class CallendarVanDusen(IndividualSensor):
    """Platinum: R = R₀ (1 + A t + B t² + C (t − 100 °C) t³), with C only below 0 °C (IEC 60751).

    Without C the curve starts at 0 °C, unless the calibrated range says otherwise.
    """

    kind: Literal["cvd"] = "cvd"
    r0: _R0
    a: Annotated[float, Field(gt=0, lt=0.01), Ask("A")]
    b: Annotated[float, Ask("B")]
    c: Annotated[float | None, Ask("C", hint=_BELOW_ZERO)] = None

    @property
    def callendar_constants(self) -> CallendarConstants:
        """The same curve as α, δ and β."""
        alpha = self.a + 100 * self.b
        beta = None if self.c is None else -1e8 * self.c / alpha
        return CallendarConstants(alpha=alpha, delta=-1e4 * self.b / alpha, beta=beta)

    @property
    def title(self) -> str:
        for name in ("Pt385", "Pt391"):
            curve = published("resistance")[name]
            if (self.a, self.b, self.c) == (curve["A"], curve["B"], curve["C"]):
                return f"Pt{format_number(self.r0)} ({curve['standard']})"
        return _("Callendar-Van Dusen, R₀ = {r0} Ω").format(r0=format_number(self.r0, digits=8))

    def _defined_c(self) -> tuple[float, float]:
        return -200.0, 850.0

    def _calibrated_c(self) -> tuple[float, float]:
        low, high = super()._calibrated_c()
        return 0.0 if self.c is None and self.calibrated_from_c is None else low, high

    def _check(self) -> None:
        super()._check()
        if self.a + 100 * self.b <= 0:
            raise ValueError(_("with this B the resistance would fall as it gets warmer; check its exponent"))
        low_c, high_c = self._calibrated_c()
        mirrored = _PLATINUM_A[0] < self.a < _PLATINUM_A[1] and _PLATINUM_B[0] < -self.b < _PLATINUM_B[1]
        if mirrored and high_c - low_c > _WIDE_K:
            raise ValueError(_("B is negative for platinum; check its sign"))

    def _pieces(self) -> list[Piece]:
        above_zero, c = [1.0, self.a, self.b], self.c or 0.0
        return [
            Piece.polynomial(-200.0, 0.0, [*above_zero, -100 * c, c], self.r0),
            Piece.polynomial(0.0, 850.0, above_zero, self.r0),
        ]


def platinum(r0: float, name: str = "Pt385") -> CallendarVanDusen:
    """Return a standard platinum curve."""
    curve = published("resistance")[name]
    return CallendarVanDusen.checked({"r0": r0, "a": curve["A"], "b": curve["B"], "c": curve["C"]})


class Nickel(Sensor):
    """Nickel by DIN 43760 (6180 ppm/K) or GOST 6651 (6170 ppm/K)."""

    kind: Literal["nickel"] = "nickel"
    r0: _R0
    curve: Annotated[
        Literal["Ni618", "Ni617"],
        Ask(N_("Curve"), choices={"Ni618": "DIN 43760, 6180 ppm/K", "Ni617": "GOST 6651, 6170 ppm/K"}),
    ] = "Ni618"

    @property
    def title(self) -> str:
        return f"Ni{format_number(self.r0)} ({published('resistance')[self.curve]['standard']})"

    def _defined_c(self) -> tuple[float, float]:
        return _range_c(self.curve)

    def _pieces(self) -> list[Piece]:
        curve, (low, high) = published("resistance")[self.curve], self.range_c
        a, b = curve["A"], curve["B"]
        if self.curve == "Ni618":
            return [Piece.polynomial(low, high, [1, a, b, 0, curve["D"], 0, curve["F"]], self.r0)]
        return [
            Piece.polynomial(low, 100.0, [1, a, b], self.r0),
            Piece.polynomial(100.0, high, [1, a, b - 100 * curve["C"], curve["C"]], self.r0),
        ]


class Copper(Sensor):
    """Copper by GOST 6651: 4280 ppm/K, or the older straight line of 4260 ppm/K."""

    kind: Literal["copper"] = "copper"
    r0: _R0
    curve: Annotated[
        Literal["Cu428", "Cu426"],
        Ask(N_("Curve"), choices={"Cu428": "GOST 6651, 4280 ppm/K", "Cu426": "GOST 6651, 4260 ppm/K"}),
    ] = "Cu428"

    @property
    def title(self) -> str:
        return f"Cu{format_number(self.r0)} (GOST 6651, {self.curve[2:]}0 ppm/K)"

    def _defined_c(self) -> tuple[float, float]:
        return _range_c(self.curve)

    def _pieces(self) -> list[Piece]:
        curve, (low, high) = published("resistance")[self.curve], self.range_c
        a, b, c = curve["A"], curve.get("B", 0), curve.get("C", 0)
        return [
            Piece.polynomial(low, 0.0, [1, a + 6.7 * b, b, c], self.r0),
            Piece.polynomial(0.0, high, [1, a], self.r0),
        ]


def _range_c(curve: str) -> tuple[float, float]:
    low, high = published("resistance")[curve]["range_c"]
    return float(low), float(high)
