"""A sample job for DKD-R 5-4. At 400 °C its block is a little more uneven than that of the worked example."""

from collections.abc import Callable

from app.procedures.bench import Bench, Wire
from app.procedures.demo import Demo, sample_job, sample_traceability
from app.procedures.equipment import Figures, Meter, ReferenceThermometer
from app.procedures.job import RunSettings
from app.procedures.r5_4._block import DryBlock
from app.procedures.r5_4._set_up import Points
from instruments import simulator
from resources.language import _

__all__ = ["DEMOS"]


def _scenario() -> simulator.Scenario:
    sample = simulator.sample_scenario()
    block = simulator.Block(
        name="Block",
        range_c=(33, 425),
        axial_k=-0.42,
        bores_k=(0.0, 0.09, -0.11, 0.04),
        loading_k=-0.06,
        error_k=(0.1, 0.22, -0.015),
        hysteresis_k=0.06,
        ripple_k=0.012,
        noise_k=0.003,
    )
    probe = simulator.ResistanceThermometer(name="Thin Pt100", diameter_mm=3, element_mm=5, error_k=(0.15, 0.05))
    scanner = sample.thing("Scanner").changed(channels={"101": "Reference", "102": probe.name})
    return simulator.Scenario(things=(block, scanner, sample.thing("Reference"), probe), seed=54)


def _block() -> Demo:
    scenario, maker = _scenario(), {"maker": _("Sample maker")}
    certified = scenario.thing("Reference")
    assert isinstance(certified, simulator.ResistanceThermometer)
    figures = {"expanded_k": 0.02, "interpolation_k": 0, "drift_k": 0.015, "self_heating_k": 0.003, "hysteresis_k": 0}
    standard = ReferenceThermometer.checked(
        {"name": "Reference", "model": "Pt100", "sensor": certified.curve, "diameter_mm": 7}
        | {**maker, **sample_traceability(1), **figures}
    )
    thin = ReferenceThermometer(name="Thin Pt100", model="Pt100", diameter_mm=3, sensor_length_mm=5)
    ohms = Figures(expanded="5 mΩ", drift=_("30 ppm + 2 ppm of 1 kΩ"), resolution="1 mΩ")
    meter = Meter.checked(
        {"name": "Scanner", "model": _("Multimeter"), "resistance": ohms, "thermal_emf_mv": 0}
        | {**maker, **sample_traceability(2)}
    )
    block = DryBlock.checked(
        {"name": "Block", "model": _("Sample type"), "serial": "SAMPLE-D1", "condition": "sound", **maker}
        | {"lowest_c": 33, "highest_c": 425, "resolution_k": 0.01, "bores": 4, "depth_mm": 150, "bore_mm": 7.5}
        | {"insert": _("Sample insert of brass")}
    )
    wiring = {
        standard.uid: Wire(instrument=meter.uid, channel="101"),
        thin.uid: Wire(instrument=meter.uid, channel="102"),
        block.uid: Wire(),
    }
    bench = Bench(name=_("Sample bench"), equipment=(standard, thin, meter), wiring=wiring)
    job = sample_job("r5-4", 0.5).changed(devices=(block,), bench=bench)
    return Demo(
        job.with_inputs(Points(temperatures_c=(50, 225, 400))).with_inputs(RunSettings(interval_s=20)), scenario
    )


DEMOS: dict[str, Callable[[], Demo]] = {"r5-4-block": _block}
