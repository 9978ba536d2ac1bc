"""What the runner tells whoever watches it. All of it is immutable, and is sent from the runner's thread."""

from dataclasses import dataclass
from typing import Literal

from app.procedures.measurements import Attempt, Scans
from app.procedures.tasks import Channel, Task
from instruments.readings import Reading

__all__ = ["Event", "Question", "Recorded", "RunEnd", "RunFaultError", "Scan", "Status"]


@dataclass(frozen=True, eq=False)
class Question:
    """What the technician is to do, and the displays to read. `Controls.answer` takes the reply."""

    text: str
    channels: tuple[Channel, ...] = ()
    shown: tuple[float | None, ...] = ()
    """What the displays of a simulated bench show, which nobody could see otherwise."""


@dataclass(frozen=True)
class Status:
    """Where the run stands, after each scan."""

    state: Literal["settling", "averaging", "waiting", "paused", "fault"]
    text: str
    task: Task
    now_s: float
    time_to_go_s: float | None = None
    progress: float | None = None
    question: Question | None = None
    finish_s: float | None = None
    """When the whole run is expected to end."""
    links: tuple[tuple[str, bool], ...] = ()
    """Each instrument's name, and whether it answers."""
    simulated: bool = False


@dataclass(frozen=True)
class Scan:
    """One reading of each channel; None where it had no turn."""

    time_s: float
    channels: tuple[Channel, ...]
    readings: tuple[Reading | None, ...]
    temperatures_c: tuple[float, ...]
    """NaN for all that is not good."""


@dataclass(frozen=True)
class Recorded:
    """An attempt has begun, changed or ended. One that was measured comes with its averaged scans."""

    attempt: Attempt
    averaged: Scans | None = None


@dataclass(frozen=True)
class RunEnd:
    """The last event of a run."""

    outcome: Literal["finished", "aborted", "fault"]
    text: str
    alarms: tuple[str, ...] = ()
    """What could not be left safe or stored, and needs a hand now."""


Event = Status | Scan | Recorded | RunEnd


class RunFaultError(Exception):
    """The run cannot go on."""
