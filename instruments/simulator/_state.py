"""The state of a simulated bench, and what its meters and displays make of it."""

import math
import random
import threading
import time
import zlib
from collections.abc import Mapping
from typing import TypeVar

from budgets.errors import InputError
from instruments.simulator._circuits import OPEN, Dialled, Leads, PanelState, with_error
from instruments.simulator._faults import Faults
from instruments.simulator._places import HeatedPlace, Place, rounded
from instruments.simulator._probes import Probes
from instruments.simulator._scenario import (
    LOOP,
    STANDING_PLACES,
    Block,
    Decade,
    DigitalThermometer,
    Fault,
    FixedPlace,
    Indicator,
    Meter,
    Panel,
    Probe,
    ResistanceThermometer,
    Resistor,
    Scenario,
    Simulator,
    Source,
    TransmitterProbe,
)
from resources.language import _

__all__ = ["State", "named", "serial_number"]

_T = TypeVar("_T")

_STEP_S = 5.0
_LONGEST_ADVANCE_S = 31 * 86400.0
_WITH_LEADS = (ResistanceThermometer, TransmitterProbe, Resistor, Decade, Source, Simulator)


def serial_number(name: str) -> str:
    """Return what stands in an instrument's identity."""
    return f"SIMULATED-{zlib.crc32(name.encode()) % 10000:04}"


def named(things: Mapping[str, _T], name: str) -> _T:
    """Return the thing of this name among those for which a request makes sense."""
    if name not in things:
        raise InputError(_("The simulated bench has no {name} to which this applies.").format(name=repr(name)))
    return things[name]


