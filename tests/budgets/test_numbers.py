from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.errors import InputError
from budgets.numbers import format_decimal, format_number, parse_number, round_result
from resources.language import using_language


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("text", ["0,02", "0.02", " +,02 ", "2e-2", "2E−2"])
def test_comma_and_point_read_alike_in_any_language(language, text):
    with using_language(language):
        assert parse_number(text) == 0.02


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1.234,5", "1,234.5", "1 000", "1_000", "--1", "1 K"])
def test_what_is_no_plain_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize(
    ("value", "options", "text"),
    [
        (25.544261, {}, "25.544261"),
        (0.1 + 0.2, {}, "0.3"),
        (1200.0, {}, "1200"),
        (-0.001, {"decimals": 2}, "0.00"),
        (-0.0, {"sign": True}, "0"),
        (2.675, {"decimals": 2, "sign": True}, "+2.68"),
        (0.09996, {"digits": 3}, "0.100"),
        (12345, {"digits": 2}, "12000"),
        (-4.183e-12, {}, "-4.183e-12"),
    ],
)
def test_format(value, options, text):
    assert format_number(value, **options) == text
    with using_language("de"):
        assert format_number(value, **options) == text.replace(".", ",")


@pytest.mark.parametrize(
    ("value", "expanded", "always_up", "texts"),
    [
        (20.0349, 0.0996, False, ("20.03", "0.10")),
        (1, 0.14, True, ("1.00", "0.14")),
        (1, 0.28, True, ("1.00", "0.28")),
        (1, 0.1 + 0.2, True, ("1.00", "0.30")),
        (168.432, 0.00932, True, ("168.4320", "0.0094")),
        (168.432, 0.00932, False, ("168.4320", "0.0093")),
        (350.015 - 350, 0.25, False, ("0.02", "0.25")),
        (-0.001, 0.25, False, ("0.00", "0.25")),
        (12345, 678, False, ("12350", "680")),
        (10_000_000.000012, 2.1e-5, False, ("10000000.000012", "0.000021")),
        (1.5, 0, False, ("1.5", "0")),
    ],
)
def test_result_is_rounded_in_decimal(value, expanded, always_up, texts):
    assert tuple(map(format_decimal, round_result(value, expanded, always_up=always_up))) == texts


@settings(derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False, min_value=-1e300, max_value=1e300))
def test_a_written_number_reads_back(value):
    assert parse_number(format_number(value)) == pytest.approx(value, rel=1e-11, abs=0)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text("0123456789.,eE+-− _²٣", max_size=10))
def test_any_entry_gives_what_python_reads_or_an_input_error(text):
    with suppress(InputError):
        assert parse_number(text) == float(text.replace(",", ".").replace("−", "-").replace(" ", ""))
