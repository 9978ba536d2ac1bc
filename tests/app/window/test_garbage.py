import subprocess
import sys

from tests.conftest import ROOT

# In a process of its own, since the collector is set up for good.
PROGRAM = """
import gc, threading, weakref
from PySide6.QtCore import QCoreApplication
from app.window._garbage import RUN_THREAD, GarbageCollector

class Job:
    pass

collector = GarbageCollector(QCoreApplication([]))
ended = threading.Event()
run = threading.Thread(target=ended.wait, name=RUN_THREAD, daemon=True)
run.start()
job = Job()
job.parts = [[job] for number in range(400_000)]
assert len(gc.get_objects()) < 50_000
held = weakref.ref(job)
del job
gc.collect()
collector.sweep_if_idle()
collector.sweep_if_idle()
assert held()
ended.set()
run.join()
collector.sweep_if_idle()
assert not held()
"""


def test_a_large_heap_is_set_aside_and_freed_once_no_run_goes_on():
    subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, check=True)
