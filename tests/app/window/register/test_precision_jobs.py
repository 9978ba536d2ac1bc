"""The lab note's jobs and tools in the window."""

import pytest
from PySide6.QtWidgets import QPushButton

from app.procedures.catalogue import demo_named
from app.procedures.equipment import Matching
from app.procedures.meter_matching import Comparison
from app.records import EquipmentEntry
from tests.app.procedures.meter_matching.test_matching import TABLE_14
from tests.app.window.register.conftest import choose_from_menu, dialog


def test_a_meter_from_the_register_is_entered_once_and_keeps_its_matching(user, colleague):
    items = {item.name: item for item in demo_named("meter-matching").job.bench.equipment}
    items["Meter 1"] = items["Meter 1"].changed(matching=Matching(offset_ohm=3))
    for item in items.values():
        colleague.register.save(EquipmentEntry(item=item))
    user.window.jobs.new("meter-matching")
    user.settle()
    view, session = user.view, user.view.session
    user.click(view.next_button)
    user.click(user.page.register_button)
    dialog(user).list.rows.selectAll()
    user.click(dialog(user).action_button)
    assert "choose the reference meter" in view.verdict.text()
    user.page.tabs.setCurrentWidget(user.page.channels)
    model = user.page.channels.table.view.model()
    for row, column, text in ((0, 0, "Meter K"), (0, 1, "Typed in"), (1, 1, "Typed in")):
        assert model.setData(model.index(row, column), text)
        user.settle()
    user.click(view.next_button)
    assert [each.serial for each in session.job.devices] == ["SAMPLE-D1", "SAMPLE-D2"]
    assert not user.page.devices.form.field("serial").isVisible()
    user.fill(user.page.devices.form, condition="Complete and undamaged", range_ohm="30 kΩ")
    user.page.devices.list.setCurrentRow(1)
    user.will_confirm()
    user.click(user.page.remove_button)
    user.click(view.next_button)
    user.fill(user.page.inputs.forms[Comparison], wait_s="0")
    user.click(view.start_button)
    while session.running:
        user.until(lambda: view.question.isVisible() or not session.running)
        if view.question.isVisible():
            resistor, meter = session.run.status.task.title.split(" on ")
            for field in view.question.fields:
                field.setText(str(TABLE_14[meter][int(resistor[-1]) - 1]))
            view.question.button.click()
    user.click(user.step("matching").keep_button)
    assert len(colleague.register.entries(EquipmentEntry)) == len(items)
    kept = colleague.register.entry(items["Meter 1"].uid).item.matching
    assert (kept.offset_ohm, kept.gain) == pytest.approx((-0.04323284, 0.99997386), abs=5e-9)


def test_the_planner_s_terms_open_as_a_budget(user):
    choose_from_menu(user, "Tools", "Measurement planner")
    user.click(user.window.tabs.currentWidget().findChild(QPushButton, "open"))
    result = user.window.tabs.currentWidget().editor.result()
    assert result.u == pytest.approx(14.0, abs=0.05)  # table 11: 2.78, 5, 23.4 and 2.6 mK, in quadrature, over √3
