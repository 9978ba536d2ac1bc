"""Invented look-alikes of what real loggers write."""

from datetime import UTC, datetime, timedelta, timezone

import pytest

from instruments.logs import AmbiguousLogError
from tests.instruments.logs.conftest import readings, times, warned

BENCHLINK = """\
Name:,Data 1 2 4/9/2022 08:30:00
Owner:,sample
Comments:,
Acquisition Date:,9/04/2022 08:30:00
Total Channels:,3
Channel,Name,Function,Range,Resolution,AdvSettings,Scale,Gain,Offset,Label,Test,Low,High,HWAlarm
101,Ref,Temp (Type K),None,C,Temp#1#0.016,False,1,0,C,Off,0,1,Alarm 1
102,,Temp (Type K),None,C,Temp#1#0.016,False,1,0,C,Off,0,1,Alarm 1
103,,Four-Wire Ohms,None,OHM,Ohms#1#0.016,False,1,0,OHM,Off,0,1,Alarm 1
Scan  Control:,Start Action:,Immediately,Stop Action:,User Terminated\r
Scan,Time,101 <Ref> (C),Alarm 101,102 (C),Alarm 102,103 (OHM),Alarm 103
1,9/04/2022 08:30:00:120,80.014,0,-9.9E+37,0,130.9,0
2,9/04/2022 08:30:05:020,80.016,0,612.5,0,131,0
"""


@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize("resaved", [False, True])
def test_benchlink(read, rows, resaved):
    lines = BENCHLINK.split("\n")[: 11 + rows]
    if resaved:
        log = read("\n".join(line.strip().replace(",", ";") + ";" * (13 - line.count(",")) for line in lines))
    else:
        log = read("\n".join(lines), "utf-16")
    assert readings(log) == {
        "101 Ref": ("°C", [80.014, 80.016][:rows]),
        "102": ("°C", [None, 612.5][:rows]),
        "103": ("Ω", [130.9, 131][:rows]),
    }
    assert log.start == datetime(2022, 4, 9, 8, 30, 0, 120_000)
    assert times(log) == [0, 4.9][:rows]
    assert warned(log, "102 has 1 overload")
    assert log.dropped_rows == 0


def test_benchlink_whose_name_does_not_tell_the_order(read):
    log = read(BENCHLINK.replace("4/9/2022", "bath"))
    assert log.start is None
    assert set(log.question.answers) == {"dmy", "mdy"}


def test_fluke_1586a(read):
    log = read(
        "Record #,Time,Ch 101 (VDC),Alarm Output,Signature\r\n"
        "1,2022-04-09 08:30:00.250,3.267000e-03,0,QwErT\r\n"
        "2,2022-04-09 08:30:01.500,3.268000e-03,0,zUiOp\r\n"
    )
    assert readings(log) == {"Ch 101": ("V", [0.003267, 0.003268])}
    assert (log.start, times(log)) == (datetime(2022, 4, 9, 8, 30, 0, 250_000), [0, 1.25])
    assert log.preview.uses == ("not used", "time", "readings", "not used", "not used")


def test_fluke_after_excel_cut_the_stamps(read):
    log = read("Record #,Time,Ch 101 (VDC)\n1,59:58.4,3.27E-03\n2,59:59.5,3.27E-03\n3,00:00.6,3.28E-03\n")
    assert (log.start, times(log)) == (None, [0, 1.1, 2.2])
    assert warned(log, "only minutes and seconds")


KEITHLEY = "Style,Standard\nAppend Mode,1\nCapacity,100000\nCount,4\nBase Time Seconds,1649493000\n"


def test_keithley_buffer_with_scanned_channels(read):
    log = read(
        KEITHLEY + "Index,Reading,Unit,Range Digits,Disp Digits,Math,Date,Time,Fractional Seconds,Channel,CH Label\n"
        "1,0.00326,Volt DC,.1,6.5,F,04/09/2022,08:30:00,.250000000,1,\n"
        "2,130.91,Ohm,1000,6.5,F,04/09/2022,08:30:00,.750000000,2,Ref\n"
        "3,9.9e37,Volt DC,.1,6.5,F,04/09/2022,08:30:02,.250000000,1,\n"
        "4,130.92,Ohm,1000,6.5,F,04/09/2022,08:30:02,.750000000,2,Ref\n"
    )
    assert readings(log) == {"1": ("V", [0.00326, None]), "2 Ref": ("Ω", [130.91, 130.92])}
    assert (times(log, 0), times(log, 1)) == ([0, 2], [0.5, 2.5])
    assert log.start == datetime(2022, 4, 9, 8, 30, 0, 250_000)


