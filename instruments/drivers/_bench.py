"""Finding out what is at an address, and connecting to it."""

import contextlib
from collections.abc import Generator
from typing import NamedTuple

from instruments.drivers._catalogue import profile_named, profiles
from instruments.drivers._electrical_source import ElectricalSource
from instruments.drivers._errors import LinkError
from instruments.drivers._heat_source import HeatSource
from instruments.drivers._link import Link, Traffic
from instruments.drivers._profile import HeatSourceProfile, ReadoutProfile, SourceProfile
from instruments.drivers._readout import Readout
from instruments.drivers._replies import is_clean, shown
from instruments.drivers._setup import USUAL_LINK, InstrumentSetup, LinkSettings
from instruments.drivers._steps import Step
from instruments.drivers._visa import is_serial, visa_address
from resources.language import _

__all__ = ["Identified", "connect", "identify"]

_STANDARD_QUERY = "*IDN?"


class Identified(NamedTuple):
    """What answered, the key of its profile (None if there is none), and the settings for `InstrumentSetup.link`."""

    identity: str
    profile: str | None
    link: LinkSettings


def connect(setup: InstrumentSetup, traffic: Traffic | None = None) -> Readout | HeatSource | ElectricalSource:
    """Open the link and make sure that the instrument is of the profile's model.

    An unknown profile or a malformed address raises an `InputError`, everything else an `InstrumentError`.
    """
    profile = profile_named(setup.profile)
    instrument: Readout | HeatSource | ElectricalSource
    if isinstance(profile, ReadoutProfile):
        instrument = Readout(setup, profile, traffic)
    elif isinstance(profile, HeatSourceProfile):
        instrument = HeatSource(setup, profile, traffic)
    else:
        assert isinstance(profile, SourceProfile)
        instrument = ElectricalSource(setup, profile, traffic)
    with contextlib.ExitStack() as on_failure:
        on_failure.callback(instrument.close)
        instrument.reconnect()
        on_failure.pop_all()
    return instrument


def identify(address: str, link: LinkSettings | None = None, traffic: Traffic | None = None) -> Identified:
    """Ask one address for its identity, with each identity query that a profile knows. No setting is changed.

    On a serial port, settings that ``link`` leaves open are tried as the profiles have them.
    """
    address = visa_address(address)
    link = link or LinkSettings()
    heard = ""
    for attempt, ((query, settings), candidates) in enumerate(_probes(link, is_serial(address)).items()):
        replies = _replies(Link(address, address, settings, None, traffic), query, first=attempt == 0)
        with contextlib.closing(replies):
            for reply in replies:
                if key := next((key for key, identity in candidates.items() if identity.accepts(reply)), None):
                    return Identified(reply, key, _needed(link, settings, key, is_serial(address)))
                if query == _STANDARD_QUERY and reply.count(",") >= 3:
                    return Identified(shown(reply), None, link)
                heard = heard or reply
    if heard:
        return Identified(shown(heard), None, link)
    raise LinkError(
        _("{address}: nothing answers. Check the cable and the link settings, or choose the model yourself.").format(
            address=address
        )
    )


def _probes(link: LinkSettings, serial: bool) -> dict[tuple[str, LinkSettings], dict[str, Step]]:
    """Return the queries and settings to try, the standard query first, with the identities that may answer each."""
    known = profiles()
    identities = {key: profile.identity for key, profile in known.items() if profile.identity}
    asking = link.over(LinkSettings(command_end="CR LF", timeout_s=1))
    probes = {}
    for key, identity in sorted(identities.items(), key=lambda entry: entry[1].send != _STANDARD_QUERY):
        settings = asking.over(known[key].link_settings(serial=True) if serial else USUAL_LINK)
        probes[identity.send, settings] = {
            name: step for name, step in identities.items() if step.send == identity.send
        }
    return probes


def _replies(link: Link, query: str, *, first: bool) -> Generator[str, None, None]:
    """Only the first attempt may fail: a port can refuse some settings, or wait for a handshake that never comes."""
    with contextlib.closing(link):
        try:
            link.open()
            yield from filter(is_clean, link.listen_after(query))
        except LinkError:
            if first:
                raise


def _needed(link: LinkSettings, working: LinkSettings, key: str, serial: bool) -> LinkSettings:
    """Add the serial settings that worked where the profile has others."""
    if not serial:
        return link
    usual = link.over(profile_named(key).link_settings(serial=True))
    frame = ("baud", "data_bits", "parity", "stop_bits", "handshake")
    return link.changed(**{name: value for name, value in working if name in frame and value != getattr(usual, name)})
