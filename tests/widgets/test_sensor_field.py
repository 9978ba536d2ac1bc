import pytest
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFileDialog,
    QLabel,
    QLineEdit,
    QPushButton,
    QStylePainter,
    QToolButton,
)

from budgets.sensors import read_sensor, standard_sensor, write_sensor
from tests.budgets.sensors.samples import SAMPLES, sprt
from widgets._sensor_field import SensorField
from widgets.converter import Converter


@pytest.fixture
def field(qtbot):
    field = SensorField()
    qtbot.addWidget(field)
    field.show()
    return field


def edit(field):
    field.findChild(QToolButton).click()
    return next(dialog for dialog in field.findChildren(QDialog) if dialog.isVisible())


def choose(box, text):
    index = next(index for index in range(box.count()) if text in box.itemText(index))
    box.setCurrentIndex(index)
    box.activated.emit(index)


def type_in(parent, **texts):
    for name, text in texts.items():
        line = next(line for line in parent.findChildren(QLineEdit, name) if line.isVisible())
        line.selectAll()
        line.insert(text)


def press(dialog, name):
    dialog.findChild(QPushButton, name).click()


def message(parent):
    return parent.findChild(QLabel, "message").text()


def test_picking_a_standard_curve_keeps_the_individual_one_at_hand(field):
    announced = []
    field.changed.connect(announced.append)
    field.set_value(sprt(8))
    choose(field.findChild(QComboBox), "type K")
    field.set_value(field.value())  # as a form does
    choose(field.findChild(QComboBox), "ITS-90")
    assert announced == [standard_sensor("type-k"), sprt(8)]


@pytest.mark.parametrize(
    "sensor", [*SAMPLES[:8], sprt(4, 5, 8, 11), standard_sensor("type-s")], ids=lambda sensor: sensor.title
)
def test_the_dialog_gives_back_every_digit(field, sensor):
    field.set_value(sensor)
    dialog = edit(field)
    press(dialog, "ok")
    assert not dialog.isVisible()
    assert field.value() == sensor


def test_alpha_delta_beta_with_decimal_commas(field):
    dialog = edit(field)
    choose(dialog.findChild(QComboBox, "kind"), "α")
    type_in(dialog, r0="0,1 kΩ", alpha="3,85055E-3", delta="1,49979", beta="0,10863")
    press(dialog, "ok")
    assert field.value().signal(-100) == pytest.approx(60.25584, abs=2e-5)


def test_a_bad_entry_keeps_the_dialog_open_and_cancel_keeps_the_curve(field):
    field.set_value(standard_sensor("pt100"))
    dialog = edit(field)
    type_in(dialog, r0="")
    press(dialog, "ok")
    assert dialog.isVisible()
    assert message(dialog) == "R₀: is missing"
    type_in(dialog, r0="99")
    press(dialog, "cancel")
    assert field.value() == standard_sensor("pt100")


def test_load_and_save(field, qtbot, tmp_path, monkeypatch):
    write_sensor(tmp_path / "in.toml", sprt(4, 8))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "in.toml"), ""))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out.toml"), ""))
    dialog = edit(field)
    press(dialog, "load")
    qtbot.waitUntil(lambda: "Valid from" in message(dialog), timeout=30_000)
    press(dialog, "save")
    qtbot.waitUntil(lambda: "Saved" in message(dialog), timeout=30_000)
    assert read_sensor(tmp_path / "out.toml") == sprt(4, 8)


def test_converter_works_both_ways_and_shows_no_stale_result(qtbot):
    converter = Converter()
    qtbot.addWidget(converter)
    converter.show()
    temperature, signal = (converter.findChild(QLineEdit, name) for name in ("temperature", "signal"))
    type_in(converter, temperature="-100")
    assert signal.text() == "60.25584 Ω"
    type_in(converter, temperature="900")
    assert signal.text() == ""
    assert "outside the range" in message(converter)
    choose(converter.findChild(QComboBox), "type K")
    type_in(converter, signal="-4,5539", junction="25")
    assert temperature.text().startswith("-100.00")


def test_a_title_that_does_not_fit_ends_in_dots(field, monkeypatch):
    drawn = []
    monkeypatch.setattr(QStylePainter, "drawControl", lambda painter, element, option: drawn.append(option.currentText))
    field.set_value(sprt(8))
    field.resize(field.minimumSizeHint())
    field.grab()
    assert drawn[-1].startswith("ITS-90")
    assert drawn[-1].endswith("…")
