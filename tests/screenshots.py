"""``python -m tests.screenshots`` takes the manual's pictures from the real window, running the first demo."""

import os
import tempfile
import time

from PySide6.QtWidgets import QApplication

from app.window._application import prepare_application
from app.window._main_window import MainWindow
from resources import resource_path

FOLDER = resource_path().parent / "docs" / "images"


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, "the demo does not get on"
        QApplication.processEvents()
        time.sleep(0.01)


def take(window, name):
    drawn = time.monotonic() + 1.5
    until(lambda: time.monotonic() > drawn and not window.job_view.session.busy)
    window.grab().save(str(FOLDER / f"{name}.png"))


def main():
    prepare_application()
    window = MainWindow()
    window.resize(1366, 740)
    window.show()
    window.open_demo("dry-block")
    until(lambda: window.job_view and window.job_view.session.states)
    view, run = window.job_view, window.job_view.session.run
    view.show_step("bench")
    take(window, "bench")
    view.show_step("points")
    view.run_bar.speed.setCurrentText("1000 ×")
    view.start()
    until(lambda: run.status and run.status.task.setpoint_c == 200 and (run.status.progress or 0) > 0.2)
    view.run_bar.speed.setCurrentText("20 ×")
    take(window, "measuring")
    view.run_bar.speed.setCurrentText("Fastest")
    until(lambda: not view.session.running)
    for page in ("budget", "certificate"):
        view.show_step(page)
        take(window, page)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["ICEPOINT_HOME"] = home
        main()
