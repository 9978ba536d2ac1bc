"""What goes into an evaluation: a budget as its file holds it."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from budgets.errors import InputError
from budgets.fields import Record
from budgets.gum.model import checked_symbol
from budgets.numbers import parse_number
from budgets.sensors import AnySensor
from resources.language import _

__all__ = ["DEEPEST_CHAIN", "UNCERTAINTY_KEYS", "Budget", "Correlation", "Distribution", "Origin", "Quantity", "Rule"]

Distribution = Literal["normal", "rectangular", "triangular", "u-shaped", "constant"]
Origin = Literal["entered", "measured", "register", "guideline", "edited"]
Rule = Literal["auto", "student-t", "rectangular", "trapezoid", "exact"]

UNCERTAINTY_KEYS = ("standard", "expanded", "half_width", "resolution", "limit", "pooled")
"""The ways to state a row's uncertainty. A row uses one, or only readings, or a chained budget."""
DEEPEST_CHAIN = 20
_MOST_ROWS = 500
_OTHER_NAMES = {"uniform": "rectangular", "gaussian": "normal", "arcsine": "u-shaped"}


def _as_text(value: object) -> object:
    return repr(value) if type(value) in (int, float) else value


def _as_text_or_none(value: object) -> object:
    return None if isinstance(value, str) and not value.strip() else _as_text(value)


def _as_word(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _as_number(value: object) -> object:
    return parse_number(value) if isinstance(value, str) else value


def _as_distribution(value: object) -> object:
    word = _as_word(value)
    return _OTHER_NAMES.get(word, word) if isinstance(word, str) else word


_Number = Annotated[float, BeforeValidator(_as_number)]
_Symbol = Annotated[str, AfterValidator(checked_symbol)]
_Value = Annotated[str | None, BeforeValidator(_as_text_or_none)]


class Quantity(Record):
    """An input quantity. Values are texts with a unit: in °C or °F a temperature, in K or mK a difference."""

    symbol: _Symbol
    name: str = ""
    estimate: Annotated[str, BeforeValidator(_as_text)] = ""
    distribution: Annotated[Distribution, BeforeValidator(_as_distribution)] = "normal"
    """Where it is not given, rectangular for a half-width, resolution or limit."""
    standard: _Value = None
    expanded: _Value = None
    k: Annotated[_Number, Field(gt=0)] | None = None
    half_width: _Value = None
    resolution: _Value = None
    """The smallest step of a display: twice the half-width."""
    limit: _Value = None
    """A data sheet's half-width, such as "0.006 % of reading + 0.0002 % of 1 kΩ"."""
    reading: _Value = None
    """What a relative uncertainty refers to: a value or another row's symbol. Else the row's own estimate."""
    dof: Annotated[_Number, Field(ge=1)] | None = None
    """Degrees of freedom; None is infinite, or what the readings or the chained budget give."""
    readings: tuple[float | str, ...] = ()
    unit: str = ""
    """The unit of readings that are bare numbers."""
    independent: bool = False
    """Whether the readings are known to be independent, so that all of them count."""
    pooled: _Value = None
    """The standard deviation of one reading, known from earlier series."""
    count: Annotated[int, Field(ge=1, le=10**12)] | None = None
    """The number of readings, where they are not listed."""
    effective_count: Annotated[float, Field(ge=1)] | None = None
    budget: "Budget | None" = None
    budget_file: str | None = None
    """The file that the chained budget was read from, relative to this budget's."""
    enabled: bool = True
    """A row that is switched off has no uncertainty. Its estimate still enters the model."""
    note: str = ""
    origin: Origin = "entered"

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        if values.get("dof") in (float("inf"), "inf", "∞"):
            values = {**values, "dof": None}
        if "distribution" not in values and any(values.get(key) for key in ("half_width", "resolution", "limit")):
            values = {**values, "distribution": "rectangular"}
        return values


class Correlation(Record):
    """The correlation of two rows. Without ``r`` it comes from their readings, which were taken together."""

    between: tuple[_Symbol, _Symbol]
    r: Annotated[_Number, Field(ge=-1, le=1)] | None = None


class Budget(Record):
    """A model equation, its input quantities, and how the result is to be stated."""

    title: str = ""
    model: str
    unit: str
    coverage: float | Rule = "auto"
    probability: Annotated[_Number, Field(ge=0.5, le=0.9999)] | None = None
    quantities: tuple[Quantity, ...] = ()
    correlations: tuple[Correlation, ...] = ()
    sensors: dict[_Symbol, AnySensor] = Field(default_factory=dict)
    """An entry "dut" gives the model the functions dut(t) and t_from_dut(R)."""
    result_is: Annotated[Literal["value", "deviation", "correction"], BeforeValidator(_as_word)] = "value"
    """What the model computes."""
    report_as: Annotated[Literal["deviation", "correction"] | None, BeforeValidator(_as_word)] = None
    """What the result sentence states, where that is the other one: the sign turns."""
    slope: _Value = None
    """Signal per kelvin ("0.37 Ω/K") or a row's symbol, to state the result in K too. Else the model's sensor's."""
    cmc: _Value = None
    """The lab's accredited capability: the least U that is reported, in the result's unit or in K."""
    round_up: bool = False

    @field_validator("coverage", mode="before")
    @classmethod
    def _known_coverage(cls, value: object) -> object:
        word = _as_word(value)
        if word in get_args(Rule):
            return word
        if isinstance(value, str):
            with suppress(InputError):
                value = parse_number(value)
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= 1000:
            raise ValueError(_("must be a positive number k, or auto, student-t, rectangular, trapezoid or exact"))
        return value

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if len(self.quantities) > _MOST_ROWS:
            raise ValueError(_("more rows than the limit of {limit}").format(limit=_MOST_ROWS))
        return self
