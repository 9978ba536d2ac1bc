"""What every thing on the bench has, the lab's or a customer's: an identity, and perhaps limits and an interface."""

import uuid
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from budgets.fields import Ask, Record
from resources.language import N_, _

__all__ = ["Device", "Item", "Role", "new_uid"]

Role = Literal["readout", "heat source", "electrical source"]

# Names recur in every finding, table and chart, so that a pasted page would swell a certificate beyond all memory.
Name = Annotated[str, Field(max_length=400)]
LowestC = Annotated[
    float | None, Field(ge=-273.15), Ask(N_("Lowest temperature"), "°C", hint=N_("No set-point goes below this."))
]
HighestC = Annotated[
    float | None,
    Field(ge=-273.15),
    Ask(N_("Highest temperature"), "°C", hint=N_("The maker's limit. No set-point goes above it (DKD-R 5-1, 6).")),
]


def new_uid() -> str:
    """Return a key that no other job, item or measurement has."""
    return uuid.uuid4().hex


class Item(Record):
    """A thing with an identity. Its ``uid`` stays when it is renamed, and ties its readings to it."""

    uid: str = Field(default_factory=new_uid)
    name: Annotated[Name, Ask(N_("Name"), hint=N_("A short name for the plot and the tables."))] = ""
    maker: Annotated[Name, Ask(N_("Manufacturer"))] = ""
    model: Annotated[Name, Ask(N_("Type"))] = ""
    serial: Annotated[Name, Ask(N_("Serial number"))] = ""

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        lowest_c, highest_c = getattr(self, "lowest_c", None), getattr(self, "highest_c", None)
        if lowest_c is not None and highest_c is not None and lowest_c > highest_c:
            raise ValueError(_("the lowest temperature lies above the highest"))
        return self

    @property
    def label(self) -> str:
        """What people call it."""
        return self.name or self.serial or self.model or _("Unnamed")

    @property
    def role(self) -> Role | None:
        """What it does when it is connected to the computer; None if it never is."""
        return None

    @property
    def limits_c(self) -> tuple[float | None, float | None]:
        """The lowest and highest temperature that it stands, where known."""
        return getattr(self, "lowest_c", None), getattr(self, "highest_c", None)


class Device(Item):
    """An item under calibration. Each procedure has a subclass with what it needs to know."""

    is_equipment: ClassVar[bool] = False
    """Whether it is itself the piece of equipment that it is read on."""

    customer_id: Annotated[Name, Ask(N_("Customer's number"), hint=N_("The customer's own inventory number."))] = ""
    condition: Annotated[
        Literal["sound", "faulty"] | None,
        Ask(
            N_("Condition on receipt"),
            hint=N_("Check that it is complete and undamaged. If not, tell the customer (DKD-R 5-1, 5)."),
            choices={"sound": N_("Complete and undamaged"), "faulty": N_("Damaged or incomplete")},
        ),
    ] = None
    faults: Annotated[str, Ask(N_("What is wrong"), when=lambda device: device.condition == "faulty")] = ""

    @property
    def description(self) -> str:
        """What kind of thing it is, for the certificate."""
        return ""
