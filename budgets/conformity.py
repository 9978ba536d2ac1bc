"""Statements of conformity: tolerance classes, a customer's limits, and the decision rules of ILAC-G8."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from budgets.errors import InputError
from budgets.fields import Ask, Record
from budgets.numbers import format_number
from budgets.sensors import CALIBRATION_MARGIN_K
from resources.coefficients import published
from resources.language import N_, _

__all__ = ["Assessment", "Outcome", "Specification", "overall", "tolerance_choices"]

_NOISE_K = 1e-9  # keeps binary rounding from deciding a result that lies exactly on a limit
_RULES = {
    "simple": N_("Simple acceptance"),
    "guard-band": N_("Guard band: pass or fail"),
    "four-outcome": N_("Guard band: four outcomes"),
}


class Outcome(StrEnum):
    """A verdict. They are listed from the one that weighs least in an overall verdict to the one that weighs most."""

    NOT_ASSESSED = "not-assessed"
    PASS = "pass"
    CONDITIONAL_PASS = "conditional-pass"
    CONDITIONAL_FAIL = "conditional-fail"
    FAIL = "fail"

    @property
    def label(self) -> str:
        """The verdict in words."""
        return {
            Outcome.NOT_ASSESSED: _("not assessed"),
            Outcome.PASS: _("pass"),
            Outcome.CONDITIONAL_PASS: _("conditional pass"),
            Outcome.CONDITIONAL_FAIL: _("conditional fail"),
            Outcome.FAIL: _("fail"),
        }[self]


@dataclass(frozen=True)
class Assessment:
    """The verdict on one point. Outside the range of its class a point has no limits and no probability."""

    outcome: Outcome
    probability: float | None
    lower_k: float | None
    upper_k: float | None


@dataclass(frozen=True)
class _Class:
    title: str
    name: str
    range_c: tuple[float, float]
    fixed_k: float
    factor: float
    above_c: float = 0.0
    adds: bool = True
    """Whether the fixed and the proportional part add up; else the larger one counts."""

    @property
    def label(self) -> str:
        return _(self.title).format(name=self.name, letter=self.name[0], number=self.name[-1])

    def tolerance_k(self, t_c: float) -> float:
        growing_k = self.factor * max(abs(t_c) - self.above_c, 0.0)
        return self.fixed_k + growing_k if self.adds else max(self.fixed_k, growing_k)

    def formula(self) -> str:
        if self.above_c:
            text = _("±{fixed} K, and above {above} °C ±({fixed} K + {factor}·(t − {above} °C))")
        else:
            text = (
                _("±({fixed} K + {factor}·|t|)") if self.adds else _("±{fixed} K or ±{factor}·|t|, whichever is larger")
            )
        return text.format(
            fixed=format_number(self.fixed_k), factor=format_number(self.factor), above=format_number(self.above_c)
        )


@cache
def _classes() -> dict[str, _Class]:
    tables, classes = published("tolerances"), {}
    builds = {"wire": N_("IEC 60751 class {name}, wire-wound"), "film": N_("IEC 60751 class {name}, film")}
    for name, row in tables["thermometers"].items():
        for build, title in builds.items():
            classes[f"{name}-{build}"] = _Class(title, name, row[build], row["fixed_k"], row["factor"])
    for name, row in tables["resistors"].items():
        classes[name] = _Class(N_("IEC 60751 resistor class {name}"), name, **row)
    for letter, rows in tables["thermocouples"].items():
        for number, row in rows.items():
            name, title = f"{letter}-{number}", N_("IEC 60584-1 type {letter}, class {number}")
            classes[name] = _Class(title, name, **row, adds="above_c" in row)
    return classes


def tolerance_choices(context: object = None) -> Mapping[str, str]:
    """Return what `Specification.tolerance` may be, with labels: "limits", "A-wire", "B-film", "W0.1", "K-1", ..."""
    return {"limits": _("The customer's limits")} | {key: entry.label for key, entry in _classes().items()}


def _has_own_limits(specification: "Specification") -> bool:
    return specification.tolerance == "limits"


class Specification(Record):
    """What a device's deviation (reading minus reference) is held against, and by which rule."""

    tolerance: Annotated[str, Ask(N_("Tolerance"), choices=tolerance_choices)] = "limits"
    lower_k: Annotated[
        float | None,
        Ask(
            N_("Lower limit"),
            "K",
            hint=N_("The lowest deviation allowed, with its sign, such as −0.2 K. Leave it empty for no lower limit"),
            when=_has_own_limits,
        ),
    ] = None
    upper_k: Annotated[
        float | None,
        Ask(
            N_("Upper limit"),
            "K",
            hint=N_("The highest deviation allowed. Leave it empty for no upper limit"),
            when=_has_own_limits,
        ),
    ] = None
    percent: Annotated[
        float,
        Field(ge=0, le=100),
        Ask(
            N_("Plus, of the temperature"),
            "%",
            hint=N_("Widens each limit by this share of the temperature in °C, as in ±(0.1 K + 0.2 %)"),
            when=_has_own_limits,
        ),
    ] = 0.0
    rule: Annotated[
        Literal["simple", "guard-band", "four-outcome"],
        Ask(N_("Decision rule"), choices=_RULES, hint=N_("As agreed with the customer (ISO/IEC 17025, 7.1.3)")),
    ] = "guard-band"
    guard_factor: Annotated[
        float,
        Field(gt=0, le=10),
        Ask(N_("Guard band, times U"), when=lambda specification: specification.rule != "simple"),
    ] = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not _has_own_limits(self) and self.tolerance not in _classes():
            raise ValueError(_("{name} is not a known tolerance class").format(name=self.tolerance))
        if _has_own_limits(self) and self.lower_k is not None and self.upper_k is not None:
            only_a_share = self.percent and self.lower_k == self.upper_k == 0
            if self.lower_k >= self.upper_k and not only_a_share:
                raise ValueError(_("the lower limit must lie below the upper one; give it with its sign"))
        return self

    def limits_k(self, t_c: float) -> tuple[float | None, float | None]:
        """Return the lowest and highest deviation allowed. Both are None outside the range of a class."""
        if _has_own_limits(self):
            self._need_a_limit()
            more_k = self.percent / 100 * abs(t_c)
            return (
                None if self.lower_k is None else self.lower_k - more_k,
                None if self.upper_k is None else self.upper_k + more_k,
            )
        entry = _classes()[self.tolerance]
        if entry.range_c[0] - CALIBRATION_MARGIN_K <= t_c <= entry.range_c[1] + CALIBRATION_MARGIN_K:
            return -entry.tolerance_k(t_c), entry.tolerance_k(t_c)
        return None, None

    def assess(
        self, t_c: float, deviation_k: float, expanded_k: float, k: float = 2.0, dof: float = math.inf
    ) -> Assessment:
        """Judge the deviation, not the correction, found at a temperature with the expanded uncertainty U.

        ``dof`` is finite where k is Student's factor.
        """
        if not (math.isfinite(t_c + deviation_k + expanded_k + k) and expanded_k >= 0 and k > 0):
            raise InputError(_("conformity needs a deviation and its uncertainty"))
        lower_k, upper_k = self.limits_k(t_c)
        if lower_k is None and upper_k is None:
            return Assessment(Outcome.NOT_ASSESSED, None, None, None)
        outcome = self._decide(min(_room(deviation_k, lower_k, upper_k)) + _NOISE_K, self.guard_factor * expanded_k)
        probability = probability_of_conformity(deviation_k, expanded_k / k, lower_k, upper_k, dof)
        return Assessment(outcome, probability, lower_k, upper_k)

    def describe(self) -> str:
        """Return the specification as sentences for a certificate."""
        if not _has_own_limits(self):
            entry = _classes()[self.tolerance]
            return _(
                "The deviation is assessed against {tolerance}: {formula}, with t in °C. "
                "The class applies from {low} °C to {high} °C; points outside that range are not assessed."
            ).format(
                tolerance=entry.label,
                formula=entry.formula(),
                low=format_number(entry.range_c[0]),
                high=format_number(entry.range_c[1]),
            )
        self._need_a_limit()
        if self.lower_k is None:
            text = _(
                "The deviation is assessed against the customer's upper limit of {upper}; there is no lower limit."
            )
        elif self.upper_k is None:
            text = _(
                "The deviation is assessed against the customer's lower limit of {lower}; there is no upper limit."
            )
        else:
            text = _("The deviation is assessed against the customer's limits of {lower} and {upper}.")
        text = text.format(lower=self._limit_text(self.lower_k, "−"), upper=self._limit_text(self.upper_k, "+"))
        return " ".join((text, _("Here t is the temperature in °C."))) if self.percent else text

    def describe_rule(self) -> str:
        """Return the decision rule as sentences for a certificate."""
        if self.rule == "simple":
            text = _(
                "Decision rule: simple acceptance (ILAC-G8). A point passes if its deviation lies within the "
                "tolerance. The uncertainty is not taken into account, so at a limit the risk of a wrong decision is "
                "up to 50 %."
            )
        elif self.rule == "guard-band":
            text = _(
                "Decision rule: acceptance with a guard band w = {band} (ILAC-G8). A point passes if its deviation "
                "lies within the tolerance by at least w; otherwise it fails."
            )
        else:
            text = _(
                "Decision rule: four outcomes with a guard band w = {band} (ILAC-G8). Pass: within the tolerance by "
                "at least w. Conditional pass: within it by less than w. Conditional fail: outside it by at most w. "
                "Fail: outside it by more than w."
            )
        return text.format(band="U" if self.guard_factor == 1 else f"{format_number(self.guard_factor)}·U")

    def _decide(self, room_k: float, band_k: float) -> Outcome:
        if room_k >= (0 if self.rule == "simple" else band_k):
            return Outcome.PASS
        if self.rule != "four-outcome" or room_k < -band_k:
            return Outcome.FAIL
        return Outcome.CONDITIONAL_PASS if room_k >= 0 else Outcome.CONDITIONAL_FAIL

    def _need_a_limit(self) -> None:
        if self.lower_k is None and self.upper_k is None:
            raise InputError(_("conformity needs a tolerance class, or at least one of the customer's limits"))

    def _limit_text(self, limit_k: float | None, outwards: str) -> str:
        fixed = f"{format_number(limit_k or 0.0, sign=True)} K"
        return f"({fixed} {outwards} {format_number(self.percent / 100)}·|t|)" if self.percent else fixed


def probability_of_conformity(
    value: float, u: float, lower: float | None, upper: float | None, dof: float = math.inf
) -> float:
    """Return the probability that the true value lies within the limits (JCGM 106, 7).

    The distribution is normal, or Student's for a finite ``dof``.
    """
    rooms = _room(value, lower, upper)
    if not u:
        return float(min(rooms) >= -_NOISE_K)
    if math.isfinite(dof):
        from scipy.special import stdtr

        return max(0.0, 1 - sum(float(stdtr(dof, -room / u)) for room in rooms))
    return max(0.0, 1 - sum(math.erfc(room / (u * math.sqrt(2))) / 2 for room in rooms))


def overall(assessments: Iterable[Assessment]) -> Outcome:
    """Return the worst verdict among the points that were assessed."""
    outcomes = (assessment.outcome for assessment in assessments)
    return max(outcomes, key=list(Outcome).index, default=Outcome.NOT_ASSESSED)


def _room(value: float, lower: float | None, upper: float | None) -> tuple[float, float]:
    """Return how far a value lies inside each limit; negative is outside."""
    return math.inf if lower is None else value - lower, math.inf if upper is None else upper - value
