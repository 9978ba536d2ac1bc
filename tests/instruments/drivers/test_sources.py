"""Heat sources and calibrators. Commands and replies are those of manuals and public drivers."""

import math

import pytest

from budgets.errors import InputError
from instruments.drivers import InstrumentError, LinkError
from tests.instruments.drivers.peer import outcomes, talking

BLOCK = "*IDN? -> HART,9144,A79002,1.00\n"
IN_CELSIUS = "UNIT:TEMP C\nUNIT:TEMP? -> C\n"
CONNECTED = BLOCK + "UNIT:TEMP C\n"
HEATING = f"""{IN_CELSIUS}
    SOUR:SPO 180.00
    SOUR:SPO? -> 180.000
    SOUR:PROT:TRIP? -> 0
    OUTP:STAT 1
    OUTP:STAT? -> 1
"""


@pytest.mark.parametrize(
    ("key", "model", "read"), [("fluke-914x", "9144", "SOUR:SENS:DATA?"), ("fluke-917x", "9173", "SOUR:SENS:DAT? TEMP")]
)
def test_fluke_blocks(key, model, read):
    script = f"""{CONNECTED.replace("9144", model)}{HEATING}
        UNIT:TEMP? -> C
        {read} -> 179.981
        UNIT:TEMP? -> C
        {read} -> 100.000C
        UNIT:TEMP C
        SOUR:SPO 25.00
        UNIT:TEMP? -> C
        SOUR:SPO? -> 25.000"""
    with talking(key, script, reply_end="\r") as block:
        assert block.set_point_c(180) == 180
        assert [block.read_temperature_c(), block.read_temperature_c()] == [179.981, 100]
        block.make_safe(25)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("UNIT:TEMP C\nUNIT:TEMP? -> F", "to °C on its panel"),
        (IN_CELSIUS + "SOUR:SPO 180.00\nSOUR:SPO? -> 25.000", "set-point is 25 °C, not 180 °C"),
        (IN_CELSIUS + "SOUR:SPO 180.00\nSOUR:SPO? -> 180.000F", "unexpected reply"),
        (HEATING.partition("TRIP?")[0] + "TRIP? -> 1", "cut-out has tripped"),
        (HEATING.replace("STAT? -> 1", "STAT? -> 0"), "unexpected reply “0” to OUTP:STAT"),
    ],
)
def test_a_set_point_that_does_not_take_effect_raises(script, cause):
    with talking("fluke-914x", CONNECTED + script) as block, pytest.raises(InstrumentError, match=cause):
        block.set_point_c(180)


def test_a_block_switched_to_fahrenheit_is_flagged_and_switched_back():
    script = f"{CONNECTED}UNIT:TEMP? -> F\nUNIT:TEMP C\n{BLOCK}UNIT:TEMP? -> C\nSOUR:SENS:DATA? -> 100.000"
    with talking("fluke-914x", script) as block:
        assert outcomes([block.read_temperature(), block.read_temperature()]) == ["GARBLED", 100]


def test_reconnecting_heats_nothing_but_puts_the_set_point_in_doubt():
    with talking("fluke-914x", f"{CONNECTED}{HEATING}UNIT:TEMP? -> <hang up>\n{CONNECTED}") as block:
        block.set_point_c(180)
        with pytest.raises(LinkError):
            block.read_temperature()
        block.reconnect()
        assert not block.has_set_point


HOLDING = "UNIT:TEMP? -> C\nSOUR:SPO? -> 180.000\nSOUR:PROT:TRIP? -> 0\nOUTP:STAT? -> 1\n"
SWITCHED_OFF = HOLDING.replace("STAT? -> 1", "STAT? -> 0")
TRIPPED = HOLDING.partition("TRIP?")[0] + "TRIP? -> 1\n"


@pytest.mark.parametrize(
    ("script", "holds"),
    [
        (HOLDING, True),
        (f"UNIT:TEMP? -> F\nUNIT:TEMP C\n{BLOCK}{HOLDING}", True),
        (HOLDING.replace("STAT? -> 1", "STAT? -> ~") + BLOCK + HOLDING, True),
        (SWITCHED_OFF + BLOCK + SWITCHED_OFF, False),
        (TRIPPED + BLOCK + TRIPPED, False),
        ("UNIT:TEMP? -> C\nSOUR:SPO? -> 25.000\n" * 2, False),
    ],
)
def test_a_block_that_no_longer_controls_at_its_set_point_is_noticed(script, holds):
    with talking("fluke-914x", CONNECTED + HEATING + script) as block:
        block.set_point_c(180)
        block.check_set_point()
        assert block.has_set_point == holds


