"""Which equipment has failed an intermediate check (DKD-R 5-1, 9). The register holds the checks, and no job does."""

import datetime
from collections.abc import Sequence
from typing import Protocol

from app.procedures.equipment import Equipment
from app.procedures.job import Job

__all__ = ["Supervised"]


class _Check(Protocol):
    @property
    def checked_on(self) -> datetime.date: ...
    @property
    def at(self) -> float: ...
    @property
    def unit(self) -> str: ...
    @property
    def passed(self) -> bool: ...


class Supervised(Protocol):
    """A piece of equipment as the register has it."""

    @property
    def item(self) -> Equipment:
        """The equipment itself."""

    @property
    def checks(self) -> Sequence[_Check]:
        """Its intermediate checks."""


def failed_checks(job: Job, register: Sequence[Supervised]) -> dict[str, datetime.date]:
    """Return the day of the last failed check, by the uid of a job's equipment.

    Of the checks since the calibration that the job uses, the last at each value counts.
    """
    failed = {}
    for item in job.bench.equipment:
        checks = (check for entry in register if _is_same(entry.item, item) for check in entry.checks)
        since = (check for check in checks if check.checked_on >= (item.calibrated_on or datetime.date.min))
        last = {(check.at, check.unit): check for check in sorted(since, key=lambda check: check.checked_on)}
        if days := [check.checked_on for check in last.values() if not check.passed]:
            failed[item.uid] = max(days)
    return failed


def _is_same(one: Equipment, other: Equipment) -> bool:
    """An item that was typed into a job has a uid of its own, and is known by maker, type and serial number."""
    first, second = (
        [" ".join(text.casefold().split()) for text in (each.kind, each.maker, each.model, each.serial)]
        for each in (one, other)
    )
    return one.uid == other.uid or (first == second and bool(one.serial.strip()))
