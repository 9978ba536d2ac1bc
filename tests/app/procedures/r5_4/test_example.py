"""The worked example of DKD-R 5-4, from readings and from typed figures."""

import datetime
import io

import openpyxl
import pytest

from app.procedures.budget_edits import with_edit
from app.procedures.issue import Issue
from app.procedures.lab import Capability
from app.reports._content import Content
from app.reports.certificate import render_certificate
from app.reports.job_workbook import job_workbook
from budgets.exhibits import Table, cell_text
from budgets.gum import evaluate
from budgets.gum.edit import replace_row
from budgets.templates import expected_results, shipped_templates
from tests.app.procedures.r5_4.desk import calibration, desk, finish, still_open, typed_surveys

FILE = "r5-4-block-180.toml"
STANDARD_K = {
    "height 20 mm": -0.1,
    "height 40 mm": -0.25,
    "bore 3": 0.09,
    "bore 5": -0.05,
    "other bores filled": -0.05,
    "in time": (0.03, -0.03, 0.0),
    "rising": -0.05,
    "falling": 0.05,
}


def example_readings(task, key):
    more_k = STANDARD_K.get(task.title.removeprefix("180 °C, "), 0.0)
    return 0.0 if key == "block" else [0.1 + each for each in (more_k if isinstance(more_k, tuple) else [more_k])]


def measured():
    return finish(desk(), example_readings)


def typed_in():
    return finish(desk(*typed_surveys(180)), lambda task, key: 0.1 * (key == "standard"))


def table(data, title):
    found = next(each for each in calibration(data).results if isinstance(each, Table) and each.title == title)
    return [[cell_text(cell) for cell in row] for row in found.rows]


def with_row(data, symbol, **changes):
    [point] = calibration(data).points
    budget = point.case.result.budget
    row = next(row for row in budget.quantities if row.symbol == symbol)
    after = replace_row(budget, row.changed(**changes))
    edits = with_edit(data.job.edits, point.case.generated, after, "block", point.case.key)
    return data.with_job(data.job.changed(edits=edits))


@pytest.mark.parametrize("job", [measured, typed_in])
def test_the_example_reaches_the_expected_result_with_the_rows_of_the_template(job):
    data, expected = job(), expected_results()[FILE]
    template = evaluate(next(each for each in shipped_templates() if each.path.name == FILE).read())
    [point] = calibration(data).points
    result = point.case.result
    assert (result.value, result.u, result.k) == pytest.approx((expected.value, expected.u, expected.k), rel=1e-6)
    assert result.budget.model == template.budget.model
    assert [(row.symbol, row.distribution) for row in result.rows] == [
        (row.symbol, row.distribution) for row in template.rows
    ]
    contributions = [row.contribution for row in template.rows]
    assert [row.contribution for row in result.rows] == pytest.approx(contributions, rel=1e-5)
    assert not still_open(data)


def test_the_certificate_names_factor_and_distribution_and_shows_the_exact_factor():
    data = measured()
    assert table(data, "Results") == [["180.10", "180.00", "-0.10", "0.28", "1.74"]]
    dominant = "Axial inhomogeneity; Differences between bores"
    assert table(data, "Coverage factor") == [["180 °C", "trapezoidal", dominant, "1.74", "1.815"]]
    assert table(data, "Properties of the block") == [["180 °C", "50.0", "250.0", "70.0", "50.0", "30.0"]]
    statement = Content(data, data.job.devices[0], None).uncertainty.text
    assert all(part in statement for part in ("trapezoidal", "k = 1.74", "93.5 %"))
    data = data.with_job(data.job.changed(order=data.job.order.changed(received_on=datetime.date(2023, 1, 1))))
    files = render_certificate(data, data.job.devices[0], Issue("1", datetime.date.today()))
    assert b"<si:distributionXMLList>trapezoidal<" in files.xml


def test_the_workbook_states_the_deviation_of_the_display():
    summary = openpyxl.load_workbook(io.BytesIO(job_workbook(measured())), data_only=True)["Summary"]
    row = next(row for row in summary.iter_rows(values_only=True) if row[0] == "Block")
    assert (row[2], row[3], row[5], row[6]) == pytest.approx((180.1, 180.0, -0.1, 0.2813), abs=1e-4)


def test_the_rule_follows_a_hand_edit():
    data = with_row(measured(), "δt_B", half_width="50 mK")
    assert table(data, "Coverage factor")[0][1:4] == ["normal", "–", "2.00"]
    assert table(data, "Properties of the block")[0][2] == "50.0"


def test_a_rule_that_was_chosen_by_hand_stays():
    data = measured()
    [point] = calibration(data).points
    after = point.case.result.budget.changed(coverage="exact")
    data = data.with_job(data.job.changed(edits=with_edit((), point.case.generated, after, "block", point.case.key)))
    assert table(data, "Results")[0][3] == "0.29"
    assert calibration(data).points[0].case.result.k == pytest.approx(1.815, abs=5e-4)


def test_the_lab_states_a_correction_and_no_less_than_its_capability():
    data = measured()
    lab = data.job.lab.changed(report_as="correction", capabilities=[Capability(to_c=400, expanded_k=0.4)])
    assert table(data.with_job(data.job.changed(lab=lab)), "Results")[0][2:4] == ["0.10", "0.40"]
