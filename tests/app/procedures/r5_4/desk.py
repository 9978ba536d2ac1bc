"""Jobs on paper, with the equipment and the block of the worked example."""

import datetime

import numpy as np

from app.procedures.bench import Bench, Wire
from app.procedures.demo import sample_job
from app.procedures.equipment import Figures, Meter, ReferenceThermometer
from app.procedures.evaluation import calibration_of, step_state
from app.procedures.job_data import JobData
from app.procedures.measurements import Attempt, Scans
from app.procedures.r5_4 import DryBlock, Points
from app.procedures.r5_4._axial import Axial
from app.procedures.r5_4._bores import Bores, Loading
from app.procedures.r5_4._series import Hysteresis
from app.procedures.r5_4._stability import Stability

PT100_OHM_PER_K_AT_180 = 100 * (3.9083e-3 - 2 * 5.775e-7 * 180.1)  # IEC 60751, at what the standard shows

STANDARD = ReferenceThermometer(
    uid="standard",
    name="Standard",
    certificate="C1",
    calibrated_by="Sample laboratory",
    due_on=datetime.date.max,
    expanded_k=0.03,
    interpolation_k=0,
    drift_k=0.04,
    self_heating_k=0,
    hysteresis_k=0,
    diameter_mm=5,
)
SECOND = ReferenceThermometer(uid="second", name="Second", diameter_mm=3)
METER = Meter(
    uid="meter",
    name="Meter",
    certificate="C2",
    calibrated_by="Sample laboratory",
    due_on=datetime.date.max,
    resistance=Figures(expanded=f"{0.02 * PT100_OHM_PER_K_AT_180} Ω", drift="0", resolution="0"),
    thermal_emf_mv=0,
)
BLOCK = DryBlock(
    uid="block",
    name="Block",
    maker="Sample maker",
    model="B 650",
    serial="17",
    condition="sound",
    lowest_c=35,
    highest_c=650,
    resolution_k=0.1,
    bores=6,
    depth_mm=150,
)
EXAMPLE_K = {Axial: 0.25, Bores: 0.14, Loading: 0.05, Stability: 0.03, Hysteresis: 0.05}


def typed(kind, figures_k):
    lines = [{"t_c": t_c, "value_k": value_k} for t_c, value_k in figures_k.items()]
    return kind.checked({"typed": True, "source": "Survey 12", "lines": lines})


def typed_surveys(*temperatures_c, but=()):
    """Return the example's figures at these temperatures, for all but some steps."""
    return [typed(kind, dict.fromkeys(temperatures_c, k)) for kind, k in EXAMPLE_K.items() if kind not in but]


def desk(*inputs, points_c=(180,), block=BLOCK, equipment=(STANDARD, METER)):
    wiring = {each.uid: Wire(instrument="meter", by="typed") for each in equipment if each.kind == "reference"}
    bench = Bench(equipment=equipment, wiring={**wiring, block.uid: Wire(by="typed")})
    job = sample_job("r5-4", 0.3).changed(sample=False, devices=(block,), bench=bench)
    for answer in (Points(temperatures_c=points_c), *inputs):
        job = job.with_inputs(answer)
    return JobData(job)


def take(data, task, warmer_k=lambda task, key: 0.0, *, gap_s=0.0, duration_s=1800.0, outcome="measured"):
    """Measure a task straight after the last. Each channel reads ``warmer_k`` more than the set-point."""
    last = data.attempts[-1] if data.attempts else None
    start_s = (last.spans[-1].end_s if last else 1.7e9) + gap_s + 1
    times_s = np.linspace(start_s, start_s + duration_s, 12)
    columns = []
    for channel in task.channels:
        t_c = task.setpoint_c + np.resize(np.asarray(warmer_k(task, channel.key), float), 12)
        columns.append(channel.sensor.signal(t_c) if channel.sensor else t_c)
    attempt = Attempt(
        task=task.key,
        title=task.title,
        channels=[channel.key for channel in task.channels],
        units=[channel.unit for channel in task.channels],
        began_s=start_s,
        setpoint_c=task.setpoint_c,
        spans=[{"start_s": start_s, "end_s": times_s[-1]}],
        outcome=outcome,
        opened_by="gate",
    )
    signals = np.column_stack(columns)
    return data.with_attempt(attempt, Scans(times_s, signals, np.zeros(signals.shape, np.uint8)))


def finish(data, warmer_k=lambda task, key: 0.0, *, until=None, **details):
    """Take what is pending, as the runner does, up to the task of a title."""
    while (pending := data.pending()) and pending[0].title != until:
        data = take(data, pending[0], warmer_k, **details)
    return data


def calibration(data):
    return calibration_of(data, data.job.devices[0])


def stated(point):
    return {row.symbol: row.stated for row in point.case.result.rows}


def findings(data, key, level):
    step = next(step for step in data.procedure.steps if step.key == key)
    return " ".join(finding.text for finding in step_state(data, step).findings if finding.level == level)


def still_open(data):
    return " ".join(finding.text for finding in calibration(data).findings if finding.unfinished)
