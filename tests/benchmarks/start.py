"""From starting a fresh process to the end of the first paint, against an empty PySide6 and pyqtgraph window."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks import Figure

_REPEATS = 7
# A timer that is started within the first paint fires when the whole window has been painted and flushed.
_ENDING_AT_FIRST_PAINT = """
import os
from PySide6.QtCore import QTimer

def end():
    os.write(1, b"painted")
    os._exit(0)

def ending(paint):
    def paint_and_end(widget, event):
        QTimer.singleShot(0, end)
        paint(widget, event)
    return paint_and_end
"""
_EMPTY = """
import pyqtgraph
from PySide6.QtWidgets import QApplication, QMainWindow

pyqtgraph.PlotWidget.paintEvent = ending(pyqtgraph.PlotWidget.paintEvent)
application = QApplication([])
window = QMainWindow()
window.setCentralWidget(pyqtgraph.PlotWidget())
window.show()
application.exec()
"""
_ICEPOINT = """
from app.cli import main
from app.window._main_window import MainWindow

MainWindow.paintEvent = ending(MainWindow.paintEvent)
main([])
"""


def run():
    programs = {"empty": (_EMPTY, "en"), "English": (_ICEPOINT, "en"), "German": (_ICEPOINT, "de")}
    with tempfile.TemporaryDirectory(prefix="icepoint-benchmark-") as home:
        # In turns, so that other load on the machine falls on all alike.
        rounds = [[_seconds(*program, home) for program in programs.values()] for _ in range(_REPEATS)]
    best = dict(zip(programs, map(min, zip(*rounds, strict=True)), strict=True))
    empty = best.pop("empty")
    return [
        Figure(f"first paint in {name} / an empty window", seconds / empty, 2, detail=f"{seconds:.2f} s, {empty:.2f} s")
        for name, seconds in best.items()
    ]


def _seconds(program, language, home):
    command = [sys.executable, "-c", _ENDING_AT_FIRST_PAINT + program]
    environment = os.environ | {"ICEPOINT_HOME": home, "LANGUAGE": language}
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], env=environment, stdout=subprocess.PIPE) as process:
        assert process.stdout.read(7) == b"painted"
        return time.perf_counter() - start
