"""The steps' verdicts, and what each carries into budget and certificate."""

import math

import numpy as np
import pytest

from app.procedures._common_steps import Conformity
from app.procedures.bench import Wire
from app.procedures.budget_edits import with_edit
from app.procedures.equipment import FixedPointCell
from app.procedures.evaluation import obstacles, step_state
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.measurements import LoggedSeries
from app.procedures.r5_1 import PROCEDURE, Points
from app.procedures.r5_1._circuit import Circuit, CircuitChecks
from app.procedures.r5_1._conformity import OwnClass
from app.procedures.r5_1._curve import Fitting
from app.procedures.r5_1._heat_source import Survey
from app.procedures.r5_1._immersion import Depth, Immersion
from app.procedures.r5_1._insulation import Insulation
from app.procedures.r5_1._leads import Leads
from app.procedures.r5_1._self_heating import SelfHeating
from app.procedures.r5_1._standards import Standards
from app.procedures.r5_1._stations import PointEntry
from app.procedures.r5_1._transmitter import Surroundings
from budgets.conformity import Specification
from budgets.errors import InputError
from budgets.gum.edit import replace_row
from budgets.sensors import BetaThermistor, Its90, Subrange, standard_sensor
from tests.app.procedures.r5_1.desk import (
    BLOCK,
    METER,
    READOUT,
    REFERENCE,
    desk,
    device,
    lines,
    note,
    result,
    rows_at,
    run_through,
    said,
    scattered,
    stated,
    step_1,
    still_open,
    titles,
)

PT100 = standard_sensor("pt100")
NTC = BetaThermistor(r_ref=10000, beta=3950, calibrated_from_c=-10, calibrated_to_c=100)
LUKEWARM = Points(temperatures_c=(0, 25, 50))
FAINT = Circuit(kind="unipolar", current_ma=0.01)
FIVE = Points(temperatures_c=(0, 100, 200, 300, 400))


def bench(*changed):
    return tuple(({item.uid: item for item in (REFERENCE, BLOCK, READOUT, METER, *changed)}).values())


def probe_off(k, word=""):
    return lambda task, key: k * (key == "Probe" and word in task.title)


def test_an_empty_job_says_what_to_do_on_each_step():
    for job in (
        Job(procedure="r5-1"),
        Job(procedure="r5-1", devices=(device(kind="transmitter"), device("B", wires=3))),
    ):
        data = JobData(job)
        assert obstacles(data)
        for step in PROCEDURE.steps_of(job):
            step_state(data, step)
            try:
                assert not step.exhibits(data)
            except InputError:
                continue
        assert "Put a heat source on the bench" in said(data, "points", "stop")
    assert "choose its kind" in said(desk(Circuit()), "circuit", "open")
    assert "Enter its span" in said(data, "inspection", "stop")
    assert result(data).points == ()


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (Points(temperatures_c=(100,)), "at least two"),
        (Points(temperatures_c=(0, 100, 100)), "listed twice"),
        (Points(temperatures_c=(0, 660)), "above the limit of Block"),
        (Points(mixed=True, entries=(PointEntry(place="block"),)), "Point 1: enter its temperature"),
        (Points(mixed=True, entries=(PointEntry(place="gone", t_c=0),)), "Point 1: choose"),
    ],
)
def test_points_that_cannot_be_run(points, words):
    assert words in said(desk(points), "points", "stop")


def test_a_standard_is_used_only_inside_its_calibrated_range():
    cool = REFERENCE.changed(sensor=PT100.changed(calibrated_from_c=0, calibrated_to_c=250))
    assert "calibrated for 400 °C" in said(desk(equipment=bench(cool)), "points", "stop")
    hot = REFERENCE.changed(uid="hot", name="Hot", sensor=PT100.changed(calibrated_from_c=150, calibrated_to_c=600))
    data = desk(equipment=bench(cool, hot))
    assert [task.mounted[:-1] for task in data.plan] == [("reference",), ("reference", "hot"), ("hot",)]
    assert [len(step_1(point).rows) for point in result(run_through(data)).points] == [14, 20, 14]


