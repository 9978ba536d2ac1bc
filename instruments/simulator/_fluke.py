"""The commands of the simulated Fluke instruments: 9144 dry block, 1502A thermometer, 5522A calibrator."""

import math
import re
import time

from instruments.simulator._protocol import CommandError, Handler, Instrument, choice, constant, decimal, switch
from instruments.simulator._state import State

__all__ = ["Fluke1502A", "Fluke5522A", "Fluke9144"]


def _in_unit(t_c: float, unit: str) -> float:
    return {"C": t_c, "F": t_c * 1.8 + 32, "K": t_c + 273.15}[unit]


class Fluke9144(Instrument):
    """A dry block. It heats nothing until its output is switched on."""

    profile = "fluke-914x"
    maker_and_model = "HART,9144"
    firmware = "1.00"

    def __init__(self, state: State, name: str) -> None:
        super().__init__(state, name)
        self._block = state.blocks[name]
        self._unit = "C"
        self._stable_k = 0.05

    def commands(self) -> dict[str, Handler]:
        return {
            "SOURce:SPOint": self._set_point,
            "SOURce:SPOint?": lambda _none: f"{_in_unit(self._block.set_point_c, self._unit):.3f}",
            "SOURce:SENSe:DATa?": self._temperature,
            "SOURce:RATE": lambda text: setattr(self._block, "rate_k_per_min", decimal(text, 0.1, 500)),
            "SOURce:RATE?": lambda _none: f"{self._block.rate_k_per_min:.2f}",
            "SOURce:STABility:LIMit": lambda text: setattr(self, "_stable_k", decimal(text, 0.01, 9.99)),
            "SOURce:STABility:LIMit?": lambda _none: f"{self._stable_k:.2f}",
            "SOURce:STABility:DATa?": lambda _none: f"{self._off_k():.3f}",
            "SOURce:STABility:TEST?": lambda _none: str(
                int(self._block.controlling and self._off_k() < self._stable_k)
            ),
            "SOURce:PROTection:TRIPped?": constant("0"),
            "SOURce:PROTection:CLEAr": constant(),
            "OUTPut:STATe": lambda text: setattr(self._block, "controlling", switch(text)),
            "OUTPut:STATe?": lambda _none: str(int(self._block.controlling)),
            "UNIT:TEMPerature": lambda text: setattr(self, "_unit", choice(text, {"Cel": "C", "Far": "F"})),
            "UNIT:TEMPerature?": lambda _none: self._unit,
            "SYSTem:CONFigure:MODule?": constant("0"),
            "SYSTem:ERRor?": self.next_error,
        }

    def _set_point(self, text: str) -> None:
        value = decimal(text, *(_in_unit(end_c, self._unit) for end_c in self._block.spec.range_c))
        if self.state.strike("protect", self.name):
            raise CommandError(-203)
        self._block.set_point_c = value if self._unit == "C" else (value - 32) / 1.8

    def _temperature(self, text: str) -> str:
        choice(text or "TEMP", {"TEMPerature": None})
        t_c = self.state.display(self.name)
        return "9.9E+37" if math.isnan(t_c) else f"{_in_unit(t_c, self._unit):.3f}"

    def _off_k(self) -> float:
        return abs(self._block.control_c - self._block.set_point_c)


