import math
import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QTabBar, QTableView

from budgets.budget_file import write_budget
from budgets.gum import MonteCarloCancelledError
from tests.widgets.budget_editor.conftest import CONTROL, example, three_four
from widgets.budget_editor import _monte_carlo
from widgets.budget_editor._details import DetailsPanel
from widgets.budget_editor._monte_carlo import MonteCarloPanel
from widgets.budget_editor._panels import ConstantsPanel, CorrelationsPanel, ResultPanel
from widgets.budget_editor._ways import WAYS

PATIENCE_MS = 60_000


def details(user, symbol):
    user.point(symbol, "name")
    user.press(Qt.Key.Key_1, CONTROL)
    return user.editor.findChild(DetailsPanel)


def standard(user, symbol):
    return next(row.standard for row in user.editor.result().rows if row.symbol == symbol)


@pytest.mark.parametrize("first", [way for way in WAYS if way != "readings"])
def test_another_way_of_stating_keeps_value_and_uncertainty(editing, first):
    user = editing(three_four())
    details(user, "a")
    for way in WAYS:
        for chosen in (first, way):
            user.fill("way", WAYS[chosen])
            assert user.field("way").currentText() == WAYS[chosen]
            assert (user.editor.result().value, user.u) == pytest.approx((20, 0.005)), (first, way)


@pytest.mark.parametrize(
    ("way", "entries", "u"),
    [
        ("expanded", {"expanded": "30 mK", "k": "2,5"}, 0.012),
        ("resolution", {"resolution": "0.01 K"}, 0.005 / math.sqrt(3)),
        ("limit", {"limit": "0.1 % + 5 mK", "reading": "a"}, 0.025 / math.sqrt(3)),
        ("pooled", {"pooled": "12 mK", "count": "16"}, 0.003),
        ("pooled", {"pooled": "12 mK", "count": "16", "effective_count": "4"}, 0.006),
    ],
)
def test_a_row_takes_each_kind_of_source(editing, way, entries, u):
    user = editing(three_four())
    details(user, "c")
    user.fill("way", WAYS[way])
    for name, text in entries.items():
        user.fill(name, text)
    assert standard(user, "c") == pytest.approx(u)


def test_readings_give_mean_uncertainty_and_effective_number(editing):
    user = editing(three_four())
    panel = details(user, "a")
    user.fill("way", WAYS["readings"])
    user.fill("readings", "20,1; 20,2; x")
    assert user.announced == []
    assert user.field("readings").toPlainText().endswith("x")
    user.fill("readings", "20,1 20,2; 20.3 °C; 20,4, 20,5")
    user.click("The readings are independent")
    assert (user.editor.result().value, standard(user, "a")) == pytest.approx((20.3, math.sqrt(0.025 / 5)))
    assert panel.remark.text() == "Number of readings: 5. Effective number: 5. Degrees of freedom: 4."
    user.fill("way", WAYS["pooled"])
    user.fill("pooled", "0.5 K")
    assert standard(user, "a") == pytest.approx(0.5 / math.sqrt(5))
    user.fill("readings", "")
    assert (user.editor.result().value, standard(user, "a")) == pytest.approx((20.3, 0.5 / math.sqrt(5)))


def test_the_unit_can_be_chosen_before_the_readings(editing):
    user = editing(three_four())
    details(user, "c")
    user.fill("way", WAYS["readings"])
    user.fill("unit", "mK")
    user.fill("readings", "10; 30")
    assert user.editor.result().value == pytest.approx(20.02)


def test_a_bad_detail_is_flagged_and_a_note_stays_with_its_row(editing):
    user = editing(three_four())
    details(user, "b")
    user.fill("expanded", "3 V")
    assert "cannot be converted" in user.field("expanded").problem
    assert user.announced == []
    user.field("note").setFocus()
    user.type("Certificate 17")
    user.point("c", "name")
    assert [(q.note, q.origin) for q in user.editor.budget().quantities[1:]] == [
        ("Certificate 17", "register"),
        ("", "guideline"),
    ]
    assert user.field("note").toPlainText() == ""


def test_degrees_of_freedom_give_students_k(editing):
    user = editing(three_four())
    user.point("b", "name")
    user.click("Switch off")
    details(user, "a")
    user.fill("dof", "4")
    user.click("Coverage and result")
    user.fill("rule", "Student's t")
    assert user.editor.result().k == pytest.approx(2.87, abs=0.005)  # GUM, table G.2
    user.fill("probability_percent", "99")
    assert user.editor.result().k == pytest.approx(4.60, abs=0.005)


def test_a_budget_file_becomes_a_step(editing, tmp_path, monkeypatch):
    write_budget(tmp_path / "bath.toml", example("r5-1-2023-table-2"))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *arguments: (str(tmp_path / "bath.toml"), ""))
    user = editing(three_four())
    details(user, "a")
    user.click("Chain a budget file to this row…")
    user.qtbot.waitUntil(lambda: bool(user.announced), timeout=PATIENCE_MS)
    assert user.u == pytest.approx(math.hypot(0.00875, 0.004), rel=1e-3)
    tabs = user.editor.findChild(QTabBar)
    assert (tabs.count(), tabs.currentIndex()) == (2, 1)


