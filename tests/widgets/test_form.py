import datetime
from typing import Annotated, Literal

import pytest
from pydantic import Field
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QStyleOptionViewItem

from budgets.fields import Ask, Record
from resources.language import set_language
from widgets.form import Form, RecordList, RecordTable
from widgets.labels import TextLabel
from widgets.quantity_field import QuantityField


class Lead(Record):
    length_m: Annotated[float, Field(gt=0), Ask("Length", "m")] = 1.0
    metal: Annotated[Literal["cu", "ag"], Ask("Metal", choices={"cu": "Copper", "ag": "Silver"})] = "cu"


class Probe(Record):
    uid: str = "a"
    name: Annotated[str, Ask("Name")] = ""
    drift_k: Annotated[float | None, Field(ge=0), Ask("Drift", "K", shown_in="mK")] = 0.01
    points_c: Annotated[tuple[float, ...], Ask("Points", "°C")] = ()
    due_on: Annotated[datetime.date | None, Ask("Due")] = None
    two_wire: Annotated[bool, Ask("Two wires")] = False
    lead: Annotated[Lead | None, Ask("Lead", when=lambda probe: probe.two_wire)] = None


def enter(qtbot, line, text):
    line.setText(text)
    qtbot.keyClick(line, Qt.Key.Key_Return)


def problems(widget):
    return [label.text() for label in widget.findChildren(TextLabel, "problem") if not label.isHidden()]


@pytest.fixture
def form(qtbot):
    qtbot.addWidget(form := Form(Probe(), columns=2))
    form.show()
    return form


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("text", ["0,02 K", "0.02 K", "20", "20 mK"])
def test_a_number_takes_either_decimal_mark_and_a_unit(qtbot, form, language, text):
    set_language(language)
    with qtbot.waitSignal(form.changed):
        enter(qtbot, form.field("drift_k"), text)
    assert form.value().drift_k == pytest.approx(0.02)
    assert form.field("drift_k").text() == "20 mK"


@pytest.mark.parametrize("text", ["abc", "5 Ω", "-3"])
def test_a_bad_entry_is_flagged_and_the_last_good_value_stays(qtbot, form, text):
    with qtbot.assertNotEmitted(form.changed):
        enter(qtbot, form.field("drift_k"), text)
    assert form.value().drift_k == 0.01
    assert "still 10 mK" in problems(form)[0]
    assert not form.commit()
    enter(qtbot, form.field("drift_k"), "10 mK")
    assert form.commit()


@pytest.mark.parametrize(("text", "points_c"), [("0; 100,5; 212 °F", (0, 100.5, 100)), ("0, 100, 200", (0, 100, 200))])
def test_a_list_of_temperatures(qtbot, form, text, points_c):
    enter(qtbot, form.field("points_c"), text)
    assert form.value().points_c == pytest.approx(points_c)


def test_a_date_in_an_uncertain_order_is_refused(qtbot, form):
    enter(qtbot, form.field("due_on"), "01.02.2027")
    enter(qtbot, form.field("due_on"), "03/04/2027")
    assert form.value().due_on == datetime.date(2027, 2, 1)
    assert "2026-03-31" in problems(form)[0]


def test_a_field_shows_only_where_it_applies(form):
    assert form.field("lead").isHidden()
    form.field("two_wire").click()
    assert not form.field("lead").isHidden()


def test_text_being_typed_survives_a_refresh_but_never_reaches_another_record(form):
    form.field("name").setText("half typ")
    form.set_value(Probe(drift_k=0.5))
    assert form.field("name").text() == "half typ"
    form.set_value(Probe(uid="b"))
    form.commit()
    assert form.value() == Probe(uid="b")


def test_a_quantity_field_keeps_eight_digits(qtbot):
    qtbot.addWidget(field := QuantityField("Ω"))
    enter(qtbot, field, "25,544261")
    assert (field.value(), field.text()) == (25.544261, "25.544261 Ω")
    enter(qtbot, field, "")
    assert field.value() == 25.544261
    assert field.problem


@pytest.fixture
def table(qtbot):
    qtbot.addWidget(table := RecordTable(Lead, new=Lead))
    table.set_value([Lead()])
    table.view.setCurrentIndex(table.view.model().index(0, 0))
    return table


def trigger(table, title):
    next(action for action in table.view.actions() if action.text() == title).trigger()


def test_pasting_adds_rows_or_changes_nothing(table):
    QGuiApplication.clipboard().setText("2,5\tsilver\n30 cm\tCopper\n")
    trigger(table, "Paste")
    pasted = (Lead(length_m=2.5, metal="ag"), Lead(length_m=0.3))
    assert table.value() == pasted
    table.view.setCurrentIndex(table.view.model().index(0, 0))
    QGuiApplication.clipboard().setText("7\tCopper\n8\tCopper\n9\tGold")
    trigger(table, "Paste")
    assert table.value() == pasted
    assert "3, Metal" in problems(table)[0]


def test_a_cell_is_copied_to_the_rows_below(table):
    table.set_value([Lead(length_m=4), Lead(metal="ag")])
    table.view.setCurrentIndex(table.view.model().index(0, 0))
    trigger(table, "Copy to the rows below")
    assert table.value() == (Lead(length_m=4), Lead(length_m=4, metal="ag"))


def test_a_list_edits_the_chosen_record(qtbot):
    qtbot.addWidget(records := RecordList(lambda probe: probe.name, "Nothing"))
    records.set_value([Probe(name="A"), Probe(uid="b", name="B")])
    records.list.setCurrentRow(1)
    enter(qtbot, records.form.field("name"), "<b>C</b>")
    assert [probe.name for probe in records.value()] == ["A", "<b>C</b>"]
    assert records.list.currentItem().text() == "<b>C</b>"


def test_an_empty_cell_shows_its_unit_but_holds_nothing(qtbot):
    qtbot.addWidget(table := RecordTable(Probe))
    table.set_value([Probe(drift_k=None), Probe()])
    model, shown = table.view.model(), []
    for row, column in ((0, 0), (0, 1), (0, 2), (1, 1)):
        table.view.itemDelegate().initStyleOption(option := QStyleOptionViewItem(), model.index(row, column))
        shown.append(option.text)
    assert shown == ["", "mK", "°C; °C; …", "10 mK"]
    assert model.index(0, 1).data() == ""
