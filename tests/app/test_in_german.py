"""German changes the words and the decimal mark, and never a figure."""

import openpyxl
import pytest
from PySide6.QtCore import QLocale, Qt

from app.procedures.catalogue import demo_named, demo_titles
from app.procedures.equipment import Figures
from app.procedures.evaluation import calibration_of
from budgets.gum import evaluate
from budgets.gum._limits import limit_terms
from budgets.templates import shipped_templates
from budgets.workbook import read_workbook, write_workbook
from resources.language import set_language, using_language
from tests.app.procedures.helpers import run, run_demo
from tests.budgets.workbook.sheets import budget, convert, row
from tests.widgets.test_form import Probe
from widgets.form import Form


def cells(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return [value for sheet in book for row in sheet.values for value in row]


def test_german_workbooks_recalculate_and_are_imported_in_either_language(libreoffice, tmp_path):
    set_language("de")
    results = {tmp_path / f"{each.path.stem}.xlsx": evaluate(each.read()) for each in shipped_templates()}
    for path, result in results.items():
        write_workbook(path, result)
        openpyxl.load_workbook(path).save(path)  # drops the stored results
    saved = convert(libreoffice, tmp_path, results)
    for path, result in results.items():
        values = cells(saved / path.name)
        assert "Schätzwert" in " ".join(map(str, values))
        assert not [each for each in values if str(each).startswith(("#", "Err:", "Kein Ergebnis", "Seit dem Export"))]
        assert any(each == pytest.approx(result.U, rel=1e-6) for each in values if isinstance(each, float))
        for code in ("de", "en"):
            with using_language(code):
                again = evaluate(read_workbook(saved / path.name))
            assert (again.value, again.U) == pytest.approx((result.value, result.U), rel=1e-9)


def test_words_chosen_in_a_german_workbook_are_understood_in_english(tmp_path):
    rows = row("a", half_width="60 mK", distribution="rectangular"), row("b", standard="1 K")
    with using_language("de"):
        write_workbook(path := tmp_path / "a.xlsx", evaluate(budget("y = a + b", *rows)))
    book = openpyxl.load_workbook(path)
    first, second = (line for line in book.worksheets[0].iter_rows() if str(line[0].value) in ("a", "b"))
    next(cell for cell in first if cell.value == "Rechteck").value = "Dreieck"
    next(cell for cell in second if cell.value == "ja").value = "nein"
    book.save(path)
    assert evaluate(read_workbook(path)).u == pytest.approx(0.06 / 6**0.5)


@pytest.fixture(params=["de_DE", "de_CH", "en_US"])
def regional_format(request):
    before = QLocale()
    QLocale.setDefault(QLocale(request.param))
    yield
    QLocale.setDefault(before)


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize(("typed", "drift_k"), [("1,234 K", 1.234), ("1.234 K", 1.234), ("1.234,5 K", 0.01)])
def test_a_typed_number_is_the_same_in_every_region(qtbot, regional_format, language, typed, drift_k):
    set_language(language)
    qtbot.addWidget(form := Form(Probe(drift_k=0.01)))
    form.field("drift_k").selectAll()
    qtbot.keyClicks(form.field("drift_k"), typed)
    qtbot.keyClick(form.field("drift_k"), Qt.Key.Key_Return)
    assert form.value().drift_k == drift_k


def test_the_figures_of_the_demos_meters_mean_the_same_in_german():
    def terms():
        items = (item for name in demo_titles() for item in demo_named(name).job.bench.equipment)
        figures = (each for item in items for _name, each in item if isinstance(each, Figures))
        return [limit_terms(text) for each in figures for text in (each.expanded, each.drift, each.resolution) if text]

    english = terms()
    set_language("de")
    assert terms() == english != []


@pytest.mark.parametrize("name", ["dry-block", "r5-5-indicator", "meter-matching"])
def test_a_demo_runs_in_german(name):
    """The simulator seeds its noise by the names of things, so the results agree only within their uncertainty."""

    def results(data):
        return [case.result for device in data.job.devices for case in calibration_of(data, device).cases]

    english = results(run_demo(name)[0])
    set_language("de")
    assert english
    for one, other in zip(english, results(run(demo_named(name))[0]), strict=True):
        assert abs(one.value - other.value) < one.U
