"""Calibrators that stand in for a sensor."""

import contextlib
import math
import unicodedata

from budgets.errors import InputError
from budgets.numbers import format_number
from instruments.drivers._errors import InstrumentError
from instruments.drivers._instrument import Instrument
from instruments.drivers._profile import Output, SourceProfile
from instruments.drivers._replies import fields_of, reading_of, shown, text_of
from instruments.drivers._setup import UNITS
from resources.language import _

__all__ = ["ElectricalSource"]


class ElectricalSource(Instrument):
    """Gives a resistance, voltage or current within the profile's limits. It is in standby after `reconnect`."""

    profile: SourceProfile
    _function: tuple[Output, str] | None = None
    _given: tuple[Output, float] | None = None

    def output(self, value: float, unit: str, *, wires: int = 4) -> float:
        """Give a value in "Ω", "mV" or "mA", and return it as read back. On any fault, go to standby and raise."""
        way, values = self._plan(value, unit, wires)
        try:
            self._forget_errors()
            function = (way, values["range"] if way.ranges else "")
            if function != self._function:
                self.standby()
                self._run(way.configure, values)
            self._run(way.set, values)
            self._check_errors()
            given = self._read_back(way, value)
            self._run(self.profile.operate + self.profile.operating)
        except InstrumentError:
            with contextlib.suppress(InstrumentError):
                self.standby()
            raise
        self._function, self._given = function, (way, given)
        return given

    def check_output(self) -> None:
        """Raise unless the last value is still given: an overload puts a calibrator into standby by itself."""
        if self._given is None:
            raise InstrumentError(_("{name}: the output is off.").format(name=self.name))
        self._run(self.profile.operating)
        self._read_back(*self._given)

    def standby(self) -> None:
        """Switch the output off, and raise unless the source confirms it."""
        self._function = self._given = None
        self._run(self.profile.standby)

    def close(self) -> None:
        """Try to switch the output off, and close the link. Call `standby` first to learn whether that works."""
        with contextlib.suppress(InstrumentError):
            self.standby()
        super().close()

    def _restore(self) -> None:
        self.standby()

    def _plan(self, value: float, unit: str, wires: int) -> tuple[Output, dict[str, str]]:
        unit = unicodedata.normalize("NFKC", unit)
        way = next((way for way in self.profile.output if UNITS[way.quantity] == unit), None)
        if way is None:
            raise InputError(_("{name}: cannot give values in {unit}.").format(name=self.name, unit=shown(unit)))
        top = way.range_for(value)
        if top is None or not way.lowest <= value <= way.highest:
            raise InputError(
                _("{name}: the output is limited to values from {lowest} {unit} to {highest} {unit}.").format(
                    name=self.name, lowest=format_number(way.lowest), highest=format_number(way.highest), unit=unit
                )
            )
        code = {int(count): code for count, code in way.wire_codes.items()}.get(wires, "")
        if way.wire_codes and not code:
            raise InputError(_("{name}: cannot be connected with {wires} wires.").format(name=self.name, wires=wires))
        return way, {"value": text_of(value, way.quantity, way.unit), "range": way.range_text(top), "wires": code}

    def _read_back(self, way: Output, value: float) -> float:
        reply = self._ask(self.profile.read_back)
        reading = reading_of(fields_of(self.profile.read_back_reply, reply), way.quantity, way.unit)
        if not reading.good:
            raise self._unexpected(self.profile.read_back, reply)
        # A source rounds to its own resolution: 1 mΩ, 1 µV or 1 µA at worst, or to six digits.
        if not math.isclose(reading.value, value, rel_tol=5e-6, abs_tol=0.00051):
            raise InstrumentError(
                _("{name}: the output is set to {found} {unit}, not {sent} {unit}.").format(
                    name=self.name,
                    found=format_number(reading.value),
                    sent=format_number(value),
                    unit=UNITS[way.quantity],
                )
            )
        return reading.value
