"""Devices that annex A does not have, against their published equations and a calculation by hand in GTC."""

import io
import re

import openpyxl
import pytest
from GTC import exp, log, type_b, ureal

from app.procedures._common_steps import Conformity
from app.procedures.bench import Wire
from app.procedures.budget_edits import with_edit
from app.procedures.equipment import Figures, FixedPointCell
from app.procedures.evaluation import step_state
from app.procedures.job_data import JobData
from app.procedures.r5_1 import Points
from app.procedures.r5_1._circuit import CIRCUIT
from app.procedures.r5_1._curve import Fitting
from app.procedures.r5_1._hysteresis import KnownHysteresis
from app.procedures.r5_1._leads import Leads
from app.procedures.r5_1._measuring import Adjustment
from app.procedures.r5_1._self_heating import SelfHeating
from app.procedures.r5_1._stability import Stability
from app.procedures.r5_1._stations import PointEntry
from app.procedures.r5_1._transmitter import Surroundings
from app.reports._content import Content
from app.reports.dcc._writer import dcc_bytes
from app.reports.job_workbook import job_workbook
from budgets.conformity import Specification
from budgets.gum.edit import replace_row
from budgets.sensors import BetaThermistor, standard_sensor
from instruments.drivers import InstrumentSetup
from tests.app.procedures.r5_1.desk import (
    BLOCK,
    METER,
    READOUT,
    REFERENCE,
    desk,
    device,
    note,
    result,
    run_through,
    scattered,
    step_1,
    still_open,
)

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


@pytest.mark.parametrize(("wires", "subtracted"), [(3, False), (2, True), (2, False)])
def test_leads_below_zero_in_a_cell_and_a_block_as_found_and_as_left(wires, subtracted):
    """A Pt1000 with a loop of 4 Ω reads 0.3 K too warm as found, and 0.1 K too cold as left."""
    cell = FixedPointCell(uid="Hg", point="Hg", offset_k=0.002, expanded_k=0.004, drift_k=0.001, realisation_k=0.002)
    points = Points(mixed=True, entries=(PointEntry(place="Hg"), PointEntry(place="block", t_c=-10)))
    leads = Leads(loop_ohm=4, length_m=20, t_c=23, swing_k=10, mismatch_ohm=0.05, subtracted=subtracted)
    data = desk(
        points,
        devices=[device(sensor=standard_sensor("pt1000"), wires=wires)],
        equipment=(REFERENCE, BLOCK, READOUT, METER, cell),
        each=[leads, Adjustment(wanted=True)],
    )
    in_reading_ohm = 2 if wires == 3 else 4

    def ohm(t_c, as_left):
        return pt1000(t_c + (-0.1 if as_left else 0.3)) + in_reading_ohm

    def signals(task):
        t_c = (task.setpoint_c or 0) + (0 if task.source else 0.002)
        return {"Probe": scattered(ohm(t_c, task.step == "as-left"), 1e-7)}

    data = run_through(data, signals=signals)
    assert not still_open(data)
    temperatures = ureal(-38.8344 + 0.002, 0.002) + within(0.001) + within(0.002), reference(-10)
    cases = [(t, as_left) for as_left in (False, True) for t in temperatures]
    for point, (t, as_left) in zip(result(data).points, cases, strict=True):
        lead = (in_reading_ohm if wires == 3 or subtracted else 0) + within(0.004 * 10 * in_reading_ohm)
        by_hand = ohmmeter(ohm(t.x, as_left)) - lead + within(0.05 * (wires == 3)) - pt1000(t + within(0.03))
        assert (point.reference_c, point.deviation) == pytest.approx((t.x, by_hand.x), abs=1e-5)
        assert point.case.result.u == pytest.approx(by_hand.u, rel=0.001)


def test_a_transmitter_whose_current_falls():
    own = device(kind="transmitter", span_from_c=-50, span_to_c=150, from_ma=20, to_ma=4)
    data = measured(own, (-50, 150), 20.04, each=[Surroundings(ambient_ma=0.006, load_ma=0.008)])
    current = ureal(20.04, 0.00075) + sum(map(within, (5e-4 * 20.04 + 0.005, 0.006, 0.008)))
    by_hand = -50 + (current - 20) / -0.08 - reference(-50) + within(0.03)
    point = result(data).points[0]
    assert not still_open(data)
    assert (point.deviation, point.deviation_k) == pytest.approx((0.04, -0.5))
    assert point.expanded_k == pytest.approx(2 * by_hand.u, rel=0.003)


def test_a_correction_by_hand_in_step_1_reaches_every_result():
    """The thermistor lies on its curve at what the standard showed, and the bath was really 0.5 K warmer."""
    conformity = Conformity(specification=Specification(lower_k=-0.3, upper_k=0.3))
    points = Points(temperatures_c=(0, 20, 40, 60))
    data = run_through(
        desk(points, conformity, Fitting(kind="steinhart-hart", type_k=0.01), devices=[device(sensor=NTC)])
    )
    case = result(data).points[0].case
    step = next(row for row in case.generated.quantities if row.budget)
    row = next(row for row in step.budget.quantities if row.symbol == "δT_cal")
    after = replace_row(case.generated, step.changed(budget=replace_row(step.budget, row.changed(estimate="0.5 K"))))
    edits = with_edit((), case.generated, after, "Probe", case.key, all_cases=True)
    data = data.with_job(data.job.changed(edits=edits))

    calibration = result(data)
    assert [each.reference_c for each in calibration.points] == pytest.approx([0.5, 20.5, 40.5, 60.5])
    assert [each.deviation_k for each in calibration.points] == pytest.approx([-0.5] * 4, abs=1e-5)
    assert {each.assessment.outcome for each in calibration.points} == {"fail"}
    assert calibration.curve.temperature_c(float(ntc(30))) == pytest.approx(30.5, abs=1e-3)
    summary = openpyxl.load_workbook(io.BytesIO(job_workbook(data)), data_only=True)["Summary"]
    rows = [row for row in summary.values if row[0] == "Probe" and row[2] is not None]
    assert [(row[2], row[8]) for row in rows] == [pytest.approx((t_c + 0.5, -0.5), abs=1e-5) for t_c in (0, 20, 40, 60)]
    xml = dcc_bytes({"en": Content(data, data.job.devices[0], None)}).decode()
    assert "0.500 20.500 40.500 60.500" in xml
    assert "-0.500 -0.500 -0.500 -0.500" in xml
    assert "fail fail fail fail" in xml


