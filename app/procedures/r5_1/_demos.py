"""Sample jobs for DKD-R 5-1. The equipment has the figures of annex A; all else is made up."""

from collections.abc import Callable, Sequence
from typing import Any

from app.procedures._common_steps import Conformity
from app.procedures.bench import Bench, Wire
from app.procedures.demo import Demo, sample_job, sample_traceability
from app.procedures.equipment import (
    Bridge,
    Characterisation,
    Equipment,
    Figures,
    FixedPointCell,
    Meter,
    ReferenceThermometer,
    StandardResistor,
    Thermostat,
)
from app.procedures.job import Inputs, Job, RunSettings
from app.procedures.r5_1._circuit import Circuit, CircuitChecks
from app.procedures.r5_1._curve import Fitting
from app.procedures.r5_1._heat_source import Survey
from app.procedures.r5_1._hysteresis import Hysteresis
from app.procedures.r5_1._immersion import Depth, Immersion
from app.procedures.r5_1._insulation import Insulation
from app.procedures.r5_1._leads import Leads
from app.procedures.r5_1._measuring import Adjustment
from app.procedures.r5_1._self_heating import KnownSelfHeating, SelfHeating
from app.procedures.r5_1._stability import Previous, Stability
from app.procedures.r5_1._stations import PointEntry, Points
from app.procedures.r5_1._thermometer import Thermometer
from app.procedures.r5_1._transmitter import Surroundings
from budgets.conformity import Specification
from budgets.sensors import Its90, Subrange
from instruments import simulator
from resources.language import _

__all__ = ["DEMOS"]

_FIVE_POINTS = Points(temperatures_c=(0, 100, 200, 300, 400))
_EVERY_HALF_MINUTE = RunSettings(interval_s=30)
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
    ohms = Figures(expanded="5 mΩ", drift=_("60 ppm + 2 ppm of 1 kΩ"), resolution="1 mΩ")
    milliamps = Figures(expanded=_("1.5 µA"), drift=_("500 ppm + 50 ppm of 100 mA"))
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
        RunSettings(interval_s=10),
        Immersion(depth_mm=150, reference_k=0.016),
        Circuit(kind="unipolar", pulsed=True),
        each=(_SOUND_INSULATION, _QUIET_CIRCUIT, Depth(change_k=-0.01)),
    )
    skipped = {"stability": _("This sample job is kept short."), "self-heating": "", "hysteresis": ""}
    return Demo(job.changed(skipped=skipped), scenario)


def _sprt(name: str, number: int, r_tpw: float, expanded_k: float) -> ReferenceThermometer:
    curve = Its90(r_tpw=r_tpw, subrange=(Subrange(number=8, a=-1.2e-4 * number, b=-1.1e-5),))
    figures = {"expanded_k": expanded_k, "interpolation_k": 0, "drift_k": 0.003, "self_heating_k": 0.002}
    return ReferenceThermometer.checked(
        _equipment(4 * number, name, model="SPRT", sensor=curve, sprt=True, diameter_mm=7, **figures)
    )


