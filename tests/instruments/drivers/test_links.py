"""Late, unasked and endless replies, dropped links, serial ports, and what the bench page asks for."""

import random
import socket
import sys
from contextlib import suppress

import pytest

from budgets.errors import InputError
from instruments.drivers import (
    ChannelSetup,
    InstrumentError,
    InstrumentSetup,
    LinkError,
    LinkSettings,
    connect,
    identify,
    list_addresses,
    profiles,
)
from instruments.drivers._visa import open_port, visa_address
from instruments.simulator import Bridge, Fault, Resistor, Scenario, SimulatedBench, sample_scenario
from resources.language import using_language
from tests.instruments.drivers.peer import BRIEF_S, PATIENT_S, Peer, outcomes, setup_for, talking

SAMPLE = """
    format = 1
    title = "Sample meter"
    family = "meter"
    identity = { send = "*IDN?", expect = ",METER," }
    inputs = ["1-2"]
    read = "R? <channel>"
    reading_s = 0
    pause_s = 0.2
    measure = [{ quantity = "resistance", unit = "ohm" }]
"""
WHO = "SAMPLE,METER,1,1"
BOTH = [ChannelSetup(channel="1"), ChannelSetup(channel="2")]
over_both_links = pytest.mark.parametrize("serial", [False, True], ids=["socket", "serial"])


@pytest.fixture
def meter(own_profile):
    return own_profile(SAMPLE)


def times_out(readout):
    with pytest.raises(LinkError, match="Sample: no reply"):
        readout.read_scan()


@over_both_links
def test_the_late_reply_of_the_reference_never_answers_for_the_device(meter, serial):
    script = f"*IDN? -> {WHO}\nR? 1\n*IDN? -> 25.5|{WHO}\nR? 2 -> 100.02"
    with talking(meter, script, BRIEF_S, serial=serial) as readout:
        readout.configure(BOTH[:1])
        times_out(readout)
        readout.configure(BOTH[1:])
        assert outcomes(readout.read_scan()) == [100.02]


def test_several_late_replies_are_dropped_even_after_reopening_a_serial_port(meter):
    script = f"*IDN? -> {WHO}\nR? 1\n*IDN?\n*IDN? -> 25.5|{WHO}|{WHO}\nR? 1 -> 25.6\nR? 2 -> 100.02"
    with talking(meter, script, BRIEF_S, serial=True) as readout:
        readout.configure(BOTH)
        times_out(readout)
        times_out(readout)
        readout.reconnect()
        assert outcomes(readout.read_scan()) == [25.6, 100.02]


def test_a_marker_does_the_same_where_there_is_no_identity(hasty):
    late, fresh = "1,1,25.5,O,14,5,35,2000,9,5", "1,1,25.6,O,14,5,45,2000,9,5"
    script = f"UNIT:TEMP? -> C\nFORM:STAM ON\nFETC? 1\nFORM:STAM ON\nUNIT:TEMP? -> {late}|C\nFETC? 1 -> {fresh}"
    with talking(hasty("fluke-1529"), script, BRIEF_S) as readout:
        readout.configure(BOTH[:1])
        times_out(readout)
        assert outcomes(readout.read_scan()) == [25.6]


def test_with_no_marker_either_the_link_waits_for_silence(hasty):
    first, second = (f"MEAS:FRES{channel}:REF204? 400,1" for channel in "12")
    script = f"{first}\n{first} -> 25.5|25.51\n{first} -> 25.6\n{second} -> 100.02"
    with talking(hasty("isotech-microk"), script, BRIEF_S) as readout:
        readout.configure(BOTH)
        times_out(readout)
        assert outcomes(readout.read_scan()) == [25.6, 100.02]


def test_a_reply_that_nobody_asked_for_is_dropped(meter):
    with talking(meter, f"*IDN? -> {WHO}\nR? 1 -> 25.5|25.5\n*IDN? -> {WHO}\nR? 2 -> 100.02") as readout:
        readout.configure(BOTH)
        assert outcomes(readout.read_scan()) == [25.5, 100.02]


def test_overloads_stay_out_of_the_mean(meter):
    replies = "".join(f"R? 1 -> {reply}\n" for reply in ("100.01", "9.9E37", "-9.9E37", "100.03"))
    with talking(meter, f"*IDN? -> {WHO}\n{replies}") as readout:
        readout.configure(BOTH[:1])
        readings = [readout.read_scan()[0] for _each in range(4)]
    assert outcomes(readings) == [100.01, "OVERLOAD", "OVERLOAD", 100.03]
    assert sum(reading.value for reading in readings if reading.good) / 2 == pytest.approx(100.02)


def test_a_reply_may_be_one_megabyte_long_and_no_longer(meter):
    script = f"*IDN? -> {WHO}\nR? 1 -> {'1' * 999_000}\n*IDN? -> {WHO}\nR? 1 -> {'1' * 1_000_001}"
    with talking(meter, script) as readout:
        readout.configure(BOTH[:1])
        assert outcomes(readout.read_scan()) == ["GARBLED"]
        assert len(readout.problem) < 200
        with pytest.raises(LinkError, match="limit of 1 MB"):
            readout.read_scan()


