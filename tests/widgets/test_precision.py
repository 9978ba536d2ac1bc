import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QLabel, QPushButton

from app.reports.readings_csv import readings_csv
from budgets.budget_file import read_budget
from budgets.gum import Budget, Quantity, evaluate
from budgets.sensors import standard_sensor
from resources.language import set_language
from tests.app.procedures.helpers import run_demo
from widgets._chart_view import ChartView
from widgets.budget_editor._clipboard import pasted
from widgets.exhibit_view import ExhibitView
from widgets.form import Form, RecordTable
from widgets.precision import NoiseView, PlannerView, SelfHeatingView

PATIENCE_MS = 60_000
U_OF_A_PT100_MK = 14.0  # the limits 2.78, 5, 23.4 and 2.6 mK, in quadrature, over √3


@pytest.fixture
def tool(qtbot):
    def make(kind):
        view = kind()
        qtbot.addWidget(view)
        view.show()
        return view

    return make


def summary(view):
    return view.findChild(QLabel, "summary").text()


def enter(qtbot, view, **texts):
    for name, text in texts.items():
        line = view.findChild(Form).field(name)
        line.selectAll()
        line.insert(text)
        qtbot.keyClick(line, Qt.Key.Key_Return)


def choose(view, **values):
    form = view._form
    form.set_value(form.value().changed(**values))
    form.changed.emit(form.value())


def figures(view):
    return {row[0]: row[1:] for row in view.findChild(ExhibitView).exhibits()[0].rows}


def test_planner_gives_table_11_and_marks_the_optimum(qtbot, tool):
    view = tool(PlannerView)
    assert summary(view).startswith("At 1 mA the errors add up to 34 mK. The optimum is 0.80 mA")
    choose(view, sensor=standard_sensor("pt1000"))
    enter(qtbot, view, current_ma="100 µA")
    assert summary(view) == "At 0.1 mA the errors add up to 8.2 mK. The optimum is 0.17 mA, with 7.0 mK."
    curves = {curve.label: curve for curve in view.findChild(ChartView)._chart.curves}
    assert curves["Optimum"].y[0] == pytest.approx(min(curves["Sum"].y), rel=2e-3)
    choose(view, calibrated=True)
    assert summary(view).endswith("There is no optimum current.")


def test_planner_takes_a_data_sheet_as_in_table_6(qtbot, tool):
    view = tool(PlannerView)
    choose(view, sensor=standard_sensor("pt1000"), meter_by="range")
    enter(qtbot, view, current_ma="0,1", of_reading_ppm="0.003 %", of_range_ppm="4", range_ohm="30 kΩ")
    assert float(figures(view)["Meter"][0]) == pytest.approx(150 / 3.85055, abs=0.05)
    enter(qtbot, view, range_ohm="300")
    assert "beyond the range" in summary(view)
    assert not view.findChild(QPushButton, "copy").isVisible()


@pytest.mark.parametrize("language", ["en", "de"])
def test_planner_s_terms_become_budget_rows(qtbot, tool, tmp_path, monkeypatch, language):
    set_language(language)
    view = tool(PlannerView)
    view.findChild(QPushButton, "copy").click()
    budget = Budget(model="T = t", unit="°C", quantities=(Quantity(symbol="t", estimate="20 °C", standard="0 K"),))
    keys = ("symbol", "name", "estimate", "stated", "standard", "distribution", "divisor", "sensitivity")
    result = evaluate(pasted(budget, QGuiApplication.clipboard().text(), keys, ["t"], {}, constants=False))
    assert (len(result.rows), result.value, 1000 * result.u) == (6, 20, pytest.approx(U_OF_A_PT100_MK, abs=0.05))
    path = tmp_path / "plan.toml"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *arguments: (str(path), ""))
    view.findChild(QPushButton, "save").click()
    qtbot.waitUntil(lambda: "plan.toml" in view.findChild(QLabel, "message").text(), timeout=PATIENCE_MS)
    assert evaluate(read_budget(path)).u == pytest.approx(U_OF_A_PT100_MK, abs=0.05)