@pytest.mark.parametrize(
    ("item", "words"),
    [
        (REFERENCE.changed(drift_k=None, hysteresis_k=None), "Reference: enter Drift ±; Hysteresis ±."),
        (READOUT.changed(temperature_resolution_k=None), "Readout: enter Resolution in temperature."),
        (METER.changed(thermal_emf_mv=None), "Meter: enter Thermal EMF ±."),
        (METER.changed(resistance=None), "Meter: enter Calibration uncertainty U (Ω); Drift ± (Ω); Resolution (Ω)."),
        (METER.changed(resistance=METER.resistance.changed(drift="")), "Meter: enter Drift ± (Ω)."),
        (METER.changed(resistance=METER.resistance.changed(drift="3 mV")), "Meter: Drift ±: "),
    ],
)
def test_a_missing_figure_is_named_on_the_bench_and_gives_no_result(item, words):
    data = desk(equipment=bench(item))
    assert words in said(data, "bench", "open")
    assert result(run_through(data)).points == ()


def test_a_standard_without_a_stated_self_heating_gets_30_millikelvin():
    data = run_through(desk(equipment=bench(REFERENCE.changed(self_heating_k=None))))
    assert stated(step_1(result(data).points[0]))["δT_EEw"] == 0.03


def test_an_interval_longer_than_table_1_is_pointed_out():
    old = REFERENCE.changed(calibrated_on="2098-01-01", due_on="2101-01-01")
    assert "2 years" in said(desk(equipment=bench(old)), "bench", "warning")
    assert "years" not in said(desk(equipment=bench(old.changed(sprt=True))), "bench")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"characterisations": lines(0, 300)}, "for 400 °C: Axial"),
        ({"characterisations": lines(0, 400, loading_k=None)}, "for 0 °C: Loading ±."),
        ({"design": "air"}, "for 0 °C: Radiation ±."),
        ({"design": "bath"}, "enter its fluid"),
    ],
)
def test_a_characterisation_must_cover_the_points(changes, words):
    data = run_through(desk(equipment=bench(BLOCK.changed(**changes))))
    assert words in said(data, "heat-source", "open")
    assert 400 not in [point.nominal_c for point in result(data).points]


def test_loading_and_radiation_are_rows_where_they_apply():
    chamber = BLOCK.changed(design="air", characterisations=lines(0, 400, loading_k=0.02, radiation_k=0.1))
    rows = stated(step_1(result(run_through(desk(equipment=bench(chamber)))).points[1]))
    assert (rows["δT_Load"], rows["δT_Rad"]) == (0.02, 0.1)


@pytest.mark.parametrize(("apart_k", "half_width_k"), [(0.017, 0), (0.018, 0.018)])
def test_two_standards_must_agree_within_0_7_u(apart_k, half_width_k):
    data = desk(equipment=bench(REFERENCE.changed(uid="second", name="Second")))
    data = run_through(data, lambda task, key: -apart_k * (key == "second"))
    point = result(data).points[1]
    assert point.reference_c == pytest.approx(200 - apart_k / 2)
    assert stated(step_1(point))["δT_S1S2"] == pytest.approx(half_width_k)
    assert bool(said(data, "standards", "warning")) == bool(half_width_k)


def test_two_fully_correlated_standards_are_no_better_than_one():
    two = bench(REFERENCE.changed(uid="second", name="Second"))
    jobs = desk(), desk(Standards(correlation=1), equipment=two), desk(equipment=two)
    one, correlated, independent = (step_1(result(run_through(data)).points[1]).u for data in jobs)
    assert correlated == pytest.approx(one)
    assert one**2 - independent**2 == pytest.approx((0.0125**2 + (0.025**2 + 0.01**2 + 0.003**2) / 3) / 2)


