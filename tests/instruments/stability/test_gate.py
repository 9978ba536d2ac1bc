import tracemalloc

import numpy as np
import pytest

from budgets.errors import InputError
from instruments.stability import GateSettings, StabilityGate, default_tolerance_k
from tests.benchmarks._transients import USUAL, disturbance

NAMES = ("Ref", "DUT 1", "DUT 2")
TIMES_S = np.arange(0, 9000, 5.0)
COLUMN_S = TIMES_S[:, None]


def steady(noise_k=0.001, channels=3, seed=0):
    return 100 + np.random.default_rng(seed).normal(0, noise_k, (len(TIMES_S), channels))


def gate(names=NAMES, resolutions_k=None, **settings):
    return StabilityGate(GateSettings(**settings), names, resolutions_k=resolutions_k)


def wait(gate, values, start=0, end=None):
    """Feed rows until the gate opens; return that row, or None, and the last verdict."""
    for row in range(start, end or len(values)):
        verdict = gate.add(TIMES_S[row], values[row])
        if verdict.stable:
            return row, verdict
    return None, verdict


def average(gate, values, start, rows):
    """Average; return the row at which stability is lost, or None, and the last verdict."""
    gate.begin_averaging()
    for row in range(start, start + rows):
        verdict = gate.add(TIMES_S[row], values[row])
        assert verdict.stable != verdict.lost
        if verdict.lost:
            return row, verdict
    return None, verdict


def opened(values, **settings):
    opening = gate(**settings)
    return opening, wait(opening, values)[0] + 1


def test_the_tolerance_follows_from_the_target_unless_it_is_given():
    assert StabilityGate(GateSettings(), NAMES, target_u_k=0.1).tolerance_k == default_tolerance_k(0.1) == 0.02
    assert StabilityGate(GateSettings(tolerance_k=0.003), NAMES, target_u_k=0.1).tolerance_k == 0.003
    with pytest.raises(InputError, match="tolerance_k: must be greater than 0"):
        GateSettings.checked({"tolerance_k": 0})


def test_opens_after_the_slowest_device_has_settled_and_not_much_later():
    row, _ = wait(gate(), steady() - 80 * np.exp(-COLUMN_S / (150, 160, 300)))
    assert 1 < TIMES_S[row] / (300 * np.log(80 / 0.01)) < 1.5


def test_names_the_channel_its_drift_and_the_time_to_go():
    values = steady() - 80 * np.exp(-COLUMN_S / (100, 100, 300))
    waiting = gate()
    _, verdict = wait(waiting, values, end=400)
    assert verdict.channel == "DUT 2"
    assert verdict.reason.startswith("DUT 2 drifts ")
    assert verdict.reason.endswith(" mK/min")
    row, _ = wait(waiting, values, start=400)
    assert verdict.time_to_go_s == pytest.approx(TIMES_S[row] - TIMES_S[400], rel=0.4)


def test_a_slow_tail_behind_a_fast_transient_is_waited_for():
    row, _ = wait(gate(), steady() - 50 * np.exp(-COLUMN_S / 60) - 0.1 * np.exp(-COLUMN_S / 1500))
    assert TIMES_S[row] > 1500 * np.log(0.1 / 0.01)


def test_channels_that_drift_apart_keep_it_shut_though_each_alone_would_pass():
    values = steady(0.0001, 2) + COLUMN_S * np.array([-3.5e-6, 3.5e-6])
    assert all(wait(gate(["Ref"]), values[:, [column]], end=400)[0] for column in (0, 1))
    row, verdict = wait(gate(NAMES[:2]), values, end=400)
    assert (row, verdict.channel) == (None, "DUT 1")
    assert verdict.reason.startswith("DUT 1 − Ref drifts 0.4")


