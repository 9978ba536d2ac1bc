import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from app.procedures.catalogue import demo_named
from app.procedures.equipment import Characterisation, Thermostat
from app.procedures.evaluation import calibration_of
from app.procedures.lab import Lab
from app.records import Customer, DeviceEntry, EquipmentEntry, IntermediateCheck
from app.window._register.in_job import keep_findings
from tests.app.records.samples import bench_job, measured, small_job, store
from tests.app.window.register.conftest import answer, cells, days_ago, dialog, register_page, resistor

A_YEAR_S = 365 * 86400


def open_job(user, uid):
    user.window.jobs.open(uid)
    user.settle()
    return user.view.session


def new_job(user):
    user.window.jobs.new("r5-1")
    user.settle()
    return user.view.session


def scan(user, number):
    """Type a number and Enter into whatever has the focus."""
    user.window.activateWindow()
    user.until(QApplication.focusWidget)
    user.qtbot.keyClicks(QApplication.focusWidget(), number)
    user.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    user.settle()


def test_a_returning_device_is_running_three_inputs_after_start_up(user, colleague):
    with demo_named("dry-block").serving() as (job, bench):
        last = store(colleague, measured(job.changed(sample=False), at_s=time.time() - A_YEAR_S))
        user.restart()
        scan(user, job.devices[1].serial)  # the first and the second input
        user.click(user.view.start_button)  # the third
        session = user.view.session
        user.until(lambda: bench.world.is_on("Block"))
        assert session.running
        assert session.job.uid != job.uid
        assert [(each.serial, each.condition) for each in session.job.devices] == [(job.devices[1].serial, None)]
        assert [task.setpoint_c for task in session.states["points"].tasks] == [each.setpoint_c for each in last.plan]
        assert session.job.skipped == dict.fromkeys(job.skipped, "") != {}
        user.fill(user.step("order").form, number="A-2")
        assert colleague.load(session.job.uid).job.order.number == "A-2"
        session.run.stop_and_wait()


def test_part_of_a_number_only_lists_and_an_unfinished_job_is_taken_up(user, colleague):
    colleague.save_job(job := small_job("S-10"))
    scan(user, "S-1")
    start = user.window.start_page
    assert user.view is None
    assert cells(start.devices) == [["Sample maker S-10", "Sample customer"]]
    start.search.setFocus()
    scan(user, "0")
    assert user.view.session.job.uid == job.uid


def test_devices_show_their_history_and_return_together(user, colleague):
    last = store(colleague, measured(bench_job(), deviation_k=0.1))
    page = register_page(user, "Devices")
    (curve,) = page.history.exhibits()[0].curves
    assert curve.y == pytest.approx([0.1] * 5, abs=0.02)
    assert cells(page.jobs)[0][0] == last.job.title
    page.list.rows.selectAll()
    user.click(page.again_button)
    assert [each.serial for each in user.view.session.job.devices] == [each.serial for each in last.job.devices]
    assert user.step("inspection").history.exhibits()[0].curves == (curve,)


def test_a_repeat_warns_of_a_reference_that_failed_its_check(user, colleague):
    job = store(colleague, measured(bench_job())).job
    failed = IntermediateCheck(deviation=0.03, limit=0.01)
    colleague.register.save(EquipmentEntry(item=job.bench.equipment[0], checks=(failed,)))
    scan(user, job.devices[0].serial)
    assert "Reference: It failed the intermediate check" in answer(user)


def test_known_devices_are_picked_with_their_data(user, colleague):
    last = store(colleague, measured(bench_job())).job
    colleague.register.save(DeviceEntry(maker="Z", serial="Never seen"))
    session = new_job(user)
    user.click(user.step("inspection").known_button)
    user.click(dialog(user).action_button)
    assert session.job.order.customer_address == last.order.customer_address
    user.click(user.page.known_button)
    dialog(user).list.rows.selectAll()
    user.click(dialog(user).action_button)
    first, _second, third = session.job.devices
    assert first == last.devices[0].changed(uid=first.uid, condition=None)
    assert third.serial == "Never seen"
    user.click(user.page.known_button)
    assert cells(dialog(user).list.rows) == []
    dialog(user).reject()


