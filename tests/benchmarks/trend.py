"""The cost of a frame of 12 channels at 1 Hz after ten days and after one hour, and whether a spike still shows."""

import time

import numpy as np
from PySide6.QtWidgets import QApplication

from tests.benchmarks import Figure
from widgets.trend import TrendPlot

CHANNELS = 12
HOUR, TEN_DAYS = 3600, 864_000


def run():
    application = QApplication.instance() or QApplication([])
    young, old = _Run(HOUR), _Run(TEN_DAYS)
    application.processEvents()
    figures = []
    for view, show in (("live view", TrendPlot.show_live), ("whole run", TrendPlot.show_all)):
        show(young.plot)
        show(old.plot)
        # In turns, so that other load on the machine falls on both alike.
        young_s, old_s = np.min([[run.frame_s() for run in (young, old)] for _ in range(8)], axis=0)
        detail = f"{1000 * old_s:.1f} ms against {1000 * young_s:.1f} ms"
        figures.append(Figure(f"{view}: frame after 10 days / after 1 hour", old_s / young_s, 1.5, detail=detail))
    spiked = _Run(TEN_DAYS, spike_k=1.0)
    spiked.plot.show_all()
    application.processEvents()
    figures.append(Figure("height of one spike in 10 days, pixels", _spike_height(spiked.frame()), at_least=100))
    for run in (young, old, spiked):
        run.plot.close()
    return figures


class _Run:
    def __init__(self, seconds, spike_k=0.0):
        self._random, self._time_s = np.random.default_rng(0), seconds
        values = self._scans(seconds)
        values[seconds // 2, 1] += spike_k
        self.plot = TrendPlot()
        self.plot.resize(1000, 450)
        self.plot.set_channels([f"DUT {number}" for number in range(CHANNELS)])
        self.plot.extend(np.arange(seconds), values)
        self.plot.show()

    def frame(self):
        """One more scan, drawn down to the pixels."""
        self._time_s += 1
        self.plot.append(self._time_s, self._scans(1)[0])
        self.plot.redraw()
        return self.plot.grab().toImage()

    def frame_s(self):
        """Processor time, because a frame is about as long as the scheduler's slice."""
        start = time.process_time()
        for _ in range(3):
            self.frame()
        return (time.process_time() - start) / 3

    def _scans(self, count):
        return 100 + 0.01 * np.arange(CHANNELS) + self._random.normal(0, 0.002, (count, CHANNELS))


def _spike_height(image):
    """The longest run of pixel rows with the second curve's orange near the middle of the picture."""
    middle = range(image.width() // 2, image.width() // 2 + 80)
    longest = run = 0
    for y in range(image.height()):
        orange = any((colour := image.pixelColor(x, y)).red() - colour.blue() > 40 for x in middle)
        run = run + 1 if orange else 0
        longest = max(longest, run)
    return longest
