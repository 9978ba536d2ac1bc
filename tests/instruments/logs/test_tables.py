"""The same table as people save it, damaged tables, workbooks and the limits."""

import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
import pytest

from budgets.errors import InputError
from instruments.logs import AmbiguousLogError, LogOptions, read_log
from tests.instruments.logs.conftest import readings, times, warned

HEADER = "Time,Ref (°C),Fühler (°C)\n"
ROWS = "2024-05-13 10:00:00,20.5,-0.25\n2024-05-13 10:00:10,20.75,0\n"
CLEAN = HEADER + ROWS
EXPECTED = {"Ref": ("°C", [20.5, 20.75]), "Fühler": ("°C", [-0.25, 0])}

SAME = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": HEADER + '2024-05-13 10:00:00,"20,5","-0,25"\n2024-05-13 10:00:10,"20,75",0\n',
    "spaces": CLEAN.replace(",", " "),
    "bars": CLEAN.replace(",", " | "),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n"),
    "title": "Run 5, bath 2\nExported,2024-05-14 08:00\nInterval,10\n\n" + CLEAN,
    "separator line": "sep=,\n" + CLEAN,
    "group names": ",Bath,Bath\n" + CLEAN,
    "units row": "Time,Ref,Fühler\n,degC,[℃]\n" + ROWS,
    "minus sign": CLEAN.replace("-0.25", "−0.25"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "remark column": HEADER.replace("\n", ",Who\n")
    + ROWS.replace("25\n", '25,"two\nlines"\n').replace(",0\n", ',0,3" deep\n'),
    "commented header": "# " + CLEAN,
}


@pytest.mark.parametrize("form", SAME)
def test_form_changes_nothing(read, form):
    log = read(SAME[form])
    assert (readings(log), times(log), log.start) == (EXPECTED, [0, 10], datetime(2024, 5, 13, 10))
    assert (log.dropped_rows, log.warnings) == (0, ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encoding_changes_nothing(read, encoding):
    assert readings(read(CLEAN, encoding)) == EXPECTED


def test_a_code_page_is_named_and_can_be_chosen(read):
    text = CLEAN.replace("Fühler", "Čidlo")
    assert warned(read(text, "cp1250"), "Windows-1252")
    assert read(text, "cp1250", encoding="cp1250").channels[1].name == "Čidlo"
    for name in ("nonsense", "hex"):
        with pytest.raises(InputError, match="not a known encoding"):
            read(text, encoding=name)


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        *(("R / Ohm", "R", "Ω"), ("R (\u2126)", "R", "Ω"), ("E [uV]", "E", "µV"), ("E (μV)", "E", "µV")),
        *(("CH 1 (vdc)", "CH 1", "V"), ("T in °F", "T", "°F"), ("temp_c", "temp_c", "°C"), ("Ref °C", "Ref", "°C")),
        *(("Probe F", "Probe F", ""), ("probe_c", "probe_c", ""), ("Probe (left)", "Probe (left)", "")),
        *(("Ref min", "Ref min", ""), ("R (mΩ)", "R", "mΩ"), ("Flow [l/min]", "Flow", "l/min"), ("101", "101", "")),
        *(("Oven (h)", "Oven", "h"), ("Probe (A)", "Probe", "A"), ("Cold, left", "Cold, left", "")),
    ],
)
def test_headings(read, heading, name, unit):
    assert readings(read(f"Time;{heading}\n10:00;1.5\n10:01;1.5\n")) == {name: (unit, [1.5, 1.5])}


def test_invalid_readings_are_counted(read):
    cells = ["100.01", "9.9E37", "-9.9E37", "OVLD", "#N/A", "", "approx 5", "1_0", "inf", "100.03"]
    log = read("t (s),A,B\n" + "".join(f"{row},{cell},1\n" for row, cell in enumerate(cells)))
    channel = log.channel("a")
    assert (channel.count, channel.invalid, np.nanmean(channel.values)) == (2, 8, pytest.approx(100.02))
    assert warned(log, "2 cells have text where a number belongs, the first “approx 5” in line 8")


@pytest.mark.parametrize("cell", ["", "n/a", "about 20"])
def test_a_damaged_first_row_is_not_a_header(read, cell):
    assert readings(read(f"A;B\n{cell};1,5\n2;2,5\n3;3,5\n")) == {"A": ("", [None, 2, 3]), "B": ("", [1.5, 2.5, 3.5])}
    assert readings(read(f"A;B\n{cell};1\n2;2\n3;3\n")) == {"A": ("", [None, 2, 3]), "B": ("", [1, 2, 3])}


def test_dropped_rows_are_counted(read):
    later = ROWS.replace(":00:", ":01:")
    log = read(
        CLEAN
        + "power restored\n"
        + HEADER
        + "2024-05-13 10:00:20,20,5,0.1\n"
        + later
        + "Mean,20.6,0\n2024-05-13 10:02:00,2"
    )
    assert (readings(log)["Ref"][1], log.rows, log.dropped_rows) == ([20.5, 20.75] * 2, 4, 5)
    assert warned(log, "5 rows were dropped, the first in line 4")


def test_a_summary_is_no_point(read):
    log = read("t;R\n0;100\n50;119,4\nMean;109,7\n")
    assert (readings(log)["R"][1], log.dropped_rows) == ([100, 119.4], 1)


@pytest.mark.parametrize("repeats", [1, 3])
def test_columns_that_change_midway_are_refused(read, repeats):
    with pytest.raises(InputError, match="line 4: a table with other columns"):
        read(CLEAN + "Time,Fühler (°C),Ref (°C)\n" + ROWS * repeats)


