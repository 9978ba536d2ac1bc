"""Jobs on paper: the equipment of DKD-R 5-1, annex A.2, and readings that are fed in."""

import numpy as np

from app.procedures.bench import Bench, Wire
from app.procedures.demo import sample_job
from app.procedures.equipment import Characterisation, Figures, Meter, ReferenceThermometer, Thermostat
from app.procedures.evaluation import calibration_of, step_state
from app.procedures.job_data import JobData
from app.procedures.r5_1 import Points, Thermometer
from app.procedures.r5_1._circuit import Circuit
from app.procedures.r5_1._hysteresis import Hysteresis
from app.procedures.r5_1._immersion import Immersion
from app.procedures.r5_1._self_heating import SelfHeating
from tests.app.procedures.helpers import fed


def lines(*temperatures_c, **figures):
    usual = {"axial_k": 0.03, "radial_k": 0.008, "instability_k": 0.025, "loading_k": 0}
    return [Characterisation(t_c=t_c, **usual | figures) for t_c in temperatures_c]


REFERENCE = ReferenceThermometer(
    uid="reference",
    name="Reference",
    expanded_k=0.025,
    interpolation_k=0.025,
    drift_k=0.01,
    self_heating_k=0.003,
    hysteresis_k=0,
    diameter_mm=8,
)
BLOCK = Thermostat(uid="block", name="Block", lowest_c=-50, highest_c=650, characterisations=lines(-50, 650))
READOUT = Meter(
    uid="readout",
    name="Readout",
    resistance=Figures(expanded="0.5 mΩ", drift="0.4 mΩ", resolution="0.1 mΩ"),
    thermal_emf_mv=0,
    temperature_resolution_k=0.001,
)
METER = Meter(
    uid="meter",
    name="Meter",
    resistance=Figures(expanded="5 ppm of 1 kΩ", drift="0.006 % + 0.0002 % of 1 kΩ", resolution="1 mΩ"),
    current=Figures(expanded="1.5 µA", drift="0.05 % + 0.005 % of 100 mA"),
    thermal_emf_mv=0,
)


def device(name="Probe", **particulars):
    usual = {"uid": name, "name": name, "serial": name, "condition": "sound", "diameter_mm": 6, "highest_c": 650}
    return Thermometer(**usual | particulars)


def desk(*inputs, devices=None, equipment=(REFERENCE, BLOCK, READOUT, METER), each=(), target_u_k=0.2, steps=()):
    """Return a job from 0 °C to 400 °C that measures only its points, and insulation or stability if in ``steps``."""
    devices = devices or [device()]
    wiring = {each.uid: Wire(instrument="" if each.kind == "digital" else "meter", by="typed") for each in devices}
    for item in equipment:
        if item.kind == "reference":
            wiring[item.uid] = Wire(instrument="readout", by="typed", shows_temperature=True)
    job = sample_job("r5-1", target_u_k).changed(
        devices=devices,
        bench=Bench(equipment=equipment, wiring=wiring),
        skipped={key: "Not wanted" for key in ("insulation", "stability") if key not in steps},
    )
    usual = Points(temperatures_c=(0, 200, 400)), Immersion(depth_mm=400, method="estimate")
    for answer in (*usual, Circuit(kind="alternating"), SelfHeating(method="none"), Hysteresis(method="note"), *inputs):
        job = job.with_inputs(answer)
    for own in devices:
        for answer in each:
            job = job.with_inputs(answer, own)
    return JobData(job)


def scattered(mean, u, count=20):
    """Return readings with this mean and standard deviation of the mean."""
    return mean + u * np.sqrt(count - 1) * np.resize([1.0, -1.0], count)


def take(data, task, error_k=lambda task, key: 0.0, signals=None, *, gap_s=0.0):
    """Measure a task straight after the last. Each channel reads ``error_k`` more than the set-point."""
    read = {}
    for channel in task.channels:
        t_c = float((task.setpoint_c or 0) + error_k(task, channel.key))
        read[channel.key] = scattered(channel.sensor.signal(t_c) if channel.sensor else t_c, 1e-6)
    last = data.attempts[-1] if data.attempts else None
    began = {"began_s": (last.average[1] if last.average else last.began_s) + gap_s} if last else {}
    return fed(data, task, read | (signals or {}), **began)


def run_through(data, error_k=lambda task, key: 0.0, signals=lambda task: None, until=lambda task: False):
    """Measure all that is pending, as the runner would."""
    while (pending := data.pending()) and not until(pending[0]):
        data = take(data, pending[0], error_k, signals(pending[0]))
    return data


def task(data, title):
    return next(each for each in data.plan if each.title == title)


def titles(tasks):
    return [each.title for each in tasks]


def result(data, number=0):
    return calibration_of(data, data.job.devices[number])


def stated(evaluated):
    return {row.symbol: row.stated for row in evaluated.rows}


def rows_at(data, t_c, number=0):
    return stated(next(point for point in result(data, number).points if point.nominal_c == t_c).case.result)


def step_1(point):
    return next(row.source for row in point.case.result.rows if row.source)


def said(data, key, *levels):
    """Return the texts of a step's findings, or of those at some levels, in one line."""
    findings = step_state(data, next(step for step in data.procedure.steps if step.key == key)).findings
    return " | ".join(each.text for each in findings if each.level in levels or not levels)


def note(data, topic, number=0):
    calibration = result(data, number)
    return " ".join(each.text for each in (*calibration.conditions, *calibration.statements) if each.topic == topic)


def still_open(data, number=0):
    return [finding.text for finding in result(data, number).findings if finding.unfinished]
