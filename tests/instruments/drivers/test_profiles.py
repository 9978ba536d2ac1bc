"""A lab's own profiles, and the manual's page about them."""

import re

import pytest

from budgets.errors import InputError
from instruments.drivers import ChannelSetup, InstrumentSetup, connect, profile_problems, profiles
from tests.conftest import ROOT
from tests.instruments.drivers.peer import outcomes, talking

MANUAL = (ROOT / "docs" / "instruments.md").read_text(encoding="utf-8")
METER, BATH, VARIANT = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_meter_works_as_windows_saves_it(own_profile, encoding):
    key = own_profile(METER.replace("\n", "\r\n"), encoding=encoding)
    script = "*IDN? -> SAMPLE,TM-2,17,1.0\nRANGE 2,500\nMEAS? 2 -> 138.5055"
    with talking(key, script) as meter:
        meter.configure([ChannelSetup(channel="2")])
        assert outcomes(meter.read_scan()) == [138.5055]


def test_the_manuals_bath_works(own_profile):
    script = "ID? -> SAMPLE BATH\nUNIT? -> C\nSET 50.00\nSET? -> 50.00\nRUN\nUNIT? -> C\nTEMP? -> 49.98"
    with talking(own_profile(BATH), script) as bath:
        assert (bath.set_point_c(50), bath.read_temperature_c()) == (50, 49.98)


def test_a_variant_takes_the_rest_from_a_shipped_profile(own_profile):
    own_profile(VARIANT)
    variant, shipped = profiles()["own"], profiles()["keithley-27xx"]
    assert (variant.four_wire_offset, variant.measure) == (20, shipped.measure)
    assert variant.notes == ("The lab's own profile.",)


def test_the_manual_lists_every_profile_with_its_confidence():
    rows = dict(re.findall(r"^\| `([\w-]+)` \|[^|]+\| (manual|two drivers|one driver) \|", MANUAL, re.MULTILINE))
    assert rows == {key: profile.confidence for key, profile in profiles().items()}
    assert all("not tried on hardware" in profile.notes[0] for profile in profiles().values())


SOURCE = 'format = 1\ntitle = "Sample"\nbased_on = "fluke-55xxa"\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title = ", "not valid TOML"),
        ("", "format: must be 1"),
        (METER.replace("format = 1", "format = 2"), "newer Icepoint"),
        (METER.replace('"meter"', '"oven"'), "family: must be one of meter, scanner"),
        (METER.replace("read =", "raed ="), "read: is missing"),
        (METER.replace("MEAS? <channel>", "MEAS? <chanel>"), "<chanel> has no value"),
        (METER.replace("MEAS? <channel>", "MEAS?"), "must contain <channel>"),
        (METER.replace("MEAS? <channel>", "MEAS?\\n<channel>"), "read: must be one line"),
        (METER.replace(",TM-2,", "("), "identity expect: is not a regular expression"),
        (METER.replace("read =", "reply = '.*'\nread ="), "reply: needs the group"),
        (METER.replace('"ohm"', '"V"'), "measure 1: “V” is not a unit"),
        (METER.replace('"1-2"', '"1;*RST"'), "inputs: a channel is a number"),
        (METER.replace('"1-2"', '"1-9999"'), "at most 1000"),
        (METER.replace("[125, 500]", "[500, 125]"), "ranges must rise"),
        (METER.replace("read =", 'currents = [{ ma = 1, code = "1" }]\nread ='), "must contain <current>"),
        (BATH.replace("<value>", "50"), "set must contain <value>"),
        (BATH.replace("read_back", "# read_back"), "read_back: is missing"),
        (VARIANT.replace("keithley-27xx", "../x"), "no shipped profile"),
        (SOURCE + 'standby = ["STBY"]', "need a step with expect"),
        (SOURCE + 'output = [{ quantity = "voltage", unit = "V", highest = 1e6, set = ["OUT <value>"] }]', "10000 mV"),
    ],
    ids=lambda value: value if len(value) < 45 else "file",
)
def test_a_bad_profile_is_named_and_leaves_the_others_alone(own_profile, text, cause):
    own_profile(text, "bad")
    own_profile(METER, "good")
    assert {"good", "keysight-34970a"} <= profiles().keys()
    assert "bad" not in profiles()
    (problem,) = profile_problems()
    assert re.fullmatch(f".*bad.toml: .*{re.escape(cause)}.*", problem)
    with pytest.raises(InputError, match=re.escape(cause)):
        connect(InstrumentSetup(profile="bad", address="COM1"))


def test_a_shipped_profile_cannot_be_replaced_unnoticed(own_profile):
    own_profile(METER, "julabo")
    assert profiles()["julabo"].role == "heat source"
    assert "a shipped profile has this name" in profile_problems()[0]


def test_an_unknown_profile_is_refused():
    with pytest.raises(InputError, match="no instrument profile “absent”"):
        connect(InstrumentSetup(profile="absent", address="COM1"))