def test_decimal_commas_between_commas_are_refused(read):
    with pytest.raises(InputError, match="header has 2 columns but the rows have 3"):
        read("Time,Ref\n10:00,20,5\n10:01,20,7\n")


def test_thousands(read):
    assert readings(read("R;t\n1.385,055;100\n1.000;0\n"))["R"][1] == [1385.055, 1000]
    assert readings(read("R;t\n1 385,055;100\n1'000.5;0\n"))["R"][1] == [1385.055, 1000.5]
    for text in ("R;t\n961;-10\n1,039;10\n", "R;t\n1,000;0.5\n1,039;10.5\n"):
        with pytest.raises(AmbiguousLogError, match="decimal mark, or does it group thousands"):
            read(text)
        assert [read(text, thousands_mark=mark).channels[0].last for mark in ("comma", "none")] == [1039, 1.039]


def test_trouble_far_down_a_long_file(read):
    rows = [f"{second};20,5;" for second in range(90_000)]
    rows[70_000:70_003] = ["70000;oops;", "", "70002;20,5;7,25"]
    text = "Time (s);A;B\n" + "\n".join(rows)
    log = read(text)
    assert (log.rows, log.channel("A").invalid, log.channel("B").count, log.channel("B").first) == (89_999, 1, 1, 7.25)
    assert warned(log, "Line 70002 has “oops”")
    with pytest.raises(AmbiguousLogError, match="line 90002"):
        read(text + "\n90000;1.001;")


def test_marks_for_no_reading_all_through_a_long_file(read):
    marks = ["20.5"] * 997 + ["OVLD", "#N/A", ""]
    log = read("Time (s),A,B\n" + "".join(f"{second},{marks[second % 1000]},1\n" for second in range(100_000)))
    assert (log.channel("A").invalid, np.nanmin(log.channel("A").values)) == (300, 20.5)
    assert log.warnings == ("A has 100 overloads; check its other readings too.",)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook(tmp_path):
    rows = [
        ["Bath run"],
        [],
        [None, "Time", "Ref (°C)", "Fühler\n(°C)"],
        [None, datetime(2024, 5, 3, 10), 20.5, "-0,25"],
        [None, datetime(2024, 5, 3, 10, 0, 10), 20.75, 0],
    ]
    log = read_log(workbook(tmp_path / "a.xlsx", Notes=[["Sample data, version 2"]], Data=rows))
    assert (readings(log), times(log), log.start) == (EXPECTED, [0, 10], datetime(2024, 5, 3, 10))


def test_workbook_with_date_and_time_apart(tmp_path):
    rows = [["Date", "Time", "R"], *([datetime(2024, 5, 3), time(10, m), r] for m, r in ((0, 961), (1, 1.039)))]
    log = read_log(workbook(tmp_path / "a.xlsx", Data=rows))
    assert (readings(log), times(log), log.start) == ({"R": ("", [961, 1.039])}, [0, 60], datetime(2024, 5, 3, 10))


def test_workbook_with_two_logs(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Up=[["A"], [1.5]], Down=[["B"], [2.5]])
    with pytest.raises(AmbiguousLogError) as asked:
        read_log(path)
    assert list(asked.value.question.answers) == ["Up", "Down"]
    assert readings(read_log(path, LogOptions(sheet="down"))) == {"B": ("", [2.5])}
    with pytest.raises(InputError, match="there are Up, Down"):
        read_log(path, LogOptions(sheet="Sideways"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (HEADER, "no rows of numbers"),
        (bytes(range(256)) * 9, "neither text nor"),
        (b"PK\x03\x04 broken", "not an .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0 old", "save it as plain .xlsx"),
        ("1," * 100_000, "line 1 is longer than the limit"),
        ("1.5," * 257, "limit of 256 channels"),
        ("Channel,Reading\n" + "".join(f"c{n},1.5\n" for n in range(257)), "limit of 256 channels"),
        (",".join(f"c{n}" for n in range(200)) + "\n" + "1.5,2\n" * 80_000, "far shorter than the header"),
    ],
    ids=range(9),
)
def test_refusals_name_file_and_cause(read, content, cause):
    with pytest.raises(InputError, match=rf"log\.csv: .*{cause}"):
        read(content)


def test_as_many_channels_as_allowed(read):
    assert len(read("1.5," * 256).channels) == 256


def test_size_limits(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(500_000_001)
    with pytest.raises(InputError, match="larger than the limit of 500 MB"):
        read_log(tmp_path / "big.csv")
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "")
        archive.infolist()[0].file_size = 500_000_001
    with pytest.raises(InputError, match="unpacks to more than the limit of 500 MB"):
        read_log(tmp_path / "big.xlsx")


def test_no_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="cannot be read"):
            read_log(path)


def test_columns_that_cannot_be_read_are_named(read):
    log = read("Time;A;B;Who\nday one 10:00;1.5;20.5 or so;me\nday one 10:01;2.5;20.6 or so;me\n")
    assert (list(readings(log)), log.has_times) == (["A"], False)
    assert [warning[:20] for warning in log.warnings] == ["Column 1 is not used", "Column 3 is not used"]


def test_units_in_the_cells(read):
    log = read("t;R\n0 °C;100 Ω\n100°C;138,5055 Ohm\n200 °F;175,856\n")
    assert readings(log) == {"t": ("°C", [0, 100, None]), "R": ("Ω", [100, 138.5055, 175.856])}
    assert warned(log, "200 °F")
    assert list(readings(read("Time,100 Ohm\n10:00,100.01\n"))) == ["100"]
