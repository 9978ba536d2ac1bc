"""Baths, dry blocks and furnaces."""

import contextlib

from budgets.errors import InputError
from budgets.numbers import format_number
from instruments.drivers._errors import InstrumentError, LinkError, ReplyError
from instruments.drivers._instrument import Instrument
from instruments.drivers._profile import HeatSourceProfile
from instruments.drivers._replies import fields_of, huber_reading, huber_text, reading_of
from instruments.readings import Flag, Reading
from resources.language import _

__all__ = ["HeatSource"]

_SPAN_C = (-273.15, 3000.0)
_HUBER_SPAN_C = (-150.99, 500.0)


class HeatSource(Instrument):
    """A heat source in °C. The caller keeps set-points within the limits of the source and of what is in it."""

    profile: HeatSourceProfile
    _set_point_c: float | None = None
    _unit_in_doubt = False

    @property
    def has_set_point(self) -> bool:
        """Whether the last set-point is known to be in force. After `reconnect` it is not, and is not sent again."""
        return self._set_point_c is not None

    def set_point_c(self, t_c: float) -> float:
        """Send a set-point, read it back and start control. Return it as the source has rounded it."""
        text = self._text_of(t_c)
        self._set_point_c = None
        self._run(self.profile.setup + self.profile.check)
        self._run(self.profile.set, {"value": text})
        in_force_c = self._read_back(t_c)
        self._run(self.profile.start)
        self._set_point_c = t_c
        return in_force_c

    def check_set_point(self) -> None:
        """Find out whether a power cut, the cut-out or a hand has ended control, and clear `has_set_point` if so."""
        if self._set_point_c is None:
            self.read_temperature()
        # Asked twice, since a garbled reply looks like a refusal.
        elif not (self._holds(self._set_point_c) or self._holds(self._set_point_c)):
            self._set_point_c = None

    def make_safe(self, t_c: float) -> None:
        """Leave the source at a safe set-point. If it does not confirm that, try to stop control, and raise."""
        text = self._text_of(t_c)
        self._set_point_c = None
        try:
            self._run(self.profile.setup + self.profile.set + self.profile.check, {"value": text})
            self._read_back(t_c)
        except InstrumentError:
            with contextlib.suppress(InstrumentError):
                self._run(self.profile.stop)
            raise

    def read_temperature(self) -> Reading:
        """Return what the source's own sensor shows in °C, flagged if that is no temperature."""
        try:
            self._check_unit()
        except ReplyError:
            return Reading.flagged(Flag.GARBLED)
        return self._reading(self.profile.read, self.profile.reply)[0]

    def read_temperature_c(self) -> float:
        """Return what the source's own sensor shows, or raise if that is no temperature."""
        self._check_unit()
        return self._temperature_c(self.profile.read, self.profile.reply)

    def _restore(self) -> None:
        """No set-point is sent: the link may have been opened to make the source safe."""
        self._set_point_c = None
        self._run(self.profile.setup)

    def _holds(self, t_c: float) -> bool:
        try:
            self._check_unit()
            self._read_back(t_c)
            self._run(self.profile.running)
        except LinkError:
            raise
        except InstrumentError:
            return False
        return True

    def _check_unit(self) -> None:
        if self._unit_in_doubt:
            self._run(self.profile.setup)
        self._unit_in_doubt = True
        self._run(self.profile.check)
        self._unit_in_doubt = False

    def _text_of(self, t_c: float) -> str:
        huber = self.profile.family == "huber"
        lowest_c, highest_c = _HUBER_SPAN_C if huber else _SPAN_C
        if not lowest_c <= t_c <= highest_c:
            raise InputError(
                _("{name}: a set-point must lie between {lowest} °C and {highest} °C.").format(
                    name=self.name, lowest=format_number(lowest_c), highest=format_number(highest_c)
                )
            )
        return huber_text(t_c) if huber else f"{t_c:z.{self.profile.decimals}f}"

    def _read_back(self, t_c: float) -> float:
        in_force_c = self._temperature_c(self.profile.read_back, self.profile.read_back_reply)
        # A source with a coarse display rounds what it is sent to a tenth.
        accepted = (round(t_c, self.profile.decimals), round(t_c, 1), round(round(t_c, self.profile.decimals), 1))
        if not any(abs(in_force_c - each) < 0.0051 for each in accepted):
            raise InstrumentError(
                _("{name}: the set-point is {found} °C, not {sent} °C. Check its limits and its panel lock.").format(
                    name=self.name, found=format_number(in_force_c), sent=format_number(t_c)
                )
            )
        return in_force_c

    def _temperature_c(self, question: str, pattern: str) -> float:
        reading, reply = self._reading(question, pattern)
        if not reading.good:
            raise self._unexpected(question, reply)
        return reading.value

    def _reading(self, question: str, pattern: str) -> tuple[Reading, str]:
        reply = self._ask(question)
        fields = fields_of(pattern, reply)
        reading = huber_reading(fields) if self.profile.family == "huber" else reading_of(fields, "temperature", "°C")
        if reading.flag == Flag.GARBLED:
            self._link.distrust()
            self._unit_in_doubt = True
        return reading, reply
