"""The faults that are due, by simulated time."""

import math
from dataclasses import dataclass

from instruments.simulator._scenario import Fault

__all__ = ["Faults"]

_ONCE = ("silence", "late", "garbled", "drop")
# While every link is refused nobody can move the clock, so a refusal also ends after some attempts.
_REFUSALS = 3


@dataclass
class _Pending:
    fault: Fault
    from_s: float
    left: float


class Faults:
    """A schedule of faults, counting how often each has struck."""

    def __init__(self) -> None:
        self._pending: dict[tuple[str, str], list[_Pending]] = {}
        self.struck: list[Fault] = []
        """The faults that have had an effect, each once."""

    def add(self, fault: Fault, origin_s: float) -> None:
        """Schedule a fault whose ``at_s`` counts from ``origin_s``."""
        once = fault.kind in _ONCE and fault.duration_s is None
        count = fault.count or (_REFUSALS if fault.kind == "refuse" else 1 if once else math.inf)
        self._pending.setdefault((fault.kind, fault.target), []).append(_Pending(fault, origin_s + fault.at_s, count))

    def strike(self, kind: str, target: str, now_s: float, *, counted: bool = True) -> list[Fault]:
        """Return the faults of this kind that act on the target now."""
        due = [
            each
            for each in self._pending.get((kind, target), ())
            if each.left > 0 and 0 <= now_s - each.from_s < (each.fault.duration_s or math.inf)
        ]
        for each in due:
            each.left -= counted
            if not any(each.fault is fault for fault in self.struck):
                self.struck.append(each.fault)
        return [each.fault for each in due]
