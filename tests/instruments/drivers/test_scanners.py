"""Readouts with a multiplexer. Commands and replies are those of the makers' manuals and of public drivers."""

import pytest

from budgets.errors import InputError
from instruments.drivers import ChannelSetup, InstrumentError, LinkError, check_channels, profiles
from tests.instruments.drivers.peer import outcomes, talking

IDENTITY = "*IDN? -> HEWLETT-PACKARD,34970A,0,13-2-2\n"
CARD = "SYST:CTYP? 100 -> HEWLETT-PACKARD,34901A,0,2.3\n"
NO_ERROR = 'SYST:ERR? -> +0,"No error"\n'


def four_wire(*channels):
    return "".join(f"CONF:FRES 1000,(@{n})\nFRES:OCOM ON,(@{n})\nFRES:NPLC 10,(@{n})\n" for n in channels)


def set_up(channels, scan, verdict=NO_ERROR):
    return f"""{NO_ERROR}
        INST:DMM:INST? -> 1
        INST:DMM? -> 1
        {channels}
        ROUT:SCAN (@{scan})
        TRIG:SOUR IMM
        TRIG:COUN 1
        FORM:READ:CHAN OFF
        FORM:READ:TIME OFF
        FORM:READ:UNIT OFF
        FORM:READ:ALAR OFF
        {verdict}"""


def resistances(*channels):
    return [ChannelSetup(channel=str(channel)) for channel in channels]


TWO = set_up(four_wire(101, 102), "101,102")
GOOD = "READ? -> +1.00010000E+02,+1.38505500E+02\n"


def test_34970a_values_come_in_the_order_configured_and_in_our_units():
    channels = f"""
        CONF:CURR:DC 0.1,(@121)
        CONF:VOLT:DC 0.1,(@103)
        VOLT:DC:NPLC 10,(@103)
        CONF:RES 100,(@115)
        RES:OCOM ON,(@115)
        RES:NPLC 10,(@115)
        {four_wire(101)}"""
    reply = "READ? -> +2.55442610E+01,-7.65800000E-06,+0.00000000E+00,+1.20010000E-02"
    with talking("keysight-34970a", IDENTITY + CARD + set_up(channels, "101,103,115,121") + reply) as scanner:
        scanner.configure(
            [
                ChannelSetup(channel="121", quantity="current"),
                ChannelSetup(channel=" 103 ", quantity="voltage"),
                ChannelSetup(channel="115", wires=2, largest=100),
                ChannelSetup(channel="101"),
            ]
        )
        assert outcomes(scanner.read_scan()) == [12.001, -0.007658, 0.0, 25.544261]
        assert scanner.identity == "HEWLETT-PACKARD,34970A,0,13-2-2"
        assert scanner.simulator is None


def test_an_overload_or_a_damaged_value_spoils_only_its_channel():
    script = f"""{IDENTITY}{CARD}{TWO}
        READ? -> -9.90000000E+37,+1.38505500E+02
        READ? -> +1.00010000E+12,+1.38505500E+02
        READ? -> +1.00010000E+02,+1.3505500E+02"""
    with talking("keysight-34970a", script) as scanner:
        scanner.configure(resistances(101, 102))
        assert outcomes(scanner.read_scan()) == ["OVERLOAD", 138.5055]
        assert outcomes(scanner.read_scan()) == ["OUT_OF_RANGE", 138.5055]
        assert outcomes(scanner.read_scan()) == [100.01, "GARBLED"]


@pytest.mark.parametrize(
    "reply",
    [
        "+1.00010000E+02",
        "+1.00010000E+02,+1.38505500E+02,+1.38505500E+02",
        "+1.00010000E+02 VDC,+1.38505500E+02 VDC",
        "+1.0001|0000E+02,+1.38505500E+02",
    ],
)
def test_a_wrong_count_or_unit_is_flagged_and_the_scanner_is_set_up_again(reply):
    script = f"{IDENTITY}{CARD}{TWO}READ? -> {reply}\n{IDENTITY}{TWO}{GOOD}"
    with talking("keysight-34970a", script) as scanner:
        scanner.configure(resistances(101, 102))
        assert outcomes(scanner.read_scan()) == ["GARBLED", "GARBLED"]
        assert "unexpected reply" in scanner.problem
        assert outcomes(scanner.read_scan()) == [100.01, 138.5055]
        assert not scanner.problem


def test_reconnecting_restores_the_channels():
    with talking("keysight-34970a", f"{IDENTITY}{CARD}{TWO}READ? -> <hang up>\n{IDENTITY}{TWO}{GOOD}") as scanner:
        scanner.configure(resistances(101, 102))
        with pytest.raises(LinkError, match="Sample: the link was dropped"):
            scanner.read_scan()
        scanner.reconnect()
        assert outcomes(scanner.read_scan()) == [100.01, 138.5055]


def test_old_errors_are_forgotten_and_a_new_one_is_raised():
    old = f'SYST:ERR? -> -113,"Undefined header"\n{IDENTITY}'
    script = IDENTITY + CARD + old + set_up(four_wire(101), "101", 'SYST:ERR? -> -221,"Settings conflict"')
    with talking("keysight-34970a", script) as scanner, pytest.raises(InstrumentError, match="Settings conflict"):
        scanner.configure(resistances(101))


