import datetime

import numpy as np
import pypdf
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from app.procedures.bench import Wire
from app.procedures.evaluation import calibration_of
from app.procedures.job import RunSettings
from app.procedures.r5_1 import Points
from app.window._import_spans import time_text
from instruments.simulator import SimulatedBench, sample_scenario
from tests.app.procedures.log_files import START_S, usual_log, write_log
from tests.app.procedures.r5_1.desk import desk, device, note, result, still_open


def open_job(user, data):
    job = data.job.changed(sample=False)
    user.window.jobs.with_database(
        lambda database: database.save_job(job), lambda nothing: user.window.jobs.open(job.uid)
    )
    user.until(lambda: user.view)
    user.settle()
    user.step("points")


def ready(user):
    user.until(lambda: not user.view.importer.busy)
    return user.view.importer


def begin(user, path=None):
    user.will_choose(path)
    user.click(user.view.import_button)
    return ready(user)


def finish(user):
    user.click(ready(user).import_button)
    user.until(lambda: user.view.importer is None)
    user.settle()
    assert not user.messages()
    return user.view.session.data


def type_cell(user, row, column, text):
    table = user.view.importer.spans.table
    table.setCurrentCell(row, column)
    user.qtbot.keyClick(table, Qt.Key.Key_F2)
    user.type(table.indexWidget(table.currentIndex()), text)
    user.until(lambda: table.indexWidget(table.currentIndex()) is None)
    return ready(user)


def column(importer, number):
    table = importer.spans.table
    return [table.item(row, number).text() for row in range(table.rowCount())]


def deviations_k(data, number=0):
    return [point.deviation_k for point in result(data, number).points]


def test_a_job_from_a_file_is_adjusted_reopened_and_certified(user, tmp_path):
    open_job(user, desk())
    importer = begin(user, usual_log(tmp_path / "bath run.csv"))
    assert column(importer, 6) == ["✓ plateau"] * 3
    data = finish(user)
    assert deviations_k(data) == pytest.approx([0.1, 0.2, 0.3], abs=0.002)
    assert not user.view.start_button.isVisible()
    assert not user.page.measure_button.isVisible()

    uid = data.job.uid
    user.restart()
    user.window.jobs.open(uid)
    user.until(lambda: user.view)
    user.settle()
    user.step("points")
    importer = begin(user)
    type_cell(user, 1, 1, "half past")
    assert "The entry was not taken" in importer.spans.problem.text()
    type_cell(user, 1, 1, time_text(START_S + 4200))
    assert "200 °C in Block: Reference drifts" in importer.verdict.text()
    type_cell(user, 1, 1, time_text(START_S + 6000)[-8:])
    type_cell(user, 1, 2, time_text(START_S + 7000)[-8:])
    importer.spans.plot._handles[2].setRegion((START_S + 10_000, START_S + 10_400))
    assert column(ready(user), 3)[1:] == ["51", "21"]
    assert column(importer, 6) == ["✓ plateau", "✓ set by hand", "✓ set by hand"]
    data = finish(user)
    assert deviations_k(data) == pytest.approx([0.1, 0.2, 0.3], abs=0.002)
    assert [len(attempt.spans) for attempt in data.attempts] == [1, 2, 2]
    assert not still_open(data)

    user.step("certificate")
    user.until(user.page.save_button.isEnabled)
    certificate = user.will_choose(tmp_path / "certificate.pdf")
    user.click(user.page.save_button)
    user.until(certificate.exists)
    text = " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(certificate).pages).split())
    assert "imported from log files: Reference (bath run.csv: Reference)" in text
    assert "chose the averaged span for: 200 °C in Block; 400 °C in Block" in text
    assert "SIMULATED" not in text