def test_constants_are_edited_beside_the_table(editing):
    user = editing(example("r5-1-2023-table-2"))
    user.click("Constants")
    table = user.editor.findChild(ConstantsPanel).findChild(QTableView)
    user.enter("c_T", "estimate", "20", table)
    assert user.index("δR_Par", "sensitivity").data() == "20 K/Ω"
    user.click("Add constant")
    user.type("c_new")
    user.press(Qt.Key.Key_Return)
    assert [row.symbol for row in user.editor.result().constants] == ["c_T", "c_new", "N", "R_Ref"]


def test_correlations_count_and_an_impossible_set_is_refused(editing):
    user = editing(three_four())
    user.click("Correlations")
    view = user.editor.findChild(CorrelationsPanel).findChild(QTableView)

    def add(r):
        user.click("Add pair")
        view.setCurrentIndex(view.model().index(view.model().rowCount() - 1, 2))
        user.type(r)
        user.press(Qt.Key.Key_Return)

    add("1")
    assert user.u == pytest.approx(0.007)
    add("0,9")
    assert "impossible" in user.refusal
    assert [pair.r for pair in user.editor.result().pairs] == [1, 0]


def test_the_model_uses_an_added_curve(editing):
    user = editing(three_four(model="y = pt1000(a + b + c)", unit="Ω"))
    user.click("Sensor curves")
    user.click("Add curve")
    user.write_model("y = dut(a + b + c)")
    assert user.editor.result().value == pytest.approx(107.7935)  # IEC 60751 at 20 °C
    user.click("Remove curve")
    assert "dut" in user.refusal


def test_the_dry_block_example_gets_its_k_from_the_rule(editing):
    user = editing(example("r5-4-block-180"))
    user.click("Coverage and result")
    for rule, k in (("Exact, from all distributions", 1.815), ("Trapezoid of two rectangles", 1.74), ("Fixed k", 2)):
        user.fill("rule", rule)
        assert user.editor.result().k == pytest.approx(k, abs=0.005)
        assert user.editor.findChild(ResultPanel).remark.text() == user.editor.result().coverage.reason
    user.fill("k", "3")
    assert user.editor.result().k == 3


def test_the_sentence_follows_sign_rounding_and_capability(editing):
    user = editing(example("r5-1-2023-table-5"))
    user.click("Coverage and result")
    user.fill("result_is", "Deviation")
    user.fill("report_as", "Correction")
    user.click("Always round U up")
    assert "-0.185 Ω" in user.summary  # DKD-R 5-1, footnote 6
    assert "0.033 Ω" in user.summary
    user.fill("cmc", "50 mΩ")
    assert "0.050 Ω" in user.summary
    assert "CMC" in user.summary


def test_monte_carlo_finds_what_first_order_misses(editing):
    user = editing(three_four(model="y = x^2", unit="", quantities=[{"symbol": "x", "estimate": 0, "standard": 10}]))
    assert "⚠" in user.summary
    user.click("Monte Carlo")
    panel = user.editor.findChild(MonteCarloPanel)
    panel.seed.setValue(7)
    user.click("Run")
    user.qtbot.waitUntil(panel.verdict.isVisible, timeout=PATIENCE_MS)
    assert (panel.histogram.outcome.u, panel.histogram.outcome.seed) == (pytest.approx(100 * math.sqrt(2), rel=0.01), 7)
    assert "does not hold" in panel.verdict.text()
    user.editor.grab()
    user.enter("x", "estimate", "1")
    assert (panel.histogram.outcome, panel.verdict.isVisible()) == (None, False)


def test_monte_carlo_shows_progress_from_another_thread_and_is_cancelled(editing, monkeypatch):
    threads, ended = [], threading.Event()

    def endless(budget, trials, seed, progress, cancel):
        threads.append(threading.current_thread())
        progress(0.25)
        for _wait in range(6000):
            if cancel():
                ended.set()
            if ended.wait(0.01):
                break
        raise MonteCarloCancelledError

    monkeypatch.setattr(_monte_carlo, "monte_carlo", endless)
    user = editing(three_four())
    user.click("Monte Carlo")
    user.click("Run")
    panel = user.editor.findChild(MonteCarloPanel)
    user.qtbot.waitUntil(lambda: panel.progress.value() == 25, timeout=PATIENCE_MS)
    user.click("Cancel")
    assert ended.wait(60)
    assert threads != [threading.main_thread()]
    assert (panel.figures.text(), panel.button.text()) == ("Cancelled.", "Run")


def test_an_empty_coefficient_comes_from_simultaneous_readings(editing):
    rows = [
        {"symbol": symbol, "readings": values, "unit": "K"} for symbol, values in (("a", [1, 3, 2]), ("b", [6, 2, 4]))
    ]
    user = editing(three_four(model="y = a + b", unit="K", quantities=rows))
    user.click("Correlations")
    user.click("Add pair")
    user.press(Qt.Key.Key_End)
    user.press(Qt.Key.Key_F2)
    user.press(Qt.Key.Key_Backspace)
    user.press(Qt.Key.Key_Return)
    assert user.editor.result().pairs[0].r == pytest.approx(-1)
