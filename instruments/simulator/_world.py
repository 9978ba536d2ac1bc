"""The truth that a simulated bench hides from whoever measures it."""

from instruments.simulator._hands import act
from instruments.simulator._places import polynomial_k
from instruments.simulator._scenario import Fault, ResistanceThermometer, TransmitterProbe
from instruments.simulator._state import State, named
from instruments.simulator_remote import Action

__all__ = ["World"]


class World:
    """A test's view of the bench, from any thread. Errors come from the scenario's figures, never from a reading."""

    def __init__(self, state: State) -> None:
        self._state = state

    @property
    def now_s(self) -> float:
        """The simulated time in Unix seconds."""
        return self._state.now_s

    @property
    def struck(self) -> tuple[Fault, ...]:
        """The faults that have had an effect so far."""
        with self._state.lock:
            return tuple(self._state.faults.struck)

    def advance(self, seconds: float) -> None:
        """Let time pass."""
        with self._state.lock:
            self._state.advance(seconds)

    def act(self, name: str, action: Action, value: str | float = "") -> None:
        """Do something by hand, as `SimulatorRemote.act` does."""
        with self._state.lock:
            act(self._state, name, action, str(value))

    def display(self, name: str) -> float:
        """Read a display by eye."""
        with self._state.lock:
            return self._state.display(name)

    def inject(self, fault: Fault) -> None:
        """Schedule a fault whose ``at_s`` counts from now."""
        with self._state.lock:
            named(self._state.things, fault.target)
            self._state.faults.add(fault, self._state.now_s)

    def temperature_c(self, name: str) -> float:
        """Return the true temperature of a place, or of a probe's element with no current."""
        with self._state.lock:
            if name in self._state.places:
                return self._state.places[name].t_c
            return float(self._state.probes.t_c[self._probe(name)])

    def deviation_k(self, name: str, t_c: float) -> float:
        """Return the true deviation of a probe, a block's display, an indicator or a simulator at a temperature.

        It follows annealing, adjustment and the selected sensor. Self-heating, hysteresis and stem error come on top.
        A simulator's deviation is the temperature that its output stands for, minus its setting.
        """
        state = self._state
        with state.lock:
            if name in state.blocks:
                return polynomial_k(state.blocks[name].spec.error_k, t_c)
            if name in state.panels:
                return state.panels[name].deviation_k(t_c)
            return state.probes.deviation_k(self._probe(name), t_c)

    def signal(self, name: str, t_c: float) -> float:
        """Return the Ω, mA or °C that a probe with its `deviation_k` gives at a temperature."""
        sensed_c = t_c + self.deviation_k(name, t_c)
        probe = self._state.probes.specs[self._probe(name)]
        if isinstance(probe, ResistanceThermometer):
            return float(probe.curve.signal(sensed_c))
        return probe.loop_ma(sensed_c) if isinstance(probe, TransmitterProbe) else sensed_c

    def self_heating_k(self, name: str, current_ma: float = 1.0) -> float:
        """Return how much this current warms a probe where it now is."""
        with self._state.lock:
            return self._state.probes.self_heating_k(self._probe(name), current_ma)

    def hysteresis_k(self, name: str) -> float:
        """Return how far a probe now is from the middle of its loop: negative after rising."""
        with self._state.lock:
            return float(self._state.probes.branches_k()[self._probe(name)])

    def stem_error_k(self, name: str) -> float:
        """Return the error by heat conduction where the probe now is."""
        state = self._state
        with state.lock:
            index = self._probe(name)
            above_room_k = state.places[state.probes.place[index]].t_c - state.scenario.room_c
            return -above_room_k * (1 + state.probes.unevenness(index)) * state.probes.stem_loss(index)

    def place_of(self, name: str) -> str:
        """Return the place where a probe is."""
        return self._state.probes.place[self._probe(name)]

    def set_point_c(self, name: str) -> float:
        """Return a heat source's set-point."""
        return named(self._state.blocks, name).set_point_c

    def is_on(self, name: str) -> bool:
        """Return whether a heat source controls, or an electrical source operates."""
        state = self._state
        return state.blocks[name].controlling if name in state.blocks else named(state.dialled, name).operating

    def _probe(self, name: str) -> int:
        return named(self._state.probe_index, name)
