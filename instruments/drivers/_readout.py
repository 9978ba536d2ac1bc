"""Meters, thermometer readouts and scanners."""

import contextlib
import math
import re
import time
from collections.abc import Sequence

from budgets.errors import InputError
from instruments.drivers._channels import Input, check_card, plan_inputs
from instruments.drivers._errors import InstrumentError, NoReplyError, ReplyError
from instruments.drivers._instrument import Instrument
from instruments.drivers._link import Traffic
from instruments.drivers._profile import Card, ReadoutProfile
from instruments.drivers._replies import fields_of, is_overload, reading_of, shown
from instruments.drivers._setup import ChannelSetup, InstrumentSetup
from instruments.drivers._steps import filled
from instruments.readings import Flag, Reading
from resources.language import _

__all__ = ["Readout"]

# Meters read a fifth beyond their range. Far more than that is a wrong scale or a damaged exponent.
_OVER_RANGE = 1.5
_POLL_S = 0.1


class Readout(Instrument):
    """Gives readings in Ω, mV, mA or °C. What is not a fresh value of the right quantity comes flagged."""

    profile: ReadoutProfile

    def __init__(self, setup: InstrumentSetup, profile: ReadoutProfile, traffic: Traffic | None) -> None:
        super().__init__(setup, profile, traffic)
        self.problem = ""
        """Why the last scan had a garbled reading, as a sentence."""
        self._inputs: list[Input] = []
        self._current: int | None = None
        self._values: dict[str, str] = {}
        self._stamps: dict[str, str] = {}
        self._configured = False

    @property
    def currents_ma(self) -> tuple[float, ...]:
        """The measuring currents that can be switched, the usual one first; empty if there is no choice."""
        return self.profile.currents_ma

    def configure(self, channels: Sequence[ChannelSetup]) -> None:
        """Set the channels up. What the instrument or its cards cannot measure raises an `InputError`."""
        inputs = plan_inputs(self.profile, channels)
        self._check_cards(inputs)
        self._inputs = inputs
        self._restore()

    def set_current_ma(self, current_ma: float) -> None:
        """Switch all resistance channels to one of `currents_ma`."""
        matches = [index for index, ma in enumerate(self.currents_ma) if math.isclose(ma, current_ma, rel_tol=1e-3)]
        if not matches:
            raise InputError(_("{name}: cannot switch to this measuring current.").format(name=self.name))
        if not self._inputs:
            raise InputError(_("{name}: no channel is set up yet.").format(name=self.name))
        self._current = matches[0]
        self._restore()

    def read_scan(self) -> list[Reading]:
        """Read every channel once, and return the readings in the order in which the channels were configured.

        After a fault the channels are set up again, since a mains dip or a hand on the panel may have caused it.
        """
        if not self._inputs:
            return []
        if not self._configured:
            self._restore()
        self._configured = False
        self.problem = ""
        try:
            self._run(self.profile.trigger, self._values)
            readings = self._sweep() if self.profile.family == "scanner" else list(map(self._read, self._inputs))
        except ReplyError as error:
            readings = [self._garbled(error)] * len(self._inputs)
        self._configured = not self.problem
        return readings

    def close(self) -> None:
        """Go back to the usual measuring current, give the panel back and close the link."""
        if self._current:
            with contextlib.suppress(InstrumentError):
                self._run(self.profile.switch_current, self._values | {"current": self.profile.currents[0].code})
        super().close()

    def _restore(self) -> None:
        self._configured = False
        if not self._inputs:
            return
        self._values = {"channels": ",".join(each.name for each in self._sorted()), "count": str(len(self._inputs))}
        if self.profile.currents:
            self._values["current"] = self.profile.currents[self._current or 0].code
        self._forget_errors()
        self._run(self.profile.setup, self._values)
        # A thermometer that is read in °C keeps the current with which it was calibrated.
        if self._current is not None or any(each.measure.quantity == "resistance" for each in self._inputs):
            self._run(self.profile.switch_current, self._values)
        for each in self._inputs:
            self._run(each.measure.configure + each.measure.select, self._values_of(each))
        self._run(self.profile.finish, self._values)
        self._check_errors()
        self._configured = True

    def _sorted(self) -> list[Input]:
        return sorted(self._inputs, key=lambda each: each.name.zfill(8))

    def _values_of(self, each: Input) -> dict[str, str]:
        return self._values | {"channel": each.name, "range": each.measure.range_text(each.top)}

    def _check_cards(self, inputs: list[Input]) -> None:
        if self.profile.card_query is None:
            return
        slots = sorted({int(each.name) // 100 for each in inputs})
        cards = {slot: self._card(filled(self.profile.card_query, {"slot": str(slot)}), slot) for slot in slots}
        for each in inputs:
            check_card(self.profile, cards[int(each.name) // 100], each, inputs)

    def _card(self, question: str, slot: int) -> Card:
        reply = shown(self._ask(question))
        for card in self.profile.cards:
            if re.search(card.model, reply):
                return card
        self._link.distrust()
        raise InstrumentError(
            _("{name}: slot {slot} holds no multiplexer that Icepoint knows: “{reply}”.").format(
                name=self.name, slot=slot, reply=reply
            )
        )

    def _sweep(self) -> list[Reading]:
        sweep_s = self.profile.reading_s * len(self._inputs)
        if not self._sweep_is_ready(sweep_s):
            self.problem = _("{name}: the sweep did not finish in time.").format(name=self.name)
            return [Reading.flagged(Flag.STALE)] * len(self._inputs)
        question = filled(self.profile.read, self._values)
        reply = self._ask(question, sweep_s)
        texts = reply.split(",")
        if len(texts) != len(self._inputs):
            raise self._unexpected(question, reply)
        readings = {
            each.name: self._reading(each, question, text.strip(" "))
            for each, text in zip(self._sorted(), texts, strict=True)
        }
        return [readings[each.name] for each in self._inputs]

    def _sweep_is_ready(self, sweep_s: float) -> bool:
        if (ready := self.profile.ready) is None:
            return True
        deadline = time.monotonic() + sweep_s
        while not self._status(ready.send) & ready.bit_value:
            if time.monotonic() >= deadline:
                return False
            self._pause(_POLL_S)
        return True

    def _status(self, question: str) -> int:
        reply = self._ask(question)
        if not re.fullmatch(r"\+?[0-9]{1,5}", reply):
            raise self._unexpected(question, reply)
        return int(reply)

    def _read(self, each: Input) -> Reading:
        values = self._values_of(each)
        question = filled(each.measure.read or self.profile.read, values)
        try:
            self._run(each.measure.select, values)
            reading = self._reading(each, question, self._ask(question, self.profile.reading_s))
            if reading.good and self.profile.doubt and self._status(self.profile.doubt):
                return Reading.flagged(Flag.OUT_OF_RANGE)
        except ReplyError as error:
            return self._garbled(error)
        except NoReplyError as error:
            if not self.profile.silent_without_reading:
                raise
            self._link.synchronise()
            self.problem = str(error)
            return Reading.flagged(Flag.NO_REPLY)
        return reading

    def _reading(self, each: Input, question: str, reply: str) -> Reading:
        if is_overload(reply):
            return Reading.flagged(Flag.OVERLOAD)
        fields = fields_of(each.measure.reply or self.profile.reply, reply) or {}
        reading = reading_of(fields, each.measure.quantity, each.measure.unit)
        if reading.flag == Flag.GARBLED or fields.get("channel", each.name).lstrip("0") != each.name.lstrip("0"):
            return self._garbled(self._unexpected(question, reply))
        if self._seen_before(each.name, fields):
            return Reading.flagged(Flag.STALE)
        if each.measure.ranges and abs(reading.value) > _OVER_RANGE * each.top:
            return Reading.flagged(Flag.OUT_OF_RANGE)
        return reading

    def _seen_before(self, channel: str, fields: dict[str, str]) -> bool:
        last, self._stamps[channel] = self._stamps.get(channel), fields.get("stamp", "")
        return fields.get("new") == "0" or ("stamp" in fields and fields["stamp"] == last)

    def _garbled(self, error: ReplyError) -> Reading:
        self.problem = str(error)
        return Reading.flagged(Flag.GARBLED)
