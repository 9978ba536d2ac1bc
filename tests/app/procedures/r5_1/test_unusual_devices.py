"""Devices that annex A does not have, against their published equations and a calculation by hand in GTC."""

import pytest
from GTC import exp, type_b, ureal

from app.procedures.r5_1 import Points
from app.procedures.r5_1._transmitter import Surroundings
from budgets.sensors import BetaThermistor, standard_sensor
from tests.app.procedures.r5_1.desk import desk, device, result, run_through, scattered, still_open

NTC = BetaThermistor(r_ref=10_000, beta=3950)


def within(half_width):
    return ureal(0, type_b.uniform(half_width))


def reference(t_c):
    """Table 4 with the desk's figures; those below a millikelvin are left out."""
    return ureal(t_c, 0.0125) + sum(map(within, (0.025, 0.01, 0.003, 0.03, 0.008, 0.025)))


def ohmmeter(ohm):
    return ureal(ohm, 0.0025) + within(6e-5 * ohm + 0.002) + within(0.0005)


def measured(own, points_c, signal, **more):
    """The device gives ``signal`` at the first point."""
    data = desk(Points(temperatures_c=points_c), devices=[own], **more)
    first = {own.uid: scattered(signal, 1e-7)}
    return run_through(data, signals=lambda task: first if task.setpoint_c == points_c[0] else None)


def pt1000(t):
    return 1000 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2 - 4.183e-12 * (t - 100) * t**3)


def ni100(t):
    return 100 * (1 + 5.485e-3 * t + 6.65e-6 * t**2 + 2.805e-11 * t**4 - 2e-17 * t**6)


def ntc(t):
    return 10_000 * exp(3950 * (1 / (t + 273.15) - 1 / 298.15))


@pytest.mark.parametrize(
    ("sensor", "equation"), [(standard_sensor("pt1000"), pt1000), (standard_sensor("ni100"), ni100), (NTC, ntc)]
)
def test_a_sensor_that_reads_too_warm_below_zero(sensor, equation):
    ohm = float(equation(-19.7))
    data = measured(device(sensor=sensor), (-20, 40), ohm)
    by_hand = ohmmeter(ohm) - equation(reference(-20) + within(0.03))
    point = result(data).points[0]
    assert not still_open(data)
    assert (point.reading, point.deviation, point.deviation_k) == pytest.approx((ohm, by_hand.x, 0.3), rel=1e-5)
    assert pytest.approx(2 * by_hand.u, rel=0.003) == point.case.result.U


def test_a_transmitter_whose_current_falls():
    own = device(kind="transmitter", span_from_c=-50, span_to_c=150, from_ma=20, to_ma=4)
    data = measured(own, (-50, 150), 20.04, each=[Surroundings(ambient_ma=0.006, load_ma=0.008)])
    current = ureal(20.04, 0.00075) + sum(map(within, (5e-4 * 20.04 + 0.005, 0.006, 0.008)))
    by_hand = -50 + (current - 20) / -0.08 - reference(-50) + within(0.03)
    point = result(data).points[0]
    assert not still_open(data)
    assert (point.deviation, point.deviation_k) == pytest.approx((0.04, -0.5))
    assert point.expanded_k == pytest.approx(2 * by_hand.u, rel=0.003)
