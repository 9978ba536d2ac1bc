"""Whatever is typed into the wizard's forms gives findings or a refusal, in every procedure."""

import random

import pytest

from app.procedures.catalogue import demo_titles, procedure_titles
from app.procedures.evaluation import obstacles
from app.procedures.job import Job
from app.procedures.job_data import JobData
from budgets.errors import InputError
from tests.app.procedures.helpers import run_demo
from tests.bad_input.slips import evaluate_all, export_all, job_slips, measured_on, with_every_text

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TRIALS = 12


def try_out(data, *, export):
    """Ask everything of a job as it stands, and again when what is now pending has been measured."""
    evaluate_all(data)
    if (later := measured_on(data)) is not data:
        evaluate_all(later)
    if export:
        export_all(later)


@pytest.mark.parametrize("name", demo_titles())
def test_slips_in_a_measured_job(name):
    data = run_demo(name)[0]
    slips, taken = list(job_slips(data.job)), 0
    random.Random(name).shuffle(slips)
    for text, make in slips:
        try:
            job = make()
        except InputError:
            continue
        print(text)
        try_out(data.with_job(job), export=not taken)
        if (taken := taken + 1) == TRIALS:
            break
    assert taken == TRIALS


@pytest.mark.parametrize("name", ["r5-1-digital", "r5-4-block", "r5-5-indicator", "meter-matching", "sensor-pair"])
def test_long_texts_with_control_characters_in_every_field(name):
    data = run_demo(name)[0]
    job = with_every_text(data.job)
    assert (len(job.devices[0].name), len(job.order.customer)) == (400, 10_000)
    try_out(data.with_job(job), export=True)


@pytest.mark.parametrize("procedure", procedure_titles())
@pytest.mark.parametrize("count", [0, 1])
def test_a_job_in_which_nothing_is_entered(procedure, count):
    data = JobData(Job(procedure=procedure, devices=({},) * count))
    assert obstacles(data)
    try_out(data, export=True)
