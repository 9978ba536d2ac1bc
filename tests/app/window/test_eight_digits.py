"""25.544261 Ω keeps its eight digits from the instrument's reply to the screen, the files and the certificate."""

import contextlib
import io

import openpyxl
import pytest

from app.procedures.bench import Wire
from app.procedures.catalogue import demo_named
from app.procedures.demo import Demo
from app.procedures.job import RunSettings
from app.procedures.r5_1 import Points
from app.records import open_database
from app.reports.certificate import render_certificate
from app.reports.dcc import read_dcc
from app.reports.job_workbook import job_workbook
from app.reports.readings_csv import readings_csv
from budgets.sensors import CallendarVanDusen
from instruments import simulator
from tests.app.procedures.r5_1.desk import BLOCK, METER, READOUT, REFERENCE, desk, device
from tests.app.reports.samples import text

STEADY = simulator.ElectricalError(gain=-1, offset=25.544261)


@pytest.fixture
def measure(user, tmp_path):
    """Run a job in the window, and give its database."""
    with contextlib.ExitStack() as held:

        def run(demo):
            job, _bench = held.enter_context(demo.serving())
            database = held.enter_context(contextlib.closing(open_database(tmp_path / "lab.sqlite")))
            database.save_job(job)
            user.window.jobs.show(database, database.load(job.uid))
            user.settle()
            user.step(next(task.step for task in user.view.session.data.plan))
            user.measure()
            return database

        yield run


def pt25_on_a_meter_that_always_gives_the_value():
    probe = device(sensor=CallendarVanDusen(r0=25.5, a=3.9083e-3, b=-5.775e-7, c=-4.183e-12))
    meter = METER.changed(resistance=METER.resistance.changed(resolution="1 µΩ"))
    inputs = Points(temperatures_c=(0, 1)), RunSettings(interval_s=30)
    job = desk(*inputs, devices=[probe], equipment=(REFERENCE, BLOCK, READOUT, meter)).job
    wiring = {"reference": Wire(instrument="readout", channel="1"), "Probe": Wire(instrument="meter", channel="1")}
    things = (
        simulator.Block.bath("Block", (-50, 250)),
        simulator.Bridge(name="Readout", channels={"1": "Reference"}),
        simulator.Bridge(name="Meter", channels={"1": "Probe"}, ohms=STEADY),
        *(simulator.ResistanceThermometer(name=name) for name in ("Reference", "Probe")),
    )
    return Demo(job.changed(bench=job.bench.changed(wiring=wiring)), simulator.Scenario(things=things))


def test_through_a_calibration(user, measure, tmp_path):
    database = measure(pt25_on_a_meter_that_always_gives_the_value())
    assert user.view.live.readouts.texts()[1][2] == "25.544261 Ω"

    data = database.load(user.view.session.job.uid)
    assert b",Probe,25.544261," in readings_csv(data, database.history(data.job.uid))
    summary = openpyxl.load_workbook(io.BytesIO(job_workbook(data)), data_only=True)["Summary"]
    readings = [row[3] for row in summary.iter_rows() if row[0].value == "Probe"]
    assert [(round(cell.value, 9), cell.number_format) for cell in readings] == [(25.544261, "0.000000")] * 2

    files = render_certificate(data, data.job.devices[0], None)
    assert text(files.pdf).count("25.544261") >= 2
    (tmp_path / "certificate.xml").write_bytes(files.xml)
    assert [point.reading for point in read_dcc(tmp_path / "certificate.xml").points] == [25.544261] * 2


def test_on_screen_where_the_readouts_show_ohms(user, measure):
    demo = demo_named("meter-matching")
    things = [each.changed(ohms=STEADY) if each.kind == "scanner" else each for each in demo.scenario.things]
    measure(Demo(demo.job, demo.scenario.changed(things=things)))
    assert {large for _name, large, _small in user.view.live.readouts.texts()} == {"25.544261 Ω"}
