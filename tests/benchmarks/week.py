"""The memory of the whole process over a simulated week of one run in the real window.

A reference and 29 devices are read every 20 s. Each of 14 points is held by Pause for half a day, then averaged.
Measured is the peak of the resident set, so Qt, SQLite and the simulated bench count too.
"""

import re
import sys
from pathlib import Path

from tests.benchmarks import Figure
from tests.benchmarks._window import demo_of, in_fresh_process, main_window, open_job, watch_until

_DEVICES, _INTERVAL_S, _POINTS = 29, 20, 14
_DAY_S = 86_400


def run():
    return in_fresh_process(_figures) if sys.platform == "linux" else []


def _figures():
    from app.procedures.job import RunSettings
    from app.procedures.r5_1._stations import Points

    with demo_of(_DEVICES).serving() as (job, _bench), main_window() as window:
        points = Points(temperatures_c=tuple(range(0, 30 * _POINTS, 30)))
        view = open_job(window, job.with_inputs(points).with_inputs(RunSettings(interval_s=_INTERVAL_S)))
        peaks_mb = _peaks_mb(view)
        scans = sum(len(scans.times_s) for _attempt, scans in view.session.database.history(job.uid))
    assert scans >= 7 * _DAY_S / _INTERVAL_S
    detail = f"{scans} scans; MB after each day: {', '.join(f'{peak:.0f}' for peak in peaks_mb)}"
    return [Figure("peak memory after day 7 / after day 1", peaks_mb[6] / peaks_mb[0], 1.05, detail=detail)]


def _peak_mb():
    """Not from getrusage, which would begin at the peak of the process that started this one."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text("utf-8"))[1]) * 1024 / 1e6


def _peaks_mb(view):
    session, peaks_mb = view.session, []
    keys = [task.key for task in session.data.plan]

    def follow(status):
        days = (status.now_s - session.data.attempts[0].began_s) / _DAY_S
        if days >= len(peaks_mb) + 1:
            peaks_mb.append(_peak_mb())
        if session.run.controls.paused != (days < 7 * (keys.index(status.task.key) + 1) / len(keys)):
            view.run_bar.pause.click()

    session.run.status_changed.connect(follow)
    view.show_step("points")
    view.run_bar.speed.setCurrentText("Fastest")
    watch_until(lambda: not session.running, view.start_button.click, every_ms=200)
    assert not session.data.pending(), view.panel.text()
    return peaks_mb
