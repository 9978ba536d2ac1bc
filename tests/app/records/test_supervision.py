import datetime

import pytest

from app.procedures.equipment import FixedPointCell, Meter, ReferenceThermometer, StandardResistor
from app.records import CheckValue, EquipmentEntry, IntermediateCheck, drifts, equipment_findings, standards_findings
from app.reports.dcc import CertifiedPoint, ThermometerCertificate
from budgets.sensors import CallendarVanDusen

DAY = datetime.date
TODAY = DAY(2026, 6, 1)


def curve(r0=100.0, low=0, high=400):
    return CallendarVanDusen(r0=r0, a=3.9083e-3, b=-5.775e-7, calibrated_from_c=low, calibrated_to_c=high)


def reference(low=0, high=400, **figures):
    item = ReferenceThermometer(sensor=curve(low=low, high=high), calibrated_on=DAY(2026, 1, 1))
    return EquipmentEntry(item=item.changed(**figures), check_months=6)


def texts(entry):
    return " ".join(finding.text for finding in equipment_findings(entry, TODAY))


def test_a_thermometers_drift_comes_from_its_curves():
    entry = reference(calibrated_on=DAY(2025, 1, 1), drift_k=0.01)
    assert drifts(entry) == []
    entry = entry.recalibrated(entry.item.changed(sensor=curve(100.002), calibrated_on=DAY(2026, 1, 1)))
    (drift,) = drifts(entry)
    # IEC 60751: 247.092 Ω and 0.34463 Ω/K at 400 °C, so 20 ppm are 14.34 mK; at 0 °C they are 5.12 mK.
    assert [each.y[-1] for each in drift.chart.curves[::2]] == pytest.approx([5.12, 14.34], abs=0.01)
    assert (drift.half_width, drift.proposed.drift_k) == (0.015, 0.015)
    assert "more than the ± 10 mK" in texts(entry)
    assert texts(entry.changed(item=drift.proposed)) == ""


def test_the_largest_change_counts_and_is_scaled_up_to_a_longer_interval():
    entry = EquipmentEntry(item=StandardResistor())
    for year, ohms in ((2023, 100.0003), (2021, 100.0), (2022, 100.0004)):
        entry = entry.recalibrated(entry.item.changed(calibrated_on=DAY(year, 1, 1), resistance_ohm=ohms, due_on=None))
    assert (entry.item.resistance_ohm, entry.item.due_on) == (100.0003, DAY(2025, 1, 1))
    assert drifts(entry)[0].proposed.drift_ohm == 0.00081  # 0.4 mΩ in 365 days, for 731 days
    assert drifts(entry.changed(item=entry.item.changed(due_on=DAY(2023, 7, 1))))[0].half_width == 0.0004


def test_check_values_give_the_drift_of_a_meter_and_of_a_thermometer():
    meter, probe = EquipmentEntry(item=Meter()), EquipmentEntry(item=ReferenceThermometer())
    for year, ohms in ((2021, 100.001), (2023, 99.998)):
        day = DAY(year, 1, 1)
        meter = meter.recalibrated(meter.item.changed(calibrated_on=day), (CheckValue(at=100, value=ohms, unit="Ω"),))
        probe = probe.recalibrated(probe.item.changed(calibrated_on=day), (CheckValue(at=0, value=ohms, unit="Ω"),))
    assert drifts(meter)[0].proposed.resistance.drift == "0.0031 Ω"  # 3 mΩ in 730 days, for 731
    assert drifts(probe)[0].proposed.drift_k == 0.0077  # at 0.39083 Ω/K


def test_certificates_without_coefficients_leave_their_deviations_as_check_values():
    entry = EquipmentEntry(item=ReferenceThermometer())
    for year, t_c, deviation_k in ((2025, 100.02, 0.031), (2026, 99.97, 0.043)):
        points = (CertifiedPoint("", t_c, None, "°C", deviation_k, 0.02, 2.0),)
        certificate = ThermometerCertificate(
            f"C-{year}", "Sample", DAY(year, 1, 1), None, "", "", "", "1", points, None
        )
        entry = entry.with_certificate(certificate)
    assert ([each.item.certificate for each in entry.calibrations], entry.item.expanded_k) == (
        ["C-2025", "C-2026"],
        0.02,
    )
    assert drifts(entry)[0].half_width == 0.012
    assert "up to 43 mK uncorrected" in texts(entry)
    assert "uncorrected" not in texts(entry.changed(item=entry.item.changed(sensor=curve(100.01))))


def test_due_dates_and_intermediate_checks_are_watched():
    def checked(entry, *results):
        checks = [IntermediateCheck(checked_on=day, at=at, deviation=value, limit=0.01) for day, at, value in results]
        return texts(entry.changed(checks=checks))

    march, april = DAY(2026, 3, 1), DAY(2026, 4, 15)
    assert texts(reference(due_on=TODAY)).startswith("Its calibration is due")
    assert equipment_findings(reference(due_on=DAY(2026, 5, 31)), TODAY)[0].level == "stop"
    assert "longer than the 2 years" in texts(reference(due_on=DAY(2028, 1, 2)))
    assert "intermediate check was due on 2026-04-01" in texts(reference().changed(check_months=3))
    assert "needs two temperatures" in checked(reference(), (march, 0, 0.0))
    assert checked(reference(high=200), (march, 0, 0.01)) == checked(reference(), (march, 0, 0), (march, 232, 0)) == ""
    assert "failed the intermediate check of 2026-03-01: -11 mK" in checked(reference(high=200), (march, 0, -0.011))
    assert checked(reference(high=200), (march, 0, 0.02), (april, 0, 0.0), (DAY(2025, 1, 1), 100, 1.0)) == ""


@pytest.mark.parametrize(
    ("others", "gap"),
    [
        ([], "From 0 °C to 400 °C"),
        ([reference()], None),
        ([reference(0, 250)], "From 250 °C to 400 °C"),
        ([reference(0, 250), reference(200, 400)], None),
        ([reference(due_on=DAY(2026, 5, 1))], "From 0 °C to 400 °C"),
        ([reference().changed(retired=True)], "From 0 °C to 400 °C"),
        (["H2O", "Sn"], None),
        (["H2O", "ice"], "From 0 °C to 400 °C"),
        (["H2O", "Al"], "From 0 °C to 400 °C"),
    ],
)
def test_each_range_needs_two_thermometers_or_one_and_two_fixed_points(others, gap):
    entries = [EquipmentEntry(item=FixedPointCell(point=each)) if isinstance(each, str) else each for each in others]
    (finding,) = standards_findings([reference(), *entries], TODAY)
    assert finding.text.startswith(gap) if gap else finding.level == "good"
