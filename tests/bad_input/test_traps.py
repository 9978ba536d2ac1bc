"""Readings that have tripped other software, followed through a job. The single rules are tested in their packages."""

from dataclasses import replace

import pytest

from instruments.drivers._replies import PLAIN_REPLY, fields_of, reading_of
from tests.app.procedures.r5_1.desk import BLOCK, METER, READOUT, REFERENCE, desk, rows_at, run_through


def replied(data, key, replies, quantity, unit):
    """Return the first task's readings of a channel, which has given these replies."""
    readings = [reading_of(fields_of(PLAIN_REPLY, reply), quantity, unit) for reply in replies]
    data = run_through(data)
    task = data.plan[0]
    attempt = data.measured(task.key)
    scans, column = data.averaged[attempt.uid], attempt.channels.index(key)
    signals, flags = scans.signals.copy(), scans.flags.copy()
    signals[: len(readings), column], flags[: len(readings), column] = zip(*readings, strict=True)
    count = len(readings)
    kept = replace(scans, times_s=scans.times_s[:count], signals=signals[:count], flags=flags[:count])
    return data.with_attempt(attempt, kept).readings(task, key)


def test_two_overloads_are_flagged_and_stay_out_of_the_mean():
    readings = replied(desk(), "Probe", ["100.01", "9.9E37", "-9.9E37", "100.03"], "resistance", "Ω")
    assert (readings.flagged, readings.mean) == (2, pytest.approx(100.02))


def test_a_reading_of_zero_is_a_reading():
    readings = replied(desk(), "reference", ["0.000", "-0.000", "+0.000E+00"], "temperature", "°C")
    assert (len(readings.signals), readings.flagged, readings.mean_c) == (3, 0, 0)


def test_a_share_of_the_reading_is_worked_out_at_each_point():
    """IEC 60751 gives 100 Ω, 175.856 Ω and 247.092 Ω."""
    meter = METER.changed(resistance=METER.resistance.changed(drift="1 % of reading"))
    data = run_through(desk(equipment=(REFERENCE, BLOCK, READOUT, meter)))
    assert [rows_at(data, t_c)["δR_Drift"] for t_c in (0, 200, 400)] == pytest.approx([1, 1.75856, 2.47092])