class State:
    """Everything that changes on the bench. Whoever touches it holds ``lock``."""

    def __init__(self, scenario: Scenario) -> None:
        things, room_c = scenario.things, scenario.room_c
        self.lock = threading.RLock()
        self.scenario = scenario
        self.things = {thing.name: thing for thing in things}
        self.now_s = float(round(time.time())) if scenario.start_s is None else scenario.start_s
        self.blocks = {t.name: HeatedPlace(t, room_c, self._chance(t.name)) for t in things if isinstance(t, Block)}
        room = FixedPlace(name="room", t_c=room_c, medium="air")
        fixed = {t.name: Place(t, t.t_c) for t in (room, *STANDING_PLACES, *things) if isinstance(t, FixedPlace)}
        self.places: dict[str, Place] = fixed | self.blocks
        self.probes = Probes([t for t in things if isinstance(t, Probe)], self.places, room_c)
        self.probe_index = {spec.name: index for index, spec in enumerate(self.probes.specs)}
        self.own_current_ma = dict.fromkeys(self.probe_index, 1.0)
        """The current of a probe that has electronics of its own."""
        self.dialled = {t.name: Dialled(t) for t in things if isinstance(t, Source | Decade)}
        self.panels = {t.name: PanelState(t) for t in things if isinstance(t, Panel)}
        self.reversed = {t.name: False for t in things if isinstance(t, _WITH_LEADS)}
        self.channels = {t.name: dict.fromkeys(t.all_channels(), "") for t in things if isinstance(t, Meter)}
        self.inputs = {t.name: self.connectable(t.input) for t in things if isinstance(t, Indicator)}
        for meter in (t for t in things if isinstance(t, Meter)):
            self.channels[meter.name] |= {channel: self.connectable(name) for channel, name in meter.channels.items()}
        self.faults = Faults()
        for fault in scenario.faults:
            self.faults.add(fault, self.now_s)
        # Each thing has noise of its own, so that reading one more often does not change the others.
        self._noise = {name: self._chance(f"{name} noise") for name in self.things}

    def advance(self, seconds: float) -> None:
        """Let time pass."""
        if not 0 <= seconds <= _LONGEST_ADVANCE_S:
            raise InputError(_("The simulated clock moves only forwards, by at most a month at a time."))
        steps = math.ceil(seconds / _STEP_S)
        for _step in range(steps):
            for block in self.blocks.values():
                block.step(seconds / steps)
            self.probes.step(seconds / steps)
        self.now_s += seconds

    def strike(self, kind: str, target: str) -> list[Fault]:
        """Return the faults of this kind that act on the target now."""
        return self.faults.strike(kind, target, self.now_s)

    def connectable(self, name: str) -> str:
        """Return the name if it is something that can be wired to an input."""
        if name:
            named(self.reversed, name.removesuffix(LOOP))
        return name

    def ohms(self, meter: Meter, channel: str, wires: int, current_ma: float, *, compensated: bool) -> float:
        """Return a meter's reading in Ω, infinite for an open circuit."""
        leads = self._leads(self.channels[meter.name][channel], current_ma)
        value = leads.resistance(wires, current_ma, compensated=compensated)
        return with_error(value, meter.ohms, self._noise[meter.name])

    def millivolts(self, meter: Meter, channel: str) -> float:
        """Return a meter's reading in mV."""
        leads = self._leads(self.channels[meter.name][channel], 0.0)
        return with_error(leads.millivolts, meter.millivolts, self._noise[meter.name])

    def milliamps(self, meter: Meter, channel: str) -> float:
        """Return a meter's reading in mA."""
        leads = self._leads(self.channels[meter.name][channel], 0.0)
        return with_error(leads.milliamps, meter.milliamps, self._noise[meter.name])

    def display(self, name: str) -> float:
        """Return what a thing shows, NaN for over-range or an open sensor."""
        if self.strike("open", name) or self.strike("overload", name):
            return math.nan
        return self._display(name) + sum(fault.size for fault in self.strike("step", name))

    def _display(self, name: str) -> float:
        thing = self.things.get(name)
        if isinstance(thing, DigitalThermometer):
            return rounded(self._sensed_c(thing), thing.resolution_k)
        if isinstance(thing, ResistanceThermometer | TransmitterProbe):  # as a perfect meter shows it
            leads = self._sound_leads(name, 1.0)
            return rounded(leads.milliamps if isinstance(thing, TransmitterProbe) else leads.ohm, 0.0001)
        if isinstance(thing, Indicator):
            panel, noise_k = self.panels[name], self._noise[name].gauss(0.0, thing.noise_k)
            return panel.indication_c(self._leads(self.inputs[name], 1.0), self.places[panel.junction].t_c, noise_k)
        if isinstance(thing, Simulator):
            return self.panels[name].dialled_c
        if name in self.dialled:
            return self.dialled[name].value
        return named(self.places, name).display_c()

    def _leads(self, wired: str, current_ma: float) -> Leads:
        name = wired.removesuffix(LOOP)
        if not name or self.strike("open", name):
            return OPEN
        if self.strike("overload", name):
            return Leads(math.inf, math.inf, math.inf)
        leads = self._sound_leads(name, current_ma)
        if wired != name:
            leads = Leads(ohm=leads.lead_ohm)
        for fault in self.strike("step", name):
            leads = leads.stepped(fault.size)
        return leads.reversed() if self.reversed[name] else leads

    def _sound_leads(self, name: str, current_ma: float) -> Leads:
        thing = self.things[name]
        if isinstance(thing, ResistanceThermometer):
            _t_c, ohm, slope = self.probes.sensed(self.probe_index[name], current_ma)
            ohm += slope * self._noise[name].gauss(0.0, thing.noise_k)
            return Leads(ohm, thing.emf_uv / 1000, lead_ohm=thing.lead_ohm, wires=thing.wires)
        if isinstance(thing, TransmitterProbe):
            return Leads(milliamps=thing.loop_ma(self._sensed_c(thing)))
        if isinstance(thing, Resistor):
            return Leads(thing.ohm, lead_ohm=thing.lead_ohm)
        if isinstance(thing, Simulator):
            panel = self.panels[name]
            return panel.output(self.places[panel.junction].t_c)
        return self.dialled[name].leads(self._noise[name])

    def _sensed_c(self, probe: Probe) -> float:
        sensed_c = self.probes.sensed(self.probe_index[probe.name], self.own_current_ma[probe.name])[0]
        return sensed_c + self._noise[probe.name].gauss(0.0, probe.noise_k)

    def _chance(self, purpose: str) -> random.Random:
        return random.Random(f"{self.scenario.seed} {purpose}")
