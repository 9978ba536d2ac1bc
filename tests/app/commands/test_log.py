import json

import pytest

from tests.instruments.logs.test_real_files import FILES


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "bath.csv"
    path.write_text("Time;Ref (C);Open (C)\n03/04/2024 10:00;20,5;9,9E37\n03/04/2024 10:01;20,75;9,9E37\nend\n")
    return path


def test_json(icepoint, path):
    status, out, _err = icepoint("log", path, "--json", "--date-order", "dmy", "--time-zone", "+02:00")
    document = json.loads(out)
    assert status == 0
    assert document["channels"] == [
        {"name": "Ref", "unit": "°C", "count": 2, "invalid": 0, "first": 20.5, "last": 20.75},
        {"name": "Open", "unit": "°C", "count": 0, "invalid": 2, "first": None, "last": None},
    ]
    assert [document[key] for key in ("rows", "dropped_rows", "duration_s")] == [2, 1, 60]
    assert document["start"] == "2024-04-03T10:00:00+02:00"


def test_table_and_open_question(icepoint, path):
    status, out, err = icepoint("log", path)
    assert status == 0
    assert "Ref °C 2 0 20.5 20.75" in " ".join(out.split())
    assert "semicolon" in out
    assert "--date-order dmy (day first: 2024-04-03)" in err


def test_a_question_names_its_flag(icepoint, path):
    path.write_text("23,1\n23,4\n")
    status, out, err = icepoint("log", path)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "bath.csv: line 1" in err
    assert "--separator none" in err
    status, out, err = icepoint("log", path, "--separator", "none", "--interval", "0,5", "--json")
    assert json.loads(out)["duration_s"] == 0.5


@pytest.mark.parametrize("flag", [("--interval", "0"), ("--interval", "soon"), ("--date-order", "ydm")])
def test_bad_flags(icepoint, path, flag):
    status, _out, err = icepoint("log", path, *flag)
    assert status == 2
    assert flag[0] in err


@pytest.mark.parametrize("file", FILES)
def test_real_files(icepoint, shared, file):
    rows, _channels, _start, name, unit, first, last = FILES[file]
    channels = json.loads(icepoint("log", shared / "logs" / file, "--json")[1])["channels"]
    assert {"name": name, "unit": unit, "count": rows, "invalid": 0, "first": first, "last": last} in channels
