"""Properties of every shipped profile's reply forms."""

import math
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from instruments.drivers import profiles
from instruments.drivers._replies import PLAIN_REPLY, fields_of, huber_reading, huber_text, reading_of, text_of
from instruments.readings import Flag

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
values = st.floats(-1e6, 1e6).filter(lambda value: value == 0 or abs(value) > 1e-30)
SCANNER = profiles()["keysight-34970a"].reply
FORMS = sorted({getattr(profile, "reply", None) or profile.read_back_reply for profile in profiles().values()})


def ohms(reply, form=PLAIN_REPLY):
    return reading_of(fields_of(form, reply), "resistance", "Ω")


@seeded
@given(st.text("0123456789+-.,Ee CFKOtnaif:_{S°\x00\xff٣") | st.binary().map(lambda data: data.decode("latin-1")))
def test_any_reply_gives_a_flag_or_a_number_that_stands_in_it(reply):
    numbers = [float(text) for text in re.findall(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?", reply)]
    for form in FORMS:
        reading = reading_of(fields_of(form, reply), "temperature", "°C")
        assert reading.value in numbers if reading.good else math.isnan(reading.value)


@seeded
@given(values, st.sampled_from(["{!r}", "{:+.8E}", "{:.6f}", "{:.3e} OHM"]))
def test_a_number_keeps_all_its_digits(value, form):
    reply = form.format(value)
    assert ohms(reply) == (float(reply.split()[0]), Flag.GOOD)


@seeded
@given(st.floats(9e37, 1e308), st.sampled_from("+-"))
def test_huge_numbers_are_overloads(value, sign):
    assert ohms(f"{sign}{value:.8E}").flag == Flag.OVERLOAD


@seeded
@given(values, st.integers(0, 14), st.integers(0, 255).map(chr))
def test_a_scanner_reply_that_lost_or_gained_a_character_is_garbled(value, place, extra):
    reply = f"{value:+.8E}"
    assert ohms(reply, SCANNER).good
    for damaged in (reply[:place], reply[:place] + reply[place + 1 :], reply[:place] + extra + reply[place:]):
        assert ohms(damaged, SCANNER).flag == Flag.GARBLED


@seeded
@given(values, st.sampled_from(["V", "VDC", "C", "F", "K", "R", "mA", "Hz", "MOHM"]))
def test_another_unit_is_never_taken_for_ohms(value, unit):
    assert ohms(f"{value:.4f} {unit}").flag == Flag.GARBLED


def test_what_python_would_read_as_a_number_is_not_enough():
    for reply in ("nan", "inf", "1_000", "100,02", "٣", "1e", ".", "-", "1.0.0", "0x10", "1e99999999999999999999"):
        assert ohms(reply).flag == Flag.GARBLED


@seeded
@given(st.integers(-15099, 50000).filter(lambda hundredths: hundredths != 0x7FFF))
def test_huber_words_go_there_and_back(hundredths):
    assert huber_reading({"value": huber_text(hundredths / 100)}).value == hundredths / 100


@seeded
@given(st.floats(-100, 100))
def test_millivolts_are_sent_as_plain_decimal_volts(mv):
    text = text_of(mv, "voltage", "V")
    assert re.fullmatch(r"-?0(\.[0-9]*[1-9])?", text)
    assert math.isclose(float(text) * 1000, mv, rel_tol=1e-7, abs_tol=1e-9)
