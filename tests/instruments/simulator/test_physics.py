"""The hidden effects, found again by the guidelines' own methods. Pt100 values are those of IEC 60751's table."""

import math
import time

import numpy as np
import pytest

from budgets.errors import InputError
from budgets.sensors import Its90
from instruments.simulator import (
    Block,
    Bridge,
    DigitalThermometer,
    ElectricalError,
    FixedPlace,
    ResistanceThermometer,
    Resistor,
    Scanner,
    Scenario,
    SimulatedBench,
    TransmitterProbe,
    sample_scenario,
)

PERFECT = {"ohms": ElectricalError(), "millivolts": ElectricalError(), "milliamps": ElectricalError()}
IDEAL = {"noise_k": 0, "self_heating_k_per_mw": 0, "stem_diameters": 0.1}
CALM = {"ripple_k": 0, "noise_k": 0, "range_c": (-20, 660)}
EVEN = {**CALM, "error_k": (), "hysteresis_k": 0, "axial_k": 0}
OHM_PER_K_AT_0 = 0.39083


def pt100(**changes):
    return ResistanceThermometer(**{"name": "P", "place": "ice", **IDEAL, **changes})


def digital(**changes):
    return DigitalThermometer(**{"name": "P", "place": "B", "resolution_k": 1e-4, **IDEAL, **changes})


def world_of(*things, **settings):
    return SimulatedBench(Scenario(things=things, **settings)).world


def settle(world, t_c):
    world.act("B", "dial", t_c)
    world.advance(7200)
    return world.display("P")


def record(world, name, steps, seconds=5):
    values = []
    for _ in range(steps):
        world.advance(seconds)
        values.append(world.temperature_c(name))
    return np.array(values)


@pytest.fixture
def scan(serve, talk):
    """Wire a thing to a perfect scanner."""

    def wire(thing, *others, channel="101"):
        return talk(serve(thing, *others, Scanner(name="S", channels={channel: thing.name}, **PERFECT)), "S")

    return wire


def ohms(link, function="FRES"):
    return float(link.query(f"MEAS:{function}? 1000,(@101)"))


@pytest.mark.parametrize("block", [Block(name="B", **CALM), Block.bath("B", **CALM)], ids=["block", "bath"])
def test_a_step_ramps_overshoots_and_settles_in_20_to_50_minutes(block):
    world = world_of(block)
    world.act("B", "dial", 123)
    t_c = record(world, "B", 1440)
    assert np.diff(t_c).max() * 12 == pytest.approx(block.heating_k_per_min, rel=0.06)
    assert 0.05 < t_c.max() - t_c[-1] < 3
    assert 20 <= np.flatnonzero(abs(t_c - t_c[-1]) > 0.01)[-1] / 12 <= 50


def test_the_tail_has_its_time_constant():
    world = world_of(Block(name="B", tail_s=500, **EVEN))
    world.act("B", "dial", 200)
    left_k = 200 - record(world, "B", 4, seconds=500)
    assert left_k[3] / left_k[2] == pytest.approx(1 / math.e, rel=1e-3)


def test_ripple_and_noise_have_their_size_and_correlation():
    rippling = Block(name="R", **{**EVEN, "ripple_k": 0.008, "ripple_s": 200})
    noisy = Block(name="N", **{**EVEN, "noise_k": 0.004, "noise_s": 40})
    world = world_of(rippling, noisy)
    for name in "RN":
        world.act(name, "dial", 23)
    ripple_k, noise_k = record(world, "R", 80) - 23, record(world, "N", 10000) - 23
    assert np.ptp(ripple_k) == pytest.approx(0.016, rel=0.01)
    assert ripple_k[:40] == pytest.approx(ripple_k[40:], abs=1e-9)
    assert noise_k.std() == pytest.approx(0.004, rel=0.1)
    assert np.corrcoef(noise_k[8:], noise_k[:-8])[0, 1] == pytest.approx(1 / math.e, abs=0.08)


def test_a_seed_fixes_the_world():
    def run(seed):
        world = world_of(Block(name="B"), DigitalThermometer(name="P", place="B", resolution_k=1e-6), seed=seed)
        return settle(world, 100)

    assert run(1) == run(1) != run(2)


def test_the_clock_starts_now_unless_told_otherwise():
    before_s = time.time()
    assert before_s - 1 <= world_of().now_s <= time.time() + 1
    assert world_of(start_s=0.0).now_s == 0


def test_a_block_survey_finds_axial_profile_bores_and_loading():
    block = Block(name="B", **{**EVEN, "rated_c": 180, "axial_k": -0.25, "bores_k": (0, 0.07), "loading_k": -0.05})
    world = world_of(block, digital())
    assert settle(world, 180) == pytest.approx(180, abs=1e-4)
    for name, action, value, expected_c in [
        ("P", "withdraw", 20, 179.9375),
        ("P", "withdraw", 40, 179.75),
        ("P", "withdraw", 0, 180),
        ("P", "bore", 2, 180.07),
        ("B", "load", 1, 180.02),
    ]:
        world.act(name, action, value)
        world.advance(600)
        assert world.display("P") == pytest.approx(expected_c, abs=1e-4)


