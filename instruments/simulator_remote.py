"""The clock, hands and eyes of a simulated bench, reached over the link to any of its instruments.

A *target* is the name of a thing on the bench, or a channel of this instrument, which stands for what is wired to it.
An instrument's identity stands for its name, also as a value.

=========  ==========================  ===========================================================================
Action     Target                      Value
=========  ==========================  ===========================================================================
move       probe                       A place: a heat source's name, "room", "ice", "air-tube", "filled-tube", or
                                       a cell: "Ar", "Hg", "H2O", "Ga", "In", "Sn", "Zn", "Al", "Ag". It goes in fully.
move       indicator, simulator        The place of its external reference junction.
bore       probe                       The number of a bore, or of a position in a bath, from 1.
withdraw   probe                       Millimetres above full immersion; 0 puts it back.
load       heat source                 1 fills the free bores with rods, 0 takes them out.
reverse    anything with leads         1 swaps the leads, 0 puts them back; without a value, the other way round.
connect    channel, probe, indicator   A thing's name; "NAME/loop" for a probe's lead loop alone; "" for nothing.
                                       The target "METER/101" is a channel of any meter.
adjust     probe, indicator,           Kelvin to add to what it gives; without a value it is trimmed to a tenth of
           simulator                   its error.
select     indicator, simulator        A standard sensor ("pt100", "type-s"); "2-wire", "3-wire" or "4-wire";
                                       "compensation on", which also puts in the thermocouple wires and the external
                                       junction; "compensation off"; "copper", which takes those wires out again.
dial       heat source, simulator      °C. A heat source also starts to control.
dial       decade                      Ω.
dial       electrical source           A number and its unit, "9.586 mV", "100 Ω" or "12 mA"; it also operates.
=========  ==========================  ===========================================================================

On the link each request is one line, ``SIM:WORD?`` and percent-encoded arguments. Each is answered, with
``SIM:OK`` and a number or with ``SIM:REFUSED`` and the reason.
"""

import math
from collections.abc import Callable
from typing import Literal
from urllib.parse import quote, unquote

from budgets.errors import InputError
from resources.language import _

__all__ = ["Action", "SimulatorError", "SimulatorRemote"]

Action = Literal["move", "bore", "withdraw", "load", "reverse", "connect", "adjust", "select", "dial"]

# A long wait is sent in pieces, so that each is answered well within a link's time-out.
_PIECE_S = 1800.0


class SimulatorError(InputError):
    """The simulated bench cannot do what was asked."""


class SimulatorRemote:
    """What a simulated instrument takes besides its own commands. ``query`` sends a line and returns the reply."""

    def __init__(self, query: Callable[[str], str]) -> None:
        self._query = query

    def now_s(self) -> float:
        """Return the simulated time in Unix seconds. All instruments of a bench share one clock."""
        return self._ask("TIME")

    def advance(self, seconds: float) -> float:
        """Let simulated time pass and return the new time. Nothing else moves the clock."""
        while math.isfinite(seconds) and seconds > _PIECE_S:
            self._ask("ADVANCE", _PIECE_S)
            seconds -= _PIECE_S
        return self._ask("ADVANCE", seconds)

    def act(self, target: str, action: Action, value: str | float = "") -> None:
        """Do what a technician does by hand."""
        self._ask("ACT", target, action, value)

    def display(self, target: str) -> float:
        """Return what a technician reads by eye, mostly °C; NaN where the display shows over-range or open."""
        return self._ask("DISPLAY", target)

    def _ask(self, word: str, *arguments: str | float) -> float:
        texts = (quote(each if isinstance(each, str) else repr(float(each)), safe="") for each in arguments)
        reply = self._query(f"SIM:{word}? {','.join(texts)}".rstrip()).strip()
        status, _space, rest = reply.partition(" ")
        if status == "SIM:OK":
            return float(rest)
        if status == "SIM:REFUSED":
            raise SimulatorError(unquote(rest))
        raise SimulatorError(
            _("The simulated bench gave the unexpected reply {reply}.").format(reply=ascii(reply[:80]))
        )
