"""Questions and replies on one link, kept in step so that a late reply never answers another question."""

import re
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Literal, TypeVar

from instruments.drivers._errors import InstrumentError, LinkError, NoReplyError
from instruments.drivers._replies import is_clean, shown
from instruments.drivers._setup import LinkSettings
from instruments.drivers._steps import Step
from instruments.drivers._visa import Port, is_serial, open_port
from resources.language import _

__all__ = ["Link", "Traffic"]

Traffic = Callable[[Literal["sent", "received"], bytes], None]
"""Is given the raw bytes of each command and reply, on the thread that uses the instrument."""

_T = TypeVar("_T")
_REPLY_LIMIT = 1_000_000
_SIMULATOR_WAIT_S = 60
_MOST_LINE_ENDS = 16
_ENDS = {"CR": b"\r", "LF": b"\n", "CR LF": b"\r\n"}
_LINE_END = re.compile(rb"[\r\n]")
_XON_XOFF = b"\x11\x13"


class Link:
    """An instrument answers in the order in which it was asked.

    So after a time-out, a garbled reply or an unasked one, the link asks the marker, a question whose reply looks
    like no other, and drops all that comes before that reply. Where an instrument has no marker, the link asks the
    last question again and drops everything until the instrument has answered and fallen silent.
    """

    def __init__(
        self, name: str, address: str, settings: LinkSettings, marker: Step | None, traffic: Traffic | None
    ) -> None:
        self.name = name
        self.serial = is_serial(address)
        self._address = address
        self._settings = settings
        self._timeout_s = settings.timeout_s or 0.0
        self._marker = marker
        self._traffic = traffic
        self._port: Port | None = None
        self._lines: deque[str] = deque()
        self._part = bytearray()
        self._unreported = bytearray()
        self._echoes: deque[str] = deque(maxlen=64)
        self._in_step = True
        self._markers_owed = 0
        self._last_question = ""
        self._last_extra_s = 0.0

    def open(self) -> None:
        """Open the link afresh."""
        self.close()
        try:
            self._port = open_port(self._address, self._settings)
        except Exception as error:  # pyvisa-py raises plain exceptions too
            raise LinkError(
                _("{name}: cannot open {address}: {cause}").format(
                    name=self.name, address=self._address, cause=_cause(error)
                )
            ) from error
        if not self.serial:
            self._markers_owed = 0

    def close(self) -> None:
        """Close the link, if it is open."""
        if self._port:
            self._port.close()
        self._port = None
        self._lines.clear()
        self._part.clear()

    def write(self, command: str) -> None:
        """Send a command. It goes out even when replies fail, since it may be the one that makes a source safe."""
        if not (command.isascii() and command.isprintable()):
            raise InstrumentError(
                _("{name}: “{command}” is not one line of ASCII characters.").format(
                    name=self.name, command=shown(command)
                )
            )
        data = command.encode() + _ENDS[str(self._settings.command_end)]
        self._report_received()
        if self._traffic:
            self._traffic("sent", data)
        self._echoes.append(command.casefold())
        self._use_port(lambda port: port.send(data))

    def ask(self, question: str, extra_s: float = 0) -> str:
        """Return the reply to a question, which may take the time-out and so many seconds more."""
        if not self._in_step or self._came_unasked():
            self.synchronise()
        self._in_step = False
        self._last_question, self._last_extra_s = question, extra_s
        self.write(question)
        reply = self._next_line(time.monotonic() + self._timeout_s + extra_s)
        if reply is None:
            raise self._silence(question)
        self._in_step = True
        self._echoes.clear()
        return reply

    def listen_after(self, question: str) -> Iterator[str]:
        """Ask an unknown instrument, and yield every line that comes within the time-out."""
        if self.serial:
            self.write("")  # Ends the noise that an attempt at another baud rate left in its buffer.
        self.write(question)
        deadline = time.monotonic() + self._timeout_s
        while (line := self._next_line(deadline)) is not None:
            yield line

    def ask_simulator(self, request: str) -> str:
        """Return a simulator's own reply. It is labelled, so the clock can run while the instrument plays dead."""
        self.write(request)
        deadline = time.monotonic() + _SIMULATOR_WAIT_S
        while (line := self._next_line(deadline)) is not None:
            if line.startswith("SIM:"):
                return line
            self._in_step = False
        self.close()
        raise self._silence(request)

    def distrust(self) -> None:
        """Note that the last reply made no sense, so that more of it, or the true one, may follow."""
        self._in_step = False

    def synchronise(self) -> str:
        """Drop every reply that is still on its way, and return the marker's."""
        self._in_step = False
        self._part.clear()
        if self._use_port(lambda port: port.clear()):
            self._markers_owed = 0
        reply = self._await_marker(self._marker) if self._marker else self._await_silence()
        self._in_step = True
        return reply

    def _await_marker(self, marker: Step) -> str:
        self.write(marker.send)
        self._markers_owed += 1
        found = other = None
        deadline = time.monotonic() + self._timeout_s + self._last_extra_s
        while self._markers_owed and (line := self._next_line(deadline)) is not None:
            if marker.accepts(line) and is_clean(line):
                found = line
                self._markers_owed -= 1
                deadline = time.monotonic() + self._timeout_s
            else:
                other = line
        if found is None and other is not None:
            raise LinkError(
                _("{name}: the reply to {command} was “{reply}”. Check the model and the link settings.").format(
                    name=self.name, command=marker.send, reply=shown(other)
                )
            )
        if found is None:
            raise self._silence(marker.send)
        self._markers_owed = 0
        return found

    def _await_silence(self) -> str:
        wait_s = self._timeout_s + self._last_extra_s
        if self._last_question:
            self.write(self._last_question)
        give_up = time.monotonic() + 10 * wait_s
        answered = not self._last_question
        while self._next_line(time.monotonic() + wait_s) is not None:
            answered = True
            if time.monotonic() > give_up:
                raise LinkError(_("{name}: keeps sending without being asked.").format(name=self.name))
        if not answered or self._part:
            raise self._silence(self._last_question)
        return ""

    def _came_unasked(self) -> bool:
        """Whether anything is waiting but the end of the last line."""
        for _piece in range(_MOST_LINE_ENDS):
            if self._lines or self._part.strip(b" "):
                return True
            if not self._receive(0):
                return False
        return True

    def _next_line(self, deadline: float) -> str | None:
        while True:
            while self._lines:
                if (line := self._lines.popleft()).casefold() not in self._echoes:
                    return line
            wait_s = deadline - time.monotonic()
            if wait_s <= 0:
                self._report_received()
                return None
            self._receive(wait_s)

    def _receive(self, wait_s: float) -> bool:
        data = self._use_port(lambda port: port.receive(wait_s))
        *ends, rest = _LINE_END.split(data.translate(None, _XON_XOFF))
        self._unreported += data
        if ends:
            self._report_received()
        for end in ends:
            self._extend(end)
            if line := _decoded(self._part).strip(" \t"):
                self._lines.append(line)
            self._part.clear()
        self._extend(rest)
        return bool(data)

    def _extend(self, data: bytes) -> None:
        self._part += data
        if max(len(self._part), len(self._unreported)) > _REPLY_LIMIT:
            self._report_received()
            self._in_step = False
            self.close()
            raise LinkError(_("{name}: a reply is longer than the limit of 1 MB.").format(name=self.name))

    def _report_received(self) -> None:
        if self._traffic and self._unreported:
            self._traffic("received", bytes(self._unreported))
        self._unreported.clear()

    def _use_port(self, action: Callable[[Port], _T]) -> _T:
        if self._port is None:
            raise LinkError(_("{name}: the link is closed.").format(name=self.name))
        try:
            return action(self._port)
        except Exception as error:  # each VISA library and system driver has exceptions of its own
            self.close()
            raise LinkError(
                _("{name}: the link was dropped: {cause}").format(name=self.name, cause=_cause(error))
            ) from error

    def _silence(self, question: str) -> NoReplyError:
        return NoReplyError(
            _("{name}: no reply to {command}. Check the cable, the address and the link settings.").format(
                name=self.name, command=question
            )
        )


def _decoded(data: bytearray) -> str:
    """A degree sign comes in UTF-8 or as the byte B0."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _cause(error: Exception) -> str:
    return " ".join(str(getattr(error, "strerror", None) or error).split())
