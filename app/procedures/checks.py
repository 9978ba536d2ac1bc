"""Which equipment has failed an intermediate check (DKD-R 5-1, 9). The register holds the checks, and no job does."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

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


_C = TypeVar("_C", bound=_Check)


class Supervised(Protocol):
    """A piece of equipment as the register has it."""

    @property
    def item(self) -> Equipment:
        """The equipment itself."""

    @property
    def checks(self) -> Sequence[_Check]:
        """Its intermediate checks."""


def checks_that_count(item: Equipment, checks: Iterable[_C]) -> list[_C]:
    """A calibration makes earlier checks history. Of those since, the last at each value counts."""
    since = (check for check in checks if check.checked_on >= (item.calibrated_on or datetime.date.min))
    return list({(check.at, check.unit): check for check in sorted(since, key=lambda check: check.checked_on)}.values())


def failed_checks(job: Job, register: Sequence[Supervised]) -> dict[str, datetime.date]:
    """Return the day of the last failed check, by the uid of a job's equipment, since the calibration that it uses."""
    failed = {}
    for item in job.bench.equipment:
        checks = (check for entry in register if _is_same(entry.item, item) for check in entry.checks)
        if days := [check.checked_on for check in checks_that_count(item, checks) if not check.passed]:
            failed[item.uid] = max(days)
    return failed


def _is_same(one: Equipment, other: Equipment) -> bool:
    """An item that was typed into a job has a uid of its own, and is known by maker, type and serial number."""
    first, second = (
        [" ".join(text.casefold().split()) for text in (each.kind, each.maker, each.model, each.serial)]
        for each in (one, other)
    )
    return one.uid == other.uid or (first == second and bool(one.serial.strip()))