def test_a_picked_customer_brings_their_address(user, colleague):
    for name, address in (("Sample A", "Road 1"), ("Sample B", "")):
        colleague.register.save(Customer(name=name, address=address))
    session = new_job(user)
    suggestions = user.page.customers
    for row, expected in enumerate((("Sample A", "Road 1"), ("Sample B", ""))):
        suggestions.arrow.trigger()
        popup = suggestions.popup()
        place = popup.visualRect(popup.model().index(row, 0)).center()
        user.qtbot.mouseClick(popup.viewport(), Qt.MouseButton.LeftButton, pos=place)
        user.settle()
        assert (session.job.order.customer, session.job.order.customer_address) == expected


def test_the_lab_is_edited_from_the_order_without_undoing_a_colleague(user, colleague):
    session = new_job(user)
    colleague.save_lab(Lab(country="GB"))
    user.click(user.page.lab_button)
    user.fill(dialog(user).editor.form, name="Sample lab")
    user.click(dialog(user).action_button)
    assert (session.job.lab, colleague.lab()) == (Lab(name="Sample lab"), Lab(name="Sample lab", country="GB"))
    assert user.page.lab.text() == "Laboratory: Sample lab"
    user.click(user.page.new_lab_button)
    assert session.job.lab == colleague.lab()

    colleague.save_lab(Lab(name="Sample lab", country="AT"), colleague.lab())
    user.click(user.page.lab_button)
    user.fill(dialog(user).editor.form, country="DE")
    user.click(dialog(user).action_button)
    assert "Only this job" in answer(user)
    assert (session.job.lab.country, colleague.lab().country) == ("DE", "AT")


def test_the_job_keeps_its_copy_until_the_newer_data_is_taken(user, colleague):
    data = store(colleague, measured(bench_job()))
    reference, device = data.job.bench.equipment[0], data.job.devices[0]
    session = open_job(user, data.job.uid)
    page = user.step("bench")
    user.click(page.copy.keep_button)
    entry = colleague.register.entry(reference.uid)
    assert entry.item == reference
    assert not page.copy.keep_button.isVisible()

    newer = reference.changed(certificate="C-2", calibrated_on=days_ago(1), expanded_k=0.5)
    colleague.register.save(entry.recalibrated(newer), entry)
    user.step("order")
    user.step("bench")
    assert "newer calibration" in page.copy.state.text()
    assert "The register differs" in page.equipment.list.item(0).text()
    assert not page.copy.keep_button.isVisible()
    assert calibration_of(session.data, device).points[0].expanded_k < 0.2
    user.will_confirm()
    user.click(page.copy.take_button)
    assert calibration_of(session.data, device).points[0].expanded_k > 0.5

    user.fill(page.equipment.form, drift_k="77")
    assert colleague.register.entry(reference.uid).item.drift_k == reference.drift_k
    user.click(page.copy.keep_button)
    assert colleague.register.entry(reference.uid).item.drift_k == 0.077


def test_equipment_is_picked_once_and_never_a_retired_piece(user, colleague):
    entry = colleague.register.save(resistor())
    colleague.register.save(resistor(serial="R-2").changed(retired=True))
    session = new_job(user)
    user.click(user.step("bench").register_button)
    dialog(user).list.rows.selectAll()
    user.click(dialog(user).action_button)
    assert session.job.bench.equipment == (entry.item,)
    assert "was due on" in user.view.verdict.text()
    user.click(user.page.register_button)
    assert not dialog(user).action_button.isEnabled()
    dialog(user).reject()


@pytest.mark.parametrize("origin", ["real", "simulator", "demo"])
def test_only_real_findings_reach_the_register(user, colleague, origin):
    data = measured(bench_job().changed(sample=origin == "demo"))
    attempts = tuple(each.changed(simulated=origin != "real") for each in data.attempts)
    session = open_job(user, store(colleague, type(data)(data.job, attempts, data.averaged)).job.uid)
    (block,) = session.job.bench.all(Thermostat)
    line = Characterisation(t_c=77, axial_k=0.011)
    found = block.changed(characterisations=(*block.characterisations, line))
    keep_findings(session, [found])
    user.settle()
    assert [entry.item for entry in colleague.register.entries(EquipmentEntry)] == [found] * (origin == "real")
    assert session.job.items[block.uid] == (block if origin == "simulator" else found)
    if origin == "simulator":
        assert "simulated" in answer(user)