@pytest.mark.parametrize(
    "settings", [{"tolerance_k": 0.05}, {"tolerance_k": 0.1}, {"rule": "band", "band_k": 0.1, "band_s": 300}]
)
def test_a_ramp_of_8_mk_a_minute_through_a_band_of_50_mk_is_not_stable(settings):
    row, verdict = wait(gate(**settings), steady() - 0.05 + COLUMN_S * 0.008 / 60, end=500)
    assert row is None
    assert "mK/min" in verdict.reason


def test_the_band_rule_opens_once_the_band_has_been_held():
    values = steady()
    values[100, 1] += 0.03
    row, _ = wait(gate(rule="band", band_k=0.02, band_s=600), values)
    assert 1100 < TIMES_S[row] < 1130


def test_the_band_rule_says_which_channel_leaves_the_band():
    values = steady()
    values[:, 2] += 0.02 * np.sin(TIMES_S / 10)
    assert wait(gate(rule="band"), values, end=300)[1].reason == "DUT 2 does not keep within the band"


def test_the_soak_counts_from_the_arrival_of_the_reference():
    soaking = gate(minimum_soak_s=3000)
    soaking.restart(100)
    row, _ = wait(soaking, steady() - 80 * np.exp(-COLUMN_S / 100))
    assert TIMES_S[row] == pytest.approx(3000 + 100 * np.log(80 / 4), abs=10)


def test_stays_shut_while_the_source_has_not_moved_to_the_new_set_point():
    waiting = gate()
    waiting.restart(150)
    row, verdict = wait(waiting, steady(), end=600)
    assert (row, verdict.reason) == (None, "Ref is 50.0 K from the set-point")


@pytest.mark.parametrize(("from_c", "to_c"), [(25, 70), (650, 23)])
def test_stays_shut_on_a_plateau_far_from_the_set_point(from_c, to_c):
    waiting = gate()
    waiting.restart(100)
    row, verdict = wait(waiting, steady() - 100 + to_c + (from_c - to_c) * np.exp(-COLUMN_S / 60), end=600)
    assert (row, verdict.reason) == (None, f"Ref is {100 - to_c}.0 K from the set-point")


def test_allows_for_dead_time_after_a_step_as_small_as_a_source_s_own_error():
    waiting = gate()
    waiting.restart(101)
    row, _ = wait(waiting, steady(0.0001) + 1 - np.exp(-np.maximum(COLUMN_S - 270, 0) / 100))
    assert TIMES_S[row] > 270 + 100 * np.log(1 / 0.01)


def test_a_source_with_an_error_of_its_own_still_opens():
    waiting = gate()
    waiting.restart(101.5)
    assert wait(waiting, steady(), end=200)[0]


@pytest.mark.parametrize("resolutions_k", [None, (0.001, 0.1, 0.1)])
def test_a_coarse_display_opens_and_may_flicker_afterwards(resolutions_k):
    values = steady()
    values[:, 1:] = np.round(100.03 - 20 * np.exp(-COLUMN_S / 100), 1)
    coarse, start = opened(values, resolutions_k=resolutions_k)
    assert TIMES_S[start] < 3600
    values[start + 20 :, 1] += 0.1
    assert average(coarse, values, start, 120)[0] is None


@pytest.mark.parametrize("resolutions_k", [None, (0.1,)])
@pytest.mark.parametrize("k_per_minute", [0.003, 0.008])
def test_a_coarse_display_does_not_open_on_a_slow_ramp(resolutions_k, k_per_minute):
    values = np.round(99.951 + COLUMN_S * k_per_minute / 60, 1)
    assert wait(gate(["Ref"], resolutions_k), values)[0] is None


def test_a_device_read_rarely_and_between_the_reference_s_readings_is_judged_too():
    values = steady() - 5 * np.exp(-COLUMN_S / (50, 50, 300))
    rare = np.arange(len(values)) % 24 == 7
    values[~rare, 2] = values[rare, 0] = np.nan
    row, _ = wait(gate(), values)
    assert 1 < TIMES_S[row] / (300 * np.log(5 / 0.01)) < 2


