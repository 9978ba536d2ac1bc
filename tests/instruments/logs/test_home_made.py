"""Logs of small loggers and of labs' own scripts, which put units, times and channels in unusual places."""

from datetime import datetime

import pytest

from tests.instruments.logs.conftest import readings, times, warned


@pytest.mark.parametrize(
    ("above", "cells"),
    [
        ("", "{},F"),
        ("Time,T,\n", "{},°F"),
        ("Time,Ch1_Value,Ch1_Unit\n", "{},DEGREE F"),
        (",°F\nTime,Ref\n", "{}"),
        ("Unit: °F\nTime,Ref\n", "{}"),
        *((f"Time,{heading}\n", "{}") for heading in ("Fahrenheit", "TempF", "Temp °F avg", "T (*F)", "T (grad F)")),
    ],
)
def test_fahrenheit_is_not_taken_for_celsius(read, above, cells):
    (channel,) = read(f"{above}10:00:00,{cells.format(68.9)}\n10:00:10,{cells.format(69.8)}\n").channels
    assert channel.temperatures_c() == pytest.approx([20.5, 21])


@pytest.mark.parametrize(
    ("heading", "unit"), [("T (°K)", "K"), ("Kelvin", "K"), ("R (mohm)", "mΩ"), ("R (µΩ)", "µΩ"), ("U (nV)", "nV")]
)
def test_spellings_of_units(read, heading, unit):
    assert read(f"Time,{heading}\n10:00:00,1.5\n").channels[0].unit == unit


def test_letters_that_are_no_units(read):
    log = read("Time,T_E,T_F,TC (J),TC (K),Type\n10:00:00,20.1,20.2,20.3,20.4,K\n")
    assert [channel.unit for channel in log.channels] == [""] * 4


def test_a_row_with_neither_reading_nor_unit_makes_no_channel(read):
    log = read("Time,A,,B,\n10:00:00,1.5,°F,2.5,°F\n10:00:10,,,2.6,°F\n")
    assert readings(log) == {"A": ("°F", [1.5]), "B": ("°F", [2.5, 2.6])}


@pytest.mark.parametrize(
    "spelling",
    [
        "%a %b %d %H:%M:%S %Y",
        "%H:%M:%S %d.%m.%Y",
        "%Y%m%d%H%M%S",
        "%d.%m.%Y %H:%M Uhr",
        "%d/%m/%Y %Hh%M",
        "[%Y-%m-%d %H:%M:%S]",
        "'%Y-%m-%d %H:%M:%S",
        '"%b %d, %Y at %I:%M:%S %p"',
        "%Y-%m-%d %H:%M:%S PDT",
        "%m/%d/%Y,%I:%M:%S,%p",
    ],
)
def test_spellings_of_stamps(read, spelling):
    stamps = [datetime(2024, 5, 13, 23, 59), datetime(2024, 5, 14, 0, 0), datetime(2024, 5, 14, 0, 1)]
    header = "Date,Time,Half,T\n" if spelling.endswith(",%p") else "Time,T\n"
    log = read(header + "".join(f"{stamp:{spelling}},20.5\n" for stamp in stamps))
    assert (log.start.replace(tzinfo=None), times(log)) == (stamps[0], [0, 60, 120])


def test_pm_between_spaces(read):
    assert read("5/13/2024 1:59:50 PM 20.1\n5/13/2024 2:00:00 PM 20.2\n").start == datetime(2024, 5, 13, 13, 59, 50)


def test_elapsed_days(read):
    assert times(read("Time,T\n0 days 23:59:50,20.1\n1 days 00:00:00,20.2\n")) == [0, 10]


def test_the_date_only_where_it_changes(read):
    log = read("Date,Time,T\n2024-05-13,23:59:40,20.1\n,23:59:50,20.2\n2024-05-14,00:00:00,20.3\n,00:00:10,20.4\n")
    assert times(log) == [0, 10, 20, 30]


@pytest.mark.parametrize("day", ["13.05.", "13 May"])
def test_the_hour_is_not_taken_for_a_missing_year(read, day):
    log = read(f"Time,T\n{day} 10:00:00,20.1\n{day} 10:00:10,20.2\n")
    assert not log.has_times
    assert warned(log, "Column 1 is not used")


