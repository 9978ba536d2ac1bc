import json

import pytest

from resources import resource_path

TABLE_3 = resource_path("templates", "r5-1-2023-table-3.toml")


def test_json_is_unrounded(icepoint):
    status, out, err = icepoint("budget", TABLE_3, "--json", "--monte-carlo", "1e5", "--seed", 4)
    document = json.loads(out)
    assert (status, err, document["dof"], document["warnings"]) == (0, "", None, [])
    expected = [-0.0292327996, 0.005287856, 2, 0.010575712]
    assert [document[key] for key in ("value", "u", "k", "U")] == pytest.approx(expected)
    bath = document["rows"][1]
    assert (bath["symbol"], round(bath["sensitivity"], 2), round(bath["contribution"], 4)) == ("T_S", -0.37, -0.0032)
    trials = document["monte_carlo"]
    assert trials["low"] < trials["value"] < trials["high"]
    assert trials["u"] == pytest.approx(0.005287856, rel=0.01)


def test_the_table_shows_both_factors_of_the_dry_block(icepoint):
    status, out, _ = icepoint("budget", resource_path("templates", "r5-4-block-180.toml"), "--monte-carlo", 1000)
    assert status == 0
    for text in ("Axial inhomogeneity", "t_X = 180.10 °C", "U = 0.28 K", "k = 1.74", "93.5 %", "1.815", "1000 trials"):
        assert text in out


def test_an_exported_workbook_is_evaluated_again(icepoint, tmp_path):
    assert icepoint("budget", TABLE_3, "--xlsx", tmp_path / "out.xlsx")[0] == 0
    assert json.loads(icepoint("budget", tmp_path / "out.xlsx", "--json")[1])["u"] == pytest.approx(0.005287856)


def test_a_fault_is_one_line_with_file_place_and_cause(icepoint, tmp_path):
    path = tmp_path / "bad.toml"
    path.write_text('format = 1\nmodel = "y = x"\nunit = ""\n')
    assert icepoint("budget", path) == (2, "", f"icepoint: {path}: model, character 5: no row has the symbol x\n")


@pytest.mark.parametrize("words", [("--monte-carlo", "1e9"), ("--monte-carlo", "nan"), ("--xlsx", "budget.toml")])
def test_bad_options_are_refused(icepoint, words):
    status, out, err = icepoint("budget", TABLE_3, *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