def test_below_argon_the_extrapolation_needs_its_uncertainty():
    sprt = REFERENCE.changed(sensor=Its90(r_tpw=25.5, subrange=(Subrange(number=4, a=0, b=0),)))
    cryostat = BLOCK.changed(lowest_c=-200, characterisations=lines(-200, 0))
    cold = {"equipment": bench(sprt, cryostat)}
    points = Points(temperatures_c=(-195.8, -100))
    assert "extrapolated" in said(desk(points, **cold), "standards", "open")
    data = run_through(desk(points, Standards(extrapolation_k=0.002), **cold))
    assert [stated(step_1(point)).get("δT_Extra") for point in result(data).points] == [0.002, None]
    assert "can be used at -197 °C" in said(desk(Points(temperatures_c=(-197, 0)), **cold), "points", "stop")


def test_fixed_points_alone_take_one_thermometer_at_a_time_except_in_ice():
    figures = {"expanded_k": 0.002, "drift_k": 0, "realisation_k": 0}
    ice = FixedPointCell(uid="ice", name="Ice", **figures)
    tin = FixedPointCell(uid="tin", name="Tin", point="Sn", offset_k=0.0004, **figures)
    points = Points(mixed=True, entries=(PointEntry(place="tin"), PointEntry(place="ice")))
    data = desk(points, devices=[device(), device("Other")], equipment=(ice, tin, METER))
    assert titles(data.plan) == ["0 °C in Ice", "231.928 °C in Tin: Probe", "231.928 °C in Tin: Other"]
    point = result(run_through(data), 1).points[1]
    assert (point.reference_c, point.deviation_k) == pytest.approx((231.9284, -0.0004))
    assert step_1(point).u == pytest.approx(0.001)
    frail = desk(points, devices=[device(highest_c=200)], equipment=(ice, tin, METER))
    assert "beyond the limits of Probe" in obstacles(frail)[0].text


def test_insulation_of_one_megohm_at_400_degrees_gives_0_177_kelvin():
    data = run_through(desk(steps=["insulation"], each=[Insulation(room_mohm=100, hot_mohm=1)]))
    assert still_open(data) == []
    assert rows_at(data, 400)["δR_Iso"] == pytest.approx(247.092 - 247.031, abs=1e-4)
    assert rows_at(data, 400)["δR_Iso"] / PT100.slope(400.0) == pytest.approx(0.177, abs=5e-4)


def test_poor_insulation_blocks_that_certificate_and_the_run_holds_for_the_hot_test():
    data = desk(steps=["insulation"], devices=[device(), device("Other")], each=[Insulation(impossible=True)])
    data = data.with_job(data.job.with_inputs(Insulation(room_mohm=99), data.job.devices[0]))
    assert titles(data.plan)[-1] == "400 °C in Block, insulation"
    data = run_through(data)
    assert "Below 100 MΩ" in still_open(data)[0]
    assert still_open(data, 1) == []


def test_too_shallow_an_immersion_is_pointed_out_and_costs_uncertainty():
    data = run_through(desk(Immersion(depth_mm=120)), probe_off(-0.05, "withdrawn"))
    assert "the limit is 20 mK" in said(data, "immersion", "warning")
    assert rows_at(data, 400)["δR_Wa"] / PT100.slope(400.0) == pytest.approx(0.05 / (10**0.2 - 1), rel=1e-4)
    untested = desk(each=[Depth(depth_mm=100)])
    assert "rule of thumb" in said(untested, "immersion", "warning")
    assert rows_at(run_through(untested), 400)["δR_Wa"] / PT100.slope(400.0) == pytest.approx(5e-5 * 377, rel=1e-4)


@pytest.mark.parametrize(("wires", "subtracted", "in_reading_ohm"), [(3, False, 0.205), (2, True, 0.41), (2, False, 0)])
def test_leads_are_taken_off_as_the_connection_demands(wires, subtracted, in_reading_ohm):
    leads = Leads(loop_ohm=0.41, length_m=2.5, t_c=20, swing_k=50, mismatch_ohm=0.01, subtracted=subtracted)
    data = run_through(
        desk(devices=[device(wires=wires)], each=[leads]),
        signals=lambda task: {"Probe": scattered(PT100.signal(task.setpoint_c) + in_reading_ohm, 1e-6)},
    )
    assert [point.deviation for point in result(data).points] == pytest.approx([0, 0, 0], abs=1e-9)
    assert result(data).points[0].reading == pytest.approx(100)
    assert rows_at(data, 0)["δR_Lead"] == pytest.approx((0.492 - 0.410) / (wires - 1))
    assert "2.5 m long and were at 20 °C" in note(data, "Leads")


