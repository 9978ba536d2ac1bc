"""Sample jobs for DKD-R 5-5. Voltage source, type S wires and ice point have annex A's figures; all else is made up."""

from collections.abc import Callable, Sequence
from typing import Any

from app.procedures.bench import Bench, Wire
from app.procedures.demo import Demo, sample_job, sample_traceability
from app.procedures.equipment import Equipment, Figures, FixedPointCell, Meter, SignalSource, ThermocoupleWires
from app.procedures.job import Job
from app.procedures.r5_5._checks import CHECKS
from app.procedures.r5_5._conformity import Conformity, OwnLimit
from app.procedures.r5_5._instrument import Instrument, Range
from app.procedures.r5_5._leads import Leads
from app.procedures.r5_5._plan import prepare
from budgets.conformity import Specification
from instruments import simulator
from resources.language import _

__all__ = ["DEMOS", "confirmed"]

_FIGURES = {"stray_mv": 0.002, "stray_ohm": 0.002, "current_ma": 1.0}
_WIRES_UV = {"type-k": 9.0, "type-s": -1.8}


def confirmed(job: Job) -> Job:
    """Return the job with the checks of all its set-ups ticked, and sample figures for them."""
    for set_up in {
        device.set_up(span) for device in job.devices if isinstance(device, Instrument) for span in device.ranges
    }:
        kind = CHECKS[set_up]
        job = job.with_inputs(kind.checked({name: _FIGURES.get(name, True) for name in kind.model_fields}))
    return job


def _identity(number: int, name: str, model: str) -> dict[str, Any]:
    return {"name": name, "maker": _("Sample maker"), "model": model, **sample_traceability(number)}


def _junction_equipment() -> list[Equipment]:
    type_k = {"type": "K", "deviation_mv": 0.009, "expanded_mv": 0.004, "drift_mv": 0.002}
    type_s = {"type": "S", "deviation_mv": -0.0018, "expanded_mv": 0.0015, "drift_mv": 0.0006}
    return [
        ThermocoupleWires.checked(_identity(3, _("Type K wires"), _("Extension cable")) | type_k),
        ThermocoupleWires.checked(_identity(4, _("Type S wires"), _("Wire pair")) | type_s),
        FixedPointCell(name=_("Ice point"), expanded_k=0.06, drift_k=0, realisation_k=0),
    ]


def _job(device: Instrument, equipment: Sequence[Equipment], wiring: dict[str, Wire]) -> Job:
    identity = {"maker": _("Sample maker"), "model": _("Sample type"), "serial": "SAMPLE-D1", "condition": "sound"}
    bench = Bench.checked({"name": _("Sample bench"), "equipment": equipment, "wiring": wiring})
    return confirmed(prepare(sample_job("r5-5", 0.6)).changed(devices=(device.changed(**identity),), bench=bench))


def _indicator() -> Demo:
    ranges = (
        Range(sensor="pt100", wires=3, resolution_k=0.01, points_c=(0, 200, 400)),
        Range(sensor="type-k", compensation="off", resolution_k=0.1, points_c=(0, 600, 1200)),
        Range(sensor="type-k", compensation="on", resolution_k=0.1, points_c=(0, 600, 1200)),
        Range(sensor="type-s", compensation="on", resolution_k=0.1, points_c=(500, 1000, 1500)),
    )
    device = Instrument(name="Indicator", ranges=ranges)
    ohms = Figures(expanded="20 ppm + 2 mΩ", drift="50 ppm + 2 mΩ", resolution="10 mΩ")
    volts = Figures(expanded="1 µV", drift="3 µV", resolution="1 µV")
    sources = (
        SignalSource.checked(_identity(1, "Decade", _("Resistance decade")) | {"resistance": ohms, "voltage": None}),
        SignalSource.checked(_identity(2, "Calibrator", _("Voltage calibrator")) | {"voltage": volts}),
    )
    job = _job(device, (*sources, *_junction_equipment()), {device.uid: Wire(by="typed")})
    job = job.with_inputs(Leads(three_ohm=0, three_within_ohm=0.005), device).with_inputs(
        Conformity(
            specification=Specification(lower_k=-1, upper_k=1, percent=0.05),
            own_limits=(OwnLimit(range=ranges[0].key, limit_k=0.2, percent=0.05),),
        )
    )
    things = (
        simulator.Decade(name="Decade", ohms=simulator.ElectricalError(offset=0.001, gain=1e-5)),
        simulator.Source(name="Calibrator", millivolts=simulator.ElectricalError(offset=0.0004)),
        simulator.Indicator(
            name="Indicator",
            resolution_k=0.1,
            sensor_resolution_k={"pt100": 0.01},
            sensor_error_k={"pt100": (0.08, 0.035), "type-k": (-0.2, 0.05), "type-s": (0.3, -0.07)},
            compensation_error_k=0.4,
            wire_deviation_uv=_WIRES_UV,
        ),
    )
    return Demo(job, simulator.Scenario(things=things))


def _simulator() -> Demo:
    ranges = (
        Range(sensor="pt100", wires=4, resolution_k=0.1, points_c=(-100, 0, 200, 400)),
        Range(sensor="type-k", compensation="off", resolution_k=0.1, points_c=(0, 600, 1200)),
        Range(sensor="type-k", compensation="on", resolution_k=0.1, points_c=(0, 600, 1200)),
        Range(sensor="type-s", compensation="on", resolution_k=0.1, points_c=(500, 1000, 1500)),
    )
    ohms = Figures(expanded="5 mΩ", drift=_("60 ppm + 2 ppm of 1 kΩ"), resolution="1 mΩ")
    volts = Figures(expanded="1 µV", drift="30 ppm + 2 µV", resolution=_("0.1 µV"))
    meter = Meter.checked(_identity(1, "Meter", _("Multimeter")) | {"resistance": ohms, "voltage": volts})
    wiring = dict.fromkeys(("resistance", "voltage"), Wire(instrument=meter.uid, channel="101"))
    job = _job(Instrument(name="Simulator", kind="simulator", ranges=ranges), (meter, *_junction_equipment()), wiring)
    things = (
        simulator.Scanner(
            name="Meter",
            channels={"101": "Simulator"},
            ohms=simulator.ElectricalError(offset=0.001, gain=1e-5, noise=0.0003),
            millivolts=simulator.ElectricalError(offset=0.0004, noise=0.0002),
        ),
        simulator.Simulator(
            name="Simulator",
            sensor_error_k={"pt100": (-0.06, 0.04), "type-k": (0.25, -0.04), "type-s": (-0.4, 0.09)},
            compensation_error_k=-0.3,
            wire_deviation_uv=_WIRES_UV,
        ),
    )
    return Demo(job, simulator.Scenario(things=things))


DEMOS: dict[str, Callable[[], Demo]] = {"r5-5-indicator": _indicator, "r5-5-simulator": _simulator}