def test_a_dead_device_is_named_until_it_is_dropped():
    values = steady()
    values[20:, 1] = np.nan
    waiting = gate()
    row, verdict = wait(waiting, values, end=300)
    assert (row, verdict.reason, verdict.time_to_go_s) == (None, "DUT 1 gives no valid readings", None)
    waiting.drop("DUT 1")
    assert wait(waiting, values, start=300)[0] == 300
    with pytest.raises(ValueError, match="not one of the devices"):
        waiting.drop("Ref")


def test_flagged_readings_do_not_void_an_average():
    values = steady()
    values[np.random.default_rng(1).random(values.shape) < 0.2] = np.nan
    values[::37, 1] = np.inf
    watching, start = opened(values)
    assert average(watching, values, start, 300)[0] is None


@pytest.mark.parametrize(("step_k", "rows_late"), [(10.4, 0), (-0.03, 0), (0.01, 4)])
def test_a_step_voids_the_average_and_the_channel_settles_afresh(step_k, rows_late):
    values = steady()
    watching, start = opened(values)
    values[start + 100 :, 2] += step_k
    row, verdict = average(watching, values, start, 200)
    assert 0 <= row - (start + 100) <= rows_late
    assert verdict.reason.startswith("DUT 2 jumped by ")
    assert 180 <= TIMES_S[wait(watching, values, start=row + 1)[0]] - TIMES_S[row] < 1200


def test_a_spike_voids_the_average_but_costs_no_new_settling():
    values = steady()
    watching, start = opened(values)
    values[start + 50, 0] += 2
    row, verdict = average(watching, values, start, 200)
    assert (row, verdict.channel, verdict.reason) == (start + 50, "Ref", "Ref jumped by 2.0 K")
    assert wait(watching, values, start=row + 1)[0] == row + 1


@pytest.mark.parametrize("ripple_k", [0, 0.008])
def test_a_drift_that_begins_while_averaging_is_a_loss(ripple_k):
    values = steady() + ripple_k * np.sin(COLUMN_S / 10)
    watching, start = opened(values)
    values += np.maximum(COLUMN_S - TIMES_S[start], 0) * 0.005 / 60
    row, verdict = average(watching, values, start, 120)
    assert row is not None
    assert " moved by " in verdict.reason


def test_a_manual_start_tolerates_the_drift_but_not_a_jump():
    values = steady() + COLUMN_S * 0.008 / 60
    values[300:, 1] += 1
    manual = gate()
    assert wait(manual, values, end=100)[0] is None
    assert average(manual, values, 100, 300)[0] == 300


def test_a_hundred_noisy_devices_open_and_stay_stable():
    random = np.random.default_rng(5)
    values = np.round(100 + np.column_stack([disturbance(USUAL, TIMES_S, random) for _ in range(101)]), 3)
    many, start = opened(values, names=[str(number) for number in range(101)])
    assert TIMES_S[start] < 3600
    assert average(many, values, start, 360)[0] is None


def test_a_clock_that_stands_still_or_goes_back_does_no_harm():
    waiting = gate()
    verdicts = [waiting.add(time_s, (20, 20, 20)) for time_s in [50] * 20 + [10, 0, 70, 60]]
    assert not any(verdict.stable for verdict in verdicts)


def test_memory_stays_flat_over_a_week():
    waiting, random = gate(), np.random.default_rng(0)

    def feed(first_day, last_day):
        for time_s in np.arange(first_day * 86400, last_day * 86400, 1200.0):
            verdict = waiting.add(time_s, 20 + random.normal(0, 0.001, 3))
        assert verdict.stable
        return tracemalloc.get_traced_memory()[0]

    feed(-5, 5)
    tracemalloc.start()
    try:
        assert -feed(5, 6) + feed(6, 9) < 20_000
    finally:
        tracemalloc.stop()
