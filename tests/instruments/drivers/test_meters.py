"""Multimeters and thermometer readouts. Commands and replies are those of manuals and public drivers."""

import json
import math

import pytest

from budgets.errors import InputError
from instruments.drivers import ChannelSetup, InstrumentError, InstrumentSetup, connect, profiles
from tests.instruments.drivers.peer import BRIEF_S, outcomes, talking

OHMS = ChannelSetup()
TWO_WIRE = ChannelSetup(wires=2)
VOLTS = ChannelSetup(quantity="voltage")
AMPS = ChannelSetup(quantity="current")
CELSIUS = ChannelSetup(quantity="temperature")
NO_ERROR = 'SYST:ERR? -> +0,"No error"'
IDENTITIES = {
    "keysight-34401a": "HEWLETT-PACKARD,34401A,0,11-5-2",
    "keysight-3446x": "Agilent Technologies,34461A,MY53220594,A.02.14-02.40-02.14-00.49-01-01",
    "keysight-34465a": "Keysight Technologies,34470A,MY53220594,A.02.14-02.40-02.14-00.49-01-01",
    "keithley-2000": "KEITHLEY INSTRUMENTS INC.,MODEL 2010,1150720,B09  /A02",
    "keithley-27xx-front": "KEITHLEY INSTRUMENTS INC.,MODEL 2701,1150720,B09  /A02",
}


def scans(key, script, channels, count=1, **options):
    with talking(key, script, **options) as readout:
        readout.configure(channels)
        return [each for _scan in range(count) for each in outcomes(readout.read_scan())]


def keysight(key, settings, function):
    check = f'FUNC? -> "{function}"'
    return "\n".join([f"*IDN? -> {IDENTITIES[key]}", NO_ERROR, *settings.split(";"), check, NO_ERROR, ""]), check


@pytest.mark.parametrize(
    ("key", "channel", "settings", "function", "value"),
    [
        ("keysight-34401a", OHMS, "CONF:FRES 1000;FRES:NPLC 10", "FRES", 0.012),
        ("keysight-34401a", TWO_WIRE, "CONF:RES 1000;RES:NPLC 10;ZERO:AUTO ON", "RES", 0.012),
        ("keysight-34401a", VOLTS, "CONF:VOLT:DC 0.1;VOLT:DC:NPLC 10;ZERO:AUTO ON;INP:IMP:AUTO ON", "VOLT", 12),
        ("keysight-34401a", AMPS, "CONF:CURR:DC 0.1", "CURR", 12),
        ("keysight-3446x", OHMS, "CONF:FRES 1000;FRES:NPLC 10", "FRES", 0.012),
        ("keysight-3446x", VOLTS, "CONF:VOLT:DC 0.1;VOLT:DC:NPLC 10;VOLT:DC:ZERO:AUTO ON", "VOLT", 12),
        ("keysight-34465a", OHMS, "CONF:FRES 1000;FRES:NPLC 10;FRES:OCOM ON", "FRES", 0.012),
    ],
)
def test_keysight_multimeters(key, channel, settings, function, value):
    start, check = keysight(key, settings, function)
    assert scans(key, f"{start}{check}\nREAD? -> +1.20000000E-02", [channel]) == [value]
    assert profiles()[key].compensated == (key == "keysight-34465a")


def test_volts_from_a_meter_that_restarted_are_not_taken_for_ohms():
    start, check = keysight("keysight-34401a", "CONF:FRES 1000;FRES:NPLC 10", "FRES")
    script = f'{start}FUNC? -> "VOLT"\n{start}{check}\nREAD? -> +1.00010000E+02'
    assert scans("keysight-34401a", script, [OHMS], 2) == ["GARBLED", 100.01]


@pytest.mark.parametrize("key", ["keithley-2000", "keithley-27xx-front"])
def test_keithley_multimeters(key):
    check = 'SENS:FUNC? -> "VOLT:DC"'
    script = f"""
        *IDN? -> {IDENTITIES[key]}
        {NO_ERROR}
        *RST
        *CLS
        INIT:CONT OFF
        FORM:ELEM READ
        SENS:FUNC "VOLT:DC"
        SENS:VOLT:DC:RANG 0.1
        SENS:VOLT:DC:NPLC 10
        SENS:VOLT:DC:AVER:STAT 0
        {check}
        {NO_ERROR}
        {check}
        READ? -> +4.09623000E-03
        {check}
        READ? -> +9.9E37
        {check}
        READ? -> +4.69781780E-03OHM,+8179.250SECS,+46802RDNG#,000,0000LIMITS"""
    assert scans(key, script, [VOLTS], 3, reply_end="\r") == [4.09623, "OVERLOAD", "GARBLED"]


