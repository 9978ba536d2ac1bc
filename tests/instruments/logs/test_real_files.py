"""Other people's logs, against the readings that were published with them."""

from datetime import UTC, datetime

import pytest

from instruments.logs import read_log

FILES = {
    "benchlink_34972a.csv": (341, 20, datetime(2023, 3, 6, 12, 7, 15, 285_000), "101", "°C", 19.972, 20.322),
    "fluke_1586a.csv": (500, 2, datetime(2020, 10, 30, 12, 18, 8, 365_000), "Ch 102", "V", 4.998316, 4.998229),
    "keithley_buffer.csv": (
        *(500, 1, datetime(2023, 5, 26, 16, 18, 44, 450_895)),
        *("Reading", "V", 0.009648517819286, 0.009648292768639),
    ),
    "picolog.csv": (1000, 12, datetime(2022, 8, 15, 15, 25, 58, tzinfo=UTC), "Outside Ave.", "°C", 26.34, 25.44),
    "testo_175h1.csv": (1000, 2, datetime(2023, 7, 14, 13, 9, 14), "Temperatur", "°C", 22.2, 21.5),
    "labview.lvm": (9, 3, datetime(2020, 8, 7, 9, 47, 2, 101_084), "Temperatura", "°C", 5.479238, 5.407475),
    "dry_block_excel.csv": (55, 12, None, "Droite", "", 0.72, 40.09),
    "air_bath.dsv": (345, 31, datetime(2024, 10, 20, 11, 11, 10), "box_temp", "", 34.387, 35.001),
}


@pytest.mark.parametrize("file", FILES)
def test_readings(shared, file):
    rows, channels, start, name, *expected = FILES[file]
    log = read_log(shared / "logs" / file)
    channel = log.channel(name)
    assert (log.rows, log.dropped_rows, len(log.channels), log.start) == (rows, 0, channels, start)
    assert [channel.unit, channel.first, channel.last] == expected
    assert channel.count == rows


def test_details(shared):
    def log(name):
        return read_log(shared / "logs" / name)

    invalid = {channel.name: channel.invalid for channel in log("benchlink_34972a.csv").channels if channel.invalid}
    assert invalid == {"102": 248, "104": 258, "120": 266}
    assert log("picolog.csv").channel("Inside_Nafion_TCK02 Ave.").invalid == 546
    assert log("labview.lvm").duration_s == 9.723275
    assert [(c.name, c.unit) for c in log("labview.lvm").channels][::2] == [("Pressão ABS.", "MPa"), ("Volume", "ml")]
    assert log("air_bath.dsv").channel("sv_temp").times_s[60] == 21 * 60 + 46  # 11:32:56