def test_the_sensor_measured_in_place_of_the_lead_loop_is_refused():
    data = desk(devices=[device(wires=3)], each=[Leads(swing_k=2, mismatch_ohm=0)])
    data = run_through(data, signals=lambda task: {"Probe": [109.2] * 3} if task.step == "leads" else None)
    assert "109.200 Ω is no lead loop" in said(data, "leads", "open")
    assert result(data).points == ()


def test_reversal_finds_25_microvolt():
    def emf(task):
        return {"Probe": scattered(PT100.signal(task.setpoint_c) + (-0.025 if "reversed" in task.title else 0.025), 0)}

    data = run_through(desk(Circuit(reversal=True)), signals=emf)
    assert [rows_at(data, t_c)["δR_Par"] for t_c in (0, 400)] == pytest.approx([0.025, 0.025], rel=1e-3)


def test_the_checks_of_the_circuit_give_verdict_rows_and_notes():
    data = desk(Circuit(kind="ac", frequency_hz=25), each=[CircuitChecks(ac_dc_k=0.03, interference_k=-0.01)])
    data = run_through(data)
    assert "moisture" in said(data, "circuit", "warning")
    assert (rows_at(data, 0)["δR_ACDC"], rows_at(data, 0)["δR_EMC"]) == pytest.approx((0.03 * 0.39083, 0.01 * 0.39083))
    assert note(data, "Measuring current") == "1 mA, continuous. Alternating current, 25 Hz."


def test_the_standard_is_not_read_at_the_second_current_and_a_drift_cancels():
    data = desk(SelfHeating())
    currents = [task for task in data.plan if task.step == "self-heating"]
    assert [(len(task.channels), task.current_ma) for task in currents] == [(1, None), (1, math.sqrt(2)), (1, None)]
    warmer_k = dict(zip((task.key for task in currents), (0.0, 0.02 + 0.007, 0.04), strict=True))
    data = run_through(data, lambda task, key: warmer_k.get(task.key, 0))
    assert rows_at(data, 400)["δR_EEw"] / PT100.slope(400.0) == pytest.approx(0.007, rel=1e-4)


def test_a_thermistor_that_reads_too_warm_has_less_resistance_and_a_positive_deviation():
    limits = Conformity(specification=Specification(upper_k=0.5, rule="simple"))
    data = run_through(desk(LUKEWARM, FAINT, limits, devices=[device(sensor=NTC)]), probe_off(1.0))
    for point in result(data).points:
        assert point.deviation < 0 < point.expanded_k
        assert point.deviation_k == pytest.approx(1.0, abs=1e-5)
        assert point.assessment.outcome == "fail"
    assert "direction of the current" in said(data, "circuit", "warning")
    assert "mW" in said(desk(LUKEWARM, devices=[device(sensor=NTC)]), "circuit", "warning")


def test_a_readout_shared_with_a_thermistor_counts_as_correlated():
    """A gain error of the meter reaches the deviation twice, and with the same sign."""
    gain = METER.resistance.changed(expanded="0", drift="0.1 %", resolution="0")
    data = desk(
        LUKEWARM,
        FAINT,
        devices=[device(sensor=NTC)],
        equipment=bench(METER.changed(resistance=gain)),
    )
    wiring = data.job.bench.wiring | {"reference": Wire(instrument="meter", by="typed")}
    data = run_through(data.with_job(data.job.changed(bench=data.job.bench.changed(wiring=wiring))))
    point = result(data).points[1]
    shifted_ohm = 1.001 * 10000 - NTC.signal(PT100.temperature_c(1.001 * PT100.signal(25.0)))
    through_step_1_k = next(row.contribution for row in step_1(point).rows if row.symbol == "δR_Br_Drift")
    own = [row.contribution for row in point.case.result.rows if row.symbol in ("δR_Drift", "δR_Corr")]
    assert math.hypot(*own, through_step_1_k * point.slope) == pytest.approx(shifted_ohm / math.sqrt(3), rel=0.01)