def _bridge() -> Demo:
    """Annex A.1, with fixed points, a survey of the bath, a heat treatment and two currents."""
    first, second = _sprt("SPRT 1", 1, 25.5431, 0.004), _sprt("SPRT 2", 2, 25.4876, 0.005)
    ratio = {"ratio_expanded": 2e-6, "ratio_drift": 1e-6, "resolution_ohm": 1e-5, "thermal_emf_mv": 0}
    bridge = Bridge.checked(_equipment(1, "Bridge", **ratio))
    ohms = {"expanded_ohm": 1e-4, "drift_ohm": 6e-4, "ambient_ohm": 1.8e-4}
    resistor = StandardResistor.checked(_equipment(2, _("Standard resistor"), **ohms))
    oil = {"design": "bath", "fluid": _("silicone oil"), "lowest_c": 5, "highest_c": 250}
    bath = Thermostat.checked(_equipment(3, "Oil bath", **oil))
    ice = FixedPointCell(name=_("Ice point"), point="ice", expanded_k=0.004, drift_k=0, realisation_k=0.002)
    tin = FixedPointCell.checked(
        _equipment(5, _("Tin cell"), point="Sn", expanded_k=0.002, drift_k=0.0005, realisation_k=0.0005)
    )
    hidden = {"error_k": (-0.02, -0.035, 0.001), "hysteresis_k": 0.019, "loop_c": (10, 220), "shift_k": 0.006}
    probe: dict[str, Any] = {
        "name": "Precision Pt100",
        "diameter_mm": 8,
        "self_heating_k_per_mw": 0.02,
        "anneal_c": 240,
        **hidden,
    }
    quiet: dict[str, Any] = {"self_heating_k_per_mw": 0.01, "diameter_mm": 7, "noise_k": 0.0001}
    scenario = simulator.Scenario(
        things=(
            simulator.Block.bath("Oil bath", (5, 250)),
            simulator.Bridge(name="Bridge", scanners=1, channels={"10": "SPRT 1", "11": "SPRT 2", "12": probe["name"]}),
            simulator.ResistanceThermometer(name="SPRT 1", curve=first.sensor, error_k=(0.0005,), **quiet),
            simulator.ResistanceThermometer(name="SPRT 2", curve=second.sensor, error_k=(-0.001,), **quiet),
            simulator.ResistanceThermometer.checked(probe),
        )
    )
    equipment = first, second, bridge, resistor, bath, ice, tin
    entries = [PointEntry(place=ice.uid, depth_mm=250), PointEntry(place=tin.uid, depth_mm=250)]
    entries[1:1] = (PointEntry(place=bath.uid, t_c=t_c) for t_c in (10, 115, 220))
    job = _answered(
        _job(0.04, scenario, equipment, [_device("Precision Pt100", 1, diameter_mm=8)]),
        Points(mixed=True, entries=tuple(entries)),
        RunSettings(interval_s=50),
        Stability(annealing_s=9 * 3600),
        Survey(measure=True, positions=2, duration_s=1320),
        Immersion(depth_mm=300),
        Circuit(kind="alternating", pulsed=True),
        each=(_SOUND_INSULATION, _QUIET_CIRCUIT),
    )
    return Demo(job, scenario)


def _in_block(*things: Any, channels: dict[str, str], seed: int) -> simulator.Scenario:
    """Return the first demo's block, scanner and reference with other devices."""
    sample = simulator.sample_scenario()
    scanner = sample.thing("Scanner").changed(channels={"101": "Reference", **channels})
    return sample.changed(things=(sample.thing("Block"), scanner, sample.thing("Reference"), *things), seed=seed)


def _ohmmeter() -> Demo:
    """Annex A.2, with four, three and two wires, the tube method, a curve and conformity."""
    probes = [
        simulator.ResistanceThermometer(name="Pt100 A", bore=2, error_k=(0.03, 0.06, 0.004), hysteresis_k=0.04),
        simulator.ResistanceThermometer(name="Pt100 B", bore=3, error_k=(-0.12, -0.05), wires=3),
        simulator.ResistanceThermometer(name="Pt100 C", bore=4, error_k=(0.08, 0.15, 0.01), wires=2),
    ]
    scenario = _in_block(*probes, channels={str(102 + n): probe.name for n, probe in enumerate(probes)}, seed=2)
    devices = [_device(probe.name, number, wires=probe.wires) for number, probe in enumerate(probes, 1)]
    job = _answered(
        _job(0.15, scenario, _annex_a2_equipment(scenario), devices),
        _FIVE_POINTS,
        _EVERY_HALF_MINUTE,
        Immersion(depth_mm=150, reference_k=0.016),
        Circuit(kind="unipolar", pulsed=True, reversal=True),
        SelfHeating(method="tube"),
        Hysteresis(method="note"),
        Fitting(kind="cvd", table_step_k=20),
        Conformity(specification=Specification(tolerance="B-wire")),
        each=(_SOUND_INSULATION, _QUIET_CIRCUIT),
    )
    for device, earlier_ohm in zip(devices, (100.014, 99.951, 100.035), strict=True):
        job = job.with_inputs(Previous(reading=earlier_ohm), device)
    job = job.with_inputs(Leads(length_m=2.5, t_c=23, swing_k=3, mismatch_ohm=0.004), devices[1])
    return Demo(
        job.with_inputs(Leads(loop_ohm=0.41, length_m=2.5, t_c=23, swing_k=3, subtracted=True), devices[2]), scenario
    )


