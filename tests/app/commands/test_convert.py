import json

import pytest

from budgets.sensors import write_sensor
from tests.budgets.sensors.samples import sprt


@pytest.mark.parametrize(
    ("words", "value", "unit"),
    [
        (["pt100", "100 °C"], 138.5055, "Ω"),
        (["pt100", "212 degF"], 138.5055, "Ω"),
        (["pt100", "373.15 K"], 138.5055, "Ω"),
        (["Pt100", "-100°C"], 60.25584, "Ω"),
        (["pt100", "−100", "℃"], 60.25584, "Ω"),
        (["pt100", "100 Ohm"], 0, "°C"),
        (["pt1000", "602,5584 \u2126"], -100, "°C"),
        (["pt1000", "0.6025584 kΩ"], -100, "°C"),
        (["type-k", "-6.070 mV"], -212.7, "°C"),
        (["type-k", "-4553.9 uV", "--junction", "25 °C"], -100, "°C"),
        (["type-k", "100 °C", "--junction", "25"], 4.096 - 1.000, "mV"),
    ],
)
def test_converts(icepoint, words, value, unit):
    status, out, _err = icepoint("convert", *words, "--json")
    result = json.loads(out)
    assert (status, result["unit"]) == (0, unit)
    assert result["value"] == pytest.approx(value, rel=2.5e-4 if words[0] == "type-k" else 1e-9, abs=1e-9)


def test_a_sensor_file_keeps_eight_digits_and_warns_of_extrapolation(icepoint, tmp_path):
    path = tmp_path / "sprt.toml"
    write_sensor(path, sprt(8))
    assert "25.544261 Ω" in icepoint("convert", path, "25.544261 Ω")[1]
    write_sensor(path, sprt(4))
    status, _out, err = icepoint("convert", path, "77.3 K")
    assert status == 0
    assert "extrapolated" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["pt100", "851 °C"], "-200 °C to 850 °C"),
        (["pt100", "100"], "needs the unit"),
        (["pt100", "4 mV"], "needs the unit"),
        (["pt100", "warm"], "not a number"),
        (["pt100", "0 °C", "--junction", "25"], "only a thermocouple"),
        (["type-k", "54.5 mV", "--junction", "25"], "junction's emf added"),
        (["type-x", "0 °C"], "there are pt100"),
        (["absent.toml", "0 °C"], "absent.toml: cannot be read"),
    ],
)
def test_refuses_in_one_line(icepoint, words, cause):
    status, out, err = icepoint("convert", *words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