def test_few_scattered_readings_get_students_factor():
    data = desk(devices=[device(kind="digital", resolution_k=0.01)])
    data = run_through(data, signals=lambda task: {"Probe": task.setpoint_c + np.array([-1.0, 0, 1])})
    assert result(data).points[1].case.result.k == pytest.approx(4.53, abs=0.01)  # EA-4/02, table E.1


def test_a_logger_is_read_from_its_log_afterwards():
    data = desk(devices=[device(kind="digital", resolution_k=0.01)])
    wiring = data.job.bench.wiring | {"Probe": Wire(by="log")}
    data = run_through(data.with_job(data.job.changed(bench=data.job.bench.changed(wiring=wiring))))
    assert "its log has not been imported" in still_open(data)[0]
    times_s = np.concatenate([np.linspace(*attempt.average, 12) for attempt in data.attempts])
    log = LoggedSeries("Probe", "logger.csv", "°C", times_s, np.repeat([0.1, 200.2, 400.3], 12))
    data = JobData(data.job, data.attempts, data.averaged, {"Probe": log})
    assert [point.deviation for point in result(data).points] == pytest.approx([0.1, 0.2, 0.3])


def test_a_hand_edit_of_the_budget_in_milliamps_reaches_that_in_kelvin():
    devices, sheet = [device(kind="transmitter", span_to_c=400)], Surroundings(ambient_ma=0.006, load_ma=0.008)
    data = run_through(desk(devices=devices, each=[sheet]))
    case = result(data).points[1].case
    load = next(row for row in case.generated.quantities if row.symbol == "δI_Load")
    after = replace_row(case.generated, load.changed(half_width="0.1 mA"))
    data = data.with_job(data.job.changed(edits=with_edit((), case.generated, after, "Probe", case.key)))
    point, in_k = result(data).points[1], result(data).further_cases[1]
    assert in_k.result.u == pytest.approx(25 * point.case.result.u)
    assert in_k.result.u > 1.4


@pytest.mark.parametrize(
    ("points", "fitting", "words"),
    [
        (Points(temperatures_c=(0, 400)), Fitting(kind="cvd", type_k=0.1), "Probe: "),
        (Points(temperatures_c=(0, 200, 400)), Fitting(kind="cvd", type_k=0.1), "one more point"),
        (Points(temperatures_c=(0, 50, 100, 150, 200)), Fitting(kind="cvd"), "from DKD-R 5-6"),
    ],
)
def test_a_curve_that_cannot_be_stated_is_refused_before_the_run(points, fitting, words):
    data = desk(points, fitting)
    assert words in said(data, "curve", "open")
    assert result(run_through(data)).further_cases == ()


def test_the_curve_has_the_coefficients_and_the_table_is_an_annex_only():
    true = PT100.changed(r0=100.05, a=3.91e-3, b=-5.8e-7)
    data = desk(FIVE, Fitting(kind="cvd", table_step_k=50))
    data = run_through(data, signals=lambda task: {"Probe": scattered(true.signal(task.setpoint_c), 1e-6)})
    calibration = result(data)
    coefficients = next(each for each in calibration.results if each.title == "Callendar-Van Dusen")
    assert [float(row[1].split()[0]) for row in coefficients.rows] == pytest.approx([100.05, 3.91e-3, -5.8e-7])
    assert calibration.curve.signal(250.0) == pytest.approx(true.signal(250.0))
    assert [(each.title, len(each.rows)) for each in calibration.annex] == [("Interpolated values", 9)]
    assert "Interpolated values" not in [each.title for each in calibration.results]


