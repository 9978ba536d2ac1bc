import dataclasses
import json

import numpy as np
import pytest
from pypdf import PdfReader

from app import __version__
from app.reports import validation
from budgets.errors import InputError
from budgets.gum import evaluate
from budgets.sensors import Thermocouple


def report_text(folder):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(folder / "validation.pdf").pages).split())


def test_report_holds_what_a_lab_files(icepoint, tmp_path):
    status, out, err = icepoint("verify", "--out", tmp_path / "new" / "folder")
    assert (status, err) == (0, "")
    assert "Passed: all" in out
    text = report_text(tmp_path / "new" / "folder")
    for words in (f"Icepoint {__version__}", f"numpy {np.__version__}", "16 of 16 passed", "Signature", "(misprint)"):
        assert words in text
    assert "0.00874529" in text
    assert "FAILED" not in text


@pytest.mark.parametrize(
    ("field", "inside", "outside"), [("value", 9e-4, 11e-4), ("u", 9e-5, 11e-5), ("U", 9e-5, 3e-4)]
)
def test_criteria_of_the_budgets(monkeypatch, field, inside, outside):
    for part, passes in ((inside, True), (outside, False)):

        def shifted(budget, part=part):
            result = evaluate(budget)
            return dataclasses.replace(result, **{field: getattr(result, field) + part * result.u})

        monkeypatch.setattr(validation, "evaluate", shifted)
        assert [case.passed for case in validation.validate()[0].cases] == [passes] * 16


def test_wrong_sensor_curve_fails_and_is_reported(icepoint, tmp_path, monkeypatch):
    right = Thermocouple.signal
    monkeypatch.setattr(Thermocouple, "signal", lambda self, t_c: right(self, t_c) + 0.0011 * (self.type == "K"))
    status, out, _err = icepoint("verify", "--out", tmp_path)
    assert status == 1
    assert "type K at 100 °C: Signal is 4.097" in out
    assert "FAILED: 3 of" in report_text(tmp_path)


def test_case_that_cannot_be_computed_fails(icepoint, tmp_path, monkeypatch):
    def broken(budget):
        raise InputError("model: *broken* #here")

    monkeypatch.setattr(validation, "evaluate", broken)
    monkeypatch.chdir(tmp_path)
    status, out, _err = icepoint("verify", "--json")
    assert (status, sum(not case["passed"] for case in json.loads(out)["cases"])) == (1, 16)
    assert "model: *broken* #here" in report_text(tmp_path)


def test_folder_that_is_a_file(icepoint, tmp_path):
    (tmp_path / "taken").touch()
    status, _out, err = icepoint("verify", "--out", tmp_path / "taken")
    assert status == 2
    assert "taken: cannot be used as a folder" in err
