"""A figure that is entered for a device in place of a measurement: its own, or that of its type (8.8, 8.10)."""

from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from app.procedures.findings import Finding
from app.procedures.job import Inputs
from app.procedures.job_data import JobData
from app.procedures.wording import kelvin
from budgets.errors import InputError
from budgets.fields import Ask
from budgets.guidelines.r5_1 import FEWEST_OF_A_TYPE
from resources.language import N_, _

__all__ = ["Known", "larger_than_default"]


class Known(Inputs):
    """Each step that takes one has a subclass with its key."""

    value_k: Annotated[
        float | None, Field(ge=0), Ask(N_("Known value"), "K", "mK", N_("It is then not measured here."))
    ] = None
    type_count: Annotated[
        int | None,
        Field(ge=1),
        Ask(
            N_("Type value: thermometers examined"),
            hint=N_("If the value is the largest found for this type: among how many? It takes at least ten."),
        ),
    ] = None

    def source(self) -> str:
        """Return a sentence on where the value comes from, or raise an `InputError` if it may not be used."""
        if self.type_count is None:
            return _("It was determined for this thermometer in a separate measurement.")
        if self.type_count < FEWEST_OF_A_TYPE:
            raise InputError(_("A value for the type needs at least ten thermometers."))
        text = _("It was not determined for this thermometer, but is the largest among {count} of its type.")
        return text.format(count=self.type_count)


def larger_than_default(
    data: JobData, method: Inputs, found: Callable[[JobData], tuple[float, object, str] | None], default_k: float
) -> list[Finding]:
    """Object to a default that hides a larger figure, measured before the step's method was changed from this one."""
    try:
        if not data.has_unused_measurements:
            return []
        measured = found(data.once(("with method", method), lambda: data.with_job(data.job.with_inputs(method))))
    except InputError:
        return []
    if measured is None or abs(measured[0]) <= default_k:
        return []
    text = _("{found} was measured, more than the default. Use the measurement, or take it again.")
    return [Finding("open", text.format(found=kelvin(abs(measured[0]))))]
