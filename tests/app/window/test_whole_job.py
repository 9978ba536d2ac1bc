import math

import openpyxl
import pypdf
import pytest
from PySide6.QtCore import Qt

from app.procedures.bench import Wire
from app.procedures.catalogue import demo_titles
from app.procedures.evaluation import calibration_of
from app.procedures.r5_1._points import Points
from app.procedures.runner import RunEnd
from instruments.simulator import SimulatedBench, sample_scenario
from tests.widgets.budget_editor.conftest import User as Editing
from widgets.form import Form, RecordTable


def assert_true_within_u(data, names, count):
    with SimulatedBench(sample_scenario()) as truth:
        for device, name in zip(data.job.devices, names, strict=True):
            points = calibration_of(data, device).points
            assert len(points) == count
            for point in points:
                assert point.expanded_k < 0.15
                assert abs(point.deviation_k - truth.world.deviation_k(name, point.nominal_c)) < point.expanded_k


def test_the_demo_is_clicked_through_to_workbook_and_certificate(user, tmp_path):
    user.click(user.window.start_page.demo)
    view = user.view
    user.step("order")
    while not view.start_button.isVisible():
        user.click(view.next_button)
    said = set()
    view.session.run.status_changed.connect(lambda status: said.add(view.panel.text().split()[0]))
    user.measure()
    assert {"SETTLING", "AVERAGING"} <= said
    assert view.live.isVisible()
    assert_true_within_u(view.session.data, ["Pt100 A", "Pt100 B"], 5)

    user.click(view.results_button)
    assert not view.import_button.isVisible()
    before = user.page.editor.result()
    Editing(user.qtbot, user.page.editor).enter("δR_Cal", "stated", "40 mΩ")
    user.settle()
    edited_u = math.sqrt(before.u**2 - 0.0025**2 + 0.020**2)
    first, second = (calibration_of(view.session.data, device).points[0] for device in view.session.job.devices)
    assert first.case.result.u == pytest.approx(edited_u)
    assert second.case.result.u == pytest.approx(before.u, rel=0.01)

    workbook = user.will_choose(tmp_path / "budget.xlsx")
    user.click(user.page.export_button)
    for sheet in openpyxl.load_workbook(workbook):
        assert any("SIMULATED" in str(cell) for row in sheet.iter_rows(max_row=3, values_only=True) for cell in row)

    user.click(view.next_button)
    user.until(user.page.save_button.isEnabled)
    certificate = user.will_choose(tmp_path / "certificate.pdf")
    user.click(user.page.save_button)
    user.until(certificate.exists)
    pages = [page.extract_text() for page in pypdf.PdfReader(certificate).pages]
    assert all("SIMULATED" in page for page in pages)
    assert f"{2 * edited_u:.3f}" in "".join(pages)
    assert not user.messages()


def test_a_job_is_set_up_from_an_empty_window_and_reopens_after_a_restart(user, tmp_path):
    scenario = sample_scenario()
    user.window.jobs.new("r5-1")
    user.settle()
    user.fill(user.page.form, number="A-17", customer="=Sample <b>Ltd", technician="Sample", ambient_c="23")
    user.click(user.view.next_button)
    for serial in ("S-1", "S-2"):
        user.click(user.page.add_button)
        user.fill(user.page.devices.form, serial=serial, condition="Complete and undamaged", diameter_mm="6")
    user.click(user.view.next_button)
    with SimulatedBench(scenario) as bench:
        _enter_bench(user, bench)
        user.will_choose(tmp_path / "bench.toml")
        user.page.save_bench()
        user.click(user.view.next_button)
        user.fill(user.page.inputs.forms[Points], temperatures_c="50; 150,0")
        user.fill(next(iter(user.step("immersion").inputs.forms.values())), depth_mm="150")
        for key in ("insulation", "stability", "heat-source", "circuit", "self-heating", "hysteresis"):
            page = user.step(key)
            if page.skip.isVisible():
                user.click(page.skip)
                user.type(page.reason, "Sample reason")
        user.step("points")
        assert not user.view.session.obstacles
        user.measure()
        assert bench.world.set_point_c("Block") == 25
    job, attempts = user.view.session.job, user.view.session.data.attempts

    user.restart()
    jobs = user.window.start_page.jobs
    user.until(jobs.topLevelItemCount)
    assert jobs.topLevelItem(0).text(0) == "A-17 · =Sample <b>Ltd"
    jobs.setCurrentItem(jobs.topLevelItem(0))
    user.qtbot.keyClick(jobs, Qt.Key.Key_Return)
    user.settle()
    data = user.view.session.data
    assert (data.job, data.attempts) == (job, attempts)
    assert "SIMULATED" in user.view.title
    for task in data.plan:
        reference_c = data.readings(task, task.channels[0].key).mean_c
        for device, name in zip(job.devices, ("Pt100 A", "Pt100 B"), strict=True):
            truth_k = bench.world.deviation_k(name, task.setpoint_c)
            assert data.readings(task, device.uid).mean_c - reference_c == pytest.approx(truth_k, abs=0.035)

    user.window.jobs.new("r5-1")
    user.settle()
    user.click(user.step("inspection").add_button)
    user.step("bench").open_bench()
    user.settle()
    again = user.view.session.job
    assert again.bench.equipment == job.bench.equipment
    assert again.bench.wiring[again.devices[0].uid].channel == "102"


