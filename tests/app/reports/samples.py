"""Jobs for the reports' tests, and ways to read what is written of them."""

import io
import unicodedata
from dataclasses import dataclass, replace

from pypdf import PdfReader

from app.procedures.catalogue import FIRST_DEMO
from app.procedures.issue import CertificateInputs
from app.procedures.job_data import JobData
from app.procedures.results import Calibration, Point, deviation_chart, evaluate_case, results_table
from budgets.gum import Budget, Quantity
from tests.app.procedures.helpers import run_demo


def demo(name=FIRST_DEMO):
    return run_demo(name)[0]


def real(data):
    """The job as if a real bench had measured it."""
    attempts = tuple(attempt.changed(simulated=False) for attempt in data.attempts)
    return replace(data, job=data.job.changed(sample=False), attempts=attempts)


def edited(data, *, lab=None, order=None, device=None, **inputs):
    job = data.job
    job = job.changed(
        lab=job.lab.changed(**lab or {}),
        order=job.order.changed(**order or {}),
        devices=(job.devices[0].changed(**device or {}), *job.devices[1:]),
    )
    return data.with_job(job.with_inputs(job.inputs(CertificateInputs).changed(**inputs)))


def reporting(data, calibration):
    """The job under a procedure whose results are ``calibration(data, device)``."""

    @dataclass(frozen=True)
    class Reporting(JobData):
        @property
        def procedure(self):
            return replace(super().procedure, calibration=calibration)

    return Reporting(data.job, data.attempts, data.averaged, data.logs)


def point(data, t_c, deviation_k, *, budget=None, specification=None, series="", **uncertainty):
    """A point of an indicating thermometer, by default with U = 0.061 K for k = 2."""
    row = Quantity(symbol="x", estimate=f"{deviation_k} K", **uncertainty or {"standard": "0.0305 K"})
    budget = budget or Budget(model="d = x", unit="K", result_is="deviation", quantities=(row,))
    case = evaluate_case(data, data.job.devices[0], f"{series}{t_c}", f"{t_c:g} °C", budget, t_c)
    assessment = specification and specification.assess(t_c, deviation_k, case.result.U, case.result.k)
    figures = {"nominal_c": t_c, "reference_c": t_c, "reading": t_c + deviation_k, "deviation": deviation_k}
    return Point(case=case, series=series, unit="°C", assessment=assessment, **figures)


def with_points(data, points, **more):
    """The job with the usual table and chart of ``points(data)``."""

    def calibration(data, device):
        own = tuple(points(data))
        results = (results_table(data, "Table of results", own), deviation_chart(data, own))
        return Calibration(**{"device": device, "points": own, "results": results, **more})

    return reporting(data, calibration)


def words(text):
    """A text on one line, with the minus sign as a hyphen."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def pages(pdf):
    return [words(page.extract_text()) for page in PdfReader(io.BytesIO(pdf)).pages]


def text(pdf):
    return " ".join(pages(pdf))
