import csv

import pytest

from app.procedures.catalogue import demo_named
from app.procedures.evaluation import calibration_of
from app.procedures.job_data import JobData
from app.procedures.r5_5 import Range
from budgets.budget_file import read_budget
from budgets.exhibits import cell_text
from budgets.gum import evaluate
from resources import resource_path
from tests.app.procedures.helpers import fed

NAME = "r5-5-type-s-1000.toml"


@pytest.fixture
def data():
    """The indicator demo's source, type S wires and ice point have the figures of A4."""
    job = demo_named("r5-5-indicator").job
    device = job.devices[0].changed(ranges=[Range(sensor="type-s", resolution_k=0.1, points_c=[1000])])
    data = JobData(job.changed(devices=[device], lab=job.lab.changed(report_as="correction")))
    return fed(data, data.plan[0], {device.uid: [999.8] * 3}, output=9.5862)


def result_of(data):
    return calibration_of(data, data.job.devices[0]).points[0].case.result


def test_the_job_reaches_the_recomputed_result(data, shared):
    with (shared / "examples" / "expected.csv").open(encoding="utf-8") as file:
        expected = next(row for row in csv.DictReader(file) if row["file"] == NAME)
    result = result_of(data)
    assert (result.value, result.u, result.k) == pytest.approx([float(expected[key]) for key in ("value", "u", "k")])


def test_the_job_has_the_model_and_rows_of_the_template(data):
    made, shipped = result_of(data), evaluate(read_budget(resource_path("templates", NAME)))

    def words(result):
        rows = (*result.rows, *result.constants)
        return [(row.symbol, row.quantity.name, row.distribution, row.estimate_unit, row.unit) for row in rows]

    def figures(result):
        return [x for row in (*result.rows, *result.constants) for x in (row.estimate, row.stated, row.contribution)]

    assert (made.budget.model, made.budget.result_is) == (shipped.budget.model, "correction")
    assert words(made) == words(shipped)
    assert figures(made) == pytest.approx(figures(shipped))


@pytest.mark.parametrize(("report_as", "stated"), [("correction", "0.28"), ("deviation", "-0.28")])
def test_the_table_gives_equivalent_temperature_indication_and_signed_result(data, report_as, stated):
    data = data.with_job(data.job.changed(lab=data.job.lab.changed(report_as=report_as)))
    table = calibration_of(data, data.job.devices[0]).results[0]
    assert [cell_text(cell).replace("−", "-") for cell in table.rows[0][:4]] == ["1000.08", "999.80", stated, "0.41"]


def test_the_setting_is_the_table_value_with_the_wires_deviation(data):
    # NIST Monograph 175: 9587.1 µV at 1000 °C. With −1.8 µV, in steps of 1 µV.
    assert data.plan[0].output.value == 9.585
