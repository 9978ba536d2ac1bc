"""Sample jobs for DKD-R 5-1. The equipment has the figures of annex A; all else is made up."""

from collections.abc import Callable, Sequence
from typing import Any

from app.procedures.bench import Bench, Wire
from app.procedures.demo import Demo, sample_job, sample_traceability
from app.procedures.equipment import Characterisation, Equipment, Figures, Meter, ReferenceThermometer, Thermostat
from app.procedures.job import Inputs, Job, RunSettings
from app.procedures.r5_1._circuit import Circuit, CircuitChecks
from app.procedures.r5_1._immersion import Depth, Immersion
from app.procedures.r5_1._insulation import Insulation
from app.procedures.r5_1._stations import Points
from app.procedures.r5_1._thermometer import Thermometer
from instruments import simulator
from resources.language import _

__all__ = ["DEMOS"]

_FIVE_POINTS = Points(temperatures_c=(0, 100, 200, 300, 400))
_SOUND_INSULATION = Insulation(room_mohm=2000, hot_mohm=200)
_QUIET_CIRCUIT = CircuitChecks(ac_dc_k=0, interference_k=0)


def _device(name: str, number: int, **particulars: Any) -> Thermometer:
    identity = {"maker": _("Sample maker"), "model": _("Sample type"), "serial": f"SAMPLE-D{number}"}
    usual = {"name": name, "condition": "sound", "lowest_c": -50, "highest_c": 450, "diameter_mm": 6}
    return Thermometer.checked({**identity, **usual, **particulars})


def _equipment(number: int, name: str, **figures: Any) -> dict[str, Any]:
    return {"name": name, "maker": _("Sample maker"), **sample_traceability(number), **figures}


def _annex_a2_equipment(scenario: simulator.Scenario) -> tuple[ReferenceThermometer, Thermostat, Meter]:
    probe = scenario.thing("Reference")
    assert isinstance(probe, simulator.ResistanceThermometer)
    certified = {"expanded_k": 0.025, "interpolation_k": 0.025, "drift_k": 0.01, "self_heating_k": 0.003}
    reference = _equipment(
        1, "Reference", model="Pt100", sensor=probe.curve, hysteresis_k=0, diameter_mm=7, **certified
    )
    even = {"axial_k": 0.03, "radial_k": 0.008, "instability_k": 0.025, "loading_k": 0, "source": _("Sample survey")}
    lines = [Characterisation.checked({"t_c": t_c, **even}) for t_c in (-10, 420)]
    block = _equipment(2, "Block", model=_("Dry block"), lowest_c=-10, highest_c=420, characterisations=lines)
    ohms = Figures(expanded="5 mΩ", drift="60 ppm + 2 ppm of 1 kΩ", resolution="1 mΩ")
    milliamps = Figures(expanded="1.5 µA", drift="500 ppm + 50 ppm of 100 mA")
    meter = _equipment(3, "Scanner", model=_("Multimeter"), resistance=ohms, current=milliamps, thermal_emf_mv=0)
    return ReferenceThermometer.checked(reference), Thermostat.checked(block), Meter.checked(meter)


def _job(
    target_u_k: float, scenario: simulator.Scenario, equipment: Sequence[Equipment], devices: Sequence[Thermometer]
) -> Job:
    """Return a job that is wired like the simulated bench."""
    uids = {item.name: item.uid for item in (*equipment, *devices)}
    wiring = {
        uids[name]: Wire(instrument=uids[meter.name], channel=channel)
        for meter in scenario.things
        if isinstance(meter, simulator.Scanner | simulator.Bridge)
        for channel, name in meter.channels.items()
    }
    for thing in scenario.things:
        if isinstance(thing, simulator.DigitalThermometer):
            wiring[uids[thing.name]] = Wire(by="interface" if thing.interface else "typed")
    bench = Bench.checked({"name": _("Sample bench"), "equipment": equipment, "wiring": wiring})
    return sample_job("r5-1", target_u_k).changed(devices=devices, bench=bench)


def _answered(job: Job, *inputs: Inputs, each: Sequence[Inputs] = ()) -> Job:
    for answer in inputs:
        job = job.with_inputs(answer)
    for device in job.devices:
        for answer in each:
            job = job.with_inputs(answer, device)
    return job


def _dry_block() -> Demo:
    scenario = simulator.sample_scenario()
    job = _job(0.15, scenario, _annex_a2_equipment(scenario), [_device("Pt100 A", 1), _device("Pt100 B", 2)])
    job = _answered(
        job,
        _FIVE_POINTS,
        RunSettings(),
        Immersion(depth_mm=150, reference_k=0.016),
        Circuit(pulsed=True),
        each=(_SOUND_INSULATION, _QUIET_CIRCUIT, Depth(change_k=-0.01)),
    )
    skipped = {"stability": _("This sample job is kept short."), "self-heating": "", "hysteresis": ""}
    return Demo(job.changed(skipped=skipped), scenario)


DEMOS: dict[str, Callable[[], Demo]] = {"dry-block": _dry_block}
