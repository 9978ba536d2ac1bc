"""Equipment that is incomplete, beyond its range, or dead."""

import numpy as np
import pytest
from GTC import type_b, ureal

from app.procedures.bench import Wire
from app.procedures.equipment import Bridge, Meter, ReferenceThermometer, StandardResistor, Thermostat
from app.procedures.evaluation import obstacles
from app.procedures.fitness import FitnessReasons, Reason
from app.procedures.r5_1 import Points
from app.procedures.r5_1._heat_source import HEAT_SOURCE, Survey
from app.reports._content import Content
from budgets.sensors import Its90, Polynomial, Subrange, standard_sensor
from tests.app.procedures.r5_1.desk import (
    BLOCK,
    METER,
    READOUT,
    REFERENCE,
    desk,
    device,
    result,
    run_through,
    said,
    stated,
    step_1,
    still_open,
)

TO_250 = standard_sensor("pt100").changed(calibrated_from_c=0, calibrated_to_c=250)
REASON = Reason(item="reference", reason="Agreed with the customer", extrapolation_k=0.1)


def wired(data, **wires):
    return data.with_job(data.job.changed(bench=data.job.bench.changed(wiring=data.job.bench.wiring | wires)))


def beyond(*reasons, sensor=TO_250, points_c=(0, 200, 300), more=()):
    equipment = (REFERENCE.changed(sensor=sensor), *more, BLOCK, READOUT, METER)
    data = desk(Points(temperatures_c=points_c), FitnessReasons(reasons=reasons), equipment=equipment)
    return wired(data, reference=Wire(instrument="readout", by="typed"))


def departures(data):
    return dict(Content(data, data.job.devices[0], None).method)["Departures from the method"]


def test_a_reason_takes_a_reference_beyond_its_range_as_a_departure():
    assert "is calibrated for 300 °C" in obstacles(beyond())[0].text
    assert obstacles(beyond(REASON)) == []
    # IEC 60751, table 1: 212.0515 Ω at 300 °C.
    data = run_through(
        beyond(REASON), signals=lambda task: {"reference": [212.0515] * 2} if task.setpoint_c == 300 else None
    )
    inside, outside = map(step_1, result(data).points[1:])
    assert not still_open(data)
    assert "δT_Range" not in stated(inside)
    table_4 = ureal(300, 0.0125) + sum(
        ureal(0, type_b.uniform(a)) for a in (0.025, 0.01, 0.003, 0.03, 0.008, 0.025, 0.1)
    )
    assert outside.value == pytest.approx(300, abs=1e-4)
    assert outside.u == pytest.approx(table_4.u, rel=1e-3)
    assert departures(data) == (
        "Reference is calibrated from 0 °C to 250 °C, but is used at 300 °C. Its curve is extrapolated; "
        "the uncertainty includes ±0.1 K for that. Reason: Agreed with the customer"
    )
    assert not result(data.with_job(data.job.with_inputs(FitnessReasons()))).points


def test_an_extrapolated_reference_may_share_its_meter_with_the_device():
    data = run_through(wired(beyond(REASON), reference=Wire(instrument="meter", by="typed")))
    assert not still_open(data)


def test_an_extrapolated_point_has_no_result_until_its_uncertainty_is_entered():
    data = beyond(REASON.changed(extrapolation_k=None))
    assert obstacles(data) == []
    assert "enter the uncertainty of the extrapolation" in said(data, "bench", "open")
    assert [point.nominal_c for point in result(run_through(data)).points] == [0, 200]


def test_a_block_that_overshoots_the_calibrated_range_is_a_departure_too():
    data = beyond(REASON, points_c=(0, 250))
    assert departures(run_through(data)) == "None"
    data = run_through(data, lambda task, key: 2.0)
    assert "but is used at 252 °C" in departures(data)
    assert stated(step_1(result(data).points[1]))["δT_Range"] == 0.1


def test_a_readout_that_shows_degrees_does_not_extrapolate_in_silence():
    data = wired(beyond(points_c=(0, 250)), reference=Wire(instrument="readout", by="typed", shows_temperature=True))
    assert "252 °C is outside the range" in still_open(run_through(data, lambda task, key: 2.0))[0]