def test_a_live_reference_is_mixed_with_a_logger_whose_clock_is_off(user, tmp_path):
    user.open_demo("dry-block")
    session = user.view.session
    job = session.job.with_inputs(Points(temperatures_c=(0, 100, 200))).with_inputs(RunSettings(interval_s=20))
    live, logger = job.devices
    logger = logger.changed(kind="digital", resolution_k=0.01)
    bench = job.bench.changed(wiring=job.bench.wiring | {logger.uid: Wire(by="log")})
    session.edit(job.changed(devices=(live, logger), bench=bench))
    user.step("points")
    user.measure()
    assert "Pt100 B: its log has not been imported" in user.view.verdict.text()

    history, reference = session.database.history(job.uid), session.data.plan[0].channels[0]
    times_s = np.concatenate([scans.times_s for _attempt, scans in history])
    t_c = reference.temperature_c(np.concatenate([scans.signals[:, 0] for _attempt, scans in history]))
    own_s = np.arange(times_s[0], times_s[-1] + 30, 30)
    shown_c = np.round(1.002 * np.interp(own_s, times_s, t_c) - 0.25, 2)
    importer = begin(user, write_log(tmp_path / "logger.csv", own_s - 1500, {"Temp (°C)": shown_c}))
    assert "no reading in this span" in importer.verdict.text()
    user.click(importer.clock.fit_button)
    assert ready(user).clock.offset.value() == pytest.approx(1500, abs=5)
    assert column(importer, 6) == ["✓ span of the run"] * 3
    data = finish(user)
    assert deviations_k(data, 1) == pytest.approx([-0.25, -0.05, 0.15], abs=0.006)
    with SimulatedBench(sample_scenario()) as truth:
        for point in calibration_of(data, live).points:
            assert abs(point.deviation_k - truth.world.deviation_k("Pt100 A", point.nominal_c)) < point.expanded_k
    assert not note(data, "Readings", 0)

    user.type(begin(user).clock.offset, "25 min")
    later = finish(user)
    assert later.attempts == data.attempts
    assert "logger.csv were shifted by +1500 s" in note(later, "Readings", 1)


def test_a_real_table_without_times(user, shared):
    devices = [device(name, kind="digital", resolution_k=0.01) for name in ("Droite", "Temp Indoor")]
    open_job(user, desk(Points(temperatures_c=(0, 10, 20, 30, 40)), devices=devices))
    importer = begin(user, shared / "logs" / "dry_block_excel.csv")
    assert "has no times" in importer.verdict.text()
    importer.columns.boxes["reference"].setCurrentText("JOFRA, taken as °C")
    assert column(ready(user), 1) == ["1", "12", "23", "34", "45"]
    assert column(importer, 2) == ["11", "22", "33", "44", "55"]
    assert "Temp Indoor drifts" in importer.verdict.text()
    assert not importer.import_button.isEnabled()
    user.type(importer.clock.start, "2026-03-04 09:00")
    ready(user)
    type_cell(user, 3, 2, "37")
    data = finish(user)
    lines = (shared / "logs" / "dry_block_excel.csv").read_text("utf-8").replace(",", ".").splitlines()
    block_c, probe_c = np.loadtxt(lines[1:], delimiter=";", usecols=(0, 1)).T
    spans = (slice(0, 11), slice(11, 22), slice(22, 33), slice(33, 37), slice(44, 55))
    assert deviations_k(data) == pytest.approx([(probe_c - block_c)[rows].mean() for rows in spans])
    assert datetime.date.fromtimestamp(data.attempts[0].average[0]) == datetime.date(2026, 3, 4)
    assert "has no times" in note(data, "Readings")


def test_a_bad_file_a_wrong_column_and_cancelling_change_nothing(user, tmp_path):
    open_job(user, desk())
    before = user.view.session.job
    (empty := tmp_path / "empty.csv").touch()
    user.will_choose(empty)
    next(each for each in user.window.findChildren(QAction) if "Import a log" in each.text()).trigger()
    importer = ready(user)
    assert not importer.import_button.isEnabled()
    user.will_choose(usual_log(tmp_path / "run.csv"))
    user.click(importer.file_button)
    assert ready(user).import_button.isEnabled()
    importer.columns.boxes["Probe"].setCurrentText("Reference (°C)")
    assert "calibrated by its signal in Ω" in ready(user).verdict.text()
    assert not importer.import_button.isEnabled()
    user.click(importer.cancel_button)
    stored = user.view.session.database.load(before.uid)
    assert (stored.job, stored.attempts, stored.logs) == (before, (), {})
    assert user.view.start_button.isVisible()


def test_a_job_without_a_plan_says_what_comes_first(user):
    user.window.jobs.new("r5-1")
    user.settle()
    user.view.import_log()
    assert user.view.importer is None
    assert "Enter the devices, the bench and the points first" in user.messages()[0].text()
