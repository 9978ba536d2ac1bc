"""The settling rule beside the band rules on seeded baths, its false alarms, and what it costs."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import numpy as np

from app.cli import main
from instruments.stability import GateSettings, StabilityGate, stable_times
from tests.benchmarks import Figure, best_seconds
from tests.benchmarks._transients import FAINT_TAILS, FURNACE, MICRO_BATH, USUAL, band_times, baths, disturbance, score

# The detector's constants were tuned on seeds below 100.
SEEDS = range(100, 112)
BATHS_PER_SEED = 250


def run():
    return [
        *_family("usual baths", USUAL, SEEDS, targets=(2, 0, 1.4)),
        *_family("faint tails", FAINT_TAILS, SEEDS[:2]),
        *_family("furnaces", FURNACE, SEEDS[:2]),
        *_family("micro-baths", MICRO_BATH, SEEDS[:2]),
        *_hundred_devices(),
        _command(),
    ]


def _family(name, family, seeds, targets=(None, 0, None)):
    opened_s, settled_s, bands = [], [], {10: [], 30: []}
    for seed in seeds:
        times_s, values, truth_s = baths(family, BATHS_PER_SEED, seed)
        settled_s.extend(truth_s)
        opened_s.extend(stable_times(times_s, values, GateSettings(tolerance_k=family.tolerance_k)))
        for minutes, times in bands.items():
            times.extend(band_times(times_s, values, 2 * family.tolerance_k, 60 * minutes))
    ours, short, long = (score(times, np.array(settled_s)) for times in (opened_s, *bands.values()))
    measures = ("opens early, %", "never opens, %", "median wait / true settling time")
    return [
        Figure(f"{len(opened_s)} {name}: {what}", value, target, detail=f"band 10 min: {a:.3g}, 30 min: {b:.3g}")
        for what, value, target, a, b in zip(measures, ours, targets, short, long, strict=True)
    ]


def _hundred_devices(points=40):
    """Settle and average for ten minutes; no two channels share ripple or noise, which is the worst case."""
    times_s = np.arange(0, 4 * 3600, 5.0)
    lost = scans = seconds = 0
    for seed in range(100, 100 + points):
        random = np.random.default_rng(seed)
        values = np.column_stack([disturbance(USUAL, times_s, random) for _ in range(101)])
        values = np.round(values + 100 - 50 * np.exp(-times_s[:, None] / random.uniform(100, 150, 101)), 3)
        gate, end_s = StabilityGate(GateSettings(), [str(number) for number in range(101)]), None
        start = time.process_time()
        for time_s, scan in zip(times_s, values, strict=True):
            verdict = gate.add(time_s, scan)
            scans += 1
            if end_s is None and verdict.stable:
                gate.begin_averaging()
                end_s = time_s + 600
            if verdict.lost or time_s == end_s:
                break
        seconds += time.process_time() - start
        lost += not verdict.stable
    return [
        Figure(f"100 devices: points of {points} that lost their average falsely or never opened", lost, at_most=0),
        Figure("100 devices: mean time for a scan, ms", 1000 * seconds / scans),
    ]


def _command():
    """One channel never settles, so that all five hours are replayed."""
    times_s, values, _ = baths(USUAL, 100, SEEDS[0])
    values[:, -1] += times_s / 1000
    header = ",".join(["Time (s)", *(f"Bath {number} (°C)" for number in range(100))])
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        path = Path(folder, "baths.csv")
        np.savetxt(path, np.column_stack((times_s, values)), "%.3f", ",", header=header, comments="", encoding="utf-8")
        statuses = []
        seconds = best_seconds(lambda: statuses.append(main(["stability", str(path), "--json"])), repeats=2)
    assert statuses == [0, 0]
    return Figure("icepoint stability on 100 channels of five hours, s", seconds, at_most=20)
