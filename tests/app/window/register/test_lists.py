import openpyxl
import pytest

from app.procedures.equipment import ReferenceThermometer
from app.records import Customer, EquipmentEntry, Technician
from tests.app.window.register.conftest import (
    answer,
    cells,
    choose_from_menu,
    days_ago,
    dialog,
    pick,
    register_page,
    resistor,
)
from widgets.form import RecordTable


def test_each_empty_list_says_what_to_do(user):
    for title in ("Equipment", "Devices", "Customers", "Technicians"):
        page = register_page(user, title)
        assert "import" in page.list.message.text()
        assert page.list.message.isVisible()
        assert not page.save_button.isVisible()
    assert user.window.tabs.count() == 2


def test_a_customer_is_added_found_retired_and_brought_back(user, colleague):
    page = register_page(user, "Customers")
    for name in ("<b>Sample A", "Sample B"):
        user.click(page.add_button)
        user.fill(page.form, name=name)
        user.click(page.save_button)
    assert [each.name for each in colleague.register.entries(Customer)] == ["<b>Sample A", "Sample B"]
    page.list.search.setText("<b>")
    user.settle()
    assert [row[0] for row in cells(page.list.rows)] == ["<b>Sample A"]
    user.click(page.retire_button)
    assert page.list.message.text() == "Nothing matches."
    user.click(page.list.retired)
    user.click(page.retire_button)
    assert len(colleague.register.entries(Customer)) == 2
    page.tabs.setCurrentWidget(page.trail)
    user.settle()
    assert [row[1:3] for row in cells(page.trail.rows) if row[0] == "Retired"] == [["yes", "no"], ["no", "yes"]]


def test_an_unsaved_edit_stays_with_its_entry_until_it_is_discarded(user, colleague):
    for name in ("Sample A", "Sample B"):
        colleague.register.save(Customer(name=name))
    page = register_page(user, "Customers")
    page.form.field("number").setText("17")
    page.list.rows.setCurrentItem(page.list.rows.topLevelItem(1))
    assert (page.form.field("number").text(), user.window.tabs.tabText(1)) == ("", "Register *")
    assert [row[-1] for row in cells(page.list.rows)] == ["* Not saved", ""]
    page.list.rows.setCurrentItem(page.list.rows.topLevelItem(0))
    assert page.form.field("number").text() == "17"
    user.click(page.discard_button)
    assert (page.form.field("number").text(), user.window.tabs.tabText(1)) == ("", "Register")
    assert [each.number for each in colleague.register.entries(Customer)] == ["", ""]


def test_closing_asks_about_unsaved_edits(user, monkeypatch):
    asked = []
    monkeypatch.setattr("app.window._register.document.confirm", lambda parent, text, action: asked.append(text))
    page = register_page(user, "Customers")
    user.click(page.add_button)
    user.fill(page.form, name="Sample A")
    assert not user.window.close_document(1)
    assert asked == ["The changes to Sample A are not saved."]
    user.click(page.save_button)
    assert user.window.close_document(1)


def test_a_twin_is_refused_and_stays_a_draft(user, colleague):
    colleague.register.save(Customer(name="Sample A"))
    page = register_page(user, "Customers")
    user.click(page.add_button)
    user.fill(page.form, name="sample a", number="5")
    user.click(page.save_button)
    assert "already in the register" in answer(user)
    assert page.entry.number == "5"


@pytest.mark.parametrize(("choice", "number"), [("Take the colleague's version", "2"), ("Replace it with mine", "3")])
def test_a_colleagues_edit_is_never_overwritten_unasked(user, colleague, choice, number):
    entry = colleague.register.save(Customer(name="Sample A", number="1"))
    page = register_page(user, "Customers")
    user.fill(page.form, number="3")
    colleague.register.save(entry.changed(number="2"), entry)
    page.list.refresh()
    user.settle()
    user.click(page.save_button)
    assert colleague.register.entry(entry.uid).number == "2"
    said = answer(user, choice)
    assert "Sample colleague" in said
    assert "Customer number: 1 → 2" in said
    assert colleague.register.entry(entry.uid).number == page.form.field("number").text() == number
    assert not page.drafts


def test_a_list_is_imported_and_exported(user, tmp_path):
    page = register_page(user, "Customers")
    user.will_choose(tmp_path / "in.csv").write_text("Name;Customer number\n=Müller;007\n", "cp1252")
    user.click(page.import_button)
    assert user.window.statusBar().currentMessage() == "Added: 1. Changed: 0. Unchanged: 0."
    assert page.entry.name == "=Müller"
    user.will_choose(tmp_path / "out.csv")
    pick(user, page.export_menu, "CSV file…")
    assert "Müller" in (tmp_path / "out.csv").read_text("utf-8-sig")
    user.will_choose(tmp_path / "out.xlsx")
    pick(user, page.export_menu, "Excel workbook…")
    assert list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)[1][:2] == ("=Müller", "007")
    user.will_choose(tmp_path / "bad.csv").write_text("a,b\n1,2\n", "utf-8")
    user.click(page.import_button)
    assert "bad.csv" in answer(user)