class Fluke1502A(Instrument):
    """A digital thermometer. It echoes each command until it is set to half duplex."""

    profile = "fluke-1502a"
    maker_and_model = "HART,1502A"
    firmware = "1.10"

    def __init__(self, state: State, name: str) -> None:
        super().__init__(state, name)
        self._unit = "C"
        self._echo = True
        self._stamped = False

    def commands(self) -> dict[str, Handler]:
        duplex = {"Full": True, "Half": False}
        line_ends = {"ON": "\r\n", "OFf": "\r"}
        return {
            "*VERsion": constant(f"ver.1502A,{self.firmware}"),
            "Temperature": self._labelled,
            "FETCh?": lambda _none: self._value(),
            "Units": lambda _none: f"u: {self._unit}",
            "Units=": lambda text: setattr(self, "_unit", choice(text, {unit: unit for unit in "CFKO"})),
            "DUplex=": lambda text: setattr(self, "_echo", choice(text, duplex)),
            "LFeed=": lambda text: setattr(self, "terminator", choice(text, line_ends)),
            "SAmple=": lambda text: choice(text, {"0": None}),
            "FIlter=": lambda text: choice(text, {"0": None}),
            "CUrrent=": self._set_current,
            "STamp=": lambda text: setattr(self, "_stamped", choice(text, {"ON": True, "OFf": False})),
        }

    def answer(self, line: str) -> str | None:
        echo = [line] if self._echo else []
        return self.terminator.join(filter(None, [*echo, super().answer(line)])) or None

    def split(self, command: str) -> tuple[str, str]:
        header, equals, parameter = command.replace(" ", "").partition("=")
        return header + equals, parameter

    def _set_current(self, text: str) -> None:
        self.state.own_current_ma[self.name] = choice(text, {"1": 1.0, ".5": 0.5, "0.5": 0.5})

    def _labelled(self, _parameters: str) -> str:
        stamp = time.strftime(" %H:%M:%S", time.gmtime(self.state.now_s % 86400)) if self._stamped else ""
        return f"t: {self._value():>8} {self._unit}{stamp}"

    def _value(self) -> str:
        t_c = self.state.display(self.name)
        if math.isnan(t_c):
            return "......"  # What the hardware sends for an open sensor is not known.
        if self._unit == "O":
            sensed_c, ohm, slope = self.state.probes.sensed(self.state.probe_index[self.name], 0.0)
            return f"{ohm + slope * (t_c - sensed_c):.4f}"
        return f"{_in_unit(t_c, self._unit):.3f}"


class Fluke5522A(Instrument):
    """A calibrator for direct voltage, direct current and resistance. A change of function puts it into standby."""

    profile = "fluke-55xxa"
    maker_and_model = "FLUKE,5522A"
    firmware = "1.1+1.3+1.8"
    no_error = '0,"No Error"'

    def __init__(self, state: State, name: str) -> None:
        super().__init__(state, name)
        self._source = state.dialled[name]

    def commands(self) -> dict[str, Handler]:
        return {
            "*RST": self._reset,
            "*WAI": constant(),
            "REMOTE": constant(),
            "LOCAL": constant(),
            "OUT": self._output,
            "OUT?": self._report,
            "ZCOMP": self._compensate,
            "OPER": lambda _none: setattr(self._source, "operating", True),
            "STBY": lambda _none: setattr(self._source, "operating", False),
            "OPER?": lambda _none: str(int(self._source.operating)),
            "ERR?": self.next_error,
        }

    def _reset(self, _parameters: str) -> None:
        self._output("0 V")
        self._source.operating = False

    def _output(self, text: str) -> None:
        match = re.fullmatch(r"([-+.\dE]+) *([A-Z]+)(?: *, *0(?:\.0*)? *HZ)?", text)
        if not match:
            raise CommandError(-102)
        unit, factor = choice(match[2], _OUTPUT_UNITS)
        low, high = _OUTPUT_LIMITS[unit]
        source = self._source
        source.value = decimal(match[1], low / factor, high / factor) * factor
        if unit != source.unit:
            source.unit, source.operating, source.leads_compensated = unit, False, False

    def _report(self, _parameters: str) -> str:
        word = {"mV": "V", "mA": "A", "Ω": "OHM"}[self._source.unit]
        return f"{self._source.value / _OUTPUT_UNITS[word][1]:.7E},{word},0E+00,0,0.00E+00"

    def _compensate(self, text: str) -> None:
        compensated = choice(text, {"NONE": False, "WIRE2": True, "WIRE4": True})
        if compensated and (self._source.unit != "Ω" or self._source.value >= 110e3):
            raise CommandError(-221)
        self._source.leads_compensated = compensated


_OUTPUT_UNITS = {
    "V": ("mV", 1e3),
    "MV": ("mV", 1.0),
    "UV": ("mV", 1e-3),
    "A": ("mA", 1e3),
    "MA": ("mA", 1.0),
    "UA": ("mA", 1e-3),
    "OHM": ("Ω", 1.0),
    "KOHM": ("Ω", 1e3),
}
_OUTPUT_LIMITS = {"mV": (-1.02e6, 1.02e6), "mA": (-20.5e3, 20.5e3), "Ω": (0.0, 1.1e9)}