def test_self_heating_from_pasted_readings(qtbot, tool):
    view = tool(SelfHeatingView)
    table = view.findChild(RecordTable)

    def paste(text, words):
        QGuiApplication.clipboard().setText(text)
        table.view.setCurrentIndex(table.view.model().index(0, 0))
        table._paste()
        qtbot.waitUntil(lambda: words in summary(view), timeout=PATIENCE_MS)

    # Table 9: 5 mK at 1 mA, which is 1.954 mΩ near 0 °C.
    paste("1\t100,001954\n2\t100,007817", "G = 20.0 mW/K. One more reading")
    paste("1\t100.001954\n2\t100.007817\n1\t100.001964", "with U =")
    paste("1\t100.002\n2\t100.001\n1\t100.002\n3\t", "Row 4 needs both")
    assert view.findChild(ExhibitView).exhibits() == ()
    paste("1\t100.002\n2\t100.001\n1\t100.002\n3\t100.001", "no warming")


def examined(qtbot, view):
    qtbot.waitUntil(lambda: not view._reader.busy and not view._background.busy, timeout=PATIENCE_MS)
    return summary(view)


def test_noise_and_drift_of_a_log(qtbot, tool, tmp_path):
    times_s = np.arange(0, 4 * 86400, 60.0)
    room_c = 23 + np.sin(times_s / 86400 * 2 * np.pi)
    ohms = 1000 + 0.05 * np.exp(-times_s / (14.27 * 3600)) + 0.0142 * (room_c - 23)
    ohms += np.random.default_rng(1).normal(0, 0.002, len(ohms))
    path = tmp_path / "record.csv"
    lines = (f"{time_s};{ohm:.5f};{t_c:.4f}" for time_s, ohm, t_c in zip(times_s, ohms, room_c, strict=True))
    path.write_text("\n".join(["Time (s);R (Ω);Room (°C)", *lines]), "utf-8")
    view = tool(NoiseView)
    view.open_file(path)
    assert examined(qtbot, view).startswith("Average for about")
    choose(view, temperature="Room")
    examined(qtbot, view)
    assert float(figures(view)["Relaxation time"][0]) == pytest.approx(14.27, abs=0.4)
    assert float(figures(view)["Temperature coefficient"][0]) == pytest.approx(14.2, abs=0.1)
    choose(view, sensor=standard_sensor("pt1000"))
    examined(qtbot, view)
    value, _expanded, unit = figures(view)["Temperature coefficient"]
    assert (float(value), unit) == (pytest.approx(14.2 / 3.9083, abs=0.03), "mK/K")
    for changes, words in (({"to_s": 600}, "there are 11"), ({"sensor": standard_sensor("type-k")}, "gives mV")):
        choose(view, **changes)
        assert words in examined(qtbot, view)
        assert view.findChild(ExhibitView).exhibits() == ()


def test_noise_of_a_job_s_raw_readings(qtbot, tool, tmp_path):
    data, _world = run_demo("meter-matching")
    path = tmp_path / "readings.csv"
    path.write_bytes(readings_csv(data, [(attempt, data.averaged[attempt.uid]) for attempt in data.attempts]))
    view = tool(NoiseView)
    view.open_file(path)
    examined(qtbot, view)
    choose(view, channel="Meter 1", to_s=2 * 3600)
    assert "too short to show a limit" in examined(qtbot, view)
    allan = view._noise._chart.curves[0]
    assert (allan.x[0], allan.y[0]) == (pytest.approx(10), pytest.approx(12, rel=0.2))  # the meter's hidden noise


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("R\n" + "100.5\n100.7\n" * 20, "has no times"),
        ("Time (s),R\n" + "".join(f"{n},5.5\n" for n in range(50)), "hides"),
    ],
)
def test_logs_that_show_no_noise(qtbot, tool, tmp_path, text, words):
    (path := tmp_path / "log.csv").write_text(text)
    view = tool(NoiseView)
    view.open_file(path)
    assert words in examined(qtbot, view)
