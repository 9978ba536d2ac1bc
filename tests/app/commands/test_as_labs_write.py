"""Budgets, sensor files and tables of points as labs copy them from certificates and data sheets."""

import json

import pytest

PT100 = {0: 100.0, 100: 138.5055, 200: 175.856, 300: 212.0515}  # IEC 60751


@pytest.fixture
def run(icepoint, tmp_path):
    """Run a command on a file with this text, which stands at the place of the word FILE."""

    def on(text, *words):
        path = tmp_path / "input.toml"
        path.write_text(text, encoding="utf-8")
        status, out, err = icepoint(*(path if word == "FILE" else word for word in words), "--json")
        assert status == 0 or (status, len(err.splitlines())) == (2, 1), err
        return err if status else json.loads(out)

    return on


@pytest.fixture
def one_row(run):
    def evaluate(estimate, keys, unit):
        head = f'format = 1\nmodel = "y = x"\nunit = "{unit}"\n[[quantity]]\nsymbol = "x"\n'
        return run(f'{head}estimate = "{estimate}"\n{keys}\n', "budget", "FILE")

    return evaluate


@pytest.mark.parametrize(
    ("estimate", "keys", "unit", "value", "u"),
    [
        ("100 Ω", 'standard = "5 µΩ/Ω"', "Ω", 100, 5e-4),
        ("10 V", 'expanded = "5 uV/V"\nk = "2,0"\ndof = "∞"', "V", 10, 2.5e-5),
        ("10 V", 'limit = "5 µV/V + 1 µV"', "µV", 1e7, 51 / 3**0.5),
        ("2 mV/V", 'limit = "0.1 % of reading + 1 µV/V"', "µV/V", 2000, 3 / 3**0.5),
        ("100 Ω", 'limit = "±(0.01% rdg. + 0.001% of 1 kΩ range)"', "Ω", 100, 0.02 / 3**0.5),
        ("100 Ω", 'limit = "0,01 % v. Mw."\ndistribution = "uniform"', "Ω", 100, 0.01 / 3**0.5),
        ("1 KOhm", 'standard = "+/- 1.5·10^-3 Ω"', "Ω", 1000, 0.0015),
        ("3,9×10⁻³ K-1", 'standard = "1 %"', "ppm/K", 3900, 39),
        ("5 W m-2 K-1", 'standard = "1 W/(m2 K)"', "W/(m²·K)", 5, 1),
        ("45 %RH", 'standard = "2 % r.F."', "%RH", 45, 2),
        ("60 rpm", 'standard = "6 rpm"', "Hz", 1, 0.1),
        ("2 Nm", 'standard = "1 %"', "J", 2, 0.02),
    ],
)
def test_a_row(one_row, estimate, keys, unit, value, u):
    result = one_row(estimate, keys, unit)
    assert (result["value"], result["u"], result["warnings"]) == (pytest.approx(value), pytest.approx(u), [])


@pytest.mark.parametrize("k", [95, 0.95])
def test_a_probability_in_the_place_of_k_gives_a_warning(one_row, k):
    assert "not the probability" in one_row("20 °C", f'expanded = "20 mK"\nk = {k}', "°C")["warnings"][0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('standard = "1 K"\ncoverage = 2', "coverage belongs above the first [[quantity]]"),
        ("standard = 1 K", "standard = 1 K; write a text, or a value with its unit, in straight quotes"),
        ('expanded = "1 K"\nk = 1,96', "k = 1,96; write a number like"),
        ('readings = "1 2"', "readings: must be a list"),
    ],
)
def test_a_slip_is_named(one_row, keys, cause):
    assert cause in one_row("20 °C", keys, "°C")


def test_coefficients_in_capitals(run):
    sensor = 'format = "1"\nkind = "CVD"\nR0 = 100\nA = 3.9083E-3\nB = -5.775E-7\n'
    assert run(sensor, "convert", "FILE", "100 °C")["value"] == pytest.approx(PT100[100])


def test_a_wrong_exponent_gives_no_negative_resistance(run):
    sensor = 'kind = "cvd"\nr0 = 100\na = 3.9083e-3\nb = -5.775e-7\nc = -4.183e-9\n'
    assert "negative resistance" in run(sensor, "convert", "FILE", "-100 °C")


@pytest.mark.parametrize(
    "header", ["Setpoint (°C),Bath,R (Ω),U (mK)", "Solltemperatur,Istwert,R,U (Ω)", "Nominal temp,t,DUT,Uncertainty"]
)
def test_a_curve_is_not_fitted_to_set_points_or_uncertainties(run, header):
    table = "\n".join([header, *(f"{t + 0.3},{t},{r},0.01" for t, r in PT100.items())])
    result = run(table, "fit", "cvd", "FILE")
    assert result["coefficients"]["r0"] == pytest.approx(100)
    assert header.split(",")[1] == result["temperature_column"]
    assert "was taken for the temperature" in result["warnings"][0]


def test_a_refusal_is_one_line_although_the_log_has_warnings(run):
    assert "has no number for t" in run("t,R\n0,100\nx,119\n100,138.5\n200,175.9\n", "fit", "cvd", "FILE")
    assert "“13.05. 10:00:00”" in run("Time,T\n13.05. 10:00:00,20.1\n13.05. 10:00:10,20.2\n", "stability", "FILE")


def test_a_tolerance_beyond_reason_is_refused(run):
    assert "--tolerance" in run("t/s,T\n0,20.1\n5,20.2\n", "stability", "FILE", "--tolerance", "1e-300 K")


def test_a_name_that_the_system_refuses(run):
    table = "".join(f"{t},{r}\n" for t, r in PT100.items())
    assert "cannot be written" in run(f"t,R\n{table}", "fit", "cvd", "FILE", "--out", "x" * 300)
