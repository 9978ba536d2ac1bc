"""The bench as the runner's one thread sees it: reading channels, setting sources, and leaving all safe."""

import contextlib
import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any, Self

from app.procedures._bench_check import safe_temperature_c
from app.procedures.job import Job
from app.procedures.runner._link import Link
from app.procedures.tasks import Channel
from budgets.errors import InputError
from budgets.numbers import format_number
from instruments.drivers import ChannelSetup, HeatSource, InstrumentError, Traffic
from instruments.readings import Flag, Reading
from resources.language import _

__all__ = ["Station", "make_safe", "read_once"]

_TRIES_TO_MAKE_SAFE = 6


class Station:
    """Owns the links of one run. A ``with`` block closes them."""

    def __init__(self, job: Job, traffic: Traffic | None = None) -> None:
        self.job = job
        self.links: dict[str, Link] = {}
        self._traffic = traffic
        self._set_up: dict[str, tuple[list[ChannelSetup], float | None]] = {}
        self._last_read: dict[str, tuple[Sequence[Channel], list[ChannelSetup]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for link in self.links.values():
            link.instrument.close()

    @property
    def simulated(self) -> bool:
        """Whether any instrument is."""
        return any(link.instrument.simulator for link in self.links.values())

    @property
    def sources(self) -> list[str]:
        """The uids of all that a run may have left on: heat sources, and electrical ones that have a link."""
        roles = {uid: item.role for uid, item in self.job.items.items()}
        linked = [uid for uid in self.job.bench.links if roles.get(uid) == "electrical source"]
        return [*(uid for uid, role in roles.items() if role == "heat source"), *linked]

    def connect(self, uids: Iterable[str]) -> None:
        """Open the links of those items that have one."""
        for uid in uids:
            if uid in self.job.bench.links and uid not in self.links:
                setup = self.job.bench.links[uid].changed(name=self.job.items[uid].label)
                self.links[uid] = Link(setup, self._traffic)

    def can_switch(self, uid: str, current_ma: float) -> bool:
        """Tell whether a readout can be told to use a measuring current."""
        offered = getattr(self.links[uid].instrument, "currents_ma", ()) if uid in self.links else ()
        return any(math.isclose(each, current_ma, rel_tol=1e-3) for each in offered)

    def scan(
        self, channels: Sequence[Channel], now_s: float, current_ma: float | None = None, *, references: bool = False
    ) -> list[Reading | None]:
        """Read the fetched channels, or only the references. A silent instrument gives flagged readings."""
        fetched = [channel for channel in channels if channel.by == "interface"]
        wanted = [channel for channel in fetched if channel.is_reference or not references]
        readings: dict[str, Reading] = {}
        for uid in dict.fromkeys(channel.instrument for channel in wanted):
            own = [channel for channel in fetched if channel.instrument == uid]
            try:
                values = self.links[uid].call(lambda instrument: self._read(instrument, own, current_ma), now_s)  # noqa: B023
            except InstrumentError:
                values = [Reading.flagged(Flag.NO_REPLY)] * len(own)
            readings |= {channel.key: value for channel, value in zip(own, values, strict=True)}
        return [readings.get(each.key) if each.is_reference or not references else None for each in channels]

    def make_safe(self, uids: Collection[str]) -> list[str]:
        """Bring heat sources to the safe temperature and electrical ones to standby. Return what needs a hand."""
        alarms = []
        for item in (self.job.items[uid] for uid in uids):
            safe_c = safe_temperature_c(self.job, item)
            if item.role == "heat source":
                by_hand = _("Set {item} to {temperature} °C by hand.")
                problem = self._insist(item.uid, lambda source: source.make_safe(safe_c))  # noqa: B023
            else:
                by_hand = _("Switch the output of {item} off by hand.")
                problem = self._insist(item.uid, lambda source: source.standby())
            if problem is not None:
                alarms.append(f"{by_hand.format(item=item.label, temperature=format_number(safe_c))} {problem}".strip())
        return alarms

    def _insist(self, uid: str, work: Any) -> str | None:
        """Return None once it has worked, else why not."""
        problem = ""
        for _attempt in range(_TRIES_TO_MAKE_SAFE if uid in self.job.bench.links else 0):
            try:
                self.connect([uid])
                self.links[uid].call(work, 0.0, at_once=True)
            except (InstrumentError, InputError) as error:
                problem = str(error)
            else:
                return None
        return problem

    def _read(self, instrument: Any, channels: Sequence[Channel], current_ma: float | None) -> list[Reading]:
        if isinstance(instrument, HeatSource):
            return [instrument.read_temperature()] * len(channels)
        uid = channels[0].instrument
        if uid not in self._last_read or self._last_read[uid][0] != channels:  # too costly for every scan
            self._last_read[uid] = channels, [channel.setup for channel in channels]
        wanted = self._last_read[uid][1], current_ma
        if self._set_up.get(uid) != wanted:
            self._set_up.pop(uid, None)
            instrument.configure(wanted[0])
            if instrument.currents_ma:
                switched = current_ma is not None and self.can_switch(uid, current_ma)
                instrument.set_current_ma(current_ma if switched else instrument.currents_ma[0])
            self._set_up[uid] = wanted
        readings: list[Reading] = instrument.read_scan()
        return readings


def make_safe(job: Job) -> list[str]:
    """Leave every source of a job safe, as after a run that was cut off. Return what needs a hand."""
    with Station(job) as station:
        return station.make_safe(station.sources)


def read_once(job: Job, channels: Sequence[Channel], traffic: Traffic | None = None) -> list[Reading | None]:
    """Read each fetched channel once, setting no source. A fault is an `InputError`."""
    with Station(job, traffic) as station:
        try:
            station.connect(channel.instrument for channel in channels if channel.by == "interface")
        except InstrumentError as error:
            raise InputError(str(error)) from error
        for link in station.links.values():
            if link.instrument.simulator:
                with contextlib.suppress(InstrumentError):
                    link.instrument.simulator.advance(1.0)
        connected = [channel for channel in channels if channel.instrument in station.links]
        readings = dict(zip((channel.key for channel in connected), station.scan(connected, 0.0), strict=True))
        if problems := [link.problem for link in station.links.values() if link.problem]:
            raise InputError(" ".join(problems))
        return [readings.get(channel.key) for channel in channels]
