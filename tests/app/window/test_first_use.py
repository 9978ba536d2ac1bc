"""What a new user meets: signs, tooltips, dropped files, the remembered layout and an unexpected error."""

import logging
import sys
import threading

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QCloseEvent, QDropEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QFileDialog,
    QFrame,
    QMessageBox,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from app.procedures.catalogue import FIRST_DEMO, demo_titles
from app.procedures.equipment import ReferenceThermometer
from app.records import Technician
from app.window._application import _report_errors_to, use_theme
from app.window._budget_document import BudgetDocument
from app.window._focus import ring_focus
from app.window._log_document import LogDocument
from app.window._template_dialog import TemplateDialog
from budgets.errors import InputError
from budgets.fields import asked_fields
from budgets.gum import evaluate
from budgets.sensors import standard_sensor
from budgets.templates import lab_templates, save_template, shipped_templates
from budgets.workbook import write_workbook
from resources.folders import data_folder
from tests.conftest import ROOT
from widgets._sensor_files import SensorFiles
from widgets.dialogs import file_to_save, folder_to_save_in
from widgets.form import Form, RecordTable
from widgets.labels import TextLabel


def signs(user):
    steps = user.view.step_list
    return {steps.item(row).text()[4:]: steps.item(row).text()[1] for row in range(steps.count())}


def drop(user, path):
    data, count = QMimeData(), user.window.tabs.count()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *buttons))
    user.until(lambda: user.window.tabs.count() > count)
    return user.window.tabs.currentWidget()


def test_empty_job_shows_what_keeps_it_from_starting(user):
    user.window.jobs.new("r5-1")
    user.until(lambda: user.view)
    user.step("points")
    assert (signs(user)["Inspection"], signs(user)["Order"]) == ("✕", "○")
    assert "✓" not in signs(user).values()
    assert user.view.start_button.isVisible()
    assert not user.view.start_button.isEnabled()
    assert "Inspection: Add the devices" in user.view.verdict.text()
    user.view.start()
    assert user.page.step.page == "devices"
    assert not user.view.session.running
    assert not user.messages()


@pytest.mark.parametrize("demo", demo_titles())
def test_every_field_of_every_step_names_a_clause(user, demo):
    user.open_demo(demo)
    tips = {}
    for step in user.view.session.data.procedure.steps_of(user.view.session.job):
        page = user.step(step.key)
        for form in filter(QWidget.isVisible, page.findChildren(Form)):
            tips |= {(step, name): form.field(name).toolTip() for name in asked_fields(type(form.value()))}
        for model in (table.view.model() for table in page.findChildren(RecordTable)):
            for column in range(model.columnCount()):
                tips[step, column] = model.headerData(column, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
    assert len(tips) > 20
    sources = ("DKD", "ISO", "IEC", "GUM", "Lab note")
    assert [(step.key, name) for (step, name), tip in tips.items() if not any(map(tip.__contains__, sources))] == []


def test_tab_key_goes_through_the_page_before_its_buttons(user):
    user.open_demo(FIRST_DEMO)
    page, reached = user.step("inspection"), []
    user.view.step_list.setFocus()
    while user.window.focusWidget() is not user.view.next_button and len(reached) < 60:
        user.qtbot.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
        reached.append(user.window.focusWidget())
    assert reached[-2:] == [user.view.back_button, user.view.next_button]
    assert page.devices.form.field("serial") in reached


def test_keys_of_a_budget_leave_the_menu_with_its_tab(user):
    save = user.window.open_budget().actions()[3]
    menu = user.window.menuBar().actions()[2].menu()
    menu.aboutToShow.emit()
    assert save in menu.actions()
    user.window.tabs.setCurrentIndex(0)
    assert save not in menu.actions()


def test_error_while_closing_still_stops_the_run(user, monkeypatch):
    user.open_demo(FIRST_DEMO)
    user.view.run_bar.speed.setCurrentIndex(0)
    user.click(user.view.start_button)
    with monkeypatch.context() as patch:
        patch.setattr(user.view, "may_close", lambda: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            user.window.closeEvent(QCloseEvent())
    assert not user.view.session.running


def test_file_dialogs_begin_where_the_last_one_ended(user, tmp_path, monkeypatch):
    user.will_choose(tmp_path / "first.pdf")
    file_to_save(user.window, "", "", "first.pdf")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda parent, title, proposal, kinds: (proposal, ""))
    assert file_to_save(user.window, "", "", "second.pdf") == tmp_path / "second.pdf"


def test_tools_share_the_last_folder_with_the_window_and_the_next_start(user, tmp_path, monkeypatch):
    message, asked = TextLabel(), []
    user.will_choose(tmp_path / "probe.toml")
    SensorFiles(user.window, message).save(standard_sensor("pt100"))
    user.until(message.text)
    user.restart()
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *arguments: asked.append(arguments[2]) or ("", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *arguments: asked.append(arguments[2]) or "")
    SensorFiles(user.window, message).load(print)
    folder_to_save_in(user.window, "")
    assert asked == [str(tmp_path)] * 2


def test_only_one_module_opens_file_dialogs():
    sources = (path for package in ("app", "widgets") for path in (ROOT / package).rglob("*.py"))
    assert [path.name for path in sources if "QFileDialog" in path.read_text("utf-8")] == ["dialogs.py"]


def test_dropped_workbook_opens_as_what_it_is(user, tmp_path):
    write_workbook(tmp_path / "budget.xlsx", evaluate(shipped_templates()[0].read()))
    book = openpyxl.Workbook()
    for row in [("Time / s", "T / °C"), *((second, 20.0) for second in range(9))]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    assert isinstance(drop(user, tmp_path / "budget.xlsx"), BudgetDocument)
    assert isinstance(drop(user, tmp_path / "log.xlsx"), LogDocument)


def test_divider_below_the_trend_is_remembered(user):
    def divider():
        user.open_demo(FIRST_DEMO)
        user.view.live.show()
        QApplication.processEvents()
        return user.view.findChild(QSplitter, options=Qt.FindChildOption.FindDirectChildrenOnly)

    splitter = divider()
    splitter.moveSplitter(splitter.sizes()[0] - 90, 1)
    height = splitter.sizes()[0]
    user.restart()
    assert divider().sizes()[0] == pytest.approx(height, abs=3)


def test_run_survives_an_unexpected_error_and_takes_a_condition(user, monkeypatch):
    user.open_demo(FIRST_DEMO)
    view, session = user.view, user.view.session
    view.run_bar.speed.setCurrentIndex(0)
    user.click(view.start_button)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "excepthook", sys.excepthook)
        patch.setattr(threading, "excepthook", threading.excepthook)
        patch.setattr(logging.getLogger("icepoint"), "handlers", [])
        _report_errors_to(user.window.unexpected.emit)
        for _time in range(2):
            QTimer.singleShot(0, lambda: 1 / 0)
        user.qtbot.waitUntil(lambda: bool(user.messages()), timeout=60_000)
        logging.getLogger("icepoint").handlers[0].close()
    (message,) = user.messages()
    assert "ZeroDivisionError" in message.text()
    assert "Traceback" not in message.text()
    assert "Traceback" in data_folder("icepoint.log").read_text(encoding="utf-8")
    message.accept()

    assert session.running
    form = user.step("inspection").devices.form
    assert form.field("serial").isReadOnly()
    assert form.field("condition").isEnabled()
    user.fill(form, condition="Damaged or incomplete", faults="Bent")
    view.run_bar.speed.setCurrentText("Fastest")
    user.until(lambda: not session.running)
    user.settle()
    stored = session.database.load(session.job.uid)
    assert all(stored.measured(task.key) for task in stored.plan)
    assert stored.job.devices[0].faults == "Bent"
    cards = view.live.readouts.model()
    assert [cards.index(row).data().endswith("not live") for row in range(cards.rowCount())] == [True] * 3


