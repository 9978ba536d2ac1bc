import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QFileDialog, QTableWidget

from budgets.sensors import read_sensor
from tests.widgets.test_sensor_field import choose, message, press
from widgets.curve_fit import CurveFitView

POINTS = "t (°C)\tR (Ω)\n0\t100\n100\t138,5055\n200\t175,856\n300\t212,0515\n400\t247,092\n"
PATIENCE_MS = 30_000


@pytest.fixture
def view(qtbot):
    view = CurveFitView()
    qtbot.addWidget(view)
    view.show()
    return view


def paste(view, text):
    QGuiApplication.clipboard().setText(text)
    press(view, "paste")


def test_paste_change_the_curve_and_save(view, qtbot, tmp_path, monkeypatch):
    paste(view, POINTS)
    qtbot.waitUntil(lambda: view.fit() is not None, timeout=PATIENCE_MS)
    assert view.findChild(QTableWidget, "coefficients").item(1, 1).text() == "3.9083E-03 °C⁻¹"
    assert view.findChild(QTableWidget, "residuals").rowCount() == 5
    choose(view.findChild(QComboBox, "kind"), "ITS-90")
    assert view.fit() is None
    qtbot.waitUntil(lambda: view.fit() is not None, timeout=PATIENCE_MS)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "s.toml"), ""))
    press(view, "save")
    qtbot.waitUntil(lambda: "Saved" in message(view), timeout=PATIENCE_MS)
    assert read_sensor(tmp_path / "s.toml").subrange[0].number == 8


def test_only_the_latest_points_count(view, qtbot, tmp_path):
    (tmp_path / "good.tsv").write_text(POINTS, encoding="utf-8")
    view.open(tmp_path / "good.tsv")
    paste(view, "0\t100\n100\t138.5\n")
    qtbot.waitUntil(lambda: "too few points" in message(view), timeout=PATIENCE_MS)
    assert view.fit() is None


def test_an_ambiguous_table_is_asked_about(view, qtbot):
    paste(view, "t (°C)\tR (Ω)\n0\t1,000\n100\t1,385\n200\t1,759\n-100\t603\n-50\t803\n")
    answers = view.findChild(QComboBox, "answers")
    qtbot.waitUntil(answers.isVisible, timeout=PATIENCE_MS)
    answers.setCurrentIndex(answers.findData("comma"))
    answers.activated.emit(answers.currentIndex())
    qtbot.waitUntil(lambda: view.fit() is not None, timeout=PATIENCE_MS)
    assert view.fit().coefficients["r0"] == pytest.approx(1000, abs=1)
