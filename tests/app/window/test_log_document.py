import csv
import re
import statistics
from datetime import datetime

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QTableWidget

from app.window._log_document import LogDocument
from widgets.log_view import ChannelList
from widgets.stability_panel import StabilityPanel


class Page:
    def __init__(self, qtbot):
        self.qtbot, self.document = qtbot, LogDocument()
        qtbot.addWidget(self.document)
        self.document.show()
        self.channels = self.document.findChild(ChannelList)

    def open(self, path):
        self.document.open_file(path)
        return self.verdict()

    def enter(self, field, text):
        line = self.document.findChild(QLineEdit, field)
        line.setText(text)
        self.qtbot.keyClick(line, Qt.Key.Key_Return)
        return self.verdict()

    def verdict(self):
        self.qtbot.waitUntil(lambda: not self.document.busy, timeout=60_000)
        return self.document.findChild(StabilityPanel).text()

    def span_s(self):
        clocks = re.search(r"from (\S+) to .*?(\d+:\d\d:\d\d)", self.verdict()).groups()
        return [int(np.dot([int(part) for part in clock.split(":")], [3600, 60, 1])) for clock in clocks]

    def means(self):
        table = next(each for each in self.document.findChildren(QTableWidget) if each.accessibleName() == "Means")
        return [[table.item(row, column).text() for column in range(4)] for row in range(table.rowCount())]


@pytest.fixture
def page(qtbot):
    return Page(qtbot)


@pytest.fixture
def settling(tmp_path):
    """A step of 2 K with a time constant of 200 s, which is within 10 mK after 200 s × ln 200 = 1060 s."""
    times_s = np.arange(0, 4000, 10)
    bath = 50 - 2 * np.exp(-times_s / 200) + np.random.default_rng(3).normal(0, 0.001, len(times_s))
    rows = "".join(f"{t},{c:.4f},{(c + 0.1) * 1.8 + 32:.4f},4.2\n" for t, c in zip(times_s, bath, strict=True))
    path = tmp_path / "settling.csv"
    path.write_text("Time (s),Bath (C),Device (F),Supply (V)\n" + rows)
    return path


def test_real_air_bath(page, shared):
    path = shared / "logs" / "air_bath.dsv"
    assert "The gate opens" in page.open(path)
    assert page.document.title == "air_bath.dsv"
    start_s, end_s = page.span_s()
    with path.open() as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    stamps = [datetime.strptime(row["date"], "%d/%m/%Y-%H:%M:%S") for row in rows]
    within = [start_s <= (stamp - stamps[0]).total_seconds() <= end_s for stamp in stamps]
    readings = [float(row["box_temp"]) for row, used in zip(rows, within, strict=True) if used]
    [(name, mean, u, count)] = page.means()
    assert start_s > 35 * 60  # after the overshoot
    assert (name, int(count)) == ("box_temp", len(readings))
    assert float(mean.removesuffix(" °C")) == pytest.approx(statistics.mean(readings), abs=5e-4)
    spread_mk = 1000 * statistics.stdev(readings)
    assert 0.95 * spread_mk / len(readings) ** 0.5 < float(u.removesuffix(" mK")) < 1.05 * spread_mk


def test_tolerance_and_averaging_time(page, settling):
    page.open(settling)
    start_s, end_s = page.span_s()
    assert 1060 <= start_s < 3000
    assert end_s - start_s == 600
    page.enter("averaging_s", "2,5")
    assert (page.span_s(), page.means()[0][3]) == ([start_s, start_s + 150], "16")
    page.enter("tolerance_k", "0.2 K")
    assert page.span_s()[0] < start_s
    assert "less than the averaging time" in page.enter("averaging_s", "5 h")


def test_several_channels_and_other_units(page, settling):
    page.open(settling)
    page.channels.choose(["Bath", "Device"])
    page.verdict()
    assert [float(row[1].removesuffix(" °C")) for row in page.means()] == pytest.approx([50, 50.1], abs=0.01)
    page.channels.choose(["Supply"])
    assert "Supply is in V" in page.verdict()
    assert page.means() == []


def test_a_ramp_gives_no_mean(page, tmp_path):
    path = tmp_path / "ramp.csv"
    path.write_text("Time (min),Bath\n" + "".join(f"{row / 6:.3f},{20 + 0.008 * row / 6:.4f}\n" for row in range(200)))
    assert "does not open" in page.open(path)
    assert page.means() == []


def test_a_table_without_times_and_then_no_file(page, tmp_path, settling):
    path = tmp_path / "rows.csv"
    path.write_text("Bath\n" + "".join(line.split(",")[1] + "\n" for line in settling.read_text().splitlines()[1:]))
    assert "has no times" in page.open(path)
    assert "The gate opens" in page.enter("interval_s", "10")
    page.open(tmp_path / "absent.csv")
    assert (page.means(), page.channels.chosen()) == ([], [])


def test_channels_with_times_of_their_own(page, tmp_path, settling):
    rows = [line.split(",") for line in settling.read_text().splitlines()[1:]]
    path = tmp_path / "scanned.csv"
    lines = (f"{t},A,{c}\n{int(t) + 3},B,{float(c) + 1:.4f}\n" for t, c, *_ in rows)
    path.write_text("Time (s),Channel,Reading\n" + "".join(lines))
    page.open(path)
    page.channels.choose(["A", "B"])
    page.verdict()
    assert [float(row[1].removesuffix(" °C")) for row in page.means()] == pytest.approx([50, 51], abs=0.01)
    assert [row[3] for row in page.means()] == ["61", "60"]
