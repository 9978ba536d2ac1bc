"""Made-up log files of a block that goes from one temperature to the next."""

import datetime

import numpy as np

START_S = 1_780_000_000.0
HOUR_S = 3600.0


def pt100_ohm(t_c):
    """IEC 60751, from 0 °C up."""
    return 100 * (1 + 3.9083e-3 * t_c - 5.775e-7 * t_c**2)


def block(set_points_c, step_s=20.0):
    """Return seconds from the start and true temperatures: an hour at each set-point, with a time constant of 2 min."""
    own_s = np.arange(0, HOUR_S, step_s)
    steps = zip((23, *set_points_c), set_points_c, strict=False)
    t_c = np.concatenate([to_c + (from_c - to_c) * np.exp(-own_s / 120) for from_c, to_c in steps])
    return step_s * np.arange(len(t_c)), t_c + np.random.default_rng(1).normal(0, 0.001, len(t_c))


def probe_c(t_c):
    """What the made-up device shows."""
    return t_c + 0.1 + 0.0005 * t_c


def write_log(path, times_s, columns, *, dated=True):
    def stamp(time_s):
        return datetime.datetime.fromtimestamp(time_s, datetime.UTC).isoformat() if dated else f"{time_s:g}"

    lines = [",".join(("Time" if dated else "Time (s)", *columns))]
    for time_s, *values in zip(times_s, *columns.values(), strict=True):
        lines.append(",".join((stamp(time_s), *(f"{value:.5f}" for value in values))))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def usual_log(path, set_points_c=(0, 200, 400), start_s=START_S, *, dated=True):
    times_s, t_c = block(set_points_c)
    columns = {"Reference (°C)": t_c, "Probe (Ohm)": pt100_ohm(probe_c(t_c))}
    return write_log(path, times_s + (start_s if dated else 0), columns, dated=dated)
