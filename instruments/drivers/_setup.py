"""What a lab enters about its instruments, links and channels."""

from typing import Annotated, Literal, Self

from pydantic import Field

from budgets.fields import Ask, Record
from resources.language import N_

__all__ = ["QUANTITIES", "UNITS", "USUAL_LINK", "ChannelSetup", "InstrumentSetup", "LinkSettings", "Quantity"]

Quantity = Literal["resistance", "voltage", "current", "temperature"]

UNITS: dict[Quantity, str] = {"resistance": "Ω", "voltage": "mV", "current": "mA", "temperature": "°C"}
QUANTITIES = {
    "resistance": N_("Resistance"),
    "voltage": N_("Voltage"),
    "current": N_("Current"),
    "temperature": N_("Temperature"),
}

_USUAL = {None: N_("As in the profile")}
_BAUDS = {baud: str(baud) for baud in (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)}
_PARITIES = {"none": N_("None"), "even": N_("Even"), "odd": N_("Odd")}
_HANDSHAKES = {"none": N_("None"), "xon-xoff": "XON/XOFF", "rts-cts": "RTS/CTS", "dtr-dsr": "DTR/DSR"}


class LinkSettings(Record):
    """How bytes travel. What is None stays as in the profile; the first five apply to serial ports only."""

    baud: Annotated[int | None, Field(ge=50, le=4_000_000), Ask(N_("Baud rate"), choices=_USUAL | _BAUDS)] = None
    data_bits: Annotated[Literal[7, 8] | None, Ask(N_("Data bits"), choices=_USUAL | {7: "7", 8: "8"})] = None
    parity: Annotated[Literal["none", "even", "odd"] | None, Ask(N_("Parity"), choices=_USUAL | _PARITIES)] = None
    stop_bits: Annotated[Literal[1, 2] | None, Ask(N_("Stop bits"), choices=_USUAL | {1: "1", 2: "2"})] = None
    handshake: Annotated[
        Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"] | None, Ask(N_("Handshake"), choices=_USUAL | _HANDSHAKES)
    ] = None
    command_end: Annotated[
        Literal["CR", "LF", "CR LF"] | None,
        Ask(
            N_("Commands end in"),
            hint=N_("Replies may end in CR, LF or both."),
            choices=_USUAL | {"CR": "CR", "LF": "LF", "CR LF": "CR LF"},
        ),
    ] = None
    timeout_s: Annotated[
        float | None,
        Field(ge=0.01, le=600),
        Ask(N_("Time-out"), "s", hint=N_("How long to wait for a reply. The time that a measurement takes is added.")),
    ] = None

    def over(self, other: "LinkSettings") -> Self:
        """Return these settings, with the open ones taken from the other."""
        return self.model_copy(update={name: getattr(other, name) for name, value in self if value is None})


USUAL_LINK = LinkSettings.model_construct(
    baud=9600, data_bits=8, parity="none", stop_bits=1, handshake="none", command_end="LF", timeout_s=3.0
)


def _profile_titles(context: object) -> dict[str, str]:
    from instruments.drivers._catalogue import profiles

    return {key: profile.title for key, profile in profiles().items()}


class InstrumentSetup(Record):
    """One instrument of a bench."""

    name: Annotated[str, Ask(N_("Name"))] = ""
    profile: Annotated[str, Ask(N_("Model"), choices=_profile_titles)] = ""
    address: Annotated[
        str, Ask(N_("Address"), hint=N_("A VISA address, a serial port such as COM3, or host:port."))
    ] = ""
    link: Annotated[LinkSettings, Ask(N_("Link settings"))] = Field(default_factory=LinkSettings)


class ChannelSetup(Record):
    """What one input of a readout measures."""

    channel: Annotated[str, Ask(N_("Channel"))] = "1"
    quantity: Annotated[Quantity, Ask(N_("Quantity"), choices=QUANTITIES)] = "resistance"
    wires: Annotated[
        Literal[2, 3, 4],
        Ask(N_("Wires"), choices={2: "2", 3: "3", 4: "4"}, when=lambda setup: setup.quantity == "resistance"),
    ] = 4
    largest: Annotated[
        float | None,
        Field(gt=0, le=1e12),
        Ask(
            N_("Largest expected value"),
            hint=N_("In Ω, mV or mA; it fixes the range. If empty: 400 Ω, 100 mV or 24 mA."),
            when=lambda setup: setup.quantity != "temperature",
        ),
    ] = None
