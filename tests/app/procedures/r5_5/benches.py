"""Jobs on simulated benches whose leads, wires and junction are far worse than U, so that a wrong sign shows."""

from contextlib import contextmanager

from app.procedures.bench import Bench, Wire
from app.procedures.demo import Demo, sample_job, sample_traceability
from app.procedures.equipment import (
    ElectronicJunction,
    Figures,
    FixedPointCell,
    Meter,
    ReferenceThermometer,
    SignalSource,
    ThermocoupleWires,
)
from app.procedures.evaluation import calibration_of, obstacles
from app.procedures.job_data import JobData
from app.procedures.r5_5 import PROCEDURE, Instrument, Range
from app.procedures.r5_5._demos import confirmed
from app.procedures.r5_5._junction import Junction
from app.procedures.r5_5._leads import Leads
from app.procedures.r5_5._plan import Timing
from instruments import simulator

LOOP_OHM = 0.8  # 2 K of a Pt100
WIRES_UV = {"type-k": 60.0, "type-s": -25.0}  # 1.5 K and 2.2 K
ICE_C, ELECTRONIC_C = 1.2, -1.5
ERRORS_K = {"pt100": (0.3, 0.1), "type-k": (-0.7, 0.05), "type-s": (0.9, -0.02)}
_OHMS = Figures(expanded="2 mΩ", drift="2 mΩ", resolution="1 mΩ")
_VOLTS = Figures(expanded="0.5 µV", drift="0.5 µV", resolution="0.1 µV")


def span(sensor, setting, points_c=(100, 700), resolution_k=0.01):
    how = {"wires": setting} if isinstance(setting, int) else {"compensation": setting}
    return Range(sensor=sensor, points_c=points_c, resolution_k=resolution_k, **how)


def _equipment(junction):
    figures = {"resistance": _OHMS, "voltage": _VOLTS}
    items = [
        SignalSource(uid="source", name="Source", **figures, **sample_traceability(1)),
        Meter(uid="meter", name="Meter", thermal_emf_mv=0, **figures, **sample_traceability(2)),
    ]
    for sensor, deviation_uv in WIRES_UV.items():
        figures = {"deviation_mv": deviation_uv / 1000, "expanded_mv": 0.0005, "drift_mv": 0.0002}
        items.append(
            ThermocoupleWires(uid=f"wires-{sensor[-1]}", type=sensor[-1].upper(), **figures, **sample_traceability(3))
        )
    if junction == "block":
        figures = {"expanded_k": 0.02, "interpolation_k": 0, "drift_k": 0.01, "hysteresis_k": 0}
        return [*items, ReferenceThermometer(uid="junction", name="Probe", **figures, **sample_traceability(4))]
    figures = {"uid": "junction", "name": "Junction", "expanded_k": 0.02, "drift_k": 0, **sample_traceability(4)}
    if junction == "ice":
        return [*items, FixedPointCell(offset_k=ICE_C, realisation_k=0, **figures)]
    return [*items, ElectronicJunction(offset_k=ELECTRONIC_C, ambient_k=0, **figures)]


def job_for(kind, ranges, junction="ice", names=("Device",)):
    """Return a complete job. Its block is expected at 14 °C; the terminals are between 24 °C and 25 °C."""
    devices = [
        Instrument(uid=name, name=name, serial=name, condition="sound", kind=kind, ranges=ranges) for name in names
    ]
    wiring = {name: Wire(by="typed") for name in names if kind == "indicator"}
    wiring |= dict.fromkeys(("resistance", "voltage"), Wire(instrument="meter", channel="101"))
    wiring["junction"] = Wire(instrument="meter", channel="102")
    job = sample_job("r5-5", 1.0).changed(devices=devices, bench=Bench(equipment=_equipment(junction), wiring=wiring))
    warm = {"terminals_from_c": 24, "terminals_to_c": 25, "ends_c": 14, "gradient_k": 0.01}
    job = PROCEDURE.prepare(job).with_inputs(Junction(kind=junction, **warm)).with_inputs(Timing(terminals_wait_s=10))
    # The simulated meter finds one lead of three in its result; the simulated indicator cancels them.
    three_ohm = LOOP_OHM / 2 if kind == "simulator" else 0
    leads = Leads(two_ohm=LOOP_OHM, two_within_ohm=0.005, three_ohm=three_ohm, three_within_ohm=0.005)
    for device in devices:
        job = job.with_inputs(leads, device)
    return confirmed(job)


def demo_for(job, *, by_hand=False):
    """Put a job on its bench. The block is 2 K colder than expected; each further device errs by 1 K more."""
    junction = job.inputs(Junction).kind
    things = [
        simulator.FixedPlace(name="Joints", t_c={"ice": ICE_C, "block": 12.0, "electronic": 14.0}[junction]),
        simulator.ResistanceThermometer(name="Probe", place="Joints", self_heating_k_per_mw=0),
        simulator.Scanner(name="Meter", channels={"101": job.devices[0].name, "102": "Probe"}),
        simulator.Source(name="Source", lead_ohm=LOOP_OHM),
    ]
    if job.devices[0].is_indicator:
        things[2] = things[2].changed(channels={"102": "Probe"})
    for number, device in enumerate(job.devices):
        hidden = {
            "name": device.name,
            "resolution_k": 0.01,
            "sensor_error_k": {sensor: (error[0] + number, error[1]) for sensor, error in ERRORS_K.items()},
            "compensation_error_k": 0.6,
            "wire_deviation_uv": WIRES_UV,
            "junction": "Joints",
            "electronic_junction_c": ELECTRONIC_C if junction == "electronic" else None,
        }
        things.append(
            simulator.Indicator(**hidden) if device.is_indicator else simulator.Simulator(lead_ohm=LOOP_OHM, **hidden)
        )
    return (_DialledDemo if by_hand else Demo)(job, simulator.Scenario(things=things))


class _DialledDemo(Demo):
    @contextmanager
    def serving(self):
        with super().serving() as (job, bench):
            links = {uid: link for uid, link in job.bench.links.items() if uid != "source"}
            yield job.changed(bench=job.bench.changed(links=links)), bench


def typed(job):
    """Return the data of a job whose meter is read by eye, so that it needs no link."""
    wiring = {key: wire.changed(by="typed") for key, wire in job.bench.wiring.items()}
    return JobData(job.changed(bench=job.bench.changed(wiring=wiring)))


def with_figures(job, uid, **figures):
    return job.changed(bench=job.bench.with_equipment(job.items[uid].changed(**figures)))


def open_texts(data):
    findings = (
        *obstacles(data),
        *(each for device in data.job.devices for each in calibration_of(data, device).findings),
    )
    return [finding.text for finding in findings if finding.unfinished]


def misses(data, world):
    """Return, for each point, by how many U the deviation found misses the hidden one, and U."""
    found = []
    for device in data.job.devices:
        points = calibration_of(data, device).points
        assert len(points) == sum(len(each.points_c) for each in device.ranges)
        for point in points:
            own = next(each for each in device.ranges if each.title == point.series)
            world.act(device.name, "select", own.sensor)
            world.act(device.name, "select", "compensation on" if own.is_compensated else "compensation off")
            # The world counts a simulator's output minus its setting, the certificate its setting minus its output.
            true_k = world.deviation_k(device.name, point.nominal_c) * (1 if device.is_indicator else -1)
            found.append((abs(point.deviation - true_k) / point.expanded_k, point.expanded_k))
    return found
