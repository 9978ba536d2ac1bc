from threading import Event

import numpy as np
import pytest

from instruments.logs import read_log
from instruments.stability import GateSettings, find_plateaus, replay, stable_times
from tests.benchmarks._transients import USUAL, band_times, baths, score

SETTINGS = GateSettings()


def staircase(interval_s=10.0, noise_k=0.001):
    """An hour each at 50, 100 and 100.5 °C."""
    times_s = np.arange(0, 3 * 3600, interval_s)
    values = 20 + np.random.default_rng(0).normal(0, noise_k, len(times_s))
    for hour, step_k in enumerate((30, 50, 0.5)):
        values += step_k * -np.expm1(-np.maximum(times_s - 3600 * hour, 0) / 120)
    return times_s, values


def test_a_real_air_bath_opens_after_its_overshoot_and_averages_near_35_degrees(shared):
    channel = read_log(shared / "logs" / "air_bath.dsv").channel("box_temp")
    result = replay(channel.times_s, channel.values, SETTINGS, 600)
    # It is still 20 to 30 mK high after an hour.
    assert 3600 < result.opened_s < channel.times_s[-1] - 600
    assert result.discarded == ()
    assert result.average.end_s - result.average.start_s >= 600
    assert result.average.means_c[0] == pytest.approx(35.0, abs=0.012)


def test_beats_the_band_rules_on_seeded_baths():
    times_s, values, settled_s = baths(USUAL, 100, seed=7)
    early, never, wait = score(stable_times(times_s, values, SETTINGS), settled_s)
    assert never == 0
    assert early < score(band_times(times_s, values, 0.02, 600), settled_s)[0] / 5
    assert wait < 0.8 * score(band_times(times_s, values, 0.02, 1800), settled_s)[2]


def test_looks_only_at_the_past_and_agrees_with_the_live_gate():
    times_s, values = staircase()
    [opened_s] = stable_times(times_s, values, SETTINGS)
    past = times_s <= opened_s
    assert stable_times(times_s[past], values[past], SETTINGS) == [opened_s]
    assert stable_times(times_s[past][:-1], values[past][:-1], SETTINGS) == [None]
    assert replay(times_s, values, SETTINGS, 600).opened_s == opened_s


def test_spikes_and_uneven_sampling_do_not_keep_it_shut():
    times_s, values = staircase(5)
    values[200::45] += 3
    kept = np.random.default_rng(1).random(len(values)) < 0.6
    assert 1 < stable_times(times_s[kept], values[kept], SETTINGS)[0] / (120 * np.log(30 / 0.01)) < 1.7


def test_replay_discards_a_disturbed_average_and_takes_the_next():
    times_s, values = staircase()
    values[times_s == replay(times_s, values, SETTINGS, 600).opened_s + 300] += 1
    result = replay(times_s, values, SETTINGS, 600, ["Bath"])
    assert [average.reason for average in result.discarded] == ["Bath jumped by 1.0 K"]
    assert result.average.means_c[0] == pytest.approx(50, abs=0.001)


@pytest.mark.parametrize("interval_s", [10, 0.4])
def test_finds_each_plateau_without_the_ramps_beside_it(interval_s):
    plateaus = find_plateaus(*staircase(interval_s), SETTINGS)
    assert [plateau.means_c[0] for plateau in plateaus] == pytest.approx([50, 100, 100.5], abs=0.001)
    assert [plateau.end_s for plateau in plateaus] == pytest.approx([3600, 7200, 10800], abs=15)


def test_a_cancelled_replay_stops():
    cancel = Event()
    cancel.set()
    assert replay(*staircase(), SETTINGS, 600, cancel=cancel).opened_s is None
    assert find_plateaus(*staircase(), SETTINGS, cancel=cancel) == []


def test_a_plateau_does_not_bridge_a_gap_in_the_log():
    times_s = np.concatenate((np.arange(0, 2000, 10.0), np.arange(9000, 11000, 10.0)))
    plateaus = find_plateaus(times_s, np.random.default_rng(0).normal(20, 0.001, 400), SETTINGS)
    assert [plateau.end_s for plateau in plateaus] == [1990, 10990]


def test_finds_the_plateaus_of_a_real_table_without_times_and_names_the_probes_that_drift(shared):
    log = read_log(shared / "logs" / "dry_block_excel.csv")
    values = np.column_stack([channel.values for channel in log.channels])
    plateaus = find_plateaus(None, values, SETTINGS, [channel.name for channel in log.channels])
    assert [(plateau.start_s, plateau.end_s) for plateau in plateaus] == [(row, row + 10) for row in range(0, 55, 11)]
    assert all("Temp Indoor" in plateau.reason and "JOFRA" not in plateau.reason for plateau in plateaus)


def test_without_times_transients_and_ramps_are_no_plateaus():
    plateaus = find_plateaus(None, staircase()[1], SETTINGS)
    assert [plateau.means_c[0] for plateau in plateaus] == pytest.approx([50, 100, 100.5], abs=0.003)
    assert find_plateaus(None, np.arange(200) * 0.004, SETTINGS) == []
    assert find_plateaus(None, [0, 100, 150, 300, 320], SETTINGS) == []


@pytest.mark.parametrize("values", [[], [20.0], [np.nan] * 50])
def test_too_few_readings_give_nothing(values):
    times_s = 10.0 * np.arange(len(values))
    assert stable_times(times_s, values, SETTINGS) == [None]
    assert replay(times_s, values, SETTINGS, 600).average is None
    assert find_plateaus(times_s, values, SETTINGS) == find_plateaus(None, values, SETTINGS) == []


def test_the_gate_opens_after_a_day_without_readings():
    times_s = np.concatenate((np.arange(0, 300, 5.0), 86_400 + np.arange(0, 7200, 5.0)))
    values = 100 - 80 * np.exp(-times_s / 200) + np.random.default_rng(0).normal(0, 0.001, len(times_s))
    (opened_s,) = stable_times(times_s, values, SETTINGS)
    assert 86_400 + 180 <= opened_s <= 86_400 + 3600
