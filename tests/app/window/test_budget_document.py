import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QMessageBox, QToolButton, QTreeWidget

from app.settings import change_settings
from app.window._budget_document import BudgetDocument
from app.window._main_window import MainWindow
from budgets.budget_file import read_budget, write_budget
from budgets.templates import expected_results, lab_templates
from tests.widgets.budget_editor.conftest import User, example, three_four

Button = QMessageBox.StandardButton


@pytest.fixture
def document(qtbot):
    document = BudgetDocument()
    qtbot.addWidget(document)
    with qtbot.waitActive(document):
        document.show()
        document.activateWindow()
    return document


@pytest.fixture
def user(qtbot, document):
    return User(qtbot, document.editor)


@pytest.fixture
def do(qtbot, document, monkeypatch):
    """Choose a menu entry or call a function, answer its dialogs in turn, and wait for its files."""

    def run(what, *answers, file=""):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *arguments: (str(file), ""))
        waiting = list(answers)

        def answer():
            if dialog := QApplication.activeModalWidget():
                reply = waiting.pop(0) if waiting else Button.Cancel
                reply(dialog) if callable(reply) else dialog.button(reply).click()

        timer = QTimer(interval=5)
        timer.timeout.connect(answer)
        timer.start()
        outcome = what() if callable(what) else next(a for a in document.actions() if a.text() == what).trigger()
        qtbot.waitUntil(lambda: not document._background.busy, timeout=60_000)
        timer.stop()
        assert not waiting
        document.activateWindow()
        qtbot.waitUntil(document.isActiveWindow)
        return outcome

    return run


@pytest.fixture
def opened(document, do, tmp_path):
    path = tmp_path / "sample.toml"
    write_budget(path, three_four())
    do("Open budget…", file=path)
    return path


def template(qtbot, text, count):
    def choose(dialog):
        tree = dialog.findChild(QTreeWidget)
        offered = tree.topLevelItemCount()
        tree.setCurrentItem(tree.findItems(text, Qt.MatchFlag.MatchExactly)[0])
        qtbot.keyClick(tree, Qt.Key.Key_Return)
        assert offered == count

    return choose


def test_saving_takes_the_cell_that_is_being_typed(document, user, do, opened):
    assert document.title == "sample.toml"
    user.enter("a", "stated", "1 mK")
    assert document.title == "sample.toml *"
    user.point("b", "stated")
    user.type("6 mK")
    do(lambda: user.press(Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier))
    assert (read_budget(opened).quantities[1].expanded, document.title) == ("6 mK", "sample.toml")


def test_closing_asks_only_about_real_changes(document, user, do, opened):
    user.enter("a", "stated", "1 mK")
    assert not do(document.may_close, Button.Cancel)
    assert do(document.may_close, Button.Discard)
    assert read_budget(opened) == three_four()
    user.click("Undo")
    assert do(document.may_close)
    user.click("Redo")
    assert do(document.may_close, Button.Save)
    assert read_budget(opened).quantities[0].standard == "1 mK"


def test_a_save_that_fails_or_is_called_off_keeps_the_budget_open(document, user, do, tmp_path):
    user.enter("T_m", "estimate", "21")
    assert not do(document.may_close, Button.Save, file="")
    do("New budget", Button.Save, file=tmp_path / "absent" / "new.toml")
    assert "cannot be written" in document.message.text()
    assert document.editor.result().value == 21
    do("New budget", Button.Discard)
    assert (document.editor.result().value, document.title) == (0, "New budget")


def test_a_name_without_suffix_does_not_replace_a_file_unasked(user, do, opened):
    user.enter("a", "stated", "1 mK")
    do("Save budget as…", Button.Cancel, file=opened.with_suffix(""))
    assert read_budget(opened) == three_four()


