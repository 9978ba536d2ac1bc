"""What all instruments share: connecting, identity, and running a profile's steps."""

import contextlib
import re
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

from instruments.drivers._errors import InstrumentError, LinkError, NoReplyError, ReplyError
from instruments.drivers._link import Link, Traffic
from instruments.drivers._profile import Profile
from instruments.drivers._replies import shown
from instruments.drivers._setup import InstrumentSetup
from instruments.drivers._steps import Steps, advice_text, filled
from instruments.drivers._visa import is_serial, visa_address
from resources.language import _

if TYPE_CHECKING:
    from instruments.simulator_remote import SimulatorRemote

__all__ = ["Instrument"]

_LONGEST_ERROR_QUEUE = 100
# The error query waits behind all the settings that were sent before it.
_BACKLOG_S = 10
_NO_ERROR = re.compile(r"[-+]?0+(\.0*)?(E[-+]?0+)? *(,|$)")


class Instrument:
    """An instrument on its own link, as `connect` returns it. A ``with`` block closes it."""

    def __init__(self, setup: InstrumentSetup, profile: Profile, traffic: Traffic | None) -> None:
        self.profile = profile
        self.name = shown(setup.name or profile.title)
        self.identity = ""
        """The reply to the identity query; empty if the instrument has none."""
        self.simulator: SimulatorRemote | None = None
        address = visa_address(setup.address)
        settings = setup.link.over(profile.link_settings(serial=is_serial(address)))
        self._link = Link(self.name, address, settings, profile.identity or profile.marker, traffic)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def reconnect(self) -> None:
        """Open the link afresh, make sure that it is the same instrument, and set it up as it was."""
        self._link.open()
        try:
            self._run(self.profile.connect)
            if self.profile.identity:
                self._recognise(self._link.synchronise())
            elif self.profile.marker:
                self._link.synchronise()
        except InstrumentError as error:
            if not isinstance(error, NoReplyError):
                self._link.close()  # Something else is there, and must get no commands.
            raise
        self._restore()

    def close(self) -> None:
        """Give the panel back to the user and close the link. This never fails."""
        with contextlib.suppress(InstrumentError):
            self._run(self.profile.disconnect)
        self._link.close()

    def _restore(self) -> None:
        """Repeat what the instrument may have forgotten."""

    def _recognise(self, identity: str) -> None:
        if self.identity and identity != self.identity:
            raise LinkError(
                _("{name}: “{new}” now answers in place of “{old}”.").format(
                    name=self.name, new=shown(identity), old=shown(self.identity)
                )
            )
        self.identity = identity
        if "SIMULATED" in identity and self.simulator is None:
            from instruments.simulator_remote import SimulatorRemote

            self.simulator = SimulatorRemote(self._link.ask_simulator)

    def _run(self, steps: Steps, values: Mapping[str, str] | None = None) -> None:
        for step in steps:
            if step.serial_only and not self._link.serial:
                continue
            command = filled(step.send, values or {})
            if step.expect is None:
                self._link.write(command)
                self._pause(step.wait_s or self.profile.pause_s)
            elif not step.accepts(reply := self._ask(command, step.wait_s)):
                raise self._unexpected(command, reply, step.advice)

    def _ask(self, question: str, extra_s: float = 0) -> str:
        reply = self._link.ask(question, 0 if self.simulator else extra_s)
        self._pause(min(self.profile.pause_s, 0.01))
        return reply

    def _pause(self, seconds: float) -> None:
        if seconds and not self.simulator:
            time.sleep(seconds)

    def _unexpected(self, question: str, reply: str, advice: str = "") -> ReplyError:
        self._link.distrust()
        message = _("{name}: unexpected reply “{reply}” to {command}.").format(
            name=self.name, reply=shown(reply), command=question
        )
        return ReplyError(f"{message} {advice_text(advice)}".rstrip())

    def _next_error(self) -> str:
        if self.profile.errors is None or _NO_ERROR.match(reply := self._ask(self.profile.errors, _BACKLOG_S)):
            return ""
        self._link.distrust()
        return reply

    def _forget_errors(self) -> None:
        for _attempt in range(_LONGEST_ERROR_QUEUE):
            if not self._next_error():
                return

    def _check_errors(self) -> None:
        if error := self._next_error():
            raise InstrumentError(_("{name}: refused a command: {reply}").format(name=self.name, reply=shown(error)))
