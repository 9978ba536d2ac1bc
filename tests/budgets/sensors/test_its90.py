import json
import math

import pytest

from budgets.sensors import FIXED_POINTS, Its90, OutOfRangeError, Subrange, fit_curve
from tests.budgets.sensors.samples import SUBRANGES, sprt

TABLE_1 = {  # of the ITS-90: t90 in °C and W_r
    "e-H2": (-259.3467, 0.00119007),
    "Ne": (-248.5939, 0.00844974),
    "O2": (-218.7916, 0.09171804),
    "Ar": (-189.3442, 0.21585975),
    "Hg": (-38.8344, 0.84414211),
    "H2O": (0.01, 1.0),
    "Ga": (29.7646, 1.11813889),
    "In": (156.5985, 1.60980185),
    "Sn": (231.928, 1.89279768),
    "Zn": (419.527, 2.56891730),
    "Al": (660.323, 3.37600860),
    "Ag": (961.78, 4.28642053),
}
IDEAL = Its90(r_tpw=1, subrange=(Subrange(number=1), Subrange(number=6)))


@pytest.mark.parametrize("substance", TABLE_1)
def test_fixed_points_and_reference_functions_give_table_1(substance):
    t_c, w_r = TABLE_1[substance]
    assert FIXED_POINTS[substance].t_c == t_c
    assert IDEAL.signal(t_c) == pytest.approx(w_r, abs=1.1e-8)


@pytest.fixture
def scale(shared):
    return json.loads((shared / "reference" / "its90.json").read_bytes())


@pytest.mark.parametrize("number", range(1, 12))
def test_deviation_function_is_the_formula_of_table_5(scale, number):
    stated = scale["sub_ranges"][number - 1]
    sensor = sprt(number)
    names = dict(zip(stated["coefficients"], SUBRANGES[number].values(), strict=True))
    assert Subrange(number=number, **names) == sensor.subrange[0]
    assert sensor.subrange[0].range_c == (stated["t_min_C"], stated["t_max_C"])
    names |= {"ln": math.log, "W_Al": sensor.signal_or_nan(660.323) / sensor.r_tpw}
    for t_c, w_r in TABLE_1.values():
        if stated["t_min_C"] <= t_c <= stated["t_max_C"]:
            w = sensor.signal(t_c) / sensor.r_tpw
            assert w - eval(stated["deviation"], names | {"W": w}) == pytest.approx(w_r, abs=1.1e-8)


@pytest.mark.parametrize("number", range(1, 12))
def test_fixed_points_give_back_the_coefficients(scale, number):
    points = {point["name"]: point["t90_C"] for point in scale["fixed_points"]}
    t_c = [points[name] for name in scale["sub_ranges"][number - 1]["fixed_points"] if name != "e-H2" or number != 2]
    t_c += [-230.0] * (number == 2)
    r = [25.544261 if point_c == 0.01 else sprt(number).signal(point_c) for point_c in t_c]
    fit = fit_curve("its90", t_c, r, subranges=[number])
    assert fit.sensor.subrange[0].coefficients == pytest.approx(SUBRANGES[number], rel=1e-4, abs=0)
    assert fit.sensor.r_tpw == 25.544261
    assert fit.residuals_k == pytest.approx([0] * len(t_c), abs=3e-6)
    assert fit.residual_sd_k is None


def test_subrange_2_is_calibrated_at_hydrogen_but_not_used_there():
    t_c = [t_c for t_c, _w_r in TABLE_1.values() if t_c < 1]
    fit = fit_curve("its90", t_c, sprt(1).signal(t_c), subranges=[2])
    assert fit.residuals_k == pytest.approx([0] * 6, abs=3e-6)
    assert fit.sensor.range_c == (-248.5939, 0.01)


def test_the_narrower_subrange_is_used_where_two_overlap():
    narrow = Subrange(number=5, a=-1.6e-4, b=0)
    sensor = sprt(4, 8).changed(subrange=(*sprt(4, 8).subrange, narrow))
    assert sensor.signal([-20, 20]) == pytest.approx(sensor.changed(subrange=(narrow,)).signal([-20, 20]), abs=1e-12)
    assert sensor.signal([-50, 50]) == pytest.approx(sprt(4, 8).signal([-50, 50]), abs=1e-12)


def test_the_triple_point_resistance_reads_0_01_c_on_either_side():
    for numbers in ([4], [8], [4, 8], [5]):
        assert sprt(*numbers).temperature_c(25.544261) == pytest.approx(0.01, abs=3e-6)


def test_clause_1_allows_extrapolation_from_argon_to_77_3_k_only():
    sensor = sprt(4, 8)
    assert sensor.temperature_c(sensor.signal(77.3 - 273.15)) == pytest.approx(-195.85)
    assert "uncertainty must be increased" in sensor.extrapolation_warning(-195.85)
    assert not sensor.extrapolation_warning(-189.35)
    assert not sprt(3).extrapolation_warning(-195.85)
    assert not sensor.changed(calibrated_from_c=-195.8).extrapolation_warning(-195.85)
    with pytest.raises(OutOfRangeError):
        sensor.signal(76 - 273.15)
    with pytest.raises(OutOfRangeError):
        sensor.changed(calibrated_from_c=-80).signal(-85)
    with pytest.raises(OutOfRangeError):
        sensor.signal(421)