def test_certificate_page_doubts_somebody_who_may_not_authorise(user):
    user.open_demo(FIRST_DEMO)
    for name, may in (("Sample Head", True), ("Sample Trainee", False)):
        user.view.session.database.register.save(Technician(name=name, may_authorise=may))
    page = user.step("certificate")
    assert page.authorisers.model().stringList() == ["Sample Head"]
    user.fill(page.form, authorised_by="Sample Trainee")
    assert page.doubt.isVisible()
    user.fill(page.form, authorised_by="Sample Head")
    assert not page.doubt.isVisible()


def test_closing_asks_about_a_log_that_is_not_imported(user, tmp_path, monkeypatch):
    path = user.will_choose(tmp_path / "log.csv")
    path.write_text("Time / s,T / °C\n0,20.0\n1,20.1\n2,20.0\n", encoding="utf-8")
    user.open_demo(FIRST_DEMO)
    user.view.import_log()
    user.until(lambda: user.view.importer.reader.log and not user.view.importer.busy)
    monkeypatch.setattr(QMessageBox, "exec", lambda box: None)
    assert not user.window.close_document(1)
    user.will_confirm()
    assert user.window.close_document(1)


def test_only_the_labs_own_template_can_be_deleted(user):
    shipped = shipped_templates()
    dialog = TemplateDialog([save_template("Ours", shipped[0].read()), *shipped], user.window)
    user.will_confirm()
    dialog.delete_button.click()
    assert lab_templates() == []
    assert dialog.chosen() == shipped[0]
    assert not dialog.delete_button.isEnabled()


def test_range_that_is_upside_down_is_refused():
    with pytest.raises(InputError, match="lowest temperature lies above"):
        ReferenceThermometer().changed(lowest_c=25, highest_c=10)


def test_ring_follows_the_tab_key(qtbot, qapp):
    window, buttons = QWidget(), [QPushButton(), QPushButton(), QPushButton()]
    layout = QVBoxLayout(window)
    for button in buttons:
        layout.addWidget(button)
    qtbot.addWidget(window)
    with qtbot.waitActive(window):
        window.show()
    connection = qapp.focusChanged.connect(ring_focus)
    for button in buttons[1:]:
        qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
        assert {ring.parent() for ring in window.findChildren(QFrame) if ring.isVisible()} == {button}
    qapp.disconnect(connection)


def test_empty_tick_box_can_be_seen_in_the_dark(qtbot):
    use_theme("dark")
    try:
        window = QWidget()
        qtbot.addWidget(window)
        QVBoxLayout(window).addWidget(QCheckBox())
        image = window.grab().toImage()
    finally:
        use_theme("")
    shades = [image.pixelColor(x, y).lightness() for x in range(image.width()) for y in range(image.height())]
    assert max(shades) - shades[0] > 50