def test_keithley_dmm6500():
    script = f"""
        *LANG? -> SCPI
        *IDN? -> KEITHLEY INSTRUMENTS,MODEL DMM6500,04592428,1.7.12b
        :{NO_ERROR}
        :FORM:ASC:PREC 10
        :SENS:FUNC "FRES"
        :SENS:FRES:RANG 1000
        :SENS:FRES:NPLC 5
        :SENS:FRES:AZER ON
        :SENS:FRES:OCOM ON
        :SENS:FUNC? -> FRES
        :{NO_ERROR}
        :SENS:FUNC? -> FRES
        :READ? -> 1.000123456E+02"""
    assert scans("keithley-dmm6500", script, [OHMS], reply_end="\n") == [100.0123456]


def test_a_dmm6500_that_speaks_tsp_is_refused():
    with pytest.raises(InstrumentError, match="command set to SCPI"):
        scans("keithley-dmm6500", "*LANG? -> TSP", [OHMS])


@pytest.mark.parametrize(("reply", "outcome"), [(" 1.000123456E+02", 100.0123456), ("-1.000000000E+38", "OVERLOAD")])
def test_3458a_on_gpib(tmp_path, monkeypatch, reply, outcome):
    settings = "PRESET NORM;END ALWAYS;OFORMAT ASCII;TARM HOLD;TRIG AUTO;NRDGS 1,AUTO;NPLC 10;AZERO ON"
    select = "OHMF 1000;OCOMP ON;DELAY 1"
    commands = f"END ALWAYS;ID?;ERR?;{settings};{select};ERR?;{select};TARM SGL;TARM AUTO".split(";")
    replies = {"ID?": "HP3458A", "ERR?": "0", "TARM SGL": reply}
    device = {
        "eom": {"GPIB INSTR": {"q": "\n", "r": "\r\n"}},
        "dialogues": [{"q": q, "r": replies[q]} if q in replies else {"q": q} for q in commands],
    }
    bench = {"spec": "1.0", "devices": {"meter": device}, "resources": {"GPIB0::22::INSTR": {"device": "meter"}}}
    (tmp_path / "bench.yaml").write_text(json.dumps(bench), encoding="utf-8")
    monkeypatch.setenv("PYVISA_LIBRARY", f"{tmp_path / 'bench.yaml'}@sim")
    traffic = []
    setup = InstrumentSetup(profile="keysight-3458a", address="GPIB0::22::INSTR")
    with connect(setup, lambda *entry: traffic.append(entry)) as meter:
        meter.configure([OHMS])
        assert outcomes(meter.read_scan()) == [outcome]
    assert [data.decode().strip() for direction, data in traffic if direction == "sent"] == commands


def hart(model="1502A"):
    return f"DU=H -> DU=H\nSA=0\nLF=ON\n*IDN? -> t:   23.001 C|HART,{model},6A1202,1.10\n"


@pytest.mark.parametrize("model", ["1502A", "1504"])
def test_fluke_1502a_and_1504_tell_new_readings_from_old_ones(model):
    script = f"""{hart(model)}ST=ON
        U=C
        T -> t:   -0.002 C 14:33:20
        T -> t:   -0.002 C 14:33:20
        T -> t:    0.000 \xb0C 14:33:21
        T -> t:   32.000 F 14:33:22"""
    assert scans(f"fluke-{model.lower()}", script, [CELSIUS], 4) == [-0.002, "STALE", 0.0, "GARBLED"]


def test_fluke_1502a_switches_its_current_and_is_left_at_the_usual_one():
    script = f"{hart()}ST=ON\nCU=1\nU=O\nST=ON\nCU=.5\nU=O\nT -> t:  100.012 O\nCU=1"
    with talking("fluke-1502a", script) as readout:
        readout.configure([OHMS])
        assert readout.currents_ma == (1, 0.5)
        with pytest.raises(InputError, match="measuring current"):
            readout.set_current_ma(2)
        readout.set_current_ma(0.5)
        assert outcomes(readout.read_scan()) == [100.012]


def test_fluke_1529_scales_by_the_unit_in_the_reply():
    script = """
        UNIT:TEMP? -> C
        FORM:STAM ON
        FETC? 2 -> 1,2,0.0011,mV,14,5,35,2000,9,5
        FETC? 1 -> 1,1,10.0291,KO,14,5,35,2000,9,5
        FETC? 2 -> 0,2,0.0011,mV,14,5,35,2000,9,5
        FETC? 1 -> 1,1,25.0291,C,14,5,36,2000,9,5
        FORM:STAM ON
        UNIT:TEMP? -> C
        FETC? 2 -> 1,3,0.0011,mV,14,5,37,2000,9,5
        UNIT:TEMP? -> C
        FETC? 1 -> 1,1,100.0291,O,14,5,37,2000,9,5"""
    found = scans("fluke-1529", script, [VOLTS.changed(channel="2"), OHMS], 3)
    assert found == [0.0011, 10029.1, "STALE", "GARBLED", "GARBLED", 100.0291]