def test_keithley_source_meter(read):
    log = read(
        KEITHLEY + "Index,Reading,Unit,Range Digits,Disp Digits,Value,Unit,Digits,Date,Time,Fractional Seconds\n"
        "1,0.001,Amp DC,.01,5.5,0.13,Volt DC,2,04/19/2022,08:30:00,.5\n"
    )
    assert readings(log) == {"Reading": ("A", [0.001]), "Value": ("V", [0.13])}


def test_a_change_of_function_is_another_channel(read):
    log = read("Index,Reading,Unit\n1,0.1,Volt DC\n2,100.2,Ohm\n3,0.2,Volt DC\n")
    assert readings(log) == {"Reading": ("V", [0.1, 0.2]), "Reading (2)": ("Ω", [100.2])}


@pytest.mark.parametrize(
    ("stamps", "start"),
    [
        (("1649493000", "1649493010", "1649493020"), datetime(2022, 4, 9, 8, 30, tzinfo=UTC)),
        (("23:59:50", "24:00:00", "24:00:10"), None),
    ],
)
def test_picolog(read, stamps, start):
    log = read(
        '"","A Last (C)","A Ave. (C)","B Last (C)"\n'
        '"{}","80.01","80.02",""\n"{}","","",""\n"{}","80.03","80.04","7.5"\n'.format(*stamps)
    )
    assert readings(log) == {
        "A Last": ("°C", [80.01, 80.03]),
        "A Ave.": ("°C", [80.02, 80.04]),
        "B Last": ("°C", [None, 7.5]),
    }
    assert (log.start, times(log), log.dropped_rows) == (start, [0, 20], 1)


def test_testo(read):
    log = read(
        "ID;Datum;Luftfeuchtigkeit[%rF];Temperatur[°C];\r\n"
        "1;09.04.2022 08:30:00;38,5;21,7;\r\n2;09.04.2022 08:31:00;38;22;\r\n",
        "utf-8-sig",
    )
    assert readings(log) == {"Luftfeuchtigkeit": ("%RH", [38.5, 38]), "Temperatur": ("°C", [21.7, 22])}
    assert (log.start, times(log)) == (datetime(2022, 4, 9, 8, 30), [0, 60])


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ","), ("\t", ".")])
@pytest.mark.parametrize(
    ("stamp", "order"),
    [
        ("22.04.09 13:3{}:00", "ymd"),
        ("04.09.22 13:3{}:00", "mdy"),
        ("09.04.2022 13:3{}:00", None),
        ("04/09/22 01:3{}:00 PM", "mdy"),
        ("04.09.22 01:3{}:00 odp.", "mdy"),
        ("04/09/22|01:3{}:00 PM", "mdy"),
    ],
)
def test_hobo(read, separator, mark, stamp, order):
    clock = '"Date"|"Time, GMT+01:00"' if "|" in stamp else '"Date Time, GMT+01:00"'
    text = (
        f'"Plot Title: Oven"\n"#"|{clock}|"Temp, °F (LGR S/N: 7, SEN S/N: 7)"|"Temp (°C)"|"End Of File (LGR S/N: 7)"\n'
        f"1|{stamp.format(0)}|46{mark}166|7{mark}870|\n2|{stamp.format(1)}|46{mark}175|7{mark}875|\n"
        f"3|{stamp.format(2)}|||Logged\n"
    )
    log = read(text.replace("|", separator), "utf-8-sig", date_order=order)
    assert readings(log) == {"Temp": ("°F", [46.166, 46.175]), "Temp (2)": ("°C", [7.87, 7.875])}
    assert log.channels[0].temperatures_c() == pytest.approx([7.87, 7.875])
    assert log.start == datetime(2022, 4, 9, 13, 30, tzinfo=timezone(timedelta(hours=1)))
    assert (times(log), log.dropped_rows) == ([0, 60], 1)


def labview(columns, settings, table):
    return (
        f"LabVIEW Measurement|\nSeparator|Tab\nDecimal_Separator|,\nX_Columns|{columns}\nDate|2022/04/08\n"
        f"Time|23:00:00,5\n***End_of_Header***|\n|\nChannels|2||\n{settings}***End_of_Header***|||\n{table}"
    ).replace("|", "\t")


SEGMENT = "Date|2022/04/09|2022/04/09|\nTime|08:30:00,1250000000000000001|08:30:00,1250000000000000001|\n"


def test_labview_with_one_x_column(read):
    table = "X_Value|Bain|Fenêtre|Vide|Comment\n2,000000|80,012000|79,5\n3,5|80,013\n4,0|80,0|79,6||LOST LINK\n"
    log = read(labview("One", SEGMENT + "Y_Unit_Label|°C|°C|Volts|\n", table), "cp1252")
    assert readings(log) == {
        "Bain": ("°C", [80.012, 80.013, 80]),
        "Fenêtre": ("°C", [79.5, None, 79.6]),
        "Vide": ("V", [None] * 3),
    }
    assert (log.start, times(log)) == (datetime(2022, 4, 9, 8, 30, 2, 125_000), [0, 1.5, 2])
    assert warned(log, "LOST LINK")