def test_a_block_that_refuses_the_safe_set_point_is_switched_off_and_stays_off():
    refusal = "UNIT:TEMP C\nSOUR:SPO 25.00\nUNIT:TEMP? -> C\nSOUR:SPO? -> 180.000\nOUTP:STAT 0\n"
    with talking("fluke-914x", CONNECTED + HEATING + refusal + CONNECTED) as block:
        block.set_point_c(180)
        with pytest.raises(InstrumentError, match="180 °C, not 25 °C"):
            block.make_safe(25)
        block.reconnect()


@pytest.mark.parametrize("t_c", [math.nan, math.inf, -300])
def test_an_impossible_set_point_is_never_sent(t_c):
    with talking("fluke-914x", CONNECTED) as block, pytest.raises(InputError, match="must lie between"):
        block.set_point_c(t_c)


def test_fluke_classic_with_echo_and_a_degree_sign():
    script = """
        du=h -> du=h
        sa=0
        lf=on
        *ver -> t: 55.60 C|ver.9141,1.21
        u=c
        u=c
        s=150.00
        s -> set: 150.00 C
        t -> t|t: 55.69 C
        t -> t: 55.70 \xb0C
        t -> t: 55.71 \xc2\xb0C
        t -> t: 132.26 F
        u=c
        *ver -> ver.9141,1.21
        t -> set: 150.00 C"""
    with talking("fluke-classic", script) as bath:
        assert bath.set_point_c(150) == 150
        assert outcomes([bath.read_temperature() for _each in range(5)]) == [55.69, 55.7, 55.71, "GARBLED", "GARBLED"]


JULABO = "version -> JULABO CRYOCOMPACT CF31 VERSION 5.0\nout_mode_01 0\nout_sp_00 55.5\n"


def test_julabo_gets_its_pause_after_each_setting(pauses):
    script = f"""{JULABO}
        status -> 02 REMOTE STOP
        in_sp_00 -> \x1155.5
        out_mode_05 1
        status -> 03 REMOTE START
        in_pv_00 -> \x11-10.02"""
    with talking("julabo", script, reply_end="\n") as bath:
        assert bath.set_point_c(55.52) == 55.5
        assert bath.read_temperature_c() == -10.02
    assert pauses == [0.25, 0.25, 0.01, 0.01, 0.25, 0.01, 0.01]


@pytest.mark.parametrize("status", ["01 MANUAL START", "-01 LOW LEVEL ALARM", "-11 VALUE TOO LARGE"])
def test_julabo_says_why_it_refuses(status):
    with talking("julabo", f"{JULABO}status -> {status}") as bath, pytest.raises(InstrumentError, match=status):
        bath.set_point_c(55.5)


def test_lauda_waits_for_every_answer():
    script = """
        TYPE -> MC
        OUT_SP_00_-10.50 -> OK
        IN_SP_00 -> -010.50
        START -> OK
        STATUS -> 0
        IN_PV_00 -> 023.41
        OUT_SP_00_400.00 -> ERR_6"""
    with talking("lauda", script) as bath:
        assert bath.set_point_c(-10.5) == -10.5
        assert bath.read_temperature_c() == 23.41
        with pytest.raises(InstrumentError, match="ERR_6"):
            bath.set_point_c(400)


HUBER = "{M1B**** -> {S1B1234\n"


@pytest.mark.parametrize(("t_c", "word"), [(20, "07D0"), (-23.15, "F6F5"), (400, "9C40")])
def test_huber_set_points(t_c, word):
    script = f"{HUBER}{{M00{word} -> {{S00{word}\n{{M00**** -> {{S00{word}\n{{M140001 -> {{S140001"
    with talking("huber", script) as bath:
        assert bath.set_point_c(t_c) == t_c


def test_huber_is_asked_whether_control_is_still_on():
    read_back = "{M00**** -> {S0007D0\n"
    on, off = (f"{read_back}{{M14**** -> {{S14{word}\n" for word in ("0001", "0000"))
    with talking(
        "huber", f"{HUBER}{{M0007D0 -> {{S0007D0\n{read_back}{{M140001 -> {{S140001\n{on}{off}{HUBER}{off}"
    ) as bath:
        bath.set_point_c(20)
        bath.check_set_point()
        assert bath.has_set_point
        bath.check_set_point()
        assert not bath.has_set_point


def test_huber_limits_a_set_point_without_complaint():
    script = HUBER + "{M009C40 -> {S004E20\n{M00**** -> {S004E20"
    with talking("huber", script) as bath, pytest.raises(InstrumentError, match="200 °C, not 400 °C"):
        bath.set_point_c(400)


@pytest.mark.parametrize(
    ("reply", "outcome"), [("{S011010", 41.12), ("{S01C504", "OPEN"), ("{S017FFF", "GARBLED"), ("{S001010", "GARBLED")]
)
def test_huber_temperatures(reply, outcome):
    with talking("huber", f"{HUBER}{{M01**** -> {reply}") as bath:
        assert outcomes([bath.read_temperature()]) == [outcome]


