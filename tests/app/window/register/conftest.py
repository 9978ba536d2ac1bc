import contextlib
import datetime

import pytest
from PySide6.QtWidgets import QDialog, QMessageBox

from app.procedures.equipment import StandardResistor
from app.records import EquipmentEntry, open_database
from widgets.background import Background

TODAY = datetime.date.today()


@pytest.fixture
def user(user):
    """Waits for the register's pages and dialogs too."""
    user.settle = lambda: user.until(lambda: not any(each.busy for each in user.window.findChildren(Background)))
    user.until(user.window.start_page.technician.isVisible)
    user.settle()
    return user


@pytest.fixture
def colleague(user):
    """The same database, from another bench."""
    with contextlib.closing(open_database()) as database:
        database.technician = "Sample colleague"
        yield database


def choose_from_menu(user, menu, entry):
    def find(actions, text):
        return next(action for action in actions if action.text().replace("&", "") == text)

    action = find(find(user.window.menuBar().actions(), menu).menu().actions(), entry)
    assert action.isEnabled()
    action.trigger()
    user.settle()


def register_page(user, title):
    choose_from_menu(user, "Lab", title)
    return user.window.tabs.currentWidget().tabs.currentWidget()


def pick(user, menu, text):
    next(action for action in menu.actions() if action.text() == text).trigger()
    user.settle()


def dialog(user):
    (shown,) = (each for each in user.window.findChildren(QDialog) if each.isVisible())
    user.settle()
    return shown


def answer(user, text="OK"):
    """Press a button of the one message, and return what the message said."""
    (box,) = user.messages()
    assert isinstance(box, QMessageBox)
    said = box.text()
    next(button for button in box.buttons() if button.text().replace("&", "") == text).click()
    user.settle()
    return said


def cells(rows):
    """Every row of a list, unfolded."""

    def below(parent):
        for item in map(parent.child, range(parent.childCount())):
            yield [item.text(column) for column in range(rows.columnCount())]
            yield from below(item)

    return list(below(rows.invisibleRootItem()))


def days_ago(days):
    return TODAY - datetime.timedelta(days=days)


def resistor(**changes):
    figures = {"name": "Sample resistor", "serial": "R-1", "certificate": "C-1", "calibrated_on": days_ago(800)}
    return EquipmentEntry(item=StandardResistor(**figures | {"drift_ohm": 0.0001} | changes))
