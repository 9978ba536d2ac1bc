"""The instruments' own commands and the remote, as plain conversations through PyVISA."""

import math

import pytest

from instruments.simulator import (
    Block,
    Bridge,
    DigitalThermometer,
    ElectricalError,
    Fault,
    Resistor,
    Scanner,
    Source,
)
from instruments.simulator_remote import SimulatorError, SimulatorRemote

ODD_NAME = 'Fühler 1; "a,b" 100 %\n*RST'


@pytest.fixture
def bench(serve):
    exact = {"ohms": ElectricalError(), "millivolts": ElectricalError()}
    return serve(
        Block(name="Block"),
        Scanner(name="Scanner", channels={"101": "R100", "102": "R200", "103": "Source"}, **exact),
        Bridge(name="Bridge", scanners=1, channels={"1": "R100", "17": "R200"}, **exact),
        DigitalThermometer(name="Digital", place="Ga", interface=True, resolution_k=0.1),
        DigitalThermometer(name=ODD_NAME, resolution_k=1),
        Source(name="Source", millivolts=ElectricalError(offset=0.002)),
        Resistor(name="R100", ohm=100),
        Resistor(name="R200", ohm=200),
        start_s=1000.0,
    )


def test_instruments_are_on_loopback_say_that_they_are_simulated_and_share_a_clock(bench, talk):
    assert list(bench.addresses) == ["Block", "Scanner", "Bridge", "Digital", "Source"]
    for count, (name, address) in enumerate(bench.addresses.items(), start=1):
        link = talk(bench, name)
        assert address.startswith("TCPIP::127.0.0.1::")
        assert link.remote.advance(2000.5) == link.remote.now_s() == 1000 + 2000.5 * count
        assert "SIMULATED" in link.query("*IDN?") or "SIMULATED" in link.read()  # The 1502A echoes first.


def test_a_9144_heats_nothing_until_its_output_is_on(bench, talk):
    link = talk(bench, "Block")
    link.write("SOUR:SPO 100.0")
    link.remote.advance(3600)
    assert link.query("SOUR:SPO?;SOUR:SENS:DATA?;OUTP:STAT?;SOUR:STAB:TEST?") == "100.000;23.000;0;0"
    link.write("outp:stat 1")
    link.remote.advance(3600)
    assert float(link.query("source:sense:data?")) == pytest.approx(100, abs=0.03)
    assert link.query("SOUR:STAB:TEST?;UNIT:TEMP F;SOUR:SPO?") == "1;212.000"
    link.write("OUTP:STAT 0")
    link.remote.advance(3600)
    assert link.remote.display("Block") < 40


@pytest.mark.parametrize(
    ("name", "command", "code"),
    [
        ("Block", "SOUR:SPO 661", -222),
        ("Block", "SOUR:SPO 100,5", -104),
        ("Block", "SOUR:SPO nan", -104),
        ("Block", "SOUR:SPO", -109),
        ("Block", "SOURC:SPO 100", -113),
        ("Block", "OUTP:STAT 2", -224),
        ("Scanner", "READ?", -221),
        ("Scanner", "FETC?", -230),
        ("Scanner", "CONF:FRES 100,(@111)", -221),
        ("Scanner", "CONF:FRES 100,(@101);:ROUT:SCAN (@101,111)", -221),
        ("Scanner", "CONF:CURR:DC 0.1,(@101)", -221),
        ("Scanner", "CONF:FRES 100,(@401)", -222),
        ("Scanner", "CONF:FRES 100,101", -102),
        ("Scanner", "FRES:OCOM ON,(@101)", -221),
        ("Scanner", "CONF:FRES 100,(@101);READ?", -113),
        ("Source", "SYST:ERR?", -113),
        ("Source", "OUT 2000 V", -222),
        ("Source", "OUT 1 V,50 HZ", -102),
        ("Source", "ZCOMP WIRE4", -221),
    ],
)
def test_a_bad_command_gets_no_reply_and_goes_to_the_error_queue(bench, talk, name, command, code):
    link, ask = talk(bench, name), "ERR?" if name == "Source" else "SYST:ERR?"
    link.write(command)
    assert [int(link.query(ask).split(",")[0]) for _ in range(2)] == [code, 0]


def test_the_error_queue_overflows(bench, talk):
    link = talk(bench, "Scanner")
    link.write("WHAT\n" * 30)
    assert [int(link.query("SYST:ERR?").split(",")[0]) for _ in range(11)] == [-113] * 9 + [-350, 0]


def test_a_scan_comes_sorted_with_overloads_for_small_ranges_and_empty_channels(bench, talk):
    link = talk(bench, "Scanner")
    link.write("CONF:FRES 100,(@101:102,104);:ROUT:SCAN (@104,102,101)")
    assert link.query("READ?") == "+1.00000000E+02,+9.90000000E+37,+9.90000000E+37"
    link.write("CONF:FRES AUTO,(@102);:INIT")
    assert link.query("DATA:POIN?;:FETC?") == "+1;+2.00000000E+02"


def test_the_millik_reads_its_scanner_channels_within_the_range(bench, talk):
    link = talk(bench, "Bridge")
    ask = "SENSE:CHANNEL 17;SENSE:FUNCTION RESISTANCE;SENSE:RESISTANCE:RANGE {};SENSE:RESISTANCE:WIRES 4;READ? 2"
    assert link.query_ascii_values(ask.format(250)) == [200, 200]
    assert link.query_ascii_values(ask.format(115)) == [9.9e37, 9.9e37]
    assert ["millisKanner" in link.query("MILL:LIST?"), "milliK," in link.read()] == [True, True]


