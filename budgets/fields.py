"""Records that people fill in: frozen, checked on entry, and labelled so that a form can show them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, GetCoreSchemaHandler, ValidationError

from budgets.errors import InputError
from budgets.numbers import format_number
from resources.language import _

__all__ = ["Ask", "Record", "asked_fields"]

# No figure of a lab lies beyond these, and products and powers of those within them neither overflow nor vanish.
_SMALLEST, _LARGEST = 1e-30, 1e15


@dataclass(frozen=True, eq=False)
class Ask:
    """How a form asks for a field: ``depth_mm: Annotated[float, Ask(N_("Depth"), "mm")]``.

    Texts are marked with ``N_`` and translated where they are shown.
    """

    label: str
    unit: str = ""
    """The unit of the stored number. "°C" is a temperature and "K" a difference."""
    shown_in: str = ""
    """The unit that the form shows, where it differs: "mK"."""
    hint: str = ""
    """The tooltip: what is meant, and the clause that asks for it."""
    choices: Mapping[Any, str] | Callable[[Any], Mapping[Any, str]] | None = None
    """Values and their labels, or a function that gives them (already translated) for the form's context."""
    lines: int = 1
    """Height of a text field."""
    when: Callable[[Any], bool] | None = None
    """Given the record, whether the field applies."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return AfterValidator(_within_reason).__get_pydantic_core_schema__(source, handler)


class Record(BaseModel):
    """An immutable value that is stored as JSON or TOML. Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: object) -> Self:
        """Build the record from plain values, or raise an `InputError` that names the key and the cause."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(_first_problem(error)) from error

    def changed(self, **changes: object) -> Self:
        """Return a copy with other values, checked as on entry."""
        return self.checked({**dict(self), **changes})


def asked_fields(record: type[Record]) -> dict[str, Ask]:
    """Return the fields that a form shows, in their order."""
    return {name: ask for name, field in record.model_fields.items() for ask in field.metadata if isinstance(ask, Ask)}


def _within_reason(value: object) -> object:
    for number in value if isinstance(value, tuple) else (value,):
        if isinstance(number, float) and number and not _SMALLEST <= abs(number) <= _LARGEST:
            text = _("{text} is too large") if abs(number) > 1 else _("{text} is too close to zero")
            raise ValueError(text.format(text=format_number(number, digits=3)))
    return value


def _first_problem(error: ValidationError) -> str:
    problem = error.errors()[0]
    context = problem.get("ctx", {})
    causes = {
        "missing": _("is missing"),
        "extra_forbidden": _("is not a known key"),
        "finite_number": _("must be a finite number"),
        "float_parsing": _("must be a number"),
        "float_type": _("must be a number"),
        "int_parsing": _("must be a whole number"),
        "int_from_float": _("must be a whole number"),
        "tuple_type": _("must be a list in [ ], or tables that each start with [[ ]]"),
        "string_type": _("must be text in quotes"),
        "string_too_long": _("longer than the limit of {limit} characters").format(limit="{max_length}"),
        "literal_error": _("must be one of {expected}"),
        "union_tag_invalid": _("kind must be one of {expected_tags}"),
        "union_tag_not_found": _("kind is missing"),
        "date_from_datetime_parsing": _("must be a date such as 2026-03-31"),
        "greater_than": _("must be greater than {gt}"),
        "greater_than_equal": _("must be at least {ge}"),
        "less_than": _("must be less than {lt}"),
        "less_than_equal": _("must be at most {le}"),
        "too_long": _("may have at most {max_length} entries"),
        "too_short": _("needs at least {min_length} entries"),
        "value_error": "{error}",
    }
    cause = causes[problem["type"]].format(**context) if problem["type"] in causes else problem["msg"]
    place = " ".join(str(part + 1) if isinstance(part, int) else part for part in problem["loc"])
    return f"{place}: {cause}" if place else cause
