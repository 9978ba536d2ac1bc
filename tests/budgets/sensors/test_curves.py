"""The curves against published tables, and what every curve promises."""

import csv
import math

import numpy as np
import pytest

from budgets.errors import InputError
from budgets.sensors import (
    STANDARD_SENSORS,
    BetaThermistor,
    CallendarConstants,
    CallendarVanDusen,
    Conversion,
    Copper,
    Its90,
    Nickel,
    OutOfRangeError,
    Polynomial,
    SteinhartHart,
    Transmitter,
    interpolated_table,
    standard_sensor,
)
from tests.budgets.sensors.samples import SAMPLES

PT100 = standard_sensor("pt100")
TYPE_K = standard_sensor("type-k")
EVERY = [*map(standard_sensor, STANDARD_SENSORS), *SAMPLES]


@pytest.mark.parametrize(
    ("sensor", "decimals", "table"),
    [
        (PT100, 2, {-200: 18.52, -100: 60.26, 50: 119.40, 100: 138.51, 200: 175.86, 500: 280.98, 850: 390.48}),
        (standard_sensor("pt100-gost"), 2, {-200: 17.24, -100: 59.64, 100: 139.11, 500: 283.85, 850: 395.16}),
        (standard_sensor("ni1000"), 1, {-60: 695.2, -20: 893.0, 20: 1112.4, 100: 1617.8, 160: 2065.9}),
        (Nickel(r0=100, curve="Ni617"), 2, {-60: 69.45, 50: 129.17, 100: 161.72, 150: 198.68, 180: 223.21}),
        (standard_sensor("cu100"), 2, {-180: 20.53, -100: 56.54, -50: 78.46, 50: 121.40, 200: 185.60}),
        (Copper(r0=100, curve="Cu426"), 2, {-50: 78.70, 100: 142.60}),
    ],
    ids=lambda value: getattr(value, "title", ""),
)
def test_resistance_tables_of_iec_60751_din_43760_and_gost_6651(sensor, decimals, table):
    assert sensor.signal(list(table)) == pytest.approx(list(table.values()), abs=0.5 * 10**-decimals)
    assert sensor.temperature_c(list(table.values())) == pytest.approx(list(table), abs=0.02)


