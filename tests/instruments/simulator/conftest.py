from contextlib import ExitStack

import pytest
import pyvisa

from instruments.simulator import Scenario, SimulatedBench
from instruments.simulator_remote import SimulatorRemote


@pytest.fixture
def closing():
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def serve(closing):
    """Open a bench of these things."""
    return lambda *things, **settings: closing(SimulatedBench(Scenario(things=things, **settings)))


@pytest.fixture
def talk(closing):
    """Open a plain PyVISA link to an instrument; its remote is ``link.remote``."""

    def open_link(bench, name):
        end = "\r" if bench.profiles[name] == "isotech-millik" else "\r\n"
        manager = pyvisa.ResourceManager("@py")
        link = manager.open_resource(bench.addresses[name], read_termination=end, timeout=20000, encoding="latin-1")
        link.remote = SimulatorRemote(link.query)
        return closing(link)

    return open_link