def test_a_block_display_has_its_error_and_hysteresis():
    world = world_of(Block(name="B", error_k=(0.1, 0.2), hysteresis_k=0.1, **CALM), digital())
    rising_c, _top_c, falling_c = (settle(world, t_c) for t_c in (200, 300, 200))
    assert world.display("B") == 200
    assert falling_c - rising_c == pytest.approx(0.1, abs=2e-4)
    assert 200 - (rising_c + falling_c) / 2 == pytest.approx(0.5, abs=2e-4)
    assert world.deviation_k("B", 200) == pytest.approx(0.5)


def test_a_probe_lags_by_its_time_constant():
    world = world_of(pt100(place="room", lag_s=20))
    world.act("P", "move", "ice")
    world.advance(20)
    assert world.temperature_c("P") == pytest.approx(23 / math.e)


@pytest.mark.parametrize(("t_c", "ohm"), [(-100, 60.256), (100, 138.506), (400, 247.092)])
def test_a_pt100_gives_the_table_value_at_its_sensed_temperature(scan, t_c, ohm):
    link = scan(pt100(place="X", error_k=(0.25,)), FixedPlace(name="X", t_c=t_c - 0.25))
    assert ohms(link) == pytest.approx(ohm, abs=0.0006)


@pytest.mark.parametrize(("cell", "ratio"), [("Ar", 0.21585975), ("Ga", 1.11813889), ("Sn", 1.89279768)])
def test_an_ideal_sprt_gives_the_ratios_of_its_90_in_the_cells(scan, cell, ratio):
    curve = Its90.checked({"r_tpw": 25.5, "subrange": [{"number": 4}, {"number": 8}]})
    assert ohms(scan(pt100(place=cell, curve=curve))) / 25.5 == pytest.approx(ratio, abs=2e-8)


def test_a_probe_goes_on_beyond_the_range_of_its_certificate(scan):
    curve = pt100().curve.changed(calibrated_from_c=0, calibrated_to_c=400)
    link = scan(pt100(place="X", curve=curve), FixedPlace(name="X", t_c=410))
    assert ohms(link) == pytest.approx(250.53, abs=0.02)


def test_hysteresis_is_a_loop_that_is_widest_in_the_middle():
    world = world_of(Block(name="B", **EVEN), digital(hysteresis_k=0.3, error_k=(0.1,)))
    rising = [settle(world, t_c) for t_c in (0, 100, 200, 400)]
    assert world.hysteresis_k("P") == pytest.approx(0, abs=1e-4)
    falling = [settle(world, t_c) for t_c in (400, 200, 100, 0)][::-1]
    assert np.subtract(falling, rising) == pytest.approx([0, 0.225, 0.3, 0], abs=2e-4)
    assert (rising[2] + falling[2]) / 2 - 200 == pytest.approx(world.deviation_k("P", 200), abs=2e-4)


def test_two_currents_find_the_self_heating(serve, talk):
    bench = serve(pt100(self_heating_k_per_mw=0.2, emf_uv=25), Bridge(name="M", channels={"1": "P"}, **PERFECT))
    link = talk(bench, "M")
    low, high = (float(link.query(f"SENSE:CURRENT {word};READ?")) for word in ("NORMAL", "ROOT2"))
    assert 2 * low - high == pytest.approx(100, abs=3e-6)
    assert (high - low) / OHM_PER_K_AT_0 == pytest.approx(0.02, abs=1e-5)
    assert bench.world.self_heating_k("P") == pytest.approx(0.02)


def test_the_tube_method_sees_more_self_heating_in_air():
    world = world_of(digital(place="air-tube", self_heating_k_per_mw=0.1))
    assert world.display("P") == pytest.approx(0.06)
    world.act("P", "move", "filled-tube")
    assert world.display("P") == pytest.approx(0.012)


def test_the_stem_error_is_that_of_annex_a2_and_grows_on_withdrawal():
    """Ten diameters above the element leave less than 5e-5 of the difference to the room."""
    world = world_of(Block(name="B", depth_mm=120, **EVEN), digital(diameter_mm=8, element_mm=40, stem_diameters=1))
    error_k = settle(world, 343) - 343
    assert -0.016 < error_k < -0.014
    world.act("P", "withdraw", 8)
    world.advance(600)
    assert world.display("P") - 343 == pytest.approx(error_k * math.e, abs=3e-4)
    assert world.stem_error_k("P") == pytest.approx(error_k * math.e, abs=3e-4)