def test_a_thermistor_that_is_three_kelvins_off():
    ohm = float(ntc(23))
    point = result(measured(device(sensor=NTC), (20, 40), ohm)).points[0]
    shown_c = 1 / (log(ohmmeter(ohm) / 10_000) / 3950 + 1 / 298.15) - 273.15
    by_hand = shown_c - reference(20) + within(0.03)
    assert (point.deviation_k, point.expanded_k) == pytest.approx((3, 2 * by_hand.u), rel=0.002)
    assert re.findall(r"\((\S+) K\)", point.case.result.statement) == ["3.000", f"{2 * by_hand.u:.3f}"]


COARSE = Figures(expanded="0", drift="100 Ω", resolution="0")


def ntc_c(ohm):
    return 1 / (log(ohm / 10_000) / 3950 + 1 / 298.15) - 273.15


@pytest.mark.parametrize("shown_c", [17, 21, 23])
def test_the_meters_rows_count_with_the_slope_at_a_thermistors_reading(shown_c):
    ohm, equipment = float(ntc(shown_c)), (REFERENCE, BLOCK, READOUT, METER.changed(resistance=COARSE))
    point = result(measured(device(sensor=NTC), (20, 40), ohm, equipment=equipment)).points[0]
    in_k = ntc_c(ohm + within(100)) - reference(20) + within(0.03)
    in_ohm = ohm + within(100) - ntc(reference(20) + within(0.03))
    # One slope links the two, so one is met and the other is on the safe side.
    shares = sorted((point.expanded_k / (2 * in_k.u), point.case.result.U / (2 * in_ohm.u)))
    assert shares[0] == pytest.approx(1, abs=0.001)
    assert shares[1] < 1.16


def test_a_thermistor_as_the_standard_in_a_block_that_misses_its_set_point():
    equipment = (REFERENCE.changed(sensor=NTC), BLOCK, READOUT.changed(resistance=COARSE), METER)
    data = run_through(desk(Points(temperatures_c=(20, 40)), equipment=equipment), lambda task, key: 3.0)
    rows = {row.symbol: abs(row.contribution) for row in step_1(result(data).points[0]).rows}
    assert rows["δR_Br_Drift"] == pytest.approx(ntc_c(float(ntc(23)) + within(100)).u, rel=1e-4)


def test_a_thermistors_hysteresis_keeps_its_kelvins_in_a_block_that_misses_its_set_point():
    data = desk(Points(temperatures_c=(20, 40)), devices=[device(sensor=NTC)], each=[KnownHysteresis(value_k=0.4)])
    point = result(run_through(data, lambda task, key: 3.0)).points[0]
    by_hand = ntc_c(ohmmeter(float(ntc(23)))) - reference(23) + within(0.03) + within(0.2)
    assert point.expanded_k == pytest.approx(2 * by_hand.u, rel=0.001)


def test_a_thermistors_initial_value_is_taken_to_the_set_point_along_its_curve():
    data = desk(
        Points(temperatures_c=(20, 40)), Stability(at="lowest"), devices=[device(sensor=NTC)], steps=["stability"]
    )
    stated = note(run_through(data, lambda task, key: 2.0), "Initial value")
    assert float(stated.split()[0]) == pytest.approx(float(ntc(20)), abs=1e-3)


def test_coefficients_have_their_units():
    data = run_through(desk(Points(temperatures_c=(-40, -20, 0, 100, 200)), Fitting(kind="cvd", type_k=0.01)))
    table = next(each for each in result(data).results if each.title == "Callendar-Van Dusen")
    assert [value.split()[-1] for _symbol, value in table.rows] == ["Ω", "°C⁻¹", "°C⁻²", "°C⁻⁴"]


@pytest.mark.parametrize(("sensor", "switched"), [("pt100", True), ("pt1000", False)])
def test_a_millik_has_no_second_current_above_460_ohms(sensor, switched):
    """Its top range always gives 2 µA, so two "currents" would find no self-heating."""
    job = desk(SelfHeating(method="currents"), devices=[device(sensor=standard_sensor(sensor))]).job
    links = {"meter": InstrumentSetup(profile="isotech-millik", address="TCPIP::127.0.0.1::1000::SOCKET")}
    wiring = job.bench.wiring | {"Probe": Wire(instrument="meter", channel="1")}
    data = JobData(job.changed(bench=job.bench.changed(links=links, wiring=wiring)))
    assert any(each.current_ma for each in data.plan) == switched
    said = [finding.text for finding in step_state(data, CIRCUIT).findings]
    assert any("measures with 0.002 mA" in text for text in said) != switched
