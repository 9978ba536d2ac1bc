"""The real window in a process of its own, a sample job of any size, and a meter for the window's stalls."""

import contextlib
import itertools
import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

from PySide6.QtCore import QEventLoop, Qt, QTimer

_PER_SCANNER = 30
_PATIENCE_S = 3600


def in_fresh_process(work, *arguments):
    """What other benchmarks have imported and left on the heap must neither help nor hinder."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def demo_of(count):
    """The first demo with that many Pt100s, on as many scanners as they need."""
    from app.procedures.bench import Wire
    from app.procedures.catalogue import demo_named
    from app.procedures.demo import Demo
    from app.procedures.items import new_uid

    demo = demo_named("dry-block")
    job, thing = demo.job, demo.scenario.thing
    first, (reference, block, meter) = job.devices[0], job.bench.equipment
    devices = [first.changed(uid=new_uid(), name=f"Pt100 {n}", serial=f"SAMPLE-D{n}") for n in range(1, count + 1)]
    probes = [thing("Pt100 A").changed(name=each.name, error_k=(0.001 * n, 0.05)) for n, each in enumerate(devices)]
    meters, scanners, wiring, wired = [], [], {}, [reference, *devices]
    for start in range(0, len(wired), _PER_SCANNER):
        number = len(meters) + 1
        meters.append(meter.changed(uid=new_uid(), name=f"Scanner {number}", serial=f"SAMPLE-M{number}"))
        inputs = {str(101 + 100 * (n // 10) + n % 10): item for n, item in enumerate(wired[start:][:_PER_SCANNER])}
        channels = {channel: item.name for channel, item in inputs.items()}
        scanners.append(thing("Scanner").changed(name=meters[-1].name, channels=channels))
        wiring |= {item.uid: Wire(instrument=meters[-1].uid, channel=channel) for channel, item in inputs.items()}
    answers = {
        place.replace(first.uid, device.uid): answer
        for place, answer in job.without_device(job.devices[1].uid).answers.items()
        for device in devices
    }
    bench = job.bench.changed(equipment=(reference, block, *meters), wiring=wiring)
    scenario = demo.scenario.changed(things=(thing("Block"), thing("Reference"), *scanners, *probes))
    return Demo(job.changed(devices=devices, answers=answers, bench=bench), scenario)


@contextlib.contextmanager
def main_window():
    """The window as ``icepoint`` shows it, on an empty data folder."""
    with tempfile.TemporaryDirectory(prefix="icepoint-benchmark-") as folder:
        os.environ["ICEPOINT_HOME"] = folder
        from app.window._application import prepare_application
        from app.window._main_window import MainWindow

        application = prepare_application()
        window = MainWindow()
        window.resize(1366, 768)
        window.show()
        application.processEvents()
        try:
            yield window
        finally:
            window.shut_down()


def open_job(window, job):
    """Store a job, open it as the start page does, and wait until all is shown."""
    window.jobs.with_database(lambda database: database.save_job(job), lambda nothing: window.jobs.open(job.uid))
    watch_until(lambda: window.job_view and is_idle(window))
    return window.job_view


def is_idle(window):
    return not (window.jobs.background.busy or (window.job_view and window.job_view.session.busy))


def watch_until(condition, action=lambda: None, every_ms=2):
    """Do something on the GUI thread, and run the event loop until the condition holds and the window is painted.

    Return the seconds between each two ticks of a timer that wants to tick that often.
    """
    loop, timer, ticks, met = QEventLoop(), QTimer(interval=every_ms, timerType=Qt.TimerType.PreciseTimer), [], []

    def tick():
        ticks.append(time.perf_counter())
        met[:] = [*met, True] if condition() else []
        if len(met) > 5 or ticks[-1] - ticks[0] > _PATIENCE_S:
            loop.quit()

    def begin():
        ticks.append(time.perf_counter())
        action()
        timer.start()

    timer.timeout.connect(tick)
    QTimer.singleShot(0, begin)
    loop.exec()
    timer.stop()
    assert met, "it did not finish"
    return [later - earlier for earlier, later in itertools.pairwise(ticks)]
