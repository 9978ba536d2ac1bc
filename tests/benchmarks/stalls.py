"""The longest time for which the real window does not answer, while a job of 100 devices is run and worked on."""

import tempfile
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

from PySide6.QtWidgets import QFileDialog, QToolButton

from app.procedures._common_steps import Conformity
from app.procedures.r5_1._curve import Fitting
from budgets.conformity import Specification
from tests.benchmarks import Figure
from tests.benchmarks._window import demo_of, in_fresh_process, is_idle, main_window, open_job, watch_until
from widgets.budget_editor._monte_carlo import MonteCarloPanel

_DEVICES = 100
_LONGEST_MS = 50
_REAL_PACE_S = 30


def run():
    return in_fresh_process(_figures)


def _figures():
    with demo_of(_DEVICES).serving() as (job, _bench), main_window() as window, tempfile.TemporaryDirectory() as folder:
        job = job.with_inputs(Fitting(kind="cvd")).with_inputs(
            Conformity(specification=Specification(tolerance="B-wire"))
        )
        view = open_job(window, job)
        figures = [_at_rest(), *_run(window, view), *_exports(window, view, Path(folder)), _monte_carlo(window, view)]
        return figures + _waits(window, job)


def _stall(what, condition, action=lambda: None, at_most=_LONGEST_MS):
    gaps = watch_until(condition, action)
    detail = f"in {sum(gaps):.1f} s; {sum(gap > _LONGEST_MS / 1000 for gap in gaps)} over {_LONGEST_MS} ms"
    return Figure(f"longest stall, ms: {what}", 1000 * max(gaps), at_most, detail=detail)


def _at_rest():
    """What the machine itself adds, as when it is shared with others."""
    end = time.monotonic() + _REAL_PACE_S
    return _stall("nothing happens", lambda: time.monotonic() > end, at_most=None)


def _turn_to(window, key):
    watch_until(partial(is_idle, window), partial(window.job_view.show_step, key))
    return window.job_view.page


def _run(window, view):
    """From pressing Start to the last verdict. The end of the second point passes at the pace of a real bench."""
    session, speed = view.session, view.run_bar.speed
    second = session.data.plan[1].key
    _turn_to(window, session.data.plan[0].step)

    def near_end_of_second_point():
        status = session.run.status
        return status and status.task.key == second and status.state == "averaging" and status.time_to_go_s <= 200

    def on_last_scan_of_point():
        status = session.run.status
        return status.state != "averaging" or status.time_to_go_s <= 20

    def into_third_point():
        return len(session.data.attempts) > 2 and time.monotonic() > began + _REAL_PACE_S and is_idle(window)

    yield _stall("start of a run, at the demo's speed", near_end_of_second_point, view.start_button.click)
    yield _stall(
        "averaging, at 20 times a real bench's pace", on_last_scan_of_point, partial(speed.setCurrentText, "20 ×")
    )
    began = time.monotonic()
    yield _stall("end of a point, at a real bench's pace", into_third_point, partial(speed.setCurrentText, "1 ×"))
    yield _stall(
        "three points and the run's end, at the demo's speed",
        lambda: not session.running and is_idle(window),
        partial(speed.setCurrentText, "200 ×"),
    )
    assert not session.data.pending(), view.panel.text()


def _exports(window, view, folder):
    page, workbook = _turn_to(window, "budget"), folder / "budgets.xlsx"
    with patch.object(QFileDialog, "getSaveFileName", return_value=(str(workbook), "")):
        yield _stall("Excel export", partial(is_idle, window), page.export_button.click)
    assert workbook.exists()
    page = _turn_to(window, "certificate")
    page.all_devices.setChecked(True)
    with patch.object(QFileDialog, "getExistingDirectory", return_value=str(folder)):
        yield _stall("saving all certificates", partial(is_idle, window), page.save_button.click)
    assert len(list(folder.glob("*.pdf"))) == _DEVICES


def _monte_carlo(window, view):
    editor = _turn_to(window, "budget").editor
    editor.findChild(QToolButton, "monte_carlo").click()
    panel = editor.findChild(MonteCarloPanel)
    panel.trials.setCurrentText("10⁷")
    watch_until(panel.isVisible)
    return _stall("Monte Carlo of 10⁷ trials", lambda: panel.histogram.outcome, panel.button.click)


def _waits(window, job):
    """What has no target: the detail says how long it takes until all is shown."""
    idle = partial(is_idle, window)
    window.close_document(window.tabs.currentIndex())
    figures = [_stall("opening the job", lambda: window.job_view and idle(), partial(window.jobs.open, job.uid), None)]
    view, session = window.job_view, window.job_view.session
    for step in session.data.procedure.steps_of(job):
        figures.append(_stall(f"turning to {step.title}", idle, partial(view.show_step, step.key), None))
    table = _turn_to(window, "insulation").inputs.table.view.model()
    figures.append(_stall("one edit of a device's row", idle, partial(table.setData, table.index(0, 0), "1500"), None))
    assert session.job != job
    return figures
