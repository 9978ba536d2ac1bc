import csv
import datetime
import io
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from app.procedures.catalogue import demo_titles
from app.procedures.evaluation import calibration_of
from app.procedures.job import Job
from app.procedures.job_data import JobData
from app.procedures.measurements import NOT_READ, Attempt, LoggedSeries, Scans, Span
from app.procedures.r5_1 import Points
from app.procedures.r5_1._curve import Fitting
from app.reports.job_workbook import job_workbook
from app.reports.readings_csv import readings_csv
from budgets.gum import Budget, Quantity
from instruments.readings import Flag
from resources.language import using_language
from tests.app.procedures.r5_1 import desk
from tests.app.reports.samples import demo, edited, point, real, with_points


def opened(content, *, values=True):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)


def table(sheet, first_title):
    rows = list(sheet.iter_rows(values_only=True))
    top = next(index for index, row in enumerate(rows) if row[0] == first_title)
    return [dict(zip(rows[top], row, strict=True)) for row in rows[top + 1 :]]


@pytest.mark.parametrize("name", demo_titles())
def test_each_demo_has_every_budget_of_every_device_and_is_marked(name):
    data = demo(name)
    book = opened(content := job_workbook(data))
    assert book.sheetnames[0] == "Summary"
    assert {sheet["A1"].value for sheet in book} == {"SIMULATED"}
    summary, calibrations = table(book["Summary"], "Device"), [calibration_of(data, each) for each in data.job.devices]
    assert [row["U"] for row in summary] == pytest.approx(
        [case.result.U for each in calibrations for case in each.cases]
    )
    assert len({row["Sheet"] for row in summary} & set(book.sheetnames)) == len(summary)
    deviations = [row["Deviation / K"] for row in summary if row["Reading"] is not None]
    assert deviations == pytest.approx([point.deviation_k for each in calibrations for point in each.points])
    formulas = table(opened(content, values=False)["Summary"], "Device")
    assert all(row["Sheet"] in str(row["Deviation / K"]) for row in formulas if row["Reading"] is not None)


def test_one_devices_workbook_holds_nothing_of_the_others():
    data = edited(real(demo()), device={"name": "=1+1\x0b"})
    book = opened(job_workbook(data, data.job.devices[:1]), values=False)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)]
    assert not [cell for cell in cells if data.job.devices[1].name in cell.value or "SIMULATED" in cell.value]
    assert {cell.data_type for cell in cells if cell.value.startswith("=1+1")} == {"s"}
    first = table(book["Summary"], "Device")[0]
    assert all(first[title].startswith("=") for title in ("Deviation", "U", "Deviation / K", "U / K", "k"))


def test_the_averaged_readings_are_those_of_the_run():
    data = demo()
    task = data.plan[0]
    signals = data.averaged[data.measured(task.key).uid].signals[:, 0]
    book, channel = opened(job_workbook(data)), task.channels[0]
    single = table(book["Single readings"], "Measurement")
    assert [row[f"{channel.name} / {channel.unit}"] for row in single if row["Measurement"] == task.title] == [*signals]
    row = table(book["Averaged readings"], "Measurement")[0]
    assert (row["Measurement"], row["Channel"], row["Valid readings"]) == (
        task.title,
        task.channels[0].name,
        len(signals),
    )
    assert (row["Mean"], row["Maximum"]) == pytest.approx((sum(signals) / len(signals), max(signals)), rel=1e-12)


