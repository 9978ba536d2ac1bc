"""What the fuzzer, the seeded trials and files as people save them have brought to light."""

import contextlib

import pytest

from app.procedures.bench import read_bench
from app.procedures.r5_1 import Points, Thermometer
from app.procedures.r5_1._circuit import Circuit
from app.records import DamagedError, open_database
from app.settings import chosen_language
from budgets.budget_file import read_budget
from budgets.errors import InputError
from budgets.files import decode_text
from budgets.gum._limits import limit_value
from instruments.logs import read_log
from tests.app.records.samples import stored_small_job


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("record", "values", "cause"),
    [
        (Circuit, {"current_ma": 1e308}, r"current_ma: 1.00e\+308 is too large"),
        (Circuit, {"current_ma": 1e-300}, "current_ma: 1.00e-300 is too close to zero"),
        (Thermometer, {"diameter_mm": 1e308}, "diameter_mm: .* is too large"),
        (Thermometer, {"name": "x" * 10_000}, "name: longer than the limit of 400 characters"),
        (Points, {"temperatures_c": (0, 1e308)}, "temperatures_c"),
    ],
)
def test_what_would_overflow_is_refused_on_entry(record, values, cause):
    with pytest.raises(InputError, match=cause):
        record.checked(values)


@pytest.mark.parametrize("key", ["x" * 10_000, r'"two\nlines"'], ids=["long", "two lines"])
def test_a_quoted_key_leaves_the_message_one_readable_line(tmp_path, key):
    with pytest.raises(InputError, match=r"\A.*b\.toml: .{,310}: is not a known key\Z"):
        read_budget(written(tmp_path / "b.toml", f'format = 1\nmodel = "y = 1"\nunit = ""\n{key} = 1'))


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('kind = "METER"', "equipment 1: kind must be one of 'reference', "),
        ('name = "Meter"', "equipment 1: kind is missing"),
        ('kind = "meter"\ndue_on = "01/02/2026"', "due_on: must be a date such as 2026-03-31"),
    ],
)
def test_a_bench_file_is_refused_in_plain_words(tmp_path, entry, cause):
    with pytest.raises(InputError, match=cause):
        read_bench(written(tmp_path / "bench.toml", f"format = 1\n[[equipment]]\n{entry}"), ())


def test_a_byte_from_an_older_editor_leaves_the_rest_of_the_text_as_it_is():
    assert decode_text("Müller, 5 mΩ at 20 ".encode() + b"\xb0C") == "Müller, 5 mΩ at 20 °C"
    assert decode_text("Müller, 5 µV, Maß²".encode("cp1252")) == "Müller, 5 µV, Maß²"


def test_settings_with_their_format_in_quotes_are_not_taken_for_newer_ones(home):
    written(home / "settings.toml", 'format = "1"\nlanguage = "de"')
    assert chosen_language() == "de"


def test_a_job_file_with_a_damaged_table_is_refused(tmp_path):
    path = tmp_path / "job.icejob"
    with contextlib.closing(open_database(tmp_path / "lab.sqlite")) as database:
        database.export_job(stored_small_job(database).job.uid, path)
        path.write_bytes(path.read_bytes().replace(b"CREATE TABLE jobs", b"CREATE \xffABLE jobs"))
        with pytest.raises(DamagedError, match=r"job\.icejob: damaged"):
            database.import_job(path)


def test_a_limit_that_overflows_is_refused():
    with pytest.raises(InputError, match="too large"):
        limit_value("1e308/% -1", 100.0, "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "Time,A,B (°C)\n10:00:00,1.5,°C\n10:00:10,1.6,°C\n",
        "Time,Real time,A\n10:00:00,1e308,1.5\n10:00:10,-1e308,1.6\n",
        "Fractional Seconds,A\n10:00:00,1.5\n10:00:10,1.6\n",
    ],
    ids=["units where readings belong", "huge numbers that may be times", "stamps as fractions"],
)
def test_an_odd_column_leaves_the_others_readable(tmp_path, text):
    assert read_log(written(tmp_path / "log.csv", text)).channel("A").last == 1.6
