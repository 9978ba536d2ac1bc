"""Benchmarks. Each module whose name has no leading underscore has ``run() -> list[Figure]``."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One measured figure and its target."""

    what: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self):
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


def best_seconds(work, repeats=5):
    """The shortest of several runs, which other load on the machine disturbs least."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)