def _enter_bench(user, bench):
    page = user.page

    def add(title, **entries):
        next(action for action in page.add_menu.actions() if action.text() == title).trigger()
        user.fill(page.equipment.form, **entries)
        return page.equipment.form

    figures = {"expanded_k": "25", "interpolation_k": "25", "drift_k": "10", "hysteresis_k": "0", "diameter_mm": "7"}
    curve = add("Reference thermometer", **figures).field("sensor")
    curve.set_value(sample_scenario().thing("Reference").curve)
    curve.changed.emit(curve.value())
    survey = add("Heat source", lowest_c="-10", highest_c="420").field("characterisations").findChild(RecordTable)
    for row, t_c in enumerate(("0", "420")):
        survey.add_button.click()
        for column, text in enumerate((t_c, "30", "8", "25", "0")):
            assert survey.view.model().setData(survey.view.model().index(row, column), text)
    meter = add("Meter", thermal_emf_mv="0")
    user.fill(meter.field("resistance").findChild(Form), expanded="5 mΩ", drift="60 ppm", resolution="1 mΩ")

    page.tabs.setCurrentWidget(page.links)
    for row, name in enumerate(("Block", "Scanner")):
        page.links.list.setCurrentRow(row)
        user.click(page.links.connected)
        user.type(page.links.address.lineEdit(), bench.addresses[name])
        user.click(page.links.identify_button)
        user.until(lambda: "SIMULATED" in page.links.answer.text())
    assert "→ *IDN?" in page.links.traffic.toPlainText()

    page.tabs.setCurrentWidget(page.channels)
    wiring = page.channels.table.view.model()
    for row, channel in enumerate(("101", "102", "103")):
        assert wiring.setData(wiring.index(row, 2), channel)
    user.click(page.channels.test_button)
    user.until(page.channels.readings.isVisible)
    assert float(page.channels.readings.item(0, 2).text().split()[0]) == pytest.approx(23, abs=0.2)


@pytest.mark.parametrize("name", list(demo_titles())[1:])
def test_every_demo_runs_in_the_window_and_shows_each_step(user, name):
    user.open_demo(name)
    view = user.view
    user.measure()
    assert not any(finding.unfinished for state in view.session.states.values() for finding in state.findings)
    for step in view.session.data.procedure.steps_of(view.session.job):
        user.step(step.key)
        assert user.window.minimumSizeHint().boundedTo(user.window.size()) == user.window.minimumSizeHint(), step.key
    user.until(user.page.save_button.isEnabled)
    assert user.window.size().toTuple() == (1366, 700)
    assert not user.messages()


def test_displays_are_typed_in_at_a_prompt(user):
    user.open_demo("dry-block")
    view, job = user.view, user.view.session.job
    uid = job.devices[0].uid
    wiring = job.bench.wiring | {uid: Wire(instrument=job.bench.wiring[uid].instrument, by="typed")}
    view.session.edit(job.changed(bench=job.bench.changed(wiring=wiring)))
    user.settle()
    view.run_bar.ask_me.setChecked(True)
    view.run_bar.speed.setCurrentText("1000 ×")
    user.page.tasks.selectRow(1)
    user.click(user.page.measure_button)
    user.until(view.question.isVisible)
    user.click(view.question.button)
    for text in ("138,60", "138610 mΩ", "138.62"):
        user.until(lambda: view.question.isVisible() and view.question.fields)
        user.type(view.question.fields[0], "1386")
        assert view.question.isVisible()
        user.type(view.question.fields[0], text)
    user.until(lambda: not view.session.running)
    data = view.session.data
    assert list(data.readings(data.plan[1], uid).signals) == pytest.approx([138.60, 138.61, 138.62])


@pytest.mark.parametrize(("connected", "word"), [(True, "FAULT"), (False, "YOUR TURN")])
def test_a_block_left_hot_is_a_fault_unless_it_is_worked_by_hand(user, connected, word):
    user.open_demo("dry-block")
    session, job = user.view.session, user.view.session.job
    links = {uid: link for uid, link in job.bench.links.items() if connected or job.items[uid].role == "readout"}
    session.edit(job.changed(bench=job.bench.changed(links=links)))
    session.run.ended.emit(RunEnd("finished", "Finished.", ("Set Block to 25 °C by hand.",)))
    assert user.view.panel.text().startswith(word)
    assert "by hand" in user.messages()[0].text()
