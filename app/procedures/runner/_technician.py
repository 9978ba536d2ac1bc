"""What is left to a person's hands and eyes, and its stand-in on a simulated bench."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from app.procedures.bench import Wire
from app.procedures.runner._station import Station
from app.procedures.tasks import Channel, Hand, Task
from budgets.numbers import format_number
from instruments.simulator_remote import SimulatorRemote
from resources.language import _

__all__ = ["Chores", "SimulatedTechnician"]


@dataclass
class Chores:
    """Knows what the technician has confirmed in this run, so that only changes are asked for."""

    station: Station
    _setup: str = ""
    _dialled: tuple[object, ...] = ()
    _currents: tuple[str, ...] = ()
    """The readouts whose measuring current may have been changed by hand."""
    _switched_back: tuple[str, ...] = ()

    def before(self, task: Task) -> tuple[list[str], list[Hand]]:
        """Return the sentences that a task needs confirmed, and the same as actions for a simulated bench."""
        sentences = [task.setup] if task.setup and task.setup != self._setup else []
        self._setup = task.setup or self._setup
        hands = list(task.hands)
        dialled = (task.source, task.setpoint_c, task.output)
        if dialled != self._dialled:
            for sentence, hand in self._dials(task):
                sentences.append(sentence)
                hands.append(hand)
        self._dialled = dialled
        return [*sentences, *self._current_changes(task)], hands

    def forget(self) -> None:
        """Ask for everything again: the last question was not answered."""
        self._setup, self._dialled = "", ()
        self._currents += self._switched_back
        self._switched_back = ()

    def left_over(self) -> list[str]:
        """Return what is still to be set back when the run ends."""
        return self._back(self._currents)

    def _dials(self, task: Task) -> list[tuple[str, Hand]]:
        job, dials = self.station.job, []
        text = _("Set {item} to {value} {unit}.")
        if task.source and task.source not in job.bench.links and task.setpoint_c is not None:
            sentence = text.format(item=job.items[task.source].label, value=format_number(task.setpoint_c), unit="°C")
            dials.append((sentence, Hand(task.source, "dial", task.setpoint_c)))
        if (output := task.output) and output.source not in job.bench.links:
            sentence = text.format(
                item=job.items[output.source].label, value=format_number(output.value), unit=output.unit
            )
            dials.append((sentence, Hand(output.source, "dial", f"{output.value!r} {output.unit}")))
        return dials

    def _current_changes(self, task: Task) -> list[str]:
        items, before = self.station.job.items, self._currents
        meters = dict.fromkeys(
            each.instrument for each in task.channels if each.unit == "Ω" and each.instrument in items
        )
        wanted_ma = task.current_ma
        self._currents = tuple(uid for uid in meters if wanted_ma and not self.station.can_switch(uid, wanted_ma))
        self._switched_back = tuple(uid for uid in before if uid not in self._currents)
        other = _("Set the measuring current of {item} to {value} mA.")
        return [
            *self._back(self._switched_back),
            *(
                other.format(item=items[uid].label, value=format_number(wanted_ma or 0, digits=3))
                for uid in self._currents
            ),
        ]

    def _back(self, uids: Sequence[str]) -> list[str]:
        text = _("Set the measuring current of {item} back to the usual one.")
        return [text.format(item=self.station.job.items[uid].label) for uid in uids]


class SimulatedTechnician:
    """Does on a simulated bench what the questions ask."""

    def __init__(self, station: Station) -> None:
        self._station = station

    def do(self, hands: Sequence[Hand]) -> None:
        """Carry actions out."""
        for hand in hands:
            remote, target = self._reach(hand.target)
            remote.act(target, hand.action, self._name(hand.value) if isinstance(hand.value, str) else hand.value)

    def read(self, channel: Channel) -> float | None:
        """Read a display."""
        remote, target = self._reach(channel.key)
        value = remote.display(target)
        return None if math.isnan(value) else value

    def _reach(self, target: str) -> tuple[SimulatorRemote, str]:
        """Return the link on which a thing is known by the name that goes with it."""
        links = self._station.links
        answering = [link for link in links.values() if not link.problem] or list(links.values())
        wire = self._wire(target)
        return (links[wire.instrument] if wire else answering[0]).instrument.simulator, self._name(target)

    def _wire(self, uid: str) -> Wire | None:
        job = self._station.job
        wire = job.bench.wiring.get(uid)
        return wire if wire and wire.channel and wire.instrument in self._station.links and not job.sample else None

    def _name(self, text: str) -> str:
        """A demo's things have the simulator's names. A user's are found by their channel or their identity."""
        uid, slash, rest = text.partition("/")
        if wire := self._wire(uid):
            return wire.channel + slash + rest
        if uid in self._station.links and not self._station.job.sample:
            return str(self._station.links[uid].instrument.identity)
        item = self._station.job.items.get(uid)
        return text if item is None else item.name + slash + rest
