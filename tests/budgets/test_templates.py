import pytest

from budgets.budget_file import read_budget
from budgets.errors import InputError
from budgets.gum import evaluate
from budgets.templates import expected_results, lab_templates, save_template, shipped_templates
from resources import resource_path
from tests.budgets.gum.helpers import example


@pytest.mark.parametrize("name", expected_results())
def test_example_gives_the_expected_result(name):
    expected, result = expected_results()[name], evaluate(read_budget(resource_path("templates", name)))
    assert result.unit == expected.unit
    assert result.value == pytest.approx(expected.value, abs=1e-3 * expected.u)
    assert result.u == pytest.approx(expected.u, rel=1e-4)
    assert result.k == pytest.approx(expected.k, rel=1e-6)
    assert bool(result.warnings) == name.startswith("r5-4")


def test_all_sixteen_ship_with_their_source():
    templates = shipped_templates()
    assert {template.path for template in templates} == set(resource_path("templates").glob("*.toml"))
    assert len({template.source for template in templates}) == 16
    assert templates[0].source == "DKD-R 5-1 (2023), table 2"


def test_a_saved_template_holds_its_chained_step_and_is_not_replaced_unasked():
    assert lab_templates() == []
    save_template("Pt100, bath 2", example("r5-1-2023-table-3"))
    with pytest.raises(InputError, match="already"):
        save_template("pt100, BATH 2", example("r5-1-2023-table-6"))
    (template,) = lab_templates()
    assert evaluate(template.read()).u == pytest.approx(0.005287856)
    save_template("pt100, BATH 2", example("r5-1-2023-table-6"), replace=True)
    assert [template.read().unit for template in lab_templates()] == ["K"]


@pytest.mark.parametrize("name", ["", "../up", "a:b", "NUL", ".hidden", "x" * 200])
def test_a_name_that_suits_no_file_is_refused(name):
    with pytest.raises(InputError, match="name"):
        save_template(name, example("r5-1-2023-table-6"))
