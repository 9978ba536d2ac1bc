"""A procedure is a list of steps declared as data. The wizard renders them and the runner follows their plan."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from app.procedures.equipment import Equipment
from app.procedures.findings import Finding, Note
from app.procedures.items import Device
from app.procedures.job import Inputs, Job
from app.procedures.tasks import Channel, Task
from budgets.exhibits import Exhibit
from budgets.gum import Quantity

if TYPE_CHECKING:
    from app.procedures.job_data import JobData
    from app.procedures.results import Calibration

__all__ = ["Procedure", "Step"]


def _nothing(*arguments: object) -> tuple[()]:
    return ()


def _always(subject: object) -> bool:
    return True


@dataclass(frozen=True, kw_only=True)
class Step:
    """One page of the wizard. Its texts are marked with ``N_``; its functions return translated ones.

    A function may raise an `InputError`, which then stands as an open finding. Those that take a device are given
    the procedure's own subclass, and are called for a skipped step too, to supply its default.
    """

    key: str
    title: str
    clause: str = ""
    guidance: str = ""
    """What to do, in a sentence or two."""
    page: Literal["inputs", "order", "devices", "bench", "budget", "certificate"] = "inputs"
    applies: Callable[[Job], bool] = _always
    inputs: tuple[type[Inputs], ...] = ()
    device_inputs: type[Inputs] | None = None
    """Asked of each device, as a table. The job is the context of all `Ask.choices`."""
    asks: Callable[[Any], bool] = _always
    """Which devices have a row in that table."""
    check: Callable[["JobData"], Sequence[Finding]] = _nothing
    exhibits: Callable[["JobData"], Sequence[Exhibit]] = _nothing
    rows: Callable[["JobData", Any, float], Sequence[Quantity]] = _nothing
    """Its effect on a device's budget at a temperature."""
    notes: Callable[["JobData", Any], Sequence[Note]] = _nothing
    """Its effect on a device's certificate."""
    keeps: Callable[["JobData"], Sequence[Equipment]] = _nothing
    """Equipment with what this step has found out about it, which the technician may keep for later jobs."""
    may_skip: bool = False
    default: str = ""
    """What the guideline applies if it is skipped. Without a default, skipping takes a reason."""


@dataclass(frozen=True, kw_only=True)
class Procedure:
    """One guideline."""

    key: str
    method: str
    """The guideline with its edition, for the certificate."""
    device: type[Device]
    equipment: tuple[type[Equipment], ...]
    """The kinds that its bench may hold."""
    steps: tuple[Step, ...]
    channels: Callable[[Job], Sequence[Channel]]
    """All that has to be wired, references first."""
    plan: Callable[["JobData"], Sequence[Task]]
    """Every measurement in the order of the run. It is asked anew after each, so a result may call for more."""
    calibration: Callable[["JobData", Any], "Calibration"]
    """One device's results, from what is stored alone."""
    prepare: Callable[[Job], Job] = lambda job: job
    """Fills a new job with what nearly every job of this kind has."""
    wire: Callable[[Job], Job] | None = None
    """Takes the place of the usual wiring, whenever the bench or the devices have changed."""

    def steps_of(self, job: Job) -> list[Step]:
        """Return the steps that apply to a job."""
        return [step for step in self.steps if step.applies(job)]
