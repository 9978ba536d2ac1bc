"""Talking to instruments: `connect` gives a readout, a heat source or an electrical source.

What an instrument is sent stands in its profile, a TOML file. One thread at a time may use an instrument.
"""

from instruments.drivers._bench import Identified, connect, identify
from instruments.drivers._catalogue import profile_folder, profile_problems, profiles
from instruments.drivers._channels import check_channels
from instruments.drivers._electrical_source import ElectricalSource
from instruments.drivers._errors import InstrumentError, LinkError
from instruments.drivers._heat_source import HeatSource
from instruments.drivers._instrument import Instrument
from instruments.drivers._link import Traffic
from instruments.drivers._profile import Profile
from instruments.drivers._readout import Readout
from instruments.drivers._setup import ChannelSetup, InstrumentSetup, LinkSettings
from instruments.drivers._visa import list_addresses

__all__ = [
    "ChannelSetup",
    "ElectricalSource",
    "HeatSource",
    "Identified",
    "Instrument",
    "InstrumentError",
    "InstrumentSetup",
    "LinkError",
    "LinkSettings",
    "Profile",
    "Readout",
    "Traffic",
    "check_channels",
    "connect",
    "identify",
    "list_addresses",
    "profile_folder",
    "profile_problems",
    "profiles",
]
