"""The commands of the simulated Isotech milliK."""

import math

from instruments.simulator._protocol import CommandError, Handler, Instrument, choice, decimal
from instruments.simulator._scenario import Bridge
from instruments.simulator._state import State

__all__ = ["MilliK"]

_RANGES_OHM = (115.0, 460.0, 500e3)
_TOP_RANGE_MA = 0.002
_LARGEST_MV = 115.0
_LARGEST_MA = 30.0
_LOOP_CHANNEL = "3"


class MilliK(Instrument):
    """A thermometry bridge. It reverses its current, so thermal EMF does not show. Replies are in Ω, V and A."""

    profile = "isotech-millik"
    maker_and_model = "Isothermal Technology,milliK"
    firmware = "4.0.0"
    terminator = "\r"

    def __init__(self, state: State, name: str) -> None:
        super().__init__(state, name)
        bridge = state.things[name]
        assert isinstance(bridge, Bridge)
        self._bridge = bridge
        self._remote = False
        self._channel = "1"
        self._function = "RES"
        self._range_ohm = _RANGES_OHM[1]
        self._wires = 4
        self._current_ma = 1.0

    def commands(self) -> dict[str, Handler]:
        functions = {"RESistance": "RES", "VOLTage": "VOLT", "CURRent": "CURR"}
        currents_ma = {"NORMal": 1.0, "ROOT2": math.sqrt(2)}
        return {
            "MILLik:REMote": lambda _none: setattr(self, "_remote", True),
            "MILLik:LOCal": lambda _none: setattr(self, "_remote", False),
            "MILLik:LIST?": self._units,
            "SENSe:CHANnel": self._select,
            "SENSe:FUNCtion": lambda text: setattr(self, "_function", choice(text, functions)),
            "SENSe:RESistance:RANGe": self._set_range,
            "SENSe:RESistance:WIRes": lambda text: setattr(self, "_wires", choice(text, {"3": 3, "4": 4})),
            "SENSe:CURRent": lambda text: setattr(self, "_current_ma", choice(text, currents_ma)),
            "SENSe:PROBe": lambda text: choice(text, {"NONE": None}),
            "SENSe:RJC": lambda text: choice(text, {"NONE": None}),
            "READ?": lambda text: ",".join(self._read() for _each in range(round(decimal(text or "1", 1, 1000)))),
        }

    def _units(self, _parameters: str) -> str:
        scanners = [self.identity.replace("milliK", "millisKanner")] * self._bridge.scanners
        return self.terminator.join([*scanners, self.identity])

    def _select(self, text: str) -> None:
        if text not in self.state.channels[self.name]:
            raise CommandError(-222)
        self._channel = text

    def _set_range(self, text: str) -> None:
        largest_ohm = decimal(text, 0, _RANGES_OHM[-1])
        self._range_ohm = next(limit for limit in _RANGES_OHM if limit >= largest_ohm)

    def _read(self) -> str:
        state, bridge, channel = self.state, self._bridge, self._channel
        if (self._function == "CURR") != (channel == _LOOP_CHANNEL) or (self._function == "VOLT" and not self._remote):
            raise CommandError(-221)
        if self._function == "RES":
            current_ma = _TOP_RANGE_MA if self._range_ohm == _RANGES_OHM[-1] else self._current_ma
            value, limit = state.ohms(bridge, channel, self._wires, current_ma, compensated=True), self._range_ohm
        elif self._function == "VOLT":
            value, limit = state.millivolts(bridge, channel) / 1000, _LARGEST_MV / 1000
        else:
            value, limit = state.milliamps(bridge, channel) / 1000, _LARGEST_MA / 1000
        return f"{value if abs(value) <= limit else 9.9e37:.8E}"