def test_milliseconds_in_a_column_and_signs_set_apart(read):
    log = read("Time,ms,CH1\n2024/05/13 10:00:00,0,+ 20.1\n2024/05/13 10:00:00,500,- 5.2\n2024/05/13 10:00:01,0,–5.3\n")
    assert (readings(log), times(log)) == ({"CH1": ("", [20.1, -5.2, -5.3])}, [0, 0.5, 1])


def test_names_above_units_and_kinds_of_value(read):
    log = read('"TIMESTAMP","Bath","Ref"\n"TS","Deg C","ohms"\n"","Avg","Smp"\n"2024-05-13 10:00:00",20.1,107.8\n')
    assert readings(log) == {"Bath": ("°C", [20.1]), "Ref": ("Ω", [107.8])}


@pytest.mark.parametrize("header", ["", "Channel No,Time,T\n", "sensor_id,Time,T\n", "Name,Time,T\n"])
def test_channels_that_take_turns_are_not_mixed(read, header):
    log = read(header + "1,10:00:00,20.1\n2,10:00:01,30.1\n1,10:00:10,20.2\n2,10:00:11,30.2\n")
    assert readings(log) == {"1": ("", [20.1, 20.2]), "2": ("", [30.1, 30.2])}


def test_readings_that_flicker_are_no_channel_numbers(read):
    log = read("Time,Probe,Ref\n10:00:00,20,20.4\n10:00:01,21,20.5\n10:00:02,20,20.4\n10:00:03,21,20.5\n")
    assert list(readings(log)) == ["Probe", "Ref"]


@pytest.mark.parametrize("word", ["Mean", "Std dev", "Standard deviation", "Standardabweichung", "Median"])
def test_a_summary_is_no_reading(read, word):
    assert read(f"Nr,T\n1,20.1\n2,20.2\n3,20.3\n{word},0.1\n").channels[0].last == 20.3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T1\tT2\n1\t20.1\t20.2\n2\t20.3\t20.4\n", "fewer headings"),
        ("Time,T (°C)\n10:00:00,20.1\n10:00:10,-9999\n", "below absolute zero, such as -9999"),
        ("Time,T\n00:00:00:50,20.1\n00:00:01:00,20.2\n", "seconds and milliseconds"),
        ("Date;Time;T\n13.05.2024;10.00.00;20,1\n13.05.2024;10.00.10;20,2\n", "Column 2 is not used"),
    ],
)
def test_a_doubt_is_named(read, text, words):
    assert warned(read(text), words)


@pytest.mark.parametrize(
    "text",
    [
        "Time,A,B\nType,K,K\n10:00:00,20.1,20.2\n",
        "Place,left,right\nTime,A,B\n10:00:00,20.1,20.2\n",
        "Run,(left),(right)\nTime,T1,T2\n10:00:00,20.1,20.2\n",
        "10:00:00,20.1,H,20.2,L\n10:00:10,20.1,L,20.2,L\n",
        "10:00:00 E 20.1 F 20.2\n10:00:10 E 20.1 F 20.2\n",
    ],
    ids=["types", "names", "remarks", "alarms", "names in the rows"],
)
def test_lone_letters_around_the_readings_are_no_units(read, text):
    assert [(channel.unit, channel.first) for channel in read(text).channels] == [("", 20.1), ("", 20.2)]


def test_a_damaged_date_is_not_replaced_by_the_one_above(read):
    log = read("Date,Time,T\n2024-05-13,23:59:50,20.1\n2024-0x-14,00:00:00,20.2\n2024-05-14,00:00:10,20.3\n")
    assert (times(log), log.dropped_rows) == ([0, 20], 1)


@pytest.mark.parametrize(("end", "count"), [("2", 60), ("23.", 60), ("23.4", 60), ("23.46", 61), ("23.4\n", 61)])
def test_a_last_line_that_breaks_off_within_its_number_is_dropped(read, end, count):
    log = read("Time (s),T (°C)\n" + "".join(f"{second},23.45\n" for second in range(60)) + f"60,{end}")
    assert (len(log.channels[0].values), log.dropped_rows) == (count, 61 - count)