def test_the_summary_follows_edited_budgets(libreoffice, tmp_path):
    """One budget gives the deviation. The other gives the reference temperature, as that of DKD-R 5-4 does."""
    row = Quantity(symbol="x", estimate="200 °C", standard="0.0305 K")
    reference = Budget(model="t = x", unit="°C", quantities=(row,))
    data = with_points(demo(), lambda data: [point(data, 100, 0.25), point(data, 200, 0.5, budget=reference)])
    data = edited(data, lab={"report_as": "correction"})
    book = opened(job_workbook(data, data.job.devices[:1]), values=False)
    changes = {0.0305: 0.05, 0.25: 0.4, 200: 200.2}
    for cell in (cell for sheet in book.worksheets[1:3] for row in sheet.iter_rows() for cell in row):
        if cell.value in changes:
            cell.value = changes[cell.value]
    book.save(tmp_path / "job.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [libreoffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "job.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    rows = table(opened((tmp_path / "out/job.xlsx").read_bytes())["Summary"], "Device")
    assert [row[title] for row in rows for title in ("Correction / K", "U / K")] == pytest.approx(
        [-0.4, 0.1, -0.3, 0.1]
    )


def test_an_unfinished_job_says_so():
    data = JobData(Job(procedure=demo().job.procedure, devices=[{"name": "New"}]))
    assert "New is not finished" in str(list(opened(job_workbook(data))["Summary"].values))


def history():
    data = edited(real(demo()), device={"name": '=cmd;"x"\n\x0by'})
    attempt = Attempt(
        task="a",
        title="-10 °C",
        channels=[device.uid for device in data.job.devices],
        units=("Ω", "°C"),
        began_s=1.8e9,
        spans=(Span(start_s=1.8e9 + 5, end_s=1.8e9 + 10),),
        outcome="measured",
    )
    signals = np.array([[25.544261, np.nan], [np.nan, -0.5], [25.5, np.nan]])
    flags = np.array([[0, NOT_READ], [Flag.OVERLOAD, 0], [0, NOT_READ]], np.uint8)
    return replace(data, attempts=(attempt,)), [(attempt, Scans(1.8e9 + np.array([0, 5, 10.0]), signals, flags))]


def rows_of(content, delimiter=","):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=delimiter))


def test_raw_readings_have_flags_in_words_and_no_formulas():
    content = readings_csv(*history())
    assert content.startswith(b"\xef\xbb\xbfTime,Measurement,")
    rows = rows_of(content)[1:]
    assert datetime.datetime.fromisoformat(rows[0][0]).timestamp() == 1.8e9
    assert rows[0][1:3] == ["'-10 °C", '\'=cmd;"x" y']
    assert [row[3:] for row in rows] == [
        ["25.544261", "Ω", "good", "no", "bench"],
        ["", "Ω", "overload", "no", "bench"],
        ["-0.5", "°C", "good", "yes", "bench"],
        ["25.5", "Ω", "good", "yes", "bench"],
    ]


def test_german_readings_have_commas_and_semicolons():
    with using_language("de"):
        assert rows_of(readings_csv(*history()), ";")[1][3] == "25,544261"


def test_a_repeated_measurement_is_not_averaged_and_a_simulated_one_says_so():
    data, [(attempt, scans)] = history()
    again = attempt.changed(uid="again", simulated=True)
    rows = rows_of(readings_csv(replace(data, attempts=(attempt, again)), [(attempt, scans), (again, scans)]))
    assert [rows[4][6:], rows[8][6:]] == [["no", "bench"], ["yes", "SIMULATED"]]


def test_an_imported_log_is_given_on_the_jobs_clock():
    data, _history = history()
    log = LoggedSeries("log", "a.csv, column 2", "°C", 1.8e9 + np.arange(3.0), np.array([1.0, 2.0, np.nan]), 4.0)
    rows = rows_of(readings_csv(replace(data, logs={"log": log}), []))[1:]
    assert [(row[3], row[5], row[6]) for row in rows] == [
        ("1.0", "good", "no"),
        ("2.0", "good", "yes"),
        ("", "invalid", "no"),
    ]
    assert rows[0][7] == "a.csv, column 2"


def test_the_workbook_has_the_certificates_coefficients():
    """The points lie on the curve of IEC 60751."""
    data = desk.run_through(desk.desk(Points(temperatures_c=(0, 100, 200, 300, 400)), Fitting(kind="cvd")))
    rows = table(opened(job_workbook(data))["Probe · Callendar-Van Dusen"], "Coefficient")
    found = {row["Coefficient"]: float(str(row["Value"]).split()[0].replace("−", "-")) for row in rows}
    assert found == pytest.approx({"R0": 100, "A": 3.9083e-3, "B": -5.775e-7})


def test_steps_of_no_value_are_named_by_their_point_and_symbols_have_no_underscore():
    book = opened(job_workbook(demo("r5-4-block")))
    assert not [name for name in book.sheetnames if "= 0.0" in name]
    assert sum(name.startswith("Resistance measure") for name in book.sheetnames) == 3
    texts = [cell for row in book["Block · 50 °C"].values for cell in row if isinstance(cell, str)]
    assert [text[:5] for text in texts if "with an expanded uncertainty" in text] == ["tX = "]