def test_a_calibrated_standard_goes_before_an_extrapolated_one():
    data = beyond(REASON, more=[REFERENCE.changed(uid="second", name="Second")])
    assert data.plan[-1].mounted == ("second", "Probe")
    assert departures(data) == "None"


@pytest.mark.parametrize(
    ("sensor", "t_c"),
    [
        (TO_250.changed(c=None), -20),
        (Its90(r_tpw=25.5, subrange=(Subrange(number=9, a=0, b=0),)), 300),
        (Polynomial(coefficients=(100, 0.385), calibrated_from_c=0, calibrated_to_c=250), 300),
    ],
)
def test_no_reason_takes_a_curve_to_where_it_is_not_defined(sensor, t_c):
    assert f"can be used at {t_c} °C" in obstacles(beyond(REASON, sensor=sensor, points_c=(100, t_c)))[0].text


def test_the_bench_names_all_missing_figures_at_once():
    equipment = (
        ReferenceThermometer(uid="reference", name="Reference"),
        Thermostat(uid="block", name="Bath", design="bath"),
        Bridge(uid="readout", name="Bridge"),
        StandardResistor(name="Resistor"),
        Meter(uid="meter", name="Meter"),
    )
    devices = [device(), device("Loop", kind="transmitter", span_to_c=400)]
    assert said(desk(devices=devices, equipment=equipment), "bench", "open").split(" | ") == [
        "Reference: enter Calibration uncertainty U; Interpolation ±; Drift ±; Hysteresis ±; Diameter.",
        "Bridge: enter Thermal EMF ±; Resolution in temperature; Calibration uncertainty U; Drift ±.",
        "Resistor: enter Calibration uncertainty U; Drift ±; Effect of its temperature ±.",
        "Bath: enter Lowest temperature; Highest temperature; Fluid.",
        "Meter: enter Calibration uncertainty U (Ω); Drift ± (Ω); Resolution (Ω); Thermal EMF ±; "
        "Calibration uncertainty U (mA); Drift ± (mA).",
    ]


def surveyed(*dead):
    """The second thermometer reads 0.5 K more than the first, and 40 mK less when raised. The dead give up there."""
    equipment = (REFERENCE, BLOCK.changed(characterisations=()), READOUT, METER)
    data = desk(
        Survey(measure=True), Points(temperatures_c=(0, 100)), devices=[device("A"), device("B")], equipment=equipment
    )
    channels = {"A": "meter", "B": "meter", "reference": "readout"}
    data = wired(data, **{key: Wire(instrument=meter, channel=key) for key, meter in channels.items()})

    def signals(task):
        raised = task.title.endswith("raised")
        warmer_k = {"reference": 0.0, "A": 0.0, "B": 0.5 - 0.04 * raised}
        read = {each.key: [each.sensor.signal(task.setpoint_c + warmer_k[each.key])] * 300 for each in task.channels}
        return read | {key: [np.nan] for key in dead if raised or task.step == "points"}

    return run_through(data, signals=signals)


def test_the_next_thermometer_takes_a_survey_over_from_a_dead_one():
    data = surveyed("A")
    assert "A gave too few valid readings in the survey, so B is moved instead" in said(data, "heat-source", "warning")
    lines = HEAT_SOURCE.keeps(data)[0].characterisations
    assert [(line.axial_k, line.radial_k) for line in lines] == [pytest.approx((0.04, 0), abs=1e-5)] * 2
    assert not result(data, 0).points
    assert all("not connected" in text for text in still_open(data, 1))  # the desk has no links
    assert [point.deviation_k for point in result(data, 1).points] == pytest.approx([0.5, 0.5], abs=1e-5)
    assert not data.with_job(data.job.without_device("A")).pending()


def test_a_survey_that_no_thermometer_came_through_says_what_to_do():
    assert "the survey has no result, since A, B gave too few" in said(surveyed("A", "B"), "heat-source", "open")
