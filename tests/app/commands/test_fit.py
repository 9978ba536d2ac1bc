import json

import openpyxl
import pytest

from budgets.sensors import read_sensor

POINTS = {0: 100.0, 100: 138.5055, 200: 175.856, 300: 212.0515, 400: 247.092}  # IEC 60751
IEC_60751 = {"r0": 100, "a": 3.9083e-3, "b": -5.775e-7}


def table(header, row):
    return "\n".join(filter(None, [header, *(row(t_c, r) for t_c, r in POINTS.items())])) + "\n"


PLAIN = table("t (°C),R (Ω)", lambda t, r: f"{t},{r}")


@pytest.fixture
def fit(icepoint, tmp_path):
    def run(text, *words, kind="cvd"):
        path = tmp_path / "points.csv"
        path.write_text(text, encoding="utf-8")
        return icepoint("fit", kind, path, *words)

    return run


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        table("", lambda t, r: f"{t}\t{r}"),
        table("t,R", lambda t, r: f"{t},{r}"),
        table("resistance,temperature", lambda t, r: f"{r},{t}"),
        table("R_ohm,t_C", lambda t, r: f"{r},{t}"),
        table("T_K,R_kOhm", lambda t, r: f"{t + 273.15},{r / 1000:.7f}"),
        table("T90 [K],R [Ohm]", lambda t, r: f"{t + 273.15},{r}"),
        table("t / °F,R / Ω", lambda t, r: f"{t * 1.8 + 32},{r}"),
        table("Temperatur in °C;Widerstand in Ω", lambda t, r: f"{t};{r}".replace(".", ",")),
        table("No,U (K),t (°C),R (Ω)", lambda t, r: f"{t // 100 + 1},0.02,{t},{r}"),
        table("Date,Set-point (°C),Reference (°C),R (Ω)", lambda t, r: f"2024-05-06,{t + 1},{t},{r}"),
    ],
    ids=lambda text: text.splitlines()[0],
)
def test_tables_as_people_keep_them(fit, text):
    status, out, err = fit(text, "--json")
    assert status == 0, err
    result = json.loads(out)
    assert result["coefficients"] == pytest.approx(IEC_60751, rel=1e-8, abs=0)
    assert result["residuals"] == pytest.approx([0] * 5, abs=1e-8)


def test_workbook_to_sensor_file_and_table(icepoint, tmp_path):
    book = openpyxl.Workbook()
    for row in [("t / °C", "R / Ω"), *POINTS.items()]:
        book.active.append(row)
    book.save(tmp_path / "points.xlsx")
    status, out, _err = icepoint(
        "fit", "cvd", tmp_path / "points.xlsx", "--out", tmp_path / "s.toml", "--table", "50 K"
    )
    assert status == 0
    assert "3.9083E-03" in out
    assert "119.3971" in out
    assert read_sensor(tmp_path / "s.toml").range_c == (0, 400)


def test_columns_can_be_named(fit):
    text = table("t (°C),R1 (Ω),R2 (Ω)", lambda t, r: f"{t},{r},{10 * r}")
    assert "which column holds the signal: R1, R2" in fit(text)[2]
    assert json.loads(fit(text, "--signal", "R2", "--json")[1])["coefficients"]["r0"] == pytest.approx(1000)


def test_polynomial_of_an_indication(fit):
    text = table("Reading (°C),Reference (°C)", lambda t, _r: f"{0.2 + 1.001 * t:.4f},{t}")
    result = json.loads(fit(text, "--degree", "1", "--json", kind="polynomial")[1])
    assert result["coefficients"] == pytest.approx({"c0": 0.2, "c1": 1.001})


@pytest.mark.parametrize(
    ("text", "words", "cause"),
    [
        ("t,R\n0,100\n100,138.5\n", [], "points.csv: too few points"),
        ("t\n0\n100\n200\n", [], "points.csv: needs two columns"),
        (PLAIN.replace("175.856", ""), [], "in which t is 200 has no number for R"),
        (PLAIN, ["--degree", "3"], "only to polynomial"),
        (PLAIN, ["--signal", "X"], "no channel is named X"),
    ],
)
def test_refusals(fit, text, words, cause):
    status, out, err = fit(text, *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_points_are_never_overwritten(fit, tmp_path):
    assert fit(PLAIN, "--out", tmp_path / "points.csv")[0] == 2
    assert (tmp_path / "points.csv").read_text(encoding="utf-8") == PLAIN
