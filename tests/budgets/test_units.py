import math
import subprocess
import sys
from contextlib import suppress

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.errors import InputError
from budgets.units import convert, parse_unit, parse_value, split_value
from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("Ω", ["\u2126", "\u03a9", "Ohm", "ohms"]),
        ("mΩ", ["mOhm", "m\u2126"]),
        ("MΩ", ["MOhm"]),
        ("µV", ["\u00b5V", "\u03bcV", "uV"]),
        ("µΩ/K", ["uOhm / K"]),
        ("°C", ["°C", "℃", "degC", "deg C", "° C", "ºC"]),
    ],
)
def test_spellings_are_the_same_unit(unit, spellings):
    for spelling in spellings:
        assert split_value(f"−1,5 {spelling}") == split_value(f"-1.5{spelling}") == (-1.5, unit)


def test_a_temperature_has_an_offset_and_a_difference_has_none():
    assert convert(20, "°C", "°F", difference=False) == 68
    assert convert(1, "K", "°F", difference=True) == 1.8
    assert convert(273.15, "K", "°C", difference=False) == 0
    assert parse_value("32 °F", "°C") == 0
    assert parse_value("1.8 °F", "K") == 1
    assert parse_value("0.02 °C", "mK") == 20
    assert parse_value("25", "K", typed_in="mK") == 0.025
    assert parse_value("1 Ω/°F", "Ω/°C") == 1.8


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("25 mK", "°C"),
        ("1 V", "Ω"),
        ("20 C", "°C"),
        ("1 blorp", "K"),
        ("3 dB", ""),
        ("1 W/m·K", "W/(m·K)"),
        ("1 m^9^9^9", "m"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(text, unit):
    with pytest.raises(InputError):
        parse_value(text, unit)


def test_factors_agree_with_pint():
    registry = pint.UnitRegistry()
    everyday = [
        prefix + name for prefix in ("n", "µ", "m", "", "k", "M") for name in ("K", "Ω", "V", "A", "W", "Pa", "m", "s")
    ]
    for name in [*everyday, "h", "min", "ppm", "kg/m^3", "W/(m*K)", "mbar", "N*m", "m/s²", "kJ/kg/K", "GHz", "deg"]:
        base = registry.Quantity(1.0, name).to_base_units()
        powers = [
            base.dimensionality.get(f"[{key}]", 0) for key in ("length", "mass", "time", "current", "temperature")
        ]
        assert parse_unit(name).factor == pytest.approx(base.magnitude, rel=1e-12, abs=0), name
        assert list(parse_unit(name).dimension[:5]) == powers, name


def test_the_examples_need_neither_pint_nor_scipy():
    program = (
        "import sys; from budgets.gum import evaluate; from budgets.templates import shipped_templates;"
        "[evaluate(t.read()) for t in shipped_templates()]; print({'pint', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).strip() == "set()"


_PIECES = [*"KmΩVC°F/*·^()-19 %²⁻_", "deg", "nan", "inf", "kg", "pi", "dB", "**", "delta_degC", "dimensionless", "\0"]


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.lists(st.sampled_from(_PIECES), max_size=7).map("".join) | st.text(max_size=8))
def test_any_entry_gives_a_value_or_an_input_error(text):
    with suppress(InputError):
        unit = parse_unit(text)
        assert 0 < unit.factor < math.inf
        assert parse_unit(unit.name) == unit
