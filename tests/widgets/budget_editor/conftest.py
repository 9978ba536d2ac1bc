import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QTabBar, QTableView, QTextEdit

from budgets.budget_file import read_budget
from budgets.gum import Budget
from resources import resource_path
from widgets.budget_editor import BudgetEditor
from widgets.budget_editor._messages import RefusalBar, Summary
from widgets.form import Form

CONTROL = Qt.KeyboardModifier.ControlModifier


def example(name):
    return read_budget(resource_path("templates", f"{name}.toml"))


def three_four(**changes):
    """u = 5 mK from 3 mK and 4 mK, and a row of zero."""
    rows = [
        {"symbol": "a", "estimate": "20 °C", "standard": "3 mK", "origin": "measured"},
        {"symbol": "b", "estimate": "0 K", "expanded": "8 mK", "k": 2, "origin": "register"},
        {"symbol": "c", "estimate": "0 K", "half_width": "0 mK", "origin": "guideline"},
    ]
    return Budget.checked({"model": "y = a + b + c", "unit": "°C", "coverage": 2, "quantities": rows, **changes})


class User:
    """Works the editor by keys and clicks."""

    def __init__(self, qtbot, editor):
        self.qtbot, self.editor = qtbot, editor
        self.table = editor.findChild(QTableView)
        self.announced = []
        editor.changed.connect(self.announced.append)

    @property
    def u(self):
        return self.editor.result().u

    @property
    def symbols(self):
        return [quantity.symbol for quantity in self.table.model().quantities]

    @property
    def refusal(self):
        bar = self.editor.findChild(RefusalBar)
        return bar.label.text() if bar.isVisible() else ""

    @property
    def summary(self):
        return self.editor.findChild(Summary).toPlainText()

    def quantity(self, symbol):
        return next(quantity for quantity in self.table.model().quantities if quantity.symbol == symbol)

    def index(self, symbol, key, table=None):
        rows = (table or self.table).model()
        return rows.index([q.symbol for q in rows.quantities].index(symbol), rows.keys.index(key))

    def point(self, symbol, key, table=None, modifier=Qt.KeyboardModifier.NoModifier):
        table = table or self.table
        index = self.index(symbol, key, table)
        table.scrollTo(index)
        self.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, modifier, table.visualRect(index).center())

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(QApplication.focusWidget(), key, modifier)
        QApplication.processEvents()

    def type(self, text):
        for sign in text:  # QTest's own typing knows ASCII only
            event = QKeyEvent(QEvent.Type.KeyPress, 0, Qt.KeyboardModifier.NoModifier, sign)
            QApplication.sendEvent(QApplication.focusWidget(), event)

    def enter(self, symbol, key, text, table=None):
        self.point(symbol, key, table)
        self.type(text)
        self.press(Qt.Key.Key_Return)

    def click(self, text):
        QApplication.processEvents()
        (button,) = (b for b in self.editor.findChildren(QAbstractButton) if b.text() == text and b.isVisible())
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(8, button.height() // 2))
        QApplication.processEvents()

    def open_step(self, number):
        tabs = self.editor.findChild(QTabBar)
        self.qtbot.mouseClick(tabs, Qt.MouseButton.LeftButton, pos=tabs.tabRect(number - 1).center())
        QApplication.processEvents()

    def field(self, name):
        (form,) = (form for form in self.editor.findChildren(Form) if form.isVisible())
        assert form.field(name).isVisible()
        return form.field(name)

    def fill(self, name, text):
        field = self.field(name)
        field.setFocus()
        if isinstance(field, QComboBox):
            assert field.findText(text) >= 0
            field.setCurrentText(text)
            return
        self.press(Qt.Key.Key_A, CONTROL)
        self.press(Qt.Key.Key_Delete)
        self.type(text)
        self.press(Qt.Key.Key_Tab)

    def write_model(self, text):
        self.click("Edit model")
        assert isinstance(QApplication.focusWidget(), QTextEdit)
        self.press(Qt.Key.Key_A, CONTROL)
        self.type(text)
        self.press(Qt.Key.Key_Return)

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press(Qt.Key.Key_V, CONTROL)


@pytest.fixture
def editing(qtbot):
    def start(budget):
        editor = BudgetEditor()
        qtbot.addWidget(editor)
        user = User(qtbot, editor)
        editor.set_budget(budget)
        editor.resize(1150, 560)
        with qtbot.waitActive(editor):
            editor.show()
            editor.activateWindow()
        editor.setFocus()
        return user

    return start
