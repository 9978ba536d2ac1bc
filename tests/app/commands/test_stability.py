import json

import numpy as np
import pytest


@pytest.fixture
def log(tmp_path):
    times_s = np.arange(0, 3600, 10)
    bath = 50 - 30 * np.exp(-times_s / 120) + np.random.default_rng(0).normal(0, 0.001, len(times_s))
    rows = [f"{t + 500},{c:.3f},{c * 1.8 + 32:.4f},{20 + t / 6000:.3f},100" for t, c in zip(times_s, bath, strict=True)]
    path = tmp_path / "bath.csv"
    path.write_text("\n".join(["Time (s),Bath (°C),Twin (°F),Ramp (°C),Lead (Ω)", *rows]), encoding="utf-8")
    return path


def test_json_gives_seconds_from_the_first_row_or_null(icepoint, log):
    status, out, _ = icepoint("stability", log, "--tolerance", "10 mK", "--json")
    stable_at = {channel["name"]: channel["stable_at"] for channel in json.loads(out)["channels"]}
    assert status == 0
    assert all(1 < stable_at[name] / (120 * np.log(30 / 0.01)) < 1.7 for name in ("Bath", "Twin"))
    assert stable_at["Ramp"] is stable_at["Lead"] is None


def test_the_table_tells_never_from_not_judged(icepoint, log):
    lines = [" ".join(line.split()) for line in icepoint("stability", log)[1].splitlines()]
    assert lines[0] == "Tolerance: 10 mK"
    assert lines[-2:] == ["Ramp never", "Lead not a temperature (Ω)"]


def test_a_tolerance_in_degrees_is_a_difference(icepoint, log):
    assert json.loads(icepoint("stability", log, "--tolerance", "0,05 °C", "--json")[1])["tolerance"] == 0.05


@pytest.mark.parametrize("tolerance", ["10", "0 mK", "-1 K", "3 Ω", "soon", ""])
def test_a_bad_tolerance_is_refused_in_one_line(icepoint, log, tolerance):
    status, out, err = icepoint("stability", log, f"--tolerance={tolerance}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "--tolerance" in err


def test_a_log_without_times_needs_an_interval(icepoint, tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text("Bath\n" + "20.001\n20.002\n" * 100, encoding="utf-8")
    status, _, err = icepoint("stability", path)
    assert status == 2
    assert "--interval" in err
    assert json.loads(icepoint("stability", path, "--interval", "10", "--json")[1])["channels"][0]["stable_at"] >= 180
