"""Runs a job's plan on the bench. The window and the command line drive the same runner."""

from app.procedures.runner._controls import Controls
from app.procedures.runner._events import Event, Question, Recorded, RunEnd, Scan, Status
from app.procedures.runner._runner import Runner, run_unattended
from app.procedures.runner._station import make_safe, read_once

__all__ = [
    "Controls",
    "Event",
    "Question",
    "Recorded",
    "RunEnd",
    "Runner",
    "Scan",
    "Status",
    "make_safe",
    "read_once",
    "run_unattended",
]