def test_thermal_emf_shows_on_reversal_unless_compensated(scan):
    """DKD-R 5-1, 8.7: 25 µV at 1 mA are 25 mΩ."""
    link = scan(pt100(emf_uv=25))
    assert ohms(link) == pytest.approx(100.025)
    link.remote.act("101", "reverse")
    assert ohms(link) == pytest.approx(99.975)
    assert float(link.query("FRES:OCOM ON,(@101);:READ?")) == pytest.approx(100)


@pytest.mark.parametrize(
    ("wires", "function", "ohm"), [(4, "FRES", 100), (4, "RES", 100.41), (2, "FRES", 100.41), (3, "FRES", 100.205)]
)
def test_leads_add_their_resistance(scan, wires, function, ohm):
    link = scan(pt100(wires=wires, lead_ohm=0.41))
    assert ohms(link, function) == pytest.approx(ohm)
    link.remote.act("101", "connect", "P/loop")
    assert ohms(link) == pytest.approx(0.41)


def test_only_annealing_relaxes_the_shift():
    world = world_of(Block(name="B", **EVEN), digital(shift_k=0.2, error_k=(0.05,)))
    assert settle(world, 0) == pytest.approx(0.25, abs=0.001)
    world.act("B", "dial", 410)
    world.advance(10 * 3600)
    assert settle(world, 0) == pytest.approx(0.05, abs=0.001)
    assert world.deviation_k("P", 0) == pytest.approx(0.05, abs=0.001)


@pytest.mark.parametrize(("t_c", "loop_ma"), [(350, 18.01), (500, 20.5), (-50, 3.8)])
def test_a_transmitter_gives_4_to_20_milliamps_and_saturates(scan, t_c, loop_ma):
    probe = TransmitterProbe(name="P", place="X", error_k=(0.25,), **IDEAL)
    link = scan(probe, FixedPlace(name="X", t_c=t_c), channel="121")
    assert float(link.query("MEAS:CURR:DC? 0.1,(@121)")) == pytest.approx(loop_ma / 1000)


def test_a_display_is_rounded_and_can_be_adjusted():
    world = world_of(digital(place="Sn", error_k=(0.9,), resolution_k=0.1))
    assert world.display("P") == 232.8
    world.act("P", "adjust")
    assert (world.display("P"), world.deviation_k("P", 232)) == (232.0, pytest.approx(0.09))
    world.act("P", "adjust", -0.5)
    assert (world.display("P"), world.signal("P", 100)) == (231.5, pytest.approx(99.59))


def test_a_meter_has_its_offset_gain_and_noise(serve, talk):
    scanner = Scanner(name="S", channels={"101": "R"}, ohms=ElectricalError(offset=0.04, gain=3e-5, noise=0.002))
    link = talk(serve(scanner, Resistor(name="R", ohm=1000)), "S")
    values = link.query_ascii_values("CONF:FRES 1000,(@101);:TRIG:COUN 400;:READ?", container=np.array)
    assert values.mean() == pytest.approx(1000.07, abs=0.0004)
    assert values.std() == pytest.approx(0.002, rel=0.15)


def test_the_sample_bench_stays_within_the_figures_of_annex_a2():
    scenario = sample_scenario()
    world, meter, block = SimulatedBench(scenario).world, scenario.thing("Scanner").ohms, scenario.thing("Block")
    assert abs(meter.offset) + abs(meter.gain) * 250 <= 0.0005
    assert abs(block.axial_k) <= 0.03
    for t_c in (0, 200, 400):
        world.act("Block", "dial", t_c)
        world.advance(3600)
        t_c_in_time = record(world, "Block", 360)
        assert abs(t_c_in_time - t_c_in_time.mean()).max() <= 0.025
        assert abs(world.deviation_k("Reference", t_c)) <= 0.01
        assert world.self_heating_k("Reference") <= 0.003
        assert abs(world.stem_error_k("Reference")) <= 0.016
        for name in ("Pt100 A", "Pt100 B"):
            assert world.self_heating_k(name) <= 0.03
            assert abs(world.stem_error_k(name)) <= 0.0034 / 0.35
            assert abs(block.bores_k[scenario.thing(name).bore - 1]) <= 0.008


def test_a_scenario_survives_json():
    assert Scenario.model_validate_json(sample_scenario().model_dump_json()) == sample_scenario()


@pytest.mark.parametrize(
    ("things", "cause"),
    [
        ([pt100(), pt100()], "used twice"),
        ([pt100(place="oven")], "has no oven"),
        ([Scanner(name="S", channels={"401": "P"}), pt100()], "has no 401"),
        ([Scanner(name="S", channels={"101": "Q"})], "has no 'Q'"),
        ([{"kind": "block", "name": "B", "range_c": (100, 0)}], "lower end"),
    ],
)
def test_an_impossible_bench_is_refused(things, cause):
    with pytest.raises(InputError, match=cause):
        SimulatedBench(Scenario.checked({"things": things}))