@pytest.mark.parametrize(
    ("fitting", "particulars"),
    [
        (Fitting(kind="steinhart-hart", type_k=0.01), {"sensor": NTC}),
        (Fitting(kind="polynomial", degree=1, type_k=0.01), {"kind": "digital", "resolution_k": 0.01}),
        (Fitting(kind="its90", type_k=0.01), {}),
    ],
)
def test_the_other_curves_are_fitted(fitting, particulars):
    data = desk(Points(temperatures_c=(0, 30, 60, 90)), fitting, FAINT, devices=[device(**particulars)])
    data = run_through(data, probe_off(0.1))
    assert still_open(data) == []
    assert max(point.expanded_k for point in result(data).points) < result(data).further_cases[0].result.U


def test_each_device_is_held_against_its_own_class_and_only_in_its_range():
    data = desk(Conformity(specification=Specification(tolerance="B-wire")), devices=[device(), device("Other")])
    data = data.with_job(data.job.with_inputs(OwnClass(tolerance="A-film"), data.job.devices[1]))
    data = run_through(data, lambda task, key: 0.2 * (key != "reference"))
    verdicts = [[point.assessment.outcome for point in result(data, number).points] for number in (0, 1)]
    assert verdicts == [["pass"] * 3, ["fail", "pass", "not-assessed"]]
    assert "Verdict at the calibration points: fail." in note(data, "Conformity", 1)


def test_a_class_of_iec_60751_is_not_applied_to_another_curve():
    individual = device(sensor=PT100.changed(r0=100.3))
    for other in (device(sensor=NTC), individual):
        data = desk(LUKEWARM, Conformity(specification=Specification(tolerance="B-wire")), devices=[other])
        assert "its own curve only" in said(data, "conformity", "open")
        assert not any(point.assessment for point in result(run_through(data)).points)


def test_a_hundred_devices_each_get_their_own_result():
    devices = [device(f"P{number}") for number in range(100)]
    data = run_through(desk(devices=devices), lambda task, key: int(key[1:]) / 1000 if key[0] == "P" else 0)
    found = [result(data, number).points[2].deviation_k for number in range(100)]
    assert found == pytest.approx(np.arange(100) / 1000, abs=1e-6)


def test_a_reading_keeps_the_digits_that_the_readout_resolves():
    fine = METER.changed(resistance=METER.resistance.changed(resolution="1 µΩ"))
    data = desk(equipment=bench(fine))
    data = run_through(data, signals=lambda task: {"Probe": [PT100.signal(task.setpoint_c) + 0.544261] * 20})
    assert str(result(data).results[0].rows[0][1]) == "100.544261"


@pytest.mark.parametrize("count", [241, 242])
def test_a_survey_in_air_finds_radiation_and_takes_more_than_20_minutes(count):
    survey = Survey(measure=True, radiation=True, low_emissivity=0.1, high_emissivity=0.9)
    data = desk(survey, equipment=bench(BLOCK.changed(design="air", characterisations=())))
    wiring = {uid: wire.changed(by="interface") for uid, wire in data.job.bench.wiring.items()}
    data = data.with_job(data.job.changed(bench=data.job.bench.changed(wiring=wiring)))
    warmer_k = {"raised": -0.05, "position 2": 0.01, "position 3": -0.02, "bright": 0.05, "dark": 0.45}

    def readings(task):
        position = task.title.rpartition(", ")[2]
        air_c = np.full(count, task.setpoint_c - 0.07 * (position == "loaded"))
        return {"reference": air_c, "Probe": PT100.signal(air_c + 0.3 + warmer_k.get(position, 0))}

    data = run_through(data, signals=readings)
    if count == 241:  # a reading every 5 s
        assert "20 min or less" in said(data, "heat-source", "open")
        return
    rows = stated(step_1(result(data).points[1]))
    found = [rows[symbol] for symbol in ("δT_axial", "δT_radial", "δT_Load", "δT_Rad")]
    assert found == pytest.approx([0.05, 0.03, 0.07, 0.45])
