"""The commands of the simulated Keysight 34970A."""

import math
import re
from dataclasses import dataclass
from functools import partial

from instruments.simulator._protocol import CommandError, Handler, Instrument, choice, constant, decimal, switch
from instruments.simulator._scenario import Meter
from instruments.simulator._state import State

__all__ = ["Keysight34970A"]

_HEADERS = {"FRES": "FRESistance", "RES": "RESistance", "VOLT": "VOLTage[:DC]", "CURR": "CURRent[:DC]"}
_NUMBERS = {"FRES": range(1, 11), "RES": range(1, 21), "VOLT": range(1, 21), "CURR": range(21, 23)}
_CURRENT_MA = {1e2: 1.0, 1e3: 1.0, 1e4: 0.1, 1e5: 0.01, 1e6: 0.005, 1e7: 0.0005, 1e8: 0.0005}
_RANGES = {"FRES": (*_CURRENT_MA,), "RES": (*_CURRENT_MA,), "VOLT": (0.1, 1, 10, 100, 300), "CURR": (0.01, 0.1, 1)}
_OVER_RANGE = 1.2
_CARD = "HEWLETT-PACKARD,34901A,0,2.3"
_CHANNEL_LIST = re.compile(r"(.*?),? *\(@([0-9,: ]*)\)")


@dataclass
class _Setting:
    function: str = "VOLT"
    range: float | None = None
    compensated: bool = False


class Keysight34970A(Instrument):
    """A scanning multimeter with three 34901A cards. A scan takes no simulated time."""

    profile = "keysight-34970a"
    maker_and_model = "HEWLETT-PACKARD,34970A"
    firmware = "13-2-2"
    no_error = '+0,"No error"'
    relative_paths = True

    def __init__(self, state: State, name: str) -> None:
        super().__init__(state, name)
        meter = state.things[name]
        assert isinstance(meter, Meter)
        self._meter = meter
        self._reset("")

    def commands(self) -> dict[str, Handler]:
        commands: dict[str, Handler] = {
            "*RST": self._reset,
            "ABORt": constant(),
            "SYSTem:ERRor?": self.next_error,
            "SYSTem:REMote": constant(),
            "SYSTem:LOCal": constant(),
            "SYSTem:CTYPe?": lambda slot: choice(slot, dict.fromkeys(("100", "200", "300"), _CARD)),
            "INSTrument:DMM?": constant("1"),
            "INSTrument:DMM:INSTalled?": constant("1"),
            "ROUTe:SCAN": self._route,
            "TRIGger:SOURce": lambda text: choice(text, {"IMMediate": None}),
            "TRIGger:COUNt": lambda text: setattr(self, "_sweeps", round(decimal(text, 1, 500))),
            "INITiate": lambda _none: setattr(self, "_memory", self._sweep()),
            "DATA:POINts?": lambda _none: f"{len(self._memory):+}",
            "FETCh?": lambda _none: _reply(self._memory),
            "READ?": lambda _none: _reply(self._sweep()),
            "[SENSe:]ZERO:AUTO": self._without_effect,
            "INPut:IMPedance:AUTO": self._without_effect,
        }
        for field in ("CHANnel", "TIME", "UNIT", "ALARm"):
            commands[f"FORMat:READing:{field}"] = lambda text: choice(text, {"OFF": None, "0": None})
        for function, header in _HEADERS.items():
            commands[f"CONFigure:{header}"] = partial(self._configure, function)
            commands[f"MEASure:{header}?"] = partial(self._measure, function)
            commands[f"[SENSe:]{header}:NPLCycles"] = partial(self._integrate, function)
        for function in ("FRES", "RES"):
            commands[f"[SENSe:]{_HEADERS[function]}:OCOMpensated"] = partial(self._compensate, function)
        return commands

    def _reset(self, _parameters: str) -> None:
        channels = self._meter.all_channels()
        self._settings = {each: _Setting("CURR" if int(each) % 100 > 20 else "VOLT") for each in channels}
        self._scan: list[str] = []
        self._memory: list[float] = []
        self._sweeps = 1

    def _channels(self, text: str) -> tuple[str, list[str]]:
        """Split parameters into what comes before the channel list, and the channels in the order of scanning."""
        match = _CHANNEL_LIST.fullmatch(text)
        if not match:
            raise CommandError(-102)
        channels: set[str] = set()
        for item in filter(None, match[2].replace(" ", "").split(",")):
            first, _colon, last = item.partition(":")
            if not {first, last or first} <= self._settings.keys():
                raise CommandError(-222)
            channels |= {each for each in self._settings if first <= each <= last} if last else {first}
        return match[1].strip(), sorted(channels)

    def _configure(self, function: str, text: str) -> None:
        parameters, channels = self._channels(text)
        largest = parameters.partition(",")[0].strip()
        limit = None
        if largest not in ("", "AUTO", "DEF"):
            value = decimal(largest, 0, _RANGES[function][-1])
            limit = next(each for each in _RANGES[function] if each >= value)
        if any(int(channel) % 100 not in _NUMBERS[function] for channel in channels):
            raise CommandError(-221)
        self._settings |= {channel: _Setting(function, limit) for channel in channels}
        self._scan, self._sweeps = channels, 1

    def _route(self, text: str) -> None:
        channels = self._channels(text)[1]
        sense_channels = {str(int(each) + 10) for each in channels if self._settings[each].function == "FRES"}
        if sense_channels.intersection(channels):
            raise CommandError(-221)
        self._scan = channels

    def _measure(self, function: str, text: str) -> str:
        self._configure(function, text)
        return _reply(self._sweep())

    def _configured(self, function: str, text: str) -> tuple[str, list[_Setting]]:
        parameter, channels = self._channels(text) if "(" in text else (text, self._scan)
        settings = [self._settings[channel] for channel in channels]
        if any(setting.function != function for setting in settings):
            raise CommandError(-221)
        return parameter, settings

    def _integrate(self, function: str, text: str) -> None:
        decimal(self._configured(function, text)[0], 0.02, 200)

    def _compensate(self, function: str, text: str) -> None:
        parameter, settings = self._configured(function, text)
        for setting in settings:
            setting.compensated = switch(parameter)

    def _without_effect(self, text: str) -> None:
        switch(self._channels(text)[0] if "(" in text else text)

    def _sweep(self) -> list[float]:
        if not self._scan:
            raise CommandError(-221)
        return [self._read(channel) for channel in self._scan * self._sweeps]

    def _read(self, channel: str) -> float:
        setting = self._settings[channel]
        ranges = [setting.range] if setting.range else _RANGES[setting.function]
        value = self._read_on(channel, setting, ranges[0])
        limit = next((each for each in ranges if abs(value) <= _OVER_RANGE * each), None)
        if limit is None:
            return math.copysign(9.9e37, value)
        # Autoranging above 1 kΩ lowers the current, and with it the self-heating.
        return self._read_on(channel, setting, limit) if limit > max(ranges[0], 1e3) else value

    def _read_on(self, channel: str, setting: _Setting, limit: float) -> float:
        if setting.function == "VOLT":
            return self.state.millivolts(self._meter, channel) / 1000
        if setting.function == "CURR":
            return self.state.milliamps(self._meter, channel) / 1000
        wires = 4 if setting.function == "FRES" else 2
        return self.state.ohms(self._meter, channel, wires, _CURRENT_MA[limit], compensated=setting.compensated)


def _reply(values: list[float]) -> str:
    if not values:
        raise CommandError(-230)
    return ",".join(f"{value:+.8E}" for value in values)
