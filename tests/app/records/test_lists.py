import contextlib
import datetime

import openpyxl
import pytest

from app.procedures.equipment import EQUIPMENT_KINDS, Figures, Matching, Meter
from app.records import CheckValue, Customer, EquipmentEntry, IntermediateCheck, open_database
from budgets.errors import InputError
from resources.language import using_language
from tests.app.records.samples import bench_job

AWKWARD = ["=1+1", "+49 30 1", "-x", "@home", "'=kept", "a\x0bb _x0041_", 'two\n"lines";,', "007", "温度 Ω"]


@pytest.fixture
def register(on_file):
    return on_file.open().register


@pytest.fixture
def other(tmp_path):
    with contextlib.closing(open_database(tmp_path / "other.sqlite")) as database:
        yield database.register


@pytest.mark.parametrize(("name", "language"), [("a.xlsx", "en"), ("a.csv", "en"), ("a.CSV", "de"), ("a.xlsx", "de")])
def test_all_that_is_exported_is_imported_unchanged(register, other, tmp_path, name, language):
    items = [*bench_job().bench.equipment, *(kind(name=kind.__name__) for kind in EQUIPMENT_KINDS)]
    items.append(Meter(name="V", resistance=None, voltage=Figures(drift="2 µV"), matching=Matching(offset_ohm=-0.01)))
    for item in items[1:]:
        register.keep(item)
    entry = EquipmentEntry(item=items[0], checks=[IntermediateCheck(deviation=-0.002)], check_months=3)
    register.save(entry.recalibrated(items[0].changed(calibrated_on=datetime.date(2020, 1, 1)), (CheckValue(),)))
    for text in AWKWARD:
        register.save(Customer(name=text, contact=text, retired=text == "007"))
    for kind, count in ((EquipmentEntry, len(items)), (Customer, len(AWKWARD))):
        with using_language(language):
            register.export_list(tmp_path / name, kind)
        assert other.import_list(tmp_path / name, kind) == (count, 0, 0)
        assert other.entries(kind, retired=True) == register.entries(kind, retired=True)
        assert register.import_list(tmp_path / name, kind) == (0, 0, count)


def test_text_stays_text(register, tmp_path):
    register.save(Customer(name="=1+1"))
    for name in ("a.xlsx", "a.csv"):
        register.export_list(tmp_path / name, Customer)
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()[1].startswith("'=1+1,")


def test_a_list_as_a_lab_types_it_is_read(benches, tmp_path, icepoint):
    path = tmp_path / "list.csv"
    lines = [
        "Prüfmittel 2026;;",
        "",
        " kind ;NAME;Serial number;Calibrated on;Certificate number;"
        "Calibration uncertainty U / mK;Curve;Resistance / Ohm",
        "Reference thermometer;Fühler 1;0042;31.01.2026;C-1;12,5;Pt25;",
        ";;;;;;;",
        "resistor;R;;2026-03-01;;;;0,1 kOhm",
    ]
    path.write_bytes("\r\n".join(lines).encode("cp1252"))
    assert icepoint("register", "import", "equipment", path)[:2] == (0, "Added: 2. Changed: 0. Unchanged: 0.\n")
    register = benches.open().register
    probe, resistor = (entry.item for entry in register.entries(EquipmentEntry))
    assert (probe.name, probe.serial, probe.expanded_k, probe.sensor.r0) == ("Fühler 1", "0042", 0.0125, 25)
    assert (probe.due_on, resistor.resistance_ohm) == (datetime.date(2027, 1, 31), 100)
    book = openpyxl.Workbook()
    book.active.append(["Kind", "Serial number", "Calibrated on", "Certificate number"])
    book.active.append(["reference", "0042", datetime.datetime(2027, 1, 20), 4711])
    book.save(tmp_path / "list.xlsx")
    assert register.import_list(tmp_path / "list.xlsx", EquipmentEntry) == (0, 1, 0)
    entry = register.entry(probe.uid)
    assert (entry.item.certificate, entry.item.name, entry.item.due_on.year) == ("4711", "Fühler 1", 2028)
    assert [each.item for each in entry.earlier] == [probe]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Meter,B,01/02/2026,", r"row 3: Calibrated on: '01/02/2026' is no clear date"),
        ("Meter,B,31.02.2026,", r"row 3: Calibrated on: .* no clear date"),
        ("Metre,B,,", r"row 3: 'Metre' is not one of Reference thermometer"),
        ("Meter,B,,5", r"row 3: the column 'Drift ± / mK' does not apply to the kind Meter"),
        ("reference,B,,5 V", r"row 3: Drift ± / mK: "),
        ("reference,B,,-5", r"row 3: .*must be at least 0"),
        ("reference,B,,1,5", r"row 3: a cell is filled in a column without a heading"),
        ("Meter,a,,", r"row 3: a is in row 2 already"),
        ("Meter,,,", r"row 3: it needs a name"),
        ('Meter,"B,,\nMeter,C,,', r"row 3: .*quotation mark"),
    ],
)
def test_a_bad_row_names_its_place_and_nothing_is_imported(register, tmp_path, row, message):
    path = tmp_path / "list.csv"
    path.write_text(f"Kind,Name,Calibrated on,Drift ± / mK\nMeter,A,13/02/2026,\n{row}\n", "utf-8")
    with pytest.raises(InputError, match=rf"list\.csv[,:] {message}"):
        register.import_list(path, EquipmentEntry)
    assert register.entries(EquipmentEntry) == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no row has the headings"),
        (b"Name,Telefax\nA,1", "'Telefax' is no column"),
        (b"Name,name\nA,B", "there twice"),
        (b"PK\x03\x04 broken", "not an .xlsx workbook"),
    ],
)
def test_a_file_that_is_no_such_list_is_refused(register, tmp_path, content, message):
    (tmp_path / "list").write_bytes(content)
    with pytest.raises(InputError, match=message):
        register.import_list(tmp_path / "list", Customer)


def test_an_old_export_does_not_undo_a_later_edit(register, tmp_path):
    entry, path = register.save(Customer(name="Sample")), tmp_path / "list.csv"
    register.export_list(path, Customer)
    path.write_bytes(path.read_bytes().replace(b"Sample", b"Renamed"))
    assert register.import_list(path, Customer) == (0, 1, 0)
    register.save(entry.changed(name="Renamed", number="7"), entry.changed(name="Renamed"))
    with pytest.raises(InputError, match="changed since this list was exported"):
        register.import_list(path, Customer)