def test_the_first_dialog_opens_in_the_folder_that_was_used_last(qtbot, monkeypatch, tmp_path):
    change_settings(folder=str(tmp_path))
    qtbot.addWidget(window := MainWindow())
    asked = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *arguments: asked.append(arguments[2]) or ("", ""))
    next(action for action in window.open_budget().actions() if action.text() == "Save budget as…").trigger()
    assert asked == [str(tmp_path / "budget.toml")]


def test_a_damaged_file_is_named_and_the_open_budget_stays(document, do, opened, tmp_path):
    (tmp_path / "damaged.toml").write_text("format = ")
    do("Open budget…", file=tmp_path / "damaged.toml")
    assert "damaged.toml" in document.message.text()
    assert (document.editor.budget(), document.editor.isEnabled()) == (three_four(), True)


def test_a_budget_without_result_opens_to_be_put_right(document, user, do, tmp_path):
    write_budget(tmp_path / "wrong.toml", three_four(unit="Ω"))
    do("Open budget…", file=tmp_path / "wrong.toml")
    assert "cannot be converted" in user.summary
    do("Export to Excel…", file=tmp_path / "wrong.xlsx")
    assert "no result" in document.message.text()
    user.click("Coverage and result")
    user.fill("unit", "degC")
    assert user.u == pytest.approx(0.005)


def test_a_shipped_template_is_saved_elsewhere_with_its_steps(qtbot, document, do, tmp_path):
    do("New from template…", template(qtbot, "DKD-R 5-1 (2023), table 5", 17))
    assert document.editor.budget() == example("r5-1-2023-table-5")
    do("Save budget", file=tmp_path / "mine")
    do("New budget")
    do("Open budget…", file=tmp_path / "mine.toml")
    assert document.editor.result().u == pytest.approx(expected_results()["r5-1-2023-table-5.toml"].u, rel=1e-4)


def test_the_labs_template_is_offered_and_replaced_only_on_request(qtbot, document, user, do, opened, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getText", lambda *arguments, text: ("Bath", True))
    do("Save as template…")
    user.enter("a", "stated", "0")
    do("Save as template…", Button.Cancel)
    assert lab_templates()[0].read() == three_four()
    do("Save as template…", Button.Yes)
    do("New from template…", template(qtbot, "This lab", 18), Button.Discard)
    assert (document.title, user.u) == ("Bath", pytest.approx(0.004))


def test_an_exported_workbook_opens_again_and_is_not_overwritten_by_save(document, user, do, opened, tmp_path):
    workbook = tmp_path / "sample.xlsx"
    do("Export to Excel…", file=workbook)
    exported = workbook.read_bytes()
    do("New budget")
    do("Open budget…", file=workbook)
    assert user.u == pytest.approx(0.005)
    do("Save budget", file=tmp_path / "again.toml")
    assert (workbook.read_bytes(), document.title) == (exported, "again.toml")


def tab_to(qtbot, document, text):
    for _press in range(40):
        qtbot.keyClick(document.focusWidget(), Qt.Key.Key_Tab)
        if isinstance(button := document.focusWidget(), QToolButton) and button.text() == text:
            return button
    raise AssertionError(f"Tab never reaches {text}")


def test_tab_reaches_every_button_and_the_space_bar_presses_it(qtbot, document, user):
    document.editor.setFocus()
    before = len(user.symbols)
    tab_to(qtbot, document, "Save budget")
    qtbot.keyClick(tab_to(qtbot, document, "Add row"), Qt.Key.Key_Space)
    assert len(user.symbols) == before + 1
    qtbot.keyClick(tab_to(qtbot, document, "Undo"), Qt.Key.Key_Space)
    assert len(user.symbols) == before
    qtbot.keyClick(opener := tab_to(qtbot, document, "Constants"), Qt.Key.Key_Space)
    assert opener.isChecked()
    assert opener.hasFocus()
    qtbot.keyClick(tab_to(qtbot, document, "Add constant"), Qt.Key.Key_Space)
    assert document.editor.budget().quantities[-1].distribution == "constant"
    document.editor.set_budget(document._saved)
