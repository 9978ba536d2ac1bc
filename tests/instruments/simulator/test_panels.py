"""The six set-ups of DKD-R 5-5. Voltages are those of NIST Monograph 175, resistances of IEC 60751."""

import math

import pytest

from instruments.simulator import Decade, ElectricalError, FixedPlace, Indicator, Scanner, Simulator, Source

K_MV = {20: 0.798, 25: 1.000, 500: 20.644, 501: 20.687}


@pytest.fixture
def indicator(serve):
    def build(**settings):
        device = Indicator(**{"name": "I", "input": "Source", "terminal_c": 25, **settings})
        others = Source(name="Source"), Decade(name="Decade", lead_ohm=0.379), FixedPlace(name="Copper", t_c=20)
        return serve(device, *others).world

    return build


@pytest.fixture
def simulator(serve, talk):
    def build(**settings):
        scanner = Scanner(name="S", channels={"101": "T"}, ohms=ElectricalError(), millivolts=ElectricalError())
        bench = serve(Simulator(name="T", terminal_c=25, **settings), scanner)
        return bench.world, talk(bench, "S")

    return build


@pytest.mark.parametrize(("wires", "shown_c"), [("4-wire", 100.3), ("3-wire", 100.3), ("2-wire", 101.3)])
def test_an_indicator_on_a_decade(indicator, wires, shown_c):
    world = indicator(error_k=(0.1, 0.2))
    world.act("I", "connect", "Decade")
    world.act("I", "select", wires)
    world.act("Decade", "dial", 138.506)
    assert world.display("I") == shown_c


def test_an_indicator_without_compensation_has_the_error_of_the_selected_type(indicator):
    world = indicator(error_k=(5,), sensor_error_k={"type-k": (-0.4,)})
    world.act("I", "select", "type-k")
    assert math.isnan(world.display("I"))  # The source is in standby.
    world.act("Source", "dial", f"{K_MV[500]} mV")
    assert (world.display("I"), world.deviation_k("I", 500)) == (499.6, -0.4)
    world.act("I", "adjust")
    assert world.display("I") == 500


@pytest.mark.parametrize(
    ("action", "value", "source_mv"),
    [("move", "ice", K_MV[500]), ("move", "Copper", K_MV[500] - K_MV[20]), ("select", "copper", K_MV[500] - K_MV[25])],
)
def test_an_indicator_with_compensation_sees_its_junction(indicator, action, value, source_mv):
    world = indicator(sensor="type-k", compensation_error_k=0.42)
    world.act("I", "select", "compensation on")
    world.act("I", action, value)
    world.act("Source", "dial", f"{source_mv} mV")
    assert world.display("I") == 500.4
    assert world.deviation_k("I", 500) == pytest.approx(0.42 * 40.5 / 42.6, abs=0.002)  # the slopes in µV/K


def test_the_wires_deviation_has_the_sign_of_annex_a(indicator):
    """9586.2 µV through wires that give 1.8 µV too little are 1000.078 °C of type S."""
    world = indicator(sensor="type-s", compensation=True, wire_deviation_uv={"type-s": -1.8}, resolution_k=0.001)
    world.act("Source", "dial", "9.5862 mV")
    assert world.display("I") == 1000.078


def test_a_simulator_of_a_pt100(simulator):
    world, link = simulator(error_k=(1,), lead_ohm=0.2)
    link.remote.act("101", "dial", 99)
    assert (link.remote.display("101"), world.deviation_k("T", 99)) == (99, 1)
    assert float(link.query("MEAS:FRES? (@101)")) == pytest.approx(138.506, abs=0.001)
    assert float(link.query("MEAS:RES? (@101)")) == pytest.approx(138.706, abs=0.001)


@pytest.mark.parametrize(("setting", "more_mv"), [("compensation off", 0), ("compensation on", 0.01 - 0.0405)])
def test_a_simulator_of_a_thermocouple(simulator, setting, more_mv):
    world, link = simulator(sensor="type-k", error_k=(1,), compensation_error_k=1, wire_deviation_uv={"type-k": 10})
    link.remote.act("T", "select", setting)
    link.remote.act("T", "dial", 500)
    assert float(link.query("MEAS:VOLT:DC? 0.1,(@101)")) * 1000 == pytest.approx(K_MV[501] + more_mv, abs=0.0006)
    assert world.deviation_k("T", 500) == pytest.approx(1 - 40.5 / 42.6 if more_mv else 1, abs=0.003)
