import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QPlainTextEdit, QPushButton, QTableWidget, QTreeWidget

from instruments.logs import LogChannel, read_log
from widgets.form import Form
from widgets.log_view import ChannelList, LogDetails, LogReader


@pytest.fixture
def reader(qtbot):
    reader = LogReader()
    qtbot.addWidget(reader)
    reader.show()
    return reader


@pytest.fixture
def open_text(qtbot, reader, tmp_path):
    def run(text):
        (tmp_path / "bath.csv").write_text(text, encoding="utf-8")
        reader.open_file(tmp_path / "bath.csv")
        qtbot.waitUntil(lambda: not reader.busy, timeout=30_000)

    return run


def said(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def test_reads_off_the_gui_thread(reader, open_text, monkeypatch):
    threads = []
    monkeypatch.setattr(
        "widgets.log_view._reader.read_log", lambda *given: threads.append(threading.get_ident()) or read_log(*given)
    )
    open_text("A;B\n1,5;2\nend\n")
    assert threads
    assert threading.get_ident() not in threads
    assert "bath.csv: 2 channels, 1 row" in said(reader)
    assert "Line 3 was dropped" in said(reader)


def test_a_question_is_answered_in_place(qtbot, reader, open_text):
    open_text("Time,A\n01/02/2024 10:00,1.5\n01/03/2024 10:00,1.6\n")
    answers, button = reader.findChild(QComboBox), reader.findChild(QPushButton)
    assert reader.log is None
    assert "which date is 01/02/2024" in said(reader)
    assert not button.isEnabled()
    answers.setCurrentIndex(answers.findText("month first: 2024-01-02"))
    button.click()
    qtbot.waitUntil(lambda: not reader.busy, timeout=30_000)
    assert (reader.log.duration_s, reader.options.date_order) == (86_400, "mdy")
    assert not answers.isVisible()


def test_a_refusal_takes_the_last_log_away(reader, open_text):
    open_text("A\n1.5\n")
    open_text("<b>nothing</b>")
    assert reader.log is None
    assert "holds no rows of numbers" in said(reader)


def test_only_the_last_file_asked_for_is_shown(reader, open_text, tmp_path):
    (tmp_path / "first.csv").write_text("A\n1.5\n")
    shown = []
    reader.changed.connect(lambda: reader.log and shown.append(reader.log.path.name))
    reader.open_file(tmp_path / "first.csv")
    open_text("B\n2.5\n")
    assert shown == ["bath.csv"]


def test_details_show_and_change_the_reading(qtbot, reader, open_text):
    details = LogDetails(reader)
    qtbot.addWidget(details)
    open_text("Title\nID;<i>A</i>\n1;1,5\n2;1,6\n")
    preview = details.findChild(QTableWidget)
    assert "Separator: semicolon" in details.findChild(QPlainTextEdit).toPlainText()
    assert [preview.horizontalHeaderItem(at).text() for at in (0, 1)] == ["ID\nnot used", "<i>A</i>\nreadings"]
    assert (preview.verticalHeaderItem(0).text(), preview.item(0, 1).text()) == ("3", "1,5")
    interval = details.findChild(Form).field("interval_s")
    qtbot.keyClicks(interval, "2 min")
    qtbot.keyClick(interval, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: not reader.busy, timeout=30_000)
    assert reader.log.duration_s == 120


@pytest.fixture
def channels(qtbot):
    def channel(name, unit="", values=(1.0, 2.0)):
        return LogChannel(name, unit, np.arange(2.0), np.array(values))

    channels = ChannelList()
    qtbot.addWidget(channels)
    channels.set_channels(
        [
            channel("spare", values=(0.0, 0.0)),
            channel("supply", "V"),
            channel("sv_temp"),
            channel("Ref", "°C", (np.nan, np.nan)),
            channel("amb_temp"),
            channel("bath_temp"),
        ]
    )
    return channels


def chosen(channels):
    return [channel.name for channel in channels.chosen()]


def test_temperatures_come_first_and_the_likeliest_is_ticked(channels):
    tree = channels.findChild(QTreeWidget)
    names = [tree.topLevelItem(row).text(0) for row in range(6)]
    assert names == ["sv_temp", "amb_temp", "bath_temp", "supply", "spare", "Ref"]
    assert chosen(channels) == ["bath_temp"]


def test_ticks_keep_their_order_and_one_unit(channels):
    tree = channels.findChild(QTreeWidget)
    tree.topLevelItem(0).setCheckState(0, Qt.CheckState.Checked)
    assert chosen(channels) == ["bath_temp", "sv_temp"]
    tree.topLevelItem(3).setCheckState(0, Qt.CheckState.Checked)
    assert chosen(channels) == ["supply"]
    assert tree.topLevelItem(0).checkState(0) == Qt.CheckState.Unchecked


def test_search_and_enter(qtbot, channels):
    search, tree = channels.findChild(QLineEdit), channels.findChild(QTreeWidget)
    qtbot.keyClicks(search, "AMB")
    assert [row for row in range(6) if not tree.topLevelItem(row).isHidden()] == [1]
    qtbot.keyClick(search, Qt.Key.Key_Return)
    assert chosen(channels) == ["amb_temp"]