def test_the_technician_at_the_bench_is_in_new_jobs_and_the_trail_after_a_restart(user, colleague):
    colleague.register.save(Technician(name="Sample technician"))
    user.click(user.window.start_page.technician)
    user.click(dialog(user).action_button)
    user.restart()
    assert cells(register_page(user, "Technicians").list.rows)[0][-1] == "▶ At this bench"
    user.window.jobs.new("r5-1")
    user.settle()
    assert user.page.form.field("technician").text() == "Sample technician"
    user.fill(user.page.form, number="A-1")
    user.fill(user.page.form, number="A-2")
    choose_from_menu(user, "Job", "Trail of this job")
    event, change = cells(dialog(user).findChild(type(user.window.start_page.jobs)))[:2]
    assert "Sample technician" in event[3]
    assert change[1:3] == ["A-1", "A-2"]
    dialog(user).reject()
    trail = register_page(user, "Trail")
    trail.search.setText("colleague")
    user.settle()
    assert cells(trail.rows)[0][0] == "Created: Sample technician"
    assert trail.rows.topLevelItemCount() == 1


def test_a_new_calibration_ends_the_overdue_state_and_proposes_the_drift(user, colleague):
    entry = colleague.register.save(resistor())
    page = register_page(user, "Equipment")
    assert cells(page.list.rows)[0][-1] == "✕ Overdue"
    user.click(page.calibration_button)
    typing = dialog(user)
    user.fill(typing.form, certificate="C-2", resistance_ohm="100,0004")
    user.click(typing.action_button)
    assert "enter the date" in typing.problem.text()
    user.fill(typing.form, calibrated_on=days_ago(10).isoformat())
    user.click(typing.action_button)
    assert [row[1] for row in cells(page.calibrations)] == ["C-2", "C-1"]
    assert cells(page.list.rows)[0][-1] == "! Warning"
    page.tabs.setCurrentIndex(1)
    user.settle()
    user.click(*page.accept_buttons)
    assert colleague.register.entry(entry.uid).item.drift_ohm == pytest.approx(0.0004)
    assert cells(page.list.rows)[0][-1] == "✓"


def test_a_failed_check_and_a_lone_standard_show(user, colleague):
    reference = ReferenceThermometer(name="Sample", lowest_c=0, highest_c=200, calibrated_on=days_ago(30))
    colleague.register.save(EquipmentEntry(item=reference, check_months=6))
    page = register_page(user, "Equipment")
    assert "From 0 °C to 200 °C the lab lacks a second standard" in page.standards.text()
    page.tabs.setCurrentIndex(2)
    table = page.checks.findChild(RecordTable)
    user.click(table.add_button)
    for column, text in ((2, "0.03"), (3, "0.02")):
        assert table.view.model().setData(table.view.model().index(0, column), text)
    user.click(page.save_button)
    assert "failed the intermediate check" in page.findings.text()
    assert not colleague.register.entry(reference.uid).checks[0].passed


def test_a_digital_certificate_is_shown_with_its_warnings_before_it_is_entered(user, colleague, shared):
    from app.reports.dcc import read_dcc

    path = user.will_choose(min((shared / "reference/dcc/examples").glob("*typical*.xml")))
    certificate, page = read_dcc(path), register_page(user, "Equipment")
    pick(user, page.add_menu, "From a digital certificate…")
    assert certificate.warnings[-1] in dialog(user).warnings.text()
    assert not colleague.register.entries(EquipmentEntry)
    user.click(dialog(user).action_button)
    (entry,) = colleague.register.entries(EquipmentEntry)
    assert (entry.item.certificate, entry.item.calibrated_on) == (certificate.number, certificate.calibrated_on)
    assert entry.values


def test_the_lab_is_edited_and_its_numbers_go_on_from_a_count(user, colleague):
    page = register_page(user, "Laboratory")
    user.fill(page.editor.form, name="Sample lab", number_pattern="K-###")
    page.editor.letterhead.texts["en/footer"].setPlainText("Sample footer")
    user.click(page.save_button)
    lab = colleague.lab()
    assert (lab.name, lab.wording) == ("Sample lab", {"en/footer": "Sample footer"})
    assert page.next_number.text() == "Next certificate: K-001"
    user.will_confirm()
    page.count.setValue(42)
    user.click(page.count_button)
    assert page.next_number.text() == "Next certificate: K-042"

    colleague.save_lab(lab.changed(name="Sample lab 2"), lab)
    user.fill(page.editor.form, country="GB")
    user.click(page.save_button)
    answer(user, "Take the colleague's version")
    assert page.editor.value() == colleague.lab() == lab.changed(name="Sample lab 2")


def test_the_tab_is_marked_while_the_lab_is_not_saved(user):
    page, tabs = register_page(user, "Laboratory"), user.window.tabs
    for edit in (
        lambda: user.fill(page.editor.form, name="Sample lab"),
        lambda: page.editor.letterhead.texts["en/footer"].setPlainText("Sample footer"),
    ):
        edit()
        assert tabs.tabText(tabs.currentIndex()) == "Register *"
        user.click(page.save_button)
        assert tabs.tabText(tabs.currentIndex()) == "Register"


def test_a_list_can_be_searched_as_soon_as_it_is_opened(user):
    for title in ("Equipment", "Customers"):
        assert register_page(user, title).list.search is user.window.focusWidget()