CALIBRATOR = "*IDN? -> FLUKE,5522A,1972905,1.1+1.3+1.8\n"
STANDBY = "STBY\nOPER? -> 0\n"
NO_ERROR = 'ERR? -> 0,"No Error"\n'
OPERATE = "OPER\n*OPC? -> 1\nOPER? -> 1\n"


def setting(command, reply, change=STANDBY):
    return f"{NO_ERROR}{change}{command}\n{NO_ERROR}OUT? -> {reply},0E+00,0,0.00E+00\n"


def test_fluke_calibrator_goes_to_standby_between_functions_and_at_the_end():
    outputs = [
        setting("OUT 138.5055 OHM\nZCOMP WIRE4", "1.3850550E+02,OHM"),
        setting("OUT 100 OHM\nZCOMP WIRE2", "1.0000000E+02,OHM", change=""),
        setting("OUT -0.000007 V,0 HZ", "-7.0000000E-06,V"),
        setting("OUT 0.004 A,0 HZ", "4.0000000E-03,A"),
    ]
    with talking("fluke-55xxa", CALIBRATOR + STANDBY + OPERATE.join(outputs) + OPERATE + STANDBY) as source:
        assert source.output(138.5055, "\u2126") == 138.5055
        assert source.output(100, "Ω", wires=2) == 100
        assert source.output(-0.007, "mV") == -0.007
        assert source.output(4, "mA") == 4


TEN_MV = "OUT 0.01 V,0 HZ"


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (setting(TEN_MV, "1.0000000E+01,V"), "10000 mV, not 10 mV"),
        (setting(TEN_MV, "1.0000000E-02,A") + "STBY\n" + CALIBRATOR, "unexpected reply"),
        (setting(TEN_MV, "1.0E-02,V").replace("0.00E+00", "6.00E+01") + "STBY\n" + CALIBRATOR, "unexpected reply"),
        (setting(TEN_MV, "1.0E-02,V") + "OPER\n*OPC? -> 1\nOPER? -> 0\nSTBY\n" + CALIBRATOR, "output is off"),
    ],
)
def test_an_output_that_is_not_confirmed_ends_in_standby(script, cause):
    ending = "OPER? -> 0\n" if script.endswith(CALIBRATOR) else STANDBY
    with talking("fluke-55xxa", CALIBRATOR + STANDBY + script + ending + STANDBY) as source:
        with pytest.raises(InstrumentError, match=cause):
            source.output(10, "mV")
        with pytest.raises(InstrumentError, match="output is off"):
            source.check_output()


def test_a_calibrator_that_fell_into_standby_is_noticed():
    script = f"""{CALIBRATOR}{STANDBY}{setting(TEN_MV, "1.0E-02,V")}{OPERATE}
        OPER? -> 1
        OUT? -> 1.0E-02,V,0E+00,0,0.00E+00
        OPER? -> 0
        STBY
        {CALIBRATOR}OPER? -> 0"""
    with talking("fluke-55xxa", script) as source:
        source.output(10, "mV")
        source.check_output()
        with pytest.raises(InstrumentError, match="overload"):
            source.check_output()


@pytest.mark.parametrize(
    ("value", "unit"), [(1e6, "mV"), (-101, "mV"), (25, "mA"), (-1, "Ω"), (math.nan, "mV"), (1, "V"), (1, "V;OPER")]
)
def test_a_dangerous_output_is_never_sent(value, unit):
    with talking("fluke-55xxa", CALIBRATOR + STANDBY * 2) as source, pytest.raises(InputError):
        source.output(value, unit)


def test_gs200_changes_function_and_range_with_the_output_off():
    off, no_error, on = "OUTP 0\nOUTP? -> 0\n", ':SYST:ERR? -> 0,"No error"\n', "OUTP 1\nOUTP? -> 1\n"
    script = f"""
        *IDN? -> YOKOGAWA,GS210,91T621492,2.02
        {off}{no_error}{off}:SOUR:FUNC VOLT
        :SOUR:RANG 0.01
        :SOUR:LEV 0.00409623
        {no_error}:SOUR:LEV? -> +4.0962E-03
        {on}{no_error}{off}:SOUR:FUNC CURR
        :SOUR:RANG 0.1
        :SOUR:PROT:VOLT 24
        :SOUR:LEV 0.02
        {no_error}:SOUR:LEV? -> +20.000E-03
        {on}{off}"""
    with talking("yokogawa-gs200", script, reply_end="\n") as source:
        assert source.output(4.09623, "mV") == 4.0962
        assert source.output(20, "mA") == 20
        with pytest.raises(InputError, match="cannot give values in Ω"):
            source.output(100, "Ω")
