"""Serves the simulated instruments on loopback, from one thread."""

import selectors
import socket
import struct
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Self
from urllib.parse import quote, unquote

from budgets.errors import InputError
from instruments.simulator._fluke import Fluke1502A, Fluke5522A, Fluke9144
from instruments.simulator._hands import act, number, resolve
from instruments.simulator._isotech import MilliK
from instruments.simulator._keysight import Keysight34970A
from instruments.simulator._protocol import Instrument
from instruments.simulator._scenario import DigitalThermometer, Scenario
from instruments.simulator._state import State
from instruments.simulator._world import World
from resources.language import _

__all__ = ["SimulatedBench"]

_LOOPBACK = "127.0.0.1"
_LONGEST_LINE = 65536
_SEND_TIMEOUT_S = 5.0
_GARBLED = "\xff~#\xf8?"
_MODELS: dict[str, type[Instrument]] = {
    "block": Fluke9144,
    "scanner": Keysight34970A,
    "bridge": MilliK,
    "digital": Fluke1502A,
    "source": Fluke5522A,
}


@dataclass
class _Conversation:
    instrument: Instrument
    received: bytes = b""
    held_back: str = ""


class SimulatedBench:
    """A scenario's instruments, each on a port of its own while the bench is open: ``with SimulatedBench(...)``."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._state = State(scenario)
        self.world = World(self._state)
        """The hidden truth."""
        self._instruments = [
            _MODELS[thing.kind](self._state, thing.name)
            for thing in scenario.things
            if (thing.interface if isinstance(thing, DigitalThermometer) else thing.kind in _MODELS)
        ]
        self.profiles = {instrument.name: instrument.profile for instrument in self._instruments}
        """For each instrument's name, the key of its driver profile."""
        self.addresses: dict[str, str] = {}
        """For each instrument's name, its VISA address while the bench is open."""

    def __enter__(self) -> Self:
        self._selector = selectors.DefaultSelector()
        self._stop, stopped = socket.socketpair()
        self._selector.register(stopped, selectors.EVENT_READ)
        for instrument in self._instruments:
            listener = socket.create_server((_LOOPBACK, 0))
            listener.setblocking(False)
            self._selector.register(listener, selectors.EVENT_READ, instrument)
            self.addresses[instrument.name] = f"TCPIP::{_LOOPBACK}::{listener.getsockname()[1]}::SOCKET"
        self._thread = threading.Thread(target=self._serve, name="simulated bench", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._stop.close()
        self._thread.join()

    def _serve(self) -> None:
        try:
            while True:
                for key, _events in self._selector.select():
                    assert isinstance(key.fileobj, socket.socket)
                    if key.data is None:
                        return
                    if isinstance(key.data, Instrument):
                        self._accept(key.fileobj, key.data)
                    else:
                        self._converse(key.fileobj, key.data)
        finally:
            for key in list(self._selector.get_map().values()):
                assert isinstance(key.fileobj, socket.socket)
                if isinstance(key.data, _Conversation):
                    _reset(key.fileobj)
                key.fileobj.close()
            self._selector.close()

    def _accept(self, listener: socket.socket, instrument: Instrument) -> None:
        try:
            connection = listener.accept()[0]
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError:
            return  # The client has gone again.
        connection.settimeout(_SEND_TIMEOUT_S)
        with self._state.lock:
            refused = self._state.strike("refuse", instrument.name)
        if refused:
            _reset(connection)
        else:
            self._selector.register(connection, selectors.EVENT_READ, _Conversation(instrument))

    def _converse(self, connection: socket.socket, conversation: _Conversation) -> None:
        try:
            data = connection.recv(_LONGEST_LINE)
            if sys.platform == "linux":
                # A client that sends two settings in a row would otherwise wait 40 ms for the first acknowledgement.
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            *lines, conversation.received = (conversation.received + data).replace(b"\r", b"\n").split(b"\n")
            if not data or len(conversation.received) > _LONGEST_LINE:
                raise ConnectionAbortedError
            for line in filter(None, lines):
                with self._state.lock:
                    reply = self._reply(conversation, line.decode("latin-1"))
                if reply:
                    connection.sendall(reply.encode("latin-1"))
        except OSError:
            self._selector.unregister(connection)
            _reset(connection)

    def _reply(self, conversation: _Conversation, line: str) -> str:
        state, instrument = self._state, conversation.instrument
        name = instrument.name
        if state.strike("drop", name) or state.faults.strike("refuse", name, state.now_s, counted=False):
            raise ConnectionResetError
        late, conversation.held_back = conversation.held_back, ""
        if line.startswith("SIM:"):
            return late + self._simulation_reply(line, name) + instrument.terminator
        reply = instrument.answer(line)
        if reply is None or state.strike("silence", name):
            return late
        if state.strike("garbled", name):
            reply = reply[: len(reply) // 3] + _GARBLED
        if state.strike("late", name):
            conversation.held_back = reply + instrument.terminator
            return late
        return late + reply + instrument.terminator

    def _simulation_reply(self, line: str, instrument: str) -> str:
        state = self._state
        word, _space, arguments = line.partition(" ")
        try:
            match [word, *map(unquote, arguments.split(","))]:
                case ["SIM:DISPLAY?", target]:
                    return f"SIM:OK {state.display(resolve(state, target, instrument))!r}"
                case ["SIM:ADVANCE?", seconds]:
                    state.advance(number(seconds))
                case ["SIM:ACT?", target, action, value]:
                    act(state, target, action, value, instrument)
                case ["SIM:TIME?", ""]:
                    pass
                case _:
                    raise InputError(_("The simulated bench does not know this request."))
        except InputError as error:
            return f"SIM:REFUSED {quote(str(error))}"
        return f"SIM:OK {state.now_s!r}"


def _reset(connection: socket.socket) -> None:
    """Close so that the client notices at once; to PyVISA an orderly close looks like a time-out."""
    with connection, suppress(OSError):
        linger = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
