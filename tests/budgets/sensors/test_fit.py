import statistics

import numpy as np
import pytest

from budgets.errors import InputError
from budgets.sensors import OutOfRangeError, fit_curve, format_coefficient, standard_sensor
from resources.language import using_language
from tests.budgets.sensors.samples import sprt

IEC_60751 = {-100: 60.25584, -50: 80.306282, 0: 100.0, 100: 138.5055, 200: 175.856, 300: 212.0515, 400: 247.092}
PT100 = standard_sensor("pt100")


def test_the_table_of_iec_60751_gives_its_coefficients():
    fit = fit_curve("cvd", list(IEC_60751), list(IEC_60751.values()))
    assert fit.coefficients == pytest.approx(
        {"r0": 100, "a": 3.9083e-3, "b": -5.775e-7, "c": -4.183e-12}, rel=1e-5, abs=0
    )
    assert fit.sensor.range_c == (-100, 400)
    assert not fit.warnings


def test_an_ice_point_a_hair_below_zero_gives_no_c():
    fit = fit_curve("cvd", [-0.002, 100, 200, 300, 400], [99.9993, 138.5055, 175.856, 212.0515, 247.092])
    assert list(fit.coefficients) == ["r0", "a", "b"]
    assert "C" not in fit.equation
    assert fit.sensor.temperature_c(99.9993) == pytest.approx(-0.002, abs=1e-4)
    with pytest.raises(OutOfRangeError):
        fit.sensor.signal(-20)


def test_residuals_and_their_standard_deviation_as_in_a_2():
    t_c = np.array([0, 100, 200, 300, 400.0])
    r = PT100.signal(t_c + np.array([0.01, -0.02, 0.03, -0.02, 0.01]))
    b, a, r0 = np.polyfit(t_c, r, 2)
    expected_k = (-a + np.sqrt(a * a - 4 * b * (r0 - r))) / (2 * b) - t_c
    fit = fit_curve("cvd", t_c, r)
    assert fit.residuals_k == pytest.approx(expected_k, abs=1e-8)
    assert fit.residuals_k[2] > 0  # the thermometer reads high there
    assert fit.residual_sd_k == pytest.approx(statistics.stdev(expected_k), rel=1e-3)


def test_steinhart_hart_of_the_ysi_44006_table():
    fit = fit_curve("steinhart-hart", [0, 25, 50], [29490, 10000, 3893])
    assert fit.coefficients == pytest.approx({"a": 1.032e-3, "b": 2.387e-4, "c": 1.580e-7}, rel=0.02)
    assert fit.residual_sd_k is None
    assert "forced through" in fit.warnings[0]


def test_polynomial_agrees_with_numpy():
    t_c = np.linspace(0, 1000, 11)
    emf_mv = standard_sensor("type-s").signal(t_c)
    fit = fit_curve("polynomial", t_c, emf_mv, degree=5, unit="mV")
    assert list(fit.coefficients.values()) == pytest.approx(np.polyfit(t_c, emf_mv, 5)[::-1], rel=1e-7, abs=0)
    assert fit.sensor.unit == "mV"


@pytest.mark.parametrize(
    ("t_c", "numbers"),
    [
        ([0.002, 100, 200, 300, 400], [8]),
        ([-80, -40, -0.3, 50, 100, 200], [4, 9]),
        ([-30, -10, 0, 20], [5]),
        ([-195.8, -80, -40, 0], [4]),
    ],
)
def test_its90_by_comparison_picks_subranges_and_carries_the_ice_point_to_the_triple_point(t_c, numbers):
    fit = fit_curve("its90", t_c, sprt(*numbers).signal(t_c))
    assert [part.number for part in fit.sensor.subrange] == numbers
    assert fit.coefficients["r_tpw"] == pytest.approx(25.544261, abs=1e-6)
    assert fit.coefficients[f"a{numbers[0]}"] == pytest.approx(-1.5e-4, rel=2e-3)


def test_choosing_the_subrange_of_one_side_leaves_the_other_automatic():
    t_c = [-80, -40, 0.01, 50, 100]
    fit = fit_curve("its90", t_c, sprt(4, 8).signal(t_c), subranges=[8])
    assert list(fit.coefficients) == ["r_tpw", "a4", "b4", "a8", "b8"]


def test_its90_takes_a_given_triple_point_resistance():
    t_c = [231.928, 419.527]
    fit = fit_curve("its90", t_c, sprt(8).signal(t_c), r_tpw=25.544261)
    assert fit.coefficients == pytest.approx({"r_tpw": 25.544261, "a8": -1.5e-4, "b8": -2.1e-5})


@pytest.mark.parametrize(
    ("kind", "t_c", "options", "cause"),
    [
        ("cvd", [], {}, "no points"),
        ("cvd", [0, 100], {}, "is 2, and must be at least 3"),
        ("cvd", [0, 0.01, 100, 100.02, -0.002], {}, "is 2, and must be at least 3"),
        ("cvd", [-40, 0, 100], {}, "is 3, and must be at least 4"),
        ("cvd", [0, 100, 200], {"unit": "mV"}, "needs resistances"),
        ("steinhart-hart", [0, 100], {}, "too few"),
        ("steinhart-hart", [0, 50, 100, 150], {}, "do not follow"),
        ("polynomial", [0, 100, 200], {"degree": 3}, "too few"),
        ("polynomial", [0, 100, 200], {"degree": 0}, "degree"),
        ("its90", [0, 400], {}, "too few"),
        ("its90", [0, 200, 400, 600], {"subranges": [6]}, "too few"),
        ("its90", [100, 200, 400], {}, "needs a point at 0 °C"),
        ("its90", [0, 100, 200, 500], {"subranges": [8]}, "500 °C lies outside"),
        ("spline", [0, 100, 200], {}, "there are cvd"),
    ],
)
def test_refusals(kind, t_c, options, cause):
    with pytest.raises(InputError, match=cause):
        fit_curve(kind, t_c, PT100.signal(t_c), **options)


@pytest.mark.parametrize(("kind", "t_c"), [("cvd", [-40, 0, 100, 200, 300]), ("its90", [-80, -40, 0, 100, 200, 300])])
def test_a_side_without_a_point_to_spare_is_warned_of(kind, t_c):
    fit = fit_curve(kind, t_c, PT100.signal(t_c))
    assert fit.residual_sd_k is not None
    assert "Part of the range" in fit.warnings[0]


def test_a_mistyped_point_is_named():
    fit = fit_curve("cvd", [0, 100, 200, 300, 400], [100, 138.5055, 178.556, 212.0515, 247.092])
    assert "200 °C" in fit.warnings[0]


def test_coefficients_are_written_as_readouts_take_them():
    assert [format_coefficient(value) for value in (25.544261, 3.9083e-3, -4e-12, 0)] == [
        "25.544261",
        "3.9083E-03",
        "-4E-12",
        "0",
    ]
    with using_language("de"):
        assert format_coefficient(3.9083e-3) == "3,9083E-03"


@pytest.mark.parametrize(("degree", "warned"), [(3, False), (9, True)])
def test_a_polynomial_that_lies_in_digits_that_are_not_printed_is_warned_of(degree, warned):
    t_c = np.arange(300.0, 401, 10)
    ohm = PT100.signal(t_c + np.random.default_rng(1).normal(0, 0.01, len(t_c)))
    fit = fit_curve("polynomial", t_c, ohm, degree=degree)
    assert any("Choose a lower degree" in text for text in fit.warnings) == warned