def test_a_missing_multimeter_is_named():
    script = f"{IDENTITY}{CARD}{NO_ERROR}INST:DMM:INST? -> 0"
    with talking("keysight-34970a", script) as scanner, pytest.raises(InstrumentError, match="internal multimeter"):
        scanner.configure(resistances(101))


@pytest.mark.parametrize(
    ("card", "channels", "cause"),
    [
        ("34901A", [*resistances(101), ChannelSetup(channel="111", quantity="voltage")], "101 .* needs channel 111"),
        ("34902A", [ChannelSetup(channel="109", wires=2), *resistances(101)], "101 .* needs channel 109"),
        ("34901A", resistances(111), "34901A cannot measure this on channel 111"),
        ("34902A", resistances(109), "34902A cannot"),
        ("34908A", resistances(101), "34908A cannot"),
        ("34901A", [ChannelSetup(channel="121", quantity="voltage")], "34901A cannot"),
        ("34908A", [ChannelSetup(channel="121", quantity="current")], "34908A cannot"),
        ("0", resistances(101), "slot 1 holds no multiplexer"),
    ],
)
def test_what_the_card_cannot_do_is_refused_before_anything_is_set(card, channels, cause):
    script = f"{IDENTITY}SYST:CTYP? 100 -> HEWLETT-PACKARD,{card},0,2.3"
    with talking("keysight-34970a", script) as scanner, pytest.raises((InputError, InstrumentError), match=cause):
        scanner.configure(channels)


@pytest.mark.parametrize("name", ["101);*RST", "101\n*RST", "101,102", "101:110", "", "１０１", "<range>", "0"])
def test_a_channel_name_never_becomes_a_command(name):
    with talking("keysight-34970a", IDENTITY) as scanner, pytest.raises(InputError, match="no channel") as refusal:
        scanner.configure(resistances(name))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("key", "channels", "cause"),
    [
        ("keysight-34970a", resistances(101, "0101"), "101 is used twice"),
        ("keysight-34970a", [ChannelSetup(channel="101", wires=3)], "with 3 wires"),
        ("keysight-34970a", [ChannelSetup(channel="101", quantity="current")], "does not offer"),
        ("isotech-millik", [ChannelSetup(largest=1e6)], "no range"),
        ("keithley-27xx", resistances(101, 111), "needs channel 111"),
        ("fluke-1586a", resistances(212, 202), "needs channel 212"),
        ("julabo", resistances(1), "not a readout"),
    ],
)
def test_channels_can_be_checked_without_the_instrument(key, channels, cause):
    with pytest.raises(InputError, match=cause):
        check_channels(profiles()[key], channels)


def test_keithley_2700_flags_a_channel_that_did_not_close():
    def select(channel, verdict='0,"No error"'):
        return f"""
            SENS:FUNC "FRES"
            SENS:FRES:RANG 1000
            SENS:FRES:NPLC 10
            SENS:FRES:AVER:STAT 0
            FRES:OCOM ON
            ROUT:CLOS (@{channel})
            SYST:ERR? -> {verdict}"""

    script = f"""
        *IDN? -> KEITHLEY INSTRUMENTS INC.,MODEL 2700,1150720,B09  /A02\x20\x20
        {NO_ERROR}*RST
        *CLS
        INIT:CONT OFF
        FORM:ELEM READ{select(102)}{select(101)}
        ROUT:OPEN:ALL
        {NO_ERROR}{select(102)}
        READ? -> +4.69781780E+00OHM,+8179.250SECS,+46802RDNG#,000,0000LIMITS{select(101, '-221,"Settings conflict"')}"""
    with talking("keithley-27xx", script) as meter:
        meter.configure(resistances(102, 101))
        assert outcomes(meter.read_scan()) == [4.6978178, "GARBLED"]


FLUKE_1586A = """
    *IDN? -> FLUKE,1586A,12345678,1.02
    *RST
    CONF:VOLT:DC (@102)
    CONF:FRES (@101)
    ROUT:SCAN (@101,102)
    TRIG:COUN 1
    INIT
"""
MIXED = [ChannelSetup(channel="102", quantity="voltage"), ChannelSetup(channel="101")]


def test_fluke_1586a_is_read_once_its_sweep_is_complete():
    script = FLUKE_1586A + "STAT:OPER? -> 256\nSTAT:OPER? -> 272\nDATA:READ? -> 1.000123e+02,4.096e-03"
    with talking("fluke-1586a", script) as scanner:
        scanner.configure(MIXED)
        assert outcomes(scanner.read_scan()) == [4.096, 100.0123]


def test_a_sweep_that_never_completes_is_stale(hasty):
    with talking(hasty("fluke-1586a"), FLUKE_1586A + "STAT:OPER? -> 0") as scanner:
        scanner.configure(MIXED)
        assert outcomes(scanner.read_scan()) == ["STALE", "STALE"]


def test_prema_scanner_waits_after_each_switch(pauses):
    script = """
        CN0
        *IDN? -> PREMA GmbH,5017 DIGITAL MULTIMETER,0,97-10-01
        T5F0S0L1
        MP4
        O4R1A0
        M03
        O4R1A0
        M03
        RD? -> +100.01230E+0MRO4P00A0R1F0T5D0S0Q0M03B00"""
    with talking("prema-5017sc", script, reply_end="\n") as meter:
        meter.configure([ChannelSetup(channel="3", largest=250)])
        assert outcomes(meter.read_scan()) == [100.0123]
    assert pauses == [2.5, 2.5]
