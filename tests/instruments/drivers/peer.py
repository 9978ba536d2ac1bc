"""An instrument that follows a script, on loopback or on a pseudo-terminal.

Each line of a script is a command that must come next, and after ``->`` its reply. ``|`` separates the lines of a
reply, and ``<hang up>`` closes the connection. A wrong, missing or extra command fails the test.
"""

import os
import re
import select
import socket
import threading
from contextlib import contextmanager, suppress

import pytest

from instruments.drivers import InstrumentSetup, LinkSettings, connect

PATIENT_S = 30
"""The time-out where every question is answered."""
BRIEF_S = 1
"""The time-out where one is not."""


class Peer:
    def __init__(self, script, reply_end="\r\n", serial=False):
        lines = [line.strip(" ").partition(" -> ") for line in script.split("\n") if line.strip()]
        self.script = [(command, reply) for command, _arrow, reply in lines]
        self.heard, self.raw = [], b""
        self._reply_end = reply_end
        self._stop = threading.Event()
        self._listener = self._connection = self.terminal = None
        if serial:
            tty = pytest.importorskip("tty", reason="needs pseudo-terminals", exc_type=ImportError)
            self._master, self.terminal = os.openpty()
            tty.setraw(self.terminal)
            self.address = f"ASRL{os.ttyname(self.terminal)}::INSTR"
        else:
            self._listener = socket.create_server(("127.0.0.1", 0))
            self.address = f"TCPIP::127.0.0.1::{self._listener.getsockname()[1]}::SOCKET"
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, failure, *_details):
        self._stop.set()
        self._thread.join()
        for each in filter(None, (self._connection, self._listener)):
            each.close()
        if self.terminal is not None:
            os.close(self._master)
            os.close(self.terminal)
        if failure is None:
            assert self.heard == [command for command, _reply in self.script]

    def _serve(self):
        pending = b""
        while True:
            stopping = self._stop.is_set()
            source = self._connection or self._listener or self._master
            if not select.select([source], [], [], 0.005)[0]:
                if stopping and len(self.heard) >= len(self.script):
                    return
                if stopping and not select.select([source], [], [], 2)[0]:
                    return
            elif source is self._listener:
                self._connection = source.accept()[0]
            else:
                data = self._receive()
                self.raw += data
                *commands, pending = re.split(rb"[\r\n]", pending + data)
                for command in filter(None, commands):
                    self._answer(command.decode("latin-1"))

    def _receive(self):
        if self.terminal is not None:
            return os.read(self._master, 4096)
        with suppress(OSError):
            if data := self._connection.recv(4096):
                return data
        self._hang_up()
        return b""

    def _hang_up(self):
        self._connection.close()
        self._connection = None

    def _answer(self, command):
        expected, reply = self.script[len(self.heard)] if len(self.heard) < len(self.script) else (None, "")
        self.heard.append(command)
        if command != expected:
            reply = f"the script expects {expected}, not this"
        data = "".join(line + self._reply_end for line in reply.split("|") if line).encode("latin-1")
        if self.terminal is not None:
            os.write(self._master, data)
        elif self._connection and reply == "<hang up>":
            self._hang_up()
        elif self._connection:
            with suppress(OSError):
                self._connection.sendall(data)


def setup_for(peer, profile, timeout_s=PATIENT_S, **link):
    link = LinkSettings(timeout_s=timeout_s, **link)
    return InstrumentSetup(name="Sample", profile=profile, address=peer.address, link=link)


@contextmanager
def talking(profile, script, timeout_s=PATIENT_S, **peer_options):
    """Yield the connected instrument, close it, and check that the whole script was played."""
    with Peer(script, **peer_options) as peer, connect(setup_for(peer, profile, timeout_s)) as instrument:
        yield instrument


def outcomes(readings):
    """Give each good reading's value, and each other's flag by name."""
    assert all(reading.good != (reading.value != reading.value) for reading in readings)
    return [reading.value if reading.good else reading.flag.name for reading in readings]
