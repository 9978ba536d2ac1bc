"""The simulated instruments behind the drivers that are used on hardware."""

import math

import numpy as np
import pytest

from budgets.sensors import standard_sensor
from instruments.drivers import ChannelSetup, InstrumentError, InstrumentSetup, LinkError, LinkSettings, connect
from instruments.readings import Flag
from instruments.simulator import (
    Bridge,
    DigitalThermometer,
    ElectricalError,
    Fault,
    Indicator,
    ResistanceThermometer,
    Scanner,
    SimulatedBench,
    Source,
    TransmitterProbe,
    sample_scenario,
)
from tests.conftest import ROOT

NAMES = ("Reference", "Pt100 A", "Pt100 B")


@pytest.fixture
def drive(closing):
    def open_driver(bench, name, channels=(), timeout_s=20, **settings):
        link = LinkSettings(timeout_s=timeout_s)
        setup = InstrumentSetup(name=name, profile=bench.profiles[name], address=bench.addresses[name], link=link)
        instrument = closing(connect(setup))
        if channels:
            instrument.configure([ChannelSetup(channel=channel, **settings) for channel in channels])
        return instrument

    return open_driver


@pytest.fixture
def sample(closing):
    return closing(SimulatedBench(sample_scenario()))


def values(readout):
    return np.array([reading.value for reading in readout.read_scan()])


def test_a_comparison_on_the_sample_bench_finds_the_hidden_errors(sample, drive):
    block, scanner = drive(sample, "Block"), drive(sample, "Scanner", ("101", "102", "103"))
    for set_point_c in (0, 200, 400):
        block.set_point_c(set_point_c)
        scanner.simulator.advance(3000)
        reference_ohm, *device_ohm = values(scanner)
        t_c = sample.scenario.thing("Reference").curve.temperature_c(reference_ohm)
        assert t_c == pytest.approx(sample.world.temperature_c("Block"), abs=0.012)
        assert block.read_temperature_c() == pytest.approx(set_point_c, abs=0.025)
        found_k = standard_sensor("pt100").temperature_c(device_ohm) - t_c
        assert found_k == pytest.approx([sample.world.deviation_k(name, t_c) for name in NAMES[1:]], abs=0.03)
    block.make_safe(30)
    assert sample.world.set_point_c("Block") == 30


def test_a_hundred_probes_on_four_scanners_keep_their_own_errors(serve, drive):
    probes = [ResistanceThermometer(name=f"P{n}", place="Sn", error_k=(n / 10,)) for n in range(100)]
    channels = [str(slot + number) for slot in (100, 200, 300) for number in range(1, 11)][:25]
    wiring = [{channel: f"P{25 * unit + n}" for n, channel in enumerate(channels)} for unit in range(4)]
    bench = serve(*probes, *(Scanner(name=f"S{unit}", channels=wiring[unit]) for unit in range(4)))
    ohm = np.concatenate([values(drive(bench, f"S{unit}", channels)) for unit in range(4)])
    assert standard_sensor("pt100").temperature_c(ohm) - 231.928 == pytest.approx(np.arange(100) / 10, abs=0.015)


def test_the_bridge_switches_its_current_and_reads_a_loop(serve, drive):
    probe = ResistanceThermometer(name="P", place="air-tube", noise_k=0)
    bench = serve(
        probe,
        TransmitterProbe(name="T", place="Sn"),
        Bridge(name="Bridge", scanners=2, channels={"27": "P", "3": "T"}, ohms=ElectricalError()),
    )
    bridge = drive(bench, "Bridge", ["27"])
    (low_ohm,) = values(bridge)
    bridge.set_current_ma(math.sqrt(2))
    assert (values(bridge)[0] - low_ohm) / 0.39083 == pytest.approx(bench.world.self_heating_k("P"), abs=1e-5)
    bridge.configure([ChannelSetup(channel="3", quantity="current")])
    assert values(bridge)[0] == pytest.approx(4 + 231.928 / 25, abs=0.001)


def test_the_digital_thermometer_is_fresh_only_when_time_has_passed(serve, drive):
    bench = serve(DigitalThermometer(name="D", place="Ga", error_k=(0.2,), interface=True))
    thermometer = drive(bench, "D", ["1"], quantity="temperature")
    assert values(thermometer)[0] == 29.97
    assert thermometer.read_scan()[0].flag == Flag.STALE
    thermometer.simulator.act("1", "move", "ice")
    thermometer.simulator.advance(600)
    assert values(thermometer)[0] == thermometer.simulator.display("1") == 0.2


def test_the_digital_thermometer_gives_ohms_at_two_currents(serve, drive):
    probe = DigitalThermometer(name="D", place="ice", interface=True, resolution_k=1e-4, self_heating_k_per_mw=1)
    thermometer = drive(serve(probe), "D", ["1"])
    assert values(thermometer)[0] == pytest.approx(100.0391, abs=0.0005)
    thermometer.set_current_ma(0.5)
    thermometer.simulator.advance(5)
    assert values(thermometer)[0] == pytest.approx(100.0098, abs=0.0005)


@pytest.mark.parametrize(
    ("sensor", "value", "unit", "wires"),
    [("pt100", 138.506, "Ω", 4), ("pt100", 138.506, "Ω", 3), ("pt100", 138.506, "Ω", 2), ("type-k", 4.096, "mV", 2)],
)
def test_the_source_feeds_an_indicator(serve, drive, sensor, value, unit, wires):
    indicator = Indicator(name="I", input="Source", sensor=sensor, wires=wires, error_k=(0.3,))
    source = drive(serve(Source(name="Source"), indicator), "Source")
    source.output(value, unit, wires=wires)
    assert source.simulator.display("I") == 100.3
    source.standby()
    assert math.isnan(source.simulator.display("I"))


def test_a_protected_set_point_is_noticed(sample, drive):
    sample.world.inject(Fault(kind="protect", target="Block"))
    with pytest.raises(InstrumentError, match="set-point"):
        drive(sample, "Block").set_point_c(100)
    assert not sample.world.is_on("Block")


def test_bad_readings_are_flagged(sample, drive):
    scanner = drive(sample, "Scanner", ("101", "102"))
    sample.world.inject(Fault(kind="open", target="Pt100 A", count=1))
    assert [reading.good for reading in scanner.read_scan()] == [True, False]
    sample.world.inject(Fault(kind="garbled", target="Scanner"))
    assert [reading.flag for reading in scanner.read_scan()] == [Flag.GARBLED] * 2
    assert [reading.good for reading in scanner.read_scan()] == [True, True]


@pytest.mark.parametrize("kind", ["silence", "late", "drop", "refuse"])
def test_the_driver_gets_over_a_link_fault(sample, drive, kind):
    block = drive(sample, "Block", timeout_s=2)
    block.set_point_c(100)
    sample.world.inject(Fault(kind=kind, target="Block", count=1))
    with pytest.raises(LinkError):
        block.read_temperature_c()
    if kind == "refuse":
        with pytest.raises(LinkError):
            block.reconnect()
    if kind in ("drop", "refuse"):
        block.reconnect()
    block.simulator.advance(3000)
    assert block.read_temperature_c() == pytest.approx(100, abs=0.025)


def test_the_manual_s_example_measures_the_true_resistance():
    example = (ROOT / "docs" / "simulator.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0]
    names = {}
    exec(example, names)
    assert names["measured_ohm"] == pytest.approx(names["true_ohm"], abs=0.005)
