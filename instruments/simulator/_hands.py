"""What a technician does by hand. `instruments.simulator_remote` has the vocabulary."""

import math
from collections.abc import Callable

from budgets.errors import InputError
from instruments.simulator._places import rounded
from instruments.simulator._scenario import LOOP, Decade
from instruments.simulator._state import State, named, serial_number
from resources.language import _

__all__ = ["act", "number", "resolve"]


def act(state: State, target: str, action: str, value: str, instrument: str = "") -> None:
    """Carry out an action on a thing, or on a channel of the instrument through which it was asked for."""
    if action == "connect":
        sockets, socket = _socket(state, target, instrument)
        name, slash, part = value.partition("/")
        first_wired = getattr(state.things.get(instrument), "channels", {})
        sockets[socket] = state.connectable(first_wired[name] + slash + part if name in first_wired else value)
    elif action in _ACTIONS:
        _ACTIONS[action](state, resolve(state, target, instrument), _by_identity(state, value))
    else:
        raise InputError(_("The simulated bench does not know the action {action}.").format(action=repr(action)))


def resolve(state: State, target: str, instrument: str) -> str:
    """Return the name of the thing that a target stands for."""
    target = _by_identity(state, target)
    if instrument in state.channels:
        return state.channels[instrument].get(target, "").removesuffix(LOOP) or target
    # An instrument without channels is itself meant, however its one channel is called.
    return instrument if instrument and target in ("", "1") and target not in state.things else target


def _by_identity(state: State, text: str) -> str:
    known = (name for name in state.things if serial_number(name) in text)
    return next(known, text) if "SIMULATED" in text else text


def number(text: str) -> float:
    """Read a finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < 1e12:
        raise InputError(_("The simulated bench needs a number here, not {text}.").format(text=repr(text)))
    return value


def _socket(state: State, target: str, instrument: str) -> tuple[dict[str, str], str]:
    """Find a channel of this instrument or of a named one, the channel that a probe is on, or an indicator's input."""
    if target in state.channels.get(instrument, {}):
        return state.channels[instrument], target
    meter, _slash, own = target.rpartition("/")
    if own in state.channels.get(meter, {}):
        return state.channels[meter], own
    for channels in state.channels.values() if target in state.probe_index else ():
        for channel, wired in channels.items():
            if wired.removesuffix(LOOP) == target:
                return channels, channel
    named(state.inputs, target)
    return state.inputs, target


def _within(name: str, text: str, low: float, high: float) -> float:
    value = number(text)
    if not low <= value <= high:
        raise InputError(_("{name} cannot be set to {choice}.").format(name=name, choice=text))
    return value


def _move(state: State, name: str, place: str) -> None:
    named(state.places, place)
    if name in state.panels:
        state.panels[name].junction = place
        return
    index = named(state.probe_index, name)
    state.probes.place[index], state.probes.withdrawn_mm[index] = place, 0.0
    state.probes.rearrange()


def _bore(state: State, name: str, value: str) -> None:
    state.probes.bore[named(state.probe_index, name)] = round(_within(name, value, 1, math.inf))
    state.probes.rearrange()


def _withdraw(state: State, name: str, value: str) -> None:
    index = named(state.probe_index, name)
    state.probes.withdrawn_mm[index] = _within(name, value, 0, state.places[state.probes.place[index]].depth_mm)
    state.probes.rearrange()


def _load(state: State, name: str, value: str) -> None:
    named(state.blocks, name).loaded = bool(number(value))
    state.probes.rearrange()


def _reverse(state: State, name: str, value: str) -> None:
    before = named(state.reversed, name)
    state.reversed[name] = bool(number(value)) if value else not before


def _adjust(state: State, name: str, value: str) -> None:
    by_k = number(value) if value else None
    if name in state.panels:
        state.panels[name].adjust(by_k)
    else:
        state.probes.adjust(named(state.probe_index, name), by_k)


def _select(state: State, name: str, choice: str) -> None:
    named(state.panels, name).select(choice)


def _dial(state: State, name: str, value: str) -> None:
    if name in state.blocks:
        block = state.blocks[name]
        block.set_point_c, block.controlling = _within(name, value, *block.spec.range_c), True
    elif name in state.panels and name not in state.inputs:
        panel = state.panels[name]
        panel.dialled_c = rounded(number(value), panel.spec.resolution_k)
    else:
        source = named(state.dialled, name)
        digits, _space, unit = value.partition(" ")
        if unit not in (("", "Ω") if isinstance(source.spec, Decade) else ("Ω", "mV", "mA")):
            raise InputError(_("{name} cannot be set to {choice}.").format(name=name, choice=value))
        source.value = _within(name, digits, -math.inf if unit in ("mV", "mA") else 0, math.inf)
        source.unit, source.operating = unit or "Ω", True


_ACTIONS: dict[str, Callable[[State, str, str], None]] = {
    "move": _move,
    "bore": _bore,
    "withdraw": _withdraw,
    "load": _load,
    "reverse": _reverse,
    "adjust": _adjust,
    "select": _select,
    "dial": _dial,
}
