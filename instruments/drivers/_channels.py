"""Whether a readout can measure the channels that a lab has mapped."""

from collections.abc import Sequence
from typing import NamedTuple

from budgets.errors import InputError
from instruments.drivers._profile import Card, Measure, Profile, ReadoutProfile
from instruments.drivers._replies import shown
from instruments.drivers._setup import QUANTITIES, UNITS, ChannelSetup
from resources.language import N_, _

__all__ = ["Input", "check_card", "check_channels", "plan_inputs"]

# Enough for a Pt100 at 850 °C, any thermocouple, and a 4 to 20 mA loop that signals a fault.
_USUAL_LARGEST = {"resistance": 400.0, "voltage": 100.0, "current": 24.0, "temperature": 2000.0}


class Input(NamedTuple):
    """A channel under the profile's own name for it, how it is measured, and its range in Ω, mV or mA."""

    name: str
    measure: Measure
    four_wire: bool
    top: float


def check_channels(profile: Profile, channels: Sequence[ChannelSetup]) -> None:
    """Raise an `InputError` for what is known to be wrong without the instrument. `configure` also checks cards."""
    plan_inputs(profile, channels)


def plan_inputs(profile: Profile, channels: Sequence[ChannelSetup]) -> list[Input]:
    """Return how each channel is measured. Only names from the profile go on, so no user's text becomes a command."""
    if not isinstance(profile, ReadoutProfile):
        raise InputError(_("{model} is not a readout.").format(model=profile.title))
    inputs = [_input(profile, setup) for setup in channels]
    names = [each.name for each in inputs]
    for each in inputs:
        if names.count(each.name) > 1:
            raise _refusal(N_("{model}: channel {channel} is used twice."), profile, each.name)
        _check_partner(profile, each, profile.four_wire_offset, inputs)
    return inputs


def check_card(profile: Profile, card: Card, each: Input, inputs: Sequence[Input]) -> None:
    """Refuse what the card in a channel's slot cannot do."""
    number = int(each.name) % 100
    if each.measure.quantity == "current":
        possible = number in card.current_channels
    else:
        possible = number <= (card.four_wire_offset if each.four_wire else card.channels)
    if not possible:
        raise _refusal(
            N_("{model}: the card {card} cannot measure this on channel {channel}."),
            profile,
            each.name,
            card=card.model,
        )
    _check_partner(profile, each, card.four_wire_offset, inputs)


def _check_partner(profile: Profile, each: Input, offset: int, inputs: Sequence[Input]) -> None:
    if offset and each.four_wire:
        for other in inputs:
            if int(other.name) == int(each.name) + offset:
                raise _refusal(
                    N_("{model}: channel {channel} is 4-wire and needs channel {other} for its sense leads."),
                    profile,
                    each.name,
                    other=other.name,
                )


def _input(profile: ReadoutProfile, setup: ChannelSetup) -> Input:
    typed = setup.channel.strip().lstrip("0").casefold() if setup.channel.strip() else None
    name = next((name for name in profile.inputs if name.lstrip("0").casefold() == typed), None)
    if name is None:
        raise _refusal(N_("{model}: there is no channel “{channel}”."), profile, shown(setup.channel))
    measure = _measure(profile, setup, name)
    top = measure.range_for(setup.largest or _USUAL_LARGEST[setup.quantity])
    if top is None:
        raise _refusal(
            N_("{model}: channel {channel} has no range for the largest expected value. Give it in {unit}."),
            profile,
            name,
            unit=UNITS[setup.quantity],
        )
    return Input(name, measure, setup.quantity == "resistance" and setup.wires > 2, top)


def _measure(profile: ReadoutProfile, setup: ChannelSetup, name: str) -> Measure:
    ways = [way for way in profile.measure if way.quantity == setup.quantity and name in (way.channels or [name])]
    if not ways:
        raise _refusal(
            N_("{model}: channel {channel} does not offer the quantity “{quantity}”."),
            profile,
            name,
            quantity=_(QUANTITIES[setup.quantity]),
        )
    for way in ways:
        if setup.quantity != "resistance" or setup.wires in way.wires:
            return way
    raise _refusal(
        N_("{model}: channel {channel} cannot measure with {wires} wires."), profile, name, wires=setup.wires
    )


def _refusal(message: str, profile: Profile, channel: str, **fields: object) -> InputError:
    return InputError(_(message).format(model=profile.title, channel=channel, **fields))
