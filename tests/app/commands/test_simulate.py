import re

import pytest
import pyvisa

from app.commands import _simulate
from instruments.simulator_remote import SimulatorRemote


def test_printed_addresses_and_certificate_are_enough_to_measure_the_zinc_point(icepoint, capsys, monkeypatch):
    seen = {}

    def measure_then_press_ctrl_c(seconds):
        seen["text"] = capsys.readouterr().out
        address = re.search(r"34970A +(TCPIP::127\.0\.0\.1::\d+::SOCKET)", seen["text"])[1]
        channel = re.search(r"(\d+) +Reference", seen["text"])[1]
        with pyvisa.ResourceManager("@py").open_resource(address, read_termination="\r\n", timeout=20000) as link:
            SimulatorRemote(link.query).act(channel, "move", "Zn")
            SimulatorRemote(link.query).advance(600)
            seen["ohm"] = float(link.query(f"MEAS:FRES? 1000,(@{channel})"))
        raise KeyboardInterrupt

    monkeypatch.setattr(_simulate, "sleep", measure_then_press_ctrl_c)
    status, _out, err = icepoint("simulate")

    assert (status, err) == (0, "")
    assert "SIMULATED" in seen["text"]
    r0, a, b = (float(re.search(rf"^{name} +(\S+)", seen["text"], re.MULTILINE)[1]) for name in ("R₀", "A", "B"))
    assert seen["ohm"] == pytest.approx(r0 * (1 + a * 419.527 + b * 419.527**2), abs=0.025 * 0.34)