def test_fluke_1594a_goes_on_past_a_channel_without_a_measurement():
    script = """
        STAT:OPER:COND? -> 16
        CALC1:TYPE RES
        CALC4:TYPE TEMP
        FETC? 1
        STAT:OPER:COND? -> 16
        FETC? 4 -> 231.92811,C,4,2009-03-23 14:33:20
        STAT:QUES:COND? -> 0
        CALC1:TYPE RES
        CALC4:TYPE TEMP
        FETC? 1 -> 25.5,O,1,2009-03-23 14:33:22
        STAT:QUES:COND? -> 16
        FETC? 4 -> 231.92811,C,4,2009-03-23 14:33:20
        FETC? 1 -> 25.544261,O,1,2009-03-23 14:33:24
        STAT:QUES:COND? -> 0
        FETC? 4 -> 1.8927977,R,4,2009-03-23 14:33:26"""
    found = scans("fluke-159xa", script, [OHMS, CELSIUS.changed(channel="4")], 3, timeout_s=BRIEF_S)
    assert found == ["NO_REPLY", 231.92811, "OUT_OF_RANGE", "STALE", 25.544261, "GARBLED"]


MILLIK = "MILLIK:REMOTE\n*IDN? -> Isothermal Technology,milliK,21-P2460,4.0.0\n"


def millik_ohms(channel, top, wires, current):
    settings = f"SENSE:RESISTANCE:RANGE {top};SENSE:RESISTANCE:WIRES {wires};SENSE:CURRENT {current}"
    return f"SENSE:CHANNEL {channel};SENSE:FUNCTION RESISTANCE;{settings};READ?"


def test_millik_with_both_currents():
    script = f"""{MILLIK}
        {millik_ohms(1, 115, 4, "NORMAL")} -> 25.544261
        {millik_ohms(10, 460, 3, "NORMAL")} -> 138.5055
        {millik_ohms(1, 115, 4, "ROOT2")} -> 25.544301
        {millik_ohms(10, 460, 3, "ROOT2")} -> 138.5075
        MILLIK:LOCAL"""
    with talking("isotech-millik", script, reply_end="\r") as bridge:
        bridge.configure([OHMS.changed(largest=90), OHMS.changed(channel="10", wires=3)])
        assert outcomes(bridge.read_scan()) == [25.544261, 138.5055]
        bridge.set_current_ma(math.sqrt(2))
        assert outcomes(bridge.read_scan()) == [25.544301, 138.5075]


def test_millik_replies_on_another_scale_are_flagged():
    volts = "SENSE:CHANNEL 2;SENSE:FUNCTION VOLTAGE;SENSE:PROBE NONE;SENSE:RJC NONE;READ?"
    amps = "SENSE:CHANNEL 3;SENSE:FUNCTION CURRENT;READ?"
    script = f"{MILLIK}{volts} -> 0.004096\n{amps} -> 0.012\n{volts} -> 4.096\n{amps} -> 12.0\nMILLIK:LOCAL"
    found = scans("isotech-millik", script, [VOLTS.changed(channel="2"), AMPS.changed(channel="3")], 2)
    assert found == [4.096, 12, "OUT_OF_RANGE", "OUT_OF_RANGE"]


def test_microk_with_both_currents():
    script = """
        MEAS:FRES1:REF204? 125,1 -> 25.5442610
        MEAS:VOLT3? -> 9.587E-003
        MEAS:FRES1:REF204? 125,1.414 -> 25.5443010
        MEAS:VOLT3? -> 9.587E-003"""
    with talking("isotech-microk", script, reply_end="\r") as bridge:
        bridge.configure([OHMS.changed(largest=125), VOLTS.changed(channel="3")])
        assert outcomes(bridge.read_scan()) == [25.544261, 9.587]
        bridge.set_current_ma(bridge.currents_ma[1])
        assert outcomes(bridge.read_scan()) == [25.544301, 9.587]
        assert bridge.identity == ""


@pytest.mark.parametrize(
    ("reply", "outcome"),
    [
        ("+1.2345678E-1MRVDP00A0R2F0T2D0S0Q0MOFB00", 123.45678),
        ("+1.2345678E-1MRO4P00A0R2F0T2D0S0Q0MOFB00", "GARBLED"),
        ("ERROR 01     MRVDP00A0R2F0T2D0S0Q0MOFB00", "GARBLED"),
        ("NULL         MRVDP00A0R2F0T2D0S0Q0MOFB00", "GARBLED"),
    ],
)
def test_prema_5017(reply, outcome):
    script = f"CN0\n*IDN? -> PREMA GmbH,5017 DIGITAL MULTIMETER,0,97-10-01\nT5F0S0L1\nVDR2A0\nRD? -> {reply}"
    assert scans("prema-5017", script, [VOLTS.changed(largest=1000)], reply_end="\n") == [outcome]