def test_the_1502a_echoes_until_it_is_half_duplex(bench, talk):
    link = talk(bench, "Digital")
    assert [link.query("t"), link.read(), link.query("DU=H")] == ["t", "t:   29.800 C", "DU=H"]
    link.write("U=K")
    assert link.query("FETC?") == "302.950"


def test_the_5522a_gives_nothing_in_standby_and_returns_to_it_on_a_change_of_function(bench, talk):
    source, meter = talk(bench, "Source"), talk(bench, "Scanner")
    assert source.query("OUT 0.01 V,0 HZ;OUT?") == "1.0000000E-02,V,0E+00,0,0.00E+00"
    assert float(meter.query("MEAS:VOLT:DC? (@103)")) == 9.9e37
    assert source.query("OPER;OPER?") == "1"
    assert float(meter.query("MEAS:VOLT:DC? (@103)")) == 0.010002
    assert source.query("OUT 100 OHM;OPER?") == "0"
    assert not bench.world.is_on("Source")


def test_any_name_travels_as_text(bench, talk):
    remote = talk(bench, "Block").remote
    remote.act(ODD_NAME, "move", "In")
    remote.advance(600)
    assert (remote.display(ODD_NAME), bench.world.place_of(ODD_NAME)) == (157, "In")


@pytest.mark.parametrize(
    "request_",
    [
        ("Nobody", "move", "ice"),
        ("Digital", "move", "moon"),
        ("Digital", "withdraw", -1),
        ("Digital", "bore", 0),
        ("Digital", "adjust", math.nan),
        ("Digital", "kick", ""),
        ("101", "move", "ice"),
        ("101", "connect", "Block"),
        ("999", "connect", "R100"),
        ("Block", "dial", 700),
        ("Source", "dial", "5"),
    ],
)
def test_an_impossible_action_is_refused_and_the_link_goes_on(bench, talk, request_):
    remote = talk(bench, "Scanner").remote
    with pytest.raises(SimulatorError):
        remote.act(*request_)
    assert remote.now_s() == 1000


@pytest.mark.parametrize("seconds", [-1, math.nan, math.inf])
def test_the_clock_only_runs_forwards(bench, talk, seconds):
    with pytest.raises(SimulatorError):
        talk(bench, "Block").remote.advance(seconds)
    assert bench.world.now_s == 1000


def test_a_stray_reading_is_never_taken_for_the_time():
    with pytest.raises(SimulatorError, match="unexpected"):
        SimulatorRemote(lambda _line: "+1.00000000E+02").now_s()


def test_a_late_reply_comes_ahead_of_the_next_and_a_lost_one_never(bench, talk):
    link = talk(bench, "Block")
    bench.world.inject(Fault(kind="late", target="Block"))
    link.write("SOUR:SPO?")
    assert [link.query("OUTP:STAT?"), link.read()] == ["50.000", "0"]
    bench.world.inject(Fault(kind="silence", target="Block", duration_s=60))
    link.write("SOUR:SPO?\nSOUR:SPO?")
    link.remote.advance(60)
    assert link.query("OUTP:STAT?") == "0"


def test_channel_faults_come_and_go_by_simulated_time(serve, talk):
    faults = (
        Fault(kind="overload", target="R", at_s=10, duration_s=10),
        Fault(kind="open", target="R", at_s=30, count=1),
        Fault(kind="step", target="R", at_s=50),
        Fault(kind="garbled", target="S", at_s=70),
    )
    scanner = Scanner(name="S", channels={"101": "R"}, ohms=ElectricalError())
    bench = serve(scanner, Resistor(name="R", ohm=100), faults=faults)
    link, replies = talk(bench, "S"), []
    for _ in range(9):
        replies.append(link.query("MEAS:FRES? (@101)"))
        link.remote.advance(10)
    assert not replies.pop(7).isascii()
    assert list(map(float, replies)) == [100, 9.9e37, 100, 9.9e37, 100, 104, 104, 104]
    assert bench.world.struck == faults


def test_set_point_protection_keeps_the_old_value(bench, talk):
    bench.world.inject(Fault(kind="protect", target="Block"))
    link = talk(bench, "Block")
    link.write("SOUR:SPO 200")
    assert link.query("SOUR:SPO?") == "50.000"


@pytest.mark.parametrize(("kind", "refusals"), [("drop", 0), ("refuse", 3)])
def test_a_link_is_reset_and_comes_back_to_the_same_world(bench, talk, kind, refusals):
    link = talk(bench, "Block")
    assert link.query("SOUR:SPO 150;OUTP:STAT 1;*OPC?") == "1"
    bench.world.inject(Fault(kind=kind, target="Block"))
    with pytest.raises(ConnectionError):
        link.query("*OPC?")
    for _ in range(refusals):
        with pytest.raises(ConnectionError):
            talk(bench, "Block").query("*OPC?")
    assert talk(bench, "Block").query("SOUR:SPO?;OUTP:STAT?") == "150.000;1"


def test_a_client_that_dies_in_mid_command_changes_nothing(bench, talk):
    link = talk(bench, "Block")
    assert link.query("SOUR:SPO 150;*OPC?") == "1"
    link.remote.advance(100)
    link.write_raw(b"SOUR:SPO 60")
    link.close()
    again = talk(bench, "Block")
    assert (again.query("SOUR:SPO?"), again.remote.now_s()) == ("150.000", 1100)