def test_labview_without_x_column(read):
    settings = SEGMENT + "X0|1,0000000000000000E+0|1,0000000000000000E+0|\nDelta_X|0,500000|2,000000|\n"
    log = read(labview("No", settings, "X_Value|A|B|Comment\n|80,0|70,0\n|80,1|70,1\n|80,2\n"))
    assert readings(log) == {"A": ("", [80, 80.1, 80.2]), "B": ("", [70, 70.1])}
    assert (times(log, 0), times(log, 1)) == ([0, 0.5, 1], [0, 2])
    assert log.start == datetime(2022, 4, 9, 8, 30, 1, 125_000)


def test_labview_with_an_x_column_for_each_channel(read):
    log = read(
        labview("Multi", SEGMENT, "X_Value|A|X_Value|B|Comment\n0,0|80,0|0,25|70,0\n1,0|80,1|0,5|70,1\n||0,75|70,2\n")
    )
    assert readings(log) == {"A": ("", [80, 80.1]), "B": ("", [70, 70.1, 70.2])}
    assert (times(log, 0), times(log, 1)) == ([0, 1], [0.25, 0.5, 0.75])
    assert (log.rows, log.dropped_rows) == (3, 0)


def test_spreadsheet_whose_first_column_is_not_a_clock(read):
    log = read("Bloc;Sonde 1;Fenêtre\r\n30;30,12;29,8\r\n60;60;59,93\r\n")
    assert readings(log) == {"Bloc": ("", [30, 60]), "Sonde 1": ("", [30.12, 60]), "Fenêtre": ("", [29.8, 59.93])}
    assert (log.has_times, times(log), log.duration_s) == (False, [0, 1], None)


def test_home_made_bath_logger(read):
    log = read(
        "date;val1;box_temp;\n19/04/2022-08:30:00;-1.000000000e+38;24.981;\n19/04/2022-08:30:21;9.900000000e+37;0.000;\n"
    )
    assert readings(log) == {"val1": ("", [None, None]), "box_temp": ("", [24.981, 0])}
    assert (log.channels[0].count, log.channels[0].first, log.channels[1].last) == (0, None, 0)


def test_benchvue(read):
    log = read(
        "Address;USB0::0::INSTR\nTotal Channels;1\n\nScan Sweep Time (Sec);Scan Number;101 (°C)- Bath\n"
        "2022-04-09 08:30:00,250;1;80,01\n2022-04-09 08:30:01,750;2;80,02\n"
    )
    assert (readings(log), times(log)) == ({"101 Bath": ("°C", [80.01, 80.02])}, [0, 1.5])


@pytest.mark.parametrize("sweep", ["", "Scan Sweep Time (Sec),"])
def test_benchvue_with_a_time_for_each_channel(read, sweep):
    rows = "".join(
        f"{f'2022-04-09 08:30:0{s}.0,' if sweep else ''}{s},"
        f"2022-04-09 08:30:0{s}.1,80.{s},2022-04-09 08:30:0{s}.6,70.{s}\n"
        for s in (1, 2)
    )
    log = read(f"{sweep}Scan Number,101 Time,101 (°C),102 Time,102 (°C)\n{rows}")
    assert readings(log) == {"101": ("°C", [80.1, 80.2]), "102": ("°C", [70.1, 70.2])}
    assert (times(log, 0), times(log, 1)) == ([0, 1], [0.5, 1.5])


@pytest.mark.parametrize(
    "text",
    [
        "0,100.0\n50,119.4\n",
        "0;100\n50;119,4\n",
        "0 100,0\n50  119,4\n",
        "My probe\n\n0\t100\n50\t119.4",
        "0, 100\n50, 119.4",
    ],
)
def test_points_without_a_header(read, text):
    assert readings(read(text)) == {"Column 1": ("", [0, 50]), "Column 2": ("", [100, 119.4])}


def test_one_column_with_decimal_commas_or_two_without(read):
    assert readings(read("Temp, °C\n23,1\n23,4\n")) == {"Temp": ("°C", [23.1, 23.4])}
    assert readings(read("t,R\n0,100\n50,119\n")) == {"t": ("", [0, 50]), "R": ("", [100, 119])}
    with pytest.raises(AmbiguousLogError, match="line 1: is 23,1 one number or two"):
        read("23,1\n23,4\n")
    assert readings(read("23,1\n23,4\n", separator="none")) == {"Column 1": ("", [23.1, 23.4])}