def test_another_model_is_refused_and_gets_no_command():
    with Peer(f"*IDN? -> {WHO}") as peer, pytest.raises(LinkError, match=f"was “{WHO}”. Check the model"):
        connect(setup_for(peer, "fluke-55xxa", BRIEF_S))


def test_another_unit_at_the_same_address_is_refused(meter):
    with talking(meter, f"*IDN? -> {WHO}\n*IDN? -> SAMPLE,METER,2,1") as readout:
        readout.configure(BOTH)
        with pytest.raises(LinkError, match="now answers in place of"):
            readout.reconnect()
        with pytest.raises(LinkError, match="link is closed"):
            readout.read_scan()


def test_a_refused_connection_and_a_missing_port_say_so(meter, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        closed = f"127.0.0.1:{listener.getsockname()[1]}"
    for address in (closed, f"ASRL{tmp_path / 'absent'}::INSTR"):
        with pytest.raises(LinkError, match="Sample meter: cannot open"):
            connect(InstrumentSetup(profile=meter, address=address))
        with pytest.raises(LinkError, match="cannot open"):
            identify(address)


def test_a_serial_port_gets_the_profiles_frame_and_the_labs_changes():
    termios = pytest.importorskip("termios")
    script = "SYST:REM\n*IDN? -> HEWLETT-PACKARD,34401A,0,11-5-2\nSYST:LOC"
    with Peer(script, serial=True) as peer, connect(setup_for(peer, "keysight-34401a", baud=1200, command_end="CR")):
        _input, _output, control, _local, _speed_in, speed, _signs = termios.tcgetattr(peer.terminal)
    assert (speed, control & termios.CSTOPB) == (termios.B1200, termios.CSTOPB)
    assert peer.raw == b"SYST:REM\r*IDN?\rSYST:LOC\r"


@pytest.mark.skipif(sys.platform == "win32", reason="pyvisa-py puts COM before every port name")
def test_seven_bits_and_a_handshake_reach_the_port():
    """A pseudo-terminal has no parity, so this uses pyserial's loop."""
    port = open_port("ASRLloop://::INSTR", profiles()["julabo"].link_settings(serial=True))
    resource = port._resource
    line = resource.visalib.sessions[resource.session].interface
    assert (line.baudrate, line.bytesize, line.parity, line.rtscts) == (4800, 7, "E", True)
    port.close()


@over_both_links
def test_traffic_is_raw_and_instruments_get_a_point_in_german_too(serial):
    script = "du=h\nsa=0\nlf=on\n*ver -> ver.7341,1.21\nu=c\nu=c\ns=0.02\ns -> set: 0.02 \xb0C"
    traffic = []
    with Peer(script, "\r", serial) as peer, using_language("de"):
        with connect(setup_for(peer, "fluke-classic"), lambda *entry: traffic.append(entry)) as bath:
            assert bath.set_point_c(0.02) == 0.02
        assert traffic[-3:] == [("sent", b"s=0.02\r"), ("sent", b"s\r"), ("received", b"set: 0.02 \xb0C\r")]


def test_a_simulated_instrument_gets_a_remote_and_no_pauses(meter, pauses):
    script = "*IDN? -> SAMPLE,METER,SIMULATED,1\nR? 1 -> 25.5\nSIM:TIME? -> SIM:OK 12.5"
    with talking(meter, script) as readout:
        readout.configure(BOTH[:1])
        readout.read_scan()
        assert readout.simulator.now_s() == 12.5
    assert pauses == []


def test_the_simulated_clock_runs_on_while_the_instrument_is_silent():
    silence = Fault(kind="silence", target="Block", at_s=10, duration_s=60)
    with SimulatedBench(sample_scenario().changed(faults=(silence,))) as bench:
        link = LinkSettings(timeout_s=BRIEF_S)
        with connect(InstrumentSetup(profile="fluke-914x", address=bench.addresses["Block"], link=link)) as block:
            block.simulator.advance(20)
            with pytest.raises(LinkError, match="no reply"):
                block.reconnect()
            block.simulator.advance(60)
            block.reconnect()
            assert block.set_point_c(50) == 50


def test_no_mix_of_faults_gives_a_channel_the_value_of_another():
    chance = random.Random(5)
    resistors = [Resistor(name=name, ohm=ohm) for name, ohm in (("Low", 25), ("High", 100))]
    scenario = Scenario(things=(Bridge(name="Bridge", channels={"1": "Low", "2": "High"}), *resistors))
    good = []
    with SimulatedBench(scenario) as bench:
        link = LinkSettings(timeout_s=0.05)
        setup = InstrumentSetup(profile="isotech-millik", address=bench.addresses["Bridge"], link=link)
        bridge = None
        for _scan in range(150):
            with suppress(InstrumentError):
                if bridge is None:
                    bridge = connect(setup)
                    bridge.configure(BOTH)
                if chance.random() < 0.3:
                    kind = chance.choice(["late", "late", "silence", "garbled", "drop"])
                    bench.world.inject(Fault(kind=kind, target="Bridge", count=chance.randint(1, 2)))
                if chance.random() < 0.2:
                    bridge.reconnect()
                pairs = zip((25, 100), bridge.read_scan(), strict=True)
                good += [(ohm, reading.value) for ohm, reading in pairs if reading.good]
        bridge.close()
        assert {fault.kind for fault in bench.world.struck} == {"late", "silence", "garbled", "drop"}
    assert len(good) > 50
    assert [value for _ohm, value in good] == pytest.approx([ohm for ohm, _value in good], abs=0.1)


@pytest.mark.parametrize(
    ("identity", "key"),
    [
        ("HEWLETT-PACKARD,34401A,0,11-5-2", "keysight-34401a"),
        ("Keysight Technologies,34461A,MY53220594,A.02.14-02.40-02.14-00.49-01-01", "keysight-3446x"),
        ("HEWLETT-PACKARD,34970A,0,13-2-2", "keysight-34970a"),
        ("KEITHLEY INSTRUMENTS INC.,MODEL 2700,1150720,B09  /A02", "keithley-27xx"),
        ("KEITHLEY INSTRUMENTS,MODEL DMM6500,04592428,1.7.12b", "keithley-dmm6500"),
        ("HART,1502A,6A1202,1.10", "fluke-1502a"),
        ("Isothermal Technology,milliK,21-P2460,4.0.0", "isotech-millik"),
        ("PREMA GmbH,5017 DIGITAL MULTIMETER,0,97-10-01", "prema-5017"),
        ("FLUKE,9142,A79002,1.00", "fluke-914x"),
        ("FLUKE,5522A,1972905,1.1+1.3+1.8", "fluke-55xxa"),
        ("YOKOGAWA,GS210,91T621492,2.02", "yokogawa-gs200"),
        ("Powertek,MC642,620151,1.00", None),
    ],
)
def test_an_identity_finds_its_profile(identity, key):
    with Peer(f"*IDN? -> {identity}") as peer:
        assert identify(peer.address, LinkSettings(timeout_s=PATIENT_S))[:2] == (identity, key)


def test_an_instrument_without_the_standard_query_is_asked_in_its_own_words():
    with Peer("*IDN?\n*ver -> *ver|ver.7341,1.21") as peer:
        assert identify(peer.address)[:2] == ("ver.7341,1.21", "fluke-classic")


def test_identifying_reports_the_serial_settings_that_worked():
    with Peer("*IDN? -> KEITHLEY INSTRUMENTS INC.,MODEL 2000,1,A19", serial=True) as peer:
        found = identify(peer.address, LinkSettings(timeout_s=PATIENT_S))
    assert (found.profile, found.link) == ("keithley-2000", LinkSettings(baud=9600, timeout_s=PATIENT_S))


def test_identifying_a_silent_address_sends_only_identity_queries():
    with Peer("*IDN?\n*ver\n{M1B****\nversion\nID?\nTYPE") as peer, pytest.raises(LinkError, match="nothing answers"):
        identify(peer.address, LinkSettings(timeout_s=0.05))


def test_listing_addresses_opens_no_socket(monkeypatch):
    import pyvisa_py.serial

    opened = []
    monkeypatch.setattr(socket, "socket", lambda *arguments, **options: opened.append(arguments))
    monkeypatch.setattr(pyvisa_py.serial.SerialSession, "list_resources", lambda: ["ASRL3::INSTR"])
    assert "ASRL3::INSTR" in list_addresses()
    assert opened == []


def test_another_visa_library_is_asked_for_its_local_buses_only(monkeypatch):
    monkeypatch.setenv("PYVISA_LIBRARY", "@sim")
    assert {address[:3] for address in list_addresses()} == {"ASR", "GPI", "USB"}


@pytest.mark.parametrize(
    ("typed", "address"),
    [
        (" com3 ", "ASRL3::INSTR"),
        ("/dev/ttyUSB0", "ASRL/dev/ttyUSB0::INSTR"),
        ("127.0.0.1:5025", "TCPIP0::127.0.0.1::5025::SOCKET"),
        ("gpib0::9::instr", "GPIB0::9::INSTR"),
        ("tcpip::127.0.0.1::5025::socket", "TCPIP0::127.0.0.1::5025::SOCKET"),
    ],
)
def test_addresses_as_people_type_them(typed, address):
    assert visa_address(typed) == address


@pytest.mark.parametrize("typed", ["", "the bath", "TCPIP::", "COM3\nCOM4"])
def test_what_is_no_address_is_refused(typed):
    with pytest.raises(InputError, match="is not an address"):
        identify(typed)