def test_thermocouple_tables_of_nist_monograph_175(shared):
    with (shared / "reference" / "thermocouple_table.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["type"] for row in rows} == set("BEJKNRST")
    for row in rows:
        emf_mv = standard_sensor(f"type-{row['type']}").signal(float(row["t_C"]))
        assert emf_mv == pytest.approx(float(row["emf_mV"]), abs=0.000501), row


@pytest.mark.parametrize(
    ("letter", "t_c", "emf_mv"),
    [
        ("b", 1000, 4.834),
        ("e", 100, 6.319),
        ("j", 100, 5.269),
        ("k", 100, 4.096),
        ("n", 100, 2.774),
        ("r", 1000, 10.506),
        ("s", 1000, 9.587),
        ("t", 100, 4.279),
    ],
)
def test_one_nist_value_of_each_type(letter, t_c, emf_mv):
    assert round(standard_sensor(f"type_{letter}").signal(t_c), 3) == emf_mv


def test_pt1000_below_zero_uses_the_c_term():
    assert standard_sensor("pt1000").temperature_c(602.5584) == pytest.approx(-100, abs=1e-6)


def test_reference_junction_adds_voltages_not_temperatures():
    assert round(Conversion.from_signal(TYPE_K, -4.5539, junction_c=25).t_c, 1) == -100.0
    assert round(Conversion.from_temperature(TYPE_K, -100, junction_c=25).signal, 4) == -4.5539


def test_type_k_is_inverted_below_the_published_inverse_polynomials():
    assert round(TYPE_K.temperature_c(-6.070), 1) == -212.7


def test_type_b_refuses_an_emf_that_it_gives_twice():
    type_b = standard_sensor("type-b")
    with pytest.raises(OutOfRangeError, match="twice"):
        type_b.temperature_c(type_b.signal(25))
    assert type_b.temperature_c(type_b.signal(45)) == pytest.approx(45)


@pytest.mark.parametrize("sensor", EVERY, ids=lambda sensor: sensor.title)
def test_inverse_solves_the_forward_function_to_a_microkelvin(sensor):
    low, high = sensor.range_c
    t_c = np.linspace(43 if sensor == standard_sensor("type-b") else low, high, 4001)
    assert np.abs(sensor.temperature_c(sensor.signal(t_c)) - t_c).max() < 1e-6
    for one_c in t_c[::100]:
        back_c = sensor.temperature_c(sensor.signal(one_c))
        assert type(back_c) is float
        assert abs(back_c - one_c) < 1e-6


@pytest.mark.parametrize("sensor", EVERY, ids=lambda sensor: sensor.title)
def test_slope_is_the_derivative(sensor):
    t_c = np.linspace(*sensor.range_c, 37) + 0.0371
    difference = (sensor.signal(t_c + 0.002) - sensor.signal(t_c - 0.002)) / 0.004
    assert sensor.slope(t_c) == pytest.approx(difference, rel=1e-5)
    assert sensor.slope(float(t_c[5])) == pytest.approx(difference[5], rel=1e-5)


@pytest.mark.parametrize("sensor", EVERY, ids=lambda sensor: sensor.title)
def test_out_of_range_is_an_error_when_typed_and_nan_when_live(sensor):
    low, high = sensor.range_c
    for convert, live, good, bad in [
        (sensor.signal, sensor.signal_or_nan, high, [low - 20, high + 20, math.inf, math.nan]),
        (sensor.temperature_c, sensor.temperature_c_or_nan, sensor.signal(high), [9.9e37, -9.9e37, math.nan]),
    ]:
        for value in bad:
            assert math.isnan(live(value))
            with pytest.raises(OutOfRangeError, match="outside the range"):
                convert(value)
            with pytest.raises(OutOfRangeError):
                convert([good, value])
            assert np.isnan(live(np.array([[good], [value]]))).tolist() == [[False], [True]]


def test_a_reading_a_hair_outside_the_calibrated_range_is_converted_but_extrapolation_is_not():
    sensor = PT100.changed(calibrated_from_c=0, calibrated_to_c=400)
    assert sensor.range_c == (0, 400)
    assert sensor.temperature_c(PT100.signal([-0.002, 400.03])) == pytest.approx([-0.002, 400.03])
    for t_c in (-0.6, 400.6):
        with pytest.raises(OutOfRangeError, match="0 °C to 400 °C"):
            sensor.temperature_c(PT100.signal(t_c))


def test_platinum_without_c_is_not_used_below_zero():
    with pytest.raises(OutOfRangeError):
        PT100.changed(c=None).signal(-100)


def test_alpha_delta_beta_of_iec_60751():
    constants = CallendarConstants(alpha=0.00385055, delta=1.49979, beta=0.10863)
    sensor = CallendarVanDusen(r0=100, **constants.a_b_c)
    assert sensor.signal([-100, 100, 400]) == pytest.approx([60.25584, 138.5055, 247.092], abs=2e-5)
    assert dict(PT100.callendar_constants) == pytest.approx(dict(constants), rel=1e-4)


def test_thermistor_of_the_ysi_44006_table():
    sensor = SteinhartHart(a=1.032e-3, b=2.387e-4, c=1.580e-7)
    assert sensor.temperature_c([29490, 10000, 3893]) == pytest.approx([0, 25, 50], abs=0.1)


def test_beta_thermistor_follows_its_definition():
    sensor = BetaThermistor(r_ref=10_000, beta=3977)
    assert sensor.signal([25, 85]) == pytest.approx([10_000, 10_000 * math.exp(3977 * (1 / 358.15 - 1 / 298.15))])


def test_transmitter_follows_to_the_ends_of_its_live_range():
    sensor = Transmitter(low_c=0, high_c=160)
    assert sensor.temperature_c([3.8, 4, 12, 20.5]) == pytest.approx([-2, 0, 80, 165])
    assert np.isnan(sensor.temperature_c_or_nan([3.6, 21])).all()  # the failure signals of NAMUR NE 43


@pytest.mark.parametrize(
    ("kind", "values", "cause"),
    [
        (CallendarVanDusen, dict(PT100) | {"b": -5.775e-5}, "check its exponent"),
        (CallendarVanDusen, dict(PT100) | {"b": 5.775e-7}, "check its sign"),
        (CallendarVanDusen, dict(PT100) | {"b": -5.775e-6}, "no steadily rising"),
        (CallendarVanDusen, dict(PT100) | {"a": 3.9083}, "a: must be less"),
        (CallendarVanDusen, dict(PT100) | {"calibrated_from_c": 400, "calibrated_to_c": 0}, "from low to high"),
        (SteinhartHart, {"a": 1.1e-3, "b": 2.3e-4, "c": 0.87}, "c: must be less"),
        (Transmitter, {"low_c": 10, "high_c": 10}, "span"),
        (Polynomial, {"coefficients": [1, 2]}, "both ends"),
        (Its90, {"r_tpw": 25, "subrange": [{"number": 8, "a": 1e-4}]}, "takes the coefficients a, b, but has a"),
        (Its90, {"r_tpw": 25, "subrange": [{"number": 10, "a": 0, "b": 1e-5}]}, "takes the coefficients a,"),
        (Its90, {"r_tpw": 25, "subrange": [{"number": 8}, {"number": 8}]}, "only once"),
        (Its90, {"r_tpw": 25, "subrange": [{"number": 10, "a": 1}]}, "no steadily rising"),
    ],
)
def test_impossible_curves_are_refused(kind, values, cause):
    with pytest.raises(InputError, match=cause):
        kind.checked(values)


def test_standard_names():
    assert standard_sensor("Pt25.5").signal(0) == 25.5
    assert STANDARD_SENSORS["pt100"] == "Pt100 (IEC 60751)"
    with pytest.raises(InputError, match="there are pt100"):
        standard_sensor("ni120")


def test_interpolated_table_keeps_to_the_calibrated_range():
    table = interpolated_table(PT100.changed(calibrated_from_c=0.01, calibrated_to_c=199.97), 100)
    assert [[str(cell) for cell in row] for row in table.rows] == [
        ["0", "100.0000", "0.3908"],
        ["100", "138.5055", "0.3793"],
        ["200", "175.8560", "0.3677"],
    ]
    for step_k in (0, -1, 1e-6, math.nan):
        with pytest.raises(InputError, match="step"):
            interpolated_table(PT100, step_k)
