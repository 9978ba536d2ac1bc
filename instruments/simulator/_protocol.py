"""What all simulated instruments share: commands in long and short form, and an error queue."""

import math
import re
from collections.abc import Callable, Mapping
from typing import ClassVar, TypeVar

from instruments.simulator._state import State, serial_number

__all__ = ["CommandError", "Handler", "Instrument", "choice", "constant", "decimal", "switch"]

_T = TypeVar("_T")

Handler = Callable[[str], str | None]
"""Takes a command's parameters and returns the reply, if there is one."""

_ERRORS = {
    -102: "Syntax error",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -203: "Command protected",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data corrupt or stale",
    -350: "Queue overflow",
}
_QUEUE_LENGTH = 10
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(E[+-]?\d+)?")
_COMMAND = re.compile(r"([^\s?]*\??)\s*(.*)", re.DOTALL)


class CommandError(Exception):
    """A command that the instrument does not carry out, with SCPI's number for the reason."""

    def __init__(self, code: int) -> None:
        self.code = code


def decimal(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Read a numeric parameter."""
    if not _DECIMAL.fullmatch(text):
        raise CommandError(-104 if text else -109)
    if not (low <= float(text) <= high and math.isfinite(float(text))):
        raise CommandError(-222)
    return float(text)


def choice(text: str, values: Mapping[str, _T]) -> _T:
    """Read a parameter that is one of some words, given as a manual writes them: ``NORMal``."""
    for word, value in values.items():
        if text in (word.upper(), re.sub("[a-z]", "", word)):
            return value
    raise CommandError(-224 if text else -109)


def switch(text: str) -> bool:
    """Read an on/off parameter."""
    return choice(text, {"ON": True, "1": True, "OFF": False, "0": False})


def constant(reply: str | None = None) -> Handler:
    """Return the handler of a command that takes no parameter and changes nothing that is simulated."""

    def handle(parameters: str) -> str | None:
        if parameters:
            raise CommandError(-108)
        return reply

    return handle


class Instrument:
    """An instrument's side of the conversation. Its settings outlive a connection, as on hardware."""

    profile: ClassVar[str]
    """The key of the driver profile that fits it."""
    maker_and_model: ClassVar[str]
    firmware: ClassVar[str]
    no_error: ClassVar[str] = '0,"No error"'
    relative_paths: ClassVar[bool] = False
    """Whether a command after ``;`` continues in the branch of the one before, as SCPI has it."""
    terminator = "\r\n"

    def __init__(self, state: State, name: str) -> None:
        self.state = state
        self.name = name
        self.errors: list[int] = []
        self.identity = f"{self.maker_and_model},{serial_number(name)},{self.firmware}"
        common = {"*IDN?": constant(self.identity), "*CLS": self._clear, "*OPC?": constant("1")}
        self._patterns = [(_pattern(header), handler) for header, handler in (common | self.commands()).items()]
        self._known: dict[str, Handler] = {}

    def commands(self) -> dict[str, Handler]:
        """Return the commands by header, as a manual writes them: ``[SENSe:]FRESistance:NPLCycles``."""
        raise NotImplementedError

    def answer(self, line: str) -> str | None:
        """Carry out a line up to its first error, and return the reply without a terminator."""
        replies, branch = [], ""
        try:
            for command in filter(None, map(str.strip, line.upper().split(";"))):
                header, parameters = self.split(command)
                if not header.startswith("*"):
                    header = header[1:] if header.startswith(":") else branch + header
                    branch = header[: header.rfind(":") + 1] if self.relative_paths else ""
                replies.append(self._handler(header)(parameters))
        except CommandError as error:
            self.errors.append(error.code)
            if len(self.errors) > _QUEUE_LENGTH:
                self.errors[_QUEUE_LENGTH - 1 :] = [-350]
        return ";".join(reply for reply in replies if reply is not None) or None

    def split(self, command: str) -> tuple[str, str]:
        """Return a command's header and its parameters."""
        match = _COMMAND.fullmatch(command)
        assert match
        return match[1], match[2]

    def next_error(self, _parameters: str) -> str:
        """Take the oldest error from the queue."""
        if not self.errors:
            return self.no_error
        code = self.errors.pop(0)
        return f'{code},"{_ERRORS[code]}"'

    def _clear(self, _parameters: str) -> None:
        self.errors.clear()

    def _handler(self, header: str) -> Handler:
        if header not in self._known:
            handler = next((handler for pattern, handler in self._patterns if pattern.fullmatch(header)), None)
            if handler is None:
                raise CommandError(-113)
            self._known[header] = handler
        return self._known[header]


def _pattern(header: str) -> re.Pattern[str]:
    escaped = header.replace("*", r"\*").replace("?", r"\?").replace("[", "(?:").replace("]", ")?")
    return re.compile(re.sub("[a-z]+", lambda rest: f"(?:{rest[0].upper()})?", escaped))