def _digital() -> Demo:
    """Annex A.3: one thermometer read by eye and adjusted, one by its interface, in two heat sources."""
    probes = [
        simulator.DigitalThermometer(name="Handheld", bore=2, resolution_k=0.1, error_k=(0.3, 0.15), hysteresis_k=0.3),
        simulator.DigitalThermometer(
            name="Bench model", bore=3, interface=True, error_k=(-0.04, 0.03), hysteresis_k=0.08
        ),
    ]
    scenario = _in_block(simulator.Block.bath("Water bath", (0, 90)), *probes, channels={}, seed=3)
    reference, block, meter = _annex_a2_equipment(scenario)
    even = {
        "axial_k": 0.005,
        "radial_k": 0.004,
        "instability_k": 0.006,
        "loading_k": 0.002,
        "fluid": _("water and glycol"),
    }
    lines = [Characterisation.checked({"t_c": t_c, "source": _("Sample survey"), **even}) for t_c in (0, 90)]
    water = {"design": "bath", "fluid": even["fluid"], "lowest_c": 0, "highest_c": 90, "characterisations": lines}
    bath = Thermostat.checked(_equipment(4, "Water bath", **water))
    devices = [
        _device("Handheld", 1, kind="digital", resolution_k=0.1, probe=_("Sample probe on input 1")),
        _device("Bench model", 2, kind="digital", resolution_k=0.01, probe=_("Sample probe on input 1")),
    ]
    entries = [PointEntry(place=bath.uid, t_c=t_c, depth_mm=300) for t_c in (5, 80)]
    entries += (PointEntry(place=block.uid, t_c=t_c) for t_c in (100, 225, 350))
    job = _answered(
        _job(0.4, scenario, (reference, bath, block, meter), devices),
        Points(mixed=True, entries=tuple(entries)),
        _EVERY_HALF_MINUTE.changed(typed_readings=5),
        Immersion(depth_mm=150, reference_k=0.016),
        SelfHeating(method="none"),
        Conformity(specification=Specification(lower_k=-0.6, upper_k=0.6, rule="four-outcome")),
        each=(Insulation(impossible=True),),
    )
    for device, earlier_c in zip(devices, (0.3, -0.03), strict=True):
        job = job.with_inputs(Previous(reading=earlier_c), device)
    return Demo(job.with_inputs(Adjustment(wanted=True), devices[0]), scenario)


def _transmitter() -> Demo:
    """Annex A.4, with a self-heating that is known for the type."""
    probe = simulator.TransmitterProbe(name="Transmitter", bore=2, error_k=(0.1, 0.04), hysteresis_k=0.3)
    scenario = _in_block(probe, channels={"121": probe.name}, seed=4)
    job = _answered(
        _job(0.7, scenario, _annex_a2_equipment(scenario), [_device(probe.name, 1, kind="transmitter", span_to_c=400)]),
        _FIVE_POINTS,
        _EVERY_HALF_MINUTE,
        Immersion(depth_mm=150, reference_k=0.016),
        each=(_SOUND_INSULATION, Previous(reading=4.003), KnownSelfHeating(value_k=0.02, type_count=12)),
    )
    return Demo(_answered(job, each=[Surroundings(ambient_ma=0.006, load_ma=0.008, t_c=52)]), scenario)


DEMOS: dict[str, Callable[[], Demo]] = {
    "dry-block": _dry_block,
    "r5-1-bridge": _bridge,
    "r5-1-ohmmeter": _ohmmeter,
    "r5-1-digital": _digital,
    "r5-1-transmitter": _transmitter,
}
