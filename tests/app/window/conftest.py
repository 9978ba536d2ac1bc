import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from app.window._main_window import MainWindow

PATIENCE_MS = 120_000


class User:
    """Works the main window by mouse and keyboard."""

    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self._monkeypatch = qtbot, monkeypatch
        self.window = None
        self.restart()

    def restart(self):
        if self.window:
            self.quit()
        self.window = MainWindow()
        self.window.resize(1366, 700)
        self.window.show()

    def quit(self):
        for box in self.messages():
            box.done(0)
        self.window.shut_down()
        assert not self.window.isVisible()
        self.window.deleteLater()
        self.window = None

    @property
    def view(self):
        return self.window.job_view

    @property
    def page(self):
        return self.view.page

    def until(self, condition):
        with self.qtbot.captureExceptions() as errors:
            self.qtbot.waitUntil(lambda: bool(errors or condition()), timeout=PATIENCE_MS)
        if errors:
            raise errors[0][1]

    def settle(self):
        self.until(lambda: not self.window.jobs.background.busy and not (self.view and self.view.session.busy))

    def click(self, button):
        assert button.isVisible()
        assert button.isEnabled()
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton, pos=button.rect().center() - _towards_tick(button))
        self.settle()

    def type(self, line, text):
        line.selectAll()
        line.insert(text)
        self.qtbot.keyClick(line, Qt.Key.Key_Return)

    def fill(self, form, **entries):
        for name, entry in entries.items():
            field = form.field(name)
            if hasattr(field, "setCurrentText"):
                assert field.findText(entry) >= 0
                field.setCurrentText(entry)
            else:
                self.type(field, entry)
        assert form.commit()
        self.settle()

    def step(self, key):
        self.view.show_step(key)
        self.settle()
        return self.page

    def open_demo(self, name):
        self.window.open_demo(name)
        self.until(lambda: self.view)
        self.settle()

    def measure(self):
        self.view.run_bar.speed.setCurrentText("Fastest")
        self.click(self.view.start_button)
        self.until(lambda: not self.view.session.running)
        self.settle()
        assert self.view.panel.text().startswith("DONE"), self.view.panel.text()

    def will_choose(self, path):
        for dialog in ("getSaveFileName", "getOpenFileName"):
            self._monkeypatch.setattr(QFileDialog, dialog, lambda *arguments, **options: (str(path), ""))
        return path

    def will_confirm(self):
        def press(box):
            next(
                each for each in box.buttons() if box.buttonRole(each) == QMessageBox.ButtonRole.DestructiveRole
            ).click()

        self._monkeypatch.setattr(QMessageBox, "exec", press)

    def messages(self):
        return [box for box in self.window.findChildren(QMessageBox) if box.isVisible()]


def _towards_tick(button):
    """A tick box takes clicks on its tick and text only, which lie at its left."""
    centre = button.rect().center()
    return type(centre)(centre.x() - 6 if button.inherits("QCheckBox") else 0, 0)


@pytest.fixture
def user(qtbot, monkeypatch):
    user = User(qtbot, monkeypatch)
    yield user
    user.will_confirm()
    user.quit()
